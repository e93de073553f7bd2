//! Constraints on which things may be placed near each other, such as room templates in a level or blocks in
//! a world.
//!
//! This module does not know what is being placed, or how distance is measured.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{ids::Tag, parsing::is_default};

/// Limits on how often a room template or a world block is used, and on what may be near it. Each tag in
/// these limits is a selector, which matches another candidate by its name or by one of its classes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PlacementConstraints {
    /// If this list is given, every neighbour must match one of its selectors.
    #[serde(skip_serializing_if = "is_default")]
    pub allow: Option<Vec<Tag>>,
    /// No neighbour may match any of these selectors.
    #[serde(skip_serializing_if = "is_default")]
    pub deny: Vec<Tag>,
    /// The most times that the candidate may be chosen.
    #[serde(skip_serializing_if = "is_default")]
    pub max_count: Option<usize>,
    /// The largest percentage of all choices that may go to the candidate. The count is rounded down.
    #[serde(skip_serializing_if = "is_default", deserialize_with = "percentage")]
    pub max_share: Option<f64>,
    /// For each selector, the number of steps within which nothing may match it. A neighbour is one step
    /// away.
    #[serde(skip_serializing_if = "is_default")]
    pub min_distance: BTreeMap<Tag, u32>,
}

/// Deserialises an optional percentage, refusing a negative number or NaN.
fn percentage<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    match Option::<f64>::deserialize(deserializer)? {
        Some(percent) if percent.is_nan() || percent < 0.0 => {
            Err(serde::de::Error::custom("a percentage is 0 or more"))
        }
        percent => Ok(percent),
    }
}

/// A room template or a world block, reduced to what its placement constraints need.
pub(crate) struct PlacementConstraintInput<'a> {
    pub name: &'a str,
    pub classes: &'a [Tag],
    pub constraints: &'a PlacementConstraints,
}

impl PlacementConstraints {
    /// Every selector that the constraints mention.
    pub fn selectors(&self) -> impl Iterator<Item = &Tag> {
        self.allow.iter().flatten().chain(&self.deny).chain(self.min_distance.keys())
    }

    /// The most times that the candidate may be chosen when `total` choices are made in all.
    pub fn quota(&self, total: usize) -> usize {
        // Integer arithmetic keeps 0.07% of 10,000 at exactly 7.
        let millionths = |percent: f64| (percent.min(100.0) * 1e6).round() as u128;
        let share = self
            .max_share
            .map_or(total, |percent| (total as u128 * millionths(percent) / 100_000_000) as usize);
        share.min(self.max_count.unwrap_or(total))
    }
}

impl PlacementConstraintInput<'_> {
    /// Whether the selector is the candidate's name or one of its classes.
    pub fn matches_selector(&self, selector: &Tag) -> bool {
        *selector == *self.name || self.classes.contains(selector)
    }

    /// The number of steps within which this candidate's constraints forbid `other`, or 0 if they do not.
    fn exclusion_distance(&self, other: &Self) -> u32 {
        let PlacementConstraints { allow, deny, min_distance, .. } = self.constraints;
        let selects_other =
            |selectors: &[Tag]| selectors.iter().any(|selector| other.matches_selector(selector));
        let is_refused_as_neighbour =
            selects_other(deny) || allow.as_deref().is_some_and(|allowed| !selects_other(allowed));

        let distances = min_distance.iter().filter(|(selector, _)| other.matches_selector(selector));
        distances.map(|(_, &steps)| steps).fold(is_refused_as_neighbour.into(), u32::max)
    }
}

/// For each pair of candidates, the number of steps within which the two may not both be placed. The table is
/// symmetric, so the order in which candidates are placed does not matter.
#[derive(Debug, Default)]
pub(crate) struct MinPlacementDistances(Vec<Vec<u32>>);

impl MinPlacementDistances {
    pub fn new(candidates: &[PlacementConstraintInput]) -> Self {
        let row = |one: &PlacementConstraintInput| {
            candidates
                .iter()
                .map(|other| one.exclusion_distance(other).max(other.exclusion_distance(one)))
                .collect()
        };
        Self(candidates.iter().map(row).collect())
    }

    /// The indices of the candidates that may not be placed `steps` away from the `chosen` candidate.
    pub fn ruled_out(&self, chosen: usize, steps: u32) -> impl Iterator<Item = usize> {
        self.0[chosen].iter().enumerate().filter(move |&(_, &within)| steps <= within).map(|(other, _)| other)
    }

    /// The number of steps within which these two candidates may not both be placed.
    pub fn between(&self, one: usize, other: usize) -> u32 {
        self.0[one][other]
    }

    /// The greatest distance, in steps, at which the `chosen` candidate rules out any candidate.
    pub fn max_distance(&self, chosen: usize) -> u32 {
        self.0[chosen].iter().copied().max().unwrap_or(0)
    }
}
