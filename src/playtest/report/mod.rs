//! A report on a folder of results: one page that needs nothing else, and spreadsheets.

mod cohort;
mod comparison;
mod figures;
mod maps;
mod pacing;
mod sheets;
mod spots;
mod statistics;
#[cfg(test)]
mod tests;

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};

use cohort::Cohort;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use spots::Opener;

use super::results::Harvest;
use crate::{Content, names::counted};

const GROUPS: [&str; 2] = ["people", "bots"];

pub(crate) struct Report {
    pub page: String,
    /// The spreadsheets that go beside it. People and bots have their own.
    pub sheets: Vec<Sheet>,
}

pub(crate) struct Sheet {
    pub path: PathBuf,
    pub text: String,
}

fn sheet_path(page: &Path, group: &str, name: &str) -> PathBuf {
    page.with_file_name(format!(
        "{}-{group}-{name}.csv",
        page.file_stem().unwrap_or_default().to_string_lossy()
    ))
}

/// Every file that a report with this page may write.
pub(crate) fn outputs(page: &Path) -> Vec<PathBuf> {
    let sheets = GROUPS.iter().flat_map(|group| sheets::NAMES.map(|name| sheet_path(page, group, name)));
    sheets.chain([page.to_owned()]).collect()
}

impl Report {
    /// `content` colours the maps, and `content_folder` goes into the commands.
    pub fn new(harvest: &Harvest, page: &Path, content: &Content, content_folder: Option<&Path>) -> Self {
        let (cohorts, opener) = (Cohort::split(&harvest.played), Opener { content: content_folder });
        let (bots, people): (Vec<&Cohort>, Vec<&Cohort>) =
            cohorts.iter().partition(|cohort| cohort.bot().is_some());
        let groups = GROUPS.into_iter().zip([people, bots]).filter(|(_, cohorts)| !cohorts.is_empty());
        let sheets = groups.flat_map(|(group, cohorts)| {
            let texts = sheets::NAMES.into_iter().zip(sheets::sheets(&cohorts, opener));
            texts.map(move |(name, text)| Sheet { path: sheet_path(page, group, name), text })
        });
        Self { sheets: sheets.collect(), page: whole_page(harvest, &cohorts, content, opener).into_string() }
    }
}

fn size(cohort: &Cohort) -> String {
    let (runs, testers) = (
        counted(cohort.played.len(), "run"),
        BTreeSet::from_iter(cohort.played.iter().map(|played| &played.session.tester)),
    );
    if cohort.bot().is_some() {
        format!("{runs} by a bot")
    } else {
        format!("{runs} by {}", counted(testers.len(), "tester"))
    }
}

fn whole_page(harvest: &Harvest, cohorts: &[Cohort], content: &Content, opener: Opener) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:";
                title { "Playtest report" }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                h1 { "Playtest report" }
                ul { @for (nth, cohort) in cohorts.iter().enumerate() { li { a href=(format!("#group-{nth}")) { (cohort.title) } ", " (size(cohort)) } } }
                p.faint {
                    "Ranges are 95% confidence intervals: Wilson's for yes-or-no shares, and Student's for means and differences. "
                    "n counts testers, whose runs in a condition are averaged first. A difference is among the testers who played both conditions. "
                    "Among many comparisons, one in twenty will seem to differ by chance."
                }
                @if !harvest.remarks.is_empty() {
                    details open[harvest.remarks.len() < 20] {
                        summary { "Files that were not used whole: " (harvest.remarks.len()) }
                        ul { @for remark in &harvest.remarks { li { code { (remark.path.display().to_string()) } ": " (remark.text) } } }
                    }
                }
                @for (nth, cohort) in cohorts.iter().enumerate() {
                    section id=(format!("group-{nth}")) {
                        h2 { (cohort.title) }
                        p { (size(cohort)) "." @if cohort.bot().is_some() { " A bot is not a person, and this says nothing of how people play." } }
                        (comparison::runs(cohort))
                        (comparison::questions(cohort))
                        (spots::words(nth, cohort, opener))
                        (pacing::section(cohort))
                        (spots::places(nth, cohort, opener))
                        (maps::section(nth, cohort, content, opener))
                    }
                }
            }
        }
    }
}
