//! The solver's model of the game on regions: its states and moves. A state records only the keys and
//! passages that can still affect movement between regions.

mod canonical;

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use super::{
    SolverMove,
    indexed_mission::{IndexedMission, KeyIndex},
    regions::{RegionIndex, RegionPartition, SolverStateReduction},
};
use crate::{base::ids::RoomId, level::mission::DirectedPassage};

/// A state of the game as the solver sees it: the player's region, keys held, and passages crossed.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct SolverState {
    pub region: RegionIndex,
    /// One bit for each uncounted key that is held, each room whose counted keys were taken, and each passage
    /// that was crossed.
    flags: FixedBitSet,
    /// The number of copies held of each counted key, which is a key that gates spend or need several of.
    key_counts: Vec<u32>,
}

/// The place in a [`SolverState`] that records one key.
#[derive(Clone, Copy)]
enum KeyLocationInSolverState {
    /// An index into `flags`, for a key that is simply held or not.
    Flag(usize),
    /// An index into `key_counts`, for a key whose number of copies matters.
    Counter(usize),
}

/// The game that the solver searches for one division into regions: the possible moves, and how states are
/// encoded.
pub(super) struct SolverStateSpace<'a> {
    pub indexed: &'a IndexedMission<'a>,
    pub regions: RegionPartition,
    /// For each region, the moves that can be made there if the state allows them.
    moves: Vec<Vec<SolverMove>>,
    /// For each region, the edges that lead into it.
    entrances: Vec<Vec<DirectedPassage>>,
    /// Groups of rooms that hold the same counted keys and no other keys.
    interchangeable_rooms: Vec<Vec<RoomId>>,
    /// For each key, where a state records it. `None` if the key cannot affect movement between these
    /// regions.
    key_slots: Vec<Option<KeyLocationInSolverState>>,
    /// For each room with counted keys, the flag that records that they were taken.
    emptied_flags: Vec<Option<usize>>,
    /// For each passage whose crossing must be remembered, the flag that records it.
    crossed_flags: Vec<Option<usize>>,
    /// The state in the start region with nothing taken or crossed, before it is made canonical.
    initial_state: SolverState,
}

impl<'a> SolverStateSpace<'a> {
    pub fn new(indexed: &'a IndexedMission<'a>, regions: RegionPartition) -> Self {
        let mission = indexed.mission;
        let mut moves = vec![Vec::new(); regions.count];
        let mut entrances = vec![Vec::new(); regions.count];
        let mut twins: BTreeMap<&[KeyIndex], Vec<RoomId>> = BTreeMap::new();
        let mut key_slots: Vec<Option<KeyLocationInSolverState>> = vec![None; indexed.keys.len()];
        let mut emptied_flags = vec![None; mission.rooms.len()];
        let mut crossed_flags = vec![None; mission.passages.len()];
        let mut flag_count = 0;
        let mut counter_count = 0;
        let allocate = |count: &mut usize| {
            *count += 1;
            *count - 1
        };

        for &edge in indexed.adjacency.all() {
            // A passage inside a region matters only if a key can be wasted on it.
            let matters = regions.region_of(edge.from) != regions.region_of(edge.to)
                || indexed.involves_spending(edge.passage);
            let Some(gate) = indexed.gate(edge).filter(|_| matters) else { continue };
            moves[regions.region_of(edge.from)].push(SolverMove::Cross(edge));
            entrances[regions.region_of(edge.to)].push(edge);

            if indexed.crossing_changes_state(edge.passage) {
                crossed_flags[edge.passage.index()].get_or_insert_with(|| allocate(&mut flag_count));
            }
            for &key in gate.needs.iter().chain(&gate.spends) {
                key_slots[key].get_or_insert_with(|| {
                    if indexed.keys[key].counted {
                        KeyLocationInSolverState::Counter(allocate(&mut counter_count))
                    } else {
                        KeyLocationInSolverState::Flag(allocate(&mut flag_count))
                    }
                });
            }
        }

        for room in mission.room_ids() {
            let keys = indexed.keys_in(room);
            if keys.iter().all(|&key| key_slots[key].is_none()) {
                continue;
            }
            moves[regions.region_of(room)].push(SolverMove::TakeKeys(room));
            if keys.iter().any(|&key| indexed.keys[key].counted) {
                emptied_flags[room.index()] = Some(allocate(&mut flag_count));
            }
            if keys.iter().all(|&key| indexed.keys[key].counted) {
                twins.entry(keys).or_default().push(room);
            }
        }

        let initial_state = SolverState {
            region: regions.region_of(mission.start),
            flags: FixedBitSet::with_capacity(flag_count),
            key_counts: vec![0; counter_count],
        };
        Self {
            indexed,
            regions,
            moves,
            entrances,
            interchangeable_rooms: twins.into_values().collect(),
            key_slots,
            emptied_flags,
            crossed_flags,
            initial_state,
        }
    }

