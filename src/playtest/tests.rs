//! Tests of studies, playtest builds and results files. All of the results here are made up for the tests.

use std::{fs, path::Path};

use super::{
    pack::pack_build,
    record::{
        FractionalCellPosition, PlaytestResultsLine, PlaytestSessionHeader, RecordedAction, RecordedOutcome,
        SurveyAnswer,
    },
    results::{CollectedPlaytestResults, PlaytestResultsFile},
    results_writer::PlaytestResultsWriter,
    study::LoadedStudy,
};
use crate::{
    Content, Level, Request, RoomId,
    base::parsing::SourceFile,
    testing::{built_in_blueprint, content, dot_blueprint, generate_level},
};

/// Loads a study from text against the built-in content. The error is the text of its diagnostics.
pub(crate) fn study_from_text(text: &str) -> Result<LoadedStudy, String> {
    LoadedStudy::new(SourceFile::decode("study.ron", text.as_bytes()), content().clone())
        .map_err(|problems| problems.to_string())
}

/// Loads the built-in study.
pub(crate) fn built_in_study() -> LoadedStudy {
    study_from_text(&LoadedStudy::built_in_source("default").text).unwrap()
}

/// Returns the line that starts a run on a level.
pub(crate) fn run_line(number: u32, condition: &str, level: &Level) -> PlaytestResultsLine {
    PlaytestResultsLine::Run {
        number,
        condition: condition.to_owned(),
        level_hash: level.short_hash(),
        level: Box::new(level.clone()),
    }
}

/// Returns the line for an answer to a question about the whole run.
pub(crate) fn answer_line(question: &str, value: u8, comment: &str) -> PlaytestResultsLine {
    PlaytestResultsLine::Answer(SurveyAnswer {
        t: 9.0,
        question: question.to_owned(),
        room: None,
        value: Some(value),
        comment: comment.to_owned(),
    })
}

/// Writes a tester's results file for the built-in study, and returns its path.
pub(crate) fn write_results(
    folder: &Path,
    tester: &str,
    lines: &[PlaytestResultsLine],
) -> std::path::PathBuf {
    let mut writer = PlaytestResultsWriter::create(
        folder,
        PlaytestSessionHeader {
            study: Some(built_in_study().study),
            ..PlaytestSessionHeader::new(tester.to_owned(), content())
        },
    )
    .unwrap();
    for line in lines {
        writer.write(line);
    }
    writer.path
}

/// Returns the lines of a run that spends 2, 3 and 4 seconds in rooms 0, 1 and 0, and then ends in death. One
/// second passes between visits, and the last visit includes a brief step outside the room.
pub(crate) fn fatal_run_lines(level: &Level) -> Vec<PlaytestResultsLine> {
    let entered = |t, room: Option<usize>, visit| PlaytestResultsLine::Entered {
        t,
        room: room.map(RoomId::new),
        visit,
    };
    let at = |t, room: usize| PlaytestResultsLine::At {
        t,
        at: FractionalCellPosition(
            <[i32; 3]>::from(level.rooms[room].central_floor_cell()).map(|along| along as f32),
        ),
    };
    vec![
        entered(0.0, Some(0), Some(1)),
        at(0.0, 0),
        entered(2.0, None, None),
        PlaytestResultsLine::Hurt { t: 2.5, damage: 5.0 },
        entered(3.0, Some(1), Some(1)),
        at(3.0, 1),
        PlaytestResultsLine::Hurt { t: 4.0, damage: 20.0 },
        PlaytestResultsLine::Did { t: 4.0, what: RecordedAction::Map },
        PlaytestResultsLine::Map { t: 4.0, seconds: 6.5 },
        entered(6.0, None, None),
        entered(7.0, Some(0), Some(2)),
        entered(8.0, None, None),
        entered(9.0, Some(0), Some(2)),
        at(11.0, 0),
        PlaytestResultsLine::End { t: 11.0, outcome: RecordedOutcome::Died, score: 0 },
    ]
}

/// Generates a level of four rooms in a row.
pub(crate) fn small_level() -> Level {
    generate_level(&dot_blueprint("a -- b -- c -- d"), &Request::new(1)).level
}

