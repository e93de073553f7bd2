//! Tests of the service starting, stopping and being overloaded, and of stores that are down or from another
//! release.

use std::{
    io::{self, Read, Write},
    net::{TcpListener, TcpStream},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use serde_json::json;

use super::{TestServer, TestStore, assert_eventually, server::TOKEN};

super::on_both_stores!(a_store_from_a_later_release_is_refused);

/// Writes a level request to a plain TCP connection, and returns the connection for the test to read the
/// response from.
fn begin_raw_request(server: &TestServer, head: &str, body: &str) -> TcpStream {
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    write!(stream, "POST /v1/levels HTTP/1.1\r\nhost: test\r\nconnection: close\r\n{head}\r\n\r\n{body}")
        .unwrap();
    stream
}

fn read_to_end(mut stream: TcpStream) -> Vec<u8> {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).unwrap();
    bytes
}

#[test]
fn the_service_starts_with_no_set_up_and_has_logs_and_metrics() {
    let dir = crate::TestDir::new();
    let server = TestServer::start(&dir, "");
    let plain = server.call("POST /v1/levels", r#"{"seed": 1}"#).text;
    let entry = server.wait_for_log("answered");
    assert_eq!(json!([entry["method"], entry["route"], entry["status"]]), json!(["POST", "/v1/levels", 200]));
    assert_eq!(server.call("GET /healthz", "").json()["store_up"], true);
    let metrics = server.call("GET /metrics", "").text;
    for line in [
        r#"undercroft_levels_total{source="generated"} 1"#,
        r#"undercroft_request_seconds_count{route="/v1/levels",status="200"} 1"#,
        "undercroft_store_up 1",
    ] {
        assert!(metrics.lines().any(|actual| actual == line), "{metrics}");
    }
    let gzipped = read_to_end(begin_raw_request(
        &server,
        "accept-encoding: gzip\r\ncontent-length: 10",
        r#"{"seed":1}"#,
    ));
    assert!(
        String::from_utf8_lossy(&gzipped).contains("content-encoding: gzip")
            && gzipped.len() < plain.len() / 2
    );

    let taken = format!("serve --store other.sqlite --listen {}", server.url.trim_start_matches("http://"));
    dir.run(&taken).assert_status(2).assert_prints("cannot listen");
    dir.write("notes.txt", "These are not a database, and they stay as they are.");
    dir.run("serve --listen 127.0.0.1:0 --store notes.txt")
        .assert_status(2)
        .assert_prints("cannot open the store");
    assert!(dir.read("notes.txt").ends_with(b"as they are."));
    dir.run("serve --listen 127.0.0.1:0 --store mysql://a/b").assert_status(2).assert_prints("postgres://");
    dir.run("serve --listen 127.0.0.1:0 --store me:secret@host/levels")
        .assert_status(2)
        .assert_prints("no scheme");
}

#[test]
fn a_stopping_service_finishes_the_request_in_progress() {
    let store = TestStore::sqlite();
    let server = store.serve("");
    let mut stream = begin_raw_request(&server, "content-length: 2\r\nexpect: 100-continue", "");
    stream.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
    server.send_signal("TERM");
    server.wait_for_log("stopping");
    assert!(server.try_call("GET /healthz", None, &[]).is_err());
    stream.write_all(b"{}").unwrap();
    assert!(read_to_end(stream).starts_with(b"HTTP/1.1 200"));
    assert_eq!((server.wait_for_exit(), store.count_levels()), (Some(0), 1));
}

#[test]
fn requests_beyond_the_queue_are_refused_at_once() {
    let store = TestStore::sqlite();
    let server = store.serve("--queue 2");
    let request = r#"{"rooms": 500, "seed": 1}"#;
    let responses = std::thread::scope(|scope| {
        [(); 12]
            .map(|()| scope.spawn(|| server.call("POST /v1/levels", request)))
            .map(|thread| thread.join().unwrap())
    });
    let (accepted, refused): (Vec<_>, Vec<_>) = responses.iter().partition(|response| response.status == 200);
    assert!(accepted.len() >= 2 && !refused.is_empty());
    for response in refused {
        response.assert_error(429, "too many requests");
        assert_eq!(response.headers["retry-after"], "1");
    }
    server.request_level(json!({}));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn generating_goes_on_while_the_store_is_down_and_storing_resumes() {
    let store = TestStore::postgres();
    let (login, location) = store.url.rsplit_once('@').unwrap();
    let (address, database) = location.split_once('/').unwrap();
    // At first the relay accepts connections but never answers, like a database that has hung.
    let relay = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("{login}@{}/{database}", relay.local_addr().unwrap());
    let server =
        TestServer::start(&store.dir, &format!("--store {url} --token {TOKEN} --policy fetch-loose"));
    for _ in 0..3 {
        assert_eq!(server.request_level(json!({}))["source"], "generated");
    }
    assert_eq!(server.call("GET /healthz", "").json()["store_up"], false);
    server
        .call(&format!("PUT /v1/results/{:032}/0", 1), "{\"session\"")
        .assert_error(503, "the store is down");

    // Now the relay forwards traffic, but a connection goes silent if a query arrives while `is_failing` is
    // set.
    let address = address.to_owned();
    let is_failing = Arc::new(AtomicBool::new(false));
    let flag = is_failing.clone();
    std::thread::spawn(move || {
        for mut service in relay.incoming().flatten() {
            let mut database = TcpStream::connect(&address).unwrap();
            let flag = flag.clone();
            let mut from = database.try_clone().unwrap();
            let mut to = service.try_clone().unwrap();
            std::thread::spawn(move || io::copy(&mut from, &mut to));
            std::thread::spawn(move || {
                /// A message of more bytes than this is taken to be a query, and not the connection pool's
                /// ping.
                const MAX_PING_BYTES: usize = 20;
                let mut bytes = [0; 4096];
                while let Ok(count @ 1..) = service.read(&mut bytes) {
                    if count > MAX_PING_BYTES && flag.load(Ordering::SeqCst) {
                        _ = io::copy(&mut service, &mut io::sink());
                    } else {
                        _ = database.write_all(&bytes[..count]);
                    }
                }
                database.shutdown(std::net::Shutdown::Both)
            });
        }
    });

    let source = || server.request_level(json!({}))["source"].clone();
    for _ in 0..2 {
        assert_eventually(|| source() == "fetched");
        let at_once = || {
            std::thread::scope(|scope| {
                [(); 16].map(|()| scope.spawn(source)).map(|thread| thread.join().unwrap())
            })
        };
        at_once();
        is_failing.store(true, Ordering::SeqCst);
        assert!(at_once().iter().all(|source| source == "generated"));
        is_failing.store(false, Ordering::SeqCst);
    }
    assert_eventually(|| source() == "fetched");

    let wrong = format!("serve --listen 127.0.0.1:0 --store {login}x@{location}");
    store.dir.run(&wrong).assert_status(2).assert_prints("password authentication failed");
}

fn a_store_from_a_later_release_is_refused(store: &TestStore) {
    store.serve("").request_level(json!({}));
    store.execute(
        "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
        SELECT 99, 'later', success, checksum, 0 FROM _sqlx_migrations WHERE version = 1",
    );
    let output = store.dir.run(&format!("serve --listen 127.0.0.1:0 --store {}", store.url));
    assert!(!output.assert_status(2).assert_prints("version 99, from a later release").stderr.contains('@'));
    assert_eq!(store.count_levels(), 1);
}

#[test]
fn a_store_of_version_2_opens_whole() {
    let store = TestStore::sqlite();
    std::fs::write(store.dir.path("store.sqlite"), include_bytes!("../../samples/store-2.sqlite")).unwrap();
    let server = store.serve("");
    let file = server.call_with_token(&format!("GET /v1/results/{:032}/0", 1));
    assert_eq!((file.text.as_str(), store.count_levels()), ("{\"session\":{}}\n", 1));
}
