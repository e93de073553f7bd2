//! The public way between cells and metres.

use super::{cell_at, centre};
use crate::{Cell, Level, RoomId};

impl Level {
    /// The room at a point in metres, with y up. `None` in a corridor or outside the level.
    /// It looks through every room's cells.
    pub fn room_at(&self, point: impl Into<[f32; 3]>) -> Option<RoomId> {
        let point = glam::Vec3::from(point.into());
        let cell = point.is_finite().then(|| cell_at(point))?;
        self.rooms.iter().position(|room| room.cells.contains(&cell)).map(RoomId::new)
    }
}

impl Cell {
    /// The middle of its floor in metres, with y up. A cell is 4 m square, and a storey 5 m high.
    pub fn centre(self) -> [f32; 3] {
        centre(self).into()
    }
}
