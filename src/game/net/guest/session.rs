//! The resource and system sets that all of the guest's modules share.

use std::net::SocketAddr;

use bevy::prelude::*;

use super::tick_history::ReceivedReplicationTicks;
use crate::game::net::replicated::RoundId;

/// The state of this machine's connection to a host. The resource exists from the request to join until the
/// guest leaves.
#[derive(Resource)]
pub(crate) struct GuestSession {
    pub host: SocketAddr,
    pub stats: GuestNetworkStats,
    /// The host's round whose level is spawned on this machine.
    pub(super) round: Option<RoundId>,
    pub(super) tick_history: ReceivedReplicationTicks,
}

/// A guest's network statistics since it joined.
#[derive(Clone, Copy, Default)]
pub(crate) struct GuestNetworkStats {
    /// The bytes received from the host, including IP and UDP headers.
    pub bytes_received: u64,
    /// How many times the host has corrected the local player's predicted movement.
    pub corrections: u32,
}

/// The stages in which a guest handles what it has received in a frame. `Validate` and `Mirror` run only while
/// the host's snapshots describe the level that is spawned on this machine.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum GuestReceiveSet {
    /// Handles the host's messages, and loads its level.
    Read,
    /// Checks the replicated components against the level.
    Validate,
    /// Copies the replicated components into the local simulation.
    Mirror,
}
