//! The messages between a host and its guests. Any change to them, or to the components in `replicated`,
//! needs a new [`REVISION`]. Postcard encodes by position, so the order of fields and variants is part of the
//! protocol.

use bevy::prelude::*;
use bevy_replicon::prelude::*;
use bevy_replicon_renet::{RenetChannelsExt, renet::ConnectionConfig};
use serde::{Deserialize, Serialize};

use super::{
    lobby::Lobby,
    packed_input::PackedInput,
    replicated::{QuantisedPosition, RoundId},
};
use crate::{
    game::simulation::shared::{
        current_level::CurrentLevel,
        expedition::ExpeditionTotals,
        multiplayer::PlayerSlot,
        notices::{EffectKind, GameNotice},
        town_state::TownProgress,
    },
    generator::bundle::ContentBundle,
    world::Region,
};

/// The version number of the network protocol.
const REVISION: u32 = 1;
/// The most inputs that a guest may have made which the host has not yet applied. This many fit in one
/// packet.
pub(super) const MAX_UNACKED_INPUTS: usize = 90;

// Replicon numbers the channels from a guest: its own first, then one for each message that `plugin` adds.
/// The channel on which a guest's replicon acknowledges snapshots.
pub(super) const ACK_CHANNEL: usize = 0;
/// The channel on which a guest sends each [`InputMessage`].
pub(super) const INPUT_CHANNEL: usize = 1;
/// The channel on which a guest sends each [`GuestMessage`].
pub(super) const GUEST_MESSAGE_CHANNEL: usize = 2;
/// The most memory that the host spends on one guest's messages on one channel.
const MAX_CHANNEL_BYTES: usize = 256 << 10;

/// The game's version and the protocol's revision. A guest can join only a host with the same text.
pub(super) fn version() -> String {
    format!("{} (protocol {REVISION})", env!("CARGO_PKG_VERSION"))
}

/// A reliable message from the host that controls one guest's session. The guest acts on it in
/// `guest::level_loading`.
#[derive(Message, Clone, Debug, Serialize, Deserialize)]
pub(super) enum HostMessage {
    /// The guest is being disconnected for this reason. This must stay the first variant on the first
    /// channel, so that every version of the game can read it.
    Kicked(String),
    /// The list of players has changed.
    Lobby(Lobby),
    /// The guest must generate and spawn this level.
    LoadLevel(Box<GuestLevelGenerationParams>),
}

/// Everything that a guest needs to generate the host's level. The guest answers with
/// [`GuestMessage::Ready`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct GuestLevelGenerationParams {
    pub round: RoundId,
    pub bundle: ContentBundle,
    pub hashes: LevelHashes,
    pub peaceful: bool,
    pub depth: u32,
    /// The totals from the expedition's earlier levels.
    pub earlier: ExpeditionTotals,
    pub first_seed: Option<String>,
    /// Present if the team is in the town, and not in the level that the bundle describes.
    pub town_progress: Option<TownProgress>,
}

/// Hashes of the content files and of the generated level, which show whether a guest has the same level as
/// its host.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct LevelHashes {
    pub content: [u8; 32],
    pub level: [u8; 32],
}

impl LevelHashes {
    pub fn of(dungeon: &CurrentLevel) -> Self {
        /// A town is hashed by the blocks within this distance of its origin, as a sample of the whole.
        const TOWN_SAMPLE_RADIUS: i32 = 40;
        let sample = dungeon.surface.as_ref().and_then(|surface| {
            surface.town.world.blocks(Region::around(default(), TOWN_SAMPLE_RADIUS), 0).ok()
        });
        let town_hash = sample.map(|blocks| blake3::hash(&serde_json::to_vec(&blocks).unwrap_or_default()));
        Self {
            content: dungeon.content.fingerprint.into(),
            level: town_hash.unwrap_or_else(|| dungeon.level().fingerprint()).into(),
        }
    }

    /// Describes how a guest's hashes differ from the host's, which are `self`. Returns `None` if they match.
    pub fn describe_mismatch(self, guests: Self) -> Option<String> {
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

/// Chat, a ping or a notice, which the host sends to every machine including itself. Each machine adds it to
/// its [`ChatHistory`](super::chat::ChatHistory).
#[derive(Message, Clone, Debug, Serialize, Deserialize)]
pub(super) enum ChatMessage {
    Said {
        slot: PlayerSlot,
        text: String,
    },
    Pinged {
        slot: PlayerSlot,
        at: QuantisedPosition,
    },
    /// A line that says that a player joined, left or was refused.
    Notice(String),
}

/// A `GameNotice` that the host forwards to a guest, which then shows it as its own.
#[derive(Message, Serialize, Deserialize)]
pub(super) struct NoticeMessage(pub GameNotice);

/// An `EffectCue` that the host forwards to a nearby guest, which then plays it. Any entity in the message is
/// an entity of the host's world.
#[derive(Message, Serialize, Deserialize)]
pub(super) struct EffectMessage {
    pub kind: EffectKind,
    pub at: QuantisedPosition,
    pub player: Option<PlayerSlot>,
}

/// A guest's inputs, sent after each simulation step for the host to buffer and apply. The message repeats
/// every input that the host has not acknowledged, so a lost packet loses nothing.
#[derive(Message, Clone, Debug, Serialize, Deserialize)]
pub(super) struct InputMessage {
    pub round: RoundId,
    /// The sequence number of the first input in this message.
    pub first_index: u32,
    /// The host's step that the guest was showing when it made the last input. The host judges shots against
    /// where the enemies were at that step.
    pub viewed_step: u32,
    pub inputs: Vec<PackedInput>,
}

/// A reliable message from a guest, which the host handles in `host::guest_messages`. The host's own chat and
/// pings take the same path.
#[derive(Message, Clone, Debug, Serialize, Deserialize)]
pub(super) enum GuestMessage {
    /// The guest has generated the level of this round, and got these hashes.
    Ready {
        round: RoundId,
        hashes: LevelHashes,
    },
    /// The guest has seen how the run of this round ended.
    SawEnding(RoundId),
    Say(String),
    Ping(QuantisedPosition),
}

pub(super) fn plugin(app: &mut App) {
    app.add_server_message::<HostMessage>(Channel::Ordered)
        .make_message_independent::<HostMessage>()
        .add_server_message::<ChatMessage>(Channel::Ordered)
        .make_message_independent::<ChatMessage>()
        .add_server_message::<NoticeMessage>(Channel::Ordered)
        .make_message_independent::<NoticeMessage>()
        .add_server_message::<EffectMessage>(Channel::Unreliable)
        .make_message_independent::<EffectMessage>()
        .add_client_message::<InputMessage>(Channel::Unreliable)
        .add_client_message::<GuestMessage>(Channel::Ordered);
}

/// Renet's channel settings for the registered messages. Host and guest use the same settings.
pub(super) fn connection_config(world: &World) -> ConnectionConfig {
    let channels = world.resource::<RepliconChannels>();
    let mut client_channels_config = channels.client_configs();
    for channel in &mut client_channels_config {
        channel.max_memory_usage_bytes = MAX_CHANNEL_BYTES;
    }
    ConnectionConfig {
        server_channels_config: channels.server_configs(),
        client_channels_config,
        ..default()
    }
}

/// Addresses a message to one guest.
pub(super) fn to_guest<M>(guest: Entity, message: M) -> ToClients<M> {
    ToClients { targets: SendTargets::Single(guest.into()), message }
}

/// Addresses a message to every guest, and to the host itself.
pub(super) fn to_all<M>(message: M) -> ToClients<M> {
    ToClients { targets: SendTargets::All, message }
}
