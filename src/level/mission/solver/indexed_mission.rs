//! Prepares a mission for the solver, by replacing its key names with indices.

use std::collections::BTreeMap;

use crate::{
    base::ids::{Key, PassageId, RoomId},
    level::mission::{Adjacency, DirectedPassage, Gate, Mission},
};

/// The index of a key in [`IndexedMission::keys`].
pub(super) type KeyIndex = usize;

/// A mission with adjacency lists, and with its keys numbered so that the solver can look them up quickly.
pub(super) struct IndexedMission<'a> {
    pub mission: &'a Mission,
    pub adjacency: Adjacency,
    /// The keys that some gate needs or spends. Other keys cannot affect the verdict, so they are left out.
    pub keys: Vec<DoorKeyUsage>,
    /// For each room, the indices of the keys that lie in it.
    keys_by_room: Vec<Vec<KeyIndex>>,
    /// For each passage, its forward gate and its back gate.
    gates: Vec<[Option<IndexedGate>; 2]>,
}

/// How a mission uses one key: whether gates spend or count it, and which rooms hold it.
#[derive(Default)]
pub(super) struct DoorKeyUsage {
    /// Whether any gate spends the key. If none does, a player who takes the key holds it for ever.
    pub spendable: bool,
    /// Whether the number of copies held matters, because some gate spends the key or needs more than one.
    pub counted: bool,
    /// The rooms that a copy of the key lies in.
    pub rooms: Vec<RoomId>,
}

/// A gate whose keys are given as sorted indices instead of names.
pub(super) struct IndexedGate {
    pub needs: Vec<KeyIndex>,
    pub spends: Vec<KeyIndex>,
    pub latched: bool,
}

impl IndexedGate {
    /// Whether the gate opens for a player who holds `count(key)` copies of each key.
    pub fn opens_for(&self, count: impl Fn(KeyIndex) -> usize) -> bool {
        let holds_all =
            |keys: &[KeyIndex]| keys.chunk_by(KeyIndex::eq).all(|same| count(same[0]) >= same.len());
        !self.latched && holds_all(&self.needs) && holds_all(&self.spends)
    }
}

impl<'a> IndexedMission<'a> {
    pub fn new(mission: &'a Mission) -> Self {
        // Keys are numbered in the order in which gates first mention them.
        let mut indices: BTreeMap<&Key, KeyIndex> = BTreeMap::new();
        let mut index_of = |key: &'a Key| {
            let next = indices.len();
            *indices.entry(key).or_insert(next)
        };
        let mut index_gate = |gate: &'a Gate| {
            let mut needs: Vec<KeyIndex> = gate.needs.iter().map(&mut index_of).collect();
            needs.sort_unstable();
            let mut spends: Vec<KeyIndex> = gate.spends.iter().map(&mut index_of).collect();
            spends.sort_unstable();
            IndexedGate { needs, spends, latched: gate.latched }
        };
        let mut gates: Vec<[Option<IndexedGate>; 2]> = Vec::with_capacity(mission.passages.len());
        for passage in &mission.passages {
            let forward = passage.gates.forward.as_ref().map(&mut index_gate);
            let back = passage.gates.back.as_ref().map(&mut index_gate);
            gates.push([forward, back]);
        }

        let mut keys: Vec<DoorKeyUsage> = indices.iter().map(|_| DoorKeyUsage::default()).collect();
        for gate in gates.iter().flatten().flatten() {
            for &key in &gate.spends {
                keys[key].spendable = true;
                keys[key].counted = true;
            }
            for pair in gate.needs.windows(2).filter(|pair| pair[0] == pair[1]) {
                keys[pair[0]].counted = true;
            }
        }

        let mut keys_by_room = Vec::with_capacity(mission.rooms.len());
        for room in mission.room_ids() {
            let found: Vec<KeyIndex> =
                mission.room(room).keys.iter().filter_map(|key| indices.get(key).copied()).collect();
            for &key in &found {
                keys[key].rooms.push(room);
            }
            keys_by_room.push(found);
        }
        Self { mission, adjacency: mission.adjacency(), keys_by_room, keys, gates }
    }

    /// The keys in this room that some gate needs or spends.
    pub fn keys_in(&self, room: RoomId) -> &[KeyIndex] {
        &self.keys_by_room[room.index()]
    }

    /// The gate on this edge, or `None` if the passage cannot be walked in that direction.
    pub fn gate(&self, edge: DirectedPassage) -> Option<&IndexedGate> {
        self.gates[edge.passage.index()][edge.direction as usize].as_ref()
    }

    pub fn gates_of(&self, passage: PassageId) -> impl Iterator<Item = &IndexedGate> + Clone {
        self.gates[passage.index()].iter().flatten()
    }

    /// The edges that lead from a room that `reached` accepts to a room that it does not.
    pub fn blocked_edges(&self, reached: impl Fn(RoomId) -> bool) -> Vec<DirectedPassage> {
        self.adjacency.all().iter().copied().filter(|edge| reached(edge.from) && !reached(edge.to)).collect()
    }

    pub fn collapses(&self, passage: PassageId) -> bool {
        self.mission.passage(passage).gates.collapses
    }

    /// Whether either of the passage's gates needs or spends a key that can run out.
    pub fn involves_spending(&self, passage: PassageId) -> bool {
        let spendable = |key: &KeyIndex| self.keys[*key].spendable;
        self.gates_of(passage).any(|gate| gate.needs.iter().chain(&gate.spends).any(spendable))
    }

    /// Whether the solver must remember that this passage was crossed, because that changes what is possible
    /// later.
    pub fn crossing_changes_state(&self, passage: PassageId) -> bool {
        let is_asymmetric = match &self.gates[passage.index()] {
            [Some(forward), Some(back)] => forward.needs != back.needs || forward.latched != back.latched,
            _ => false,
        };
        is_asymmetric || self.collapses(passage) || self.involves_spending(passage)
    }
}
