//! A room's tiles, the player's paths over them, and how each tile lies to those paths.

use std::collections::VecDeque;

use crate::{Room, grid::Cell, level::floor_links};

/// A passable tile.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tile {
    pub cell: Cell,
    /// D: the steps to the nearest tile of a path.
    pub distance: u32,
    /// That path, and the steps along it to there. A tile that several share is the first one's.
    pub path: usize,
    along: u32,
}

#[derive(Debug)]
pub(crate) struct Floor {
    /// In the order that a player passes them, path by path.
    pub tiles: Vec<Tile>,
    pub entrance: Cell,
    /// The end of each path.
    pub exits: Vec<Cell>,
    /// nC.
    pub connections: usize,
    /// nU.
    pub on_paths: usize,
}

impl Floor {
    /// The entrance and the exits are floor of the room, which is one piece.
    pub fn new(room: &Room, entrance: Cell, exits: Vec<Cell>, connections: usize) -> Self {
        let mut cells = room.floor.clone();
        cells.sort_unstable();
        let index = |cell: Cell| cells.binary_search(&cell).ok();
        let neighbours = |at: usize| floor_links(cells[at], &room.stairs).filter_map(index);

        // For each tile, the one before it on the way from the entrance, and the steps to it.
        let mut ways: Vec<Option<(usize, u32)>> = vec![None; cells.len()];
        let mut pending: VecDeque<usize> = index(entrance).into_iter().collect();
        pending.iter().for_each(|&first| ways[first] = Some((first, 0)));
        while let Some(here) = pending.pop_front() {
            let steps = ways[here].map_or(0, |(_, steps)| steps + 1);
            for next in neighbours(here) {
                if ways[next].is_none() {
                    ways[next] = Some((here, steps));
                    pending.push_back(next);
                }
            }
        }

        let mut tiles: Vec<Option<Tile>> = vec![None; cells.len()];
        for (path, &exit) in exits.iter().enumerate() {
            let mut next = index(exit);
            while let Some((here, (before, along))) =
                next.filter(|&at| tiles[at].is_none()).and_then(|at| Some((at, ways[at]?)))
            {
                tiles[here] = Some(Tile { cell: cells[here], distance: 0, path, along });
                pending.push_back(here);
                next = Some(before);
            }
        }
        let on_paths = pending.len();
        while let Some(here) = pending.pop_front() {
            for next in neighbours(here) {
                if tiles[next].is_none() {
                    tiles[next] = tiles[here].map(|tile| Tile {
                        cell: cells[next],
                        distance: tile.distance + 1,
                        ..tile
                    });
                    pending.push_back(next);
                }
            }
        }
        let mut tiles: Vec<Tile> = tiles.into_iter().flatten().collect();
        tiles.sort_by_key(|tile| (tile.path, tile.along));
        Self { tiles, entrance, exits, connections, on_paths }
    }
}
