//! Steers the rewriting toward a requested main path and branch depth, using only the recipe's own rules.
//!
//! Random rule applications are tried on a copy of the graph, and one that does not overshoot is kept.

use super::{GraphRewriter, RuleApplication};
use crate::{
    base::seed::SeededRng, content::grammar::RecipeStepRepetition, level::mission::MissionProportions,
};

/// The most rule applications that are tried on a copy of the graph before one is kept.
const MAX_TRIALS: usize = 24;
/// Steering gives up after this many rounds of the growing steps in a row bring the graph no closer.
const MAX_ROUNDS_WITHOUT_PROGRESS: usize = 8;

/// The main path and branch depth that a request asks for. `None` accepts any value.
#[derive(Clone, Copy)]
pub(super) struct TargetMissionProportions {
    pub main_path: Option<u32>,
    pub branch_depth: Option<u32>,
}

/// How far a graph is from its target main path and branch depth. Smaller is better, and the fields are
/// compared in order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct DistanceFromTargetProportions {
    /// The passages by which the graph exceeds the targets. This counts most, because rules rarely shrink a
    /// graph.
    excess: u32,
    /// The passages by which the graph falls short of the targets.
    shortfall: u32,
    /// Rewards progress that does not show in the shortfall yet. Two equal main paths must both grow before
    /// the length does, and a loop must grow by two rooms to get one deeper.
    tie_breaker: isize,
}

impl TargetMissionProportions {
    pub fn is_set(self) -> bool {
        self.main_path.or(self.branch_depth).is_some()
    }

    /// Measures a graph's proportions against the targets. A graph that has none gets the worst possible
    /// result.
    pub fn gap_to(self, actual: Option<MissionProportions>) -> DistanceFromTargetProportions {
        let Some(actual) = actual else {
            return DistanceFromTargetProportions {
                excess: u32::MAX,
                ..DistanceFromTargetProportions::default()
            };
        };
        let mut gap = DistanceFromTargetProportions::default();
        for (wanted, actual, tie_breaker) in [
            (self.main_path, actual.main_path, actual.rooms_on_main_path as isize),
            (self.branch_depth, actual.branch_depth, -(actual.rooms_at_branch_depth as isize)),
        ] {
            let wanted = wanted.unwrap_or(actual);
            gap.excess += actual.saturating_sub(wanted);
            gap.shortfall += wanted.saturating_sub(actual);
            gap.tie_breaker += if actual < wanted { tie_breaker } else { 0 };
        }
        gap
    }
}

impl DistanceFromTargetProportions {
    pub fn is_on_target(self) -> bool {
        self.excess == 0 && self.shortfall == 0
    }
}

impl GraphRewriter<'_> {
    /// Tries several random applications of a step and returns the best, or `None` if each would overshoot
    /// the target proportions. Without `seek_progress`, the first that does not overshoot is returned.
    pub(super) fn propose_steered(
        &mut self,
        step: usize,
        max_rooms: usize,
        seek_progress: bool,
        rng: &mut SeededRng,
    ) -> Option<(DistanceFromTargetProportions, RuleApplication)> {
        let before = self.target_proportions.gap_to(self.draft.to_mission(self.kinds).proportions());
        let mut best: Option<(DistanceFromTargetProportions, RuleApplication)> = None;
        for _ in 0..MAX_TRIALS {
            if self.work.is_over_budget() {
                break;
            }

            let application = self.propose_application(step, max_rooms, rng)?;
            let mut trial = self.draft.clone();
            application.apply(self.recipe, &mut trial);
            self.work.trial_rooms += trial.room_count();

            let gap = self.target_proportions.gap_to(trial.to_mission(self.kinds).proportions());
            if gap.excess <= before.excess && best.as_ref().is_none_or(|(best, _)| gap < *best) {
                best = Some((gap, application));
                if gap < before || gap.is_on_target() || !seek_progress {
                    break;
                }
            }
        }
        best
    }

    /// Applies the rules of the steps that grow the level, for as long as that brings it closer to the target
    /// proportions.
    pub(super) fn grow_toward_target(&mut self, rng: &mut SeededRng) {
        let mut growing_steps = Vec::new();
        for (index, step) in self.recipe.steps.iter().enumerate() {
            if step.enabled
                && matches!(
                    step.times,
                    RecipeStepRepetition::UntilPercent(_) | RecipeStepRepetition::UntilRooms(_)
                )
            {
                growing_steps.push(index);
            }
        }

        let mut gap = self.target_proportions.gap_to(self.draft.to_mission(self.kinds).proportions());
        let mut tries_without_progress = 0;
        for &step in growing_steps.iter().rev().cycle() {
            if gap.is_on_target()
                || tries_without_progress == MAX_ROUNDS_WITHOUT_PROGRESS * growing_steps.len()
            {
                break;
            }
            tries_without_progress += 1;

            let proposal = self.propose_steered(step, self.max_rooms, true, rng);
            let Some((new_gap, application)) = proposal.filter(|(new_gap, _)| *new_gap < gap) else {
                continue;
            };
            // The tie-breaker can fall for ever without the graph getting closer, so it does not count as
            // progress.
            if (new_gap.excess, new_gap.shortfall) < (gap.excess, gap.shortfall) {
                tries_without_progress = 0;
            }
            gap = new_gap;
            self.apply(application);
        }
    }
}
