//! A DOT graph as Graphviz would draw it: the labels on each node and edge, and the way that each edge points.

use std::fmt;

use super::{
    attributes::{DotAttribute, DotAttributes},
    label,
    syntax::{DotEdge, DotGraph},
    text::{self, DotLabelEscape},
};
use crate::base::{
    ids::{RoomId, RoomName},
    limits,
};

/// A DOT graph with its labels and edge directions resolved as Graphviz would draw them.
pub(super) struct ResolvedDotGraph {
    pub nodes: Vec<DotNodeAsDrawn>,
    pub edges: Vec<DotEdgeAsDrawn>,
}

pub(super) struct DotNodeAsDrawn {
    pub name: RoomName,
    pub labels: Vec<String>,
    pub attributes: DotAttributes,
}

/// An edge of a DOT graph as Graphviz would draw it. An edge with `dir=back` has its ends swapped.
pub(super) struct DotEdgeAsDrawn {
    pub from: RoomId,
    pub to: RoomId,
    pub is_two_way: bool,
    pub labels: Vec<String>,
    pub attributes: DotAttributes,
}

/// Reads DOT labels and limits their total size, since one default label can be repeated on every node or
/// edge.
struct DotLabelReader {
    bytes_read: usize,
}

impl DotLabelReader {
    fn read(
        &mut self,
        attributes: &DotAttributes,
        substitutions: &[DotLabelEscape],
    ) -> Result<Vec<String>, String> {
        let written = attributes.get(DotAttribute::Label).cloned().unwrap_or_default();
        self.bytes_read += attributes.total_bytes() + text::max_displayed_bytes(&written, substitutions);
        if self.bytes_read > limits::MAX_LABEL_BYTES {
            return Err(format!(
                "the labels come to more than the limit of {} MiB",
                limits::MAX_LABEL_BYTES >> 20
            ));
        }
        let displayed = text::displayed_text(&written, attributes.is_record(), substitutions);
        Ok(label::split(&displayed).map(str::to_owned).collect())
    }
}

impl ResolvedDotGraph {
    /// Resolves a parsed graph's labels and edge directions. Fails if the labels exceed their size limit.
    pub fn new(graph: &DotGraph) -> Result<Self, String> {
        let graph_name = DotLabelEscape { letter: 'G', name: &graph.name.text };
        let mut reader = DotLabelReader { bytes_read: 0 };

        let mut nodes = Vec::new();
        for node in &graph.nodes {
            let name = text::room_name(&node.name);
            let own_name = DotLabelEscape { letter: 'N', name: &name };
            let mut labels = reader.read(&node.attributes, &[own_name, graph_name])?;
            // `\N` alone is Graphviz's default label. It does not give a key to a node called `k`.
            if node.attributes.text(DotAttribute::Label).contains("\\N") {
                for part in label::split(&name) {
                    if let Some(position) = labels.iter().position(|label| label == part) {
                        labels.remove(position);
                    }
                }
            }
            nodes.push(DotNodeAsDrawn {
                name: name.as_str().into(),
                labels,
                attributes: node.attributes.clone(),
            });
        }

        let mut edges = Vec::new();
        for edge in &graph.edges {
            let [tail, head] = [edge.tail, edge.head].map(|end| nodes[end.index()].name.as_str());
            let whole = format!("{tail}{}{head}", if edge.is_arrow { "->" } else { "--" });
            let substitutions = [
                DotLabelEscape { letter: 'T', name: tail },
                DotLabelEscape { letter: 'H', name: head },
                DotLabelEscape { letter: 'E', name: &whole },
                graph_name,
            ];
            reader.bytes_read += whole.len();
            edges.push(DotEdgeAsDrawn::new(edge, reader.read(&edge.attributes, &substitutions)?));
        }
        Ok(Self { nodes, edges })
    }

    /// Formats an edge for a warning, such as `a -> b`.
    pub fn describe(&self, edge: &DotEdgeAsDrawn) -> impl fmt::Display {
        let [from, to] = [edge.from, edge.to].map(|end| &self.nodes[end.index()].name);
        format!("{from} {} {to}", if edge.is_two_way { "--" } else { "->" })
    }
}

impl DotEdgeAsDrawn {
    pub fn new(edge: &DotEdge, labels: Vec<String>) -> Self {
        let dir = edge.attributes.text(DotAttribute::Dir);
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
