//! What a client and a host of worlds say to each other, as JSON text with a `type`.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::world::{Grid, Region, Site};

/// A client's request.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(tag = "type", rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
pub enum Ask {
    /// The blocks of a region, which then counts as explored.
    Region {
        /// At most 128 sites each way.
        region: Region,
    },
    /// What has been explored: the 1,024 squares of 16 by 16 that were last asked for.
    Map {},
}

/// The blocks of one rectangle.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Patch {
    /// Where they are.
    pub region: Region,
    /// A row of ids for each z; `None` for void.
    pub blocks: Vec<Vec<Option<Arc<str>>>>,
}

/// A site that has another block now.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// Where.
    pub site: Site,
    /// Its id.
    pub block: Option<Arc<str>>,
}

/// What a host sends.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Reply {
    /// To a client that has just connected.
    #[non_exhaustive]
    Hello {
        /// The world's grid.
        grid: Grid,
        /// Its bounds, if it has any.
        bounds: Option<Region>,
        /// The ids of its blocks.
        ids: Vec<Arc<str>>,
        /// The epoch now.
        epoch: u32,
    },
    /// The answer to [`Ask::Region`].
    #[non_exhaustive]
    Region {
        /// The region and its blocks.
        #[serde(flatten)]
        patch: Patch,
        /// The epoch that they are of.
        epoch: u32,
    },
    /// The answer to [`Ask::Map`].
    #[non_exhaustive]
    Map {
        /// The explored ground.
        patches: Vec<Patch>,
        /// The epoch that it is of.
        epoch: u32,
    },
    /// To every client, when any has explored new ground.
    #[non_exhaustive]
    Grown {
        /// That ground.
        patches: Vec<Patch>,
        /// The epoch that it is of.
        epoch: u32,
    },
    /// To every client, when lifespans have ended on explored ground.
    #[non_exhaustive]
    Changed {
        /// Each site that differs from the epoch before.
        changes: Vec<Change>,
        /// The new epoch.
        epoch: u32,
    },
    /// To a client that read too slowly and has missed news. It should ask for the map.
    Lagged,
    /// To a client whose request was refused.
    #[non_exhaustive]
    Error {
        /// Why.
        error: String,
    },
}
