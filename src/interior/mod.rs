//! Procedural interiors: each carves open ground out of a rectangle of rock, in one connected piece.

mod bsp;
mod cave;
mod digger;
mod field;
#[cfg(test)]
mod tests;

pub(crate) use bsp::Bsp;
pub(crate) use cave::{Cave, Pockets};
pub(crate) use digger::Digger;
pub(crate) use field::Field;
use serde::{Deserialize, Serialize};

use crate::{limits, seed::Random};

/// A method, and the size of the ground that it works on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Interior {
    /// Cells from west to east, and from north to south.
    pub size: [u32; 2],
    pub method: Method,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Method {
    Bsp(Bsp),
    Digger(Digger),
    Cave(Cave),
}

/// A whole number that a designer can set.
pub(crate) struct Parameter<'a> {
    pub name: &'static str,
    pub value: &'a mut u32,
    pub range: std::ops::RangeInclusive<u32>,
}

impl<'a> Parameter<'a> {
    fn new(name: &'static str, value: &'a mut u32, range: std::ops::RangeInclusive<u32>) -> Self {
        Self { name, value, range }
    }
}

impl Interior {
    /// Every number, with the range that it must be in.
    pub fn parameters(&mut self) -> Vec<Parameter<'_>> {
        let sides = ["width", "depth"].into_iter().zip(&mut self.size);
        let sides = sides.map(|(name, side)| Parameter::new(name, side, 5..=limits::TEMPLATE_SIDE as u32));
        let own = match &mut self.method {
            Method::Bsp(bsp) => bsp.parameters(),
            Method::Digger(digger) => digger.parameters(),
            Method::Cave(cave) => cave.parameters(),
        };
        sides.chain(own).collect()
    }

    /// Names the first number that is out of range.
    pub fn check(&self) -> Result<(), String> {
        match self
            .clone()
            .parameters()
            .into_iter()
            .find(|parameter| !parameter.range.contains(parameter.value))
        {
            Some(Parameter { name, value, range }) => Err(format!(
                "`{name}` cannot be {value}: the limits are {} to {}",
                range.start(),
                range.end()
            )),
            None => Ok(()),
        }
    }

    pub fn carve(&self, random: &mut Random) -> Field {
        let mut field = Field::rock(self.size.map(|side| side as i32));
        match &self.method {
            Method::Bsp(bsp) => bsp.carve(&mut field, random),
            Method::Digger(digger) => digger.carve(&mut field, random),
            Method::Cave(cave) => cave.carve(&mut field, random),
        }
        if field.open_cells().nth(1).is_none() {
            field.dig_box(crate::grid::Bounds::around([field.middle()]).widened(1));
        }
        field
    }
}

/// Whether something with this chance in a hundred happens.
fn chance(random: &mut Random, percent: u32) -> bool {
    (crate::seed::pick(random, 100) as u32) < percent
}

/// A number from `least` to `most`; `least` if the range is empty.
fn between(random: &mut Random, least: i32, most: i32) -> i32 {
    least + crate::seed::pick(random, (most - least).max(0) as usize + 1) as i32
}
