//! The level generation pipeline, and the loop that retries it.
//!
//! A recipe is rewritten into a mission graph. The graph is untangled, its rooms are placed on the grid, its
//! corridors are routed and its rooms are furnished. The level is then validated, proven sound and paced.

pub(crate) mod analysis;
mod build;
#[cfg(feature = "game")]
pub(crate) mod bundle;
mod furnish;
pub(crate) mod level_source;
mod observer;
mod overrides;
pub(crate) mod pacing;
mod place;
mod request;
mod retry_reason;
pub(crate) mod rewrite;
mod route;
mod row_layout;
pub(crate) mod share;
mod storeys;
mod template_chooser;
#[cfg(test)]
mod tests;
mod unplaced_rooms;
mod untangle;
mod warnings;
mod whole_map;
mod zones;

use std::sync::Arc;

use pacing::{RoomPacingInputs, benchmark::PacingBenchmark};
use rewrite::RewriteHistory;

use crate::{
    Content, Error, Level, Verdict,
    base::{parsing::Diagnostic, seed::SeedStreams},
    content::{
        grammar::{LevelStoreysAndThemes, Recipe},
        pacing::PacingPreset,
    },
    level::mission::{
        Mission,
        solver::{self, SoundnessProof},
    },
};

#[cfg(feature = "game")]
pub(crate) use furnish::furnish_room;
pub(crate) use observer::{GenerationObserver, LayoutStep, PipelineStage, PlacementPhase};
#[cfg(any(feature = "game", test))]
pub(crate) use overrides::RoomOffset;
pub(crate) use overrides::{ManualLevelOverrides, RerollStage};
pub(crate) use request::BlueprintData;
pub use request::{Blueprint, Request};
pub(crate) use retry_reason::GenerationRetryReason;
pub(crate) use unplaced_rooms::has_template;
#[cfg(feature = "game")]
pub(crate) use untangle::LayoutPoint;
pub(crate) use warnings::{UnusedRoomTemplateWarning, unused_templates};

/// The most graphs that a recipe may try for one seed.
const MAX_ATTEMPTS: usize = 64;
/// The most rooms that the failed attempts at one seed may add up to, so that a huge level is given up
/// sooner.
const MAX_RETRIED_ROOMS: usize = 40_000;

/// During this many first attempts, a level that the solver cannot decide is rejected. Later it is accepted.
const ATTEMPTS_REJECTING_UNDECIDED: usize = 2;
/// A small level from a recipe is generated again if one of its corridors has more cells than this.
const MAX_CORRIDOR_CELLS: usize = 30;
/// `MAX_CORRIDOR_CELLS` applies to levels of up to this many rooms. A larger level nearly always has a long
/// corridor somewhere.
const MAX_ROOMS_WITH_CORRIDOR_LIMIT: usize = 100;
/// `MAX_CORRIDOR_CELLS` applies only during this many first attempts at a seed.
const ATTEMPTS_WITH_CORRIDOR_LIMIT: usize = 8;

/// A generated level, with its warnings and the solver's verdict on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The generated level.
    pub level: Level,
    /// Messages to show the user, such as that a drawn graph is not sound.
    pub warnings: Vec<String>,
    pub(crate) proof: SoundnessProof,
    /// The rule applications that grew the graph, if the level came from a recipe.
    pub(crate) history: Option<RewriteHistory>,
    /// The pacing targets and free tiles of each room. Empty if the level is unpaced.
    pub(crate) pacing_tasks: Arc<Vec<RoomPacingInputs>>,
}

impl Generated {
    /// The solver's verdict on the level as built.
    pub fn verdict(&self) -> Verdict {
        self.proof.verdict()
    }

    /// Runs the solver on a level, and adds a warning if the level is not proven sound.
    pub(crate) fn from_level(level: Level) -> Self {
        let mission = level.mission();
        let proof = solver::prove(&mission);

        let mut warnings = Vec::new();
        if proof.verdict() != Verdict::Sound {
            warnings.push(format!(
                "the level is not proven sound ({}): {}",
                proof.verdict(),
                proof.summary(&mission)
            ));
        }
        Self { level, warnings, proof, history: None, pacing_tasks: Arc::default() }
    }
}

impl From<Generated> for PacingBenchmark {
    fn from(generated: Generated) -> Self {
        Self(Arc::into_inner(generated.pacing_tasks).unwrap_or_default())
    }
}

