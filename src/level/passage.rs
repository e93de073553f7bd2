//! A passage of a level, and what its cells imply.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Stair;
use crate::{
    grid::{Cell, Heading},
    mission::{Gate, Gates, Link},
    names::{RoomId, Tag},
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
    pub(crate) fn new(link: &Link, cells: Vec<Cell>, drop: Vec<Cell>, bridge: Vec<Cell>) -> Self {
        let Link { from, to, gates: Gates { forward, back, collapses }, tags, .. } = link.clone();
        Self { from, to, cells, forward, back, collapses, tags, drop, bridge }
    }

    /// Its cells without the two ends, which are the rooms'.
    pub fn corridor(&self) -> &[Cell] {
        self.cells.get(1..self.cells.len().saturating_sub(1)).unwrap_or_default()
    }

    /// Whether it runs beneath both of its ends.
    pub fn is_subway(&self) -> bool {
        let lower_end =
            self.cells.first().zip(self.cells.last()).map_or(0, |(first, last)| first.y.min(last.y));
        self.cells.iter().any(|cell| cell.y < lower_end)
    }

    /// Each of its rooms, with the cell there that it starts or ends in.
    pub(crate) fn doors(&self) -> impl Iterator<Item = (RoomId, Cell)> {
        let ends = [(self.from, self.cells.first()), (self.to, self.cells.last())];
        ends.into_iter().filter_map(|(room, cell)| Some((room, *cell?)))
    }

    pub(crate) fn has_tag(&self, tag: &str) -> bool {
        self.tags.iter().any(|own| *own == *tag)
    }

    pub(crate) fn is_window(&self) -> bool {
        self.forward.is_none() && self.back.is_none()
    }

    /// Whether false walls hide its ends.
    pub(crate) fn is_secret(&self) -> bool {
        Tag::SECRET.iter().any(|tag| self.has_tag(tag))
    }

    pub(crate) fn gates(&self) -> Gates {
        Gates { forward: self.forward.clone(), back: self.back.clone(), collapses: self.collapses }
    }

    /// A flight for each change of storey other than its well. The error is the cell of a change
    /// that is not in a straight run long enough for one.
    pub(crate) fn stairs(&self) -> impl Iterator<Item = Result<Stair, Cell>> {
        let changes = (1..self.cells.len()).filter(|&at| self.cells[at - 1].y != self.cells[at].y);
        changes.filter(|&at| self.drop != self.cells[at - 1..=at]).map(|at| {
            let rising = self.cells[at - 1].y < self.cells[at].y;
            // The cells from the bottom landing to the top one, counted from the shaft's lower cell.
            let cell = |from_shaft: isize| {
                let at = if rising { at as isize - 1 + from_shaft } else { at as isize - from_shaft };
                self.cells.get(usize::try_from(at).ok()?).copied()
            };
            let stair = cell(-1)
                .zip(cell(0))
                .and_then(|(foot, shaft)| Some(Stair { foot, heading: foot.heading_to(shaft)? }));
            stair
                .filter(|stair| cell(-2) == Some(stair.bottom()) && cell(2) == Some(stair.top()))
                .ok_or(self.cells[at])
        })
    }

    /// The heading from `from` to `to` along `span`, if the passage goes straight through it. A
    /// span may start inside the first room and end at its door.
    pub(crate) fn heading_through(&self, span: &[Cell]) -> Option<Heading> {
        let end = self.cells.iter().position(|cell| Some(cell) == span.last())?;
        let heading = self.cells[end].heading_to(*self.cells.get(end + 1)?)?;
        let straight = |cells: &[Cell]| cells.windows(2).all(|pair| pair[0].step(heading) == pair[1]);
        (straight(span) && straight(&self.cells[end.saturating_sub(span.len())..=end])).then_some(heading)
    }

    /// The cells that it needs empty besides its own: headroom over stairs, and the pit under a
    /// bridge in the corridor.
    pub(crate) fn clearance(&self) -> impl Iterator<Item = Cell> {
        let pit = self.bridge.iter().filter(|deck| self.corridor().contains(deck)).map(|deck| deck.below());
        self.stairs().flatten().map(|stair| stair.foot.above()).chain(pit)
    }
}
