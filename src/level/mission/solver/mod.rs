//! Decides whether a mission is sound, by explicit-state model checking on an abstraction of the game.
//!
//! A mission is sound if every room can be reached, and the goal can be reached from every state that a
//! player can get into. The solver works in four stages:
//!
//! - A dataflow analysis finds the keys and passages that every route to a room goes through.
//! - Rooms that a player can always move between for free are merged into regions, by repeatedly contracting
//!   strongly connected components.
//! - A breadth-first search visits every state of the smaller game on regions, and a backward search from the
//!   goal marks the states that can still be won.
//! - A softlock found there is confirmed by a breadth-first search of the real rooms, which also gives the
//!   fewest moves that lead to it.
//!
//! The invariant is that every real state maps to a state of the smaller game, and can be won exactly when
//! that state can. It holds because a player can do anything inside a region, and more keys never make the
//! goal harder to reach. The smaller game may also have states that no real play reaches, which is why its
//! softlocks must be confirmed.
//!
//! A flood fill that collects keys would show only that some order of play wins, and would miss a key spent
//! on the wrong door or left above a drop. A search of the real states alone is exact, but their number grows
//! exponentially with the keys and doors. Merging first keeps the answer exact, and turns most generated
//! levels into a single region. `docs/soundness.md` has the full argument.

mod explain;
mod indexed_mission;
mod regions;
mod route;
mod search;
mod state_space;
#[cfg(test)]
mod tests;

use std::fmt;

use indexed_mission::IndexedMission;
use regions::RegionPartition;
use search::{SolverSearchOutcome, SolverStateSearch};
use serde::Serialize;
use state_space::SolverStateSpace;

use super::{DirectedPassage, Mission};
use crate::base::ids::RoomId;

/// The most steps that each of the solver's two searches may take. Trying one move costs a few steps, and
/// more in a large mission. Counting steps instead of time gives the same verdict on every machine.
const MAX_SEARCH_STEPS: usize = 6_000_000;

/// The solver's conclusion about whether a level can always be finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Every room can be reached, and the goal from every state that a player can get into.
    Sound,
    /// No order of play reaches the goal.
    Unwinnable,
    /// Some order of play leaves the goal out of reach.
    Softlock,
    /// The level can always be won, but no order of play enters some room.
    UnreachableRoom,
    /// The solver reached its limit on search steps before it could decide.
    Undecided,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sound => "sound",
            Self::Unwinnable => "unwinnable",
            Self::Softlock => "softlock",
            Self::UnreachableRoom => "unreachable room",
            Self::Undecided => "undecided",
        })
    }
}

impl Serialize for Verdict {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// One action of a player in the solver's model of the game.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SolverMove {
    /// The player picks up all the keys in a room.
    TakeKeys(RoomId),
    /// The player goes through a passage.
    Cross(DirectedPassage),
}

/// The solver's verdict on a mission, with the moves or rooms that demonstrate it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SoundnessProof {
    /// The mission is sound, and `route` leads from the start to the goal.
    Sound { route: Vec<SolverMove> },
    /// The goal cannot be reached. `blocked` holds the edges from reachable rooms to unreachable ones.
    Unwinnable { blocked: Vec<DirectedPassage> },
    /// After `moves`, the goal is out of reach. `shortest` is false if the search for the fewest such moves
    /// ran out of budget.
    Softlock { moves: Vec<SolverMove>, shortest: bool },
    /// The `rooms` can never be entered. `blocked` holds the edges from reachable rooms into them.
    UnreachableRoom { rooms: Vec<RoomId>, blocked: Vec<DirectedPassage> },
    /// The solver reached its limit on search steps before it could decide.
    Undecided,
}

impl SoundnessProof {
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Sound { .. } => Verdict::Sound,
            Self::Unwinnable { .. } => Verdict::Unwinnable,
            Self::Softlock { .. } => Verdict::Softlock,
            Self::UnreachableRoom { .. } => Verdict::UnreachableRoom,
            Self::Undecided => Verdict::Undecided,
        }
    }

    /// The moves that solve a sound level or that lead into a softlock. Empty for any other verdict.
    pub fn moves(&self) -> &[SolverMove] {
        match self {
            Self::Sound { route: moves } | Self::Softlock { moves, .. } => moves,
            _ => &[],
        }
    }
}

