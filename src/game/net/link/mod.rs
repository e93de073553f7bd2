//! The UDP transports of the host and the guest. Like renet's own transport, they carry renet's packets
//! inside netcode's encrypted ones. They also validate each packet, rate-limit each guest, and report a wrong
//! password.

mod guest_transport;
mod handshake;
mod host_transport;
mod nonces;
mod packet_checks;
mod socket;
mod timing;

use std::net::{IpAddr, SocketAddr, ToSocketAddrs};

use super::{protocol::version, untrusted_text};
use crate::base::parsing::Diagnostic;

pub(super) use guest_transport::GuestTransport;
pub(super) use handshake::GuestIdentity;
pub(super) use host_transport::HostTransport;
pub(super) use packet_checks::ProtocolViolation;
pub(super) use socket::join_addresses;

/// The UDP port that is used when an address names none.
pub(crate) const DEFAULT_PORT: u16 = 7717;

/// What the player has entered in order to host or join a co-op game.
#[derive(Clone)]
pub(crate) struct ConnectionSettings {
    pub role: NetworkRole,
    /// A host name or an IP address, with or without a port.
    pub address: String,
    /// The player's name.
    pub name: String,
    /// The game's password, or an empty string if the game has none.
    pub password: String,
}

/// Whether this machine hosts a co-op game or joins one.
#[derive(Clone, Copy)]
pub(crate) enum NetworkRole {
    /// Hosts a game at `speed` times real time. The first run waits until there are this many `players`.
    Host {
        players: u8,
        speed: u8,
    },
    Guest,
}

/// The host player's name, the number of players to wait for, and the game's speed.
pub(crate) struct CoopHostSettings {
    pub(super) name: String,
    pub(super) players: u8,
    pub(super) speed: u8,
}

/// An open socket for hosting or joining. Applying it as a Bevy command starts the co-op session.
pub(crate) enum CoopTransport {
    Host(Box<HostTransport>, CoopHostSettings),
    Guest(Box<GuestTransport>),
}

impl ConnectionSettings {
    /// Opens the socket. This blocks for a moment, because it stretches the password and may look up a host
    /// name.
    pub fn open(&self) -> Result<CoopTransport, Diagnostic> {
        self.open_with_version(version())
    }

    /// Opens the socket and claims to be this version of the game, so that tests can pose as another.
    pub(super) fn open_with_version(&self, version: String) -> Result<CoopTransport, Diagnostic> {
        let address = resolve_address(&self.address)?;
        let name = untrusted_text::sanitise_name(&self.name);
        let key = handshake::derive_key(&self.password)?;

        Ok(match self.role {
            NetworkRole::Host { players, speed } => CoopTransport::Host(
                Box::new(HostTransport::open(address, key)?),
                CoopHostSettings { name, players, speed },
            ),
            NetworkRole::Guest => CoopTransport::Guest(Box::new(GuestTransport::open(
                address,
                key,
                &GuestIdentity { version, name },
            )?)),
        })
    }
}

impl CoopTransport {
    /// The address that a host listens on, or `None` for a guest.
    pub fn address(&self) -> Option<SocketAddr> {
        match self {
            Self::Host(transport, _) => Some(transport.address),
            Self::Guest(_) => None,
        }
    }

    /// The addresses at which guests can join a host. The list is empty for a guest.
    pub fn join_addresses(&self) -> Vec<SocketAddr> {
        self.address().map(join_addresses).unwrap_or_default()
    }
}

/// Parses an IP address or looks up a host name, with [`DEFAULT_PORT`] if the text names no port.
fn resolve_address(text: &str) -> Result<SocketAddr, Diagnostic> {
    let text = text.trim();
    if let Ok(ip) = text.trim_matches(['[', ']']).parse::<IpAddr>() {
        return Ok((ip, DEFAULT_PORT).into());
    }
    let found =
        if text.contains(':') { text.to_socket_addrs() } else { (text, DEFAULT_PORT).to_socket_addrs() };
    // Prefer an IPv4 address, because a host listens on IPv4 unless it is told otherwise.
    let address = found.ok().and_then(|found| found.min_by_key(SocketAddr::is_ipv6));
    address.ok_or_else(|| {
        Diagnostic::new(format!("`{}` is not a known address", untrusted_text::sanitise_text(text, 100)))
            .with_hint(format!("write it as 192.168.1.20:{DEFAULT_PORT}"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_may_leave_out_its_port() {
        let read = |text| resolve_address(text).map(|address| address.to_string()).ok();
        assert_eq!(read(" 127.0.0.1 ").unwrap(), "127.0.0.1:7717");
        assert_eq!([read("::1").unwrap(), read("[::1]:9").unwrap()], ["[::1]:7717", "[::1]:9"]);
        assert_eq!([read("127.0.0.1:70000"), read("127.0.0.1:")], [None, None]);
    }
}
