//! Samples summed up.

use std::{collections::BTreeMap, fmt, time::Duration};

use serde::Serialize;

use super::sample::{Measures, Sample};
use crate::{content::grammar::Recipe, generator::Stage};

/// The report of `undercroft stats`. Its field names are those of `--json`.
#[derive(Serialize)]
pub(crate) struct Stats {
    pub seeds: usize,
    /// Seeds that gave no level.
    pub failed: usize,
    verdicts: BTreeMap<String, usize>,
    rooms: Spread,
    cycles: Spread,
    main_path: Spread,
    branch_depth: Spread,
    corridor_length: Spread,
    subways: Spread,
    #[serde(skip_serializing_if = "Option::is_none")]
    pacing_error_percent: Option<Spread>,
    subway_share: f64,
    goal_needs_key_share: f64,
    pub retries: Retries,
    pub(super) rule_usage: Vec<Usage>,
    stage_ms: BTreeMap<Stage, Spread>,
    total_ms: Spread,
}

#[derive(Default, Serialize)]
struct Spread {
    min: f64,
    median: f64,
    mean: f64,
    p95: f64,
    p99: f64,
    max: f64,
}

#[derive(Serialize)]
pub(crate) struct Retries {
    /// Seeds whose first graph or first layout was given up.
    pub seeds: usize,
    /// How many attempts were given up for each cause.
    pub causes: BTreeMap<String, usize>,
}

#[derive(Serialize)]
pub(super) struct Usage {
    pub step: String,
    pub rule: String,
    pub applications: usize,
    /// Levels that it was applied in.
    pub levels: usize,
}

impl Spread {
    fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.collect();
        values.sort_by(f64::total_cmp);
        let Some(last) = values.len().checked_sub(1) else { return Self::default() };
        let at = |share: f64| values[last.min((share * values.len() as f64) as usize)];
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        Self { min: at(0.0), median: at(0.5), mean, p95: at(0.95), p99: at(0.99), max: at(1.0) }
    }
}

fn tally(names: impl Iterator<Item = String>) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    names.for_each(|name| *counts.entry(name).or_default() += 1);
    counts
}

impl Stats {
    pub fn of(samples: &[Sample], recipe: Option<&Recipe>) -> Self {
        let levels: Vec<&Measures> =
            samples.iter().filter_map(|sample| sample.outcome.as_ref().ok()).collect();
        let spread = |measure: fn(&Measures) -> Option<f64>| {
            Spread::of(levels.iter().filter_map(|level| measure(level)))
        };
        let share = |holds: fn(&Measures) -> bool| {
            levels.iter().filter(|level| holds(level)).count() as f64 / levels.len().max(1) as f64
        };
        let milliseconds = |time: Duration| time.as_secs_f64() * 1000.0;
        let mut stage_times: BTreeMap<Stage, Vec<f64>> = BTreeMap::new();
        for (&stage, &time) in samples.iter().flat_map(|sample| &sample.times) {
            stage_times.entry(stage).or_default().push(milliseconds(time));
        }
        let mut rule_usage = Vec::new();
        for (at, step) in
            recipe.iter().flat_map(|recipe| recipe.steps.iter().enumerate()).filter(|(_, step)| step.enabled)
        {
            for (choice, used) in step.choices.iter().enumerate() {
                let uses = levels
                    .iter()
                    .map(|level| level.applications.iter().filter(|&&other| other == [at, choice]).count());
                let (applications, levels) = (uses.clone().sum(), uses.filter(|&uses| uses > 0).count());
                rule_usage.push(Usage {
                    step: step.name.clone(),
                    rule: used.rule.name.clone(),
                    applications,
                    levels,
                });
            }
        }
        Self {
            seeds: samples.len(),
            failed: samples.len() - levels.len(),
            verdicts: tally(levels.iter().map(|level| level.verdict.to_string())),
            rooms: spread(|level| Some(level.rooms as f64)),
            cycles: spread(|level| Some(level.cycles as f64)),
            main_path: spread(|level| level.main_path.map(f64::from)),
            branch_depth: spread(|level| level.branch_depth.map(f64::from)),
            corridor_length: Spread::of(
                levels.iter().flat_map(|level| &level.corridors).map(|&length| length as f64),
            ),
            subways: spread(|level| Some(level.subways as f64)),
            pacing_error_percent: levels
                .iter()
                .any(|level| level.pacing_error_percent.is_some())
                .then(|| spread(|level| level.pacing_error_percent.map(f64::from))),
            subway_share: share(|level| level.subways > 0),
            goal_needs_key_share: share(|level| level.goal_needs_key),
            retries: Retries {
                seeds: samples.iter().filter(|sample| !sample.setbacks.is_empty()).count(),
                causes: tally(
                    samples.iter().flat_map(|sample| &sample.setbacks).map(|setback| setback.cause()),
                ),
            },
            rule_usage,
            stage_ms: stage_times
                .into_iter()
                .map(|(stage, times)| (stage, Spread::of(times.into_iter())))
                .collect(),
            total_ms: Spread::of(samples.iter().map(|sample| milliseconds(sample.times.values().sum()))),
        }
    }
}

impl fmt::Display for Retries {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} needed a retry", self.seeds)?;
        self.causes.iter().try_for_each(|(cause, count)| write!(f, "\n  {count:>6} x {cause}"))
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = |f: &mut fmt::Formatter, title| {
            writeln!(
                f,
                "\n{title:<18}{}",
                ["min", "median", "mean", "p95", "p99", "max"].map(|name| format!("{name:>9}")).concat()
            )
        };
        let row = |f: &mut fmt::Formatter, name: &str, spread: &Spread, digits: usize| {
            let Spread { min, median, mean, p95, p99, max } = spread;
            let finer = digits.max(1);
            writeln!(
                f,
                "{name:<18}{min:>9.digits$}{median:>9.digits$}{mean:>9.finer$}{p95:>9.digits$}{p99:>9.digits$}{max:>9.digits$}"
            )
        };
        let verdicts: String =
            self.verdicts.iter().map(|(verdict, count)| format!("{count} {verdict}, ")).collect();
        writeln!(f, "{} seeds: {verdicts}{} failed, {}", self.seeds, self.failed, self.retries)?;
        let (subway, key) = (100.0 * self.subway_share, 100.0 * self.goal_needs_key_share);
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
        self.pacing_error_percent.iter().try_for_each(|spread| row(f, "pacing error, %", spread, 1))?;
        header(f, "Milliseconds")?;
        self.stage_ms
            .iter()
            .try_for_each(|(stage, spread)| row(f, &format!("{stage:?}").to_lowercase(), spread, 3))?;
        row(f, "total", &self.total_ms, 3)?;
        if !self.rule_usage.is_empty() {
            writeln!(f, "\n{:<22}{:<26}{:>12}{:>12}", "Step", "Rule", "applied", "in levels")?;
        }
        self.rule_usage.iter().try_for_each(|Usage { step, rule, applications, levels }| {
            writeln!(f, "{step:<22}{rule:<26}{applications:>12}{levels:>12}")
        })
    }
}
