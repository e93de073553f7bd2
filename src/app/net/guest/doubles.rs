//! Gives each of the host's players, enemies and things a double in the level, and keeps it like them.

use std::f32::consts::TAU;

use bevy::prelude::*;
use bevy_replicon::client::confirm_history::ConfirmHistory;

use super::{
    Chore,
    playback::{Playback, Track},
    prediction::Foresight,
};
use crate::{
    app::{
        net::{
            Company,
            wire::{Creature, Mood, Person, Pose, Spit, Thing, Walker},
        },
        simulation::{
            Tick,
            dungeon::Dungeon,
            enemies::{Enemy, Glob, Mind, Stance},
            expedition::Kit,
            gait::Motion,
            neighbourhood::Nearby,
            party::{Elsewhere, Enter, Own},
            player::Intent,
            revival::{Downed, Standing},
            run::Run,
            scene::{InLevel, SpawnMarker},
            vitals::Health,
        },
    },
    geometry::cell_at,
};

/// On what replicon has spawned: its double, which goes when it does.
#[derive(Component)]
#[relationship_target(relationship = DoubleOf, linked_spawn)]
pub(super) struct Double(Entity);

#[derive(Component)]
#[relationship(relationship_target = Double)]
#[require(InLevel)]
pub(super) struct DoubleOf(pub Entity);

impl Double {
    pub fn entity(&self) -> Entity {
        self.0
    }
}

pub(super) fn plugin(app: &mut App) {
    let embody =
        (embody_players.run_if(resource_exists::<Company>), embody_enemies, embody_globs, embody_things);
    app.add_systems(PreUpdate, (embody, (copy_persons, copy_alarms)).chain().in_set(Chore::Mirror))
        .add_systems(
            FixedUpdate,
            (move_players, move_enemies, move_globs).in_set(Tick::Mirror).run_if(resource_exists::<Playback>),
        );
}

fn embody_players(
    mut commands: Commands,
    company: Res<Company>,
    remote: Query<(Entity, &Person, &Walker, &ConfirmHistory), Without<Double>>,
) {
    for (original, person, walker, history) in &remote {
        let mut double = commands.spawn(DoubleOf(original));
        if person.seat == company.own {
            double.insert((Own, Foresight::after(walker)));
        } else {
            double.insert((Elsewhere::default(), Track::new(walker, history)));
        }
        let (entity, feet) = (double.id(), walker.gait.feet);
        let kit = Some(Kit::of((&person.arsenal, &person.medkits, &person.health)));
        commands.trigger(Enter { entity, seat: person.seat, kit, cell: Some(cell_at(feet)) });
        commands.entity(entity).insert((Motion::standing(feet), Transform::from_translation(feet)));
    }
}

fn embody_enemies(
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    remote: Query<(Entity, &Creature, &Pose, &ConfirmHistory), Without<Double>>,
) {
    for (original, creature, pose, history) in &remote {
        let Some(spot) = dungeon.navigation.under(pose.at.into(), &dungeon.tiles) else { continue };
        let (mut enemy, at, bulk) = Enemy::at(&dungeon, creature.0, spot, pose.at.into());
        enemy.facing = facing(pose);
        commands.spawn((DoubleOf(original), enemy, at, bulk, Health::new(1.0), Track::new(pose, history)));
    }
}

fn embody_globs(mut commands: Commands, remote: Query<(Entity, &Spit, &ConfirmHistory), Without<Double>>) {
    for (original, spit, history) in &remote {
        let at = Transform::from_translation(spit.0.into());
        commands.spawn((DoubleOf(original), Glob::default(), at, Track::new(spit, history)));
    }
}

fn embody_things(
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    remote: Query<(Entity, &Thing), Without<Double>>,
) {
    for (original, thing) in &remote {
        // Only the host asks which room a thing is in.
        let marker = SpawnMarker::new(thing.kind.as_str(), dungeon.level().start);
        commands.spawn((DoubleOf(original), marker, Transform::from_translation(thing.at.into())));
    }
}

fn copy_persons(
    mut commands: Commands,
    remote: Query<(&Person, &Double), Changed<Person>>,
    own: Query<(), With<Own>>,
) {
    for (person, double) in &remote {
        let mut player = commands.entity(double.0);
        player
            .insert((person.health, person.medkits))
            .insert_if(person.arsenal.clone(), || !own.contains(double.0))
            .remove::<(Standing, Downed)>()
            .insert_if(Standing, || person.stands);
        if let Some(downed) = person.downed {
            player.insert(downed);
        }
    }
}

fn copy_alarms(mut commands: Commands, remote: Query<(&Thing, &Double), Changed<Thing>>) {
    for (alarm, double) in remote.iter().filter_map(|(thing, double)| Some((thing.alarm?, double))) {
        commands.entity(double.0).insert(alarm);
    }
}

fn facing(pose: &Pose) -> Vec2 {
    Vec2::from_angle(f32::from(pose.facing) / 256.0 * TAU)
}

fn move_players(playback: Res<Playback>, mut players: Query<(&mut Track<Walker>, &mut Motion, &mut Intent)>) {
    for (mut track, mut motion, mut intent) in &mut players {
        let (feet, walker) = track.play(playback.now);
        (motion.gait, *intent) = (walker.gait, walker.bidding.into());
        motion.feet = feet;
    }
}

fn move_enemies(
    mut commands: Commands,
    (playback, dungeon, run): (Res<Playback>, Res<Dungeon>, Res<Run>),
    mut enemies: Query<(
        Entity,
        &mut Track<Pose>,
        &mut Enemy,
        &mut Transform,
        &mut Stance,
        &mut Health,
        Has<Nearby>,
    )>,
) {
    for (entity, mut track, mut enemy, mut at, mut stance, mut health, was_awake) in &mut enemies {
        let (feet, pose) = track.play(playback.now);
        (enemy.previous, enemy.facing, health.now) =
            (at.translation, facing(pose), f32::from(pose.health) / 255.0);
        if feet != at.translation {
            at.translation = feet;
            enemy.spot = dungeon.navigation.under(feet, &dungeon.tiles).unwrap_or(enemy.spot);
        }
        enemy.mind = match pose.mood {
            Mood::Asleep | Mood::Idle => Mind::IDLE,
            _ => Mind::Hunting { quarry: Entity::PLACEHOLDER, until: f32::MAX },
        };
        stance.set_if_neq(match (pose.mood, *stance) {
            (Mood::WindingUp, held @ Stance::WindingUp { .. })
            | (Mood::Resting, held @ Stance::Resting { .. }) => held,
            (Mood::WindingUp, _) => Stance::WindingUp { since: run.seconds() },
            (Mood::Resting, _) => Stance::Resting { since: run.seconds() },
            _ => Stance::Ready,
        });
        match (was_awake, pose.mood != Mood::Asleep) {
            (false, true) => drop(commands.entity(entity).insert(Nearby)),
            (true, false) => drop(commands.entity(entity).remove::<Nearby>()),
            _ => {}
        }
    }
}

fn move_globs(playback: Res<Playback>, mut globs: Query<(&mut Track<Spit>, &mut Transform, &mut Glob)>) {
    for (mut track, mut at, mut glob) in &mut globs {
        let (position, _) = track.play(playback.now);
        glob.last_step = position - at.translation;
        at.translation = position;
    }
}
