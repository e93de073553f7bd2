//! Tests of the worlds that the service serves, through a real WebSocket client.

use std::{net::TcpStream, time::Duration};

use serde_json::{Value, json};
use tungstenite::{Message, WebSocket, protocol::frame::coding::CloseCode};
use undercroft::{
    Content,
    live::{Ask, Hooks, Host, Reply},
};

use super::{TestServer, TestStore};

/// A WebSocket client that is connected to one of the service's worlds.
struct WorldClient(WebSocket<TcpStream>);

impl WorldClient {
    fn new(url: &str, world: &str) -> Self {
        let address = url.trim_start_matches("http://");
        let stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        let mut client =
            Self(tungstenite::client(format!("ws://{address}/v1/worlds/{world}"), stream).unwrap().0);
        client.wait_for_message("hello");
        client
    }

    fn send(&mut self, ask: Value) -> &mut Self {
        self.0.send(Message::text(ask.to_string())).unwrap();
        self
    }

    fn request_region(&mut self, region: [i32; 4]) -> Value {
        self.send(json!({"type": "region", "region": region})).wait_for_message("region")
    }

    fn read_message(&mut self) -> Value {
        let text = std::iter::repeat_with(|| self.0.read().unwrap()).find(Message::is_text).unwrap();
        serde_json::from_str(text.to_text().unwrap()).unwrap()
    }

    /// Reads messages until one has the type `kind`, and returns that one.
    fn wait_for_message(&mut self, kind: &str) -> Value {
        std::iter::repeat_with(|| self.read_message()).find(|message| message["type"] == kind).unwrap()
    }
}

fn serve_sample_world(store: &TestStore) -> TestServer {
    store.dir.write("Isles.ron", include_str!("../../samples/world-1.ron"));
    store.serve("--world Isles.ron --epoch-seconds 1")
}

#[test]
fn a_client_hears_of_what_another_explores_and_of_what_ages() {
    let store = TestStore::sqlite();
    let server = serve_sample_world(&store);
    assert_eq!(server.call("GET /v1/worlds", "").json(), json!(["isles", "town"]));
    let cli_blocks =
        |world: &str, flags: String| store.dir.run(&format!("world {world} {flags}")).json()["blocks"].take();
    let [mut explorer, mut watcher, mut isles_client] =
        ["town", "town", "isles"].map(|world| WorldClient::new(&server.url, world));
    let count_tiles = |client: &mut WorldClient| {
        client.send(json!({"type": "map"})).wait_for_message("map")["patches"].as_array().unwrap().len()
    };
    assert_eq!(count_tiles(&mut watcher), 4);
    assert_eq!(
        explorer.request_region([1000, -5, 1003, -2])["blocks"],
        cli_blocks("town", "--region=1000,-5,1003,-2".into())
    );
    let update = watcher.read_message();
    assert_eq!(
        json!([update["type"], update["patches"][0]["region"]]),
        json!(["grown", [992, -16, 1007, -1]])
    );
    assert_eq!(update["patches"][0]["blocks"], cli_blocks("town", "--region=992,-16,1007,-1".into()));
    assert_eq!(count_tiles(&mut watcher), 5);

    // The first message to the client of `isles` is about its own world, so it was sent nothing about the
    // town.
    let Value::Object(changed) = isles_client.read_message() else { panic!() };
    let epoch = changed["epoch"].as_u64().unwrap();
    let change = &changed["changes"][0];
    let blocks_at = |epoch| {
        cli_blocks(
            "Isles.ron",
            format!("--region={0},{1},{0},{1} --epoch {epoch}", change["site"][0], change["site"][1]),
        )
    };
    assert!(blocks_at(epoch)[0][0] == change["block"] && blocks_at(epoch - 1)[0][0] != change["block"]);
}

#[test]
fn a_client_that_asks_too_much_is_refused_and_others_go_on() {
    let store = TestStore::sqlite();
    let server = serve_sample_world(&store);
    let [mut flooder, mut oversized, mut well_behaved] =
        [(); 3].map(|()| WorldClient::new(&server.url, "town"));
    for (ask, cause) in [
        (json!({"type": "region", "region": [0, 0, 128, 0]}), "at most 128"),
        (json!({"type": "region", "region": [0, 0, 0, 3_000_000_000u32]}), "past the limit"),
        (json!({"type": "mapp"}), "unknown variant"),
        (json!([]), ""),
    ] {
        assert!(flooder.send(ask).read_message()["error"].as_str().unwrap().contains(cause));
    }
    for _ in 0..30 {
        _ = flooder.0.write(Message::text(r#"{"type": "map"}"#));
    }
    flooder.0.flush().unwrap();
    let close = std::iter::repeat_with(|| flooder.0.read().unwrap()).find(Message::is_close);
    assert!(matches!(close, Some(Message::Close(Some(frame))) if frame.code == CloseCode::Policy));
    assert!(oversized.send(json!("x".repeat(1024))).0.read().is_err());
    assert_eq!(well_behaved.request_region([0, 0, 0, 0])["blocks"], json!([["square"]]));
    server.call("GET /v1/worlds/..%2Fisles", "").assert_error(404, "no such world");
}

#[test]
fn a_client_that_does_not_read_holds_nobody_up_and_is_told_what_it_missed() {
    let store = TestStore::sqlite();
    let server = serve_sample_world(&store);
    let mut stalled = WorldClient::new(&server.url, "town");
    // These clients cause far more broadcasts than the stalled client's socket and backlog can hold. There
    // are five, so that each stays within its rate limit.
    for explorer in 0..5 {
        let mut client = WorldClient::new(&server.url, "town");
        for step in 0..50 {
            let x = step * 200;
            let z = explorer * 200 + 1000;
            assert_eq!(
                client.request_region([x, z, x + 127, z + 127])["blocks"].as_array().unwrap().len(),
                128
            );
        }
    }
    stalled.wait_for_message("lagged");
    assert_eq!(
        stalled.send(json!({"type": "map"})).wait_for_message("map")["patches"].as_array().unwrap().len(),
        1024
    );
}

#[test]
fn hooks_see_and_change_requests_and_replies() {
    /// Hooks that refuse map requests, replace every requested region, and blank one block of each reply.
    struct RewritingHooks;
    impl Hooks for RewritingHooks {
        fn request(&self, world: &str, ask: &mut Ask) -> Result<(), String> {
            let Ask::Region { region } = ask else { return Err(format!("{world} has no map")) };
            *region = "0,0,1,0".parse()?;
            Ok(())
        }

        fn reply(&self, _: &str, reply: &mut Reply) {
            if let Reply::Region { patch, .. } = reply {
                patch.blocks[0][1] = None;
            }
        }
    }

    let runtime = tokio::runtime::Runtime::new().unwrap();
    let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
    let address = listener.local_addr().unwrap();
    let host = Host::default().world("ours", Content::built_in().town(1));
    runtime.spawn(async { axum::serve(listener, host.hooks(RewritingHooks).router()).await });
    let mut client = WorldClient::new(&address.to_string(), "ours");
    assert_eq!(client.request_region([9, 9, 50, 50])["blocks"], json!([["square", null]]));
    assert_eq!(client.send(json!({"type": "map"})).read_message()["error"], "ours has no map");
}
