//! Graph rewriting: runs a recipe's steps, whose rules turn the start graph into a mission.

mod draft;
#[cfg(feature = "game")]
mod explain;
mod history;
mod matcher;
mod proportions;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use draft::DraftMissionGraph;
use history::RuleApplication;
use matcher::RuleMatcher;
use proportions::TargetMissionProportions;
use rand::RngExt;

use super::{GenerationRetryReason, Request};
use crate::{
    base::{
        limits,
        seed::{SeedStreams, SeededRng, weighted_index},
    },
    content::{
        RoomKinds,
        grammar::{Recipe, RecipeStep, RecipeStepRepetition, ReplacementGraph, RoomCountRange, WeightedRule},
    },
    level::mission::{Mission, check_size},
};

#[cfg(feature = "game")]
pub(crate) use explain::{MAX_LISTED_MATCHES, NamedRuleMatch, NoMatchReason, RewriteProvenance};
pub(crate) use history::RewriteHistory;

/// The most candidate rooms and passages that the matcher may try in one attempt. A seed is also given up
/// once its attempts together have tried more.
const MATCH_BUDGET: usize = 60_000_000;
/// The most rooms, summed over all trial graphs, that may be copied for one seed while steering toward a main
/// path and branch depth.
const MAX_TRIAL_ROOMS: usize = 6_000_000;

/// During this many first attempts, a graph is rejected if a step that runs once, such as locking the goal,
/// was left out to meet the requested proportions.
const ATTEMPTS_REQUIRING_EVERY_STEP: usize = 12;

/// The rewriting work done so far for one seed, summed over all attempts.
#[derive(Default)]
pub(super) struct RewriteWorkDone {
    /// The rooms in all the graphs grown.
    pub rooms: usize,
    /// The rooms in all the trial graphs that were copied to steer toward the requested proportions.
    trial_rooms: usize,
    /// The candidate rooms and passages that the matcher has tried.
    match_candidates: usize,
}

impl RewriteWorkDone {
    pub fn is_over_budget(&self) -> bool {
        self.trial_rooms > MAX_TRIAL_ROOMS || self.match_candidates > MATCH_BUDGET
    }
}

/// The state of one attempt at growing a graph from a recipe.
struct GraphRewriter<'a> {
    recipe: &'a Recipe,
    kinds: &'a RoomKinds,
    target_proportions: TargetMissionProportions,
    /// The number of rooms that `UntilPercent(100)` stands for.
    target_rooms: usize,
    /// No rule may grow the graph past this many rooms.
    max_rooms: usize,
    draft: DraftMissionGraph,
    applications: Vec<RuleApplication>,
    /// The names of the run-once steps that were skipped to meet the requested proportions.
    skipped_steps: Vec<String>,
    /// How many more candidates the matcher may try in this attempt.
    match_budget: usize,
    work: &'a mut RewriteWorkDone,
}

/// Runs a recipe once, and checks the resulting graph against the request's size and proportions.
pub(super) fn grow_mission(
    recipe: &Arc<Recipe>,
    kinds: &RoomKinds,
    request: &Request,
    attempt: usize,
    streams: SeedStreams,
    work: &mut RewriteWorkDone,
) -> Result<(Mission, RewriteHistory), GenerationRetryReason> {
    let random_size =
        recipe.size.map(|RoomCountRange(min, max)| streams.named("size").rng().random_range(min..=max));
    let target =
        TargetMissionProportions { main_path: request.main_path, branch_depth: request.branch_depth };
    let mut rewriter = GraphRewriter {
        recipe,
        kinds,
        target_proportions: target,
        target_rooms: request.rooms.or(random_size).unwrap_or(0) as usize,
        max_rooms: request.size_range().map_or(usize::MAX, |range| *range.end() as usize),
        draft: DraftMissionGraph::new(recipe),
        applications: Vec::new(),
        skipped_steps: Vec::new(),
        match_budget: MATCH_BUDGET,
        work,
    };
    rewriter.run_recipe(attempt, streams)?;

    let GraphRewriter { draft, applications, skipped_steps, match_budget, .. } = rewriter;
    work.rooms += draft.room_count();
    work.match_candidates += MATCH_BUDGET - match_budget;

    let mission = draft.to_checked_mission(kinds)?;
    if target.is_set()
        && let Some(actual) = mission.proportions()
        && !target.gap_to(Some(actual)).is_on_target()
    {
        return Err(GenerationRetryReason::WrongProportions {
            main_path: actual.main_path,
            branch_depth: actual.branch_depth,
        });
    }
    if request.size_range().is_some_and(|range| !range.contains(&(draft.room_count() as u32))) {
        return Err(GenerationRetryReason::WrongSize {
            wanted: request.rooms.unwrap_or(0),
            got: draft.room_count(),
            steered: target.is_set(),
        });
    }
    if attempt < ATTEMPTS_REQUIRING_EVERY_STEP
        && let Some(step) = skipped_steps.first()
    {
        return Err(GenerationRetryReason::StepLeftOut(step.clone()));
    }
    Ok((mission, RewriteHistory { recipe: recipe.clone(), applications, skipped_steps }))
}

