//! The finished level: rooms and passages on a 3D grid. `docs/formats.md` describes its file.

mod floor;
#[cfg(feature = "game")]
pub(crate) mod geometry;
mod passage;
mod read;
#[cfg(test)]
mod tests;
mod validate;

pub(crate) use floor::{cut_off_floor, floor_links};
pub use passage::Passage;
use serde::{Deserialize, Serialize};
#[cfg(feature = "game")]
pub(crate) use validate::Space;

use crate::{
    Verdict,
    grid::{Bounds, Cell, Heading},
    input::Format,
    mission::{Link, Mission, Node, solver},
    names::{Key, Kind, MarkerKind, RoomId, RoomName, Tag, TemplateName},
    seed::Seed,
};

/// A dungeon, as generated or as read from a level file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Level {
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
}

/// A room of a level.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Room {
    /// Its name in the graph that it came from.
    pub name: RoomName,
    /// What it is for.
    pub kind: Kind,
    /// The template that it was built from.
    #[serde(default)]
    pub template: TemplateName,
    /// All the cells that it takes up.
    pub cells: Vec<Cell>,
    /// The cells that a player can stand in.
    pub floor: Vec<Cell>,
    /// The keys that lie in it.
    #[serde(default)]
    pub keys: Vec<Key>,
    /// Its labels from the graph.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tags: Vec<Tag>,
    /// Where things are spawned.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub markers: Vec<Marker>,
    /// The cells at the bottom of its pits.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) pits: Vec<Cell>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) stairs: Vec<Stair>,
}

/// A place in a room to spawn something.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Marker {
    /// What to spawn.
    pub kind: MarkerKind,
    /// The floor cell to spawn it in.
    pub cell: Cell,
}

/// A straight flight that climbs one storey over two cells.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Stair {
    /// The cell of its lower half.
    pub foot: Cell,
    /// The way up.
    pub heading: Heading,
}

impl Stair {
    /// The cell of its upper half, on the lower storey.
    pub fn shaft(self) -> Cell {
        self.foot.step(self.heading)
    }

    /// The floor that it starts from.
    pub fn bottom(self) -> Cell {
        self.foot.step(self.heading.opposite())
    }

    /// The floor that it arrives at.
    pub fn top(self) -> Cell {
        self.shaft().step(self.heading).above()
    }
}

impl Room {
    /// The storey of its main floor.
    pub fn storey(&self) -> i32 {
        self.floor.first().map_or(0, |cell| cell.y)
    }

    /// Its markers, with exactly those for the player, the goal and keys that the graph calls for.
    /// A marker says only where such a thing would go; without one it goes in the middle.
    pub(crate) fn all_markers(&self, is_start: bool, is_goal: bool) -> Vec<Marker> {
        let mut markers = self.markers.clone();
        for (kind, wanted) in [
            (MarkerKind::PLAYER, is_start),
            (MarkerKind::GOAL, is_goal),
            (MarkerKind::KEY, !self.keys.is_empty()),
        ] {
            let marked = markers.iter().find(|marker| marker.kind == *kind).map(|marker| marker.cell);
            markers.retain(|marker| marker.kind != *kind);
            markers.extend(
                wanted.then(|| Marker { kind: kind.into(), cell: marked.unwrap_or_else(|| self.middle()) }),
            );
        }
        markers
    }

    /// The cell of level, lasting floor that is nearest to the centre.
    pub(crate) fn middle(&self) -> Cell {
        let Bounds { min, max } = Bounds::around(self.cells.iter().copied());
        let unsafe_footing = |cell: Cell| {
            self.pits.contains(&cell.below())
                || self.stairs.iter().any(|stair| stair.foot == cell || stair.shaft() == cell)
        };
        let rank = |&cell: &Cell| {
            (cell.y != self.storey(), unsafe_footing(cell), (cell + cell).plan_distance(min + max))
        };
        self.floor.iter().copied().min_by_key(rank).unwrap_or(min)
    }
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
        }
    }
}
