//! The machine that decides what happens.

mod guard;
mod inbox;
mod publish;
mod remarks;
mod rounds;
mod seating;

use std::{net::SocketAddr, time::Duration};

use bevy::prelude::*;
use bevy_replicon::{prelude::*, server::server_tick::ServerTick};
use bevy_replicon_renet::{RenetReceive, RenetSend, RenetServer, RenetServerPlugin};
pub(in crate::app) use seating::{Guest, RemoveGuest};

use super::{
    Company,
    link::{HouseRules, Listener, join_addresses},
    protocol::{self, Round},
};
use crate::app::simulation::party::Seat;

/// Steps from one report to the guests to the next.
const STEPS_BETWEEN_REPORTS: u32 = 3;

/// It exists while this machine hosts.
#[derive(Resource)]
pub(in crate::app) struct Hosting {
    /// The addresses to give to friends. There is at least one.
    pub addresses: Vec<SocketAddr>,
    /// The players that the first run waits for.
    pub wanted: u8,
    round: Round,
    /// By the real clock.
    round_began: Option<Duration>,
    /// Steps since it began, whether or not a run was under way. Replicon's tick is this count.
    steps: u32,
}

/// The host's work in a frame: on what has come in, and on what goes out.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
enum Duty {
    Screen,
    Read,
    Write,
}

pub(super) fn plugin(app: &mut App) {
    let hosts = resource_exists::<Hosting>;
    app.configure_sets(
        PreUpdate,
        (
            Duty::Screen.after(ServerSystems::ReceivePackets).before(ServerSystems::Receive),
            Duty::Read.after(ServerSystems::Receive),
        )
            .run_if(hosts),
    )
    .configure_sets(
        PostUpdate,
        Duty::Write.after(ServerSystems::IncrementTick).before(ServerSystems::Send).run_if(hosts),
    )
    .add_systems(
        PreUpdate,
        (receive.in_set(RenetReceive).run_if(hosts))
            .after(RenetServerPlugin::update_system)
            .before(RenetServerPlugin::emit_server_events_system),
    )
    .add_systems(FixedLast, (|mut hosting: ResMut<Hosting>| hosting.steps += 1).run_if(hosts))
    .add_systems(
        PostUpdate,
        (
            tick.in_set(ServerSystems::IncrementTick),
            send.in_set(RenetSend).run_if(resource_changed::<ServerTick>),
        )
            .run_if(hosts),
    )
    .add_plugins((
        seating::plugin,
        guard::plugin,
        rounds::plugin,
        remarks::plugin,
        inbox::plugin,
        publish::plugin,
    ));
}

pub(super) fn begin(world: &mut World, listener: Listener, HouseRules { name, players, speed }: HouseRules) {
    world.insert_resource(RenetServer::new(protocol::channels(world)));
    world.insert_resource(Hosting {
        addresses: join_addresses(listener.address),
        wanted: players,
        round: Round::default(),
        round_began: None,
        steps: 0,
    });
    world.insert_resource(Company { own: Seat::HOST, names: [(Seat::HOST, name)].into(), speed });
    world.insert_resource(listener);
}

/// Replicon then despawns the guests, and their players go with them.
pub(super) fn end(world: &mut World) {
    world.remove_resource::<Hosting>();
    world.remove_resource::<Listener>();
    world.remove_resource::<RenetServer>();
}

fn receive(
    time: Res<Time<Real>>,
    company: Res<Company>,
    mut listener: ResMut<Listener>,
    mut server: ResMut<RenetServer>,
) {
    listener.receive(time.delta(), company.speed, &mut server);
}

fn tick(hosting: Res<Hosting>, mut tick: ResMut<ServerTick>) {
    let unreported = hosting.steps.wrapping_sub(tick.get());
    if unreported >= STEPS_BETWEEN_REPORTS {
        tick.increment_by(unreported);
    }
}

/// Everything leaves with a report, because each packet costs as much as four enemies.
fn send(mut listener: ResMut<Listener>, mut server: ResMut<RenetServer>) {
    listener.send(&mut server);
}
