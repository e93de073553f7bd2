//! `undercroft stats`, which generates many levels and prints statistics about them.

use clap::Args;

use super::{
    CommandError, batch,
    level_args::LevelArgs,
    output::{print_json, print_stdout},
};
use crate::{Error, generator::analysis};

/// Reports what a recipe produces over many seeds
#[derive(Args)]
#[command(after_help = "Example:\n  undercroft stats --seed 1 --count 1000 --storeys 3")]
pub(super) struct StatsCommand {
    /// Seeds to try, from the seed upward
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = batch::count_parser())]
    count: u64,
    /// Prints one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    level: LevelArgs,
}

impl StatsCommand {
    pub fn run(self) -> Result<(), CommandError> {
        let source = self.level.load_source()?;
        let samples = batch::sample_seeds(&source, &self.level.request(), self.count);
        let error = samples.iter().rev().find_map(|sample| sample.error()).cloned();
        if !matches!(error, Some(Error::BadInput(_))) {
            let stats = analysis::GenerationStats::from_samples(&samples, source.recipe());
            if self.json {
                print_json(&stats)?;
            } else {
                print_stdout(&stats)?;
            }
        }
        error.map_or(Ok(()), |error| Err(error.into()))
    }
}
