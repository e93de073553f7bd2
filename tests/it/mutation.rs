//! Mutation fuzzing: valid input files with a few random changes must be either used or refused, with no
//! panic, no hang, and at most a gigabyte of memory. Set `PROPTEST_CASES` for a longer search.

use std::cell::RefCell;

use proptest::{
    prelude::*,
    sample::{Index, select},
    test_runner::{Config, RngSeed, TestRunner},
};

use crate::{TestDir, read_files_in};

const EDGE_CASE_NUMBERS: [&str; 14] = [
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
const JUNK_TOKENS: [&str; 12] = ["(", ")", "[", "]", "{", "}", "\"", ",", "/*", "->", "\\", "é\u{0}"];

/// One random change to the text of an input file.
#[derive(Clone, Debug)]
enum TextMutation {
    ReplaceNumber(&'static str),
    /// Replaces a word with another word from the same text.
    ReplaceWord(Index),
    /// Replaces a character with another from the same text. White space is left alone.
    ReplaceCharacter(Index),
    Insert(&'static str),
    /// Replaces a line with this many copies of it, so 0 deletes it.
    RepeatLine(usize),
    Truncate,
}

/// A proptest strategy for one or two mutations, each with the position to apply it at.
fn any_mutations() -> impl Strategy<Value = Vec<(Index, TextMutation)>> {
    let change = prop_oneof![
        6 => select(&EDGE_CASE_NUMBERS[..]).prop_map(TextMutation::ReplaceNumber),
        4 => any::<Index>().prop_map(TextMutation::ReplaceWord),
        3 => any::<Index>().prop_map(TextMutation::ReplaceCharacter),
        4 => select(&[0, 0, 2, 300][..]).prop_map(TextMutation::RepeatLine),
        1 => select(&JUNK_TOKENS[..]).prop_map(TextMutation::Insert),
        1 => Just(TextMutation::Truncate),
    ];
    prop::collection::vec((any::<Index>(), change), 1..3)
}

fn apply_mutation(text: &str, (at, change): &(Index, TextMutation)) -> String {
    let runs =
        |of: fn(char) -> bool| text.split(move |letter| !of(letter)).filter(|run| !run.is_empty()).collect();
    let letters = || text.matches(|letter: char| !letter.is_whitespace()).collect();
    let pieces: Vec<&str> = match change {
        TextMutation::ReplaceNumber(_) => runs(|letter| letter.is_ascii_digit()),
        TextMutation::ReplaceWord(_) => runs(char::is_alphabetic),
        TextMutation::RepeatLine(_) => text.split_inclusive('\n').collect(),
        TextMutation::ReplaceCharacter(_) | TextMutation::Insert(_) | TextMutation::Truncate => letters(),
    };
    if pieces.is_empty() {
        return text.to_owned();
    }

    let piece = *at.get(&pieces);
    let (before, rest) = text.split_at(piece.as_ptr().addr() - text.as_ptr().addr());
    let after = &rest[piece.len()..];
    match change {
        TextMutation::ReplaceNumber(number) => [before, number, after].concat(),
        TextMutation::ReplaceWord(other) | TextMutation::ReplaceCharacter(other) => {
            [before, pieces[other.index(pieces.len())], after].concat()
        }
        TextMutation::Insert(junk) => [before, junk, rest].concat(),
        TextMutation::RepeatLine(times) => [before, &piece.repeat(*times), after].concat(),
        TextMutation::Truncate => before.to_owned(),
    }
}

/// A valid input file to mutate, and the command-line arguments that make the program read it.
#[derive(Clone)]
struct FuzzTarget {
    name: String,
    text: String,
    arguments: String,
}

impl FuzzTarget {
    /// Makes a target from a file's text with its comment lines removed, since mutating those would test
    /// nothing.
    fn new(name: &str, text: &str, arguments: &str) -> Self {
        let lines = text.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("//"));
        Self { name: name.to_owned(), text: lines.collect(), arguments: arguments.to_owned() }
    }
}

/// Runs the program on `cases` mutated files, and asserts that each time it exits normally and explains any
/// failure.
fn assert_survives_mutations(cases: u32, targets: &[FuzzTarget]) {
    let config = Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 4,
        ..Config::default()
    };
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { config.cases } else { cases };

    let statuses = RefCell::new(Vec::new());
    let outcome = TestRunner::new(Config { cases, ..config }).run(
        &(0..targets.len(), any_mutations()),
        |(nth, changes)| {
            let dir = TestDir::new();
            let FuzzTarget { name, text, arguments } = &targets[nth];
            let text = changes.iter().fold(text.clone(), |text, change| apply_mutation(&text, change));
            dir.write(name, &text);
            let output =
                dir.run_shell(&format!("ulimit -d 1048576; RAYON_NUM_THREADS=2 exec $0 {arguments}"));
            let is_explained =
                output.status == Some(0) || !(output.stdout.is_empty() && output.stderr.is_empty());
            let is_orderly = matches!(output.status, Some(0..=2)) && !output.stderr.contains("panicked");
            prop_assert!(
                is_orderly && is_explained,
                "{arguments}: {:?} {}\n{name}:\n{text}",
                output.status,
                output.stderr
            );
            statuses.borrow_mut().push(output.status);
            Ok(())
        },
    );
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    // Some mutated files must be accepted and some refused. If none got past the parser, the test would show
    // little.
    assert!([0, 2].iter().all(|&status| statuses.borrow().contains(&Some(status))), "{statuses:?}");
}

/// Makes a target of each built-in content file in `folder`, to be loaded as an override with `--content`.
fn content_targets(folder: &str, arguments: impl Fn(&str) -> String) -> Vec<FuzzTarget> {
    let target = |(path, text): &(String, String)| {
        FuzzTarget::new(
            &format!("mine/{folder}/{path}"),
            text,
            &(arguments(path) + " --seed 1 --content mine"),
        )
    };
    read_files_in(folder).iter().map(target).collect()
}

/// Makes a target of each of two generated level files for each of `commands`.
fn level_targets(commands: &[&str]) -> Vec<FuzzTarget> {
    let dir = TestDir::new();
    let level =
        |flags: &&str| dir.run(&format!("generate --seed 3 --rooms 14 {flags}")).assert_status(0).stdout;
    let texts = ["--storeys 2 --recipe branching", "--recipe tutorial"].each_ref().map(level);
    commands
        .iter()
        .flat_map(|command| texts.iter().map(|text| FuzzTarget::new("a.json", text, command)))
        .collect()
}

#[test]
fn mutated_recipes_and_rules_are_used_or_refused() {
    let arguments = |path: &str| match path.trim_end_matches(".ron").split_once('/') {
        Some(("recipes", name)) => format!("generate --recipe {name}"),
        Some(("pacing", name)) => format!("generate --pacing {name}"),
        _ => "stats --count 4".to_owned(),
    };
    assert_survives_mutations(300, &content_targets("rules", arguments));
}

#[test]
fn mutated_templates_and_other_assets_are_used_or_refused() {
    let arguments = |path: &str| match path {
        "maps.ron" => "generate --map digger".to_owned(),
        _ if path.starts_with("rooms") => "stats --count 4 --storeys 2".to_owned(),
        _ => "generate --recipe tutorial --pacing waves -o a.glb".to_owned(),
    };
    assert_survives_mutations(200, &content_targets("assets", arguments));
}

#[test]
fn mutated_graphs_are_used_or_refused() {
    let dir = TestDir::new();
    dir.run("generate --seed 1 --recipe keep -o a.dot").assert_status(0);
    let dot = String::from_utf8(dir.read("a.dot")).unwrap();
    let node =
        |id: usize| serde_json::json!({"id": id, "type": id, "neighbors": [(id + 1) % 7, (id + 3) % 7]});
    let nodes =
        format!("{{\"nodes\": [\n{}]}}", Vec::from_iter((0..7).map(|id| node(id).to_string())).join(",\n"));
    let read = |(name, text): (&str, &str)| {
        ["check", "generate --seed 1 --graph"]
            .map(|command| FuzzTarget::new(name, text, &format!("{command} {name}")))
    };
    assert_survives_mutations(300, [("a.dot", &*dot), ("a.json", &nodes)].map(read).as_flattened());
}

#[test]
fn mutated_level_files_are_used_or_refused() {
    assert_survives_mutations(
        120,
        &level_targets(&[
            "check a.json",
            "generate --level a.json -o a.svg",
            "generate --level a.json -o a.glb",
        ]),
    );
}

#[test]
fn mutated_share_codes_are_used_or_refused() {
    let code = "UC1-AQRrZWVwAjQyAAECAAABBXdhdmVzAQEBAwEBMwVwb3JjaAEBNAMCAQE1AgECAwQFBg";
    assert_survives_mutations(
        300,
        &[FuzzTarget::new("code", code, "generate --code=\"$(head -c 9000 code)\"")],
    );
}

#[test]
fn mutated_worlds_studies_and_results_are_used_or_refused() {
    assert_survives_mutations(
        200,
        &[
            FuzzTarget::new(
                "a.ron",
                include_str!("../samples/world-1.ron"),
                "world a.ron --region=-20,-20,20,20 --epoch 9",
            ),
            FuzzTarget::new(
                "a.ron",
                include_str!("../samples/study-1.ron"),
                "playtest pack a.ron -o b --executable a.ron",
            ),
            FuzzTarget::new("a.jsonl", include_str!("../samples/results-1.jsonl"), "playtest report a.jsonl"),
        ],
    );
}

#[cfg(feature = "game")]
#[test]
fn mutated_gameplay_files_are_played_or_refused() {
    let mut targets = content_targets("assets", |_| "autoplay --recipe tutorial".to_owned());
    targets.retain(|target| {
        ["game", "enemies", "items", "run"].iter().any(|name| target.name.ends_with(&format!("/{name}.ron")))
    });
    targets.extend(level_targets(&["autoplay --peaceful --level a.json"]));
    assert_survives_mutations(30, &targets);
}
