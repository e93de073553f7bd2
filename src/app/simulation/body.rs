//! The shape of a player's body, and what the character controller cannot do for it: stand on the
//! ground and get out of a tight gap.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

pub(super) const RADIUS: f32 = 0.4;
pub(super) const HEIGHT: f32 = 1.8;
/// The gap that the controller keeps between the body and the world.
const SKIN: f32 = 0.03;
/// The body floats this far above its feet, and a probe finds the ground. Sliding along floors and
/// slopes, the controller stalls at seams; this way it meets only walls and ceilings.
const FLOAT: f32 = 0.35;
const PROBE_RADIUS: f32 = 0.25;
/// A step with this many collisions has bounced between two walls and got nowhere.
const JAMMED: usize = 8;
/// A body this slim clears walls that the real one only touches.
const SLIM_RADIUS: f32 = 0.3;

fn capsule(radius: f32) -> Collider {
    Collider::capsule(Vec3::Y * (FLOAT + RADIUS), Vec3::Y * (HEIGHT - RADIUS), radius)
}

pub(super) fn parts() -> impl Bundle {
    let controller = KinematicCharacterController {
        offset: CharacterLength::Absolute(SKIN),
        snap_to_ground: None,
        autostep: None,
        apply_impulse_to_dynamic_bodies: false,
        ..default()
    };
    (RigidBody::KinematicPositionBased, capsule(RADIUS), controller)
}

/// How far `shape` can go from `from` along `way`, in multiples of it up to `most`, if it hits anything.
fn cast(
    physics: &RapierContext,
    body: Entity,
    shape: &Collider,
    (from, way): (Vec3, Vec3),
    most: f32,
) -> Option<f32> {
    let options = ShapeCastOptions::with_max_time_of_impact(most);
    let filter = QueryFilter::default().exclude_collider(body);
    let (_, hit) = physics.cast_shape(from, Quat::IDENTITY, way, &*shape.raw, options, filter)?;
    Some(hit.time_of_impact)
}

/// The height of the ground relative to `feet`, if it is no more than `reach` below them.
pub(super) fn ground_height(physics: &RapierContext, body: Entity, feet: Vec3, reach: f32) -> Option<f32> {
    let from = feet + Vec3::Y * (FLOAT + PROBE_RADIUS);
    Some(FLOAT - cast(physics, body, &Collider::ball(PROBE_RADIUS), (from, Vec3::NEG_Y), FLOAT + reach)?)
}

/// The part of a step that the controller withheld for no good reason. In a gap barely wider than
/// the body it uses up its tries on the two walls, even when the way leads along or out of the gap.
pub(super) fn withheld(
    physics: &RapierContext,
    body: Entity,
    feet: Vec3,
    moved: &KinematicCharacterControllerOutput,
) -> Vec3 {
    if moved.collisions.len() < JAMMED {
        return Vec3::ZERO;
    }
    let normals = || moved.collisions.iter().filter_map(|collision| Some(collision.hit.details?.normal1));
    let rest = moved.desired_translation - moved.effective_translation;
    let slid = normals().fold(rest, |way, normal| way - normal * way.dot(normal).min(0.0));
    let is_free = |way: &Vec3| {
        normals().all(|normal| way.dot(normal) > -0.05 * way.length())
            && cast(physics, body, &capsule(SLIM_RADIUS), (feet, *way), 1.0).is_none()
    };
    [slid, Vec3::Y * rest.y].into_iter().find(is_free).unwrap_or_default()
}
