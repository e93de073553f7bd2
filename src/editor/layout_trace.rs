//! Records each step of laying out a level, so that the editor's timeline can replay them.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use glam::Vec2;

use crate::{
    Generated, Passage,
    base::{grid::CellBounds, ids::PassageId},
    generator::{GenerationObserver, LayoutPoint, LayoutStep, PlacementPhase},
};

/// A recording of how one level was laid out: the rooms' positions at each step, then the routing
/// of corridors.
#[derive(Clone, Default)]
pub(crate) struct LayoutTrace {
    pub frames: Vec<LayoutStepSnapshot>,
    pub corridor_events: Vec<CorridorRoutingEvent>,
}

/// The position of every room at one step of the layout.
#[derive(Clone)]
pub(crate) struct LayoutStepSnapshot {
    pub phase: LayoutPhase,
    pub rooms: Vec<RoomFootprint>,
}

/// The stage of laying out rooms that a recorded frame belongs to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LayoutPhase {
    /// Springs are pulling connected rooms together, to untangle the level's graph.
    Untangling,
    /// Overlapping rooms are being pushed apart.
    Separating,
    /// The rooms have positions on the grid.
    OnGrid(PlacementPhase),
}

/// A room's bounding rectangle as seen from above. Its vectors hold x and z, in cells.
#[derive(Clone, Copy)]
pub(crate) struct RoomFootprint {
    pub centre: Vec2,
    pub size: Vec2,
    pub storey: i32,
}

/// One step of corridor routing: a passage's corridor was dug, or was ripped up to make way for another.
#[derive(Clone)]
pub(crate) struct CorridorRoutingEvent {
    pub id: PassageId,
    /// The passage as it was dug, or `None` if its corridor was ripped up.
    pub passage: Option<Passage>,
}

/// Observes the generation of one level and records its [`LayoutTrace`]. It can also cancel the generation.
#[derive(Default)]
pub(crate) struct LayoutTraceRecorder {
    pub trace: LayoutTrace,
    /// The first level that the generator rejected as unsound, with its trace.
    pub first_rejected: Option<(Generated, LayoutTrace)>,
    /// How many levels the generator rejected as unsound.
    pub rejections: usize,
    cancelled: Arc<AtomicBool>,
    /// Each room's size and storey, from before the rooms were given positions.
    unplaced_rooms: Vec<RoomFootprint>,
    /// The frames of the current attempt at untangling, which join the trace only if it is the best so far.
    attempt_frames: Vec<LayoutStepSnapshot>,
}

impl From<CellBounds> for RoomFootprint {
    fn from(bounds: CellBounds) -> Self {
        let min = Vec2::new(bounds.min.x as f32, bounds.min.z as f32);
        let max = Vec2::new(bounds.max.x as f32, bounds.max.z as f32);
        Self { centre: min.midpoint(max), size: max - min + 1.0, storey: bounds.min.y }
    }
}

impl LayoutTraceRecorder {
    /// Returns a recorder that stops the generator once `cancelled` is set.
    pub fn new(cancelled: Arc<AtomicBool>) -> Self {
        Self { cancelled, ..Self::default() }
    }

    fn frame_from_centres(&self, phase: LayoutPhase, centres: &[LayoutPoint]) -> LayoutStepSnapshot {
        let rooms = self
            .unplaced_rooms
            .iter()
            .zip(centres)
            .map(|(&room, point)| RoomFootprint { centre: Vec2::new(point.x, point.z), ..room });
        LayoutStepSnapshot { phase, rooms: rooms.collect() }
    }
}

impl GenerationObserver for LayoutTraceRecorder {
    fn on_layout_step(&mut self, step: LayoutStep) {
        match step {
            LayoutStep::Started(room_bounds) => {
                self.unplaced_rooms = room_bounds.map(RoomFootprint::from).collect();
                self.trace = LayoutTrace::default();
            }
            LayoutStep::UntangleStarted => self.attempt_frames.clear(),
            LayoutStep::Untangling(centres) => {
                self.attempt_frames.push(self.frame_from_centres(LayoutPhase::Untangling, centres));
            }
            LayoutStep::UntangleKept => self.trace.frames = std::mem::take(&mut self.attempt_frames),
            LayoutStep::Separating(centres) => {
                self.trace.frames.push(self.frame_from_centres(LayoutPhase::Separating, centres));
            }
            LayoutStep::OnGrid(placement, room_bounds) => {
                let rooms = room_bounds
                    .zip(&self.unplaced_rooms)
                    .map(|(bounds, room)| RoomFootprint { storey: room.storey, ..bounds.into() });
                self.trace.frames.push(LayoutStepSnapshot {
                    phase: LayoutPhase::OnGrid(placement),
                    rooms: rooms.collect(),
                });
                self.trace.corridor_events.clear();
            }
            LayoutStep::CorridorDug(id, passage) => {
                self.trace.corridor_events.push(CorridorRoutingEvent { id, passage: Some(passage.clone()) });
            }
            LayoutStep::CorridorRippedUp(id) => {
                self.trace.corridor_events.push(CorridorRoutingEvent { id, passage: None });
            }
        }
    }

    fn on_level_rejected(&mut self, generated: &Generated) {
        self.rejections += 1;
        if self.first_rejected.is_none() {
            self.first_rejected = Some((generated.clone(), self.trace.clone()));
        }
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}
