//! A world's file, turned into tables. Blocks are known by their positions in it.

use super::{
    Grid, Region, Site,
    checks::Checker,
    set::BlockSet,
    syntax::{BlockSpec, WorldSpec},
};
use crate::{
    constraints::{Constraints, Separations},
    input::{Problems, Source},
    limits,
    seed::{Random, pick_weighted},
};

const INITIAL_SIZE: u32 = 16;

#[derive(Debug)]
pub(super) struct Rules {
    pub spec: WorldSpec,
    pub area: Region,
    /// Whether it has both a width and a height.
    pub is_bounded: bool,
    pub centre: Option<usize>,
    pub weights: Vec<u32>,
    /// For each block and side, the blocks that may lie there: both connectors agree.
    pub fits: Vec<Vec<BlockSet>>,
    /// For each side, the blocks that no ordinary block may lie against there.
    demanding: Vec<BlockSet>,
    /// The blocks that keep every ordinary one away. If they filled gaps, each would make more.
    pub smothering: BlockSet,
    pub separations: Separations,
    /// The most steps at which any block rules out another.
    pub reach: u32,
    /// The blocks with constraints of their own.
    pub rare: BlockSet,
    pub late: BlockSet,
    /// Those that have a weight.
    pub drawn: BlockSet,
    /// Those that no constraint can rule out, their own or another's.
    pub free: BlockSet,
    /// The least number of epochs that every lifespan divides.
    pub cycle: u64,
}

impl Rules {
    pub fn new(spec: WorldSpec, source: &Source) -> Result<Self, Problems> {
        if !(1..=limits::BLOCKS).contains(&spec.blocks.len()) {
            return Err(source
                .problem_with_field("blocks", format!("a world has 1 to {} blocks", limits::BLOCKS))
                .into());
        }
        let checker = Checker { spec: &spec, source };
        let mut problems: Problems = checker.faults().into_iter().collect();
        let connectors: Vec<_> =
            spec.blocks.iter().filter_map(|block| problems.keep(checker.connectors(block))).collect();
        let centre = spec.centre.as_ref().and_then(|id| problems.keep(checker.centre(id)));
        let cycle = problems.keep(checker.cycle()).unwrap_or(1);
        problems.or(())?;

        let (count, sides) = (spec.blocks.len(), spec.grid.sides().len());
        let agreeing = |block: usize, side: usize| {
            let takes_it = |&other: &usize| connectors[other][(side + sides / 2) % sides].contains(block);
            connectors[block][side] & (0..count).filter(takes_it).collect()
        };
        let separations = Separations::new(&spec.blocks.iter().map(BlockSpec::candidate).collect::<Vec<_>>());
        let weights: Vec<u32> = spec.blocks.iter().map(|block| block.weight.unwrap_or(1)).collect();
        let those =
            |holds: &dyn Fn(usize) -> bool| (0..count).filter(|&block| holds(block)).collect::<BlockSet>();
        let (rare, drawn) = (
            those(&|it| spec.blocks[it].constraints != Constraints::default()),
            those(&|it| weights[it] > 0),
        );
        let late = those(&|it| spec.blocks[it].late);
        let ordinary = drawn - rare - late;
        let demanding = |side| those(&|it| (agreeing(it, side) & ordinary).is_empty());
        let smothers =
            |block| !ordinary.is_empty() && ordinary.iter().all(|it| separations.between(block, it) > 0);
        Ok(Self {
            smothering: those(&smothers),
            demanding: (0..sides).map(demanding).collect(),
            area: spec.area(),
            is_bounded: spec.width.and(spec.height).is_some(),
            centre,
            fits: (0..count).map(|block| (0..sides).map(|side| agreeing(block, side)).collect()).collect(),
            reach: (0..count).map(|block| separations.reach(block)).max().unwrap_or(0),
            late,
            free: (drawn - rare) & those(&|it| separations.reach(it) == 0),
            rare,
            drawn,
            cycle,
            weights,
            separations,
            spec,
        })
    }

    pub fn grid(&self) -> Grid {
        self.spec.grid
    }

    pub fn initial_region(&self) -> Region {
        let square = Region::about_origin([self.spec.initial_size.unwrap_or(INITIAL_SIZE); 2]);
        square.overlap(self.area).unwrap_or(square)
    }

    pub fn draw(&self, among: BlockSet, random: &mut Random) -> Option<usize> {
        among.iter().nth(pick_weighted(random, among.iter().map(|block| self.weights[block]))?)
    }

    /// The share of sites that a block's weight asks for.
    pub fn appetite(&self, block: usize) -> f64 {
        f64::from(self.weights[block]) / f64::from(self.weights.iter().sum::<u32>().max(1))
    }

    /// The share that its distance from its own kind leaves it.
    pub fn packing(&self, block: usize) -> f64 {
        self.grid().packing(self.separations.between(block, block))
    }

    /// The share that its constraints leave it.
    pub fn allowance(&self, block: usize) -> f64 {
        self.packing(block)
            .min(self.spec.blocks[block].constraints.max_share.map_or(1.0, |percent| percent / 100.0))
    }

    /// The share that it could have if no other block were in its way.
    pub fn potential(&self, block: usize) -> f64 {
        self.appetite(block).min(self.allowance(block))
    }

    /// The smothering blocks that no other kind of block may lie beside.
    pub fn friendless(&self) -> BlockSet {
        let others = self.drawn - self.late - self.smothering;
        let shuns_all =
            |&block: &usize| others.iter().all(|other| self.separations.between(block, other) > 0);
        self.smothering.iter().filter(shuns_all).collect()
    }

    /// The blocks that, at a site of this area, would need other than an ordinary block of a chunk to come.
    /// That cannot be counted on to have one to spare.
    pub fn demanding(&self, area: Region, is_pending: &dyn Fn(Site) -> bool, site: Site) -> BlockSet {
        let beside = self.grid().beside(site).zip(&self.demanding);
        let outside = beside.filter(|&(next, _)| !area.contains(next) && is_pending(next));
        outside.fold(BlockSet::default(), |all, (_, &blocks)| all | blocks)
    }

    /// The blocks that fill whatever is left: those with no constraints that are not late.
    pub fn ordinary(&self) -> BlockSet {
        self.drawn - self.rare - self.late
    }
}
