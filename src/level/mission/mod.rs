//! The mission graph: rooms and gated passages, with no geometry.

mod adjacency;
mod exits;
mod gate;
pub(crate) mod import;
mod key_names;
mod key_styles;
mod metrics;
#[cfg(feature = "game")]
mod progress;
pub(crate) mod solver;

pub(crate) use adjacency::{Adjacency, DirectedPassage};
pub(crate) use exits::{RoomExitRule, RoomKindEffects};
pub use gate::Gate;
pub(crate) use gate::{PassageDirection, PassageGates};
pub(crate) use key_names::DoorKeyNameGenerator;
pub(crate) use key_styles::DoorKeyStyles;
#[cfg(feature = "game")]
pub(crate) use key_styles::{DoorKeyStyle, KeyEmblem};
pub(crate) use metrics::MissionProportions;
#[cfg(feature = "game")]
pub(crate) use progress::MissionProgress;
use serde::{Deserialize, Serialize};

use crate::base::{
    ids::{Key, Kind, PassageId, RoomId, RoomName, Tag},
    limits,
    prose::format_list,
};

/// The graph of a level: its rooms, keys and gated passages, without any geometry.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Mission {
    pub rooms: Vec<MissionRoom>,
    pub passages: Vec<MissionPassage>,
    pub start: RoomId,
    pub goal: RoomId,
    /// Pairs of rooms that the layout should place close together.
    pub near: Vec<[RoomId; 2]>,
    /// Openings between rooms that can be seen through but not passed.
    pub windows: Vec<MissionPassage>,
}

/// A room in a mission graph, before it has a shape or a position.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct MissionRoom {
    pub name: RoomName,
    pub kind: Kind,
    pub tags: Vec<Tag>,
    pub keys: Vec<Key>,
}

/// A passage between two rooms in a mission graph, before its corridor is routed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MissionPassage {
    pub from: RoomId,
    pub to: RoomId,
    pub gates: PassageGates,
    pub via: CorridorRouteKind,
    pub tags: Vec<Tag>,
}

/// The kind of route that a passage's corridor should take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum CorridorRouteKind {
    /// The corridor takes the shortest route.
    #[default]
    Any,
    /// The corridor goes down to the layer beneath the rooms, runs along it, and comes up again.
    Subway,
    /// The corridor leads to another storey, if the level has more than one.
    Stairs,
}

impl MissionPassage {
    pub fn new(from: RoomId, to: RoomId, gates: PassageGates) -> Self {
        Self { from, to, gates, via: CorridorRouteKind::Any, tags: Vec::new() }
    }
}

impl Mission {
    /// Creates a mission whose goal is its start room, until the caller sets `goal`.
    pub fn new(rooms: Vec<MissionRoom>, passages: Vec<MissionPassage>, start: RoomId) -> Self {
        Self { rooms, passages, start, goal: start, near: Vec::new(), windows: Vec::new() }
    }

    /// Returns the mission with its windows moved to the end of its passages, so that the layout can treat
    /// both alike.
    pub fn with_windows_as_passages(&self) -> std::borrow::Cow<'_, Self> {
        let mut joined = std::borrow::Cow::Borrowed(self);
        if !self.windows.is_empty() {
            let Self { passages, windows, .. } = joined.to_mut();
            passages.append(windows);
        }
        joined
    }

    pub fn room(&self, id: RoomId) -> &MissionRoom {
        &self.rooms[id.index()]
    }

    pub fn passage(&self, id: PassageId) -> &MissionPassage {
        &self.passages[id.index()]
    }

    pub fn room_ids(&self) -> impl DoubleEndedIterator<Item = RoomId> + Clone + use<> {
        RoomId::all(self.rooms.len())
    }

    /// The gate for crossing a passage in this direction, or `None` if it cannot be crossed that way.
    pub fn gate(&self, edge: DirectedPassage) -> Option<&Gate> {
        self.passage(edge.passage).gates.toward(edge.direction)
    }

    /// For each room, the rooms that the layout should place it near.
    pub fn near_lists(&self) -> Vec<Vec<RoomId>> {
        let mut lists = vec![Vec::new(); self.rooms.len()];
        for &[a, b] in self.near.iter().filter(|[a, b]| a != b) {
            lists[a.index()].push(b);
            lists[b.index()].push(a);
        }
        lists
    }

    /// Checks that the graph can be built as one level: it must be within the size limits, and connected.
    pub fn check_buildable(&self) -> Result<(), String> {
        check_size(self.rooms.len(), self.passages.len())?;

        let adjacency = self.adjacency();
        if let Some(hub) =
            self.room_ids().find(|&room| adjacency.edges_from(room).len() > limits::MAX_PASSAGES_PER_ROOM)
        {
            let name = &self.room(hub).name;
            let count = adjacency.edges_from(hub).len();
            return Err(format!(
                "room {name} has {count} passages, and the limit is {}",
                limits::MAX_PASSAGES_PER_ROOM
            ));
        }

        let components = adjacency.connected_components();
        if components.len() > 1 {
            let room_names = |rooms: &Vec<RoomId>| {
                format!("({})", format_list(rooms.iter().map(|&id| &self.room(id).name)))
            };
            let count = components.len();
            let parts = format_list(components.iter().map(room_names));
            return Err(format!("the graph is not connected: it has {count} parts, {parts}"));
        }
        Ok(())
    }
}

/// Checks a graph's numbers of rooms and passages. The error names the limit that is exceeded.
pub(crate) fn check_size(rooms: usize, passages: usize) -> Result<(), String> {
    if rooms > limits::MAX_ROOMS {
        Err(format!("there are more rooms than the limit of {}", limits::MAX_ROOMS))
    } else if passages > limits::MAX_PASSAGES {
        Err(format!("there are more passages than the limit of {}", limits::MAX_PASSAGES))
    } else {
        Ok(())
    }
}
