//! `scores.ron`: the best expeditions.

use serde::{Deserialize, Serialize};

use crate::input::Format;

const KEPT: usize = 10;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(in crate::app) struct Scores {
    format: Format,
    /// The highest first.
    pub best: Vec<Score>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::app) struct Score {
    pub points: u32,
    /// That of the first level.
    pub seed: String,
    /// The recipe, or the file that the level came from.
    pub source: String,
    /// The levels that were entered.
    pub levels: u32,
    pub seconds: u32,
    pub kills: u32,
    pub survived: bool,
}

impl Scores {
    /// The place, from 0, that these points would take among the best.
    pub fn place(&self, points: u32) -> Option<usize> {
        Some(self.best.iter().filter(|score| score.points >= points).count())
            .filter(|&place| place < KEPT && points > 0)
    }

    pub fn enter(&mut self, score: Score) {
        if self.place(score.points).is_some() {
            self.best.push(score);
            self.best.sort_by_key(|score| std::cmp::Reverse(score.points));
            self.best.truncate(KEPT);
        }
    }
}
