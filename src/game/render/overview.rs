//! The designer's camera, which orbits the level, looks straight down on it, or flies freely.

use bevy::{camera::ScalingMode, prelude::*};

use super::{
    camera::YawPitch,
    canvas::{SceneCamera, SceneRenderTarget},
};
use crate::{
    base::grid::CellBounds,
    game::simulation::shared::current_level::CurrentLevel,
    geometry::{CELL_SIZE, cell_centre},
};

/// The vertical field of view, in radians.
const FIELD_OF_VIEW: f32 = 0.9;
/// The height of the top-down camera, which is above the top of any level.
const TOP_DOWN_HEIGHT_METRES: f32 = 2000.0;

/// How the designer's camera moves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum OverviewCameraMode {
    Orbit,
    /// Looks straight down with an orthographic projection, with north at the top.
    TopDown,
    Free,
}

/// The state of the camera with which a designer looks at the whole level.
#[derive(Resource)]
pub(crate) struct OverviewCamera {
    pub mode: OverviewCameraMode,
    pub angles: YawPitch,
    pub focus: Vec3,
    /// The camera's distance from the focus in metres, which is zero for the free camera. For the top-down
    /// camera, this is the number of metres that fit in the height of the view.
    pub distance: f32,
    /// Whether the camera keeps the whole level in view, which it does until the designer moves it.
    pub auto_frame: bool,
}

impl Default for OverviewCamera {
    fn default() -> Self {
        Self {
            mode: OverviewCameraMode::Orbit,
            angles: YawPitch { yaw: 0.0, pitch: -1.0 },
            focus: Vec3::ZERO,
            distance: 0.0,
            auto_frame: true,
        }
    }
}

impl OverviewCamera {
    fn position(&self) -> Vec3 {
        self.focus + self.angles.rotation() * Vec3::Z * self.distance
    }

    /// Switches mode. The free camera starts where the camera already is, and the other modes frame the whole
    /// level.
    pub fn set_mode(&mut self, mode: OverviewCameraMode) {
        *self = match mode {
            OverviewCameraMode::Orbit => Self::default(),
            OverviewCameraMode::TopDown => {
                Self { mode, angles: YawPitch { yaw: 0.0, pitch: -std::f32::consts::FRAC_PI_2 }, ..default() }
            }
            OverviewCameraMode::Free => {
                Self { mode, focus: self.position(), distance: 0.0, auto_frame: false, ..*self }
            }
        };
    }

    /// Centres the camera on the bounds, at the least distance from which all of them are in view.
    fn frame_bounds(&mut self, CellBounds { min, max }: CellBounds, aspect_ratio: f32) {
        let min = cell_centre(min) - CELL_SIZE;
        let max = cell_centre(max) + CELL_SIZE;
        self.focus = min.midpoint(max);
        let corners =
            (0..8).map(|bits| Vec3::select(BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0), min, max));
        let distance_to_fit = |corner: Vec3| {
            let in_view = self.angles.rotation().inverse() * (corner - self.focus);
            let half = (in_view.xy().abs() / Vec2::new(aspect_ratio, 1.0)).max_element();
            if self.mode == OverviewCameraMode::TopDown {
                2.0 * half
            } else {
                in_view.z + half / (FIELD_OF_VIEW / 2.0).tan()
            }
        };
        self.distance = corners.map(distance_to_fit).fold(0.0, f32::max);
    }
}

/// Sets the 3D camera's transform and projection from the [`OverviewCamera`].
pub(super) fn apply_overview_camera(
    dungeon: Res<CurrentLevel>,
    target: Res<SceneRenderTarget>,
    mut overview: ResMut<OverviewCamera>,
    camera: Single<(&mut Transform, &mut Projection), With<SceneCamera>>,
) {
    let (mut transform, mut projection) = camera.into_inner();
    let size = target.shown_size.max(Vec2::ONE);
    if overview.auto_frame {
        overview.frame_bounds(dungeon.bounds, size.x / size.y);
    }

    *transform = Transform::from_translation(overview.position()).with_rotation(overview.angles.rotation());
    *projection = if overview.mode == OverviewCameraMode::TopDown {
        transform.translation = overview.focus.with_y(TOP_DOWN_HEIGHT_METRES);
        let scaling_mode = ScalingMode::FixedVertical { viewport_height: overview.distance.max(1.0) };
        Projection::Orthographic(OrthographicProjection {
            scaling_mode,
            far: 2.0 * TOP_DOWN_HEIGHT_METRES,
            ..OrthographicProjection::default_3d()
        })
    } else {
        Projection::Perspective(PerspectiveProjection { fov: FIELD_OF_VIEW, ..default() })
    };
    projection.update(size.x, size.y);
}
