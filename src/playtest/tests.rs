//! Studies, packs and results files. The results here are made up to test the code, and are nobody's.

use std::{fs, path::Path};

use super::{
    journal::Journal,
    pack::pack,
    record::{Answer, Deed, Line, Outcome, Position, Session},
    results::{Harvest, Results},
    study::Plan,
};
use crate::{
    Content, Level, Request, RoomId,
    input::Source,
    testing::{built_in, content, generated, graph},
};

pub(crate) fn plan(text: &str) -> Result<Plan, String> {
    Plan::new(Source::decode("study.ron", text.as_bytes()), content().clone())
        .map_err(|problems| problems.to_string())
}

pub(crate) fn cycles() -> Plan {
    plan(&Plan::built_in("default").text).unwrap()
}

pub(crate) fn run_line(number: u32, condition: &str, level: &Level) -> Line {
    Line::Run {
        number,
        condition: condition.to_owned(),
        level_hash: level.short_hash(),
        level: Box::new(level.clone()),
    }
}

pub(crate) fn answer(question: &str, value: u8, comment: &str) -> Line {
    Line::Answer(Answer {
        t: 9.0,
        question: question.to_owned(),
        room: None,
        value: Some(value),
        comment: comment.to_owned(),
    })
}

pub(crate) fn write(folder: &Path, tester: &str, lines: &[Line]) -> std::path::PathBuf {
    let mut journal = Journal::create(
        folder,
        Session { study: Some(cycles().study), ..Session::new(tester.to_owned(), content()) },
    )
    .unwrap();
    lines.iter().for_each(|line| journal.write(line));
    journal.path
}

/// Rooms 0, 1, 0 for 2, 3 and 4 seconds, with a second between each, and then death. The last has a step outside.
pub(crate) fn short_life(level: &Level) -> Vec<Line> {
    let entered = |t, room: Option<usize>, visit| Line::Entered { t, room: room.map(RoomId::new), visit };
    let at = |t, room: usize| Line::At {
        t,
        at: Position(<[i32; 3]>::from(level.rooms[room].middle()).map(|along| along as f32)),
    };
    vec![
        entered(0.0, Some(0), Some(1)),
        at(0.0, 0),
        entered(2.0, None, None),
        Line::Hurt { t: 2.5, damage: 5.0 },
        entered(3.0, Some(1), Some(1)),
        at(3.0, 1),
        Line::Hurt { t: 4.0, damage: 20.0 },
        Line::Did { t: 4.0, what: Deed::Map },
        Line::Map { t: 4.0, seconds: 6.5 },
        entered(6.0, None, None),
        entered(7.0, Some(0), Some(2)),
        entered(8.0, None, None),
        entered(9.0, Some(0), Some(2)),
        at(11.0, 0),
        Line::End { t: 11.0, outcome: Outcome::Died, score: 0 },
    ]
}

pub(crate) fn small_level() -> Level {
    generated(&graph("a -- b -- c -- d"), &Request::new(1)).level
}

