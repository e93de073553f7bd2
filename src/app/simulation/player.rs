//! The player's body. Whoever controls it writes an [`Intent`], and nothing else moves it.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{
    Tick,
    generation::Dungeon,
    scene::{InLevel, Populate, SpawnMarker},
};
use crate::{
    Cell,
    level::{
        Space,
        geometry::{Footing, cell_at, centre},
    },
    names::MarkerKind,
};

pub(super) const RADIUS: f32 = 0.4;
const HEIGHT: f32 = 1.8;
/// The gap that the controller keeps between the body and the world.
const SKIN: f32 = 0.03;
/// The share of its acceleration that a body has in the air.
const AIR_CONTROL: f32 = 0.4;
/// Seconds after walking off an edge in which a jump still counts.
const JUMP_GRACE: f32 = 0.08;
/// The body floats this far above its feet, and a probe finds the ground. Sliding along floors and
/// slopes, the controller stalls at seams; this way it meets only walls and ceilings.
const FLOAT: f32 = 0.35;
const PROBE_RADIUS: f32 = 0.25;
/// How far the ground may fall away in one step with the feet still on it.
const STEP_DOWN: f32 = 0.3;
const TERMINAL_SPEED: f32 = 30.0;

/// A player. Its transform is at its feet.
#[derive(Component)]
#[require(InLevel, Intent, Motion)]
pub(in crate::app) struct Player;

/// What a player wants to do.
#[derive(Component, Clone, Copy, Default)]
pub(in crate::app) struct Intent {
    /// The way to go over the ground, as x and z, at most 1 long.
    pub travel: Vec2,
    pub sprint: bool,
    /// Set to ask for a jump. The next step clears it.
    pub jump: bool,
}

#[derive(Component, Default)]
pub(in crate::app) struct Motion {
    pub velocity: Vec3,
    pub grounded: bool,
    /// Where the body was one step ago, to draw it between steps.
    pub previous: Vec3,
    airborne_seconds: f32,
}

#[derive(Component)]
pub(in crate::app) struct Whereabouts {
    pub cell: Cell,
    pub space: Space,
    pub footing: Footing,
    /// The last cell of lasting ground that the player stood in.
    pub last_ground: Cell,
    /// The first such cell in the room or passage that they last stood in.
    pub entrance: Cell,
}

/// Stands a player in the middle of a cell.
#[derive(EntityEvent)]
pub(in crate::app) struct Place {
    pub entity: Entity,
    pub cell: Cell,
}

pub(super) fn plugin(app: &mut App) {
    app.add_observer(spawn)
        .add_observer(place)
        .add_systems(FixedUpdate, (steer.in_set(Tick::Move), locate.in_set(Tick::Locate)));
}

fn spawn(_: On<Populate>, mut commands: Commands, markers: Query<(&SpawnMarker, &Transform)>) {
    let Some((_, at)) = markers.iter().find(|(marker, _)| marker.kind == *MarkerKind::PLAYER) else { return };
    let controller = KinematicCharacterController {
        offset: CharacterLength::Absolute(SKIN),
        snap_to_ground: None,
        autostep: None,
        apply_impulse_to_dynamic_bodies: false,
        ..default()
    };
    let body = Collider::capsule(Vec3::Y * (FLOAT + RADIUS), Vec3::Y * (HEIGHT - RADIUS), RADIUS);
    let entity = commands.spawn((Player, *at, RigidBody::KinematicPositionBased, body, controller)).id();
    commands.trigger(Place { entity, cell: cell_at(at.translation) });
}

fn place(place: On<Place>, mut commands: Commands, dungeon: Res<Dungeon>) {
    let Some(tile) = dungeon.tiles.at(place.cell) else { return };
    let feet = centre(place.cell);
    commands.entity(place.entity).insert((
        Transform::from_translation(feet),
        Motion { previous: feet, grounded: true, ..default() },
        Whereabouts {
            cell: place.cell,
            space: tile.space,
            footing: tile.footing,
            last_ground: place.cell,
            entrance: place.cell,
        },
    ));
}

