//! Floors, walls, ceilings and stairs. Cells are merged into as few boxes as will do, because a
//! character controller can catch on the seams between them.

use std::collections::BTreeSet;

use glam::Vec3;

use super::{
    CELL, Footing, Form, HEADROOM, LEDGE, SLAB, STOREY, Solid, Surface, Tile, Tiles, WALL, centre, direction,
};
use crate::{
    Level,
    grid::{Cell, Heading},
    level::Space,
};

const HALF: f32 = CELL / 2.0;
/// The level strip at the top of a ledge.
pub(super) const LIP: f32 = 0.5;
const RAIL_HEIGHT: f32 = 1.0;
const RAIL_THICKNESS: f32 = 0.25;
/// The width of a pillar that stands free in its cell.
pub(super) const PILLAR: f32 = 1.9;

pub(super) fn build(level: &Level, tiles: &Tiles, space: Space) -> Vec<Solid> {
    let mut solids = Vec::new();
    let mut layer = |surface, heights: [f32; 2], wanted: fn(&Tile) -> bool| {
        let cells = tiles.of(space).filter(|(_, tile)| wanted(tile)).map(|(cell, _)| cell);
        solids.extend(rectangles(cells.collect()).into_iter().map(|[min, max]| {
            Solid::between(
                surface,
                centre(min) + Vec3::new(-HALF, heights[0], -HALF),
                centre(max) + Vec3::new(HALF, heights[1], HALF),
            )
        }));
    };
    layer(Surface::Floor, [-SLAB, 0.0], Tile::has_slab);
    layer(Surface::Ceiling, [HEADROOM, STOREY - SLAB], |tile| tile.has_ceiling && !tile.is_rock());
    layer(Surface::Wall, [-SLAB, STOREY - SLAB], Tile::is_rock);

    let mut walls = Vec::new();
    for (cell, tile) in tiles.of(space).filter(|(_, tile)| !tile.is_rock()) {
        let heights = [
            if tile.has_slab() { 0.0 } else { -SLAB },
            if tile.has_ceiling { HEADROOM } else { STOREY - SLAB },
        ];
        walls.extend(wall_pieces(tiles, cell, tile, heights));
        solids.extend(fitting(cell, tile, heights));
        if matches!(space, Space::Room(room) if cell.y > level.room(room).storey()) {
            solids.extend(rails(tiles, cell, tile));
        }
    }
    solids.extend(merged(walls).into_iter().map(|[min, max]| Solid::between(Surface::Wall, min, max)));
    solids
}

/// Covers cells with rectangles, each given by two corners.
fn rectangles(mut cells: BTreeSet<Cell>) -> Vec<[Cell; 2]> {
    let mut found = Vec::new();
    while let Some(min) = cells.pop_first() {
        let mut max = min;
        while cells.remove(&max.step(Heading::South)) {
            max.z += 1;
        }
        let column = |x| (min.z..=max.z).map(move |z| Cell { x, z, ..min });
        let mut x = min.x;
        while column(x + 1).all(|cell| cells.contains(&cell)) {
            x += 1;
            for cell in column(x) {
                cells.remove(&cell);
            }
        }
        found.push([min, Cell { x, ..max }]);
    }
    found
}

/// A cell's walls, and the posts that close the gaps where other cells' walls meet at its corners.
fn wall_pieces(tiles: &Tiles, cell: Cell, tile: &Tile, [bottom, top]: [f32; 2]) -> Vec<[Vec3; 2]> {
    let mut pieces = Vec::new();
    for side in Heading::ALL {
        let piece = |from: f32, to: f32| {
            let point = |out: f32, along: f32, up: f32| {
                centre(cell) + direction(side) * out + direction(side.right()) * along + Vec3::Y * up
            };
            let [one, other] = [point(HALF - WALL, from, bottom), point(HALF, to, top)];
            [one.min(other), one.max(other)]
        };
        let walled = |toward: Heading, wall: Heading| {
            tiles.at(cell.step(toward)).is_some_and(|next| !next.is_open(wall))
        };
        if !tile.is_open(side) {
            // East and west walls stop short of north and south ones.
            let reach = |end| {
                if matches!(side, Heading::East | Heading::West) && !tile.is_open(end) {
                    HALF - WALL
                } else {
                    HALF
                }
            };
            pieces.push(piece(-reach(side.left()), reach(side.right())));
        } else if tile.is_open(side.right()) && (walled(side, side.right()) || walled(side.right(), side)) {
            pieces.push(piece(HALF - WALL, HALF));
        }
    }
    pieces
}

