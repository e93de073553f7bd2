//! Sends each level that the host spawns to every guest, and holds the run until the guests have generated
//! it.

use std::time::Duration;

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_replicon::prelude::*;

use super::{
    guests::{ConnectedGuest, DisconnectedPlayers, GuestLoadState, KickGuest},
    input_buffer::GuestInputBuffer,
    session::{HostSession, HostSystems},
};
use crate::{
    game::{
        net::{
            link::ProtocolViolation,
            lobby::Lobby,
            protocol::{GuestLevelGenerationParams, HostMessage, LevelHashes, to_guest},
            replicated::RoundId,
        },
        simulation::{
            run::spawning::SpawnPlayer,
            shared::{
                current_level::CurrentLevel,
                expedition::Expedition,
                multiplayer::RemotePlayer,
                run_state::{PausedByNetwork, RunState},
                scene::LevelDespawned,
            },
        },
    },
    generator::bundle::ContentBundle,
};

/// How long a guest may take to receive and generate a level before it is kicked.
const LEVEL_LOAD_TIMEOUT: Duration = Duration::from_secs(90);
/// How long a new run waits for guests that are still loading. A slower guest joins the run late.
const MAX_WAIT_FOR_GUESTS: Duration = Duration::from_secs(10);

pub(super) fn plugin(app: &mut App) {
    app.add_observer(start_next_round)
        .add_systems(FixedFirst, hold_run_for_guests.run_if(resource_exists::<HostSession>))
        .add_systems(
            PostUpdate,
            (send_lobby.run_if(resource_exists_and_changed::<Lobby>), send_level)
                .chain()
                .in_set(HostSystems::Write),
        );
}

/// Starts a new round when the level is cleared, and marks the guests that were playing as needing its level.
fn start_next_round(
    _: On<LevelDespawned>,
    mut session: If<ResMut<HostSession>>,
    mut guests: Query<&mut ConnectedGuest>,
) {
    session.round.0 += 1;
    session.round_began = None;
    for mut guest in guests.iter_mut().filter(|guest| guest.load_state.player().is_some()) {
        guest.load_state = GuestLoadState::NeedsLevel;
    }
}

/// Keeps a run from starting while too few players have joined, or while guests are still loading the level.
fn hold_run_for_guests(
    mut commands: Commands,
    time: Res<Time<Real>>,
    run: Res<RunState>,
    dungeon: Res<CurrentLevel>,
    mut session: ResMut<HostSession>,
    guests: Query<&ConnectedGuest>,
) {
    let ready_guests = guests.iter().filter(|guest| guest.load_state.player().is_some()).count();
    let round_began = *session.round_began.get_or_insert(time.elapsed());
    let is_early = time.elapsed() - round_began < MAX_WAIT_FOR_GUESTS;
    let needs_more_players = ready_guests + 1 < usize::from(session.required_players);
    let awaits_loading = is_early && ready_guests < guests.iter().len();

    if run.ticks == 0 && dungeon.origin.is_some() && (needs_more_players || awaits_loading) {
        commands.insert_resource(PausedByNetwork);
    } else {
        session.required_players = 1;
        commands.remove_resource::<PausedByNetwork>();
    }
}

fn send_lobby(
    lobby: Res<Lobby>,
    guests: Query<(Entity, &ConnectedGuest)>,
    mut messages: MessageWriter<ToClients<HostMessage>>,
) {
    for (entity, guest) in &guests {
        messages
            .write(to_guest(entity, HostMessage::Lobby(Lobby { local_slot: guest.slot, ..lobby.clone() })));
    }
}

/// Sends the current level to each guest that needs it, and kicks a guest that takes too long to load one.
fn send_level(
    mut commands: Commands,
    time: Res<Time<Real>>,
    session: Res<HostSession>,
    dungeon: Res<CurrentLevel>,
    expedition: Res<Expedition>,
    mut guests: Query<(Entity, &mut ConnectedGuest)>,
    mut messages: MessageWriter<ToClients<HostMessage>>,
) {
    for (entity, mut guest) in &mut guests {
        match (guest.load_state, &dungeon.origin) {
            (GuestLoadState::Loading { sent_at, .. }, _) if time.elapsed() - sent_at > LEVEL_LOAD_TIMEOUT => {
                let reason =
                    format!("the level was not made within {} seconds", LEVEL_LOAD_TIMEOUT.as_secs());
                commands.trigger(KickGuest { entity, reason });
            }
            (GuestLoadState::NeedsLevel, Some(origin)) => {
                match ContentBundle::pack(&origin.source, &origin.request) {
                    Ok(bundle) => {
                        let round = session.round;
                        let hashes = LevelHashes::of(&dungeon);
                        let setup = GuestLevelGenerationParams {
                            round,
                            bundle,
                            hashes,
                            peaceful: expedition.peaceful,
                            depth: expedition.depth,
                            earlier: expedition.earlier_totals,
                            first_seed: expedition.first_seed.as_ref().map(ToString::to_string),
                            town_progress: dungeon.surface.as_ref().map(|surface| surface.progress.clone()),
                        };
                        messages.write(to_guest(entity, HostMessage::LoadLevel(Box::new(setup))));
                        guest.load_state = GuestLoadState::Loading { round, hashes, sent_at: time.elapsed() };
                    }
                    Err(problem) => commands.trigger(KickGuest { entity, reason: problem.message }),
                }
            }
            _ => {}
        }
    }
}

/// Spawns a player for a guest once the guest has loaded the level.
#[derive(SystemParam)]
pub(super) struct GuestPlayerSpawner<'w, 's> {
    pub commands: Commands<'w, 's>,
    pub session: Res<'w, HostSession>,
    disconnected: ResMut<'w, DisconnectedPlayers>,
}

impl GuestPlayerSpawner<'_, '_> {
    /// Handles a guest's report that it has generated a level, and spawns its player if that level is still
    /// current. An error gives the reason to kick the guest.
    pub fn handle_ready(
        &mut self,
        guest: &mut ConnectedGuest,
        loaded_round: RoundId,
        guest_hashes: LevelHashes,
    ) -> Result<(), String> {
        let (round, hashes) = match guest.load_state {
            GuestLoadState::Loading { round, hashes, .. } if round == loaded_round => (round, hashes),
            _ => return Err(ProtocolViolation::Malformed.to_string()),
        };
        if let Some(mismatch) = hashes.describe_mismatch(guest_hashes) {
            return Err(mismatch);
        }

        // If the host has moved on to another level meanwhile, the guest is sent that one next.
        guest.load_state = GuestLoadState::NeedsLevel;
        if round == self.session.round {
            let player = self.commands.spawn((RemotePlayer::default(), GuestInputBuffer::default())).id();
            let loadout = self.disconnected.take_loadout(&guest.requested_name);
            self.commands.trigger(SpawnPlayer { entity: player, slot: guest.slot, loadout, cell: None });
            guest.load_state = GuestLoadState::Playing { player, has_seen_ending: false };
        }
        Ok(())
    }
}
