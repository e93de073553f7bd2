//! The player's figure, built from boxes and animated by how the body moves.

use bevy::prelude::*;

use super::{
    camera::Look,
    canvas::Eye,
    materials::{METAL, Shading},
    workshop::{Workshop, block},
};
use crate::{
    app::simulation::{
        player::{Motion, Player},
        scene::InLevel,
    },
    colour::Colour,
};

const COAT: Colour = Colour([0x2f, 0x7f, 0x8f]);
const LEATHER: Colour = Colour([0x7a, 0x4e, 0x2e]);
const TROUSERS: Colour = Colour([0x3a, 0x3d, 0x4d]);
const SKIN: Colour = Colour([0xd9, 0xa5, 0x80]);
const HELMET: Colour = Colour([0xe8, 0xb0, 0x3a]);
const LANTERN: Colour = Colour([0xff, 0xe2, 0xa8]);
/// Radians of the walk cycle for each metre covered.
const STRIDE: f32 = 1.9;
/// The figure is hidden when the camera is pushed this close to its head.
const TOO_CLOSE: f32 = 0.9;

/// The drawn body of a player. It moves smoothly between simulation steps.
#[derive(Component)]
#[require(InLevel, Visibility)]
pub(super) struct Figure {
    pub player: Entity,
    phase: f32,
}

/// An arm or a leg, with how far and which way it swings.
#[derive(Component)]
struct Limb(f32);

pub(super) fn plugin(app: &mut App) {
    app.insert_resource(GlobalAmbientLight { brightness: 420.0, ..default() })
        .add_systems(Startup, |mut commands: Commands| {
            let light =
                DirectionalLight { illuminance: 1900.0, color: Color::srgb(1.0, 0.93, 0.82), ..default() };
            commands.spawn((light, Transform::default().looking_to(Vec3::new(-0.4, -1.0, -0.6), Vec3::Y)));
        })
        .add_systems(Update, (dress, animate).chain());
}

fn dress(mut workshop: Workshop, look: Res<Look>, players: Query<(Entity, &Transform), Added<Player>>) {
    for (player, at) in &players {
        let figure =
            workshop.commands.spawn((Figure { player, phase: 0.0 }, at.with_rotation(look.heading()))).id();
        for (colour, base, size) in [
            (COAT, [0.0, 0.82, 0.0], [0.5, 0.62, 0.3]),
            (LEATHER, [0.0, 0.86, 0.0], [0.53, 0.09, 0.33]),
            (LEATHER, [0.0, 1.0, 0.23], [0.36, 0.38, 0.18]),
            (METAL, [0.0, 1.38, 0.22], [0.44, 0.12, 0.14]),
            (SKIN, [0.0, 1.46, 0.0], [0.25, 0.24, 0.25]),
            (HELMET, [0.0, 1.65, 0.0], [0.3, 0.15, 0.3]),
            (HELMET, [0.0, 1.64, -0.03], [0.36, 0.035, 0.4]),
        ] {
            workshop.part(figure, Shading::Lit, colour, [block(base, size)]);
        }
        workshop.part(figure, Shading::Glowing, LANTERN, [block([0.0, 1.69, -0.17], [0.09, 0.08, 0.05])]);
        for side in [-1.0, 1.0] {
            for (joint, swing, [long, end], [width, length]) in [
                ([0.13, 0.84], 1.0, [TROUSERS, LEATHER], [0.2, 0.84]),
                ([0.33, 1.42], -0.8, [COAT, SKIN], [0.15, 0.62]),
            ] {
                let limb = (
                    Limb(swing * side),
                    Transform::from_xyz(joint[0] * side, joint[1], 0.0),
                    Visibility::Inherited,
                    ChildOf(figure),
                );
                let limb = workshop.commands.spawn(limb).id();
                workshop.part(
                    limb,
                    Shading::Lit,
                    long,
                    [block([0.0, 0.16 - length, 0.0], [width, length - 0.16, width])],
                );
                workshop.part(
                    limb,
                    Shading::Lit,
                    end,
                    [block([0.0, -length, -0.02], [width * 0.9, 0.16, width * 1.2])],
                );
            }
        }
    }
}

fn animate(
    time: Res<Time>,
    fixed: Res<Time<Fixed>>,
    players: Query<(&Transform, &Motion), With<Player>>,
    eye: Single<&GlobalTransform, With<Eye>>,
    mut figures: Query<(&mut Figure, &mut Transform, &mut Visibility, &Children), Without<Player>>,
    mut limbs: Query<(&Limb, &mut Transform), (Without<Figure>, Without<Player>)>,
) {
    for (mut figure, mut transform, mut visibility, children) in &mut figures {
        let Ok((body, motion)) = players.get(figure.player) else { continue };
        let position = motion.previous.lerp(body.translation, fixed.overstep_fraction());
        let covered = position.xz().distance(transform.translation.xz());
        transform.translation = position;
        figure.phase += covered * STRIDE;
        if let Ok(facing) = Dir3::new(motion.velocity.with_y(0.0)) {
            let wanted = Transform::default().looking_to(facing, Vec3::Y).rotation;
            transform.rotation.smooth_nudge(&wanted, 14.0, time.delta_secs());
        }
        let pace = (covered / time.delta_secs().max(1e-4) / 8.0).min(1.0);
        let swing = if motion.grounded { figure.phase.sin() * pace } else { 0.5 };
        for &child in children {
            if let Ok((Limb(reach), mut limb)) = limbs.get_mut(child) {
                limb.rotation.smooth_nudge(&Quat::from_rotation_x(swing * reach), 30.0, time.delta_secs());
            }
        }
        let in_the_way = eye.translation().distance(position + Vec3::Y * 1.6) < TOO_CLOSE;
        visibility.set_if_neq(if in_the_way { Visibility::Hidden } else { Visibility::Inherited });
    }
}
