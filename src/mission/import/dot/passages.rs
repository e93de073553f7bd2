//! Pairs a drawing's edges up into passages.

use std::collections::BTreeMap;

use super::{
    drawing::{Drawing, DrawnEdge},
    label,
};
use crate::{
    mission::{Gate, Gates, Link, Via, import::self_loop_warning},
    names::{RoomId, Tag},
};

/// What one edge's labels say about its passage.
#[derive(Clone, Default, PartialEq)]
struct EdgeMeaning {
    gate: Gate,
    collapses: bool,
    via: Via,
    tags: Vec<Tag>,
}

/// Edges with the same two rooms and the same `passage:` label make one passage.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct PassageKey<'a> {
    rooms: [RoomId; 2],
    name: &'a str,
}

/// A passage, and the edge that was taken for each of its directions.
struct PartialPassage {
    link: Link,
    forward: Option<EdgeMeaning>,
    back: Option<EdgeMeaning>,
}

impl EdgeMeaning {
    fn of(edge: &DrawnEdge) -> Self {
        let mut meaning = Self::default();
        for text in &edge.labels {
            match label::keyword(text) {
                Some((label::LATCHED, _)) => meaning.gate.latched = true,
                Some((label::COLLAPSES, _)) => meaning.collapses = true,
                Some((label::SUBWAY, _)) => meaning.via = Via::Subway,
                Some((label::STAIRS, _)) => meaning.via = Via::Stairs,
                Some((label::NEEDS, key)) => meaning.gate.needs.push(key.trim().into()),
                Some((label::SPENDS, key)) => meaning.gate.spends.push(key.trim().into()),
                Some((label::PASSAGE, _)) => {}
                _ if text == label::SMALL_KEY => meaning.gate.spends.push(text.as_str().into()),
                _ if label::is_kept_key(text) => meaning.gate.needs.push(text.as_str().into()),
                _ => meaning.tags.push(label::to_tag(text)),
            }
        }
        meaning
    }

    /// The same with its lists sorted, so that the order of the labels does not count in a comparison.
    fn sorted(mut self) -> Self {
        self.gate.needs.sort();
        self.gate.spends.sort();
        self.tags.sort();
        self
    }
}

impl<'a> PassageKey<'a> {
    fn of(edge: &'a DrawnEdge) -> Self {
        let name = edge.labels.iter().rev().find_map(|text| match label::keyword(text)? {
            (label::PASSAGE, name) => Some(name.trim()),
            _ => None,
        });
        Self { rooms: [edge.from.min(edge.to), edge.from.max(edge.to)], name: name.unwrap_or_default() }
    }
}

impl PartialPassage {
    /// Takes the edge for each of its directions that has none yet. Returns whether an earlier edge with
    /// another meaning had taken one of them.
    fn add(&mut self, edge: &DrawnEdge) -> bool {
        let meaning = EdgeMeaning::of(edge);
        let is_forward = self.link.from == edge.from;
        let directions = [
            (is_forward, &mut self.forward, &mut self.link.gates.forward),
            (!is_forward, &mut self.back, &mut self.link.gates.back),
        ];

        let mut is_taken = false;
        let mut conflicts = false;
        for (is_drawn, earlier, gate) in directions {
            if !is_drawn && !edge.is_two_way {
                continue;
            }
            let sorted = meaning.clone().sorted();
            if let Some(earlier) = earlier {
                conflicts |= *earlier != sorted;
            } else {
                *earlier = Some(sorted);
                *gate = Some(meaning.gate.clone());
                is_taken = true;
            }
        }

        if is_taken {
            self.link.gates.collapses |= meaning.collapses;
            if self.link.via == Via::Any {
                self.link.via = meaning.via;
            }
            self.link.tags.extend(meaning.tags);
            self.link.tags.sort();
            self.link.tags.dedup();
        }
        conflicts
    }
}

/// The passages in the order of their first edges. The first passable edge in each direction gives its gate.
pub(super) fn pair_edges(drawing: &Drawing, warnings: &mut Vec<String>) -> Vec<Link> {
    let mut passages = Vec::new();
    let mut positions = BTreeMap::new();
    for edge in &drawing.edges {
        if edge.attributes.is_invisible() {
            warnings.push(format!(
                "the edge {} is invisible, so it is no passage; remove `style=invis` to make it one",
                drawing.describe(edge)
            ));
            continue;
        }
        if edge.from == edge.to {
            warnings.push(self_loop_warning(&drawing.nodes[edge.from.index()].name));
            continue;
        }
        if edge.has_label(label::IMPASSABLE) {
            continue;
        }

        let position = *positions.entry(PassageKey::of(edge)).or_insert(passages.len());
        if position == passages.len() {
            let link = Link::new(edge.from, edge.to, Gates::WINDOW);
            passages.push(PartialPassage { link, forward: None, back: None });
        }
        if passages[position].add(edge) {
            warnings.push(format!(
                "the edge {} [{}] repeats an earlier edge with other labels, and only the first counts; \
                 for a second passage, add a label `passage:NAME`",
                drawing.describe(edge),
                edge.labels.join(", ")
            ));
        }
    }
    passages.into_iter().map(|passage| passage.link).collect()
}
