//! Tests that the service refuses requests from web pages unless their origin is allowed.

use std::net::TcpStream;

use tungstenite::client::IntoClientRequest;

use super::{TestServer, TestStore, server::HttpResponse};

fn request_from_origin(server: &TestServer, origin: &str, method: &str) -> HttpResponse {
    let mut headers = vec![("origin", origin), ("content-type", "text/plain")];
    if method == "OPTIONS" {
        headers.push(("access-control-request-method", "POST"));
    }
    server.try_call_with_headers(&format!("{method} /v1/levels"), &headers, b"").unwrap()
}

fn opens_a_world(server: &TestServer, origin: &str) -> bool {
    let mut request =
        format!("{}/v1/worlds/town", server.url.replace("http", "ws")).into_client_request().unwrap();
    request.headers_mut().insert("origin", origin.parse().unwrap());
    tungstenite::client(request, TcpStream::connect(server.url.trim_start_matches("http://")).unwrap())
        .is_ok()
}

#[test]
fn a_foreign_page_gets_no_work_done_unless_its_origin_is_allowed() {
    let store = TestStore::sqlite();
    let closed = store.serve("");
    let open = store.serve("--allow-origin HTTPS://Game.example:443/,http://localhost:8080");
    for (server, origin) in
        [(&closed, "https://game.example"), (&open, "https://game.example.evil"), (&open, "null")]
    {
        for method in ["POST", "OPTIONS"] {
            request_from_origin(server, origin, method).assert_error(403, "--allow-origin");
        }
        assert!(!opens_a_world(server, origin));
    }
    assert_eq!(store.count_levels(), 0);

    for origin in ["https://game.example", "http://localhost:8080"] {
        for method in ["POST", "OPTIONS"] {
            let answer = request_from_origin(&open, origin, method);
            assert_eq!(
                (answer.status, &answer.headers["access-control-allow-origin"]),
                (200, &origin.parse().unwrap())
            );
        }
        assert!(opens_a_world(&open, origin));
    }
    assert!(opens_a_world(&closed, &closed.url));
    assert_eq!(request_from_origin(&store.serve("--allow-origin *"), "null", "POST").status, 200);
    store
        .dir
        .run("serve --allow-origin https://game.example/play")
        .assert_status(2)
        .assert_prints("with no path");
}
