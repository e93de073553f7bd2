//! Draws the hint, which is a line of arrows on the floor that leads toward the objective.

use std::f32::consts::FRAC_PI_4;

use bevy::prelude::*;

use super::{
    materials::MaterialShading,
    mesh_spawner::{MeshSpawner, piece},
};
use crate::{
    base::colour::Colour,
    game::simulation::{
        run::guide::RouteGuide,
        shared::{current_level::CurrentLevel, multiplayer::LocalPlayer, scene::DespawnWithLevel},
    },
    geometry::{CELL_SIZE, NavNodeId, heading_vector},
};

#[derive(Component)]
#[require(DespawnWithLevel, Visibility)]
struct HintArrow;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, update_hint_arrows);
}

/// Respawns the arrows whenever the hinted path changes.
fn update_hint_arrows(
    mut spawner: MeshSpawner,
    dungeon: Res<CurrentLevel>,
    guide: Single<&RouteGuide, With<LocalPlayer>>,
    arrows: Query<Entity, With<HintArrow>>,
    mut drawn_path: Local<Vec<NavNodeId>>,
) {
    let path = guide.hint();
    if *drawn_path == path {
        return;
    }
    *drawn_path = path.to_vec();
    for arrow in &arrows {
        spawner.commands.entity(arrow).despawn();
    }

    for step in path.windows(2).filter_map(|pair| dungeon.navigation.edge_between(pair[0], pair[1])) {
        let node = &dungeon.navigation[step.from];
        let along = heading_vector(step.heading).xz();
        let point_at = |metres: f32| node.ground_point(along * metres) + Vec3::Y * 0.2;
        for metres in [0.0, CELL_SIZE / 2.0 - 0.1] {
            let tail = point_at(metres - 0.5);
            let tip = point_at(metres);
            spawn_arrow(&mut spawner, Transform::from_translation(tip).looking_to(tip - tail, Vec3::Y));
        }
    }
}

/// Spawns a chevron of two bars, which points in the transform's forward direction.
fn spawn_arrow(spawner: &mut MeshSpawner, transform: Transform) {
    let arrow = spawner.commands.spawn((HintArrow, transform)).id();
    for side in [-1.0, 1.0] {
        let bar = spawner.spawn_model(
            arrow,
            MaterialShading::Unlit,
            &[piece(Colour::HINT, [0.0, 0.0, 0.22], [0.11, 0.02, 0.55])],
        );
        spawner
            .commands
            .entity(bar)
            .insert(Transform::from_rotation(Quat::from_rotation_y(side * FRAC_PI_4)));
    }
}
