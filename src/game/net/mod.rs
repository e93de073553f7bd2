//! Co-op over the network. The host runs the simulation as it would alone. Each guest generates the level for
//! itself, sends its player's inputs to the host, and mirrors everything else from the host's snapshots.
//!
//! Until a [`CoopTransport`] is opened there is no socket, and none of these systems does anything.

mod chat;
mod guest;
mod host;
mod link;
pub(crate) mod lobby;
mod packed_input;
mod protocol;
mod replicated;
#[cfg(test)]
mod tests;
mod untrusted_text;

use std::time::Duration;

use bevy::prelude::*;
use bevy_replicon::prelude::*;
use bevy_replicon_renet::RepliconRenetPlugins;
use lobby::{CoopDisconnectReason, LeaveGame, Lobby};

use super::simulation::shared::run_state::PausedByNetwork;

pub(super) use chat::{ChatHistory, ChatLine, ChatSender};
pub(super) use guest::{GuestNetworkStats, GuestSession};
pub(super) use host::{ConnectedGuest, HostSession, RemoveGuest};
pub(crate) use link::{ConnectionSettings, CoopTransport, DEFAULT_PORT, NetworkRole};
pub(crate) use untrusted_text::sanitise_text;

/// The most game time that one frame may simulate. This is Bevy's default.
const MAX_FRAME_DELTA: Duration = Duration::from_millis(250);

pub(crate) fn plugin(app: &mut App) {
    let replicon = RepliconPlugins
        .set(RepliconSharedPlugin { auth_method: AuthMethod::Custom })
        .set(ServerPlugin { tick_schedule: None, ..default() });
    app.add_plugins((replicon, RepliconRenetPlugins))
        .add_plugins((protocol::plugin, replicated::plugin, host::plugin, guest::plugin, chat::plugin))
        .add_message::<LeaveGame>()
        .add_systems(
            First,
            (leave_game, apply_game_speed.run_if(resource_exists_and_changed::<Lobby>)).chain(),
        );
}

impl Command for CoopTransport {
    type Out = ();

    fn apply(self, world: &mut World) {
        world.remove_resource::<CoopDisconnectReason>();
        world.insert_resource(ChatHistory::default());
        match self {
            Self::Host(transport, settings) => host::start_hosting(world, *transport, settings),
            Self::Guest(transport) => guest::join_host(world, *transport),
        }
    }
}

/// Ends this machine's session as host or guest when a [`LeaveGame`] message has been sent.
fn leave_game(
    mut commands: Commands,
    mut requests: MessageReader<LeaveGame>,
    mut time: ResMut<Time<Virtual>>,
) {
    let Some(request) = requests.read().next() else { return };
    if let LeaveGame::WithReason(reason) = request {
        commands.insert_resource(CoopDisconnectReason(reason.clone()));
    }
    requests.clear();

    time.set_max_delta(MAX_FRAME_DELTA);
    commands.remove_resource::<Lobby>();
    commands.remove_resource::<PausedByNetwork>();
    commands.queue(host::stop_hosting);
    commands.queue(guest::leave_host);
}

/// Runs the virtual clock at the speed that the host has chosen.
fn apply_game_speed(lobby: Res<Lobby>, mut time: ResMut<Time<Virtual>>) {
    time.set_relative_speed(lobby.speed.into());
    time.set_max_delta(MAX_FRAME_DELTA / lobby.speed.into());
}
