//! The player's collision shape, and the physics queries that move it through the level.
//!
//! The shape is not added to the physics world as a collider. Players therefore pass through each other, and
//! a guest can replay its own movement from any position.

use bevy::prelude::*;
use bevy_rapier3d::{
    prelude::*,
    rapier::{
        control::{CharacterCollision, KinematicCharacterController as Controller},
        math::Pose,
    },
};

use crate::game::simulation::shared::schedule::STEP_SECONDS;

/// The radius of a player's capsule, in metres.
pub(crate) const PLAYER_RADIUS: f32 = 0.4;
/// The height of a player from feet to head, in metres.
pub(crate) const PLAYER_HEIGHT: f32 = 1.8;
/// The gap in metres that the character controller keeps between the capsule and the level.
const SKIN_WIDTH: f32 = 0.03;
/// How far the capsule hovers above the player's feet, in metres. The character controller stalls at seams
/// when it slides along floors and slopes, so it is left to meet only walls and ceilings, and a separate
/// probe finds the ground.
const HOVER_HEIGHT: f32 = 0.35;
/// The radius in metres of the sphere that is cast downward to find the ground.
const GROUND_PROBE_RADIUS: f32 = 0.25;
/// A move with at least this many collisions counts as jammed: the capsule has bounced between two walls
/// without getting anywhere.
const JAM_COLLISION_COUNT: usize = 8;
/// The radius in metres of the thinner capsule that tests a way out of a jam. That capsule clears the walls
/// that the real one is touching.
const SLIM_RADIUS: f32 = 0.3;

fn capsule(radius: f32) -> Collider {
    Collider::capsule(
        Vec3::Y * (HOVER_HEIGHT + PLAYER_RADIUS),
        Vec3::Y * (PLAYER_HEIGHT - PLAYER_RADIUS),
        radius,
    )
}

/// Sweeps `shape` from `from` along `motion`, and returns the time of impact in multiples of `motion`.
/// Returns `None` if the shape hits nothing within `max_time`.
fn cast_shape(
    physics: &RapierContext,
    shape: &Collider,
    from: Vec3,
    motion: Vec3,
    max_time: f32,
) -> Option<f32> {
    let options = ShapeCastOptions::with_max_time_of_impact(max_time);
    let (_, hit) = physics.cast_shape(from, Quat::IDENTITY, motion, &*shape.raw, options, default())?;
    Some(hit.time_of_impact)
}

/// The height of the ground relative to `feet`, or `None` if the ground is more than `max_drop` metres below.
pub(crate) fn ground_height(physics: &RapierContext, feet: Vec3, max_drop: f32) -> Option<f32> {
    let from = feet + Vec3::Y * (HOVER_HEIGHT + GROUND_PROBE_RADIUS);
    let distance = cast_shape(
        physics,
        &Collider::ball(GROUND_PROBE_RADIUS),
        from,
        Vec3::NEG_Y,
        HOVER_HEIGHT + max_drop,
    )?;
    Some(HOVER_HEIGHT - distance)
}

/// Tries to move a player's capsule by `wanted`, sliding along any obstacles, and returns the actual
/// displacement.
pub(crate) fn move_and_slide(physics: &RapierContext, feet: Vec3, wanted: Vec3) -> Vec3 {
    let controller = Controller {
        offset: CharacterLength::Absolute(SKIN_WIDTH),
        snap_to_ground: None,
        autostep: None,
        ..default()
    };
    let shape = capsule(PLAYER_RADIUS);
    let pose = Pose::from_translation(feet);
    let mut normals = Vec::new();
    let moved = physics.with_query_pipeline(default(), |world| {
        let on_collision = |collision: CharacterCollision| normals.push(collision.hit.normal1);
        controller
            .move_shape(STEP_SECONDS, &world.query_pipeline, &*shape.raw, &pose, wanted, on_collision)
            .translation
    });
    if normals.len() < JAM_COLLISION_COUNT {
        return moved;
    }

    // In a gap barely wider than the body, the controller uses up its iterations on the two walls, even when
    // the movement leads along the gap or out of it. Finish the move by sliding, or else only vertically.
    let remaining = wanted - moved;
    let along_walls =
        normals.iter().fold(remaining, |motion, &normal| motion - normal * motion.dot(normal).min(0.0));
    let is_free = |motion: &Vec3| {
        normals.iter().all(|&normal| motion.dot(normal) > -0.05 * motion.length())
            && cast_shape(physics, &capsule(SLIM_RADIUS), feet + moved, *motion, 1.0).is_none()
    };
    moved + [along_walls, Vec3::Y * remaining.y].into_iter().find(is_free).unwrap_or_default()
}
