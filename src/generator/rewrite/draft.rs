//! The mission graph while a recipe is rewriting it.

use petgraph::{
    stable_graph::{EdgeIndex, NodeIndex, StableDiGraph},
    visit::{EdgeRef, IntoEdgeReferences, NodeIndexable},
};

use crate::{
    base::ids::{Key, Kind, RoomId, RoomName, Tag},
    content::{
        RoomKinds,
        grammar::{Recipe, ReplacementGraph, RuleDoorKeyRef},
    },
    generator::GenerationRetryReason,
    level::mission::{
        CorridorRouteKind, DoorKeyNameGenerator, Mission, MissionPassage, MissionRoom, PassageGates,
        RoomExitRule,
    },
};

/// A mission graph that is being rewritten. Its indices stay valid when rooms and passages are removed.
#[derive(Clone, Debug, Default)]
pub(crate) struct DraftMissionGraph {
    pub graph: StableDiGraph<DraftRoom, DraftPassage>,
    /// The pairs of rooms, by serial number, that should be built close together.
    near: Vec<[usize; 2]>,
    /// Makes the fresh keys that rules ask for.
    key_generator: DoorKeyNameGenerator,
    rooms_made: usize,
    /// How many rule targets have been applied, counting the start graph as one.
    applied_count: usize,
}

/// A room of a [`DraftMissionGraph`].
#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct DraftRoom {
    /// The room's position in the order that rooms were made, which becomes its name.
    pub serial: usize,
    /// The number of the rule application that made the room, or 0 for the start graph.
    pub made_by: usize,
    pub kind: Kind,
    pub exits: RoomExitRule,
    pub tags: Vec<Tag>,
    pub keys: Vec<Key>,
}

/// A passage of a [`DraftMissionGraph`].
#[derive(Clone, Debug, Default)]
pub(crate) struct DraftPassage {
    /// The number of the rule application that made the passage, or 0 for the start graph.
    pub made_by: usize,
    pub gates: PassageGates,
    pub via: CorridorRouteKind,
    pub tags: Vec<Tag>,
}

/// Where a rule's pattern was found: a graph node for each of its rooms, and an edge for each of its
/// passages.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PatternMatch {
    pub rooms: Vec<NodeIndex>,
    pub passages: Vec<EdgeIndex>,
}

impl DraftRoom {
    pub fn name(&self) -> RoomName {
        self.serial.to_string().as_str().into()
    }
}

impl DraftMissionGraph {
    /// Makes the recipe's start graph.
    pub fn new(recipe: &Recipe) -> Self {
        let mut draft =
            Self { key_generator: DoorKeyNameGenerator::avoiding(recipe.named_keys()), ..Self::default() };
        draft.apply_target(&recipe.start, &PatternMatch::default());
        draft
    }

    pub fn room_count(&self) -> usize {
        self.graph.node_count()
    }

