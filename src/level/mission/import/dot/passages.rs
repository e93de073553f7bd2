//! Pairs the directed edges of a DOT graph into passages.

use std::collections::BTreeMap;

use super::{
    drawing::{DotEdgeAsDrawn, ResolvedDotGraph},
    label,
};
use crate::{
    base::ids::{RoomId, Tag},
    level::mission::{CorridorRouteKind, Gate, MissionPassage, PassageGates, import::self_loop_warning},
};

/// The properties that the labels of one DOT edge give to its passage.
#[derive(Clone, Default, PartialEq)]
struct DotEdgePassageProperties {
    gate: Gate,
    collapses: bool,
    via: CorridorRouteKind,
    tags: Vec<Tag>,
}

/// Edges with the same two rooms and the same `passage:` label make one passage.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct DotPassageMergeKey<'a> {
    rooms: [RoomId; 2],
    name: &'a str,
}

/// A passage that is being assembled from DOT edges, with the edge chosen so far for each direction.
struct PartialPassage {
    passage: MissionPassage,
    forward: Option<DotEdgePassageProperties>,
    back: Option<DotEdgePassageProperties>,
}

impl DotEdgePassageProperties {
    fn of(edge: &DotEdgeAsDrawn) -> Self {
        let mut meaning = Self::default();
        for text in &edge.labels {
            match label::keyword(text) {
                Some((label::LATCHED, _)) => meaning.gate.latched = true,
                Some((label::COLLAPSES, _)) => meaning.collapses = true,
                Some((label::SUBWAY, _)) => meaning.via = CorridorRouteKind::Subway,
                Some((label::STAIRS, _)) => meaning.via = CorridorRouteKind::Stairs,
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

    /// Sorts the keys and tags, so that the order of the labels does not affect a comparison.
    fn sorted(mut self) -> Self {
        self.gate.needs.sort();
        self.gate.spends.sort();
        self.tags.sort();
        self
    }
}

impl<'a> DotPassageMergeKey<'a> {
    fn of(edge: &'a DotEdgeAsDrawn) -> Self {
        let name = edge.labels.iter().rev().find_map(|text| match label::keyword(text)? {
            (label::PASSAGE, name) => Some(name.trim()),
            _ => None,
        });
        Self { rooms: [edge.from.min(edge.to), edge.from.max(edge.to)], name: name.unwrap_or_default() }
    }
}

impl PartialPassage {
    /// Uses the edge for each direction that it covers and that has no edge yet. Returns whether it conflicts
    /// with an earlier edge in the same direction.
    fn add(&mut self, edge: &DotEdgeAsDrawn) -> bool {
        let meaning = DotEdgePassageProperties::of(edge);
        let is_forward = self.passage.from == edge.from;
        let directions = [
            (is_forward, &mut self.forward, &mut self.passage.gates.forward),
            (!is_forward, &mut self.back, &mut self.passage.gates.back),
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
            self.passage.gates.collapses |= meaning.collapses;
            if self.passage.via == CorridorRouteKind::Any {
                self.passage.via = meaning.via;
            }
            self.passage.tags.extend(meaning.tags);
            self.passage.tags.sort();
            self.passage.tags.dedup();
        }
        conflicts
    }
}

/// Builds the passages, in the order of their first edges. The first passable edge in each direction sets the
/// gate for that direction.
pub(super) fn pair_edges(drawing: &ResolvedDotGraph, warnings: &mut Vec<String>) -> Vec<MissionPassage> {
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

        let position = *positions.entry(DotPassageMergeKey::of(edge)).or_insert(passages.len());
        if position == passages.len() {
            let link = MissionPassage::new(edge.from, edge.to, PassageGates::WINDOW);
            passages.push(PartialPassage { passage: link, forward: None, back: None });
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
    passages.into_iter().map(|passage| passage.passage).collect()
}
