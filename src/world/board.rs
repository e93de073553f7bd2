//! One chunk while it is being filled: what each site may still be.

use fixedbitset::FixedBitSet;

use super::{
    Region, Site,
    quota::{Budget, Quota},
    rules::Rules,
    set::BlockSet,
};

#[derive(Clone)]
pub(super) struct Board<'a> {
    pub rules: &'a Rules,
    pub area: Region,
    pub blocks: Vec<Option<u8>>,
    /// For each site, the blocks that its neighbours' connectors leave.
    open: Vec<BlockSet>,
    /// Of those, the ones that do not lead to void farther off, as far as connectors can tell.
    promising: Vec<BlockSet>,
    /// For each block, the sites that are too near something for it.
    bans: Vec<FixedBitSet>,
    budgets: Vec<Budget>,
}

impl<'a> Board<'a> {
    pub fn new(rules: &'a Rules, quotas: &[Quota], area: Region) -> Self {
        let sites = area.area() as usize;
        Self {
            rules,
            area,
            blocks: vec![None; sites],
            open: vec![BlockSet::ALL; sites],
            promising: vec![rules.drawn; sites],
            bans: vec![FixedBitSet::with_capacity(sites); quotas.len()],
            budgets: quotas.iter().map(|quota| quota.budget(area)).collect(),
        }
    }

    pub fn block(&self, site: Site) -> Option<usize> {
        self.blocks[self.area.index(site)].map(usize::from)
    }

    /// Whether a block would break no connector and no constraint here.
    pub fn admits(&self, site: Site, block: usize) -> bool {
        let at = self.area.index(site);
        self.open[at].contains(block) && !self.bans[block].contains(at) && self.budgets[block].allows(site)
    }

    pub fn candidates(&self, site: Site, among: BlockSet) -> BlockSet {
        let open = self.open[self.area.index(site)] & among & self.rules.drawn;
        open & self.rules.free
            | (open - self.rules.free).iter().filter(|&block| self.admits(site, block)).collect()
    }

    pub fn promising(&self, site: Site) -> BlockSet {
        self.promising[self.area.index(site)]
    }

    /// Passes on what follows from a site being one of these. It stops at a site that has no hope left.
    fn foresee(&mut self, site: Site, fitting: BlockSet) {
        let (mut next, mut waiting) = (Some((site, fitting)), Vec::new());
        while let Some((site, fitting)) = next.take().or_else(|| waiting.pop()) {
            let left = self.promising(site) & fitting;
            if left == self.promising(site) || left.is_empty() || self.block(site).is_some() {
                continue;
            }
            self.promising[self.area.index(site)] = left;
            for (side, next) in
                self.rules.grid().beside(site).enumerate().filter(|&(_, next)| self.area.contains(next))
            {
                let fitting =
                    left.iter().fold(BlockSet::default(), |all, block| all | self.rules.fits[block][side]);
                waiting.extend((!(self.promising(next) - fitting).is_empty()).then_some((next, fitting)));
            }
        }
    }

    /// Whether each empty neighbour would still have a candidate among these.
    pub fn spares_neighbours(&self, site: Site, block: usize, among: BlockSet) -> bool {
        let mut beside = self.rules.grid().beside(site).zip(&self.rules.fits[block]);
        beside.all(|(next, &fitting)| {
            !self.is_empty(next) || !self.candidates(next, fitting & among).is_empty()
        })
    }

    /// Whether a site is this chunk's, and has no block yet.
    pub fn is_empty(&self, site: Site) -> bool {
        self.area.contains(site) && self.block(site).is_none()
    }

    pub fn put(&mut self, site: Site, block: usize) {
        self.blocks[self.area.index(site)] = Some(block as u8);
        self.reserve(site, block);
    }

    /// Makes way for a block that the site may turn into.
    pub fn reserve(&mut self, site: Site, block: usize) {
        self.budgets[block].charge(site);
        self.heed(site, block);
    }

    /// Rules out what may not lie near a block, which can be in another chunk.
    pub fn heed(&mut self, site: Site, block: usize) {
        let (rules, area) = (self.rules, self.area);
        for (next, &fitting) in
            rules.grid().beside(site).zip(&rules.fits[block]).filter(|&(next, _)| area.contains(next))
        {
            self.open[area.index(next)] = self.open[area.index(next)] & fitting;
            self.foresee(next, fitting);
        }
        if rules.free.contains(block) {
            return;
        }
        let own = area.contains(site).then(|| area.index(site));
        for other in rules.separations.ruled_out(block, 1) {
            let (steps, bans) = (rules.separations.between(block, other) as i32, &mut self.bans[other]);
            let was_banned = own.is_some_and(|own| bans.contains(own));
            for z in (site.z - steps).max(area.min.z)..=(site.z + steps).min(area.max.z) {
                let columns = rules.grid().within(site, steps, z);
                let [first, last] = [area.min.x.max(*columns.start()), area.max.x.min(*columns.end())];
                if first <= last {
                    bans.insert_range(area.index(Site::new(first, z))..area.index(Site::new(last, z)) + 1);
                }
            }
            // A block is not near what takes its place.
            own.into_iter().for_each(|own| bans.set(own, was_banned));
        }
    }
}
