//! Places a designer's 3D scene in a room. The scene only changes how the room looks: collisions and
//! navigation still come from the floor plan of the room's template.

use glam::{Affine3A, Vec3};

use super::{
    CELL_SIZE, ConvexSolid, Lamp, LevelTileMap, SLAB_THICKNESS, STOREY_HEIGHT, SolidShape, ThemeMaterialSlot,
    WALL_THICKNESS, cell_centre, heading_rotation, heading_vector,
};
use crate::{
    Cell, Content, Level,
    base::grid::CellBounds,
    content::{model::MeshPart, rooms::RoomShape, scene::RoomScene},
    level::RoomOrPassage,
};

/// A designer's 3D scene, positioned and rotated to fit one room of a level.
pub(crate) struct PlacedRoomScene<'a> {
    scene: &'a RoomScene,
    /// The transform from the scene's coordinates to the level's.
    scene_to_level: Affine3A,
    shape: &'a RoomShape,
    /// The cell of the level at which the template's own origin lies.
    origin: Cell,
}

impl<'a> PlacedRoomScene<'a> {
    /// Places the scene of a room. Returns `None` for a passage, for a room without a scene, and if the
    /// content has no matching scene of the room's size.
    pub fn for_room(level: &Level, content: &'a Content, space: RoomOrPassage) -> Option<Self> {
        let room = level.as_room(space)?;
        let facing = room.scene.as_ref()?.facing;
        let template = content.template(&room.template)?;
        let scene = template.scene.as_ref()?;
        let shape = template.shape_facing(facing)?;

        let bounds = CellBounds::around(room.cells.iter().copied());
        let origin = bounds.min - shape.bounds.min;
        let middle = cell_centre(bounds.min).midpoint(cell_centre(bounds.max)).with_y(cell_centre(origin).y);
        let scene_to_level = Affine3A::from_rotation_translation(heading_rotation(facing), middle);
        (bounds.size() == shape.bounds.size()).then_some(Self { scene, scene_to_level, shape, origin })
    }

    /// Returns the scene's meshes in the level's coordinates.
    pub fn mesh_parts(&self) -> impl Iterator<Item = MeshPart> {
        let patches = self.scene.parts.iter().cloned();
        patches.map(|patch| MeshPart { triangles: patch.triangles.transformed(self.scene_to_level), ..patch })
    }

    /// Returns the scene's lights in the level's coordinates.
    pub(super) fn lamps(&self) -> impl Iterator<Item = Lamp> {
        self.scene.lights.iter().map(|&at| Lamp { position: self.scene_to_level.transform_point3(at) })
    }

    /// Builds walls across the door sites that no passage uses, because a scene is modelled with all of its
    /// door sites open.
    pub(super) fn unused_door_walls(&self, tiles: &LevelTileMap) -> impl Iterator<Item = ConvexSolid> {
        let sites = self.shape.doors.iter().chain(self.shape.mechanism_exit.iter().map(|guard| &guard.door));
        let unused = sites
            .map(|door| door.moved(self.origin))
            .filter(|door| tiles.at(door.cell).is_some_and(|tile| !tile.is_open(door.heading)));
        unused.map(|door| {
            let base =
                cell_centre(door.cell) + heading_vector(door.heading) * (CELL_SIZE - WALL_THICKNESS) / 2.0;
            ConvexSolid::new(
                SolidShape::Block,
                ThemeMaterialSlot::Wall,
                base,
                Vec3::new(CELL_SIZE, STOREY_HEIGHT - SLAB_THICKNESS, WALL_THICKNESS),
                door.heading,
            )
        })
    }
}
