//! Node-list JSON, as Unity projects store a graph.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use super::{
    Imported,
    ends::{End, MarkedGraph},
    self_loop_warning,
};
use crate::{
    input::{Problem, Source},
    mission::{Behaviour, Exits, Gates, KeyMint, Link, Node, check_size},
    names::{Kind, RoomId},
};

/// A node-list file whose ids are unique and whose neighbours all exist.
#[derive(Deserialize)]
pub(crate) struct NodeList {
    pub nodes: Vec<ListedNode>,
}

/// Editors store more on a node, such as its place on a canvas, so other fields are allowed.
#[derive(Deserialize)]
pub(crate) struct ListedNode {
    pub id: i64,
    #[serde(rename = "type")]
    pub kind: ListedKind,
    pub neighbors: Vec<i64>,
}

#[derive(Deserialize)]
#[serde(try_from = "i64")]
pub(crate) struct ListedKind(usize);

impl ListedKind {
    pub fn name(&self) -> &'static str {
        Kind::FIXED[self.0]
    }
}

impl TryFrom<i64> for ListedKind {
    type Error = String;
    fn try_from(number: i64) -> Result<Self, String> {
        let kind = usize::try_from(number).ok().filter(|&number| number < Kind::FIXED.len());
        kind.map(Self)
            .ok_or_else(|| format!("unknown type {number}: types 0 to 6 are {}", Kind::FIXED.join(", ")))
    }
}

impl NodeList {
    pub fn parse(source: &Source) -> Result<Self, Problem> {
        let list: Self = source.json()?;
        let edges = list.nodes.iter().map(|node| node.neighbors.len()).sum();
        check_size(list.nodes.len(), edges).map_err(|reason| source.problem(reason))?;
        if list.nodes.is_empty() {
            return Err(source.problem("the graph has no nodes"));
        }
        let ids = list.ids();
        for (room, node) in RoomId::all(list.nodes.len()).zip(&list.nodes) {
            if ids[&node.id] != room {
                return Err(source.problem(format!("two nodes have the id {}", node.id)));
            }
            if let Some(missing) = node.neighbors.iter().find(|id| !ids.contains_key(id)) {
                let message =
                    format!("node {} has the neighbour {missing}, but no node has that id", node.id);
                return Err(source.problem(message));
            }
        }
        Ok(list)
    }

    fn ids(&self) -> BTreeMap<i64, RoomId> {
        self.nodes.iter().map(|node| node.id).zip(RoomId::all(self.nodes.len())).collect()
    }

    pub(super) fn into_mission(self, source: &Source) -> Imported {
        let ids = self.ids();
        let mut passages = Vec::new();
        let mut warnings = Vec::new();
        let mut listed = BTreeSet::new();
        for node in &self.nodes {
            let id = node.id;
            for &neighbour in &node.neighbors {
                if neighbour == id {
                    warnings.push(self_loop_warning(id));
                    continue;
                }
                if !listed.insert([id, neighbour]) {
                    warnings.push(format!(
                        "node {id} lists {neighbour} twice, which makes two passages; for one, list it once"
                    ));
                } else if listed.contains(&[neighbour, id]) {
                    warnings.push(format!(
                        "nodes {neighbour} and {id} list each other, which makes two passages, and a lock gates only those that it lists"
                    ));
                }
                passages.push(Link::new(ids[&id], ids[&neighbour], Gates::default()));
            }
        }

        let of_kind = |kind| {
            let marked = self.nodes.iter().filter(|node| node.kind.name() == kind);
            marked.map(|node| ids[&node.id]).collect()
        };
        let room = |node: &ListedNode| Node {
            name: node.id.to_string().as_str().into(),
            kind: node.kind.name().into(),
            ..Node::default()
        };
        let graph = MarkedGraph {
            rooms: self.nodes.iter().map(room).collect(),
            edges: passages.iter().map(|link| [link.from, link.to]).collect(),
            passages,
            starts: of_kind(Kind::START),
            goals: of_kind(Kind::GOAL),
        };
        let mut mission = graph.into_mission(how_to_mark, &mut warnings);
        mission.apply_kinds(behaviour, &mut KeyMint::default());
        Imported::new(mission, warnings, source)
    }
}

fn how_to_mark(end: End) -> &'static str {
    match end {
        End::Start => "type 0",
        End::Goal => "type 1",
    }
}

/// The format fixes what its types mean, whatever `kinds.ron` says.
fn behaviour(kind: &Kind) -> Behaviour {
    let exits = match kind.as_str() {
        Kind::LOCK => Exits::Locked,
        Kind::BRIDGE => Exits::Collapsing,
        Kind::DROP => Exits::OneWay,
        _ => Exits::Open,
    };
    Behaviour { exits, holds_key: kind == Kind::KEY }
}
