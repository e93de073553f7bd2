//! Valid input with a few random changes is used or refused: no panic, no hang, and no more than a gigabyte.
//! `PROPTEST_CASES` asks for a longer search.

use std::cell::RefCell;

use proptest::{
    prelude::*,
    sample::{Index, select},
    test_runner::{Config, RngSeed, TestRunner},
};

use crate::{Desk, files_in};

const NUMBERS: [&str; 14] = [
    "0",
    "1",
    "2",
    "7",
    "-1",
    "0.0001",
    "99",
    "255",
    "5000",
    "999999",
    "2147483647",
    "4294967295",
    "1e38",
    "NaN",
];
const JUNK: [&str; 12] = ["(", ")", "[", "]", "{", "}", "\"", ",", "/*", "->", "\\", "é\u{0}"];

#[derive(Clone, Debug)]
enum Change {
    Number(&'static str),
    /// For another of the text's words.
    Word(Index),
    /// For another of the text's letters or signs.
    Letter(Index),
    Insert(&'static str),
    /// Has a line this many times.
    Line(usize),
    Cut,
}

fn any_changes() -> impl Strategy<Value = Vec<(Index, Change)>> {
    let change = prop_oneof![
        6 => select(&NUMBERS[..]).prop_map(Change::Number),
        4 => any::<Index>().prop_map(Change::Word),
        3 => any::<Index>().prop_map(Change::Letter),
        4 => select(&[0, 0, 2, 300][..]).prop_map(Change::Line),
        1 => select(&JUNK[..]).prop_map(Change::Insert),
        1 => Just(Change::Cut),
    ];
    prop::collection::vec((any::<Index>(), change), 1..3)
}

fn changed(text: &str, (at, change): &(Index, Change)) -> String {
    let runs =
        |of: fn(char) -> bool| text.split(move |letter| !of(letter)).filter(|run| !run.is_empty()).collect();
    let letters = || text.matches(|letter: char| !letter.is_whitespace()).collect();
    let pieces: Vec<&str> = match change {
        Change::Number(_) => runs(|letter| letter.is_ascii_digit()),
        Change::Word(_) => runs(char::is_alphabetic),
        Change::Line(_) => text.split_inclusive('\n').collect(),
        Change::Letter(_) | Change::Insert(_) | Change::Cut => letters(),
    };
    if pieces.is_empty() {
        return text.to_owned();
    }
    let piece = *at.get(&pieces);
    let (before, rest) = text.split_at(piece.as_ptr().addr() - text.as_ptr().addr());
    let after = &rest[piece.len()..];
    match change {
        Change::Number(number) => [before, number, after].concat(),
        Change::Word(other) | Change::Letter(other) => {
            [before, pieces[other.index(pieces.len())], after].concat()
        }
        Change::Insert(junk) => [before, junk, rest].concat(),
        Change::Line(times) => [before, &piece.repeat(*times), after].concat(),
        Change::Cut => before.to_owned(),
    }
}

/// A valid file, and the arguments that read it.
#[derive(Clone)]
struct Subject {
    name: String,
    text: String,
    arguments: String,
}

impl Subject {
    fn new(name: &str, text: &str, arguments: &str) -> Self {
        let lines = text.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("//"));
        Self { name: name.to_owned(), text: lines.collect(), arguments: arguments.to_owned() }
    }
}

fn survives(cases: u32, subjects: &[Subject]) {
    let usual = Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 4,
        ..Config::default()
    };
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { usual.cases } else { cases };
    let statuses = RefCell::new(Vec::new());
    let outcome = TestRunner::new(Config { cases, ..usual }).run(
        &(0..subjects.len(), any_changes()),
        |(nth, changes)| {
            let (desk, Subject { name, text, arguments }) = (Desk::new(), &subjects[nth]);
            let text = changes.iter().fold(text.clone(), |text, change| changed(&text, change));
            desk.write(name, &text);
            let ran = desk.shell(&format!("ulimit -d 1048576; RAYON_NUM_THREADS=2 exec $0 {arguments}"));
            let is_explained = ran.status == Some(0) || !(ran.out.is_empty() && ran.err.is_empty());
            let is_orderly = matches!(ran.status, Some(0..=2)) && !ran.err.contains("panicked");
            prop_assert!(
                is_orderly && is_explained,
                "{arguments}: {:?} {}\n{name}:\n{text}",
                ran.status,
                ran.err
            );
            statuses.borrow_mut().push(ran.status);
            Ok(())
        },
    );
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    // Changes that never got past the parser would show little.
    assert!([0, 2].iter().all(|&status| statuses.borrow().contains(&Some(status))), "{statuses:?}");
}

