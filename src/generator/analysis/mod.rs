//! Statistics on the levels that a recipe generates over many seeds, and checks for mistakes in a recipe.

mod correlation;
mod lint;
mod sample;
mod stats;

pub(crate) use correlation::rank_correlation;
pub(crate) use lint::{LintFinding, LintSeverity, lint_recipe};
pub(crate) use sample::SeedGenerationRecord;
pub(crate) use stats::{GenerationRetryStats, GenerationStats};
