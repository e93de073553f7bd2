//! The sockets. They carry renet's packets in netcode's encrypted ones, as renet's own transport does,
//! and also vet each packet, ration each guest and say when a password is wrong.

mod handshake;
mod line;
mod listener;
mod nonces;
mod socket;
mod vetting;

use std::{
    net::{IpAddr, SocketAddr, ToSocketAddrs},
    time::Duration,
};

pub(super) use handshake::Greeting;
pub(super) use line::Line;
pub(super) use listener::Listener;
pub(super) use socket::join_addresses;
pub(super) use vetting::Offence;

use super::{protocol::version, words};
use crate::input::Problem;

pub(crate) const DEFAULT_PORT: u16 = 7717;
/// The silence after which the other end is taken to be gone.
const TIMEOUT: Duration = Duration::from_secs(10);
/// A longer frame than this was a stall of our own, which is not held against the other end.
const LONGEST_FRAME: Duration = Duration::from_secs(1);
/// Datagrams read in a frame, so that a flood cannot hold the game up.
const MOST_IN_A_FRAME: usize = 2048;
/// Nothing answers a goodbye, so it is said this many times.
const GOODBYES: usize = 8;

/// A game to host or to join.
#[derive(Clone)]
pub(crate) struct Venture {
    pub role: Role,
    /// A name or a number, with or without a port.
    pub address: String,
    pub name: String,
    /// Empty for none.
    pub password: String,
}

#[derive(Clone, Copy)]
pub(crate) enum Role {
    /// The first run waits until there are this many `players`.
    Host {
        players: u8,
        speed: u8,
    },
    Guest,
}

/// How a host plays.
pub(crate) struct HouseRules {
    pub(super) name: String,
    pub(super) players: u8,
    pub(super) speed: u8,
}

/// An open socket. As a command it starts the game.
pub(crate) enum Link {
    Host(Box<Listener>, HouseRules),
    Guest(Box<Line>),
}

impl Venture {
    /// It may look up a name and it stretches the password, so it takes a moment.
    pub fn open(&self) -> Result<Link, Problem> {
        self.open_as(version())
    }

    pub(super) fn open_as(&self, version: String) -> Result<Link, Problem> {
        let (address, name) = (resolve(&self.address)?, words::name(&self.name));
        let key = handshake::key(&self.password)?;
        Ok(match self.role {
            Role::Host { players, speed } => {
                Link::Host(Box::new(Listener::open(address, key)?), HouseRules { name, players, speed })
            }
            Role::Guest => Link::Guest(Box::new(Line::open(address, key, &Greeting { version, name })?)),
        })
    }
}

impl Link {
    /// Where it listens, if it does.
    pub fn address(&self) -> Option<SocketAddr> {
        match self {
            Self::Host(listener, _) => Some(listener.address),
            Self::Guest(_) => None,
        }
    }

    /// The addresses that a host gives its friends.
    pub fn join_addresses(&self) -> Vec<SocketAddr> {
        self.address().map(join_addresses).unwrap_or_default()
    }
}

fn resolve(text: &str) -> Result<SocketAddr, Problem> {
    let text = text.trim();
    if let Ok(number) = text.trim_matches(['[', ']']).parse::<IpAddr>() {
        return Ok((number, DEFAULT_PORT).into());
    }
    let found =
        if text.contains(':') { text.to_socket_addrs() } else { (text, DEFAULT_PORT).to_socket_addrs() };
    // A host listens on IPv4 unless told otherwise.
    let address = found.ok().and_then(|found| found.min_by_key(SocketAddr::is_ipv6));
    address.ok_or_else(|| {
        Problem::new(format!("`{}` is not a known address", words::plain(text, 100)))
            .hint(format!("write it as 192.168.1.20:{DEFAULT_PORT}"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_may_leave_out_its_port() {
        let read = |text| resolve(text).map(|address| address.to_string()).ok();
        assert_eq!(read(" 127.0.0.1 ").unwrap(), "127.0.0.1:7717");
        assert_eq!([read("::1").unwrap(), read("[::1]:9").unwrap()], ["[::1]:7717", "[::1]:9"]);
        assert_eq!([read("127.0.0.1:70000"), read("127.0.0.1:")], [None, None]);
    }
}