#[test]
fn the_built_in_study_gives_levels_with_loops_and_levels_without() {
    let plan = cycles();
    let cycles = plan.study.conditions.iter().map(|condition| {
        let (order, request) = plan.order(condition, 1.into());
        order.fill(&request, &mut ()).unwrap().level.mission().cycles() > 0
    });
    assert_eq!(cycles.collect::<Vec<_>>(), [true, false]);
    assert!(Plan::built_in("keep").text.contains(r#"(name: "cyclic", recipe: "keep""#));
}

#[test]
fn every_mistake_in_a_study_is_named_with_its_line() {
    let said = plan(
        r#"(title: "T", runs: 1, seeds: Fixed([]),
        conditions: [(name: "a", recipe: "towr"), (name: "a", pacing: "wavs")],
        questions: [(id: "q", ask: "?", answer: Scale(12, "", ""), measures: Threat)])"#,
    );
    let said = said.err().unwrap();
    for words in [
        "seeds is empty",
        "`a` is used twice",
        "did you mean `tower`",
        "`waves`",
        "2 to 9",
        "after: Room",
        "study.ron:3",
    ] {
        assert!(said.contains(words), "{words}: {said}");
    }
    assert!(
        plan(r#"(title: "T", runs: 1, conditions: [(name: "a", mpa: false)])"#)
            .err()
            .unwrap()
            .contains("`map`")
    );
    let impossible = plan(r#"(title: "T", runs: 1, conditions: [(name: "tall", storeys: 9)])"#).unwrap();
    assert!(impossible.rehearse().unwrap_err().to_string().contains("`tall` gives no level"));
}

#[test]
fn a_pack_holds_the_study_and_its_content_and_never_replaces_a_folder() {
    let home = tempfile::tempdir().unwrap();
    let path = |name: &str| home.path().join(name);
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
    let plan = Plan::read(&path("mine.ron"), None).unwrap();
    assert!(pack(&plan, &path("missing"), &path("out é")).is_err() && !path("out é").exists());
    let archive = pack(&plan, &path("game.exe"), &path("out é")).unwrap();
    assert!(pack(&plan, &path("game.exe"), &path("out é")).unwrap_err().to_string().contains("already"));
    zip::ZipArchive::new(fs::File::open(archive).unwrap()).unwrap().extract(path("far")).unwrap();
    fs::remove_dir_all(path("content")).unwrap();
    for build in [path("out é"), path("far/out é")] {
        let packed = Plan::read(&build.join("study.ron"), None).unwrap();
        assert_eq!((&packed.study, packed.content.fingerprint), (&plan.study, plan.content.fingerprint));
        assert_ne!(packed.content.fingerprint, Content::built_in().fingerprint);
        assert_eq!(fs::read(build.join("undercroft.exe")).unwrap(), b"program");
    }
}

#[test]
fn a_run_is_measured_as_by_hand() {
    let (home, level) = (tempfile::tempdir().unwrap(), small_level());
    let lines = [
        vec![run_line(1, "cyclic", &level)],
        short_life(&level),
        vec![answer("shape", 1, ""), answer("shape", 4, "é")],
    ];
    let results = Results::read(&write(home.path(), "t", &lines.concat())).unwrap();
    let run = &results.played[0].run;
    let stays: Vec<_> =
        run.stays.iter().map(|stay| (stay.room.index(), stay.seconds, stay.damage, stay.is_return)).collect();
    assert_eq!(stays, [(0, 2.0, 0.0, false), (1, 3.0, 20.0, false), (0, 4.0, 0.0, true)]);
    assert_eq!(
        (run.rooms_seen(), run.backtracking(), run.damage, run.map_seconds),
        (2, Some(1.0 / 3.0), 25.0, 6.5)
    );
    assert_eq!(
        (run.death().unwrap().at.cell(), run.last_room()),
        (level.rooms[0].middle(), Some(RoomId::new(0)))
    );
    assert_eq!(
        (run.answers.len(), run.answers[0].value, &*run.answers[0].comment, results.fault),
        (1, Some(4), "é", None)
    );
}

#[test]
fn a_file_cut_off_anywhere_gives_all_the_lines_before_and_can_be_gone_on_with() {
    let (home, level) = (tempfile::tempdir().unwrap(), small_level());
    let path = write(
        home.path(),
        "t",
        &[vec![run_line(1, "cyclic", &level), answer("lost", 1, "très")], short_life(&level)].concat(),
    );
    let whole = fs::read_to_string(&path).unwrap();
    for length in
        (0..whole.len()).rev().step_by(7).take_while(|&length| whole[..length].matches('\n').count() >= 3)
    {
        let text = &whole[..length];
        let results = Results::parse(&Source::decode("cut", text.as_bytes())).unwrap();
        let is_between_lines = whole[length - 1..=length].contains('\n');
        assert_eq!(results.fault.is_none(), is_between_lines, "{length}");
        assert_eq!(results.played[0].run.lines + 1, text.lines().count() - usize::from(!is_between_lines));
        assert_eq!(results.played[0].run.answers[0].comment, "très");
    }
    fs::write(&path, &whole[..whole.len() - 9]).unwrap();
    Journal::resume(&path).unwrap().write(&answer("shape", 2, ""));
    assert_eq!(Results::read(&path).unwrap().played[0].run.answers.len(), 2);
}

#[test]
fn lines_that_do_not_fit_are_left_out_and_never_given_to_another_run() {
    let (home, level) = (tempfile::tempdir().unwrap(), small_level());
    let forged = Line::Run {
        number: 2,
        condition: "cyclic".to_owned(),
        level_hash: "0".to_owned(),
        level: Box::new(level.clone()),
    };
    let lines = [
        run_line(1, "cyclic", &level),
        Line::At { t: 1.0, at: Position([1e30, 0.0, 0.0]) },
        Line::Entered { t: 1.0, room: Some(RoomId::new(99)), visit: Some(1) },
        Line::Hurt { t: -1.0, damage: 1.0 },
        answer("shape", 6, ""),
        answer("shape", 0, ""),
        answer("unknown", 1, ""),
        Line::Note { text: String::new() },
        forged,
        answer("lost", 1, ""),
    ];
    let results = Results::read(&write(home.path(), "t", &lines)).unwrap();
    assert_eq!((results.played.len(), results.played[0].run.lines), (1, 1));
    assert!(results.fault.unwrap().starts_with("9 lines left out and the rest used; at line 3"));
}

#[test]
fn repeats_count_once_and_odd_files_are_named() {
    let (home, level) =
        (tempfile::tempdir().unwrap(), generated(&built_in("tutorial"), &Request::new(1)).level);
    let path = |name: &str| home.path().join(name);
    let lines =
        [vec![run_line(1, "cyclic", &level)], short_life(&level), vec![run_line(2, "branching", &level)]]
            .concat();
    let text = fs::read_to_string(write(&path("first"), "t", &lines)).unwrap();
    let untidy = format!("\u{feff}{}", text.replace('\n', " \r\n\r\n"));
    fs::write(path("again (1).TXT"), untidy.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .unwrap();
    fs::write(path("early.jsonl"), text.lines().take(4).collect::<Vec<_>>().join("\n").trim_end_matches('}'))
        .unwrap();
    fs::write(path("later.jsonl"), text.replacen("\"format\":1", "\"format\":2", 1)).unwrap();
    fs::write(path("photo.png"), b"\x89PNG\0\xff").unwrap();
    let harvest = Harvest::gather(home.path(), |_| false).unwrap();
    assert_eq!(harvest.played.iter().map(|played| played.run.lines).collect::<Vec<_>>(), [16, 1]);
    let remarks: Vec<String> = harvest
        .remarks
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
            && remarks.iter().zip(expected).all(|(said, start)| said.starts_with(start)),
        "{remarks:#?}"
    );
}

#[test]
fn files_that_are_joined_anywhere_or_damaged_keep_each_run_with_its_own_tester() {
    let (home, level) = (tempfile::tempdir().unwrap(), small_level());
    let run = |number, lost| {
        [
            vec![run_line(number, "cyclic", &level)],
            short_life(&level),
            vec![answer("lost", lost, ""), Line::Surveyed {}],
        ]
        .concat()
    };
    let [one, other] = ["one", "other"].map(|tester| {
        fs::read_to_string(write(home.path(), tester, &[run(1, 1), run(2, 2)].concat())).unwrap()
    });
    let read = |text: String| {
        let played = Results::parse(&Source::decode("joined", text.as_bytes())).unwrap().played;
        let told = |played: &super::results::Played| {
            format!(
                "{} {} {:?}",
                played.session.tester,
                played.run.seconds,
                played.run.answers[0].value.unwrap()
            )
        };
        played.iter().map(told).collect::<Vec<_>>().join(", ")
    };
    for (first, glue) in [(&one[..], ""), (one.trim_end(), ""), (&one[..one.len() - 5], "\u{feff}")] {
        assert_eq!(read(format!("{first}{glue}{other}")), "one 11 1, one 11 2, other 11 1, other 11 2");
    }
    let second_run = one.lines().find(|line| line.contains("\"number\":2")).unwrap();
    assert_eq!(read(one.replace(second_run, "\0\0")), "one 11 1");
    assert_eq!(read(one.replace("\"t\":3.0", "\"t\":9999.0")), "one 11 1, one 11 2");
}
