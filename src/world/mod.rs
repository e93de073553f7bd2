//! Endless worlds of blocks. A block depends on the seed, its site and the epoch, and never on what was
//! asked for before.
//!
//! ```
//! use undercroft::{Content, world::Site};
//!
//! let town = Content::built_in().town(7);
//! assert_eq!(town.block(Site::new(0, 0), 0), Some("square"));
//! let far = town.blocks("1000000,0,1000009,4".parse().unwrap(), 0)?;
//! assert_eq!(far.rows().count(), 5);
//! # Ok::<(), undercroft::Error>(())
//! ```

mod ageing;
mod board;
mod checks;
mod chunks;
mod fill;
mod grid;
mod json;
pub(crate) mod picture;
mod quota;
mod rules;
mod set;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;

use std::{path::Path, sync::Arc};

use chunks::Chunks;
pub use grid::{Grid, Region, Site};
use rules::Rules;
use serde::Serialize;
use syntax::WorldSpec;

use crate::{
    Error, Seed,
    input::{Problem, Problems, Source, extension},
    limits,
};

/// A world with its seed. It keeps a bounded number of the chunks that it has made, and its clones share them.
#[derive(Clone, Debug)]
pub struct World {
    rules: Arc<Rules>,
    seed: Seed,
    chunks: Arc<Chunks>,
}

/// The blocks of a region. As JSON it is a row of ids for each z, with `null` for void.
#[derive(Clone, Debug)]
pub struct Blocks {
    rules: Arc<Rules>,
    region: Region,
    all: Vec<Option<u8>>,
}

impl World {
    /// Reads a `.ron` file, or a `.json` file of rule-based-map-generator. The seed is the file's.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self::parse(&Source::read(path.as_ref(), limits::TEXT_BYTES)?)?)
    }

    pub(crate) fn parse(source: &Source) -> Result<Self, Problems> {
        let is_json = extension(&source.path) != "ron" && source.text.trim_start().starts_with('{');
        Self::new(if is_json { json::parse(source)? } else { source.ron()? }, source)
    }

    pub(crate) fn new(spec: WorldSpec, source: &Source) -> Result<Self, Problems> {
        let seed = spec.seed.clone();
        Ok(Self::seeded(Arc::new(Rules::new(spec, source)?), seed))
    }

    fn seeded(rules: Arc<Rules>, seed: Seed) -> Self {
        Self { chunks: Arc::new(Chunks::new(rules.clone(), seed.streams().named("world"))), rules, seed }
    }

    /// The same rules with another seed.
    pub fn with_seed(&self, seed: impl Into<Seed>) -> Self {
        Self::seeded(self.rules.clone(), seed.into())
    }

    /// Its seed.
    pub fn seed(&self) -> &Seed {
        &self.seed
    }

    /// Its grid.
    pub fn grid(&self) -> Grid {
        self.rules.grid()
    }

    /// All of its sites, if it has a width or a height. Any other is void.
    pub fn bounds(&self) -> Option<Region> {
        Some(self.rules.area).filter(|&area| area != Region::ALL)
    }

    /// The square about the origin that is there before anyone has explored.
    pub fn initial_region(&self) -> Region {
        self.rules.initial_region()
    }

    /// The ids of its blocks.
    pub fn block_ids(&self) -> impl Iterator<Item = &str> {
        self.spec().blocks.iter().map(|block| block.id.as_str())
    }

    /// The id of the block at a site; `None` for void. The epoch matters only to blocks with a lifespan.
    pub fn block(&self, site: Site, epoch: u32) -> Option<&str> {
        Some(self.spec().blocks[self.index_at(site, epoch)?].id.as_str())
    }

    /// The blocks of a region of at most 16,777,216 sites.
    pub fn blocks(&self, region: Region, epoch: u32) -> Result<Blocks, Error> {
        let [width, height] = region.size();
        if region.area() > limits::REGION || width.max(height) > limits::REGION_SIDE {
            let message = format!(
                "a region has at most {} sites, and {} along a side",
                limits::REGION,
                limits::REGION_SIDE
            );
            return Err(Problem::new(message).into());
        }
        let mut all = vec![None; region.area() as usize];
        self.chunks.visit(region, epoch, |site, block| all[region.index(site)] = Some(block as u8));
        Ok(Blocks { rules: self.rules.clone(), region, all })
    }

    pub(crate) fn spec(&self) -> &WorldSpec {
        &self.rules.spec
    }

    /// The block's position among those of the file.
    pub(crate) fn index_at(&self, site: Site, epoch: u32) -> Option<usize> {
        let mut found = None;
        self.chunks.visit(Region::around(site, 0), epoch, |_, block| found = Some(block));
        found
    }

    /// The share of sites that a block could have if no other were in its way, and if it has constraints.
    pub(crate) fn potential(&self, block: usize) -> Option<f64> {
        self.rules.rare.contains(block).then(|| self.rules.potential(block))
    }

    /// The steps within which two blocks may not both be.
    pub(crate) fn separation(&self, one: usize, other: usize) -> u32 {
        self.rules.separations.between(one, other)
    }
}

impl Blocks {
    /// Where they are.
    pub fn region(&self) -> Region {
        self.region
    }

    /// The id at a site; `None` for void, and outside the region.
    pub fn at(&self, site: Site) -> Option<&str> {
        Some(self.rules.spec.blocks[self.index_at(site)?].id.as_str())
    }

    /// From north to south, and each from west to east.
    pub fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = Option<&str>>> {
        let id =
            |block: &Option<u8>| block.map(|block| self.rules.spec.blocks[usize::from(block)].id.as_str());
        self.all.chunks(self.region.size()[0] as usize).map(move |row| row.iter().map(id))
    }

    pub(crate) fn index_at(&self, site: Site) -> Option<usize> {
        self.region.contains(site).then(|| self.all[self.region.index(site)].map(usize::from))?
    }

    /// How many there are of each block.
    pub(crate) fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.rules.weights.len()];
        self.all.iter().flatten().for_each(|&block| counts[usize::from(block)] += 1);
        counts
    }
}

impl Serialize for Blocks {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows().map(Vec::from_iter))
    }
}
