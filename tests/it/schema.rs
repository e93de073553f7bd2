//! The published JSON Schema against what the program writes.

use serde_json::{Value, json};

use crate::Desk;

const PUBLISHED: &str = include_str!("../../docs/level.schema.json");

/// A schema at a JSON pointer in a document.
pub struct Schema(boon::Schemas, boon::SchemaIndex);

impl Schema {
    pub fn new(document: Value, pointer: &str) -> Self {
        let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
        compiler.add_resource("urn:document", document).unwrap();
        let index = compiler.compile(&format!("urn:document#{pointer}"), &mut schemas).unwrap();
        Self(schemas, index)
    }

    pub fn check(&self, value: &Value) -> Result<(), String> {
        self.0.validate(value, self.1).map_err(|error| format!("{error:#}"))
    }
}

#[test]
fn the_published_schema_is_current_and_real_levels_meet_it() {
    let (desk, published) = (Desk::new(), serde_json::from_str::<Value>(PUBLISHED).unwrap());
    assert!(
        desk.run("schema").exits(0).json() == published,
        "run `undercroft schema > docs/level.schema.json`"
    );
    let schema = Schema::new(published, "");
    desk.write("drawn.dot", r#"digraph { a [label="s,k"]; a -> b [label="k"]; b -> c -> a }"#);
    for level in [
        "--storeys 3",
        "--recipe metro --pacing none",
        "--recipe keep",
        "--recipe branching",
        "--map cave",
        "--graph drawn.dot",
    ] {
        let lines = desk.run(&format!("generate --seed 1 --count 20 {level}")).exits(0).out;
        assert_eq!(lines.lines().count(), 20);
        for line in lines.lines() {
            assert_eq!(schema.check(&serde_json::from_str(line).unwrap()), Ok(()), "{level}");
        }
    }

    let sample: Value = serde_json::from_str(include_str!("../samples/level-1.json")).unwrap();
    assert_eq!(schema.check(&sample), Ok(()));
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
        assert!(schema.check(&level).is_err(), "{pointer}");
    }
}
