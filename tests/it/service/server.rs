//! A running service and its store.

use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
    sync::{
        Mutex,
        mpsc::{Receiver, channel},
    },
    time::Duration,
};

use serde_json::Value;
use sqlx::{AnyConnection, AssertSqlSafe, Connection};
use ureq::http::{HeaderMap, Request};

use crate::Desk;

pub const TOKEN: &str = "a-designers-secret";
/// The URL of a PostgreSQL server on which databases may be made, without a database's name.
const POSTGRES: &str = "UNDERCROFT_TEST_POSTGRES";

/// An empty store, and a folder to work in.
pub struct Store {
    pub desk: Desk,
    pub url: String,
}

impl Store {
    pub fn sqlite() -> Self {
        let desk = Desk::new();
        Self { url: format!("sqlite://{}", desk.path("store.sqlite").display()), desk }
    }

    pub fn postgres() -> Self {
        let server =
            std::env::var(POSTGRES).unwrap_or_else(|_| panic!("{POSTGRES} is not set; scripts/test sets it"));
        let name = format!("test_{}", undercroft::Seed::random());
        let store = Self { desk: Desk::new(), url: format!("{server}/postgres") };
        store.execute(&format!("CREATE DATABASE {name}"));
        Self { url: format!("{server}/{name}"), ..store }
    }

    pub fn execute(&self, sql: &str) -> u64 {
        sqlx::any::install_default_drivers();
        tokio::runtime::Runtime::new().unwrap().block_on(async {
            let mut connection = AnyConnection::connect(&self.url).await.unwrap();
            let done = sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection).await.unwrap();
            connection.close().await.unwrap();
            done.rows_affected()
        })
    }

    pub fn levels(&self) -> u64 {
        self.execute("UPDATE levels SET id = id")
    }

    pub fn serve(&self, flags: &str) -> Server {
        Server::start(&self.desk, &format!("--store {} --token {TOKEN} {flags}", self.url))
    }
}

pub struct Server {
    pub url: String,
    child: Mutex<Child>,
    log: Mutex<Receiver<String>>,
    agent: ureq::Agent,
}

pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Answer {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_else(|_| panic!("{}: {}", self.status, self.text))
    }

    #[track_caller]
    pub fn refuses(&self, status: u16, cause: &str) {
        assert!(
            self.status == status && self.json()["error"].is_string() && self.text.contains(cause),
            "{}: {}",
            self.status,
            self.text
        );
    }
}

impl Server {
    /// On a free port, and with the desk as its home.
    pub fn start(desk: &Desk, flags: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_undercroft"));
        command.args(["serve", "--listen", "127.0.0.1:0"]).args(flags.split_whitespace());
        command.current_dir(desk.path("")).env_clear().env("HOME", desk.path(""));
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let (lines, (heard, log)) = (BufReader::new(child.stderr.take().unwrap()).lines(), channel());
        std::thread::spawn(move || lines.map_while(Result::ok).try_for_each(|line| heard.send(line).ok()));
        let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None);
        let agent = config.timeout_global(Some(Duration::from_secs(60))).build().into();
        let mut server = Self { url: String::new(), child: child.into(), log: log.into(), agent };
        server.url = server.logs("listening")["url"].as_str().unwrap().to_owned();
        server
    }

    /// Waits for the next line of its log with this message.
    pub fn logs(&self, message: &str) -> Value {
        loop {
            let line = self.log.lock().unwrap().recv_timeout(Duration::from_secs(60)).unwrap();
            let entry: Value = serde_json::from_str(&line).unwrap_or_else(|_| panic!("{line}"));
            if entry["message"] == message {
                return entry;
            }
        }
    }

    pub fn try_call(&self, route: &str, token: Option<&str>, body: &[u8]) -> Result<Answer, ureq::Error> {
        let bearer = token.map(|token| format!("Bearer {token}"));
        self.try_call_with(route, bearer.as_deref().map(|value| ("authorization", value)).as_slice(), body)
    }

    pub fn try_call_with(
        &self,
        route: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<Answer, ureq::Error> {
        let (method, path) = route.split_once(' ').unwrap();
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        for &(name, value) in headers {
            request = request.header(name, value);
        }
        let response = match method {
            "GET" | "DELETE" | "OPTIONS" => self.agent.run(request.body(()).unwrap()),
            _ => self.agent.run(request.body(body).unwrap()),
        };
        let (head, mut body) = response?.into_parts();
        Ok(Answer { status: head.status.as_u16(), headers: head.headers, text: body.read_to_string()? })
    }

    /// `route` is a method and a path.
    pub fn call(&self, route: &str, body: impl AsRef<[u8]>) -> Answer {
        self.try_call(route, None, body.as_ref()).unwrap()
    }

    pub fn as_designer(&self, route: &str) -> Answer {
        self.try_call(route, Some(TOKEN), &[]).unwrap()
    }

    #[track_caller]
    pub fn level(&self, wish: Value) -> Value {
        let answer = self.call("POST /v1/levels", wish.to_string());
        assert_eq!(answer.status, 200, "{}", answer.text);
        answer.json()
    }

    pub fn signal(&self, name: &str) {
        let command = format!("kill -{name} {}", self.child.lock().unwrap().id());
        assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
    }

    pub fn exit_status(&self) -> Option<i32> {
        self.child.lock().unwrap().wait().unwrap().code()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.get_mut().into_iter().for_each(|child| _ = child.kill().and_then(|()| child.wait()));
    }
}
