//! Graph rewriting rules in the form that the generator applies: checked, with room names turned into
//! indices.

use serde::{Deserialize, Serialize};

use crate::{
    base::ids::{Key, Kind, Tag},
    level::mission::{CorridorRouteKind, RoomExitRule},
};

/// The index of a room within a rule. The condition's rooms come first, then the rooms that a replacement
/// adds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RuleRoomIndex(pub usize);

/// Two rooms of a rule, usually the ends of a directed passage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RuleRoomPair {
    pub from: RuleRoomIndex,
    pub to: RuleRoomIndex,
}

/// A graph rewriting rule, which replaces a match of its condition in a mission graph.
#[derive(Clone, Debug)]
pub(crate) struct RewriteRule {
    pub name: String,
    /// The graph to look for, which is written as `find`.
    pub condition: GraphPattern,
    /// A match is rejected if it can be extended to a match of any of these patterns. The first slots of each
    /// are the condition's rooms.
    pub unless: Vec<GraphPattern>,
    /// The graphs that a match may become, of which one is drawn by weight.
    pub replacements: Vec<ReplacementGraph>,
}

/// A subgraph that a rule looks for in a mission graph.
#[derive(Clone, Debug, Default)]
pub(crate) struct GraphPattern {
    /// The condition on the room in each slot.
    pub rooms: Vec<RoomMatchCondition>,
    pub passages: Vec<PassageMatchCondition>,
}

/// What a room must be like to match one room of a rule's pattern.
#[derive(Clone, Debug, Default)]
pub(crate) struct RoomMatchCondition {
    /// The kinds that the room may be; empty for any kind.
    pub kinds: Vec<Kind>,
    /// The tags that the room must have.
    pub tags: Vec<Tag>,
    /// The tags that the room must not have.
    pub forbidden_tags: Vec<Tag>,
    pub min_degree: usize,
    pub max_degree: Option<usize>,
}

/// What a passage must be like to match one passage of a rule's pattern.
#[derive(Clone, Debug)]
pub(crate) struct PassageMatchCondition {
    pub ends: RuleRoomPair,
    pub class: PassageFilter,
    pub tags: Vec<Tag>,
}

/// The sort of passage that a rule's pattern accepts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum PassageFilter {
    /// A passage that loses nothing by being replaced: it has no gate, no `via`, and no tag that the
    /// condition does not name.
    #[default]
    Plain,
    Locked,
    Latched,
    OneWay,
    Collapsing,
    Any,
}

/// The right-hand side of a rewriting rule: the changes that it makes to the matched rooms and passages.
#[derive(Clone, Debug, Default)]
pub(crate) struct ReplacementGraph {
    pub weight: u32,
    /// How many rooms the replacement adds. They take the slots after the condition's rooms.
    pub added_rooms: usize,
    /// How many new, unique keys the replacement creates.
    pub minted_keys: usize,
    pub rooms: Vec<RuleRoomChange>,
    pub deleted: Vec<RuleRoomIndex>,
    pub passages: Vec<RuleAddedPassage>,
    /// Pairs of rooms that should be built close together.
    pub near: Vec<RuleRoomPair>,
}

/// What a replacement graph does to one room, which it has either matched or added.
#[derive(Clone, Debug)]
pub(crate) struct RuleRoomChange {
    pub slot: RuleRoomIndex,
    /// The room's new kind; `None` leaves a matched room's kind as it is.
    pub kind: Option<RoomKindAssignment>,
    pub tags: Vec<Tag>,
    pub removed_tags: Vec<Tag>,
    /// The keys to put in the room.
    pub keys: Vec<RuleDoorKeyRef>,
}

/// The kind that a rule gives a room, and how rooms of that kind may be left.
#[derive(Clone, Debug)]
pub(crate) struct RoomKindAssignment {
    pub kind: Kind,
    pub exits: RoomExitRule,
}

/// A key as a rule refers to it: either minted for each application, or with a fixed name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum RuleDoorKeyRef {
    /// The index of one of the keys that the replacement creates.
    Minted(usize),
    Named(Key),
}

/// A passage that a replacement graph adds to the mission.
#[derive(Clone, Debug)]
pub(crate) struct RuleAddedPassage {
    pub ends: RuleRoomPair,
    /// The index of the condition's passage whose gates, `via` and tags this passage starts with.
    pub copied_from: Option<usize>,
    /// The keys that the player must hold to pass.
    pub needs: Vec<RuleDoorKeyRef>,
    /// The keys that the player uses up to pass.
    pub spends: Vec<RuleDoorKeyRef>,
    pub one_way: bool,
    pub collapses: bool,
    /// Whether the passage can be opened only from its far end.
    pub latched: bool,
    /// Whether the passage can be seen through but not passed.
    pub window: bool,
    pub via: Option<CorridorRouteKind>,
    pub tags: Vec<Tag>,
}

impl ReplacementGraph {
    /// How many rooms a mission gains when this replacement is applied, which is negative if it loses some.
    pub fn room_growth(&self) -> isize {
        self.added_rooms as isize - self.deleted.len() as isize
    }

    /// The keys that this replacement puts in rooms.
    pub fn placed_keys(&self) -> impl Iterator<Item = &RuleDoorKeyRef> {
        self.rooms.iter().flat_map(|room| &room.keys)
    }

    /// The keys that the gates of this replacement need or spend.
    pub fn required_keys(&self) -> impl Iterator<Item = &RuleDoorKeyRef> {
        self.passages.iter().flat_map(|passage| passage.needs.iter().chain(&passage.spends))
    }
}
