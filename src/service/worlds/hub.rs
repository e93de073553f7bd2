//! One served world: its epoch, the ground that has been explored, and the news of both.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::extract::ws::Utf8Bytes;
use indexmap::IndexMap;
use tokio::sync::broadcast;

use super::{Ask, Change, Hooks, Patch, Reply};
use crate::{
    limits,
    world::{Blocks, Region, Site, World},
};

/// Ground is explored in squares of this side, and past this many those least lately asked for are forgotten.
const TILE: i32 = 16;
const TILES: usize = 1024;
/// Messages that a client may be behind by. They are shared, so a slow client costs no memory of its own.
const BACKLOG: usize = 64;

pub(super) struct Hub {
    pub name: String,
    pub news: broadcast::Sender<Utf8Bytes>,
    world: World,
    ids: Vec<Arc<str>>,
    hooks: Arc<dyn Hooks>,
    /// News is sent while this is held, so that it goes out in the order of its epochs. Blocks are made before it is taken.
    state: Mutex<State>,
}

struct State {
    epoch: u32,
    explored: Tiles,
}

type Tiles = IndexMap<Site, Arc<Blocks>>;

fn tiles(region: Region) -> impl Iterator<Item = Site> {
    let [min, max] = region.corners().map(|site| Site::new(site.x.div_euclid(TILE), site.z.div_euclid(TILE)));
    Region { min, max }.sites()
}

impl Hub {
    pub fn new(name: String, world: World, hooks: Arc<dyn Hooks>) -> Self {
        let (ids, state) = (
            world.block_ids().map(Arc::from).collect(),
            Mutex::new(State { epoch: 0, explored: Tiles::new() }),
        );
        let hub = Self { name, news: broadcast::Sender::new(BACKLOG), world, ids, hooks, state };
        hub.state().explored = hub.made(tiles(hub.world.initial_region()), 0);
        hub
    }

    pub fn ages(&self) -> bool {
        self.world.spec().blocks.iter().any(|block| block.lifespan.is_some())
    }

    pub fn worded(&self, mut reply: Reply) -> Utf8Bytes {
        self.hooks.reply(&self.name, &mut reply);
        serde_json::to_string(&reply).unwrap_or_default().into()
    }

    pub fn hello(&self) -> Reply {
        Reply::Hello {
            grid: self.world.grid(),
            bounds: self.world.bounds(),
            ids: self.ids.clone(),
            epoch: self.state().epoch,
        }
    }

    /// The error is why it is refused.
    pub fn answer(&self, mut ask: Ask) -> Result<Reply, String> {
        self.hooks.request(&self.name, &mut ask)?;
        let Ask::Region { region } = ask else {
            let state = self.state();
            let (epoch, explored) = (state.epoch, state.explored.clone());
            drop(state);
            return Ok(Reply::Map {
                patches: explored.values().map(|blocks| self.patch(blocks)).collect(),
                epoch,
            });
        };
        if region.size().iter().any(|&side| side > limits::SERVED_REGION) {
            return Err(format!("a region is at most {} sites each way", limits::SERVED_REGION));
        }
        let epoch = self.state().epoch;
        let (mut made, mut state) = (self.made(tiles(region), epoch), self.state());
        if state.epoch != epoch {
            made = self.made(tiles(region), state.epoch);
        }
        let (State { epoch, explored }, mut patches) = (&mut *state, Vec::new());
        for (tile, blocks) in made {
            patches.extend(explored.shift_remove(&tile).is_none().then(|| self.patch(&blocks)));
            explored.insert(tile, blocks);
        }
        explored.drain(..explored.len().saturating_sub(TILES));
        let epoch = *epoch;
        if !patches.is_empty() {
            _ = self.news.send(self.worded(Reply::Grown { patches, epoch }));
        }
        drop(state);
        let blocks = self.world.blocks(region, epoch).map_err(|error| error.to_string())?;
        Ok(Reply::Region { patch: self.patch(&blocks), epoch })
    }

    pub fn next_epoch(&self) {
        let state = self.state();
        let (epoch, known) = (state.epoch.saturating_add(1), Vec::from_iter(state.explored.keys().copied()));
        drop(state);
        let (mut made, mut state, mut changes) =
            (self.made(known.into_iter(), epoch), self.state(), Vec::new());
        made.extend(self.made(state.explored.keys().copied().filter(|tile| !made.contains_key(tile)), epoch));
        for (tile, before) in &mut state.explored {
            let Some(after) = made.swap_remove(tile) else { continue };
            let changed =
                after.region().sites().filter(|&site| before.index_at(site) != after.index_at(site));
            changes.extend(changed.map(|site| Change { site, block: self.id(&after, site) }));
            *before = after;
        }
        state.epoch = epoch;
        if !changes.is_empty() {
            _ = self.news.send(self.worded(Reply::Changed { changes, epoch }));
        }
    }

    /// The parts of these tiles that are in the world.
    fn made(&self, tiles: impl Iterator<Item = Site>, epoch: u32) -> Tiles {
        let make = |tile: Site| {
            let min = Site::new(tile.x * TILE, tile.z * TILE);
            let area = Region { min, max: Site::new(min.x + TILE - 1, min.z + TILE - 1) };
            let blocks =
                self.world.blocks(area.overlap(self.world.bounds().unwrap_or(Region::ALL))?, epoch).ok()?;
            Some((tile, Arc::new(blocks)))
        };
        tiles.filter_map(make).collect()
    }

    fn id(&self, blocks: &Blocks, site: Site) -> Option<Arc<str>> {
        Some(self.ids[blocks.index_at(site)?].clone())
    }

    fn patch(&self, blocks: &Blocks) -> Patch {
        let [min, max] = blocks.region().corners();
        let row = |z| (min.x..=max.x).map(|x| self.id(blocks, Site::new(x, z))).collect();
        Patch { region: blocks.region(), blocks: (min.z..=max.z).map(row).collect() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
