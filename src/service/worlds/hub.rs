//! One served world: its epoch, the ground that has been explored, and the news of both.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::extract::ws::Utf8Bytes;
use indexmap::IndexSet;
use tokio::sync::broadcast;

use super::{Ask, Change, Hooks, Patch, Reply};
use crate::{
    limits,
    world::{Region, Site, World},
};

/// Ground is explored in squares of this side, and past this many the oldest are forgotten.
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
    /// News is sent while this is held, so that it goes out in the order of its epochs.
    state: Mutex<State>,
}

struct State {
    epoch: u32,
    explored: IndexSet<Site>,
}

fn tiles(region: Region) -> impl Iterator<Item = Site> {
    let [min, max] = region.corners().map(|site| Site::new(site.x.div_euclid(TILE), site.z.div_euclid(TILE)));
    Region { min, max }.sites()
}

impl Hub {
    pub fn new(name: String, world: World, hooks: Arc<dyn Hooks>) -> Self {
        let state = Mutex::new(State { epoch: 0, explored: tiles(world.initial_region()).collect() });
        let ids = world.block_ids().map(Arc::from).collect();
        Self { name, news: broadcast::Sender::new(BACKLOG), world, ids, hooks, state }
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
        let State { epoch, explored } = &mut *self.state();
        let patches = |tiles: &mut dyn Iterator<Item = &Site>| {
            tiles.filter_map(|&tile| self.patch(self.area(tile)?, *epoch)).collect()
        };
        let Ask::Region { region } = ask else {
            return Ok(Reply::Map { patches: patches(&mut explored.iter()), epoch: *epoch });
        };
        let patch = region
            .size()
            .iter()
            .all(|&side| side <= limits::SERVED_REGION)
            .then(|| self.patch(region, *epoch));
        let patch =
            patch.flatten().ok_or(format!("a region is at most {} sites each way", limits::SERVED_REGION))?;
        let new: Vec<Site> =
            tiles(region).filter(|&tile| self.area(tile).is_some() && explored.insert(tile)).collect();
        explored.drain(..explored.len().saturating_sub(TILES));
        if !new.is_empty() {
            _ = self
                .news
                .send(self.worded(Reply::Grown { patches: patches(&mut new.iter()), epoch: *epoch }));
        }
        Ok(Reply::Region { patch, epoch: *epoch })
    }

    pub fn next_epoch(&self) {
        let State { epoch, explored } = &mut *self.state();
        let epochs = [std::mem::replace(epoch, epoch.saturating_add(1)), *epoch];
        let mut changes = Vec::new();
        for area in explored.iter().filter_map(|&tile| self.area(tile)) {
            let [Ok(before), Ok(after)] = epochs.map(|epoch| self.world.blocks(area, epoch)) else {
                continue;
            };
            let changed = area.sites().filter(|&site| before.index_at(site) != after.index_at(site));
            changes.extend(
                changed
                    .map(|site| Change { site, block: after.index_at(site).map(|it| self.ids[it].clone()) }),
            );
        }
        if !changes.is_empty() {
            _ = self.news.send(self.worded(Reply::Changed { changes, epoch: *epoch }));
        }
    }

    /// The part of a tile that is in the world.
    fn area(&self, tile: Site) -> Option<Region> {
        let min = Site::new(tile.x * TILE, tile.z * TILE);
        Region { min, max: Site::new(min.x + TILE - 1, min.z + TILE - 1) }
            .overlap(self.world.bounds().unwrap_or(Region::ALL))
    }

    fn patch(&self, region: Region, epoch: u32) -> Option<Patch> {
        let (blocks, [min, max]) = (self.world.blocks(region, epoch).ok()?, region.corners());
        let row =
            |z| (min.x..=max.x).map(|x| Some(self.ids[blocks.index_at(Site::new(x, z))?].clone())).collect();
        Some(Patch { region, blocks: (min.z..=max.z).map(row).collect() })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
