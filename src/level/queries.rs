//! Public queries that a game can make of a level: a room's neighbours, a solution, and the order of the
//! keys.

use super::{
    Level, Passage,
    mission::solver::{self, SolverMove, SoundnessProof},
};
use crate::{Gate, Key, PassageId, RoomId};

/// A room that a passage joins to a given room, as [`Level::neighbours`] returns it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Neighbour<'a> {
    /// The room at the other end of the passage.
    pub room: RoomId,
    /// The passage between the two rooms.
    pub passage: PassageId,
    /// The gate on the way to the neighbour, or `None` if the passage is one-way and leads only from it.
    pub gate: Option<&'a Gate>,
}

/// One thing that a player does on the way to the goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RouteStep {
    /// The player picks up the keys in this room, which is the room that they are in.
    TakeKeys(RoomId),
    /// The player goes through a passage.
    Cross {
        /// The passage that the player goes through.
        passage: PassageId,
        /// The room that the player arrives in.
        into: RoomId,
    },
}

/// A key that is picked up on the way to the goal, and the room that it lies in.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FoundKey {
    /// The key's name.
    pub key: Key,
    /// The room that the key lies in.
    pub room: RoomId,
}

impl Level {
    /// The passage or window with this id. The ids of [`windows`](Self::windows) continue from the last
    /// passage id.
    pub fn passage(&self, id: PassageId) -> &Passage {
        self.passage_or_window(id)
    }

    /// The rooms that passages join to this room. A room appears once for each passage that joins it.
    pub fn neighbours(&self, room: RoomId) -> impl Iterator<Item = Neighbour<'_>> {
        PassageId::all(self.passages.len()).zip(&self.passages).filter_map(move |(id, passage)| {
            if room == passage.from {
                Some(Neighbour { room: passage.to, passage: id, gate: passage.forward.as_ref() })
            } else if room == passage.to {
                Some(Neighbour { room: passage.from, passage: id, gate: passage.back.as_ref() })
            } else {
                None
            }
        })
    }

    /// Finds a route from the start to the goal, including the keys to pick up, or `None` if the solver finds
    /// none. The route is not always the shortest. Each call runs the solver again.
    pub fn solution(&self) -> Option<Vec<RouteStep>> {
        let mission = self.mission();
        let moves = match solver::prove(&mission) {
            SoundnessProof::Sound { route } => route,
            _ => solver::solve(&mission)?,
        };

        let to_step = |action| match action {
            SolverMove::TakeKeys(room) => RouteStep::TakeKeys(room),
            SolverMove::Cross(edge) => RouteStep::Cross { passage: edge.passage, into: edge.to },
        };
        Some(moves.into_iter().map(to_step).collect())
    }

    /// The keys in the order in which the [`solution`](Self::solution) picks them up. Keys that the solution
    /// does not pick up are left out.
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
        testing::{built_in_blueprint, dot_blueprint, generate_level, request},
    };

    fn level_from_dot(statements: &str) -> Level {
        generate_level(&dot_blueprint(statements), &Request::new(1)).level
    }

    #[test]
    fn a_small_level_has_the_expected_neighbours_key_order_and_solution() {
        let level = level_from_dot(
            r#"s [label="s"]; t [label="t"]; a [label="key:red"]; b [label="key:blue"];
            s -- a; s -- b [label="needs:red"]; s -- t [label="needs:blue"]; b -> a"#,
        );
        let name = |room: RoomId| level.room(room).name.as_str();
        let a = RoomId::new(level.rooms.iter().position(|room| room.name == *"a").unwrap());
        let neighbours: Vec<_> =
            level.neighbours(a).map(|next| (name(next.room), next.gate.is_some())).collect();
        assert_eq!(neighbours, [("s", true), ("b", false)]);
        let keys = level.key_order().unwrap();
        let keys: Vec<_> = keys.iter().map(|found| (found.key.as_str(), name(found.room))).collect();
        assert_eq!(keys, [("red", "a"), ("blue", "b")]);

        assert_eq!(level_from_dot(r#"s -- t [label="needs:red"]"#).solution(), None);
        let with_a_dead_end = level_from_dot(r#"s [label="s"]; t [label="t"]; s -- t; s -> pit"#);
        assert_eq!(with_a_dead_end.solution().map(|route| route.len()), Some(1));
    }

    #[test]
    fn a_solution_can_be_walked_and_every_point_is_in_its_room() {
        for seed in 0..20 {
            let level =
                generate_level(&built_in_blueprint("default"), &request(seed, 1 + seed as u32 % 3)).level;
            let mut here = level.start;
            let mut held_keys = Vec::new();
            let mut crossed = Vec::new();
            for step in level.solution().unwrap() {
                match step {
                    RouteStep::TakeKeys(room) if room == here => {
                        held_keys.extend(level.room(room).keys.clone());
                    }
                    RouteStep::TakeKeys(_) => panic!("seed {seed}: {step:?} from afar"),
                    RouteStep::Cross { passage, into } => {
                        let edge = level.neighbours(here).find(|next| next.passage == passage).unwrap();
                        let gate = edge.gate.unwrap();
                        assert!(
                            edge.room == into && (crossed.contains(&passage) || gate.opens_for(&held_keys))
                        );
                        crossed.push(passage);
                        here = into;
                    }
                }
            }
            assert_eq!(here, level.goal);

            for (id, room) in RoomId::all(level.rooms.len()).zip(&level.rooms) {
                let [x, y, z] = room.floor[0].centre();
                assert_eq!(
                    [[x, y, z], [x - 1.9, y + 4.0, z + 1.9]].map(|point| level.room_at(point)),
                    [Some(id); 2]
                );
            }
            let corridor = level.passages.iter().find_map(|passage| passage.corridor().first()).unwrap();
            assert_eq!(
                [corridor.centre(), [f32::NAN; 3], [1e30; 3]].map(|point| level.room_at(point)),
                [None; 3]
            );
        }
    }
}
