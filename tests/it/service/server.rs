//! Test helpers that create an empty store, start `undercroft serve` on it, and send it HTTP requests.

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

use crate::TestDir;

/// The token with which test servers are started, and which is needed to read results from them.
pub const TOKEN: &str = "a-designers-secret";
/// The environment variable that holds the URL of a PostgreSQL server on which tests may create databases.
/// The URL has no database name.
const POSTGRES_URL_VARIABLE: &str = "UNDERCROFT_TEST_POSTGRES";

/// A new, empty database for one test, and a temporary folder to run the service in.
pub struct TestStore {
    pub dir: TestDir,
    pub url: String,
}

impl TestStore {
    pub fn sqlite() -> Self {
        let dir = TestDir::new();
        Self { url: format!("sqlite://{}", dir.path("store.sqlite").display()), dir }
    }

    pub fn postgres() -> Self {
        let server = std::env::var(POSTGRES_URL_VARIABLE)
            .unwrap_or_else(|_| panic!("{POSTGRES_URL_VARIABLE} is not set; scripts/test sets it"));
        let name = format!("test_{}", undercroft::Seed::random());
        let store = Self { dir: TestDir::new(), url: format!("{server}/postgres") };
        store.execute(&format!("CREATE DATABASE {name}"));
        Self { url: format!("{server}/{name}"), ..store }
    }

    /// Runs SQL directly on the database, and returns the number of rows that it changed.
    pub fn execute(&self, sql: &str) -> u64 {
        sqlx::any::install_default_drivers();
        tokio::runtime::Runtime::new().unwrap().block_on(async {
            let mut connection = AnyConnection::connect(&self.url).await.unwrap();
            let done = sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection).await.unwrap();
            connection.close().await.unwrap();
            done.rows_affected()
        })
    }

    /// Counts the stored levels, as the number of rows that an update of every row affects.
    pub fn count_levels(&self) -> u64 {
        self.execute("UPDATE levels SET id = id")
    }

    pub fn serve(&self, flags: &str) -> TestServer {
        TestServer::start(&self.dir, &format!("--store {} --token {TOKEN} {flags}", self.url))
    }
}

/// A running `undercroft serve` process, and an HTTP client for it. Dropping it kills the process.
pub struct TestServer {
    pub url: String,
    child: Mutex<Child>,
    log: Mutex<Receiver<String>>,
    agent: ureq::Agent,
}

/// A whole HTTP response from a test server.
pub struct HttpResponse {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl HttpResponse {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_else(|_| panic!("{}: {}", self.status, self.text))
    }

    /// Asserts that this is a JSON error response with this status, and that its text contains `cause`.
    #[track_caller]
    pub fn assert_error(&self, status: u16, cause: &str) {
        assert!(
            self.status == status && self.json()["error"].is_string() && self.text.contains(cause),
            "{}: {}",
            self.status,
            self.text
        );
    }
}

impl TestServer {
    /// Starts the service on a free port, with `dir` as its working and home folder, and waits until it is
    /// listening.
    pub fn start(dir: &TestDir, flags: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_undercroft"));
        command.args(["serve", "--listen", "127.0.0.1:0"]).args(flags.split_whitespace());
        command.current_dir(dir.path("")).env_clear().env("HOME", dir.path(""));
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();

        let lines = BufReader::new(child.stderr.take().unwrap()).lines();
        let (sender, log) = channel();
        std::thread::spawn(move || {
            for line in lines.map_while(Result::ok) {
                if sender.send(line).is_err() {
                    break;
                }
            }
        });

        let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None);
        let agent = config.timeout_global(Some(Duration::from_secs(60))).build().into();
        let mut server = Self { url: String::new(), child: child.into(), log: log.into(), agent };
        server.url = server.wait_for_log("listening")["url"].as_str().unwrap().to_owned();
        server
    }

    /// Waits for the server's next log entry that has this message, and returns the entry.
    pub fn wait_for_log(&self, message: &str) -> Value {
        loop {
            let line = self.log.lock().unwrap().recv_timeout(Duration::from_secs(60)).unwrap();
            let entry: Value = serde_json::from_str(&line).unwrap_or_else(|_| panic!("{line}"));
            if entry["message"] == message {
                return entry;
            }
        }
    }

    pub fn try_call(
        &self,
        route: &str,
        token: Option<&str>,
        body: &[u8],
    ) -> Result<HttpResponse, ureq::Error> {
        let bearer = token.map(|token| format!("Bearer {token}"));
        self.try_call_with_headers(
            route,
            bearer.as_deref().map(|value| ("authorization", value)).as_slice(),
            body,
        )
    }

    pub fn try_call_with_headers(
        &self,
        route: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<HttpResponse, ureq::Error> {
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
        Ok(HttpResponse { status: head.status.as_u16(), headers: head.headers, text: body.read_to_string()? })
    }

    /// Sends a request without a token. `route` is a method and a path, such as `GET /healthz`.
    pub fn call(&self, route: &str, body: impl AsRef<[u8]>) -> HttpResponse {
        self.try_call(route, None, body.as_ref()).unwrap()
    }

    pub fn call_with_token(&self, route: &str) -> HttpResponse {
        self.try_call(route, Some(TOKEN), &[]).unwrap()
    }

    /// Asks for a level, asserts that the status is 200, and returns the response's JSON.
    #[track_caller]
    pub fn request_level(&self, request: Value) -> Value {
        let response = self.call("POST /v1/levels", request.to_string());
        assert_eq!(response.status, 200, "{}", response.text);
        response.json()
    }

    pub fn send_signal(&self, name: &str) {
        let command = format!("kill -{name} {}", self.child.lock().unwrap().id());
        assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
    }

    /// Waits for the server to exit, and returns its exit status, or `None` if a signal killed it.
    pub fn wait_for_exit(&self) -> Option<i32> {
        self.child.lock().unwrap().wait().unwrap().code()
    }
}

impl Drop for TestServer {
    fn drop(&mut self) {
        if let Ok(child) = self.child.get_mut() {
            _ = child.kill().and_then(|()| child.wait());
        }
    }
}
