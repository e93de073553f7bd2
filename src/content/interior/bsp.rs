//! Carves an interior by binary space partitioning (BSP). The grid is split at random down to a minimum size,
//! each leaf gets a chamber, and a tunnel joins the two halves of every split, so all chambers are connected.

use serde::{Deserialize, Serialize};

use super::{InteriorGrid, InteriorParameter, random_between, roll_percent};
use crate::base::{
    grid::{Cell, CellBounds},
    seed::SeededRng,
};

/// The settings for carving an interior by binary space partitioning.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct BspSettings {
    /// The minimum width, in cells, of each half of a split.
    min_leaf: u32,
    /// The minimum width of a chamber, in cells. A chamber in a narrower leaf is as wide as the leaf.
    min_chamber: u32,
}

impl Default for BspSettings {
    fn default() -> Self {
        Self { min_leaf: 4, min_chamber: 3 }
    }
}

impl BspSettings {
    pub(super) fn parameters(&mut self) -> Vec<InteriorParameter<'_>> {
        vec![
            InteriorParameter::new("min_leaf", &mut self.min_leaf, 1..=32),
            InteriorParameter::new("min_chamber", &mut self.min_chamber, 1..=32),
        ]
    }

    pub(super) fn carve(&self, field: &mut InteriorGrid, random: &mut SeededRng) {
        self.carve_part(field, field.bounds, random);
    }

    /// Carves one part of the grid recursively, and returns the middle of each chamber in that part.
    fn carve_part(&self, field: &mut InteriorGrid, part: CellBounds, random: &mut SeededRng) -> Vec<Cell> {
        let Some([first_half, second_half]) = self.split(part, random) else {
            let chamber = self.random_chamber(part, random);
            field.dig_box(chamber);
            return vec![chamber.middle()];
        };
        let first = self.carve_part(field, first_half, random);
        let second = self.carve_part(field, second_half, random);

        // The tunnel joins the two nearest chambers on opposite sides of the split.
        let pairs = first.iter().flat_map(|&a| second.iter().map(move |&b| [a, b]));
        if let Some([from, to]) = pairs.min_by_key(|[a, b]| a.horizontal_distance(*b)) {
            field.dig_tunnel(from, to);
        }
        [first, second].concat()
    }

    /// A chamber of random size at a random position inside a leaf.
    fn random_chamber(&self, leaf: CellBounds, random: &mut SeededRng) -> CellBounds {
        let mut random_span = |low: i32, high: i32| {
            let available = high - low + 1;
            let length = random_between(random, (self.min_chamber as i32).min(available), available);
            let start = random_between(random, low, high + 1 - length);
            [start, start + length - 1]
        };
        let [west, east] = random_span(leaf.min.x, leaf.max.x);
        let [north, south] = random_span(leaf.min.z, leaf.max.z);
        CellBounds::around([Cell::new(west, 0, north), Cell::new(east, 0, south)])
    }

    /// Splits a part at random into two halves with a line of rock between them; `None` if it is too small.
    fn split(&self, part: CellBounds, random: &mut SeededRng) -> Option<[CellBounds; 2]> {
        let CellBounds { min, max } = part;
        let min_leaf = self.min_leaf as i32;
        let can_split_x = part.size().x > 2 * min_leaf;
        let can_split_z = part.size().z > 2 * min_leaf;

        if can_split_x && (!can_split_z || roll_percent(random, 50)) {
            let x = random_between(random, min.x + min_leaf, max.x - min_leaf);
            Some([
                CellBounds { min, max: Cell { x: x - 1, ..max } },
                CellBounds { min: Cell { x: x + 1, ..min }, max },
            ])
        } else if can_split_z {
            let z = random_between(random, min.z + min_leaf, max.z - min_leaf);
            Some([
                CellBounds { min, max: Cell { z: z - 1, ..max } },
                CellBounds { min: Cell { z: z + 1, ..min }, max },
            ])
        } else {
            None
        }
    }
}
