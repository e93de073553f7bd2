//! Writes the state of the run into the components that replicon sends, and passes on its news.

use std::f32::consts::TAU;

use bevy::{ecs::component::Mutable, prelude::*};
use bevy_replicon::{prelude::*, server::server_tick::ServerTick};

use super::{Duty, Guest, Hosting, inbox::Inbox};
use crate::app::{
    net::{
        protocol::{Bulletin, Signal, to},
        wire::{Clock, Creature, Ledger, Mood, Person, Pose, Spit, Thing, Walker},
    },
    simulation::{
        arms::Arsenal,
        cover::{Alarm, Crate, Wreck},
        enemies::{Enemy, Glob, Stance},
        extraction::Beacon,
        gait::Motion,
        items::{Decoy, Loose},
        neighbourhood::Nearby,
        news::{Cue, Headline},
        party::Seat,
        player::Intent,
        revival::{Downed, Standing},
        run::{Held, Progress, Run, Suspended},
        scene::{InLevel, SpawnMarker},
        vitals::{Health, Medkits},
    },
};

/// Metres past which nothing is seen or heard.
const HORIZON: f32 = 80.0;

pub(super) fn plugin(app: &mut App) {
    // Nothing is published of a level that no guest has reached, as when a designer goes through many.
    let is_due = resource_changed::<ServerTick>.and_then(any_with_component::<Inbox>);
    app.add_systems(
        PostUpdate,
        ((run, players, enemies, globs, things).run_if(is_due), news).in_set(Duty::Write),
    );
}

/// Only what has changed is sent again.
fn post<C: Component<Mutability = Mutable> + PartialEq>(
    commands: &mut Commands,
    entity: Entity,
    old: Option<Mut<C>>,
    new: C,
) {
    match old {
        Some(mut old) => drop(old.set_if_neq(new)),
        None => drop(commands.entity(entity).insert((new, Replicated))),
    }
}

fn run(
    mut commands: Commands,
    (hosting, run, progress): (Res<Hosting>, Res<Run>, Res<Progress>),
    (suspended, held): (Option<Res<Suspended>>, Option<Res<Held>>),
    beacon: Single<&Beacon>,
    posted: Option<Single<(Entity, &mut Ledger, &mut Clock)>>,
) {
    let (entity, ledger, clock) = match posted.map(Single::into_inner) {
        Some((entity, ledger, clock)) => (entity, Some(ledger), Some(clock)),
        None => (commands.spawn(InLevel).id(), None, None),
    };
    let Run { ticks, loot, kills, bounty, ending, .. } = *run;
    let (progress, visited, looted) = (progress.0.clone(), run.visited.clone(), run.looted.clone());
    post(
        &mut commands,
        entity,
        ledger,
        Ledger { round: hosting.round, progress, visited, looted, loot, kills, bounty, ending },
    );
    post(
        &mut commands,
        entity,
        clock,
        Clock { ticks, is_held: suspended.is_some() || held.is_some(), beacon: **beacon },
    );
}

fn players(
    mut commands: Commands,
    mut walkers: Query<(Entity, &Motion, &Intent, Option<&Inbox>, Option<&mut Walker>)>,
    mut persons: Query<(
        Entity,
        &Seat,
        (&Health, &Medkits, &Arsenal),
        Has<Standing>,
        Option<&Downed>,
        Option<&mut Person>,
    )>,
) {
    for (entity, motion, &intent, inbox, old) in &mut walkers {
        let walker =
            Walker { taken: inbox.map_or(0, |inbox| inbox.taken), gait: motion.gait, bidding: intent.into() };
        post(&mut commands, entity, old, walker);
    }
    for (entity, &seat, (&health, &medkits, arsenal), stands, downed, old) in &mut persons {
        let person =
            Person { seat, health, medkits, arsenal: arsenal.clone(), stands, downed: downed.copied() };
        post(&mut commands, entity, old, person);
    }
}

fn enemies(
    mut commands: Commands,
    players: Query<&Motion>,
    mut enemies: Query<(Entity, &Enemy, &Transform, &Stance, &Health, Has<Nearby>, Option<&mut Pose>)>,
) {
    for (entity, enemy, at, stance, health, is_awake, old) in &mut enemies {
        let mood = match stance {
            _ if !is_awake => Mood::Asleep,
            Stance::WindingUp { .. } => Mood::WindingUp,
            Stance::Resting { .. } => Mood::Resting,
            Stance::Ready if enemy.is_hunting() => Mood::Hunting,
            Stance::Ready => Mood::Idle,
        };
        // A patroller walks on however far off it is.
        let is_unseen = || players.iter().all(|player| player.feet.distance(at.translation) > HORIZON);
        match &old {
            Some(old) if !is_awake && old.mood == mood && is_unseen() => continue,
            Some(_) => {}
            None => drop(commands.entity(entity).insert(Creature(enemy.breed))),
        }
        let facing = (enemy.facing.to_angle() / TAU * 256.0).round() as i32 as u8;
        let pose =
            Pose { at: at.translation.into(), facing, mood, health: (health.share() * 255.0).ceil() as u8 };
        post(&mut commands, entity, old, pose);
    }
}

fn globs(mut commands: Commands, mut globs: Query<(Entity, &Transform, Option<&mut Spit>), With<Glob>>) {
    for (entity, at, old) in &mut globs {
        post(&mut commands, entity, old, Spit(at.translation.into()));
    }
}

fn things(
    mut commands: Commands,
    mut things: Query<
        (Entity, &SpawnMarker, &Transform, Option<&Alarm>, Option<&mut Thing>),
        Or<(With<Loose>, With<Crate>, With<Wreck>, With<Decoy>)>,
    >,
) {
    for (entity, marker, at, alarm, old) in &mut things {
        let thing = Thing { kind: marker.kind.clone(), at: at.translation.into(), alarm: alarm.copied() };
        post(&mut commands, entity, old, thing);
    }
}

fn news(
    (mut headlines, mut cues): (MessageReader<Headline>, MessageReader<Cue>),
    guests: Query<(Entity, &Guest)>,
    players: Query<&Motion>,
    (mut bulletins, mut signals): (MessageWriter<ToClients<Bulletin>>, MessageWriter<ToClients<Signal>>),
) {
    let audience = || {
        guests.iter().filter_map(|(entity, guest)| {
            Some((entity, guest.seat, players.get(guest.stage.player()?).ok()?.feet))
        })
    };
    for headline in headlines.read().filter(|headline| !headline.what.is_foreseen()) {
        bulletins.write_batch(audience().map(|(guest, ..)| to(guest, Bulletin(headline.clone()))));
    }
    for cue @ &Cue { act, at, who } in cues.read() {
        let near =
            audience().filter(|&(_, seat, feet)| !cue.is_foreseen_by(seat) && feet.distance(at) < HORIZON);
        signals.write_batch(near.map(|(guest, ..)| to(guest, Signal { act, at: at.into(), who })));
    }
}
