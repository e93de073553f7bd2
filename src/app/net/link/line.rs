//! A guest's socket. It is connected to the host, and hears nobody else.

use std::{
    io::ErrorKind,
    net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket},
    time::Duration,
};

use bevy::prelude::*;
use bevy_replicon_renet::renet::RenetClient;
use renetcode::{ClientAuthentication, DisconnectReason, NETCODE_MAX_PACKET_BYTES, NetcodeClient};

use super::{
    GOODBYES, LONGEST_FRAME, MOST_IN_A_FRAME, TIMEOUT,
    handshake::{self, Greeting, Key},
    vetting,
};
use crate::{app::net::HOST_LEFT, input::Problem};

#[derive(Resource)]
pub(crate) struct Line {
    pub(in crate::app::net) host: SocketAddr,
    /// Bytes from the host, with the IP and UDP headers of each datagram.
    pub(in crate::app::net) received: u64,
    socket: UdpSocket,
    netcode: NetcodeClient,
    /// What the host would answer if the password were wrong.
    refusal: Vec<u8>,
    has_heard: bool,
}

impl Line {
    pub(super) fn open(host: SocketAddr, key: Key, greeting: &Greeting) -> Result<Self, Problem> {
        let open = || -> Result<Self, Box<dyn std::error::Error>> {
            let any: IpAddr =
                if host.is_ipv4() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
            let socket = UdpSocket::bind((any, 0))?;
            socket.connect(host)?;
            socket.set_nonblocking(true)?;
            let connect_token = handshake::token(&key, greeting).ok_or("the name is too long")?;
            let refusal = handshake::refusal(&connect_token.xnonce);
            let netcode = NetcodeClient::new(Duration::ZERO, ClientAuthentication::Secure { connect_token })?;
            Ok(Self { host, received: 0, socket, netcode, refusal, has_heard: false })
        };
        open().map_err(|error| Problem::new(format!("cannot reach {host}: {error}")))
    }

    /// The error says why the game is over for this guest.
    pub(in crate::app::net) fn receive(
        &mut self,
        elapsed: Duration,
        client: &mut RenetClient,
    ) -> Result<(), String> {
        const UNREADABLE: &str = "the host sent something that cannot be read";
        let (mut buffer, headers) =
            ([0; NETCODE_MAX_PACKET_BYTES], if self.host.is_ipv4() { 28 } else { 48 });
        for _ in 0..MOST_IN_A_FRAME {
            let datagram = match self.socket.recv(&mut buffer) {
                Ok(length) => &mut buffer[..length],
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                // Nobody is there, but the host may be about to start.
                Err(_) => continue,
            };
            self.received += datagram.len() as u64 + headers;
            if *datagram == *self.refusal && self.netcode.is_connecting() {
                return Err("the password is wrong".to_owned());
            }
            if let Some(packet) =
                vetting::is_whole(datagram).then(|| self.netcode.process_packet(datagram)).flatten()
            {
                if !vetting::is_sound_from_host(packet) {
                    return Err(UNREADABLE.to_owned());
                }
                self.has_heard = true;
                client.process_packet(packet);
            }
        }
        if let Some((datagram, _)) = self.netcode.update(elapsed.min(LONGEST_FRAME)) {
            let _ = self.socket.send(datagram);
        }
        if self.netcode.is_connected() {
            client.set_connected();
        }
        Err(match self.netcode.disconnect_reason() {
            None if client.is_disconnected() => UNREADABLE.to_owned(),
            None => return Ok(()),
            Some(DisconnectReason::DisconnectedByServer) => HOST_LEFT.to_owned(),
            Some(DisconnectReason::ConnectionDenied) => "the game is full".to_owned(),
            Some(DisconnectReason::ConnectionTimedOut) => {
                format!("the host has not answered for {} seconds", TIMEOUT.as_secs())
            }
            Some(_) => format!(
                "nobody answers at {}; check the address, and that UDP can reach that port",
                self.host
            ),
        })
    }

    pub(in crate::app::net) fn send(&mut self, client: &mut RenetClient) {
        // An empty payload tells the host that its welcome arrived.
        let knock = (!self.has_heard).then(Vec::new);
        knock.into_iter().chain(client.get_packets_to_send()).for_each(|packet| self.post(&packet));
    }

    /// Seals a renet packet and sends it. One that cannot be sent is one more that is lost.
    pub(in crate::app::net) fn post(&mut self, packet: &[u8]) {
        if let Ok((_, datagram)) = self.netcode.generate_payload_packet(packet) {
            let _ = self.socket.send(datagram);
        }
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        if let Ok((_, goodbye)) = self.netcode.disconnect() {
            (0..GOODBYES).for_each(|_| drop(self.socket.send(goodbye)));
        }
    }
}
