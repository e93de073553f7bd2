//! The designer's camera: orbiting the level, or flying free.

use bevy::prelude::*;

use super::{camera::Angles, canvas::Eye};
use crate::{
    app::simulation::dungeon::Dungeon,
    grid::Bounds,
    level::geometry::{CELL, centre},
};

/// The designer's camera.
#[derive(Resource)]
pub(in crate::app) struct Overview {
    pub angles: Angles,
    pub focus: Vec3,
    /// Metres back from the focus. The free camera is at its focus.
    pub distance: f32,
    pub free: bool,
    /// Whether it keeps the whole level in view, as it does until the designer moves it.
    pub framing: bool,
}

impl Default for Overview {
    fn default() -> Self {
        Self {
            angles: Angles { yaw: 0.0, pitch: -1.0 },
            focus: Vec3::ZERO,
            distance: 0.0,
            free: false,
            framing: true,
        }
    }
}

impl Overview {
    fn eye(&self) -> Vec3 {
        self.focus + self.angles.rotation() * Vec3::Z * self.distance
    }

    pub fn toggle_free(&mut self) {
        *self = match self.free {
            true => Self::default(),
            false => Self { focus: self.eye(), distance: 0.0, free: true, framing: false, ..*self },
        };
    }
}

pub(super) fn overlook(
    dungeon: Res<Dungeon>,
    mut overview: ResMut<Overview>,
    eye: Single<(&mut Transform, &Projection), With<Eye>>,
) {
    let (mut transform, projection) = eye.into_inner();
    if let (true, Projection::Perspective(lens)) = (overview.framing, projection) {
        let Bounds { min, max } = dungeon.bounds;
        let [min, max] = [centre(min) - CELL, centre(max) + CELL];
        overview.focus = min.midpoint(max);
        let slope = (lens.fov / 2.0).tan() * Vec2::new(lens.aspect_ratio, 1.0);
        let corners =
            (0..8).map(|bits| Vec3::select(BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0), min, max));
        let seen = corners.map(|corner| overview.angles.rotation().inverse() * (corner - overview.focus));
        overview.distance =
            seen.map(|corner| corner.z + (corner.xy().abs() / slope).max_element()).fold(0.0, f32::max);
    }
    *transform = Transform::from_translation(overview.eye()).with_rotation(overview.angles.rotation());
}
