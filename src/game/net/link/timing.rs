//! The timeouts and per-frame limits that the host's and the guest's transports share.

use std::time::Duration;

/// How long the other machine may be silent before it counts as disconnected.
pub(super) const CONNECTION_TIMEOUT: Duration = Duration::from_secs(10);
/// The most time that one frame adds to netcode's clock. A longer frame is a stall on this machine, and must
/// not make the other machine time out.
pub(super) const MAX_NETCODE_DELTA: Duration = Duration::from_secs(1);
/// The most datagrams that are read in one frame, so that a flood cannot stall the game.
pub(super) const MAX_DATAGRAMS_PER_FRAME: usize = 2048;
/// How many times a disconnect packet is sent. It is never acknowledged, so some copies may be lost.
pub(super) const DISCONNECT_PACKET_COPIES: usize = 8;
