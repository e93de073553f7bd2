//! Fitness: a score from 0 to 1 for how closely a level's main path and branch depth match a request.

use std::ops::RangeInclusive;

use crate::{
    Level,
    base::{limits, parsing::Diagnostic},
    service::api::{FitnessWeights, LevelRequest},
};

/// A level's main path length and branch depth, both in passages, from which its fitness is computed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct PathLengthAndBranchDepth {
    pub main_path: u32,
    pub branch_depth: u32,
}

impl PathLengthAndBranchDepth {
    pub fn measure(level: &Level) -> Self {
        let Some(proportions) = level.mission().proportions() else { return Self::default() };
        Self { main_path: proportions.main_path, branch_depth: proportions.branch_depth }
    }
}

/// The main path and branch depth that a client asked for, and how a level that differs from them is scored.
#[derive(Clone, Copy, Debug)]
pub(super) struct FitnessCriteria {
    main_path: Option<u32>,
    branch_depth: Option<u32>,
    weights: FitnessWeights,
    /// The difference from a wanted value, as a fraction of that value, at which a criterion scores 0.
    tolerance: f64,
}

impl FitnessCriteria {
    /// Takes the criteria from a request, and checks that its tolerance and weights are in range.
    pub fn from_request(request: &LevelRequest) -> Result<Self, Diagnostic> {
        /// The largest tolerance or weight that a request may give.
        const MAX_FACTOR: f64 = 1000.0;

        let weights = request.weights.unwrap_or_default();
        let tolerance = request.tolerance.unwrap_or(1.0);
        if !(tolerance > 0.0 && tolerance <= MAX_FACTOR) {
            return Err(Diagnostic::new(format!("`tolerance` must be above 0 and at most {MAX_FACTOR}")));
        }
        if ![weights.main_path, weights.branch_depth].iter().all(|weight| (0.0..=MAX_FACTOR).contains(weight))
        {
            return Err(Diagnostic::new(format!("`weights` must be from 0 to {MAX_FACTOR}")));
        }
        Ok(Self { main_path: request.main_path, branch_depth: request.branch_depth, weights, tolerance })
    }

    /// Scores a level from 0 to 1, as the weighted mean of the scores for the criteria that were asked for.
    /// The fitness is 1 if no criterion with a weight above 0 was asked for.
    pub fn fitness(&self, actual: PathLengthAndBranchDepth) -> f64 {
        /// Fitness is rounded to nine decimal places, so that floating-point error cannot make a mean of
        /// exactly 0.8 miss a threshold of 0.8.
        const ROUNDING_SCALE: f64 = 1e9;

        let mut weighted_sum = 0.0;
        let mut total_weight = 0.0;
        for (wanted, actual, weight) in [
            (self.main_path, actual.main_path, self.weights.main_path),
            (self.branch_depth, actual.branch_depth, self.weights.branch_depth),
        ] {
            let Some(wanted) = wanted else { continue };
            // A wanted value of 0 is scaled as if it were 1, to avoid dividing by zero.
            let error = f64::from(wanted.abs_diff(actual)) / (f64::from(wanted.max(1)) * self.tolerance);
            weighted_sum += weight * (1.0 - error).max(0.0);
            total_weight += weight;
        }
        if total_weight > 0.0 {
            (weighted_sum / total_weight * ROUNDING_SCALE).round() / ROUNDING_SCALE
        } else {
            1.0
        }
    }

    /// Returns the main path lengths with which a level can reach a fitness of `threshold`, supposing that
    /// its branch depth is exactly as wanted.
    pub fn main_path_range(&self, threshold: f64) -> RangeInclusive<u32> {
        let wanted = self.main_path.unwrap_or(0);
        let longest = limits::MAX_ROOMS as u32;
        let branch_depth = self.branch_depth.unwrap_or(0);
        let fits = |&main_path: &u32| {
            self.fitness(PathLengthAndBranchDepth { main_path, branch_depth }) >= threshold
        };
        let last = if fits(&longest) { Some(longest) } else { (wanted..longest).take_while(fits).last() };
        let first = (0..wanted).find(fits);
        first.unwrap_or(wanted)..=last.unwrap_or(wanted)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn fitness(request: &str, main_path: u32, branch_depth: u32) -> f64 {
        FitnessCriteria::from_request(&serde_json::from_str(request).unwrap())
            .unwrap()
            .fitness(PathLengthAndBranchDepth { main_path, branch_depth })
    }

    #[test]
    fn scores_match_those_worked_by_hand() {
        assert_eq!(fitness(r#"{"main_path": 12}"#, 9, 4), 0.75);
        assert_eq!(fitness(r#"{"main_path": 12}"#, 15, 0), 0.75);
        assert_eq!(fitness(r#"{"main_path": 4}"#, 20, 0), 0.0);
        assert_eq!(fitness(r#"{"main_path": 12, "tolerance": 0.5}"#, 9, 4), 0.5);
        assert_eq!(fitness(r#"{"main_path": 12, "branch_depth": 2}"#, 9, 1), 0.625);
        assert_eq!(
            fitness(r#"{"main_path": 12, "branch_depth": 2, "weights": {"main_path": 3}}"#, 9, 2),
            0.8125
        );
        assert_eq!(fitness(r#"{"main_path": 10, "branch_depth": 5}"#, 6, 5), 0.8);
        assert_eq!([0, 1].map(|depth| fitness(r#"{"branch_depth": 0}"#, 5, depth)), [1.0, 0.0]);
        assert_eq!(fitness(r#"{"branch_depth": 0, "tolerance": 4}"#, 5, 1), 0.75);
        assert_eq!(fitness("{}", 5, 1), 1.0);
    }

    proptest! {
        #![proptest_config(crate::testing::proptest_config(500))]
        #[test]
        fn the_range_that_is_searched_holds_every_level_that_fits(
            main_path in proptest::option::of(2..=20u32),
            branch_depth in proptest::option::of(0..=5u32),
            tolerance in 0.1..3.0,
            threshold in 0.0..=1.0,
        ) {
            let criteria = FitnessCriteria { main_path, branch_depth, tolerance, weights: FitnessWeights::default() };
            let range = criteria.main_path_range(threshold);
            for main_path in 0..100 {
                let fits = |branch_depth| criteria.fitness(PathLengthAndBranchDepth { main_path, branch_depth }) >= threshold;
                prop_assert_eq!((0..10).any(fits), range.contains(&main_path));
            }
        }
    }
}
