//! The camera: over the player's shoulder, unless the designer has it.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{
    Graphics,
    canvas::Eye,
    figures::Followed,
    overview::{Overview, overlook},
};
use crate::{
    Level,
    app::{
        Mode,
        profile::{Stored, settings::Settings},
        simulation::{
            dungeon::Dungeon,
            news::{Act, Cue},
            party::{Arrived, Own, Seat},
            player::{Intent, Whereabouts},
            scene::solid_things,
        },
    },
    content::game::items::Firearm,
    geometry::{cell_at, centre},
    level::Space,
    names::RoomId,
};

/// The camera looks past a point this high above the player's feet.
const PIVOT_HEIGHT: f32 = 1.6;
/// From that point to the camera, as right, up and back: at ease, and taking aim.
const BOOM: Vec3 = Vec3::new(0.85, 0.4, 3.7);
const AIMING_BOOM: Vec3 = Vec3::new(0.8, 0.25, 2.3);
/// The share of the field of view that is left while taking aim.
const ZOOM: f32 = 0.75;
/// The camera keeps this far from walls, which is more than its near plane and any trim reach.
const CLEARANCE: f32 = 0.33;
/// Metres a second at which the camera draws back once a wall is out of the way.
const RECOVERY: f32 = 6.0;
/// Metres within which a slam shakes it.
const FELT: f32 = 25.0;
const STEEPEST: f32 = 1.35;

/// A direction to look in.
#[derive(Clone, Copy, Default)]
pub(in crate::app) struct Angles {
    pub(super) yaw: f32,
    pub(super) pitch: f32,
}

impl Angles {
    fn along(direction: Vec3) -> Self {
        Self { yaw: f32::atan2(-direction.x, -direction.z), pitch: -0.08 }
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
#[derive(Resource, Clone, Copy, Default, Deref, DerefMut)]
pub(in crate::app) struct Look(Angles);

impl Look {
    /// Looks over the ground from one point toward another.
    pub fn toward(from: Vec3, to: Vec3) -> Self {
        Self(Angles::along(to - from))
    }
}

/// Where the player's camera has got to.
#[derive(Resource)]
pub(in crate::app) struct Rig {
    /// From the pivot, as right, up and back.
    boom: Vec3,
    /// From 0 at ease to 1 when taking aim.
    aiming: f32,
    /// Metres that a shot or a blow has thrown it back by. It never turns, so the aim stays true.
    kick: f32,
}

impl Rig {
    pub fn eye(&self, feet: Vec3, look: Look) -> Vec3 {
        feet + Vec3::Y * PIVOT_HEIGHT + look.rotation() * self.boom
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Look>().init_resource::<Overview>().insert_resource(Rig {
        boom: BOOM,
        aiming: 0.0,
        kick: 0.0,
    });
    app.add_observer(face_the_way_on).add_systems(
        PostUpdate,
        ((recoil, follow).chain().run_if(not(is_overhead)), overlook.run_if(is_overhead), haze)
            .chain()
            .before(bevy::camera::CameraUpdateSystems)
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
    _: On<Arrived>,
    dungeon: Res<Dungeon>,
    player: Single<(&Transform, &Whereabouts), With<Own>>,
    mut look: ResMut<Look>,
) {
    let (level, (player, whereabouts)) = (dungeon.level(), *player);
    if let Some(surface) = &dungeon.surface {
        return *look = Look::toward(player.translation, surface.outlook);
    }
    let Space::Room(room) = whereabouts.space else { return };
    let far = |door: &Vec3| door.distance(centre(whereabouts.cell)) as i32;
    let door = doors_of(level, room).map(centre).max_by_key(far);
    let door = door.or_else(|| {
        level
            .room(room)
            .path(cell_at(player.translation), dungeon.middles[room.index()])?
            .get(2)
            .copied()
            .map(centre)
    });
    *look = Look::toward(player.translation, door.unwrap_or_default());
}

fn recoil(
    (time, mode, settings): (Res<Time>, Res<State<Mode>>, Res<Stored<Settings>>),
    mut cues: MessageReader<Cue>,
    player: Single<(&Seat, &Transform, &Intent), With<Own>>,
    mut rig: ResMut<Rig>,
    mut projection: Single<&mut Projection, With<Eye>>,
) {
    rig.kick.smooth_nudge(&0.0, 14.0, time.delta_secs());
    let (&seat, at, intent) = *player;
    for cue in
        cues.read().filter(|cue| cue.who.map_or(cue.at.distance(at.translation) < FELT, |who| who == seat))
    {
        rig.kick = rig.kick.max(match cue.act {
            Act::Shot(Firearm::Shotgun) | Act::Slam | Act::Pain => 0.22,
            Act::Shot(_) => 0.07,
            _ => 0.0,
        });
    }
    rig.aiming.smooth_nudge(
        &f32::from(intent.steady && *mode.get() == Mode::Playing),
        16.0,
        time.delta_secs(),
    );
    // Bevy gives a changed projection its aspect ratio.
    let fov = settings.field_of_view.to_radians() * 1.0.lerp(ZOOM, rig.aiming);
    **projection = Projection::Perspective(PerspectiveProjection { fov, ..default() });
}

fn follow(
    (time, look): (Res<Time>, Res<Look>),
    physics: ReadRapierContext,
    figure: Single<&Transform, (With<Followed>, Without<Eye>)>,
    mut rig: ResMut<Rig>,
    mut eye: Single<&mut Transform, With<Eye>>,
) -> Result {
    let (physics, ball) = (physics.single()?, Collider::ball(CLEARANCE));
    // How much of a move, as right, up and back, the camera has room for.
    let room_for = |from: Vec3, wanted: Vec3, had: f32| {
        let options =
            ShapeCastOptions { stop_at_penetration: false, ..ShapeCastOptions::with_max_time_of_impact(1.0) };
        let hit = physics.cast_shape(
            from,
            Quat::IDENTITY,
            look.rotation() * wanted,
            &*ball.raw,
            options,
            solid_things(),
        );
        (wanted * hit.map_or(1.0, |(_, hit)| hit.time_of_impact))
            .clamp_length_max(had + RECOVERY * time.delta_secs())
    };
    // Out to the shoulder first and then back, so that a wall on the right does not pull it in.
    let (pivot, wanted) = (figure.translation + Vec3::Y * PIVOT_HEIGHT, BOOM.lerp(AIMING_BOOM, rig.aiming));
    let aside = room_for(pivot, wanted.with_z(0.0), rig.boom.xy().length());
    rig.boom = aside
        + room_for(pivot + look.rotation() * aside, Vec3::Z * (wanted.z + rig.kick), rig.boom.z + rig.kick);
    **eye = Transform::from_translation(rig.eye(figure.translation, *look)).with_rotation(look.rotation());
    Ok(())
}

/// Fades the fog to that of the place that the player is in. From outside there is none.
fn haze(
    time: Res<Time>,
    mode: Res<State<Mode>>,
    graphics: Res<Graphics>,
    dungeon: Res<Dungeon>,
    player: Single<&Whereabouts, With<Own>>,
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
    fog.falloff = FogFalloff::Linear { start: end / if dungeon.surface.is_some() { 3.0 } else { 8.0 }, end };
    if let Projection::Perspective(lens) = &mut *projection {
        lens.far = end;
    }
}
