//! The guest's side of co-op. A guest generates the host's level, predicts its own player, and mirrors
//! everything else from the host's snapshots.

mod interpolation;
mod level_loading;
mod mirror_link;
mod mirrors;
mod prediction;
mod run_sync;
mod session;
mod tick_history;
mod validation;

use bevy::prelude::*;
use bevy_replicon::prelude::*;
use bevy_replicon_renet::{RenetClient, RenetClientPlugin, RenetReceive, RenetSend};
use interpolation::InterpolationClock;
use session::GuestReceiveSet;

use super::{link::GuestTransport, lobby::LeaveGame, protocol, replicated::ReplicatedRun};
use crate::game::simulation::shared::{
    expedition::Expedition,
    multiplayer::RunningAsGuest,
    scene::{QueueLevelRestart, RestartLevel},
};

pub(crate) use session::{GuestNetworkStats, GuestSession};

pub(super) fn plugin(app: &mut App) {
    let is_guest = resource_exists::<GuestSession>;
    app.configure_sets(
        PreUpdate,
        (
            GuestReceiveSet::Read,
            GuestReceiveSet::Validate.run_if(is_in_hosts_round),
            GuestReceiveSet::Mirror.run_if(is_in_hosts_round),
        )
            .chain()
            .after(ClientSystems::Receive)
            .run_if(is_guest),
    )
    .add_systems(
        PreUpdate,
        receive_packets.in_set(RenetReceive).after(RenetClientPlugin::update_system).run_if(is_guest),
    )
    // The interpolation clock changes in each simulation step, so fast frames do not send extra packets.
    .add_systems(
        PostUpdate,
        send_packets.in_set(RenetSend).run_if(resource_exists_and_changed::<InterpolationClock>),
    )
    .add_systems(OnExit(ClientState::Connected), despawn_replicated_entities)
    .add_plugins((
        level_loading::plugin,
        validation::plugin,
        run_sync::plugin,
        interpolation::plugin,
        mirrors::plugin,
        prediction::plugin,
    ));
}

pub(super) fn join_host(world: &mut World, transport: GuestTransport) {
    world.insert_resource(RenetClient::new(protocol::connection_config(world)));
    world.insert_resource(GuestSession {
        host: transport.host,
        stats: default(),
        round: None,
        tick_history: default(),
    });
    world.insert_resource(transport);
    world.insert_resource(InterpolationClock::default());
    world.insert_resource(RunningAsGuest);
    world.write_message(QueueLevelRestart);
}

/// Closes the connection to the host, if there is one, and restarts the level for a single player.
pub(super) fn leave_host(world: &mut World) {
    if world.remove_resource::<GuestSession>().is_some() {
        world.remove_resource::<GuestTransport>();
        world.remove_resource::<RenetClient>();
        world.remove_resource::<InterpolationClock>();
        world.remove_resource::<level_loading::PendingHostLevel>();
        world.remove_resource::<RunningAsGuest>();
        world.insert_resource(Expedition::default());
        world.trigger(RestartLevel);
    }
}

/// Whether the host's snapshots describe the level that is spawned on this machine.
fn is_in_hosts_round(session: Option<Res<GuestSession>>, runs: Query<&ReplicatedRun, With<Remote>>) -> bool {
    session.zip(runs.single().ok()).is_some_and(|(session, run)| session.round == Some(run.round))
}

fn receive_packets(
    time: Res<Time<Real>>,
    mut transport: ResMut<GuestTransport>,
    mut client: ResMut<RenetClient>,
    mut session: ResMut<GuestSession>,
    mut leave: MessageWriter<LeaveGame>,
) {
    if let Err(reason) = transport.receive(time.delta(), &mut client) {
        leave.write(LeaveGame::WithReason(reason));
    }
    session.stats.bytes_received = transport.bytes_received;
}

fn send_packets(mut transport: ResMut<GuestTransport>, mut client: ResMut<RenetClient>) {
    transport.send(&mut client);
}

fn despawn_replicated_entities(mut commands: Commands, replicated: Query<Entity, With<Remote>>) {
    for entity in &replicated {
        commands.entity(entity).try_despawn();
    }
}
