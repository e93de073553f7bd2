//! Endless worlds of blocks, made by chunked constraint propagation: a greedy Wave Function Collapse that runs
//! on a checkerboard of chunks, in four phases.
//!
//! The invariant is that a block depends only on the seed, its site and the epoch, and never on what was asked
//! for before. Growing a world outward from the explored ground is simpler, but the result then depends on
//! the order of exploring, and all of it must be stored. With fixed phases, a chunk depends on nothing more
//! than three chunks away, so any region can be made on demand, dropped, and made again.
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
mod block_set;
mod chunk_cache;
mod fill;
mod grid;
mod json;
pub(crate) mod map_image;
mod partial_chunk;
mod quota;
mod rules;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;
mod validation;

use std::{path::Path, sync::Arc};

use chunk_cache::ChunkCache;
use rules::CompiledWorldSpec;
use serde::Serialize;
use syntax::WorldSpec;

use crate::{
    Error, Seed,
    base::{
        limits,
        parsing::{Diagnostic, Problems, SourceFile, extension},
    },
};

pub use grid::{Grid, Region, Site};

/// A grid of blocks that is generated on demand from rules and a seed. A world caches a bounded number of the
/// chunks that it has made, and its clones share that cache.
#[derive(Clone, Debug)]
pub struct World {
    rules: Arc<CompiledWorldSpec>,
    seed: Seed,
    chunks: Arc<ChunkCache>,
}

/// The blocks of a region. As JSON it is a row of ids for each z, with `null` for void.
#[derive(Clone, Debug)]
pub struct Blocks {
    rules: Arc<CompiledWorldSpec>,
    region: Region,
    /// Each site's block, as an index into the world's list of blocks, row by row; `None` for void.
    by_site: Vec<Option<u8>>,
}

impl World {
    /// Reads a world from a `.ron` file, or from a `.json` file of rule-based-map-generator. The world has
    /// the seed that the file gives.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self::parse(&SourceFile::read(path.as_ref(), limits::MAX_TEXT_FILE_BYTES)?)?)
    }

    /// Parses a world from RON, or from JSON if the text starts with `{` and the file is not a `.ron`.
    pub(crate) fn parse(source: &SourceFile) -> Result<Self, Problems> {
        let is_json = extension(&source.path) != "ron" && source.text.trim_start().starts_with('{');
        let spec = if is_json { json::parse(source)? } else { source.parse_ron()? };
        Self::new(spec, source)
    }

    pub(crate) fn new(spec: WorldSpec, source: &SourceFile) -> Result<Self, Problems> {
        let seed = spec.seed.clone();
        Ok(Self::from_rules(Arc::new(CompiledWorldSpec::new(spec, source)?), seed))
    }

    fn from_rules(rules: Arc<CompiledWorldSpec>, seed: Seed) -> Self {
        let chunks = Arc::new(ChunkCache::new(rules.clone(), seed.streams().named("world")));
        Self { rules, seed, chunks }
    }

    /// Returns a world with the same rules and another seed.
    pub fn with_seed(&self, seed: impl Into<Seed>) -> Self {
        Self::from_rules(self.rules.clone(), seed.into())
    }

    /// The seed that the world is generated from.
    pub fn seed(&self) -> &Seed {
        &self.seed
    }

    /// Whether the world's sites are squares or hexagons.
    pub fn grid(&self) -> Grid {
        self.rules.grid()
    }

    /// The region outside which every site is void; `None` if the world has neither a width nor a height.
    pub fn bounds(&self) -> Option<Region> {
        Some(self.rules.area).filter(|&area| area != Region::ALL)
    }

    /// The square around the origin that counts as explored from the start.
    pub fn initial_region(&self) -> Region {
        self.rules.initial_region()
    }

    /// The ids of the world's blocks, in the order of its file.
    pub fn block_ids(&self) -> impl Iterator<Item = &str> {
        self.spec().blocks.iter().map(|block| block.id.as_str())
    }

    /// The id of the block at a site; `None` for void. The epoch matters only to blocks with a lifespan.
    pub fn block(&self, site: Site, epoch: u32) -> Option<&str> {
        Some(self.spec().blocks[self.block_index_at(site, epoch)?].id.as_str())
    }

    /// Generates the blocks of a region. Fails if the region has more than 16,777,216 sites, or has a side
    /// that is too long.
    pub fn blocks(&self, region: Region, epoch: u32) -> Result<Blocks, Error> {
        let [width, height] = region.size();
        if region.area() > limits::MAX_REGION_SITES || width.max(height) > limits::MAX_REGION_SIDE {
            let message = format!(
                "a region has at most {} sites, and {} along a side",
                limits::MAX_REGION_SITES,
                limits::MAX_REGION_SIDE
            );
            return Err(Diagnostic::new(message).into());
        }

        let mut blocks = vec![None; region.area() as usize];
        self.chunks.visit_blocks(region, epoch, |site, block| blocks[region.index(site)] = Some(block as u8));
        Ok(Blocks { rules: self.rules.clone(), region, by_site: blocks })
    }

    pub(crate) fn spec(&self) -> &WorldSpec {
        &self.rules.spec
    }

    /// The block at a site, as an index into the world's list of blocks; `None` for void.
    pub(crate) fn block_index_at(&self, site: Site, epoch: u32) -> Option<usize> {
        let mut found = None;
        self.chunks.visit_blocks(Region::around(site, 0), epoch, |_, block| found = Some(block));
        found
    }

    /// The share of sites that a block could have if no other block were in its way; `None` for a block with
    /// no constraints.
    #[cfg(feature = "game")]
    pub(crate) fn potential_share(&self, block: usize) -> Option<f64> {
        self.rules.constrained.contains(block).then(|| self.rules.potential_share(block))
    }

    /// The distance in steps within which two blocks exclude each other; 0 if they do not.
    #[cfg(feature = "game")]
    pub(crate) fn separation(&self, one: usize, other: usize) -> u32 {
        self.rules.separations.between(one, other)
    }
}

impl Blocks {
    /// The region that these blocks cover.
    pub fn region(&self) -> Region {
        self.region
    }

    /// The id of the block at a site; `None` for void, and outside the region.
    pub fn at(&self, site: Site) -> Option<&str> {
        Some(self.rules.spec.blocks[self.block_index_at(site)?].id.as_str())
    }

    /// The block ids in rows from north to south, each from west to east; `None` for void.
    pub fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = Option<&str>>> {
        let id =
            |block: &Option<u8>| block.map(|block| self.rules.spec.blocks[usize::from(block)].id.as_str());
        self.by_site.chunks(self.region.size()[0] as usize).map(move |row| row.iter().map(id))
    }

    /// The block at a site, as an index into the world's list of blocks; `None` for void, and outside the
    /// region.
    pub(crate) fn block_index_at(&self, site: Site) -> Option<usize> {
        if !self.region.contains(site) {
            return None;
        }
        self.by_site[self.region.index(site)].map(usize::from)
    }

    /// How many sites hold each block, in the order of the world's list of blocks.
    pub(crate) fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.rules.weights.len()];
        for &block in self.by_site.iter().flatten() {
            counts[usize::from(block)] += 1;
        }
        counts
    }
}

impl Serialize for Blocks {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows().map(Vec::from_iter))
    }
}
