//! Worlds over WebSocket, with a real client.

use std::{net::TcpStream, time::Duration};

use serde_json::{Value, json};
use tungstenite::{Message, WebSocket, protocol::frame::coding::CloseCode};
use undercroft::{
    Content,
    live::{Ask, Hooks, Host, Reply},
};

use super::{Server, Store};

struct Client(WebSocket<TcpStream>);

impl Client {
    fn new(url: &str, world: &str) -> Self {
        let address = url.trim_start_matches("http://");
        let stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        let mut client =
            Self(tungstenite::client(format!("ws://{address}/v1/worlds/{world}"), stream).unwrap().0);
        client.next("hello");
        client
    }

    fn send(&mut self, ask: Value) -> &mut Self {
        self.0.send(Message::text(ask.to_string())).unwrap();
        self
    }

    fn region(&mut self, region: [i32; 4]) -> Value {
        self.send(json!({"type": "region", "region": region})).next("region")
    }

    fn read(&mut self) -> Value {
        let text = std::iter::repeat_with(|| self.0.read().unwrap()).find(Message::is_text).unwrap();
        serde_json::from_str(text.to_text().unwrap()).unwrap()
    }

    /// Skips any others.
    fn next(&mut self, kind: &str) -> Value {
        std::iter::repeat_with(|| self.read()).find(|message| message["type"] == kind).unwrap()
    }
}

fn serve(store: &Store) -> Server {
    store.desk.write("Isles.ron", include_str!("../../samples/world-1.ron"));
    store.serve("--world Isles.ron --epoch-seconds 1")
}

#[test]
fn a_client_hears_of_what_another_explores_and_of_what_ages() {
    let store = Store::sqlite();
    let server = serve(&store);
    assert_eq!(server.call("GET /v1/worlds", "").json(), json!(["isles", "town"]));
    let written = |world: &str, flags: String| {
        store.desk.run(&format!("world {world} {flags}")).json()["blocks"].take()
    };
    let [mut scout, mut watcher, mut islander] =
        ["town", "town", "isles"].map(|world| Client::new(&server.url, world));
    let tiles = |client: &mut Client| {
        client.send(json!({"type": "map"})).next("map")["patches"].as_array().unwrap().len()
    };
    assert_eq!(tiles(&mut watcher), 4);
    assert_eq!(
        scout.region([1000, -5, 1003, -2])["blocks"],
        written("town", "--region=1000,-5,1003,-2".into())
    );
    let heard = watcher.read();
    assert_eq!(json!([heard["type"], heard["patches"][0]["region"]]), json!(["grown", [992, -16, 1007, -1]]));
    assert_eq!(heard["patches"][0]["blocks"], written("town", "--region=992,-16,1007,-1".into()));
    assert_eq!(tiles(&mut watcher), 5);

    // It has heard nothing of the town.
    let Value::Object(news) = islander.read() else { panic!() };
    let (epoch, change) = (news["epoch"].as_u64().unwrap(), &news["changes"][0]);
    let at = |epoch| {
        written(
            "Isles.ron",
            format!("--region={0},{1},{0},{1} --epoch {epoch}", change["site"][0], change["site"][1]),
        )
    };
    assert!(at(epoch)[0][0] == change["block"] && at(epoch - 1)[0][0] != change["block"]);
}

#[test]
fn a_client_that_asks_too_much_is_refused_and_others_go_on() {
    let store = Store::sqlite();
    let server = serve(&store);
    let [mut rude, mut wordy, mut polite] = [(); 3].map(|()| Client::new(&server.url, "town"));
    for (ask, cause) in [
        (json!({"type": "region", "region": [0, 0, 128, 0]}), "at most 128"),
        (json!({"type": "region", "region": [0, 0, 0, 3_000_000_000u32]}), "past the limit"),
        (json!({"type": "mapp"}), "unknown variant"),
        (json!([]), ""),
    ] {
        assert!(rude.send(ask).read()["error"].as_str().unwrap().contains(cause));
    }
    (0..30).for_each(|_| _ = rude.0.write(Message::text(r#"{"type": "map"}"#)));
    rude.0.flush().unwrap();
    let farewell = std::iter::repeat_with(|| rude.0.read().unwrap()).find(Message::is_close);
    assert!(matches!(farewell, Some(Message::Close(Some(frame))) if frame.code == CloseCode::Policy));
    assert!(wordy.send(json!("x".repeat(1024))).0.read().is_err());
    assert_eq!(polite.region([0, 0, 0, 0])["blocks"], json!([["square"]]));
    server.call("GET /v1/worlds/..%2Fisles", "").refuses(404, "no such world");
}

#[test]
fn a_client_that_does_not_read_holds_nobody_up_and_is_told_what_it_missed() {
    let store = Store::sqlite();
    let server = serve(&store);
    let mut asleep = Client::new(&server.url, "town");
    // Far more news than its socket and its backlog hold. Each scout keeps within its own allowance.
    for scout in 0..5 {
        let mut client = Client::new(&server.url, "town");
        for step in 0..50 {
            let [x, z] = [step * 200, scout * 200 + 1000];
            assert_eq!(client.region([x, z, x + 127, z + 127])["blocks"].as_array().unwrap().len(), 128);
        }
    }
    asleep.next("lagged");
    assert_eq!(asleep.send(json!({"type": "map"})).next("map")["patches"].as_array().unwrap().len(), 1024);
}

#[test]
fn hooks_see_and_change_requests_and_replies() {
    struct Meddler;
    impl Hooks for Meddler {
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
    let (address, host) =
        (listener.local_addr().unwrap(), Host::default().world("ours", Content::built_in().town(1)));
    runtime.spawn(async { axum::serve(listener, host.hooks(Meddler).router()).await });
    let mut client = Client::new(&address.to_string(), "ours");
    assert_eq!(client.region([9, 9, 50, 50])["blocks"], json!([["square", null]]));
    assert_eq!(client.send(json!({"type": "map"})).read()["error"], "ours has no map");
}
