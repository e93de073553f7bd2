//! The finished level: rooms and passages on a 3D grid. `docs/formats.md` describes its file.

mod floor;
mod parts;
mod passage;
mod queries;
mod read;
mod room;
#[cfg(test)]
mod tests;
mod validate;

pub(crate) use floor::{cut_off_floor, floor_links};
pub(crate) use parts::{Furniture, Staging, Stair};
pub use parts::{Marker, Patrol, RoomPacing, Zone};
pub use passage::Passage;
pub use queries::{FoundKey, Neighbour, RouteStep};
pub use room::Room;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
pub(crate) use validate::Space;

use crate::{
    Verdict,
    grid::Bounds,
    input::Format,
    mission::{Link, Mission, Node, solver},
    names::{PassageId, RoomId},
    seed::Seed,
};

/// A dungeon, as generated or as read from a level file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Level {
    /// The version of the file format.
    #[schemars(with = "u32", range(min = 1, max = 1))]
    pub(crate) format: Format,
    /// The seed that it was grown from.
    #[serde(default)]
    pub seed: Seed,
    /// The room that a run starts in.
    pub start: RoomId,
    /// The room that ends a run.
    pub goal: RoomId,
    /// The rooms, which a [`RoomId`] indexes.
    pub rooms: Vec<Room>,
    /// The passages, which a [`PassageId`](crate::PassageId) indexes.
    pub passages: Vec<Passage>,
    /// Straight openings between rooms that can be seen through but not passed. Their gates are `None`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub windows: Vec<Passage>,
    /// The zones, which a [`ZoneId`](crate::ZoneId) indexes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub zones: Vec<Zone>,
    /// The rounds that patrollers walk.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub patrols: Vec<Patrol>,
}

impl Level {
    /// The room with this id.
    ///
    /// # Panics
    /// If the id is not one of this level's.
    pub fn room(&self, id: RoomId) -> &Room {
        &self.rooms[id.index()]
    }

    /// Decides whether the level is sound, over every order of play.
    pub fn verdict(&self) -> Verdict {
        solver::prove(&self.mission()).verdict()
    }

    /// The zone that a room is in, if it has one.
    pub fn zone_of(&self, room: RoomId) -> Option<&Zone> {
        self.zones.get(self.room(room).zone?.index())
    }

    /// The passages, then the windows.
    pub(crate) fn openings(&self) -> impl Iterator<Item = &Passage> + Clone {
        self.passages.iter().chain(&self.windows)
    }

    /// The same with their ids. Those of windows follow on from those of passages.
    pub(crate) fn numbered_openings(&self) -> impl Iterator<Item = (PassageId, &Passage)> {
        PassageId::all(self.passages.len() + self.windows.len()).zip(self.openings())
    }

    pub(crate) fn opening(&self, id: PassageId) -> &Passage {
        self.passages.get(id.index()).unwrap_or_else(|| &self.windows[id.index() - self.passages.len()])
    }

    /// A hash that differs if anything in the level does.
    pub(crate) fn fingerprint(&self) -> blake3::Hash {
        blake3::hash(&serde_json::to_vec(self).unwrap_or_default())
    }

    /// The start of the fingerprint, as `autoplay` and results give it.
    pub(crate) fn short_hash(&self) -> String {
        self.fingerprint().to_hex()[..16].to_owned()
    }

    /// The box around everything.
    pub(crate) fn bounds(&self) -> Bounds {
        let rooms = self.rooms.iter().flat_map(|room| &room.cells);
        Bounds::around(rooms.chain(self.passages.iter().flat_map(|passage| &passage.cells)).copied())
    }

    /// The graph of the level as built.
    pub(crate) fn mission(&self) -> Mission {
        let node = |room: &Room| Node {
            name: room.name.clone(),
            kind: room.kind.clone(),
            tags: room.tags.clone(),
            keys: room.keys.clone(),
        };
        let link = |passage: &Passage| Link {
            tags: passage.tags.clone(),
            ..Link::new(passage.from, passage.to, passage.gates())
        };
        Mission {
            rooms: self.rooms.iter().map(node).collect(),
            passages: self.passages.iter().map(link).collect(),
            start: self.start,
            goal: self.goal,
            near: Vec::new(),
            windows: self.windows.iter().map(link).collect(),
        }
    }
}
