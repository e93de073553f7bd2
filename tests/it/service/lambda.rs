//! Tests the `undercroft-lambda` program against a mock of AWS Lambda's runtime API.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::TcpListener,
    process::{Command, Stdio},
};

use serde_json::{Value, json};

use super::TestStore;

const API_GATEWAY_EVENT: &str = include_str!("../../../deploy/event.json");

/// Answers the function's next call to the mock runtime API, and returns that call's request line and body.
fn answer_next_call(api: &TcpListener, response: &str) -> (String, String) {
    let mut stream = BufReader::new(api.accept().unwrap().0);
    let head: Vec<String> =
        stream.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    let length = head.iter().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    let body = std::io::read_to_string(stream.by_ref().take(length.unwrap_or(0))).unwrap();

    let headers = "lambda-runtime-aws-request-id: one\r\nlambda-runtime-deadline-ms: 9999999999999\r\nconnection: close";
    write!(
        stream.get_mut(),
        "HTTP/1.1 200 OK\r\n{headers}\r\ncontent-length: {}\r\n\r\n{response}",
        response.len()
    )
    .unwrap();
    (head[0].clone(), body)
}

#[test]
fn the_function_answers_api_gateways_events() {
    let store = TestStore::sqlite();
    let api = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut function = Command::new(env!("CARGO_BIN_EXE_undercroft-lambda"));
    function.env_clear().env("UNDERCROFT_STORE", &store.url).stderr(Stdio::null());
    assert_eq!(function.status().unwrap().code(), Some(2));
    function.env("AWS_LAMBDA_RUNTIME_API", api.local_addr().unwrap().to_string());
    function
        .envs(["NAME", "VERSION", "MEMORY_SIZE"].map(|name| (format!("AWS_LAMBDA_FUNCTION_{name}"), "1")));
    let mut function = function.spawn().unwrap();

    let invoke = |body: Value| {
        let mut event: Value = serde_json::from_str(API_GATEWAY_EVENT).unwrap();
        event["body"] = body.to_string().into();
        assert!(answer_next_call(&api, &event.to_string()).0.contains("/runtime/invocation/next"));
        let (call, response) = answer_next_call(&api, "");
        assert!(call.contains("/runtime/invocation/one/response"), "{call}: {response}");
        let response: Value = serde_json::from_str(&response).unwrap();
        (
            response["statusCode"].clone(),
            serde_json::from_str::<Value>(response["body"].as_str().unwrap()).unwrap(),
        )
    };
    let responses =
        [json!({"seed": 42}), json!({}), json!({"policy": "fetch-exact"}), json!({"rooms": 0})].map(invoke);
    function.kill().unwrap();
    function.wait().unwrap();

    assert_eq!(responses.each_ref().map(|(status, _)| status.as_u64().unwrap()), [200, 200, 200, 400]);
    assert!(responses[0].1["level"] == store.dir.run("generate --seed 42").json());
    assert_eq!(
        (&responses[2].1["source"], &responses[2].1["id"]),
        (&json!("fetched"), &responses[1].1["id"])
    );
}
