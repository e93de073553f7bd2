//! The report's lists of notable moments: reported problems, comments, deaths and long room visits. Each
//! comes with the command that replays it.

use std::{collections::BTreeMap, path::Path};

use maud::{Markup, html};

use super::{charts::format_minutes_seconds, cohort::TesterCohort, maps::map_anchor};
use crate::{
    RoomId,
    playtest::{
        record::SurveyAnswer,
        results::{RecordedRoomVisit, TesterRun},
    },
};

/// The maximum length of the page's tables that could otherwise grow without limit. The CSV files have every
/// row.
const MAX_TABLE_ROWS: usize = 25;

/// Builds the POSIX shell commands that open a recorded run in the editor.
#[derive(Clone, Copy)]
pub(super) struct ReplayCommandBuilder<'a> {
    /// The folder to pass to `--content`, if there is one.
    pub content_folder: Option<&'a Path>,
}

/// Quotes a path so that a POSIX shell reads it literally, and so that it is not mistaken for an option.
fn shell_quote(path: &Path) -> String {
    let text = path.to_string_lossy();
    let text = if text.starts_with('-') { format!("./{text}") } else { text.into_owned() };
    let is_plain =
        text.chars().all(|character| character.is_ascii_alphanumeric() || "/._-".contains(character));
    if is_plain { text } else { format!("'{}'", text.replace('\'', "'\\''")) }
}

impl ReplayCommandBuilder<'_> {
    /// Returns the command that replays a run from `t` seconds.
    pub fn command(self, played: &TesterRun, t: f32) -> String {
        let content = self
            .content_folder
            .map(|folder| format!(" --content {}", shell_quote(folder)))
            .unwrap_or_default();
        format!(
            "undercroft design --replay {} --run {} --at {t:.1}{content}",
            shell_quote(&played.path),
            played.number_in_file
        )
    }

    /// Renders the tester, run and time of one moment, with a link to the level's map and the command that
    /// replays it.
    fn moment_caption(self, cohort_index: usize, played: &TesterRun, t: f32) -> Markup {
        let TesterRun { session, run, .. } = played;
        html! {
            div.faint {
                (session.tester) ", run " (run.number) " · " (run.condition) " · "
                a href=(format!("#{}", map_anchor(cohort_index, &run.level_hash))) {
                    "seed " (run.level.seed.to_string())
                }
                " · " (format_minutes_seconds(t))
            }
            code { (self.command(played, t)) }
        }
    }
}

/// Describes a room by its name and template, or returns "a passage" if `room` is `None`.
pub(super) fn describe_room(played: &TesterRun, room: Option<RoomId>) -> String {
    let room = room.map(|room| played.run.level.room(room));
    room.map_or("a passage".to_owned(), |room| format!("room {} ({})", room.name, room.template))
}

/// Renders the problems that a cohort's testers reported, and their comments on each question.
pub(super) fn feedback_section(
    cohort_index: usize,
    cohort: &TesterCohort,
    replay: ReplayCommandBuilder,
) -> Markup {
    let problems: Vec<_> = cohort
        .runs
        .iter()
        .flat_map(|&played| played.run.problems.iter().map(move |problem| (played, problem)))
        .collect();
    let comments = |id: &str| -> Vec<(&TesterRun, &SurveyAnswer)> {
        let answers = cohort
            .runs
            .iter()
            .flat_map(|&played| played.run.answers.iter().map(move |answer| (played, answer)));
        answers.filter(|(_, answer)| answer.question == id && !answer.comment.trim().is_empty()).collect()
    };
    let questions = cohort.study().into_iter().flat_map(|study| &study.questions);
    let commented: Vec<_> = questions
        .map(|question| (question, comments(question.id.as_str())))
        .filter(|(_, answers)| !answers.is_empty())
        .collect();

    html! {
        @if !problems.is_empty() { h3 { "Problems reported: " (problems.len()) } }
        @for (played, problem) in problems {
            div.entry {
                @if let Some(png) = &problem.picture {
                    img alt="What the tester saw" src=(format!("data:image/png;base64,{png}"));
                }
                div {
                    @if problem.note.trim().is_empty() {
                        p.faint { "No note" }
                    } @else {
                        blockquote { (problem.note) }
                    }
                    div.faint { "At cell " (problem.sample.position.cell().to_string()) }
                    (replay.moment_caption(cohort_index, played, problem.sample.t))
                }
            }
        }
        @if !commented.is_empty() { h3 { "Comments" } }
        @for (question, answers) in commented {
            h4 { (question.ask) }
            @for (played, answer) in answers {
                div.entry { div {
                    blockquote { (answer.comment) }
                    @if let Some(value) = answer.value {
                        div.faint { "Answered “" (question.answer.options()[usize::from(value) - 1]) "”" }
                    }
                    @if answer.room.is_some() { div.faint { "Of " (describe_room(played, answer.room)) } }
                    (replay.moment_caption(cohort_index, played, answer.t))
                } }
            }
        }
    }
}

