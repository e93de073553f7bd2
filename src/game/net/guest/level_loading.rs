//! Handles the host's messages, generates the level that the host describes, and spawns it if its hashes
//! match the host's.

use bevy::prelude::*;

use super::session::{GuestReceiveSet, GuestSession};
use crate::{
    Error,
    base::background_job::BackgroundJob,
    game::{
        net::{
            lobby::{LeaveGame, SPEED_RANGE},
            protocol::{GuestLevelGenerationParams, GuestMessage, HostMessage, LevelHashes},
            replicated::RoundId,
            untrusted_text,
        },
        simulation::shared::{
            current_level::CurrentLevel, expedition::Expedition, scene::RestartLevel,
            town_state::TownProgress,
        },
    },
    generator::bundle::ContentBundle,
};

/// The most characters that are shown of the host's reason for a kick, or of an error in the host's files.
const MAX_REASON_CHARS: usize = 400;
/// The limit on the depth that a host may claim. No real expedition gets this deep.
const MAX_DEPTH: u32 = 100_000;

/// The host's level, which a guest is generating in the background.
#[derive(Resource)]
pub(super) struct PendingHostLevel {
    round: RoundId,
    host_hashes: LevelHashes,
    expedition: Expedition,
    /// The generation job, or `None` once its result has been taken.
    job: Option<BackgroundJob<Result<(CurrentLevel, LevelHashes), Error>>>,
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PreUpdate,
        (handle_host_messages, spawn_generated_level.run_if(resource_exists::<PendingHostLevel>))
            .chain()
            .in_set(GuestReceiveSet::Read),
    );
}

fn handle_host_messages(
    mut commands: Commands,
    mut messages: MessageReader<HostMessage>,
    mut leave: MessageWriter<LeaveGame>,
) {
    for message in messages.read().cloned() {
        match message {
            HostMessage::Kicked(reason) => {
                let reason = untrusted_text::sanitise_text(&reason, MAX_REASON_CHARS);
                leave.write(LeaveGame::WithReason(format!("the host closed the connection: {reason}")));
            }
            HostMessage::Lobby(mut lobby) => {
                for name in lobby.names.values_mut() {
                    *name = untrusted_text::sanitise_name(name);
                }
                lobby.speed = lobby.speed.clamp(*SPEED_RANGE.start(), *SPEED_RANGE.end());
                commands.insert_resource(lobby);
            }
            HostMessage::LoadLevel(setup) => {
                let GuestLevelGenerationParams {
                    round,
                    bundle,
                    hashes,
                    peaceful,
                    depth,
                    earlier: earlier_totals,
                    first_seed,
                    town_progress,
                } = *setup;
                let expedition = Expedition {
                    peaceful,
                    depth: depth.min(MAX_DEPTH),
                    earlier_totals,
                    first_seed: first_seed.map(|seed| seed.as_str().into()),
                    is_coop: true,
                    ..default()
                };
                let job = Some(start_generation(bundle, town_progress));
                commands.insert_resource(PendingHostLevel { round, host_hashes: hashes, expedition, job });
            }
        }
    }
}

fn start_generation(
    bundle: ContentBundle,
    town_progress: Option<TownProgress>,
) -> BackgroundJob<Result<(CurrentLevel, LevelHashes), Error>> {
    BackgroundJob::start(|mut cancelled| {
        let (source, request) = bundle.unpack()?;
        let dungeon = match town_progress {
            Some(progress) => CurrentLevel::town(&source, &request, progress)?,
            None => CurrentLevel::new(source.content.clone(), source.generate(&request, &mut cancelled)?)?,
        };
        let hashes = LevelHashes::of(&dungeon);
        Ok((dungeon, hashes))
    })
}

fn spawn_generated_level(
    mut commands: Commands,
    mut pending: ResMut<PendingHostLevel>,
    mut session: ResMut<GuestSession>,
    mut messages: MessageWriter<GuestMessage>,
    mut leave: MessageWriter<LeaveGame>,
) {
    let Some(job) = pending.job.take_if(|job| !job.is_running()) else { return };
    match job.finish().unwrap_or(Err(Error::CannotBuild("generation crashed".to_owned()))) {
        Ok((dungeon, hashes)) => {
            // The hashes are sent even if they differ, so that the host can tell every player what is wrong.
            messages.write(GuestMessage::Ready { round: pending.round, hashes });
            if hashes == pending.host_hashes {
                session.round = Some(pending.round);
                commands.insert_resource(dungeon);
                commands.insert_resource(pending.expedition.clone());
                commands.trigger(RestartLevel);
            }
        }
        Err(error) => {
            let error = untrusted_text::sanitise_text(
                error.to_string().trim_start_matches("error: "),
                MAX_REASON_CHARS,
            );
            leave.write(LeaveGame::WithReason(format!("the host's level cannot be made here: {error}")));
        }
    }
}