    /// Rewrites a match with a rule's target: removes the matched passages, adds and changes rooms, adds the
    /// target's passages, and deletes the rooms that it lists.
    pub fn apply_target(&mut self, target: &ReplacementGraph, found: &PatternMatch) {
        let removed: Vec<DraftPassage> =
            found.passages.iter().filter_map(|&edge| self.graph.remove_edge(edge)).collect();
        let minted: Vec<Key> = (0..target.minted_keys).map(|_| self.key_generator.next_key()).collect();
        let resolve_key = |key: &RuleDoorKeyRef| match key {
            RuleDoorKeyRef::Minted(index) => minted[*index].clone(),
            RuleDoorKeyRef::Named(key) => key.clone(),
        };

        let mut rooms = found.rooms.clone();
        for _ in 0..target.added_rooms {
            rooms.push(self.graph.add_node(DraftRoom {
                serial: self.rooms_made,
                made_by: self.applied_count,
                ..DraftRoom::default()
            }));
            self.rooms_made += 1;
        }

        for change in &target.rooms {
            let room = &mut self.graph[rooms[change.slot.0]];
            if let Some(new) = &change.kind {
                room.kind = new.kind.clone();
                room.exits = new.exits;
            }
            room.tags.retain(|tag| !change.removed_tags.contains(tag));
            add_tags(&mut room.tags, &change.tags);
            room.keys.extend(change.keys.iter().map(resolve_key));
        }

        for new in &target.passages {
            let mut passage = new.copied_from.map(|like| removed[like].clone()).unwrap_or_default();
            let PassageGates { forward, back, collapses } = &mut passage.gates;
            for gate in [&mut *forward, &mut *back].into_iter().flatten() {
                // A key that the gate already needs is not added again, so locking twice does not take two
                // keys.
                let mut added: Vec<_> = new.needs.iter().map(resolve_key).collect();
                for needed in &gate.needs {
                    if let Some(position) = added.iter().position(|key| key == needed) {
                        added.remove(position);
                    }
                }
                gate.needs.extend(added);
                gate.spends.extend(new.spends.iter().map(resolve_key));
            }
            if let Some(gate) = forward {
                gate.latched |= new.latched;
            }
            if new.one_way {
                *back = None;
            }
            *collapses |= new.collapses;
            if new.window {
                passage.gates = PassageGates::WINDOW;
            }

            passage.made_by = self.applied_count;
            passage.via = new.via.unwrap_or(passage.via);
            add_tags(&mut passage.tags, &new.tags);
            self.graph.add_edge(rooms[new.ends.from.0], rooms[new.ends.to.0], passage);
        }

        for ends in &target.near {
            let serials = [ends.from, ends.to].map(|slot| self.graph[rooms[slot.0]].serial);
            self.near.push(serials);
        }
        for slot in &target.deleted {
            self.graph.remove_node(rooms[slot.0]);
        }
        self.applied_count += 1;
    }

    /// Converts the graph as it stands to a mission, with its rooms in the order that they were made. If
    /// there is no start or no goal yet, the first room is used for it.
    pub fn to_mission(&self, kinds: &RoomKinds) -> Mission {
        let mut order: Vec<NodeIndex> = self.graph.node_indices().collect();
        order.sort_by_key(|&node| self.graph[node].serial);
        let mut ids = vec![RoomId::new(0); self.graph.node_bound()];
        for (node, id) in order.iter().zip(RoomId::all(order.len())) {
            ids[node.index()] = id;
        }
        let id_of_serial = |serial| {
            order.binary_search_by_key(&serial, |&node| self.graph[node].serial).ok().map(RoomId::new)
        };
        let first_of_kind = |kind: &str| {
            RoomId::new(order.iter().position(|&node| self.graph[node].kind == *kind).unwrap_or(0))
        };

        let rooms = order.iter().map(|&node| {
            let DraftRoom { kind, tags, keys, .. } = self.graph[node].clone();
            MissionRoom { name: self.graph[node].name(), kind, tags, keys }
        });
        let passages = self.graph.edge_references().map(|edge| {
            let DraftPassage { gates, via, tags, .. } = edge.weight().clone();
            MissionPassage {
                from: ids[edge.source().index()],
                to: ids[edge.target().index()],
                gates,
                via,
                tags,
            }
        });
        let (windows, passages) = passages.partition(|passage: &MissionPassage| passage.gates.is_window());

        let mut mission = Mission {
            rooms: rooms.collect(),
            passages,
            windows,
            start: first_of_kind(Kind::START),
            goal: first_of_kind(Kind::GOAL),
            near: self.near.iter().filter_map(|&[a, b]| Some([id_of_serial(a)?, id_of_serial(b)?])).collect(),
        };
        mission.apply_kinds(|kind| kinds.behaviour(kind), &mut self.key_generator.clone());
        mission
    }

    /// Converts the graph to a mission, and checks that it has one start and one goal and can be built.
    pub fn to_checked_mission(&self, kinds: &RoomKinds) -> Result<Mission, GenerationRetryReason> {
        for kind in [Kind::START, Kind::GOAL] {
            let count = self.graph.node_weights().filter(|room| room.kind == *kind).count();
            if count != 1 {
                return Err(GenerationRetryReason::NotExactlyOne { kind: kind.into(), count });
            }
        }
        let mission = self.to_mission(kinds);
        mission.check_buildable().map_err(GenerationRetryReason::Unbuildable)?;
        Ok(mission)
    }
}

/// Appends the tags of `more` that `tags` does not have yet.
fn add_tags(tags: &mut Vec<Tag>, more: &[Tag]) {
    for tag in more {
        if !tags.contains(tag) {
            tags.push(tag.clone());
        }
    }
}
