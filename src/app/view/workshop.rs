//! Builds the visible parts of things from simple solids.

use std::hash::{BuildHasher, Hash, Hasher};

use bevy::{ecs::system::SystemParam, prelude::*};
use rustc_hash::FxHashMap;

use super::{
    materials::{Materials, Shading},
    sight::SeenWith,
};
use crate::{
    app::simulation::{dungeon::Dungeon, scene::Cleared},
    colour::Colour,
    content::themes::Theme,
    geometry::{Form, Solid, Surface, cell_at},
    grid::Heading,
    level::Space,
    model::{Patch, Triangles},
};

/// A solid with a colour of its own.
#[derive(Clone, Copy)]
pub(super) struct Piece(pub Colour, pub Solid);

/// The meshes of this level's models, by a hash of their pieces.
#[derive(Resource, Default)]
struct Models(FxHashMap<u64, Handle<Mesh>>);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Models>().add_observer(|_: On<Cleared>, mut models: ResMut<Models>| models.0.clear());
}

#[derive(SystemParam)]
pub(super) struct Workshop<'w, 's> {
    pub commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    materials: Materials<'w>,
    models: ResMut<'w, Models>,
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
        self.model(parent, shading, &solids.into_iter().map(|solid| Piece(colour, solid)).collect::<Vec<_>>())
    }

    /// Gives `parent` a child that draws these pieces. Like models share one mesh.
    pub fn model(&mut self, parent: Entity, shading: Shading, pieces: &[Piece]) -> Entity {
        let mut hasher = bevy::platform::hash::FixedHasher.build_hasher();
        for Piece(colour, solid) in pieces {
            let (sides, taper) = match solid.form {
                Form::Prism { sides, taper } => (sides, taper),
                Form::Pipe { sides } => (sides, 0.0),
                _ => (0, 0.0),
            };
            let numbers = [solid.base.to_array(), solid.size.to_array(), [taper; 3]]
                .map(|three| three.map(f32::to_bits));
            (colour.0, std::mem::discriminant(&solid.form), sides, solid.heading, numbers).hash(&mut hasher);
        }
        let mesh = self.models.0.entry(hasher.finish()).or_insert_with(|| {
            let mut builder = Triangles::default();
            for Piece(colour, solid) in pieces {
                let colour = colour.linear();
                solid.faces().into_iter().for_each(|face| builder.add(face, f32::INFINITY, |_| colour));
            }
            self.meshes.add(builder)
        });
        let material = self.materials.plain(shading, Colour::WHITE);
        self.commands.spawn((Mesh3d(mesh.clone()), MeshMaterial3d(material), ChildOf(parent))).id()
    }

    /// Gives `parent` a child that draws a mesh with baked light, in one of a theme's materials.
    pub fn baked(&mut self, parent: Entity, theme: &Theme, surface: Surface, mesh: Mesh) -> Entity {
        let (mesh, material) = (self.meshes.add(mesh), self.materials.surface(theme, surface));
        self.commands.spawn((Mesh3d(mesh), MeshMaterial3d(material), ChildOf(parent))).id()
    }

    /// Gives `parent` a child that draws a patch of a designer's scene, with baked light.
    pub fn staged(&mut self, parent: Entity, Patch { paint, triangles, .. }: Patch) -> Entity {
        let (mesh, material) = (self.meshes.add(triangles), self.materials.painted(&paint));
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

pub(super) fn piece(colour: Colour, base: [f32; 3], size: [f32; 3]) -> Piece {
    Piece(colour, block(base, size))
}

/// A circle of studs on the floor.
pub(super) fn ring(colour: Colour, radius: f32) -> impl Iterator<Item = Piece> {
    let count = (radius * 12.0).max(14.0) as u32;
    (0..count).map(move |nth| {
        let out = Vec2::from_angle(nth as f32 / count as f32 * std::f32::consts::TAU) * radius;
        let side = (radius * 0.1).clamp(0.07, 0.16);
        piece(colour, [out.x, 0.0, out.y], [side, side, side])
    })
}

pub(super) fn prism(sides: u8, taper: f32, base: f32, [width, height]: [f32; 2]) -> Solid {
    Solid { form: Form::Prism { sides, taper }, ..block([0.0, base, 0.0], [width, height, width]) }
}

pub(super) fn space_at(dungeon: &Dungeon, at: &Transform) -> Space {
    dungeon.tiles.at(cell_at(at.translation)).map_or(Space::Room(dungeon.level().start), |tile| tile.space)
}
