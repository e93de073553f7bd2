//! The hint: arrows on the floor that lead toward the objective.

use std::f32::consts::FRAC_PI_4;

use bevy::prelude::*;

use super::{
    materials::Shading,
    workshop::{Workshop, piece},
};
use crate::{
    app::simulation::{dungeon::Dungeon, guide::Guide, party::Own, scene::InLevel},
    colour::Colour,
    geometry::{CELL, SpotId, direction},
};

#[derive(Component)]
#[require(InLevel, Visibility)]
struct Arrow;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, lay);
}

fn lay(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    guide: Single<&Guide, With<Own>>,
    arrows: Query<Entity, With<Arrow>>,
    mut laid: Local<Vec<SpotId>>,
) {
    let ahead = guide.hint();
    if *laid == ahead {
        return;
    }
    *laid = ahead.to_vec();
    arrows.iter().for_each(|arrow| workshop.commands.entity(arrow).despawn());
    for step in ahead.windows(2).filter_map(|pair| dungeon.navigation.step(pair[0], pair[1])) {
        let (spot, along) = (&dungeon.navigation[step.from], direction(step.heading).xz());
        for metres in [0.0, CELL / 2.0 - 0.1] {
            let [tail, at] = [metres - 0.5, metres].map(|metres| spot.ground(along * metres) + Vec3::Y * 0.2);
            let arrow = workshop
                .commands
                .spawn((Arrow, Transform::from_translation(at).looking_to(at - tail, Vec3::Y)))
                .id();
            for side in [-1.0, 1.0] {
                let barb = workshop.model(
                    arrow,
                    Shading::Bright,
                    &[piece(Colour::HINT, [0.0, 0.0, 0.22], [0.11, 0.02, 0.55])],
                );
                workshop
                    .commands
                    .entity(barb)
                    .insert(Transform::from_rotation(Quat::from_rotation_y(side * FRAC_PI_4)));
            }
        }
    }
}
