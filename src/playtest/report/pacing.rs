//! The report's section on pacing, which compares each room's pacing target with testers' ratings of the room
//! and with what happened in it.

use maud::{Markup, html};

use super::{
    charts::{axis_limit, estimate_plot, estimate_text},
    cohort::{PlaytestMeasureKind, TesterCohort},
    statistics::estimate_mean,
};
use crate::{
    RoomId,
    base::grid::CELL_METRES,
    content::pacing::{PacingAspect, PacingValues},
    generator::analysis::rank_correlation,
    playtest::results::{RecordedRoomVisit, RecordedRun},
};

/// The number of equal bands that rooms are grouped into by their pacing target.
const TARGET_BAND_COUNT: u8 = 10;
/// Shorter visits to a room are ignored, because they give no meaningful speed or rate.
const MIN_VISIT_SECONDS: f32 = 0.5;

/// For each aspect of pacing, the recorded measure that comes closest to it, with the measure's label.
const PACING_PROXIES: [(PacingAspect, &str, fn(&RecordedRoomVisit) -> f32); 3] = [
    (PacingAspect::Threat, "damage taken", |visit| visit.damage),
    (PacingAspect::Impetus, "metres a second", |visit| visit.cells_walked * CELL_METRES / visit.seconds),
    (PacingAspect::Tempo, "actions a second", |visit| visit.action_count as f32 / visit.seconds),
];

/// Returns the target that a room was given for one aspect of pacing, if it has one.
fn pacing_target(run: &RecordedRun, room: RoomId, aspect: PacingAspect) -> Option<f32> {
    Some(PacingValues::from(run.level.room(room).pacing?.target)[aspect])
}

/// Renders a chart for each question that rates pacing, and one for each of the [`PACING_PROXIES`].
pub(super) fn pacing_section(cohort: &TesterCohort) -> Markup {
    let runs = || cohort.runs.iter().map(|played| &played.run);
    let mut charts = Vec::new();
    for question in cohort.study().iter().flat_map(|study| &study.questions) {
        let Some(aspect) = question.measures else { continue };
        let rated = runs().flat_map(|run| {
            let answers = run.answers.iter().filter(|answer| answer.question == question.id.as_str());
            answers.filter_map(move |answer| {
                Some([pacing_target(run, answer.room?, aspect)?, answer.value?.into()])
            })
        });
        charts.extend(pacing_chart(
            aspect,
            &format!("the rating of “{}”", question.id),
            &rated.collect::<Vec<_>>(),
        ));
    }

    for (aspect, name, measure) in PACING_PROXIES {
        let measured = runs().flat_map(|run| {
            // Only first visits count, because a room keeps its enemies and items only until then. The goal
            // is left out, because its horde is not part of the pacing target.
            let visits = run.visits.iter().filter(|visit| {
                !visit.is_return && visit.seconds >= MIN_VISIT_SECONDS && visit.room != run.level.goal
            });
            visits.filter_map(move |visit| Some([pacing_target(run, visit.room, aspect)?, measure(visit)]))
        });
        charts.extend(pacing_chart(aspect, name, &measured.collect::<Vec<_>>()));
    }

    html! {
        @if !charts.is_empty() {
            h3 { "Intended and experienced pacing" }
            p.faint {
                "Each room's target, against its rating or its first visit, the goal aside. "
                "Here n counts rooms, which are not independent, so the intervals are too narrow."
            }
            div.charts { @for chart in charts { (chart) } }
        }
    }
}

/// Renders a table of the mean measured value for each band of targets, or returns `None` if there is no
/// data. Each of `pairs` is a room's target and the value measured there.
fn pacing_chart(aspect: PacingAspect, experienced: &str, pairs: &[[f32; 2]]) -> Option<Markup> {
    if pairs.is_empty() {
        return None;
    }

    let band_of = |target: f32| ((target * f32::from(TARGET_BAND_COUNT)) as u8).min(TARGET_BAND_COUNT - 1);
    let band = |band| {
        let values: Vec<f64> =
            pairs.iter().filter(|pair| band_of(pair[0]) == band).map(|pair| pair[1].into()).collect();
        Some((f32::from(band) / f32::from(TARGET_BAND_COUNT), estimate_mean(&values)?))
    };
    let bands: Vec<_> = (0..TARGET_BAND_COUNT).filter_map(band).collect();
    let axis_max = axis_limit(bands.iter().map(|&(_, estimate)| estimate));
    let correlation =
        rank_correlation(pairs).map_or("not defined".to_owned(), |rho| format!("{rho:.2}").replace('-', "−"));

    Some(html! {
        div {
            h4 { (format!("{aspect:?}")) " and " (experienced) }
            p { "Rank correlation " b { (correlation) } " over " (pairs.len()) " rooms" }
            table {
                tr { th { "Target" } th { "Mean" } }
                @for (from, estimate) in bands {
                    tr {
                        th { (format!("{from:.1} to {:.1}", from + 1.0 / f32::from(TARGET_BAND_COUNT))) }
                        td {
                            (estimate_text(estimate, PlaytestMeasureKind::Number)) " " span.faint { "n = " (estimate.count) }
                            (estimate_plot(estimate, axis_max))
                        }
                    }
                }
            }
        }
    })
}
