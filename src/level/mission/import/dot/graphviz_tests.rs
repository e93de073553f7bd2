//! Checks that the importer and Graphviz read random DOT files alike. `scripts/test` installs Graphviz.

use std::{collections::BTreeMap, fs, process::Command};

use rand::{RngExt, seq::IndexedRandom};
use serde_json::Value;

use super::{drawing::ResolvedDotGraph, label, syntax};
use crate::{
    Seed,
    base::{parsing::SourceFile, seed::SeededRng},
};

const NODES: [&str; 8] = ["a", "b", "\"c\"", "c:n", "\"d\" + \" e\"", "<f>", "1.5", "é"];
const LABELS: [&str; 13] = [
    "k",
    r#""""#,
    r#""s, K""#,
    r#""k\ne\lS1""#,
    "\"needs:\\\nred\"",
    r#""a\\n \"b\" \q""#,
    r#""x&amp;y&#44;&eacute; &nothing;""#,
    "<k<br/>e>",
    "<<B>need</B>s:red, <i>t</i>>",
    "<<table><tr><td>k</td><td port=\"p\">I<BR ALIGN=\"LEFT\"/>b</td></tr></table>>",
    "<a&lt;b&#x41;<!-- no <b>text</b> -->>",
    "<k,\n e>",
    r#""key:\G""#,
];

/// The parts of a graph that the importer and Graphviz must agree on.
#[derive(Debug, PartialEq)]
struct ComparableGraph {
    /// Each node's name and labels, in order.
    nodes: Vec<(String, Vec<String>)>,
    /// The edges, sorted because Graphviz lists them by node and not in file order.
    edges: Vec<ComparableDotEdge>,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct ComparableDotEdge {
    from: String,
    to: String,
    is_two_way: bool,
    labels: Vec<String>,
}

struct RandomDotWriter {
    random: SeededRng,
    operator: &'static str,
    is_strict: bool,
}

impl RandomDotWriter {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices.choose(&mut self.random).unwrap()
    }

    fn attributes(&mut self, of_edges: bool, depth: u32) -> String {
        // In a subgraph or an undirected graph, an edge `key` can make Graphviz add a second edge even though
        // the graph is strict. The importer keeps the graph strict and warns.
        let allows_key = !self.is_strict || (depth == 0 && self.operator == " -> ");
        let mut text = String::from("[");
        for _ in 0..self.random.random_range(0..3) {
            text += &match self.random.random_range(0..if of_edges { 7 } else { 3 }) {
                0 => "color=red".to_owned(),
                1..=3 => format!("label={}", self.pick(&LABELS)),
                4 => format!("dir={}", self.pick(&["both", "none", "back", "forward", "sideways"])),
                5 => format!("style={}", self.pick(&["invis", "dashed", "\"bold,invis\""])),
                _ if allows_key => format!("key={}", self.pick(&["1", "2"])),
                _ => "weight=2".to_owned(),
            };
            text += self.pick(&[" ", ", ", "; ", "]["]);
        }
        text + "]"
    }

    fn operand(&mut self, depth: u32) -> String {
        match self.random.random_range(0..if depth < 2 { 7 } else { 5 }) {
            0..=3 => self.pick(&NODES).to_owned(),
            4 => format!("{}, {}", self.pick(&NODES), self.pick(&NODES)),
            _ => {
                let head = self.pick(&["", "subgraph", "subgraph x", "SubGraph \"x\"", "subgraph y"]);
                format!("{head} {{ {} }}", self.statements(depth + 1))
            }
        }
    }

    fn statements(&mut self, depth: u32) -> String {
        let mut text = String::new();
        for _ in 0..self.random.random_range(0..if depth == 0 { 9 } else { 4 }) {
            text += &match self.random.random_range(0..8) {
                0 => format!("node {}", self.attributes(false, depth)),
                1 => format!("edge {}", self.attributes(true, depth)),
                2 | 3 => format!("{} {}", self.operand(depth), self.attributes(false, depth)),
                _ => {
                    let length = self.random.random_range(2..4);
                    let chain: Vec<String> = (0..length).map(|_| self.operand(depth)).collect();
                    format!("{} {}", chain.join(self.operator), self.attributes(true, depth))
                }
            };
            text += self.pick(&["; ", "\n", " /* a -> b */ ", " // a -> b\n", "; rankdir=LR; "]);
        }
        text
    }
}

