//! What a straight line meets.

use std::collections::VecDeque;

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_rapier3d::prelude::*;

use super::{Tick, neighbourhood::Nearby, party::Elsewhere, scene::solid_things};

/// The share of a body's height, from the top, that is its head.
const HEAD: f32 = 0.2;
/// The most steps by which a guest's shot is judged against the past.
const HINDSIGHT: usize = 30;

/// Where an enemy stood in each of the last steps, the latest first.
#[derive(Component, Default)]
struct Wake(VecDeque<Vec3>);

/// The upright cylinder that an enemy takes up. Enemies are not in the physics world: the
/// navigation mesh keeps them out of walls at a fraction of the cost.
#[derive(Component, Clone, Copy)]
#[require(Wake)]
pub(in crate::app) struct Bulk {
    pub radius: f32,
    pub height: f32,
}

impl Bulk {
    /// Metres along a ray to where it enters the cylinder that stands at `feet`.
    fn entry(self, feet: Vec3, ray: Ray3d) -> Option<f32> {
        let (from, along) = (ray.origin - feet, *ray.direction);
        let flat = along.xz().length_squared().max(1e-8);
        let nearest = -from.xz().dot(along.xz()) / flat;
        let miss = (from + along * nearest).xz().length_squared();
        let half = Some((self.radius * self.radius - miss) / flat).filter(|&square| square >= 0.0)?.sqrt();
        let rise = if along.y.abs() < 1e-6 { 1e-6 } else { along.y };
        let [floor, top] = [-from.y / rise, (self.height - from.y) / rise];
        let (enters, leaves) =
            ((nearest - half).max(floor.min(top)).max(0.0), (nearest + half).min(floor.max(top)));
        (enters <= leaves).then_some(enters)
    }
}

#[derive(Clone, Copy)]
pub(in crate::app) struct Impact {
    /// The end of the line, if it met nothing.
    pub point: Vec3,
    pub struck: Struck,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::app) enum Struck {
    Nothing,
    Solid(Entity),
    Enemy { victim: Entity, headshot: bool },
}

#[derive(SystemParam)]
pub(in crate::app) struct Ballistics<'w, 's> {
    physics: ReadRapierContext<'w, 's>,
    bodies: Query<'w, 's, (Entity, &'static Transform, &'static Bulk, &'static Wake, Has<Nearby>)>,
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(FixedUpdate, trail.run_if(any_with_component::<Elsewhere>).in_set(Tick::Resolve));
}

fn trail(mut enemies: Query<(&Transform, &mut Wake), With<Nearby>>) {
    for (at, mut wake) in &mut enemies {
        wake.0.truncate(HINDSIGHT);
        wake.0.push_front(at.translation);
    }
}

/// Lines of sight alone, for systems that move enemies.
pub(in crate::app) fn is_clear(physics: &RapierContext, from: Vec3, to: Vec3) -> bool {
    physics.cast_ray(from, to - from, 1.0, true, solid_things()).is_none()
}

impl Ballistics<'_, '_> {
    pub fn cast(&self, ray: Ray3d, range: f32) -> Impact {
        self.cast_earlier(ray, range, 0)
    }

    /// With the enemies where they stood some steps ago.
    pub fn cast_earlier(&self, ray: Ray3d, range: f32, steps: usize) -> Impact {
        let physics = self.physics.single().ok();
        let wall = physics
            .and_then(|physics| physics.cast_ray(ray.origin, *ray.direction, range, true, solid_things()));
        let (mut struck, mut metres) =
            wall.map_or((Struck::Nothing, range), |(solid, metres)| (Struck::Solid(solid), metres));
        for (victim, now, bulk, wake, is_awake) in &self.bodies {
            let then = wake.0.get(steps).or(wake.0.back()).filter(|_| steps > 0 && is_awake);
            let feet = *then.unwrap_or(&now.translation);
            if let Some(entry) = bulk.entry(feet, ray).filter(|&entry| entry < metres) {
                let height = ray.get_point(entry + bulk.radius).y - feet.y;
                (struck, metres) =
                    (Struck::Enemy { victim, headshot: height > bulk.height * (1.0 - HEAD) }, entry);
            }
        }
        Impact { point: ray.get_point(metres), struck }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ray_enters_a_body_from_the_side_from_above_and_from_inside() {
        let entry = |from: [f32; 3], along: Dir3| {
            Bulk { radius: 0.5, height: 2.0 }.entry(Vec3::ZERO, Ray3d::new(from.into(), along))
        };
        assert_eq!(entry([-3.0, 1.0, 0.0], Dir3::X), Some(2.5));
        assert_eq!(entry([0.2, 5.0, 0.0], Dir3::NEG_Y), Some(3.0));
        assert_eq!(entry([0.2, 1.0, 0.0], Dir3::X), Some(0.0));
        assert_eq!(entry([-3.0, 2.1, 0.0], Dir3::X), None);
        assert_eq!(entry([-3.0, 1.0, 0.6], Dir3::X), None);
        assert_eq!(entry([3.0, 1.0, 0.0], Dir3::X), None);
    }
}
