//! Tests that input files are read alike in any encoding, indentation or letter case, and that misspellings
//! in them are reported.

use crate::{ProcessOutput, TestDir, read_files_in};

/// Returns `text` with each of the encodings, line endings and indentations that various editors would save
/// it with.
fn saved_variants(text: &str) -> Vec<Vec<u8>> {
    let utf_16 = |text: String, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let indented = |padding: &str| {
        text.lines().map(|line| format!("{padding}{}{padding}\n", line.trim())).collect::<String>()
    };
    vec![
        format!("\u{feff}{text}").into(),
        utf_16(format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes),
        utf_16(text.to_owned(), u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        text.replace('\n', "\r").into(),
        indented("\t").into(),
        indented("\u{a0} ").into(),
    ]
}

const DOT_GRAPH: &str = "digraph {\n entrée [label=s]\n entrée -> \"salle à manger\" -> sortie\n}\n";
const NODE_LIST_GRAPH: &str = "{\"nodes\": [\n{\"id\": 0, \"type\": 0, \"neighbors\": [1]},\n{\"id\": 1, \"type\": 1, \"neighbors\": []}]}\n";

#[test]
fn every_reader_gives_the_same_however_its_file_was_saved_and_named() {
    for (extension, text, command) in [
        ("dot", DOT_GRAPH, "generate --seed 1 --graph"),
        ("json", NODE_LIST_GRAPH, "generate --seed 1 --graph"),
        ("json", include_str!("../samples/level-1.json"), "generate --level"),
        ("ron", include_str!("../samples/level-1.ron"), "generate --level"),
        (
            "ron",
            include_str!("../samples/content-1/rules/recipes/tutorial.ron"),
            "generate --seed 1 --recipe",
        ),
        ("ron", include_str!("../samples/content-1/rules/pacing/waves.ron"), "generate --seed 1 --pacing"),
        ("ron", include_str!("../samples/world-1.ron"), "world"),
        ("jsonl", include_str!("../samples/results-1.jsonl"), "playtest report"),
    ] {
        let dir = TestDir::new();
        let read = |name: &str, bytes: &[u8]| {
            dir.write(name, bytes);
            let output =
                ProcessOutput::from(dir.command(command).arg(name).output().unwrap()).assert_status(0);
            let sheet = std::fs::read_to_string(dir.path("report-bots-rooms.csv")).unwrap_or_default();
            assert!(!output.stderr.contains("left out"), "{}", output.stderr);
            output.stdout + &sheet
        };
        let clean = read(&format!("clean.{extension}"), text.as_bytes());
        assert!(clean.len() > 100, "{command}: {clean}");
        for (nth, bytes) in saved_variants(text).iter().enumerate() {
            let name = format!("mes données/地下 1.{}", extension.to_uppercase());
            assert!(read(&name, bytes) == clean, "{command}, saving {nth}");
        }
    }
}

#[test]
fn kinds_and_the_names_of_values_are_read_in_any_letter_case() {
    let dir = TestDir::new();
    let files = read_files_in("rules").into_iter().map(|(path, text)| (format!("rules/{path}"), text));
    for (path, text) in files {
        let pairs = [
            ("Subway", "subway"),
            ("OneWay", "ONEWAY"),
            ("true", "True"),
            ("marker: \"treasure", "marker: \"Treasure"),
            ("kind: \"lock", "kind: \"LOCK"),
        ];
        let changed = pairs.iter().fold(text, |text, (clean, untidy)| text.replace(clean, untidy));
        dir.write(&format!("mine/{}", path.to_uppercase()), changed);
    }
    let clean = dir.run("generate --seed 1 --recipe metro").assert_status(0).stdout;
    assert!(dir.run("generate --seed 1 --recipe METRO --content mine").assert_status(0).stdout == clean);

    let kind = |name: &str| format!("\"kind\": \"{name}\"");
    let untidy = ["Lock", "ROOM", "Key"]
        .iter()
        .fold(clean.clone(), |text, name| text.replace(&kind(&name.to_lowercase()), &kind(name)));
    dir.write("a.json", &untidy);
    assert!(untidy != clean && dir.run("generate --level a.json").assert_status(0).stdout == clean);
}

#[test]
fn a_name_may_be_in_any_script_and_may_have_combining_accents() {
    let dir = TestDir::new();
    let start = r#"(rooms: {"вход": (kind: "start"), "द्वार": (kind: "ΑΊΘΟΥΣΑ"), "出口": (kind: "goal")},
        passages: [(path: "вход > द्वार > 出口")])"#;
    dir.write("mine/rules/kinds.ron", r#"(kinds: {"αίθουσα": ()})"#);
    dir.write("mine/rules/recipes/Cafe\u{301}.ron", format!("(start: {start}, steps: [])"));
    let level = dir.run("generate --seed 1 --content mine --recipe café").assert_status(0).json();
    assert_eq!(level["rooms"][1]["kind"], "αίθουσα");
}

#[test]
fn an_error_after_a_non_breaking_space_is_reported_on_the_right_line() {
    let dir = TestDir::new();
    let rooms = "(rooms: {\"lokc\": (kind: \"start\"),\n\u{a0}\"g\": (kind: \"lokc\")}, passages: [(path: \"lokc > g\", via: subway)])";
    dir.write("a.ron", format!("(steps: [], start: {rooms})"));
    dir.run("generate --recipe a.ron")
        .assert_status(2)
        .assert_prints("did you mean `lock`?")
        .assert_prints("a.ron:2:");
}

#[test]
fn a_misspelt_field_is_never_ignored() {
    for (name, text, command, [right, wrong]) in [
        ("a.dot", DOT_GRAPH, "check a.dot", ["label", "lable"]),
        ("a.json", NODE_LIST_GRAPH, "check a.json", ["nodes", "nodse"]),
        ("a.json", include_str!("../samples/level-1.json"), "check a.json", ["collapses", "colapses"]),
        ("a.ron", include_str!("../samples/world-1.ron"), "world a.ron", ["weight", "wieght"]),
        (
            "a.ron",
            include_str!("../samples/study-1.ron"),
            "playtest pack a.ron -o b",
            ["questions", "questons"],
        ),
        ("a.jsonl", include_str!("../samples/results-1.jsonl"), "playtest report a.jsonl", ["bot", "bott"]),
    ] {
        let dir = TestDir::new();
        dir.write(name, text.replace(right, wrong));
        dir.run(command)
            .assert_status(2)
            .assert_prints(&format!("`{wrong}`"))
            .assert_prints(&format!("`{right}`?"));
    }
}

#[test]
fn three_misspellings_in_one_file_are_all_shown() {
    let dir = TestDir::new();
    let start = "(roms: {\"s\": (kind: \"start\"),\n\"g\": (knid: \"goal\")},\npassages: [(path: \"s > g\", via: Subwya)])";
    dir.write("a.ron", format!("(steps: [], start: {start})"));
    let output = dir
        .run("generate --recipe a.ron")
        .assert_status(2)
        .assert_prints("`rooms`?")
        .assert_prints("a.ron:2:")
        .assert_prints("`Subway`?");
    assert_eq!(output.stderr.matches("error: ").count(), 3, "{}", output.stderr);

    dir.write("a.ron", "(blocks: [(id: \"a\", wight: 1, clses: [], weight: 2)])");
    let output = dir.run("world a.ron").assert_status(2).assert_prints("a.ron:1:31");
    assert!(!output.stderr.contains("weight: 1"), "{}", output.stderr);
}
