//! Runs a recipe's steps, turning its start graph into a mission.

mod draft;
mod history;
mod inquiry;
mod matcher;
mod steer;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use draft::Draft;
use history::Application;
pub(crate) use history::History;
pub(crate) use inquiry::{Fit, MOST_MATCHES, Misfit, Origins};
use matcher::Matcher;
use rand::RngExt;
use steer::Aim;

use super::{Request, Setback};
use crate::{
    content::{
        Kinds,
        grammar::{Choice, Recipe, Size, Step, Target, Times},
    },
    limits,
    mission::{Mission, check_size},
    seed::{Random, Streams, pick_weighted},
};

/// Candidates that the matcher may try in one attempt.
const MATCH_BUDGET: usize = 60_000_000;
/// The rooms of all the trial graphs that steering may look at for one seed.
const STEER_BUDGET: usize = 6_000_000;

/// Attempts in which steering may not leave out a step that runs once, such as the lock on the goal.
const WHOLE_ATTEMPTS: usize = 12;

/// The work done so far for one seed, over all attempts.
#[derive(Default)]
pub(super) struct Effort {
    pub rooms: usize,
    steered: usize,
    matched: usize,
}

impl Effort {
    pub fn is_spent(&self) -> bool {
        self.steered > STEER_BUDGET || self.matched > MATCH_BUDGET
    }
}

struct Rewriter<'a> {
    recipe: &'a Recipe,
    kinds: &'a Kinds,
    aim: Aim,
    /// The rooms that `UntilPercent(100)` stands for.
    size: usize,
    /// No rule may take the graph past this.
    most_rooms: usize,
    draft: Draft,
    applications: Vec<Application>,
    left_out: Vec<String>,
    match_budget: usize,
    effort: &'a mut Effort,
}

pub(super) fn grow(
    recipe: &Arc<Recipe>,
    kinds: &Kinds,
    request: &Request,
    attempt: usize,
    streams: Streams,
    effort: &mut Effort,
) -> Result<(Mission, History), Setback> {
    let drawn =
        recipe.size.map(|Size(least, most)| streams.named("size").random().random_range(least..=most));
    let aim = Aim { main_path: request.main_path, branch_depth: request.branch_depth };
    let mut rewriter = Rewriter {
        recipe,
        kinds,
        aim,
        size: request.rooms.or(drawn).unwrap_or(0) as usize,
        most_rooms: request.size_range().map_or(usize::MAX, |range| *range.end() as usize),
        draft: Draft::new(recipe),
        applications: Vec::new(),
        left_out: Vec::new(),
        match_budget: MATCH_BUDGET,
        effort,
    };
    rewriter.run(attempt, streams)?;
    let Rewriter { draft, applications, left_out, match_budget, .. } = rewriter;
    effort.rooms += draft.rooms();
    effort.matched += MATCH_BUDGET - match_budget;

    let mission = draft.finish(kinds)?;
    if let Some(actual) = aim
        .is_set()
        .then(|| mission.proportions())
        .flatten()
        .filter(|&actual| !aim.miss(Some(actual)).is_hit())
    {
        return Err(Setback::Proportions { main_path: actual.main_path, branch_depth: actual.branch_depth });
    }
    if request.size_range().is_some_and(|range| !range.contains(&(draft.rooms() as u32))) {
        return Err(Setback::Size {
            wanted: request.rooms.unwrap_or(0),
            got: draft.rooms(),
            steered: aim.is_set(),
        });
    }
    if let Some(step) = left_out.first().filter(|_| attempt < WHOLE_ATTEMPTS) {
        return Err(Setback::LeftOut(step.clone()));
    }
    Ok((mission, History { recipe: recipe.clone(), applications, left_out }))
}

