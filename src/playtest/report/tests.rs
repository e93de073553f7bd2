//! Tests of the report's page and CSV files, using made-up results.

use std::path::Path;

use super::{
    super::{
        record::{FractionalCellPosition, PlaytestResultsLine, PlaytestSessionHeader, RecordedOutcome},
        results::CollectedPlaytestResults,
        tests::{answer_line, fatal_run_lines, run_line, small_level, write_results},
    },
    PlaytestReport, maps,
};
use crate::{playtest::results_writer::PlaytestResultsWriter, testing::content};

fn build_report(folder: &Path) -> PlaytestReport {
    PlaytestReport::new(
        &CollectedPlaytestResults::read_all(folder, |_| false).unwrap(),
        Path::new("out.html"),
        content(),
        None,
    )
}

/// Returns a page's text without its tags, with `|` after each cell of a table.
fn visible_text(html: &str) -> String {
    let tagless = html.replace("</td>", "|").replace("</th>", "|");
    tagless.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text)).collect()
}

#[test]
fn the_page_has_the_values_worked_out_by_hand_and_keeps_bots_apart() {
    let folder = tempfile::tempdir().unwrap();
    let level = small_level();
    // Each tester answers the `shape` question in both conditions. The differences are -3, -2 and -1.
    for (tester, cyclic, branching) in [("a", 5, 2), ("b", 4, 2), ("c", 3, 2)] {
        let won = PlaytestResultsLine::End {
            t: 60.0 * f32::from(cyclic),
            outcome: RecordedOutcome::Extracted,
            score: 0,
        };
        let first = vec![
            run_line(1, "cyclic", &level),
            won,
            answer_line("shape", cyclic, ""),
            answer_line("lost", 2, ""),
        ];
        let second = [
            vec![run_line(2, "branching", &level)],
            fatal_run_lines(&level),
            vec![answer_line("shape", branching, ""), answer_line("lost", 1 + cyclic % 2, "")],
        ];
        write_results(folder.path(), tester, &[first, second.concat()].concat());
    }
    let mut bot = PlaytestResultsWriter::create(
        folder.path(),
        PlaytestSessionHeader {
            bot: Some("fighting".to_owned()),
            ..PlaytestSessionHeader::new("a".to_owned(), content())
        },
    )
    .unwrap();
    bot.write(&run_line(1, "cyclic", &level));

    let report = build_report(folder.path());
    let (people, bots) = report.html.split_once("<h2>Bots: fighting").unwrap();
    for expected in [
        // The standard deviation of 5, 4 and 3 is 1, so the margin is 4.303 / √3 = 2.48.
        "Mean|4.00 (1.52 to 6.48) n = 3|2.00 n = 3less cyclic: −2.00 (−4.48 to 0.48) in 3 pairs|",
        "1 Branches|0 of 3|0 of 3|2|0 of 3|3 of 3|3|1 of 3|0 of 3|",
        // Wilson's interval for three of three starts at 3 / 6.8415.
        "Completed|100% (44% to 100%) n = 3|0% (0% to 56%) n = 3",
        "Share of yes|0% (0% to 56%) n = 3|33% (6% to 79%) n = 3",
        "Minutes, if completed|4.00 (1.52 to 6.48) n = 3|none|",
        "were returns|none|33% n = 3|",
        "Runs|3 · 3 extracted|3 · 3 died|",
        "6 runs by 3 testers",
    ] {
        assert!(visible_text(people).contains(expected), "{expected}");
    }
    assert!(visible_text(bots).contains("Runs|1 · 1 unfinished|"));
    let rows = |name: &str| {
        report.sheets.iter().find(|sheet| sheet.path == Path::new(name)).unwrap().text.lines().count() - 1
    };
    assert_eq!(
        ["out-people-runs.csv", "out-people-answers.csv", "out-people-rooms.csv", "out-bots-runs.csv"]
            .map(rows),
        [6, 12, 9, 1]
    );
}

#[test]
fn a_testers_runs_in_one_condition_count_as_one_and_heat_is_for_the_mean_run() {
    let folder = tempfile::tempdir().unwrap();
    let level = small_level();
    let run = |number, value| {
        [
            vec![run_line(number, "cyclic", &level)],
            fatal_run_lines(&level),
            vec![answer_line("shape", value, "")],
        ]
        .concat()
    };
    write_results(folder.path(), "a", &[run(1, 1), run(2, 1), run(3, 4)].concat());
    write_results(folder.path(), "b", &[run_line(1, "cyclic", &level), answer_line("shape", 4, "")]);
    assert!(visible_text(&build_report(folder.path()).html).contains("Mean|3.00 (−9.71 to 15.71) n = 2|"));
    let results = CollectedPlaytestResults::read_all(folder.path(), |_| false).unwrap();
    // Three of the four runs have two route samples in the first room's middle cell, each worth 0.25 seconds.
    assert_eq!(
        maps::mean_seconds_by_cell(&results.runs.iter().collect::<Vec<_>>())
            [&level.rooms[0].central_floor_cell()],
        0.375
    );
}

#[test]
fn what_testers_write_stays_text() {
    const HOSTILE_TEXT: &str = " =HYPERLINK(\"x\"),\n</blockquote><script>alert(1)</script>";
    let folder = tempfile::tempdir().unwrap();
    let mut level = small_level();
    level.seed = HOSTILE_TEXT.into();
    level.rooms[0].name = HOSTILE_TEXT.into();
    level.rooms[0].template = HOSTILE_TEXT.into();
    let lines = [
        run_line(1, HOSTILE_TEXT, &level),
        PlaytestResultsLine::Problem {
            t: 0.0,
            at: FractionalCellPosition(
                <[i32; 3]>::from(level.rooms[0].central_floor_cell()).map(|along| along as f32),
            ),
        },
        PlaytestResultsLine::Note { text: HOSTILE_TEXT.to_owned() },
        PlaytestResultsLine::Picture { png: "\"><script>".to_owned() },
        answer_line("lost", 1, HOSTILE_TEXT),
    ];
    let path = write_results(folder.path(), "t", &[&lines[..], &fatal_run_lines(&level)].concat());
    std::fs::rename(path, folder.path().join("it's $(here) <script>.jsonl")).unwrap();
    let report = build_report(folder.path());
    assert!(!report.html.contains("<script") && !report.html.contains("<img"));
    assert_eq!(
        report.html.matches("<blockquote> =HYPERLINK(&quot;x&quot;),\n&lt;/blockquote&gt;").count(),
        2
    );
    assert!(report.html.contains(r"/it'\''s $(here) &lt;script&gt;.jsonl' --run 1 --at 9.0"));
    for sheet in &report.sheets {
        let formulas = sheet.text.matches("=HYPERLINK(\"\"x\"\")").count();
        assert!(
            formulas > 0 && formulas == sheet.text.replace("' =", "'=").matches(",\"'=HYPERLINK").count(),
            "{}",
            sheet.text
        );
    }
}

#[test]
fn one_study_with_two_contents_is_two_groups() {
    let folder = tempfile::tempdir().unwrap();
    let level = small_level();
    let text =
        std::fs::read_to_string(write_results(folder.path(), "a", &[run_line(1, "cyclic", &level)])).unwrap();
    let other =
        text.replace(&content().short_hash(), "edited").replace("\"tester\":\"a\"", "\"tester\":\"b\"");
    std::fs::write(folder.path().join("other"), other).unwrap();
    assert!(
        build_report(folder.path())
            .html
            .contains("<h2>People: Finding the way (version 2, content edited)</h2><p>1 run by 1 tester")
    );
}
