//! Reads the game's settings: player movement, enemies, items and the rules of a run.

pub(crate) mod enemies;
pub(crate) mod items;
mod movement;
mod pacing_objects;
mod registry;
pub(crate) mod run_rules;
#[cfg(test)]
mod tests;

use enemies::EnemyType;
use items::ItemCatalogue;
use run_rules::RunRules;

use super::files::{ContentFileKind, ContentFiles};
use crate::base::parsing::Problems;
pub(crate) use movement::MovementSettings;
pub(crate) use pacing_objects::PacingObjectStats;
pub(crate) use registry::{DefinitionId, DefinitionRegistry};

/// The gameplay settings from the content files: player movement, enemy types, items and the rules of a run.
#[derive(Debug)]
pub(crate) struct GameContent {
    pub movement: MovementSettings,
    pub enemies: DefinitionRegistry<EnemyType>,
    pub items: ItemCatalogue,
    pub rules: RunRules,
}

impl GameContent {
    /// Parses the game's content files. Returns `None` only after adding an error to `problems`.
    pub(super) fn parse(files: &ContentFiles, problems: &mut Problems) -> Option<Self> {
        let tuning = files
            .sources_of(ContentFileKind::Movement)
            .filter_map(|source| problems.ok_or_record(MovementSettings::parse(source)))
            .last();
        let items = ItemCatalogue::parse(files.sources_of(ContentFileKind::Items), problems);
        let enemies = enemies::parse(files.sources_of(ContentFileKind::Enemies), &items, problems);
        let rules = files
            .sources_of(ContentFileKind::Run)
            .filter_map(|source| problems.ok_or_record(RunRules::parse(source, &enemies, &items)))
            .last();
        Some(Self { movement: tuning?, enemies, items, rules: rules? })
    }
}
