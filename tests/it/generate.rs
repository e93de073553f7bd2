use crate::{Desk, Ran};

#[test]
fn the_extension_picks_the_format() {
    let desk = Desk::new();
    let starts: [(&str, &[u8]); 6] = [
        ("json", b"{\n"),
        ("jsonl", b"{\"format\":1"),
        ("ron", b"#![enable"),
        ("svg", b"<svg"),
        ("PNG", b"\x89PNG"),
        ("dot", b"digraph"),
    ];
    for (extension, start) in starts {
        desk.run(&format!("generate --seed -5 -o maps/é.{extension}")).exits(0);
        assert!(desk.read(&format!("maps/é.{extension}")).starts_with(start), "{extension}");
    }
    desk.run("generate -o level.jsno").exits(2).says("did you mean `json`?");
    desk.run("generate --count 2 -o level.json").exits(2).says(".jsonl");
}

#[test]
fn a_drawn_seed_is_printed_and_gives_the_level_again() {
    let desk = Desk::new();
    let first = desk.run("generate").exits(0);
    let seed = first.err.trim().strip_prefix("seed ").unwrap();
    assert_eq!(desk.run(&format!("generate --seed {seed}")).out, first.out);
}

#[test]
fn a_batch_is_the_same_on_any_number_of_threads_and_each_line_is_its_seed_s_level() {
    let desk = Desk::new();
    let batch = |threads| {
        Ran::from(
            desk.command("generate --seed 10 --count 40").env("RAYON_NUM_THREADS", threads).output().unwrap(),
        )
        .out
    };
    let one = batch("1");
    assert_eq!(one.lines().count(), 40);
    assert!(one == batch("7"));
    let line: serde_json::Value = serde_json::from_str(one.lines().nth(25).unwrap()).unwrap();
    assert_eq!(line, desk.run("generate --seed 35").json());
}

#[test]
fn a_bad_rule_file_gives_its_path_line_and_a_hint_and_spares_the_old_output() {
    let desk = Desk::new();
    desk.run("init mine").exits(0);
    desk.write(
        "mine/rules/recipes/default.ron",
        "(\n    start: (),\n    steps: [(name: \"a\", rules: {\"lenghten\": 1})],\n)",
    );
    desk.write("level.json", "precious");
    let ran = desk.run("generate --content mine -o level.json").exits(2);
    ran.says("default.ron:3:").says("did you mean `lengthen`?");
    desk.run("generate --rooms 1 -o level.json").exits(1);
    assert_eq!(desk.read("level.json"), b"precious");
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 2);
    desk.run("init mine").exits(2).says("has been edited");
}

#[test]
fn an_unsound_graph_is_built_with_a_warning_and_a_disconnected_one_is_refused() {
    let desk = Desk::new();
    desk.write("trap.dot", "digraph { a [label=s]; z [label=t]; a -- z; a -> pit }");
    desk.run("generate --graph trap.dot -o trap.json")
        .exits(0)
        .says("warning: the level is not proven sound (softlock)");
    desk.run("check trap.json").exits(1).says("drop from room a (start) to room pit");
    desk.write("parts.dot", "graph { a -- b; c -- d }");
    desk.run("generate --graph parts.dot").exits(2).says("2 parts, (a and b) and (c and d)");
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let desk = Desk::new();
    std::fs::File::create(desk.path("huge.dot")).unwrap().set_len(1 << 30).unwrap();
    desk.run("generate --graph huge.dot").exits(2).says("larger than the limit of 8 MiB");
}

#[test]
fn stats_add_up() {
    let desk = Desk::new();
    let stats = desk.run("stats --seed 1 --count 20 --rooms 40 --json").exits(0).json();
    assert_eq!((&stats["seeds"], &stats["verdicts"]["sound"]), (&20.into(), &20.into()));
    assert!((36.0..=44.0).contains(&stats["rooms"]["median"].as_f64().unwrap()));
    assert_eq!(stats["stage_ms"].as_object().unwrap().len(), 8);
    assert_eq!(stats["rule_usage"][0]["step"], "main loop");
    desk.run("stats --count 3").exits(0).says("corridor cells");
}

#[test]
fn a_share_code_stands_for_the_flags_and_warns_of_other_content() {
    let (desk, code) = (Desk::new(), "UC1-AQRrZWVwAjQyAAECAAAAAAECAwQFBg");
    let ran = desk.run(&format!("generate --code {code}")).exits(0).says("different content");
    assert_eq!(ran.out, desk.run("generate --recipe keep --seed 42 --storeys 2").out);
    desk.run(&format!("generate --code {}", &code[..20])).exits(2).says("incomplete");
}

#[test]
fn pacing_is_named_read_from_a_file_or_turned_off() {
    let desk = Desk::new();
    let last_room = |flags: &str| {
        let level = desk.run(&format!("generate --seed 1 {flags}")).exits(0).json();
        level["rooms"][level["goal"].as_u64().unwrap() as usize]["pacing"].clone()
    };
    desk.write("Flat.RON", "(threat: [(0, 0.5)], impetus: [(0, 0.25)], tempo: [(0, 0.75)])");
    assert_eq!(last_room("--pacing Flat.RON")["target"], serde_json::json!([0.5, 0.25, 0.75]));
    assert_eq!(last_room("")["measured"].as_array().unwrap().len(), 3);
    assert!(last_room("") == last_room("--pacing Rising") && last_room("--pacing none").is_null());
    let error = |flags: &str| {
        desk.run(&format!("stats --seed 1 --count 4 --json {flags}")).json()["pacing_error_percent"]["mean"]
            .as_f64()
    };
    assert!(
        error("--pacing Flat.RON") > error("") && error("") > Some(0.0) && error("--pacing none").is_none()
    );
    desk.run("generate --pacing strom").exits(2).says("did you mean `storm`?");
    desk.run("generate --pacing missing.ron").exits(2).says("cannot read");
    desk.run("generate --pacing waves --map cave").exits(2).says("one room");

    desk.run("generate --seed 1 --pacing Flat.RON -o level.json").exits(0);
    desk.run("check level.json").exits(0);
    desk.write("wrong.json", String::from_utf8(desk.read("level.json")).unwrap().replace("0.75", "7.5"));
    desk.run("check wrong.json").exits(2).says("not from 0 to 1");
}
