//! The conditions side by side: how runs went, and how each question was answered.

use maud::{Markup, html};

use super::{
    cohort::{Cohort, Unit},
    figures::{compared, heading},
};
use crate::playtest::{
    record::{Deed, Outcome},
    results::Run,
    study::{Form, Moment, Question},
};

pub(super) fn outcome_name(outcome: Option<Outcome>) -> &'static str {
    match outcome {
        Some(Outcome::Extracted) => "extracted",
        Some(Outcome::Died) => "died",
        Some(Outcome::GaveUp) => "gave up",
        None => "unfinished",
    }
}

struct Measure(&'static str, Unit, fn(&Run) -> Option<f64>);

const MEASURES: [Measure; 9] = [
    Measure("Completed", Unit::Chance, |run| Some((run.outcome == Some(Outcome::Extracted)).into())),
    Measure("Minutes, if completed", Unit::Number, |run| {
        (run.outcome == Some(Outcome::Extracted)).then(|| f64::from(run.seconds) / 60.0)
    }),
    Measure("Rooms seen", Unit::Fraction, |run| Some(run.rooms_seen() as f64 / run.level.rooms.len() as f64)),
    Measure("Backtracking: entries into a room that were returns", Unit::Fraction, Run::backtracking),
    Measure("Took a subway", Unit::Chance, |run| Some((run.count(Deed::Subway) > 0).into())),
    Measure("Times stopped by a door", Unit::Number, |run| Some(run.count(Deed::Refused) as f64)),
    Measure("Times the map was opened", Unit::Number, |run| Some(run.count(Deed::Map) as f64)),
    Measure("Seconds on the map", Unit::Number, |run| Some(run.map_seconds.into())),
    Measure("Damage taken", Unit::Number, |run| Some(run.damage.into())),
];

pub(super) fn runs(cohort: &Cohort) -> Markup {
    let outcomes = [Some(Outcome::Extracted), Some(Outcome::Died), Some(Outcome::GaveUp), None];
    html! {
        h3 { "Runs" }
        table.sides {
            (heading(cohort))
            tr {
                th { "Runs" }
                @for condition in &cohort.conditions {
                    td {
                        b { (cohort.runs(condition).count()) }
                        @for outcome in outcomes {
                            @let count = cohort.runs(condition).filter(|played| played.run.outcome == outcome).count();
                            @if count > 0 { span.faint { " · " (count) " " (outcome_name(outcome)) } }
                        }
                    }
                }
            }
            @for Measure(label, unit, measure) in MEASURES {
                (compared(cohort, label, unit, &|run| measure(run).into_iter().collect()))
            }
        }
    }
}

/// The options that were chosen in a run, counted from 1.
fn values<'a>(run: &'a Run, question: &'a Question) -> impl Iterator<Item = u8> + 'a {
    run.answers
        .iter()
        .filter(|answer| answer.question == question.id.as_str())
        .filter_map(|answer| answer.value)
}

pub(super) fn questions(cohort: &Cohort) -> Markup {
    let asked = cohort.study().into_iter().flat_map(|study| {
        study.questions.iter().filter(|question| {
            question.answer != Form::Text && (question.after == Moment::Run || study.rooms_asked > 0)
        })
    });
    html! {
        @for (nth, question) in asked.enumerate() {
            @if nth == 0 { h3 { "Questions" } }
            h4 { (question.ask) " " span.faint { (question.id) } }
            table.sides { (heading(cohort)) (distribution(cohort, question)) }
        }
    }
}

fn distribution(cohort: &Cohort, question: &Question) -> Markup {
    let chosen: Vec<Vec<u8>> = cohort
        .conditions
        .iter()
        .map(|condition| cohort.runs(condition).flat_map(|played| values(&played.run, question)).collect())
        .collect();
    let chance_of = |label: &str, option: u8| {
        compared(cohort, label, Unit::Chance, &|run| {
            values(run, question).map(|value| (value == option).into()).collect()
        })
    };
    html! {
        @for (option, label) in (1u8..).zip(question.answer.options()) {
            tr.tally {
                th { (label) }
                @for all in &chosen {
                    @let count = all.iter().filter(|&&value| value == option).count();
                    td { div.bar { i style=(format!("width:{:.1}%", 100.0 * count as f64 / all.len().max(1) as f64)) {} span { (count) " of " (all.len()) } } }
                }
            }
        }
        @match &question.answer {
            Form::Scale(points, ..) => (compared(cohort, "Mean", Unit::Points(*points), &|run| values(run, question).map(f64::from).collect())),
            Form::YesNo => (chance_of("Share of yes", 1)),
            Form::Choice(options) => { @for (option, label) in (1u8..).zip(options) { (chance_of(&format!("Share of “{label}”"), option)) } }
            Form::Text => {}
        }
    }
}
