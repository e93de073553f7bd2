//! Figures that describe a mission's shape.

use super::{Mission, Way};

/// How long a level's main path is, and how far it branches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Proportions {
    /// The fewest passages from start to goal, through locks but not through latches or up drops.
    pub main_path: u32,
    /// The most passages, whatever their gates, from any room to a room on any such path.
    pub branch_depth: u32,
    /// How many rooms are on a main path.
    pub on_path: usize,
    /// How many rooms are at the branch depth.
    pub deepest: usize,
}

impl Mission {
    /// Independent loops in the graph.
    pub fn cycles(&self) -> usize {
        (self.passages.len() + 1).saturating_sub(self.rooms.len())
    }

    /// `None` if no path leads to the goal.
    pub fn proportions(&self) -> Option<Proportions> {
        let ways = self.ways();
        let passable = |way: Way| self.gate(way).is_some_and(|gate| !gate.latched);
        let from_start = ways.walk([self.start], passable);
        let to_goal = ways.walk([self.goal], |way| passable(way.reversed()));
        let main_path = from_start.hops(self.goal)?;
        let on_path = self.room_ids().filter(|&room| {
            from_start.hops(room).zip(to_goal.hops(room)).is_some_and(|(out, on)| out + on == main_path)
        });
        let branches = ways.walk(on_path, |_| true);
        let branch_depth = branches.hops(*branches.order.last()?)?;
        let rooms_at =
            |depth| branches.order.iter().filter(|&&room| branches.hops(room) == Some(depth)).count();
        Some(Proportions { main_path, branch_depth, on_path: rooms_at(0), deepest: rooms_at(branch_depth) })
    }

    /// Whether every way to the goal passes a lock or a latch.
    pub fn goal_needs_key(&self) -> bool {
        let keyless = self.ways().walk([self.start], |way| self.gate(way).is_some_and(|gate| gate.is_open()));
        keyless.hops(self.goal).is_none()
    }
}
