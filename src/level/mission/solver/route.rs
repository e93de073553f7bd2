//! Expands a plan of moves between regions into moves between rooms, adding detours to fetch the keys that
//! doors inside a region need.

use super::{
    SolverMove,
    regions::RegionIndex,
    state_space::{SolverState, SolverStateSpace},
};
use crate::{base::ids::RoomId, level::mission::DirectedPassage};

/// A simulated player who follows a plan through the real rooms, and records each move made.
pub(super) struct SolverPlanFollower<'a> {
    /// The game on single rooms, in which the moves are made.
    real: &'a SolverStateSpace<'a>,
    /// The smaller game on regions, in which the plan was found.
    merged: &'a SolverStateSpace<'a>,
    pub state: SolverState,
    pub moves: Vec<SolverMove>,
}

/// Plays out `plan`, a list of moves between the `merged` regions, in the real rooms. Returns `None` if a
/// planned move cannot be reached.
pub(super) fn follow_plan<'a>(
    real: &'a SolverStateSpace<'a>,
    merged: &'a SolverStateSpace<'a>,
    plan: &[SolverMove],
) -> Option<SolverPlanFollower<'a>> {
    let mut player = SolverPlanFollower { real, merged, state: real.start_state(), moves: Vec::new() };
    for &planned in plan {
        let action = match planned {
            SolverMove::TakeKeys(planned_room) => {
                let Some(room) = player.find_equivalent_key_room(planned_room) else { continue };
                player.walk_to(room, None)?;
                SolverMove::TakeKeys(room)
            }
            SolverMove::Cross(edge) => {
                player.walk_to(edge.from, Some(planned))?;
                planned
            }
        };
        if real.allows(&player.state, action) {
            player.make_move(action);
        }
    }
    Some(player)
}

impl SolverPlanFollower<'_> {
    /// Walks on to the goal, and returns every move up to the first arrival there.
    pub fn walk_to_goal(mut self) -> Option<Vec<SolverMove>> {
        let goal = self.real.indexed.mission.goal;
        self.walk_to(goal, None)?;

        let arrival =
            self.moves.iter().position(|action| matches!(action, SolverMove::Cross(edge) if edge.to == goal));
        self.moves.truncate(arrival.map_or(0, |arrival| arrival + 1));
        Some(self.moves)
    }

    fn current_room(&self) -> RoomId {
        RoomId::new(self.state.region)
    }

    /// The regions that the player can go to and come back from.
    fn returnable_regions(&self) -> Vec<RegionIndex> {
        self.merged.canonicalise(&mut self.merged.abstract_state(self.real, &self.state))
    }

    /// Finds a room that still holds the same keys as the `planned` room, and that the player can return
    /// from. The plan does not tell identical keys apart, so any such room will do.
    fn find_equivalent_key_room(&self, planned: RoomId) -> Option<RoomId> {
        let puzzle = self.real.indexed;
        let nearby_regions = self.returnable_regions();
        [planned].into_iter().chain(puzzle.mission.room_ids()).find(|&room| {
            puzzle.keys_in(room) == puzzle.keys_in(planned)
                && nearby_regions.contains(&self.merged.regions.region_of(room))
                && self.real.allows(&self.state, SolverMove::TakeKeys(room))
        })
    }

    fn make_move(&mut self, action: SolverMove) {
        self.real.apply_move(&mut self.state, action);
        self.moves.push(action);
    }

    /// Walks to `room`, first fetching the nearest keys until the room can be reached and `next_move` is
    /// allowed.
    fn walk_to(&mut self, room: RoomId, next_move: Option<SolverMove>) -> Option<()> {
        let adjacency = &self.real.indexed.adjacency;
        loop {
            let nearby_regions = self.returnable_regions();
            let reachable = adjacency.breadth_first([self.current_room()], |edge| {
                nearby_regions.contains(&self.merged.regions.region_of(edge.to))
                    && self.can_cross_for_free(edge)
            });

            let is_allowed = |action| self.real.allows(&self.state, action);
            let is_ready = reachable.hops(room).is_some() && next_move.is_none_or(is_allowed);
            let destination = if is_ready {
                room
            } else {
                *reachable.order.iter().find(|&&room| is_allowed(SolverMove::TakeKeys(room)))?
            };

            for edge in reachable.path_to(destination) {
                self.make_move(SolverMove::Cross(edge));
            }
            if is_ready {
                return Some(());
            }
            self.make_move(SolverMove::TakeKeys(destination));
        }
    }

    /// Whether the player can take this edge now without spending a key or collapsing a bridge.
    fn can_cross_for_free(&self, edge: DirectedPassage) -> bool {
        let puzzle = self.real.indexed;
        let is_free = self.real.has_crossed(&self.state, edge)
            || puzzle.gate(edge).is_some_and(|gate| gate.spends.is_empty());

        is_free && !puzzle.collapses(edge.passage) && self.real.allows(&self.state, SolverMove::Cross(edge))
    }
}
