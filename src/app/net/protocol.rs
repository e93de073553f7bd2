//! The messages between a host and its guests. A change to them, or to `wire`, needs a new [`REVISION`].

use bevy::prelude::*;
use bevy_replicon::prelude::*;
use bevy_replicon_renet::{RenetChannelsExt, renet::ConnectionConfig};
use serde::{Deserialize, Serialize};

use super::{Company, bidding::Bidding, wire::Point};
use crate::{
    app::simulation::{
        dungeon::Dungeon,
        expedition::Tally,
        news::{Act, Headline},
        party::Seat,
        surface::Outing,
    },
    parcel::Parcel,
    world::Region,
};

const REVISION: u32 = 1;
/// The most turns that a guest may be ahead of its host by. They fit in one packet.
pub(super) const WINDOW: usize = 90;

/// The channels from a guest: replicon's own, then one for each message in the order that they are added.
pub(super) const RECEIPTS: usize = 0;
pub(super) const MOVES: usize = 1;
pub(super) const REMARKS: usize = 2;
/// What a host holds of a guest's messages on one channel.
const BACKLOG_BYTES: usize = 256 << 10;

/// What two machines must have in common to play together.
pub(super) fn version() -> String {
    format!("{} (protocol {REVISION})", env!("CARGO_PKG_VERSION"))
}

/// One spawning of a level on the host.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Round(pub u32);

#[derive(Message, Clone, Debug, Serialize, Deserialize)]
pub(super) enum Dispatch {
    /// Why the guest is sent away. It stays first on the first channel, so that any version can read it.
    Farewell(String),
    Company(Company),
    Briefing(Box<Briefing>),
}

/// A guest answers it with [`Remark::Ready`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Briefing {
    pub round: Round,
    pub parcel: Parcel,
    pub hashes: Hashes,
    pub peaceful: bool,
    pub depth: u32,
    pub earlier: Tally,
    pub first_seed: Option<String>,
    /// If the party is in the town, and not in the level of the parcel.
    pub outing: Option<Outing>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Hashes {
    pub content: [u8; 32],
    pub level: [u8; 32],
}

impl Hashes {
    pub fn of(dungeon: &Dungeon) -> Self {
        /// Blocks each way of the town that stand for all of it.
        const SAMPLED: i32 = 40;
        let sample = dungeon
            .surface
            .as_ref()
            .and_then(|it| it.town.world.blocks(Region::around(default(), SAMPLED), 0).ok());
        let town = sample.map(|blocks| blake3::hash(&serde_json::to_vec(&blocks).unwrap_or_default()));
        Self {
            content: dungeon.content.fingerprint.into(),
            level: town.unwrap_or_else(|| dungeon.level().fingerprint()).into(),
        }
    }

    /// How a guest's differ from these, the host's.
    pub fn difference(self, guests: Self) -> Option<String> {
        let (what, hashes) = match (self.content == guests.content, self.level == guests.level) {
            (true, true) => return None,
            (false, _) => ("content", [self.content, guests.content]),
            (true, false) => ("level", [self.level, guests.level]),
        };
        let [hosts, guests] = hashes.map(|hash| blake3::Hash::from(hash).to_hex());
        Some(format!(
            "the {what} differs from the host's (hash {}, not {}); both need the same build of the game",
            &guests[..16],
            &hosts[..16]
        ))
    }
}

#[derive(Message, Clone, Debug, Serialize, Deserialize)]
pub(super) enum Talk {
    Said {
        seat: Seat,
        text: String,
    },
    Pinged {
        seat: Seat,
        at: Point,
    },
    /// Someone came or went.
    Notice(String),
}

#[derive(Message, Serialize, Deserialize)]
pub(super) struct Bulletin(pub Headline);

/// A cue. An entity in it is the host's.
#[derive(Message, Serialize, Deserialize)]
pub(super) struct Signal {
    pub act: Act,
    pub at: Point,
    pub who: Option<Seat>,
}

/// Every turn that the host is not known to have taken, so that a lost packet costs nothing.
#[derive(Message, Clone, Debug, Serialize, Deserialize)]
pub(super) struct Moves {
    pub round: Round,
    /// The turns before these.
    pub first: u32,
    /// The host's step at which the guest saw the enemies during the last of them.
    pub seen: u32,
    pub turns: Vec<Bidding>,
}

#[derive(Message, Clone, Debug, Serialize, Deserialize)]
pub(super) enum Remark {
    Ready {
        round: Round,
        hashes: Hashes,
    },
    /// The guest has seen how the run ended.
    Concluded(Round),
    Say(String),
    Ping(Point),
}

pub(super) fn plugin(app: &mut App) {
    app.add_server_message::<Dispatch>(Channel::Ordered)
        .make_message_independent::<Dispatch>()
        .add_server_message::<Talk>(Channel::Ordered)
        .make_message_independent::<Talk>()
        .add_server_message::<Bulletin>(Channel::Ordered)
        .make_message_independent::<Bulletin>()
        .add_server_message::<Signal>(Channel::Unreliable)
        .make_message_independent::<Signal>()
        .add_client_message::<Moves>(Channel::Unreliable)
        .add_client_message::<Remark>(Channel::Ordered);
}

pub(super) fn channels(world: &World) -> ConnectionConfig {
    let channels = world.resource::<RepliconChannels>();
    let mut client_channels_config = channels.client_configs();
    client_channels_config.iter_mut().for_each(|channel| channel.max_memory_usage_bytes = BACKLOG_BYTES);
    ConnectionConfig {
        server_channels_config: channels.server_configs(),
        client_channels_config,
        ..default()
    }
}

/// A message for one guest.
pub(super) fn to<M>(guest: Entity, message: M) -> ToClients<M> {
    ToClients { targets: SendTargets::Single(guest.into()), message }
}

/// A message for every guest, and for the host itself.
pub(super) fn to_all<M>(message: M) -> ToClients<M> {
    ToClients { targets: SendTargets::All, message }
}
