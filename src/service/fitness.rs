//! How well a level's proportions fit those that were wanted.

use std::ops::RangeInclusive;

use crate::{
    Level,
    input::Problem,
    limits,
    remote::api::{Weights, Wish},
};

/// What a level is judged by.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Figures {
    pub main_path: u32,
    pub branch_depth: u32,
}

impl Figures {
    pub fn of(level: &Level) -> Self {
        let measured = level.mission().proportions();
        measured.map(|of| Self { main_path: of.main_path, branch_depth: of.branch_depth }).unwrap_or_default()
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Criteria {
    main_path: Option<u32>,
    branch_depth: Option<u32>,
    weights: Weights,
    tolerance: f64,
}

impl Criteria {
    pub fn of(wish: &Wish) -> Result<Self, Problem> {
        const MOST: f64 = 1000.0;
        let (weights, tolerance) = (wish.weights.unwrap_or_default(), wish.tolerance.unwrap_or(1.0));
        if !(tolerance > 0.0 && tolerance <= MOST) {
            return Err(Problem::new(format!("`tolerance` must be above 0 and at most {MOST}")));
        }
        if ![weights.main_path, weights.branch_depth].iter().all(|weight| (0.0..=MOST).contains(weight)) {
            return Err(Problem::new(format!("`weights` must be from 0 to {MOST}")));
        }
        Ok(Self { main_path: wish.main_path, branch_depth: wish.branch_depth, weights, tolerance })
    }

    /// The weighted mean of the scores of what was asked for; 1 if nothing that counts was.
    pub fn fitness(&self, actual: Figures) -> f64 {
        /// Rounded so that a mean of exactly 0.8 meets a threshold of 0.8.
        const PLACES: f64 = 1e9;
        let (mut sum, mut total) = (0.0, 0.0);
        for (wanted, actual, weight) in [
            (self.main_path, actual.main_path, self.weights.main_path),
            (self.branch_depth, actual.branch_depth, self.weights.branch_depth),
        ] {
            let Some(wanted) = wanted else { continue };
            // A miss of 0 is measured as a miss of 1 is.
            let miss = f64::from(wanted.abs_diff(actual)) / (f64::from(wanted.max(1)) * self.tolerance);
            sum += weight * (1.0 - miss).max(0.0);
            total += weight;
        }
        if total > 0.0 { (sum / total * PLACES).round() / PLACES } else { 1.0 }
    }

    /// The main paths that can meet a threshold, given the best branch depth.
    pub fn main_paths(&self, threshold: f64) -> RangeInclusive<u32> {
        let (wanted, longest) = (self.main_path.unwrap_or(0), limits::ROOMS as u32);
        let branch_depth = self.branch_depth.unwrap_or(0);
        let fits = |&main_path: &u32| self.fitness(Figures { main_path, branch_depth }) >= threshold;
        let last = if fits(&longest) { Some(longest) } else { (wanted..longest).take_while(fits).last() };
        (0..wanted).find(fits).unwrap_or(wanted)..=last.unwrap_or(wanted)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn fitness(wish: &str, main_path: u32, branch_depth: u32) -> f64 {
        Criteria::of(&serde_json::from_str(wish).unwrap())
            .unwrap()
            .fitness(Figures { main_path, branch_depth })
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
        #![proptest_config(crate::testing::seeded(500))]
        #[test]
        fn the_range_that_is_searched_holds_every_level_that_fits(
            main_path in proptest::option::of(2..=20u32),
            branch_depth in proptest::option::of(0..=5u32),
            tolerance in 0.1..3.0,
            threshold in 0.0..=1.0,
        ) {
            let criteria = Criteria { main_path, branch_depth, tolerance, weights: Weights::default() };
            let range = criteria.main_paths(threshold);
            for main_path in 0..100 {
                let fits = |branch_depth| criteria.fitness(Figures { main_path, branch_depth }) >= threshold;
                prop_assert_eq!((0..10).any(fits), range.contains(&main_path));
            }
        }
    }
}
