//! `undercroft stats`.

use clap::Args;

use super::{
    Failure, batch,
    failure::{print, print_json},
    level_args::LevelArgs,
};
use crate::{Error, analysis};

/// Reports what a recipe produces over many seeds
#[derive(Args)]
#[command(after_help = "Example:\n  undercroft stats --seed 1 --count 1000 --storeys 3")]
pub(super) struct Stats {
    /// Seeds to try, from the seed upward
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = batch::count_parser())]
    count: u64,
    /// Prints one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    level: LevelArgs,
}

impl Stats {
    pub fn run(self) -> Result<(), Failure> {
        let order = self.level.order()?;
        let samples = batch::sample(&order, &self.level.request(), self.count);
        let error = samples.iter().rev().find_map(|sample| sample.error()).cloned();
        if !matches!(error, Some(Error::BadInput(_))) {
            let stats = analysis::Stats::of(&samples, order.recipe());
            if self.json { print_json(&stats) } else { print(&stats) }?;
        }
        error.map_or(Ok(()), |error| Err(error.into()))
    }
}
