//! Moments worth a look, each with the command that opens it: problems, comments, deaths and long stays.

use std::{collections::BTreeMap, path::Path};

use maud::{Markup, html};

use super::{cohort::Cohort, figures::clock, maps::anchor};
use crate::{
    RoomId,
    playtest::{
        record::Answer,
        results::{Played, Stay},
    },
};

/// Rows in the tables that can go on for ever. The spreadsheets have them all.
const MOST_ROWS: usize = 25;

/// Writes commands for a POSIX shell.
#[derive(Clone, Copy)]
pub(super) struct Opener<'a> {
    pub content: Option<&'a Path>,
}

/// A path that no shell takes for anything else.
fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    let text = if text.starts_with('-') { format!("./{text}") } else { text.into_owned() };
    let is_plain = text.chars().all(|letter| letter.is_ascii_alphanumeric() || "/._-".contains(letter));
    if is_plain { text } else { format!("'{}'", text.replace('\'', "'\\''")) }
}

impl Opener<'_> {
    pub fn command(self, played: &Played, t: f32) -> String {
        let content = self.content.map(|folder| format!(" --content {}", quoted(folder))).unwrap_or_default();
        format!(
            "undercroft design --replay {} --run {} --at {t:.1}{content}",
            quoted(&played.path),
            played.place
        )
    }

    /// Whose moment it is, when, and how to open it.
    fn spot(self, cohort: usize, played: &Played, t: f32) -> Markup {
        let Played { session, run, .. } = played;
        html! {
            div.faint {
                (session.tester) ", run " (run.number) " · " (run.condition) " · "
                a href=(format!("#{}", anchor(cohort, &run.level_hash))) { "seed " (run.level.seed.to_string()) } " · " (clock(t))
            }
            code { (self.command(played, t)) }
        }
    }
}

pub(super) fn room_name(played: &Played, room: Option<RoomId>) -> String {
    let room = room.map(|room| played.run.level.room(room));
    room.map_or("a passage".to_owned(), |room| format!("room {} ({})", room.name, room.template))
}

pub(super) fn words(nth: usize, cohort: &Cohort, opener: Opener) -> Markup {
    let problems: Vec<_> = cohort
        .played
        .iter()
        .flat_map(|&played| played.run.problems.iter().map(move |problem| (played, problem)))
        .collect();
    let comments = |id: &str| -> Vec<(&Played, &Answer)> {
        let answers = cohort
            .played
            .iter()
            .flat_map(|&played| played.run.answers.iter().map(move |answer| (played, answer)));
        answers.filter(|(_, answer)| answer.question == id && !answer.comment.trim().is_empty()).collect()
    };
    let questions = cohort.study().into_iter().flat_map(|study| &study.questions);
    let commented: Vec<_> = questions
        .map(|question| (question, comments(question.id.as_str())))
        .filter(|(_, all)| !all.is_empty())
        .collect();
    html! {
        @if !problems.is_empty() { h3 { "Problems reported: " (problems.len()) } }
        @for (played, problem) in problems {
            div.entry {
                @if let Some(png) = &problem.picture { img alt="What the tester saw" src=(format!("data:image/png;base64,{png}")); }
                div {
                    @if problem.note.trim().is_empty() { p.faint { "No note" } } @else { blockquote { (problem.note) } }
                    div.faint { "At cell " (problem.seen.at.cell().to_string()) }
                    (opener.spot(nth, played, problem.seen.t))
                }
            }
        }
        @if !commented.is_empty() { h3 { "Comments" } }
        @for (question, all) in commented {
            h4 { (question.ask) }
            @for (played, answer) in all {
                div.entry { div {
                    blockquote { (answer.comment) }
                    @if let Some(value) = answer.value { div.faint { "Answered “" (question.answer.options()[usize::from(value) - 1]) "”" } }
                    @if answer.room.is_some() { div.faint { "Of " (room_name(played, answer.room)) } }
                    (opener.spot(nth, played, answer.t))
                } }
            }
        }
    }
}

/// The rooms that were built from one template, over all levels.
#[derive(Default)]
struct Template {
    stays: u32,
    seconds: f32,
    deaths: u32,
}

pub(super) fn places(nth: usize, cohort: &Cohort, opener: Opener) -> Markup {
    // Everyone lingers at the goal, for the countdown.
    let stays =
        cohort.played.iter().flat_map(|&played| played.run.stays.iter().map(move |stay| (played, stay)));
    let mut stays: Vec<(&Played, &Stay)> =
        stays.filter(|(played, stay)| stay.room != played.run.level.goal).collect();
    stays.sort_by(|a, b| b.1.seconds.total_cmp(&a.1.seconds));
    let deaths: Vec<_> =
        cohort.played.iter().filter_map(|&played| Some((played, played.run.death()?))).collect();
    let mut templates: BTreeMap<&str, Template> = BTreeMap::new();
    for (played, stay) in &stays {
        let template = templates.entry(played.run.level.room(stay.room).template.as_str()).or_default();
        (template.stays, template.seconds) = (template.stays + 1, template.seconds + stay.seconds);
    }
    let mut at_the_goal = 0;
    for (run, room) in deaths.iter().filter_map(|(played, _)| Some((&played.run, played.run.last_room()?))) {
        match templates.get_mut(run.level.room(room).template.as_str()).filter(|_| room != run.level.goal) {
            Some(template) => template.deaths += 1,
            None => at_the_goal += 1,
        }
    }
    let mut templates: Vec<_> = templates.into_iter().collect();
    let usual = |template: &Template| template.seconds / template.stays as f32;
    templates.sort_by(|(_, a), (_, b)| b.deaths.cmp(&a.deaths).then(usual(b).total_cmp(&usual(a))));
    html! {
        h3 { "Where they lingered and died" }
        p { "Deaths: " b { (deaths.len()) } ", of which " (at_the_goal) " in the goal room. That room is left out of the stays, because of the countdown." }
        details open {
            summary { "Room templates, by deaths and then by time" }
            table {
                tr { th { "Template" } th { "Stays" } th { "Mean seconds" } th { "Deaths" } }
                @for (name, template) in templates.iter().take(MOST_ROWS / 2) {
                    tr { th { (name) } td { (template.stays) } td { (format!("{:.1}", usual(template))) } td { (template.deaths) } }
                }
            }
        }
        details {
            summary { "The longest stays" }
            @for (played, stay) in stays.iter().take(MOST_ROWS) {
                div.entry { div { b { (clock(stay.seconds)) } " in " (room_name(played, Some(stay.room))) (opener.spot(nth, played, stay.since)) } }
            }
        }
        details {
            summary { "Each death" }
            @for (played, seen) in &deaths {
                div.entry { div { "In " (room_name(played, played.run.last_room())) (opener.spot(nth, played, seen.t)) } }
            }
        }
    }
}
