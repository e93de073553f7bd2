//! Integration tests, which run the `undercroft` program as a user does. They are all in one test binary,
//! because every further binary would link Bevy again.

#[cfg(feature = "game")]
mod autoplay;
mod check;
#[cfg(feature = "game")]
mod coop;
mod format_versions;
mod generate;
mod input_variants;
#[cfg(target_os = "linux")]
mod io_failures;
mod layers;
#[cfg(unix)]
mod mutation;
mod playtest;
#[cfg(all(feature = "game", target_os = "linux"))]
mod playtest_build;
mod released;
mod schema;
#[cfg(all(feature = "service", unix))]
mod service;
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

/// Takes the lock that tests with many processes or with a window hold, so that they run one at a time and do
/// not overload a small machine.
#[cfg(feature = "game")]
fn lock_heavy_tests() -> std::sync::MutexGuard<'static, ()> {
    static LOCK: std::sync::Mutex<()> = std::sync::Mutex::new(());
    LOCK.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// Reads every file under a folder of the package. Returns each file's path within that folder and its text,
/// sorted by path.
fn read_files_in(folder: &str) -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let mut files = Vec::new();
    let mut pending = vec![root.clone()];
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

/// A temporary folder in which a test writes files and runs the program.
struct TestDir(tempfile::TempDir);

/// The exit status and the output of a process that has finished.
struct ProcessOutput {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl From<Output> for ProcessOutput {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl ProcessOutput {
    #[track_caller]
    fn assert_status(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that `text` appears on standard output or standard error.
    #[track_caller]
    fn assert_prints(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no `{text}` in:\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    /// Parses standard output as JSON.
    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

impl TestDir {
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

    /// Prepares to run the program in this folder, with `arguments` split at white space.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_undercroft"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    /// Runs a `sh` command line in this folder. In that line, `$0` is the path of the program.
    #[cfg(unix)]
    fn run_shell(&self, line: &str) -> ProcessOutput {
        let mut command = Command::new("sh");
        command.current_dir(self.0.path()).args(["-c", line, env!("CARGO_BIN_EXE_undercroft")]);
        command.timeout(std::time::Duration::from_secs(120)).output().unwrap().into()
    }

    fn run(&self, arguments: &str) -> ProcessOutput {
        self.command(arguments).output().unwrap().into()
    }
}
