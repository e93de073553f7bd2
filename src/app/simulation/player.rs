//! The player's body. Whoever controls it writes an [`Intent`], and nothing else moves it.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{
    Tick,
    arms::{Arsenal, Draw},
    ballistics::Bulk,
    body::{self, HEIGHT, RADIUS},
    dungeon::Dungeon,
    enemies::Noise,
    expedition::{Expedition, Kit},
    guide::Guide,
    neighbourhood::Nearby,
    news::{Happening, News},
    run::{Outset, Progress},
    scene::{FENCES, InLevel, Markers, SpawnMarker},
    vitals::{Health, Medkits, Reeling},
};
use crate::{
    Cell,
    level::{
        Space,
        geometry::{Footing, SpotId, cell_at},
    },
    names::MarkerKind,
};

/// The height that shots leave from and are aimed at.
pub(in crate::app) const CHEST: f32 = 1.4;
/// The share of its acceleration that a body has in the air.
const AIR_CONTROL: f32 = 0.4;
/// Seconds after walking off an edge in which a jump still counts.
const JUMP_GRACE: f32 = 0.08;
/// How far the ground may fall away in one step with the feet still on it.
const STEP_DOWN: f32 = 0.3;
const TERMINAL_SPEED: f32 = 30.0;
/// Shares of walking speed: while taking aim, and when shoving past an enemy.
const STEADY_PACE: f32 = 0.55;
const SHOVE: f32 = 0.25;
/// Higher than any jump, and lower than a ledge.
const WITHIN_A_JUMP: f32 = 1.5;
/// How far a sprint is heard.
const FOOTFALLS: f32 = 12.0;

/// A player. Its transform is at its feet.
#[derive(Component)]
#[require(InLevel, Intent, Motion, Guide, Reeling)]
pub(in crate::app) struct Player;

/// What a player wants to do. The next step clears `jump`, `reload`, `heal` and `draw`.
#[derive(Component, Clone, Copy)]
pub(in crate::app) struct Intent {
    /// The way to go over the ground, as x and z, at most 1 long.
    pub travel: Vec2,
    /// It counts only while they neither fire nor take aim.
    pub sprint: bool,
    pub jump: bool,
    /// The way to shoot, from the chest.
    pub aim: Dir3,
    /// Takes aim, for less spread and less speed.
    pub steady: bool,
    pub fire: bool,
    pub reload: bool,
    pub heal: bool,
    pub draw: Option<Draw>,
}

impl Default for Intent {
    fn default() -> Self {
        Self {
            travel: Vec2::ZERO,
            sprint: false,
            jump: false,
            aim: Dir3::NEG_Z,
            steady: false,
            fire: false,
            reload: false,
            heal: false,
            draw: None,
        }
    }
}

