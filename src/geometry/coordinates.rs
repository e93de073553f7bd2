//! The public methods that convert between grid cells and positions in metres.

use super::{cell_at, cell_centre};
use crate::{Cell, Level, RoomId};

impl Level {
    /// Returns the room that contains a point, given in metres with y up. Returns `None` for a point in a
    /// corridor or outside the level. This is a linear search through every room's cells.
    pub fn room_at(&self, point: impl Into<[f32; 3]>) -> Option<RoomId> {
        let point = glam::Vec3::from(point.into());
        let cell = point.is_finite().then(|| cell_at(point))?;
        self.rooms.iter().position(|room| room.cells.contains(&cell)).map(RoomId::new)
    }
}

impl Cell {
    /// Returns the centre of the cell's floor in metres, with y up. A cell is 4 m square, and a storey is 5 m
    /// high.
    pub fn centre(self) -> [f32; 3] {
        cell_centre(self).into()
    }
}