/// Generates a level. A level from a recipe is proven sound, or else is [`Verdict::Undecided`] and has a
/// warning. A drawn graph is built whatever its verdict.
///
/// ```
/// use undercroft::{Blueprint, Content, Request, Verdict};
///
/// let content = Content::built_in();
/// let blueprint = Blueprint::recipe(&content, "default")?;
/// let generated = undercroft::generate(&content, &blueprint, &Request::new(42))?;
/// assert_eq!(generated.verdict(), Verdict::Sound);
/// # Ok::<(), undercroft::Error>(())
/// ```
pub fn generate(content: &Content, blueprint: &Blueprint, request: &Request) -> Result<Generated, Error> {
    generate_observed(content, blueprint, request, &mut ())
}

/// Generates a level as [`generate`] does, and reports progress to `observer`, which may cancel the work.
pub(crate) fn generate_observed(
    content: &Content,
    blueprint: &Blueprint,
    request: &Request,
    observer: &mut dyn GenerationObserver,
) -> Result<Generated, Error> {
    request.validate(blueprint)?;

    let recipe_pacing =
        if let BlueprintData::Recipe(recipe) = &blueprint.0 { recipe.pacing.as_ref() } else { None };
    let preset_name = request.pacing.as_ref().or(recipe_pacing);
    let preset = preset_name.map(|name| content.pacing_presets.get(name)).transpose()?.flatten();
    let is_drawn = matches!(blueprint.0, BlueprintData::Graph(_));
    let mut generator = LevelGenerator {
        content,
        request,
        pacing_preset: preset.map(Arc::as_ref),
        may_fall_back: is_drawn,
        observer,
    };

    let mut generated = match &blueprint.0 {
        BlueprintData::Recipe(recipe) => generator.generate_from_recipe(recipe)?,
        BlueprintData::Map(map) => Generated::from_level(whole_map::build_map_level(map, &request.seed)),
        BlueprintData::Graph(graph) => generator.generate_from_graph(&graph.mission)?,
    };
    generated.warnings.splice(0..0, blueprint.warnings(content));
    Ok(generated)
}

/// Runs the pipeline for one request. The stages from mission to level are in the `build` module.
struct LevelGenerator<'a> {
    content: &'a Content,
    request: &'a Request,
    /// The pacing curves to fill the rooms to, or `None` for an unpaced level.
    pacing_preset: Option<&'a PacingPreset>,
    /// Whether a graph that cannot be laid out normally may use the fallback layouts. A recipe starts with
    /// this off, and tries other graphs first.
    may_fall_back: bool,
    observer: &'a mut dyn GenerationObserver,
}

