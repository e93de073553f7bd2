//! The mission graph: rooms and gated passages, with no geometry.

mod exits;
mod gate;
pub(crate) mod import;
mod key_looks;
mod keys;
mod metrics;
mod progress;
pub(crate) mod solver;
mod ways;

pub(crate) use exits::{Behaviour, Exits};
pub use gate::Gate;
pub(crate) use gate::{Direction, Gates};
pub(crate) use key_looks::{Emblem, KeyLook, KeyLooks};
pub(crate) use keys::KeyMint;
pub(crate) use metrics::Proportions;
pub(crate) use progress::Progress;
use serde::{Deserialize, Serialize};
pub(crate) use ways::{Way, Ways};

use crate::{
    limits,
    names::{Key, Kind, PassageId, RoomId, RoomName, Tag, listed},
};

/// A finished mission graph.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Mission {
    pub rooms: Vec<Node>,
    pub passages: Vec<Link>,
    pub start: RoomId,
    pub goal: RoomId,
    /// Pairs of rooms to build close together.
    pub near: Vec<[RoomId; 2]>,
    /// Links that can be seen through but not passed.
    pub windows: Vec<Link>,
}

/// A room of a mission.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Node {
    pub name: RoomName,
    pub kind: Kind,
    pub tags: Vec<Tag>,
    pub keys: Vec<Key>,
}

/// A passage of a mission.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Link {
    pub from: RoomId,
    pub to: RoomId,
    pub gates: Gates,
    pub via: Via,
    pub tags: Vec<Tag>,
}

/// How a passage should be built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Via {
    /// Whatever is shortest.
    #[default]
    Any,
    /// Down to the layer beneath, along, and up again.
    Subway,
    /// To another storey, if the level has more than one.
    Stairs,
}

impl Link {
    pub fn new(from: RoomId, to: RoomId, gates: Gates) -> Self {
        Self { from, to, gates, via: Via::Any, tags: Vec::new() }
    }
}

impl Mission {
    /// A mission whose goal is still its start.
    pub fn new(rooms: Vec<Node>, passages: Vec<Link>, start: RoomId) -> Self {
        Self { rooms, passages, start, goal: start, near: Vec::new(), windows: Vec::new() }
    }

    /// The mission with its windows listed after its passages, as they are for laying it out.
    pub fn with_windows_as_passages(&self) -> std::borrow::Cow<'_, Self> {
        let mut joined = std::borrow::Cow::Borrowed(self);
        if !self.windows.is_empty() {
            let Self { passages, windows, .. } = joined.to_mut();
            passages.append(windows);
        }
        joined
    }

    pub fn room(&self, id: RoomId) -> &Node {
        &self.rooms[id.index()]
    }

    pub fn passage(&self, id: PassageId) -> &Link {
        &self.passages[id.index()]
    }

    pub fn room_ids(&self) -> impl DoubleEndedIterator<Item = RoomId> + Clone + use<> {
        RoomId::all(self.rooms.len())
    }

    /// The gate met when taking `way`; `None` if there is no way through.
    pub fn gate(&self, way: Way) -> Option<&Gate> {
        self.passage(way.passage).gates.toward(way.direction)
    }

    /// For each room, the rooms that it should be near.
    pub fn near_lists(&self) -> Vec<Vec<RoomId>> {
        let mut lists = vec![Vec::new(); self.rooms.len()];
        for &[a, b] in self.near.iter().filter(|[a, b]| a != b) {
            lists[a.index()].push(b);
            lists[b.index()].push(a);
        }
        lists
    }

    /// Says why the graph cannot be one level: it is past a limit, or in several parts.
    pub fn check_buildable(&self) -> Result<(), String> {
        check_size(self.rooms.len(), self.passages.len())?;
        let ways = self.ways();
        if let Some(hub) = self.room_ids().find(|&room| ways.from(room).len() > limits::DOORS) {
            let (name, doors) = (&self.room(hub).name, ways.from(hub).len());
            return Err(format!("room {name} has {doors} passages, and the limit is {}", limits::DOORS));
        }
        let parts = ways.parts();
        if parts.len() > 1 {
            let names =
                |part: &Vec<RoomId>| format!("({})", listed(part.iter().map(|&id| &self.room(id).name)));
            let (count, parts) = (parts.len(), listed(parts.iter().map(names)));
            return Err(format!("the graph is not connected: it has {count} parts, {parts}"));
        }
        Ok(())
    }
}

/// Says which limit a graph of this size is past.
pub(crate) fn check_size(rooms: usize, passages: usize) -> Result<(), String> {
    if rooms > limits::ROOMS {
        Err(format!("there are more rooms than the limit of {}", limits::ROOMS))
    } else if passages > limits::PASSAGES {
        Err(format!("there are more passages than the limit of {}", limits::PASSAGES))
    } else {
        Ok(())
    }
}
