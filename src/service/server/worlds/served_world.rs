//! The server's state for one world: its current epoch and its explored tiles. Changes to either are
//! broadcast to the world's clients.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::extract::ws::Utf8Bytes;
use indexmap::IndexMap;
use tokio::sync::broadcast;

use super::{Ask, Change, Hooks, Patch, Reply};
use crate::{
    base::limits,
    world::{Blocks, Region, Site, World},
};

/// The side, in sites, of the square tiles in which exploration is tracked.
const TILE_SIDE: i32 = 16;
/// The number of explored tiles that a world remembers. Beyond it, the least recently requested are
/// forgotten.
const MAX_EXPLORED_TILES: usize = 1024;
/// How many broadcast messages a client may fall behind before it misses some. All clients share the
/// messages, so a slow client uses no extra memory.
const BROADCAST_CAPACITY: usize = 64;

/// A world that is being served over WebSocket, shared by all of the clients that are connected to it.
pub(super) struct ServedWorld {
    pub name: String,
    /// The channel that sends newly explored tiles and changed blocks to every client, as JSON text.
    pub updates: broadcast::Sender<Utf8Bytes>,
    world: World,
    /// The id of each of the world's blocks, by the block's index.
    block_ids: Vec<Arc<str>>,
    hooks: Arc<dyn Hooks>,
    /// The epoch and the explored tiles. Updates are broadcast while this lock is held, so that they go out
    /// in order of epoch. Blocks are generated before it is taken, where possible.
    state: Mutex<WorldExplorationState>,
}

/// The part of a served world that changes: its current epoch, and the tiles that clients have explored.
struct WorldExplorationState {
    epoch: u32,
    explored: BlocksByTile,
}

/// The blocks of some tiles, by each tile's coordinates. Explored tiles are kept with the least recently
/// requested first.
type BlocksByTile = IndexMap<Site, Arc<Blocks>>;

/// Returns the coordinates, counted in tiles, of every tile that overlaps a region.
fn tiles_covering(region: Region) -> impl Iterator<Item = Site> {
    let [min, max] =
        region.corners().map(|site| Site::new(site.x.div_euclid(TILE_SIDE), site.z.div_euclid(TILE_SIDE)));
    Region { min, max }.sites()
}

impl ServedWorld {
    pub fn new(name: String, world: World, hooks: Arc<dyn Hooks>) -> Self {
        let block_ids = world.block_ids().map(Arc::from).collect();
        let state = Mutex::new(WorldExplorationState { epoch: 0, explored: BlocksByTile::new() });
        let served = Self {
            name,
            updates: broadcast::Sender::new(BROADCAST_CAPACITY),
            world,
            block_ids,
            hooks,
            state,
        };
        served.lock_state().explored =
            served.generate_tiles(tiles_covering(served.world.initial_region()), 0);
        served
    }

    /// Whether any block has a lifespan, so that the world changes from one epoch to the next.
    pub fn has_lifespans(&self) -> bool {
        self.world.spec().blocks.iter().any(|block| block.lifespan.is_some())
    }

    /// Passes a reply through the host's hooks, and serialises it to JSON.
    pub fn encode_reply(&self, mut reply: Reply) -> Utf8Bytes {
        self.hooks.reply(&self.name, &mut reply);
        serde_json::to_string(&reply).unwrap_or_default().into()
    }

    /// Makes the first message that a newly connected client is sent.
    pub fn hello_reply(&self) -> Reply {
        Reply::Hello {
            grid: self.world.grid(),
            bounds: self.world.bounds(),
            ids: self.block_ids.clone(),
            epoch: self.lock_state().epoch,
        }
    }

    /// Answers a client's request. An error is the reason for refusing it, which the client is told.
    pub fn answer(&self, mut ask: Ask) -> Result<Reply, String> {
        self.hooks.request(&self.name, &mut ask)?;
        match ask {
            Ask::Region { region } => self.region_reply(region),
            Ask::Map {} => Ok(self.map_reply()),
        }
    }

    /// Makes the reply that holds the blocks of every explored tile.
    fn map_reply(&self) -> Reply {
        let state = self.lock_state();
        let epoch = state.epoch;
        let explored = state.explored.clone();
        drop(state);

        Reply::Map { patches: explored.values().map(|blocks| self.to_patch(blocks)).collect(), epoch }
    }

