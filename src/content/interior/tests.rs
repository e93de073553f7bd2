//! Tests of the algorithms that carve procedural interiors.

use proptest::prelude::*;

use super::*;
use crate::{
    Seed,
    base::grid::{Cell, CellBounds},
    testing::proptest_config,
};

/// Every algorithm with its default numbers, in each of its modes.
fn all_algorithms() -> Vec<InteriorAlgorithm> {
    let digger = |look_ahead| {
        let mut digger = DiggerSettings::default();
        digger.look_ahead = look_ahead;
        InteriorAlgorithm::Digger(digger)
    };
    let cave = |pockets| {
        let mut cave = CaveSettings::default();
        cave.pockets = pockets;
        InteriorAlgorithm::Cave(cave)
    };
    vec![
        InteriorAlgorithm::Bsp(BspSettings::default()),
        digger(false),
        digger(true),
        cave(CavePocketPolicy::Join),
        cave(CavePocketPolicy::Fill),
    ]
}

fn seeded_rng(seed: u64) -> SeededRng {
    Seed::from(seed).streams().rng()
}

proptest! {
    #![proptest_config(proptest_config(400))]

    #[test]
    fn any_parameters_give_one_connected_piece(method in prop::sample::select(all_algorithms()), numbers: [u32; 8], seed: u64) {
        let mut interior = ProceduralInterior { size: [5, 5], method };
        for (InteriorParameter { value, range, .. }, number) in interior.parameters().into_iter().zip(numbers) {
            *value = range.start() + number % (range.end() - range.start() + 1);
        }
        interior.size = interior.size.map(|side| 5 + side % 24);
        prop_assert_eq!(interior.check(), Ok(()));
        prop_assert_eq!(interior.carve(&mut seeded_rng(seed)).connected_areas().len(), 1);
    }
}

#[test]
fn the_defaults_leave_both_rock_and_open_ground() {
    for method in all_algorithms() {
        let interior = ProceduralInterior { size: [32, 32], method: method.clone() };
        for seed in 0..5 {
            let open = interior.carve(&mut seeded_rng(seed)).open_cells().count();
            assert!((60..800).contains(&open), "{method:?}: {open}");
        }
    }
}

#[test]
fn a_digger_that_looks_ahead_never_lets_two_chambers_touch() {
    for seed in 0..20 {
        let chambers = DiggerSettings::default()
            .dig_looking_ahead(&mut InteriorGrid::solid_rock([32, 32]), &mut seeded_rng(seed));
        assert!(chambers.len() > 8);
        assert!((0..chambers.len()).all(|a| (0..a).all(|b| !chambers[a].widened(1).overlaps(chambers[b]))));
    }
}

#[test]
fn a_cell_turns_to_rock_at_five_of_nine() {
    let mut field = InteriorGrid::solid_rock([5, 5]);
    field.dig_box(CellBounds::around([field.middle()]).widened(1));
    CaveSettings::default().smooth(&mut field);
    let cross = [[2, 1], [1, 2], [2, 2], [3, 2], [2, 3]].map(|[x, z]| Cell::new(x, 0, z));
    assert_eq!(field.open_cells().collect::<Vec<_>>(), cross);
}
