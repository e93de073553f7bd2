//! The graph while it is being rewritten.

use petgraph::{
    stable_graph::{EdgeIndex, NodeIndex, StableDiGraph},
    visit::{EdgeRef, IntoEdgeReferences, NodeIndexable},
};

use crate::{
    content::{
        Kinds,
        grammar::{KeyRef, Recipe, Target},
    },
    generator::Setback,
    mission::{Exits, Gates, KeyMint, Link, Mission, Node, Via},
    names::{Key, Kind, RoomId, RoomName, Tag},
};

#[derive(Clone, Debug, Default)]
pub(crate) struct Draft {
    pub graph: StableDiGraph<DraftRoom, DraftPassage>,
    /// Pairs of rooms, by serial number, to build close together.
    near: Vec<[usize; 2]>,
    mint: KeyMint,
    rooms_made: usize,
    /// The targets that have been applied, the start graph included.
    applied: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DraftRoom {
    /// Its place in the order that rooms were made, which becomes its name.
    pub serial: usize,
    /// The number of the application that made it; 0 for the start graph.
    pub made_by: usize,
    pub kind: Kind,
    pub exits: Exits,
    pub tags: Vec<Tag>,
    pub keys: Vec<Key>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DraftPassage {
    pub made_by: usize,
    pub gates: Gates,
    pub via: Via,
    pub tags: Vec<Tag>,
}

/// Where a pattern was found: a room for each of its slots and a passage for each of its passages.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Match {
    pub rooms: Vec<NodeIndex>,
    pub passages: Vec<EdgeIndex>,
}

impl DraftRoom {
    pub fn name(&self) -> RoomName {
        self.serial.to_string().as_str().into()
    }
}

impl Draft {
    /// The recipe's start graph.
    pub fn new(recipe: &Recipe) -> Self {
        let mut draft = Self { mint: KeyMint::avoiding(recipe.named_keys()), ..Self::default() };
        draft.apply(&recipe.start, &Match::default());
        draft
    }

    pub fn rooms(&self) -> usize {
        self.graph.node_count()
    }

    /// Removes the matched passages, changes the matched rooms, and adds the target's own.
    pub fn apply(&mut self, target: &Target, found: &Match) {
        let removed: Vec<DraftPassage> =
            found.passages.iter().filter_map(|&edge| self.graph.remove_edge(edge)).collect();
        let minted: Vec<Key> = (0..target.minted).map(|_| self.mint.mint()).collect();
        let key = |key: &KeyRef| match key {
            KeyRef::Minted(index) => minted[*index].clone(),
            KeyRef::Named(key) => key.clone(),
        };
        let mut rooms = found.rooms.clone();
        for _ in 0..target.added {
            rooms.push(self.graph.add_node(DraftRoom {
                serial: self.rooms_made,
                made_by: self.applied,
                ..DraftRoom::default()
            }));
            self.rooms_made += 1;
        }
        for change in &target.rooms {
            let room = &mut self.graph[rooms[change.slot.0]];
            if let Some(new) = &change.kind {
                (room.kind, room.exits) = (new.kind.clone(), new.exits);
            }
            room.tags.retain(|tag| !change.untag.contains(tag));
            add_tags(&mut room.tags, &change.tags);
            room.keys.extend(change.keys.iter().map(key));
        }
        for new in &target.passages {
            let mut passage = new.like.map(|like| removed[like].clone()).unwrap_or_default();
            let Gates { forward, back, collapses } = &mut passage.gates;
            for gate in [&mut *forward, &mut *back].into_iter().flatten() {
                // A rule that locks a door with the key that already locks it does not make it take two.
                let earlier = gate.needs.clone();
                let mut added: Vec<_> = new.needs.iter().map(key).collect();
                for key in &earlier {
                    if let Some(position) = added.iter().position(|other| other == key) {
                        added.remove(position);
                    }
                }
                gate.needs.extend(added);
                gate.spends.extend(new.spends.iter().map(key));
            }
            forward.iter_mut().for_each(|gate| gate.latched |= new.latched);
            back.take_if(|_| new.one_way);
            *collapses |= new.collapses;
            if new.window {
                passage.gates = Gates::WINDOW;
            }
            passage.made_by = self.applied;
            passage.via = new.via.unwrap_or(passage.via);
            add_tags(&mut passage.tags, &new.tags);
            self.graph.add_edge(rooms[new.ends.from.0], rooms[new.ends.to.0], passage);
        }
        self.near.extend(
            target.near.iter().map(|ends| [ends.from, ends.to].map(|slot| self.graph[rooms[slot.0]].serial)),
        );
        for slot in &target.deleted {
            self.graph.remove_node(rooms[slot.0]);
        }
        self.applied += 1;
    }

    /// The graph as it stands, with its rooms in the order that they were made. Where there is no
    /// start or no goal yet, the first room stands in.
    pub fn snapshot(&self, kinds: &Kinds) -> Mission {
        let mut order: Vec<NodeIndex> = self.graph.node_indices().collect();
        order.sort_by_key(|&node| self.graph[node].serial);
        let mut ids = vec![RoomId::new(0); self.graph.node_bound()];
        order.iter().zip(RoomId::all(order.len())).for_each(|(node, id)| ids[node.index()] = id);
        let by_serial = |serial| {
            order.binary_search_by_key(&serial, |&node| self.graph[node].serial).ok().map(RoomId::new)
        };
        let first = |kind: &str| {
            RoomId::new(order.iter().position(|&node| self.graph[node].kind == *kind).unwrap_or(0))
        };

        let rooms = order.iter().map(|&node| {
            let DraftRoom { kind, tags, keys, .. } = self.graph[node].clone();
            Node { name: self.graph[node].name(), kind, tags, keys }
        });
        let passages = self.graph.edge_references().map(|edge| {
            let DraftPassage { gates, via, tags, .. } = edge.weight().clone();
            Link { from: ids[edge.source().index()], to: ids[edge.target().index()], gates, via, tags }
        });
        let (windows, passages) = passages.partition(|link: &Link| link.gates.is_window());
        let mut mission = Mission {
            rooms: rooms.collect(),
            passages,
            windows,
            start: first(Kind::START),
            goal: first(Kind::GOAL),
            near: self.near.iter().filter_map(|&[a, b]| Some([by_serial(a)?, by_serial(b)?])).collect(),
        };
        mission.apply_kinds(|kind| kinds.behaviour(kind), &mut self.mint.clone());
        mission
    }

    /// The finished mission, if the graph is one.
    pub fn finish(&self, kinds: &Kinds) -> Result<Mission, Setback> {
        for kind in [Kind::START, Kind::GOAL] {
            let count = self.graph.node_weights().filter(|room| room.kind == *kind).count();
            if count != 1 {
                return Err(Setback::NotOne { kind: kind.into(), count });
            }
        }
        let mission = self.snapshot(kinds);
        mission.check_buildable().map_err(Setback::Unbuildable)?;
        Ok(mission)
    }
}

fn add_tags(tags: &mut Vec<Tag>, more: &[Tag]) {
    for tag in more {
        if !tags.contains(tag) {
            tags.push(tag.clone());
        }
    }
}
