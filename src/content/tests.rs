//! Tests of loading a content folder, and of the errors that it reports.

use std::fs;

use super::*;
use crate::{
    Blueprint, Request, generate,
    testing::{content, generate_level, recipe_text},
};

/// Makes a temporary folder that holds these files, each given as its path and its text.
fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (place, text) in files {
        crate::base::atomic_file::AtomicFile::save(&folder.path().join(place), text.as_bytes()).unwrap();
    }
    folder
}

/// The error text from loading a content folder that holds these files.
fn load_errors(files: &[(&str, &str)]) -> String {
    Content::from_folder(folder_with(files).path()).unwrap_err().to_string()
}

#[test]
fn a_mistake_in_a_rule_is_shown_with_its_line_and_a_hint() {
    let rule = |body: &str| recipe_text(&format!("steps: [], rules: [(name: \"r\",\n{body}\n)]"));
    let find = "find: (rooms: {\"a\": (), \"b\": ()}, passages: [(path: \"a > b\")])";
    let many: String = (0..17).map(|n| format!("\"{n}\": (),")).collect();
    for (body, message, hint) in [
        ("fnid: ()".to_owned(), "unknown field `fnid`", "did you mean `find`?"),
        (
            "find: (rooms: {\"a\": (kind: \"room | lokc\")}), into: [()]".to_owned(),
            "unknown kind `lokc`",
            "did you mean `lock`?",
        ),
        (
            format!("{find}, into: [(passages: [(path: \"a > c\")])]"),
            "no room called `c`",
            "listed under `rooms`",
        ),
        (format!("{find}, into: [(passages: [(path: \"a > a\")])]"), "from a room to itself", "another room"),
        (
            format!("{find}, into: [(passages: [(path: \"a > b\", via: Subwya)])]"),
            "unknown value",
            "did you mean `Subway`?",
        ),
        (
            format!("{find}, into: [(passages: [(path: \"a > b\", like: \"b > a\")])]"),
            "not a passage of the condition",
            "`find`",
        ),
        (
            format!("{find}, into: [(delete: [\"a\"], passages: [(path: \"a > b\")])]"),
            "the rule deletes",
            "`delete`",
        ),
        (format!("{find}, into: [(weight: 0.5)]"), "cannot have a fraction", "whole number"),
        (format!("{find} into: []"), "Expected comma", "a comma or a closing bracket"),
        (format!("find: (rooms: {{{many}}}), into: [()]"), "limit of 16", "split the rule"),
    ] {
        let error = content()
            .parse_recipe(&SourceFile::decode("my.ron", rule(&body).as_bytes()))
            .unwrap_err()
            .to_string();
        assert!([message, "my.ron:3:", hint].iter().all(|part| error.contains(part)), "{error}");
    }
}

#[test]
fn a_mistake_in_a_template_is_shown_at_its_tile() {
    for (rows, place, message) in [
        (["+.#.", "..#."], ":2:5", "cut off"),
        (["+..", ".?."], ":3:3", "`?` means nothing"),
        (["+=.", "..."], ":2:3", "does not lead out"),
        (["+>.", "..."], ":2:3", "lead nowhere"),
    ] {
        let text = format!(
            "(templates: [(name: \"t\", kinds: [\"room\"], plan: [\n\"{}\",\n\"{}\"])])",
            rows[0], rows[1]
        );
        let error = load_errors(&[("assets/rooms/mine.ron", &text)]);
        assert!(error.contains(&format!("mine.ron{place}")) && error.contains(message), "{error}");
    }
}

#[test]
fn one_folder_reports_all_of_its_mistakes_and_no_false_ones() {
    let error = load_errors(&[
        ("rules/patterns/growth.ron", "(rules: ["),
        ("rules/recipes/newer.ron", "(format: 2, novelty: true)"),
        (
            "assets/game.ron",
            "(walk_speed: 6, sprint_speed: 19, acceleration: 60, jump_height: 1, gravity: 9)",
        ),
    ]);
    assert_eq!(error.matches("error: ").count(), 3, "{error}");
    assert!(error.contains("format 2") && error.contains("clear a collapsed bridge"), "{error}");
    assert!(load_errors(&[("rules/default.ron", "()")]).contains("no content is read from this place"));
}

