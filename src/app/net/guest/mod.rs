//! A machine that follows a host.

mod briefing;
mod doubles;
mod guard;
mod ledger;
mod playback;
mod prediction;

use std::net::SocketAddr;

use bevy::prelude::*;
use bevy_replicon::prelude::*;
use bevy_replicon_renet::{RenetClient, RenetClientPlugin, RenetReceive, RenetSend};
use playback::Playback;

use super::{
    Part,
    link::Line,
    protocol::{self, Round},
    wire::Ledger,
};
use crate::app::simulation::{
    expedition::Expedition,
    party::Visiting,
    scene::{Restart, RestartSoon},
};

/// It exists from asking to join until parting.
#[derive(Resource)]
pub(in crate::app) struct Visit {
    pub host: SocketAddr,
    pub traffic: Traffic,
    /// The round whose level has been spawned here.
    round: Option<Round>,
    timeline: guard::Timeline,
}

/// Counts over a visit.
#[derive(Clone, Copy, Default)]
pub(in crate::app) struct Traffic {
    /// With IP and UDP headers.
    pub bytes_received: u64,
    /// The times that the host had the player somewhere other than predicted.
    pub corrections: u32,
}

/// A guest's work on what has come in. `Inspect` and `Mirror` run only while that is of the level here.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
enum Chore {
    Read,
    Inspect,
    Mirror,
}

pub(super) fn plugin(app: &mut App) {
    let visits = resource_exists::<Visit>;
    app.configure_sets(
        PreUpdate,
        (Chore::Read, Chore::Inspect.run_if(is_in_step), Chore::Mirror.run_if(is_in_step))
            .chain()
            .after(ClientSystems::Receive)
            .run_if(visits),
    )
    .add_systems(
        PreUpdate,
        receive.in_set(RenetReceive).after(RenetClientPlugin::update_system).run_if(visits),
    )
    // No more than once a step, however fast frames come.
    .add_systems(PostUpdate, send.in_set(RenetSend).run_if(resource_exists_and_changed::<Playback>))
    .add_systems(OnExit(ClientState::Connected), forget)
    .add_plugins((
        briefing::plugin,
        guard::plugin,
        ledger::plugin,
        playback::plugin,
        doubles::plugin,
        prediction::plugin,
    ));
}

pub(super) fn begin(world: &mut World, line: Line) {
    world.insert_resource(RenetClient::new(protocol::channels(world)));
    world.insert_resource(Visit { host: line.host, traffic: default(), round: None, timeline: default() });
    world.insert_resource(line);
    world.insert_resource(Playback::default());
    world.insert_resource(Visiting);
    world.write_message(RestartSoon);
}

pub(super) fn end(world: &mut World) {
    if world.remove_resource::<Visit>().is_some() {
        world.remove_resource::<Line>();
        world.remove_resource::<RenetClient>();
        world.remove_resource::<Playback>();
        world.remove_resource::<briefing::Making>();
        world.remove_resource::<Visiting>();
        world.insert_resource(Expedition::default());
        world.trigger(Restart);
    }
}

fn is_in_step(visit: Option<Res<Visit>>, ledgers: Query<&Ledger, With<Remote>>) -> bool {
    visit.zip(ledgers.single().ok()).is_some_and(|(visit, ledger)| visit.round == Some(ledger.round))
}

fn receive(
    time: Res<Time<Real>>,
    (mut line, mut client, mut visit): (ResMut<Line>, ResMut<RenetClient>, ResMut<Visit>),
    mut parts: MessageWriter<Part>,
) {
    parts.write_batch(line.receive(time.delta(), &mut client).err().map(Part::Because));
    visit.traffic.bytes_received = line.received;
}

fn send(mut line: ResMut<Line>, mut client: ResMut<RenetClient>) {
    line.send(&mut client);
}

fn forget(mut commands: Commands, remote: Query<Entity, With<Remote>>) {
    remote.iter().for_each(|entity| commands.entity(entity).try_despawn());
}
