//! Procedural interiors, which carve one connected piece of open ground out of a rectangle of rock. The
//! algorithms are binary space partitioning, agent-based digging and a cellular automaton.

mod bsp;
mod cave;
mod digger;
mod floor_grid;
#[cfg(test)]
mod tests;

pub(crate) use bsp::BspSettings;
#[cfg(any(feature = "game", test))]
pub(crate) use cave::CavePocketPolicy;
pub(crate) use cave::CaveSettings;
pub(crate) use digger::DiggerSettings;
pub(crate) use floor_grid::InteriorGrid;
use serde::{Deserialize, Serialize};

use crate::base::{
    grid::CellBounds,
    limits,
    seed::{SeededRng, random_index},
};

/// The settings for carving a room or a whole map: an algorithm, and the size of the grid that it works on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProceduralInterior {
    /// The number of cells from west to east, and from north to south.
    pub size: [u32; 2],
    pub method: InteriorAlgorithm,
}

/// The algorithm that carves a procedural interior, with its settings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum InteriorAlgorithm {
    Bsp(BspSettings),
    Digger(DiggerSettings),
    Cave(CaveSettings),
}

/// One whole-number setting of a procedural interior, borrowed so that it can be checked or edited.
pub(crate) struct InteriorParameter<'a> {
    pub name: &'static str,
    pub value: &'a mut u32,
    pub range: std::ops::RangeInclusive<u32>,
}

impl<'a> InteriorParameter<'a> {
    fn new(name: &'static str, value: &'a mut u32, range: std::ops::RangeInclusive<u32>) -> Self {
        Self { name, value, range }
    }
}

impl ProceduralInterior {
    /// Every numeric setting of the interior, each with the range that it must be in.
    pub fn parameters(&mut self) -> Vec<InteriorParameter<'_>> {
        let sides = ["width", "depth"].into_iter().zip(&mut self.size);
        let sides = sides.map(|(name, side)| {
            InteriorParameter::new(name, side, 5..=limits::MAX_TEMPLATE_SIDE_CELLS as u32)
        });
        let of_algorithm = match &mut self.method {
            InteriorAlgorithm::Bsp(bsp) => bsp.parameters(),
            InteriorAlgorithm::Digger(digger) => digger.parameters(),
            InteriorAlgorithm::Cave(cave) => cave.parameters(),
        };
        sides.chain(of_algorithm).collect()
    }

    /// Checks every setting, and returns a message about the first that is out of range.
    pub fn check(&self) -> Result<(), String> {
        let mut copy = self.clone();
        for InteriorParameter { name, value, range } in copy.parameters() {
            if !range.contains(&*value) {
                return Err(format!(
                    "`{name}` cannot be {value}: the limits are {} to {}",
                    range.start(),
                    range.end()
                ));
            }
        }
        Ok(())
    }

    /// Runs the algorithm on solid rock, and returns the carved grid.
    pub fn carve(&self, random: &mut SeededRng) -> InteriorGrid {
        let mut field = InteriorGrid::solid_rock(self.size.map(|side| side as i32));
        match &self.method {
            InteriorAlgorithm::Bsp(bsp) => bsp.carve(&mut field, random),
            InteriorAlgorithm::Digger(digger) => digger.carve(&mut field, random),
            InteriorAlgorithm::Cave(cave) => cave.carve(&mut field, random),
        }

        // Extreme settings can leave fewer than two open cells, so a small chamber is dug in the middle.
        if field.open_cells().nth(1).is_none() {
            field.dig_box(CellBounds::around([field.middle()]).widened(1));
        }
        field
    }
}

/// Returns `true` with a probability of `percent` in a hundred.
fn roll_percent(random: &mut SeededRng, percent: u32) -> bool {
    (random_index(random, 100) as u32) < percent
}

/// A random number from `min` to `max` inclusive, or `min` if that range is empty.
fn random_between(random: &mut SeededRng, min: i32, max: i32) -> i32 {
    min + random_index(random, (max - min).max(0) as usize + 1) as i32
}
