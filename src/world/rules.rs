//! A world's file, checked and turned into tables. Blocks are known by their positions in it.

use super::{
    Grid, Region, Site,
    set::BlockSet,
    syntax::{BlockSpec, Connector, WorldSpec},
};
use crate::{
    constraints::{Candidate, Constraints, Separations},
    input::{Problem, Problems, Source, Text, suggest},
    limits,
    names::Tag,
    seed::{Random, pick_weighted},
};

/// The name of every side at once.
const ALL_SIDES: &str = "all";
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

impl BlockSpec {
    fn candidate(&self) -> Candidate<'_> {
        Candidate { name: self.id.as_str(), classes: &self.classes, constraints: &self.constraints }
    }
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
            area: area(&spec),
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

fn area(spec: &WorldSpec) -> Region {
    Region::about_origin([spec.width, spec.height].map(|side| side.unwrap_or(u32::MAX)))
}

#[derive(Clone, Copy)]
struct Checker<'a> {
    spec: &'a WorldSpec,
    source: &'a Source,
}

impl Checker<'_> {
    /// The blocks with this id or class. `place` is where to point if there are none.
    fn select(self, selector: &Tag, place: &Text) -> Result<BlockSet, Problem> {
        let blocks = self.spec.blocks.iter();
        let found: BlockSet = blocks
            .clone()
            .enumerate()
            .filter(|(_, it)| it.candidate().answers_to(selector))
            .map(|(at, _)| at)
            .collect();
        let known = blocks.flat_map(|block| block.classes.iter().map(Tag::as_str).chain([block.id.as_str()]));
        let unknown = || {
            let problem =
                self.source.problem_with(place, format!("no block has the id or class `{selector}`"));
            problem.hint(suggest(selector.as_str(), known))
        };
        Some(found).filter(|found| !found.is_empty()).ok_or_else(unknown)
    }

    fn faults(self) -> Vec<Problem> {
        let (Self { spec, source }, mut faults) = (self, Vec::new());
        let sizes = [
            ("initial size", spec.initial_size, limits::INITIAL_SIZE),
            ("width", spec.width, u32::MAX),
            ("height", spec.height, u32::MAX),
        ];
        for (what, _, most) in
            sizes.into_iter().filter(|&(_, size, most)| size.is_some_and(|size| size == 0 || size > most))
        {
            faults.push(source.problem(format!("a world's {what} is from 1 to {most}")));
        }
        for (at, (name, Connector::Allow(selectors) | Connector::Deny(selectors))) in
            spec.connectors.0.iter().enumerate().take(limits::CONNECTORS)
        {
            faults.extend(selectors.iter().filter_map(|it| self.select(&it.as_str().into(), it).err()));
            let is_repeat = spec.connectors.0[..at].iter().any(|(other, _)| other.as_str() == name.as_str());
            faults.extend(
                is_repeat.then(|| source.problem_with(name, format!("two connectors are called `{name}`"))),
            );
        }
        if spec.connectors.0.len() > limits::CONNECTORS {
            faults.push(source.problem(format!("a world has at most {} connectors", limits::CONNECTORS)));
        }
        for (at, BlockSpec { id, weight, constraints, lifespan, .. }) in spec.blocks.iter().enumerate() {
            faults.extend(constraints.selectors().filter_map(|selector| self.select(selector, id).err()));
            let complaints = [
                (
                    spec.blocks[..at].iter().any(|other| other.id.as_str() == id.as_str()),
                    "is the id of two blocks".to_owned(),
                ),
                (
                    id.as_str().chars().count() > limits::BLOCK_ID,
                    format!("is over {} characters long", limits::BLOCK_ID),
                ),
                (*weight > Some(limits::BLOCK_WEIGHT), format!("has a weight over {}", limits::BLOCK_WEIGHT)),
                (*lifespan == Some(0), "has a lifespan of 0".to_owned()),
                (
                    constraints.max_share.is_some_and(|it| !(0.0..=100.0).contains(&it)),
                    "has a percentage that is not from 0 to 100".to_owned(),
                ),
                (
                    constraints.min_distance.values().any(|&it| it > limits::BLOCK_DISTANCE),
                    format!("has a distance over {}", limits::BLOCK_DISTANCE),
                ),
            ];
            let broken = complaints.into_iter().filter(|(is_broken, _)| *is_broken);
            faults
                .extend(broken.map(|(_, complaint)| source.problem_with(id, format!("`{id}` {complaint}"))));
        }
        faults
    }

    /// For each side, the blocks that this one's own connector takes.
    fn connectors(self, block: &BlockSpec) -> Result<Vec<BlockSet>, Problem> {
        let names: Vec<String> = self.spec.grid.sides().iter().map(ToString::to_string).collect();
        let (mut taken, mut otherwise) = (vec![None; names.len()], BlockSet::ALL);
        for (side, name) in &block.sides.0 {
            let mut connectors = self.spec.connectors.0.iter();
            let (_, connector) =
                connectors.clone().find(|(own, _)| own.as_str() == name.as_str()).ok_or_else(|| {
                    let problem =
                        self.source.problem_with(name, format!("there is no connector called `{name}`"));
                    problem.hint(suggest(name.as_str(), connectors.by_ref().map(|(own, _)| own.as_str())))
                })?;
            let named = |selectors: &[Text]| {
                selectors
                    .iter()
                    .filter_map(|it| self.select(&it.as_str().into(), it).ok())
                    .flat_map(BlockSet::iter)
                    .collect()
            };
            let set = match connector {
                Connector::Allow(selectors) => named(selectors),
                Connector::Deny(selectors) => BlockSet::ALL - named(selectors),
            };
            match names.iter().position(|known| known.eq_ignore_ascii_case(side.as_str())) {
                Some(at) => taken[at] = Some(set),
                None if side.as_str().eq_ignore_ascii_case(ALL_SIDES) => otherwise = set,
                None => {
                    let problem = self.source.problem_with(side, format!("this grid has no side `{side}`"));
                    return Err(problem
                        .hint(suggest(side.as_str(), names.iter().map(String::as_str).chain([ALL_SIDES]))));
                }
            }
        }
        Ok(taken.into_iter().map(|set| set.unwrap_or(otherwise)).collect())
    }

    fn centre(self, id: &Text) -> Result<usize, Problem> {
        let blocks = &self.spec.blocks;
        let at = blocks.iter().position(|block| block.id.as_str() == id.as_str()).ok_or_else(|| {
            let problem = self.source.problem_with(id, format!("no block has the id `{id}`"));
            problem.hint(suggest(id.as_str(), blocks.iter().map(|block| block.id.as_str())))
        })?;
        let sites = self
            .spec
            .width
            .and(self.spec.height)
            .map_or(super::quota::WINDOW.pow(2), |_| area(self.spec).area());
        if blocks[at].constraints.quota(sites as usize) == 0 {
            return Err(self
                .source
                .problem_with(id, format!("the centre cannot be `{id}`, of which there may be none")));
        }
        Ok(at)
    }

    fn cycle(self) -> Result<u64, Problem> {
        let lifespans =
            self.spec.blocks.iter().filter_map(|block| block.lifespan).map(|it| u64::from(it.max(1)));
        let shortest = lifespans.clone().min().unwrap_or(1);
        let mut multiples = (1..=u64::from(limits::LIVES)).map(|times| times * shortest);
        multiples.find(|multiple| lifespans.clone().all(|it| multiple.is_multiple_of(it))).ok_or_else(|| {
            let message =
                format!("the lifespans have no common multiple within {} times the shortest", limits::LIVES);
            self.source
                .problem(message)
                .hint("make each a small multiple of the shortest, such as 5, 10 and 30")
        })
    }
}
