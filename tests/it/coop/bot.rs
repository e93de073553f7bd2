//! Runs `undercroft autoplay` in the background, as the host or a guest of a co-op game.

use std::{
    io::{BufRead, BufReader, Lines, Read},
    net::SocketAddr,
    process::{Child, ChildStderr, Command, Stdio},
};

use serde_json::Value;

use crate::{ProcessOutput, TestDir};

/// A running `undercroft autoplay` process, whose standard error a test can wait on.
pub struct BotProcess {
    process: Child,
    stderr_lines: Lines<BufReader<ChildStderr>>,
    stderr_so_far: String,
}

impl BotProcess {
    fn start(dir: &TestDir, arguments: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_undercroft"));
        command.current_dir(dir.path("")).args(["autoplay", "--json"]).args(arguments.split_whitespace());
        command.env_remove("UNDERCROFT_PASSWORD").envs(["HOME", "TMPDIR"].map(|name| (name, dir.path(""))));
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let stderr_lines = BufReader::new(process.stderr.take().unwrap()).lines();
        Self { process, stderr_lines, stderr_so_far: String::new() }
    }

    /// Starts a bot that hosts a game on a free port, and returns it with the game's address.
    pub fn host(dir: &TestDir, arguments: &str) -> (Self, SocketAddr) {
        let mut host = Self::start(dir, &format!("--host 127.0.0.1:0 {arguments}"));
        let address = host.wait_for_line("hosting on ").rsplit(' ').next().unwrap().parse().unwrap();
        (host, address)
    }

    pub fn join(dir: &TestDir, address: SocketAddr, arguments: &str) -> Self {
        Self::start(dir, &format!("--join {address} {arguments}"))
    }

    /// Waits for the next line of standard error that contains `text`. It needs no timeout, because a bot
    /// that makes no progress exits by itself.
    #[track_caller]
    pub fn wait_for_line(&mut self, text: &str) -> String {
        for line in self.stderr_lines.by_ref().map(Result::unwrap) {
            self.stderr_so_far += &format!("{line}\n");
            if line.contains(text) {
                return line;
            }
        }
        panic!("no `{text}` in:\n{}", self.stderr_so_far)
    }

    pub fn wait_for_exit(mut self) -> ProcessOutput {
        let mut stdout = String::new();
        self.process.stdout.take().unwrap().read_to_string(&mut stdout).unwrap();
        let stderr = self
            .stderr_lines
            .by_ref()
            .fold(self.stderr_so_far.clone(), |text, line| text + &line.unwrap() + "\n");
        ProcessOutput { status: self.process.wait().unwrap().code(), stdout, stderr }
    }

    /// Waits for the bot to exit successfully, and returns its JSON report of each run.
    #[track_caller]
    pub fn wait_for_reports(self) -> Vec<Value> {
        self.wait_for_exit()
            .assert_status(0)
            .stdout
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }
}

/// Dropping a bot kills its process, so it sends no disconnect message to the other players.
impl Drop for BotProcess {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
