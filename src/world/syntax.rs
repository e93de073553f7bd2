//! A world as it is written in RON. `docs/world.md` describes each field.

use serde::{Deserialize, Serialize};

use super::{Grid, Region};
use crate::{
    Seed,
    base::{
        colour::Colour,
        constraints::{PlacementConstraintInput, PlacementConstraints},
        grid::Heading,
        ids::Tag,
        parsing::{FormatVersion, OrderedEntries, SpannedText, is_default},
    },
};

/// A world as written in its file. The editor changes the weights, lifespans and constraints of its blocks,
/// so the other fields are not serialised.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WorldSpec {
    #[serde(default, rename = "format", skip_serializing)]
    pub _format: FormatVersion,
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
    pub centre: Option<SpannedText>,
    #[serde(default, skip_serializing)]
    pub connectors: OrderedEntries<AllowedBlockNeighbours>,
    pub blocks: Vec<BlockSpec>,
    #[serde(default, skip_serializing)]
    pub looks: OrderedEntries<BlockLookSpec>,
}

impl WorldSpec {
    /// The region that the world's width and height allow. A side that is not given has no bound.
    pub(super) fn area(&self) -> Region {
        Region::centred_on_origin([self.width, self.height].map(|side| side.unwrap_or(u32::MAX)))
    }
}

/// The blocks that may lie against one side of a block, listed by id or class.
#[derive(Clone, Debug, PartialEq, Deserialize)]
pub(crate) enum AllowedBlockNeighbours {
    Allow(Vec<SpannedText>),
    Deny(Vec<SpannedText>),
}

/// One type of block, as written in a world's file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BlockSpec {
    pub id: SpannedText,
    #[serde(default, skip_serializing)]
    pub classes: Vec<Tag>,
    #[serde(skip_serializing_if = "is_default")]
    pub weight: Option<u32>,
    /// The name of a connector for each side that has one. The side `all` stands for every side not listed.
    #[serde(default, skip_serializing)]
    pub sides: OrderedEntries<SpannedText>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub constraints: PlacementConstraints,
    /// The number of epochs after which the block's site is drawn again.
    #[serde(skip_serializing_if = "is_default")]
    pub lifespan: Option<u32>,
    /// Whether the block replaces ordinary blocks after a chunk has been filled.
    #[serde(default, skip_serializing)]
    pub late: bool,
    #[serde(skip_serializing)]
    pub colour: Option<Colour>,
    #[serde(skip_serializing)]
    pub look: Option<SpannedText>,
    #[serde(default, skip_serializing)]
    pub facing: Vec<BlockFacing>,
}

impl BlockSpec {
    /// The block's id, classes and constraints, in the form that the constraint checks take.
    pub(super) fn as_candidate(&self) -> PlacementConstraintInput<'_> {
        PlacementConstraintInput {
            name: self.id.as_str(),
            classes: &self.classes,
            constraints: &self.constraints,
        }
    }
}

/// The themes and props that a block of the game's town is built from, as written in the file.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BlockLookSpec {
    /// One of these themes gives the block its materials.
    pub themes: Vec<SpannedText>,
    /// One of these props stands in the middle of the block.
    #[serde(default)]
    pub one_of: Vec<SpannedText>,
    /// One of these props is placed once for each direction that the block faces.
    #[serde(default)]
    pub each_way: Vec<SpannedText>,
    /// Each of these props is placed somewhere free on the block, if there is room.
    #[serde(default)]
    pub scatter: Vec<SpannedText>,
    /// Whether the middle of the block leads down to a dungeon. The block's props must then include its
    /// ground.
    #[serde(default)]
    pub entrance: bool,
}

/// A compass direction that a town block's props face.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub(crate) enum BlockFacing {
    North,
    East,
    South,
    West,
}

impl From<BlockFacing> for Heading {
    fn from(facing: BlockFacing) -> Self {
        Self::ALL[facing as usize]
    }
}
