//! Tests of the walls, trim, lamps and lines of sight that are built for generated levels.

use super::*;
use crate::testing::{built_in_blueprint, content, generate_level, request};

/// Generates two levels from each built-in recipe, with varying numbers of storeys.
fn sample_levels() -> impl Iterator<Item = Level> {
    content().recipe_names().zip([1, 3].into_iter().cycle()).flat_map(|(name, storeys)| {
        (0..2).map(move |seed| {
            generate_level(&built_in_blueprint(name), &request(seed, storeys + seed as u32)).level
        })
    })
}

/// Whether a point is inside a solid. Stairs are treated as a full block.
fn solid_contains(solid: &ConvexSolid, point: Vec3) -> bool {
    let block = ConvexSolid {
        form: if solid.form == SolidShape::Steps { SolidShape::Block } else { solid.form },
        ..*solid
    };
    block.faces().into_iter().all(|face| (point - face[0]).dot(face_normal(face)) <= 1e-3)
}

#[test]
fn a_wall_stands_wherever_two_cells_are_not_joined_and_nowhere_else() {
    for level in sample_levels() {
        let tiles = LevelTileMap::new(&level);
        let joined = |a: Cell, b: Cell| {
            let in_room = level.rooms.iter().any(|room| room.cells.contains(&a) && room.cells.contains(&b));
            in_room
                || level
                    .passages_and_windows()
                    .any(|passage| passage.cells.windows(2).any(|pair| pair == [a, b] || pair == [b, a]))
        };
        let listed = level
            .rooms
            .iter()
            .flat_map(|room| &room.floor)
            .chain(level.passages.iter().flat_map(|passage| passage.corridor()));
        for (&cell, side) in listed.flat_map(|cell| Heading::ALL.map(|side| (cell, side))) {
            let tile = tiles.at(cell).unwrap();
            let mut walls = structural_solids(&level, &tiles, tile.space)
                .into_iter()
                .filter(|solid| solid.surface == ThemeMaterialSlot::Wall);
            let walled = walls.any(|wall| {
                solid_contains(
                    &wall,
                    cell_centre(cell)
                        + heading_vector(side) * (CELL_SIZE - WALL_THICKNESS) / 2.0
                        + Vec3::Y * 2.0,
                )
            });
            let over_stairs = tiles.at(cell.step(side).below()).is_some_and(|below| {
                below.space == tile.space
                    && below.footing == FloorKind::Stair { heading: side.opposite(), upper: false }
                    && tile.footing == FloorKind::Air
            });
            assert_eq!(
                walled,
                !joined(cell, cell.step(side)) && !over_stairs,
                "seed {} at {cell} {side:?}",
                level.seed
            );
        }
    }
}

#[test]
fn nothing_of_a_structure_reaches_into_another_space() {
    for level in sample_levels() {
        let tiles = LevelTileMap::new(&level);
        for space in tiles.spaces() {
            for solid in structural_solids(&level, &tiles, space) {
                let middle = solid.base + Vec3::Y * solid.size.y / 2.0;
                for corner in solid.hull() {
                    let cell = cell_at(corner + (middle - corner).signum() * 0.01);
                    assert_eq!(tiles.at(cell).map(|tile| tile.space), Some(space), "{solid:?}");
                }
            }
        }
    }
}

#[test]
fn every_form_faces_outward() {
    for form in [
        SolidShape::Block,
        SolidShape::Bracket,
        SolidShape::Pipe { sides: 7 },
        SolidShape::Prism { sides: 5, taper: 0.5 },
        SolidShape::Prism { sides: 4, taper: 0.0 },
    ] {
        for heading in Heading::ALL {
            let solid = ConvexSolid::new(
                form,
                ThemeMaterialSlot::Wall,
                Vec3::new(3.0, 1.0, -2.0),
                Vec3::new(1.0, 2.0, 3.0),
                heading,
            );
            let middle = solid.hull().iter().sum::<Vec3>() / solid.hull().len() as f32;
            assert!(
                solid.faces().into_iter().all(|face| (face[0] - middle).dot(face_normal(face)) > 0.0),
                "{solid:?}"
            );
        }
    }
}

#[test]
fn light_goes_through_doors_but_not_through_walls() {
    let level = sample_levels().next().unwrap();
    let tiles = LevelTileMap::new(&level);
    let eye = |cell| cell_centre(cell) + Vec3::Y * 2.0;
    assert!(
        level
            .passages
            .iter()
            .all(|passage| tiles.has_line_of_sight(eye(passage.cells[0]), eye(passage.cells[1])))
    );
    for room in &level.rooms {
        let from = eye(room.central_floor_cell());
        assert!(!tiles.has_line_of_sight(from, from + Vec3::Y * 3.0 * STOREY_HEIGHT));
    }
}

