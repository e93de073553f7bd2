//! Fills one chunk by greedy constraint propagation: Wave Function Collapse in scanline order, with no
//! backtracking. Blocks that have constraints are scattered first, by dart throwing.
//!
//! The invariant is that no block is placed where it would break a connector, a minimum distance or a quota,
//! given the blocks already in this chunk and in its neighbours of earlier phases. A site with no candidate
//! stays void.
//!
//! A backtracking search could leave fewer voids, but its time is unbounded, and it could not undo the
//! neighbouring chunks, which may already have been handed out. A greedy fill always finishes.
//! `docs/world.md` describes each step.

use std::sync::Arc;

use rand::RngExt;
use rustc_hash::FxHashMap;

use super::{Region, Site, block_set::WorldBlockSet, partial_chunk::PartialChunk};
use crate::base::seed::{SeededRng, random_index, shuffle};

/// How many groups of constrained blocks may fail to fit in one chunk. Each attempt copies the whole chunk.
const MAX_FAILED_GROUPS: u32 = 128;
/// The most constrained blocks that are placed together because they need each other as neighbours.
const MAX_GROUP_BLOCKS: usize = 32;
/// Blocks that are placed at random run out of room at a little over this share of a perfect packing.
const RANDOM_PACKING_LIMIT: f64 = 0.5;

/// A square piece of a world, with all of its blocks chosen.
#[derive(Debug)]
pub(super) struct WorldChunk {
    pub area: Region,
    /// The block of each site at epoch 0, row by row; `None` for void.
    blocks: Vec<Option<u8>>,
    /// For each site whose initial block has a lifespan, every block that the site may hold at some epoch.
    reserved: FxHashMap<Site, WorldBlockSet>,
}

impl WorldChunk {
    /// The block at a site at epoch 0; `None` for void.
    pub fn initial_block(&self, site: Site) -> Option<usize> {
        self.blocks[self.area.index(site)].map(usize::from)
    }

    /// Every block that a site may hold at some epoch; `None` if the site never changes.
    pub fn reserved_blocks(&self, site: Site) -> Option<WorldBlockSet> {
        self.reserved.get(&site).copied()
    }
}

/// Chooses the blocks of one chunk.
pub(super) struct ChunkFiller<'a> {
    chunk: PartialChunk<'a>,
    random: SeededRng,
    /// Tells whether a site is in a chunk of a later phase, which is filled after this chunk.
    is_pending: &'a dyn Fn(Site) -> bool,
    /// How many more groups of constrained blocks may fail to fit before no more groups are tried.
    group_failures_left: u32,
}

/// The sites at which to try one constrained block, and how many of that block have been placed.
struct BlockPlacementQueue {
    block: usize,
    /// The sites that have not been tried, in reverse order of trying.
    sites: Vec<Site>,
    placed: f64,
    wanted: f64,
    /// The share of sites that the block could have if no other block were in its way.
    potential_share: f64,
}

impl<'a> ChunkFiller<'a> {
    pub fn new(chunk: PartialChunk<'a>, random: SeededRng, is_pending: &'a dyn Fn(Site) -> bool) -> Self {
        Self { chunk, random, is_pending, group_failures_left: MAX_FAILED_GROUPS }
    }

    /// Fills the chunk so that it agrees with `earlier`, its neighbours of earlier phases.
    pub fn fill(mut self, earlier: &[Arc<WorldChunk>]) -> WorldChunk {
        let rules = self.chunk.rules;
        let area = self.chunk.area;

        self.constrain_by_earlier_chunks(earlier);
        self.place_centre();

        self.scatter_blocks(
            rules.constrained - rules.late - rules.repelling_all(),
            Self::try_place_constrained,
        );
        for site in area.sites() {
            self.fill_site(site);
        }

        self.scatter_blocks(rules.constrained & rules.late, Self::try_replace);
        if !(rules.late - rules.constrained).is_empty() {
            for site in area.sites() {
                self.redraw_with_late_blocks(site);
            }
        }

        let reserved =
            area.sites().filter_map(|site| Some((site, self.reserve_future_blocks(site)?))).collect();
        WorldChunk { area, blocks: self.chunk.blocks, reserved }
    }

    /// Rules out whatever conflicts with a block that a neighbouring chunk holds, or may hold at some epoch.
    fn constrain_by_earlier_chunks(&mut self, earlier: &[Arc<WorldChunk>]) {
        let within_reach = self.chunk.area.widened(self.chunk.rules.reach.max(1) as i32);
        for chunk in earlier {
            let Some(border) = chunk.area.overlap(within_reach) else { continue };
            for site in border.sites() {
                let blocks = chunk
                    .reserved_blocks(site)
                    .or(chunk.initial_block(site).map(WorldBlockSet::only))
                    .unwrap_or_default();
                for block in blocks.iter() {
                    self.chunk.apply_constraints(site, block);
                }
            }
        }
    }

    /// Places the world's centre block, if there is one and the origin is in this chunk.
    fn place_centre(&mut self) {
        let origin = Site::default();
        let area = self.chunk.area;
        if let Some(centre) = self.chunk.rules.centre.filter(|_| area.contains(origin)) {
            self.chunk.blocks[area.index(origin)] = Some(centre as u8);
            self.chunk.apply_constraints(origin, centre);
        }
    }

