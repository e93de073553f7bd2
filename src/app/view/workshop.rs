//! Builds the visible parts of things from simple solids.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{
    materials::{Materials, Shading},
    mesh::MeshBuilder,
    sight::SeenWith,
};
use crate::{
    app::simulation::generation::Dungeon,
    colour::Colour,
    content::themes::Theme,
    grid::Heading,
    level::{
        Space,
        geometry::{Form, Solid, Surface, cell_at},
    },
};

#[derive(SystemParam)]
pub(super) struct Workshop<'w, 's> {
    pub commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    materials: Materials<'w>,
}

impl Workshop<'_, '_> {
    /// Gives `parent` a child that draws these solids.
    pub fn part(
        &mut self,
        parent: Entity,
        shading: Shading,
        colour: Colour,
        solids: impl IntoIterator<Item = Solid>,
    ) -> Entity {
        let (mesh, material) =
            (self.meshes.add(MeshBuilder::of(solids)), self.materials.plain(shading, colour));
        self.commands.spawn((Mesh3d(mesh), MeshMaterial3d(material), ChildOf(parent))).id()
    }

    /// Gives `parent` a child that draws a mesh with baked light, in one of a theme's materials.
    pub fn baked(&mut self, parent: Entity, theme: &Theme, surface: Surface, mesh: Mesh) -> Entity {
        let (mesh, material) = (self.meshes.add(mesh), self.materials.surface(theme, surface));
        self.commands.spawn((Mesh3d(mesh), MeshMaterial3d(material), ChildOf(parent))).id()
    }

    /// Gives `thing` a child to hang moving parts on, and shows it with the space.
    pub fn mount(&mut self, thing: Entity, space: Space, parts: impl Bundle) -> Entity {
        self.commands.entity(thing).insert(SeenWith(space));
        self.commands.spawn((parts, Visibility::Inherited, ChildOf(thing))).id()
    }
}

pub(super) fn block(base: [f32; 3], size: [f32; 3]) -> Solid {
    Solid::new(Form::Block, Surface::Metal, base.into(), size.into(), Heading::North)
}

pub(super) fn prism(sides: u8, taper: f32, base: f32, [width, height]: [f32; 2]) -> Solid {
    Solid { form: Form::Prism { sides, taper }, ..block([0.0, base, 0.0], [width, height, width]) }
}

pub(super) fn space_at(dungeon: &Dungeon, at: &Transform) -> Space {
    dungeon.tiles.at(cell_at(at.translation)).map_or(Space::Room(dungeon.level().start), |tile| tile.space)
}
