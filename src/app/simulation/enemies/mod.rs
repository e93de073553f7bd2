//! Enemies: what they are, and how they come and go.

mod attacks;
mod horde;
mod movement;
mod senses;
mod steering;

pub(in crate::app) use attacks::{Glob, Stance};
use bevy::prelude::*;
pub(in crate::app) use horde::Horde;
use rand::RngExt;
pub(super) use senses::Noise;

use super::{
    Tick,
    ballistics::Bulk,
    dungeon::Dungeon,
    expedition::Expedition,
    news::{Act, News},
    party::has_authority,
    run::{Dice, Run},
    scene::{Markers, Populate, SpawnMarker},
    vitals::{Destroyed, Health},
};
use crate::{
    content::game::{Id, enemies::Breed},
    geometry::SpotId,
    names::MarkerKind,
};

/// The bulk of a breed whose `size` is 1. It is a little more than is drawn, in the shooter's favour.
const BULK: Bulk = Bulk { radius: 0.46, height: 1.85 };

#[derive(Component)]
#[require(Stance)]
pub(in crate::app) struct Enemy {
    pub breed: Id<Breed>,
    pub spot: SpotId,
    pub mind: Mind,
    /// Whether it had its quarry in view when it last looked.
    sees: bool,
    /// The way that it looks, as x and z.
    pub facing: Vec2,
    pub velocity: Vec2,
    /// Where it was one step ago, to draw it between steps.
    pub previous: Vec3,
    /// It is slowed until then, by the run's clock.
    flinching_until: f32,
}

/// What an enemy is about. Times are by the run's clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) enum Mind {
    /// It shuffles to this point of its cell, or walks its round.
    Idle {
        toward: Vec2,
    },
    Investigating {
        spot: SpotId,
        until: f32,
    },
    Hunting {
        quarry: Entity,
        until: f32,
    },
}

impl Mind {
    pub const IDLE: Self = Self::Idle { toward: Vec2::ZERO };
}

impl Enemy {
    /// An idle one, with its bulk.
    pub fn at(dungeon: &Dungeon, breed: Id<Breed>, spot: SpotId, feet: Vec3) -> (Self, Transform, Bulk) {
        let (size, mind) = (dungeon.game().enemies[breed].size, Mind::IDLE);
        let (facing, velocity) = (Vec2::X, Vec2::ZERO);
        (
            Self { breed, spot, mind, sees: false, facing, velocity, previous: feet, flinching_until: 0.0 },
            Transform::from_translation(feet),
            Bulk { radius: BULK.radius * size, height: BULK.height * size },
        )
    }

    pub fn is_hunting(&self) -> bool {
        matches!(self.mind, Mind::Hunting { .. })
    }
}

/// The loop that a patroller walks while it is idle.
#[derive(Component)]
struct Round {
    spots: Vec<SpotId>,
    next: usize,
}

/// An enemy that hunts this player from the moment it is spawned, and never gives up.
#[derive(Component)]
pub(in crate::app) struct Sent(pub Entity);

pub(super) fn plugin(app: &mut App) {
    app.add_observer(spawn)
        .add_observer(send_patrols.run_if(has_authority))
        .add_observer(die)
        .add_message::<Noise>();
    app.add_plugins(steering::plugin).add_systems(
        FixedUpdate,
        (
            horde::muster,
            senses::wake,
            senses::turn_on_another,
            senses::feel,
            senses::listen,
            senses::look,
            steering::steer,
            movement::walk,
            movement::leap,
            attacks::attack,
            attacks::fly,
        )
            .chain()
            .in_set(Tick::Hunt)
            .run_if(|expedition: Res<Expedition>| !expedition.peaceful),
    );
}

fn spawn(
    added: On<Add, SpawnMarker>,
    mut commands: Commands,
    (dungeon, expedition): (Res<Dungeon>, Res<Expedition>),
    mut dice: ResMut<Dice>,
    markers: Markers,
    sent: Query<&Sent>,
) -> Result {
    let ((marker, at), game) = (markers.get(added.entity)?, dungeon.game());
    let breed = game.enemies.find(marker.kind.as_str()).filter(|_| !expedition.peaceful);
    let Some((breed, spot)) = breed.zip(dungeon.navigation.under(at.translation, &dungeon.tiles)) else {
        return Ok(());
    };
    let facing = Vec2::from_angle(dice.random_range(0.0..std::f32::consts::TAU));
    let feet = dungeon.navigation[spot].ground(facing * dice.random::<f32>());
    let mind =
        sent.get(added.entity).map_or(Mind::IDLE, |sent| Mind::Hunting { quarry: sent.0, until: f32::MAX });
    let (enemy, at, bulk) = Enemy::at(&dungeon, breed, spot, feet);
    let health = Health::new(game.enemies[breed].health * expedition.scale(game.rules.descent.health));
    commands.entity(added.entity).insert((Enemy { mind, facing, ..enemy }, at, bulk, health));
    Ok(())
}

fn send_patrols(_: On<Populate>, mut commands: Commands, dungeon: Res<Dungeon>) {
    for patrol in &dungeon.level().patrols {
        let spots: Vec<SpotId> =
            patrol.cells.iter().filter_map(|&cell| dungeon.navigation.at(cell)).collect();
        if let Some(first) = spots.first().map(|&spot| &dungeon.navigation[spot]) {
            commands.spawn((
                SpawnMarker::new(MarkerKind::PATROLLER, dungeon.room_near(first.space)),
                Transform::from_translation(first.middle()),
                Round { spots, next: 0 },
            ));
        }
    }
}

fn die(
    destroyed: On<Destroyed>,
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    mut run: ResMut<Run>,
    enemies: Query<(&Enemy, &Transform)>,
    mut news: News,
) {
    let Ok((enemy, at)) = enemies.get(destroyed.0) else { return };
    let (breed, spot) = (&dungeon.game().enemies[enemy.breed], &dungeon.navigation[enemy.spot]);
    run.kills += 1;
    run.bounty = run.bounty.saturating_add(breed.points);
    news.cue(Act::Death(breed.body), at.translation);
    if let Some(item) = breed.drops.as_ref().filter(|_| spot.bridge.is_none()) {
        let marker = SpawnMarker::new(item.as_str(), dungeon.room_near(spot.space));
        commands.spawn((
            marker,
            Transform::from_translation(spot.ground(spot.offset(at.translation).clamp_length_max(1.2))),
        ));
    }
    commands.entity(destroyed.0).despawn();
}
