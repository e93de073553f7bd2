//! Co-op. A host runs the simulation as it would alone, and each guest generates the level for itself,
//! sends its player's turns and mirrors the rest. With no [`Link`] there is no socket and all of this is idle.

mod bidding;
mod guest;
mod host;
mod link;
mod protocol;
mod talk;
#[cfg(test)]
mod tests;
mod wire;
mod words;

use std::{collections::BTreeMap, time::Duration};

use bevy::prelude::*;
use bevy_replicon::prelude::*;
use bevy_replicon_renet::RepliconRenetPlugins;
pub(super) use guest::{Traffic, Visit};
pub(super) use host::{Guest, Hosting, RemoveGuest};
pub(crate) use link::{DEFAULT_PORT, Link, Role, Venture};
use serde::{Deserialize, Serialize};
pub(super) use talk::{Conversation, Utterance, Voice};
pub(crate) use words::plain;

use super::simulation::{party::Seat, run::Held};

/// How many times as fast as real time a game may run.
pub(crate) const SPEEDS: std::ops::RangeInclusive<u8> = 1..=20;

/// The most of the game that one frame catches up on, which is Bevy's usual.
const LONGEST_FRAME: Duration = Duration::from_millis(250);

/// Who is in the game. It exists while this machine hosts, or has been given a seat.
#[derive(Resource, Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Company {
    pub own: Seat,
    pub names: BTreeMap<Seat, String>,
    /// One of [`SPEEDS`].
    pub speed: u8,
}

impl Company {
    pub fn name(&self, seat: Seat) -> &str {
        self.names.get(&seat).map_or("Someone", String::as_str)
    }
}

/// Ends this machine's part in a game at the start of the next frame.
#[derive(Message)]
pub(super) enum Part {
    Willingly,
    Because(String),
}

/// Why the last game ended, or never began, if that was not the user's choice.
#[derive(Resource, Debug)]
pub(super) struct Parted(pub String);

/// The one reason that is no fault.
pub(super) const HOST_LEFT: &str = "the host ended the game";

pub(super) fn plugin(app: &mut App) {
    let replicon = RepliconPlugins
        .set(RepliconSharedPlugin { auth_method: AuthMethod::Custom })
        .set(ServerPlugin { tick_schedule: None, ..default() });
    app.add_plugins((replicon, RepliconRenetPlugins))
        .add_plugins((protocol::plugin, wire::plugin, host::plugin, guest::plugin, talk::plugin))
        .add_message::<Part>()
        .add_systems(First, (part, keep_time.run_if(resource_exists_and_changed::<Company>)).chain());
}

impl Command for Link {
    type Out = ();

    fn apply(self, world: &mut World) {
        world.remove_resource::<Parted>();
        world.insert_resource(Conversation::default());
        match self {
            Self::Host(listener, terms) => host::begin(world, *listener, terms),
            Self::Guest(line) => guest::begin(world, *line),
        }
    }
}

fn part(mut commands: Commands, mut parts: MessageReader<Part>, mut time: ResMut<Time<Virtual>>) {
    let Some(part) = parts.read().next() else { return };
    if let Part::Because(reason) = part {
        commands.insert_resource(Parted(reason.clone()));
    }
    parts.clear();
    time.set_max_delta(LONGEST_FRAME);
    commands.remove_resource::<Company>();
    commands.remove_resource::<Held>();
    commands.queue(host::end);
    commands.queue(guest::end);
}

fn keep_time(company: Res<Company>, mut time: ResMut<Time<Virtual>>) {
    time.set_relative_speed(company.speed.into());
    time.set_max_delta(LONGEST_FRAME / company.speed.into());
}
