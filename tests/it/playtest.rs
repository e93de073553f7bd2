//! Tests of the `undercroft playtest` subcommands that need no window.

use crate::TestDir;

fn read_report_page(dir: &TestDir) -> String {
    String::from_utf8(dir.read("in/report.html")).unwrap()
}

/// The sample results file and study are exactly as the first release with playtests wrote them.
#[test]
fn files_of_format_1_are_read_and_a_report_does_not_read_itself() {
    let dir = TestDir::new();
    dir.write("in/bot.jsonl", include_str!("../samples/results-1.jsonl"));
    dir.write("in/notes.txt", "Not results");
    for _ in 0..2 {
        let output = dir
            .run("playtest report in -o in/report.html")
            .assert_status(0)
            .assert_prints("notes.txt")
            .assert_prints("4 CSV files from 1 run");
        assert_eq!(output.stderr.matches("warning").count(), 1, "{}", output.stderr);
    }
    assert!(
        read_report_page(&dir).contains("1 extracted")
            && read_report_page(&dir).contains("A bot is not a person")
    );
    dir.write("study.ron", include_str!("../samples/study-1.ron"));
    dir.write("game", "program");
    dir.run("playtest pack study.ron -o build --executable game").assert_status(0).assert_prints("build.zip");
}

#[test]
fn mistakes_are_named_and_nothing_is_overwritten() {
    let dir = TestDir::new();
    dir.run("playtest new study.ron").assert_status(0);
    dir.run("playtest new study.ron").assert_status(2).assert_prints("exists already");
    dir.run("playtest pack cycels -o build").assert_status(2).assert_prints("no study called");
    dir.run("playtest report . -o report.html").assert_status(2).assert_prints("no recorded runs");
    dir.run("playtest report missing -o report.html")
        .assert_status(2)
        .assert_prints("cannot read the folder");
    dir.run("playtest report . -o report.pdf").assert_status(2).assert_prints(".html");
    assert_eq!(dir.path("").read_dir().unwrap().count(), 1);
}

#[cfg(feature = "game")]
#[test]
fn a_bots_runs_are_recorded_once_each_and_compared() {
    let dir = TestDir::new();
    let record = |flags| {
        dir.run(&format!("autoplay --recipe tutorial --seed 1 --json --record in {flags}")).assert_status(0)
    };
    let alone = record("").json();
    assert_eq!(
        alone,
        dir.run("autoplay --recipe tutorial --seed 1 --json").json(),
        "recording changes nothing"
    );
    record("--count 2");
    record("--count 2 --pacing storm");
    assert_eq!(
        dir.run("playtest report in -o in/report.html")
            .assert_status(0)
            .assert_prints("from 4 runs")
            .stderr
            .lines()
            .count(),
        1
    );
    assert!(
        read_report_page(&dir).contains("<th>tutorial</th><th>tutorial, pacing storm</th>")
            && read_report_page(&dir).contains("Threat and damage taken")
    );
    let sheet = String::from_utf8(dir.read("in/report-bots-runs.csv")).unwrap();
    let row = sheet.lines().find(|row| row.contains(alone["level_hash"].as_str().unwrap())).unwrap();
    assert!(
        row.contains(&alone["outcome"].to_string())
            && row.contains(&format!(",{},{},", alone["kills"], alone["score"])),
        "{row}"
    );
    dir.write("shut.dot", "graph { a [label=s]; z [label=t]; a -- z [label=K] }");
    dir.run("autoplay --seed 1 --graph shut.dot --record in").assert_status(1);
    dir.run("playtest report in -o in/report.html").assert_status(0);
    assert!(read_report_page(&dir).contains("The bot has no way to the goal"));
    dir.run("autoplay --seed 1 --record in/report.html").assert_status(2).assert_prints("cannot write");
}