impl Rewriter<'_> {
    fn run(&mut self, attempt: usize, streams: Streams) -> Result<(), Setback> {
        let mut steering = streams.named("steering").random();
        // A long path with shallow branches cannot be reached from a loop, whose arcs would have to
        // grow in step. So every other retry lays most of the path first.
        let for_size = self.aim.branch_depth.map(|depth| self.size as u32 / (depth + 1));
        if let Some(main_path) = self.aim.main_path.or(for_size).filter(|_| attempt % 2 == 1) {
            let aim = self.aim;
            let first = main_path.saturating_sub(steering.random_range(0..=main_path / 2));
            self.aim = Aim { main_path: Some(first), branch_depth: Some(0) };
            self.close_in(&mut steering);
            self.aim = aim;
        }
        for (at, step) in self.recipe.steps.iter().enumerate().filter(|(_, step)| step.enabled) {
            let runaway = |excess| Setback::Runaway { step: step.name.clone(), excess };
            self.run_step(at, &mut streams.named("step").named(&step.name).random()).map_err(runaway)?;
        }
        if self.aim.is_set() {
            self.close_in(&mut steering);
        }
        Ok(())
    }

    /// The error says which limit the step ran past.
    fn run_step(&mut self, at: usize, random: &mut Random) -> Result<(), String> {
        let later_rooms = || self.recipe.steps[at + 1..].iter().map(least_growth).sum::<usize>();
        let (count, until) = match self.recipe.steps[at].times {
            Times::Once => (1, None),
            Times::Between(least, most) => (random.random_range(least..=most.max(least)), None),
            Times::UntilNoMatch => (u32::MAX, None),
            Times::UntilRooms(rooms) => (u32::MAX, Some(rooms as usize)),
            Times::UntilPercent(percent) => (
                u32::MAX,
                Some((self.size * percent as usize / 100).min(self.size.saturating_sub(later_rooms()))),
            ),
        };
        let most_rooms = self.most_rooms.min(until.unwrap_or(usize::MAX));
        for _ in 0..count {
            if until.is_some_and(|until| self.draft.rooms() >= until) {
                break;
            }
            let application = match self.aim.is_set() {
                true => {
                    self.steered(at, most_rooms, until.is_some(), random).map(|(_, application)| application)
                }
                false => self.propose(at, most_rooms, random),
            };
            if self.match_budget == 0 {
                return Err(format!("tried more than {MATCH_BUDGET} places for its rules"));
            }
            let Some(application) = application else {
                let step = &self.recipe.steps[at];
                if self.aim.is_set()
                    && step.times == Times::Once
                    && self.propose(at, most_rooms, random).is_some()
                {
                    self.left_out.push(step.name.clone());
                }
                break;
            };
            self.apply(application);
            check_size(self.draft.rooms(), self.draft.graph.edge_count())
                .map_err(|past| format!("went on until {past}"))?;
            if self.applications.len() > limits::APPLICATIONS {
                return Err(format!(
                    "still matched after the limit of {} applications",
                    limits::APPLICATIONS
                ));
            }
        }
        Ok(())
    }

    /// A random rule of the step that matches, with a random match and a random target that fits.
    fn propose(&mut self, step: usize, most_rooms: usize, random: &mut Random) -> Option<Application> {
        let rooms = self.draft.rooms();
        let weight = |target: &Target| {
            let fits = target.growth() <= 0 || rooms + target.growth() as usize <= most_rooms;
            if fits { target.weight } else { 0 }
        };
        let choices = &self.recipe.steps[step].choices;
        let usable =
            |choice: &Choice| choice.enabled && choice.rule.targets.iter().any(|target| weight(target) > 0);
        let mut weights: Vec<u32> =
            choices.iter().map(|choice| if usable(choice) { choice.weight } else { 0 }).collect();
        loop {
            let choice = pick_weighted(random, weights.iter().copied())?;
            let rule = &choices[choice].rule;
            if let Some(found) =
                (Matcher { draft: &self.draft, random, budget: &mut self.match_budget }).random_match(rule)
            {
                let target = pick_weighted(random, rule.targets.iter().map(weight))?;
                return Some(Application { step, choice, target, found });
            }
            weights[choice] = 0;
        }
    }

    fn apply(&mut self, application: Application) {
        application.apply(self.recipe, &mut self.draft);
        self.applications.push(application);
    }
}

/// The rooms that a step with a count is sure to want, which earlier steps leave for it.
fn least_growth(step: &Step) -> usize {
    let count = match step.times {
        Times::Once if step.enabled => 1,
        Times::Between(least, _) if step.enabled => least as usize,
        _ => 0,
    };
    let targets = step.choices.iter().filter(|choice| choice.enabled).flat_map(|choice| &choice.rule.targets);
    count * targets.map(|target| target.growth().max(0) as usize).min().unwrap_or(0)
}
