//! Writes playtest results as CSV files, with a row for each run, room visit, answer and reported problem.

use super::{cohort::TesterCohort, comparison::outcome_name, moments::ReplayCommandBuilder};
use crate::playtest::{record::RecordedAction, results::TesterRun};

/// The last part of each CSV file's name.
pub(super) const SHEET_NAMES: [&str; 4] = ["runs", "rooms", "answers", "problems"];

/// The column headings of each CSV file, after the columns that all of the files share.
const HEADINGS: [&str; 4] = [
    "outcome,seconds,rooms,rooms_seen,returns,damage,shots,kills,score,map_opened,map_seconds,subways",
    "room,template,since,seconds,is_return,damage,actions,threat,impetus,tempo",
    "question,room,value,answer,comment,command",
    "seconds,x,y,z,note,command",
];

/// One field of a CSV row. Text is quoted, and numbers are written as they are.
enum CsvField {
    Text(String),
    Number(String),
}

fn text_field(text: impl ToString) -> CsvField {
    CsvField::Text(text.to_string())
}

fn number_field(number: impl ToString) -> CsvField {
    CsvField::Number(number.to_string())
}

/// Returns a number field rounded to three decimal places.
fn rounded_field(value: f32) -> CsvField {
    number_field((f64::from(value) * 1000.0).round() / 1000.0)
}

fn blank_field() -> CsvField {
    CsvField::Number(String::new())
}

impl CsvField {
    /// Formats the field for a CSV file. Text that starts with `=`, `+`, `-` or `@` gets an apostrophe before
    /// it, because a spreadsheet would otherwise run it as a formula.
    fn into_csv(self) -> String {
        match self {
            Self::Number(number) => number,
            Self::Text(text) => {
                let first = text.trim_start_matches(|character: char| {
                    character.is_whitespace() || character.is_control()
                });
                let apostrophe = if first.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
                    "'"
                } else {
                    ""
                };
                format!("\"{apostrophe}{}\"", text.replace('"', "\"\""))
            }
        }
    }
}

/// Returns the text of each CSV file, in the order of [`SHEET_NAMES`].
pub(super) fn build_sheets(cohorts: &[&TesterCohort], replay: ReplayCommandBuilder) -> [String; 4] {
    // The byte-order mark tells Excel that the file is UTF-8.
    let mut sheets =
        HEADINGS.map(|heading| format!("\u{feff}group,tester,run,condition,seed,level_hash,{heading}\r\n"));
    for (cohort, &played) in
        cohorts.iter().flat_map(|cohort| cohort.runs.iter().map(move |played| (cohort, played)))
    {
        let TesterRun { session, run, .. } = played;
        let shared_columns = [
            text_field(&cohort.title),
            text_field(&session.tester),
            number_field(run.number),
            text_field(&run.condition),
            text_field(&run.level.seed),
            text_field(&run.level_hash),
        ];
        let shared_columns = shared_columns.map(CsvField::into_csv).join(",");
        for (sheet, rows) in sheets.iter_mut().zip(rows_for_run(played, replay)) {
            for row in rows {
                let fields: Vec<String> = row.into_iter().map(CsvField::into_csv).collect();
                *sheet += &format!("{shared_columns},{}\r\n", fields.join(","));
            }
        }
    }
    sheets
}

/// Returns one run's rows for each CSV file, in the order of [`SHEET_NAMES`] and without the shared columns.
fn rows_for_run(played: &TesterRun, replay: ReplayCommandBuilder) -> [Vec<Vec<CsvField>>; 4] {
    let run = &played.run;
    let count = |action| number_field(run.count_action(action));
    let run_row = vec![
        text_field(outcome_name(run.outcome)),
        rounded_field(run.seconds),
        number_field(run.level.rooms.len()),
        number_field(run.rooms_seen()),
        number_field(run.visits.len() - run.rooms_seen()),
        rounded_field(run.damage),
        count(RecordedAction::Shot),
        count(RecordedAction::Kill),
        number_field(run.score),
        count(RecordedAction::Map),
        rounded_field(run.map_seconds),
        count(RecordedAction::Subway),
    ];

    let visits = run.visits.iter().map(|visit| {
        let room = run.level.room(visit.room);
        let mut row = vec![
            number_field(visit.room),
            text_field(&room.template),
            rounded_field(visit.entered_at),
            rounded_field(visit.seconds),
        ];
        row.extend([
            number_field(u8::from(visit.is_return)),
            rounded_field(visit.damage),
            number_field(visit.action_count),
        ]);
        row.extend([0, 1, 2].map(|aspect| {
            room.pacing.map_or_else(blank_field, |pacing| rounded_field(pacing.target[aspect]))
        }));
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
        let room = answer.room.map_or_else(blank_field, number_field);
        let value = answer.value.map_or_else(blank_field, number_field);
        vec![
            text_field(&answer.question),
            room,
            value,
            label.map_or_else(blank_field, text_field),
            text_field(&answer.comment),
            text_field(replay.command(played, answer.t)),
        ]
    });

    let problems = run.problems.iter().map(|problem| {
        let [x, y, z] = problem.sample.position.0.map(rounded_field);
        vec![
            rounded_field(problem.sample.t),
            x,
            y,
            z,
            text_field(&problem.note),
            text_field(replay.command(played, problem.sample.t)),
        ]
    });
    [vec![run_row], visits.collect(), answers.collect(), problems.collect()]
}
