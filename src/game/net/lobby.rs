//! The list of players in a co-op game, and the message with which this machine leaves the game.

use std::collections::BTreeMap;

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::game::simulation::shared::multiplayer::PlayerSlot;

/// The speeds at which a co-op game may run, as multiples of real time.
pub(crate) const SPEED_RANGE: std::ops::RangeInclusive<u8> = 1..=20;

/// The players in a co-op game. The resource exists while this machine hosts, or once a host has given it a
/// player slot.
#[derive(Resource, Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Lobby {
    /// The slot of the player on this machine.
    pub local_slot: PlayerSlot,
    pub names: BTreeMap<PlayerSlot, String>,
    /// The game's speed as a multiple of real time, within [`SPEED_RANGE`].
    pub speed: u8,
}

impl Lobby {
    pub fn name(&self, seat: PlayerSlot) -> &str {
        self.names.get(&seat).map_or("Someone", String::as_str)
    }
}

/// Sent by the menus when the player leaves a co-op game, and by the guest's systems when it cannot go on. At
/// the start of the next frame the socket is closed and the [`Lobby`] is removed.
#[derive(Message)]
pub(crate) enum LeaveGame {
    /// The player chose to leave.
    ByChoice,
    /// The game ended for this reason, which is kept as the [`CoopDisconnectReason`] and shown to the player.
    WithReason(String),
}

/// Why the last co-op game ended or could not be joined. The resource is absent if the player chose to leave.
#[derive(Resource, Debug)]
pub(crate) struct CoopDisconnectReason(pub String);

/// The [`CoopDisconnectReason`] when the host closes the game. Every other reason is an error.
pub(crate) const HOST_LEFT_REASON: &str = "the host ended the game";