/// The built-in files of a folder, each as an override.
fn content(folder: &str, arguments: impl Fn(&str) -> String) -> Vec<Subject> {
    let subject = |(place, text): &(String, String)| {
        Subject::new(
            &format!("mine/{folder}/{place}"),
            text,
            &(arguments(place) + " --seed 1 --content mine"),
        )
    };
    files_in(folder).iter().map(subject).collect()
}

fn levels(commands: &[&str]) -> Vec<Subject> {
    let desk = Desk::new();
    let level = |flags: &&str| desk.run(&format!("generate --seed 3 --rooms 14 {flags}")).exits(0).out;
    let texts = ["--storeys 2 --recipe branching", "--recipe tutorial"].each_ref().map(level);
    commands
        .iter()
        .flat_map(|command| texts.iter().map(|text| Subject::new("a.json", text, command)))
        .collect()
}

#[test]
fn recipes_and_rules() {
    let arguments = |place: &str| match place.trim_end_matches(".ron").split_once('/') {
        Some(("recipes", name)) => format!("generate --recipe {name}"),
        Some(("pacing", name)) => format!("generate --pacing {name}"),
        _ => "stats --count 4".to_owned(),
    };
    survives(300, &content("rules", arguments));
}

#[test]
fn templates_and_other_assets() {
    let arguments = |place: &str| match place {
        "maps.ron" => "generate --map digger".to_owned(),
        _ if place.starts_with("rooms") => "stats --count 4 --storeys 2".to_owned(),
        _ => "generate --recipe tutorial --pacing waves -o a.glb".to_owned(),
    };
    survives(200, &content("assets", arguments));
}

#[test]
fn graphs() {
    let desk = Desk::new();
    desk.run("generate --seed 1 --recipe keep -o a.dot").exits(0);
    let dot = String::from_utf8(desk.read("a.dot")).unwrap();
    let node =
        |id: usize| serde_json::json!({"id": id, "type": id, "neighbors": [(id + 1) % 7, (id + 3) % 7]});
    let nodes =
        format!("{{\"nodes\": [\n{}]}}", Vec::from_iter((0..7).map(|id| node(id).to_string())).join(",\n"));
    let read = |(name, text): (&str, &str)| {
        ["check", "generate --seed 1 --graph"]
            .map(|command| Subject::new(name, text, &format!("{command} {name}")))
    };
    survives(300, [("a.dot", &*dot), ("a.json", &nodes)].map(read).as_flattened());
}

#[test]
fn level_files() {
    survives(
        120,
        &levels(&["check a.json", "generate --level a.json -o a.svg", "generate --level a.json -o a.glb"]),
    );
}

#[test]
fn share_codes() {
    let code = "UC1-AQRrZWVwAjQyAAECAAABBXdhdmVzAQEBAwEBMwVwb3JjaAEBNAMCAQE1AgECAwQFBg";
    survives(300, &[Subject::new("code", code, "generate --code=\"$(head -c 9000 code)\"")]);
}

#[test]
fn worlds_studies_and_results() {
    survives(
        200,
        &[
            Subject::new(
                "a.ron",
                include_str!("../samples/world-1.ron"),
                "world a.ron --region=-20,-20,20,20 --epoch 9",
            ),
            Subject::new(
                "a.ron",
                include_str!("../samples/study-1.ron"),
                "playtest pack a.ron -o b --executable a.ron",
            ),
            Subject::new("a.jsonl", include_str!("../samples/results-1.jsonl"), "playtest report a.jsonl"),
        ],
    );
}

#[cfg(feature = "game")]
#[test]
fn what_the_game_plays() {
    let mut subjects = content("assets", |_| "autoplay --recipe tutorial".to_owned());
    subjects.retain(|subject| {
        ["game", "enemies", "items", "run"].iter().any(|name| subject.name.ends_with(&format!("/{name}.ron")))
    });
    subjects.extend(levels(&["autoplay --peaceful --level a.json"]));
    survives(30, &subjects);
}
