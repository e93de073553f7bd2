//! The same results as CSV, a row for each run, stay, answer and problem.

use super::{cohort::Cohort, comparison::outcome_name, spots::Opener};
use crate::playtest::{record::Deed, results::Played};

pub(super) const NAMES: [&str; 4] = ["runs", "rooms", "answers", "problems"];

const HEADINGS: [&str; 4] = [
    "outcome,seconds,rooms,rooms_seen,returns,damage,shots,kills,score,map_opened,map_seconds,subways",
    "room,template,since,seconds,is_return,damage,actions,threat,impetus,tempo",
    "question,room,value,answer,comment,command",
    "seconds,x,y,z,note,command",
];

enum Field {
    Text(String),
    Number(String),
}

fn text(text: impl ToString) -> Field {
    Field::Text(text.to_string())
}

fn number(number: impl ToString) -> Field {
    Field::Number(number.to_string())
}

fn rounded(value: f32) -> Field {
    number((f64::from(value) * 1000.0).round() / 1000.0)
}

fn blank() -> Field {
    Field::Number(String::new())
}

impl Field {
    /// A spreadsheet takes text that starts with a sign for a formula, unless an apostrophe is before it.
    fn written(self) -> String {
        match self {
            Self::Number(number) => number,
            Self::Text(text) => {
                let first =
                    text.trim_start_matches(|letter: char| letter.is_whitespace() || letter.is_control());
                let guard = if first.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
                    "'"
                } else {
                    ""
                };
                format!("\"{guard}{}\"", text.replace('"', "\"\""))
            }
        }
    }
}

/// The sheets in the order of [`NAMES`].
pub(super) fn sheets(cohorts: &[&Cohort], opener: Opener) -> [String; 4] {
    // The byte-order mark tells Excel that it is UTF-8.
    let mut sheets =
        HEADINGS.map(|heading| format!("\u{feff}group,tester,run,condition,seed,level_hash,{heading}\r\n"));
    for (cohort, &played) in
        cohorts.iter().flat_map(|cohort| cohort.played.iter().map(move |played| (cohort, played)))
    {
        let Played { session, run, .. } = played;
        let lead = [
            text(&cohort.title),
            text(&session.tester),
            number(run.number),
            text(&run.condition),
            text(&run.level.seed),
            text(&run.level_hash),
        ];
        let lead = lead.map(Field::written).join(",");
        for (sheet, rows) in sheets.iter_mut().zip(rows(played, opener)) {
            for row in rows {
                *sheet += &format!(
                    "{lead},{}\r\n",
                    row.into_iter().map(Field::written).collect::<Vec<_>>().join(",")
                );
            }
        }
    }
    sheets
}

fn rows(played: &Played, opener: Opener) -> [Vec<Vec<Field>>; 4] {
    let (run, count) = (&played.run, |deed| number(played.run.count(deed)));
    let whole = vec![
        text(outcome_name(run.outcome)),
        rounded(run.seconds),
        number(run.level.rooms.len()),
        number(run.rooms_seen()),
        number(run.stays.len() - run.rooms_seen()),
        rounded(run.damage),
        count(Deed::Shot),
        count(Deed::Kill),
        number(run.score),
        count(Deed::Map),
        rounded(run.map_seconds),
        count(Deed::Subway),
    ];
    let stays = run.stays.iter().map(|stay| {
        let room = run.level.room(stay.room);
        let mut row =
            vec![number(stay.room), text(&room.template), rounded(stay.since), rounded(stay.seconds)];
        row.extend([number(u8::from(stay.is_return)), rounded(stay.damage), number(stay.deeds)]);
        row.extend(
            [0, 1, 2].map(|aspect| room.pacing.map_or_else(blank, |pacing| rounded(pacing.target[aspect]))),
        );
        row
    });
    let answers = run.answers.iter().map(|answer| {
        let mut questions = played.session.study.iter().flat_map(|study| &study.questions);
        let options = questions
            .find(|question| question.id.as_str() == answer.question)
            .map(|question| question.answer.options());
        let label = options
            .zip(answer.value)
            .and_then(|(options, value)| options.into_iter().nth(usize::from(value) - 1));
        let (room, value) = (answer.room.map_or_else(blank, number), answer.value.map_or_else(blank, number));
        vec![
            text(&answer.question),
            room,
            value,
            label.map_or_else(blank, text),
            text(&answer.comment),
            text(opener.command(played, answer.t)),
        ]
    });
    let problems = run.problems.iter().map(|problem| {
        let [x, y, z] = problem.seen.at.0.map(rounded);
        vec![
            rounded(problem.seen.t),
            x,
            y,
            z,
            text(&problem.note),
            text(opener.command(played, problem.seen.t)),
        ]
    });
    [vec![whole], stays.collect(), answers.collect(), problems.collect()]
}
