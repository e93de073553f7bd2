//! Builds a report on a folder of playtest results, as one self-contained HTML page and a set of CSV files.

mod charts;
mod cohort;
mod comparison;
mod maps;
mod moments;
mod pacing;
mod sheets;
mod statistics;
#[cfg(test)]
mod tests;

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};

use cohort::TesterCohort;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use moments::ReplayCommandBuilder;

use super::results::CollectedPlaytestResults;
use crate::{Content, base::prose::format_count};

/// The kinds of tester, as they appear in the names of the CSV files.
const TESTER_GROUPS: [&str; 2] = ["people", "bots"];

/// A finished playtest report, ready to be written to disk.
pub(crate) struct PlaytestReport {
    pub html: String,
    /// The CSV files that go beside the page. People and bots have separate files.
    pub sheets: Vec<CsvFile>,
}

/// One CSV file of a playtest report.
pub(crate) struct CsvFile {
    pub path: PathBuf,
    pub text: String,
}

/// Returns the path of a CSV file beside the page, such as `report-people-runs.csv`.
fn sheet_path(page: &Path, group: &str, name: &str) -> PathBuf {
    page.with_file_name(format!(
        "{}-{group}-{name}.csv",
        page.file_stem().unwrap_or_default().to_string_lossy()
    ))
}

/// Returns the path of every file that a report may write if its HTML page is at `page`.
pub(crate) fn output_paths(page: &Path) -> Vec<PathBuf> {
    let sheets =
        TESTER_GROUPS.iter().flat_map(|group| sheets::SHEET_NAMES.map(|name| sheet_path(page, group, name)));
    sheets.chain([page.to_owned()]).collect()
}

impl PlaytestReport {
    /// Builds the report. `content` supplies the colours of the maps, and `content_folder` is passed to
    /// `--content` in the replay commands.
    pub fn new(
        results: &CollectedPlaytestResults,
        page: &Path,
        content: &Content,
        content_folder: Option<&Path>,
    ) -> Self {
        let cohorts = TesterCohort::group_runs(&results.runs);
        let replay = ReplayCommandBuilder { content_folder };

        let (bots, people): (Vec<&TesterCohort>, Vec<&TesterCohort>) =
            cohorts.iter().partition(|cohort| cohort.bot().is_some());
        let groups = TESTER_GROUPS.into_iter().zip([people, bots]).filter(|(_, cohorts)| !cohorts.is_empty());
        let sheets = groups.flat_map(|(group, cohorts)| {
            let texts = sheets::SHEET_NAMES.into_iter().zip(sheets::build_sheets(&cohorts, replay));
            texts.map(move |(name, text)| CsvFile { path: sheet_path(page, group, name), text })
        });
        Self { sheets: sheets.collect(), html: render_page(results, &cohorts, content, replay).into_string() }
    }
}

/// Describes the size of a cohort, such as "6 runs by 3 testers".
fn describe_size(cohort: &TesterCohort) -> String {
    let runs = format_count(cohort.runs.len(), "run");
    let testers = BTreeSet::from_iter(cohort.runs.iter().map(|played| &played.session.tester));
    if cohort.bot().is_some() {
        format!("{runs} by a bot")
    } else {
        format!("{runs} by {}", format_count(testers.len(), "tester"))
    }
}

/// Renders the report's HTML page, with one section for each cohort.
fn render_page(
    results: &CollectedPlaytestResults,
    cohorts: &[TesterCohort],
    content: &Content,
    replay: ReplayCommandBuilder,
) -> Markup {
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
                ul {
                    @for (index, cohort) in cohorts.iter().enumerate() {
                        li { a href=(format!("#group-{index}")) { (cohort.title) } ", " (describe_size(cohort)) }
                    }
                }
                p.faint {
                    "Ranges are 95% confidence intervals: Wilson's for yes-or-no shares, and Student's for means and differences. "
                    "n counts testers, whose runs in a condition are averaged first. A difference is among the testers who played both conditions. "
                    "Among many comparisons, one in twenty will seem to differ by chance."
                }
                @if !results.warnings.is_empty() {
                    details open[results.warnings.len() < 20] {
                        summary { "Files that were not used whole: " (results.warnings.len()) }
                        ul {
                            @for warning in &results.warnings {
                                li { code { (warning.path.display().to_string()) } ": " (warning.text) }
                            }
                        }
                    }
                }
                @for (index, cohort) in cohorts.iter().enumerate() {
                    section id=(format!("group-{index}")) {
                        h2 { (cohort.title) }
                        p {
                            (describe_size(cohort)) "."
                            @if cohort.bot().is_some() {
                                " A bot is not a person, and this says nothing of how people play."
                            }
                        }
                        (comparison::runs_section(cohort))
                        (comparison::questions_section(cohort))
                        (moments::feedback_section(index, cohort, replay))
                        (pacing::pacing_section(cohort))
                        (moments::visits_and_deaths_section(index, cohort, replay))
                        (maps::maps_section(index, cohort, content, replay))
                    }
                }
            }
        }
    }
}
