use std::{fs, sync::mpsc::channel};

use serde_json::json;

use super::{Server, Store, server::TOKEN};

super::on_both_stores!(
    results_are_stored_once_and_come_back_whole,
    a_kill_loses_no_acknowledged_piece,
    storage_is_bounded_and_deleting_frees_it
);

const SAMPLE: &str = include_str!("../../samples/results-1.jsonl");
const OPENING: &str = "{\"session\":{}}\n";

fn place(file: u8, start: usize) -> String {
    format!("/v1/results/{file:032x}/{start}")
}

fn results_are_stored_once_and_come_back_whole(store: &Store) {
    let ([one, other], desk) = ([store.serve(""), store.serve("")], &store.desk);
    let upload = |server: &Server| desk.run(&format!("playtest upload sent --service {}", server.url));
    let fetch =
        |token: &str| desk.run(&format!("playtest fetch --service {} --token {token} -o back", other.url));
    // It is long enough for several pieces, and for several parts on the way back.
    let whole = SAMPLE.to_owned() + &"\n".repeat(1_500_000);
    desk.write("sent/notes.txt", "Not results");
    for length in [SAMPLE.len() / 2, whole.len()] {
        desk.write("sent/results.jsonl", &whole[..length]);
        std::thread::scope(|scope| {
            for server in [&one, &other, &one] {
                scope.spawn(move || upload(server).exits(0).says("has 1 file").says("notes.txt"));
            }
        });
        fetch(TOKEN).exits(0).says("holds 1 file; 1 had more");
        let files: Vec<_> = desk.path("back").read_dir().unwrap().flatten().collect();
        assert!(files.len() == 1 && fs::read_to_string(files[0].path()).unwrap() == whole[..length]);
    }
    desk.write("sent/results.jsonl", format!("\u{feff}{}", whole.replace('\n', "\r\n")));
    upload(&one).exits(0).says("has 1 file");
    desk.write("sent/results.jsonl", &(SAMPLE.to_owned() + &" ".repeat(1_600_000)));
    upload(&one).exits(2).says("holds another file");
    fetch(TOKEN).exits(0).says("0 had more");
    desk.run("playtest report back").exits(0).says("wrote report.html");

    fetch("not-the-designers-secret").exits(2).says("token is missing or wrong");
    let id = one.as_designer("GET /v1/results").json()[0]["id"].as_str().unwrap().to_owned();
    for route in
        ["GET /v1/results".to_owned(), format!("GET /v1/results/{id}/0"), format!("DELETE /v1/results/{id}")]
    {
        one.call(&route, "").refuses(401, "token");
    }
}

fn a_kill_loses_no_acknowledged_piece(store: &Store) {
    let (mut text, mut acknowledged) = (OPENING.to_owned(), 0);
    text.extend((0..100_000).map(|line| format!("{line}\n")));
    for pieces in [1, 7, 30] {
        let (server, (told, receipts)) = (store.serve(""), channel());
        let stored =
            server.call(&format!("PUT {}", place(1, 0)), OPENING).json()["stored"].as_u64().unwrap() as usize;
        assert!(stored >= acknowledged, "{stored} of {acknowledged}");
        // Pieces are still being sent when it is killed.
        acknowledged = std::thread::scope(|scope| {
            let sender = scope.spawn(|| {
                let send = |&start: &usize| {
                    let answer = server.try_call(
                        &format!("PUT {}", place(1, start)),
                        None,
                        &text.as_bytes()[start..][..100],
                    );
                    _ = told.send(());
                    Some(answer.ok()?.json()["stored"].as_u64().unwrap() as usize)
                };
                std::iter::successors(Some(stored), send).last().unwrap()
            });
            receipts.iter().nth(pieces - 1);
            server.signal("KILL");
            sender.join().unwrap()
        });
        assert!(acknowledged >= stored + 100 * pieces && server.exit_status().is_none());
    }
    let kept = store.serve("").as_designer(&format!("GET {}", place(1, 0))).text;
    assert!(kept.len() >= acknowledged && text.starts_with(&kept));
}

fn storage_is_bounded_and_deleting_frees_it(store: &Store) {
    let (server, piece) = (store.serve("--results-mib 1"), OPENING.to_owned() + &" ".repeat(250_000));
    let put = |file, start, body: &str| server.call(&format!("PUT {}", place(file, start)), body);
    (1..=4).for_each(|file| assert_eq!(put(file, 0, &piece).json()["added"], true));
    put(5, 0, &piece).refuses(503, "full");
    for start in [0, 9, piece.len() + 1] {
        let receipt = put(4, start, &piece).json();
        assert_eq!(json!([receipt["added"], receipt["stored"]]), json!([false, piece.len()]));
    }
    let delete = || server.as_designer(&format!("DELETE /v1/results/{:032x}", 4));
    assert_eq!(delete().status, 204);
    delete().refuses(404, "no such results file");
    assert_eq!(put(5, 0, &piece).json()["added"], true);
    put(6, 0, &piece).refuses(503, "full");
    assert_eq!(server.as_designer(&format!("GET {}", place(5, 2))).text, piece[2..]);

    put(7, 0, &piece.repeat(2)[..(256 << 10) + 1]).refuses(413, "256 KiB");
    put(1, 128 << 20, "\n").refuses(413, "128 MiB");
    for (start, wrong) in [(0, "<html>"), (piece.len(), "é"), (piece.len(), "\0"), (piece.len(), "")] {
        put(1, start, wrong).refuses(400, "not a piece of a results file");
    }
    server.call("PUT /v1/results/..%2Fa/0", OPENING).refuses(400, "32 hexadecimal digits");
}

#[test]
fn without_a_token_nothing_is_taken_or_read() {
    let store = Store::sqlite();
    let server = Server::start(&store.desk, "");
    server.call(&format!("PUT {}", place(1, 0)), OPENING).refuses(503, "no token set");
    server.try_call("GET /v1/results", Some(""), &[]).unwrap().refuses(503, "no token set");
    store.desk.run("serve --listen 127.0.0.1:0 --store a.sqlite --token short").exits(2).says("16 or more");
}
