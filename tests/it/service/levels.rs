//! Tests of the service's `POST /v1/levels` route, its OpenAPI document, and `undercroft prefill`.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::TestStore;
use crate::schema::SchemaValidator;

super::on_both_stores!(two_instances_share_one_store, a_store_is_prefilled_and_pruned);

#[test]
fn a_given_seed_is_always_the_command_lines_level() {
    let store = TestStore::sqlite();
    let server = store.serve("--policy fetch-loose");
    server.request_level(json!({}));
    for (request, flags) in [
        (json!({"seed": 42}), "--seed 42"),
        (
            json!({"seed": "-7", "recipe": "Tower", "pacing": "none"}),
            "--seed -7 --recipe tower --pacing none",
        ),
        (
            json!({"seed": u64::MAX, "rooms": 40, "storeys": 2}),
            "--seed 18446744073709551615 --rooms 40 --storeys 2",
        ),
        (
            json!({"seed": "grotté';--", "main_path": 9, "branch_depth": 2}),
            "--seed grotté';-- --main-path 9 --branch-depth 2",
        ),
    ] {
        let response = server.request_level(request);
        assert!(
            response["level"] == store.dir.run(&format!("generate {flags}")).assert_status(0).json(),
            "{flags}"
        );
        assert_eq!((&response["source"], &response["fitness"]), (&json!("generated"), &json!(1.0)));
    }
    assert_eq!(store.count_levels(), 1);
}

fn two_instances_share_one_store(store: &TestStore) {
    // The two instances start at the same time, so both try to create the tables.
    let [one, other] = std::thread::scope(|scope| {
        [(); 2].map(|()| scope.spawn(|| store.serve(""))).map(|starting| starting.join().unwrap())
    });
    let request = |main_path: u32, threshold: f64| json!({"main_path": main_path, "policy": {"fetch_probability": 1, "fitness_threshold": threshold}});
    let first = one.request_level(request(9, 1.0));
    let fetched = other.request_level(request(12, 0.75));
    assert_eq!(
        (&first["source"], &fetched["source"], &fetched["fitness"]),
        (&json!("generated"), &json!("fetched"), &json!(0.75))
    );
    assert!(fetched["level"] == first["level"] && fetched["id"] == first["id"]);

    let request_with = |field: &str, value: Value| {
        let mut request = request(9, 1.0);
        request[field] = value;
        request
    };
    for mismatched in [
        request(12, 0.76),
        request_with("avoid", json!([first["id"]])),
        request_with("policy", json!("generate-loose")),
        request_with("recipe", json!("branching")),
        request_with("pacing", json!("none")),
        request_with("storeys", json!(2)),
        request_with("main_path", Value::Null),
    ] {
        assert_eq!(other.request_level(mismatched.clone())["source"], "generated", "{mismatched}");
    }

    let fetches = (0..60)
        .filter(|_| one.request_level(request_with("policy", json!("mix-exact")))["source"] == "fetched")
        .count();
    // A correct service fails this assertion by bad luck about once in 10^11 runs.
    assert!((6..=54).contains(&fetches), "{fetches}");
}

fn a_store_is_prefilled_and_pruned(store: &TestStore) {
    let prefill = |flags: &str| store.dir.run(&format!("prefill --store {} {flags}", store.url));
    prefill("--main-path 4..5 --branch-depth 1..2 --each 2").assert_status(0).assert_prints("added 8 levels");
    prefill("--main-path 4..5 --branch-depth 1..2 --each 3")
        .assert_status(0)
        .assert_prints("added 4 levels; the store holds 12");
    prefill("--each 5 --max-levels 4").assert_status(2).assert_prints("raise --max-levels");
    prefill("--main-path 5..4").assert_status(2).assert_prints("within 2..20");

    let server = store.serve("--max-levels 10 --policy fetch-exact");
    let mut seen = Vec::new();
    for expected in ["fetched", "fetched", "fetched", "generated"] {
        let response = server.request_level(json!({"main_path": 5, "branch_depth": 2, "avoid": seen}));
        assert_eq!((&response["source"], &response["fitness"]), (&json!(expected), &json!(1.0)));
        seen.push(response["id"].as_str().unwrap().to_owned());
    }
    assert_eq!((seen.iter().collect::<BTreeSet<_>>().len(), store.count_levels()), (4, 10));
    prefill("--each 0 --max-levels 1").assert_status(0).assert_prints("the store holds 1");
    assert_eq!(server.request_level(json!({"main_path": 5}))["id"], seen[3]);

    // The last prefill counts the levels with a main path of 3, and then evicts them by adding those with 4,
    // so it must make them again.
    for main_path in ["3", "9", "3..4"] {
        prefill(&format!("--each 2 --max-levels 4 --main-path {main_path}")).assert_status(0);
    }
    assert_eq!(store.execute("UPDATE levels SET id = id WHERE main_path IN (3, 4)"), 4);
}

