//! Checks the host's snapshots against the level, and copies the run's progress, clock, notices and effect
//! cues into the guest's simulation.

use bevy::prelude::*;
use bevy_replicon::{prelude::*, shared::server_entity_map::ServerEntityMap};

use super::{
    mirror_link::NetworkMirroredBy,
    prediction::UnacknowledgedInputs,
    session::{GuestReceiveSet, GuestSession},
};
use crate::game::{
    net::{
        lobby::LeaveGame,
        protocol::{EffectMessage, GuestMessage, NoticeMessage},
        replicated::{
            ReplicatedClock, ReplicatedEnemyType, ReplicatedMovement, ReplicatedObject, ReplicatedPlayer,
            ReplicatedRun,
        },
    },
    simulation::{
        run::extraction::ExtractionBeacon,
        shared::{
            current_level::CurrentLevel,
            notices::{EffectCue, EffectKind, GameNotice},
            run_state::{PausedByNetwork, RunState, TeamProgress},
            scene::ObjectSpawnRequest,
            schedule::SimulationSet,
        },
    },
};

/// How far the guest's run clock may drift before it is corrected.
const CLOCK_TOLERANCE_STEPS: u32 = 8;
/// A limit on the numbers from a host. No length, speed, time or amount in a real game is this large.
const MAX_PLAUSIBLE_VALUE: f32 = 1e8;

/// How many steps the guest's run clock must skip because it is ahead of the host's. The clock waits so that
/// it never runs backwards.
#[derive(Resource, Default)]
struct GuestClockStepsAhead(u32);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<GuestClockStepsAhead>()
        .add_systems(
            PreUpdate,
            (
                validate_snapshot.in_set(GuestReceiveSet::Validate),
                (copy_run_state, sync_run_clock, replay_notices_and_cues)
                    .chain()
                    .in_set(GuestReceiveSet::Mirror),
            ),
        )
        .add_systems(
            FixedUpdate,
            advance_run_clock.in_set(SimulationSet::ApplySnapshots).run_if(resource_exists::<GuestSession>),
        );
}

/// Whether every number is finite and within [`MAX_PLAUSIBLE_VALUE`].
fn are_plausible(numbers: impl IntoIterator<Item = f32>) -> bool {
    numbers.into_iter().all(|number| number.abs() < MAX_PLAUSIBLE_VALUE)
}

/// Leaves the game if a replicated component has an implausible number, or names something that the level
/// lacks.
fn validate_snapshot(
    dungeon: Res<CurrentLevel>,
    mut session: ResMut<GuestSession>,
    changed: Query<
        (
            Option<&ReplicatedRun>,
            Option<&ReplicatedClock>,
            Option<&ReplicatedMovement>,
            Option<&ReplicatedPlayer>,
            Option<&ReplicatedEnemyType>,
            Option<&ReplicatedObject>,
        ),
        Or<(
            Changed<ReplicatedRun>,
            Changed<ReplicatedClock>,
            Changed<ReplicatedMovement>,
            Changed<ReplicatedPlayer>,
            Changed<ReplicatedEnemyType>,
            Changed<ReplicatedObject>,
        )>,
    >,
    mut leave: MessageWriter<LeaveGame>,
) {
    let game = dungeon.game();
    let level = dungeon.level();
    let is_valid_run = |run: &ReplicatedRun| {
        run.progress.is_valid_for(&dungeon.mission)
            && run.visited.iter().all(|room| room.index() < level.rooms.len())
    };
    let is_valid_clock = |clock: &ReplicatedClock| {
        are_plausible(
            [clock.beacon.seconds_left, clock.beacon.seconds_waited, Some(clock.ticks as f32)]
                .into_iter()
                .flatten(),
        )
    };
    let is_valid_movement = |movement: &ReplicatedMovement| {
        are_plausible([movement.gait.feet.length(), movement.gait.velocity.length()])
    };
    let is_valid_player = |player: &ReplicatedPlayer| {
        let downed = player.downed.unwrap_or_default();
        are_plausible([
            player.health.current,
            player.health.fraction(),
            downed.seconds_down,
            downed.revive_seconds,
        ]) && player.arsenal.is_valid(&game.items.weapons)
    };
    let is_valid_object = |object: &ReplicatedObject| {
        ObjectSpawnRequest::new(object.kind.as_str(), level.start).is_dynamic(game)
    };

    let are_all_valid = changed.iter().all(|(run, clock, movement, player, enemy_type, object)| {
        run.is_none_or(is_valid_run)
            && clock.is_none_or(is_valid_clock)
            && movement.is_none_or(is_valid_movement)
            && player.is_none_or(is_valid_player)
            && enemy_type.is_none_or(|enemy_type| game.enemies.contains(enemy_type.0))
            && object.is_none_or(is_valid_object)
    });
    if !are_all_valid {
        session.round = None;
        leave.write(LeaveGame::WithReason("the host sent something that does not fit the level".to_owned()));
    }
}

