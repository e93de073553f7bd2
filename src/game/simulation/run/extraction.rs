//! The extraction beacon at the level's goal. Stepping on it starts a countdown and summons a horde, and the
//! team wins by staying near it until the countdown ends.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    base::ids::MarkerKind,
    game::simulation::{
        enemies::HordeSpawner,
        player::location::{PlayerLocation, TeleportPlayer},
        shared::{
            current_level::CurrentLevel,
            expedition::Expedition,
            health::ActivePlayer,
            multiplayer::PlayerSlot,
            notices::{EffectKind, NoticeAndEffectWriters, NoticeKind},
            run_state::{RunEnding, RunState},
            scene::{ObjectSpawnRequest, SpawnMarkerQuery},
            schedule::{STEP_SECONDS, SimulationSet},
        },
    },
    geometry::cell_at,
    level::RoomOrPassage,
};

/// How near a player must come to the beacon to start the countdown.
const ACTIVATION_RANGE_METRES: f32 = 1.8;
/// The countdown beeps once a second when less than this much time is left.
const AUDIBLE_COUNTDOWN_SECONDS: f32 = 10.0;
/// With this much time left, the countdown pauses until every active player is in the extraction zone.
const WAIT_FOR_TEAM_SECONDS: f32 = 3.0;

/// The beacon at the level's goal, and the state of its countdown.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ExtractionBeacon {
    /// The time left on the countdown, or `None` if no player has started it.
    pub seconds_left: Option<f32>,
    /// Whether a player is in the extraction zone. The countdown runs only while one is.
    pub is_occupied: bool,
    /// How long the countdown has been paused for the rest of the team, or `None` if it is not waiting.
    pub seconds_waited: Option<f32>,
}

pub(crate) fn plugin(app: &mut App) {
    app.add_observer(spawn_beacon)
        .add_systems(FixedUpdate, update_extraction.in_set(SimulationSet::Interactions));
}

fn spawn_beacon(
    added: On<Add, ObjectSpawnRequest>,
    mut commands: Commands,
    markers: SpawnMarkerQuery,
) -> Result {
    let (marker, _) = markers.get(added.entity)?;
    if marker.kind == *MarkerKind::GOAL {
        commands.entity(added.entity).insert(ExtractionBeacon::default());
    }
    Ok(())
}

/// Starts and runs the countdown, teleports in any players who are too late, and ends the run at zero.
fn update_extraction(
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    expedition: Res<Expedition>,
    mut run: ResMut<RunState>,
    players: Query<(Entity, &PlayerSlot, &Transform, &PlayerLocation), With<ActivePlayer>>,
    beacon: Single<(&Transform, &mut ExtractionBeacon)>,
    mut events: NoticeAndEffectWriters,
) {
    let (transform, mut beacon) = beacon.into_inner();
    let rules = &dungeon.game().rules;
    let players_outside = |range: f32| {
        let goal = RoomOrPassage::Room(dungeon.level().goal);
        players.iter().filter(move |(.., player, location)| {
            location.space != goal || player.translation.distance(transform.translation) >= range
        })
    };
    let is_anyone_within = |range: f32| players_outside(range).count() < players.iter().len();
    let radius = rules.extraction.radius.max(ACTIVATION_RANGE_METRES);

    if beacon.seconds_left.is_none() && is_anyone_within(ACTIVATION_RANGE_METRES) {
        beacon.seconds_left = Some(rules.extraction.seconds);
        commands.spawn(HordeSpawner::new(rules.extraction.horde.clone()));
        events.notify(NoticeKind::ExtractionCalled);
        events.play_effect(EffectKind::Siren, transform.translation);
    }

    beacon.is_occupied = is_anyone_within(radius);
    let Some(previous_seconds) = beacon.seconds_left.filter(|_| beacon.is_occupied) else { return };

    let is_waiting_for_team =
        previous_seconds <= WAIT_FOR_TEAM_SECONDS && players_outside(radius).next().is_some();
    beacon.seconds_waited = is_waiting_for_team.then(|| beacon.seconds_waited.unwrap_or(0.0) + STEP_SECONDS);
    if let Some(waited) = beacon.seconds_waited {
        if waited > rules.team.patience {
            for (entity, &slot, ..) in players_outside(radius) {
                commands.trigger(TeleportPlayer { entity, cell: cell_at(transform.translation) });
                events.notify_about(slot, NoticeKind::Regrouped);
            }
        }
        return;
    }

    let seconds_left = (previous_seconds - STEP_SECONDS).max(0.0);
    beacon.seconds_left = Some(seconds_left);
    if seconds_left == 0.0 {
        let bonus = rules.extraction.bonus as f32 * expedition.depth_multiplier(rules.descent.loot);
        run.loot = run.loot.saturating_add(bonus.round() as u32);
        run.ending = Some(RunEnding::Extracted);
        events.play_effect(EffectKind::Chime, transform.translation);
    } else if seconds_left < AUDIBLE_COUNTDOWN_SECONDS && seconds_left.ceil() < previous_seconds.ceil() {
        events.play_effect(EffectKind::Countdown, transform.translation);
    }
}
