//! Sums the straight-line gaps between successive objects along a room's paths, for the tempo factor
//! `Closeness`.
//!
//! The gaps between all pairs of free tiles are computed once, so that filling or emptying a tile updates the
//! sum in constant time.

use super::RoomEntranceToExitPaths;
use crate::base::grid::Cell;

/// A bit set of the free tiles of a room that hold an object, numbered in the order that a player passes
/// them.
#[derive(Clone, Copy, Default)]
pub(super) struct OccupiedTileSet(u64);

impl OccupiedTileSet {
    /// The most free tiles that the set can hold. Two bits are kept for the entrance and the exit.
    pub const CAPACITY: usize = u64::BITS as usize - 2;

    pub fn from_slots(slots: impl Iterator<Item = usize>) -> Self {
        Self(slots.fold(0, |bits, slot| bits | 1 << slot))
    }
}

/// Whether a tile holds an object, for the purpose of measuring the gaps between objects.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PacingTileState {
    /// The tile is empty, and pacing may not fill it.
    Empty,
    /// The tile holds an object that pacing does not move.
    FixedObject,
    /// Pacing may fill the tile.
    Fillable,
}

/// The lengths, in tiles, of the straight lines that run from a room's entrance through each path's objects
/// to that path's exit, tabulated between every two free tiles.
pub(super) struct PacingObjectDistances {
    /// The number of nodes, which are the entrance, each free tile, and the last exit.
    node_count: usize,
    /// A square matrix of the length from each node to each later one, when the free tiles between them are
    /// empty.
    lengths: Vec<f32>,
}

fn distance(from: Cell, to: Cell) -> f32 {
    let x = from.x - to.x;
    let y = from.y - to.y;
    let z = from.z - to.z;
    ((x * x + y * y + z * z) as f32).sqrt()
}

impl PacingObjectDistances {
    /// Builds the table. `states` has an entry for each of the room's tiles, of which at most
    /// [`OccupiedTileSet::CAPACITY`] may be fillable.
    pub fn new(paths: &RoomEntranceToExitPaths, states: &[PacingTileState]) -> Self {
        let node_count = states.iter().filter(|&&state| state == PacingTileState::Fillable).count() + 2;
        let mut lengths: Vec<f32> = vec![0.0; node_count * node_count];

        // For each node so far: the length of the line that starts there, and the cell that the line has
        // reached.
        let mut lines: Vec<(f32, Cell)> = vec![(0.0, paths.entrance)];
        let mut tiles = paths.tiles.iter().zip(states).peekable();
        for (path, &exit) in paths.exits.iter().enumerate() {
            while let Some((tile, state)) = tiles.next_if(|(tile, _)| tile.path == path) {
                match state {
                    PacingTileState::Empty => {}
                    PacingTileState::FixedObject => {
                        for (length, end) in &mut lines {
                            *length += distance(*end, tile.cell);
                            *end = tile.cell;
                        }
                    }
                    PacingTileState::Fillable => {
                        let node = lines.len();
                        for (from, &(length, end)) in lines.iter().enumerate() {
                            lengths[from * node_count + node] = length + distance(end, tile.cell);
                        }
                        lines.push((0.0, tile.cell));
                    }
                }
            }

            // Every line runs on to this path's exit, and continues from the entrance for the next path.
            for (length, end) in &mut lines {
                *length += distance(*end, exit);
                *end = paths.entrance;
            }
        }

        for (from, (length, _)) in lines.into_iter().enumerate() {
            lengths[from * node_count + node_count - 1] = length;
        }
        Self { node_count, lengths }
    }

    /// The sum of the gaps, in tiles, when exactly these free tiles hold objects.
    pub fn total_gaps(&self, OccupiedTileSet(filled): OccupiedTileSet) -> f32 {
        // Bit `n` stands for node `n`. The walk starts at the entrance, node 0, and ends at the last exit.
        let mut remaining: u64 = filled << 1 | 1 << (self.node_count - 1);
        let mut from = 0;
        let mut sum = 0.0;
        while remaining != 0 {
            let to = remaining.trailing_zeros() as usize;
            sum += self.lengths[from * self.node_count + to];
            from = to;
            // This clears the lowest set bit.
            remaining &= remaining - 1;
        }
        sum
    }

    /// Adds a tile to the set or removes it, and returns the change in the sum of the gaps.
    #[inline(always)]
    pub fn set_filled(&self, filled: &mut OccupiedTileSet, slot: usize, is_filled: bool) -> f32 {
        // Find the occupied nodes on either side of this one. The entrance and the last exit always count.
        let occupied_nodes: u64 = filled.0 << 1 | 1 | 1 << (self.node_count - 1);
        let node = slot + 1;
        let before = (u64::BITS - 1 - (occupied_nodes & ((1 << node) - 1)).leading_zeros()) as usize;
        let after = node + 1 + (occupied_nodes >> (node + 1)).trailing_zeros() as usize;

        // The sign is 1 if the tile becomes filled, -1 if it becomes empty, and 0 if it stays as it is.
        let sign = i32::from(is_filled) - (filled.0 >> slot & 1) as i32;
        filled.0 = filled.0 & !(1 << slot) | u64::from(is_filled) << slot;

        let length = |from: usize, to: usize| self.lengths[from * self.node_count + to];
        sign as f32 * (length(before, node) + length(node, after) - length(before, after))
    }
}
