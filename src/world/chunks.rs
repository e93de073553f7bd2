//! Divides a world into chunks, makes them in a fixed order, and keeps the latest.
//!
//! Chunks have four turns, in a pattern of two by two. One is filled against its neighbours of earlier turns.
//! It is wider than any constraint reaches, so it cannot clash with another of its own turn, and it depends on
//! nothing more than three chunks away.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{
    Region, Site,
    ageing::aged,
    board::Board,
    fill::{Chunk, Filler},
    quota::{LARGEST_TILE, Quota},
    rules::Rules,
};
use crate::seed::Streams;

/// Sites in each of the two generations of chunks that are kept, and the fewest chunks in one.
const KEPT_SITES: usize = 1 << 18;
const KEPT_CHUNKS: usize = 64;

#[derive(Debug)]
pub(super) struct Chunks {
    rules: Arc<Rules>,
    streams: Streams,
    quotas: Vec<Quota>,
    side: i32,
    /// By their places among chunks: those used lately, and those used before that.
    kept: Mutex<[FxHashMap<Site, Arc<Chunk>>; 2]>,
}

fn turn(place: Site) -> i32 {
    (place.x & 1) + 2 * (place.z & 1)
}

impl Site {
    pub(crate) fn streams(self, streams: Streams) -> Streams {
        streams.nth(self.x as u64).nth(self.z as u64)
    }
}

impl Chunks {
    pub fn new(rules: Arc<Rules>, streams: Streams) -> Self {
        let quotas =
            (0..rules.weights.len()).map(|block| Quota::new(&rules, block, streams.named("quota"))).collect();
        // Several times the reach, so that the seams between turns do not show.
        let side = (4 * rules.reach).clamp(32, 128).max(rules.reach).next_multiple_of(2 * LARGEST_TILE as u32)
            as i32;
        Self { rules, streams, quotas, side, kept: Mutex::default() }
    }

    /// Calls back with each site of a region that is not void, and its block.
    pub fn visit(&self, region: Region, epoch: u32, mut found: impl FnMut(Site, usize)) {
        /// Chunks are taken in strips this wide, so that the row before is still kept.
        const STRIP: usize = 8;
        let Some(region) = region.overlap(self.rules.area) else { return };
        let ([min, max], ageing) =
            (region.corners().map(|site| self.place_of(site)), self.streams.named("ageing"));
        let strip = |x: i32| Region {
            min: Site { x, ..min },
            max: Site { x: max.x.min(x + STRIP as i32 - 1), ..max },
        };
        for chunk in
            (min.x..=max.x).step_by(STRIP).flat_map(|x| strip(x).sites()).filter_map(|place| self.get(place))
        {
            for site in chunk.area.overlap(region).into_iter().flat_map(Region::sites) {
                match (chunk.first(site), (epoch > 0).then(|| chunk.fates(site)).flatten()) {
                    (Some(first), Some(fates)) => {
                        found(site, aged(&self.rules, first, fates, epoch, site.streams(ageing)))
                    }
                    (Some(first), None) => found(site, first),
                    (None, _) => {}
                }
            }
        }
    }

    /// The origin is in the middle of a chunk of the first turn.
    fn place_of(&self, site: Site) -> Site {
        [site.x, site.z].map(|at| (at + self.side / 2).div_euclid(self.side)).into()
    }

    /// `None` outside the world.
    fn get(&self, place: Site) -> Option<Arc<Chunk>> {
        let lock = || self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let earlier = match &*lock() {
            [lately, _] if lately.contains_key(&place) => return lately.get(&place).cloned(),
            [_, before] => before.get(&place).cloned(),
        };
        let chunk = earlier.or_else(|| self.make(place).map(Arc::new))?;
        let [lately, before] = &mut *lock();
        if lately.len() >= KEPT_CHUNKS.max(KEPT_SITES / self.side.pow(2) as usize) {
            *before = std::mem::take(lately);
        }
        lately.insert(place, chunk.clone());
        Some(chunk)
    }

    fn make(&self, place: Site) -> Option<Chunk> {
        let min: Site = [place.x, place.z].map(|at| at * self.side - self.side / 2).into();
        let area = Region { min, max: Site::new(min.x + self.side - 1, min.z + self.side - 1) }
            .overlap(self.rules.area)?;
        let earlier = Region::around(place, 1).sites().filter(|&next| turn(next) < turn(place));
        let earlier: Vec<_> = earlier.filter_map(|next| self.get(next)).collect();
        let is_pending = |site| turn(self.place_of(site)) > turn(place) && self.rules.area.contains(site);
        let (board, random) =
            (Board::new(&self.rules, &self.quotas, area), place.streams(self.streams).random());
        Some(Filler::new(board, random, &is_pending).fill(&earlier))
    }
}
