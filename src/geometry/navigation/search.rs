//! Flood fills and shortest paths over the navigation graph.

use pathfinding::prelude::{dijkstra, dijkstra_reach};

use super::{NavEdge, NavGraph, NavNodeId};
use crate::{geometry::CELL_SIZE, level::mission::MissionProgress};

/// The direction in which a flood fill follows the navigation graph's edges.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FloodDirection {
    /// The fill follows edges backwards, to find the nodes from which the start can be reached.
    TowardStart,
    /// The fill goes both up and down one-way drops, as sound does.
    BothWays,
}

/// A node that a flood fill reached, with its distance from the start.
#[derive(Clone, Copy)]
pub(crate) struct ReachedNavNode {
    pub node: NavNodeId,
    /// The walking distance between this node and the start.
    pub metres: f32,
}

impl NavGraph {
    /// Lists the nodes within `max_metres` of walking from a node, nearest first. The fill stops at shut
    /// doors and collapsed bridges.
    pub fn flood_fill(
        &self,
        from: NavNodeId,
        max_metres: f32,
        flow: FloodDirection,
        progress: &MissionProgress,
    ) -> impl Iterator<Item = ReachedNavNode> {
        let is_standing =
            |&id: &NavNodeId| self[id].bridge.is_none_or(|bridge| !progress.collapsed.contains(&bridge));
        let neighbours = move |&id: &NavNodeId| {
            let open = |edge: &&NavEdge| self.is_open(edge, progress);
            let falls =
                self[id].exits().filter(move |edge| flow == FloodDirection::BothWays && edge.fall.is_some());
            let sources = self[id].entrances.iter().filter(open).map(|edge| edge.from);
            sources.chain(falls.filter(open).map(|edge| edge.to)).filter(is_standing).map(|next| (next, 1u32))
        };
        dijkstra_reach(&from, neighbours)
            .map(|found| ReachedNavNode { node: found.node, metres: found.total_cost as f32 * CELL_SIZE })
            .take_while(move |reached| reached.metres <= max_metres)
    }

    /// Finds the cheapest path to a node for which `is_goal` is true, including both ends. Edges for which
    /// `cost` returns `None` are not followed.
    pub fn find_path(
        &self,
        from: NavNodeId,
        cost: impl Fn(&NavEdge) -> Option<u32>,
        is_goal: impl Fn(NavNodeId) -> bool,
    ) -> Option<Vec<NavNodeId>> {
        let successors = |&id: &NavNodeId| self[id].exits().filter_map(|edge| Some((edge.to, cost(edge)?)));
        dijkstra(&from, successors, |&id| is_goal(id)).map(|(path, _)| path)
    }

    /// Returns the edge from one node to a neighbouring node, if there is one.
    pub fn edge_between(&self, from: NavNodeId, to: NavNodeId) -> Option<&NavEdge> {
        self[from].exits().find(|edge| edge.to == to)
    }
}
