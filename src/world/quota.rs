//! Deals each block's maximum count and percentage out among the chunks, before any is filled.

use rand::RngExt;

use super::{Region, Site, rules::Rules};
use crate::{
    constraints::Constraints,
    seed::{Streams, shuffle},
};

/// In an endless world a percentage holds over every square of this side.
pub(super) const WINDOW: u64 = 200;
/// Every tile lies in one chunk.
pub(super) const LARGEST_TILE: u64 = 8;

#[derive(Debug)]
pub(super) struct Quota {
    total: Option<Total>,
    tiling: Option<Tiling>,
}

/// A number of blocks, spread evenly over a region. There are none outside it.
#[derive(Debug)]
struct Total {
    count: u64,
    home: Region,
    /// Decides where the odd ones fall.
    lot: u64,
}

/// A number for each small square, repeating every `period` of them both ways. A window touches at most that
/// many each way, so it meets each number once at the most, and they add up to what it may hold.
#[derive(Debug)]
struct Tiling {
    side: i32,
    period: i32,
    counts: Vec<u8>,
}

/// What is left of a block's quota in one chunk.
#[derive(Clone)]
pub(super) struct Budget {
    whole: u64,
    /// The tiles of the chunk, their side, and what each has left.
    tiles: Option<(Region, i32, Vec<u8>)>,
}

impl Quota {
    pub fn new(rules: &Rules, block: usize, streams: Streams) -> Self {
        let (constraints, random) =
            (&rules.spec.blocks[block].constraints, &mut streams.nth(block as u64).random());
        // The centre is put down whatever its chunk has been dealt.
        let spare = |count: usize| (count as u64).saturating_sub((rules.centre == Some(block)).into());
        let is_shared = constraints.max_share.is_some_and(|percent| percent < 100.0);
        let total = match constraints.max_count {
            None if !(rules.is_bounded && is_shared) => None,
            _ if rules.is_bounded => Some((constraints.quota(rules.area.area() as usize), rules.area)),
            count => count.map(|count| (count, home(rules, block, count))),
        };
        let in_a_window =
            Constraints { max_count: None, ..constraints.clone() }.quota(WINDOW.pow(2) as usize);
        let needs_tiles =
            is_shared && !rules.is_bounded && constraints.max_count.is_none_or(|all| all > in_a_window);
        let tiling = needs_tiles.then(|| {
            let count = spare(in_a_window);
            // Small tiles waste less at a window's edge, but leave a rare block too few places to choose from.
            let side = if constraints.max_share >= Some(10.0) { LARGEST_TILE / 2 } else { LARGEST_TILE };
            let period = (WINDOW - 1).div_ceil(side) + 1;
            let tiles = period.pow(2);
            let mut counts: Vec<u8> =
                (0..tiles).map(|nth| (count / tiles) as u8 + u8::from(nth < count % tiles)).collect();
            shuffle(random, &mut counts);
            Tiling { side: side as i32, period: period as i32, counts }
        });
        let total = total.map(|(count, home)| Total {
            count: spare(count),
            home,
            lot: random.random::<u64>() % home.area(),
        });
        Self { total, tiling }
    }

    pub fn budget(&self, chunk: Region) -> Budget {
        let tiles = self.tiling.as_ref().map(|&Tiling { side, period, ref counts }| {
            let tiles = Region { min: tile_of(chunk.min, side), max: tile_of(chunk.max, side) };
            let count =
                |Site { x, z }| counts[(z.rem_euclid(period) * period + x.rem_euclid(period)) as usize];
            (tiles, side, tiles.sites().map(count).collect())
        });
        Budget { whole: self.total.as_ref().map_or(u64::MAX, |total| total.share_of(chunk)), tiles }
    }
}

/// Around the origin, where they will be found, and large enough for all of them.
fn home(rules: &Rules, block: usize, count: usize) -> Region {
    let sites =
        (2.0 * count as f64 / rules.potential(block).max(1e-6)).max(rules.initial_region().area() as f64);
    // In a world that is a strip, it runs along that.
    let [across, down] = rules.area.size().map(|side| (side as f64).min(sites.sqrt()));
    let home = Region::about_origin([sites / down, sites / across].map(|side| side.ceil() as u32));
    home.overlap(rules.area).unwrap_or(home)
}

fn tile_of(site: Site, side: i32) -> Site {
    Site::new(site.x.div_euclid(side), site.z.div_euclid(side))
}

impl Total {
    /// Chunks are taken row by row, and each gets those that fall due while its sites go by.
    fn share_of(&self, chunk: Region) -> u64 {
        let Some(part) = chunk.overlap(self.home) else { return 0 };
        let [above, left] =
            [part.min.z.abs_diff(self.home.min.z), part.min.x.abs_diff(self.home.min.x)].map(u64::from);
        let before = above * self.home.size()[0] + left * part.size()[1];
        let due = |sites: u64| {
            (u128::from(sites) * u128::from(self.count) + u128::from(self.lot)) / u128::from(self.home.area())
        };
        (due(before + part.area()) - due(before)) as u64
    }
}

impl Budget {
    pub fn allows(&self, site: Site) -> bool {
        self.whole > 0
            && self
                .tiles
                .as_ref()
                .is_none_or(|(tiles, side, left)| left[tiles.index(tile_of(site, *side))] > 0)
    }

    pub fn charge(&mut self, site: Site) {
        self.whole -= 1;
        self.tiles.iter_mut().for_each(|(tiles, side, left)| left[tiles.index(tile_of(site, *side))] -= 1);
    }
}
