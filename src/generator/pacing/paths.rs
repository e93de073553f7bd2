//! Finds the player's paths through a room, and each tile's distance from those paths.

use std::collections::VecDeque;

use crate::{Room, base::grid::Cell, level::step_neighbours};

/// A walkable tile of a room, with its position relative to the player's paths.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PacingTile {
    pub cell: Cell,
    /// The steps from this tile to the nearest tile of a path, which is D in the pacing formulas.
    pub distance: u32,
    /// The index of the nearest path. A tile that several paths share belongs to the first.
    pub path: usize,
    /// The steps from the entrance to the nearest tile of that path.
    steps_along_path: u32,
}

/// The shortest paths from a room's entrance to each of its exits, and where each tile lies relative to them.
#[derive(Debug)]
pub(crate) struct RoomEntranceToExitPaths {
    /// The walkable tiles, path by path, in the order that a player passes them.
    pub tiles: Vec<PacingTile>,
    pub entrance: Cell,
    /// The last cell of each path.
    pub exits: Vec<Cell>,
    /// The number of the room's passages, which is nC in the pacing formulas.
    pub connections: usize,
    /// The number of tiles that lie on a path, which is nU in the pacing formulas.
    pub tiles_on_paths: usize,
}

impl RoomEntranceToExitPaths {
    /// Finds the paths by breadth-first search. The entrance and the exits must be floor cells of the room,
    /// and the floor must be connected.
    pub fn new(room: &Room, entrance: Cell, exits: Vec<Cell>, connections: usize) -> Self {
        let mut cells = room.floor.clone();
        cells.sort_unstable();
        let index = |cell: Cell| cells.binary_search(&cell).ok();
        let neighbours =
            |tile_index: usize| step_neighbours(cells[tile_index], &room.stairs).filter_map(index);

        // For each tile: the previous tile on the shortest path from the entrance, and the steps from the
        // entrance.
        let mut from_entrance: Vec<Option<(usize, u32)>> = vec![None; cells.len()];
        let mut pending: VecDeque<usize> = VecDeque::new();
        if let Some(first) = index(entrance) {
            from_entrance[first] = Some((first, 0));
            pending.push_back(first);
        }
        while let Some(here) = pending.pop_front() {
            let steps = from_entrance[here].map_or(0, |(_, steps)| steps + 1);
            for next in neighbours(here) {
                if from_entrance[next].is_none() {
                    from_entrance[next] = Some((here, steps));
                    pending.push_back(next);
                }
            }
        }

        // Trace each path back from its exit, until it joins an earlier path or reaches the entrance.
        let mut tiles: Vec<Option<PacingTile>> = vec![None; cells.len()];
        for (path, &exit) in exits.iter().enumerate() {
            let mut next = index(exit);
            while let Some(here) = next
                && tiles[here].is_none()
                && let Some((before, steps_along_path)) = from_entrance[here]
            {
                tiles[here] = Some(PacingTile { cell: cells[here], distance: 0, path, steps_along_path });
                pending.push_back(here);
                next = Some(before);
            }
        }
        let tiles_on_paths = pending.len();

        // Flood outward from the paths, so that every other tile learns its nearest path and its distance.
        while let Some(here) = pending.pop_front() {
            for next in neighbours(here) {
                if tiles[next].is_none() {
                    tiles[next] = tiles[here].map(|tile| PacingTile {
                        cell: cells[next],
                        distance: tile.distance + 1,
                        ..tile
                    });
                    pending.push_back(next);
                }
            }
        }

        let mut tiles: Vec<PacingTile> = tiles.into_iter().flatten().collect();
        tiles.sort_by_key(|tile| (tile.path, tile.steps_along_path));
        Self { tiles, entrance, exits, connections, tiles_on_paths }
    }
}
