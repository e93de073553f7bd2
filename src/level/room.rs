//! A room of a level.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Furniture, Marker, RoomPacing, Staging, Stair, floor_links};
use crate::{
    grid::{Bounds, Cell},
    names::{Key, Kind, MarkerKind, RoomName, Tag, TemplateName, ZoneId},
};

/// A room of a level.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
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
    /// The zone that it is in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub zone: Option<ZoneId>,
    /// Where things are spawned.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub markers: Vec<Marker>,
    /// Its pacing, if the level was paced.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pacing: Option<RoomPacing>,
    /// Its furniture and landmarks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) props: Vec<Furniture>,
    /// The cells at the bottom of its pits.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) pits: Vec<Cell>,
    /// The flights to its gallery.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) stairs: Vec<Stair>,
    /// The scene that shows it, if its template has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) scene: Option<Staging>,
}

impl Room {
    /// The storey of its main floor.
    pub fn storey(&self) -> i32 {
        self.floor.first().map_or(0, |cell| cell.y)
    }

    pub(crate) fn has_tag(&self, tag: &str) -> bool {
        self.tags.iter().any(|own| *own == *tag)
    }

    /// The fewest steps over its floor from one cell to another, both included.
    pub(crate) fn path(&self, from: Cell, to: Cell) -> Option<Vec<Cell>> {
        let steps = |&cell: &Cell| floor_links(cell, &self.stairs).filter(|next| self.floor.contains(next));
        pathfinding::prelude::bfs(&from, steps, |&cell| cell == to)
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
            markers.extend(wanted.then(|| Marker::new(kind.into(), marked.unwrap_or_else(|| self.middle()))));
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
