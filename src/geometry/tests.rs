use super::*;
use crate::testing::{built_in, content, generated, request};

fn levels() -> impl Iterator<Item = Level> {
    content().recipe_names().zip([1, 3].into_iter().cycle()).flat_map(|(name, storeys)| {
        (0..2).map(move |seed| generated(&built_in(name), &request(seed, storeys + seed as u32)).level)
    })
}

/// A point inside the solid's convex shape, by its faces.
fn contains(solid: &Solid, point: Vec3) -> bool {
    let block = Solid { form: if solid.form == Form::Steps { Form::Block } else { solid.form }, ..*solid };
    block.faces().into_iter().all(|face| (point - face[0]).dot(normal(face)) <= 1e-3)
}

#[test]
fn a_wall_stands_wherever_two_cells_are_not_joined_and_nowhere_else() {
    for level in levels() {
        let tiles = Tiles::new(&level);
        let joined = |a: Cell, b: Cell| {
            let in_room = level.rooms.iter().any(|room| room.cells.contains(&a) && room.cells.contains(&b));
            in_room
                || level
                    .openings()
                    .any(|passage| passage.cells.windows(2).any(|pair| pair == [a, b] || pair == [b, a]))
        };
        let listed = level
            .rooms
            .iter()
            .flat_map(|room| &room.floor)
            .chain(level.passages.iter().flat_map(|passage| passage.corridor()));
        for (&cell, side) in listed.flat_map(|cell| Heading::ALL.map(|side| (cell, side))) {
            let tile = tiles.at(cell).unwrap();
            let mut walls = structure(&level, &tiles, tile.space)
                .into_iter()
                .filter(|solid| solid.surface == Surface::Wall);
            let walled = walls.any(|wall| {
                contains(&wall, centre(cell) + direction(side) * (CELL - WALL) / 2.0 + Vec3::Y * 2.0)
            });
            let over_stairs = tiles.at(cell.step(side).below()).is_some_and(|below| {
                below.space == tile.space
                    && below.footing == Footing::Stair { heading: side.opposite(), upper: false }
                    && tile.footing == Footing::Air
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
    for level in levels() {
        let tiles = Tiles::new(&level);
        for space in tiles.spaces() {
            for solid in structure(&level, &tiles, space) {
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
        Form::Block,
        Form::Bracket,
        Form::Pipe { sides: 7 },
        Form::Prism { sides: 5, taper: 0.5 },
        Form::Prism { sides: 4, taper: 0.0 },
    ] {
        for heading in Heading::ALL {
            let solid =
                Solid::new(form, Surface::Wall, Vec3::new(3.0, 1.0, -2.0), Vec3::new(1.0, 2.0, 3.0), heading);
            let middle = solid.hull().iter().sum::<Vec3>() / solid.hull().len() as f32;
            assert!(
                solid.faces().into_iter().all(|face| (face[0] - middle).dot(normal(face)) > 0.0),
                "{solid:?}"
            );
        }
    }
}

#[test]
fn light_goes_through_doors_but_not_through_walls() {
    let level = levels().next().unwrap();
    let tiles = Tiles::new(&level);
    let eye = |cell| centre(cell) + Vec3::Y * 2.0;
    assert!(
        level
            .passages
            .iter()
            .all(|passage| tiles.line_is_clear(eye(passage.cells[0]), eye(passage.cells[1])))
    );
    assert!(level.rooms.iter().all(|room| !tiles.line_is_clear(eye(room.middle()), eye(room.middle()) + Vec3::Y * 3.0 * STOREY)));
}

/// The overlap of two faces that lie in one axis-aligned plane and look the same way.
fn shared_middle(one: Face, other: Face) -> Option<Vec3> {
    let extent = |face: Face| {
        [face.into_iter().fold(Vec3::MAX, Vec3::min), face.into_iter().fold(Vec3::MIN, Vec3::max)]
    };
    let ([min, max], [other_min, other_max]) = (extent(one), extent(other));
    let (low, high) = (min.max(other_min), max.min(other_max));
    let overlap = high - low + normal(one).abs();
    let coplanar =
        normal(one).dot(normal(other)) > 0.999 && (one[0] - other[0]).dot(normal(one)).abs() < 0.0005;
    (coplanar && overlap.min_element() > 0.01).then(|| low.midpoint(high))
}

#[test]
fn no_two_visible_faces_of_a_room_lie_in_one_plane() {
    let mut doubles = std::collections::BTreeSet::new();
    for level in levels() {
        let tiles = Tiles::new(&level);
        for space in tiles.spaces() {
            let solids = architecture(&level, &tiles, content(), space).solids;
            let blocks = solids.iter().filter(|solid| solid.form == Form::Block);
            let faces: Vec<(&Solid, Face)> =
                blocks.flat_map(|solid| solid.faces().into_iter().map(move |face| (solid, face))).collect();
            let mut planes: std::collections::BTreeMap<_, Vec<(&Solid, Face)>> = Default::default();
            for &(solid, face) in &faces {
                let plane = (
                    normal(face).round().as_ivec3().to_array(),
                    (face[0].dot(normal(face)) * 500.0).round() as i64,
                );
                for &(other, other_face) in planes.get(&plane).into_iter().flatten() {
                    let seen = shared_middle(face, other_face).map(|middle| middle + normal(face) * 0.004);
                    let seen = seen.filter(|&point| {
                        tiles.is_open_air(point) && !solids.iter().any(|solid| contains(solid, point))
                    });
                    doubles.extend(seen.map(|_| {
                        format!("{:?} {} and {:?} {}", solid.surface, solid.size, other.surface, other.size)
                    }));
                }
                planes.entry(plane).or_default().push((solid, face));
            }
        }
    }
    assert!(doubles.is_empty(), "{doubles:#?}");
}

#[test]
fn every_place_to_stand_is_lit_and_a_room_has_at_most_twelve_materials() {
    for level in levels() {
        let tiles = Tiles::new(&level);
        for space in tiles.spaces() {
            let Architecture { solids, lamps } = architecture(&level, &tiles, content(), space);
            assert!(
                solids.iter().map(|solid| solid.surface).collect::<std::collections::BTreeSet<_>>().len()
                    <= 12
            );
            for (cell, _) in tiles.of(space).filter(|(_, tile)| tile.footing == Footing::Floor) {
                assert!(
                    lamps.iter().any(|lamp| lamp.at.distance(centre(cell)) < 3.0 * CELL),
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
        let level =
            generated(&crate::testing::showing("foreshadow"), &request(seed, 1 + seed as u32 % 2)).level;
        let beacon =
            level.room(level.goal).markers.iter().find(|marker| marker.kind == *"goal").unwrap().cell;
        let [inside, outside] = [0, 1].map(|at| centre(level.windows[0].cells[at]) + Vec3::Y * 1.7);
        let across = (outside - inside).cross(Vec3::Y) / CELL;
        let tiles = Tiles::new(&level);
        let sees = |aside: f32| {
            tiles.line_is_clear(inside.lerp(outside, 0.3) + across * aside, centre(beacon) + Vec3::Y * 2.0)
        };
        assert!([-1.4, 0.0, 1.4].into_iter().any(sees), "seed {seed}");
    }
}

#[test]
fn a_subway_has_its_own_look_and_a_sign_at_each_end() {
    let level = generated(&built_in("metro"), &request(1, 1)).level;
    let (id, subway) = level.numbered_openings().find(|(_, passage)| passage.is_subway()).unwrap();
    assert_eq!(theme_of(&level, content(), Space::Passage(id)).0.runner, Some("track".into()));
    assert_eq!(signs(subway).map(|sign| sign.leads_to).collect::<Vec<_>>(), [subway.to, subway.from]);
}
