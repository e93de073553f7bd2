//! The third-person camera, which looks over the player's shoulder, and the fog. The designer's camera is in
//! `overview`.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{
    ActiveGraphicsSettings,
    canvas::SceneCamera,
    figures::CameraTarget,
    overview::{OverviewCamera, apply_overview_camera},
};
use crate::{
    Level,
    base::ids::RoomId,
    content::game::items::WeaponAppearance,
    game::{
        AppMode,
        profile::{FileBackedResource, settings::UserSettings},
        simulation::{
            player::location::PlayerLocation,
            run::spawning::LocalPlayerSpawned,
            shared::{
                current_level::CurrentLevel,
                intent::PlayerIntent,
                multiplayer::{LocalPlayer, PlayerSlot},
                notices::{EffectCue, EffectKind},
                scene::solid_filter,
            },
        },
    },
    geometry::{cell_at, cell_centre},
    level::RoomOrPassage,
};

/// The height in metres, above the player's feet, of the point that the camera orbits.
const PIVOT_HEIGHT: f32 = 1.6;
/// The camera's offset from its pivot, in metres right, up and back.
const BOOM: Vec3 = Vec3::new(0.85, 0.4, 3.7);
/// The camera's offset from its pivot while the player aims, in metres right, up and back.
const AIMING_BOOM: Vec3 = Vec3::new(0.8, 0.25, 2.3);
/// The factor by which the field of view narrows while the player aims.
const AIMING_FOV_SCALE: f32 = 0.75;
/// The distance that the camera keeps from walls. It is larger than both the near plane and the depth of any
/// trim.
const WALL_CLEARANCE_METRES: f32 = 0.33;
/// The speed, in metres a second, at which the camera moves back out once a wall is no longer in the way.
const BOOM_RECOVERY_SPEED: f32 = 6.0;
/// An enemy's slam shakes the camera if it is within this distance of the player.
const SHAKE_RANGE_METRES: f32 = 25.0;
const MAX_PITCH_RADIANS: f32 = 1.35;

/// A view direction, as a yaw and a pitch in radians.
#[derive(Clone, Copy, Default)]
pub(crate) struct YawPitch {
    pub(super) yaw: f32,
    pub(super) pitch: f32,
}

impl YawPitch {
    /// Faces the same way as `direction` does over the ground, and looks slightly down.
    fn along(direction: Vec3) -> Self {
        Self { yaw: f32::atan2(-direction.x, -direction.z), pitch: -0.08 }
    }

    /// Turns right by `by.x` and down by `by.y`, in radians.
    pub fn turn(&mut self, by: Vec2) {
        self.yaw -= by.x;
        self.pitch = (self.pitch - by.y).clamp(-MAX_PITCH_RADIANS, MAX_PITCH_RADIANS);
    }

    pub fn rotation(self) -> Quat {
        Quat::from_euler(EulerRot::YXZ, self.yaw, self.pitch, 0.0)
    }

    /// The rotation about the vertical axis alone, without the pitch.
    pub fn yaw_rotation(self) -> Quat {
        Quat::from_rotation_y(self.yaw)
    }
}

/// The direction in which the player's camera looks.
#[derive(Resource, Clone, Copy, Default, Deref, DerefMut)]
pub(crate) struct LookDirection(YawPitch);

impl LookDirection {
    /// Looks from one point toward another, ignoring their difference in height.
    pub fn toward(from: Vec3, to: Vec3) -> Self {
        Self(YawPitch::along(to - from))
    }
}

/// The third-person camera's current offset, zoom and recoil.
#[derive(Resource)]
pub(crate) struct CameraRig {
    /// The camera's offset from its pivot, in metres right, up and back, after avoiding walls.
    boom: Vec3,
    /// How far the camera has zoomed in, from 0 when the player is not aiming to 1 when fully aiming.
    aiming: f32,
    /// How many metres a shot or a hit has pushed the camera back. Recoil never rotates the camera, so it
    /// does not disturb the aim.
    recoil: f32,
}

