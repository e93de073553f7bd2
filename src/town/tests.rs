use super::*;
use crate::testing::{content, content_with};

#[test]
fn every_entrance_near_the_start_can_be_walked_to_and_no_block_is_void() {
    for seed in 0..6 {
        let town = Town::new(content().clone(), seed.into());
        let (start, mut found) = (town.forecourt(Site::default()), Vec::new());
        for _ in 0..4 {
            let entrance = town.nearest_entrance(start, &found).unwrap();
            let route =
                town.route(start, middle(entrance)).unwrap_or_else(|| panic!("seed {seed}: {entrance:?}"));
            assert_eq!(route.last(), Some(&middle(entrance)));
            assert!(town.route(town.forecourt(entrance), start).is_some());
            found.push(entrance);
        }
        assert!(middle(found[0]).length() < 12.0 * BLOCK, "seed {seed}");
        let blocks = town.world.blocks(Region::around(Site::new(5000, -77), 60), 0).unwrap();
        assert!(blocks.rows().flatten().all(|block| block.is_some()), "seed {seed}");
    }
}

#[test]
fn what_is_collided_with_stays_on_its_block() {
    let town = Town::new(content().clone(), 1.into());
    for site in Region::around(Site::default(), 12).sites() {
        let Extent { min, max } = Extent::of(town.lot(site).obstacles()).unwrap();
        let reach = (min - middle(site)).xz().abs().max((max - middle(site)).xz().abs());
        assert!(
            reach.abs_diff_eq(Vec2::splat(BLOCK / 2.0), 0.01),
            "{:?}: {reach}",
            town.world.block(site, 0)
        );
    }
}

#[test]
fn a_town_with_bounds_is_walled_and_its_mistakes_are_all_named() {
    let small =
        content_with(&[("assets/town.ron", r#"(width: 3, height: 3, blocks: [(id: "yard")])"#)]).unwrap();
    let town = Town::new(small.into(), 1.into());
    assert!(
        town.route(Vec3::ZERO, Vec3::X * 20.0).is_some() && town.route(Vec3::ZERO, Vec3::X * 60.0).is_none()
    );
    assert_eq!(town.nearest_entrance(Vec3::ZERO, &[]), None);

    let wrong =
        r#"(blocks: [(id: "a", look: "wod")], looks: {"wood": (themes: ["dsk"], scatter: ["pien"])})"#;
    let error = content_with(&[("assets/town.ron", wrong)]).unwrap_err();
    assert!(["`wood`?", "`dusk`?", "`pine`?"].iter().all(|hint| error.contains(hint)), "{error}");
}
