//! Tests that the town can be walked through, and that its props stay on their blocks.

use super::*;
use crate::testing::{content, content_with};

#[test]
fn every_entrance_near_the_start_can_be_walked_to_and_no_block_is_void() {
    for seed in 0..6 {
        let town = TownGeometry::new(content().clone(), seed.into());
        let start = town.free_ground_in_front(Site::default());
        let mut found = Vec::new();
        for _ in 0..4 {
            let entrance = town.nearest_entrance(start, &found).unwrap();
            let route = town
                .find_route(start, block_centre(entrance))
                .unwrap_or_else(|| panic!("seed {seed}: {entrance:?}"));
            assert_eq!(route.last(), Some(&block_centre(entrance)));
            assert!(town.find_route(town.free_ground_in_front(entrance), start).is_some());
            found.push(entrance);
        }
        assert!(block_centre(found[0]).length() < 12.0 * TOWN_BLOCK_SIZE, "seed {seed}");
        let blocks = town.world.blocks(Region::around(Site::new(5000, -77), 60), 0).unwrap();
        assert!(blocks.rows().flatten().all(|block| block.is_some()), "seed {seed}");
    }
}

#[test]
fn colliders_stay_on_their_block() {
    let town = TownGeometry::new(content().clone(), 1.into());
    for site in Region::around(Site::default(), 12).sites() {
        let BoundingBox { min, max } = BoundingBox::around(town.build_block(site).colliders()).unwrap();
        let reach = (min - block_centre(site)).xz().abs().max((max - block_centre(site)).xz().abs());
        assert!(
            reach.abs_diff_eq(Vec2::splat(TOWN_BLOCK_SIZE / 2.0), 0.01),
            "{:?}: {reach}",
            town.world.block(site, 0)
        );
    }
}

#[test]
fn a_town_with_bounds_is_walled_and_its_mistakes_are_all_named() {
    let small =
        content_with(&[("assets/town.ron", r#"(width: 3, height: 3, blocks: [(id: "yard")])"#)]).unwrap();
    let town = TownGeometry::new(small.into(), 1.into());
    assert!(
        town.find_route(Vec3::ZERO, Vec3::X * 20.0).is_some()
            && town.find_route(Vec3::ZERO, Vec3::X * 60.0).is_none()
    );
    assert_eq!(town.nearest_entrance(Vec3::ZERO, &[]), None);

    let wrong =
        r#"(blocks: [(id: "a", look: "wod")], looks: {"wood": (themes: ["dsk"], scatter: ["pien"])})"#;
    let error = content_with(&[("assets/town.ron", wrong)]).unwrap_err();
    assert!(["`wood`?", "`dusk`?", "`pine`?"].iter().all(|hint| error.contains(hint)), "{error}");
}
