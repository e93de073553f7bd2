//! Builds the floors, walls, ceilings and stairs of a room or passage.
//!
//! Neighbouring cells are merged into large boxes, because a character controller can catch on the seams
//! between boxes.

use std::collections::BTreeSet;

use glam::Vec3;

use super::{
    CEILING_HEIGHT, CELL_SIZE, ConvexSolid, FloorKind, LEDGE_HEIGHT, LevelTile, LevelTileMap, SLAB_THICKNESS,
    STOREY_HEIGHT, SolidShape, ThemeMaterialSlot, WALL_THICKNESS, cell_centre, heading_vector,
};
use crate::{
    Level,
    base::grid::{Cell, Heading},
    level::RoomOrPassage,
};

const HALF_CELL: f32 = CELL_SIZE / 2.0;
/// The depth of the flat strip at the top of a ledge, in metres.
pub(super) const LEDGE_TOP_DEPTH: f32 = 0.5;
const RAIL_HEIGHT: f32 = 1.0;
const RAIL_THICKNESS: f32 = 0.25;
/// The width of a free-standing pillar, in metres.
pub(super) const PILLAR_WIDTH: f32 = 1.9;

/// Builds the floors, walls, ceilings, stairs, ledges, pillars and railings of a room or passage.
pub(super) fn build_structure(level: &Level, tiles: &LevelTileMap, space: RoomOrPassage) -> Vec<ConvexSolid> {
    let mut solids = Vec::new();
    let mut add_layer = |surface, heights: [f32; 2], is_included: fn(&LevelTile) -> bool| {
        let cells = tiles.in_space(space).filter(|(_, tile)| is_included(tile)).map(|(cell, _)| cell);
        solids.extend(cover_with_rectangles(cells.collect()).into_iter().map(|[min, max]| {
            ConvexSolid::from_corners(
                surface,
                cell_centre(min) + Vec3::new(-HALF_CELL, heights[0], -HALF_CELL),
                cell_centre(max) + Vec3::new(HALF_CELL, heights[1], HALF_CELL),
            )
        }));
    };
    add_layer(ThemeMaterialSlot::Floor, [-SLAB_THICKNESS, 0.0], LevelTile::has_slab);
    add_layer(ThemeMaterialSlot::Ceiling, [CEILING_HEIGHT, STOREY_HEIGHT - SLAB_THICKNESS], |tile| {
        tile.has_ceiling && !tile.is_rock()
    });
    add_layer(ThemeMaterialSlot::Wall, [-SLAB_THICKNESS, STOREY_HEIGHT - SLAB_THICKNESS], LevelTile::is_rock);

    let mut walls = Vec::new();
    for (cell, tile) in tiles.in_space(space).filter(|(_, tile)| !tile.is_rock()) {
        let heights = [
            if tile.has_slab() { 0.0 } else { -SLAB_THICKNESS },
            if tile.has_ceiling { CEILING_HEIGHT } else { STOREY_HEIGHT - SLAB_THICKNESS },
        ];
        walls.extend(wall_pieces(tiles, cell, tile, heights));
        solids.extend(cell_fixtures(cell, tile, heights));
        if matches!(space, RoomOrPassage::Room(room) if cell.y > level.room(room).storey()) {
            solids.extend(gallery_rails(tiles, cell, tile));
        }
    }
    solids.extend(
        merge_boxes(walls)
            .into_iter()
            .map(|[min, max]| ConvexSolid::from_corners(ThemeMaterialSlot::Wall, min, max)),
    );
    solids
}

