//! The pacing that each room was filled for, against what was said of it and what happened in it.

use maud::{Markup, html};

use super::{
    cohort::{Cohort, Unit},
    figures::{plotted, top, worded},
    statistics::mean,
};
use crate::{
    RoomId,
    analysis::rank_correlation,
    content::pacing::{Aspect, Aspects},
    grid::CELL_METRES,
    playtest::results::{Run, Stay},
};

/// Rooms are grouped by the tenth of the scale that their target is in.
const BANDS: u8 = 10;
/// A shorter stay says nothing of speed or rate.
const SHORTEST: f32 = 0.5;

/// What is recorded that comes nearest to each aspect.
const SIGNS: [(Aspect, &str, fn(&Stay) -> f32); 3] = [
    (Aspect::Threat, "damage taken", |stay| stay.damage),
    (Aspect::Impetus, "metres a second", |stay| stay.cells * CELL_METRES / stay.seconds),
    (Aspect::Tempo, "actions a second", |stay| stay.deeds as f32 / stay.seconds),
];

fn intended(run: &Run, room: RoomId, aspect: Aspect) -> Option<f32> {
    Some(Aspects::from(run.level.room(room).pacing?.target)[aspect])
}

pub(super) fn section(cohort: &Cohort) -> Markup {
    let runs = || cohort.played.iter().map(|played| &played.run);
    let mut charts = Vec::new();
    for question in cohort.study().iter().flat_map(|study| &study.questions) {
        let Some(aspect) = question.measures else { continue };
        let rated = runs().flat_map(|run| {
            let answers = run.answers.iter().filter(|answer| answer.question == question.id.as_str());
            answers
                .filter_map(move |answer| Some([intended(run, answer.room?, aspect)?, answer.value?.into()]))
        });
        charts.extend(chart(aspect, &format!("the rating of “{}”", question.id), &rated.collect::<Vec<_>>()));
    }
    for (aspect, name, sign) in SIGNS {
        let seen = runs().flat_map(|run| {
            // A room is as it was filled only the first time, and the goal has a horde that pacing does not count.
            let stays = run
                .stays
                .iter()
                .filter(|stay| !stay.is_return && stay.seconds >= SHORTEST && stay.room != run.level.goal);
            stays.filter_map(move |stay| Some([intended(run, stay.room, aspect)?, sign(stay)]))
        });
        charts.extend(chart(aspect, name, &seen.collect::<Vec<_>>()));
    }
    html! {
        @if !charts.is_empty() {
            h3 { "Intended and experienced pacing" }
            p.faint { "Each room's target, against its rating or its first visit, the goal aside. Here n counts rooms, which are not independent, so the intervals are too narrow." }
            div.charts { @for chart in charts { (chart) } }
        }
    }
}

/// `pairs` are of a target and what came of it.
fn chart(aspect: Aspect, experienced: &str, pairs: &[[f32; 2]]) -> Option<Markup> {
    let band_of = |target: f32| ((target * f32::from(BANDS)) as u8).min(BANDS - 1);
    let band = |band| {
        let values: Vec<f64> =
            pairs.iter().filter(|pair| band_of(pair[0]) == band).map(|pair| pair[1].into()).collect();
        Some((f32::from(band) / f32::from(BANDS), mean(&values)?))
    };
    let bands: Vec<_> = (0..BANDS).filter_map(band).collect();
    let most = top(bands.iter().map(|&(_, estimate)| estimate));
    (!pairs.is_empty()).then(|| html! {
        div {
            h4 { (format!("{aspect:?}")) " and " (experienced) }
            p { "Rank correlation " b { (rank_correlation(pairs).map_or("not defined".to_owned(), |rho| format!("{rho:.2}").replace('-', "−"))) } " over " (pairs.len()) " rooms" }
            table {
                tr { th { "Target" } th { "Mean" } }
                @for (from, estimate) in bands {
                    tr {
                        th { (format!("{from:.1} to {:.1}", from + 1.0 / f32::from(BANDS))) }
                        td { (worded(estimate, Unit::Number)) " " span.faint { "n = " (estimate.count) } (plotted(estimate, most)) }
                    }
                }
            }
        }
    })
}
