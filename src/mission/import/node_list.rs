//! Node-list JSON, as Unity projects store a graph.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use super::{Imported, self_loop_warning};
use crate::{
    input::{Problem, Source},
    mission::{Behaviour, Exits, Gates, KeyMint, Link, Mission, Node, check_size},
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
        let (mut passages, mut warnings) = (Vec::new(), Vec::new());
        for node in &self.nodes {
            for neighbour in &node.neighbors {
                if *neighbour == node.id {
                    warnings.push(self_loop_warning(node.id));
                } else {
                    passages.push(Link::new(ids[&node.id], ids[neighbour], Gates::default()));
                }
            }
        }
        let listed: BTreeSet<_> = passages.iter().map(|link| (link.from, link.to)).collect();
        if let Some(&(from, to)) = listed.iter().find(|&&(from, to)| listed.contains(&(to, from))) {
            let [from, to] = [from, to].map(|room| self.nodes[room.index()].id);
            warnings.push(format!(
                "nodes {from} and {to} list each other, which makes two passages, and a lock gates only those that it lists"
            ));
        }
        let first = |kind| self.nodes.iter().position(|node| node.kind.name() == kind).map(RoomId::new);
        let room = |node: &ListedNode| Node {
            name: node.id.to_string().as_str().into(),
            kind: node.kind.name().into(),
            ..Node::default()
        };
        let start = first(Kind::START).unwrap_or(RoomId::new(0));
        let rooms = self.nodes.iter().map(room).collect();
        let mut mission = Mission::new(rooms, passages, start);
        mission.goal = first(Kind::GOAL).unwrap_or_else(|| mission.farthest_from_start());
        mission.apply_kinds(behaviour, &mut KeyMint::default());
        Imported { mission, warnings, source: source.clone() }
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
