//! Applies the effects of room kinds to a mission: one-way, collapsing or locked exits, and the keys for
//! locks.

use serde::Deserialize;

use super::{Adjacency, DirectedPassage, DoorKeyNameGenerator, Mission, PassageDirection};
use crate::base::ids::{Key, Kind, RoomId};

/// The effect that a room's kind has on the passages that are drawn leading out of the room.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
pub(crate) enum RoomExitRule {
    /// The exits are left as they were drawn.
    #[default]
    Open,
    /// The exits cannot be walked back.
    OneWay,
    /// The exits are bridges that fall once they have been crossed.
    Collapsing,
    /// The exits that do not lead to the room's key are locked with that key, unless one exit is already
    /// locked.
    Locked,
}

/// The effects that a room's kind has on the mission: a rule for its exits, and whether it holds a key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct RoomKindEffects {
    pub exits: RoomExitRule,
    /// Whether the room gets a new key if it does not already have one.
    pub holds_key: bool,
}

impl Mission {
    /// Adds the gates and keys that the rooms' kinds call for.
    pub fn apply_kinds(
        &mut self,
        behaviour_of: impl Fn(&Kind) -> RoomKindEffects,
        key_names: &mut DoorKeyNameGenerator,
    ) {
        let behaviours: Vec<RoomKindEffects> =
            self.rooms.iter().map(|room| behaviour_of(&room.kind)).collect();

        let mut has_locked_exit = vec![false; self.rooms.len()];
        for passage in &mut self.passages {
            has_locked_exit[passage.from.index()] |= passage.gates.iter().any(|gate| gate.is_locked());
            match behaviours[passage.from.index()].exits {
                RoomExitRule::OneWay => passage.gates.back = None,
                RoomExitRule::Collapsing => passage.gates.collapses = true,
                RoomExitRule::Open | RoomExitRule::Locked => {}
            }
        }

        let needs_key =
            |&room: &RoomId| behaviours[room.index()].holds_key && self.room(room).keys.is_empty();
        let mut spare_key_rooms: Vec<RoomId> = self.room_ids().filter(needs_key).collect();
        for room in &spare_key_rooms {
            self.rooms[room.index()].keys.push(key_names.next_key());
        }

        // Each lock room that has no locked exit yet takes the nearest new key that no other lock has taken.
        let mut adjacency = None;
        for lock in self.room_ids() {
            if behaviours[lock.index()].exits == RoomExitRule::Locked && !has_locked_exit[lock.index()] {
                let adjacency = adjacency.get_or_insert_with(|| self.adjacency());
                let key_room = take_nearest_key_room(adjacency, lock, &mut spare_key_rooms);
                let key = key_room
                    .map_or_else(|| key_names.next_key(), |key_room| self.room(key_room).keys[0].clone());
                self.lock_onward_exits(adjacency, lock, key_room, &key);
            }
        }
    }

    /// Makes the exits of the `lock` room need `key`, except for the exits that lead to the key's room.
    ///
    /// An exit leads there if the drawn arrows reach the key's room without passing the lock or the goal. In
    /// a loop through the start every exit does, so in that case routes through the start are ignored too.
    fn lock_onward_exits(
        &mut self,
        adjacency: &Adjacency,
        lock: RoomId,
        key_room: Option<RoomId>,
        key: &Key,
    ) {
        let exits_away_from_key = |avoided: &[RoomId]| -> Vec<DirectedPassage> {
            let leads_to_key = adjacency.breadth_first(key_room, |edge| {
                edge.direction == PassageDirection::Back && !avoided.contains(&edge.to)
            });
            let exits =
                adjacency.edges_from(lock).iter().filter(|edge| edge.direction == PassageDirection::Forward);
            exits.filter(|edge| leads_to_key.hops(edge.to).is_none()).copied().collect()
        };

        let mut locked = exits_away_from_key(&[lock, self.goal]);
        if locked.is_empty() {
            locked = exits_away_from_key(&[lock, self.goal, self.start]);
        }

        for edge in locked {
            if let Some(gate) = &mut self.passages[edge.passage.index()].gates.forward {
                gate.needs.push(key.clone());
            }
        }
    }
}

/// Removes and returns the spare key room that is the fewest passages from the `lock` room.
fn take_nearest_key_room(
    adjacency: &Adjacency,
    lock: RoomId,
    spare_key_rooms: &mut Vec<RoomId>,
) -> Option<RoomId> {
    let distances = adjacency.breadth_first([lock], |_| true);
    let nearest = (0..spare_key_rooms.len())
        .min_by_key(|&index| distances.hops(spare_key_rooms[index]).unwrap_or(u32::MAX))?;
    Some(spare_key_rooms.remove(nearest))
}
