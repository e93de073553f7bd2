//! Turns moves between regions into moves between rooms, fetching keys where a region needs them.

use super::{
    Move,
    board::{Board, State},
    regions::Regions,
};
use crate::{mission::Way, names::RoomId};

/// A player of the real game.
pub(super) struct Player<'a> {
    real: &'a Board<'a>,
    regions: &'a Regions,
    pub state: State,
    pub moves: Vec<Move>,
}

/// Plays out `plan`, a list of moves on the board of `regions`.
pub(super) fn follow<'a>(real: &'a Board<'a>, regions: &'a Regions, plan: &[Move]) -> Option<Player<'a>> {
    let mut player = Player { real, regions, state: real.start(), moves: Vec::new() };
    for &choice in plan {
        match choice {
            Move::Take(_) if !real.allows(&player.state, choice) => continue,
            Move::Take(room) => player.reach(room, None)?,
            Move::Cross(way) => player.reach(way.from, Some(choice))?,
        }
        if real.allows(&player.state, choice) {
            player.make(choice);
        }
    }
    Some(player)
}

impl Player<'_> {
    /// Walks on to the goal, and returns every move up to the first arrival there.
    pub fn finish(mut self) -> Option<Vec<Move>> {
        let goal = self.real.puzzle.mission.goal;
        self.reach(goal, None)?;
        let arrival =
            self.moves.iter().position(|choice| matches!(choice, Move::Cross(way) if way.to == goal));
        self.moves.truncate(arrival.map_or(0, |arrival| arrival + 1));
        Some(self.moves)
    }

    fn here(&self) -> RoomId {
        RoomId::new(self.state.region)
    }

    fn make(&mut self, choice: Move) {
        self.real.make(&mut self.state, choice);
        self.moves.push(choice);
    }

    /// Walks to `room`, first taking the nearest keys until it can be reached and `then` is allowed.
    fn reach(&mut self, room: RoomId, then: Option<Move>) -> Option<()> {
        let ways = &self.real.puzzle.ways;
        loop {
            let walk = ways.walk([self.here()], |way| self.is_harmless(way));
            let allowed = |choice| self.real.allows(&self.state, choice);
            let ready = walk.hops(room).is_some() && then.is_none_or(allowed);
            let stop =
                if ready { room } else { *walk.order.iter().find(|&&room| allowed(Move::Take(room)))? };
            walk.ways_to(stop).into_iter().for_each(|way| self.make(Move::Cross(way)));
            if ready {
                return Some(());
            }
            self.make(Move::Take(stop));
        }
    }

    /// Whether the way is open now, costs nothing, and leads somewhere that can be returned from.
    fn is_harmless(&self, way: Way) -> bool {
        let puzzle = self.real.puzzle;
        let free = self.real.has_crossed(&self.state, way)
            || puzzle.toll(way).is_some_and(|toll| toll.spends.is_empty());
        let returnable = self.regions.retraceable || self.regions.of(way.from) == self.regions.of(way.to);
        free && returnable
            && !puzzle.collapses(way.passage)
            && self.real.allows(&self.state, Move::Cross(way))
    }
}
