//! The gaps between successive objects along a room's paths, for any choice of its free tiles.

use super::Floor;
use crate::grid::Cell;

/// A set of a room's free tiles, by their positions in the order that a player passes them.
#[derive(Clone, Copy, Default)]
pub(super) struct Taken(u64);

impl Taken {
    pub const MOST: usize = u64::BITS as usize - 2;

    pub fn of(slots: impl Iterator<Item = usize>) -> Self {
        Self(slots.fold(0, |bits, slot| bits | 1 << slot))
    }
}

/// What lies on a tile.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stop {
    Nothing,
    Object,
    Free,
}

/// Straight lines, in tiles, run from the entrance through each path's objects to its exit.
pub(super) struct Chain {
    /// Its nodes are the first entrance, the free tiles and the last exit.
    nodes: usize,
    /// From each node to each later one, with the free tiles between them empty.
    legs: Vec<f32>,
}

fn apart(from: Cell, to: Cell) -> f32 {
    let (x, y, z) = (from.x - to.x, from.y - to.y, from.z - to.z);
    ((x * x + y * y + z * z) as f32).sqrt()
}

impl Chain {
    /// `stops` has an entry for each of the floor's tiles, of which at most [`Taken::MOST`] are free.
    pub fn new(floor: &Floor, stops: &[Stop]) -> Self {
        // For each node so far: the length of the line from it, and where that has got to.
        let mut lines = vec![(0.0, floor.entrance)];
        let nodes = stops.iter().filter(|&&stop| stop == Stop::Free).count() + 2;
        let mut legs = vec![0.0; nodes * nodes];
        let mut tiles = floor.tiles.iter().zip(stops).peekable();
        for (path, &exit) in floor.exits.iter().enumerate() {
            while let Some((tile, stop)) = tiles.next_if(|(tile, _)| tile.path == path) {
                let node = lines.len();
                for (from, (length, end)) in lines.iter_mut().enumerate() {
                    match stop {
                        Stop::Nothing => break,
                        Stop::Object => (*length, *end) = (*length + apart(*end, tile.cell), tile.cell),
                        Stop::Free => legs[from * nodes + node] = *length + apart(*end, tile.cell),
                    }
                }
                lines.extend((*stop == Stop::Free).then_some((0.0, tile.cell)));
            }
            for (length, end) in &mut lines {
                (*length, *end) = (*length + apart(*end, exit), floor.entrance);
            }
        }
        for (from, (length, _)) in lines.into_iter().enumerate() {
            legs[from * nodes + nodes - 1] = length;
        }
        Self { nodes, legs }
    }

    pub fn gaps(&self, Taken(taken): Taken) -> f32 {
        let (mut left, mut from, mut sum) = (taken << 1 | 1 << (self.nodes - 1), 0, 0.0);
        while left != 0 {
            let to = left.trailing_zeros() as usize;
            (left, from, sum) = (left & (left - 1), to, sum + self.legs[from * self.nodes + to]);
        }
        sum
    }

    /// Puts a tile in the set or takes it out, and returns what that adds to the gaps.
    #[inline(always)]
    pub fn set(&self, taken: &mut Taken, slot: usize, is_taken: bool) -> f32 {
        let (all, node) = (taken.0 << 1 | 1 | 1 << (self.nodes - 1), slot + 1);
        let before = (u64::BITS - 1 - (all & ((1 << node) - 1)).leading_zeros()) as usize;
        let after = node + 1 + (all >> (node + 1)).trailing_zeros() as usize;
        let leg = |from: usize, to: usize| self.legs[from * self.nodes + to];
        let change = i32::from(is_taken) - (taken.0 >> slot & 1) as i32;
        taken.0 = taken.0 & !(1 << slot) | u64::from(is_taken) << slot;
        change as f32 * (leg(before, node) + leg(node, after) - leg(before, after))
    }
}