/// The visits, time and deaths in all rooms that were built from one template, over all levels.
#[derive(Default)]
struct TemplateVisitTotals {
    visits: u32,
    seconds: f32,
    deaths: u32,
}

/// Renders where a cohort's testers lingered and died: totals for each room template, the longest visits, and
/// every death.
pub(super) fn visits_and_deaths_section(
    cohort_index: usize,
    cohort: &TesterCohort,
    replay: ReplayCommandBuilder,
) -> Markup {
    // Visits to the goal room are left out, because every player waits there for the countdown.
    let visits =
        cohort.runs.iter().flat_map(|&played| played.run.visits.iter().map(move |visit| (played, visit)));
    let mut visits: Vec<(&TesterRun, &RecordedRoomVisit)> =
        visits.filter(|(played, visit)| visit.room != played.run.level.goal).collect();
    visits.sort_by(|a, b| b.1.seconds.total_cmp(&a.1.seconds));
    let deaths: Vec<_> =
        cohort.runs.iter().filter_map(|&played| Some((played, played.run.death()?))).collect();

    let mut templates: BTreeMap<&str, TemplateVisitTotals> = BTreeMap::new();
    for (played, visit) in &visits {
        let template = templates.entry(played.run.level.room(visit.room).template.as_str()).or_default();
        template.visits += 1;
        template.seconds += visit.seconds;
    }
    let mut goal_deaths = 0;
    for (run, room) in deaths.iter().filter_map(|(played, _)| Some((&played.run, played.run.last_room()?))) {
        match templates.get_mut(run.level.room(room).template.as_str()).filter(|_| room != run.level.goal) {
            Some(template) => template.deaths += 1,
            None => goal_deaths += 1,
        }
    }

    let mut templates: Vec<_> = templates.into_iter().collect();
    let mean_seconds = |template: &TemplateVisitTotals| template.seconds / template.visits as f32;
    templates
        .sort_by(|(_, a), (_, b)| b.deaths.cmp(&a.deaths).then(mean_seconds(b).total_cmp(&mean_seconds(a))));

    html! {
        h3 { "Where they lingered and died" }
        p {
            "Deaths: " b { (deaths.len()) } ", of which " (goal_deaths)
            " in the goal room. That room is left out of the stays, because of the countdown."
        }
        details open {
            summary { "Room templates, by deaths and then by time" }
            table {
                tr { th { "Template" } th { "Stays" } th { "Mean seconds" } th { "Deaths" } }
                @for (name, template) in templates.iter().take(MAX_TABLE_ROWS / 2) {
                    tr {
                        th { (name) }
                        td { (template.visits) }
                        td { (format!("{:.1}", mean_seconds(template))) }
                        td { (template.deaths) }
                    }
                }
            }
        }
        details {
            summary { "The longest stays" }
            @for (played, visit) in visits.iter().take(MAX_TABLE_ROWS) {
                div.entry { div {
                    b { (format_minutes_seconds(visit.seconds)) } " in " (describe_room(played, Some(visit.room)))
                    (replay.moment_caption(cohort_index, played, visit.entered_at))
                } }
            }
        }
        details {
            summary { "Each death" }
            @for (played, death) in &deaths {
                div.entry { div {
                    "In " (describe_room(played, played.run.last_room()))
                    (replay.moment_caption(cohort_index, played, death.t))
                } }
            }
        }
    }
}