#[test]
fn a_wrong_request_is_refused_in_json_and_none_leads_to_a_file() {
    let store = TestStore::sqlite();
    store.dir.run("init mine").assert_status(0);
    let server = store.serve("");
    let path = store.dir.path("mine/rules/recipes/tower.ron");
    for (body, status, cause) in [
        (json!({"recipe": path}).to_string(), 400, "no recipe of that name"),
        (json!({"recipe": "mine/rules/recipes/tower.ron"}).to_string(), 400, "no recipe of that name"),
        (json!({"pacing": "mine/rules/pacing/storm.ron"}).to_string(), 400, "pacing"),
        (json!({"recipe": "towr"}).to_string(), 400, "did you mean `tower`"),
        (json!({"mainpath": 4}).to_string(), 400, "unknown field `mainpath`"),
        (json!({"main_path": -1}).to_string(), 400, "main_path"),
        (json!({"main_path": 21}).to_string(), 400, "2 to 20"),
        (json!({"rooms": 501}).to_string(), 400, "limit of 500"),
        (json!({"rooms": 5, "main_path": 9}).to_string(), 400, "at least 10 rooms"),
        (json!({"policy": {"fetch_probability": 1.5}}).to_string(), 400, "fetch_probability"),
        (json!({"policy": "mix-lose"}).to_string(), 400, "did you mean `mix-loose`"),
        (json!({"tolerance": 0}).to_string(), 400, "tolerance"),
        (json!({"weights": {"main_path": -1}}).to_string(), 400, "weights"),
        (json!({"avoid": ["1) OR (1=1); --x"]}).to_string(), 400, "16 hexadecimal digits"),
        (json!({"avoid": vec!["0123456789abcdef"; 1001]}).to_string(), 400, "limit of 1000"),
        ("[]".to_owned(), 400, "not a JSON object"),
        ("{\"seed\": ".to_owned(), 400, "EOF"),
        (json!({"seed": "x".repeat(64 << 10)}).to_string(), 413, "64 KiB"),
    ] {
        server.call("POST /v1/levels", body).assert_error(status, cause);
    }
    server.call("GET /v1/levels", "").assert_error(405, "another method");
    server.call("GET /v2", "").assert_error(404, "no such route");
    for untidy in ["", "\u{feff}{}\r\n", r#"{"seed": null, "policy": {}, "avoid": null}"#] {
        assert_eq!(server.call("POST /v1/levels", untidy).status, 200);
    }
}

#[test]
fn answers_are_as_the_openapi_document_says() {
    let store = TestStore::sqlite();
    let server = store.serve("");
    let document = server.call("GET /openapi.json", "").json();
    let schema = |name: &str| SchemaValidator::new(document.clone(), &format!("/components/schemas/{name}"));
    let request = json!({"seed": 3, "policy": {"fitness_threshold": 0.5}, "weights": {"main_path": 2}, "avoid": ["0123456789abcdef"]});
    assert_eq!(schema("Wish").validate(&request), Ok(()));
    assert!(schema("Wish").validate(&json!({"policy": "sometimes"})).is_err());
    assert_eq!(schema("Delivery").validate(&server.request_level(request)), Ok(()));
    assert_eq!(schema("Health").validate(&server.call("GET /healthz", "").json()), Ok(()));

    for (path, methods) in document["paths"].as_object().unwrap() {
        let path = path.replace("{file}", &"0".repeat(32)).replace("{start}", "0").replace("{name}", "town");
        for method in ["get", "post", "put", "delete"] {
            let response = server.call_with_token(&format!("{} {path}", method.to_uppercase()));
            match methods.get(method) {
                Some(operation) => {
                    assert!(
                        operation["responses"].get(response.status.to_string()).is_some(),
                        "{method} {path}"
                    );
                }
                None => assert_eq!(response.status, 405, "{method} {path}"),
            }
        }
    }
}