    /// Marks a region as explored, and makes the reply that holds its blocks.
    fn region_reply(&self, region: Region) -> Result<Reply, String> {
        if region.size().iter().any(|&side| side > limits::MAX_SERVED_REGION_SIDE) {
            return Err(format!("a region is at most {} sites each way", limits::MAX_SERVED_REGION_SIDE));
        }
        let epoch = self.explore(region);
        let blocks = self.world.blocks(region, epoch).map_err(|error| error.to_string())?;
        Ok(Reply::Region { patch: self.to_patch(&blocks), epoch })
    }

    /// Marks a region's tiles as explored, broadcasts the new ones, and returns the epoch of their blocks.
    fn explore(&self, region: Region) -> u32 {
        let epoch_before = self.lock_state().epoch;
        let mut generated = self.generate_tiles(tiles_covering(region), epoch_before);
        let mut state = self.lock_state();
        let epoch = state.epoch;
        if epoch != epoch_before {
            generated = self.generate_tiles(tiles_covering(region), epoch);
        }

        // Each tile is removed and inserted again, which moves it to the most recently requested end of the map.
        let explored = &mut state.explored;
        let mut patches = Vec::new();
        for (tile, blocks) in generated {
            if explored.shift_remove(&tile).is_none() {
                patches.push(self.to_patch(&blocks));
            }
            explored.insert(tile, blocks);
        }
        let excess = explored.len().saturating_sub(MAX_EXPLORED_TILES);
        explored.drain(..excess);

        if !patches.is_empty() {
            _ = self.updates.send(self.encode_reply(Reply::Grown { patches, epoch }));
        }
        epoch
    }

    /// Moves the world on by one epoch, and broadcasts the explored sites whose blocks have changed.
    pub fn advance_epoch(&self) {
        let state = self.lock_state();
        let epoch = state.epoch.saturating_add(1);
        let known_tiles: Vec<Site> = state.explored.keys().copied().collect();
        drop(state);
        let mut generated = self.generate_tiles(known_tiles.into_iter(), epoch);

        // Clients may have explored more tiles while the lock was released.
        let mut state = self.lock_state();
        let new_tiles = state.explored.keys().copied().filter(|tile| !generated.contains_key(tile));
        let newly_generated = self.generate_tiles(new_tiles, epoch);
        generated.extend(newly_generated);

        let mut changes = Vec::new();
        for (tile, before) in &mut state.explored {
            let Some(after) = generated.swap_remove(tile) else { continue };
            let changed = after
                .region()
                .sites()
                .filter(|&site| before.block_index_at(site) != after.block_index_at(site));
            changes.extend(changed.map(|site| Change { site, block: self.block_id_at(&after, site) }));
            *before = after;
        }

        state.epoch = epoch;
        if !changes.is_empty() {
            _ = self.updates.send(self.encode_reply(Reply::Changed { changes, epoch }));
        }
    }

    /// Generates the blocks of these tiles at an epoch, leaving out whatever lies outside the world's bounds.
    fn generate_tiles(&self, tiles: impl Iterator<Item = Site>, epoch: u32) -> BlocksByTile {
        let generate_tile = |tile: Site| {
            let min = Site::new(tile.x * TILE_SIDE, tile.z * TILE_SIDE);
            let area = Region { min, max: Site::new(min.x + TILE_SIDE - 1, min.z + TILE_SIDE - 1) };
            let bounds = self.world.bounds().unwrap_or(Region::ALL);
            let blocks = self.world.blocks(area.overlap(bounds)?, epoch).ok()?;
            Some((tile, Arc::new(blocks)))
        };
        tiles.filter_map(generate_tile).collect()
    }

    fn block_id_at(&self, blocks: &Blocks, site: Site) -> Option<Arc<str>> {
        Some(self.block_ids[blocks.block_index_at(site)?].clone())
    }

    /// Converts blocks to the rows of ids that clients are sent.
    fn to_patch(&self, blocks: &Blocks) -> Patch {
        let [min, max] = blocks.region().corners();
        let row = |z| (min.x..=max.x).map(|x| self.block_id_at(blocks, Site::new(x, z))).collect();
        Patch { region: blocks.region(), blocks: (min.z..=max.z).map(row).collect() }
    }

    fn lock_state(&self) -> MutexGuard<'_, WorldExplorationState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
