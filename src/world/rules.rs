//! Compiles a world's file into lookup tables. A block is identified by its index in the file's list.

use super::{
    Grid, Region, Site,
    block_set::WorldBlockSet,
    syntax::{BlockSpec, WorldSpec},
    validation::WorldSpecValidator,
};
use crate::base::{
    constraints::{MinPlacementDistances, PlacementConstraints},
    limits,
    parsing::{Problems, SourceFile},
    seed::{SeededRng, weighted_index},
};

/// The side, in sites, of the square that counts as explored from the start, unless the file gives another.
const DEFAULT_INITIAL_SIZE: u32 = 16;

/// A world's file, checked and compiled into the tables that the chunk filler looks up.
#[derive(Debug)]
pub(super) struct CompiledWorldSpec {
    pub spec: WorldSpec,
    /// The region outside which every site is void.
    pub area: Region,
    /// Whether the world has both a width and a height.
    pub is_bounded: bool,
    /// The block at the origin, if the file names one.
    pub centre: Option<usize>,
    pub weights: Vec<u32>,
    /// For each block and each of its sides, the blocks that may lie there because both connectors agree.
    pub allowed_neighbours: Vec<Vec<WorldBlockSet>>,
    /// For each side, the blocks that can have no ordinary block as their neighbour on that side.
    refusing_ordinary: Vec<WorldBlockSet>,
    /// The blocks that have a minimum distance from every ordinary block. These never fill a gap, because
    /// each would make more gaps around itself.
    pub repelling_ordinary: WorldBlockSet,
    pub separations: MinPlacementDistances,
    /// The greatest distance, in steps, at which any block rules out another.
    pub reach: u32,
    /// The blocks that have constraints of their own: a maximum count, a maximum share or a minimum distance.
    pub constrained: WorldBlockSet,
    /// The blocks that replace ordinary blocks after a chunk has been filled.
    pub late: WorldBlockSet,
    /// The blocks with a weight above 0, which are the only ones that can be drawn at random.
    pub weighted: WorldBlockSet,
    /// The weighted blocks that no constraint can rule out, whether their own or another block's.
    pub unrestricted: WorldBlockSet,
    /// The least common multiple of the blocks' lifespans, in epochs.
    pub lifespan_cycle: u64,
}

impl CompiledWorldSpec {
    pub fn new(spec: WorldSpec, source: &SourceFile) -> Result<Self, Problems> {
        if !(1..=limits::MAX_WORLD_BLOCKS).contains(&spec.blocks.len()) {
            let message = format!("a world has 1 to {} blocks", limits::MAX_WORLD_BLOCKS);
            return Err(source.diagnostic_for_field("blocks", message).into());
        }

        let checker = WorldSpecValidator { spec: &spec, source };
        let mut problems: Problems = checker.find_errors().into_iter().collect();
        let connectors: Vec<_> = spec
            .blocks
            .iter()
            .filter_map(|block| problems.ok_or_record(checker.resolve_connectors(block)))
            .collect();
        let centre = spec.centre.as_ref().and_then(|id| problems.ok_or_record(checker.resolve_centre(id)));
        let lifespan_cycle = problems.ok_or_record(checker.lifespan_cycle()).unwrap_or(1);
        problems.into_result(())?;

        let block_count = spec.blocks.len();
        let side_count = spec.grid.sides().len();
        let blocks_where = |test: &dyn Fn(usize) -> bool| {
            (0..block_count).filter(|&block| test(block)).collect::<WorldBlockSet>()
        };
        let neighbours_on = |block: usize, side: usize| {
            let opposite = (side + side_count / 2) % side_count;
            connectors[block][side] & blocks_where(&|other| connectors[other][opposite].contains(block))
        };
        let separations =
            MinPlacementDistances::new(&spec.blocks.iter().map(BlockSpec::as_candidate).collect::<Vec<_>>());
        let weights: Vec<u32> = spec.blocks.iter().map(|block| block.weight.unwrap_or(1)).collect();

        let constrained =
            blocks_where(&|block| spec.blocks[block].constraints != PlacementConstraints::default());
        let weighted = blocks_where(&|block| weights[block] > 0);
        let late = blocks_where(&|block| spec.blocks[block].late);
        let ordinary = weighted - constrained - late;
        let refusing_ordinary =
            |side| blocks_where(&|block| (neighbours_on(block, side) & ordinary).is_empty());
        let repels_ordinary = |block| {
            !ordinary.is_empty() && ordinary.iter().all(|other| separations.between(block, other) > 0)
        };

        Ok(Self {
            repelling_ordinary: blocks_where(&repels_ordinary),
            refusing_ordinary: (0..side_count).map(refusing_ordinary).collect(),
            area: spec.area(),
            is_bounded: spec.width.and(spec.height).is_some(),
            centre,
            allowed_neighbours: (0..block_count)
                .map(|block| (0..side_count).map(|side| neighbours_on(block, side)).collect())
                .collect(),
            reach: (0..block_count).map(|block| separations.max_distance(block)).max().unwrap_or(0),
            late,
            unrestricted: (weighted - constrained)
                & blocks_where(&|block| separations.max_distance(block) == 0),
            constrained,
            weighted,
            lifespan_cycle,
            weights,
            separations,
            spec,
        })
    }

