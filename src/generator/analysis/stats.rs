//! Summarises the samples of many seeds into the report that `undercroft stats` prints.

use std::{collections::BTreeMap, fmt, time::Duration};

use serde::Serialize;

use super::sample::{LevelMeasurements, SeedGenerationRecord};
use crate::{content::grammar::Recipe, generator::PipelineStage};

/// The report of `undercroft stats`, which summarises many seeds. The field names are the keys of its
/// `--json` output.
#[derive(Serialize)]
pub(crate) struct GenerationStats {
    pub seeds: usize,
    /// The number of seeds that gave no level.
    pub failed: usize,
    /// The number of levels with each of the solver's verdicts.
    verdicts: BTreeMap<String, usize>,
    rooms: DistributionSummary,
    cycles: DistributionSummary,
    main_path: DistributionSummary,
    branch_depth: DistributionSummary,
    corridor_length: DistributionSummary,
    subways: DistributionSummary,
    #[serde(skip_serializing_if = "Option::is_none")]
    pacing_error_percent: Option<DistributionSummary>,
    /// The share of levels, from 0 to 1, that have at least one subway.
    subway_share: f64,
    goal_needs_key_share: f64,
    pub retries: GenerationRetryStats,
    pub(super) rule_usage: Vec<RuleUsage>,
    stage_ms: BTreeMap<PipelineStage, DistributionSummary>,
    total_ms: DistributionSummary,
}

/// The extremes, the mean and some percentiles of a set of numbers.
#[derive(Default, Serialize)]
struct DistributionSummary {
    min: f64,
    median: f64,
    mean: f64,
    p95: f64,
    p99: f64,
    max: f64,
}

/// How often, and why, generation had to try again over a batch of seeds.
#[derive(Serialize)]
pub(crate) struct GenerationRetryStats {
    /// The number of seeds whose first graph or first layout was abandoned.
    pub seeds: usize,
    /// The number of abandoned attempts for each cause.
    pub causes: BTreeMap<String, usize>,
}

/// How often one rule of one step was applied over a batch of seeds.
#[derive(Serialize)]
pub(super) struct RuleUsage {
    pub step: String,
    pub rule: String,
    pub applications: usize,
    /// The number of levels in which the rule was applied at least once.
    pub levels: usize,
}

impl DistributionSummary {
    fn from_values(values: impl Iterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.collect();
        values.sort_by(f64::total_cmp);
        let Some(last) = values.len().checked_sub(1) else { return Self::default() };

        let quantile = |share: f64| values[last.min((share * values.len() as f64) as usize)];
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        Self {
            min: quantile(0.0),
            median: quantile(0.5),
            mean,
            p95: quantile(0.95),
            p99: quantile(0.99),
            max: quantile(1.0),
        }
    }
}

fn count_occurrences(names: impl Iterator<Item = String>) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for name in names {
        *counts.entry(name).or_default() += 1;
    }
    counts
}

/// Counts the applications of each rule of each enabled step, in the recipe's order.
fn count_rule_usage(recipe: &Recipe, levels: &[&LevelMeasurements]) -> Vec<RuleUsage> {
    let mut usage = Vec::new();
    for (step_index, step) in recipe.steps.iter().enumerate().filter(|(_, step)| step.enabled) {
        for (choice_index, choice) in step.choices.iter().enumerate() {
            let uses_per_level = levels.iter().map(|level| {
                level.applications.iter().filter(|&&applied| applied == [step_index, choice_index]).count()
            });
            usage.push(RuleUsage {
                step: step.name.clone(),
                rule: choice.rule.name.clone(),
                applications: uses_per_level.clone().sum(),
                levels: uses_per_level.filter(|&uses| uses > 0).count(),
            });
        }
    }
    usage
}

