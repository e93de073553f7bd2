//! Looks up the names in a world's file, and finds its mistakes.

use super::{
    quota::WINDOW,
    set::BlockSet,
    syntax::{BlockSpec, Connector, WorldSpec},
};
use crate::{
    input::{Problem, Source, Text, suggest},
    limits,
    names::Tag,
};

/// The name of every side at once.
const ALL_SIDES: &str = "all";

#[derive(Clone, Copy)]
pub(super) struct Checker<'a> {
    pub spec: &'a WorldSpec,
    pub source: &'a Source,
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

    pub fn faults(self) -> Vec<Problem> {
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
    pub fn connectors(self, block: &BlockSpec) -> Result<Vec<BlockSet>, Problem> {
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

    pub fn centre(self, id: &Text) -> Result<usize, Problem> {
        let blocks = &self.spec.blocks;
        let at = blocks.iter().position(|block| block.id.as_str() == id.as_str()).ok_or_else(|| {
            let problem = self.source.problem_with(id, format!("no block has the id `{id}`"));
            problem.hint(suggest(id.as_str(), blocks.iter().map(|block| block.id.as_str())))
        })?;
        let sites = self.spec.width.and(self.spec.height).map_or(WINDOW.pow(2), |_| self.spec.area().area());
        if blocks[at].constraints.quota(sites as usize) == 0 {
            return Err(self
                .source
                .problem_with(id, format!("the centre cannot be `{id}`, of which there may be none")));
        }
        Ok(at)
    }

    pub fn cycle(self) -> Result<u64, Problem> {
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
