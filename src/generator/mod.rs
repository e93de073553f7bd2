//! The pipeline: rewrite, untangle, place, route, furnish, then validate, prove and pace.

mod build;
mod chooser;
mod furnish;
mod observer;
mod place;
mod request;
pub(crate) mod rewrite;
mod route;
mod row_layout;
mod setback;
mod sites;
mod steering;
mod storeys;
#[cfg(test)]
mod tests;
mod untangle;
mod warnings;
mod whole_map;
mod zones;

use std::sync::Arc;

pub(crate) use furnish::furnished;
pub(crate) use observer::{Observer, Settling, Sketch, Stage};
pub(crate) use request::Origin;
pub use request::{Blueprint, Request};
use rewrite::History;
pub(crate) use setback::Setback;
pub(crate) use sites::has_template;
pub(crate) use steering::{Roll, Shift, Steering};
pub(crate) use untangle::Point;
pub(crate) use warnings::{UnusedTemplate, unused_templates};

use crate::{
    Content, Error, Level, Verdict,
    content::{
        grammar::{Recipe, Style},
        pacing::Preset,
    },
    input::Problem,
    mission::{
        Mission,
        solver::{self, Proof},
    },
    pacing::{self, Brief, trial::Trial},
    seed::Streams,
};

/// Graphs that a recipe may try for one seed.
const ATTEMPTS: usize = 64;
/// The rooms of all failed attempts at one seed, so that a huge level is given up sooner.
const RETRIED_ROOMS: usize = 40_000;

/// Levels that the solver cannot decide are tried again this often before one is handed out.
const UNDECIDED_ATTEMPTS: usize = 2;
/// A recipe's level of up to `COMPACT_ROOMS` rooms is tried again, at most `COMPACT_ATTEMPTS` times, if
/// a corridor has more cells than this. A larger level nearly always has one somewhere.
const LONGEST_CORRIDOR: usize = 30;
const COMPACT_ROOMS: usize = 100;
const COMPACT_ATTEMPTS: usize = 8;

/// A level, with what is known about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The level.
    pub level: Level,
    /// Things to tell the user, such as that a drawn graph is not sound.
    pub warnings: Vec<String>,
    pub(crate) proof: Proof,
    /// How the graph was grown, if it came from a recipe.
    pub(crate) history: Option<History>,
    /// What each room was filled for, if it was paced.
    pub(crate) briefs: Arc<Vec<Brief>>,
}

impl Generated {
    /// The solver's verdict on the level as built.
    pub fn verdict(&self) -> Verdict {
        self.proof.verdict()
    }

    /// Proves a level, and words a warning if it is not sound.
    pub(crate) fn judged(level: Level) -> Self {
        let mission = level.mission();
        let proof = solver::prove(&mission);
        let warning = (proof.verdict() != Verdict::Sound).then(|| {
            format!("the level is not proven sound ({}): {}", proof.verdict(), proof.summary(&mission))
        });
        Self { level, warnings: warning.into_iter().collect(), proof, history: None, briefs: Arc::default() }
    }
}

impl From<Generated> for Trial {
    fn from(generated: Generated) -> Self {
        Self(Arc::into_inner(generated.briefs).unwrap_or_default())
    }
}

/// Generates a level. One from a recipe is proven sound, or else is [`Verdict::Undecided`] and has a warning.
/// A drawn graph is built whatever its verdict.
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

pub(crate) fn generate_observed(
    content: &Content,
    blueprint: &Blueprint,
    request: &Request,
    observer: &mut dyn Observer,
) -> Result<Generated, Error> {
    request.check(blueprint)?;
    let of_recipe = if let Origin::Recipe(recipe) = &blueprint.0 { recipe.pacing.as_ref() } else { None };
    let preset =
        request.pacing.as_ref().or(of_recipe).map(|name| content.presets.get(name)).transpose()?.flatten();
    let is_drawn = matches!(blueprint.0, Origin::Graph(_));
    let mut job =
        Job { content, request, preset: preset.map(Arc::as_ref), may_fall_back: is_drawn, observer };
    let mut generated = match &blueprint.0 {
        Origin::Recipe(recipe) => job.run_recipe(recipe)?,
        Origin::Map(map) => Generated::judged(whole_map::build(map, &request.seed)),
        Origin::Graph(graph) => job.run_graph(&graph.mission)?,
    };
    generated.warnings.splice(0..0, blueprint.warnings(content));
    Ok(generated)
}

struct Job<'a> {
    content: &'a Content,
    request: &'a Request,
    preset: Option<&'a Preset>,
    /// Whether a graph that cannot be laid out in the usual way is built in a plainer one. A recipe first
    /// tries other graphs instead.
    may_fall_back: bool,
    observer: &'a mut dyn Observer,
}

