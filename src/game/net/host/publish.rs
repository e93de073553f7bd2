//! Copies the state of the run into the components that replicon sends, and forwards notices and effect cues
//! to the guests.

use std::f32::consts::TAU;

use bevy::{ecs::component::Mutable, prelude::*};
use bevy_replicon::{prelude::*, server::server_tick::ServerTick};

use super::{
    guests::ConnectedGuest,
    input_buffer::GuestInputBuffer,
    session::{HostSession, HostSystems},
};
use crate::game::{
    net::{
        protocol::{EffectMessage, NoticeMessage, to_guest},
        replicated::{
            EnemyActivity, ReplicatedClock, ReplicatedEnemy, ReplicatedEnemyType, ReplicatedMovement,
            ReplicatedObject, ReplicatedPlayer, ReplicatedProjectile, ReplicatedRun,
        },
    },
    simulation::{
        enemies::{AttackPhase, Enemy, SpitProjectile},
        mechanisms::{
            cover::{BreakableCrate, CarAlarm, WreckedCar},
            items::{DecoyGoal, ItemPickup},
        },
        player::movement::InterpolatedPlayerMovement,
        run::{extraction::ExtractionBeacon, revival::DownedPlayer},
        shared::{
            enemy_components::AwakeEnemy,
            health::{ActivePlayer, Health, Medkits},
            intent::PlayerIntent,
            inventory::WeaponInventory,
            multiplayer::PlayerSlot,
            notices::{EffectCue, GameNotice},
            run_state::{PausedByNetwork, RunState, SimulationPaused, TeamProgress},
            scene::{DespawnWithLevel, ObjectSpawnRequest},
        },
    },
};

/// The distance from a player beyond which effects and sleeping enemies' movements are not sent, because they
/// cannot be seen or heard.
const RELEVANCE_RANGE_METRES: f32 = 80.0;

pub(super) fn plugin(app: &mut App) {
    // A level is published only once a guest has loaded it, because a designer may skip through many levels.
    let is_due = resource_changed::<ServerTick>.and_then(any_with_component::<GuestInputBuffer>);
    app.add_systems(
        PostUpdate,
        (
            (publish_run, publish_players, publish_enemies, publish_projectiles, publish_objects)
                .run_if(is_due),
            forward_notices_and_cues,
        )
            .in_set(HostSystems::Write),
    );
}

/// Inserts or updates a replicated component. An equal value is left untouched, so that replicon does not
/// send it again.
fn set_replicated<C: Component<Mutability = Mutable> + PartialEq>(
    commands: &mut Commands,
    entity: Entity,
    old: Option<Mut<C>>,
    new: C,
) {
    match old {
        Some(mut old) => {
            old.set_if_neq(new);
        }
        None => {
            commands.entity(entity).insert((new, Replicated));
        }
    }
}

fn publish_run(
    mut commands: Commands,
    session: Res<HostSession>,
    run: Res<RunState>,
    progress: Res<TeamProgress>,
    suspended: Option<Res<SimulationPaused>>,
    held: Option<Res<PausedByNetwork>>,
    beacon: Single<&ExtractionBeacon>,
    published: Option<Single<(Entity, &mut ReplicatedRun, &mut ReplicatedClock)>>,
) {
    let (entity, old_run, old_clock) = match published.map(Single::into_inner) {
        Some((entity, old_run, old_clock)) => (entity, Some(old_run), Some(old_clock)),
        None => (commands.spawn(DespawnWithLevel).id(), None, None),
    };

    let new_run = ReplicatedRun {
        round: session.round,
        progress: progress.0.clone(),
        visited: run.visited.clone(),
        looted: run.looted.clone(),
        loot: run.loot,
        kills: run.kills,
        bounty: run.kill_points,
        ending: run.ending,
    };
    set_replicated(&mut commands, entity, old_run, new_run);

    let is_paused = suspended.is_some() || held.is_some();
    let new_clock = ReplicatedClock { ticks: run.ticks, is_paused, beacon: **beacon };
    set_replicated(&mut commands, entity, old_clock, new_clock);
}

