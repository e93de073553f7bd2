//! Bridges, and their fall.

use bevy::prelude::*;

use crate::{
    app::{
        simulation::{bridges::Bridge, dungeon::Dungeon},
        view::{
            materials::{METAL, Shading, WOOD},
            workshop::{Workshop, block, space_at},
        },
    },
    geometry::{STOREY, direction},
};

/// A part of a bridge, with its speed once it falls.
#[derive(Component)]
struct Plank {
    falling: f32,
    tumble: f32,
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, (dress, drop_planks));
}

fn dress(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    bridges: Query<(Entity, &Bridge, &Transform), Added<Bridge>>,
) {
    const SECTION: f32 = 1.0;
    for (entity, Bridge { deck, .. }, at) in &bridges {
        for section in 0..(deck.size.z / SECTION) as u32 {
            let along = direction(deck.heading) * ((section as f32 + 0.5) * SECTION - deck.size.z / 2.0);
            let place = Transform::from_translation(along).looking_to(direction(deck.heading), Vec3::Y);
            let tumble = (section * 7 % 5) as f32 - 2.0;
            let plank =
                workshop.mount(entity, space_at(&dungeon, at), (Plank { falling: tumble, tumble }, place));
            let boards = [-0.25, 0.25].map(|z| {
                block([z * tumble * 0.08, 0.08, z], [deck.size.x + z * 0.3, deck.size.y - 0.08, 0.44])
            });
            workshop.part(plank, Shading::Lit, WOOD, boards);
            workshop.part(
                plank,
                Shading::Lit,
                METAL,
                [-0.9, 0.9].map(|x| block([x, -0.1, 0.0], [0.18, 0.18, SECTION])),
            );
        }
    }
}

fn drop_planks(
    time: Res<Time>,
    bridges: Query<&Bridge>,
    mut planks: Query<(&ChildOf, &mut Plank, &mut Transform)>,
) {
    const LANDED: f32 = 0.6 - STOREY;
    for (bridge, mut plank, mut transform) in &mut planks {
        if transform.translation.y > LANDED
            && bridges.get(bridge.parent()).is_ok_and(|bridge| bridge.collapsed)
        {
            plank.falling += 14.0 * time.delta_secs();
            transform.translation.y =
                (transform.translation.y - plank.falling.max(0.0) * time.delta_secs()).max(LANDED);
            transform.rotate_local_z(plank.tumble * 0.25 * time.delta_secs());
        }
    }
}
