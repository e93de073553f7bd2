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
                    .passages
                    .iter()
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
