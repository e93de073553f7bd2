//! The format of a playtest's results file. The first line is a session, and every other line belongs to the
//! last `run` line before it.

use serde::{Deserialize, Serialize};

use super::study::PlaytestStudy;
#[cfg(any(feature = "game", test))]
use crate::Content;
use crate::{Cell, Level, RoomId, base::parsing::FormatVersion};

/// The time between two recorded positions of a player's route.
pub(crate) const ROUTE_INTERVAL_SECONDS: f32 = 0.25;

/// One line of a playtest's results file. Each `t` is in seconds on the run's clock, which is paused during
/// menus, questions and the map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum PlaytestResultsLine {
    /// The first line of a file, which says who played and in which study.
    Session(Box<PlaytestSessionHeader>),
    /// A run began on this level.
    Run { number: u32, condition: String, level_hash: String, level: Box<Level> },
    /// The player was at this position.
    At { t: f32, at: FractionalCellPosition },
    /// The player entered `room` for the `visit`th time, or entered a passage if `room` is `None`.
    Entered { t: f32, room: Option<RoomId>, visit: Option<u32> },
    /// The player took damage.
    Hurt { t: f32, damage: f32 },
    /// The player did something that is counted, such as firing a shot.
    Did { t: f32, what: RecordedAction },
    /// The player closed the map, which had been open for `seconds` of real time.
    Map { t: f32, seconds: f32 },
    /// The run ended.
    End { t: f32, outcome: RecordedOutcome, score: u32 },
    /// The tester answered a question. A later answer to the same question replaces an earlier one.
    Answer(SurveyAnswer),
    /// The tester has seen all of the questions that follow the run.
    Surveyed {},
    /// The tester reported a problem at this position.
    Problem { t: f32, at: FractionalCellPosition },
    /// A screenshot for the most recently reported problem, as a PNG in Base64.
    Picture { png: String },
    /// The tester's description of the most recently reported problem.
    Note { text: String },
}

/// The first line of a results file, which identifies the tester, the build and the study.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PlaytestSessionHeader {
    pub format: FormatVersion,
    /// A random identifier, which reveals nothing about the tester or their machine.
    pub tester: String,
    /// The bot's style of play, or `None` if the tester is a person.
    pub bot: Option<String>,
    /// Undercroft's version.
    pub release: String,
    /// A hash of the rules and assets.
    pub content: String,
    /// The number that selects the order in which this tester plays the study's conditions.
    pub lot: u32,
    pub study: Option<PlaytestStudy>,
}

#[cfg(any(feature = "game", test))]
impl PlaytestSessionHeader {
    /// Creates the header for a human tester, with no study set yet.
    pub fn new(tester: String, content: &Content) -> Self {
        let release = env!("CARGO_PKG_VERSION").to_owned();
        let content = content.short_hash();
        Self { format: FormatVersion, tester, bot: None, release, content, lot: 0, study: None }
    }
}

/// A position in cells (x and z) and storeys (y), as in a level file but with fractions.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FractionalCellPosition(pub [f32; 3]);

impl FractionalCellPosition {
    /// Returns the cell that contains the position.
    pub fn cell(self) -> Cell {
        /// The thickness of a floor slab, in storeys. A slab belongs to the storey above it.
        const SLAB_STOREYS: f32 = 0.08;
        let [x, y, z] = self.0;
        Cell::new(x.round() as i32, (y + SLAB_STOREYS).floor() as i32, z.round() as i32)
    }

    /// Returns the horizontal distance to another position, in cells.
    pub fn distance(self, other: Self) -> f32 {
        (self.0[0] - other.0[0]).hypot(self.0[2] - other.0[2])
    }
}

/// A kind of player action or event that a playtest records and counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RecordedAction {
    Shot,
    Kill,
    Reload,
    Heal,
    Jump,
    Item,
    Key,
    Door,
    /// The player tried a door that did not open.
    Refused,
    Secret,
    Subway,
    Bridge,
    Pit,
    Alarm,
    Beacon,
    Map,
    Hint,
    /// The player got outside the level's walls or floors, which is a defect in the level.
    LeftLevel,
}

/// How a recorded playtest run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RecordedOutcome {
    Extracted,
    Died,
    GaveUp,
}

/// A tester's answer to one of a study's questions.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SurveyAnswer {
    pub t: f32,
    /// The id of the question.
    pub question: String,
    /// The room that the answer is about, or `None` if it is about the whole run.
    pub room: Option<RoomId>,
    /// The position of the chosen option among the question's options, counted from 1.
    pub value: Option<u8>,
    pub comment: String,
}
