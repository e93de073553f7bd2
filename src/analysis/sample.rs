//! The measurements of one seed.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::{Duration, Instant},
};

use crate::{
    Content, Error, Generated, Kind, Level, Verdict,
    generator::{Observer, Setback, Stage, UnusedTemplate, unused_templates},
    pacing::level_error,
};

pub(crate) struct Sample {
    pub(super) setbacks: Vec<Setback>,
    pub(super) times: BTreeMap<Stage, Duration>,
    pub(super) outcome: Result<Measures, Error>,
}

pub(crate) struct Measures {
    pub verdict: Verdict,
    pub rooms: usize,
    pub cycles: usize,
    pub main_path: Option<u32>,
    pub branch_depth: Option<u32>,
    pub goal_needs_key: bool,
    pub corridors: Vec<usize>,
    pub subways: usize,
    pub pacing_error_percent: Option<f32>,
    /// The position of the step, and of the rule in it, for each application.
    pub applications: Vec<[usize; 2]>,
    /// The kinds of room in the level, and those of them that got none of their own templates.
    pub kinds: BTreeSet<Kind>,
    pub unused_templates: Vec<UnusedTemplate>,
}

struct Stopwatch {
    last: Instant,
    times: BTreeMap<Stage, Duration>,
    setbacks: Vec<Setback>,
}

impl Observer for Stopwatch {
    fn finished(&mut self, stage: Stage) {
        let now = Instant::now();
        *self.times.entry(stage).or_default() += now - std::mem::replace(&mut self.last, now);
    }

    fn gave_up(&mut self, setback: &Setback) {
        self.setbacks.push(setback.clone());
    }
}

impl Sample {
    /// Runs `generate`, watching and measuring it.
    pub fn take(
        content: &Content,
        generate: impl FnOnce(&mut dyn Observer) -> Result<Generated, Error>,
    ) -> Self {
        let mut watch = Stopwatch { last: Instant::now(), times: BTreeMap::new(), setbacks: Vec::new() };
        let outcome = generate(&mut watch).map(|generated| Measures::of(content, &generated));
        Self { setbacks: watch.setbacks, times: watch.times, outcome }
    }

    pub fn measures(&self) -> Option<&Measures> {
        self.outcome.as_ref().ok()
    }

    /// The graphs and layouts that were given up.
    pub fn retries(&self) -> usize {
        self.setbacks.len()
    }

    /// Why the seed gave no level, if it did not.
    pub fn error(&self) -> Option<&Error> {
        self.outcome.as_ref().err()
    }
}

impl Measures {
    fn of(content: &Content, generated: &Generated) -> Self {
        let Level { rooms, passages, .. } = &generated.level;
        let mission = generated.level.mission();
        let proportions = mission.proportions();
        let applications = generated.history.iter().flat_map(|history| &history.applications);
        Self {
            verdict: generated.verdict(),
            kinds: rooms.iter().map(|room| room.kind.clone()).collect(),
            unused_templates: unused_templates(content, &generated.level),
            rooms: rooms.len(),
            cycles: mission.cycles(),
            main_path: proportions.map(|proportions| proportions.main_path),
            branch_depth: proportions.map(|proportions| proportions.branch_depth),
            goal_needs_key: mission.goal_needs_key(),
            corridors: passages.iter().map(|passage| passage.corridor().len()).collect(),
            subways: passages.iter().filter(|passage| passage.is_subway()).count(),
            pacing_error_percent: level_error(&generated.level).map(|error| 100.0 * error),
            applications: applications.map(|application| [application.step, application.choice]).collect(),
        }
    }
}
