//! A DOT graph as Graphviz would draw it: the labels on each node and edge, and the way that each edge points.

use std::fmt;

use super::{
    attributes::{Attribute, Attributes},
    label,
    syntax::{DotEdge, DotGraph},
    text::{self, Substitution},
};
use crate::{
    limits,
    names::{RoomId, RoomName},
};

pub(super) struct Drawing {
    pub nodes: Vec<DrawnNode>,
    pub edges: Vec<DrawnEdge>,
}

pub(super) struct DrawnNode {
    pub name: RoomName,
    pub labels: Vec<String>,
    pub attributes: Attributes,
}

/// An edge, turned round if it has `dir=back`.
pub(super) struct DrawnEdge {
    pub from: RoomId,
    pub to: RoomId,
    pub is_two_way: bool,
    pub labels: Vec<String>,
    pub attributes: Attributes,
}

/// Reads labels, and counts their text. One default label can be repeated on every node or edge.
struct LabelReader {
    bytes_read: usize,
}

impl LabelReader {
    fn read(
        &mut self,
        attributes: &Attributes,
        substitutions: &[Substitution],
    ) -> Result<Vec<String>, String> {
        let written = attributes.get(Attribute::Label).cloned().unwrap_or_default();
        self.bytes_read += attributes.size() + text::most_bytes(&written, substitutions);
        if self.bytes_read > limits::LABEL_BYTES {
            return Err(format!(
                "the labels come to more than the limit of {} MiB",
                limits::LABEL_BYTES >> 20
            ));
        }
        let displayed = text::displayed(&written, attributes.is_record(), substitutions);
        Ok(label::split(&displayed).map(str::to_owned).collect())
    }
}

impl Drawing {
    /// The error names the limit that the labels are past.
    pub fn new(graph: &DotGraph) -> Result<Self, String> {
        let graph_name = Substitution { letter: 'G', name: &graph.name.text };
        let mut reader = LabelReader { bytes_read: 0 };

        let mut nodes = Vec::new();
        for node in &graph.nodes {
            let name = text::room_name(&node.name);
            let own_name = Substitution { letter: 'N', name: &name };
            let mut labels = reader.read(&node.attributes, &[own_name, graph_name])?;
            // `\N` alone is Graphviz's default label. It does not give a key to a node called `k`.
            if node.attributes.text(Attribute::Label).contains("\\N") {
                for part in label::split(&name) {
                    if let Some(position) = labels.iter().position(|label| label == part) {
                        labels.remove(position);
                    }
                }
            }
            nodes.push(DrawnNode { name: name.as_str().into(), labels, attributes: node.attributes.clone() });
        }

        let mut edges = Vec::new();
        for edge in &graph.edges {
            let [tail, head] = [edge.tail, edge.head].map(|end| nodes[end.index()].name.as_str());
            let whole = format!("{tail}{}{head}", if edge.is_arrow { "->" } else { "--" });
            let substitutions = [
                Substitution { letter: 'T', name: tail },
                Substitution { letter: 'H', name: head },
                Substitution { letter: 'E', name: &whole },
                graph_name,
            ];
            reader.bytes_read += whole.len();
            edges.push(DrawnEdge::new(edge, reader.read(&edge.attributes, &substitutions)?));
        }
        Ok(Self { nodes, edges })
    }

    /// An edge as a warning names it, such as `a -> b`.
    pub fn describe(&self, edge: &DrawnEdge) -> impl fmt::Display {
        let [from, to] = [edge.from, edge.to].map(|end| &self.nodes[end.index()].name);
        format!("{from} {} {to}", if edge.is_two_way { "--" } else { "->" })
    }
}

impl DrawnEdge {
    pub fn new(edge: &DotEdge, labels: Vec<String>) -> Self {
        let dir = edge.attributes.text(Attribute::Dir);
        let is_two_way = match dir {
            "both" | "none" => true,
            "forward" | "back" => false,
            _ => !edge.is_arrow,
        };
        let [from, to] = if dir == "back" { [edge.head, edge.tail] } else { [edge.tail, edge.head] };
        Self { from, to, is_two_way, labels, attributes: edge.attributes.clone() }
    }

    pub fn has_label(&self, wanted: &str) -> bool {
        self.labels.iter().any(|label| label == wanted)
    }
}
