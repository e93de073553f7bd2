//! Validates a world's file, and resolves the names in it to blocks.

use super::{
    block_set::WorldBlockSet,
    quota::QUOTA_WINDOW_SIDE,
    syntax::{AllowedBlockNeighbours, BlockSpec, WorldSpec},
};
use crate::base::{
    ids::Tag,
    limits,
    parsing::{Diagnostic, SourceFile, SpannedText, suggestion_hint},
};

/// The side name that gives a connector to every side of a block that has none of its own.
const ALL_SIDES: &str = "all";

/// Validates a world's file, and reports each error at its place in the source text.
#[derive(Clone, Copy)]
pub(super) struct WorldSpecValidator<'a> {
    pub spec: &'a WorldSpec,
    pub source: &'a SourceFile,
}

impl WorldSpecValidator<'_> {
    /// The blocks that have `selector` as their id or as a class. If there are none, the error points at
    /// `place`.
    fn blocks_matching(self, selector: &Tag, place: &SpannedText) -> Result<WorldBlockSet, Diagnostic> {
        let blocks = &self.spec.blocks;
        let matching: WorldBlockSet = (0..blocks.len())
            .filter(|&index| blocks[index].as_candidate().matches_selector(selector))
            .collect();
        if !matching.is_empty() {
            return Ok(matching);
        }

        let known =
            blocks.iter().flat_map(|block| block.classes.iter().map(Tag::as_str).chain([block.id.as_str()]));
        let problem = self.source.diagnostic_for(place, format!("no block has the id or class `{selector}`"));
        Err(problem.with_hint(suggestion_hint(selector.as_str(), known)))
    }

    /// Finds the errors in the world's sizes, connectors and blocks.
    pub fn find_errors(self) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        self.check_sizes(&mut errors);
        self.check_connectors(&mut errors);
        self.check_blocks(&mut errors);
        errors
    }

    fn check_sizes(self, errors: &mut Vec<Diagnostic>) {
        let sizes = [
            ("initial size", self.spec.initial_size, limits::MAX_WORLD_INITIAL_SIZE),
            ("width", self.spec.width, u32::MAX),
            ("height", self.spec.height, u32::MAX),
        ];
        for (what, size, max) in sizes {
            if size.is_some_and(|size| size == 0 || size > max) {
                errors.push(self.source.diagnostic(format!("a world's {what} is from 1 to {max}")));
            }
        }
    }

    fn check_connectors(self, errors: &mut Vec<Diagnostic>) {
        let connectors = &self.spec.connectors.0;
        for (index, (name, connector)) in connectors.iter().enumerate().take(limits::MAX_WORLD_CONNECTORS) {
            let (AllowedBlockNeighbours::Allow(selectors) | AllowedBlockNeighbours::Deny(selectors)) =
                connector;
            errors.extend(
                selectors
                    .iter()
                    .filter_map(|selector| self.blocks_matching(&selector.as_str().into(), selector).err()),
            );
            if connectors[..index].iter().any(|(earlier, _)| earlier.as_str() == name.as_str()) {
                errors.push(self.source.diagnostic_for(name, format!("two connectors are called `{name}`")));
            }
        }
        if connectors.len() > limits::MAX_WORLD_CONNECTORS {
            errors.push(
                self.source
                    .diagnostic(format!("a world has at most {} connectors", limits::MAX_WORLD_CONNECTORS)),
            );
        }
    }

    fn check_blocks(self, errors: &mut Vec<Diagnostic>) {
        let blocks = &self.spec.blocks;
        for (index, BlockSpec { id, weight, constraints, lifespan, .. }) in blocks.iter().enumerate() {
            errors.extend(
                constraints.selectors().filter_map(|selector| self.blocks_matching(selector, id).err()),
            );

            let mut report =
                |defect: &str| errors.push(self.source.diagnostic_for(id, format!("`{id}` {defect}")));
            if blocks[..index].iter().any(|earlier| earlier.id.as_str() == id.as_str()) {
                report("is the id of two blocks");
            }
            if id.as_str().chars().count() > limits::MAX_BLOCK_ID_CHARS {
                report(&format!("is over {} characters long", limits::MAX_BLOCK_ID_CHARS));
            }
            if *weight > Some(limits::MAX_BLOCK_WEIGHT) {
                report(&format!("has a weight over {}", limits::MAX_BLOCK_WEIGHT));
            }
            if *lifespan == Some(0) {
                report("has a lifespan of 0");
            }
            if constraints.max_share.is_some_and(|percent| !(0.0..=100.0).contains(&percent)) {
                report("has a percentage that is not from 0 to 100");
            }
            if constraints.min_distance.values().any(|&steps| steps > limits::MAX_BLOCK_DISTANCE) {
                report(&format!("has a distance over {}", limits::MAX_BLOCK_DISTANCE));
            }
        }
    }

    /// For each side of `block`, the blocks that its connector on that side accepts.
    pub fn resolve_connectors(self, block: &BlockSpec) -> Result<Vec<WorldBlockSet>, Diagnostic> {
        let side_names: Vec<String> = self.spec.grid.sides().iter().map(ToString::to_string).collect();
        let mut by_side = vec![None; side_names.len()];
        let mut on_other_sides = WorldBlockSet::ALL;
        for (side, connector_name) in &block.sides.0 {
            let accepted = self.blocks_accepted_by(connector_name)?;
            match side_names.iter().position(|known| known.eq_ignore_ascii_case(side.as_str())) {
                Some(index) => by_side[index] = Some(accepted),
                None if side.as_str().eq_ignore_ascii_case(ALL_SIDES) => on_other_sides = accepted,
                None => {
                    let known = side_names.iter().map(String::as_str).chain([ALL_SIDES]);
                    let problem = self.source.diagnostic_for(side, format!("this grid has no side `{side}`"));
                    return Err(problem.with_hint(suggestion_hint(side.as_str(), known)));
                }
            }
        }
        Ok(by_side.into_iter().map(|accepted| accepted.unwrap_or(on_other_sides)).collect())
    }

    /// The blocks that the connector called `name` accepts.
    fn blocks_accepted_by(self, name: &SpannedText) -> Result<WorldBlockSet, Diagnostic> {
        let connectors = &self.spec.connectors.0;
        let Some((_, connector)) = connectors.iter().find(|(known, _)| known.as_str() == name.as_str())
        else {
            let problem = self.source.diagnostic_for(name, format!("there is no connector called `{name}`"));
            return Err(problem.with_hint(suggestion_hint(
                name.as_str(),
                connectors.iter().map(|(known, _)| known.as_str()),
            )));
        };

        let (AllowedBlockNeighbours::Allow(selectors) | AllowedBlockNeighbours::Deny(selectors)) = connector;
        let listed: WorldBlockSet = selectors
            .iter()
            .filter_map(|selector| self.blocks_matching(&selector.as_str().into(), selector).ok())
            .flat_map(WorldBlockSet::iter)
            .collect();
        Ok(match connector {
            AllowedBlockNeighbours::Allow(_) => listed,
            AllowedBlockNeighbours::Deny(_) => WorldBlockSet::ALL - listed,
        })
    }

    /// The index of the centre block, which must exist and have a quota of at least one.
    pub fn resolve_centre(self, id: &SpannedText) -> Result<usize, Diagnostic> {
        let blocks = &self.spec.blocks;
        let Some(index) = blocks.iter().position(|block| block.id.as_str() == id.as_str()) else {
            let problem = self.source.diagnostic_for(id, format!("no block has the id `{id}`"));
            return Err(
                problem.with_hint(suggestion_hint(id.as_str(), blocks.iter().map(|block| block.id.as_str())))
            );
        };

        let is_bounded = self.spec.width.is_some() && self.spec.height.is_some();
        let sites = if is_bounded { self.spec.area().area() } else { QUOTA_WINDOW_SIDE.pow(2) };
        if blocks[index].constraints.quota(sites as usize) == 0 {
            let message = format!("the centre cannot be `{id}`, of which there may be none");
            return Err(self.source.diagnostic_for(id, message));
        }
        Ok(index)
    }

    /// The least common multiple of the blocks' lifespans, in epochs. Fails if that is too many times the
    /// shortest lifespan.
    pub fn lifespan_cycle(self) -> Result<u64, Diagnostic> {
        let lifespans =
            self.spec.blocks.iter().filter_map(|block| block.lifespan).map(|epochs| u64::from(epochs.max(1)));
        let shortest = lifespans.clone().min().unwrap_or(1);
        let is_common_multiple =
            |epochs: &u64| lifespans.clone().all(|lifespan| epochs.is_multiple_of(lifespan));

        let mut multiples = (1..=u64::from(limits::MAX_SITE_LIVES)).map(|times| times * shortest);
        multiples.find(is_common_multiple).ok_or_else(|| {
            let message = format!(
                "the lifespans have no common multiple within {} times the shortest",
                limits::MAX_SITE_LIVES
            );
            self.source
                .diagnostic(message)
                .with_hint("make each a small multiple of the shortest, such as 5, 10 and 30")
        })
    }
}
