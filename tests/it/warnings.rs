//! Tests that the program warns of anything in a designer's files that it ignores or has to guess at.

use serde_json::Value;

use crate::TestDir;

const THRONE_KIND: &str = r##"(kinds: {"throne": (colour: "#ffffff")})"##;

fn throne_room(name: &str, last_row: &str) -> String {
    format!(r#"(templates: [(name: "{name}", kinds: ["throne"], plan: [".....", "..*..", "{last_row}"])])"#)
}

/// A recipe for a ring of four rooms, one of which is a throne room.
const RING_RECIPE: &str = r#"(start: (rooms: {"s": (kind: "start"), "g": (kind: "goal"), "t": (kind: "throne"), "r": ()},
    passages: [(path: "s > t > g"), (path: "s > r > g")]), steps: [])"#;

fn dir_with_a_one_door_throne() -> TestDir {
    let dir = TestDir::new();
    dir.write("mine/rules/kinds.ron", THRONE_KIND);
    dir.write("mine/assets/rooms/throne.ron", throne_room("seat", "..+.."));
    dir
}

#[test]
fn a_kind_whose_template_never_fits_is_named_with_the_doors_that_it_needs() {
    let dir = dir_with_a_one_door_throne();
    dir.write("ring.ron", RING_RECIPE);
    let warning =
        "`throne` do not get the template `seat`: it has 1 door site, and a room with 2 passages needs 2";
    dir.run("check ring.ron --content mine --count 20").assert_status(0).assert_prints(warning);
    dir.run("generate --recipe ring.ron --content mine --seed 1").assert_status(0).assert_prints(warning);

    dir.write("mine/assets/rooms/throne.ron", throne_room("seat", ".+.+."));
    assert!(!dir.run("check ring.ron --content mine --count 20").assert_status(0).stdout.contains("warning"));
}

#[test]
fn a_goal_of_another_kind_gets_that_kinds_template_and_keeps_it_through_dot() {
    let dir = dir_with_a_one_door_throne();
    dir.write("a.dot", r#"graph { a [label=s]; z [label="t, kind:throne"]; a -- z }"#);
    dir.run("generate --graph a.dot --content mine --seed 1 -o b.dot").assert_status(0);
    for graph in ["a.dot", "b.dot"] {
        let output = dir.run(&format!("generate --graph {graph} --content mine --seed 1")).assert_status(0);
        assert_eq!(
            (&output.json()["rooms"][1]["template"], output.stderr.as_str()),
            (&Value::from("seat"), "")
        );
    }
    dir.run("generate --graph a.dot --seed 1")
        .assert_status(0)
        .assert_prints("the kind `throne` has no template");
}

#[test]
fn stairs_on_one_storey_name_the_flag_that_builds_them() {
    let dir = TestDir::new();
    dir.write("a.dot", "graph { a [label=s]; z [label=t]; a -- b [label=stairs]; b -- z }");
    dir.run("generate --graph a.dot --seed 1")
        .assert_status(0)
        .assert_prints("from a to b")
        .assert_prints("`--storeys`");
    assert_eq!(dir.run("generate --graph a.dot --seed 1 --storeys 2").assert_status(0).stderr, "");
}

#[test]
fn files_that_are_not_read_and_entries_that_are_repeated_are_named() {
    let dir = dir_with_a_one_door_throne();
    dir.write(
        "mine/ring.ron",
        RING_RECIPE.replace("steps: []", r#"steps: [(name: "a", rules: {"lengthen": 1, "lengthen": 2})]"#),
    );
    dir.write("mine/rooms/stray.ron", "");
    dir.write("mine/assets/rooms/notepad.ron.txt", "");
    dir.write("mine/assets/rooms/more.ron", throne_room("seat", ".+.+."));
    dir.write("mine/rules/kinds.ron", "(kinds: {\"throne\": (),\n\"Throne\": ()})");
    for command in ["generate --seed 1 --recipe", "stats --count 2 --recipe", "check --count 2"] {
        let output = dir.run(&format!("{command} mine/ring.ron --content mine")).assert_status(0);
        let output = output
            .assert_prints("stray.ron: this file is not read")
            .assert_prints("notepad.ron.txt: this file is not read")
            .assert_prints("kinds.ron:2: `throne` is listed twice in `kinds`")
            .assert_prints("`lengthen` is listed twice in `rules`")
            .assert_prints("more.ron: `seat` is not read from here");
        assert_eq!(
            format!("{}{}", output.stdout, output.stderr).matches("is not read as content").count(),
            2
        );
    }
}

#[test]
fn a_designers_template_wins_whatever_its_file_is_called_and_in_a_packed_build_too() {
    let redefined = r#"(templates: [(name: "cell", kinds: ["room"], classes: ["small"], weight: 50,
        plan: ["+++++++", "+.....+", "+++++++"])])"#;
    for name in ["My rooms.ron", "a.ron", "z.ron"] {
        let dir = TestDir::new();
        dir.run("init content").assert_status(0);
        dir.write(
            "content/assets/rooms/halls.ron",
            [dir.read("content/assets/rooms/halls.ron"), b"// Edited".into()].concat(),
        );
        dir.write(&format!("content/assets/rooms/{name}"), redefined);
        dir.run("playtest new study.ron").assert_status(0);
        dir.run("playtest pack study.ron -o build --executable study.ron")
            .assert_status(0)
            .assert_prints("`cell` is not read from here");

        let level = dir.run("generate --seed 1 --content content").assert_status(0).json();
        let cell = level["rooms"].as_array().unwrap().iter().find(|room| room["template"] == "cell").unwrap();
        assert_eq!(cell["cells"].as_array().unwrap().len(), 21, "{name}");
        assert_eq!(dir.run("generate --seed 1 --content build/content").json(), level, "{name}");
    }
}

