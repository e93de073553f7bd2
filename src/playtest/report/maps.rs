//! Each level's map, under the time that was spent in each cell and the routes that were taken.

use std::{collections::BTreeMap, fmt::Write};

use maud::{Markup, PreEscaped, html};
use rayon::prelude::*;

use super::{cohort::Cohort, comparison::outcome_name, figures::clock, spots::Opener};
use crate::{
    Cell, Content,
    export::{MAP_CELL, map_beneath},
    names::counted,
    playtest::{
        record::{Position, ROUTE_INTERVAL},
        results::Played,
    },
};

/// The colour of a cell in which a run spent, on average, at least these seconds.
const HEAT: [(f32, &str); 5] =
    [(0.0, "#5b2a86"), (1.0, "#b5367a"), (3.0, "#f1605d"), (8.0, "#fe9f3a"), (20.0, "#fcf7a0")];
const ROUTES: [&str; 6] = ["#ffffff", "#5ee6ff", "#8dff7a", "#ffd84a", "#ff9ce6", "#a9b4ff"];
/// The levels whose maps are open at first.
const SHOWN: usize = 2;
/// Two points of a route that are more pixels apart are on different plans.
const LEAP: i32 = 3 * MAP_CELL;

pub(super) fn anchor(cohort: usize, level_hash: &str) -> String {
    format!("level-{cohort}-{level_hash}")
}

pub(super) fn section(nth: usize, cohort: &Cohort, content: &Content, opener: Opener) -> Markup {
    let mut levels: BTreeMap<_, Vec<&Played>> = BTreeMap::new();
    for &played in &cohort.played {
        levels.entry((&played.run.level_hash, &played.run.condition)).or_default().push(played);
    }
    let mut levels: Vec<Vec<&Played>> = levels.into_values().collect();
    let interest = |runs: &[&Played]| {
        (
            runs.len(),
            runs.iter()
                .map(|played| played.run.problems.len() + usize::from(played.run.death().is_some()))
                .sum::<usize>(),
        )
    };
    levels.sort_by_key(|runs| std::cmp::Reverse(interest(runs)));
    let drawn: Vec<Markup> = levels
        .par_iter()
        .enumerate()
        .map(|(at, runs)| level(nth, runs, at < SHOWN, content, opener))
        .collect();
    html! {
        h3 { "Levels: " (levels.len()) }
        p.legend {
            "Seconds in a cell, for the mean run: "
            @for (seconds, colour) in HEAT { span { i style=(format!("background:{colour}")) {} (seconds) "+" } }
            span { b.death { "✕" } " death" } span { b.problem { "!" } " problem" }
        }
        input.heat type="checkbox" id=(format!("heat-{nth}")) checked; label for=(format!("heat-{nth}")) { "Heat" }
        input.routes type="checkbox" id=(format!("routes-{nth}")) checked; label for=(format!("routes-{nth}")) { "Routes" }
        div.levels { @for level in drawn { (level) } }
    }
}

fn level(cohort: usize, runs: &[&Played], is_open: bool, content: &Content, opener: Opener) -> Markup {
    let first = &runs[0].run;
    // The map escapes the level's names, and the overlay holds only numbers.
    let map = PreEscaped(map_beneath(&first.level, content, |corner| overlay(runs, corner)));
    html! {
        details open[is_open] {
            summary { (first.condition) " · seed " (first.level.seed.to_string()) " · " (counted(runs.len(), "run")) }
            div id=(anchor(cohort, &first.level_hash)) { (map) }
            @for (played, colour) in runs.iter().zip(ROUTES.iter().cycle()) {
                div.legend {
                    span { i style=(format!("background:{colour}")) {} (played.session.tester) ": " (outcome_name(played.run.outcome)) " at " (clock(played.run.seconds)) }
                    code { (opener.command(played, 0.0)) }
                }
            }
        }
    }
}

/// The mean seconds that the runs spent in each cell.
pub(super) fn heat(runs: &[&Played]) -> BTreeMap<Cell, f32> {
    let mut seconds: BTreeMap<Cell, f32> = BTreeMap::new();
    for seen in runs.iter().flat_map(|played| &played.run.route) {
        *seconds.entry(seen.at.cell()).or_default() += ROUTE_INTERVAL / runs.len() as f32;
    }
    seconds
}

fn overlay(runs: &[&Played], corner: &dyn Fn(Cell) -> [i32; 2]) -> String {
    let pixel = |at: Position| {
        let (cell, [x, _, z]) = (at.cell(), at.0);
        let within = |metres: f32, whole: i32| ((metres - whole as f32 + 0.5) * MAP_CELL as f32) as i32;
        [corner(cell)[0] + within(x, cell.x), corner(cell)[1] + within(z, cell.z)]
    };
    let mut squares: [String; HEAT.len()] = Default::default();
    for (cell, seconds) in heat(runs) {
        let ([x, y], band) =
            (corner(cell), HEAT.iter().rposition(|&(least, _)| seconds >= least).unwrap_or(0));
        _ = write!(squares[band], "M{x} {y}h{MAP_CELL}v{MAP_CELL}h-{MAP_CELL}z");
    }
    let route = |played: &Played| {
        let mut points: Vec<[i32; 2]> = played.run.route.iter().map(|seen| pixel(seen.at)).collect();
        points.dedup();
        let stretches = points.chunk_by(|a, b| (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) <= LEAP);
        stretches
            .flat_map(|stretch| {
                ["M".to_owned()].into_iter().chain(stretch.iter().map(|[x, y]| format!("{x} {y} ")))
            })
            .collect::<String>()
    };
    let mark = |class: &str, sign: &str, at: Position| html! { text class=(class) x=(pixel(at)[0]) y=(pixel(at)[1] + 7) { (sign) } };
    let drawn = html! {
        g.heat { @for (path, (_, colour)) in squares.iter().zip(HEAT) { path d=(path) fill=(colour) {} } }
        g.routes { @for (played, colour) in runs.iter().zip(ROUTES.iter().cycle()) { path d=(route(played)) stroke=(colour) {} } }
        @for played in runs {
            @if let Some(seen) = played.run.death() { (mark("death", "✕", seen.at)) }
            @for problem in &played.run.problems { (mark("problem", "!", problem.seen.at)) }
        }
    };
    drawn.into_string()
}
