//! The service as it is deployed: with limited rights, behind PgBouncer, far from its database, and over TLS.

use std::{
    io::{Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    process::{Child, Command, Stdio},
    sync::mpsc::channel,
    thread,
    time::{Duration, Instant},
};

use serde_json::json;
use url::Url;

use super::{TestServer, TestStore, assert_eventually, server::TOKEN};
use crate::{ProcessOutput, TestDir};

/// A program that listens on a port of the loopback interface, and is killed at the end of the test.
struct Daemon {
    child: Child,
    port: u16,
}

impl Daemon {
    fn start(command: impl FnOnce(u16) -> Command) -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let child = command(port).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let daemon = Self { child, port };
        assert_eventually(|| TcpStream::connect(("127.0.0.1", port)).is_ok());
        daemon
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

fn serve_through_port(store: &TestStore, port: u16) -> TestServer {
    let mut url = Url::parse(&store.url).unwrap();
    url.set_port(Some(port)).unwrap();
    TestServer::start(&store.dir, &format!("--store {url} --token {TOKEN} --policy fetch-loose"))
}

/// Stores and fetches a level and a results file.
fn assert_stores(server: &TestServer, file: u32) {
    assert_eq!(server.call("GET /healthz", "").json()["store_up"], true);
    let request = json!({"recipe": "tutorial"});
    server.request_level(request.clone());
    assert_eq!(server.request_level(request)["source"], "fetched");
    let route = format!("/v1/results/{file:032}/0");
    assert_eq!(server.call(&format!("PUT {route}"), "{\"session\"").status, 200);
    assert_eq!(server.call_with_token(&format!("GET {route}")).text, "{\"session\"");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_user_who_could_never_store_is_refused_at_the_start_with_the_cause() {
    let store = TestStore::postgres();
    let user = format!("user_{}", undercroft::Seed::random());
    store.execute(&format!(
        "CREATE ROLE {user} LOGIN PASSWORD 'secret'; REVOKE CREATE ON SCHEMA public FROM PUBLIC"
    ));
    let url = format!("postgres://{user}:secret@{}", store.url.rsplit_once('@').unwrap().1);
    let start = || store.dir.run(&format!("serve --listen 127.0.0.1:0 --store {url}")).assert_status(2);
    start().assert_prints("permission denied for schema public").assert_prints("grant it");

    drop(store.serve(""));
    store.execute(&format!("GRANT SELECT ON ALL TABLES IN SCHEMA public TO {user}"));
    start().assert_prints("permission denied for table levels");
    store.execute(&format!("GRANT ALL ON ALL TABLES IN SCHEMA public TO {user}"));
    start().assert_prints("permission denied for sequence");

    // Once the tables exist, the user does not need the right to create tables.
    store.execute(&format!("GRANT USAGE ON ALL SEQUENCES IN SCHEMA public TO {user}"));
    assert_stores(
        &TestServer::start(&store.dir, &format!("--store {url} --token {TOKEN} --policy fetch-loose")),
        1,
    );
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn instances_share_two_connections_through_pgbouncer() {
    let store = TestStore::postgres();
    let url = Url::parse(&store.url).unwrap();
    store.dir.write("users.txt", format!("{:?} {:?}", url.username(), url.password().unwrap()));
    let pgbouncer = Daemon::start(|port| {
        let settings = format!(
            "[databases]\n* = host=127.0.0.1 port={}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
             unix_socket_dir =\nauth_type = scram-sha-256\nauth_file = users.txt\npool_mode = transaction\n\
             default_pool_size = 2\nserver_round_robin = 1\n",
            url.port().unwrap()
        );
        store.dir.write("pgbouncer.ini", settings);
        // PgBouncer will not run as root.
        let line = r#"chmod -R a+rX .; [ "$(id -u)" = 0 ] && set -- --user postgres
            PATH=$PATH:/usr/sbin exec pgbouncer "$@" pgbouncer.ini"#;
        let mut command = Command::new("sh");
        command.current_dir(store.dir.path("")).args(["-c", line]);
        command
    });
    thread::scope(|scope| {
        for file in 0..3 {
            let store = &store;
            scope.spawn(move || assert_stores(&serve_through_port(store, pgbouncer.port), file));
        }
    });
}

/// Copies from one stream to another, each piece arriving after a delay.
fn forward_with_delay(mut from: TcpStream, mut to: TcpStream, delay: Duration) {
    let (sender, pieces) = channel::<(Instant, Vec<u8>)>();
    thread::spawn(move || {
        let mut bytes = [0; 1 << 16];
        while let Ok(count @ 1..) = from.read(&mut bytes) {
            _ = sender.send((Instant::now() + delay, bytes[..count].to_vec()));
        }
    });
    thread::spawn(move || {
        for (due, piece) in pieces {
            thread::sleep(due.saturating_duration_since(Instant::now()));
            _ = to.write_all(&piece);
        }
        to.shutdown(Shutdown::Both)
    });
}

#[test]
#[ignore = "needs PostgreSQL"]
fn it_stores_in_a_database_that_is_a_150_ms_round_trip_away() {
    let store = TestStore::postgres();
    let database_port = Url::parse(&store.url).unwrap().port().unwrap();
    let relay = TcpListener::bind("127.0.0.1:0").unwrap();
    let relay_port = relay.local_addr().unwrap().port();
    thread::spawn(move || {
        for near in relay.incoming().flatten() {
            let far = TcpStream::connect(("127.0.0.1", database_port)).unwrap();
            forward_with_delay(
                near.try_clone().unwrap(),
                far.try_clone().unwrap(),
                Duration::from_millis(75),
            );
            forward_with_delay(far, near, Duration::from_millis(75));
        }
    });
    assert_stores(&serve_through_port(&store, relay_port), 1);
}

#[test]
#[ignore = "needs OpenSSL"]
fn a_client_trusts_the_certificates_that_the_system_does() {
    let dir = TestDir::new();
    let make_certificates = "key='-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes'
        openssl req -x509 $key -subj /CN=authority -keyout authority.key -out authority.pem &&
        openssl req -x509 $key -subj /CN=other -keyout other.key -out other.pem &&
        openssl req -x509 $key -subj /CN=service -keyout service.key -out service.pem -CA authority.pem \
            -CAkey authority.key -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:false";
    dir.run_shell(make_certificates).assert_status(0);
    dir.write("v1/results", "HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\n[]");
    let service = Daemon::start(|port| {
        let mut command = Command::new("openssl");
        command.current_dir(dir.path("")).args([
            "s_server",
            "-HTTP",
            "-cert",
            "service.pem",
            "-key",
            "service.key",
        ]);
        command.args(["-accept", &format!("127.0.0.1:{port}")]);
        command
    });

    let fetch_trusting = |certificate: &str| {
        let mut command =
            dir.command(&format!("playtest fetch --service https://127.0.0.1:{} -o out", service.port));
        command.env("UNDERCROFT_TOKEN", TOKEN).env("SSL_CERT_FILE", dir.path(certificate));
        ProcessOutput::from(command.output().unwrap())
    };
    fetch_trusting("other.pem").assert_status(2).assert_prints("certificate");
    fetch_trusting("authority.pem").assert_status(0);
}
