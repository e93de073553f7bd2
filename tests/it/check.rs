//! Tests of `undercroft check`.

use crate::TestDir;

/// The `start` field of a recipe: a start room that leads straight to the goal.
const START_GRAPH: &str =
    r#"start: (rooms: {"s": (kind: "start"), "g": (kind: "goal")}, passages: [(path: "s > g")])"#;

#[test]
fn only_a_sound_graph_exits_0() {
    let dir = TestDir::new();
    for (edges, verdict, status) in [
        ("a -- z", "sound", 0),
        ("a -- z [label=K]; a -> pit; attic -> a", "unwinnable", 1),
        ("a -- z; a -> pit; attic -> a", "softlock", 1),
        ("a -- z; attic -> a", "unreachable room", 1),
        ("a -> z [label=s]", "unwinnable", 1),
    ] {
        dir.write("g.dot", format!("digraph {{ a [label=s]; z [label=t]; {edges} }}"));
        assert_eq!(dir.run("check g.dot --json").assert_status(status).json()["verdict"], verdict);
    }
    dir.run("check missing.dot").assert_status(2).assert_prints("cannot read");
}

#[test]
fn levels_and_node_lists_are_told_apart_by_their_fields() {
    let dir = TestDir::new();
    dir.write(
        "g.json",
        r#"{"nodes": [{"id": 5, "type": 0, "neighbors": [8]}, {"id": 8, "type": 1, "neighbors": [5]}]}"#,
    );
    let report = dir.run("check g.json --json").assert_status(0).json();
    assert_eq!((&report["route"], &report["passages"]), (&serde_json::json!(["5", "8"]), &2.into()));
    for (file, count) in [("l.json", 1), ("l.ron", 1), ("l.jsonl", 3)] {
        dir.run(&format!("generate --seed 1 --count {count} -o {file}")).assert_status(0);
        assert_eq!(
            dir.run(&format!("check {file}")).assert_status(0).stdout.matches("sound: ").count(),
            count
        );
    }
}

#[test]
fn the_built_in_recipes_have_no_findings() {
    let dir = TestDir::new();
    for name in undercroft::Content::built_in().recipe_names() {
        assert_eq!(
            dir.run(&format!("check {name} --json")).assert_status(0).json()["findings"],
            serde_json::json!([]),
            "{name}"
        );
    }
}

#[test]
fn a_recipe_s_mistakes_are_named() {
    let dir = TestDir::new();
    dir.run("init mine").assert_status(0);
    dir.write("mine/rules/kinds.ron", r#"(kinds: {"aviary": ()})"#);
    let rules = r#"rules: [
        (name: "ghost", find: (rooms: {"a": (kind: "bridge")}), into: [()]),
        (name: "keyless", find: (rooms: {"a": (kind: "start")}),
         into: [(rooms: {"x": (kind: "aviary")}, passages: [(path: "a > x", needs: ["brass"])]), ()]),
    ]"#;
    let steps = r#"steps: [(name: "one", rules: {"ghost": 1}), (name: "two", rules: {"keyless": 1})]"#;
    dir.write("r.ron", format!("({START_GRAPH}, {steps}, {rules})"));
    (dir.run("check r.ron --content mine").assert_status(1))
        .assert_prints(
            "rule `ghost` in step `one` can never match: nothing before it makes a room of the kind `bridge`",
        )
        .assert_prints("rule `keyless` makes a lock without a key: no rule puts `brass` in a room")
        .assert_prints("the kind `aviary` has no template")
        .assert_prints("needed a retry")
        .assert_prints("x unreachable room");

    dir.write(
        "r.ron",
        format!(
            r#"({START_GRAPH}, steps: [(name: "forever", times: UntilNoMatch, rules: {{"lengthen": 1}})])"#
        ),
    );
    dir.run("check r.ron").assert_status(1).assert_prints("runaway growth: the step `forever`");
}

#[test]
fn a_tag_or_marker_that_is_nearly_a_known_one_is_warned_of() {
    let dir = TestDir::new();
    let recipe = include_str!("../../rules/recipes/tutorial.ron");
    dir.write("mine/rules/recipes/v1.2.ron", recipe.replace("\"spikes\"", "\"Spikes\", \"ours\""));
    dir.write(
        "mine/assets/stock.ron",
        r#"(stock: [(marker: "medkt", rooms: Count(1)), (marker: "ours", rooms: Count(1))])"#,
    );
    let output = dir
        .run("check v1.2 --content mine --count 5")
        .assert_status(0)
        .assert_prints("`spikes`?")
        .assert_prints("`medkit`?");
    assert!(!output.stdout.contains("ours"), "{}", output.stdout);
}
