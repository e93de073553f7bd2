//! The smaller types in a level: zones, markers, pacing figures, patrols, furniture, scenes and stairs.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::base::{
    grid::{Cell, Heading},
    ids::{MarkerKind, PropName, RoomId, ThemeName},
};

/// A part of a level with a look of its own, usually one cycle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Zone {
    /// What players know it as.
    pub name: String,
    /// Its materials and lights.
    pub theme: ThemeName,
    /// How many zones before it have the same theme. Each gets other colours.
    pub shade: u32,
    /// The prop that stands in one of its rooms and nowhere else in the level.
    pub landmark: Option<PropName>,
}

/// A place in a room to spawn something.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Marker {
    /// What to spawn.
    pub kind: MarkerKind,
    /// The floor cell to spawn it in.
    pub cell: Cell,
    /// If set, it lies dormant until something is taken from that room.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub woken_by: Option<RoomId>,
}

impl Marker {
    pub(crate) fn new(kind: MarkerKind, cell: Cell) -> Self {
        Self { kind, cell, woken_by: None }
    }
}

/// What a room was filled for, and what it came to: threat, impetus and tempo, each from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RoomPacing {
    /// What the designer's curves ask of it.
    pub target: [f32; 3],
    /// What it measures as filled.
    pub measured: [f32; 3],
}

/// The round that a patroller walks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Patrol {
    /// Each cell follows the one before, and the first follows the last.
    pub cells: Vec<Cell>,
}

/// A prop that takes up a cell of a room. That cell is not floor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Furniture {
    pub kind: PropName,
    pub cell: Cell,
    pub facing: Heading,
}

/// A designer's glTF scene that shows a room. Its origin is in the middle of the room's box, on the main floor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Staging")]
pub(crate) struct ScenePlacement {
    /// As the template names it.
    pub file: String,
    /// The way that the scene's negative z points.
    pub facing: Heading,
}

/// A straight flight that climbs one storey over two cells.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Stair {
    /// The cell of its lower half.
    pub foot: Cell,
    /// The way up.
    pub heading: Heading,
}

impl Stair {
    /// The cell that holds the upper half of the flight. It is on the lower storey, next to the foot.
    pub fn shaft(self) -> Cell {
        self.foot.step(self.heading)
    }

    /// The floor cell in front of the lowest step.
    pub fn bottom(self) -> Cell {
        self.foot.step(self.heading.opposite())
    }

    /// The floor cell on the upper storey that the flight leads to.
    pub fn top(self) -> Cell {
        self.shaft().step(self.heading).above()
    }
}
