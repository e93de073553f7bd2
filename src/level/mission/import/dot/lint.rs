//! Warns about parts of a DOT file that probably do not mean what their author intended.

use std::collections::BTreeSet;

use super::{
    attributes::{DotAttribute, DotAttributes},
    drawing::{DotEdgeAsDrawn, ResolvedDotGraph},
    label::{self, ON_EDGES, ON_NODES},
    syntax::DotGraph,
};
use crate::base::parsing::is_within_one_typo;

/// Edge labels that look like compass directions. `s` and `S` are left out, because they have other meanings.
const COMPASS_LABELS: [&str; 11] = ["n", "e", "w", "ne", "nw", "se", "sw", "north", "east", "west", "south"];

pub(super) fn warnings(graph: &DotGraph, drawing: &ResolvedDotGraph) -> Vec<String> {
    let mut warnings = Vec::from_iter(compass_warning(drawing));

    let node_labels: BTreeSet<&String> = drawing.nodes.iter().flat_map(|node| &node.labels).collect();
    let edge_labels: BTreeSet<&String> = drawing.edges.iter().flat_map(|edge| &edge.labels).collect();
    warnings.extend(node_labels.iter().filter_map(|text| label_warning(text, &ON_NODES, &ON_EDGES)));
    warnings.extend(edge_labels.iter().filter_map(|text| label_warning(text, &ON_EDGES, &ON_NODES)));

    for node in &drawing.nodes {
        warnings.extend(other_label_warning(&node.attributes));
        if node.attributes.is_invisible() {
            warnings.push(format!(
                "the node {} is invisible, but it is a room if a passage leads to it; remove the node if it is not one",
                node.name
            ));
        }
    }
    for edge in &drawing.edges {
        warnings.extend(other_label_warning(&edge.attributes));
        warnings.extend(direction_warning(drawing, edge));
    }
    for written in &graph.subgraph_labels {
        warnings.push(format!(
            "the label {:?} after a subgraph is ignored, as in Graphviz; to label its nodes, \
             start it with `node [label=...]`",
            written.text
        ));
    }
    for edge in &graph.refused_edges {
        warnings.push(format!(
            "the second edge {} is ignored, because the graph is `strict`; remove that word to allow it",
            drawing.describe(&DotEdgeAsDrawn::new(edge, Vec::new()))
        ));
    }
    warnings
}

/// Warns if edges are labelled with compass directions and one is `s` or `S`, which is not read as south.
fn compass_warning(drawing: &ResolvedDotGraph) -> Option<String> {
    let mut labels = drawing.edges.iter().flat_map(|edge| &edge.labels);
    let direction =
        labels.find(|text| COMPASS_LABELS.iter().any(|point| text.eq_ignore_ascii_case(point)))?;
    let edge = drawing.edges.iter().find(|edge| edge.has_label(label::IMPASSABLE) || edge.has_label("S"))?;
    let (letter, effect) = match edge.has_label(label::IMPASSABLE) {
        true => ("s", "cannot be passed, so it is left out"),
        false => ("S", "is locked, and needs the key `S`"),
    };
    Some(format!(
        "`{direction}` looks like a compass direction, but an edge labelled `{letter}`, such as {}, {effect}; \
         for south, write `south` or `tag:{letter}`",
        drawing.describe(edge)
    ))
}

fn direction_warning(drawing: &ResolvedDotGraph, edge: &DotEdgeAsDrawn) -> Option<String> {
    match edge.attributes.text(DotAttribute::Dir) {
        "" | "forward" if !edge.is_two_way && edge.attributes.text(DotAttribute::Arrowhead) == "none" => {
            Some(format!(
                "the edge {} is drawn with no arrowhead, but it still leads one way; for both ways, write `dir=none`",
                drawing.describe(edge)
            ))
        }
        "" | "forward" | "back" | "both" | "none" => None,
        unknown => {
            Some(format!("`dir={unknown}` is ignored, as in Graphviz; use forward, back, both or none"))
        }
    }
}

fn other_label_warning(attributes: &DotAttributes) -> Option<String> {
    let text =
        label::split(attributes.text(DotAttribute::OtherLabel)).find(|text| label::has_meaning(text))?;
    Some(format!("{text:?} does nothing in an `xlabel`, `headlabel` or `taillabel`; put it in `label`"))
}

/// Warns about a label that looks like a misspelt or misplaced keyword. `own` are the keywords for the node
/// or edge that has the label, and `others` are the keywords for the other of the two.
fn label_warning(text: &str, own: &[&str], others: &[&str]) -> Option<String> {
    /// A label longer than this is taken to be prose, and not a misspelt keyword.
    const MAX_KEYWORD_LABEL_BYTES: usize = 100;
    let stem =
        text.split([':', '=', ' ']).next().filter(|_| text.len() <= MAX_KEYWORD_LABEL_BYTES)?.to_lowercase();
    let is_like = |keyword: &&&str| {
        let word = keyword.trim_end_matches(':');
        let has_its_form = if word == **keyword { !text.contains(' ') } else { text.len() > stem.len() };
        has_its_form && is_within_one_typo(&stem, word)
    };
    let mut parts = text.split([';', '，', '“', '”']).map(str::trim);
    let advice = match label::keyword(text) {
        Some((keyword, _)) if keyword.ends_with(':') && others.contains(&keyword) => {
            format!("`{keyword}` goes on {}", if others == ON_NODES { "a node" } else { "an edge" })
        }
        _ if parts.any(|part| part != text && label::has_meaning(part)) => {
            "labels are parted by commas, within straight quotes".to_owned()
        }
        Some(_) => return None,
        None => format!("did you mean `{}`?", own.iter().find(is_like)?),
    };
    Some(format!("the label {text:?} may not do what it seems to: {advice}"))
}
