//! The lines of a results file. The first is a session, and each other belongs to the last `run` before it.

use serde::{Deserialize, Serialize};

use super::study::Study;
use crate::{Cell, Content, Level, RoomId, input::Format};

/// Seconds between two points of a route.
pub(crate) const ROUTE_INTERVAL: f32 = 0.25;

/// Each `t` is in seconds of the run, which stands still for menus, questions and the map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Line {
    Session(Box<Session>),
    Run {
        number: u32,
        condition: String,
        level_hash: String,
        level: Box<Level>,
    },
    At {
        t: f32,
        at: Position,
    },
    /// Into a room, for the `visit`th time, or else into a passage.
    Entered {
        t: f32,
        room: Option<RoomId>,
        visit: Option<u32>,
    },
    Hurt {
        t: f32,
        damage: f32,
    },
    Did {
        t: f32,
        what: Deed,
    },
    /// The map was closed after this many real seconds.
    Map {
        t: f32,
        seconds: f32,
    },
    End {
        t: f32,
        outcome: Outcome,
        score: u32,
    },
    /// A later answer to the same question takes the place of an earlier one.
    Answer(Answer),
    /// The questions after the run have all been seen.
    Surveyed {},
    Problem {
        t: f32,
        at: Position,
    },
    /// These belong to the last problem. The picture is a PNG in Base64.
    Picture {
        png: String,
    },
    Note {
        text: String,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Session {
    pub format: Format,
    /// Drawn at random. It says nothing of the person or their machine.
    pub tester: String,
    /// How the bot played, if it was one.
    pub bot: Option<String>,
    /// Undercroft's version.
    pub release: String,
    /// A hash of the rules and assets.
    pub content: String,
    /// What decides the order of the conditions.
    pub lot: u32,
    pub study: Option<Study>,
}

impl Session {
    /// A person's, with no study yet.
    pub fn new(tester: String, content: &Content) -> Self {
        let (release, content) = (env!("CARGO_PKG_VERSION").to_owned(), content.short_hash());
        Self { format: Format, tester, bot: None, release, content, lot: 0, study: None }
    }
}

/// In cells and storeys, as in a level file, but with fractions.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Position(pub [f32; 3]);

impl Position {
    pub fn cell(self) -> Cell {
        /// The thickness of a floor, which belongs to the storey above it.
        const UNDERFOOT: f32 = 0.08;
        let [x, y, z] = self.0;
        Cell::new(x.round() as i32, (y + UNDERFOOT).floor() as i32, z.round() as i32)
    }

    /// In cells, over the ground.
    pub fn distance(self, other: Self) -> f32 {
        (self.0[0] - other.0[0]).hypot(self.0[2] - other.0[2])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Deed {
    Shot,
    Kill,
    Reload,
    Heal,
    Jump,
    Item,
    Key,
    Door,
    /// A door that did not open.
    Refused,
    Secret,
    Subway,
    Bridge,
    Pit,
    Alarm,
    Beacon,
    Map,
    Hint,
    /// Through the level's shell, which is a fault of the level.
    LeftLevel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Outcome {
    Extracted,
    Died,
    GaveUp,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Answer {
    pub t: f32,
    pub question: String,
    /// The room that it is about, if it is not about the run.
    pub room: Option<RoomId>,
    /// The position among the question's options, counted from 1.
    pub value: Option<u8>,
    pub comment: String,
}