impl Intent {
    pub fn is_sprinting(&self) -> bool {
        self.sprint && !self.fire && !self.steady && self.travel != Vec2::ZERO
    }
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
    /// The spot that they last stood on or beside.
    pub spot: SpotId,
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

fn spawn(
    added: On<Add, SpawnMarker>,
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    (expedition, outset): (Res<Expedition>, Option<Res<Outset>>),
    markers: Markers,
) -> Result {
    let (marker, at) = markers.get(added.entity)?;
    if marker.kind != *MarkerKind::PLAYER {
        return Ok(());
    }
    let (outfit, weapons) = (&dungeon.game().rules.player, &dungeon.game().items.weapons);
    let weapon = weapons.find(outfit.weapon.as_str()).ok_or("the content names a weapon that it lacks")?;
    let Kit { arsenal, medkits } = (expedition.kit.clone())
        .unwrap_or_else(|| Kit { arsenal: Arsenal::new(weapon, weapons), medkits: Medkits(outfit.medkits) });
    let entity = commands.spawn((Player, *at, body::parts(), FENCES)).id();
    commands.entity(entity).insert((Health::new(outfit.health), arsenal, medkits));
    commands.trigger(Place {
        entity,
        cell: outset.map_or(cell_at(at.translation), |outset| dungeon.middles[outset.room.index()]),
    });
    Ok(())
}

fn place(place: On<Place>, mut commands: Commands, dungeon: Res<Dungeon>) {
    // A level file may put the player's marker anywhere in the start room.
    let start = || dungeon.navigation.at(dungeon.middles[dungeon.level().start.index()]);
    let Some(spot) = dungeon.navigation.at(place.cell).or_else(start) else { return };
    let (tile, feet) = (&dungeon.navigation[spot], dungeon.navigation[spot].middle());
    commands.entity(place.entity).insert((
        Transform::from_translation(feet),
        Motion { previous: feet, grounded: true, ..default() },
        Whereabouts {
            cell: tile.cell,
            space: tile.space,
            footing: tile.footing,
            last_ground: tile.cell,
            spot,
        },
    ));
}

fn steer(
    time: Res<Time>,
    dungeon: Res<Dungeon>,
    physics: ReadRapierContext,
    mut players: Query<(Entity, &Transform, &mut Intent, &mut Motion, &mut KinematicCharacterController)>,
    enemies: Query<(&Transform, &Bulk), With<Nearby>>,
) -> Result {
    let (tuning, seconds, physics) = (&dungeon.game().tuning, time.delta_secs(), physics.single()?);
    for (entity, transform, mut intent, mut motion, mut controller) in &mut players {
        // The colliders of a new level are not in the physics world until it has stepped once.
        if motion.is_added() {
            continue;
        }
        let speed = match (intent.is_sprinting(), intent.steady) {
            (true, _) => tuning.sprint_speed,
            (_, true) => tuning.walk_speed * STEADY_PACE,
            _ => tuning.walk_speed,
        };
        let mut wanted = intent.travel.clamp_length_max(1.0) * speed;
        for (enemy, bulk) in &enemies {
            let offset = enemy.translation - transform.translation;
            if offset.xz().length() < bulk.radius + RADIUS && (-bulk.height..HEIGHT).contains(&offset.y) {
                let toward = offset.xz().normalize_or_zero();
                wanted -= toward * (wanted.dot(toward) - tuning.walk_speed * SHOVE).max(0.0);
            }
        }
        let grip = if motion.grounded { 1.0 } else { AIR_CONTROL };
        let over_ground = motion.velocity.xz().move_towards(wanted, tuning.acceleration * grip * seconds);
        let mut rising = (motion.velocity.y - tuning.gravity * seconds).max(-TERMINAL_SPEED);
        if std::mem::take(&mut intent.jump) && motion.airborne_seconds < JUMP_GRACE {
            rising = tuning.jump_speed() - tuning.gravity * seconds / 2.0;
            motion.airborne_seconds = JUMP_GRACE;
        }
        let reach = if motion.grounded && rising <= 0.0 { STEP_DOWN } else { (-rising * seconds).max(0.0) };
        let ground = body::ground_height(&physics, entity, transform.translation, reach);
        motion.grounded = ground.is_some() && rising <= 0.0;
        motion.airborne_seconds = if motion.grounded { 0.0 } else { motion.airborne_seconds + seconds };
        motion.velocity = Vec3::new(over_ground.x, if motion.grounded { 0.0 } else { rising }, over_ground.y);
        motion.previous = transform.translation;
        let lift = ground.unwrap_or(f32::MIN).max(if motion.grounded { f32::MIN } else { rising * seconds });
        controller.translation = Some((motion.velocity * seconds).with_y(lift));
    }
    Ok(())
}

fn locate(
    mut commands: Commands,
    (dungeon, progress): (Res<Dungeon>, Res<Progress>),
    physics: ReadRapierContext,
    mut players: Query<(
        Entity,
        &mut Transform,
        &Intent,
        &KinematicCharacterControllerOutput,
        &mut Motion,
        &mut Whereabouts,
    )>,
    mut noises: MessageWriter<Noise>,
    mut news: News,
) -> Result {
    let physics = physics.single()?;
    for (entity, mut transform, intent, moved, mut motion, mut whereabouts) in &mut players {
        let hit_ceiling =
            motion.velocity.y > 0.0 && moved.effective_translation.y < moved.desired_translation.y / 2.0;
        if hit_ceiling {
            motion.velocity.y = 0.0;
        }
        let withheld = body::withheld(&physics, entity, transform.translation, moved);
        transform.translation += withheld;
        let cell = cell_at(transform.translation);
        let Some(tile) = dungeon.tiles.at(cell).filter(|tile| !tile.is_rock()) else {
            news.tell(Happening::LeftLevel(transform.translation));
            commands.trigger(Place { entity, cell: whereabouts.last_ground });
            continue;
        };
        let on_ground = motion.grounded && tile.footing == Footing::Floor;
        let last_ground = if on_ground { cell } else { whereabouts.last_ground };
        // Over a well, a ledge or a fallen bridge, they are nowhere new until they land.
        let is_underfoot = |&spot: &SpotId| {
            let spot = &dungeon.navigation[spot];
            transform.translation.y - spot.ground(spot.offset(transform.translation)).y < WITHIN_A_JUMP
                && spot.bridge.is_none_or(|bridge| !progress.collapsed.contains(&bridge))
        };
        let spot = dungeon
            .navigation
            .under(transform.translation, &dungeon.tiles)
            .filter(is_underfoot)
            .unwrap_or(whereabouts.spot);
        if spot != whereabouts.spot && intent.is_sprinting() {
            noises.write(Noise { spot, metres: FOOTFALLS });
        }
        *whereabouts = Whereabouts { cell, space: tile.space, footing: tile.footing, last_ground, spot };
    }
    Ok(())
}
