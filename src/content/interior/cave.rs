//! Carves a cave with a cellular automaton. Random rock is smoothed by counting each cell's neighbours, and
//! pockets that are cut off from the largest open area are then joined to it or filled in.

use serde::{Deserialize, Serialize};

use super::{InteriorGrid, InteriorParameter, roll_percent};
use crate::base::{
    grid::{Cell, CellBounds},
    seed::SeededRng,
};

/// The settings for carving a cave with a cellular automaton.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct CaveSettings {
    /// The percentage of cells that start as rock.
    rock: u32,
    /// A cell becomes rock if at least this many cells of its neighbourhood, itself included, are rock.
    threshold: u32,
    /// How many cells the square neighbourhood extends in each direction.
    radius: u32,
    /// How many rounds of smoothing are run.
    iterations: u32,
    pub pockets: CavePocketPolicy,
}

/// What becomes of open ground that is cut off from the largest open area of a cave.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum CavePocketPolicy {
    /// A tunnel is dug to each pocket.
    Join,
    /// Each pocket is filled with rock.
    Fill,
}

impl Default for CaveSettings {
    fn default() -> Self {
        Self { rock: 50, threshold: 5, radius: 1, iterations: 4, pockets: CavePocketPolicy::Join }
    }
}

impl CaveSettings {
    pub(super) fn parameters(&mut self) -> Vec<InteriorParameter<'_>> {
        vec![
            InteriorParameter::new("rock", &mut self.rock, 0..=100),
            InteriorParameter::new("threshold", &mut self.threshold, 1..=49),
            InteriorParameter::new("radius", &mut self.radius, 1..=3),
            InteriorParameter::new("iterations", &mut self.iterations, 0..=20),
        ]
    }

    pub(super) fn carve(&self, field: &mut InteriorGrid, random: &mut SeededRng) {
        for cell in field.bounds.cells() {
            field.set_open(cell, !roll_percent(random, self.rock));
        }
        for _ in 0..self.iterations {
            self.smooth(field);
        }
        self.remove_pockets(field);
    }

    /// Leaves one connected open area, by joining each smaller area to the largest or by filling it in.
    fn remove_pockets(&self, field: &mut InteriorGrid) {
        let nearest = |cells: &[Cell], to: Cell| {
            cells.iter().copied().min_by_key(|cell| cell.horizontal_distance(to)).unwrap_or(to)
        };

        let mut pockets = field.connected_areas().into_iter();
        let mut connected = pockets.next().unwrap_or_default();
        for pocket in pockets {
            match self.pockets {
                CavePocketPolicy::Fill => {
                    for cell in pocket {
                        field.set_open(cell, false);
                    }
                }
                CavePocketPolicy::Join => {
                    let start = nearest(&connected, pocket[pocket.len() / 2]);
                    field.dig_tunnel(start, nearest(&pocket, start));
                    connected.extend(pocket);
                }
            }
        }
    }

    /// Runs one round of the cellular automaton.
    pub(super) fn smooth(&self, field: &mut InteriorGrid) {
        let before = field.clone();
        for cell in before.bounds.cells() {
            let neighbourhood = CellBounds::around([cell]).widened(self.radius as i32);
            let rock_count = neighbourhood.cells().filter(|&other| !before.is_open(other)).count();
            field.set_open(cell, rock_count < self.threshold as usize);
        }
    }
}
