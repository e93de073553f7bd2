//! Divides each block's maximum count and maximum percentage among the chunks, before any chunk is filled.

use rand::RngExt;

use super::{Region, Site, rules::CompiledWorldSpec};
use crate::base::{
    constraints::PlacementConstraints,
    seed::{SeedStreams, SeededRng, shuffle},
};

/// In an endless world, a block's maximum percentage holds over every square with this many sites a side.
pub(super) const QUOTA_WINDOW_SIDE: u64 = 200;
/// The side of the largest quota tile, in sites. Chunk edges fall on multiples of this number, so that every
/// tile lies in one chunk.
pub(super) const MAX_QUOTA_TILE_SIDE: u64 = 8;

/// How many of one block each part of a world may hold.
#[derive(Debug)]
pub(super) struct WorldBlockQuota {
    /// The limit on the block's count in the whole world, if there is one.
    total: Option<RegionBlockQuota>,
    /// The limits that enforce the block's maximum percentage in an endless world, if it needs them.
    tiling: Option<PerTileBlockQuota>,
}

/// A fixed number of one block, spread evenly over a region. None of that block is placed outside the region.
#[derive(Debug)]
struct RegionBlockQuota {
    count: u64,
    region: Region,
    /// A random offset that decides which chunks get the remainder when the count does not divide evenly.
    rounding_offset: u64,
}

/// A maximum percentage, enforced as a limit for each small square tile of sites.
///
/// The table of limits repeats every `period` tiles along both axes. A quota window touches at most `period`
/// tiles each way, so it meets each entry at most once, and the entries add up to what a window may hold.
#[derive(Debug)]
struct PerTileBlockQuota {
    /// The side of a tile, in sites.
    side: i32,
    period: i32,
    /// The limit for each of the `period` by `period` tiles, row by row.
    counts: Vec<u8>,
}

/// What is left of a block's quota in one chunk.
#[derive(Clone)]
pub(super) struct ChunkBlockBudget {
    /// How many more of the block the chunk may hold.
    left_in_chunk: u64,
    /// For a tiled quota: the chunk's region in tile coordinates, the side of a tile in sites, and how many
    /// more of the block each tile may hold.
    tiles: Option<(Region, i32, Vec<u8>)>,
}

impl WorldBlockQuota {
    pub fn new(rules: &CompiledWorldSpec, block: usize, streams: SeedStreams) -> Self {
        let constraints = &rules.spec.blocks[block].constraints;
        let random = &mut streams.nth(block as u64).rng();
        // The centre block is placed whatever its chunk's budget is, so one is set aside for it.
        let without_centre =
            |count: usize| (count as u64).saturating_sub((rules.centre == Some(block)).into());
        let has_max_share = constraints.max_share.is_some_and(|percent| percent < 100.0);

        let count_and_region = match constraints.max_count {
            None if !(rules.is_bounded && has_max_share) => None,
            _ if rules.is_bounded => Some((constraints.quota(rules.area.area() as usize), rules.area)),
            max_count => max_count.map(|count| (count, region_for_count(rules, block, count))),
        };

        let per_window = PlacementConstraints { max_count: None, ..constraints.clone() }
            .quota(QUOTA_WINDOW_SIDE.pow(2) as usize);
        let needs_tiles = has_max_share
            && !rules.is_bounded
            && constraints.max_count.is_none_or(|count| count > per_window);
        let tiling = needs_tiles.then(|| {
            // Small tiles waste less at a window's edge, but leave a rare block too few sites to choose from.
            let side = if constraints.max_share >= Some(10.0) {
                MAX_QUOTA_TILE_SIDE / 2
            } else {
                MAX_QUOTA_TILE_SIDE
            };
            PerTileBlockQuota::new(without_centre(per_window), side, random)
        });

        let total = count_and_region.map(|(count, region)| RegionBlockQuota {
            count: without_centre(count),
            region,
            rounding_offset: random.random::<u64>() % region.area(),
        });
        Self { total, tiling }
    }