fn copy_run_state(
    host_run: Single<&ReplicatedRun, (With<Remote>, Changed<ReplicatedRun>)>,
    mut run: ResMut<RunState>,
    mut progress: ResMut<TeamProgress>,
    mut messages: MessageWriter<GuestMessage>,
) {
    if progress.0 != host_run.progress {
        progress.0 = host_run.progress.clone();
    }
    if run.ending.is_none() && host_run.ending.is_some() {
        messages.write(GuestMessage::SawEnding(host_run.round));
    }

    *run = RunState {
        ticks: run.ticks,
        visited: host_run.visited.clone(),
        looted: host_run.looted.clone(),
        loot: host_run.loot,
        kills: host_run.kills,
        kill_points: host_run.bounty,
        ending: host_run.ending,
        ..default()
    };
}

/// Sets the guest's run clock to the step at which the host will apply the player's latest input. A timed
/// trap, such as a flame vent, then looks the way that the host will judge it.
fn sync_run_clock(
    mut commands: Commands,
    clock: Single<&ReplicatedClock, (With<Remote>, Changed<ReplicatedClock>)>,
    mut run: ResMut<RunState>,
    mut lead: ResMut<GuestClockStepsAhead>,
    mut beacon: Single<&mut ExtractionBeacon>,
    prediction: Option<Single<&UnacknowledgedInputs>>,
) {
    **beacon = clock.beacon;

    let target = clock.ticks + prediction.map_or(0, |prediction| prediction.unacked_count() as u32);
    lead.0 = run.ticks.saturating_sub(target + CLOCK_TOLERANCE_STEPS);
    if run.ending.is_some() {
        run.ticks = clock.ticks;
    } else if run.ticks + CLOCK_TOLERANCE_STEPS < target {
        run.ticks = target;
    }

    if clock.is_paused {
        commands.insert_resource(PausedByNetwork);
    } else {
        commands.remove_resource::<PausedByNetwork>();
    }
}

/// Counts one step on the run clock, unless the clock is ahead or the local player has not spawned.
fn advance_run_clock(
    mut run: ResMut<RunState>,
    mut lead: ResMut<GuestClockStepsAhead>,
    players: Query<(), With<UnacknowledgedInputs>>,
) {
    run.ticks += u32::from(lead.0 == 0 && !players.is_empty());
    lead.0 = lead.0.saturating_sub(1);
}

/// Sends the host's notices and effect cues as local messages, with each of the host's entities replaced by
/// its mirror.
fn replay_notices_and_cues(
    mut notice_messages: MessageReader<NoticeMessage>,
    mut effect_messages: MessageReader<EffectMessage>,
    entity_map: Res<ServerEntityMap>,
    mirrors: Query<&NetworkMirroredBy>,
    mut notices: MessageWriter<GameNotice>,
    mut cues: MessageWriter<EffectCue>,
) {
    notices.write_batch(notice_messages.read().map(|message| message.0.clone()));

    for &EffectMessage { mut kind, at, player } in effect_messages.read() {
        if let EffectKind::EnemyHit { victim, .. } = &mut kind {
            let mirror =
                entity_map.to_client().get(victim).and_then(|&replicated| mirrors.get(replicated).ok());
            *victim = mirror.map_or(Entity::PLACEHOLDER, NetworkMirroredBy::entity);
        }
        cues.write(EffectCue { kind, position: at.into(), player });
    }
}
