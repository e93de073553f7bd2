//! Tests for reading and validating level files.

use serde_json::{Value, json};

use super::*;
use crate::base::parsing::SourceFile;

/// The JSON of a two-room level, with only the fields that every program that writes levels provides.
fn minimal_level() -> Value {
    let room = |name, x| json!({"name": name, "kind": "room", "template": "t", "cells": [[x, 0, 0]], "floor": [[x, 0, 0]], "keys": []});
    let cells: Vec<Value> = (0..5).map(|x| json!([x, 0, 0])).collect();
    let passage = json!({"from": 0, "to": 1, "cells": cells, "forward": {}, "back": {}, "collapses": false});
    json!({"format": 1, "seed": "42", "start": 0, "goal": 1, "rooms": [room("a", 0), room("b", 4)], "passages": [passage]})
}

/// Parses the minimal level after replacing the value at this JSON pointer.
fn parse_with(pointer: &str, value: Value) -> Result<Level, String> {
    let mut level = minimal_level();
    *level.pointer_mut(pointer).unwrap() = value;
    Level::parse(&SourceFile::decode("level.json", level.to_string().as_bytes()))
        .map_err(|problems| problems.to_string())
}

#[test]
fn an_invalid_level_is_refused_with_the_reason() {
    for (pointer, value, expected) in [
        ("/format", json!(2), "format 2"),
        ("/goal", json!(2), "`goal` is 2, but there are 2 rooms"),
        ("/passages/0/to", json!(9), "`to` is 9"),
        ("/rooms/1/cells", json!([[4, 0, 0], [0, 0, 0]]), "room 1 overlaps room 0 at [0, 0, 0]"),
        ("/rooms/1/cells", json!([[4, 0, 0], [2, 0, 0]]), "passage 0 overlaps room 1"),
        (
            "/rooms/0",
            json!({"name": "a", "kind": "room", "template": "t", "cells": [[0, 0, 0]], "floor": [[0, 0, 0]], "pits": [[0, 0, 0]], "keys": []}),
            "a pit on its floor",
        ),
        ("/rooms/1/floor", json!([]), "room 1 has no floor"),
        ("/rooms/1/floor", json!([[4, 0, 0], [5, 0, 0]]), "outside its cells"),
        ("/rooms/1/cells/0", json!([2147483647, 0, 0]), "past the limit"),
        ("/passages/0/cells/2", json!([2, 0, 1]), "jumps from"),
        ("/passages/0/cells", json!([[0, 0, 0]]), "fewer than two cells"),
        ("/passages/0/forward", json!({"need": ["red"]}), "did you mean `needs`?"),
        ("/passages/0", json!({"from": 0, "to": 1, "cells": [], "forward": {}}), "missing field `back`"),
    ] {
        let error = parse_with(pointer, value).unwrap_err();
        assert!(error.contains(expected), "{pointer}: {error}");
    }
}

#[test]
fn a_passage_with_edited_gates_gets_a_matching_drop_or_bridge() {
    for (pointer, value, drop, bridge) in [
        ("/passages/0/back", Value::Null, 1, 0),
        ("/passages/0/forward", Value::Null, 1, 0),
        ("/passages/0/collapses", json!(true), 0, 2),
    ] {
        let level = parse_with(pointer, value).unwrap();
        assert_eq!((level.passages[0].drop.len(), level.passages[0].bridge.len()), (drop, bridge));
        assert_eq!(level.check_walkable(), Ok(()));
    }
}

#[test]
fn a_shaft_with_no_room_for_stairs_is_a_valid_file_but_cannot_be_walked() {
    let cells = json!([[0, 0, 0], [1, 0, 0], [1, -1, 0], [2, -1, 0], [2, 0, 0], [3, 0, 0], [4, 0, 0]]);
    let level = parse_with("/passages/0/cells", cells).unwrap();
    assert_eq!(level.verdict(), Verdict::Sound);
    assert!(level.check_walkable().unwrap_err().contains("without a straight run for stairs"));
}
