//! Draws locked and latched doors, the grates of windows, and the false walls of secret passages.

use bevy::prelude::*;

use crate::{
    base::grid::Heading,
    game::{
        render::{
            bake,
            lamp_cache::LampCache,
            materials::{METAL_COLOUR, MaterialShading, WOOD_COLOUR},
            mesh_spawner::{MeshSpawner, block},
        },
        simulation::{mechanisms::doors::OpenableDoor, shared::current_level::CurrentLevel},
    },
    geometry::{CEILING_HEIGHT, door_bars, false_wall, heading_vector},
    level::RoomOrPassage,
};

/// The speed at which an opening door's top edge drops, in metres a second.
const DOOR_SPEED: f32 = 7.0;

/// Marks the part of a door's model that moves when the door opens.
#[derive(Component)]
#[require(Transform)]
struct DoorLeaf;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, (spawn_door_models, animate_opening));
}

fn spawn_door_models(
    mut spawner: MeshSpawner,
    dungeon: Res<CurrentLevel>,
    lamps: Res<LampCache>,
    doors: Query<(Entity, &OpenableDoor), Added<OpenableDoor>>,
) {
    for (entity, OpenableDoor { doorway, .. }) in &doors {
        let room = RoomOrPassage::Room(doorway.room);
        if doorway.is_secret() {
            let leaf = spawner.spawn_pivot(entity, room, DoorLeaf);
            let theme = dungeon.theme(room);
            for (surface, mesh) in bake::lit_meshes(&dungeon, &lamps, room, &false_wall(doorway, &theme)) {
                spawner.spawn_baked_mesh(leaf, &theme, surface, mesh.translated_by(-doorway.position));
            }
            continue;
        }

        let facing = Transform::default().looking_to(heading_vector(doorway.heading), Vec3::Y);
        let leaf = spawner.spawn_pivot(entity, room, (DoorLeaf, facing));
        spawner.spawn_solids(leaf, MaterialShading::Lit, METAL_COLOUR, door_bars(Vec3::ZERO, Heading::North));

        // A locked door carries one plate for each key that it needs, side by side.
        let Some(gate) = &doorway.gate else { continue };
        let count = gate.keys().count() as f32;
        let width = (3.0 / count).min(1.2);
        for (nth, key) in gate.keys().enumerate() {
            let across = (nth as f32 - (count - 1.0) / 2.0) * width;
            spawner.spawn_solids(
                leaf,
                MaterialShading::Lit,
                METAL_COLOUR,
                [block([across, 1.4, 0.0], [width * 0.96, 1.2, 0.18])],
            );
            spawner.spawn_emblem(
                leaf,
                dungeon.key_looks.style_of(key),
                Vec3::new(across, 2.0, 0.0),
                [width * 0.7, 0.26],
            );
        }

        if gate.latched {
            let boards = (-3..=3).map(|board| block([board as f32 * 0.48, 0.1, -0.1], [0.42, 2.4, 0.08]));
            spawner.spawn_solids(
                leaf,
                MaterialShading::Lit,
                WOOD_COLOUR,
                boards.chain([block([0.0, 1.3, -0.26], [3.2, 0.32, 0.22])]),
            );
        }
    }
}

/// Shrinks each open door down into its threshold. Sliding it down would push it into the storey beneath.
fn animate_opening(
    time: Res<Time>,
    doors: Query<&OpenableDoor>,
    mut leaves: Query<(&ChildOf, &mut Transform), With<DoorLeaf>>,
) {
    const OPEN_SCALE: f32 = 0.01;
    for (door, mut leaf) in &mut leaves {
        if leaf.scale.y > OPEN_SCALE && doors.get(door.parent()).is_ok_and(|door| door.open) {
            leaf.scale.y = (leaf.scale.y - DOOR_SPEED / CEILING_HEIGHT * time.delta_secs()).max(OPEN_SCALE);
        }
    }
}
