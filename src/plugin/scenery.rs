//! Gives a spawned level its meshes and lamps.

use bevy::prelude::*;

use super::{Ceiling, assets::MaterialCache};
use crate::{
    content::model::MeshPart,
    geometry::scenery::{LAMP_CANDELA, LAMP_RANGE_METRES},
};

/// Makes the entities that [`LevelPlugin`](super::LevelPlugin) spawns visible, by giving them children with
/// meshes, `StandardMaterial`s and a `PointLight` for each lamp. The lamps suit a camera with
/// `Exposure::INDOOR`, and cast no shadows.
#[derive(Default)]
pub struct SceneryPlugin;

impl Plugin for SceneryPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(Update, spawn_scenery.run_if(any_with_component::<PendingScenery>));
    }
}

/// The meshes and lamps that [`SceneryPlugin`] has yet to spawn as this entity's children.
#[derive(Component, Default)]
pub(super) struct PendingScenery {
    pub mesh_parts: Vec<MeshPart>,
    pub lamps: Vec<Vec3>,
    /// The colour of the lamps, in linear RGB.
    pub lamp_colour: Vec3,
}

/// Replaces each entity's [`PendingScenery`] with child entities for its meshes and lamps.
fn spawn_scenery(
    mut commands: Commands,
    mut pending: Query<(Entity, &mut PendingScenery)>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
    mut images: ResMut<Assets<Image>>,
) {
    let mut cache = MaterialCache::default();
    for (entity, mut scenery) in &mut pending {
        let PendingScenery { mesh_parts, lamps, lamp_colour } = std::mem::take(&mut *scenery);
        let mut parts = Vec::new();
        for MeshPart { material: paint, triangles, is_roof } in mesh_parts {
            let material = cache.material(&paint, (&mut materials, &mut images), |material| material);
            parts.push((Mesh3d(meshes.add(triangles)), MeshMaterial3d(material), is_roof));
        }

        // Errors are silenced because the game may have despawned the entity, such as a gate, in this frame.
        commands.entity(entity).queue_silenced(move |mut entity: EntityWorldMut| {
            entity.remove::<PendingScenery>().with_children(|children| {
                for (mesh, material, is_roof) in parts {
                    let mut part = children.spawn((mesh, material));
                    if is_roof {
                        part.insert(Ceiling);
                    }
                }

                let color = LinearRgba::from_vec3(lamp_colour).into();
                let lumens = 4.0 * std::f32::consts::PI * LAMP_CANDELA;
                for position in lamps {
                    let lamp = PointLight { color, intensity: lumens, range: LAMP_RANGE_METRES, ..default() };
                    children.spawn((lamp, Transform::from_translation(position)));
                }
            });
        });
    }
}
