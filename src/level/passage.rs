//! A passage of a finished level, and the stairs and clearance that follow from its cells.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    Stair,
    mission::{Gate, MissionPassage, PassageGates},
};
use crate::base::{
    grid::{Cell, Heading},
    ids::{RoomId, Tag},
};

/// A corridor between two rooms, with the rules for crossing it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(extend("required" = ["from", "to", "cells", "forward", "back"]))]
#[non_exhaustive]
pub struct Passage {
    /// The room that it starts in.
    pub from: RoomId,
    /// The room that it ends in.
    pub to: RoomId,
    /// Its cells, from a floor cell of `from` to a floor cell of `to`.
    pub cells: Vec<Cell>,
    /// The gate on the way to `to`; `None` if there is no way.
    // A gate that is left out by mistake must be an error, not a one-way passage.
    #[serde(deserialize_with = "Option::deserialize")]
    pub forward: Option<Gate>,
    /// The gate on the way to `from`; `None` if there is no way.
    #[serde(deserialize_with = "Option::deserialize")]
    pub back: Option<Gate>,
    /// Whether it is gone once crossed.
    #[serde(default)]
    pub collapses: bool,
    /// Its labels from the graph.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tags: Vec<Tag>,
    /// What makes it one-way: one cell for a ledge, or the two storeys of a well.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) drop: Vec<Cell>,
    /// The deck that collapses, in the order of `cells`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) bridge: Vec<Cell>,
}

impl Passage {
    pub(crate) fn new(
        mission_passage: &MissionPassage,
        cells: Vec<Cell>,
        drop: Vec<Cell>,
        bridge: Vec<Cell>,
    ) -> Self {
        let MissionPassage { from, to, gates: PassageGates { forward, back, collapses }, tags, .. } =
            mission_passage.clone();
        Self { from, to, cells, forward, back, collapses, tags, drop, bridge }
    }

    /// The passage's cells without the first and the last, which belong to its rooms.
    pub fn corridor(&self) -> &[Cell] {
        self.cells.get(1..self.cells.len().saturating_sub(1)).unwrap_or_default()
    }

    /// Whether part of the passage runs on a lower storey than both of its ends.
    pub fn is_subway(&self) -> bool {
        let lower_end =
            self.cells.first().zip(self.cells.last()).map_or(0, |(first, last)| first.y.min(last.y));
        self.cells.iter().any(|cell| cell.y < lower_end)
    }

    /// The passage's two rooms, each with the floor cell where the passage meets it.
    pub(crate) fn doors(&self) -> impl Iterator<Item = (RoomId, Cell)> {
        let ends = [(self.from, self.cells.first()), (self.to, self.cells.last())];
        ends.into_iter().filter_map(|(room, cell)| Some((room, *cell?)))
    }

    pub(crate) fn has_tag(&self, tag: &str) -> bool {
        self.tags.iter().any(|own| *own == *tag)
    }

    /// Whether this is a window, which can be seen through but not passed in either direction.
    pub(crate) fn is_window(&self) -> bool {
        self.forward.is_none() && self.back.is_none()
    }

    /// Whether the passage's ends are hidden behind false walls.
    pub(crate) fn is_secret(&self) -> bool {
        Tag::SECRET.iter().any(|tag| self.has_tag(tag))
    }

    pub(crate) fn gates(&self) -> PassageGates {
        PassageGates { forward: self.forward.clone(), back: self.back.clone(), collapses: self.collapses }
    }

    /// Works out a flight of stairs for each change of storey other than the passage's drop. An `Err` holds
    /// the cell of a change that is not in a straight run long enough for a flight.
    pub(crate) fn stairs(&self) -> impl Iterator<Item = Result<Stair, Cell>> {
        let changes_storey = |&index: &usize| self.cells[index - 1].y != self.cells[index].y;
        let is_not_well = |&index: &usize| self.drop != self.cells[index - 1..=index];
        let storey_changes = (1..self.cells.len()).filter(changes_storey).filter(is_not_well);
        storey_changes.map(move |index| self.stair_at(index).ok_or(self.cells[index]))
    }

    /// The flight of stairs for the change of storey between `cells[index - 1]` and `cells[index]`, if the
    /// passage runs straight for long enough there.
    fn stair_at(&self, index: usize) -> Option<Stair> {
        let is_rising = self.cells[index - 1].y < self.cells[index].y;
        // Offsets count along the passage toward the top of the flight, from the shaft's lower cell.
        let cell_at = |offset: isize| {
            let position = if is_rising { index as isize - 1 + offset } else { index as isize - offset };
            self.cells.get(usize::try_from(position).ok()?).copied()
        };

        let foot = cell_at(-1)?;
        let stair = Stair { foot, heading: foot.heading_to(cell_at(0)?)? };
        let has_landings = cell_at(-2) == Some(stair.bottom()) && cell_at(2) == Some(stair.top());
        has_landings.then_some(stair)
    }

    /// The passage's forward heading along the cells of `span`, or `None` if it does not run straight through
    /// them. A span may start inside the first room and end at that room's door.
    pub(crate) fn heading_through(&self, span: &[Cell]) -> Option<Heading> {
        let end = self.cells.iter().position(|cell| Some(cell) == span.last())?;
        let heading = self.cells[end].heading_to(*self.cells.get(end + 1)?)?;

        let is_straight = |cells: &[Cell]| cells.windows(2).all(|pair| pair[0].step(heading) == pair[1]);
        let approach = &self.cells[end.saturating_sub(span.len())..=end];
        (is_straight(span) && is_straight(approach)).then_some(heading)
    }

    /// The extra cells that must stay empty for the passage: the headroom over its stairs, and the pit under
    /// a bridge in its corridor.
    pub(crate) fn clearance(&self) -> impl Iterator<Item = Cell> {
        let pit = self.bridge.iter().filter(|deck| self.corridor().contains(deck)).map(|deck| deck.below());
        let headroom = self.stairs().flatten().map(|stair| stair.foot.above());
        headroom.chain(pit)
    }
}
