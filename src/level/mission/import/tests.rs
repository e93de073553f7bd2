//! Tests for importing DOT and node-list graphs.

use super::*;
use crate::{
    base::ids::{Key, Tag},
    testing::mission_from_dot,
};

fn import_text(name: &str, text: &str) -> Result<ImportedGraph, String> {
    parse(&SourceFile::decode(name, text.as_bytes())).map_err(|problem| problem.to_string())
}

/// Describes each passage as `from>to forward|back`, where each gate is shown by its keys. `-` marks a
/// direction that cannot be walked, and `!` a passage that collapses.
fn describe_passages(mission: &Mission) -> Vec<String> {
    let gate = |gate: &Option<crate::Gate>| match gate {
        Some(gate) => gate.keys().map(|key| key.as_str()).collect::<Vec<_>>().join("+"),
        None => "-".to_owned(),
    };
    let line = |passage: &crate::level::mission::MissionPassage| {
        let from = &mission.room(passage.from).name;
        let to = &mission.room(passage.to).name;
        let mark = if passage.gates.collapses { "!" } else { "" };
        format!("{from}>{to} {}|{}{mark}", gate(&passage.gates.forward), gate(&passage.gates.back))
    };
    mission.passages.iter().map(line).collect()
}

#[test]
fn corpus_labels_become_keys_gates_and_tags() {
    let mission = mission_from_dot(
        "0 [label=\"e, k\n\"]; 1 [label=\"S12,s\"]; 2 [label=\"t,odd\"];
         0 -> 1 [label=s]; 0 -> 1 [label=\"k\"]; 0 -> 1 [label=K]; 1 -> 0 [label=\"l, S12\"]; 1 -> 2 [label=b]",
    );
    assert_eq!(describe_passages(&mission), ["0>1 k|S12", "1>2 |-"]);
    assert_eq!((mission.start.index(), mission.goal.index()), (1, 2));
    assert_eq!(mission.rooms[0].keys, [Key::from("k")]);
    assert_eq!(mission.rooms[2].tags, [Tag::from("odd")]);
    assert_eq!(mission.passages[0].gates.forward.as_ref().unwrap().spends, [Key::from("k")]);
}

#[test]
fn dot_reads_as_graphviz_users_write_it() {
    let text = r#"# generated
        STRICT Graph "my level" { rankdir=LR; node [shape=box] /* the way in */
          entrée:n -- "great" + " hall" -- { a, b } // two wings
          subgraph cluster_0 { edge [label=K]; node [label=<<b>t</b>>]; b -- 007 }
          b -- -1.5 [color="red"; label=""][weight=2]
        }"#;
    let mission = import_text("level.gv", text).unwrap().mission;
    assert_eq!(
        describe_passages(&mission),
        ["entrée>great hall |", "great hall>a |", "great hall>b |", "b>007 K|K", "b>-1.5 |"]
    );
    assert_eq!(mission.room(mission.goal).name, *"007");
}

#[test]
fn keywords_are_read_in_any_case_and_the_default_label_is_ignored() {
    let untidy = r#"node [label="\N"]; a [Label="KEY:Red"]; b [label="Kind:Lock"]; a -- b [label="Needs:Red, SUBWAY"]; b -- c -- d"#;
    let clean =
        r#"a [label="key:Red"]; b [label="kind:lock"]; a -- b [label="needs:Red, subway"]; b -- c -- d"#;
    assert_eq!(format!("{:?}", mission_from_dot(untidy)), format!("{:?}", mission_from_dot(clean)));
    assert_eq!(describe_passages(&mission_from_dot(untidy))[0], "a>b Red|Red");
}

#[test]
fn with_no_labels_the_goal_is_farthest_from_the_first_node() {
    let mission = mission_from_dot("a -- b -- c; a -- d");
    assert_eq!(mission.room(mission.goal).name, *"c");
}

#[test]
fn a_self_loop_is_dropped_with_a_warning() {
    let ImportedGraph { mission, warnings, .. } =
        import_text("a.dot", "digraph { a [label=s]; b [label=t]; a -> a -> b }").unwrap();
    assert_eq!(describe_passages(&mission), ["a>b |-"]);
    assert_eq!(warnings, ["the edge from a to itself was dropped"]);
}

#[test]
fn misleading_labels_and_attributes_get_a_warning() {
    let edge = |attributes: &str| format!("digraph {{ a [label=s]; b [label=t]; a -> b [{attributes}] }}");
    let mutual =
        r#"{"nodes": [{"id": 4, "type": 0, "neighbors": [5]}, {"id": 5, "type": 1, "neighbors": [4]}]}"#;
    for (text, warning) in [
        (edge(r#"label="need:red""#), "did you mean `needs:`?"),
        (edge(r#"label="needs = red""#), "did you mean `needs:`?"),
        (edge("label=colapses"), "did you mean `collapses`?"),
        (edge(r#"label="k; subway""#), "parted by commas"),
        (edge("label=“k”"), "straight quotes"),
        (edge(r#"label="key:red""#), "goes on a node"),
        (edge("dir=Both"), "`dir=Both` is ignored"),
        (edge("arrowhead=none"), "still leads one way"),
        (edge("xlabel=k"), "put it in `label`"),
        (mutual.to_owned(), "nodes 4 and 5 list each other"),
    ] {
        let warnings = import_text("g", &text).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(warning), "{text}: {warnings:?}");
    }
    let plain = edge(r#"label="k\n, l, needs:red, tag:colapses, passage, stairs down", dir=forward"#);
    assert_eq!(import_text("g", &plain).unwrap().warnings, [""; 0]);
}

#[test]
fn dir_turns_an_edge_round_or_makes_it_two_way() {
    let mission = mission_from_dot(
        "a -> b [dir=both]; b -> c [dir=none]; c -> d [dir=back, label=K]; a -- e [dir=forward]",
    );
    assert_eq!(describe_passages(&mission), ["a>b |", "b>c |", "d>c K|-", "a>e |-"]);
}

#[test]
fn lines_cells_and_record_fields_are_labels_of_their_own() {
    for attributes in [
        r#"label="k\nK""#,
        "label=<k<br/>K>",
        "label=<<table><tr><td>k</td><td>K</td></tr></table>>",
        r#"shape=record, label="{<top> k | K}""#,
        r#"label="k&#44;K""#,
        r#"label="\N: k, \N, k, K""#,
    ] {
        let keys = mission_from_dot(&format!("k [{attributes}]")).rooms.remove(0).keys;
        assert_eq!(keys, ["k", "K"].map(Key::from), "{attributes}");
    }
}

#[test]
fn anything_left_out_or_guessed_gets_a_warning_with_a_fix() {
    let ends = "a [label=s]; z [label=t]; a -- z";
    for (statements, expected) in [
        (format!("{ends}; z -- a [label=K]"), ["z -- a [K] repeats", "`passage:NAME`"]),
        (format!("{ends}; a -> z [label=collapses]"), ["a -> z [collapses] repeats", "`passage:NAME`"]),
        (format!("{ends}; z -> a [style=invis]"), ["z -> a is invisible", "remove `style=invis`"]),
        (format!("{ends}; y [label=t]; y -- a"), ["z and y are each marked as the goal", "label `t`"]),
        (
            format!("{ends}; y [label=\"kind:start\"]; y -- a"),
            ["a and y are each marked as the start", "only a"],
        ),
        (format!("legend [label=s]; {ends}"), ["legend has no edges", "draw an edge"]),
        (format!("{ends}; z -> y [label=n]; y -> z [label=s]"), ["y -> z, cannot be passed", "`tag:s`"]),
        (format!("{ends}; z -> y [label=N]; y -> z [label=S]"), ["needs the key `S`", "`tag:S`"]),
        (format!("{ends}; {{a z}} [label=k]"), ["after a subgraph is ignored", "node [label="]),
        ("a [label=s]; a -- b -- c".to_owned(), ["as the goal, so it is c", "label `t`"]),
        ("c [label=t]; b -- c -- Start".to_owned(), ["the node named `Start`", "label `s`"]),
    ] {
        let warnings = import_text("g", &format!("digraph {{ {statements} }}")).unwrap().warnings;
        let is_named = warnings.len() == 1 && expected.iter().all(|part| warnings[0].contains(part));
        assert!(is_named, "{statements}: {warnings:?}");
    }
    let harmless =
        format!("digraph {{ {ends}; a -- y [label=\"K, I\"]; y -> a [label=\"I, K\"]; y -> z [label=s] }}");
    assert_eq!(import_text("g", &harmless).unwrap().warnings, [""; 0]);
}

#[test]
fn nodes_named_for_an_end_are_used_and_a_node_with_no_edges_is_no_room() {
    let mission = mission_from_dot("legend; cellar -- start -- hall -- goal; hall -- attic -- loft");
    assert_eq!([mission.start, mission.goal].map(|room| mission.room(room).name.as_str()), ["start", "goal"]);
    assert_eq!((mission.rooms.len(), describe_passages(&mission)[0].as_str()), (6, "cellar>start |"));
}

#[test]
fn a_node_list_gets_the_same_warnings_as_dot() {
    let text = r#"{"nodes": [{"id": 9, "type": 2, "neighbors": []}, {"id": 1.0, "type": 1, "neighbors": [2, 2]},
        {"id": 2, "type": 1, "neighbors": []}]}"#;
    let ImportedGraph { mission, warnings, .. } = import_text("g.json", text).unwrap();
    assert_eq!(describe_passages(&mission), ["1>2 |", "1>2 |"]);
    let expected =
        ["9 has no edges", "1 and 2 are each marked as the goal", "give it type 0", "lists 2 twice"];
    assert_eq!(warnings.len(), expected.len());
    assert!(warnings.iter().zip(expected).all(|(warning, part)| warning.contains(part)), "{warnings:?}");
}

#[test]
fn a_kind_stands_in_for_the_letters_of_start_and_goal() {
    let mission =
        mission_from_dot(r#"hall; a [label="kind:start"]; b [label="kind:goal"]; a -- hall -- b -- c"#);
    assert_eq!([mission.start, mission.goal].map(|room| mission.room(room).name.as_str()), ["a", "b"]);
}

#[test]
fn a_lock_gates_the_ways_that_do_not_lead_to_its_key() {
    let node = |id, kind, next: &[i32]| serde_json::json!({"id": id, "type": kind, "neighbors": next});
    let nodes = [
        node(0, 0, &[1]),
        node(1, 3, &[2, 3]),
        node(2, 1, &[0]),
        node(3, 5, &[4]),
        node(4, 4, &[5]),
        node(5, 6, &[0]),
    ];
    let mission = import_text("a.json", &serde_json::json!({"nodes": nodes}).to_string()).unwrap().mission;
    assert_eq!(
        describe_passages(&mission),
        ["0>1 |", "1>2 red|", "1>3 |", "2>0 |", "3>4 |!", "4>5 |", "5>0 |-"]
    );
    assert_eq!(mission.rooms[4].keys, [Key::from("red")]);
}

#[test]
fn bad_graphs_are_refused_with_the_cause() {
    let deep = format!("graph {{ {} }}", "{".repeat(100));
    let wide = format!("graph {{ {} }}", (0..10_001).map(|n| format!("n{n} ")).collect::<String>());
    let wordy = format!(
        "graph {{ node [label={}] {} }}",
        "x".repeat(100_000),
        (0..1000).map(|n| format!("n{n} ")).collect::<String>()
    );
    for (text, cause) in [
        ("graph { a -- b; c -- d; e [label=t] }", "3 parts, (a and b), (c and d) and (e)"),
        ("graph { a -- b; b -- c [style=invis]; c -- d }", "the edge b -- c is invisible"),
        (&wordy, "labels come to more than the limit"),
        ("digraph { a -> b [label=s] }", "2 parts"),
        ("graph {\n a -- \n}", "g:3:1"),
        ("graph { a [label=\"x] }", "quote is never closed"),
        ("graph { a ", "ends before its closing"),
        ("graph {}", "no nodes"),
        ("graph { a -- b [xlabel=x, lable=k] }", "`lable`"),
        (
            r#"{"nodes": [{"id": 0, "type": 0, "neighbours": []}]}"#,
            "is `neighbours` meant to be `neighbors`?",
        ),
        ("", "expected `digraph` or `graph`"),
        (&deep, "limit of 32"),
        (&wide, "limit of 10000"),
        (r#"{"nodes": [{"id": 0, "type": 9, "neighbors": []}]}"#, "unknown type 9"),
        (r#"{"nodes": [{"id": 0, "type": 0, "neighbors": [4]}]}"#, "no node has that id"),
    ] {
        let error = import_text("g", text).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}