/// Joins boxes that continue each other along x or z.
fn merged(mut boxes: Vec<[Vec3; 2]>) -> Vec<[Vec3; 2]> {
    let millimetres = |metres: f32| (metres * 1000.0).round() as i64;
    for [along, across] in [[0, 2], [2, 0]] {
        let section = |[min, max]: &[Vec3; 2]| [min[across], max[across], min.y, max.y].map(millimetres);
        boxes.sort_by_key(|piece| (section(piece), millimetres(piece[0][along])));
        boxes.dedup_by(|next, run| {
            let continues =
                section(next) == section(run) && millimetres(next[0][along]) == millimetres(run[1][along]);
            if continues {
                run[1] = next[1];
            }
            continues
        });
    }
    boxes
}

/// The stairs, ledge or pillar that stands in a cell.
fn fitting(cell: Cell, tile: &Tile, [bottom, top]: [f32; 2]) -> Vec<Solid> {
    let width = CELL - 2.0 * WALL;
    let ahead = |heading, metres: f32| centre(cell) + direction(heading) * metres;
    match tile.footing {
        Footing::Stair { heading, upper: false } => {
            vec![Solid::new(
                Form::Steps,
                Surface::Trim,
                ahead(heading, HALF),
                Vec3::new(width, STOREY, 2.0 * CELL),
                heading,
            )]
        }
        Footing::Ledge(heading) => vec![
            Solid::new(
                Form::Steps,
                Surface::Trim,
                ahead(heading, -LIP / 2.0),
                Vec3::new(width, LEDGE, CELL - LIP),
                heading,
            ),
            Solid::new(
                Form::Block,
                Surface::Accent,
                ahead(heading, HALF - LIP / 2.0),
                Vec3::new(width, LEDGE, LIP),
                heading,
            ),
        ],
        Footing::Pillar { .. } => {
            let (form, size) =
                (Form::Prism { sides: 8, taper: 1.0 }, Vec3::new(PILLAR, top - bottom, PILLAR));
            vec![Solid::new(form, Surface::Trim, centre(cell) + Vec3::Y * bottom, size, Heading::North)]
        }
        _ => Vec::new(),
    }
}

/// The parapet along a gallery's open edges, except where its stairs arrive.
fn rails(tiles: &Tiles, cell: Cell, tile: &Tile) -> impl Iterator<Item = Solid> {
    let needs_rail = move |side: Heading| {
        let footing = |cell| tiles.at(cell).map(|tile| tile.footing);
        let stairs = Footing::Stair { heading: side.opposite(), upper: true };
        tile.footing == Footing::Floor
            && tile.is_open(side)
            && footing(cell.step(side)) == Some(Footing::Air)
            && footing(cell.step(side).below()) != Some(stairs)
    };
    Heading::ALL.into_iter().filter(move |&side| needs_rail(side)).map(move |side| {
        let trimmed = if needs_rail(side.right()) { RAIL_THICKNESS } else { 0.0 };
        let base = centre(cell) + direction(side) * (HALF - RAIL_THICKNESS / 2.0)
            - direction(side.right()) * trimmed / 2.0;
        Solid::new(
            Form::Block,
            Surface::Trim,
            base,
            Vec3::new(CELL - trimmed, RAIL_HEIGHT, RAIL_THICKNESS),
            side,
        )
    })
}
