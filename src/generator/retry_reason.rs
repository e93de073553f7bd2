//! The reasons why one attempt at generating a level can fail.

use crate::{
    Verdict,
    base::ids::{Kind, RoomName, TemplateName},
};

/// Why one attempt at generating a level failed. After most of these, a recipe tries another graph.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum GenerationRetryReason {
    #[error("the graph has {count} rooms of the kind `{kind}`, and it needs exactly one")]
    NotExactlyOne { kind: Kind, count: usize },
    /// The graph is disconnected, or is over a size limit.
    #[error("{0}")]
    Unbuildable(String),
    #[error("the recipe made {got} rooms, which is not within 10% of {wanted}{}", if *steered { "; no more fit the main path and branch depth" } else { "" })]
    WrongSize { wanted: u32, got: usize, steered: bool },
    #[error(
        "the recipe's rules came no closer than a main path of {main_path} with a branch depth of {branch_depth}"
    )]
    WrongProportions { main_path: u32, branch_depth: u32 },
    #[error("the graph has {rooms} rooms, too few for {storeys} storeys")]
    TooFewRoomsForStoreys { storeys: u32, rooms: usize },
    #[error("no template has doors for the {doors} passages of room {room} and is allowed there")]
    NoTemplate { room: RoomName, doors: usize },
    #[error("two rooms that share a window could not be put side by side")]
    NoLineOfSight,
    #[error("a corridor is too long")]
    CorridorTooLong,
    #[error("the solver could not decide the level")]
    Undecided,
    #[error("the step `{0}` did not fit the main path and branch depth")]
    StepLeftOut(String),
    #[error("the corridor from room {from} to room {to} found no way through")]
    CorridorBlocked { from: RoomName, to: RoomName },
    /// The finished level failed the check that it can be walked.
    #[error("{0}")]
    NotWalkable(String),
    #[error("{verdict}: {reason}")]
    Unsound { verdict: Verdict, reason: String },
    #[error("room {room} cannot have the template `{template}`: {reason}")]
    PinnedTemplateUnusable { room: RoomName, template: TemplateName, reason: &'static str },
    #[error("two rooms that share a window no longer face each other")]
    LineOfSightLost,
    /// The level was generated, but the designer's manual overrides could not be applied to it.
    #[error("the level cannot be steered that way: {0}")]
    OverridesFailed(Box<GenerationRetryReason>),
    #[error("generation was cancelled")]
    Cancelled,
    /// A step of the recipe ran past a limit. No other attempt would do better, so this failure is not
    /// retried.
    #[error("runaway growth: the step `{step}` {excess}")]
    RunawayGrowth { step: String, excess: String },
}

impl GenerationRetryReason {
    /// Whether the graph itself is fine, so that other templates or another layout could build it.
    pub fn is_layout_failure(&self) -> bool {
        matches!(self, Self::NoTemplate { .. } | Self::CorridorBlocked { .. } | Self::NotWalkable(_))
    }

    /// A short label that statistics group failures of this kind under.
    pub fn cause(&self) -> String {
        match self {
            Self::NotExactlyOne { kind, .. } => format!("not exactly one {kind}"),
            Self::Unbuildable(_) => "graph in parts or past a limit".to_owned(),
            Self::WrongSize { .. } => "wrong size".to_owned(),
            Self::WrongProportions { .. } => "wrong main path or branch depth".to_owned(),
            Self::TooFewRoomsForStoreys { .. } => "too few rooms for the storeys".to_owned(),
            Self::NoTemplate { .. } => "no template allowed".to_owned(),
            Self::NoLineOfSight => "no line of sight for a window".to_owned(),
            Self::CorridorTooLong => "a corridor too long".to_owned(),
            Self::Undecided => Verdict::Undecided.to_string(),
            Self::StepLeftOut(_) => "a step did not fit the proportions".to_owned(),
            Self::CorridorBlocked { .. } => "no way through for a corridor".to_owned(),
            Self::NotWalkable(_) => "faulty as built".to_owned(),
            Self::Unsound { verdict, .. } => verdict.to_string(),
            Self::PinnedTemplateUnusable { .. } | Self::LineOfSightLost | Self::OverridesFailed(_) => {
                "steering by hand".to_owned()
            }
            Self::Cancelled => "cancelled".to_owned(),
            Self::RunawayGrowth { .. } => "runaway growth".to_owned(),
        }
    }
}
