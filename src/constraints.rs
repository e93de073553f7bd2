//! Constraints on choosing things that lie next to each other, such as the templates of rooms.
//!
//! Nothing here knows what is being chosen, or how distance is measured.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::names::Tag;

/// What one choice asks of the others. A selector is another choice's name or one of its classes.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Constraints {
    /// If given, every neighbour must be one of these.
    pub allow: Option<Vec<Tag>>,
    /// No neighbour may be one of these.
    pub deny: Vec<Tag>,
    pub max_count: Option<usize>,
    /// The most of all choices, in percent and rounded down.
    pub max_share: Option<usize>,
    /// None of these may be within so many steps, a neighbour being one step away.
    pub min_distance: BTreeMap<Tag, u32>,
}

/// Something that can be chosen.
pub(crate) struct Candidate<'a> {
    pub name: &'a str,
    pub classes: &'a [Tag],
    pub constraints: &'a Constraints,
}

impl Constraints {
    pub fn selectors(&self) -> impl Iterator<Item = &Tag> {
        self.allow.iter().flatten().chain(&self.deny).chain(self.min_distance.keys())
    }

    /// How many of `total` choices may be this one.
    pub fn quota(&self, total: usize) -> usize {
        let share = self.max_share.map_or(total, |percent| total.saturating_mul(percent) / 100);
        share.min(self.max_count.unwrap_or(total))
    }
}

impl Candidate<'_> {
    pub fn answers_to(&self, selector: &Tag) -> bool {
        *selector == *self.name || self.classes.contains(selector)
    }

    /// The steps within which it will not have `other`.
    fn shuns(&self, other: &Self) -> u32 {
        let Constraints { allow, deny, min_distance, .. } = self.constraints;
        let names = |selectors: &[Tag]| selectors.iter().any(|selector| other.answers_to(selector));
        let refused = names(deny) || allow.as_deref().is_some_and(|allowed| !names(allowed));
        let distances = min_distance.iter().filter(|(selector, _)| other.answers_to(selector));
        distances.map(|(_, &steps)| steps).fold(refused.into(), u32::max)
    }
}

/// For every two candidates, the steps within which they may not both be chosen. What either asks
/// binds both, so the order of choosing does not matter.
#[derive(Debug, Default)]
pub(crate) struct Separations(Vec<Vec<u32>>);

impl Separations {
    pub fn new(candidates: &[Candidate]) -> Self {
        let row =
            |one: &Candidate| candidates.iter().map(|other| one.shuns(other).max(other.shuns(one))).collect();
        Self(candidates.iter().map(row).collect())
    }

    /// The candidates that are ruled out `steps` away from where `chosen` was chosen.
    pub fn ruled_out(&self, chosen: usize, steps: u32) -> impl Iterator<Item = usize> {
        self.0[chosen].iter().enumerate().filter(move |&(_, &within)| steps <= within).map(|(other, _)| other)
    }

    /// The most steps at which `chosen` rules anything out.
    pub fn reach(&self, chosen: usize) -> u32 {
        self.0[chosen].iter().copied().max().unwrap_or(0)
    }
}
