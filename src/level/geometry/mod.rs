//! The level in metres. Meshes, colliders and navigation are all made from this one description.
//!
//! A cell's floor is at `y = cell.y * STOREY`, and its centre at `cell.x * CELL`, `cell.z * CELL`.
//! Everything built for a cell stays inside it, so neighbours never fight over a wall.

mod lamps;
mod mechanisms;
mod navigation;
mod shell;
mod solid;
#[cfg(test)]
mod tests;
mod tiles;
mod trim;

use glam::Vec3;
pub(crate) use lamps::Lamp;
pub(crate) use mechanisms::{Doorway, deck, doorways};
pub(crate) use navigation::Navigation;
pub(crate) use solid::{Face, Form, Solid, Surface, normal};
pub(crate) use tiles::{Footing, Tile, Tiles};

use super::{Level, Space};
use crate::grid::{Cell, Heading};

/// The side of a cell.
pub(crate) const CELL: f32 = 4.0;
/// From one floor to the next. Stairs climb it in two cells, at 32 degrees.
pub(crate) const STOREY: f32 = 5.0;
/// The thickness of a floor.
pub(crate) const SLAB: f32 = 0.4;
/// From a floor to its ceiling.
pub(crate) const HEADROOM: f32 = 4.3;
pub(crate) const WALL: f32 = 0.12;
/// The height of a drop's ledge: above any jump, and low enough to stand on.
pub(crate) const LEDGE: f32 = 2.0;

/// The middle of a cell's floor.
pub(crate) fn centre(cell: Cell) -> Vec3 {
    Vec3::new(cell.x as f32 * CELL, cell.y as f32 * STOREY, cell.z as f32 * CELL)
}

/// The cell that a point is in. A floor slab belongs to the cell above it.
pub(crate) fn cell_at(point: Vec3) -> Cell {
    let along = |metres: f32| (metres / CELL + 0.5).floor() as i32;
    Cell::new(along(point.x), ((point.y + SLAB) / STOREY).floor() as i32, along(point.z))
}

pub(crate) fn direction(heading: Heading) -> Vec3 {
    let offset = heading.offset();
    Vec3::new(offset.x as f32, 0.0, offset.z as f32)
}

/// What one room or passage is built of, apart from its doors and bridge.
#[derive(Debug, Default)]
pub(crate) struct Architecture {
    pub solids: Vec<Solid>,
    pub lamps: Vec<Lamp>,
}

/// The floors, walls, ceilings and stairs of a space: all that a player collides with.
pub(crate) fn structure(level: &Level, tiles: &Tiles, space: Space) -> Vec<Solid> {
    shell::build(level, tiles, space)
}

/// The structure of a space, with its trim and lamps.
pub(crate) fn architecture(level: &Level, tiles: &Tiles, space: Space) -> Architecture {
    let mut built = Architecture { solids: structure(level, tiles, space), lamps: Vec::new() };
    trim::add(level, tiles, space, &mut built.solids);
    lamps::add(tiles, space, &mut built);
    built
}
