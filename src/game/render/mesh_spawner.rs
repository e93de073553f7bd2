//! Builds models out of simple solids, and spawns meshes as children of the game's entities.

use std::hash::{BuildHasher, Hash, Hasher};

use bevy::{ecs::system::SystemParam, prelude::*};
use rustc_hash::FxHashMap;

use super::{
    culling::VisibleWithRoom,
    materials::{MaterialFactory, MaterialShading},
};
use crate::{
    base::{colour::Colour, grid::Heading},
    content::{
        model::{MeshPart, TriangleMesh},
        themes::Theme,
    },
    game::simulation::shared::{current_level::CurrentLevel, scene::LevelDespawned},
    geometry::{ConvexSolid, SolidShape, ThemeMaterialSlot, cell_at},
    level::RoomOrPassage,
};

/// One coloured solid of a model.
#[derive(Clone, Copy)]
pub(super) struct ColouredModelSolid(pub Colour, pub ConvexSolid);

/// The meshes of the current level's models, keyed by a hash of their pieces.
#[derive(Resource, Default)]
struct ModelMeshCache(FxHashMap<u64, Handle<Mesh>>);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<ModelMeshCache>()
        .add_observer(|_: On<LevelDespawned>, mut models: ResMut<ModelMeshCache>| models.0.clear());
}

/// Spawns child entities that draw models and baked meshes, sharing their mesh and material assets.
#[derive(SystemParam)]
pub(super) struct MeshSpawner<'w, 's> {
    pub commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    materials: MaterialFactory<'w>,
    models: ResMut<'w, ModelMeshCache>,
}

impl MeshSpawner<'_, '_> {
    /// Spawns a child of `parent` that draws these solids in one colour.
    pub fn spawn_solids(
        &mut self,
        parent: Entity,
        shading: MaterialShading,
        colour: Colour,
        solids: impl IntoIterator<Item = ConvexSolid>,
    ) -> Entity {
        let pieces: Vec<ColouredModelSolid> =
            solids.into_iter().map(|solid| ColouredModelSolid(colour, solid)).collect();
        self.spawn_model(parent, shading, &pieces)
    }

    /// Spawns a child of `parent` that draws these pieces. Identical models share one mesh.
    pub fn spawn_model(
        &mut self,
        parent: Entity,
        shading: MaterialShading,
        pieces: &[ColouredModelSolid],
    ) -> Entity {
        let mesh = self.models.0.entry(hash_pieces(pieces)).or_insert_with(|| {
            let mut builder = TriangleMesh::default();
            for ColouredModelSolid(colour, solid) in pieces {
                let colour = colour.to_linear();
                for face in solid.faces() {
                    builder.add_lit_face(face, f32::INFINITY, |_| colour);
                }
            }
            self.meshes.add(builder)
        });
        let material = self.materials.untextured(shading, Colour::WHITE);
        self.commands.spawn((Mesh3d(mesh.clone()), MeshMaterial3d(material), ChildOf(parent))).id()
    }

    /// Spawns a child of `parent` that draws a mesh with baked light, in the theme's material for that
    /// surface.
    pub fn spawn_baked_mesh(
        &mut self,
        parent: Entity,
        theme: &Theme,
        surface: ThemeMaterialSlot,
        mesh: Mesh,
    ) -> Entity {
        let mesh = self.meshes.add(mesh);
        let material = self.materials.surface(theme, surface);
        self.commands.spawn((Mesh3d(mesh), MeshMaterial3d(material), ChildOf(parent))).id()
    }

    /// Spawns a child of `parent` that draws one part of a designer's glTF scene, with baked light.
    pub fn spawn_scene_part(
        &mut self,
        parent: Entity,
        MeshPart { material: paint, triangles, .. }: MeshPart,
    ) -> Entity {
        let mesh = self.meshes.add(triangles);
        let material = self.materials.scene_material(&paint);
        self.commands.spawn((Mesh3d(mesh), MeshMaterial3d(material), ChildOf(parent))).id()
    }

    /// Spawns an empty child of `parent` for moving parts to attach to, and makes `parent` visible only while
    /// the given room or passage is.
    pub fn spawn_pivot(&mut self, parent: Entity, space: RoomOrPassage, components: impl Bundle) -> Entity {
        self.commands.entity(parent).insert(VisibleWithRoom(space));
        self.commands.spawn((components, Visibility::Inherited, ChildOf(parent))).id()
    }
}

/// Hashes everything about the pieces that affects their mesh.
fn hash_pieces(pieces: &[ColouredModelSolid]) -> u64 {
    let mut hasher = bevy::platform::hash::FixedHasher.build_hasher();
    for ColouredModelSolid(colour, solid) in pieces {
        let (sides, taper) = match solid.form {
            SolidShape::Prism { sides, taper } => (sides, taper),
            SolidShape::Pipe { sides } => (sides, 0.0),
            _ => (0, 0.0),
        };
        let numbers =
            [solid.base.to_array(), solid.size.to_array(), [taper; 3]].map(|three| three.map(f32::to_bits));
        (colour.0, std::mem::discriminant(&solid.form), sides, solid.heading, numbers).hash(&mut hasher);
    }
    hasher.finish()
}

/// A box of this size, in metres, with the middle of its bottom face at `base`.
pub(super) fn block(base: [f32; 3], size: [f32; 3]) -> ConvexSolid {
    ConvexSolid::new(SolidShape::Block, ThemeMaterialSlot::Metal, base.into(), size.into(), Heading::North)
}

/// A coloured box of this size, in metres, with the middle of its bottom face at `base`.
pub(super) fn piece(colour: Colour, base: [f32; 3], size: [f32; 3]) -> ColouredModelSolid {
    ColouredModelSolid(colour, block(base, size))
}

/// A circle of small cubes on the floor, around the origin.
pub(super) fn ring_of_studs(colour: Colour, radius: f32) -> impl Iterator<Item = ColouredModelSolid> {
    let count = (radius * 12.0).max(14.0) as u32;
    (0..count).map(move |nth| {
        let out = Vec2::from_angle(nth as f32 / count as f32 * std::f32::consts::TAU) * radius;
        let side = (radius * 0.1).clamp(0.07, 0.16);
        piece(colour, [out.x, 0.0, out.y], [side, side, side])
    })
}

/// An upright prism on the y axis whose bottom is at height `base`. Its top is `taper` times as wide as its
/// bottom.
pub(super) fn prism(sides: u8, taper: f32, base: f32, [width, height]: [f32; 2]) -> ConvexSolid {
    ConvexSolid {
        form: SolidShape::Prism { sides, taper },
        ..block([0.0, base, 0.0], [width, height, width])
    }
}

/// The room or passage that contains a position, or the start room if none does.
pub(super) fn space_at(dungeon: &CurrentLevel, at: &Transform) -> RoomOrPassage {
    dungeon
        .tiles
        .at(cell_at(at.translation))
        .map_or(RoomOrPassage::Room(dungeon.level().start), |tile| tile.space)
}
