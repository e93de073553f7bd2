//! A rule as the rewriter sees it: checked, with names turned into positions.

use serde::{Deserialize, Serialize};

use crate::{
    mission::{Exits, Via},
    names::{Key, Kind, Tag},
};

/// A room's position in a rule: first the condition's rooms, then those that a target adds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slot(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ends {
    pub from: Slot,
    pub to: Slot,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub name: String,

    pub condition: Pattern,
    /// A match is void if any of these extends it. Their first slots are the condition's.
    pub unless: Vec<Pattern>,
    pub targets: Vec<Target>,
}

/// A graph to look for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pattern {
    /// One test for each slot.
    pub rooms: Vec<RoomTest>,
    pub passages: Vec<PassageTest>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct RoomTest {
    /// Empty for any kind.
    pub kinds: Vec<Kind>,
    pub tags: Vec<Tag>,
    pub without: Vec<Tag>,
    pub min_degree: usize,
    pub max_degree: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct PassageTest {
    pub ends: Ends,
    pub class: PassageClass,
    pub tags: Vec<Tag>,
}

/// The passages that a condition accepts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum PassageClass {
    /// Nothing is lost by replacing it: no gate, no `via`, and no tag that the condition does not name.
    #[default]
    Plain,
    Locked,
    Latched,
    OneWay,
    Collapsing,
    Any,
}

/// What a match may become.
#[derive(Clone, Debug, Default)]
pub(crate) struct Target {
    pub weight: u32,
    /// Rooms that it adds, which take the slots after the condition's.
    pub added: usize,
    /// Fresh keys that it uses.
    pub minted: usize,
    pub rooms: Vec<RoomChange>,
    pub deleted: Vec<Slot>,
    pub passages: Vec<NewPassage>,
    pub near: Vec<Ends>,
}

#[derive(Clone, Debug)]
pub(crate) struct RoomChange {
    pub slot: Slot,
    pub kind: Option<NewKind>,
    pub tags: Vec<Tag>,
    pub untag: Vec<Tag>,
    pub keys: Vec<KeyRef>,
}

#[derive(Clone, Debug)]
pub(crate) struct NewKind {
    pub kind: Kind,
    pub exits: Exits,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum KeyRef {
    /// One of the target's fresh keys.
    Minted(usize),
    Named(Key),
}

#[derive(Clone, Debug)]
pub(crate) struct NewPassage {
    pub ends: Ends,
    /// The passage of the condition whose gates, `via` and tags it starts from.
    pub like: Option<usize>,
    pub needs: Vec<KeyRef>,
    pub spends: Vec<KeyRef>,
    pub one_way: bool,
    pub collapses: bool,
    pub latched: bool,
    pub window: bool,
    pub via: Option<Via>,
    pub tags: Vec<Tag>,
}

impl Target {
    /// How many more rooms there are once it is applied.
    pub fn growth(&self) -> isize {
        self.added as isize - self.deleted.len() as isize
    }

    /// The keys that it puts in rooms.
    pub fn placed_keys(&self) -> impl Iterator<Item = &KeyRef> {
        self.rooms.iter().flat_map(|room| &room.keys)
    }

    /// The keys that its gates ask for.
    pub fn wanted_keys(&self) -> impl Iterator<Item = &KeyRef> {
        self.passages.iter().flat_map(|passage| passage.needs.iter().chain(&passage.spends))
    }
}
