//! Reads a mission from DOT. The file means the graph that Graphviz reads from it, and `label` lists
//! what the labels mean.

mod attributes;
mod drawing;
#[cfg(test)]
mod graphviz_tests;
pub(crate) mod label;
mod lint;
mod passages;
mod syntax;
mod text;
mod tokens;

use drawing::{Drawing, DrawnNode};

use super::{
    Imported,
    ends::{End, MarkedGraph},
};
use crate::{
    input::{Problem, Source},
    mission::Node,
    names::{Kind, RoomId, folded},
};

pub(super) fn parse(source: &Source) -> Result<Imported, Problem> {
    let graph = syntax::parse(source)?;
    if graph.nodes.is_empty() {
        return Err(source.problem("the graph has no nodes"));
    }
    let drawing = Drawing::new(&graph).map_err(|reason| source.problem(reason))?;
    let mut warnings = lint::warnings(&graph, &drawing);

    let rooms: Vec<Node> = drawing.nodes.iter().map(room).collect();
    let marked = |letter: &str, kind: &str| {
        let ids = RoomId::all(rooms.len());
        let by_letter =
            ids.clone().filter(|id| drawing.nodes[id.index()].labels.iter().any(|it| it == letter));
        let mut marked: Vec<RoomId> = by_letter.collect();
        let by_kind: Vec<RoomId> =
            ids.filter(|id| rooms[id.index()].kind == *kind && marked.binary_search(id).is_err()).collect();
        marked.extend(by_kind);
        marked
    };
    let visible_edges = drawing.edges.iter().filter(|edge| !edge.attributes.is_invisible());
    let marked_graph = MarkedGraph {
        starts: marked(label::START, Kind::START),
        goals: marked(label::GOAL, Kind::GOAL),
        edges: visible_edges.map(|edge| [edge.from, edge.to]).collect(),
        passages: passages::pair_edges(&drawing, &mut warnings),
        rooms,
    };
    let mut mission = marked_graph.into_mission(how_to_mark, &mut warnings);

    // A start or goal keeps a kind that was written on it, so that it gets that kind's template.
    for (id, kind) in [(mission.goal, Kind::GOAL), (mission.start, Kind::START)] {
        let room = &mut mission.rooms[id.index()];
        if [Kind::ROOM, Kind::KEY, Kind::START, Kind::GOAL].contains(&room.kind.as_str()) {
            room.kind = kind.into();
        }
    }
    Ok(Imported::new(mission, warnings, source))
}

fn how_to_mark(end: End) -> &'static str {
    match end {
        End::Start => "the label `s`",
        End::Goal => "the label `t`",
    }
}

fn room(node: &DrawnNode) -> Node {
    let mut room = Node { name: node.name.clone(), ..Node::default() };
    let mut kind = None;
    for text in &node.labels {
        match label::keyword(text) {
            Some((label::KEY, key)) => room.keys.push(key.trim().into()),
            Some((label::KIND, name)) => kind = Some(folded(name.trim())),
            _ if text == label::SMALL_KEY || label::is_kept_key(text) => room.keys.push(text.as_str().into()),
            _ if text == label::START || text == label::GOAL => {}
            _ => room.tags.push(label::to_tag(text)),
        }
    }
    room.kind = kind.as_deref().unwrap_or(if room.keys.is_empty() { Kind::ROOM } else { Kind::KEY }).into();
    room
}
