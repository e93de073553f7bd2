//! Why one attempt at a level was given up.

use crate::{
    Verdict,
    names::{Kind, RoomName, TemplateName},
};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Setback {
    #[error("the graph has {count} rooms of the kind `{kind}`, and it needs exactly one")]
    NotOne { kind: Kind, count: usize },
    #[error("{0}")]
    Unbuildable(String),
    #[error("the recipe made {got} rooms, which is not within 10% of {wanted}{}", if *steered { "; no more fit the main path and branch depth" } else { "" })]
    Size { wanted: u32, got: usize, steered: bool },
    #[error(
        "the recipe's rules came no closer than a main path of {main_path} with a branch depth of {branch_depth}"
    )]
    Proportions { main_path: u32, branch_depth: u32 },
    #[error("the graph has {rooms} rooms, too few for {storeys} storeys")]
    Storeys { storeys: u32, rooms: usize },
    #[error("no template has doors for the {doors} passages of room {room} and is allowed there")]
    NoTemplate { room: RoomName, doors: usize },
    #[error("two rooms that share a window could not be put side by side")]
    NoView,
    #[error("a corridor is too long")]
    Sprawling,
    #[error("the solver could not decide the level")]
    Undecided,
    #[error("the step `{0}` did not fit the main path and branch depth")]
    LeftOut(String),
    #[error("the corridor from room {from} to room {to} found no way through")]
    Crowded { from: RoomName, to: RoomName },
    #[error("{0}")]
    Faulty(String),
    #[error("{verdict}: {reason}")]
    Unsound { verdict: Verdict, reason: String },
    #[error("room {room} cannot have the template `{template}`: {reason}")]
    Pinned { room: RoomName, template: TemplateName, reason: &'static str },
    #[error("two rooms that share a window no longer face each other")]
    ViewLost,
    /// The level was made, and could not be changed as the designer asked.
    #[error("the level cannot be steered that way: {0}")]
    Steered(Box<Setback>),
    #[error("generation was cancelled")]
    Cancelled,
    /// No other seed would do better, so this one is not retried.
    #[error("runaway growth: the step `{step}` {excess}")]
    Runaway { step: String, excess: String },
}

impl Setback {
    /// Whether the graph is fine, and other templates or another layout could build it.
    pub fn is_of_layout(&self) -> bool {
        matches!(self, Self::NoTemplate { .. } | Self::Crowded { .. } | Self::Faulty(_))
    }

    /// A few words to count such setbacks under.
    pub fn cause(&self) -> String {
        match self {
            Self::NotOne { kind, .. } => format!("not exactly one {kind}"),
            Self::Unbuildable(_) => "graph in parts or past a limit".to_owned(),
            Self::Size { .. } => "wrong size".to_owned(),
            Self::Proportions { .. } => "wrong main path or branch depth".to_owned(),
            Self::Storeys { .. } => "too few rooms for the storeys".to_owned(),
            Self::NoTemplate { .. } => "no template allowed".to_owned(),
            Self::NoView => "no line of sight for a window".to_owned(),
            Self::Sprawling => "a corridor too long".to_owned(),
            Self::Undecided => Verdict::Undecided.to_string(),
            Self::LeftOut(_) => "a step did not fit the proportions".to_owned(),
            Self::Crowded { .. } => "no way through for a corridor".to_owned(),
            Self::Faulty(_) => "faulty as built".to_owned(),
            Self::Unsound { verdict, .. } => verdict.to_string(),
            Self::Pinned { .. } | Self::ViewLost | Self::Steered(_) => "steering by hand".to_owned(),
            Self::Cancelled => "cancelled".to_owned(),
            Self::Runaway { .. } => "runaway growth".to_owned(),
        }
    }
}
