//! The finished level: rooms and passages on a 3D grid. `docs/formats.md` describes its file.

mod floor;
pub(crate) mod mission;
mod parts;
mod passage;
mod queries;
mod read;
mod room;
#[cfg(test)]
mod tests;
mod validate;

pub(crate) use floor::{find_unreachable_floor, step_neighbours};
use mission::{Mission, MissionPassage, MissionRoom, solver};
pub(crate) use parts::{Furniture, ScenePlacement, Stair};
pub use parts::{Marker, Patrol, RoomPacing, Zone};
pub use passage::Passage;
pub use queries::{FoundKey, Neighbour, RouteStep};
pub use room::Room;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
pub(crate) use validate::RoomOrPassage;

use crate::{
    Verdict,
    base::{
        grid::CellBounds,
        ids::{PassageId, RoomId},
        parsing::FormatVersion,
        seed::Seed,
    },
};

/// A dungeon, as generated or as read from a level file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Level {
    /// The version of the file format.
    #[schemars(with = "u32", range(min = 1, max = 1))]
    pub(crate) format: FormatVersion,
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

    /// Runs the solver to decide whether the level is sound, which means that every room can be reached and
    /// no order of play leaves the goal out of reach.
    pub fn verdict(&self) -> Verdict {
        solver::prove(&self.mission()).verdict()
    }

    /// The zone that a room is in, if it has one.
    pub fn zone_of(&self, room: RoomId) -> Option<&Zone> {
        self.zones.get(self.room(room).zone?.index())
    }

    /// Iterates over the level's passages and then its windows.
    pub(crate) fn passages_and_windows(&self) -> impl Iterator<Item = &Passage> + Clone {
        self.passages.iter().chain(&self.windows)
    }

    /// Iterates over the passages and then the windows, each with its id. Window ids continue from the last
    /// passage id.
    pub(crate) fn passages_and_windows_with_ids(&self) -> impl Iterator<Item = (PassageId, &Passage)> {
        PassageId::all(self.passages.len() + self.windows.len()).zip(self.passages_and_windows())
    }

    /// The passage or window with this id. Window ids continue from the last passage id.
    pub(crate) fn passage_or_window(&self, id: PassageId) -> &Passage {
        self.passages.get(id.index()).unwrap_or_else(|| &self.windows[id.index() - self.passages.len()])
    }

    /// A hash of the whole level, which changes if anything in the level does.
    pub(crate) fn fingerprint(&self) -> blake3::Hash {
        blake3::hash(&serde_json::to_vec(self).unwrap_or_default())
    }

    /// The first 16 hex digits of the level's fingerprint, which identify it in `autoplay` output and in
    /// playtest results.
    pub(crate) fn short_hash(&self) -> String {
        self.fingerprint().to_hex()[..16].to_owned()
    }

    /// The bounding box of the cells of all rooms and passages.
    pub(crate) fn bounds(&self) -> CellBounds {
        let room_cells = self.rooms.iter().flat_map(|room| &room.cells);
        let passage_cells = self.passages.iter().flat_map(|passage| &passage.cells);
        CellBounds::around(room_cells.chain(passage_cells).copied())
    }

    /// Extracts the mission graph of the level as it was built, leaving out the geometry.
    pub(crate) fn mission(&self) -> Mission {
        let to_mission_room = |room: &Room| MissionRoom {
            name: room.name.clone(),
            kind: room.kind.clone(),
            tags: room.tags.clone(),
            keys: room.keys.clone(),
        };
        let to_mission_passage = |passage: &Passage| MissionPassage {
            tags: passage.tags.clone(),
            ..MissionPassage::new(passage.from, passage.to, passage.gates())
        };

        Mission {
            rooms: self.rooms.iter().map(to_mission_room).collect(),
            passages: self.passages.iter().map(to_mission_passage).collect(),
            start: self.start,
            goal: self.goal,
            near: Vec::new(),
            windows: self.windows.iter().map(to_mission_passage).collect(),
        }
    }
}