fn random_file(seed: u64) -> String {
    let mut writer =
        RandomDotWriter { random: Seed::from(seed).streams().rng(), operator: " -> ", is_strict: false };
    let head = writer.pick(&["digraph", "strict digraph", "graph", "strict graph"]);
    writer.is_strict = head.starts_with("strict");
    if !head.ends_with("digraph") {
        writer.operator = " -- ";
    }
    format!("{head} G {{ {} }}\n", writer.statements(0))
}

fn our_reading(text: &str) -> ComparableGraph {
    let graph =
        syntax::parse(&SourceFile::new("test.dot", text.to_owned())).unwrap_or_else(|it| panic!("{it}"));
    let ResolvedDotGraph { nodes, edges } = ResolvedDotGraph::new(&graph).unwrap();
    let visible = edges.into_iter().filter(|edge| !edge.attributes.is_invisible());
    let mut edges: Vec<ComparableDotEdge> = visible
        .map(|edge| ComparableDotEdge {
            from: nodes[edge.from.index()].name.to_string(),
            to: nodes[edge.to.index()].name.to_string(),
            is_two_way: edge.is_two_way,
            labels: edge.labels,
        })
        .collect();
    edges.sort();
    ComparableGraph {
        nodes: nodes.into_iter().map(|node| (node.name.to_string(), node.labels)).collect(),
        edges,
    }
}

fn list<'a>(value: &'a Value, field: &str) -> &'a [Value] {
    value[field].as_array().map_or(&[], Vec::as_slice)
}

/// The labels in the text that Graphviz drew. Spans that follow each other on a line are joined.
fn drawn_labels(object: &Value) -> Vec<String> {
    let mut text = String::new();
    let mut line_end = [f64::NAN; 2];
    for span in list(object, "_ldraw_").iter().filter(|operation| operation["op"] == "T") {
        let [x, y] = [0, 1].map(|axis| span["pt"][axis].as_f64().unwrap());
        let continues_line = (x - line_end[0]).abs() < 1.5 && (y - line_end[1]).abs() < 1.5;
        if !continues_line {
            text.push('\n');
        }
        text += span["text"].as_str().unwrap();
        line_end = [x + span["width"].as_f64().unwrap(), y];
    }
    label::split(&text).map(str::to_owned).collect()
}

/// Reads what Graphviz drew: its text, and an arrowhead at either end of each edge.
fn graphviz_reading(layout: &Value) -> ComparableGraph {
    let subgraphs = layout["_subgraph_cnt"].as_u64().unwrap() as usize;
    let nodes = &list(layout, "objects")[subgraphs..];
    let name = |node: &Value| node["name"].as_str().unwrap().to_owned();
    let names: BTreeMap<u64, String> =
        nodes.iter().map(|node| (node["_gvid"].as_u64().unwrap(), name(node))).collect();

    let mut edges = Vec::new();
    for edge in list(layout, "edges").iter().filter(|edge| !list(edge, "_draw_").is_empty()) {
        let mut ends = ["tail", "head"].map(|end| names[&edge[end].as_u64().unwrap()].clone());
        let [at_tail, at_head] = ["_tdraw_", "_hdraw_"].map(|arrow| !list(edge, arrow).is_empty());
        if at_tail && !at_head {
            ends.reverse();
        }
        let [from, to] = ends;
        edges.push(ComparableDotEdge {
            from,
            to,
            is_two_way: at_tail == at_head,
            labels: drawn_labels(edge),
        });
    }
    edges.sort();

    let labels = |node: &Value| if node["label"] == "\\N" { Vec::new() } else { drawn_labels(node) };
    ComparableGraph { nodes: nodes.iter().map(|node| (name(node), labels(node))).collect(), edges }
}

#[test]
#[ignore = "needs Graphviz"]
fn random_files_mean_what_graphviz_draws() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("graph.dot");
    let mut edges = 0;
    let mut differences = String::new();
    for seed in 0..300 {
        let text = random_file(seed);
        fs::write(&path, &text).unwrap();
        let output = Command::new("dot").args(["-Kosage", "-Tjson"]).arg(&path).output().unwrap();
        assert!(output.status.success(), "{text}{}", String::from_utf8_lossy(&output.stderr));

        let expected = graphviz_reading(&serde_json::from_slice(&output.stdout).unwrap());
        let ours = our_reading(&text);
        if ours != expected {
            differences += &format!("seed {seed}: {text}ours: {ours:?}\nGraphviz: {expected:?}\n\n");
        }
        edges += expected.edges.len();
    }
    assert!(differences.is_empty(), "{differences}");
    assert!(edges > 1000, "{edges}");
}