    pub fn start_state(&self) -> SolverState {
        let mut state = self.initial_state.clone();
        self.canonicalise(&mut state);
        state
    }

    /// The number of search steps that are charged for copying one state and making it canonical.
    pub fn state_cost(&self) -> usize {
        let canonicalising =
            if self.regions.reduction == SolverStateReduction::None { 0 } else { self.regions.count };
        4 + canonicalising + self.initial_state.flags.len() / 256 + self.initial_state.key_counts.len() / 8
    }

    pub fn moves_in(&self, region: RegionIndex) -> &[SolverMove] {
        &self.moves[region]
    }

    pub fn has_crossed(&self, state: &SolverState, edge: DirectedPassage) -> bool {
        self.crossed_flags[edge.passage.index()].is_some_and(|flag| state.flags.contains(flag))
    }

    fn keys_held(&self, state: &SolverState, key: KeyIndex) -> usize {
        match self.key_slots[key] {
            Some(KeyLocationInSolverState::Flag(flag)) => state.flags.contains(flag).into(),
            Some(KeyLocationInSolverState::Counter(counter)) => state.key_counts[counter] as usize,
            None => 0,
        }
    }

    /// Whether the state's keys and flags allow this move, ignoring where the player stands. Taking keys is
    /// allowed only if it gains something.
    pub fn allows(&self, state: &SolverState, action: SolverMove) -> bool {
        match action {
            SolverMove::TakeKeys(room) => match self.emptied_flags[room.index()] {
                Some(flag) => !state.flags.contains(flag),
                None => (self.indexed.keys_in(room).iter())
                    .any(|&key| self.key_slots[key].is_some() && self.keys_held(state, key) == 0),
            },
            SolverMove::Cross(edge) => self.indexed.gate(edge).is_some_and(|gate| {
                if self.has_crossed(state, edge) {
                    return !self.indexed.collapses(edge.passage);
                }
                gate.opens_for(|key| self.keys_held(state, key))
            }),
        }
    }

    /// Applies a move to the state. [`Self::allows`] must have accepted the move.
    pub fn apply_move(&self, state: &mut SolverState, action: SolverMove) {
        match action {
            SolverMove::TakeKeys(room) => {
                if let Some(flag) = self.emptied_flags[room.index()] {
                    state.flags.insert(flag);
                }
                for slot in self.indexed.keys_in(room).iter().filter_map(|&key| self.key_slots[key]) {
                    match slot {
                        KeyLocationInSolverState::Flag(flag) => state.flags.insert(flag),
                        KeyLocationInSolverState::Counter(counter) => state.key_counts[counter] += 1,
                    }
                }
            }
            SolverMove::Cross(edge) => {
                if let Some(gate) = self.indexed.gate(edge).filter(|_| !self.has_crossed(state, edge)) {
                    for &key in &gate.spends {
                        if let Some(KeyLocationInSolverState::Counter(counter)) = self.key_slots[key] {
                            state.key_counts[counter] -= 1;
                        }
                    }
                }
                if let Some(flag) = self.crossed_flags[edge.passage.index()] {
                    state.flags.insert(flag);
                }
                state.region = self.regions.region_of(edge.to);
            }
        }
    }

    /// Converts a state of the `real` game, whose regions are single rooms, to the canonical state for these
    /// regions.
    pub fn abstract_state(&self, real: &SolverStateSpace, state: &SolverState) -> SolverState {
        let mut translated = SolverState {
            region: self.regions.region_of(RoomId::new(state.region)),
            ..self.initial_state.clone()
        };
        for (key, slot) in self.key_slots.iter().enumerate() {
            match *slot {
                Some(KeyLocationInSolverState::Flag(flag)) => {
                    translated.flags.set(flag, real.keys_held(state, key) > 0);
                }
                Some(KeyLocationInSolverState::Counter(counter)) => {
                    translated.key_counts[counter] = real.keys_held(state, key) as u32;
                }
                None => {}
            }
        }

        let emptied = self.emptied_flags.iter().zip(&real.emptied_flags);
        let crossed = self.crossed_flags.iter().zip(&real.crossed_flags);
        for flags in emptied.chain(crossed) {
            if let (&Some(own_flag), &Some(real_flag)) = flags {
                translated.flags.set(own_flag, state.flags.contains(real_flag));
            }
        }

        self.canonicalise(&mut translated);
        translated
    }
}

impl SolverState {
    /// Whether any key was taken or any remembered passage was crossed since the `earlier` state.
    pub fn has_progressed_from(&self, earlier: &Self) -> bool {
        self.flags != earlier.flags
    }
}
