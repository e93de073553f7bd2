//! Animates the figures of players and enemies procedurally, from the state of their simulated bodies.

use std::f32::consts::FRAC_PI_2;

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{AnimatedCharacter, CameraTarget, HeldGunModel};
use crate::{
    base::colour::Colour,
    content::game::enemies::AttackStyle,
    game::{
        render::{
            camera::LookDirection,
            canvas::SceneCamera,
            culling::VisibleRoomsAndPassages,
            materials::{MaterialFactory, MaterialShading},
        },
        simulation::{
            enemies::{AttackPhase, Enemy},
            player::{location::PlayerLocation, movement::InterpolatedPlayerMovement},
            shared::{
                current_level::CurrentLevel,
                health::Health,
                intent::PlayerIntent,
                inventory::WeaponInventory,
                notices::{EffectCue, EffectKind},
                run_state::{PausedByNetwork, RunState, SimulationPaused},
            },
        },
    },
};

/// How far the walk cycle advances for each metre that a figure moves.
const WALK_RADIANS_PER_METRE: f32 = 1.9;
/// A player's figure is hidden when the camera is closer than this to its head.
const MIN_CAMERA_DISTANCE_METRES: f32 = 0.75;
/// How long a figure flinches after a hit, or recoils after a shot.
const JOLT_SECONDS: f32 = 0.12;
/// How long a dead figure takes to fall over.
const FALL_SECONDS: f32 = 0.45;
/// How long a dead enemy's figure lies on the ground before it sinks.
const LIE_SECONDS: f32 = 5.0;
/// How long a dead enemy's figure takes to sink out of sight.
const SINK_SECONDS: f32 = 1.5;
/// How far above the ground the middle of a fallen figure is.
const LYING_HEIGHT_METRES: f32 = 0.14;

/// Moves figures and rotates their joints.
#[derive(SystemParam)]
pub(super) struct FigureAnimator<'w, 's> {
    time: Res<'w, Time>,
    fixed: Res<'w, Time<Fixed>>,
    suspended: Option<Res<'w, SimulationPaused>>,
    held: Option<Res<'w, PausedByNetwork>>,
    run: Res<'w, RunState>,
    transforms: Query<'w, 's, &'static mut Transform, (Without<InterpolatedPlayerMovement>, Without<Enemy>)>,
}

impl FigureAnimator<'_, '_> {
    /// Eases a joint toward a rotation. `rate` is the decay rate, per second.
    fn rotate_toward(&mut self, joint: Entity, to: Quat, rate: f32) {
        if let Ok(mut joint) = self.transforms.get_mut(joint) {
            joint.rotation.smooth_nudge(&to, rate, self.time.delta_secs());
        }
    }

    /// Moves a figure between its body's last two positions, and swings its legs. Returns the legs' swing in
    /// radians.
    fn walk(
        &mut self,
        root: Entity,
        figure: &mut AnimatedCharacter,
        [previous, now]: [Vec3; 2],
        facing: Vec2,
    ) -> f32 {
        let is_still = self.suspended.is_some() || self.held.is_some() || self.run.ending.is_some();
        let position = if is_still { now } else { previous.lerp(now, self.fixed.overstep_fraction()) };
        let Ok(mut transform) = self.transforms.get_mut(root) else { return 0.0 };
        let covered = position.xz().distance(transform.translation.xz()) / transform.scale.y;
        transform.translation = position;

        figure.walk_phase += covered * WALK_RADIANS_PER_METRE;
        let speed = covered / self.time.delta_secs().max(1e-4);
        let swing = figure.walk_phase.sin() * (speed / 6.0).sqrt().min(1.0) * 0.85;
        self.rotate_toward(root, Quat::from_rotation_y(f32::atan2(-facing.x, -facing.y)), 18.0);
        self.rotate_toward(figure.legs[0], Quat::from_rotation_x(swing), 30.0);
        self.rotate_toward(figure.legs[1], Quat::from_rotation_x(-swing), 30.0);
        swing
    }
}

