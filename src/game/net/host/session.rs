//! The resource and system sets that all of the host's modules share.

use std::{net::SocketAddr, time::Duration};

use bevy::prelude::*;

use crate::game::net::replicated::RoundId;

/// The state of the co-op game that this machine hosts. The resource exists only while it does.
#[derive(Resource)]
pub(crate) struct HostSession {
    /// The addresses at which guests can join. There is always at least one.
    pub addresses: Vec<SocketAddr>,
    /// How many players, including the host, the first run waits for.
    pub required_players: u8,
    pub(super) round: RoundId,
    /// When the current round began, on the real-time clock.
    pub(super) round_began: Option<Duration>,
    /// The simulation steps since hosting began, whether or not a run was under way. Replicon's tick follows
    /// this count.
    pub(super) steps: u32,
}

/// The stages of the host's network work in one frame.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum HostSystems {
    /// Admits new connections and checks raw messages, before replicon decodes them.
    Validate,
    /// Handles the messages that replicon has decoded.
    Read,
    /// Writes the snapshot and the messages that replicon is about to send.
    Write,
}
