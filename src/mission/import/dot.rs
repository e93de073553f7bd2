//! What the labels of a DOT graph mean: those of the Video Game Level Corpus, and a few more.

use std::collections::{HashMap, hash_map::Entry};

use super::{
    Imported, dot_doubts,
    dot_syntax::{self, DrawnEdge, DrawnNode},
    self_loop_warning,
};
use crate::{
    input::{Problem, Source},
    mission::{Gate, Gates, Link, Mission, Node, Via},
    names::{Kind, RoomId, Tag, folded},
};

/// The labels that carry meaning. Those that end in a colon are followed by a name.
pub(crate) mod label {
    pub const START: &str = "s";
    pub const GOAL: &str = "t";
    pub const SMALL_KEY: &str = "k";
    pub const IMPASSABLE: &str = "s";
    pub const KIND: &str = "kind:";
    pub const KEY: &str = "key:";
    pub const NEEDS: &str = "needs:";
    pub const SPENDS: &str = "spends:";
    pub const LATCHED: &str = "latched";
    pub const COLLAPSES: &str = "collapses";
    pub const SUBWAY: &str = "subway";
    pub const STAIRS: &str = "stairs";
    /// Tells apart several passages between one pair of rooms.
    pub const PASSAGE: &str = "passage:";
    /// Marks a tag that would otherwise be read as one of the above.
    pub const TAG: &str = "tag:";

    /// The words that mean something on each. [`TAG`] goes on either.
    pub const ON_NODES: [&str; 2] = [KIND, KEY];
    pub const ON_EDGES: [&str; 7] = [LATCHED, COLLAPSES, SUBWAY, STAIRS, NEEDS, SPENDS, PASSAGE];

    /// What Graphviz writes for a node with no label.
    pub const OWN_NAME: &str = "\\N";

    /// Undercroft's own word at the start of a label, in any letter case, and the rest.
    /// The corpus's letters are not among them, because `k` is not `K`.
    pub fn keyword(text: &str) -> Option<(&'static str, &str)> {
        let (head, rest) = text.split_at(text.find(':').map_or(text.len(), |colon| colon + 1));
        let mut words = ON_NODES.into_iter().chain(ON_EDGES).chain([TAG]);
        Some((words.find(|word| word.eq_ignore_ascii_case(head))?, rest))
    }

    pub fn has_meaning(text: &str) -> bool {
        [START, GOAL, SMALL_KEY, OWN_NAME].contains(&text)
            || keyword(text).is_some()
            || super::is_held_label(text)
    }
}

/// Whether this is a corpus label for a key that is kept: `K`, `I`, `S`, `S1`, `S2`….
pub(crate) fn is_held_label(label: &str) -> bool {
    matches!(label, "K" | "I")
        || label.strip_prefix('S').is_some_and(|n| n.bytes().all(|b| b.is_ascii_digit()))
}

pub(super) fn labels(text: &str) -> impl Iterator<Item = &str> {
    text.split(',').map(str::trim).filter(|&label| !label.is_empty() && label != label::OWN_NAME)
}

fn tag(text: &str) -> Tag {
    match label::keyword(text) {
        Some((label::TAG, tag)) => tag.into(),
        _ => text.into(),
    }
}

pub(super) fn parse(source: &Source) -> Result<Imported, Problem> {
    let drawing = dot_syntax::parse(source)?;
    if drawing.nodes.is_empty() {
        return Err(source.problem("the graph has no nodes"));
    }
    let mut warnings = Vec::new();
    let (loops, edges): (Vec<_>, Vec<_>) = drawing.edges.iter().partition(|edge| edge.from == edge.to);
    warnings.extend(loops.iter().map(|edge| self_loop_warning(&drawing.nodes[edge.from.index()].name)));
    warnings.dedup();
    warnings.extend(dot_doubts::of(&drawing));
    let rooms: Vec<Node> = drawing.nodes.iter().map(room).collect();
    let [start, goal] = [(label::START, Kind::START), (label::GOAL, Kind::GOAL)].map(|(letter, kind)| {
        let lettered = drawing.nodes.iter().position(|node| labels(&node.label).any(|label| label == letter));
        lettered.or_else(|| rooms.iter().position(|room| room.kind == *kind))
    });
    let start = RoomId::new(start.unwrap_or(0));
    let mut mission = Mission::new(rooms, passages(&edges), start);
    mission.goal = goal.map_or_else(|| mission.farthest_from_start(), RoomId::new);
    mission.rooms[mission.goal.index()].kind = Kind::GOAL.into();
    mission.rooms[start.index()].kind = Kind::START.into();
    Ok(Imported { mission, warnings, source: source.clone() })
}

