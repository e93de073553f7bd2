//! Runs consecutive seeds on every core, handing the results over in order.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;

use super::Failure;
use crate::{Error, Request, analysis::Sample, limits, order::Order};

/// About how many rooms each thread works through before results are handed over and freed.
const ROOMS_PER_ROUND: u64 = 8000;
/// The size assumed for a level whose size is not set.
const USUAL_ROOMS: u32 = 50;

/// The values that `--count` accepts.
pub(super) fn count_parser() -> clap::builder::RangedU64ValueParser {
    clap::value_parser!(u64).range(1..=limits::BATCH)
}

/// Calls `work` for `count` seeds from the request's on, and `take` with each result in seed order.
pub(super) fn run<T: Send>(
    request: &Request,
    count: u64,
    work: impl Fn(&Request) -> T + Sync,
    take: impl FnMut(T) -> Result<(), Failure>,
) -> Result<(), Failure> {
    run_in_rounds(request, count, ROOMS_PER_ROUND, work, take)
}

/// The same for work that takes seconds, whose results are wanted as they come.
#[cfg(feature = "game")]
pub(super) fn run_slow<T: Send>(
    request: &Request,
    count: u64,
    work: impl Fn(&Request) -> T + Sync,
    take: impl FnMut(T) -> Result<(), Failure>,
) -> Result<(), Failure> {
    run_in_rounds(request, count, ROOMS_PER_ROUND / 20, work, take)
}

fn run_in_rounds<T: Send>(
    request: &Request,
    count: u64,
    rooms_per_round: u64,
    work: impl Fn(&Request) -> T + Sync,
    mut take: impl FnMut(T) -> Result<(), Failure>,
) -> Result<(), Failure> {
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
    let full_round =
        threads * (rooms_per_round / u64::from(request.rooms.unwrap_or(0).max(USUAL_ROOMS))).max(1);
    // The first round is short, so that a mistake that fails every seed is reported at once.
    let mut round = 0..threads.min(count);
    while !round.is_empty() {
        let results = round.clone().into_par_iter().map(|offset| {
            let result = work(&Request { seed: request.seed.plus(offset), ..request.clone() });
            bar.inc(1);
            result
        });
        let results: Vec<T> = results.collect();
        bar.suspend(|| results.into_iter().try_for_each(&mut take))?;
        round = round.end..count.min(round.end + full_round);
    }
    Ok(())
}

/// Measures `count` seeds. It stops after one that shows bad input, which would fail the rest too.
pub(super) fn sample(order: &Order, request: &Request, count: u64) -> Vec<Sample> {
    let mut samples = Vec::new();
    let take = |sample: Sample| {
        let hopeless = matches!(sample.error(), Some(Error::BadInput(_)));
        samples.push(sample);
        if hopeless { Err(Failure::Judged) } else { Ok(()) }
    };
    // The last sample holds the reason for stopping.
    let _ = run(
        request,
        count,
        |request| Sample::take(&order.content, |observer| order.fill(request, observer)),
        take,
    );
    samples
}
