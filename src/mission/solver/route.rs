//! Turns moves between regions into moves between rooms, fetching keys where a region needs them.

use super::{
    Move,
    board::{Board, State},
    regions::Region,
};
use crate::{mission::Way, names::RoomId};

/// A player of the real game.
pub(super) struct Player<'a> {
    real: &'a Board<'a>,
    merged: &'a Board<'a>,
    pub state: State,
    pub moves: Vec<Move>,
}

/// Plays out `plan`, a list of moves on the `merged` board.
pub(super) fn follow<'a>(real: &'a Board<'a>, merged: &'a Board<'a>, plan: &[Move]) -> Option<Player<'a>> {
    let mut player = Player { real, merged, state: real.start(), moves: Vec::new() };
    for &planned in plan {
        let choice = match planned {
            Move::Take(room) => match player.stand_in_for(room) {
                Some(room) => player.reach(room, None).map(|()| Move::Take(room))?,
                None => continue,
            },
            Move::Cross(way) => player.reach(way.from, Some(planned)).map(|()| planned)?,
        };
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

    /// The regions that the player can go to and come back from.
    fn home(&self) -> Vec<Region> {
        self.merged.settle(&mut self.merged.translate(self.real, &self.state))
    }

    /// The plan does not tell like keys apart, so any room at home with the same ones will do.
    fn stand_in_for(&self, planned: RoomId) -> Option<RoomId> {
        let (puzzle, home) = (self.real.puzzle, self.home());
        [planned].into_iter().chain(puzzle.mission.room_ids()).find(|&room| {
            puzzle.loot(room) == puzzle.loot(planned)
                && home.contains(&self.merged.regions.of(room))
                && self.real.allows(&self.state, Move::Take(room))
        })
    }

    fn make(&mut self, choice: Move) {
        self.real.make(&mut self.state, choice);
        self.moves.push(choice);
    }

    /// Walks to `room`, first taking the nearest keys until it can be reached and `then` is allowed.
    fn reach(&mut self, room: RoomId, then: Option<Move>) -> Option<()> {
        let ways = &self.real.puzzle.ways;
        loop {
            let home = self.home();
            let walk = ways.walk([self.here()], |way| {
                home.contains(&self.merged.regions.of(way.to)) && self.is_harmless(way)
            });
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

    /// Whether the way is open now, and costs nothing.
    fn is_harmless(&self, way: Way) -> bool {
        let puzzle = self.real.puzzle;
        let free = self.real.has_crossed(&self.state, way)
            || puzzle.toll(way).is_some_and(|toll| toll.spends.is_empty());

        free && !puzzle.collapses(way.passage) && self.real.allows(&self.state, Move::Cross(way))
    }
}
