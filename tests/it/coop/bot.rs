//! An `autoplay` process that is left running.

use std::{
    io::{BufRead, BufReader, Lines, Read},
    net::SocketAddr,
    process::{Child, ChildStderr, Command, Stdio},
};

use serde_json::Value;

use crate::{Desk, Ran};

pub struct Bot {
    process: Child,
    lines: Lines<BufReader<ChildStderr>>,
    said: String,
}

impl Bot {
    fn start(desk: &Desk, arguments: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_undercroft"));
        command.current_dir(desk.path("")).args(["autoplay", "--json"]).args(arguments.split_whitespace());
        command.env_remove("UNDERCROFT_PASSWORD").envs(["HOME", "TMPDIR"].map(|name| (name, desk.path(""))));
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(process.stderr.take().unwrap()).lines();
        Self { process, lines, said: String::new() }
    }

    /// Hosts on a free port.
    pub fn host(desk: &Desk, arguments: &str) -> (Self, SocketAddr) {
        let mut host = Self::start(desk, &format!("--host 127.0.0.1:0 {arguments}"));
        let address = host.says("hosting on ").rsplit(' ').next().unwrap().parse().unwrap();
        (host, address)
    }

    pub fn join(desk: &Desk, address: SocketAddr, arguments: &str) -> Self {
        Self::start(desk, &format!("--join {address} {arguments}"))
    }

    /// Waits for the next line with this in it. A bot that gets nowhere gives up by itself.
    #[track_caller]
    pub fn says(&mut self, text: &str) -> String {
        for line in self.lines.by_ref().map(Result::unwrap) {
            self.said += &format!("{line}\n");
            if line.contains(text) {
                return line;
            }
        }
        panic!("no `{text}` in:\n{}", self.said)
    }

    pub fn finish(mut self) -> Ran {
        let mut out = String::new();
        self.process.stdout.take().unwrap().read_to_string(&mut out).unwrap();
        let err = self.lines.by_ref().fold(self.said.clone(), |said, line| said + &line.unwrap() + "\n");
        Ran { status: self.process.wait().unwrap().code(), out, err }
    }

    #[track_caller]
    pub fn reports(self) -> Vec<Value> {
        self.finish().exits(0).out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// Dropping one kills it, with no chance to say goodbye.
impl Drop for Bot {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
