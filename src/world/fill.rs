//! Fills one chunk, given the neighbours that come before it. `docs/world.md` explains the steps.

use rand::RngExt;
use rustc_hash::FxHashMap;

use super::{Region, Site, board::Board, set::BlockSet};
use crate::seed::{Random, pick, shuffle};

#[derive(Debug)]
pub(super) struct Chunk {
    pub area: Region,
    /// What each site is at first.
    blocks: Vec<Option<u8>>,
    /// All that a site may ever be, if its first block has a lifespan.
    fates: FxHashMap<Site, BlockSet>,
}

impl Chunk {
    pub fn first(&self, site: Site) -> Option<usize> {
        self.blocks[self.area.index(site)].map(usize::from)
    }

    pub fn fates(&self, site: Site) -> Option<BlockSet> {
        self.fates.get(&site).copied()
    }
}

pub(super) struct Filler<'a> {
    board: Board<'a>,
    random: Random,
    /// Whether a site is in a chunk that comes after this one.
    is_pending: &'a dyn Fn(Site) -> bool,
    /// Groups of rare blocks that may yet be tried in vain. Each try copies the board.
    trials: u32,
}

/// A rare block's places to try, the next one last.
struct Queue {
    block: usize,
    sites: Vec<Site>,
    placed: f64,
    wanted: f64,
    potential: f64,
}

impl<'a> Filler<'a> {
    pub fn new(board: Board<'a>, random: Random, is_pending: &'a dyn Fn(Site) -> bool) -> Self {
        Self { board, random, is_pending, trials: 128 }
    }

    pub fn fill(mut self, earlier: &[std::sync::Arc<Chunk>]) -> Chunk {
        let (rules, area, origin) = (self.board.rules, self.board.area, Site::default());
        for chunk in earlier {
            for site in chunk
                .area
                .overlap(area.widened(rules.reach.max(1) as i32))
                .into_iter()
                .flat_map(Region::sites)
            {
                let blocks = chunk.fates(site).or(chunk.first(site).map(BlockSet::only)).unwrap_or_default();
                blocks.iter().for_each(|block| self.board.heed(site, block));
            }
        }
        if let Some(centre) = rules.centre.filter(|_| area.contains(origin)) {
            self.board.blocks[area.index(origin)] = Some(centre as u8);
            self.board.heed(origin, centre);
        }
        self.scatter(rules.rare - rules.late - rules.friendless(), Self::settle);
        area.sites().for_each(|site| self.choose(site));
        self.scatter(rules.rare & rules.late, |filler, site, block| {
            filler.may_replace(site, block).then(|| filler.board.put(site, block)).is_some()
        });
        if !(rules.late - rules.rare).is_empty() {
            area.sites().for_each(|site| self.reconsider(site));
        }
        let fates = area.sites().filter_map(|site| Some((site, self.reserve_fates(site)?))).collect();
        Chunk { area, blocks: self.board.blocks, fates }
    }

    /// Rare blocks take turns: the next is the one that is furthest from what it could have by itself.
    fn scatter(&mut self, blocks: BlockSet, try_put: impl Fn(&mut Self, Site, usize) -> bool) {
        let mut queues: Vec<Queue> =
            (blocks & self.board.rules.drawn).iter().map(|block| self.queue(block)).collect();
        loop {
            queues.retain(|queue| queue.placed < queue.wanted && !queue.sites.is_empty());
            let progress = |queue: &Queue| (queue.placed + 0.5) / queue.potential;
            let Some(queue) = queues.iter_mut().min_by(|a, b| progress(a).total_cmp(&progress(b))) else {
                return;
            };
            let mut sites = std::iter::from_fn(|| queue.sites.pop());
            if sites.any(|site| self.board.admits(site, queue.block) && try_put(self, site, queue.block)) {
                queue.placed += 1.0;
            }
        }
    }

    /// Puts a rare block on an empty site, with any other rare blocks that it must have beside it, or else none.
    fn settle(&mut self, site: Site, block: usize) -> bool {
        /// Blocks in one such group.
        const MOST: usize = 32;
        let (rules, ordinary) = (self.board.rules, self.board.rules.ordinary());
        let board = &self.board;
        if !board.is_empty(site)
            || !board.promising(site).contains(block)
            || !board.spares_neighbours(site, block, BlockSet::ALL)
        {
            return false;
        }
        let (area, is_pending) = (board.area, self.is_pending);
        let asks_too_much =
            |site: Site, block: usize| rules.demanding(area, is_pending, site).contains(block);
        if ordinary.is_empty()
            || board.spares_neighbours(site, block, ordinary) && !asks_too_much(site, block)
        {
            self.board.put(site, block);
            return true;
        }
        if self.trials == 0 || asks_too_much(site, block) {
            return false;
        }
        let (mut trial, mut group) = (board.clone(), vec![site]);
        trial.put(site, block);
        let is_needy =
            |trial: &Board, site: Site| trial.is_empty(site) && trial.candidates(site, ordinary).is_empty();
        while let Some(next) =
            group.iter().flat_map(|&site| rules.grid().beside(site)).find(|&it| is_needy(&trial, it))
        {
            let all: BlockSet =
                trial.candidates(next, BlockSet::ALL).iter().filter(|&it| !asks_too_much(next, it)).collect();
            let closing = all.iter().filter(|&it| trial.spares_neighbours(next, it, ordinary)).collect();
            let drawn = rules.draw(closing, &mut self.random).or_else(|| rules.draw(all, &mut self.random));
            let Some(block) = drawn.filter(|_| group.len() < MOST) else {
                self.trials -= 1;
                return false;
            };
            trial.put(next, block);
            group.push(next);
        }
        self.board = trial;
        true
    }

