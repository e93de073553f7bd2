use std::path::Path;

use super::{
    super::{
        journal::Journal,
        record::{Line, Outcome, Position, Session},
        results::Harvest,
        tests::{answer, run_line, short_life, small_level, write},
    },
    Report, maps,
};
use crate::testing::content;

fn report(folder: &Path) -> Report {
    Report::new(&Harvest::gather(folder, |_| false).unwrap(), Path::new("out.html"), content(), None)
}

/// The page's words, with `|` between the cells of a table.
fn words(html: &str) -> String {
    let tagless = html.replace("</td>", "|").replace("</th>", "|");
    tagless.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text)).collect()
}

#[test]
fn the_page_has_the_values_worked_out_by_hand_and_keeps_bots_apart() {
    let (home, level) = (tempfile::tempdir().unwrap(), small_level());
    // The answers on shape in each condition. The differences are -3, -2 and -1.
    for (tester, cyclic, branching) in [("a", 5, 2), ("b", 4, 2), ("c", 3, 2)] {
        let won = Line::End { t: 60.0 * f32::from(cyclic), outcome: Outcome::Extracted, score: 0 };
        let first =
            vec![run_line(1, "cyclic", &level), won, answer("shape", cyclic, ""), answer("lost", 2, "")];
        let second = [
            vec![run_line(2, "branching", &level)],
            short_life(&level),
            vec![answer("shape", branching, ""), answer("lost", 1 + cyclic % 2, "")],
        ];
        write(home.path(), tester, &[first, second.concat()].concat());
    }
    let mut bot = Journal::create(
        home.path(),
        Session { bot: Some("fighting".to_owned()), ..Session::new("a".to_owned(), content()) },
    )
    .unwrap();
    bot.write(&run_line(1, "cyclic", &level));

    let report = report(home.path());
    let (people, bots) = report.page.split_once("<h2>Bots: fighting").unwrap();
    for expected in [
        // The standard deviation of 5, 4 and 3 is 1, and 4.303 over the root of 3 is 2.48.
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
        assert!(words(people).contains(expected), "{expected}");
    }
    assert!(words(bots).contains("Runs|1 · 1 unfinished|"));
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
    let (home, level) = (tempfile::tempdir().unwrap(), small_level());
    let run = |number, value| {
        [vec![run_line(number, "cyclic", &level)], short_life(&level), vec![answer("shape", value, "")]]
            .concat()
    };
    write(home.path(), "a", &[run(1, 1), run(2, 1), run(3, 4)].concat());
    write(home.path(), "b", &[run_line(1, "cyclic", &level), answer("shape", 4, "")]);
    assert!(words(&report(home.path()).page).contains("Mean|3.00 (−9.71 to 15.71) n = 2|"));
    let harvest = Harvest::gather(home.path(), |_| false).unwrap();
    // Three of four runs have two points there, of a quarter of a second each.
    assert_eq!(maps::heat(&harvest.played.iter().collect::<Vec<_>>())[&level.rooms[0].middle()], 0.375);
}

#[test]
fn what_testers_write_stays_text() {
    const SLY: &str = " =HYPERLINK(\"x\"),\n</blockquote><script>alert(1)</script>";
    let (home, mut level) = (tempfile::tempdir().unwrap(), small_level());
    (level.seed, level.rooms[0].name, level.rooms[0].template) = (SLY.into(), SLY.into(), SLY.into());
    let lines = [
        run_line(1, SLY, &level),
        Line::Problem {
            t: 0.0,
            at: Position(<[i32; 3]>::from(level.rooms[0].middle()).map(|along| along as f32)),
        },
        Line::Note { text: SLY.to_owned() },
        Line::Picture { png: "\"><script>".to_owned() },
        answer("lost", 1, SLY),
    ];
    let path = write(home.path(), "t", &[&lines[..], &short_life(&level)].concat());
    std::fs::rename(path, home.path().join("it's $(here) <script>.jsonl")).unwrap();
    let report = report(home.path());
    assert!(!report.page.contains("<script") && !report.page.contains("<img"));
    assert_eq!(
        report.page.matches("<blockquote> =HYPERLINK(&quot;x&quot;),\n&lt;/blockquote&gt;").count(),
        2
    );
    assert!(report.page.contains(r"/it'\''s $(here) &lt;script&gt;.jsonl' --run 1 --at 9.0"));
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
    let (home, level) = (tempfile::tempdir().unwrap(), small_level());
    let text = std::fs::read_to_string(write(home.path(), "a", &[run_line(1, "cyclic", &level)])).unwrap();
    let other =
        text.replace(&content().short_hash(), "edited").replace("\"tester\":\"a\"", "\"tester\":\"b\"");
    std::fs::write(home.path().join("other"), other).unwrap();
    assert!(
        report(home.path())
            .page
            .contains("<h2>People: Finding the way (version 2, content edited)</h2><p>1 run by 1 tester")
    );
}
