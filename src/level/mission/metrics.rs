//! Measures a mission's shape: its cycles, the length of its main path, and the depth of its branches.

use super::{DirectedPassage, Mission};

/// The length of a level's main path, and how far its side branches lead away from that path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MissionProportions {
    /// The fewest passages from the start to the goal. The path may pass locks, but not latches or drops from
    /// below.
    pub main_path: u32,
    /// The greatest distance of any room from the nearest shortest main path, in passages and ignoring gates.
    pub branch_depth: u32,
    /// The number of rooms that lie on any shortest main path.
    pub rooms_on_main_path: usize,
    /// The number of rooms that are `branch_depth` passages away from the main path.
    pub rooms_at_branch_depth: usize,
}

impl Mission {
    /// The number of independent loops in the graph, which is assumed to be connected.
    pub fn cycles(&self) -> usize {
        (self.passages.len() + 1).saturating_sub(self.rooms.len())
    }

    /// Measures the mission's main path and branches. Returns `None` if no path leads to the goal.
    pub fn proportions(&self) -> Option<MissionProportions> {
        let adjacency = self.adjacency();
        let is_passable = |edge: DirectedPassage| self.gate(edge).is_some_and(|gate| !gate.latched);
        let from_start = adjacency.breadth_first([self.start], is_passable);
        let to_goal = adjacency.breadth_first([self.goal], |edge| is_passable(edge.reversed()));
        let main_path = from_start.hops(self.goal)?;

        let on_path = self.room_ids().filter(|&room| {
            let distances = from_start.hops(room).zip(to_goal.hops(room));
            distances.is_some_and(|(before, after)| before + after == main_path)
        });
        let branches = adjacency.breadth_first(on_path, |_| true);
        let branch_depth = branches.hops(*branches.order.last()?)?;

        let rooms_at =
            |depth| branches.order.iter().filter(|&&room| branches.hops(room) == Some(depth)).count();
        Some(MissionProportions {
            main_path,
            branch_depth,
            rooms_on_main_path: rooms_at(0),
            rooms_at_branch_depth: rooms_at(branch_depth),
        })
    }

    /// Whether every route from the start to the goal passes a lock or a latch.
    pub fn goal_needs_key(&self) -> bool {
        let keyless = self
            .adjacency()
            .breadth_first([self.start], |edge| self.gate(edge).is_some_and(|gate| gate.is_open()));
        keyless.hops(self.goal).is_none()
    }
}
