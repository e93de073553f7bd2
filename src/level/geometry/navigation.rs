//! Navigation polygons: a convex quad for each cell that can be walked in, drawn back from the walls.

use glam::Vec3;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::{CELL, Footing, LEDGE, STOREY, Tiles, centre, direction};
use crate::{
    Level, Passage,
    grid::{Cell, Heading},
    level::floor_links,
};

/// How far the polygons keep from walls and edges. Paths run along their borders and take no
/// account of an agent's radius.
const INSET: f32 = 0.8;

#[derive(Debug, Default)]
pub(crate) struct Navigation {
    pub vertices: Vec<Vec3>,
    /// Counter-clockwise from above. Polygons that share two vertices can be walked between.
    pub polygons: Vec<[usize; 4]>,
    pub falls: Vec<Fall>,
}

/// A one-way link, over a ledge or down a well.
#[derive(Debug)]
pub(crate) struct Fall {
    pub from: Vec3,
    pub to: Vec3,
    /// The direction of the edge that is stepped off.
    pub across: Vec3,
}

/// From a cell's centre toward the corner that is clockwise of this side.
fn corner(side: Heading) -> Vec3 {
    direction(side) + direction(side.right())
}

impl Navigation {
    pub fn new(level: &Level, tiles: &Tiles) -> Self {
        let cells: Vec<(Cell, Footing)> = (tiles.spaces().flat_map(|space| tiles.of(space)))
            .filter(|(_, tile)| tile.is_walkable())
            .map(|(cell, tile)| (cell, tile.footing))
            .collect();
        let positions: FxHashMap<Cell, usize> =
            cells.iter().enumerate().map(|(at, &(cell, _))| (cell, at)).collect();

        // Each cell has four corners of its own, and a step between two cells welds two pairs.
        let mut welded = UnionFind::new(4 * cells.len());
        for [from, to] in steps(level, tiles) {
            let (Some(&a), Some(&b)) = (positions.get(&from), positions.get(&to)) else { continue };
            let Some(side) = from.heading_to(Cell { y: from.y, ..to }) else { continue };
            if can_leave(cells[a].1, side) && can_leave(cells[b].1, side.opposite()) {
                welded.union(4 * a + side as usize, 4 * b + side.right() as usize);
                welded.union(4 * a + side.left() as usize, 4 * b + side.opposite() as usize);
            }
        }

        let mut navigation = Self::default();
        let mut vertex_of = vec![None; 4 * cells.len()];
        let mut inward = Vec::new();
        for (at, &(cell, footing)) in cells.iter().enumerate() {
            let mut polygon = Heading::ALL.map(|side| {
                let vertex = *vertex_of[welded.find_mut(4 * at + side as usize)].get_or_insert_with(|| {
                    navigation.vertices.push(
                        centre(cell) + corner(side) * CELL / 2.0 + Vec3::Y * rise(footing, corner(side)),
                    );
                    inward.push(Vec3::ZERO);
                    inward.len() - 1
                });
                inward[vertex] -= corner(side);
                vertex
            });
            polygon.reverse();
            navigation.polygons.push(polygon);
        }
        for (vertex, inward) in navigation.vertices.iter_mut().zip(inward) {
            *vertex += inward.clamp(-Vec3::ONE, Vec3::ONE) * INSET;
        }
        navigation.falls = level.passages.iter().filter_map(|passage| fall(passage, tiles)).collect();
        navigation
    }
}

/// Pairs of cells that may be one step apart.
fn steps<'a>(level: &'a Level, tiles: &'a Tiles) -> impl Iterator<Item = [Cell; 2]> {
    let in_rooms = level.rooms.iter().flat_map(move |room| {
        let links =
            room.floor.iter().flat_map(|&cell| floor_links(cell, &room.stairs).map(move |next| [cell, next]));
        links.filter(|&[cell, next]| {
            tiles.at(cell).map(|tile| tile.space) == tiles.at(next).map(|tile| tile.space)
        })
    });
    // The air over a flight's upper half stands for the flight itself.
    let underfoot = |cell: Cell| match tiles.at(cell.below()).map(|tile| tile.footing) {
        Some(Footing::Stair { upper: true, .. }) => cell.below(),
        _ => cell,
    };
    let in_passages = level.passages.iter().flat_map(|passage| passage.cells.windows(2));
    in_rooms.chain(in_passages.map(move |pair| [underfoot(pair[0]), underfoot(pair[1])]))
}

fn can_leave(footing: Footing, side: Heading) -> bool {
    match footing {
        Footing::Ledge(heading) => side == heading.opposite(),
        Footing::Deck(heading) => side == heading || side == heading.opposite(),
        _ => true,
    }
}

/// The height of the ground at a corner, above its cell's floor.
fn rise(footing: Footing, corner: Vec3) -> f32 {
    let is_ahead = |heading| f32::from(corner.dot(direction(heading)) > 0.0);
    match footing {
        Footing::Stair { heading, upper } => (f32::from(upper) + is_ahead(heading)) * STOREY / 2.0,
        Footing::Ledge(heading) => is_ahead(heading) * LEDGE,
        _ => 0.0,
    }
}

fn fall(passage: &Passage, tiles: &Tiles) -> Option<Fall> {
    let top = *passage.drop.iter().max_by_key(|cell| cell.y)?;
    let edge = CELL / 2.0 - INSET - 0.1;
    if let Footing::Ledge(heading) = tiles.at(top)?.footing {
        let from = centre(top) + direction(heading) * edge + Vec3::Y * LEDGE;
        return Some(Fall { from, to: centre(top.step(heading)), across: direction(heading.right()) });
    }
    let is_brink =
        |side: &Heading| tiles.at(top.step(*side)).is_some_and(|tile| tile.footing == Footing::Floor);
    let side = Heading::ALL
        .into_iter()
        .filter(|&side| tiles.at(top).is_some_and(|tile| tile.is_open(side)))
        .find(is_brink)?;
    let from = centre(top.step(side)) - direction(side) * edge;
    Some(Fall { from, to: centre(top.below()), across: direction(side.right()) })
}