/// Returns the centre of the overlap of two faces, if they lie in one axis-aligned plane and face the same
/// way.
fn coplanar_overlap_centre(one: QuadFace, other: QuadFace) -> Option<Vec3> {
    let extent = |face: QuadFace| {
        [face.into_iter().fold(Vec3::MAX, Vec3::min), face.into_iter().fold(Vec3::MIN, Vec3::max)]
    };
    let [min, max] = extent(one);
    let [other_min, other_max] = extent(other);
    let low = min.max(other_min);
    let high = max.min(other_max);
    let overlap = high - low + face_normal(one).abs();
    let coplanar = face_normal(one).dot(face_normal(other)) > 0.999
        && (one[0] - other[0]).dot(face_normal(one)).abs() < 0.0005;
    (coplanar && overlap.min_element() > 0.01).then(|| low.midpoint(high))
}

#[test]
fn no_two_visible_faces_of_a_room_lie_in_one_plane() {
    let mut overlaps = std::collections::BTreeSet::new();
    for level in sample_levels() {
        let tiles = LevelTileMap::new(&level);
        for space in tiles.spaces() {
            let solids = visible_geometry(&level, &tiles, content(), space).solids;
            let blocks = solids.iter().filter(|solid| solid.form == SolidShape::Block);
            let faces: Vec<(&ConvexSolid, QuadFace)> =
                blocks.flat_map(|solid| solid.faces().into_iter().map(move |face| (solid, face))).collect();
            let mut planes: std::collections::BTreeMap<_, Vec<(&ConvexSolid, QuadFace)>> = Default::default();
            for &(solid, face) in &faces {
                let plane = (
                    face_normal(face).round().as_ivec3().to_array(),
                    (face[0].dot(face_normal(face)) * 500.0).round() as i64,
                );
                for &(other, other_face) in planes.get(&plane).into_iter().flatten() {
                    let visible_point = coplanar_overlap_centre(face, other_face)
                        .map(|middle| middle + face_normal(face) * 0.004);
                    let visible_point = visible_point.filter(|&point| {
                        tiles.is_open_air(point) && !solids.iter().any(|solid| solid_contains(solid, point))
                    });
                    if visible_point.is_some() {
                        overlaps.insert(format!(
                            "{:?} {} and {:?} {}",
                            solid.surface, solid.size, other.surface, other.size
                        ));
                    }
                }
                planes.entry(plane).or_default().push((solid, face));
            }
        }
    }
    assert!(overlaps.is_empty(), "{overlaps:#?}");
}

#[test]
fn every_place_to_stand_is_lit_and_a_room_has_at_most_twelve_materials() {
    for level in sample_levels() {
        let tiles = LevelTileMap::new(&level);
        for space in tiles.spaces() {
            let VisibleGeometry { solids, lamps } = visible_geometry(&level, &tiles, content(), space);
            assert!(
                solids.iter().map(|solid| solid.surface).collect::<std::collections::BTreeSet<_>>().len()
                    <= 12
            );
            for (cell, _) in tiles.in_space(space).filter(|(_, tile)| tile.footing == FloorKind::Floor) {
                assert!(
                    lamps.iter().any(|lamp| lamp.position.distance(cell_centre(cell)) < 3.0 * CELL_SIZE),
                    "seed {}: {cell}",
                    level.seed
                );
            }
        }
    }
}

#[test]
fn a_foreshadowed_goal_can_be_seen_from_its_window() {
    for seed in 0..40 {
        let level = generate_level(
            &crate::testing::blueprint_with_rule("foreshadow"),
            &request(seed, 1 + seed as u32 % 2),
        )
        .level;
        let beacon =
            level.room(level.goal).markers.iter().find(|marker| marker.kind == *"goal").unwrap().cell;
        let [inside, outside] =
            [0, 1].map(|index| cell_centre(level.windows[0].cells[index]) + Vec3::Y * 1.7);
        let across = (outside - inside).cross(Vec3::Y) / CELL_SIZE;
        let tiles = LevelTileMap::new(&level);
        let sees = |aside: f32| {
            tiles.has_line_of_sight(
                inside.lerp(outside, 0.3) + across * aside,
                cell_centre(beacon) + Vec3::Y * 2.0,
            )
        };
        assert!([-1.4, 0.0, 1.4].into_iter().any(sees), "seed {seed}");
    }
}

#[test]
fn a_subway_has_its_own_look_and_a_sign_at_each_end() {
    let level = generate_level(&built_in_blueprint("metro"), &request(1, 1)).level;
    let (id, subway) =
        level.passages_and_windows_with_ids().find(|(_, passage)| passage.is_subway()).unwrap();
    assert_eq!(theme_and_shade(&level, content(), RoomOrPassage::Passage(id)).0.runner, Some("track".into()));
    assert_eq!(subway_signs(subway).map(|sign| sign.leads_to).collect::<Vec<_>>(), [subway.to, subway.from]);
}
