//! The host's side of co-op. The host runs the authoritative simulation, applies its guests' inputs, and
//! sends them snapshots.

mod admission;
mod guest_messages;
mod guests;
mod input_buffer;
mod publish;
mod rounds;
mod session;
mod validation;

use bevy::prelude::*;
use bevy_replicon::{prelude::*, server::server_tick::ServerTick};
use bevy_replicon_renet::{RenetReceive, RenetSend, RenetServer, RenetServerPlugin};
use session::HostSystems;

use super::{
    link::{CoopHostSettings, HostTransport, join_addresses},
    lobby::Lobby,
    protocol,
    replicated::RoundId,
};
use crate::game::simulation::shared::multiplayer::PlayerSlot;

pub(crate) use admission::RemoveGuest;
pub(crate) use guests::ConnectedGuest;
pub(crate) use session::HostSession;

/// The simulation steps from one snapshot for the guests to the next.
const STEPS_PER_SNAPSHOT: u32 = 3;

pub(super) fn plugin(app: &mut App) {
    let is_hosting = resource_exists::<HostSession>;
    app.configure_sets(
        PreUpdate,
        (
            HostSystems::Validate.after(ServerSystems::ReceivePackets).before(ServerSystems::Receive),
            HostSystems::Read.after(ServerSystems::Receive),
        )
            .run_if(is_hosting),
    )
    .configure_sets(
        PostUpdate,
        HostSystems::Write.after(ServerSystems::IncrementTick).before(ServerSystems::Send).run_if(is_hosting),
    )
    .add_systems(
        PreUpdate,
        receive_packets
            .in_set(RenetReceive)
            .run_if(is_hosting)
            .after(RenetServerPlugin::update_system)
            .before(RenetServerPlugin::emit_server_events_system),
    )
    .add_systems(FixedLast, count_step.run_if(is_hosting))
    .add_systems(
        PostUpdate,
        (
            advance_server_tick.in_set(ServerSystems::IncrementTick),
            send_packets.in_set(RenetSend).run_if(resource_changed::<ServerTick>),
        )
            .run_if(is_hosting),
    )
    .add_plugins((
        admission::plugin,
        validation::plugin,
        rounds::plugin,
        guest_messages::plugin,
        input_buffer::plugin,
        publish::plugin,
    ));
}

pub(super) fn start_hosting(
    world: &mut World,
    transport: HostTransport,
    CoopHostSettings { name, players, speed }: CoopHostSettings,
) {
    world.insert_resource(RenetServer::new(protocol::connection_config(world)));
    world.insert_resource(HostSession {
        addresses: join_addresses(transport.address),
        required_players: players,
        round: RoundId::default(),
        round_began: None,
        steps: 0,
    });
    world.insert_resource(Lobby {
        local_slot: PlayerSlot::HOST,
        names: [(PlayerSlot::HOST, name)].into(),
        speed,
    });
    world.insert_resource(transport);
}

/// Closes the host's socket. Replicon then despawns the guests' connections, which despawns their players.
pub(super) fn stop_hosting(world: &mut World) {
    world.remove_resource::<HostSession>();
    world.remove_resource::<HostTransport>();
    world.remove_resource::<RenetServer>();
}

fn receive_packets(
    time: Res<Time<Real>>,
    lobby: Res<Lobby>,
    mut transport: ResMut<HostTransport>,
    mut server: ResMut<RenetServer>,
) {
    transport.receive(time.delta(), lobby.speed, &mut server);
}

fn count_step(mut session: ResMut<HostSession>) {
    session.steps += 1;
}

/// Advances replicon's tick when a snapshot is due, which makes replicon send one.
fn advance_server_tick(session: Res<HostSession>, mut tick: ResMut<ServerTick>) {
    let steps_since_snapshot = session.steps.wrapping_sub(tick.get());
    if steps_since_snapshot >= STEPS_PER_SNAPSHOT {
        tick.increment_by(steps_since_snapshot);
    }
}

/// Sends all queued packets. This runs only when a snapshot goes out, because the overhead of each extra
/// packet is as large as the state of four enemies.
fn send_packets(mut transport: ResMut<HostTransport>, mut server: ResMut<RenetServer>) {
    transport.send(&mut server);
}
