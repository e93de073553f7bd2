//! Tests that the published JSON Schema of the level file matches the levels that the program writes.

use serde_json::{Value, json};

use crate::TestDir;

const PUBLISHED_SCHEMA: &str = include_str!("../../docs/level.schema.json");

/// A compiled JSON Schema that values can be validated against.
pub struct SchemaValidator(boon::Schemas, boon::SchemaIndex);

impl SchemaValidator {
    /// Compiles the schema that is at the JSON pointer `pointer` in `document`.
    pub fn new(document: Value, pointer: &str) -> Self {
        let mut schemas = boon::Schemas::new();
        let mut compiler = boon::Compiler::new();
        compiler.add_resource("urn:document", document).unwrap();
        let index = compiler.compile(&format!("urn:document#{pointer}"), &mut schemas).unwrap();
        Self(schemas, index)
    }

    pub fn validate(&self, value: &Value) -> Result<(), String> {
        self.0.validate(value, self.1).map_err(|error| format!("{error:#}"))
    }
}

#[test]
fn the_published_schema_is_current_and_real_levels_meet_it() {
    let dir = TestDir::new();
    let published = serde_json::from_str::<Value>(PUBLISHED_SCHEMA).unwrap();
    assert!(
        dir.run("schema").assert_status(0).json() == published,
        "run `undercroft schema > docs/level.schema.json`"
    );
    let schema = SchemaValidator::new(published, "");
    dir.write("drawn.dot", r#"digraph { a [label="s,k"]; a -> b [label="k"]; b -> c -> a }"#);
    for flags in [
        "--storeys 3",
        "--recipe metro --pacing none",
        "--recipe keep",
        "--recipe branching",
        "--map cave",
        "--graph drawn.dot",
    ] {
        let lines = dir.run(&format!("generate --seed 1 --count 20 {flags}")).assert_status(0).stdout;
        assert_eq!(lines.lines().count(), 20);
        for line in lines.lines() {
            assert_eq!(schema.validate(&serde_json::from_str(line).unwrap()), Ok(()), "{flags}");
        }
    }

    let sample: Value = serde_json::from_str(include_str!("../samples/level-1.json")).unwrap();
    assert_eq!(schema.validate(&sample), Ok(()));
    let without_back = json!({"from": 0, "to": 1, "cells": [], "forward": {}});
    for (pointer, wrong) in [
        ("/format", json!(2)),
        ("/start", json!(-1)),
        ("/rooms/0/cells/0", json!([1, 2])),
        ("/passages/0/forward", json!({"need": []})),
        ("/passages/0", without_back),
    ] {
        let mut level = sample.clone();
        *level.pointer_mut(pointer).unwrap() = wrong;
        assert!(schema.validate(&level).is_err(), "{pointer}");
    }
}
