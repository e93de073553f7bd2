//! Where the camera is: behind the player, orbiting the level, or flying free.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{Graphics, actors::Figure, canvas::Eye};
use crate::{
    Level,
    app::{
        Mode,
        simulation::{
            generation::Dungeon,
            player::{Player, Whereabouts},
            scene::LevelReady,
        },
    },
    grid::Bounds,
    level::geometry::{CELL, cell_at, centre},
    names::RoomId,
};

/// The camera looks past a point this high above the player's feet.
const PIVOT_HEIGHT: f32 = 1.6;
/// From that point to the camera: right, up and back.
const BOOM: Vec3 = Vec3::new(0.6, 0.35, 3.8);
/// The camera keeps this far from walls, which is more than its near plane and any trim reach.
const CLEARANCE: f32 = 0.33;
/// Metres a second at which the camera draws back once a wall is out of the way.
const RECOVERY: f32 = 6.0;
const STEEPEST: f32 = 1.35;

/// A direction to look in.
#[derive(Clone, Copy, Default)]
pub(in crate::app) struct Angles {
    yaw: f32,
    pitch: f32,
}

impl Angles {
    fn along(direction: Vec3) -> Self {
        Self { yaw: f32::atan2(-direction.x, -direction.z), pitch: -0.14 }
    }

    /// Turns right and down by these radians.
    pub fn turn(&mut self, by: Vec2) {
        self.yaw -= by.x;
        self.pitch = (self.pitch - by.y).clamp(-STEEPEST, STEEPEST);
    }

    pub fn rotation(self) -> Quat {
        Quat::from_euler(EulerRot::YXZ, self.yaw, self.pitch, 0.0)
    }

    /// The rotation that keeps to the ground.
    pub fn heading(self) -> Quat {
        Quat::from_rotation_y(self.yaw)
    }
}

/// The way that the player's camera looks.
#[derive(Resource, Default, Deref, DerefMut)]
pub(in crate::app) struct Look(Angles);

impl Look {
    /// Looks over the ground from one point toward another.
    pub fn toward(from: Vec3, to: Vec3) -> Self {
        Self(Angles::along(to - from))
    }
}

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

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Look>().init_resource::<Overview>().add_observer(face_the_way_on).add_systems(
        PostUpdate,
        (follow.run_if(not(is_overhead)), overlook.run_if(is_overhead), haze)
            .run_if(resource_exists::<Dungeon>)
            .before(TransformSystems::Propagate),
    );
}

/// Whether the level is seen from outside, with its ceilings off.
pub(super) fn is_overhead(mode: Res<State<Mode>>) -> bool {
    *mode.get() == Mode::Designing
}

/// Where each of a room's doors is.
pub(in crate::app) fn doors_of(level: &Level, room: RoomId) -> impl Iterator<Item = crate::Cell> {
    level
        .passages
        .iter()
        .flat_map(|passage| passage.doors())
        .filter(move |&(end, _)| end == room)
        .map(|(_, cell)| cell)
}

fn face_the_way_on(
    _: On<LevelReady>,
    dungeon: Res<Dungeon>,
    player: Single<&Transform, With<Player>>,
    mut look: ResMut<Look>,
) {
    let level = dungeon.level();
    let far = |door: &Vec3| door.distance(player.translation) as i32;
    let door = doors_of(level, level.start).map(centre).max_by_key(far);
    let door = door.or_else(|| {
        level
            .room(level.start)
            .path(cell_at(player.translation), dungeon.middles[level.start.index()])?
            .get(2)
            .copied()
            .map(centre)
    });
    *look = Look::toward(player.translation, door.unwrap_or_default());
}

fn follow(
    time: Res<Time>,
    look: Res<Look>,
    physics: ReadRapierContext,
    figure: Single<(&Transform, &Figure), Without<Eye>>,
    mut eye: Single<&mut Transform, With<Eye>>,
    mut length: Local<Option<f32>>,
) -> Result {
    let (body, figure) = *figure;
    let pivot = body.translation + Vec3::Y * PIVOT_HEIGHT;
    let boom = look.rotation() * BOOM.normalize();
    let options = ShapeCastOptions {
        stop_at_penetration: false,
        ..ShapeCastOptions::with_max_time_of_impact(BOOM.length())
    };
    let filter = QueryFilter::default().exclude_collider(figure.player);
    let hit = physics.single()?.cast_shape(
        pivot,
        Quat::IDENTITY,
        boom,
        &*Collider::ball(CLEARANCE).raw,
        options,
        filter,
    );
    let clear = hit.map_or(BOOM.length(), |(_, hit)| hit.time_of_impact);
    let reach = length.map_or(clear, |length| clear.min(length + RECOVERY * time.delta_secs()));
    *length = Some(reach);
    **eye = Transform::from_translation(pivot + boom * reach).with_rotation(look.rotation());
    Ok(())
}

fn overlook(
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

/// Fades the fog to that of the place that the player is in. From outside there is none.
fn haze(
    time: Res<Time>,
    mode: Res<State<Mode>>,
    graphics: Res<Graphics>,
    dungeon: Res<Dungeon>,
    player: Single<&Whereabouts>,
    eye: Single<(&mut DistanceFog, &mut Camera, &mut Projection), With<Eye>>,
) {
    const BACKDROP: Color = Color::srgb(0.055, 0.06, 0.08);
    let (mut fog, mut camera, mut projection) = eye.into_inner();
    let overhead = is_overhead(mode);
    let wanted: Color = if overhead { BACKDROP } else { dungeon.theme(player.space).fog.into() };
    let share = if dungeon.is_changed() || overhead { 1.0 } else { (2.0 * time.delta_secs()).min(1.0) };
    fog.color = fog.color.mix(&wanted, share);
    camera.clear_color = ClearColorConfig::Custom(fog.color);
    let end = if overhead { 1e6 } else { graphics.view_distance() };
    fog.falloff = FogFalloff::Linear { start: end / 8.0, end };
    if let Projection::Perspective(lens) = &mut *projection {
        lens.far = end;
    }
}
