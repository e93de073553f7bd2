//! A chunk that is being filled: the blocks placed so far, and the candidates that each site has left.

use fixedbitset::FixedBitSet;

use super::{
    Region, Site,
    block_set::WorldBlockSet,
    quota::{ChunkBlockBudget, WorldBlockQuota},
    rules::CompiledWorldSpec,
};

/// A chunk that is being filled, with the blocks that each of its sites may still hold.
#[derive(Clone)]
pub(super) struct PartialChunk<'a> {
    pub rules: &'a CompiledWorldSpec,
    pub area: Region,
    /// The block placed on each site so far, row by row.
    pub blocks: Vec<Option<u8>>,
    /// For each site, the blocks that the connectors of its placed neighbours accept.
    allowed_by_neighbours: Vec<WorldBlockSet>,
    /// For each site, the blocks that constraint propagation has not shown to force a void farther off.
    viable: Vec<WorldBlockSet>,
    /// For each block, the sites where it would break a minimum distance.
    banned_sites: Vec<FixedBitSet>,
    /// For each block, what is left of its quota in this chunk.
    budgets: Vec<ChunkBlockBudget>,
}

impl<'a> PartialChunk<'a> {
    pub fn new(rules: &'a CompiledWorldSpec, quotas: &[WorldBlockQuota], area: Region) -> Self {
        let sites = area.area() as usize;
        Self {
            rules,
            area,
            blocks: vec![None; sites],
            allowed_by_neighbours: vec![WorldBlockSet::ALL; sites],
            viable: vec![rules.weighted; sites],
            banned_sites: vec![FixedBitSet::with_capacity(sites); quotas.len()],
            budgets: quotas.iter().map(|quota| quota.chunk_budget(area)).collect(),
        }
    }

    pub fn block(&self, site: Site) -> Option<usize> {
        self.blocks[self.area.index(site)].map(usize::from)
    }

    /// Whether placing a block on a site would break no connector, minimum distance or quota.
    pub fn can_place(&self, site: Site, block: usize) -> bool {
        let at = self.area.index(site);
        self.allowed_by_neighbours[at].contains(block)
            && !self.banned_sites[block].contains(at)
            && self.budgets[block].allows(site)
    }

    /// The blocks of `among` that have a weight and can be placed on a site.
    pub fn candidates(&self, site: Site, among: WorldBlockSet) -> WorldBlockSet {
        let allowed = self.allowed_by_neighbours[self.area.index(site)] & among & self.rules.weighted;
        let unrestricted = allowed & self.rules.unrestricted;
        let restricted: WorldBlockSet =
            (allowed - self.rules.unrestricted).iter().filter(|&block| self.can_place(site, block)).collect();
        unrestricted | restricted
    }

    /// The blocks that would force no void if placed on a site, as far as connectors can tell.
    pub fn viable_blocks(&self, site: Site) -> WorldBlockSet {
        self.viable[self.area.index(site)]
    }

    /// Narrows a site's viable blocks to those in `fitting`, and spreads the effect through the chunk by arc
    /// consistency. A site that would be left with no viable block is not narrowed.
    fn propagate(&mut self, site: Site, fitting: WorldBlockSet) {
        // The first site is kept out of the stack, so that a call that narrows nothing does not allocate.
        let mut first = Some((site, fitting));
        let mut stack = Vec::new();
        while let Some((site, fitting)) = first.take().or_else(|| stack.pop()) {
            let narrowed = self.viable_blocks(site) & fitting;
            if narrowed == self.viable_blocks(site) || narrowed.is_empty() || self.block(site).is_some() {
                continue;
            }
            self.viable[self.area.index(site)] = narrowed;

            for (side, neighbour) in self.rules.grid().neighbours(site).enumerate() {
                if !self.area.contains(neighbour) {
                    continue;
                }
                let supported = narrowed.iter().fold(WorldBlockSet::default(), |all, block| {
                    all | self.rules.allowed_neighbours[block][side]
                });
                if !(self.viable_blocks(neighbour) - supported).is_empty() {
                    stack.push((neighbour, supported));
                }
            }
        }
    }

    /// Whether, with `block` on `site`, each empty neighbour would still have a candidate in `among`.
    pub fn leaves_neighbours_fillable(&self, site: Site, block: usize, among: WorldBlockSet) -> bool {
        let mut neighbours = self.rules.grid().neighbours(site).zip(&self.rules.allowed_neighbours[block]);
        neighbours.all(|(neighbour, &fitting)| {
            !self.is_vacant(neighbour) || !self.candidates(neighbour, fitting & among).is_empty()
        })
    }

    /// Whether a site is in this chunk and has no block yet.
    pub fn is_vacant(&self, site: Site) -> bool {
        self.area.contains(site) && self.block(site).is_none()
    }

    /// Places a block on a site, charges it to its quota, and rules out whatever conflicts with it.
    pub fn place(&mut self, site: Site, block: usize) {
        self.blocks[self.area.index(site)] = Some(block as u8);
        self.reserve(site, block);
    }

    /// Charges a block's quota and applies its constraints as if it were on a site, without placing it.
    pub fn reserve(&mut self, site: Site, block: usize) {
        self.budgets[block].charge(site);
        self.apply_constraints(site, block);
    }

    /// Rules out whatever may not lie beside or near a block. The block's site may be in another chunk.
    pub fn apply_constraints(&mut self, site: Site, block: usize) {
        let rules = self.rules;
        for (neighbour, &fitting) in rules.grid().neighbours(site).zip(&rules.allowed_neighbours[block]) {
            if self.area.contains(neighbour) {
                let index = self.area.index(neighbour);
                self.allowed_by_neighbours[index] = self.allowed_by_neighbours[index] & fitting;
                self.propagate(neighbour, fitting);
            }
        }
        if !rules.unrestricted.contains(block) {
            self.ban_sites_near(site, block);
        }
    }

    /// Bans each block that must keep its distance from `block` from the sites that are too near `site`.
    fn ban_sites_near(&mut self, site: Site, block: usize) {
        let rules = self.rules;
        let area = self.area;
        let own_index = area.contains(site).then(|| area.index(site));
        for other in rules.separations.ruled_out(block, 1) {
            let steps = rules.separations.between(block, other) as i32;
            let bans = &mut self.banned_sites[other];
            let was_banned = own_index.is_some_and(|index| bans.contains(index));

            for z in (site.z - steps).max(area.min.z)..=(site.z + steps).min(area.max.z) {
                let columns = rules.grid().columns_within(site, steps, z);
                let first = area.min.x.max(*columns.start());
                let last = area.max.x.min(*columns.end());
                if first <= last {
                    bans.insert_range(area.index(Site::new(first, z))..area.index(Site::new(last, z)) + 1);
                }
            }

            // A block bans nothing from its own site, since a block that replaces it never coexists with it.
            if let Some(index) = own_index {
                bans.set(index, was_banned);
            }
        }
    }
}
