//! The program as a user runs it. This is one test binary, because each more would link Bevy again.

#[cfg(feature = "game")]
mod autoplay;
mod check;
#[cfg(feature = "game")]
mod coop;
mod generate;
mod layers;
#[cfg(unix)]
mod mutation;
mod playtest;
mod released;
mod schema;
#[cfg(all(feature = "service", unix))]
mod service;
mod stored;
#[cfg(all(feature = "game", target_os = "linux"))]
mod tester;
#[cfg(target_os = "linux")]
mod trouble;
mod untidy;
mod warnings;
#[cfg(all(feature = "game", target_os = "linux"))]
mod window;
mod world;

use std::{
    fs,
    path::{Path, PathBuf},
    process::Output,
};

use assert_cmd::Command;

/// The tests with many processes or with a window take turns, so that a small machine does not starve them.
#[cfg(feature = "game")]
fn turn() -> std::sync::MutexGuard<'static, ()> {
    static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
    TURN.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// Every file under a folder of the package, by its path within that folder, with its text.
fn files_in(folder: &str) -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let (mut files, mut pending) = (Vec::new(), vec![root.clone()]);
    while let Some(path) = pending.pop() {
        match path.read_dir() {
            Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => {
                let name = path.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
                files.push((name, fs::read_to_string(&path).unwrap()));
            }
        }
    }
    files.sort();
    files
}

/// An empty folder to run the program in.
struct Desk(tempfile::TempDir);

/// How a run ended.
struct Ran {
    status: Option<i32>,
    out: String,
    err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    fn says(self, text: &str) -> Self {
        assert!(
            self.out.contains(text) || self.err.contains(text),
            "no `{text}` in:\n{}{}",
            self.out,
            self.err
        );
        self
    }

    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_undercroft"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    /// Runs a line of `sh`, in which `$0` is the program.
    #[cfg(unix)]
    fn shell(&self, line: &str) -> Ran {
        let mut command = Command::new("sh");
        command.current_dir(self.0.path()).args(["-c", line, env!("CARGO_BIN_EXE_undercroft")]);
        command.timeout(std::time::Duration::from_secs(120)).output().unwrap().into()
    }

    fn run(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }
}
