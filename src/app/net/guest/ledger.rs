//! Checks what the host sends against the level, and takes over the run's progress, clock and news.

use bevy::prelude::*;
use bevy_replicon::{prelude::*, shared::server_entity_map::ServerEntityMap};

use super::{Chore, Visit, doubles::Double, prediction::Foresight};
use crate::app::{
    net::{
        Part,
        protocol::{Bulletin, Remark, Signal},
        wire::{Clock, Creature, Ledger, Person, Thing, Walker},
    },
    simulation::{
        Tick,
        dungeon::Dungeon,
        extraction::Beacon,
        news::{Act, Cue, Headline},
        run::{Held, Progress, Run},
        scene::SpawnMarker,
    },
};

/// Steps by which the run's clock here may be off before it is put right.
const SLACK: u32 = 8;
/// No length, speed, time or amount in a game is larger.
const LARGEST: f32 = 1e8;

/// Steps that the run's clock has to let pass, because it is fast. It never goes back.
#[derive(Resource, Default)]
struct Lead(u32);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Lead>()
        .add_systems(
            PreUpdate,
            (inspect.in_set(Chore::Inspect), (follow, keep_time, report).chain().in_set(Chore::Mirror)),
        )
        .add_systems(FixedUpdate, tick.in_set(Tick::Mirror).run_if(resource_exists::<Visit>));
}

fn are_sane(numbers: impl IntoIterator<Item = f32>) -> bool {
    numbers.into_iter().all(|number| number.abs() < LARGEST)
}

fn inspect(
    dungeon: Res<Dungeon>,
    mut visit: ResMut<Visit>,
    arrivals: Query<
        (
            Option<&Ledger>,
            Option<&Clock>,
            Option<&Walker>,
            Option<&Person>,
            Option<&Creature>,
            Option<&Thing>,
        ),
        Or<(
            Changed<Ledger>,
            Changed<Clock>,
            Changed<Walker>,
            Changed<Person>,
            Changed<Creature>,
            Changed<Thing>,
        )>,
    >,
    mut parts: MessageWriter<Part>,
) {
    let game = dungeon.game();
    let all_fit = arrivals.iter().all(|(ledger, clock, walker, person, creature, thing)| {
        ledger.is_none_or(|Ledger { progress, visited, .. }| {
            progress.fits(&dungeon.mission)
                && visited.iter().all(|room| room.index() < dungeon.level().rooms.len())
        }) && clock.is_none_or(|Clock { ticks, beacon, .. }| {
            are_sane([beacon.left, beacon.waiting, Some(*ticks as f32)].into_iter().flatten())
        }) && walker.is_none_or(|Walker { gait, .. }| are_sane([gait.feet.length(), gait.velocity.length()]))
            && person.is_none_or(|Person { health, arsenal, downed, .. }| {
                let downed = downed.unwrap_or_default();
                are_sane([health.now, health.share(), downed.waited, downed.tended])
                    && arsenal.fits(&game.items.weapons)
            })
            && creature.is_none_or(|creature| game.enemies.has(creature.0))
            && thing.is_none_or(|thing| {
                SpawnMarker::new(thing.kind.as_str(), dungeon.level().start).is_movable(game)
            })
    });
    if !all_fit {
        visit.round = None;
        parts.write(Part::Because("the host sent something that does not fit the level".to_owned()));
    }
}

fn follow(
    ledger: Single<&Ledger, (With<Remote>, Changed<Ledger>)>,
    (mut run, mut progress): (ResMut<Run>, ResMut<Progress>),
    mut remarks: MessageWriter<Remark>,
) {
    if progress.0 != ledger.progress {
        progress.0 = ledger.progress.clone();
    }
    remarks.write_batch(
        (run.ending.is_none() && ledger.ending.is_some()).then_some(Remark::Concluded(ledger.round)),
    );
    let Ledger { loot, kills, bounty, ending, .. } = **ledger;
    let (visited, looted) = (ledger.visited.clone(), ledger.looted.clone());
    *run = Run { ticks: run.ticks, visited, looted, loot, kills, bounty, ending, ..default() };
}

/// The run's clock here is set to when the host will take the player's latest turn, so that a flame
/// vent is seen as the host will judge it.
fn keep_time(
    mut commands: Commands,
    clock: Single<&Clock, (With<Remote>, Changed<Clock>)>,
    (mut run, mut lead): (ResMut<Run>, ResMut<Lead>),
    mut beacon: Single<&mut Beacon>,
    foresight: Option<Single<&Foresight>>,
) {
    **beacon = clock.beacon;
    let due = clock.ticks + foresight.map_or(0, |foresight| foresight.turns_ahead() as u32);
    lead.0 = run.ticks.saturating_sub(due + SLACK);
    if run.ending.is_some() {
        run.ticks = clock.ticks;
    } else if run.ticks + SLACK < due {
        run.ticks = due;
    }
    if clock.is_held {
        commands.insert_resource(Held);
    } else {
        commands.remove_resource::<Held>();
    }
}

fn tick(mut run: ResMut<Run>, mut lead: ResMut<Lead>, players: Query<(), With<Foresight>>) {
    run.ticks += u32::from(lead.0 == 0 && !players.is_empty());
    lead.0 = lead.0.saturating_sub(1);
}

fn report(
    (mut bulletins, mut signals): (MessageReader<Bulletin>, MessageReader<Signal>),
    (map, doubles): (Res<ServerEntityMap>, Query<&Double>),
    (mut headlines, mut cues): (MessageWriter<Headline>, MessageWriter<Cue>),
) {
    headlines.write_batch(bulletins.read().map(|bulletin| bulletin.0.clone()));
    for &Signal { mut act, at, who } in signals.read() {
        if let Act::Wound { victim, .. } = &mut act {
            let double = map.to_client().get(victim).and_then(|&remote| doubles.get(remote).ok());
            *victim = double.map_or(Entity::PLACEHOLDER, Double::entity);
        }
        cues.write(Cue { act, at: at.into(), who });
    }
}
