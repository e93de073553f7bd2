//! Questions that a game asks of a level.

use super::{Level, Passage};
use crate::{
    Gate, Key, PassageId, RoomId,
    mission::solver::{self, Move, Proof},
};

/// A room at the other end of a passage.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Neighbour<'a> {
    /// The other room.
    pub room: RoomId,
    /// The passage between the two.
    pub passage: PassageId,
    /// The gate on the way there; `None` if the passage leads only from there to here.
    pub gate: Option<&'a Gate>,
}

/// One thing that a player does on the way to the goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RouteStep {
    /// Picks up the keys in the room that they are in.
    TakeKeys(RoomId),
    /// Goes through a passage.
    Cross {
        /// The passage.
        passage: PassageId,
        /// The room that they come to.
        into: RoomId,
    },
}

/// A key, and where it lies.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FoundKey {
    /// The key.
    pub key: Key,
    /// Its room.
    pub room: RoomId,
}

impl Level {
    /// The passage with this id. Those of [`windows`](Self::windows) follow on from those of passages.
    ///
    /// # Panics
    /// If the id is not one of this level's.
    pub fn passage(&self, id: PassageId) -> &Passage {
        self.opening(id)
    }

    /// The rooms that a passage joins to this one, once for each passage.
    pub fn neighbours(&self, room: RoomId) -> impl Iterator<Item = Neighbour<'_>> {
        PassageId::all(self.passages.len()).zip(&self.passages).filter_map(move |(id, passage)| {
            let (room, gate) = match room {
                _ if room == passage.from => (passage.to, &passage.forward),
                _ if room == passage.to => (passage.from, &passage.back),
                _ => return None,
            };
            Some(Neighbour { room, passage: id, gate: gate.as_ref() })
        })
    }

    /// A way from the start to the goal, with the keys to pick up. It is not always the shortest.
    /// `None` if the solver finds none. Each call runs the solver.
    pub fn solution(&self) -> Option<Vec<RouteStep>> {
        let mission = self.mission();
        let moves = match solver::prove(&mission) {
            Proof::Sound { route } => route,
            _ => solver::solve(&mission)?,
        };
        let step = |choice| match choice {
            Move::Take(room) => RouteStep::TakeKeys(room),
            Move::Cross(way) => RouteStep::Cross { passage: way.passage, into: way.to },
        };
        Some(moves.into_iter().map(step).collect())
    }

    /// The keys in the order that the [`solution`](Self::solution) picks them up. It may leave some lying.
    pub fn key_order(&self) -> Option<Vec<FoundKey>> {
        let rooms = self.solution()?.into_iter().filter_map(|step| match step {
            RouteStep::TakeKeys(room) => Some(room),
            RouteStep::Cross { .. } => None,
        });
        let keys = |room| self.room(room).keys.iter().map(move |key| FoundKey { key: key.clone(), room });
        Some(rooms.flat_map(keys).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Request,
        testing::{built_in, generated, graph, request},
    };

    fn drawn(statements: &str) -> Level {
        generated(&graph(statements), &Request::new(1)).level
    }

    #[test]
    fn a_small_level_answers_as_worked_by_hand() {
        let level = drawn(
            r#"s [label="s"]; t [label="t"]; a [label="key:red"]; b [label="key:blue"];
            s -- a; s -- b [label="needs:red"]; s -- t [label="needs:blue"]; b -> a"#,
        );
        let name = |room: RoomId| level.room(room).name.as_str();
        let a = RoomId::new(level.rooms.iter().position(|room| room.name == *"a").unwrap());
        let beside: Vec<_> = level.neighbours(a).map(|next| (name(next.room), next.gate.is_some())).collect();
        assert_eq!(beside, [("s", true), ("b", false)]);
        let keys = level.key_order().unwrap();
        let keys: Vec<_> = keys.iter().map(|found| (found.key.as_str(), name(found.room))).collect();
        assert_eq!(keys, [("red", "a"), ("blue", "b")]);

        assert_eq!(drawn(r#"s -- t [label="needs:red"]"#).solution(), None);
        let with_a_dead_end = drawn(r#"s [label="s"]; t [label="t"]; s -- t; s -> pit"#);
        assert_eq!(with_a_dead_end.solution().map(|route| route.len()), Some(1));
    }

    #[test]
    fn a_solution_can_be_walked_and_every_point_is_in_its_room() {
        for seed in 0..20 {
            let level = generated(&built_in("default"), &request(seed, 1 + seed as u32 % 3)).level;
            let (mut here, mut bag, mut crossed) = (level.start, Vec::new(), Vec::new());
            for step in level.solution().unwrap() {
                match step {
                    RouteStep::TakeKeys(room) if room == here => bag.extend(level.room(room).keys.clone()),
                    RouteStep::TakeKeys(_) => panic!("seed {seed}: {step:?} from afar"),
                    RouteStep::Cross { passage, into } => {
                        let way = level.neighbours(here).find(|next| next.passage == passage).unwrap();
                        let gate = way.gate.unwrap();
                        assert!(way.room == into && (crossed.contains(&passage) || gate.opens_for(&bag)));
                        crossed.push(passage);
                        here = into;
                    }
                }
            }
            assert_eq!(here, level.goal);

            for (id, room) in RoomId::all(level.rooms.len()).zip(&level.rooms) {
                let [x, y, z] = room.floor[0].centre();
                assert_eq!(
                    [[x, y, z], [x - 1.9, y + 4.0, z + 1.9]].map(|at| level.room_at(at)),
                    [Some(id); 2]
                );
            }
            let corridor = level.passages.iter().find_map(|passage| passage.corridor().first()).unwrap();
            assert_eq!([corridor.centre(), [f32::NAN; 3], [1e30; 3]].map(|at| level.room_at(at)), [None; 3]);
        }
    }
}
