//! What the game is tuned by: movement, enemies, items and the rules of a run.

pub(crate) mod enemies;
pub(crate) mod items;
mod objects;
mod roster;
pub(crate) mod run;
#[cfg(test)]
mod tests;
mod tuning;

use enemies::Breed;
use items::Items;
pub(crate) use objects::Object;
pub(crate) use roster::{Id, Roster};
use run::Rules;
pub(crate) use tuning::Tuning;

use super::files::{Files, Part};
use crate::input::Problems;

#[derive(Debug)]
pub(crate) struct Game {
    pub tuning: Tuning,
    pub enemies: Roster<Breed>,
    pub items: Items,
    pub rules: Rules,
}

impl Game {
    /// `None` only after a problem has been added.
    pub(super) fn parse(files: &Files, problems: &mut Problems) -> Option<Self> {
        let tuning = files.of(Part::Tuning).filter_map(|source| problems.keep(Tuning::parse(source))).last();
        let items = Items::parse(files.of(Part::Items), problems);
        let enemies = enemies::parse(files.of(Part::Enemies), &items, problems);
        let rules = (files.of(Part::Run))
            .filter_map(|source| problems.keep(Rules::parse(source, &enemies, &items)))
            .last();
        Some(Self { tuning: tuning?, enemies, items, rules: rules? })
    }
}
