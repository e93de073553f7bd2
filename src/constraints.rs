//! Constraints on choosing things that lie next to each other, such as the templates of rooms
//! and the blocks of a world.
//!
//! Nothing here knows what is being chosen, or how distance is measured.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{input::is_default, names::Tag};

/// What one choice asks of the others. A selector is another choice's name or one of its classes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Constraints {
    /// If given, every neighbour must be one of these.
    #[serde(skip_serializing_if = "is_default")]
    pub allow: Option<Vec<Tag>>,
    /// No neighbour may be one of these.
    #[serde(skip_serializing_if = "is_default")]
    pub deny: Vec<Tag>,
    #[serde(skip_serializing_if = "is_default")]
    pub max_count: Option<usize>,
    /// The most of all choices, in percent and rounded down.
    #[serde(skip_serializing_if = "is_default", deserialize_with = "percentage")]
    pub max_share: Option<f64>,
    /// None of these may be within so many steps, a neighbour being one step away.
    #[serde(skip_serializing_if = "is_default")]
    pub min_distance: BTreeMap<Tag, u32>,
}

fn percentage<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    match Option::<f64>::deserialize(deserializer)? {
        Some(percent) if percent.is_nan() || percent < 0.0 => {
            Err(serde::de::Error::custom("a percentage is 0 or more"))
        }
        percent => Ok(percent),
    }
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
        // Whole numbers keep 0.07% of 10,000 at exactly 7.
        let millionths = |percent: f64| (percent.min(100.0) * 1e6).round() as u128;
        let share = self
            .max_share
            .map_or(total, |percent| (total as u128 * millionths(percent) / 100_000_000) as usize);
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

    pub fn between(&self, one: usize, other: usize) -> u32 {
        self.0[one][other]
    }

    /// The most steps at which `chosen` rules anything out.
    pub fn reach(&self, chosen: usize) -> u32 {
        self.0[chosen].iter().copied().max().unwrap_or(0)
    }
}
