//! Imports node-list JSON, a graph format from Unity projects in which each node lists its neighbours.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use super::{
    ImportedGraph,
    ends::{GraphWithoutStartAndGoal, StartOrGoal},
    self_loop_warning,
};
use crate::{
    base::{
        ids::{Kind, RoomId},
        parsing::{Diagnostic, SourceFile},
    },
    level::mission::{
        DoorKeyNameGenerator, MissionPassage, MissionRoom, PassageGates, RoomExitRule, RoomKindEffects,
        check_size,
    },
};

/// The contents of a node-list JSON file. [`Self::parse`] checks that ids are unique and that neighbours
/// exist.
#[derive(Deserialize)]
pub(crate) struct NodeList {
    pub nodes: Vec<NodeListEntry>,
}

/// One node of a node-list file. Unknown fields are allowed, because graph editors also store things such as
/// the node's position on their canvas.
#[derive(Deserialize)]
pub(crate) struct NodeListEntry {
    pub id: i64,
    #[serde(rename = "type")]
    pub kind: NodeListRoomKind,
    pub neighbors: Vec<i64>,
}

/// The `type` number of a node in a node-list file, which is an index into [`Kind::BUILT_IN`].
#[derive(Deserialize)]
#[serde(try_from = "i64")]
pub(crate) struct NodeListRoomKind(usize);

impl NodeListRoomKind {
    pub fn name(&self) -> &'static str {
        Kind::BUILT_IN[self.0]
    }
}

impl TryFrom<i64> for NodeListRoomKind {
    type Error = String;
    fn try_from(number: i64) -> Result<Self, String> {
        let kind = usize::try_from(number).ok().filter(|&number| number < Kind::BUILT_IN.len());
        kind.map(Self)
            .ok_or_else(|| format!("unknown type {number}: types 0 to 6 are {}", Kind::BUILT_IN.join(", ")))
    }
}

impl NodeList {
    pub fn parse(source: &SourceFile) -> Result<Self, Diagnostic> {
        let list: Self = source.parse_json()?;
        let edges = list.nodes.iter().map(|node| node.neighbors.len()).sum();
        check_size(list.nodes.len(), edges).map_err(|reason| source.diagnostic(reason))?;
        if list.nodes.is_empty() {
            return Err(source.diagnostic("the graph has no nodes"));
        }

        let ids = list.room_ids();
        for (room, node) in RoomId::all(list.nodes.len()).zip(&list.nodes) {
            if ids[&node.id] != room {
                return Err(source.diagnostic(format!("two nodes have the id {}", node.id)));
            }
            if let Some(missing) = node.neighbors.iter().find(|id| !ids.contains_key(id)) {
                let message =
                    format!("node {} has the neighbour {missing}, but no node has that id", node.id);
                return Err(source.diagnostic(message));
            }
        }
        Ok(list)
    }

    /// Maps each node's id in the file to its room id.
    fn room_ids(&self) -> BTreeMap<i64, RoomId> {
        self.nodes.iter().map(|node| node.id).zip(RoomId::all(self.nodes.len())).collect()
    }

    pub(super) fn into_mission(self, source: &SourceFile) -> ImportedGraph {
        let ids = self.room_ids();
        let mut passages = Vec::new();
        let mut warnings = Vec::new();
        let mut seen_edges = BTreeSet::new();
        for node in &self.nodes {
            let id = node.id;
            for &neighbour in &node.neighbors {
                if neighbour == id {
                    warnings.push(self_loop_warning(id));
                    continue;
                }
                if !seen_edges.insert([id, neighbour]) {
                    warnings.push(format!(
                        "node {id} lists {neighbour} twice, which makes two passages; for one, list it once"
                    ));
                } else if seen_edges.contains(&[neighbour, id]) {
                    warnings.push(format!(
                        "nodes {neighbour} and {id} list each other, which makes two passages, and a lock gates only those that it lists"
                    ));
                }
                passages.push(MissionPassage::new(ids[&id], ids[&neighbour], PassageGates::default()));
            }
        }

        let rooms_of_kind = |kind| {
            let marked = self.nodes.iter().filter(|node| node.kind.name() == kind);
            marked.map(|node| ids[&node.id]).collect()
        };
        let room = |node: &NodeListEntry| MissionRoom {
            name: node.id.to_string().as_str().into(),
            kind: node.kind.name().into(),
            ..MissionRoom::default()
        };
        let graph = GraphWithoutStartAndGoal {
            rooms: self.nodes.iter().map(room).collect(),
            edges: passages.iter().map(|passage| [passage.from, passage.to]).collect(),
            passages,
            starts: rooms_of_kind(Kind::START),
            goals: rooms_of_kind(Kind::GOAL),
        };

        let mut mission = graph.into_mission(how_to_mark, &mut warnings);
        mission.apply_kinds(kind_effects, &mut DoorKeyNameGenerator::default());
        ImportedGraph::new(mission, warnings, source)
    }
}

/// Says how a node-list file marks the start or the goal, for use in warnings.
fn how_to_mark(end: StartOrGoal) -> &'static str {
    match end {
        StartOrGoal::Start => "type 0",
        StartOrGoal::Goal => "type 1",
    }
}

/// The effects of a room kind in a node-list file. The format fixes them, so `kinds.ron` does not apply.
fn kind_effects(kind: &Kind) -> RoomKindEffects {
    let exits = match kind.as_str() {
        Kind::LOCK => RoomExitRule::Locked,
        Kind::BRIDGE => RoomExitRule::Collapsing,
        Kind::DROP => RoomExitRule::OneWay,
        _ => RoomExitRule::Open,
    };
    RoomKindEffects { exits, holds_key: kind == Kind::KEY }
}
