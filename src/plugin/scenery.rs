//! Gives a spawned level its meshes and lamps.

use bevy::prelude::*;

use super::{Ceiling, assets::Palette};
use crate::{
    model::Patch,
    scenery::{LAMP_CANDELA, LAMP_RANGE},
};

/// Gives what [`LevelPlugin`](super::LevelPlugin) spawns children with meshes, `StandardMaterial`s and a
/// `PointLight` for each lamp. The lamps suit a camera with `Exposure::INDOOR`, and cast no shadows.
#[derive(Default)]
pub struct SceneryPlugin;

impl Plugin for SceneryPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(Update, dress.run_if(any_with_component::<Looks>));
    }
}

/// What an entity has yet to be given.
#[derive(Component, Default)]
pub(super) struct Looks {
    pub patches: Vec<Patch>,
    pub lamps: Vec<Vec3>,
    pub light: Vec3,
}

fn dress(
    mut commands: Commands,
    mut bare: Query<(Entity, &mut Looks)>,
    mut meshes: ResMut<Assets<Mesh>>,
    (mut materials, mut images): (ResMut<Assets<StandardMaterial>>, ResMut<Assets<Image>>),
) {
    let mut palette = Palette::default();
    for (entity, mut looks) in &mut bare {
        let Looks { patches, lamps, light } = std::mem::take(&mut *looks);
        let mut parts = Vec::new();
        for Patch { paint, triangles, is_roof } in patches {
            let material = palette.material(&paint, (&mut materials, &mut images), |material| material);
            parts.push((Mesh3d(meshes.add(triangles)), MeshMaterial3d(material), is_roof));
        }
        // The game may have despawned a gate in this same frame.
        commands.entity(entity).queue_silenced(move |mut entity: EntityWorldMut| {
            entity.remove::<Looks>().with_children(|children| {
                for (mesh, material, is_roof) in parts {
                    let mut part = children.spawn((mesh, material));
                    is_roof.then(|| part.insert(Ceiling));
                }
                let (color, lumens) =
                    (LinearRgba::from_vec3(light).into(), 4.0 * std::f32::consts::PI * LAMP_CANDELA);
                for at in lamps {
                    let lamp = PointLight { color, intensity: lumens, range: LAMP_RANGE, ..default() };
                    children.spawn((lamp, Transform::from_translation(at)));
                }
            });
        });
    }
}
