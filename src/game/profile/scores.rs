//! The player's high score table, which is saved as `scores.ron`.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use crate::base::parsing::FormatVersion;

const MAX_HIGH_SCORES: usize = 10;

/// The player's best scores, as they are saved in `scores.ron`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct HighScores {
    format: FormatVersion,
    /// The scores, from highest to lowest.
    pub best: Vec<HighScoreEntry>,
}

/// One row of the high score table: the result of one expedition, which may span several levels.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct HighScoreEntry {
    pub points: u32,
    /// The seed of the expedition's first level.
    pub seed: String,
    /// The name of the recipe or file that the levels came from.
    pub source: String,
    /// How many levels deep the expedition went.
    pub levels: u32,
    pub seconds: u32,
    pub kills: u32,
    pub survived: bool,
}

impl HighScores {
    /// Returns the rank, counted from 0, that a new score would take in the table, or `None` if
    /// it is too low.
    pub fn rank_of(&self, points: u32) -> Option<usize> {
        let rank = self.best.iter().filter(|score| score.points >= points).count();
        (rank < MAX_HIGH_SCORES && points > 0).then_some(rank)
    }

    /// Adds a score to the table if it is high enough. A full table then drops its lowest score.
    pub fn add_score(&mut self, score: HighScoreEntry) {
        if self.rank_of(score.points).is_some() {
            self.best.push(score);
            self.best.sort_by_key(|score| Reverse(score.points));
            self.best.truncate(MAX_HIGH_SCORES);
        }
    }
}
