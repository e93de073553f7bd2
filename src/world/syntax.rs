//! A world as it is written in RON. `docs/world.md` describes each field.

use serde::{Deserialize, Serialize};

use super::{Grid, Region};
use crate::{
    Seed,
    colour::Colour,
    constraints::{Candidate, Constraints},
    grid::Heading,
    input::{Entries, Format, Text, is_default},
    names::Tag,
};

/// The sandbox edits its blocks' weights, lifespans and constraints. The rest is not written back.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WorldSpec {
    #[serde(default, rename = "format", skip_serializing)]
    pub _format: Format,
    #[serde(default, skip_serializing)]
    pub seed: Seed,
    #[serde(default, skip_serializing)]
    pub grid: Grid,
    #[serde(skip_serializing)]
    pub initial_size: Option<u32>,
    #[serde(skip_serializing)]
    pub width: Option<u32>,
    #[serde(skip_serializing)]
    pub height: Option<u32>,
    #[serde(skip_serializing)]
    pub centre: Option<Text>,
    #[serde(default, skip_serializing)]
    pub connectors: Entries<Connector>,
    pub blocks: Vec<BlockSpec>,
    #[serde(default, skip_serializing)]
    pub looks: Entries<Look>,
}

impl WorldSpec {
    pub(super) fn area(&self) -> Region {
        Region::about_origin([self.width, self.height].map(|side| side.unwrap_or(u32::MAX)))
    }
}

/// What may lie against one side of a block, by id or class.
#[derive(Clone, Debug, PartialEq, Deserialize)]
pub(crate) enum Connector {
    Allow(Vec<Text>),
    Deny(Vec<Text>),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BlockSpec {
    pub id: Text,
    #[serde(default, skip_serializing)]
    pub classes: Vec<Tag>,
    #[serde(skip_serializing_if = "is_default")]
    pub weight: Option<u32>,
    /// A connector for each side that has one, or for `all`.
    #[serde(default, skip_serializing)]
    pub sides: Entries<Text>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub constraints: Constraints,
    #[serde(skip_serializing_if = "is_default")]
    pub lifespan: Option<u32>,
    #[serde(default, skip_serializing)]
    pub late: bool,
    #[serde(skip_serializing)]
    pub colour: Option<Colour>,
    #[serde(skip_serializing)]
    pub look: Option<Text>,
    #[serde(default, skip_serializing)]
    pub facing: Vec<Facing>,
}

impl BlockSpec {
    pub(super) fn candidate(&self) -> Candidate<'_> {
        Candidate { name: self.id.as_str(), classes: &self.classes, constraints: &self.constraints }
    }
}

/// What a block of the game's town is built from.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Look {
    /// One of these gives it its materials.
    pub themes: Vec<Text>,
    /// One of these stands in its middle.
    #[serde(default)]
    pub one_of: Vec<Text>,
    /// One of these is put once for each way that the block faces.
    #[serde(default)]
    pub each_way: Vec<Text>,
    /// Each of these is put somewhere that is free, if there is room.
    #[serde(default)]
    pub scatter: Vec<Text>,
    /// Its middle leads down to a dungeon, and its props are its ground.
    #[serde(default)]
    pub entrance: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub(crate) enum Facing {
    North,
    East,
    South,
    West,
}

impl From<Facing> for Heading {
    fn from(facing: Facing) -> Self {
        Self::ALL[facing as usize]
    }
}
