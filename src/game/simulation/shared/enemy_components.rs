//! The parts of enemies that other features need: their hitboxes, whether they are awake, and the noises that
//! attract them.

use std::collections::VecDeque;

use bevy::prelude::*;

use crate::geometry::NavNodeId;

/// An enemy's position in each recent step, newest first, for lag compensation of guests' shots.
#[derive(Component, Default)]
pub(crate) struct PositionHistory(pub VecDeque<Vec3>);

/// The upright cylinder that an enemy occupies, in metres. Enemies have no physics collider, because the
/// navigation mesh keeps them out of walls at a fraction of the cost.
#[derive(Component, Clone, Copy)]
#[require(PositionHistory)]
pub(crate) struct Hitbox {
    pub radius: f32,
    pub height: f32,
}

impl Hitbox {
    /// The distance in metres along `ray` at which it enters this hitbox, when the hitbox stands at `feet`.
    /// Returns `None` if the ray misses.
    pub fn ray_distance(self, feet: Vec3, ray: Ray3d) -> Option<f32> {
        let origin = ray.origin - feet;
        let direction = *ray.direction;

        // Find the stretch of the ray that is within the radius of the cylinder's axis.
        let horizontal_squared = direction.xz().length_squared().max(1e-8);
        let closest = -origin.xz().dot(direction.xz()) / horizontal_squared;
        let miss_squared = (origin + direction * closest).xz().length_squared();
        let half_chord_squared = (self.radius * self.radius - miss_squared) / horizontal_squared;
        let half_chord = (half_chord_squared >= 0.0).then(|| half_chord_squared.sqrt())?;

        // Clip that stretch to the part between the cylinder's base and its top.
        let rise = if direction.y.abs() < 1e-6 { 1e-6 } else { direction.y };
        let to_base = -origin.y / rise;
        let to_top = (self.height - origin.y) / rise;
        let enters = (closest - half_chord).max(to_base.min(to_top)).max(0.0);
        let leaves = (closest + half_chord).min(to_base.max(to_top));
        (enters <= leaves).then_some(enters)
    }
}

/// Marks an enemy that is close enough to a player to be simulated. Other enemies stand still, unless they
/// are on patrol.
#[derive(Component)]
pub(crate) struct AwakeEnemy;

/// Sent for shots, sprinting, car alarms and enemies' cries. Enemies that hear the noise come to investigate.
/// It travels along the floor, and a closed door blocks it.
#[derive(Message, Clone, Copy)]
pub(crate) struct AudibleNoise {
    /// The navigation node at which the noise is made.
    pub nav_node: NavNodeId,
    /// How far the noise travels along the floor.
    pub range_metres: f32,
}
