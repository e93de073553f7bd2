//! The report's section of level maps, each overlaid with a heat map of time spent and with the testers'
//! routes.

use std::{collections::BTreeMap, fmt::Write};

use maud::{Markup, PreEscaped, html};
use rayon::prelude::*;

use super::{
    charts::format_minutes_seconds, cohort::TesterCohort, comparison::outcome_name,
    moments::ReplayCommandBuilder,
};
use crate::{
    Cell, Content,
    base::prose::format_count,
    export::{MAP_CELL, draw_svg_map_with_overlay},
    playtest::{
        record::{FractionalCellPosition, ROUTE_INTERVAL_SECONDS},
        results::TesterRun,
    },
};

/// The bands of the heat map. A cell gets a band's colour if the average run spent at least that many seconds
/// in it.
const HEAT_BANDS: [(f32, &str); 5] =
    [(0.0, "#5b2a86"), (1.0, "#b5367a"), (3.0, "#f1605d"), (8.0, "#fe9f3a"), (20.0, "#fcf7a0")];
/// The colours that routes are drawn in, which are reused if there are more runs.
const ROUTE_COLOURS: [&str; 6] = ["#ffffff", "#5ee6ff", "#8dff7a", "#ffd84a", "#ff9ce6", "#a9b4ff"];
/// The number of level maps that are expanded when the page loads.
const EXPANDED_MAP_COUNT: usize = 2;
/// Consecutive points of a route that are further apart than this are on different storeys' plans, so no line
/// joins them.
const MAX_ROUTE_GAP_PIXELS: i32 = 3 * MAP_CELL;

/// Returns the HTML id of a level's map, for links to it.
pub(super) fn map_anchor(cohort_index: usize, level_hash: &str) -> String {
    format!("level-{cohort_index}-{level_hash}")
}

/// Renders the map of each level that a cohort played. Levels with the most runs come first, and then those
/// with the most problems and deaths.
pub(super) fn maps_section(
    cohort_index: usize,
    cohort: &TesterCohort,
    content: &Content,
    replay: ReplayCommandBuilder,
) -> Markup {
    let mut levels: BTreeMap<_, Vec<&TesterRun>> = BTreeMap::new();
    for &played in &cohort.runs {
        levels.entry((&played.run.level_hash, &played.run.condition)).or_default().push(played);
    }
    let mut levels: Vec<Vec<&TesterRun>> = levels.into_values().collect();
    let priority = |runs: &[&TesterRun]| {
        let incidents: usize = runs
            .iter()
            .map(|played| played.run.problems.len() + usize::from(played.run.death().is_some()))
            .sum();
        (runs.len(), incidents)
    };
    levels.sort_by_key(|runs| std::cmp::Reverse(priority(runs)));

    let drawn: Vec<Markup> = levels
        .par_iter()
        .enumerate()
        .map(|(rank, runs)| level_map(cohort_index, runs, rank < EXPANDED_MAP_COUNT, content, replay))
        .collect();
    html! {
        h3 { "Levels: " (levels.len()) }
        p.legend {
            "Seconds in a cell, for the mean run: "
            @for (seconds, colour) in HEAT_BANDS { span { i style=(format!("background:{colour}")) {} (seconds) "+" } }
            span { b.death { "✕" } " death" } span { b.problem { "!" } " problem" }
        }
        input.heat type="checkbox" id=(format!("heat-{cohort_index}")) checked;
        label for=(format!("heat-{cohort_index}")) { "Heat" }
        input.routes type="checkbox" id=(format!("routes-{cohort_index}")) checked;
        label for=(format!("routes-{cohort_index}")) { "Routes" }
        div.levels { @for level in drawn { (level) } }
    }
}

