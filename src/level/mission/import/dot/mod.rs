//! Imports a mission from a DOT file. The file is read as the same graph that Graphviz would read, and the
//! `label` module lists what its labels mean.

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

use drawing::{DotNodeAsDrawn, ResolvedDotGraph};

use super::{
    ImportedGraph,
    ends::{GraphWithoutStartAndGoal, StartOrGoal},
};
use crate::{
    base::{
        ids::{Kind, RoomId, normalise_name},
        parsing::{Diagnostic, SourceFile},
    },
    level::mission::MissionRoom,
};

pub(super) fn parse(source: &SourceFile) -> Result<ImportedGraph, Diagnostic> {
    let graph = syntax::parse(source)?;
    if graph.nodes.is_empty() {
        return Err(source.diagnostic("the graph has no nodes"));
    }
    let drawing = ResolvedDotGraph::new(&graph).map_err(|reason| source.diagnostic(reason))?;
    let mut warnings = lint::warnings(&graph, &drawing);

    let rooms: Vec<MissionRoom> = drawing.nodes.iter().map(room_from_node).collect();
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
    let marked_graph = GraphWithoutStartAndGoal {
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
    Ok(ImportedGraph::new(mission, warnings, source))
}

fn how_to_mark(end: StartOrGoal) -> &'static str {
    match end {
        StartOrGoal::Start => "the label `s`",
        StartOrGoal::Goal => "the label `t`",
    }
}

fn room_from_node(node: &DotNodeAsDrawn) -> MissionRoom {
    let mut room = MissionRoom { name: node.name.clone(), ..MissionRoom::default() };
    let mut kind = None;
    for text in &node.labels {
        match label::keyword(text) {
            Some((label::KEY, key)) => room.keys.push(key.trim().into()),
            Some((label::KIND, name)) => kind = Some(normalise_name(name.trim())),
            _ if text == label::SMALL_KEY || label::is_kept_key(text) => room.keys.push(text.as_str().into()),
            _ if text == label::START || text == label::GOAL => {}
            _ => room.tags.push(label::to_tag(text)),
        }
    }
    room.kind = kind.as_deref().unwrap_or(if room.keys.is_empty() { Kind::ROOM } else { Kind::KEY }).into();
    room
}