/// Decides whether a mission is sound, over every order of play.
pub(crate) fn prove(mission: &Mission) -> SoundnessProof {
    prove_within(mission, MAX_SEARCH_STEPS).unwrap_or(SoundnessProof::Undecided)
}

/// Finds moves that lead from the start to the goal, whether or not the mission is sound.
pub(crate) fn solve(mission: &Mission) -> Option<Vec<SolverMove>> {
    let indexed = IndexedMission::new(mission);
    let merged = SolverStateSpace::new(&indexed, RegionPartition::merged(&indexed));
    let real = SolverStateSpace::new(&indexed, RegionPartition::single_rooms(&indexed));

    let plan = SolverStateSearch::shortest_win(&merged, MAX_SEARCH_STEPS)?;
    route::follow_plan(&real, &merged, &plan)?.walk_to_goal()
}

/// Proves a mission unwinnable if the goal is out of reach even when keys are never spent and bridges never
/// fall. This cheap test is the fallback for when the full search runs out of budget.
fn prove_unwinnable_by_flood_fill(indexed: &IndexedMission) -> Option<SoundnessProof> {
    let mut held = vec![0; indexed.keys.len()];
    loop {
        let opens = |edge| indexed.gate(edge).is_some_and(|gate| gate.opens_for(|key| held[key]));
        let reachable = indexed.adjacency.breadth_first([indexed.mission.start], opens);

        let mut found = vec![0; indexed.keys.len()];
        for &key in reachable.order.iter().flat_map(|&room| indexed.keys_in(room)) {
            found[key] += 1;
        }

        if found == held {
            if reachable.hops(indexed.mission.goal).is_some() {
                return None;
            }
            return Some(SoundnessProof::Unwinnable {
                blocked: indexed.blocked_edges(|room| reachable.hops(room).is_some()),
            });
        }
        held = found;
    }
}

/// Decides whether a mission is sound, with `budget` steps for each search. Returns `None` if it cannot
/// decide.
fn prove_within(mission: &Mission, budget: usize) -> Option<SoundnessProof> {
    let indexed = IndexedMission::new(mission);
    let merged = SolverStateSpace::new(&indexed, RegionPartition::merged(&indexed));
    let real = SolverStateSpace::new(&indexed, RegionPartition::single_rooms(&indexed));
    let SolverSearchOutcome::Exhausted(states) = SolverStateSearch::run(&merged, budget, |_| false) else {
        return prove_unwinnable_by_flood_fill(&indexed);
    };

    let reached = |room| states.reached(merged.regions.region_of(room));
    let Some(winning_state) = states.first_win() else {
        return Some(SoundnessProof::Unwinnable { blocked: indexed.blocked_edges(reached) });
    };

    let winnable = states.winnable();
    if let Some(lost_state) = winnable.iter().position(|&winnable| !winnable) {
        let is_lost = |state: &_| {
            states.find(&merged.abstract_state(&real, state)).is_some_and(|index| !winnable[index])
        };
        match SolverStateSearch::run(&real, budget, is_lost) {
            SolverSearchOutcome::Found(moves) => {
                return Some(SoundnessProof::Softlock { moves, shortest: true });
            }
            // The lost states exist only in the smaller game, so there is no real softlock.
            SolverSearchOutcome::Exhausted(_) => {}
            SolverSearchOutcome::OutOfBudget => {
                let player = route::follow_plan(&real, &merged, &states.moves_to(lost_state))?;
                return is_lost(&player.state)
                    .then_some(SoundnessProof::Softlock { moves: player.moves, shortest: false });
            }
        }
    }

    let rooms: Vec<RoomId> = mission.room_ids().filter(|&room| !reached(room)).collect();
    if !rooms.is_empty() {
        return Some(SoundnessProof::UnreachableRoom { rooms, blocked: indexed.blocked_edges(reached) });
    }

    let player = route::follow_plan(&real, &merged, &states.moves_to(winning_state))?;
    Some(SoundnessProof::Sound { route: player.walk_to_goal()? })
}