/// Greedily covers a set of cells with rectangles, and returns the minimum and maximum cell of each.
fn cover_with_rectangles(mut cells: BTreeSet<Cell>) -> Vec<[Cell; 2]> {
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

/// Returns the boxes for a cell's walls, and for the posts that close the gaps where other cells' walls meet
/// at its corners. Each box is given as its minimum and maximum corner.
fn wall_pieces(
    tiles: &LevelTileMap,
    cell: Cell,
    tile: &LevelTile,
    [bottom, top]: [f32; 2],
) -> Vec<[Vec3; 2]> {
    let mut pieces = Vec::new();
    for side in Heading::ALL {
        let piece = |from: f32, to: f32| {
            let point = |out: f32, along: f32, up: f32| {
                cell_centre(cell)
                    + heading_vector(side) * out
                    + heading_vector(side.right()) * along
                    + Vec3::Y * up
            };
            let inner = point(HALF_CELL - WALL_THICKNESS, from, bottom);
            let outer = point(HALF_CELL, to, top);
            [inner.min(outer), inner.max(outer)]
        };
        let neighbour_has_wall = |toward: Heading, wall: Heading| {
            tiles.at(cell.step(toward)).is_some_and(|next| !next.is_open(wall))
        };

        if !tile.is_open(side) {
            // East and west walls stop short of north and south walls, so that they do not overlap in
            // corners.
            let reach = |end| {
                if matches!(side, Heading::East | Heading::West) && !tile.is_open(end) {
                    HALF_CELL - WALL_THICKNESS
                } else {
                    HALF_CELL
                }
            };
            pieces.push(piece(-reach(side.left()), reach(side.right())));
        } else if tile.is_open(side.right())
            && (neighbour_has_wall(side, side.right()) || neighbour_has_wall(side.right(), side))
        {
            pieces.push(piece(HALF_CELL - WALL_THICKNESS, HALF_CELL));
        }
    }
    pieces
}

/// Joins boxes that have the same cross-section and lie end to end along x or z.
fn merge_boxes(mut boxes: Vec<[Vec3; 2]>) -> Vec<[Vec3; 2]> {
    let millimetres = |metres: f32| (metres * 1000.0).round() as i64;
    for [along, across] in [[0, 2], [2, 0]] {
        let cross_section =
            |[min, max]: &[Vec3; 2]| [min[across], max[across], min.y, max.y].map(millimetres);
        boxes.sort_by_key(|piece| (cross_section(piece), millimetres(piece[0][along])));
        boxes.dedup_by(|next, previous| {
            let continues = cross_section(next) == cross_section(previous)
                && millimetres(next[0][along]) == millimetres(previous[1][along]);
            if continues {
                previous[1] = next[1];
            }
            continues
        });
    }
    boxes
}

/// Builds the stairs, ledge or pillar that stands in a cell, if there is one.
fn cell_fixtures(cell: Cell, tile: &LevelTile, [bottom, top]: [f32; 2]) -> Vec<ConvexSolid> {
    let width = CELL_SIZE - 2.0 * WALL_THICKNESS;
    let ahead = |heading, metres: f32| cell_centre(cell) + heading_vector(heading) * metres;
    match tile.footing {
        FloorKind::Stair { heading, upper: false } => {
            vec![ConvexSolid::new(
                SolidShape::Steps,
                ThemeMaterialSlot::Trim,
                ahead(heading, HALF_CELL),
                Vec3::new(width, STOREY_HEIGHT, 2.0 * CELL_SIZE),
                heading,
            )]
        }
        FloorKind::Ledge(heading) => vec![
            ConvexSolid::new(
                SolidShape::Steps,
                ThemeMaterialSlot::Trim,
                ahead(heading, -LEDGE_TOP_DEPTH / 2.0),
                Vec3::new(width, LEDGE_HEIGHT, CELL_SIZE - LEDGE_TOP_DEPTH),
                heading,
            ),
            ConvexSolid::new(
                SolidShape::Block,
                ThemeMaterialSlot::Accent,
                ahead(heading, HALF_CELL - LEDGE_TOP_DEPTH / 2.0),
                Vec3::new(width, LEDGE_HEIGHT, LEDGE_TOP_DEPTH),
                heading,
            ),
        ],
        FloorKind::Pillar { .. } => {
            let form = SolidShape::Prism { sides: 8, taper: 1.0 };
            let size = Vec3::new(PILLAR_WIDTH, top - bottom, PILLAR_WIDTH);
            vec![ConvexSolid::new(
                form,
                ThemeMaterialSlot::Trim,
                cell_centre(cell) + Vec3::Y * bottom,
                size,
                Heading::North,
            )]
        }
        _ => Vec::new(),
    }
}

/// Builds the railings along the open edges of a gallery cell, except where stairs arrive.
fn gallery_rails(tiles: &LevelTileMap, cell: Cell, tile: &LevelTile) -> impl Iterator<Item = ConvexSolid> {
    let needs_rail = move |side: Heading| {
        let footing = |cell| tiles.at(cell).map(|tile| tile.footing);
        let stairs = FloorKind::Stair { heading: side.opposite(), upper: true };
        tile.footing == FloorKind::Floor
            && tile.is_open(side)
            && footing(cell.step(side)) == Some(FloorKind::Air)
            && footing(cell.step(side).below()) != Some(stairs)
    };
    Heading::ALL.into_iter().filter(move |&side| needs_rail(side)).map(move |side| {
        // A railing is shortened where it meets the next one, so that they do not overlap in the corner.
        let trimmed = if needs_rail(side.right()) { RAIL_THICKNESS } else { 0.0 };
        let base = cell_centre(cell) + heading_vector(side) * (HALF_CELL - RAIL_THICKNESS / 2.0)
            - heading_vector(side.right()) * trimmed / 2.0;
        ConvexSolid::new(
            SolidShape::Block,
            ThemeMaterialSlot::Trim,
            base,
            Vec3::new(CELL_SIZE - trimmed, RAIL_HEIGHT, RAIL_THICKNESS),
            side,
        )
    })
}
