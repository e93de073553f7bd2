//! Decides whether a mission is sound over every order of play. `docs/soundness.md` has the argument.
//!
//! Rooms that a player can always move between are merged into regions, and the states of that
//! smaller game are searched in full. It has every state of the real game and agrees on which can
//! still be won, but may have more, so a softlock found there is confirmed on the real rooms.

mod board;
mod explain;
mod puzzle;
mod regions;
mod route;
mod search;
#[cfg(test)]
mod tests;

use std::fmt;

use board::Board;
use puzzle::Puzzle;
use regions::Regions;
use search::{Outcome, Search};
use serde::Serialize;

use super::{Mission, Way};
use crate::names::RoomId;

/// Steps that each of the two searches may take, a step being about one move tried.
const BUDGET: usize = 6_000_000;

/// What the solver says of a level.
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
    /// The search ran out of budget.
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

/// One thing that a player does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    /// Picks up the keys in a room.
    Take(RoomId),
    Cross(Way),
}

/// A verdict with its evidence.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Proof {
    Sound {
        route: Vec<Move>,
    },
    /// `barred` are the ways out of all that can be reached.
    Unwinnable {
        barred: Vec<Way>,
    },
    /// `shortest` is false if the search for the fewest moves ran out of budget.
    Softlock {
        moves: Vec<Move>,
        shortest: bool,
    },
    UnreachableRoom {
        rooms: Vec<RoomId>,
        barred: Vec<Way>,
    },
    Undecided,
}

impl Proof {
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Sound { .. } => Verdict::Sound,
            Self::Unwinnable { .. } => Verdict::Unwinnable,
            Self::Softlock { .. } => Verdict::Softlock,
            Self::UnreachableRoom { .. } => Verdict::UnreachableRoom,
            Self::Undecided => Verdict::Undecided,
        }
    }

    /// The solution of a sound level, or the way into a softlock.
    pub fn moves(&self) -> &[Move] {
        match self {
            Self::Sound { route: moves } | Self::Softlock { moves, .. } => moves,
            _ => &[],
        }
    }
}

pub(crate) fn prove(mission: &Mission) -> Proof {
    prove_within(mission, BUDGET).unwrap_or(Proof::Undecided)
}

/// A way to the goal, whether or not the mission is sound.
pub(crate) fn solve(mission: &Mission) -> Option<Vec<Move>> {
    let puzzle = Puzzle::new(mission);
    let merged = Board::new(&puzzle, Regions::merged(&puzzle));
    let real = Board::new(&puzzle, Regions::single_rooms(&puzzle));
    route::follow(&real, &merged, &Search::first_way_out(&merged, BUDGET)?)?.finish()
}

/// Proves a level unwinnable if it would be so even were no key ever spent and no bridge to fall.
fn hopeless(puzzle: &Puzzle) -> Option<Proof> {
    let mut held = vec![0; puzzle.keys.len()];
    loop {
        let opens = |way| puzzle.toll(way).is_some_and(|toll| toll.opens_for(|key| held[key]));
        let walk = puzzle.ways.walk([puzzle.mission.start], opens);
        let mut found = vec![0; puzzle.keys.len()];
        for &key in walk.order.iter().flat_map(|&room| puzzle.loot(room)) {
            found[key] += 1;
        }
        if found == held {
            let barred = puzzle.barred(|room| walk.hops(room).is_some());
            return walk.hops(puzzle.mission.goal).is_none().then_some(Proof::Unwinnable { barred });
        }
        held = found;
    }
}

fn prove_within(mission: &Mission, budget: usize) -> Option<Proof> {
    let puzzle = Puzzle::new(mission);
    let merged = Board::new(&puzzle, Regions::merged(&puzzle));
    let real = Board::new(&puzzle, Regions::single_rooms(&puzzle));
    let Outcome::Exhausted(states) = Search::run(&merged, budget, |_| false) else {
        return hopeless(&puzzle);
    };

    let reached = |room| states.reached(merged.regions.of(room));
    let Some(won) = states.first_win() else {
        return Some(Proof::Unwinnable { barred: puzzle.barred(reached) });
    };

    let winnable = states.winnable();
    if let Some(lost) = winnable.iter().position(|&winnable| !winnable) {
        let is_lost =
            |state: &_| states.find(&merged.translate(&real, state)).is_some_and(|at| !winnable[at]);
        match Search::run(&real, budget, is_lost) {
            Outcome::Found(moves) => return Some(Proof::Softlock { moves, shortest: true }),
            Outcome::Exhausted(_) => {}
            Outcome::OutOfBudget => {
                let player = route::follow(&real, &merged, &states.moves_to(lost))?;
                return is_lost(&player.state)
                    .then_some(Proof::Softlock { moves: player.moves, shortest: false });
            }
        }
    }
    let rooms: Vec<RoomId> = mission.room_ids().filter(|&room| !reached(room)).collect();
    if !rooms.is_empty() {
        return Some(Proof::UnreachableRoom { rooms, barred: puzzle.barred(reached) });
    }
    Some(Proof::Sound { route: route::follow(&real, &merged, &states.moves_to(won))?.finish()? })
}