impl Job<'_> {
    fn run_graph(&mut self, mission: &Mission) -> Result<Generated, Error> {
        let Request { seed, storeys, steering, .. } = self.request;
        let style = Style { storeys: storeys.unwrap_or(1), ..Style::default() };
        let mut generated =
            self.build_and_prove(mission, &style, seed.streams(), steering).map_err(|setback| {
                Error::CannotBuild(format!("cannot build the graph with seed {seed}: {setback}"))
            })?;
        self.pace(&mut generated, seed.streams());
        Ok(generated)
    }

    fn run_recipe(&mut self, recipe: &Arc<Recipe>) -> Result<Generated, Error> {
        let mut effort = rewrite::Effort::default();
        let mut attempt = 0;
        let mut any_layout_failed = false;
        loop {
            let setback = match self.attempt(recipe, attempt, &mut effort) {
                Ok(generated) => return Ok(generated),
                Err(setback) => setback,
            };
            self.observer.gave_up(&setback);
            attempt += 1;
            any_layout_failed |= setback.is_of_layout();
            if matches!(setback, Setback::Runaway { .. }) {
                let problem = Problem::new(format!("recipe `{}`: {setback}", recipe.name));
                return Err(problem
                    .hint("make each rule undo its own match, or give the step a count")
                    .into());
            }
            if matches!(setback, Setback::Steered(_)) || self.observer.is_cancelled() {
                return Err(Error::CannotBuild(setback.to_string()));
            }
            if attempt == ATTEMPTS || effort.rooms > RETRIED_ROOMS || effort.is_spent() {
                if any_layout_failed && !self.may_fall_back {
                    self.may_fall_back = true;
                    return self.run_recipe(recipe);
                }
                let (name, seed) = (&recipe.name, &self.request.seed);
                let message = format!(
                    "recipe `{name}` made no level for seed {seed} in {attempt} attempts; last: {setback}"
                );
                return Err(Error::CannotBuild(message));
            }
        }
    }

    fn attempt(
        &mut self,
        recipe: &Arc<Recipe>,
        attempt: usize,
        effort: &mut rewrite::Effort,
    ) -> Result<Generated, Setback> {
        let streams = self.request.seed.streams().nth(attempt as u64);
        let grown = rewrite::grow(recipe, &self.content.kinds, self.request, attempt, streams, effort);
        self.observer.finished(Stage::Rewrite);
        let (mission, history) = grown?;
        let storeys = self.request.storeys.unwrap_or(recipe.style.storeys.min(mission.rooms.len() as u32));
        let style = Style { storeys, ..recipe.style.clone() };
        let mut generated = self.build_and_prove(&mission, &style, streams, &Steering::default())?;
        let sprawls =
            generated.level.passages.iter().any(|passage| passage.corridor().len() > LONGEST_CORRIDOR);
        if sprawls && mission.rooms.len() <= COMPACT_ROOMS && attempt < COMPACT_ATTEMPTS {
            return Err(Setback::Sprawling);
        }
        match generated.verdict() {
            Verdict::Undecided if attempt < UNDECIDED_ATTEMPTS => Err(Setback::Undecided),
            Verdict::Sound | Verdict::Undecided => {
                // Steering comes after the graph is settled, so that it cannot lead to another.
                let steering = &self.request.steering;
                if !steering.is_idle() {
                    let steered = self.build_and_prove(&mission, &style, streams, steering);
                    generated = steered.map_err(|setback| Setback::Steered(Box::new(setback)))?;
                }
                let left_out = history.left_out.iter().map(|step| {
                    format!("the step `{step}` was left out to meet the main path and branch depth")
                });
                generated.warnings.extend(left_out);
                self.pace(&mut generated, streams);
                Ok(Generated { history: Some(history), ..generated })
            }
            verdict => {
                let reason = generated.proof.summary(&mission);
                self.observer.rejected(&Generated { history: Some(history), ..generated });
                Err(Setback::Unsound { verdict, reason })
            }
        }
    }

    /// It comes last because it needs the proof's route, and adds only markers, which block no way.
    fn pace(&mut self, generated: &mut Generated, streams: Streams) {
        let (Some(preset), steering) = (self.preset, &self.request.steering) else { return };
        let (level, streams) =
            (&mut generated.level, steering.streams(streams, Roll::Furnishing).named("pacing"));
        let briefs = pacing::briefs(
            self.content,
            preset,
            (level, &generated.proof),
            furnish::free_floor(level),
            streams,
        );
        for (room, brief) in level.rooms.iter_mut().zip(&briefs).take_while(|_| !self.observer.is_cancelled())
        {
            brief.fill(self.content, room, steering.picks.get(&room.name).copied().unwrap_or(0));
        }
        generated.briefs = Arc::new(briefs);
        self.observer.finished(Stage::Pace);
    }
}
