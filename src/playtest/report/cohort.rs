//! Groups playtest runs into cohorts whose runs can be compared, and estimates measures for each condition of
//! a cohort.

use std::collections::BTreeMap;

use super::statistics::{IntervalEstimate, average, estimate_mean, estimate_proportion};
use crate::playtest::{
    record::PlaytestSessionHeader,
    results::{RecordedRun, TesterRun},
    study::PlaytestStudy,
};

/// A group of comparable runs: either those that people played in one study with the same content, or those
/// of one kind of bot.
pub(super) struct TesterCohort<'a> {
    /// The session of the cohort's first run, which has the same study and kind of bot as the others.
    session: &'a PlaytestSessionHeader,
    pub title: String,
    pub runs: Vec<&'a TesterRun>,
    /// The names of the conditions, in the study's order, or sorted if there is no study.
    pub conditions: Vec<&'a str>,
}

/// The kind of value that a playtest measure has, which decides how it is estimated and formatted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PlaytestMeasureKind {
    /// The value is 1 for yes or 0 for no.
    YesOrNo,
    /// The value is between 0 and 1.
    Fraction,
    /// The value is a rating from 1 to this number of points.
    Points(u8),
    /// The value is a number with no upper limit.
    Number,
}

impl<'a> TesterCohort<'a> {
    /// Groups runs into cohorts, with the cohorts of people before those of bots.
    pub fn group_runs(all: &'a [TesterRun]) -> Vec<Self> {
        let mut cohorts: Vec<Self> = Vec::new();
        for played in all {
            let session = &*played.session;
            let is_same_cohort = |cohort: &Self| {
                let other = cohort.session;
                (&other.bot, &other.study) == (&session.bot, &session.study)
                    && (session.bot.is_some() || other.content == session.content)
            };
            let index = cohorts.iter().position(is_same_cohort).unwrap_or_else(|| {
                let listed = session.study.iter().flat_map(|study| &study.conditions);
                cohorts.push(Self {
                    session,
                    title: String::new(),
                    runs: Vec::new(),
                    conditions: listed.map(|condition| condition.name.as_str()).collect(),
                });
                cohorts.len() - 1
            });
            let cohort = &mut cohorts[index];
            cohort.runs.push(played);
            if !cohort.conditions.contains(&&*played.run.condition) {
                cohort.conditions.push(&played.run.condition);
            }
        }

        for cohort in &mut cohorts {
            if cohort.study().is_none() {
                cohort.conditions.sort();
            }
        }
        cohorts.sort_by_key(|cohort| cohort.bot());
        Self::assign_titles(&mut cohorts);
        cohorts
    }

    /// Gives each cohort its title. Cohorts with the same name also get a version number and a content hash.
    fn assign_titles(cohorts: &mut [Self]) {
        let names: Vec<String> = cohorts.iter().map(Self::name).collect();
        for (index, (cohort, name)) in cohorts.iter_mut().zip(&names).enumerate() {
            let count_in = |names: &[String]| names.iter().filter(|&other| other == name).count();
            let version =
                format!(" (version {}, content {})", count_in(&names[..=index]), cohort.session.content);
            cohort.title = format!("{name}{}", if count_in(&names) > 1 { &version } else { "" });
        }
    }

    /// Returns the bot's style of play, or `None` for a cohort of people.
    pub fn bot(&self) -> Option<&'a str> {
        self.session.bot.as_deref()
    }

    pub fn study(&self) -> Option<&'a PlaytestStudy> {
        self.session.study.as_ref()
    }

    fn name(&self) -> String {
        match self.bot() {
            Some(play_style) => format!("Bots: {play_style}"),
            None => format!("People: {}", self.study().map_or("no study", |study| &study.title)),
        }
    }

    /// Lists the cohort's runs in one condition.
    pub fn runs_in(&self, condition: &str) -> impl Iterator<Item = &'a TesterRun> {
        self.runs.iter().copied().filter(move |played| played.run.condition == condition)
    }

    /// Returns each tester's mean of a measure in one condition. One tester's runs are not independent, so
    /// together they count as one sample.
    pub fn means_by_tester(
        &self,
        condition: &str,
        measure: &dyn Fn(&RecordedRun) -> Vec<f64>,
    ) -> BTreeMap<&'a str, f64> {
        let mut values: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
        for played in self.runs_in(condition) {
            values.entry(&played.session.tester).or_default().extend(measure(&played.run));
        }
        values.into_iter().filter_map(|(tester, values)| Some((tester, average(&values)?))).collect()
    }

    /// Estimates the mean of a measure in one condition, with one sample for each tester.
    pub fn estimate(
        &self,
        condition: &str,
        unit: PlaytestMeasureKind,
        measure: &dyn Fn(&RecordedRun) -> Vec<f64>,
    ) -> Option<IntervalEstimate> {
        let values: Vec<f64> = self.means_by_tester(condition, measure).into_values().collect();
        if unit == PlaytestMeasureKind::YesOrNo {
            estimate_proportion(&values)
        } else {
            estimate_mean(&values)
        }
    }

    /// Estimates a measure in one condition minus the same measure in the first condition, over the testers
    /// who played both. Returns `None` for the first condition itself.
    pub fn paired_difference(
        &self,
        condition: &str,
        measure: &dyn Fn(&RecordedRun) -> Vec<f64>,
    ) -> Option<IntervalEstimate> {
        let first_condition = self.conditions.first().filter(|&&first| first != condition)?;
        let first = self.means_by_tester(first_condition, measure);
        let paired = self
            .means_by_tester(condition, measure)
            .into_iter()
            .filter_map(|(tester, value)| Some(value - first.get(tester)?));
        estimate_mean(&paired.collect::<Vec<_>>())
    }
}
