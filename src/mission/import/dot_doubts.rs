//! Warnings for what a DOT file seems to mean and does not. The format keeps an unknown label as a tag.

use std::collections::BTreeSet;

use super::{
    dot::{
        label::{self, ON_EDGES, ON_NODES},
        labels,
    },
    dot_syntax::Drawing,
};

use crate::input::is_nearly;

/// More are of no more use.
const MOST: usize = 10;

pub(super) fn of(drawing: &Drawing) -> impl Iterator<Item = String> {
    let doubts = |text, own, others| labels(text).filter_map(move |label| doubt(label, own, others));
    let of_nodes: BTreeSet<&str> = drawing.nodes.iter().map(|node| &*node.label).collect();
    let of_edges: BTreeSet<&str> = drawing.edges.iter().map(|edge| &*edge.label).collect();
    let all = (of_nodes.into_iter().flat_map(move |text| doubts(text, &ON_NODES[..], &ON_EDGES[..])))
        .chain(of_edges.into_iter().flat_map(move |text| doubts(text, &ON_EDGES, &ON_NODES)));
    let turned = "`dir` is not read: `a -> b` leads one way, and `a -- b` both ways";
    let mut said = BTreeSet::new();
    let all = all.filter(move |doubt| said.insert(doubt.clone())).take(MOST);
    drawing.has_dir.then(|| turned.to_owned()).into_iter().chain(all)
}

/// `own` are the keywords of what the label is on.
fn doubt(text: &str, own: &[&str], others: &[&str]) -> Option<String> {
    /// No longer label is a slip of the pen.
    const LONGEST: usize = 100;
    let stem = text.split([':', '=', ' ']).next().filter(|_| text.len() <= LONGEST)?.to_lowercase();
    let is_like = |keyword: &&&str| {
        let word = keyword.trim_end_matches(':');
        let has_its_form = if word == **keyword { !text.contains(' ') } else { text.len() > stem.len() };
        has_its_form && is_nearly(&stem, word)
    };
    let mut parts = text.split(['\n', ';', '，', '“', '”']).map(str::trim);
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
