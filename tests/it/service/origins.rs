//! Requests from web pages.

use std::net::TcpStream;

use tungstenite::client::IntoClientRequest;

use super::{Server, Store, server::Answer};

fn from_page(server: &Server, origin: &str, method: &str) -> Answer {
    let mut headers = vec![("origin", origin), ("content-type", "text/plain")];
    headers.extend((method == "OPTIONS").then_some(("access-control-request-method", "POST")));
    server.try_call_with(&format!("{method} /v1/levels"), &headers, b"").unwrap()
}

fn opens_a_world(server: &Server, origin: &str) -> bool {
    let mut request =
        format!("{}/v1/worlds/town", server.url.replace("http", "ws")).into_client_request().unwrap();
    request.headers_mut().insert("origin", origin.parse().unwrap());
    tungstenite::client(request, TcpStream::connect(server.url.trim_start_matches("http://")).unwrap())
        .is_ok()
}

#[test]
fn a_foreign_page_gets_no_work_done_unless_its_origin_is_allowed() {
    let store = Store::sqlite();
    let closed = store.serve("");
    let open = store.serve("--allow-origin HTTPS://Game.example:443/,http://localhost:8080");
    for (server, origin) in
        [(&closed, "https://game.example"), (&open, "https://game.example.evil"), (&open, "null")]
    {
        for method in ["POST", "OPTIONS"] {
            from_page(server, origin, method).refuses(403, "--allow-origin");
        }
        assert!(!opens_a_world(server, origin));
    }
    assert_eq!(store.levels(), 0);

    for origin in ["https://game.example", "http://localhost:8080"] {
        for method in ["POST", "OPTIONS"] {
            let answer = from_page(&open, origin, method);
            assert_eq!(
                (answer.status, &answer.headers["access-control-allow-origin"]),
                (200, &origin.parse().unwrap())
            );
        }
        assert!(opens_a_world(&open, origin));
    }
    assert!(opens_a_world(&closed, &closed.url));
    assert_eq!(from_page(&store.serve("--allow-origin *"), "null", "POST").status, 200);
    store.desk.run("serve --allow-origin https://game.example/play").exits(2).says("with no path");
}
