//! Divides a world into chunks, generates them in a fixed order, and caches the most recently used.
//!
//! Each chunk has one of four phases, in a repeating pattern of two by two, and is filled to agree with its
//! neighbours of earlier phases. A chunk is wider than any constraint reaches, so it cannot conflict with
//! another chunk of its own phase, and it depends on nothing more than three chunks away.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{
    Region, Site,
    ageing::block_at_epoch,
    fill::{ChunkFiller, WorldChunk},
    partial_chunk::PartialChunk,
    quota::{MAX_QUOTA_TILE_SIDE, WorldBlockQuota},
    rules::CompiledWorldSpec,
};
use crate::base::seed::SeedStreams;

/// How many sites each of the chunk cache's two generations holds.
const SITES_PER_CACHE_GENERATION: usize = 1 << 18;
/// The fewest chunks that a generation of the cache has room for, however large the chunks are.
const MIN_CHUNKS_PER_CACHE_GENERATION: usize = 64;

/// Generates a world's chunks on demand, and keeps a bounded number of them.
#[derive(Debug)]
pub(super) struct ChunkCache {
    rules: Arc<CompiledWorldSpec>,
    streams: SeedStreams,
    /// The quota of each block.
    quotas: Vec<WorldBlockQuota>,
    /// The width and height of a chunk, in sites.
    chunk_side: i32,
    cache: Mutex<RecentAndOlderChunks>,
}

/// Cached chunks by their chunk coordinates. When `recent` is full, it replaces `older` and starts afresh.
#[derive(Debug, Default)]
struct RecentAndOlderChunks {
    recent: FxHashMap<Site, Arc<WorldChunk>>,
    older: FxHashMap<Site, Arc<WorldChunk>>,
}

/// The phase of the chunk at these chunk coordinates, from 0 to 3. Lower phases are filled first.
fn phase(coordinates: Site) -> i32 {
    (coordinates.x & 1) + 2 * (coordinates.z & 1)
}

impl Site {
    /// Derives this site's own random streams from `streams`.
    pub(crate) fn streams(self, streams: SeedStreams) -> SeedStreams {
        streams.nth(self.x as u64).nth(self.z as u64)
    }
}

impl ChunkCache {
    pub fn new(rules: Arc<CompiledWorldSpec>, streams: SeedStreams) -> Self {
        let quotas = (0..rules.weights.len())
            .map(|block| WorldBlockQuota::new(&rules, block, streams.named("quota")))
            .collect();
        // A chunk is several times as wide as the constraints reach, so that seams between phases do not show.
        let chunk_side = (4 * rules.reach)
            .clamp(32, 128)
            .max(rules.reach)
            .next_multiple_of(2 * MAX_QUOTA_TILE_SIDE as u32) as i32;
        Self { rules, streams, quotas, chunk_side, cache: Mutex::default() }
    }

    /// Calls `on_block` with each site of a region that is not void, and with the site's block at `epoch`.
    pub fn visit_blocks(&self, region: Region, epoch: u32, mut on_block: impl FnMut(Site, usize)) {
        /// Chunks are visited in strips this many chunks wide, so that the previous row is still cached.
        const STRIP_CHUNKS: usize = 8;

        let Some(region) = region.overlap(self.rules.area) else { return };
        let [min, max] = region.corners().map(|site| self.chunk_coordinates(site));
        let ageing_streams = self.streams.named("ageing");
        let strip = |x: i32| Region {
            min: Site { x, ..min },
            max: Site { x: max.x.min(x + STRIP_CHUNKS as i32 - 1), ..max },
        };

        for coordinates in (min.x..=max.x).step_by(STRIP_CHUNKS).flat_map(|x| strip(x).sites()) {
            let Some(chunk) = self.get_or_generate(coordinates) else { continue };
            let Some(overlap) = chunk.area.overlap(region) else { continue };
            for site in overlap.sites() {
                let Some(initial) = chunk.initial_block(site) else { continue };
                let reserved = if epoch > 0 { chunk.reserved_blocks(site) } else { None };
                let block = reserved.map_or(initial, |reserved| {
                    block_at_epoch(&self.rules, initial, reserved, epoch, site.streams(ageing_streams))
                });
                on_block(site, block);
            }
        }
    }

    /// The coordinates of the chunk that holds a site. The origin is in the middle of a chunk of phase 0.
    fn chunk_coordinates(&self, site: Site) -> Site {
        [site.x, site.z].map(|at| (at + self.chunk_side / 2).div_euclid(self.chunk_side)).into()
    }

    /// The chunk at these chunk coordinates, from the cache if possible; `None` outside the world.
    fn get_or_generate(&self, coordinates: Site) -> Option<Arc<WorldChunk>> {
        let lock = || self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        let cache = lock();
        if let Some(chunk) = cache.recent.get(&coordinates) {
            return Some(chunk.clone());
        }
        let older = cache.older.get(&coordinates).cloned();

        // Generating a chunk fetches its neighbours, which takes the lock again.
        drop(cache);
        let chunk = older.or_else(|| self.generate(coordinates).map(Arc::new))?;

        let capacity =
            MIN_CHUNKS_PER_CACHE_GENERATION.max(SITES_PER_CACHE_GENERATION / self.chunk_side.pow(2) as usize);
        let mut cache = lock();
        if cache.recent.len() >= capacity {
            cache.older = std::mem::take(&mut cache.recent);
        }
        cache.recent.insert(coordinates, chunk.clone());
        Some(chunk)
    }

    /// Fills the chunk at these chunk coordinates, after its neighbours of earlier phases; `None` outside the
    /// world.
    fn generate(&self, coordinates: Site) -> Option<WorldChunk> {
        let min: Site =
            [coordinates.x, coordinates.z].map(|axis| axis * self.chunk_side - self.chunk_side / 2).into();
        let max = Site::new(min.x + self.chunk_side - 1, min.z + self.chunk_side - 1);
        let area = Region { min, max }.overlap(self.rules.area)?;

        let own_phase = phase(coordinates);
        let earlier: Vec<_> = Region::around(coordinates, 1)
            .sites()
            .filter(|&neighbour| phase(neighbour) < own_phase)
            .filter_map(|neighbour| self.get_or_generate(neighbour))
            .collect();
        let is_pending =
            |site| phase(self.chunk_coordinates(site)) > own_phase && self.rules.area.contains(site);

        let empty = PartialChunk::new(&self.rules, &self.quotas, area);
        let random = coordinates.streams(self.streams).rng();
        Some(ChunkFiller::new(empty, random, &is_pending).fill(&earlier))
    }
}
