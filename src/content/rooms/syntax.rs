//! Room templates as they are written in RON. `docs/rooms.md` describes each field.
//!
//! The editor does not change constraints or interiors, so those fields are not serialised, and keep their
//! text when a file is saved.

use serde::{Deserialize, Serialize};

use crate::{
    base::{
        constraints::PlacementConstraints,
        ids::{MarkerKind, Tag},
        parsing::{FormatVersion, OrderedEntries, SpannedText, is_default},
    },
    content::interior::ProceduralInterior,
};

/// The top level of a file in `assets/rooms/`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RoomTemplatesFile {
    #[serde(default, rename = "format", skip_serializing)]
    _format: FormatVersion,
    /// The marker that each extra character stands for in this file's floor plans.
    #[serde(default, skip_serializing_if = "is_default")]
    pub markers: OrderedEntries<MarkerKind>,
    pub templates: Vec<RoomTemplateSpec>,
}

/// A room template as written in its file, before it has been checked.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RoomTemplateSpec {
    pub name: SpannedText,
    pub kinds: Vec<SpannedText>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub themes: Vec<SpannedText>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub classes: Vec<Tag>,
    #[serde(skip_serializing_if = "is_default")]
    pub weight: Option<u32>,
    #[serde(default, skip_serializing)]
    pub constraints: PlacementConstraints,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tall: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub stretch: bool,
    /// The ground floor, drawn as rows of characters from north to south.
    #[serde(default, skip_serializing_if = "is_default")]
    pub plan: Vec<SpannedText>,
    /// The gallery on the storey above, drawn to line up with `plan`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub above: Vec<SpannedText>,
    #[serde(skip_serializing)]
    pub interior: Option<ProceduralInterior>,
    #[serde(skip_serializing_if = "is_default")]
    pub scene: Option<SpannedText>,
}
