use proptest::prelude::*;

use super::*;
use crate::{
    Seed,
    grid::{Bounds, Cell},
    testing::seeded,
};

fn methods() -> Vec<Method> {
    let digger = |look_ahead| {
        let mut digger = Digger::default();
        digger.look_ahead = look_ahead;
        Method::Digger(digger)
    };
    let cave = |pockets| {
        let mut cave = Cave::default();
        cave.pockets = pockets;
        Method::Cave(cave)
    };
    vec![Method::Bsp(Bsp::default()), digger(false), digger(true), cave(Pockets::Join), cave(Pockets::Fill)]
}

fn random(seed: u64) -> Random {
    Seed::from(seed).streams().random()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_parameters_give_one_connected_piece(method in prop::sample::select(methods()), numbers: [u32; 8], seed: u64) {
        let mut interior = Interior { size: [5, 5], method };
        for (Parameter { value, range, .. }, number) in interior.parameters().into_iter().zip(numbers) {
            *value = range.start() + number % (range.end() - range.start() + 1);
        }
        interior.size = interior.size.map(|side| 5 + side % 24);
        prop_assert_eq!(interior.check(), Ok(()));
        prop_assert_eq!(interior.carve(&mut random(seed)).pockets().len(), 1);
    }
}

#[test]
fn the_defaults_leave_both_rock_and_open_ground() {
    for (method, seed) in
        methods().into_iter().flat_map(|method| (0..5).map(move |seed| (method.clone(), seed)))
    {
        let open =
            Interior { size: [32, 32], method: method.clone() }.carve(&mut random(seed)).open_cells().count();
        assert!((60..800).contains(&open), "{method:?}: {open}");
    }
}

#[test]
fn a_digger_that_looks_ahead_never_lets_two_chambers_touch() {
    for seed in 0..20 {
        let chambers = Digger::default().dig_ahead(&mut Field::rock([32, 32]), &mut random(seed));
        assert!(chambers.len() > 8);
        assert!((0..chambers.len()).all(|a| (0..a).all(|b| !chambers[a].widened(1).overlaps(chambers[b]))));
    }
}

#[test]
fn a_cell_turns_to_rock_at_five_of_nine() {
    let mut field = Field::rock([5, 5]);
    field.dig_box(Bounds::around([field.middle()]).widened(1));
    Cave::default().smooth(&mut field);
    let cross = [[2, 1], [1, 2], [2, 2], [3, 2], [2, 3]].map(|[x, z]| Cell::new(x, 0, z));
    assert_eq!(field.open_cells().collect::<Vec<_>>(), cross);
}