/// Restarts a figure's jolt timer when an enemy is hit or a player fires, and makes a hit enemy flash.
pub(super) fn react_to_hits_and_shots(
    time: Res<Time>,
    mut cues: MessageReader<EffectCue>,
    mut materials: MaterialFactory,
    mut figures: Query<(&mut AnimatedCharacter, Option<&HeldGunModel>)>,
    mut part_materials: Query<&mut MeshMaterial3d<StandardMaterial>>,
) {
    let cues: Vec<&EffectCue> = cues.read().collect();
    for (mut figure, gun) in &mut figures {
        let was_flashing = figure.seconds_since_jolt < JOLT_SECONDS / 2.0;
        let is_jolted = cues.iter().any(|cue| match cue.kind {
            EffectKind::EnemyHit { victim, .. } => victim == figure.body,
            EffectKind::Tracer => gun.is_some_and(|gun| Some(gun.slot) == cue.player),
            _ => false,
        });
        figure.seconds_since_jolt =
            if is_jolted { 0.0 } else { figure.seconds_since_jolt + time.delta_secs() };

        let is_flashing = figure.seconds_since_jolt < JOLT_SECONDS / 2.0;
        if gun.is_none() && is_flashing != was_flashing {
            let shading = if is_flashing { MaterialShading::Glowing } else { MaterialShading::Lit };
            let material = materials.untextured(shading, Colour::WHITE);
            for &part in &figure.flashing_parts {
                if let Ok(mut part_material) = part_materials.get_mut(part) {
                    part_material.0 = material.clone();
                }
            }
        }
    }
}

pub(super) fn animate_players(
    mut commands: Commands,
    mut animator: FigureAnimator,
    look: Res<LookDirection>,
    visible: Res<VisibleRoomsAndPassages>,
    players: Query<(
        &Transform,
        &InterpolatedPlayerMovement,
        &PlayerIntent,
        &WeaponInventory,
        &Health,
        &PlayerLocation,
    )>,
    camera: Single<&GlobalTransform, With<SceneCamera>>,
    mut figures: Query<(Entity, &mut AnimatedCharacter, &HeldGunModel, &mut Visibility, Has<CameraTarget>)>,
) {
    for (root, mut figure, gun, mut visibility, is_local) in &mut figures {
        let Ok((body, motion, intent, arsenal, health, location)) = players.get(figure.body) else {
            commands.entity(root).despawn();
            continue;
        };
        let blocks_view =
            camera.translation().distance(body.translation + Vec3::Y * 1.6) < MIN_CAMERA_DISTANCE_METRES;
        let is_shown = !blocks_view && visible.contains(&location.space);
        visibility.set_if_neq(if is_shown { Visibility::Inherited } else { Visibility::Hidden });

        // The timer stops at the end of the fall, because a downed player may be revived and must not sink.
        figure.seconds_dead =
            (health.current <= 0.0).then(|| figure.seconds_dead.unwrap_or(0.0).min(FALL_SECONDS));
        if figure.seconds_dead.is_some() {
            if let Ok(mut transform) = animator.transforms.get_mut(root) {
                transform.translation = body.translation + Vec3::Y * LYING_HEIGHT_METRES;
            }
            continue;
        }
        let facing = match animator.run.ticks {
            0 if is_local => (look.yaw_rotation() * Vec3::NEG_Z).xz(),
            _ if intent.is_sprinting() => intent.movement,
            _ => intent.aim.xz(),
        };
        let swing = animator.walk(root, &mut figure, motion.drawn_positions(), facing);
        if !motion.grounded {
            animator.rotate_toward(figure.legs[0], Quat::from_rotation_x(0.9), 30.0);
        }

        let is_lowered = intent.is_sprinting() || arsenal.reload_seconds_left.is_some();
        let recoil = 0.22 * (1.0 - figure.seconds_since_jolt / JOLT_SECONDS).max(0.0);
        let pitch = if is_lowered { -0.7 + 0.1 * swing } else { intent.aim.y.asin() + recoil };
        let stoop = if intent.is_sprinting() { 0.25 } else { figure.stoop };
        animator.rotate_toward(figure.trunk, Quat::from_rotation_x(-stoop), 12.0);
        let raised = Quat::from_rotation_x(pitch + stoop);
        animator.rotate_toward(gun.pivot, raised, 35.0);
        // The arms turn inward so that both hands meet at the gun, on the figure's right.
        for (arm, inward) in figure.arms.into_iter().zip([-0.8, 0.2]) {
            animator.rotate_toward(
                arm,
                raised * Quat::from_rotation_y(inward) * Quat::from_rotation_x(figure.arm_raise),
                35.0,
            );
        }
    }
}