#[test]
fn a_designer_adds_a_kind_a_rule_and_a_template_without_code() {
    let recipe = recipe_text(r#"steps: [(name: "a", rules: {"slide": 1})]"#);
    let folder = folder_with(&[
        ("rules/kinds.ron", r#"(kinds: {"Chute": (exits: OneWay)})"#),
        (
            "rules/patterns/mine.RON",
            r#"(rules: [(name: "slide", find: (rooms: {"a": (), "b": ()}, passages: [(path: "a > b")]),
                into: [(rooms: {"c": (kind: "chute")}, passages: [(path: "a > c > b")])])])"#,
        ),
        ("rules/recipes/Mine.ron", &recipe),
        (
            "assets/rooms/mine.ron",
            r#"(templates: [(name: "slide", kinds: ["chute"], plan: ["./.", "+.+"])])"#,
        ),
    ]);
    let content = Content::from_folder(folder.path()).unwrap();
    let level =
        generate(&content, &Blueprint::recipe(&content, "mine").unwrap(), &Request::new(1)).unwrap().level;
    let chute = &level.rooms[2];
    let exit = level.passages.iter().find(|passage| passage.to == level.goal).unwrap();
    assert_eq!((chute.kind.as_str(), chute.template.as_str()), ("chute", "slide"));
    assert!(exit.back.is_none() && chute.floor.contains(&exit.drop[0]));
}

#[test]
fn a_copy_of_the_built_in_files_gives_the_same_levels() {
    let folder = tempfile::tempdir().unwrap();
    for (place, bytes) in files::built_in_files() {
        let path = folder.path().join(place);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, format!("\u{feff}{}", String::from_utf8_lossy(bytes).replace('\n', " \r\n")))
            .unwrap();
    }
    let copy = Content::from_folder(folder.path()).unwrap();
    let copied = Blueprint::recipe(&copy, "default").unwrap();
    let built_in = Blueprint::recipe(content(), "default").unwrap();
    assert_eq!(
        generate(&copy, &copied, &Request::new(3)).unwrap().level,
        generate_level(&built_in, &Request::new(3)).level
    );
}

#[test]
fn a_recipe_may_name_node_list_files() {
    let node = |id, kind, next: &[i32]| serde_json::json!({"id": id, "type": kind, "neighbors": next});
    let list = |nodes: &[serde_json::Value]| serde_json::json!({"nodes": nodes}).to_string();
    let folder = folder_with(&[
        ("line.json", &list(&[node(0, 0, &[1]), node(1, 1, &[])])),
        (
            "locked.json",
            &list(&[
                node(0, 0, &[1]),
                node(1, 3, &[2, 3]),
                node(2, 1, &[]),
                node(3, 4, &[4]),
                node(4, 6, &[0]),
            ]),
        ),
        (
            "mine.ron",
            r#"(start: (file: "line.json"), steps: [(name: "a", rules: {"r": 1})],
                rules: [(name: "r", find: (file: "line.json"), into: [(file: "locked.json")])])"#,
        ),
    ]);
    let mission = generate_level(
        &Blueprint::recipe(content(), folder.path().join("mine.ron")).unwrap(),
        &Request::new(1),
    )
    .level
    .mission();
    let kinds: Vec<&str> = mission.rooms.iter().map(|room| room.kind.as_str()).collect();
    assert_eq!(kinds, ["start", "lock", "goal", "key", "drop"]);
    assert!(mission.goal_needs_key() && mission.passages.iter().any(|passage| passage.gates.is_one_way()));
}

#[test]
fn a_file_that_a_recipe_names_is_part_of_the_content() {
    let fingerprint = |padding: &str| {
        let nodes = format!(
            r#"{{"nodes": [{{"id": 0, "type": 0, "neighbors": [{padding}1]}}, {{"id": {padding}1, "type": 1, "neighbors": []}}]}}"#
        );
        let files = [
            ("rules/recipes/own.ron", r#"(start: (file: "a.json"), steps: [])"#),
            ("rules/recipes/a.json", &nodes),
        ];
        crate::testing::content_with(&files).unwrap().fingerprint
    };
    assert!(fingerprint("") == fingerprint("") && fingerprint("") != fingerprint("2"));
}
