//! A playtest build, taken in its real window by a script that presses keys.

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
use crate::{Desk, turn};

const STUDY: &str = r#"(title: "A test", runs: 1, conditions: [(name: "hidden", recipe: "own", peaceful: true)],
    questions: [(id: "shape", ask: "Loops?", answer: Scale(5, "None", "Many")), (id: "more", ask: "More?", answer: Text)])"#;

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

struct Tester {
    display: String,
    build: PathBuf,
    _server: Running,
}

impl Tester {
    fn new(build: PathBuf) -> Self {
        let server = Command::new("Xvfb")
            .args(["-displayfd", "1", "-screen", "0", "1280x720x24", "-noreset"])
            .stdout(Stdio::piped())
            .spawn();
        let mut server = Running(server.expect("Xvfb is installed; scripts/test installs it"));
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { display: format!(":{number}"), build, _server: server }
    }

    /// With no arguments, from another folder, and with nothing in its environment but the display.
    fn start(&self) -> Running {
        let game = Command::new(self.build.join("undercroft"))
            .current_dir("/")
            .env_clear()
            .env("DISPLAY", &self.display)
            .spawn();
        Running(game.unwrap())
    }

    fn results(&self) -> String {
        let files = self.build.join("results").read_dir().into_iter().flatten();
        files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect()
    }

    /// Does something with xdotool until the results hold some text. How fast frames come is not known.
    #[track_caller]
    fn until(&self, action: &[&str], text: &str) {
        let is_there = (0..40).any(|_| {
            // There is no window manager to give it the keyboard. This fails until the window is open.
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
                self.results().contains(text)
            })
        });
        assert!(is_there, "no `{text}` after {action:?}");
    }
}

#[test]
fn a_packed_study_is_taken_from_another_folder_and_its_answers_are_in_the_report() {
    let (_turn, desk, far) = (turn(), Desk::new(), Desk::new());
    #[cfg(feature = "service")]
    let service = crate::service::server::Server::start(&far, &format!("--token {TOKEN} --store .store"));
    #[cfg(feature = "service")]
    desk.write("study.ron", STUDY.replace("runs: 1,", &format!("runs: 1, upload: {:?},", service.url)));
    #[cfg(not(feature = "service"))]
    desk.write("study.ron", STUDY);
    desk.write("content/rules/recipes/own.ron", include_str!("../../rules/recipes/tutorial.ron"));
    desk.run("playtest pack study.ron -o build").exits(0);
    zip::ZipArchive::new(fs::File::open(desk.path("build.zip")).unwrap())
        .unwrap()
        .extract(far.path("é x"))
        .unwrap();
    drop(desk);

    far.write("alone/undercroft", "");
    fs::copy(far.path("é x/build/undercroft"), far.path("alone/undercroft")).unwrap();
    far.shell("alone/undercroft").exits(2).says("unpack the whole zip");

    let tester = Tester::new(far.path("é x/build"));
    let game = tester.start();
    tester.until(&["key", "Return"], r#"{"at":"#);
    tester.until(&["key", "F8"], r#"{"picture":"#);
    tester.until(&["type", "a <gap>"], "a <gap>");
    drop(game);

    // It was killed in the middle of its run, and asks about that when it is started again.
    let _game = tester.start();
    tester.until(&["key", "Return"], "\n\n");
    tester.until(&["key", "4"], r#""value":4"#);
    tester.until(&["key", "Return", "sleep", "3", "type", "=1+1"], "=1+1");
    tester.until(&["key", "Return"], "surveyed");
    assert!(!tester.results().contains(&*far.path("").to_string_lossy()));

    #[cfg(feature = "service")]
    crate::service::eventually(|| {
        let files = service.as_designer("GET /v1/results").json();
        let id = files[0]["id"].as_str().unwrap_or_default();
        service.as_designer(&format!("GET /v1/results/{id}/0")).text == tester.results() && files[1].is_null()
    });

    far.run("playtest report . -o report.html").exits(0).says("from 1 run");
    let [page, answers] =
        ["report.html", "report-people-answers.csv"].map(|name| String::from_utf8(far.read(name)).unwrap());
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