impl LevelGenerator<'_> {
    /// Builds a drawn graph exactly as it is, whatever the solver's verdict.
    fn generate_from_graph(&mut self, mission: &Mission) -> Result<Generated, Error> {
        let Request { seed, storeys, .. } = self.request;
        let overrides = &self.request.overrides;
        let style =
            LevelStoreysAndThemes { storeys: storeys.unwrap_or(1), ..LevelStoreysAndThemes::default() };

        let mut generated =
            self.build_and_prove(mission, &style, seed.streams(), overrides).map_err(|reason| {
                Error::CannotBuild(format!("cannot build the graph with seed {seed}: {reason}"))
            })?;
        self.apply_pacing(&mut generated, seed.streams());
        Ok(generated)
    }

    /// Grows one graph after another from a recipe, until one gives a level or a limit on retries is reached.
    fn generate_from_recipe(&mut self, recipe: &Arc<Recipe>) -> Result<Generated, Error> {
        let mut work = rewrite::RewriteWorkDone::default();
        let mut attempt = 0;
        let mut any_layout_failed = false;
        loop {
            let reason = match self.try_recipe_once(recipe, attempt, &mut work) {
                Ok(generated) => return Ok(generated),
                Err(reason) => reason,
            };
            self.observer.on_attempt_failed(&reason);
            attempt += 1;
            any_layout_failed |= reason.is_layout_failure();

            if matches!(reason, GenerationRetryReason::RunawayGrowth { .. }) {
                let diagnostic = Diagnostic::new(format!("recipe `{}`: {reason}", recipe.name))
                    .with_hint("make each rule undo its own match, or give the step a count");
                return Err(diagnostic.into());
            }
            if matches!(reason, GenerationRetryReason::OverridesFailed(_)) || self.observer.is_cancelled() {
                return Err(Error::CannotBuild(reason.to_string()));
            }

            if attempt == MAX_ATTEMPTS || work.rooms > MAX_RETRIED_ROOMS || work.is_over_budget() {
                if any_layout_failed && !self.may_fall_back {
                    self.may_fall_back = true;
                    return self.generate_from_recipe(recipe);
                }
                let name = &recipe.name;
                let seed = &self.request.seed;
                let message = format!(
                    "recipe `{name}` made no level for seed {seed} in {attempt} attempts; last: {reason}"
                );
                return Err(Error::CannotBuild(message));
            }
        }
    }

    /// Grows one graph from a recipe and builds it, using the random streams of this attempt's number.
    fn try_recipe_once(
        &mut self,
        recipe: &Arc<Recipe>,
        attempt: usize,
        work: &mut rewrite::RewriteWorkDone,
    ) -> Result<Generated, GenerationRetryReason> {
        let streams = self.request.seed.streams().nth(attempt as u64);
        let grown = rewrite::grow_mission(recipe, &self.content.kinds, self.request, attempt, streams, work);
        self.observer.on_stage_finished(PipelineStage::Rewrite);
        let (mission, history) = grown?;

        let storeys = self.request.storeys.unwrap_or(recipe.style.storeys.min(mission.rooms.len() as u32));
        let style = LevelStoreysAndThemes { storeys, ..recipe.style.clone() };
        let mut generated =
            self.build_and_prove(&mission, &style, streams, &ManualLevelOverrides::default())?;

        let has_long_corridor =
            generated.level.passages.iter().any(|passage| passage.corridor().len() > MAX_CORRIDOR_CELLS);
        if has_long_corridor
            && mission.rooms.len() <= MAX_ROOMS_WITH_CORRIDOR_LIMIT
            && attempt < ATTEMPTS_WITH_CORRIDOR_LIMIT
        {
            return Err(GenerationRetryReason::CorridorTooLong);
        }
        match generated.verdict() {
            Verdict::Undecided if attempt < ATTEMPTS_REJECTING_UNDECIDED => {
                return Err(GenerationRetryReason::Undecided);
            }
            Verdict::Sound | Verdict::Undecided => {}
            verdict => {
                let reason = generated.proof.summary(&mission);
                self.observer.on_level_rejected(&Generated { history: Some(history), ..generated });
                return Err(GenerationRetryReason::Unsound { verdict, reason });
            }
        }

        // Manual overrides are applied only after the graph is accepted, so they cannot change which graph is
        // used.
        let overrides = &self.request.overrides;
        if !overrides.is_empty() {
            let overridden = self.build_and_prove(&mission, &style, streams, overrides);
            generated =
                overridden.map_err(|reason| GenerationRetryReason::OverridesFailed(Box::new(reason)))?;
        }

        for step in &history.skipped_steps {
            generated
                .warnings
                .push(format!("the step `{step}` was left out to meet the main path and branch depth"));
        }
        self.apply_pacing(&mut generated, streams);
        Ok(Generated { history: Some(history), ..generated })
    }

    /// Fills the rooms to match the pacing curves, if there are any. Pacing comes last because it needs the
    /// proof's route. It adds only markers, which block no route, so the proof stays valid.
    fn apply_pacing(&mut self, generated: &mut Generated, streams: SeedStreams) {
        let Some(preset) = self.pacing_preset else { return };
        let overrides = &self.request.overrides;
        let streams = overrides.streams_for(streams, RerollStage::Furnishing).named("pacing");
        let level = &mut generated.level;

        let free_cells = furnish::free_cells_by_room(level);
        let tasks = pacing::build_tasks(self.content, preset, level, &generated.proof, free_cells, streams);
        for (room, task) in level.rooms.iter_mut().zip(&tasks) {
            if self.observer.is_cancelled() {
                break;
            }
            let candidate = overrides.picks.get(&room.name).copied().unwrap_or(0);
            task.fill_room(self.content, room, candidate);
        }

        generated.pacing_tasks = Arc::new(tasks);
        self.observer.on_stage_finished(PipelineStage::Pace);
    }
}
