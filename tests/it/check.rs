use crate::Desk;

const START: &str =
    r#"start: (rooms: {"s": (kind: "start"), "g": (kind: "goal")}, passages: [(path: "s > g")])"#;

#[test]
fn only_a_sound_graph_exits_0() {
    let desk = Desk::new();
    for (edges, verdict, status) in [
        ("a -- z", "sound", 0),
        ("a -- z [label=K]; a -> pit; attic -> a", "unwinnable", 1),
        ("a -- z; a -> pit; attic -> a", "softlock", 1),
        ("a -- z; attic -> a", "unreachable room", 1),
        ("a -> z [label=s]", "unwinnable", 1),
    ] {
        desk.write("g.dot", format!("digraph {{ a [label=s]; z [label=t]; {edges} }}"));
        assert_eq!(desk.run("check g.dot --json").exits(status).json()["verdict"], verdict);
    }
    desk.run("check missing.dot").exits(2).says("cannot read");
}

#[test]
fn levels_and_node_lists_are_told_apart_by_their_fields() {
    let desk = Desk::new();
    desk.write(
        "g.json",
        r#"{"nodes": [{"id": 5, "type": 0, "neighbors": [8]}, {"id": 8, "type": 1, "neighbors": [5]}]}"#,
    );
    let report = desk.run("check g.json --json").exits(0).json();
    assert_eq!((&report["route"], &report["passages"]), (&serde_json::json!(["5", "8"]), &2.into()));
    for (file, count) in [("l.json", 1), ("l.ron", 1), ("l.jsonl", 3)] {
        desk.run(&format!("generate --seed 1 --count {count} -o {file}")).exits(0);
        assert_eq!(desk.run(&format!("check {file}")).exits(0).out.matches("sound: ").count(), count);
    }
}

#[test]
fn the_built_in_recipes_have_no_findings() {
    let desk = Desk::new();
    for name in undercroft::Content::built_in().recipe_names() {
        assert_eq!(
            desk.run(&format!("check {name} --json")).exits(0).json()["findings"],
            serde_json::json!([]),
            "{name}"
        );
    }
}

#[test]
fn a_recipe_s_mistakes_are_named() {
    let desk = Desk::new();
    desk.run("init mine").exits(0);
    desk.write("mine/rules/kinds.ron", r#"(kinds: {"aviary": ()})"#);
    let rules = r#"rules: [
        (name: "ghost", find: (rooms: {"a": (kind: "bridge")}), into: [()]),
        (name: "keyless", find: (rooms: {"a": (kind: "start")}),
         into: [(rooms: {"x": (kind: "aviary")}, passages: [(path: "a > x", needs: ["brass"])]), ()]),
    ]"#;
    let steps = r#"steps: [(name: "one", rules: {"ghost": 1}), (name: "two", rules: {"keyless": 1})]"#;
    desk.write("r.ron", format!("({START}, {steps}, {rules})"));
    (desk.run("check r.ron --content mine").exits(1))
        .says(
            "rule `ghost` in step `one` can never match: nothing before it makes a room of the kind `bridge`",
        )
        .says("rule `keyless` makes a lock without a key: no rule puts `brass` in a room")
        .says("the kind `aviary` has no template")
        .says("needed a retry")
        .says("x unreachable room");

    desk.write(
        "r.ron",
        format!(r#"({START}, steps: [(name: "forever", times: UntilNoMatch, rules: {{"lengthen": 1}})])"#),
    );
    desk.run("check r.ron").exits(1).says("runaway growth: the step `forever`");
}

#[test]
fn a_tag_or_marker_that_is_nearly_a_known_one_is_warned_of() {
    let desk = Desk::new();
    let recipe = include_str!("../../rules/recipes/tutorial.ron");
    desk.write("mine/rules/recipes/v1.2.ron", recipe.replace("\"spikes\"", "\"Spikes\", \"ours\""));
    desk.write(
        "mine/assets/stock.ron",
        r#"(stock: [(marker: "medkt", rooms: Count(1)), (marker: "ours", rooms: Count(1))])"#,
    );
    let ran = desk.run("check v1.2 --content mine --count 5").exits(0).says("`spikes`?").says("`medkit`?");
    assert!(!ran.out.contains("ours"), "{}", ran.out);
}
