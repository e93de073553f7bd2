//! Room templates as they are written in RON. `docs/rooms.md` describes each field.
//!
//! The sandbox does not edit constraints or interiors, so they are not written back and stay as they are.

use serde::{Deserialize, Serialize};

use crate::{
    constraints::Constraints,
    input::{Entries, Format, Text, is_default},
    interior::Interior,
    names::{MarkerKind, Tag},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RoomsFile {
    #[serde(default, rename = "format", skip_serializing)]
    _format: Format,
    #[serde(default, skip_serializing_if = "is_default")]
    pub markers: Entries<MarkerKind>,
    pub templates: Vec<TemplateSpec>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TemplateSpec {
    pub name: Text,
    pub kinds: Vec<Text>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub themes: Vec<Text>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub classes: Vec<Tag>,
    #[serde(skip_serializing_if = "is_default")]
    pub weight: Option<u32>,
    #[serde(default, skip_serializing)]
    pub constraints: Constraints,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tall: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub stretch: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub plan: Vec<Text>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub above: Vec<Text>,
    #[serde(skip_serializing)]
    pub interior: Option<Interior>,
    #[serde(skip_serializing_if = "is_default")]
    pub scene: Option<Text>,
}
