//! Starting, stopping, overload, and stores that are down or of another release.

use std::{
    io::{self, Read, Write},
    net::{TcpListener, TcpStream},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use serde_json::json;

use super::{Server, Store, eventually, server::TOKEN};

super::on_both_stores!(a_store_from_a_later_release_is_refused);

/// A request whose answer is read by hand.
fn begun(server: &Server, head: &str, body: &str) -> TcpStream {
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    write!(stream, "POST /v1/levels HTTP/1.1\r\nhost: test\r\nconnection: close\r\n{head}\r\n\r\n{body}")
        .unwrap();
    stream
}

fn rest(mut stream: TcpStream) -> Vec<u8> {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).unwrap();
    bytes
}

#[test]
fn it_starts_with_no_set_up_and_tells_what_it_does() {
    let desk = crate::Desk::new();
    let server = Server::start(&desk, "");
    let plain = server.call("POST /v1/levels", r#"{"seed": 1}"#).text;
    let entry = server.logs("answered");
    assert_eq!(json!([entry["method"], entry["route"], entry["status"]]), json!(["POST", "/v1/levels", 200]));
    assert_eq!(server.call("GET /healthz", "").json()["store_up"], true);
    let metrics = server.call("GET /metrics", "").text;
    for line in [
        r#"undercroft_levels_total{source="generated"} 1"#,
        r#"undercroft_request_seconds_count{route="/v1/levels",status="200"} 1"#,
        "undercroft_store_up 1",
    ] {
        assert!(metrics.lines().any(|own| own == line), "{metrics}");
    }
    let packed = rest(begun(&server, "accept-encoding: gzip\r\ncontent-length: 10", r#"{"seed":1}"#));
    assert!(
        String::from_utf8_lossy(&packed).contains("content-encoding: gzip") && packed.len() < plain.len() / 2
    );

    let taken = format!("serve --store other.sqlite --listen {}", server.url.trim_start_matches("http://"));
    desk.run(&taken).exits(2).says("cannot listen");
    desk.write("notes.txt", "These are not a database, and they stay as they are.");
    desk.run("serve --listen 127.0.0.1:0 --store notes.txt").exits(2).says("cannot open the store");
    assert!(desk.read("notes.txt").ends_with(b"as they are."));
    desk.run("serve --listen 127.0.0.1:0 --store mysql://a/b").exits(2).says("postgres://");
    desk.run("serve --listen 127.0.0.1:0 --store me:secret@host/levels").exits(2).says("no scheme");
}

#[test]
fn on_being_told_to_stop_it_answers_the_request_in_hand() {
    let store = Store::sqlite();
    let server = store.serve("");
    let mut stream = begun(&server, "content-length: 2\r\nexpect: 100-continue", "");
    stream.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
    server.signal("TERM");
    server.logs("stopping");
    assert!(server.try_call("GET /healthz", None, &[]).is_err());
    stream.write_all(b"{}").unwrap();
    assert!(rest(stream).starts_with(b"HTTP/1.1 200"));
    assert_eq!((server.exit_status(), store.levels()), (Some(0), 1));
}

#[test]
fn past_its_queue_it_refuses_at_once() {
    let store = Store::sqlite();
    let (server, wish) = (store.serve("--queue 2"), r#"{"rooms": 500, "seed": 1}"#);
    let answers = std::thread::scope(|scope| {
        [(); 12].map(|()| scope.spawn(|| server.call("POST /v1/levels", wish))).map(|it| it.join().unwrap())
    });
    let (met, refused): (Vec<_>, Vec<_>) = answers.iter().partition(|answer| answer.status == 200);
    assert!(met.len() >= 2 && !refused.is_empty());
    for answer in refused {
        answer.refuses(429, "too many requests");
        assert_eq!(answer.headers["retry-after"], "1");
    }
    server.level(json!({}));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn generating_goes_on_while_the_store_is_down_and_storing_resumes() {
    let store = Store::postgres();
    let (login, place) = store.url.rsplit_once('@').unwrap();
    let (address, database) = place.split_once('/').unwrap();
    // Until it relays, this takes connections and says nothing.
    let relay = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("{login}@{}/{database}", relay.local_addr().unwrap());
    let server = Server::start(&store.desk, &format!("--store {url} --token {TOKEN} --policy fetch-loose"));
    (0..3).for_each(|_| assert_eq!(server.level(json!({}))["source"], "generated"));
    assert_eq!(server.call("GET /healthz", "").json()["store_up"], false);
    server.call(&format!("PUT /v1/results/{:032}/0", 1), "{\"session\"").refuses(503, "the store is down");

    // Then it relays, but a connection falls silent when a query comes while `is_failing` is set.
    let (address, is_failing) = (address.to_owned(), Arc::new(AtomicBool::new(false)));
    let flag = is_failing.clone();
    std::thread::spawn(move || {
        for mut near in relay.incoming().flatten() {
            let (mut far, flag) = (TcpStream::connect(&address).unwrap(), flag.clone());
            let (mut from, mut to) = (far.try_clone().unwrap(), near.try_clone().unwrap());
            std::thread::spawn(move || io::copy(&mut from, &mut to));
            std::thread::spawn(move || {
                /// Longer than the pool's own test of a connection.
                const QUERY: usize = 20;
                let mut bytes = [0; 4096];
                while let Ok(count @ 1..) = near.read(&mut bytes) {
                    if count > QUERY && flag.load(Ordering::SeqCst) {
                        _ = io::copy(&mut near, &mut io::sink());
                    } else {
                        _ = far.write_all(&bytes[..count]);
                    }
                }
                far.shutdown(std::net::Shutdown::Both)
            });
        }
    });
    let source = || server.level(json!({}))["source"].clone();
    for _ in 0..2 {
        eventually(|| source() == "fetched");
        let at_once = || {
            std::thread::scope(|scope| [(); 16].map(|()| scope.spawn(source)).map(|it| it.join().unwrap()))
        };
        at_once();
        is_failing.store(true, Ordering::SeqCst);
        assert!(at_once().iter().all(|source| source == "generated"));
        is_failing.store(false, Ordering::SeqCst);
    }
    eventually(|| source() == "fetched");

    let wrong = format!("serve --listen 127.0.0.1:0 --store {login}x@{place}");
    store.desk.run(&wrong).exits(2).says("password authentication failed");
}

fn a_store_from_a_later_release_is_refused(store: &Store) {
    store.serve("").level(json!({}));
    store.execute(
        "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
        SELECT 99, 'later', success, checksum, 0 FROM _sqlx_migrations WHERE version = 1",
    );
    let ran = store.desk.run(&format!("serve --listen 127.0.0.1:0 --store {}", store.url));
    assert!(!ran.exits(2).says("version 99, from a later release").err.contains('@'));
    assert_eq!(store.levels(), 1);
}

#[test]
fn a_store_of_version_2_opens_whole() {
    let store = Store::sqlite();
    std::fs::write(store.desk.path("store.sqlite"), include_bytes!("../../samples/store-2.sqlite")).unwrap();
    let server = store.serve("");
    let file = server.as_designer(&format!("GET /v1/results/{:032}/0", 1));
    assert_eq!((file.text.as_str(), store.levels()), ("{\"session\":{}}\n", 1));
}
