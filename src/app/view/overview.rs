//! The designer's camera: orbiting the level, looking straight down on it, or flying free.

use bevy::{camera::ScalingMode, prelude::*};

use super::{
    camera::Angles,
    canvas::{Canvas, Eye},
};
use crate::{
    app::simulation::dungeon::Dungeon,
    geometry::{CELL, centre},
    grid::Bounds,
};

const FIELD_OF_VIEW: f32 = 0.9;
/// Metres over its focus from which the top-down camera looks, which is above any level.
const HEIGHT: f32 = 2000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) enum Mount {
    Orbit,
    /// With no perspective, and north up.
    TopDown,
    Free,
}

#[derive(Resource)]
pub(in crate::app) struct Overview {
    pub mount: Mount,
    pub angles: Angles,
    pub focus: Vec3,
    /// Metres back from the focus; from straight above, the height of what is seen. The free camera is at its focus.
    pub distance: f32,
    /// Whether it keeps the whole level in view, as it does until the designer moves it.
    pub framing: bool,
}

impl Default for Overview {
    fn default() -> Self {
        Self {
            mount: Mount::Orbit,
            angles: Angles { yaw: 0.0, pitch: -1.0 },
            focus: Vec3::ZERO,
            distance: 0.0,
            framing: true,
        }
    }
}

impl Overview {
    fn eye(&self) -> Vec3 {
        self.focus + self.angles.rotation() * Vec3::Z * self.distance
    }

    /// The free camera starts from where the last one was. The others show the whole level.
    pub fn mount_on(&mut self, mount: Mount) {
        *self = match mount {
            Mount::Orbit => Self::default(),
            Mount::TopDown => {
                Self { mount, angles: Angles { yaw: 0.0, pitch: -std::f32::consts::FRAC_PI_2 }, ..default() }
            }
            Mount::Free => Self { mount, focus: self.eye(), distance: 0.0, framing: false, ..*self },
        };
    }

    fn frame(&mut self, Bounds { min, max }: Bounds, aspect_ratio: f32) {
        let [min, max] = [centre(min) - CELL, centre(max) + CELL];
        self.focus = min.midpoint(max);
        let corners =
            (0..8).map(|bits| Vec3::select(BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0), min, max));
        let needs = |corner: Vec3| {
            let seen = self.angles.rotation().inverse() * (corner - self.focus);
            let half = (seen.xy().abs() / Vec2::new(aspect_ratio, 1.0)).max_element();
            if self.mount == Mount::TopDown {
                2.0 * half
            } else {
                seen.z + half / (FIELD_OF_VIEW / 2.0).tan()
            }
        };
        self.distance = corners.map(needs).fold(0.0, f32::max);
    }
}

pub(super) fn overlook(
    dungeon: Res<Dungeon>,
    canvas: Res<Canvas>,
    mut overview: ResMut<Overview>,
    eye: Single<(&mut Transform, &mut Projection), With<Eye>>,
) {
    let ((mut transform, mut projection), size) = (eye.into_inner(), canvas.shown_size.max(Vec2::ONE));
    if overview.framing {
        overview.frame(dungeon.bounds, size.x / size.y);
    }
    *transform = Transform::from_translation(overview.eye()).with_rotation(overview.angles.rotation());
    *projection = if overview.mount == Mount::TopDown {
        transform.translation = overview.focus.with_y(HEIGHT);
        let scaling_mode = ScalingMode::FixedVertical { viewport_height: overview.distance.max(1.0) };
        Projection::Orthographic(OrthographicProjection {
            scaling_mode,
            far: 2.0 * HEIGHT,
            ..OrthographicProjection::default_3d()
        })
    } else {
        Projection::Perspective(PerspectiveProjection { fov: FIELD_OF_VIEW, ..default() })
    };
    projection.update(size.x, size.y);
}
