//! `undercroft prefill`.

use std::ops::RangeInclusive;

use clap::Args;

use super::{Failure, note};
use crate::{
    limits,
    names::counted,
    remote::api::Wish,
    service::{self, Stocktake, StoreSettings},
};

/// Stocks a service's store with levels, and prunes it to its cap
#[derive(Args)]
#[command(after_help = "Examples:
  undercroft prefill --main-path 2..10 --branch-depth 1..5 --each 10
  undercroft prefill --each 0 --max-levels 500")]
pub(super) struct Prefill {
    /// The levels to have of each main path and branch depth. Only those that are missing are made
    #[arg(long, value_name = "N", default_value_t = 10)]
    each: u32,
    /// One main path, or a range with both ends [default: as they come]
    #[arg(long, value_name = "N|N..N", value_parser = |text: &str| range(text, limits::MAIN_PATH))]
    main_path: Option<RangeInclusive<u32>>,
    /// One branch depth, or a range with both ends [default: as they come]
    #[arg(long, value_name = "N|N..N", value_parser = |text: &str| range(text, limits::BRANCH_DEPTH))]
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
    store: StoreSettings,
}

fn range(text: &str, limits: RangeInclusive<u32>) -> Result<RangeInclusive<u32>, String> {
    let end = |text: &str| text.trim().parse().ok().filter(|end| limits.contains(end));
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let range = end(first).zip(end(last)).map(|(first, last)| first..=last).filter(|range| !range.is_empty());
    range.ok_or_else(|| format!("give a number or a range within {}..{}", limits.start(), limits.end()))
}

impl Prefill {
    pub fn run(self) -> Result<(), Failure> {
        let Self { each, main_path, branch_depth, recipe, pacing, rooms, storeys, store } = self;
        let values =
            |range: Option<RangeInclusive<u32>>| range.map_or(vec![None], |all| all.map(Some).collect());
        let (base, depths) =
            (Wish { recipe, pacing, rooms, storeys, ..Wish::default() }, values(branch_depth));
        let pairs =
            values(main_path).into_iter().flat_map(|path| depths.iter().map(move |&depth| (path, depth)));
        let wishes = pairs.map(|(main_path, branch_depth)| Wish { main_path, branch_depth, ..base.clone() });
        let Stocktake { added, held, shortfalls } = service::prefill(&store, wishes.collect(), each)?;
        shortfalls.iter().for_each(|shortfall| note(format_args!("error: {shortfall}")));
        note(format_args!("added {}; the store holds {held}", counted(added as usize, "level")));
        if shortfalls.is_empty() { Ok(()) } else { Err(Failure::Judged) }
    }
}
