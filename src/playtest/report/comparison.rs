//! The report's tables that compare a study's conditions side by side, by how the runs went and by how each
//! question was answered.

use maud::{Markup, html};

use super::{
    charts::{comparison_row, conditions_header_row},
    cohort::{PlaytestMeasureKind, TesterCohort},
};
use crate::playtest::{
    record::{RecordedAction, RecordedOutcome},
    results::RecordedRun,
    study::{AnswerFormat, QuestionTiming, SurveyQuestion},
};

/// Returns the word that the report uses for how a run ended.
pub(super) fn outcome_name(outcome: Option<RecordedOutcome>) -> &'static str {
    match outcome {
        Some(RecordedOutcome::Extracted) => "extracted",
        Some(RecordedOutcome::Died) => "died",
        Some(RecordedOutcome::GaveUp) => "gave up",
        None => "unfinished",
    }
}

/// A statistic that the report shows for runs: its label, its unit, and the function that computes it for one
/// run.
struct PlaytestRunMetric(&'static str, PlaytestMeasureKind, fn(&RecordedRun) -> Option<f64>);

/// The rows of the table that compares runs across conditions.
const RUN_MEASURES: [PlaytestRunMetric; 9] = [
    PlaytestRunMetric("Completed", PlaytestMeasureKind::YesOrNo, |run| {
        Some((run.outcome == Some(RecordedOutcome::Extracted)).into())
    }),
    PlaytestRunMetric("Minutes, if completed", PlaytestMeasureKind::Number, |run| {
        (run.outcome == Some(RecordedOutcome::Extracted)).then(|| f64::from(run.seconds) / 60.0)
    }),
    PlaytestRunMetric("Rooms seen", PlaytestMeasureKind::Fraction, |run| {
        Some(run.rooms_seen() as f64 / run.level.rooms.len() as f64)
    }),
    PlaytestRunMetric(
        "Backtracking: entries into a room that were returns",
        PlaytestMeasureKind::Fraction,
        RecordedRun::backtracking,
    ),
    PlaytestRunMetric("Took a subway", PlaytestMeasureKind::YesOrNo, |run| {
        Some((run.count_action(RecordedAction::Subway) > 0).into())
    }),
    PlaytestRunMetric("Times stopped by a door", PlaytestMeasureKind::Number, |run| {
        Some(run.count_action(RecordedAction::Refused) as f64)
    }),
    PlaytestRunMetric("Times the map was opened", PlaytestMeasureKind::Number, |run| {
        Some(run.count_action(RecordedAction::Map) as f64)
    }),
    PlaytestRunMetric("Seconds on the map", PlaytestMeasureKind::Number, |run| Some(run.map_seconds.into())),
    PlaytestRunMetric("Damage taken", PlaytestMeasureKind::Number, |run| Some(run.damage.into())),
];

/// Renders the table that compares the outcomes and the [`RUN_MEASURES`] of each condition's runs.
pub(super) fn runs_section(cohort: &TesterCohort) -> Markup {
    let outcomes =
        [Some(RecordedOutcome::Extracted), Some(RecordedOutcome::Died), Some(RecordedOutcome::GaveUp), None];
    let count_outcome = |condition: &str, outcome: Option<RecordedOutcome>| {
        cohort.runs_in(condition).filter(|played| played.run.outcome == outcome).count()
    };
    html! {
        h3 { "Runs" }
        table.sides {
            (conditions_header_row(cohort))
            tr {
                th { "Runs" }
                @for condition in &cohort.conditions {
                    td {
                        b { (cohort.runs_in(condition).count()) }
                        @for outcome in outcomes {
                            @let count = count_outcome(condition, outcome);
                            @if count > 0 { span.faint { " · " (count) " " (outcome_name(outcome)) } }
                        }
                    }
                }
            }
            @for PlaytestRunMetric(label, unit, measure) in RUN_MEASURES {
                (comparison_row(cohort, label, unit, &|run| measure(run).into_iter().collect()))
            }
        }
    }
}

/// Lists the options that the tester chose for one question during a run, each counted from 1.
fn chosen_options<'a>(run: &'a RecordedRun, question: &'a SurveyQuestion) -> impl Iterator<Item = u8> + 'a {
    run.answers
        .iter()
        .filter(|answer| answer.question == question.id.as_str())
        .filter_map(|answer| answer.value)
}

/// Renders a table of the answers to each question that has options to choose from.
pub(super) fn questions_section(cohort: &TesterCohort) -> Markup {
    let asked = cohort.study().into_iter().flat_map(|study| {
        study.questions.iter().filter(|question| {
            question.answer != AnswerFormat::Text
                && (question.after == QuestionTiming::Run || study.rooms_asked > 0)
        })
    });
    html! {
        @for (index, question) in asked.enumerate() {
            @if index == 0 { h3 { "Questions" } }
            h4 { (question.ask) " " span.faint { (question.id) } }
            table.sides { (conditions_header_row(cohort)) (distribution_rows(cohort, question)) }
        }
    }
}

/// Renders a row for each of a question's options, with how often it was chosen in each condition, followed
/// by the mean or the proportions.
fn distribution_rows(cohort: &TesterCohort, question: &SurveyQuestion) -> Markup {
    let chosen: Vec<Vec<u8>> = cohort
        .conditions
        .iter()
        .map(|condition| {
            cohort.runs_in(condition).flat_map(|played| chosen_options(&played.run, question)).collect()
        })
        .collect();
    let proportion_row = |label: &str, option: u8| {
        comparison_row(cohort, label, PlaytestMeasureKind::YesOrNo, &|run| {
            chosen_options(run, question).map(|value| (value == option).into()).collect()
        })
    };
    html! {
        @for (option, label) in (1u8..).zip(question.answer.options()) {
            tr.tally {
                th { (label) }
                @for choices in &chosen {
                    @let count = choices.iter().filter(|&&value| value == option).count();
                    @let percent = 100.0 * count as f64 / choices.len().max(1) as f64;
                    td { div.bar {
                        i style=(format!("width:{percent:.1}%")) {}
                        span { (count) " of " (choices.len()) }
                    } }
                }
            }
        }
        @match &question.answer {
            AnswerFormat::Scale(points, ..) => {
                (comparison_row(cohort, "Mean", PlaytestMeasureKind::Points(*points), &|run| {
                    chosen_options(run, question).map(f64::from).collect()
                }))
            }
            AnswerFormat::YesNo => (proportion_row("Share of yes", 1)),
            AnswerFormat::Choice(options) => {
                @for (option, label) in (1u8..).zip(options) {
                    (proportion_row(&format!("Share of “{label}”"), option))
                }
            }
            AnswerFormat::Text => {}
        }
    }
}
