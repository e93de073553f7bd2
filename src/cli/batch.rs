//! Runs work for consecutive seeds on all cores, and passes the results on in order of seed.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;

use super::CommandError;
use crate::{
    Error, Request,
    base::limits,
    generator::{analysis::SeedGenerationRecord, level_source::LoadedLevelSource},
};

/// Roughly how many rooms each thread generates in one round. Results are passed on and freed after every
/// round, which limits the memory used.
const ROOMS_PER_ROUND: u64 = 8000;
/// The number of rooms that a level is assumed to have, at least, when the size of a round is chosen.
const ASSUMED_ROOMS: u32 = 50;

/// Returns the clap parser for `--count`, which accepts from 1 to the largest batch size.
pub(super) fn count_parser() -> clap::builder::RangedU64ValueParser {
    clap::value_parser!(u64).range(1..=limits::MAX_BATCH_LEVELS)
}

/// Calls `work` in parallel for `count` consecutive seeds, starting at the request's seed. Calls `on_result`
/// with each result in order of seed, and stops if that fails.
pub(super) fn for_each_seed<T: Send>(
    request: &Request,
    count: u64,
    work: impl Fn(&Request) -> T + Sync,
    on_result: impl FnMut(T) -> Result<(), CommandError>,
) -> Result<(), CommandError> {
    run_in_rounds(request, count, ROOMS_PER_ROUND, work, on_result)
}

/// Like [`for_each_seed`], but for work that takes seconds for each seed. Its rounds are shorter, so that
/// results appear as they are finished.
#[cfg(feature = "game")]
pub(super) fn for_each_seed_slow<T: Send>(
    request: &Request,
    count: u64,
    work: impl Fn(&Request) -> T + Sync,
    on_result: impl FnMut(T) -> Result<(), CommandError>,
) -> Result<(), CommandError> {
    run_in_rounds(request, count, ROOMS_PER_ROUND / 20, work, on_result)
}

fn run_in_rounds<T: Send>(
    request: &Request,
    count: u64,
    rooms_per_round: u64,
    work: impl Fn(&Request) -> T + Sync,
    mut on_result: impl FnMut(T) -> Result<(), CommandError>,
) -> Result<(), CommandError> {
    // The bar hides itself when standard error is not a terminal.
    let bar = if count > 1 {
        ProgressBar::new(count).with_finish(ProgressFinish::AndClear)
    } else {
        ProgressBar::hidden()
    };
    bar.set_style(
        ProgressStyle::with_template("{wide_bar} {pos}/{len} seeds, {eta} left").unwrap_or(bar.style()),
    );

    let threads = rayon::current_num_threads() as u64;
    let rooms_per_level = u64::from(request.rooms.unwrap_or(0).max(ASSUMED_ROOMS));
    let seeds_per_round = threads * (rooms_per_round / rooms_per_level).max(1);

    // The first round is short, so that a mistake that fails every seed is reported at once.
    let mut round = 0..threads.min(count);
    while !round.is_empty() {
        let results = round.clone().into_par_iter().map(|offset| {
            let result = work(&Request { seed: request.seed.plus(offset), ..request.clone() });
            bar.inc(1);
            result
        });
        let results: Vec<T> = results.collect();
        bar.suspend(|| -> Result<(), CommandError> {
            for result in results {
                on_result(result)?;
            }
            Ok(())
        })?;
        round = round.end..count.min(round.end + seeds_per_round);
    }
    Ok(())
}

/// Generates and measures the levels of `count` seeds. Stops early at an error in the input, which would make
/// every other seed fail too.
pub(super) fn sample_seeds(
    source: &LoadedLevelSource,
    request: &Request,
    count: u64,
) -> Vec<SeedGenerationRecord> {
    let mut samples = Vec::new();
    let on_result = |sample: SeedGenerationRecord| {
        let is_bad_input = matches!(sample.error(), Some(Error::BadInput(_)));
        samples.push(sample);
        if is_bad_input { Err(CommandError::AlreadyReported) } else { Ok(()) }
    };
    // The error is ignored, because the last sample already holds the reason for stopping.
    let _ = for_each_seed(
        request,
        count,
        |request| {
            SeedGenerationRecord::record(&source.content, |observer| source.generate(request, observer))
        },
        on_result,
    );
    samples
}
