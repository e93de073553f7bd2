//! Keys, levers, treasure, and the beacons of the goal and its decoy.

use bevy::prelude::*;

use crate::{
    app::{
        simulation::{generation::Dungeon, keys::LooseKey, prizes::Prize, run::Goal},
        view::{
            materials::{METAL, Shading, WOOD},
            workshop::{Workshop, block, prism, space_at},
        },
    },
    colour::Colour,
};

const GOLD: Colour = Colour([0xff, 0xc0, 0x38]);
/// Radians from upright at which a lever rests, one way or the other.
const THROW: f32 = 0.7;

/// Turns slowly and bobs about this height.
#[derive(Component)]
#[require(Transform)]
struct Hovering(f32);

#[derive(Component)]
struct Lever;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        Update,
        ((dress_keys, dress_prizes).run_if(resource_exists::<Dungeon>), hover, throw_levers),
    );
}

fn dress_keys(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    keys: Query<(Entity, &LooseKey, &Transform), Added<LooseKey>>,
) {
    for (entity, loose, at) in &keys {
        let (look, space) = (dungeon.key_looks.of(&loose.key), space_at(&dungeon, at));
        if loose.is_lever {
            let arm = workshop.mount(
                entity,
                space,
                (Lever, Transform::from_xyz(0.0, 0.45, 0.0).with_rotation(Quat::from_rotation_z(THROW))),
            );
            workshop.part(
                entity,
                Shading::Lit,
                METAL,
                [prism(8, 0.8, 0.0, [1.5, 0.2]), block([0.0, 0.2, 0.0], [0.8, 0.45, 0.45])],
            );
            workshop.part(arm, Shading::Lit, WOOD, [block([0.0, 0.0, 0.0], [0.12, 1.1, 0.12])]);
            workshop.emblem(arm, look, Vec3::Y * 1.3, [0.55, 0.16]);
        } else {
            let key = workshop.mount(entity, space, Hovering(0.8));
            let blade = [[0.0, 0.0, 0.1, 0.75], [0.15, 0.02, 0.2, 0.09], [0.12, 0.2, 0.14, 0.09]];
            workshop.part(
                key,
                Shading::Bright,
                look.colour,
                blade.map(|[x, y, width, height]| block([x, y, 0.0], [width, height, 0.08])),
            );
            workshop.emblem(key, look, Vec3::Y * 0.92, [0.6, 0.1]);
            workshop.part(entity, Shading::Glowing, look.colour, [prism(12, 1.0, 0.0, [1.3, 0.04])]);
            workshop.part(entity, Shading::Lit, METAL, [prism(12, 0.9, 0.0, [1.15, 0.09])]);
        }
    }
}

fn dress_prizes(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    prizes: Query<(Entity, Option<&Prize>, &Transform), Or<(Added<Goal>, Added<Prize>)>>,
) {
    for (entity, prize, at) in &prizes {
        if prize == Some(&Prize::Treasure) {
            let gem = workshop.mount(entity, space_at(&dungeon, at), Hovering(1.0));
            workshop.part(
                gem,
                Shading::Glowing,
                GOLD,
                [prism(6, 25.0, 0.0, [0.012, 0.2]), prism(6, 0.5, 0.2, [0.3, 0.1])],
            );
            workshop.part(
                entity,
                Shading::Lit,
                WOOD,
                [block([0.0, 0.0, 0.0], [1.1, 0.55, 0.7]), block([0.0, 0.55, 0.36], [1.1, 0.6, 0.1])],
            );
            workshop.part(
                entity,
                Shading::Lit,
                METAL,
                [-0.38, 0.38].map(|x| block([x, 0.0, 0.0], [0.1, 0.57, 0.74])),
            );
            workshop.part(entity, Shading::Bright, GOLD, [prism(7, 0.3, 0.55, [0.62, 0.22])]);
        } else {
            let crystal = workshop.mount(entity, space_at(&dungeon, at), Hovering(1.2));
            workshop.part(
                crystal,
                Shading::Glowing,
                GOLD,
                [prism(4, 40.0, 0.0, [0.03, 0.8]), prism(4, 0.0, 0.8, [1.2, 1.1])],
            );
            workshop.part(entity, Shading::Lit, METAL, [prism(12, 0.92, 0.0, [3.4, 0.08])]);
            workshop.part(
                entity,
                Shading::Glowing,
                GOLD,
                [prism(12, 1.0, 0.0, [3.55, 0.03]), prism(12, 1.0, 0.0, [1.0, 0.1])],
            );
        }
    }
}

fn hover(time: Res<Time>, mut things: Query<(&Hovering, &InheritedVisibility, &mut Transform)>) {
    let seconds = time.elapsed_secs_wrapped();
    for (Hovering(height), _, mut transform) in things.iter_mut().filter(|(_, visible, _)| visible.get()) {
        transform.translation.y = height + 0.1 * (2.0 * seconds).sin();
        transform.rotation = Quat::from_rotation_y(1.4 * seconds);
    }
}

fn throw_levers(
    time: Res<Time>,
    unpulled: Query<(), With<LooseKey>>,
    mut levers: Query<(&ChildOf, &mut Transform), With<Lever>>,
) {
    for (_, mut arm) in levers.iter_mut().filter(|(base, _)| !unpulled.contains(base.parent())) {
        arm.rotation.smooth_nudge(&Quat::from_rotation_z(-THROW), 10.0, time.delta_secs());
    }
}