fn steer(
    time: Res<Time>,
    dungeon: Res<Dungeon>,
    physics: ReadRapierContext,
    mut players: Query<(Entity, &Transform, &mut Intent, &mut Motion, &mut KinematicCharacterController)>,
) -> Result {
    let (tuning, seconds, physics) = (&dungeon.content.tuning, time.delta_secs(), physics.single()?);
    for (entity, transform, mut intent, mut motion, mut controller) in &mut players {
        // The colliders of a new level are not in the physics world until it has stepped once.
        if motion.is_added() {
            continue;
        }
        let wanted = intent.travel.clamp_length_max(1.0)
            * if intent.sprint { tuning.sprint_speed } else { tuning.walk_speed };
        let grip = if motion.grounded { 1.0 } else { AIR_CONTROL };
        let over_ground = motion.velocity.xz().move_towards(wanted, tuning.acceleration * grip * seconds);
        let mut rising = (motion.velocity.y - tuning.gravity * seconds).max(-TERMINAL_SPEED);
        if std::mem::take(&mut intent.jump) && motion.airborne_seconds < JUMP_GRACE {
            rising = tuning.jump_speed() - tuning.gravity * seconds / 2.0;
            motion.airborne_seconds = JUMP_GRACE;
        }
        let reach = if motion.grounded && rising <= 0.0 { STEP_DOWN } else { (-rising * seconds).max(0.0) };
        let ground = ground_height(&physics, entity, transform.translation, reach);
        motion.grounded = ground.is_some() && rising <= 0.0;
        motion.airborne_seconds = if motion.grounded { 0.0 } else { motion.airborne_seconds + seconds };
        motion.velocity = Vec3::new(over_ground.x, if motion.grounded { 0.0 } else { rising }, over_ground.y);
        motion.previous = transform.translation;
        let lift = ground.unwrap_or(f32::MIN).max(if motion.grounded { f32::MIN } else { rising * seconds });
        controller.translation = Some((motion.velocity * seconds).with_y(lift));
    }
    Ok(())
}

/// The height of the ground relative to `feet`, if it is no more than `reach` below them.
fn ground_height(physics: &RapierContext, body: Entity, feet: Vec3, reach: f32) -> Option<f32> {
    let from = feet + Vec3::Y * (FLOAT + PROBE_RADIUS);
    let options = ShapeCastOptions::with_max_time_of_impact(FLOAT + reach);
    let filter = QueryFilter::default().exclude_collider(body);
    let (_, hit) = physics.cast_shape(
        from,
        Quat::IDENTITY,
        Vec3::NEG_Y,
        &*Collider::ball(PROBE_RADIUS).raw,
        options,
        filter,
    )?;
    Some(FLOAT - hit.time_of_impact)
}

fn locate(
    dungeon: Res<Dungeon>,
    mut players: Query<(&Transform, &KinematicCharacterControllerOutput, &mut Motion, &mut Whereabouts)>,
) {
    for (transform, moved, mut motion, mut whereabouts) in &mut players {
        let hit_ceiling =
            motion.velocity.y > 0.0 && moved.effective_translation.y < moved.desired_translation.y / 2.0;
        if hit_ceiling {
            motion.velocity.y = 0.0;
        }
        let cell = cell_at(transform.translation);
        let Some(tile) = dungeon.tiles.at(cell) else { continue };
        let on_ground = motion.grounded && tile.footing == Footing::Floor;
        let last_ground = if on_ground { cell } else { whereabouts.last_ground };
        let space_of = |cell| dungeon.tiles.at(cell).map(|tile| tile.space);
        let entrance = if space_of(last_ground) == space_of(whereabouts.entrance) {
            whereabouts.entrance
        } else {
            last_ground
        };
        *whereabouts = Whereabouts { cell, space: tile.space, footing: tile.footing, last_ground, entrance };
    }
}
