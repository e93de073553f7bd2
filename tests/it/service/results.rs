//! Tests of uploading, downloading and deleting playtest results on the service.

use std::{fs, sync::mpsc::channel};

use serde_json::json;

use super::{TestServer, TestStore, server::TOKEN};

super::on_both_stores!(
    results_are_stored_once_and_come_back_whole,
    a_kill_loses_no_acknowledged_piece,
    storage_is_bounded_and_deleting_frees_it
);

const SAMPLE_RESULTS: &str = include_str!("../../samples/results-1.jsonl");
/// A minimal first line that the service accepts as the start of a results file.
const FIRST_LINE: &str = "{\"session\":{}}\n";

fn piece_path(file: u8, start: usize) -> String {
    format!("/v1/results/{file:032x}/{start}")
}

fn results_are_stored_once_and_come_back_whole(store: &TestStore) {
    let one = store.serve("");
    let other = store.serve("");
    let dir = &store.dir;
    let upload = |server: &TestServer| dir.run(&format!("playtest upload sent --service {}", server.url));
    let fetch =
        |token: &str| dir.run(&format!("playtest fetch --service {} --token {token} -o back", other.url));
    // The file is long enough to need several requests to upload and several to download.
    let whole = SAMPLE_RESULTS.to_owned() + &"\n".repeat(1_500_000);
    dir.write("sent/notes.txt", "Not results");
    for length in [SAMPLE_RESULTS.len() / 2, whole.len()] {
        dir.write("sent/results.jsonl", &whole[..length]);
        std::thread::scope(|scope| {
            for server in [&one, &other, &one] {
                scope.spawn(move || {
                    upload(server).assert_status(0).assert_prints("has 1 file").assert_prints("notes.txt")
                });
            }
        });
        fetch(TOKEN).assert_status(0).assert_prints("holds 1 file; 1 had more");
        let files: Vec<_> = dir.path("back").read_dir().unwrap().flatten().collect();
        assert!(files.len() == 1 && fs::read_to_string(files[0].path()).unwrap() == whole[..length]);
    }
    dir.write("sent/results.jsonl", format!("\u{feff}{}", whole.replace('\n', "\r\n")));
    upload(&one).assert_status(0).assert_prints("has 1 file");
    dir.write("sent/results.jsonl", &(SAMPLE_RESULTS.to_owned() + &" ".repeat(1_600_000)));
    upload(&one).assert_status(2).assert_prints("holds another file");
    fetch(TOKEN).assert_status(0).assert_prints("0 had more");
    dir.run("playtest report back").assert_status(0).assert_prints("wrote report.html");

    fetch("not-the-designers-secret").assert_status(2).assert_prints("token is missing or wrong");
    let id = one.call_with_token("GET /v1/results").json()[0]["id"].as_str().unwrap().to_owned();
    for route in
        ["GET /v1/results".to_owned(), format!("GET /v1/results/{id}/0"), format!("DELETE /v1/results/{id}")]
    {
        one.call(&route, "").assert_error(401, "token");
    }
}

fn a_kill_loses_no_acknowledged_piece(store: &TestStore) {
    let mut text = FIRST_LINE.to_owned();
    let mut acknowledged = 0;
    text.extend((0..100_000).map(|line| format!("{line}\n")));
    for pieces in [1, 7, 30] {
        let server = store.serve("");
        let (notify, receipts) = channel();
        let stored = server.call(&format!("PUT {}", piece_path(1, 0)), FIRST_LINE).json()["stored"]
            .as_u64()
            .unwrap() as usize;
        assert!(stored >= acknowledged, "{stored} of {acknowledged}");
        // The server is killed while pieces are still being sent to it.
        acknowledged = std::thread::scope(|scope| {
            let sender = scope.spawn(|| {
                let send = |&start: &usize| {
                    let response = server.try_call(
                        &format!("PUT {}", piece_path(1, start)),
                        None,
                        &text.as_bytes()[start..][..100],
                    );
                    _ = notify.send(());
                    Some(response.ok()?.json()["stored"].as_u64().unwrap() as usize)
                };
                std::iter::successors(Some(stored), send).last().unwrap()
            });
            receipts.iter().nth(pieces - 1);
            server.send_signal("KILL");
            sender.join().unwrap()
        });
        assert!(acknowledged >= stored + 100 * pieces && server.wait_for_exit().is_none());
    }
    let kept = store.serve("").call_with_token(&format!("GET {}", piece_path(1, 0))).text;
    assert!(kept.len() >= acknowledged && text.starts_with(&kept));
}

fn storage_is_bounded_and_deleting_frees_it(store: &TestStore) {
    let server = store.serve("--results-mib 1");
    let piece = FIRST_LINE.to_owned() + &" ".repeat(250_000);
    let put = |file, start, body: &str| server.call(&format!("PUT {}", piece_path(file, start)), body);
    for file in 1..=4 {
        assert_eq!(put(file, 0, &piece).json()["added"], true);
    }
    put(5, 0, &piece).assert_error(503, "full");
    for start in [0, 9, piece.len() + 1] {
        let receipt = put(4, start, &piece).json();
        assert_eq!(json!([receipt["added"], receipt["stored"]]), json!([false, piece.len()]));
    }
    let delete = || server.call_with_token(&format!("DELETE /v1/results/{:032x}", 4));
    assert_eq!(delete().status, 204);
    delete().assert_error(404, "no such results file");
    assert_eq!(put(5, 0, &piece).json()["added"], true);
    put(6, 0, &piece).assert_error(503, "full");
    assert_eq!(server.call_with_token(&format!("GET {}", piece_path(5, 2))).text, piece[2..]);

    put(7, 0, &piece.repeat(2)[..(256 << 10) + 1]).assert_error(413, "256 KiB");
    put(1, 128 << 20, "\n").assert_error(413, "128 MiB");
    for (start, wrong) in [(0, "<html>"), (piece.len(), "é"), (piece.len(), "\0"), (piece.len(), "")] {
        put(1, start, wrong).assert_error(400, "not a piece of a results file");
    }
    server.call("PUT /v1/results/..%2Fa/0", FIRST_LINE).assert_error(400, "32 hexadecimal digits");
}

#[test]
fn without_a_token_nothing_is_taken_or_read() {
    let store = TestStore::sqlite();
    let server = TestServer::start(&store.dir, "");
    server.call(&format!("PUT {}", piece_path(1, 0)), FIRST_LINE).assert_error(503, "no token set");
    server.try_call("GET /v1/results", Some(""), &[]).unwrap().assert_error(503, "no token set");
    store
        .dir
        .run("serve --listen 127.0.0.1:0 --store a.sqlite --token short")
        .assert_status(2)
        .assert_prints("16 or more");
}
