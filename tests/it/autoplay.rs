//! Tests of `undercroft autoplay` with a single bot.

use serde_json::Value;

use crate::TestDir;

/// Runs `autoplay`, asserts its exit status, and returns its JSON report of each run.
fn run_autoplay(dir: &TestDir, arguments: &str, status: i32) -> Vec<Value> {
    let output = dir.run(&format!("autoplay --json {arguments}")).assert_status(status);
    output.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn autoplay_prints_a_line_for_each_run_and_a_stored_level_plays_the_same() {
    let dir = TestDir::new();
    let runs = run_autoplay(&dir, "--seed 7 --count 2 --peaceful --recipe tutorial", 0);
    assert_eq!([&runs[0]["seed"], &runs[1]["seed"], &runs[0]["outcome"]], ["7", "8", "extracted"]);
    assert!(runs[0]["seconds"].as_f64().unwrap() > 45.0 && runs[0]["level_hash"] != runs[1]["level_hash"]);
    dir.run("generate --seed 7 --recipe tutorial -o level.ron").assert_status(0);
    assert_eq!(run_autoplay(&dir, "--level level.ron --peaceful", 0), runs[..1]);
}

#[test]
fn being_stuck_is_a_failure_and_dying_is_not() {
    let dir = TestDir::new();
    dir.write("shut.dot", "graph { a [label=s]; z [label=t]; a -- z [label=K] }");
    assert_eq!(run_autoplay(&dir, "--seed 1 --graph shut.dot", 1)[0]["outcome"], "stuck");
    dir.write(
        "mine/assets/items.ron",
        include_str!("../../assets/items.ron").replace("damage: ", "damage: 0.00"),
    );
    assert_eq!(run_autoplay(&dir, "--seed 1 --content mine", 0)[0]["outcome"], "died");
    dir.run("autoplay --count 0").assert_status(2);
}

/// The sample level and `game.ron` are exactly as the first release wrote them.
#[test]
fn files_of_format_1_can_be_played() {
    let dir = TestDir::new();
    dir.write("level.json", include_str!("../samples/level-1.json"));
    dir.write("mine/assets/game.ron", include_str!("../samples/game-1.ron"));
    assert_eq!(
        run_autoplay(&dir, "--level level.json --content mine --peaceful", 0)[0]["outcome"],
        "extracted"
    );
}

#[test]
fn the_bot_walks_to_an_entrance_finishes_and_comes_back() {
    let dir = TestDir::new();
    let lines = dir.run("autoplay --expedition --seed 1 --count 6 --peaceful --json").assert_status(0).stdout;
    let runs: Vec<serde_json::Value> =
        lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(
        runs.len() == 6 && runs.iter().all(|run| run["outcome"] == "extracted" && run["returned"] == true),
        "{lines}"
    );

    let [x, z] = [0, 1].map(|axis| &runs[0]["entrance"][axis]);
    let block = dir.run(&format!("world town --seed 1 --region={x},{z},{x},{z}")).json();
    assert!(block["blocks"][0][0].as_str().unwrap().starts_with("metro"));
    assert_eq!(
        dir.run(&format!("autoplay --seed 1@{x},{z} --peaceful --json")).json()["level_hash"],
        runs[0]["level_hash"]
    );
}

#[test]
fn an_entrance_farther_out_leads_deeper() {
    let dir = TestDir::new();
    let town = r#"(centre: "gate", blocks: [(id: "field", weight: 9), (id: "gate", weight: 0, constraints: (min_distance: {"stairs": 12})),
        (id: "stairs", look: "stairs", constraints: (min_distance: {"stairs": 2}))], looks: {"stairs": (themes: [], entrance: true)})"#;
    dir.write("far/assets/town.ron", town);
    let run = dir
        .run("autoplay --expedition --content far --recipe tutorial --seed 1 --peaceful --json")
        .assert_status(0)
        .json();
    let near =
        dir.run("autoplay --expedition --recipe tutorial --seed 1 --peaceful --json").assert_status(0).json();
    assert!(run["depth"] == 2 && run["returned"] == true && near["depth"] == 1, "{run} {near}");
}

#[cfg(unix)]
#[test]
fn a_run_that_cannot_be_recorded_whole_leaves_no_file() {
    let dir = TestDir::new();
    let line = "trap '' XFSZ; ulimit -f 20; $0 autoplay --seed 1 --recipe tutorial --peaceful --record bots";
    dir.run_shell(line).assert_status(2).assert_prints("cannot write");
    assert_eq!(dir.path("bots").read_dir().unwrap().count(), 0);
}
