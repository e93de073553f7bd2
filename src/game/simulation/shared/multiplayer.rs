//! Identifies the players in a game, and which machine controls each of them.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::base::{colour::Colour, limits};

/// A player's number within the team, from 0. A player has the same slot on every machine.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "u8")]
pub(crate) struct PlayerSlot(u8);

impl PlayerSlot {
    /// The host's slot, which is also the slot of a solo player.
    pub const HOST: Self = Self(0);

    pub fn all() -> impl Iterator<Item = Self> {
        (0..limits::MAX_PLAYERS).map(Self)
    }

    /// The coat colour of the player in this slot.
    pub fn colour(self) -> Colour {
        Colour([[0x2f, 0x7f, 0x8f], [0xb8, 0x48, 0x9a], [0x5c, 0xa0, 0x38], [0xd0, 0x70, 0x28]][self.index()])
    }

    pub fn index(self) -> usize {
        self.0.into()
    }
}

impl TryFrom<u8> for PlayerSlot {
    type Error = &'static str;
    fn try_from(number: u8) -> Result<Self, Self::Error> {
        Self::all().nth(number.into()).ok_or("there is no such seat")
    }
}

/// Marks the player that this machine controls.
#[derive(Component)]
pub(crate) struct LocalPlayer;

/// Marks a player who is controlled from another machine.
#[derive(Component, Default)]
pub(crate) struct RemotePlayer {
    /// How many steps behind the host this player sees the enemies. Their shots are rewound by this much.
    pub lag_steps: usize,
}

/// While this resource exists, this machine is a guest in a co-op game, and the host decides what happens.
#[derive(Resource)]
pub(crate) struct RunningAsGuest;

/// A run condition that is true on a host and in a solo game, and false on a guest.
pub(crate) fn has_authority(as_guest: Option<Res<RunningAsGuest>>) -> bool {
    as_guest.is_none()
}
