//! The shape of a player's body and how it gets through the level. It is no collider, so players
//! pass through each other, and a guest can move its own again from any point.

use bevy::prelude::*;
use bevy_rapier3d::{
    prelude::*,
    rapier::{control::KinematicCharacterController as Controller, math::Pose},
};

use super::STEP;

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

/// How far `shape` can go from `from` along `way`, in multiples of it up to `most`, if it hits anything.
fn cast(physics: &RapierContext, shape: &Collider, (from, way): (Vec3, Vec3), most: f32) -> Option<f32> {
    let options = ShapeCastOptions::with_max_time_of_impact(most);
    let (_, hit) = physics.cast_shape(from, Quat::IDENTITY, way, &*shape.raw, options, default())?;
    Some(hit.time_of_impact)
}

/// The height of the ground relative to `feet`, if it is no more than `reach` below them.
pub(super) fn ground_height(physics: &RapierContext, feet: Vec3, reach: f32) -> Option<f32> {
    let from = feet + Vec3::Y * (FLOAT + PROBE_RADIUS);
    Some(FLOAT - cast(physics, &Collider::ball(PROBE_RADIUS), (from, Vec3::NEG_Y), FLOAT + reach)?)
}

/// The move that a body makes when it tries this one, sliding along what it meets.
pub(super) fn slide(physics: &RapierContext, feet: Vec3, wanted: Vec3) -> Vec3 {
    let controller = Controller {
        offset: CharacterLength::Absolute(SKIN),
        snap_to_ground: None,
        autostep: None,
        ..default()
    };
    let (shape, pose, mut normals) = (capsule(RADIUS), Pose::from_translation(feet), Vec::new());
    let moved = physics.with_query_pipeline(default(), |world| {
        let meet = |met: bevy_rapier3d::rapier::control::CharacterCollision| normals.push(met.hit.normal1);
        controller.move_shape(STEP, &world.query_pipeline, &*shape.raw, &pose, wanted, meet).translation
    });
    if normals.len() < JAMMED {
        return moved;
    }
    // In a gap barely wider than the body, the controller uses up its tries on the two walls, even
    // when the way leads along or out of the gap.
    let rest = wanted - moved;
    let slid = normals.iter().fold(rest, |way, &normal| way - normal * way.dot(normal).min(0.0));
    let is_free = |way: &Vec3| {
        normals.iter().all(|&normal| way.dot(normal) > -0.05 * way.length())
            && cast(physics, &capsule(SLIM_RADIUS), (feet + moved, *way), 1.0).is_none()
    };
    moved + [slid, Vec3::Y * rest.y].into_iter().find(is_free).unwrap_or_default()
}