impl CameraRig {
    pub fn camera_position(&self, feet: Vec3, look: LookDirection) -> Vec3 {
        feet + Vec3::Y * PIVOT_HEIGHT + look.rotation() * self.boom
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<LookDirection>().init_resource::<OverviewCamera>().insert_resource(CameraRig {
        boom: BOOM,
        aiming: 0.0,
        recoil: 0.0,
    });
    app.add_observer(face_exit_on_arrival).add_systems(
        PostUpdate,
        (
            (update_recoil_and_zoom, follow_player).chain().run_if(not(is_overhead)),
            apply_overview_camera.run_if(is_overhead),
            update_fog,
        )
            .chain()
            .before(bevy::camera::CameraUpdateSystems)
            .before(TransformSystems::Propagate),
    );
}

/// Whether the designer's camera is in use, which shows the level from outside with its ceilings hidden.
pub(super) fn is_overhead(mode: Res<State<AppMode>>) -> bool {
    *mode.get() == AppMode::Editing
}

/// Returns the cell of each of a room's doors.
pub(crate) fn door_cells(level: &Level, room: RoomId) -> impl Iterator<Item = crate::Cell> {
    level
        .passages
        .iter()
        .flat_map(|passage| passage.doors())
        .filter(move |&(end, _)| end == room)
        .map(|(_, cell)| cell)
}

/// Points the camera at the room's farthest door when the player arrives, or toward the room's middle if it
/// has no door. In the town, points it at the nearest open entrance.
fn face_exit_on_arrival(
    _: On<LocalPlayerSpawned>,
    dungeon: Res<CurrentLevel>,
    player: Single<(&Transform, &PlayerLocation), With<LocalPlayer>>,
    mut look: ResMut<LookDirection>,
) {
    let (player, location) = *player;
    if let Some(surface) = &dungeon.surface {
        *look = LookDirection::toward(player.translation, surface.look_target);
        return;
    }

    let RoomOrPassage::Room(room) = location.space else { return };
    let level = dungeon.level();
    let distance = |door: &Vec3| door.distance(cell_centre(location.cell)) as i32;
    let farthest_door = door_cells(level, room).map(cell_centre).max_by_key(distance);
    let target = farthest_door.or_else(|| {
        let path = level
            .room(room)
            .shortest_path(cell_at(player.translation), dungeon.room_centres[room.index()])?;
        path.get(2).copied().map(cell_centre)
    });
    *look = LookDirection::toward(player.translation, target.unwrap_or_default());
}

fn update_recoil_and_zoom(
    time: Res<Time>,
    mode: Res<State<AppMode>>,
    settings: Res<FileBackedResource<UserSettings>>,
    mut cues: MessageReader<EffectCue>,
    player: Single<(&PlayerSlot, &Transform, &PlayerIntent), With<LocalPlayer>>,
    mut rig: ResMut<CameraRig>,
    mut projection: Single<&mut Projection, With<SceneCamera>>,
) {
    let (&slot, at, intent) = *player;
    rig.recoil.smooth_nudge(&0.0, 14.0, time.delta_secs());
    for cue in cues.read() {
        let is_felt =
            cue.player.map_or(cue.position.distance(at.translation) < SHAKE_RANGE_METRES, |who| who == slot);
        if is_felt {
            rig.recoil = rig.recoil.max(match cue.kind {
                EffectKind::Shot(WeaponAppearance::Shotgun) | EffectKind::Slam | EffectKind::PlayerHurt => {
                    0.22
                }
                EffectKind::Shot(_) => 0.07,
                _ => 0.0,
            });
        }
    }

    let is_aiming = intent.aim_down_sights && *mode.get() == AppMode::Playing;
    rig.aiming.smooth_nudge(&f32::from(is_aiming), 16.0, time.delta_secs());
    let fov = settings.field_of_view.to_radians() * 1.0.lerp(AIMING_FOV_SCALE, rig.aiming);
    // The default aspect ratio does not matter, because Bevy sets it whenever a projection changes.
    **projection = Projection::Perspective(PerspectiveProjection { fov, ..default() });
}

/// Places the camera behind the player's shoulder, as far out as the walls allow.
fn follow_player(
    time: Res<Time>,
    look: Res<LookDirection>,
    physics: ReadRapierContext,
    figure: Single<&Transform, (With<CameraTarget>, Without<SceneCamera>)>,
    mut rig: ResMut<CameraRig>,
    mut camera: Single<&mut Transform, With<SceneCamera>>,
) -> Result {
    let physics = physics.single()?;
    let ball = Collider::ball(WALL_CLEARANCE_METRES);
    // Shortens an offset in the camera's axes so that it stops at walls, and regrows at a limited speed.
    let limit_offset = |from: Vec3, wanted: Vec3, previous_length: f32| {
        let options =
            ShapeCastOptions { stop_at_penetration: false, ..ShapeCastOptions::with_max_time_of_impact(1.0) };
        let hit = physics.cast_shape(
            from,
            Quat::IDENTITY,
            look.rotation() * wanted,
            &*ball.raw,
            options,
            solid_filter(),
        );
        (wanted * hit.map_or(1.0, |(_, hit)| hit.time_of_impact))
            .clamp_length_max(previous_length + BOOM_RECOVERY_SPEED * time.delta_secs())
    };

    // The camera moves out to the shoulder first and then back, so a wall on the right does not pull it in.
    let pivot = figure.translation + Vec3::Y * PIVOT_HEIGHT;
    let wanted = BOOM.lerp(AIMING_BOOM, rig.aiming);
    let aside = limit_offset(pivot, wanted.with_z(0.0), rig.boom.xy().length());
    let shoulder = pivot + look.rotation() * aside;
    let back = limit_offset(shoulder, Vec3::Z * (wanted.z + rig.recoil), rig.boom.z + rig.recoil);
    rig.boom = aside + back;

    **camera = Transform::from_translation(rig.camera_position(figure.translation, *look))
        .with_rotation(look.rotation());
    Ok(())
}

/// Fades the fog's colour to that of the player's room or passage. The designer's overview has no fog.
fn update_fog(
    time: Res<Time>,
    mode: Res<State<AppMode>>,
    graphics: Res<ActiveGraphicsSettings>,
    dungeon: Res<CurrentLevel>,
    player: Single<&PlayerLocation, With<LocalPlayer>>,
    camera: Single<(&mut DistanceFog, &mut Camera, &mut Projection), With<SceneCamera>>,
) {
    const BACKDROP: Color = Color::srgb(0.055, 0.06, 0.08);
    let (mut fog, mut camera, mut projection) = camera.into_inner();
    let overhead = is_overhead(mode);
    let wanted: Color = if overhead { BACKDROP } else { dungeon.theme(player.space).fog.into() };
    let blend = if dungeon.is_changed() || overhead { 1.0 } else { (2.0 * time.delta_secs()).min(1.0) };
    fog.color = fog.color.mix(&wanted, blend);
    camera.clear_color = ClearColorConfig::Custom(fog.color);

    let end = if overhead { 1e6 } else { graphics.view_distance() };
    let start = end / if dungeon.surface.is_some() { 3.0 } else { 8.0 };
    fog.falloff = FogFalloff::Linear { start, end };
    if let Projection::Perspective(lens) = &mut *projection {
        lens.far = end;
    }
}