fn publish_players(
    mut commands: Commands,
    mut movements: Query<(
        Entity,
        &InterpolatedPlayerMovement,
        &PlayerIntent,
        Option<&GuestInputBuffer>,
        Option<&mut ReplicatedMovement>,
    )>,
    mut players: Query<(
        Entity,
        &PlayerSlot,
        (&Health, &Medkits, &WeaponInventory),
        Has<ActivePlayer>,
        Option<&DownedPlayer>,
        Option<&mut ReplicatedPlayer>,
    )>,
) {
    for (entity, motion, &intent, buffer, old) in &mut movements {
        let inputs_applied = buffer.map_or(0, |buffer| buffer.inputs_applied);
        let movement = ReplicatedMovement { inputs_applied, gait: motion.state, input: intent.into() };
        set_replicated(&mut commands, entity, old, movement);
    }

    for (entity, &slot, (&health, &medkits, arsenal), is_standing, downed, old) in &mut players {
        let player = ReplicatedPlayer {
            slot,
            health,
            medkits,
            arsenal: arsenal.clone(),
            is_standing,
            downed: downed.copied(),
        };
        set_replicated(&mut commands, entity, old, player);
    }
}

fn publish_enemies(
    mut commands: Commands,
    players: Query<&InterpolatedPlayerMovement>,
    mut enemies: Query<(
        Entity,
        &Enemy,
        &Transform,
        &AttackPhase,
        &Health,
        Has<AwakeEnemy>,
        Option<&mut ReplicatedEnemy>,
    )>,
) {
    for (entity, enemy, at, stance, health, is_awake, old) in &mut enemies {
        let activity = match stance {
            _ if !is_awake => EnemyActivity::Asleep,
            AttackPhase::WindingUp { .. } => EnemyActivity::WindingUp,
            AttackPhase::Recovering { .. } => EnemyActivity::Resting,
            AttackPhase::Ready if enemy.is_hunting() => EnemyActivity::Hunting,
            AttackPhase::Ready => EnemyActivity::Idle,
        };

        // A sleeping enemy on patrol keeps moving at any distance, but its position is sent only near a player.
        let is_unseen =
            || players.iter().all(|player| player.feet.distance(at.translation) > RELEVANCE_RANGE_METRES);
        match &old {
            Some(old) if !is_awake && old.activity == activity && is_unseen() => continue,
            Some(_) => {}
            None => {
                commands.entity(entity).insert(ReplicatedEnemyType(enemy.enemy_type));
            }
        }
        let facing = (enemy.facing.to_angle() / TAU * 256.0).round() as i32 as u8;
        let health = (health.fraction() * 255.0).ceil() as u8;
        set_replicated(
            &mut commands,
            entity,
            old,
            ReplicatedEnemy { at: at.translation.into(), facing, activity, health },
        );
    }
}

fn publish_projectiles(
    mut commands: Commands,
    mut projectiles: Query<(Entity, &Transform, Option<&mut ReplicatedProjectile>), With<SpitProjectile>>,
) {
    for (entity, at, old) in &mut projectiles {
        set_replicated(&mut commands, entity, old, ReplicatedProjectile(at.translation.into()));
    }
}

fn publish_objects(
    mut commands: Commands,
    mut objects: Query<
        (Entity, &ObjectSpawnRequest, &Transform, Option<&CarAlarm>, Option<&mut ReplicatedObject>),
        Or<(With<ItemPickup>, With<BreakableCrate>, With<WreckedCar>, With<DecoyGoal>)>,
    >,
) {
    for (entity, marker, at, alarm, old) in &mut objects {
        let object =
            ReplicatedObject { kind: marker.kind.clone(), at: at.translation.into(), alarm: alarm.copied() };
        set_replicated(&mut commands, entity, old, object);
    }
}

/// Sends each guest the notices and nearby effect cues that its own simulation does not predict.
fn forward_notices_and_cues(
    mut notices: MessageReader<GameNotice>,
    mut cues: MessageReader<EffectCue>,
    guests: Query<(Entity, &ConnectedGuest)>,
    players: Query<&InterpolatedPlayerMovement>,
    mut notice_messages: MessageWriter<ToClients<NoticeMessage>>,
    mut effect_messages: MessageWriter<ToClients<EffectMessage>>,
) {
    let guests_in_level = || {
        guests.iter().filter_map(|(connection, guest)| {
            let motion = players.get(guest.load_state.player()?).ok()?;
            Some((connection, guest.slot, motion.feet))
        })
    };

    for notice in notices.read().filter(|notice| !notice.kind.is_predicted()) {
        for (connection, ..) in guests_in_level() {
            notice_messages.write(to_guest(connection, NoticeMessage(notice.clone())));
        }
    }

    for cue in cues.read() {
        for (connection, slot, feet) in guests_in_level() {
            if !cue.is_predicted_by(slot) && feet.distance(cue.position) < RELEVANCE_RANGE_METRES {
                effect_messages.write(to_guest(
                    connection,
                    EffectMessage { kind: cue.kind, at: cue.position.into(), player: cue.player },
                ));
            }
        }
    }
}
