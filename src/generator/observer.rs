//! Watching generation from outside: for timing it, replaying it, and stopping it.

use super::{Generated, Setback, untangle::Point};
use crate::{Passage, grid::Bounds, names::PassageId};

/// A stage of the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Stage {
    Rewrite,
    Untangle,
    Place,
    Route,
    Furnish,
    Validate,
    Prove,
    Pace,
}

/// The state of a layout after one step of making it. Each slice has an entry for each room.
pub(crate) enum Sketch<'a> {
    /// A new layout of rooms with these boxes, each on its storey. What was sketched before is void.
    Begun(&'a mut dyn Iterator<Item = Bounds>),
    /// A try at untangling begins, and is void unless it is `Kept`.
    Scattered,
    Untangling(&'a [Point]),
    Kept,
    Separating(&'a [Point]),
    OnGrid(Settling, &'a mut dyn Iterator<Item = Bounds>),
    Dug(PassageId, &'a Passage),
    RippedUp(PassageId),
}

/// What brought the rooms to where they are on the grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Settling {
    Snapped,
    Compacted,
    Steered,
}

/// Hears how generation goes. The generator has no clock, so timing is the listener's job.
pub(crate) trait Observer {
    fn finished(&mut self, _stage: Stage) {}
    fn gave_up(&mut self, _setback: &Setback) {}
    fn sketch(&mut self, _sketch: Sketch) {}
    /// A level was built and is thrown away, because it is not sound.
    fn rejected(&mut self, _generated: &Generated) {}
    /// Asked between attempts, layouts and corridors.
    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Observer for () {}
