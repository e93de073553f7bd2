//! The record of how one level was laid out, for the sandbox's timeline.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use glam::Vec2;

use crate::{
    Generated, Passage,
    generator::{Observer, Point, Settling, Sketch},
    grid::Bounds,
    names::PassageId,
};

#[derive(Clone, Default)]
pub(crate) struct Trace {
    pub frames: Vec<Frame>,
    pub digs: Vec<Dig>,
}

/// Where the rooms were after one step.
#[derive(Clone)]
pub(crate) struct Frame {
    pub phase: Phase,
    pub rooms: Vec<Footprint>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Phase {
    Untangling,
    Separating,
    OnGrid(Settling),
}

/// A room's box, in cells, as x and z.
#[derive(Clone, Copy)]
pub(crate) struct Footprint {
    pub middle: Vec2,
    pub size: Vec2,
    pub storey: i32,
}

/// A corridor was dug, or ripped up to make way for another.
#[derive(Clone)]
pub(crate) struct Dig {
    pub id: PassageId,
    pub passage: Option<Passage>,
}

/// Watches one generation.
#[derive(Default)]
pub(crate) struct Recorder {
    pub trace: Trace,
    /// The first level that was thrown away as unsound, and how many were.
    pub rejected: Option<(Generated, Trace)>,
    pub rejections: usize,
    cancelled: Arc<AtomicBool>,
    /// The rooms' boxes before they have a place.
    shapes: Vec<Footprint>,
    /// The frames of the try at untangling that is under way.
    trying: Vec<Frame>,
}

impl From<Bounds> for Footprint {
    fn from(bounds: Bounds) -> Self {
        let [min, max] = [bounds.min, bounds.max].map(|cell| Vec2::new(cell.x as f32, cell.z as f32));
        Self { middle: min.midpoint(max), size: max - min + 1.0, storey: bounds.min.y }
    }
}

impl Recorder {
    pub fn new(cancelled: Arc<AtomicBool>) -> Self {
        Self { cancelled, ..Self::default() }
    }

    fn frame(&self, phase: Phase, points: &[Point]) -> Frame {
        let rooms = self
            .shapes
            .iter()
            .zip(points)
            .map(|(&shape, point)| Footprint { middle: Vec2::new(point.x, point.z), ..shape });
        Frame { phase, rooms: rooms.collect() }
    }
}

impl Observer for Recorder {
    fn sketch(&mut self, sketch: Sketch) {
        match sketch {
            Sketch::Begun(shapes) => {
                (self.shapes, self.trace) = (shapes.map(Footprint::from).collect(), Trace::default())
            }
            Sketch::Scattered => self.trying.clear(),
            Sketch::Untangling(points) => self.trying.push(self.frame(Phase::Untangling, points)),
            Sketch::Kept => self.trace.frames = std::mem::take(&mut self.trying),
            Sketch::Separating(points) => self.trace.frames.push(self.frame(Phase::Separating, points)),
            Sketch::OnGrid(settling, boxes) => {
                let rooms = boxes
                    .zip(&self.shapes)
                    .map(|(bounds, shape)| Footprint { storey: shape.storey, ..bounds.into() });
                self.trace.frames.push(Frame { phase: Phase::OnGrid(settling), rooms: rooms.collect() });
                self.trace.digs.clear();
            }
            Sketch::Dug(id, passage) => self.trace.digs.push(Dig { id, passage: Some(passage.clone()) }),
            Sketch::RippedUp(id) => self.trace.digs.push(Dig { id, passage: None }),
        }
    }

    fn rejected(&mut self, generated: &Generated) {
        self.rejections += 1;
        self.rejected.get_or_insert_with(|| (generated.clone(), self.trace.clone()));
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}
