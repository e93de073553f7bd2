//! Ray casts for shots and lines of sight, with lag compensation for guests' shots.

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_rapier3d::prelude::*;

use crate::game::simulation::shared::{
    enemy_components::{AwakeEnemy, Hitbox, PositionHistory},
    multiplayer::RemotePlayer,
    scene::solid_filter,
    schedule::SimulationSet,
};

/// The fraction of an enemy's height, from the top, in which a hit counts as a headshot.
const HEAD_FRACTION: f32 = 0.2;
/// The furthest that lag compensation rewinds enemies for a guest's shot.
const MAX_REWIND_STEPS: usize = 30;

/// Where a shot ended, and what it hit.
#[derive(Clone, Copy)]
pub(crate) struct ShotImpact {
    /// The point that was hit, or the end of the shot's range if it hit nothing.
    pub point: Vec3,
    pub target: HitTarget,
}

/// What a shot hit.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum HitTarget {
    Nothing,
    /// A collider, such as a wall, a door or a crate.
    Solid(Entity),
    Enemy {
        victim: Entity,
        headshot: bool,
    },
}

/// A system parameter that casts shots against the level's colliders and the enemies' hitboxes.
#[derive(SystemParam)]
pub(crate) struct ShotCaster<'w, 's> {
    physics: ReadRapierContext<'w, 's>,
    enemies: Query<
        'w,
        's,
        (Entity, &'static Transform, &'static Hitbox, &'static PositionHistory, Has<AwakeEnemy>),
    >,
}

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(
        FixedUpdate,
        record_position_history
            .run_if(any_with_component::<RemotePlayer>)
            .in_set(SimulationSet::ResolveDamage),
    );
}

fn record_position_history(mut enemies: Query<(&Transform, &mut PositionHistory), With<AwakeEnemy>>) {
    for (transform, mut history) in &mut enemies {
        history.0.truncate(MAX_REWIND_STEPS);
        history.0.push_front(transform.translation);
    }
}

/// Whether no solid collider lies between two points. Unlike [`ShotCaster`], this function does not read the
/// enemies' transforms, so systems that move enemies can call it.
pub(crate) fn has_line_of_sight(physics: &RapierContext, from: Vec3, to: Vec3) -> bool {
    physics.cast_ray(from, to - from, 1.0, true, solid_filter()).is_none()
}

impl ShotCaster<'_, '_> {
    /// Finds the first collider or enemy along `ray`, within `range` metres.
    pub fn cast(&self, ray: Ray3d, range: f32) -> ShotImpact {
        self.cast_rewound(ray, range, 0)
    }

    /// Finds the first collider or enemy along `ray`, with the enemies where they stood `steps` steps ago.
    pub fn cast_rewound(&self, ray: Ray3d, range: f32, steps: usize) -> ShotImpact {
        let physics = self.physics.single().ok();
        let wall = physics
            .and_then(|physics| physics.cast_ray(ray.origin, *ray.direction, range, true, solid_filter()));
        let mut target = wall.map_or(HitTarget::Nothing, |(solid, _)| HitTarget::Solid(solid));
        let mut metres = wall.map_or(range, |(_, distance)| distance);

        for (victim, transform, hitbox, history, is_awake) in &self.enemies {
            let rewound = history.0.get(steps).or(history.0.back()).filter(|_| steps > 0 && is_awake);
            let feet = *rewound.unwrap_or(&transform.translation);
            if let Some(distance) = hitbox.ray_distance(feet, ray).filter(|&distance| distance < metres) {
                let height = ray.get_point(distance + hitbox.radius).y - feet.y;
                target =
                    HitTarget::Enemy { victim, headshot: height > hitbox.height * (1.0 - HEAD_FRACTION) };
                metres = distance;
            }
        }
        ShotImpact { point: ray.get_point(metres), target }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ray_enters_a_body_from_the_side_from_above_and_from_inside() {
        let entry = |from: [f32; 3], along: Dir3| {
            Hitbox { radius: 0.5, height: 2.0 }.ray_distance(Vec3::ZERO, Ray3d::new(from.into(), along))
        };
        assert_eq!(entry([-3.0, 1.0, 0.0], Dir3::X), Some(2.5));
        assert_eq!(entry([0.2, 5.0, 0.0], Dir3::NEG_Y), Some(3.0));
        assert_eq!(entry([0.2, 1.0, 0.0], Dir3::X), Some(0.0));
        assert_eq!(entry([-3.0, 2.1, 0.0], Dir3::X), None);
        assert_eq!(entry([-3.0, 1.0, 0.6], Dir3::X), None);
        assert_eq!(entry([3.0, 1.0, 0.0], Dir3::X), None);
    }
}