#[test]
fn the_built_in_study_gives_levels_with_loops_and_levels_without() {
    let plan = built_in_study();
    let cycles = plan.study.conditions.iter().map(|condition| {
        let (order, request) = plan.level_request(condition, 1.into());
        order.generate(&request, &mut ()).unwrap().level.mission().cycles() > 0
    });
    assert_eq!(cycles.collect::<Vec<_>>(), [true, false]);
    assert!(LoadedStudy::built_in_source("keep").text.contains(r#"(name: "cyclic", recipe: "keep""#));
}

#[test]
fn every_mistake_in_a_study_is_named_with_its_line() {
    let message = study_from_text(
        r#"(title: "T", runs: 1, seeds: Fixed([]),
        conditions: [(name: "a", recipe: "towr"), (name: "a", pacing: "wavs")],
        questions: [(id: "q", ask: "?", answer: Scale(12, "", ""), measures: Threat)])"#,
    );
    let message = message.err().unwrap();
    for words in [
        "seeds is empty",
        "`a` is used twice",
        "did you mean `tower`",
        "`waves`",
        "2 to 9",
        "after: Room",
        "study.ron:3",
    ] {
        assert!(message.contains(words), "{words}: {message}");
    }
    assert!(
        study_from_text(r#"(title: "T", runs: 1, conditions: [(name: "a", mpa: false)])"#)
            .err()
            .unwrap()
            .contains("`map`")
    );
    let impossible =
        study_from_text(r#"(title: "T", runs: 1, conditions: [(name: "tall", storeys: 9)])"#).unwrap();
    assert!(impossible.check_levels_generate().unwrap_err().to_string().contains("`tall` gives no level"));
}

#[test]
fn a_pack_holds_the_study_and_its_content_and_never_replaces_a_folder() {
    let temp_dir = tempfile::tempdir().unwrap();
    let path = |name: &str| temp_dir.path().join(name);
    fs::create_dir_all(path("content/rules/recipes")).unwrap();
    for (name, text) in [
        ("game.exe", "program"),
        ("mine.ron", r#"(title: "Ours", runs: 1, conditions: [(name: "a", recipe: "own")])"#),
        ("content/rules/recipes/own.ron", r#"(start: (file: "../Start.json"), steps: [])"#),
        (
            "content/rules/Start.json",
            r#"{"nodes": [{"id": 0, "type": 0, "neighbors": [1]}, {"id": 1, "type": 1, "neighbors": []}]}"#,
        ),
    ] {
        fs::write(path(name), text).unwrap();
    }
    let plan = LoadedStudy::read(&path("mine.ron"), None).unwrap();
    assert!(pack_build(&plan, &path("missing"), &path("out é")).is_err() && !path("out é").exists());
    let archive = pack_build(&plan, &path("game.exe"), &path("out é")).unwrap();
    assert!(
        pack_build(&plan, &path("game.exe"), &path("out é")).unwrap_err().to_string().contains("already")
    );
    zip::ZipArchive::new(fs::File::open(archive).unwrap()).unwrap().extract(path("far")).unwrap();
    fs::remove_dir_all(path("content")).unwrap();
    for build in [path("out é"), path("far/out é")] {
        let packed = LoadedStudy::read(&build.join("study.ron"), None).unwrap();
        assert_eq!((&packed.study, packed.content.fingerprint), (&plan.study, plan.content.fingerprint));
        assert_ne!(packed.content.fingerprint, Content::built_in().fingerprint);
        assert_eq!(fs::read(build.join("undercroft.exe")).unwrap(), b"program");
    }
}

#[test]
fn a_run_is_measured_as_by_hand() {
    let temp_dir = tempfile::tempdir().unwrap();
    let level = small_level();
    let lines = [
        vec![run_line(1, "cyclic", &level)],
        fatal_run_lines(&level),
        vec![answer_line("shape", 1, ""), answer_line("shape", 4, "é")],
    ];
    let results = PlaytestResultsFile::read(&write_results(temp_dir.path(), "t", &lines.concat())).unwrap();
    let run = &results.runs[0].run;
    let stays: Vec<_> = run
        .visits
        .iter()
        .map(|stay| (stay.room.index(), stay.seconds, stay.damage, stay.is_return))
        .collect();
    assert_eq!(stays, [(0, 2.0, 0.0, false), (1, 3.0, 20.0, false), (0, 4.0, 0.0, true)]);
    assert_eq!(
        (run.rooms_seen(), run.backtracking(), run.damage, run.map_seconds),
        (2, Some(1.0 / 3.0), 25.0, 6.5)
    );
    assert_eq!(
        (run.death().unwrap().position.cell(), run.last_room()),
        (level.rooms[0].central_floor_cell(), Some(RoomId::new(0)))
    );
    assert_eq!(
        (run.answers.len(), run.answers[0].value, &*run.answers[0].comment, results.warning),
        (1, Some(4), "é", None)
    );
}

#[test]
fn a_file_cut_off_anywhere_gives_all_the_lines_before_and_can_be_resumed() {
    let temp_dir = tempfile::tempdir().unwrap();
    let level = small_level();
    let path = write_results(
        temp_dir.path(),
        "t",
        &[vec![run_line(1, "cyclic", &level), answer_line("lost", 1, "très")], fatal_run_lines(&level)]
            .concat(),
    );
    let whole = fs::read_to_string(&path).unwrap();
    for length in
        (0..whole.len()).rev().step_by(7).take_while(|&length| whole[..length].matches('\n').count() >= 3)
    {
        let text = &whole[..length];
        let results = PlaytestResultsFile::parse(&SourceFile::decode("cut", text.as_bytes())).unwrap();
        let is_between_lines = whole[length - 1..=length].contains('\n');
        assert_eq!(results.warning.is_none(), is_between_lines, "{length}");
        assert_eq!(results.runs[0].run.line_count + 1, text.lines().count() - usize::from(!is_between_lines));
        assert_eq!(results.runs[0].run.answers[0].comment, "très");
    }
    fs::write(&path, &whole[..whole.len() - 9]).unwrap();
    PlaytestResultsWriter::resume(&path).unwrap().write(&answer_line("shape", 2, ""));
    assert_eq!(PlaytestResultsFile::read(&path).unwrap().runs[0].run.answers.len(), 2);
}

#[test]
fn lines_that_do_not_fit_are_left_out_and_never_given_to_another_run() {
    let temp_dir = tempfile::tempdir().unwrap();
    let level = small_level();
    let forged = PlaytestResultsLine::Run {
        number: 2,
        condition: "cyclic".to_owned(),
        level_hash: "0".to_owned(),
        level: Box::new(level.clone()),
    };
    let lines = [
        run_line(1, "cyclic", &level),
        PlaytestResultsLine::At { t: 1.0, at: FractionalCellPosition([1e30, 0.0, 0.0]) },
        PlaytestResultsLine::Entered { t: 1.0, room: Some(RoomId::new(99)), visit: Some(1) },
        PlaytestResultsLine::Hurt { t: -1.0, damage: 1.0 },
        answer_line("shape", 6, ""),
        answer_line("shape", 0, ""),
        answer_line("unknown", 1, ""),
        PlaytestResultsLine::Note { text: String::new() },
        forged,
        answer_line("lost", 1, ""),
    ];
    let results = PlaytestResultsFile::read(&write_results(temp_dir.path(), "t", &lines)).unwrap();
    assert_eq!((results.runs.len(), results.runs[0].run.line_count), (1, 1));
    assert!(results.warning.unwrap().starts_with("9 lines left out and the rest used; at line 3"));
}

#[test]
fn repeats_count_once_and_odd_files_are_named() {
    let temp_dir = tempfile::tempdir().unwrap();
    let level = generate_level(&built_in_blueprint("tutorial"), &Request::new(1)).level;
    let path = |name: &str| temp_dir.path().join(name);
    let lines = [
        vec![run_line(1, "cyclic", &level)],
        fatal_run_lines(&level),
        vec![run_line(2, "branching", &level)],
    ]
    .concat();
    let text = fs::read_to_string(write_results(&path("first"), "t", &lines)).unwrap();
    let untidy = format!("\u{feff}{}", text.replace('\n', " \r\n\r\n"));
    fs::write(path("again (1).TXT"), untidy.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .unwrap();
    fs::write(path("early.jsonl"), text.lines().take(4).collect::<Vec<_>>().join("\n").trim_end_matches('}'))
        .unwrap();
    fs::write(path("later.jsonl"), text.replacen("\"format\":1", "\"format\":2", 1)).unwrap();
    fs::write(path("photo.png"), b"\x89PNG\0\xff").unwrap();
    let results = CollectedPlaytestResults::read_all(temp_dir.path(), |_| false).unwrap();
    assert_eq!(results.runs.iter().map(|played| played.run.line_count).collect::<Vec<_>>(), [16, 1]);
    let remarks: Vec<String> = results
        .warnings
        .iter()
        .map(|remark| format!("{} {}", remark.path.file_name().unwrap().display(), remark.text))
        .collect();
    let expected = [
        "early.jsonl 1 line left out and the rest used; at line 4, it is cut off",
        "early.jsonl it repeats",
        "results-t.jsonl it repeats",
        "later.jsonl not used: the file is in format 2",
        "photo.png not used",
    ];
    assert!(
        remarks.len() == expected.len()
            && remarks.iter().zip(expected).all(|(message, start)| message.starts_with(start)),
        "{remarks:#?}"
    );
}

#[test]
fn files_that_are_joined_anywhere_or_damaged_keep_each_run_with_its_own_tester() {
    let temp_dir = tempfile::tempdir().unwrap();
    let level = small_level();
    let run = |number, lost| {
        [
            vec![run_line(number, "cyclic", &level)],
            fatal_run_lines(&level),
            vec![answer_line("lost", lost, ""), PlaytestResultsLine::Surveyed {}],
        ]
        .concat()
    };
    let [one, other] = ["one", "other"].map(|tester| {
        fs::read_to_string(write_results(temp_dir.path(), tester, &[run(1, 1), run(2, 2)].concat())).unwrap()
    });
    let read = |text: String| {
        let played = PlaytestResultsFile::parse(&SourceFile::decode("joined", text.as_bytes())).unwrap().runs;
        let summarise = |played: &super::results::TesterRun| {
            format!(
                "{} {} {:?}",
                played.session.tester,
                played.run.seconds,
                played.run.answers[0].value.unwrap()
            )
        };
        played.iter().map(summarise).collect::<Vec<_>>().join(", ")
    };
    for (first, separator) in [(&one[..], ""), (one.trim_end(), ""), (&one[..one.len() - 5], "\u{feff}")] {
        assert_eq!(read(format!("{first}{separator}{other}")), "one 11 1, one 11 2, other 11 1, other 11 2");
    }
    let second_run = one.lines().find(|line| line.contains("\"number\":2")).unwrap();
    assert_eq!(read(one.replace(second_run, "\0\0")), "one 11 1");
    assert_eq!(read(one.replace("\"t\":3.0", "\"t\":9999.0")), "one 11 1, one 11 2");
}
