//! Draws bridges, and animates their collapse.

use bevy::prelude::*;

use crate::{
    game::{
        render::{
            materials::{METAL_COLOUR, MaterialShading, WOOD_COLOUR},
            mesh_spawner::{MeshSpawner, block, space_at},
        },
        simulation::{mechanisms::bridges::CollapsingBridge, shared::current_level::CurrentLevel},
    },
    geometry::{STOREY_HEIGHT, heading_vector},
};

/// One section of a bridge's model, which falls by itself when the bridge collapses.
#[derive(Component)]
struct BridgeSection {
    /// The downward speed in metres a second. The section does not move while this is negative, so sections
    /// fall at different times.
    fall_speed: f32,
    /// How fast, and which way, the section rolls as it falls, from -2 to 2.
    tumble: f32,
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, (spawn_bridge_models, animate_collapse));
}

fn spawn_bridge_models(
    mut spawner: MeshSpawner,
    dungeon: Res<CurrentLevel>,
    bridges: Query<(Entity, &CollapsingBridge, &Transform), Added<CollapsingBridge>>,
) {
    const SECTION_METRES: f32 = 1.0;
    for (entity, CollapsingBridge { deck, .. }, at) in &bridges {
        for section in 0..(deck.size.z / SECTION_METRES) as u32 {
            let along =
                heading_vector(deck.heading) * ((section as f32 + 0.5) * SECTION_METRES - deck.size.z / 2.0);
            let transform =
                Transform::from_translation(along).looking_to(heading_vector(deck.heading), Vec3::Y);
            let tumble = (section * 7 % 5) as f32 - 2.0;
            let plank = spawner.spawn_pivot(
                entity,
                space_at(&dungeon, at),
                (BridgeSection { fall_speed: tumble, tumble }, transform),
            );
            let boards = [-0.25, 0.25].map(|z| {
                block([z * tumble * 0.08, 0.08, z], [deck.size.x + z * 0.3, deck.size.y - 0.08, 0.44])
            });
            spawner.spawn_solids(plank, MaterialShading::Lit, WOOD_COLOUR, boards);
            spawner.spawn_solids(
                plank,
                MaterialShading::Lit,
                METAL_COLOUR,
                [-0.9, 0.9].map(|x| block([x, -0.1, 0.0], [0.18, 0.18, SECTION_METRES])),
            );
        }
    }
}

fn animate_collapse(
    time: Res<Time>,
    bridges: Query<&CollapsingBridge>,
    mut planks: Query<(&ChildOf, &mut BridgeSection, &mut Transform)>,
) {
    /// The height, relative to the bridge, at which a falling section comes to rest.
    const LANDED_HEIGHT: f32 = 0.6 - STOREY_HEIGHT;
    for (bridge, mut plank, mut transform) in &mut planks {
        if transform.translation.y > LANDED_HEIGHT
            && bridges.get(bridge.parent()).is_ok_and(|bridge| bridge.collapsed)
        {
            plank.fall_speed += 14.0 * time.delta_secs();
            transform.translation.y =
                (transform.translation.y - plank.fall_speed.max(0.0) * time.delta_secs()).max(LANDED_HEIGHT);
            transform.rotate_local_z(plank.tumble * 0.25 * time.delta_secs());
        }
    }
}
