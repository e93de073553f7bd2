//! Animates figures by what their bodies do.

use std::f32::consts::FRAC_PI_2;

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{Armed, Figure, Followed};
use crate::{
    app::{
        simulation::{
            arms::Arsenal,
            dungeon::Dungeon,
            enemies::{Enemy, Stance},
            gait::Motion,
            news::{Act, Cue},
            player::{Intent, Whereabouts},
            run::{Held, Run, Suspended},
            vitals::Health,
        },
        view::{
            camera::Look,
            canvas::Eye,
            materials::{Materials, Shading},
            sight::InSight,
        },
    },
    colour::Colour,
    content::game::enemies::Style,
};

/// Radians of the walk cycle for each metre covered.
const STRIDE: f32 = 1.9;
/// A player's figure is hidden when the camera is pushed this close to its head.
const TOO_CLOSE: f32 = 0.75;
/// Seconds that a hit or a shot shows for.
const JOLT: f32 = 0.12;
/// Seconds to fall over, then to lie there, then to sink out of sight.
const FALLING: f32 = 0.45;
const LYING: f32 = 5.0;
const SINKING: f32 = 1.5;
/// How far above the ground the middle of a fallen figure is.
const ON_ITS_BACK: f32 = 0.14;

/// The transforms of figures and their parts.
#[derive(SystemParam)]
pub(super) struct Joints<'w, 's> {
    time: Res<'w, Time>,
    fixed: Res<'w, Time<Fixed>>,
    suspended: Option<Res<'w, Suspended>>,
    held: Option<Res<'w, Held>>,
    run: Res<'w, Run>,
    transforms: Query<'w, 's, &'static mut Transform, (Without<Motion>, Without<Enemy>)>,
}

impl Joints<'_, '_> {
    fn turn(&mut self, joint: Entity, to: Quat, rate: f32) {
        if let Ok(mut joint) = self.transforms.get_mut(joint) {
            joint.rotation.smooth_nudge(&to, rate, self.time.delta_secs());
        }
    }

    /// Moves a figure to where its body is and swings its legs. Returns how far they are swung.
    fn walk(&mut self, root: Entity, figure: &mut Figure, [previous, now]: [Vec3; 2], facing: Vec2) -> f32 {
        let is_still = self.suspended.is_some() || self.held.is_some() || self.run.ending.is_some();
        let position = if is_still { now } else { previous.lerp(now, self.fixed.overstep_fraction()) };
        let Ok(mut transform) = self.transforms.get_mut(root) else { return 0.0 };
        let covered = position.xz().distance(transform.translation.xz()) / transform.scale.y;
        transform.translation = position;
        figure.phase += covered * STRIDE;
        let swing =
            figure.phase.sin() * (covered / self.time.delta_secs().max(1e-4) / 6.0).sqrt().min(1.0) * 0.85;
        self.turn(root, Quat::from_rotation_y(f32::atan2(-facing.x, -facing.y)), 18.0);
        self.turn(figure.legs[0], Quat::from_rotation_x(swing), 30.0);
        self.turn(figure.legs[1], Quat::from_rotation_x(-swing), 30.0);
        swing
    }
}

pub(super) fn jolt(
    time: Res<Time>,
    mut cues: MessageReader<Cue>,
    mut materials: Materials,
    mut figures: Query<(&mut Figure, Option<&Armed>)>,
    mut flesh: Query<&mut MeshMaterial3d<StandardMaterial>>,
) {
    let cues: Vec<&Cue> = cues.read().collect();
    for (mut figure, armed) in &mut figures {
        let flashed = figure.jolted < JOLT / 2.0;
        let is_jolted = cues.iter().any(|cue| match cue.act {
            Act::Wound { victim, .. } => victim == figure.subject,
            Act::Tracer => armed.is_some_and(|armed| Some(armed.seat) == cue.who),
            _ => false,
        });
        figure.jolted = if is_jolted { 0.0 } else { figure.jolted + time.delta_secs() };
        if armed.is_none() && flashed != (figure.jolted < JOLT / 2.0) {
            let material =
                materials.plain(if flashed { Shading::Lit } else { Shading::Glowing }, Colour::WHITE);
            for &part in &figure.flesh {
                flesh.get_mut(part).into_iter().for_each(|mut own| own.0 = material.clone());
            }
        }
    }
}