impl GenerationStats {
    /// Summarises the samples. Rule usage is counted only if they came from a `recipe`.
    pub fn from_samples(samples: &[SeedGenerationRecord], recipe: Option<&Recipe>) -> Self {
        let levels: Vec<&LevelMeasurements> =
            samples.iter().filter_map(|sample| sample.outcome.as_ref().ok()).collect();
        let spread = |measure: fn(&LevelMeasurements) -> Option<f64>| {
            DistributionSummary::from_values(levels.iter().filter_map(|level| measure(level)))
        };
        let share = |holds: fn(&LevelMeasurements) -> bool| {
            levels.iter().filter(|level| holds(level)).count() as f64 / levels.len().max(1) as f64
        };

        let milliseconds = |time: Duration| time.as_secs_f64() * 1000.0;
        let mut stage_times: BTreeMap<PipelineStage, Vec<f64>> = BTreeMap::new();
        for (&stage, &time) in samples.iter().flat_map(|sample| &sample.stage_times) {
            stage_times.entry(stage).or_default().push(milliseconds(time));
        }
        let rule_usage = recipe.map_or_else(Vec::new, |recipe| count_rule_usage(recipe, &levels));

        Self {
            seeds: samples.len(),
            failed: samples.len() - levels.len(),
            verdicts: count_occurrences(levels.iter().map(|level| level.verdict.to_string())),
            rooms: spread(|level| Some(level.rooms as f64)),
            cycles: spread(|level| Some(level.cycles as f64)),
            main_path: spread(|level| level.main_path.map(f64::from)),
            branch_depth: spread(|level| level.branch_depth.map(f64::from)),
            corridor_length: DistributionSummary::from_values(
                levels.iter().flat_map(|level| &level.corridor_lengths).map(|&length| length as f64),
            ),
            subways: spread(|level| Some(level.subways as f64)),
            pacing_error_percent: levels
                .iter()
                .any(|level| level.pacing_error_percent.is_some())
                .then(|| spread(|level| level.pacing_error_percent.map(f64::from))),
            subway_share: share(|level| level.subways > 0),
            goal_needs_key_share: share(|level| level.goal_needs_key),
            retries: GenerationRetryStats {
                seeds: samples.iter().filter(|sample| !sample.retry_reasons.is_empty()).count(),
                causes: count_occurrences(
                    samples.iter().flat_map(|sample| &sample.retry_reasons).map(|reason| reason.cause()),
                ),
            },
            rule_usage,
            stage_ms: stage_times
                .into_iter()
                .map(|(stage, times)| (stage, DistributionSummary::from_values(times.into_iter())))
                .collect(),
            total_ms: DistributionSummary::from_values(
                samples.iter().map(|sample| milliseconds(sample.stage_times.values().sum())),
            ),
        }
    }
}

impl fmt::Display for GenerationRetryStats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} needed a retry", self.seeds)?;
        for (cause, count) in &self.causes {
            write!(f, "\n  {count:>6} x {cause}")?;
        }
        Ok(())
    }
}

impl fmt::Display for GenerationStats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = |f: &mut fmt::Formatter, title| {
            writeln!(
                f,
                "\n{title:<18}{}",
                ["min", "median", "mean", "p95", "p99", "max"].map(|name| format!("{name:>9}")).concat()
            )
        };
        let row = |f: &mut fmt::Formatter, name: &str, spread: &DistributionSummary, digits: usize| {
            let DistributionSummary { min, median, mean, p95, p99, max } = spread;
            let finer = digits.max(1);
            writeln!(
                f,
                "{name:<18}{min:>9.digits$}{median:>9.digits$}{mean:>9.finer$}{p95:>9.digits$}{p99:>9.digits$}{max:>9.digits$}"
            )
        };

        let verdicts: String =
            self.verdicts.iter().map(|(verdict, count)| format!("{count} {verdict}, ")).collect();
        writeln!(f, "{} seeds: {verdicts}{} failed, {}", self.seeds, self.failed, self.retries)?;
        let subway = 100.0 * self.subway_share;
        let key = 100.0 * self.goal_needs_key_share;
        writeln!(f, "{subway:.0}% have a subway, and {key:.0}% have the goal behind a key")?;

        header(f, "Shape")?;
        for (name, spread) in [
            ("rooms", &self.rooms),
            ("cycles", &self.cycles),
            ("main path", &self.main_path),
            ("branch depth", &self.branch_depth),
            ("corridor cells", &self.corridor_length),
            ("subways", &self.subways),
        ] {
            row(f, name, spread, 0)?;
        }
        if let Some(spread) = &self.pacing_error_percent {
            row(f, "pacing error, %", spread, 1)?;
        }

        header(f, "Milliseconds")?;
        for (stage, spread) in &self.stage_ms {
            row(f, &format!("{stage:?}").to_lowercase(), spread, 3)?;
        }
        row(f, "total", &self.total_ms, 3)?;

        if !self.rule_usage.is_empty() {
            writeln!(f, "\n{:<22}{:<26}{:>12}{:>12}", "Step", "Rule", "applied", "in levels")?;
        }
        for RuleUsage { step, rule, applications, levels } in &self.rule_usage {
            writeln!(f, "{step:<22}{rule:<26}{applications:>12}{levels:>12}")?;
        }
        Ok(())
    }
}