fn room(drawn: &DrawnNode) -> Node {
    let mut room = Node { name: drawn.name.as_str().into(), ..Node::default() };
    let mut kind = None;
    for text in labels(&drawn.label) {
        match label::keyword(text) {
            Some((label::KEY, key)) => room.keys.push(key.trim().into()),
            Some((label::KIND, name)) => kind = Some(folded(name.trim())),
            _ if text == label::SMALL_KEY || is_held_label(text) => room.keys.push(text.into()),
            _ if text == label::START || text == label::GOAL => {}
            _ => room.tags.push(tag(text)),
        }
    }
    room.kind = kind.as_deref().unwrap_or(if room.keys.is_empty() { Kind::ROOM } else { Kind::KEY }).into();
    room
}

/// What one edge says about its passage.
#[derive(Default)]
struct Meaning<'a> {
    gate: Gate,
    collapses: bool,
    via: Via,
    passage: &'a str,
    tags: Vec<Tag>,
}

/// `None` for an edge that cannot be passed.
fn meaning(edge: &DrawnEdge) -> Option<Meaning<'_>> {
    let mut meaning = Meaning::default();
    for text in labels(&edge.label) {
        match label::keyword(text) {
            Some((label::LATCHED, _)) => meaning.gate.latched = true,
            Some((label::COLLAPSES, _)) => meaning.collapses = true,
            Some((label::SUBWAY, _)) => meaning.via = Via::Subway,
            Some((label::STAIRS, _)) => meaning.via = Via::Stairs,
            Some((label::NEEDS, key)) => meaning.gate.needs.push(key.trim().into()),
            Some((label::SPENDS, key)) => meaning.gate.spends.push(key.trim().into()),
            Some((label::PASSAGE, name)) => meaning.passage = name.trim(),
            _ if text == label::IMPASSABLE => return None,
            _ if text == label::SMALL_KEY => meaning.gate.spends.push(text.into()),
            _ if is_held_label(text) => meaning.gate.needs.push(text.into()),
            _ => meaning.tags.push(tag(text)),
        }
    }
    Some(meaning)
}

/// Pairs up the edges. The first passable edge in each direction gives that direction's gate.
fn passages(edges: &[&DrawnEdge]) -> Vec<Link> {
    let mut passages: Vec<Link> = Vec::new();
    let mut positions = HashMap::new();
    for edge in edges {
        let Some(meaning) = meaning(edge) else { continue };
        let position =
            match positions.entry((edge.from.min(edge.to), edge.from.max(edge.to), meaning.passage)) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(unknown) => {
                    passages.push(Link::new(edge.from, edge.to, Gates::WINDOW));
                    *unknown.insert(passages.len() - 1)
                }
            };
        let link = &mut passages[position];
        let forward = link.from == edge.from;
        let mut counted = false;
        for (gate, drawn) in [(&mut link.gates.forward, forward), (&mut link.gates.back, !forward)] {
            if gate.is_none() && (drawn || edge.two_way) {
                *gate = Some(meaning.gate.clone());
                counted = true;
            }
        }
        if counted {
            link.gates.collapses |= meaning.collapses;
            if link.via == Via::Any {
                link.via = meaning.via;
            }
            link.tags.extend(meaning.tags);
            link.tags.sort();
            link.tags.dedup();
        }
    }
    passages
}
