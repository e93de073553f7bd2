//! Locked and latched doors, the grates of windows, and the false walls of secret passages.

use bevy::prelude::*;

use crate::{
    app::{
        simulation::{doors::Door, dungeon::Dungeon},
        view::{
            bake,
            materials::{METAL, Shading, WOOD},
            workshop::{Workshop, block},
        },
    },
    geometry::{HEADROOM, direction, false_wall, grate},
    grid::Heading,
    level::Space,
};

const DOOR_SPEED: f32 = 7.0;

/// The part of a door that opens.
#[derive(Component)]
#[require(Transform)]
struct Leaf;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, (dress, lower));
}

fn dress(mut workshop: Workshop, dungeon: Res<Dungeon>, doors: Query<(Entity, &Door), Added<Door>>) {
    for (entity, Door { doorway, .. }) in &doors {
        let room = Space::Room(doorway.room);
        if doorway.is_secret() {
            let leaf = workshop.mount(entity, room, Leaf);
            let theme = dungeon.theme(room);
            for (surface, mesh) in bake::lit(&dungeon, room, &false_wall(doorway, &theme)) {
                workshop.baked(leaf, &theme, surface, mesh.translated_by(-doorway.at));
            }
            continue;
        }
        let leaf = workshop.mount(
            entity,
            room,
            (Leaf, Transform::default().looking_to(direction(doorway.heading), Vec3::Y)),
        );
        workshop.part(leaf, Shading::Lit, METAL, grate(Vec3::ZERO, Heading::North));
        let Some(gate) = &doorway.gate else { continue };
        let count = gate.keys().count() as f32;
        let width = (3.0 / count).min(1.2);
        for (nth, key) in gate.keys().enumerate() {
            let across = (nth as f32 - (count - 1.0) / 2.0) * width;
            workshop.part(leaf, Shading::Lit, METAL, [block([across, 1.4, 0.0], [width * 0.96, 1.2, 0.18])]);
            workshop.emblem(
                leaf,
                dungeon.key_looks.of(key),
                Vec3::new(across, 2.0, 0.0),
                [width * 0.7, 0.26],
            );
        }
        if gate.latched {
            let boards = (-3..=3).map(|board| block([board as f32 * 0.48, 0.1, -0.1], [0.42, 2.4, 0.08]));
            workshop.part(
                leaf,
                Shading::Lit,
                WOOD,
                boards.chain([block([0.0, 1.3, -0.26], [3.2, 0.32, 0.22])]),
            );
        }
    }
}

/// An open door folds down into its threshold; sliding would poke it into the storey beneath.
fn lower(time: Res<Time>, doors: Query<&Door>, mut leaves: Query<(&ChildOf, &mut Transform), With<Leaf>>) {
    const FOLDED: f32 = 0.01;
    for (door, mut leaf) in &mut leaves {
        if leaf.scale.y > FOLDED && doors.get(door.parent()).is_ok_and(|door| door.open) {
            leaf.scale.y = (leaf.scale.y - DOOR_SPEED / HEADROOM * time.delta_secs()).max(FOLDED);
        }
    }
}
