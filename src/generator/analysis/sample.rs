//! Generates the level for one seed, and records its timings, retries and measurements.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::{Duration, Instant},
};

use crate::{
    Content, Error, Generated, Kind, Level, Verdict,
    generator::{
        GenerationObserver, GenerationRetryReason, PipelineStage, UnusedRoomTemplateWarning,
        pacing::level_error, unused_templates,
    },
};

/// What happened when one seed was generated: its retries, its timings, and its level's measurements or
/// error.
pub(crate) struct SeedGenerationRecord {
    /// Why each abandoned graph or layout failed, in order.
    pub(super) retry_reasons: Vec<GenerationRetryReason>,
    /// The time spent in each stage, summed over all attempts.
    pub(super) stage_times: BTreeMap<PipelineStage, Duration>,
    pub(super) outcome: Result<LevelMeasurements, Error>,
}

/// The properties of one generated level that statistics are computed from.
pub(crate) struct LevelMeasurements {
    pub verdict: Verdict,
    pub rooms: usize,
    pub cycles: usize,
    pub main_path: Option<u32>,
    pub branch_depth: Option<u32>,
    pub goal_needs_key: bool,
    /// The length of each corridor, in cells.
    pub corridor_lengths: Vec<usize>,
    pub subways: usize,
    pub pacing_error_percent: Option<f32>,
    /// For each rule application, the index of its step and the index of the rule within that step.
    pub applications: Vec<[usize; 2]>,
    /// The kinds of room in the level.
    pub kinds: BTreeSet<Kind>,
    /// An entry for each kind of room in the level that got none of its own templates.
    pub unused_templates: Vec<UnusedRoomTemplateWarning>,
}

/// An observer that times each stage of generation, and records why attempts failed.
struct TimingObserver {
    last_stage_end: Instant,
    stage_times: BTreeMap<PipelineStage, Duration>,
    retry_reasons: Vec<GenerationRetryReason>,
}

impl GenerationObserver for TimingObserver {
    fn on_stage_finished(&mut self, stage: PipelineStage) {
        let now = Instant::now();
        *self.stage_times.entry(stage).or_default() += now - std::mem::replace(&mut self.last_stage_end, now);
    }

    fn on_attempt_failed(&mut self, reason: &GenerationRetryReason) {
        self.retry_reasons.push(reason.clone());
    }
}

impl SeedGenerationRecord {
    /// Runs `generate` with an observer that times it, and measures the resulting level.
    pub fn record(
        content: &Content,
        generate: impl FnOnce(&mut dyn GenerationObserver) -> Result<Generated, Error>,
    ) -> Self {
        let mut observer = TimingObserver {
            last_stage_end: Instant::now(),
            stage_times: BTreeMap::new(),
            retry_reasons: Vec::new(),
        };
        let outcome =
            generate(&mut observer).map(|generated| LevelMeasurements::measure(content, &generated));
        Self { retry_reasons: observer.retry_reasons, stage_times: observer.stage_times, outcome }
    }

    pub fn measurements(&self) -> Option<&LevelMeasurements> {
        self.outcome.as_ref().ok()
    }

    /// The number of graphs and layouts that were abandoned.
    #[cfg(feature = "game")]
    pub fn retries(&self) -> usize {
        self.retry_reasons.len()
    }

    /// The error, if the seed gave no level.
    pub fn error(&self) -> Option<&Error> {
        self.outcome.as_ref().err()
    }
}

impl LevelMeasurements {
    fn measure(content: &Content, generated: &Generated) -> Self {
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
            corridor_lengths: passages.iter().map(|passage| passage.corridor().len()).collect(),
            subways: passages.iter().filter(|passage| passage.is_subway()).count(),
            pacing_error_percent: level_error(&generated.level).map(|error| 100.0 * error),
            applications: applications.map(|application| [application.step, application.choice]).collect(),
        }
    }
}