impl GraphRewriter<'_> {
    /// Runs every enabled step, each with a random stream named after it, and then steers toward any
    /// requested proportions.
    fn run_recipe(&mut self, attempt: usize, streams: SeedStreams) -> Result<(), GenerationRetryReason> {
        let mut steering_rng = streams.named("steering").rng();

        // A long path with shallow branches cannot be reached from a loop, whose arcs would have to grow in
        // step. So every other attempt grows most of the main path first.
        let implied_main_path =
            self.target_proportions.branch_depth.map(|depth| self.target_rooms as u32 / (depth + 1));
        if attempt % 2 == 1
            && let Some(main_path) = self.target_proportions.main_path.or(implied_main_path)
        {
            let final_target = self.target_proportions;
            let initial_path = main_path.saturating_sub(steering_rng.random_range(0..=main_path / 2));
            self.target_proportions =
                TargetMissionProportions { main_path: Some(initial_path), branch_depth: Some(0) };
            self.grow_toward_target(&mut steering_rng);
            self.target_proportions = final_target;
        }

        for (index, step) in self.recipe.steps.iter().enumerate().filter(|(_, step)| step.enabled) {
            let rng = &mut streams.named("step").named(&step.name).rng();
            self.run_step(index, rng)
                .map_err(|excess| GenerationRetryReason::RunawayGrowth { step: step.name.clone(), excess })?;
        }

        if self.target_proportions.is_set() {
            self.grow_toward_target(&mut steering_rng);
        }
        Ok(())
    }

    /// Applies a step's rules as many times as the step asks. An error says which limit the step ran past.
    fn run_step(&mut self, step_index: usize, rng: &mut SeededRng) -> Result<(), String> {
        let (count, until_rooms) = match self.recipe.steps[step_index].times {
            RecipeStepRepetition::Once => (1, None),
            RecipeStepRepetition::Between(min, max) => (rng.random_range(min..=max.max(min)), None),
            RecipeStepRepetition::UntilNoMatch => (u32::MAX, None),
            RecipeStepRepetition::UntilRooms(rooms) => (u32::MAX, Some(rooms as usize)),
            RecipeStepRepetition::UntilPercent(percent) => {
                let kept_for_later_steps: usize =
                    self.recipe.steps[step_index + 1..].iter().map(min_rooms_added).sum();
                let share = self.target_rooms * percent as usize / 100;
                (u32::MAX, Some(share.min(self.target_rooms.saturating_sub(kept_for_later_steps))))
            }
        };
        let max_rooms = self.max_rooms.min(until_rooms.unwrap_or(usize::MAX));

        for _ in 0..count {
            if until_rooms.is_some_and(|until_rooms| self.draft.room_count() >= until_rooms) {
                break;
            }

            let application = if self.target_proportions.is_set() {
                self.propose_steered(step_index, max_rooms, until_rooms.is_some(), rng)
                    .map(|(_, application)| application)
            } else {
                self.propose_application(step_index, max_rooms, rng)
            };
            if self.match_budget == 0 {
                return Err(format!("tried more than {MATCH_BUDGET} places for its rules"));
            }
            let Some(application) = application else {
                let step = &self.recipe.steps[step_index];
                if self.target_proportions.is_set()
                    && step.times == RecipeStepRepetition::Once
                    && self.propose_application(step_index, max_rooms, rng).is_some()
                {
                    self.skipped_steps.push(step.name.clone());
                }
                break;
            };

            self.apply(application);
            check_size(self.draft.room_count(), self.draft.graph.edge_count())
                .map_err(|past| format!("went on until {past}"))?;
            if self.applications.len() > limits::MAX_RULE_APPLICATIONS {
                return Err(format!(
                    "still matched after the limit of {} applications",
                    limits::MAX_RULE_APPLICATIONS
                ));
            }
        }
        Ok(())
    }

    /// Picks a random rule of the step that matches, a random match of it, and a random target of it that
    /// keeps the graph within `max_rooms`. The graph is not changed.
    fn propose_application(
        &mut self,
        step: usize,
        max_rooms: usize,
        rng: &mut SeededRng,
    ) -> Option<RuleApplication> {
        let room_count = self.draft.room_count();
        let target_weight = |target: &ReplacementGraph| {
            let fits = target.room_growth() <= 0 || room_count + target.room_growth() as usize <= max_rooms;
            if fits { target.weight } else { 0 }
        };
        let choices = &self.recipe.steps[step].choices;
        let is_usable = |choice: &WeightedRule| {
            choice.enabled && choice.rule.replacements.iter().any(|target| target_weight(target) > 0)
        };
        let mut weights: Vec<u32> =
            choices.iter().map(|choice| if is_usable(choice) { choice.weight } else { 0 }).collect();

        loop {
            let choice = weighted_index(rng, weights.iter().copied())?;
            let rule = &choices[choice].rule;
            let mut matcher = RuleMatcher { draft: &self.draft, rng, budget: &mut self.match_budget };
            if let Some(found) = matcher.random_match(rule) {
                let target = weighted_index(rng, rule.replacements.iter().map(target_weight))?;
                return Some(RuleApplication { step, choice, target, found });
            }
            weights[choice] = 0;
        }
    }

    fn apply(&mut self, application: RuleApplication) {
        application.apply(self.recipe, &mut self.draft);
        self.applications.push(application);
    }
}

/// The fewest rooms that a step with a fixed count will add. Earlier steps leave this many for it.
fn min_rooms_added(step: &RecipeStep) -> usize {
    let count = match step.times {
        RecipeStepRepetition::Once if step.enabled => 1,
        RecipeStepRepetition::Between(min, _) if step.enabled => min as usize,
        _ => 0,
    };
    let targets =
        step.choices.iter().filter(|choice| choice.enabled).flat_map(|choice| &choice.rule.replacements);
    count * targets.map(|target| target.room_growth().max(0) as usize).min().unwrap_or(0)
}
