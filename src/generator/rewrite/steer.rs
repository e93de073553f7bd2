//! Steers the rewriting toward a main path and a branch depth, using only the recipe's own rules.

use super::{Application, Rewriter};
use crate::{content::grammar::Times, mission::Proportions, seed::Random};

/// Applications tried on a copy before one is kept.
const TRIALS: usize = 24;
/// Rounds of trials that may bring no progress before the rules are judged unable.
const PATIENCE: usize = 8;

/// The proportions asked for.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub main_path: Option<u32>,
    pub branch_depth: Option<u32>,
}

/// How far a graph is from an aim. Less is better, field by field.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Miss {
    /// Rules only add, so going past the aim is rarely undone.
    excess: u32,
    shortfall: u32,
    /// Counts the steps toward a gain: twin main paths must both grow before the length does, and
    /// a loop must grow by two rooms to get one deeper.
    inertia: isize,
}

impl Aim {
    pub fn is_set(self) -> bool {
        self.main_path.or(self.branch_depth).is_some()
    }

    pub fn miss(self, actual: Option<Proportions>) -> Miss {
        let Some(actual) = actual else { return Miss { excess: u32::MAX, ..Miss::default() } };
        let mut miss = Miss::default();
        for (wanted, actual, inertia) in [
            (self.main_path, actual.main_path, actual.on_path as isize),
            (self.branch_depth, actual.branch_depth, -(actual.deepest as isize)),
        ] {
            let wanted = wanted.unwrap_or(actual);
            miss.excess += actual.saturating_sub(wanted);
            miss.shortfall += wanted.saturating_sub(actual);
            miss.inertia += if actual < wanted { inertia } else { 0 };
        }
        miss
    }
}

impl Miss {
    pub fn is_hit(self) -> bool {
        self.excess == 0 && self.shortfall == 0
    }
}

impl Rewriter<'_> {
    /// The best of several random applications of a step, unless each would overshoot the aim.
    /// Only an `eager` step looks for progress; the others take the first that does no harm.
    pub(super) fn steered(
        &mut self,
        step: usize,
        most_rooms: usize,
        eager: bool,
        random: &mut Random,
    ) -> Option<(Miss, Application)> {
        let before = self.aim.miss(self.draft.snapshot(self.kinds).proportions());
        let mut best: Option<(Miss, Application)> = None;
        for _ in 0..TRIALS {
            if self.effort.is_spent() {
                break;
            }
            let application = self.propose(step, most_rooms, random)?;
            let mut trial = self.draft.clone();
            application.apply(self.recipe, &mut trial);
            self.effort.steered += trial.rooms();
            let miss = self.aim.miss(trial.snapshot(self.kinds).proportions());
            if miss.excess <= before.excess && best.as_ref().is_none_or(|(best, _)| miss < *best) {
                best = Some((miss, application));
                if miss < before || miss.is_hit() || !eager {
                    break;
                }
            }
        }
        best
    }

    /// Applies the rules of the steps that grow the level, for as long as that gets closer to the aim.
    pub(super) fn close_in(&mut self, random: &mut Random) {
        let steps = self.recipe.steps.iter().enumerate();
        let growing = steps.filter(|(_, step)| {
            step.enabled && matches!(step.times, Times::UntilPercent(_) | Times::UntilRooms(_))
        });
        let growing: Vec<usize> = growing.map(|(at, _)| at).collect();
        let mut miss = self.aim.miss(self.draft.snapshot(self.kinds).proportions());
        let mut idle = 0;
        for &step in growing.iter().rev().cycle() {
            if miss.is_hit() || idle == PATIENCE * growing.len() {
                break;
            }
            idle += 1;
            if let Some((closer, application)) =
                self.steered(step, self.most_rooms, true, random).filter(|(after, _)| *after < miss)
            {
                // Inertia can fall for ever without the level getting closer, so it earns no more patience.
                if (closer.excess, closer.shortfall) < (miss.excess, miss.shortfall) {
                    idle = 0;
                }
                miss = closer;
                self.apply(application);
            }
        }
    }
}
