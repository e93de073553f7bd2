//! Reads `assets/stock.ron`, which lists the markers for enemies and items that are added to every level.

use serde::Deserialize;

use super::RoomKinds;
use crate::base::{
    ids::{Kind, MarkerKind},
    parsing::{FormatVersion, Problems, SourceFile, SpannedText, whole},
};

/// The most entries that the stock file may have. More would only slow generation, since a room has few free
/// cells.
const MAX_STOCK_RULES: usize = 200;

/// The top level of `assets/stock.ron`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SpawnMarkerRulesFile {
    #[serde(default, rename = "format")]
    _format: FormatVersion,
    stock: Vec<SpawnMarkerRuleSpec>,
}

/// A [`MarkerPlacementRule`] as written in the file, before it has been checked.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SpawnMarkerRuleSpec {
    marker: SpannedText,
    rooms: MarkerRoomQuota,
    #[serde(default)]
    count: Option<(u8, u8)>,
    #[serde(default)]
    along: Option<(u8, u8)>,
    #[serde(default)]
    cells_each: usize,
    #[serde(default)]
    kinds: Vec<SpannedText>,
}

/// How many of the eligible rooms get a stock rule's marker, as a percentage or as a number.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) enum MarkerRoomQuota {
    Percent(#[serde(deserialize_with = "whole::<0, 100, _>")] u32),
    Count(u32),
}

/// One entry of `assets/stock.ron`: a marker, and which rooms of every level get how many of it.
#[derive(Debug)]
pub(crate) struct MarkerPlacementRule {
    pub marker: MarkerKind,
    pub rooms: MarkerRoomQuota,
    /// The minimum and maximum number of markers in one room.
    pub count_per_room: [usize; 2],
    /// The range of eligible rooms, in percent of all rooms when they are ordered by distance from the start.
    pub progress_percent: [usize; 2],
    /// The number of floor cells that a room must have for each marker.
    pub cells_per_marker: usize,
    /// The kinds of room that get the marker; empty for every kind.
    pub kinds: Vec<Kind>,
}

pub(super) fn parse(source: &SourceFile, kinds: &RoomKinds) -> Result<Vec<MarkerPlacementRule>, Problems> {
    let file: SpawnMarkerRulesFile = source.parse_ron()?;
    if file.stock.len() > MAX_STOCK_RULES {
        let message = format!("there are more lines of stock than the limit of {MAX_STOCK_RULES}");
        return Err(source.diagnostic(message).into());
    }

    let mut problems = Problems::default();
    let mut stock = Vec::new();
    for line in &file.stock {
        let mut checked_range = |field: &str, (low, high): (u8, u8), max: u8| {
            if low > high || high > max {
                let problem =
                    source.diagnostic_for(&line.marker, format!("`{field}` cannot be ({low}, {high})"));
                problems
                    .push(problem.with_hint(format!("put the smaller number first, and keep both to {max}")));
            }
            [low, high].map(usize::from)
        };
        stock.push(MarkerPlacementRule {
            marker: line.marker.to_name(),
            rooms: line.rooms,
            count_per_room: checked_range("count", line.count.unwrap_or((1, 1)), 50),
            progress_percent: checked_range("along", line.along.unwrap_or((0, 100)), 100),
            cells_per_marker: line.cells_each.max(1),
            kinds: line
                .kinds
                .iter()
                .filter_map(|kind| problems.ok_or_record(kinds.resolve(source, kind)))
                .collect(),
        });
    }
    problems.into_result(stock)
}