    /// The part of this quota that falls to one chunk.
    pub fn chunk_budget(&self, chunk: Region) -> ChunkBlockBudget {
        let tiles = self.tiling.as_ref().map(|&PerTileBlockQuota { side, period, ref counts }| {
            let tiles = Region { min: tile_of(chunk.min, side), max: tile_of(chunk.max, side) };
            let count =
                |Site { x, z }| counts[(z.rem_euclid(period) * period + x.rem_euclid(period)) as usize];
            (tiles, side, tiles.sites().map(count).collect())
        });
        let in_chunk = self.total.as_ref().map_or(u64::MAX, |total| total.count_for_chunk(chunk));
        ChunkBlockBudget { left_in_chunk: in_chunk, tiles }
    }
}

impl PerTileBlockQuota {
    /// Spreads the count that a quota window may hold as evenly as possible over tiles of this side.
    fn new(per_window: u64, side: u64, random: &mut SeededRng) -> Self {
        let period = (QUOTA_WINDOW_SIDE - 1).div_ceil(side) + 1;
        let tiles = period.pow(2);
        let mut counts: Vec<u8> =
            (0..tiles).map(|tile| (per_window / tiles) as u8 + u8::from(tile < per_window % tiles)).collect();
        shuffle(random, &mut counts);
        Self { side: side as i32, period: period as i32, counts }
    }
}

/// The region of an endless world over which a block with a maximum count is spread. The region lies around
/// the origin, where players will find the blocks, and is large enough for all of them.
fn region_for_count(rules: &CompiledWorldSpec, block: usize, count: usize) -> Region {
    let sites_needed = 2.0 * count as f64 / rules.potential_share(block).max(1e-6);
    let sites = sites_needed.max(rules.initial_region().area() as f64);

    // The region is square, unless the world is a narrow strip, along which the region then stretches.
    let [width, height] = rules.area.size().map(|side| (side as f64).min(sites.sqrt()));
    let region = Region::centred_on_origin([sites / height, sites / width].map(|side| side.ceil() as u32));
    region.overlap(rules.area).unwrap_or(region)
}

fn tile_of(site: Site, side: i32) -> Site {
    Site::new(site.x.div_euclid(side), site.z.div_euclid(side))
}

impl RegionBlockQuota {
    /// How many of the blocks one chunk gets. Sites are counted chunk by chunk in row order, blocks fall due
    /// at even intervals of that count, and a chunk gets the blocks that fall due among its own sites.
    fn count_for_chunk(&self, chunk: Region) -> u64 {
        let Some(overlap) = chunk.overlap(self.region) else { return 0 };
        let rows_above = u64::from(overlap.min.z.abs_diff(self.region.min.z));
        let columns_left = u64::from(overlap.min.x.abs_diff(self.region.min.x));
        let sites_before = rows_above * self.region.size()[0] + columns_left * overlap.size()[1];

        let blocks_due = |sites: u64| {
            (u128::from(sites) * u128::from(self.count) + u128::from(self.rounding_offset))
                / u128::from(self.region.area())
        };
        (blocks_due(sites_before + overlap.area()) - blocks_due(sites_before)) as u64
    }
}

impl ChunkBlockBudget {
    /// Whether the budget has room for one more block on this site.
    pub fn allows(&self, site: Site) -> bool {
        self.left_in_chunk > 0
            && self
                .tiles
                .as_ref()
                .is_none_or(|(tiles, side, left)| left[tiles.index(tile_of(site, *side))] > 0)
    }

    /// Takes one block on this site out of the budget.
    pub fn charge(&mut self, site: Site) {
        self.left_in_chunk -= 1;
        if let Some((tiles, side, left)) = &mut self.tiles {
            left[tiles.index(tile_of(site, *side))] -= 1;
        }
    }
}
