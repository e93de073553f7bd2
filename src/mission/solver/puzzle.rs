//! A mission with its keys numbered.

use std::collections::BTreeMap;

use crate::{
    mission::{Gate, Mission, Way, Ways},
    names::{Key, PassageId, RoomId},
};

/// A position in [`Puzzle::keys`].
pub(super) type KeyIndex = usize;

pub(super) struct Puzzle<'a> {
    pub mission: &'a Mission,
    pub ways: Ways,
    /// The keys that some gate asks for. No other key can matter.
    pub keys: Vec<KeyFacts>,
    /// For each room, which of those keys lie in it.
    loot: Vec<Vec<KeyIndex>>,
    /// For each passage, its forward and its back gate.
    tolls: Vec<[Option<Toll>; 2]>,
}

#[derive(Default)]
pub(super) struct KeyFacts {
    /// Whether any gate spends it. Otherwise it is held for good once taken.
    pub spendable: bool,
    /// Whether it matters how many are held: some gate spends it, or needs more than one.
    pub counted: bool,
    pub holders: Vec<RoomId>,
}

/// A gate with its keys numbered and sorted.
pub(super) struct Toll {
    pub needs: Vec<KeyIndex>,
    pub spends: Vec<KeyIndex>,
    pub latched: bool,
}

impl Toll {
    /// Whether it opens for a player who holds `count(key)` of each key.
    pub fn opens_for(&self, count: impl Fn(KeyIndex) -> usize) -> bool {
        let holds_all =
            |keys: &[KeyIndex]| keys.chunk_by(KeyIndex::eq).all(|same| count(same[0]) >= same.len());
        !self.latched && holds_all(&self.needs) && holds_all(&self.spends)
    }
}

impl<'a> Puzzle<'a> {
    pub fn new(mission: &'a Mission) -> Self {
        let mut numbers: BTreeMap<&Key, KeyIndex> = BTreeMap::new();
        let mut number = |key: &'a Key| {
            let next = numbers.len();
            *numbers.entry(key).or_insert(next)
        };
        let mut toll = |gate: &'a Gate| {
            let mut needs: Vec<KeyIndex> = gate.needs.iter().map(&mut number).collect();
            needs.sort_unstable();
            let mut spends: Vec<KeyIndex> = gate.spends.iter().map(&mut number).collect();
            spends.sort_unstable();
            Toll { needs, spends, latched: gate.latched }
        };
        let tolls: Vec<[Option<Toll>; 2]> = (mission.passages.iter())
            .map(|link| [&link.gates.forward, &link.gates.back].map(|gate| gate.as_ref().map(&mut toll)))
            .collect();

        let mut keys: Vec<KeyFacts> = numbers.iter().map(|_| KeyFacts::default()).collect();
        for toll in tolls.iter().flatten().flatten() {
            for &key in &toll.spends {
                keys[key].spendable = true;
                keys[key].counted = true;
            }
            for pair in toll.needs.windows(2).filter(|pair| pair[0] == pair[1]) {
                keys[pair[0]].counted = true;
            }
        }
        let loot = mission.room_ids().map(|room| {
            let found: Vec<_> =
                mission.room(room).keys.iter().filter_map(|key| numbers.get(key).copied()).collect();
            found.iter().for_each(|&key| keys[key].holders.push(room));
            found
        });
        Self { mission, ways: mission.ways(), loot: loot.collect(), keys, tolls }
    }

    pub fn loot(&self, room: RoomId) -> &[KeyIndex] {
        &self.loot[room.index()]
    }

    pub fn toll(&self, way: Way) -> Option<&Toll> {
        self.tolls[way.passage.index()][way.direction as usize].as_ref()
    }

    pub fn tolls(&self, passage: PassageId) -> impl Iterator<Item = &Toll> + Clone {
        self.tolls[passage.index()].iter().flatten()
    }

    /// The ways from rooms that are `reached` to rooms that are not.
    pub fn barred(&self, reached: impl Fn(RoomId) -> bool) -> Vec<Way> {
        self.ways.all().iter().copied().filter(|way| reached(way.from) && !reached(way.to)).collect()
    }

    pub fn collapses(&self, passage: PassageId) -> bool {
        self.mission.passage(passage).gates.collapses
    }

    /// Whether either of its gates asks for a key that can run out.
    pub fn involves_spending(&self, passage: PassageId) -> bool {
        let spendable = |key: &KeyIndex| self.keys[*key].spendable;
        self.tolls(passage).any(|toll| toll.needs.iter().chain(&toll.spends).any(spendable))
    }

    /// Whether having crossed it changes what can be done later.
    pub fn remembers(&self, passage: PassageId) -> bool {
        let uneven = match &self.tolls[passage.index()] {
            [Some(forward), Some(back)] => forward.needs != back.needs || forward.latched != back.latched,
            _ => false,
        };
        uneven || self.collapses(passage) || self.involves_spending(passage)
    }
}
