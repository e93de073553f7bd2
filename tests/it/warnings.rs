//! Nothing in a designer's files is ignored or guessed in silence.

use serde_json::Value;

use crate::Desk;

const THRONE_KIND: &str = r##"(kinds: {"throne": (colour: "#ffffff")})"##;

fn throne_room(name: &str, last_row: &str) -> String {
    format!(r#"(templates: [(name: "{name}", kinds: ["throne"], plan: [".....", "..*..", "{last_row}"])])"#)
}

/// A ring of four rooms, one of which is a throne room.
const RING: &str = r#"(start: (rooms: {"s": (kind: "start"), "g": (kind: "goal"), "t": (kind: "throne"), "r": ()},
    passages: [(path: "s > t > g"), (path: "s > r > g")]), steps: [])"#;

fn desk_with_a_one_door_throne() -> Desk {
    let desk = Desk::new();
    desk.write("mine/rules/kinds.ron", THRONE_KIND);
    desk.write("mine/assets/rooms/throne.ron", throne_room("seat", "..+.."));
    desk
}

#[test]
fn a_kind_whose_template_never_fits_is_named_with_the_doors_that_it_needs() {
    let desk = desk_with_a_one_door_throne();
    desk.write("ring.ron", RING);
    let warning =
        "`throne` do not get the template `seat`: it has 1 door site, and a room with 2 passages needs 2";
    desk.run("check ring.ron --content mine --count 20").exits(0).says(warning);
    desk.run("generate --recipe ring.ron --content mine --seed 1").exits(0).says(warning);

    desk.write("mine/assets/rooms/throne.ron", throne_room("seat", ".+.+."));
    assert!(!desk.run("check ring.ron --content mine --count 20").exits(0).out.contains("warning"));
}

#[test]
fn a_goal_of_another_kind_gets_that_kinds_template_and_keeps_it_through_dot() {
    let desk = desk_with_a_one_door_throne();
    desk.write("a.dot", r#"graph { a [label=s]; z [label="t, kind:throne"]; a -- z }"#);
    desk.run("generate --graph a.dot --content mine --seed 1 -o b.dot").exits(0);
    for graph in ["a.dot", "b.dot"] {
        let ran = desk.run(&format!("generate --graph {graph} --content mine --seed 1")).exits(0);
        assert_eq!((&ran.json()["rooms"][1]["template"], ran.err.as_str()), (&Value::from("seat"), ""));
    }
    desk.run("generate --graph a.dot --seed 1").exits(0).says("the kind `throne` has no template");
}

#[test]
fn stairs_on_one_storey_name_the_flag_that_builds_them() {
    let desk = Desk::new();
    desk.write("a.dot", "graph { a [label=s]; z [label=t]; a -- b [label=stairs]; b -- z }");
    desk.run("generate --graph a.dot --seed 1").exits(0).says("from a to b").says("`--storeys`");
    assert_eq!(desk.run("generate --graph a.dot --seed 1 --storeys 2").exits(0).err, "");
}

#[test]
fn files_that_are_not_read_and_entries_that_are_repeated_are_named() {
    let desk = desk_with_a_one_door_throne();
    desk.write(
        "mine/ring.ron",
        RING.replace("steps: []", r#"steps: [(name: "a", rules: {"lengthen": 1, "lengthen": 2})]"#),
    );
    desk.write("mine/rooms/stray.ron", "");
    desk.write("mine/assets/rooms/notepad.ron.txt", "");
    desk.write("mine/assets/rooms/more.ron", throne_room("seat", ".+.+."));
    desk.write("mine/rules/kinds.ron", "(kinds: {\"throne\": (),\n\"Throne\": ()})");
    for command in ["generate --seed 1 --recipe", "stats --count 2 --recipe", "check --count 2"] {
        let ran = desk.run(&format!("{command} mine/ring.ron --content mine")).exits(0);
        let ran = ran
            .says("stray.ron: this file is not read")
            .says("notepad.ron.txt: this file is not read")
            .says("kinds.ron:2: `throne` is listed twice in `kinds`")
            .says("`lengthen` is listed twice in `rules`")
            .says("more.ron: `seat` is not read from here");
        assert_eq!(format!("{}{}", ran.out, ran.err).matches("is not read as content").count(), 2);
    }
}

#[test]
fn a_designers_template_wins_whatever_its_file_is_called_and_in_a_packed_build_too() {
    let redefined = r#"(templates: [(name: "cell", kinds: ["room"], classes: ["small"], weight: 50,
        plan: ["+++++++", "+.....+", "+++++++"])])"#;
    for name in ["My rooms.ron", "a.ron", "z.ron"] {
        let desk = Desk::new();
        desk.run("init content").exits(0);
        desk.write(
            "content/assets/rooms/halls.ron",
            [desk.read("content/assets/rooms/halls.ron"), b"// Edited".into()].concat(),
        );
        desk.write(&format!("content/assets/rooms/{name}"), redefined);
        desk.run("playtest new study.ron").exits(0);
        desk.run("playtest pack study.ron -o build --executable study.ron")
            .exits(0)
            .says("`cell` is not read from here");

        let level = desk.run("generate --seed 1 --content content").exits(0).json();
        let cell = level["rooms"].as_array().unwrap().iter().find(|room| room["template"] == "cell").unwrap();
        assert_eq!(cell["cells"].as_array().unwrap().len(), 21, "{name}");
        assert_eq!(desk.run("generate --seed 1 --content build/content").json(), level, "{name}");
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
    let desk = Desk::new();
    let level = desk.run("generate --seed 1 --storeys 2").exits(0).json();
    let saved = as_floats(&level).to_string();
    assert!(saved.contains("\"format\":1.0"));
    desk.write("saved.json", &saved);
    assert_eq!(desk.run("generate --level saved.json").exits(0).json(), level);
    desk.write("saved.json", saved.replace("\"start\":0.0", "\"start\":0.5"));
    desk.run("check saved.json").exits(2).says("0.5");
}

#[test]
fn a_seed_that_gives_no_level_is_named_and_the_rest_of_the_batch_is_written() {
    // It is sound in one attempt of a hundred, so some seeds use up their attempts.
    let recipe = r#"(start: (rooms: {"s": (kind: "start"), "g": (kind: "goal")}, passages: [(path: "s > g")]),
        steps: [(name: "a", rules: {"trap": 1})], rules: [(name: "trap", find: (rooms: {"s": (kind: "start")}),
        into: [(weight: 99, rooms: {"x": ()}, passages: [(path: "s > x", one_way: true)]), (weight: 1)])])"#;
    let desk = Desk::new();
    desk.write("rare.ron", recipe);
    let ran = desk.run("generate --recipe rare.ron --seed 1 --count 20 -o all.jsonl").exits(1);
    let failed = ran.err.matches("made no level for seed").count();
    ran.says(&format!("{failed} of 20 seeds gave no level"));
    assert!((1..20).contains(&failed));
    assert_eq!(String::from_utf8(desk.read("all.jsonl")).unwrap().lines().count(), 20 - failed);
}