pub(super) fn pose_players(
    mut commands: Commands,
    mut joints: Joints,
    (look, in_sight): (Res<Look>, Res<InSight>),
    players: Query<(&Transform, &Motion, &Intent, &Arsenal, &Health, &Whereabouts)>,
    eye: Single<&GlobalTransform, With<Eye>>,
    mut figures: Query<(Entity, &mut Figure, &Armed, &mut Visibility, Has<Followed>)>,
) {
    for (root, mut figure, armed, mut visibility, is_own) in &mut figures {
        let Ok((body, motion, intent, arsenal, health, whereabouts)) = players.get(figure.subject) else {
            commands.entity(root).despawn();
            continue;
        };
        let in_the_way = eye.translation().distance(body.translation + Vec3::Y * 1.6) < TOO_CLOSE;
        let is_shown = !in_the_way && in_sight.contains(&whereabouts.space);
        visibility.set_if_neq(if is_shown { Visibility::Inherited } else { Visibility::Hidden });
        figure.dead = (health.now <= 0.0).then(|| figure.dead.unwrap_or(0.0).min(FALLING));
        if figure.dead.is_some() {
            joints
                .transforms
                .get_mut(root)
                .into_iter()
                .for_each(|mut at| at.translation = body.translation + Vec3::Y * ON_ITS_BACK);
            continue;
        }
        let facing = match joints.run.ticks {
            0 if is_own => (look.heading() * Vec3::NEG_Z).xz(),
            _ if intent.is_sprinting() => intent.travel,
            _ => intent.aim.xz(),
        };
        let swing = joints.walk(root, &mut figure, motion.stride(), facing);
        if !motion.grounded {
            joints.turn(figure.legs[0], Quat::from_rotation_x(0.9), 30.0);
        }
        let is_lowered = intent.is_sprinting() || arsenal.reloading.is_some();
        let recoil = 0.22 * (1.0 - figure.jolted / JOLT).max(0.0);
        let pitch = if is_lowered { -0.7 + 0.1 * swing } else { intent.aim.y.asin() + recoil };
        let stoop = if intent.is_sprinting() { 0.25 } else { figure.stoop };
        joints.turn(figure.trunk, Quat::from_rotation_x(-stoop), 12.0);
        let raised = Quat::from_rotation_x(pitch + stoop);
        joints.turn(armed.pivot, raised, 35.0);
        // Both hands meet at the gun, on the right.
        for (arm, inward) in figure.arms.into_iter().zip([-0.8, 0.2]) {
            joints.turn(
                arm,
                raised * Quat::from_rotation_y(inward) * Quat::from_rotation_x(figure.reach),
                35.0,
            );
        }
    }
}

pub(super) fn pose_enemies(
    mut joints: Joints,
    (dungeon, in_sight): (Res<Dungeon>, Res<InSight>),
    enemies: Query<(&Transform, &Enemy, &Stance)>,
    mut figures: Query<(Entity, &mut Figure, &mut Visibility), Without<Armed>>,
) {
    for (root, mut figure, mut visibility) in &mut figures {
        let Ok((body, enemy, stance)) = enemies.get(figure.subject) else {
            figure.dead.get_or_insert(0.0);
            continue;
        };
        let is_shown = in_sight.contains(&dungeon.navigation[enemy.spot].space);
        visibility.set_if_neq(if is_shown { Visibility::Inherited } else { Visibility::Hidden });
        if !is_shown {
            continue;
        }
        let swing = joints.walk(root, &mut figure, [enemy.previous, body.translation], enemy.facing);
        let spits = matches!(dungeon.game().enemies[enemy.breed].attack.style, Style::Spit { .. });
        let sway = 0.06 * (joints.time.elapsed_secs_wrapped() * 1.3 + figure.phase).sin();
        // Radians that the arms are raised by and that the trunk leans back by, and how fast.
        let (raised, lean, rate) = match *stance {
            Stance::WindingUp { .. } => (if spits { -0.6 } else { 2.9 }, 0.45, 9.0),
            Stance::Resting { since } if joints.run.seconds() - since < 0.3 => (0.7, -0.45, 40.0),
            _ if enemy.is_hunting() => (figure.reach + figure.stoop, 0.0, 10.0),
            _ => (figure.stoop + sway, sway, 5.0),
        };
        let reeling = 0.5 * (1.0 - figure.jolted / JOLT).max(0.0);
        let trunk =
            Quat::from_rotation_x(lean + reeling - figure.stoop) * Quat::from_rotation_z(0.1 * swing + sway);
        joints.turn(figure.trunk, trunk, if reeling > 0.0 { 40.0 } else { rate });
        let pumping = swing * (FRAC_PI_2 - figure.reach).max(0.2);
        for (arm, side) in figure.arms.into_iter().zip([-1.0, 1.0]) {
            joints.turn(arm, Quat::from_rotation_x(raised + pumping * side), rate.max(14.0));
        }
    }
}

pub(super) fn topple(
    mut commands: Commands,
    time: Res<Time>,
    mut figures: Query<(Entity, &mut Figure, &mut Transform)>,
) {
    for (entity, mut figure, mut transform) in &mut figures {
        let Some(before) = figure.dead else { continue };
        let seconds = before + time.delta_secs();
        figure.dead = Some(seconds);
        let fallen = |seconds: f32| (seconds / FALLING).min(1.0).powi(2);
        let sunk = |seconds: f32| ((seconds - FALLING - LYING) / SINKING).max(0.0);
        transform.rotate_local_x((fallen(seconds) - fallen(before)) * FRAC_PI_2);
        transform.translation.y +=
            ON_ITS_BACK * (fallen(seconds) - fallen(before)) - 0.38 * (sunk(seconds) - sunk(before));
        if sunk(seconds) > 1.0 {
            commands.entity(entity).despawn();
        }
    }
}
