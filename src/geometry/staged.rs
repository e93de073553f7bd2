//! A room that a designer's scene shows. Its plan still decides what is collided with and walked on.

use glam::{Affine3A, Vec3};

use super::{CELL, Form, Lamp, SLAB, STOREY, Solid, Surface, Tiles, WALL, centre, direction, turn};
use crate::{
    Cell, Content, Level,
    content::{rooms::Shape, scene::Scene},
    grid::Bounds,
    level::Space,
    model::Patch,
};

pub(crate) struct Staged<'a> {
    scene: &'a Scene,
    /// From the scene to the level.
    place: Affine3A,
    shape: &'a Shape,
    origin: Cell,
}

impl<'a> Staged<'a> {
    /// `None` also if this content has no such scene for a room of that size.
    pub fn of(level: &Level, content: &'a Content, space: Space) -> Option<Self> {
        let room = level.as_room(space)?;
        let (facing, template) = (room.scene.as_ref()?.facing, content.template(&room.template)?);
        let (scene, shape) = (template.scene.as_ref()?, template.facing(facing)?);
        let bounds = Bounds::around(room.cells.iter().copied());
        let origin = bounds.min - shape.bounds.min;
        let middle = centre(bounds.min).midpoint(centre(bounds.max)).with_y(centre(origin).y);
        let place = Affine3A::from_rotation_translation(turn(facing), middle);
        (bounds.size() == shape.bounds.size()).then_some(Self { scene, place, shape, origin })
    }

    pub fn patches(&self) -> impl Iterator<Item = Patch> {
        let patches = self.scene.patches.iter().cloned();
        patches.map(|patch| Patch { triangles: patch.triangles.transformed(self.place), ..patch })
    }

    pub(super) fn lamps(&self) -> impl Iterator<Item = Lamp> {
        self.scene.lights.iter().map(|&at| Lamp { at: self.place.transform_point3(at) })
    }

    /// A scene leaves all of its door sites open, and these walls close those that no passage took.
    pub(super) fn plugs(&self, tiles: &Tiles) -> impl Iterator<Item = Solid> {
        let sites = self.shape.doors.iter().chain(self.shape.guard.iter().map(|guard| &guard.door));
        let unused = sites
            .map(|door| door.moved(self.origin))
            .filter(|door| tiles.at(door.cell).is_some_and(|tile| !tile.is_open(door.heading)));
        unused.map(|door| {
            let base = centre(door.cell) + direction(door.heading) * (CELL - WALL) / 2.0;
            Solid::new(Form::Block, Surface::Wall, base, Vec3::new(CELL, STOREY - SLAB, WALL), door.heading)
        })
    }
}