#[test]
fn a_level_whose_numbers_were_saved_as_floats_is_the_same_level() {
    fn as_floats(value: &Value) -> Value {
        match value {
            Value::Number(number) => number.as_f64().into(),
            Value::Array(items) => items.iter().map(as_floats).collect(),
            Value::Object(fields) => {
                fields.iter().map(|(name, value)| (name.clone(), as_floats(value))).collect()
            }
            other => other.clone(),
        }
    }
    let dir = TestDir::new();
    let level = dir.run("generate --seed 1 --storeys 2").assert_status(0).json();
    let saved = as_floats(&level).to_string();
    assert!(saved.contains("\"format\":1.0"));
    dir.write("saved.json", &saved);
    assert_eq!(dir.run("generate --level saved.json").assert_status(0).json(), level);
    dir.write("saved.json", saved.replace("\"start\":0.0", "\"start\":0.5"));
    dir.run("check saved.json").assert_status(2).assert_prints("0.5");
}

#[test]
fn a_seed_that_gives_no_level_is_named_and_the_rest_of_the_batch_is_written() {
    // This recipe gives a sound level in one attempt of a hundred, so some seeds use up all of their
    // attempts.
    let recipe = r#"(start: (rooms: {"s": (kind: "start"), "g": (kind: "goal")}, passages: [(path: "s > g")]),
        steps: [(name: "a", rules: {"trap": 1})], rules: [(name: "trap", find: (rooms: {"s": (kind: "start")}),
        into: [(weight: 99, rooms: {"x": ()}, passages: [(path: "s > x", one_way: true)]), (weight: 1)])])"#;
    let dir = TestDir::new();
    dir.write("rare.ron", recipe);
    let output = dir.run("generate --recipe rare.ron --seed 1 --count 20 -o all.jsonl").assert_status(1);
    let failed = output.stderr.matches("made no level for seed").count();
    output.assert_prints(&format!("{failed} of 20 seeds gave no level"));
    assert!((1..20).contains(&failed));
    assert_eq!(String::from_utf8(dir.read("all.jsonl")).unwrap().lines().count(), 20 - failed);
}
