//! A cave from a cellular automaton: random rock, smoothed by counting neighbours.

use serde::{Deserialize, Serialize};

use super::{Field, Parameter, chance};
use crate::{
    grid::{Bounds, Cell},
    seed::Random,
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Cave {
    /// The percentage of cells that start as rock.
    rock: u32,
    /// A cell becomes rock if at least this many in its neighbourhood, itself included, are rock.
    threshold: u32,
    radius: u32,
    iterations: u32,
    pub pockets: Pockets,
}

/// What becomes of open ground that is cut off from the largest piece.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Pockets {
    Join,
    Fill,
}

impl Default for Cave {
    fn default() -> Self {
        Self { rock: 50, threshold: 5, radius: 1, iterations: 4, pockets: Pockets::Join }
    }
}

impl Cave {
    pub(super) fn parameters(&mut self) -> Vec<Parameter<'_>> {
        vec![
            Parameter::new("rock", &mut self.rock, 0..=100),
            Parameter::new("threshold", &mut self.threshold, 1..=49),
            Parameter::new("radius", &mut self.radius, 1..=3),
            Parameter::new("iterations", &mut self.iterations, 0..=20),
        ]
    }

    pub(super) fn carve(&self, field: &mut Field, random: &mut Random) {
        field.bounds.cells().for_each(|cell| field.set(cell, !chance(random, self.rock)));
        (0..self.iterations).for_each(|_| self.smooth(field));
        let mut pockets = field.pockets().into_iter();
        let mut joined = pockets.next().unwrap_or_default();
        for pocket in pockets {
            if self.pockets == Pockets::Fill {
                pocket.iter().for_each(|&cell| field.set(cell, false));
                continue;
            }
            let nearest = |cells: &[Cell], to: Cell| {
                cells.iter().copied().min_by_key(|cell| cell.plan_distance(to)).unwrap_or(to)
            };
            let shore = nearest(&joined, pocket[pocket.len() / 2]);
            field.dig_tunnel(shore, nearest(&pocket, shore));
            joined.extend(pocket);
        }
    }

    pub(super) fn smooth(&self, field: &mut Field) {
        let before = field.clone();
        for cell in before.bounds.cells() {
            let around = Bounds::around([cell]).widened(self.radius as i32);
            field.set(
                cell,
                around.cells().filter(|&other| !before.is_open(other)).count() < self.threshold as usize,
            );
        }
    }
}
