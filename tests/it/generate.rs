//! Tests of `undercroft generate` and `undercroft stats`.

use crate::{ProcessOutput, TestDir};

#[test]
fn the_extension_picks_the_format() {
    let dir = TestDir::new();
    let signatures: [(&str, &[u8]); 6] = [
        ("json", b"{\n"),
        ("jsonl", b"{\"format\":1"),
        ("ron", b"#![enable"),
        ("svg", b"<svg"),
        ("PNG", b"\x89PNG"),
        ("dot", b"digraph"),
    ];
    for (extension, start) in signatures {
        dir.run(&format!("generate --seed -5 -o maps/é.{extension}")).assert_status(0);
        assert!(dir.read(&format!("maps/é.{extension}")).starts_with(start), "{extension}");
    }
    dir.run("generate -o level.jsno").assert_status(2).assert_prints("did you mean `json`?");
    dir.run("generate --count 2 -o level.json").assert_status(2).assert_prints(".jsonl");
}

#[test]
fn a_drawn_seed_is_printed_and_gives_the_level_again() {
    let dir = TestDir::new();
    let first = dir.run("generate").assert_status(0);
    let seed = first.stderr.trim().strip_prefix("seed ").unwrap();
    assert_eq!(dir.run(&format!("generate --seed {seed}")).stdout, first.stdout);
}

#[test]
fn a_batch_is_the_same_on_any_number_of_threads_and_each_line_is_its_seed_s_level() {
    let dir = TestDir::new();
    let batch = |threads| {
        ProcessOutput::from(
            dir.command("generate --seed 10 --count 40").env("RAYON_NUM_THREADS", threads).output().unwrap(),
        )
        .stdout
    };
    let one = batch("1");
    assert_eq!(one.lines().count(), 40);
    assert!(one == batch("7"));
    let line: serde_json::Value = serde_json::from_str(one.lines().nth(25).unwrap()).unwrap();
    assert_eq!(line, dir.run("generate --seed 35").json());
}

#[test]
fn a_bad_rule_file_gives_its_path_line_and_a_hint_and_spares_the_old_output() {
    let dir = TestDir::new();
    dir.run("init mine").assert_status(0);
    dir.write(
        "mine/rules/recipes/default.ron",
        "(\n    start: (),\n    steps: [(name: \"a\", rules: {\"lenghten\": 1})],\n)",
    );
    dir.write("level.json", "precious");
    let output = dir.run("generate --content mine -o level.json").assert_status(2);
    output.assert_prints("default.ron:3:").assert_prints("did you mean `lengthen`?");
    dir.run("generate --rooms 1 -o level.json").assert_status(1);
    assert_eq!(dir.read("level.json"), b"precious");
    assert_eq!(std::fs::read_dir(dir.path("")).unwrap().count(), 2);
    dir.run("init mine").assert_status(2).assert_prints("has been edited");
}

#[test]
fn an_unsound_graph_is_built_with_a_warning_and_a_disconnected_one_is_refused() {
    let dir = TestDir::new();
    dir.write("trap.dot", "digraph { a [label=s]; z [label=t]; a -- z; a -> pit }");
    dir.run("generate --graph trap.dot -o trap.json")
        .assert_status(0)
        .assert_prints("warning: the level is not proven sound (softlock)");
    dir.run("check trap.json").assert_status(1).assert_prints("drop from room a (start) to room pit");
    dir.write("parts.dot", "graph { a -- b; c -- d }");
    dir.run("generate --graph parts.dot").assert_status(2).assert_prints("2 parts, (a and b) and (c and d)");
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let dir = TestDir::new();
    std::fs::File::create(dir.path("huge.dot")).unwrap().set_len(1 << 30).unwrap();
    dir.run("generate --graph huge.dot").assert_status(2).assert_prints("larger than the limit of 8 MiB");
}

#[test]
fn stats_summarise_a_batch_of_seeds() {
    let dir = TestDir::new();
    let stats = dir.run("stats --seed 1 --count 20 --rooms 40 --json").assert_status(0).json();
    assert_eq!((&stats["seeds"], &stats["verdicts"]["sound"]), (&20.into(), &20.into()));
    assert!((36.0..=44.0).contains(&stats["rooms"]["median"].as_f64().unwrap()));
    assert_eq!(stats["stage_ms"].as_object().unwrap().len(), 8);
    assert_eq!(stats["rule_usage"][0]["step"], "main loop");
    dir.run("stats --count 3").assert_status(0).assert_prints("corridor cells");
}

#[test]
fn a_share_code_stands_for_the_flags_and_warns_of_other_content() {
    let dir = TestDir::new();
    let code = "UC1-AQRrZWVwAjQyAAECAAAAAAECAwQFBg";
    let output =
        dir.run(&format!("generate --code {code}")).assert_status(0).assert_prints("different content");
    assert_eq!(output.stdout, dir.run("generate --recipe keep --seed 42 --storeys 2").stdout);
    dir.run(&format!("generate --code {}", &code[..20])).assert_status(2).assert_prints("incomplete");
}

#[test]
fn pacing_is_named_read_from_a_file_or_turned_off() {
    let dir = TestDir::new();
    let goal_pacing = |flags: &str| {
        let level = dir.run(&format!("generate --seed 1 {flags}")).assert_status(0).json();
        level["rooms"][level["goal"].as_u64().unwrap() as usize]["pacing"].clone()
    };
    dir.write("Flat.RON", "(threat: [(0, 0.5)], impetus: [(0, 0.25)], tempo: [(0, 0.75)])");
    assert_eq!(goal_pacing("--pacing Flat.RON")["target"], serde_json::json!([0.5, 0.25, 0.75]));
    assert_eq!(goal_pacing("")["measured"].as_array().unwrap().len(), 3);
    assert!(goal_pacing("") == goal_pacing("--pacing Rising") && goal_pacing("--pacing none").is_null());
    let error = |flags: &str| {
        dir.run(&format!("stats --seed 1 --count 4 --json {flags}")).json()["pacing_error_percent"]["mean"]
            .as_f64()
    };
    assert!(
        error("--pacing Flat.RON") > error("") && error("") > Some(0.0) && error("--pacing none").is_none()
    );
    dir.run("generate --pacing strom").assert_status(2).assert_prints("did you mean `storm`?");
    dir.run("generate --pacing missing.ron").assert_status(2).assert_prints("cannot read");
    dir.run("generate --pacing waves --map cave").assert_status(2).assert_prints("one room");

    dir.run("generate --seed 1 --pacing Flat.RON -o level.json").assert_status(0);
    dir.run("check level.json").assert_status(0);
    dir.write("wrong.json", String::from_utf8(dir.read("level.json")).unwrap().replace("0.75", "7.5"));
    dir.run("check wrong.json").assert_status(2).assert_prints("not from 0 to 1");
}
