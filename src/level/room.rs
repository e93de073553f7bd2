//! A room of a finished level, and queries about its floor and markers.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Furniture, Marker, RoomPacing, ScenePlacement, Stair, step_neighbours};
use crate::base::{
    grid::{Cell, CellBounds},
    ids::{Key, Kind, MarkerKind, RoomName, Tag, TemplateName, ZoneId},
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
    pub(crate) scene: Option<ScenePlacement>,
}

impl Room {
    /// The storey that the room's main floor is on.
    pub fn storey(&self) -> i32 {
        self.floor.first().map_or(0, |cell| cell.y)
    }

    pub(crate) fn has_tag(&self, tag: &str) -> bool {
        self.tags.iter().any(|own| *own == *tag)
    }

    /// Finds a shortest walk over the room's floor between two cells. The result includes both cells.
    pub(crate) fn shortest_path(&self, from: Cell, to: Cell) -> Option<Vec<Cell>> {
        let neighbours =
            |&cell: &Cell| step_neighbours(cell, &self.stairs).filter(|next| self.floor.contains(next));
        pathfinding::prelude::bfs(&from, neighbours, |&cell| cell == to)
    }

    /// The room's markers, with a player, goal or key marker exactly where the mission needs one. A stored
    /// marker of those kinds only chooses the cell. Without one, the cell nearest the room's centre is used.
    pub(crate) fn all_markers(&self, is_start: bool, is_goal: bool) -> Vec<Marker> {
        let mut markers = self.markers.clone();
        for (kind, is_required) in [
            (MarkerKind::PLAYER, is_start),
            (MarkerKind::GOAL, is_goal),
            (MarkerKind::KEY, !self.keys.is_empty()),
        ] {
            let marked_cell = markers.iter().find(|marker| marker.kind == *kind).map(|marker| marker.cell);
            markers.retain(|marker| marker.kind != *kind);
            if is_required {
                let cell = marked_cell.unwrap_or_else(|| self.central_floor_cell());
                markers.push(Marker::new(kind.into(), cell));
            }
        }
        markers
    }

    /// The floor cell nearest to the room's centre, preferring cells of the main storey that are neither over
    /// a pit nor on stairs.
    pub(crate) fn central_floor_cell(&self) -> Cell {
        let CellBounds { min, max } = CellBounds::around(self.cells.iter().copied());
        let is_over_pit_or_on_stairs = |cell: Cell| {
            self.pits.contains(&cell.below())
                || self.stairs.iter().any(|stair| stair.foot == cell || stair.shaft() == cell)
        };
        let rank = |&cell: &Cell| {
            // Doubling the coordinates keeps the centre on whole numbers.
            let doubled_distance = (cell + cell).horizontal_distance(min + max);
            (cell.y != self.storey(), is_over_pit_or_on_stairs(cell), doubled_distance)
        };
        self.floor.iter().copied().min_by_key(rank).unwrap_or(min)
    }
}
