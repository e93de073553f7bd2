//! `undercroft prefill`, which fills the level service's store with levels in advance.

use std::ops::RangeInclusive;

use clap::Args;

use super::{CommandError, print_stderr};
use crate::{
    base::{limits, prose::format_count},
    service::{
        api::LevelRequest,
        server::{self, LevelStoreSettings, PrefillSummary},
    },
};

/// Stocks a service's store with levels, and prunes it to its cap
#[derive(Args)]
#[command(after_help = "Examples:
  undercroft prefill --main-path 2..10 --branch-depth 1..5 --each 10
  undercroft prefill --each 0 --max-levels 500")]
pub(super) struct PrefillCommand {
    /// The levels to have of each main path and branch depth. Only those that are missing are made
    #[arg(long, value_name = "N", default_value_t = 10)]
    each: u32,
    /// One main path, or a range with both ends [default: as they come]
    #[arg(long, value_name = "N|N..N", value_parser = |text: &str| parse_range(text, limits::MAIN_PATH_RANGE))]
    main_path: Option<RangeInclusive<u32>>,
    /// One branch depth, or a range with both ends [default: as they come]
    #[arg(long, value_name = "N|N..N", value_parser = |text: &str| parse_range(text, limits::BRANCH_DEPTH_RANGE))]
    branch_depth: Option<RangeInclusive<u32>>,
    /// A recipe of the content [default: default]
    #[arg(long, value_name = "NAME")]
    recipe: Option<String>,
    /// Curves of the content, or none [default: the recipe's]
    #[arg(long, value_name = "NAME")]
    pacing: Option<String>,
    /// The number of rooms, met to within 10%
    #[arg(long, value_name = "N")]
    rooms: Option<u32>,
    /// Storeys to stack the rooms on
    #[arg(long, value_name = "N")]
    storeys: Option<u32>,
    #[command(flatten)]
    store: LevelStoreSettings,
}

/// Parses `N` or `N..M`, where both ends are included and must lie within `allowed`.
fn parse_range(text: &str, allowed: RangeInclusive<u32>) -> Result<RangeInclusive<u32>, String> {
    let parse_end = |text: &str| text.trim().parse().ok().filter(|end| allowed.contains(end));
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let parsed = parse_end(first)
        .zip(parse_end(last))
        .map(|(first, last)| first..=last)
        .filter(|range| !range.is_empty());
    parsed.ok_or_else(|| format!("give a number or a range within {}..{}", allowed.start(), allowed.end()))
}

impl PrefillCommand {
    pub fn run(self) -> Result<(), CommandError> {
        let Self { each, main_path, branch_depth, recipe, pacing, rooms, storeys, store } = self;
        let values =
            |range: Option<RangeInclusive<u32>>| range.map_or(vec![None], |all| all.map(Some).collect());
        let base = LevelRequest { recipe, pacing, rooms, storeys, ..LevelRequest::default() };
        let depths = values(branch_depth);
        let pairs =
            values(main_path).into_iter().flat_map(|path| depths.iter().map(move |&depth| (path, depth)));
        let requests =
            pairs.map(|(main_path, branch_depth)| LevelRequest { main_path, branch_depth, ..base.clone() });

        let summary: PrefillSummary = server::prefill(&store, requests.collect(), each)?;
        for error in &summary.errors {
            print_stderr(format_args!("error: {error}"));
        }
        print_stderr(format_args!(
            "added {}; the store holds {}",
            format_count(summary.added as usize, "level"),
            summary.total_stored
        ));
        if summary.errors.is_empty() { Ok(()) } else { Err(CommandError::AlreadyReported) }
    }
}
