//! `undercroft playtest`, with no window.

use crate::Desk;

fn page(desk: &Desk) -> String {
    String::from_utf8(desk.read("in/report.html")).unwrap()
}

/// A run by a bot, and the built-in study, as the first release with playtests wrote them.
#[test]
fn files_of_format_1_are_read_and_a_report_does_not_read_itself() {
    let desk = Desk::new();
    desk.write("in/bot.jsonl", include_str!("../samples/results-1.jsonl"));
    desk.write("in/notes.txt", "Not results");
    for _ in 0..2 {
        let ran = desk
            .run("playtest report in -o in/report.html")
            .exits(0)
            .says("notes.txt")
            .says("4 CSV files from 1 run");
        assert_eq!(ran.err.matches("warning").count(), 1, "{}", ran.err);
    }
    assert!(page(&desk).contains("1 extracted") && page(&desk).contains("A bot is not a person"));
    desk.write("study.ron", include_str!("../samples/study-1.ron"));
    desk.write("game", "program");
    desk.run("playtest pack study.ron -o build --executable game").exits(0).says("build.zip");
}

#[test]
fn mistakes_are_named_and_nothing_is_overwritten() {
    let desk = Desk::new();
    desk.run("playtest new study.ron").exits(0);
    desk.run("playtest new study.ron").exits(2).says("exists already");
    desk.run("playtest pack cycels -o build").exits(2).says("no study called");
    desk.run("playtest report . -o report.html").exits(2).says("no recorded runs");
    desk.run("playtest report missing -o report.html").exits(2).says("cannot read the folder");
    desk.run("playtest report . -o report.pdf").exits(2).says(".html");
    assert_eq!(desk.path("").read_dir().unwrap().count(), 1);
}

#[cfg(feature = "game")]
#[test]
fn a_bots_runs_are_recorded_once_each_and_compared() {
    let desk = Desk::new();
    let record =
        |flags| desk.run(&format!("autoplay --recipe tutorial --seed 1 --json --record in {flags}")).exits(0);
    let alone = record("").json();
    assert_eq!(
        alone,
        desk.run("autoplay --recipe tutorial --seed 1 --json").json(),
        "recording changes nothing"
    );
    record("--count 2");
    record("--count 2 --pacing storm");
    assert_eq!(
        desk.run("playtest report in -o in/report.html").exits(0).says("from 4 runs").err.lines().count(),
        1
    );
    assert!(
        page(&desk).contains("<th>tutorial</th><th>tutorial, pacing storm</th>")
            && page(&desk).contains("Threat and damage taken")
    );
    let sheet = String::from_utf8(desk.read("in/report-bots-runs.csv")).unwrap();
    let row = sheet.lines().find(|row| row.contains(alone["level_hash"].as_str().unwrap())).unwrap();
    assert!(
        row.contains(&alone["outcome"].to_string())
            && row.contains(&format!(",{},{},", alone["kills"], alone["score"])),
        "{row}"
    );
    desk.write("shut.dot", "graph { a [label=s]; z [label=t]; a -- z [label=K] }");
    desk.run("autoplay --seed 1 --graph shut.dot --record in").exits(1);
    desk.run("playtest report in -o in/report.html").exits(0);
    assert!(page(&desk).contains("The bot has no way to the goal"));
    desk.run("autoplay --seed 1 --record in/report.html").exits(2).says("cannot write");
}
