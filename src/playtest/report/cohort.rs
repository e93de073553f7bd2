//! Runs that may be compared: people's in one study with one content, or else those of one kind of bot.

use std::collections::BTreeMap;

use super::statistics::{Estimate, average, mean, share};
use crate::playtest::{
    record::Session,
    results::{Played, Run},
    study::Study,
};

pub(super) struct Cohort<'a> {
    session: &'a Session,
    pub title: String,
    pub played: Vec<&'a Played>,
    pub conditions: Vec<&'a str>,
}

/// What kind of number a run gives.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unit {
    /// 1 or 0.
    Chance,
    /// From 0 to 1.
    Fraction,
    /// From 1 to this.
    Points(u8),
    Number,
}

impl<'a> Cohort<'a> {
    /// People first.
    pub fn split(all: &'a [Played]) -> Vec<Self> {
        let mut cohorts: Vec<Self> = Vec::new();
        for played in all {
            let session = &*played.session;
            let same = |cohort: &Self| {
                let other = cohort.session;
                (&other.bot, &other.study) == (&session.bot, &session.study)
                    && (session.bot.is_some() || other.content == session.content)
            };
            let at = cohorts.iter().position(same).unwrap_or_else(|| {
                let listed = session.study.iter().flat_map(|study| &study.conditions);
                cohorts.push(Self {
                    session,
                    title: String::new(),
                    played: Vec::new(),
                    conditions: listed.map(|condition| condition.name.as_str()).collect(),
                });
                cohorts.len() - 1
            });
            let cohort = &mut cohorts[at];
            cohort.played.push(played);
            if !cohort.conditions.contains(&&*played.run.condition) {
                cohort.conditions.push(&played.run.condition);
            }
        }
        cohorts
            .iter_mut()
            .filter(|cohort| cohort.study().is_none())
            .for_each(|cohort| cohort.conditions.sort());
        cohorts.sort_by_key(|cohort| cohort.bot());
        let names: Vec<String> = cohorts.iter().map(Self::name).collect();
        for (at, (cohort, name)) in cohorts.iter_mut().zip(&names).enumerate() {
            let among = |names: &[String]| names.iter().filter(|&other| other == name).count();
            let version = format!(" (version {}, content {})", among(&names[..=at]), cohort.session.content);
            cohort.title = format!("{name}{}", if among(&names) > 1 { &version } else { "" });
        }
        cohorts
    }

    pub fn bot(&self) -> Option<&'a str> {
        self.session.bot.as_deref()
    }

    pub fn study(&self) -> Option<&'a Study> {
        self.session.study.as_ref()
    }

    fn name(&self) -> String {
        match self.bot() {
            Some(manner) => format!("Bots: {manner}"),
            None => format!("People: {}", self.study().map_or("no study", |study| &study.title)),
        }
    }

    pub fn runs(&self, condition: &str) -> impl Iterator<Item = &'a Played> {
        self.played.iter().copied().filter(move |played| played.run.condition == condition)
    }

    /// Each tester's mean in a condition. One tester's runs are not independent, so they count as one.
    pub fn by_tester(&self, condition: &str, measure: &dyn Fn(&Run) -> Vec<f64>) -> BTreeMap<&'a str, f64> {
        let mut values: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
        for played in self.runs(condition) {
            values.entry(&played.session.tester).or_default().extend(measure(&played.run));
        }
        values.into_iter().filter_map(|(tester, values)| Some((tester, average(&values)?))).collect()
    }

    pub fn estimate(
        &self,
        condition: &str,
        unit: Unit,
        measure: &dyn Fn(&Run) -> Vec<f64>,
    ) -> Option<Estimate> {
        let values: Vec<f64> = self.by_tester(condition, measure).into_values().collect();
        if unit == Unit::Chance { share(&values) } else { mean(&values) }
    }

    /// A condition less the first, among the testers who have both.
    pub fn difference(&self, condition: &str, measure: &dyn Fn(&Run) -> Vec<f64>) -> Option<Estimate> {
        let first = self.by_tester(self.conditions.first().filter(|&&first| first != condition)?, measure);
        let paired = self
            .by_tester(condition, measure)
            .into_iter()
            .filter_map(|(tester, value)| Some(value - first.get(tester)?));
        mean(&paired.collect::<Vec<_>>())
    }
}