    /// Places constrained blocks one at a time. The next is always the block that has reached the least of
    /// its potential share, so blocks that exclude each other divide the ground evenly.
    fn scatter_blocks(&mut self, blocks: WorldBlockSet, try_place: impl Fn(&mut Self, Site, usize) -> bool) {
        let mut queues: Vec<BlockPlacementQueue> =
            (blocks & self.chunk.rules.weighted).iter().map(|block| self.plan_placements(block)).collect();
        loop {
            queues.retain(|queue| queue.placed < queue.wanted && !queue.sites.is_empty());
            let progress = |queue: &BlockPlacementQueue| (queue.placed + 0.5) / queue.potential_share;
            let Some(queue) = queues.iter_mut().min_by(|a, b| progress(a).total_cmp(&progress(b))) else {
                return;
            };

            while let Some(site) = queue.sites.pop() {
                if self.chunk.can_place(site, queue.block) && try_place(self, site, queue.block) {
                    queue.placed += 1.0;
                    break;
                }
            }
        }
    }

    /// Places a constrained block on an empty site, together with any other constrained blocks that it needs
    /// as neighbours. Returns `false`, and places nothing, if they do not all fit.
    fn try_place_constrained(&mut self, site: Site, block: usize) -> bool {
        let chunk = &self.chunk;
        if !chunk.is_vacant(site)
            || !chunk.viable_blocks(site).contains(block)
            || !chunk.leaves_neighbours_fillable(site, block, WorldBlockSet::ALL)
        {
            return false;
        }

        let ordinary = chunk.rules.ordinary();
        if ordinary.is_empty()
            || chunk.leaves_neighbours_fillable(site, block, ordinary)
                && !self.relies_on_later_chunk(site, block)
        {
            self.chunk.place(site, block);
            return true;
        }

        if self.group_failures_left == 0 || self.relies_on_later_chunk(site, block) {
            return false;
        }
        self.try_place_group(site, block)
    }

    /// Places a block in a copy of the chunk, then fills each adjoining site that no ordinary block fits any
    /// more. The copy replaces the chunk only if all such sites can be filled.
    fn try_place_group(&mut self, site: Site, block: usize) -> bool {
        let rules = self.chunk.rules;
        let ordinary = rules.ordinary();
        let fits_no_ordinary_block = |trial: &PartialChunk, site: Site| {
            trial.is_vacant(site) && trial.candidates(site, ordinary).is_empty()
        };

        let mut trial = self.chunk.clone();
        let mut group = vec![site];
        trial.place(site, block);
        while let Some(next) = group
            .iter()
            .flat_map(|&member| rules.grid().neighbours(member))
            .find(|&neighbour| fits_no_ordinary_block(&trial, neighbour))
        {
            let candidates: WorldBlockSet = trial
                .candidates(next, WorldBlockSet::ALL)
                .iter()
                .filter(|&candidate| !self.relies_on_later_chunk(next, candidate))
                .collect();
            // A block that ordinary blocks can surround is preferred, because the group stops growing there.
            let closing: WorldBlockSet = candidates
                .iter()
                .filter(|&candidate| trial.leaves_neighbours_fillable(next, candidate, ordinary))
                .collect();
            let drawn = rules
                .draw_block(closing, &mut self.random)
                .or_else(|| rules.draw_block(candidates, &mut self.random));

            let Some(block) = drawn.filter(|_| group.len() < MAX_GROUP_BLOCKS) else {
                self.group_failures_left -= 1;
                return false;
            };
            trial.place(next, block);
            group.push(next);
        }
        self.chunk = trial;
        true
    }

    /// Whether a block at this site would need a later chunk to put a constrained block beside it.
    fn relies_on_later_chunk(&self, site: Site, block: usize) -> bool {
        self.chunk.rules.relying_on_later_chunks(self.chunk.area, self.is_pending, site).contains(block)
    }

    /// Decides how many of a constrained block this chunk should get, and in which order to try the sites.
    fn plan_placements(&mut self, block: usize) -> BlockPlacementQueue {
        let rules = self.chunk.rules;
        let area = self.chunk.area;
        let potential_share = rules.potential_share(block);
        let spacing = rules.separations.between(block, block);
        let has_max_count = rules.spec.blocks[block].constraints.max_count.is_some();

        let mut sites: Vec<Site> = area.sites().collect();
        shuffle(&mut self.random, &mut sites);
        if spacing > 0
            && potential_share > RANDOM_PACKING_LIMIT * rules.max_packing_share(block)
            && !has_max_count
        {
            sort_as_sweep(&mut sites, area, spacing, &mut self.random);
        }
        // Sites that can hold no other block are tried first, before the block's quota runs out.
        sites.sort_by_key(|&site| self.chunk.viable_blocks(site) == WorldBlockSet::only(block));

        let expected = rules.weight_share(block) * area.area() as f64;
        let wanted = if has_max_count {
            expected.ceil()
        } else {
            // Rounding up or down at random keeps the mean over many chunks right.
            let fraction = f64::from(self.random.random::<u32>()) / 2f64.powi(32);
            (expected + fraction).floor()
        };
        BlockPlacementQueue { block, sites, placed: 0.0, wanted, potential_share }
    }