/// Renders one level's map, followed by the outcome and the replay command of each run on it.
fn level_map(
    cohort_index: usize,
    runs: &[&TesterRun],
    is_open: bool,
    content: &Content,
    replay: ReplayCommandBuilder,
) -> Markup {
    let first = &runs[0].run;
    // The SVG is safe to embed, because the map escapes the level's names and the overlay holds only numbers.
    let map =
        PreEscaped(draw_svg_map_with_overlay(&first.level, content, |corner| draw_overlay(runs, corner)));
    html! {
        details open[is_open] {
            summary {
                (first.condition) " · seed " (first.level.seed.to_string()) " · " (format_count(runs.len(), "run"))
            }
            div id=(map_anchor(cohort_index, &first.level_hash)) { (map) }
            @for (played, colour) in runs.iter().zip(ROUTE_COLOURS.iter().cycle()) {
                div.legend {
                    span {
                        i style=(format!("background:{colour}")) {}
                        (played.session.tester) ": " (outcome_name(played.run.outcome))
                        " at " (format_minutes_seconds(played.run.seconds))
                    }
                    code { (replay.command(played, 0.0)) }
                }
            }
        }
    }
}

/// Returns the seconds spent in each cell, averaged over the runs.
pub(super) fn mean_seconds_by_cell(runs: &[&TesterRun]) -> BTreeMap<Cell, f32> {
    let mut seconds: BTreeMap<Cell, f32> = BTreeMap::new();
    for sample in runs.iter().flat_map(|played| &played.run.route) {
        *seconds.entry(sample.position.cell()).or_default() += ROUTE_INTERVAL_SECONDS / runs.len() as f32;
    }
    seconds
}

/// Returns the SVG elements for the heat map, routes, deaths and problems of some runs. `corner` gives the
/// pixel at the top left of a cell.
fn draw_overlay(runs: &[&TesterRun], corner: &dyn Fn(Cell) -> [i32; 2]) -> String {
    let pixel = |at: FractionalCellPosition| {
        let cell = at.cell();
        let [x, _, z] = at.0;
        let within = |exact: f32, whole: i32| ((exact - whole as f32 + 0.5) * MAP_CELL as f32) as i32;
        [corner(cell)[0] + within(x, cell.x), corner(cell)[1] + within(z, cell.z)]
    };

    let mut squares: [String; HEAT_BANDS.len()] = Default::default();
    for (cell, seconds) in mean_seconds_by_cell(runs) {
        let [x, y] = corner(cell);
        let band = HEAT_BANDS.iter().rposition(|&(min_seconds, _)| seconds >= min_seconds).unwrap_or(0);
        let _ = write!(squares[band], "M{x} {y}h{MAP_CELL}v{MAP_CELL}h-{MAP_CELL}z");
    }

    let route = |played: &TesterRun| {
        let mut points: Vec<[i32; 2]> =
            played.run.route.iter().map(|sample| pixel(sample.position)).collect();
        points.dedup();
        let segments =
            points.chunk_by(|a, b| (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) <= MAX_ROUTE_GAP_PIXELS);
        segments
            .flat_map(|segment| {
                ["M".to_owned()].into_iter().chain(segment.iter().map(|[x, y]| format!("{x} {y} ")))
            })
            .collect::<String>()
    };
    let mark = |class: &str, sign: &str, at: FractionalCellPosition| {
        let [x, y] = pixel(at);
        html! { text class=(class) x=(x) y=(y + 7) { (sign) } }
    };

    let drawn = html! {
        g.heat {
            @for (path, (_, colour)) in squares.iter().zip(HEAT_BANDS) { path d=(path) fill=(colour) {} }
        }
        g.routes {
            @for (played, colour) in runs.iter().zip(ROUTE_COLOURS.iter().cycle()) {
                path d=(route(played)) stroke=(colour) {}
            }
        }
        @for played in runs {
            @if let Some(sample) = played.run.death() { (mark("death", "✕", sample.position)) }
            @for problem in &played.run.problems { (mark("problem", "!", problem.sample.position)) }
        }
    };
    drawn.into_string()
}