    pub fn grid(&self) -> Grid {
        self.spec.grid
    }

    pub fn initial_region(&self) -> Region {
        let square = Region::centred_on_origin([self.spec.initial_size.unwrap_or(DEFAULT_INITIAL_SIZE); 2]);
        square.overlap(self.area).unwrap_or(square)
    }

    /// Draws one block of `among` at random, by weight; `None` if none of them has a weight.
    pub fn draw_block(&self, among: WorldBlockSet, random: &mut SeededRng) -> Option<usize> {
        let position = weighted_index(random, among.iter().map(|block| self.weights[block]))?;
        among.iter().nth(position)
    }

    /// A block's weight as a share of all weights, which is the share of sites that the block asks for.
    pub fn weight_share(&self, block: usize) -> f64 {
        f64::from(self.weights[block]) / f64::from(self.weights.iter().sum::<u32>().max(1))
    }

    /// The greatest share of sites that a block can have, given its minimum distance from itself.
    pub fn max_packing_share(&self, block: usize) -> f64 {
        self.grid().max_packing_density(self.separations.between(block, block))
    }

    /// The greatest share of sites that a block can have, given its minimum distance from itself and its
    /// maximum percentage.
    pub fn max_allowed_share(&self, block: usize) -> f64 {
        let max_share = self.spec.blocks[block].constraints.max_share.map_or(1.0, |percent| percent / 100.0);
        self.max_packing_share(block).min(max_share)
    }

    /// The share of sites that a block could have if no other block were in its way.
    pub fn potential_share(&self, block: usize) -> f64 {
        self.weight_share(block).min(self.max_allowed_share(block))
    }

    /// The blocks that keep away both the ordinary blocks and every block that could lie between as a buffer.
    pub fn repelling_all(&self) -> WorldBlockSet {
        let others = self.weighted - self.late - self.repelling_ordinary;
        let repels_all =
            |&block: &usize| others.iter().all(|other| self.separations.between(block, other) > 0);
        self.repelling_ordinary.iter().filter(repels_all).collect()
    }

    /// The blocks that, on this site of the chunk `area`, would need a neighbour that is not ordinary in a
    /// chunk of a later phase. That chunk cannot be relied on to have such a block to spare.
    pub fn relying_on_later_chunks(
        &self,
        area: Region,
        is_pending: &dyn Fn(Site) -> bool,
        site: Site,
    ) -> WorldBlockSet {
        let neighbours = self.grid().neighbours(site).zip(&self.refusing_ordinary);
        let in_later_chunks =
            neighbours.filter(|&(neighbour, _)| !area.contains(neighbour) && is_pending(neighbour));
        in_later_chunks.fold(WorldBlockSet::default(), |all, (_, &blocks)| all | blocks)
    }

    /// The ordinary blocks, which fill whatever is left: those that have a weight, have no constraints and
    /// are not late.
    pub fn ordinary(&self) -> WorldBlockSet {
        self.weighted - self.constrained - self.late
    }
}
