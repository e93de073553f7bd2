//! The WebSocket messages between a world [`Host`](super::Host) and its clients. Each is JSON text with a
//! `type` field.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::world::{Grid, Region, Site};

/// A request that a client sends to a world's host over WebSocket.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(tag = "type", rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
pub enum Ask {
    /// Asks for the blocks of a region, which then counts as explored.
    Region {
        /// The region to send, which may be at most 128 sites along each side.
        region: Region,
    },
    /// Asks for the explored part of the world: the 1,024 most recently requested tiles of 16 by 16 sites.
    Map {},
}

/// The block ids in one rectangle of a world, as they are sent to a client.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Patch {
    /// The rectangle that the blocks cover.
    pub region: Region,
    /// One row of block ids for each z coordinate. A site that has no block is `None`.
    pub blocks: Vec<Vec<Option<Arc<str>>>>,
}

/// A site whose block changed when a new epoch began.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// The position of the site that changed.
    pub site: Site,
    /// The id of the site's new block, or `None` if it now has no block.
    pub block: Option<Arc<str>>,
}

/// A message that a world's host sends to its clients over WebSocket.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Reply {
    /// Describes the world to a client that has just connected.
    #[non_exhaustive]
    Hello {
        /// The kind of grid that the world's sites lie on.
        grid: Grid,
        /// The world's bounds, or `None` if it is endless.
        bounds: Option<Region>,
        /// The ids of all of the world's blocks.
        ids: Vec<Arc<str>>,
        /// The world's current epoch.
        epoch: u32,
    },
    /// The answer to [`Ask::Region`].
    #[non_exhaustive]
    Region {
        /// The region and its blocks.
        #[serde(flatten)]
        patch: Patch,
        /// The epoch for which the region's blocks were generated.
        epoch: u32,
    },
    /// The answer to [`Ask::Map`].
    #[non_exhaustive]
    Map {
        /// The blocks of every explored tile.
        patches: Vec<Patch>,
        /// The epoch for which the tiles' blocks were generated.
        epoch: u32,
    },
    /// Sent to every client when any client explores new tiles.
    #[non_exhaustive]
    Grown {
        /// The blocks of the newly explored tiles.
        patches: Vec<Patch>,
        /// The epoch for which the tiles' blocks were generated.
        epoch: u32,
    },
    /// Sent to every client when a new epoch changes explored blocks, because their lifespans have ended.
    #[non_exhaustive]
    Changed {
        /// Every explored site whose block differs from that of the previous epoch.
        changes: Vec<Change>,
        /// The epoch that has just begun.
        epoch: u32,
    },
    /// Sent to a client that read too slowly and missed some broadcasts. The client should ask for the map.
    Lagged,
    /// Sent to a client whose request was refused.
    #[non_exhaustive]
    Error {
        /// The reason why the request was refused.
        error: String,
    },
}
