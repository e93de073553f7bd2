//! `assets/stock.ron`: the markers that the generator adds to every level.

use serde::Deserialize;

use super::Kinds;
use crate::{
    input::{Format, Problems, Source, Text, whole},
    names::{Kind, MarkerKind},
};

/// More lines would only slow generation: a room has few cells to give.
const MOST_LINES: usize = 200;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StockFile {
    #[serde(default, rename = "format")]
    _format: Format,
    stock: Vec<Written>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    marker: Text,
    rooms: Share,
    #[serde(default)]
    count: Option<(u8, u8)>,
    #[serde(default)]
    along: Option<(u8, u8)>,
    #[serde(default)]
    cells_each: usize,
    #[serde(default)]
    kinds: Vec<Text>,
}

/// How many of the rooms that could have a marker get it.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) enum Share {
    Percent(#[serde(deserialize_with = "whole::<0, 100, _>")] u32),
    Count(u32),
}

/// One line of the file.
#[derive(Debug)]
pub(crate) struct Stock {
    pub marker: MarkerKind,
    pub rooms: Share,
    /// The fewest and the most in one room.
    pub count: [usize; 2],
    /// A stretch of the rooms in percent, nearest the start first.
    pub along: [usize; 2],
    /// The cells of floor that a room must have for each.
    pub cells_each: usize,
    /// If any, only rooms of these kinds get it.
    pub kinds: Vec<Kind>,
}

pub(super) fn parse(source: &Source, kinds: &Kinds) -> Result<Vec<Stock>, Problems> {
    let file: StockFile = source.ron()?;
    if file.stock.len() > MOST_LINES {
        return Err(source
            .problem(format!("there are more lines of stock than the limit of {MOST_LINES}"))
            .into());
    }
    let mut problems = Problems::default();
    let mut stock = Vec::new();
    for line in &file.stock {
        let mut range = |field: &str, (low, high): (u8, u8), most: u8| {
            if low > high || high > most {
                let problem =
                    source.problem_with(&line.marker, format!("`{field}` cannot be ({low}, {high})"));
                problems.push(problem.hint(format!("put the smaller number first, and keep both to {most}")));
            }
            [low, high].map(usize::from)
        };
        stock.push(Stock {
            marker: line.marker.folded(),
            rooms: line.rooms,
            count: range("count", line.count.unwrap_or((1, 1)), 50),
            along: range("along", line.along.unwrap_or((0, 100)), 100),
            cells_each: line.cells_each.max(1),
            kinds: line.kinds.iter().filter_map(|kind| problems.keep(kinds.resolve(source, kind))).collect(),
        });
    }
    problems.or(stock)
}