pub(super) fn animate_enemies(
    mut animator: FigureAnimator,
    dungeon: Res<CurrentLevel>,
    visible: Res<VisibleRoomsAndPassages>,
    enemies: Query<(&Transform, &Enemy, &AttackPhase)>,
    mut figures: Query<(Entity, &mut AnimatedCharacter, &mut Visibility), Without<HeldGunModel>>,
) {
    for (root, mut figure, mut visibility) in &mut figures {
        let Ok((body, enemy, stance)) = enemies.get(figure.body) else {
            figure.seconds_dead.get_or_insert(0.0);
            continue;
        };
        let is_shown = visible.contains(&dungeon.navigation[enemy.nav_node].space);
        visibility.set_if_neq(if is_shown { Visibility::Inherited } else { Visibility::Hidden });
        if !is_shown {
            continue;
        }

        let swing =
            animator.walk(root, &mut figure, [enemy.previous_position, body.translation], enemy.facing);
        let spits = matches!(dungeon.game().enemies[enemy.enemy_type].attack.style, AttackStyle::Spit { .. });
        let sway = 0.06 * (animator.time.elapsed_secs_wrapped() * 1.3 + figure.walk_phase).sin();
        // The stance sets the arms' raise and the trunk's backward lean, in radians, and the easing rate.
        let (raised, lean, rate) = match *stance {
            AttackPhase::WindingUp { .. } => (if spits { -0.6 } else { 2.9 }, 0.45, 9.0),
            AttackPhase::Recovering { since } if animator.run.seconds() - since < 0.3 => (0.7, -0.45, 40.0),
            _ if enemy.is_hunting() => (figure.arm_raise + figure.stoop, 0.0, 10.0),
            _ => (figure.stoop + sway, sway, 5.0),
        };

        let flinch = 0.5 * (1.0 - figure.seconds_since_jolt / JOLT_SECONDS).max(0.0);
        let trunk =
            Quat::from_rotation_x(lean + flinch - figure.stoop) * Quat::from_rotation_z(0.1 * swing + sway);
        animator.rotate_toward(figure.trunk, trunk, if flinch > 0.0 { 40.0 } else { rate });
        let arm_swing = swing * (FRAC_PI_2 - figure.arm_raise).max(0.2);
        for (arm, side) in figure.arms.into_iter().zip([-1.0, 1.0]) {
            animator.rotate_toward(arm, Quat::from_rotation_x(raised + arm_swing * side), rate.max(14.0));
        }
    }
}

/// Tips dead figures onto their backs. An enemy's figure later sinks into the floor and is despawned.
pub(super) fn animate_deaths(
    mut commands: Commands,
    time: Res<Time>,
    mut figures: Query<(Entity, &mut AnimatedCharacter, &mut Transform)>,
) {
    for (entity, mut figure, mut transform) in &mut figures {
        let Some(before) = figure.seconds_dead else { continue };
        let seconds = before + time.delta_secs();
        figure.seconds_dead = Some(seconds);

        let fallen = |seconds: f32| (seconds / FALL_SECONDS).min(1.0).powi(2);
        let sunk = |seconds: f32| ((seconds - FALL_SECONDS - LIE_SECONDS) / SINK_SECONDS).max(0.0);
        transform.rotate_local_x((fallen(seconds) - fallen(before)) * FRAC_PI_2);
        transform.translation.y +=
            LYING_HEIGHT_METRES * (fallen(seconds) - fallen(before)) - 0.38 * (sunk(seconds) - sunk(before));
        if sunk(seconds) > 1.0 {
            commands.entity(entity).despawn();
        }
    }
}