    /// Draws a block for a site that is still empty. Ordinary blocks are preferred, and a block that would
    /// leave a neighbour void is placed only if every candidate would.
    fn fill_site(&mut self, site: Site) {
        if self.chunk.block(site).is_some() {
            return;
        }

        let rules = self.chunk.rules;
        let ordinary = rules.ordinary();
        let viable = self.chunk.viable_blocks(site);
        let relying_on_later_chunk = rules.relying_on_later_chunks(self.chunk.area, self.is_pending, site);
        let by_preference = [
            (viable & ordinary) - relying_on_later_chunk,
            viable & ordinary & relying_on_later_chunk,
            viable - ordinary,
            ordinary - viable,
            WorldBlockSet::ALL - ordinary - viable,
        ];

        let mut last_resort = None;
        for among in by_preference {
            let mut untried = self.chunk.candidates(site, among - rules.repelling_ordinary);
            while let Some(block) = rules.draw_block(untried, &mut self.random) {
                if self.chunk.leaves_neighbours_fillable(site, block, WorldBlockSet::ALL) {
                    self.chunk.place(site, block);
                    return;
                }
                untried = untried - WorldBlockSet::only(block);
                last_resort = last_resort.or(Some(block));
            }
        }
        if let Some(block) = last_resort {
            self.chunk.place(site, block);
        }
    }

    /// Whether `block` accepts every neighbour that `present` does, on each side that faces a later chunk.
    fn is_no_stricter(&self, site: Site, block: usize, present: usize) -> bool {
        let rules = self.chunk.rules;
        rules.grid().neighbours(site).enumerate().all(|(side, neighbour)| {
            let newly_refused =
                rules.allowed_neighbours[present][side] - rules.allowed_neighbours[block][side];
            self.chunk.area.contains(neighbour)
                || !(self.is_pending)(neighbour)
                || (newly_refused & (rules.weighted - rules.late)).is_empty()
        })
    }

    /// Whether a late block may replace the block at a site, which must be ordinary and not the centre.
    fn may_replace(&self, site: Site, block: usize) -> bool {
        let rules = self.chunk.rules;
        let is_centre = site == Site::default() && rules.centre.is_some();
        self.chunk.block(site).is_some_and(|present| {
            !is_centre
                && !(rules.constrained | rules.late).contains(present)
                && self.is_no_stricter(site, block, present)
        })
    }

    /// Replaces the block at a site with a late block if that is allowed, and returns whether it was.
    fn try_replace(&mut self, site: Site, block: usize) -> bool {
        let is_allowed = self.may_replace(site, block);
        if is_allowed {
            self.chunk.place(site, block);
        }
        is_allowed
    }

    /// Draws a site's block again, from its present block and the unconstrained late blocks that fit there.
    fn redraw_with_late_blocks(&mut self, site: Site) {
        let rules = self.chunk.rules;
        let Some(present) = self.chunk.block(site) else { return };

        let late = self.chunk.candidates(site, rules.late - rules.constrained);
        let among: WorldBlockSet =
            late.iter().filter(|&block| self.may_replace(site, block)).chain([present]).collect();
        if let Some(block) = rules.draw_block(among, &mut self.random).filter(|&block| block != present) {
            self.chunk.place(site, block);
        }
    }

    /// Reserves and returns every block that a site may hold once its lifespan ends; `None` if its block has
    /// no lifespan. No two sites' reservations conflict, so each site can age without regard to the others.
    fn reserve_future_blocks(&mut self, site: Site) -> Option<WorldBlockSet> {
        let present = self.chunk.block(site)?;
        self.chunk.rules.spec.blocks[present].lifespan?;

        let candidates = self.chunk.candidates(site, WorldBlockSet::ALL - WorldBlockSet::only(present));
        let successors: WorldBlockSet =
            candidates.iter().filter(|&block| self.is_no_stricter(site, block, present)).collect();
        for block in successors.iter() {
            self.chunk.reserve(site, block);
        }
        Some(successors | WorldBlockSet::only(present))
    }
}

/// Orders sites as a ragged front that sweeps from a random corner of `area`. Blocks that are placed in this
/// order, `spacing` steps apart, pack closer than in a random order and still form no visible rows.
fn sort_as_sweep(sites: &mut [Site], area: Region, spacing: u32, random: &mut SeededRng) {
    let corner_x = [area.min.x, area.max.x][random_index(random, 2)];
    let corner_z = [area.min.z, area.max.z][random_index(random, 2)];
    let [x_weight, z_weight] = [[1, 2], [2, 1]][random_index(random, 2)];
    let jitter = 2 + spacing as usize / 2;
    sites.sort_by_cached_key(|site| {
        x_weight * site.x.abs_diff(corner_x) as usize
            + z_weight * site.z.abs_diff(corner_z) as usize
            + random_index(random, 2 * jitter)
    });
}