    fn queue(&mut self, block: usize) -> Queue {
        /// Places tried at random jam at a little over this share of a perfect packing.
        const JAMMED: f64 = 0.5;
        let (rules, area, random) = (self.board.rules, self.board.area, &mut self.random);
        let (mut sites, potential): (Vec<Site>, _) = (area.sites().collect(), rules.potential(block));
        shuffle(random, &mut sites);
        let (steps, is_counted) = (
            rules.separations.between(block, block),
            rules.spec.blocks[block].constraints.max_count.is_some(),
        );
        if steps > 0 && potential > JAMMED * rules.packing(block) && !is_counted {
            // A ragged front that sweeps from one corner packs them closer, and still makes no rows.
            let (corner, ragged) = (
                Site::new(
                    [area.min.x, area.max.x][pick(random, 2)],
                    [area.min.z, area.max.z][pick(random, 2)],
                ),
                2 + steps as usize / 2,
            );
            let [across, down] = [[1, 2], [2, 1]][pick(random, 2)];
            sites.sort_by_cached_key(|site| {
                across * site.x.abs_diff(corner.x) as usize
                    + down * site.z.abs_diff(corner.z) as usize
                    + pick(random, 2 * ragged)
            });
        }
        // A site that can be nothing else has the first claim on a quota.
        sites.sort_by_key(|&site| self.board.promising(site) == BlockSet::only(block));
        let wanted = rules.appetite(block) * area.area() as f64;
        let wanted = if is_counted {
            wanted.ceil()
        } else {
            (wanted + f64::from(random.random::<u32>()) / 2f64.powi(32)).floor()
        };
        Queue { block, sites, placed: 0.0, wanted, potential }
    }

    /// An ordinary block if one fits, and best of all one that leaves no neighbour void.
    fn choose(&mut self, site: Site) {
        if self.board.block(site).is_some() {
            return;
        }
        let rules = self.board.rules;
        let (ordinary, mut last_resort) = (rules.ordinary(), None);
        let (promising, demanding) =
            (self.board.promising(site), rules.demanding(self.board.area, self.is_pending, site));
        for among in [
            (promising & ordinary) - demanding,
            promising & ordinary & demanding,
            promising - ordinary,
            ordinary - promising,
            BlockSet::ALL - ordinary - promising,
        ] {
            let mut left = self.board.candidates(site, among - rules.smothering);
            while let Some(block) = rules.draw(left, &mut self.random) {
                if self.board.spares_neighbours(site, block, BlockSet::ALL) {
                    return self.board.put(site, block);
                }
                (left, last_resort) = (left - BlockSet::only(block), last_resort.or(Some(block)));
            }
        }
        last_resort.into_iter().for_each(|block| self.board.put(site, block));
    }

    /// Whether `block` asks no more of the chunks to come than `present` does.
    fn is_no_stricter(&self, site: Site, block: usize, present: usize) -> bool {
        let (rules, fits) = (self.board.rules, &self.board.rules.fits);
        let mut beside = rules.grid().beside(site).enumerate();
        beside.all(|(side, next)| {
            self.board.area.contains(next)
                || !(self.is_pending)(next)
                || ((fits[present][side] - fits[block][side]) & (rules.drawn - rules.late)).is_empty()
        })
    }

    fn may_replace(&self, site: Site, block: usize) -> bool {
        let rules = self.board.rules;
        let is_centre = site == Site::default() && rules.centre.is_some();
        self.board.block(site).is_some_and(|present| {
            !is_centre
                && !(rules.rare | rules.late).contains(present)
                && self.is_no_stricter(site, block, present)
        })
    }

    /// Draws again, between the block that is there and the late ones that fit.
    fn reconsider(&mut self, site: Site) {
        let (rules, Some(present)) = (self.board.rules, self.board.block(site)) else { return };
        let rivals = self
            .board
            .candidates(site, rules.late - rules.rare)
            .iter()
            .filter(|&block| self.may_replace(site, block));
        let among = rivals.chain([present]).collect();
        if let Some(block) = rules.draw(among, &mut self.random).filter(|&block| block != present) {
            self.board.put(site, block);
        }
    }

    /// Whatever a site may turn into is kept clear of all that any other may, so that none need wait for another.
    fn reserve_fates(&mut self, site: Site) -> Option<BlockSet> {
        let (rules, present) = (self.board.rules, self.board.block(site)?);
        rules.spec.blocks[present].lifespan?;
        let others = self.board.candidates(site, BlockSet::ALL - BlockSet::only(present));
        let others: BlockSet =
            others.iter().filter(|&block| self.is_no_stricter(site, block, present)).collect();
        others.iter().for_each(|block| self.board.reserve(site, block));
        Some(others | BlockSet::only(present))
    }
}
