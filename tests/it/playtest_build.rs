//! Tests a packed playtest build from end to end, by sending key presses to its real window.

use std::{
    fs,
    io::{BufRead, BufReader},
    path::PathBuf,
    process::{Child, Command, Stdio},
    thread::sleep,
    time::Duration,
};

#[cfg(feature = "service")]
use crate::service::server::TOKEN;
use crate::{TestDir, lock_heavy_tests};

const STUDY: &str = r#"(title: "A test", runs: 1, conditions: [(name: "hidden", recipe: "own", peaceful: true)],
    questions: [(id: "shape", ask: "Loops?", answer: Scale(5, "None", "Many")), (id: "more", ask: "More?", answer: Text)])"#;

/// A child process that is killed when this is dropped.
struct KillOnDrop(Child);

impl Drop for KillOnDrop {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Acts as a playtester: runs a packed build on a virtual X display, and presses keys in it.
struct ScriptedTester {
    display: String,
    build_dir: PathBuf,
    _x_server: KillOnDrop,
}

impl ScriptedTester {
    fn new(build_dir: PathBuf) -> Self {
        let server = Command::new("Xvfb")
            .args(["-displayfd", "1", "-screen", "0", "1280x720x24", "-noreset"])
            .stdout(Stdio::piped())
            .spawn();
        let mut server = KillOnDrop(server.expect("Xvfb is installed; scripts/test installs it"));
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { display: format!(":{number}"), build_dir, _x_server: server }
    }

    /// Starts the packed game with no arguments, from another folder, and with only `DISPLAY` in its
    /// environment.
    fn start_game(&self) -> KillOnDrop {
        let game = Command::new(self.build_dir.join("undercroft"))
            .current_dir("/")
            .env_clear()
            .env("DISPLAY", &self.display)
            .spawn();
        KillOnDrop(game.unwrap())
    }

    fn read_results(&self) -> String {
        let files = self.build_dir.join("results").read_dir().into_iter().flatten();
        files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect()
    }

    /// Repeats an xdotool action until the results file contains `text`. It has to retry, because the game's
    /// frame rate is unknown.
    #[track_caller]
    fn repeat_until(&self, action: &[&str], text: &str) {
        let has_appeared = (0..40).any(|_| {
            // There is no window manager to give the game the keyboard focus, so xdotool does. That fails
            // harmlessly until the window is open.
            let focus = ["search", "--name", "Undercroft", "windowfocus", "sleep", "1"];
            Command::new("xdotool").env("DISPLAY", &self.display).args(focus).output().unwrap();
            assert!(
                Command::new("xdotool")
                    .env("DISPLAY", &self.display)
                    .args(action)
                    .status()
                    .unwrap()
                    .success()
            );
            (0..50).any(|_| {
                sleep(Duration::from_millis(100));
                self.read_results().contains(text)
            })
        });
        assert!(has_appeared, "no `{text}` after {action:?}");
    }
}

#[test]
fn a_packed_study_is_taken_from_another_folder_and_its_answers_are_in_the_report() {
    let _lock = lock_heavy_tests();
    let dir = TestDir::new();
    let tester_dir = TestDir::new();
    #[cfg(feature = "service")]
    let service =
        crate::service::server::TestServer::start(&tester_dir, &format!("--token {TOKEN} --store .store"));
    #[cfg(feature = "service")]
    dir.write("study.ron", STUDY.replace("runs: 1,", &format!("runs: 1, upload: {:?},", service.url)));
    #[cfg(not(feature = "service"))]
    dir.write("study.ron", STUDY);
    dir.write("content/rules/recipes/own.ron", include_str!("../../rules/recipes/tutorial.ron"));
    dir.run("playtest pack study.ron -o build").assert_status(0);
    zip::ZipArchive::new(fs::File::open(dir.path("build.zip")).unwrap())
        .unwrap()
        .extract(tester_dir.path("é x"))
        .unwrap();
    drop(dir);

    tester_dir.write("alone/undercroft", "");
    fs::copy(tester_dir.path("é x/build/undercroft"), tester_dir.path("alone/undercroft")).unwrap();
    tester_dir.run_shell("alone/undercroft").assert_status(2).assert_prints("unpack the whole zip");

    let tester = ScriptedTester::new(tester_dir.path("é x/build"));
    let game = tester.start_game();
    tester.repeat_until(&["key", "Return"], r#"{"at":"#);
    tester.repeat_until(&["key", "F8"], r#"{"picture":"#);
    tester.repeat_until(&["type", "a <gap>"], "a <gap>");
    drop(game);

    // The game was killed in the middle of a run, so it asks the tester about that run when it starts again.
    let _game = tester.start_game();
    tester.repeat_until(&["key", "Return"], "\n\n");
    tester.repeat_until(&["key", "4"], r#""value":4"#);
    tester.repeat_until(&["key", "Return", "sleep", "3", "type", "=1+1"], "=1+1");
    tester.repeat_until(&["key", "Return"], "surveyed");
    assert!(!tester.read_results().contains(&*tester_dir.path("").to_string_lossy()));

    #[cfg(feature = "service")]
    crate::service::assert_eventually(|| {
        let files = service.call_with_token("GET /v1/results").json();
        let id = files[0]["id"].as_str().unwrap_or_default();
        service.call_with_token(&format!("GET /v1/results/{id}/0")).text == tester.read_results()
            && files[1].is_null()
    });

    tester_dir.run("playtest report . -o report.html").assert_status(0).assert_prints("from 1 run");
    let page = String::from_utf8(tester_dir.read("report.html")).unwrap();
    let answers = String::from_utf8(tester_dir.read("report-people-answers.csv")).unwrap();
    for expected in [
        "People: A test",
        "<th>hidden</th>",
        "<b>4.00</b>",
        "<blockquote>=1+1",
        "a &lt;gap&gt;",
        "data:image/png;base64,iVBOR",
    ] {
        assert!(page.contains(expected), "{expected}");
    }
    assert!(answers.contains(r#""shape",,4,"4""#) && answers.contains(r#""'=1+1"#), "{answers}");
}
