//! Files as people really save them read the same as clean ones.

use crate::{Desk, Ran, files_in};

/// A text as each of several editors would save it.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let utf_16 = |text: String, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let indented =
        |with: &str| text.lines().map(|line| format!("{with}{}{with}\n", line.trim())).collect::<String>();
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

const GRAPH: &str = "digraph {\n entrée [label=s]\n entrée -> \"salle à manger\" -> sortie\n}\n";
const NODES: &str = "{\"nodes\": [\n{\"id\": 0, \"type\": 0, \"neighbors\": [1]},\n{\"id\": 1, \"type\": 1, \"neighbors\": []}]}\n";

#[test]
fn every_reader_gives_the_same_however_its_file_was_saved_and_named() {
    for (extension, text, command) in [
        ("dot", GRAPH, "generate --seed 1 --graph"),
        ("json", NODES, "generate --seed 1 --graph"),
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
        let desk = Desk::new();
        let read = |name: &str, bytes: &[u8]| {
            desk.write(name, bytes);
            let ran = Ran::from(desk.command(command).arg(name).output().unwrap()).exits(0);
            let sheet = std::fs::read_to_string(desk.path("report-bots-rooms.csv")).unwrap_or_default();
            assert!(!ran.err.contains("left out"), "{}", ran.err);
            ran.out + &sheet
        };
        let clean = read(&format!("clean.{extension}"), text.as_bytes());
        assert!(clean.len() > 100, "{command}: {clean}");
        for (nth, bytes) in savings(text).iter().enumerate() {
            let name = format!("mes données/地下 1.{}", extension.to_uppercase());
            assert!(read(&name, bytes) == clean, "{command}, saving {nth}");
        }
    }
}

#[test]
fn kinds_and_the_names_of_values_are_read_in_any_letter_case() {
    let desk = Desk::new();
    let files = files_in("rules").into_iter().map(|(place, text)| (format!("rules/{place}"), text));
    for (place, text) in files {
        let pairs = [
            ("Subway", "subway"),
            ("OneWay", "ONEWAY"),
            ("true", "True"),
            ("marker: \"treasure", "marker: \"Treasure"),
            ("kind: \"lock", "kind: \"LOCK"),
        ];
        let changed = pairs.iter().fold(text, |text, (clean, untidy)| text.replace(clean, untidy));
        desk.write(&format!("mine/{}", place.to_uppercase()), changed);
    }
    let clean = desk.run("generate --seed 1 --recipe metro").exits(0).out;
    assert!(desk.run("generate --seed 1 --recipe METRO --content mine").exits(0).out == clean);

    let kind = |name: &str| format!("\"kind\": \"{name}\"");
    let untidy = ["Lock", "ROOM", "Key"]
        .iter()
        .fold(clean.clone(), |text, name| text.replace(&kind(&name.to_lowercase()), &kind(name)));
    desk.write("a.json", &untidy);
    assert!(untidy != clean && desk.run("generate --level a.json").exits(0).out == clean);
}

#[test]
fn a_name_may_be_in_any_script_and_its_accents_apart_from_their_letters() {
    let desk = Desk::new();
    let start = r#"(rooms: {"вход": (kind: "start"), "द्वार": (kind: "ΑΊΘΟΥΣΑ"), "出口": (kind: "goal")},
        passages: [(path: "вход > द्वार > 出口")])"#;
    desk.write("mine/rules/kinds.ron", r#"(kinds: {"αίθουσα": ()})"#);
    desk.write("mine/rules/recipes/Cafe\u{301}.ron", format!("(start: {start}, steps: [])"));
    let level = desk.run("generate --seed 1 --content mine --recipe café").exits(0).json();
    assert_eq!(level["rooms"][1]["kind"], "αίθουσα");
}

#[test]
fn a_mistake_after_something_untidy_is_still_shown_where_it_is() {
    let desk = Desk::new();
    let rooms = "(rooms: {\"lokc\": (kind: \"start\"),\n\u{a0}\"g\": (kind: \"lokc\")}, passages: [(path: \"lokc > g\", via: subway)])";
    desk.write("a.ron", format!("(steps: [], start: {rooms})"));
    desk.run("generate --recipe a.ron").exits(2).says("did you mean `lock`?").says("a.ron:2:");
}

#[test]
fn a_misspelt_field_is_never_ignored() {
    for (name, text, command, [right, wrong]) in [
        ("a.dot", GRAPH, "check a.dot", ["label", "lable"]),
        ("a.json", NODES, "check a.json", ["nodes", "nodse"]),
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
        let desk = Desk::new();
        desk.write(name, text.replace(right, wrong));
        desk.run(command).exits(2).says(&format!("`{wrong}`")).says(&format!("`{right}`?"));
    }
}

#[test]
fn three_misspellings_in_one_file_are_all_shown() {
    let desk = Desk::new();
    let start = "(roms: {\"s\": (kind: \"start\"),\n\"g\": (knid: \"goal\")},\npassages: [(path: \"s > g\", via: Subwya)])";
    desk.write("a.ron", format!("(steps: [], start: {start})"));
    let ran =
        desk.run("generate --recipe a.ron").exits(2).says("`rooms`?").says("a.ron:2:").says("`Subway`?");
    assert_eq!(ran.err.matches("error: ").count(), 3, "{}", ran.err);

    desk.write("a.ron", "(blocks: [(id: \"a\", wight: 1, clses: [], weight: 2)])");
    let ran = desk.run("world a.ron").exits(2).says("a.ron:1:31");
    assert!(!ran.err.contains("weight: 1"), "{}", ran.err);
}
