//! Callbacks that let other code time, record or cancel the generation of a level.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use super::{Generated, GenerationRetryReason, untangle::LayoutPoint};
use crate::{
    Passage,
    base::{grid::CellBounds, ids::PassageId},
};

/// A stage of the level generation pipeline, in the order that the stages run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum PipelineStage {
    Rewrite,
    Untangle,
    Place,
    Route,
    Furnish,
    Validate,
    Prove,
    Pace,
}

/// One step in laying out a level, which the generator reports to its observer so that the editor can replay
/// it. Each slice or iterator has one entry for each room.
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) enum LayoutStep<'a> {
    /// A new layout begins, and replaces any earlier one. The items are the rooms' bounds, each on its
    /// storey.
    Started(&'a mut dyn Iterator<Item = CellBounds>),
    /// An untangling run begins. Its result is discarded unless `UntangleKept` follows.
    UntangleStarted,
    /// The rooms' centres before one round of spring relaxation.
    Untangling(&'a [LayoutPoint]),
    /// The untangling run that just ended is the best so far.
    UntangleKept,
    /// The rooms' centres before one round of pushing overlapping rooms apart.
    Separating(&'a [LayoutPoint]),
    /// The rooms' bounds on the grid, after a phase of placement.
    OnGrid(PlacementPhase, &'a mut dyn Iterator<Item = CellBounds>),
    /// The router dug a corridor for this passage.
    CorridorDug(PassageId, &'a Passage),
    /// The router removed this passage's corridor to make space for another.
    CorridorRippedUp(PassageId),
}

/// The phase of placement that last moved the rooms on the grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PlacementPhase {
    /// Each room was moved to the nearest free position on the grid.
    Snapped,
    /// Rooms were slid and rotated to shorten their corridors.
    Compacted,
    /// The designer's manual overrides were applied.
    Overridden,
}

/// Receives progress reports while a level is generated, and can cancel the work. The generator reads no
/// clock, so any timing is done by the observer.
pub(crate) trait GenerationObserver {
    /// Called each time a stage of the pipeline ends.
    fn on_stage_finished(&mut self, _stage: PipelineStage) {}

    /// Called when a graph or a layout is abandoned.
    fn on_attempt_failed(&mut self, _reason: &GenerationRetryReason) {}

    /// Called after each step of untangling, placing and routing.
    fn on_layout_step(&mut self, _step: LayoutStep) {}

    /// Called when a finished level is thrown away because it is not sound.
    fn on_level_rejected(&mut self, _generated: &Generated) {}

    /// Whether generation should stop. The generator asks between attempts, corridors and paced rooms.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// The unit observer ignores every report and never cancels.
impl GenerationObserver for () {}

/// A shared flag ignores every report, and cancels generation once it is set.
impl GenerationObserver for Arc<AtomicBool> {
    fn is_cancelled(&self) -> bool {
        self.load(Ordering::Relaxed)
    }
}
