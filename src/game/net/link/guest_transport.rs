//! The guest's transport: a UDP socket that is connected to the host and receives from nobody else.

use std::{
    io::ErrorKind,
    net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket},
    time::Duration,
};

use bevy::prelude::*;
use bevy_replicon_renet::renet::RenetClient;
use renetcode::{ClientAuthentication, DisconnectReason, NETCODE_MAX_PACKET_BYTES, NetcodeClient};

use super::{
    handshake::{self, GuestIdentity, PasswordKey},
    packet_checks,
    timing::{CONNECTION_TIMEOUT, DISCONNECT_PACKET_COPIES, MAX_DATAGRAMS_PER_FRAME, MAX_NETCODE_DELTA},
};
use crate::{base::parsing::Diagnostic, game::net::lobby::HOST_LEFT_REASON};

/// A guest's encrypted UDP connection to its host. Dropping it tells the host that the guest has left.
#[derive(Resource)]
pub(crate) struct GuestTransport {
    pub(crate) host: SocketAddr,
    /// The bytes received from the host, including each datagram's IP and UDP headers.
    pub(crate) bytes_received: u64,
    socket: UdpSocket,
    netcode: NetcodeClient,
    /// The packet that the host would send if the password were wrong.
    refusal: Vec<u8>,
    has_received_payload: bool,
}

impl GuestTransport {
    pub(super) fn open(
        host: SocketAddr,
        key: PasswordKey,
        identity: &GuestIdentity,
    ) -> Result<Self, Diagnostic> {
        let open = || -> Result<Self, Box<dyn std::error::Error>> {
            let any: IpAddr =
                if host.is_ipv4() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
            let socket = UdpSocket::bind((any, 0))?;
            socket.connect(host)?;
            socket.set_nonblocking(true)?;
            let connect_token = handshake::create_token(&key, identity).ok_or("the name is too long")?;
            let refusal = handshake::refusal_packet(&connect_token.xnonce);
            let netcode = NetcodeClient::new(Duration::ZERO, ClientAuthentication::Secure { connect_token })?;
            Ok(Self { host, bytes_received: 0, socket, netcode, refusal, has_received_payload: false })
        };
        open().map_err(|error| Diagnostic::new(format!("cannot reach {host}: {error}")))
    }

    /// Passes the host's packets to renet, and advances netcode by `elapsed`. An error gives the reason why
    /// the connection has ended.
    pub(crate) fn receive(&mut self, elapsed: Duration, client: &mut RenetClient) -> Result<(), String> {
        const UNREADABLE: &str = "the host sent something that cannot be read";
        let mut buffer = [0; NETCODE_MAX_PACKET_BYTES];
        let header_bytes = if self.host.is_ipv4() { 28 } else { 48 };
        for _ in 0..MAX_DATAGRAMS_PER_FRAME {
            let datagram = match self.socket.recv(&mut buffer) {
                Ok(length) => &mut buffer[..length],
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                // Nothing is listening at the host's address yet, but the host may be about to start.
                Err(_) => continue,
            };
            self.bytes_received += datagram.len() as u64 + header_bytes;
            if *datagram == *self.refusal && self.netcode.is_connecting() {
                return Err("the password is wrong".to_owned());
            }
            if packet_checks::is_valid_datagram(datagram)
                && let Some(packet) = self.netcode.process_packet(datagram)
            {
                if !packet_checks::is_valid_host_packet(packet) {
                    return Err(UNREADABLE.to_owned());
                }
                self.has_received_payload = true;
                client.process_packet(packet);
            }
        }

        if let Some((datagram, _)) = self.netcode.update(elapsed.min(MAX_NETCODE_DELTA)) {
            let _ = self.socket.send(datagram);
        }
        if self.netcode.is_connected() {
            client.set_connected();
        }

        Err(match self.netcode.disconnect_reason() {
            None if client.is_disconnected() => UNREADABLE.to_owned(),
            None => return Ok(()),
            Some(DisconnectReason::DisconnectedByServer) => HOST_LEFT_REASON.to_owned(),
            Some(DisconnectReason::ConnectionDenied) => "the game is full".to_owned(),
            Some(DisconnectReason::ConnectionTimedOut) => {
                format!("the host has not answered for {} seconds", CONNECTION_TIMEOUT.as_secs())
            }
            Some(_) => format!(
                "nobody answers at {}; check the address, and that UDP can reach that port",
                self.host
            ),
        })
    }

    pub(crate) fn send(&mut self, client: &mut RenetClient) {
        // An empty payload tells the host that the guest has received the end of the handshake.
        if !self.has_received_payload {
            self.send_packet(&[]);
        }
        for packet in client.get_packets_to_send() {
            self.send_packet(&packet);
        }
    }

    /// Encrypts a renet packet and sends it. A failure to send is treated as packet loss.
    pub(crate) fn send_packet(&mut self, packet: &[u8]) {
        if let Ok((_, datagram)) = self.netcode.generate_payload_packet(packet) {
            let _ = self.socket.send(datagram);
        }
    }
}

impl Drop for GuestTransport {
    fn drop(&mut self) {
        if let Ok((_, disconnect_packet)) = self.netcode.disconnect() {
            for _ in 0..DISCONNECT_PACKET_COPIES {
                let _ = self.socket.send(disconnect_packet);
            }
        }
    }
}
