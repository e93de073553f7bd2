//! The state that the host keeps for each guest, and the event that kicks a guest.

use std::time::Duration;

use bevy::prelude::*;

use crate::{
    base::rate_limit::TokenBucket,
    game::{
        net::{link::ProtocolViolation, protocol::LevelHashes, replicated::RoundId},
        simulation::shared::{expedition::Loadout, multiplayer::PlayerSlot},
    },
};

/// Limits the chat lines and pings from one guest. The rate is twice what the game lets a player send, and
/// the burst is larger still.
pub(super) const CHAT_RATE_LIMIT: TokenBucket = TokenBucket::new(20.0, 2.0);

/// How far a guest has got with loading the host's level. A guest is sent only one level at a time, so a
/// designer who drags a slider does not flood it with levels.
#[derive(Clone, Copy, Default)]
pub(super) enum GuestLoadState {
    /// The guest has not been sent the current level.
    #[default]
    NeedsLevel,
    /// The guest has been sent a level, and has not yet answered.
    Loading {
        round: RoundId,
        hashes: LevelHashes,
        /// When the level was sent, on the real-time clock.
        sent_at: Duration,
    },
    /// The guest has loaded the level, and controls this player.
    Playing { player: Entity, has_seen_ending: bool },
}

impl GuestLoadState {
    pub fn player(self) -> Option<Entity> {
        if let Self::Playing { player, .. } = self { Some(player) } else { None }
    }
}

/// The host's record of a guest, on the entity of a connection that has been given a player slot.
#[derive(Component)]
pub(crate) struct ConnectedGuest {
    pub(super) slot: PlayerSlot,
    /// The name that is shown, which has a number added if the requested name was taken.
    pub(super) name: String,
    /// The name that the guest asked for, by which the host recognises it if it reconnects.
    pub(super) requested_name: String,
    pub(super) load_state: GuestLoadState,
    pub(super) chat_rate_limit: TokenBucket,
    pub(super) is_kicked: bool,
}

impl ConnectedGuest {
    /// Whether the guest is in the level and has not yet seen the run end.
    pub fn is_playing(&self) -> bool {
        matches!(self.load_state, GuestLoadState::Playing { has_seen_ending: false, .. })
    }
}

/// The players who have left during this run, oldest first. A player who rejoins gets their loadout back.
#[derive(Resource, Default)]
pub(super) struct DisconnectedPlayers(pub Vec<DisconnectedPlayer>);

impl DisconnectedPlayers {
    /// Removes and returns the loadout of the latest player who left under this name.
    pub fn take_loadout(&mut self, name: &str) -> Option<Loadout> {
        let index = self.0.iter().rposition(|player| player.name == name)?;
        Some(self.0.remove(index).loadout)
    }
}

/// The name of a player who has left, and the loadout that they had.
pub(super) struct DisconnectedPlayer {
    pub(super) name: String,
    pub(super) loadout: Loadout,
}

/// Triggered on a connection by any of the host's systems that refuses or drops a guest. The guest is sent
/// the reason, loses its slot and player, and is disconnected a moment later.
#[derive(EntityEvent)]
pub(super) struct KickGuest {
    pub entity: Entity,
    pub reason: String,
}

impl KickGuest {
    pub fn for_violation(entity: Entity, violation: ProtocolViolation) -> Self {
        Self { entity, reason: violation.to_string() }
    }
}

/// Marks a connection that has been kicked, with the time of the kick on the real-time clock.
#[derive(Component)]
pub(super) struct KickedAt(pub Duration);
