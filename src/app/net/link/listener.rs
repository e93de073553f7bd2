//! A host's socket.

use std::{
    collections::BTreeMap,
    io::ErrorKind,
    net::{SocketAddr, UdpSocket},
    time::Duration,
};

use bevy::prelude::*;
use bevy_replicon_renet::renet::{ClientId, RenetServer};
use renetcode::{NETCODE_MAX_PACKET_BYTES, NetcodeServer, ServerAuthentication, ServerConfig, ServerResult};

use super::{
    GOODBYES, LONGEST_FRAME, MOST_IN_A_FRAME, TIMEOUT,
    handshake::{self, ANYWHERE, Greeting, Key, PROTOCOL},
    vetting::{self, Offence},
};
use crate::{allowance::Allowance, input::Problem};

/// More than there are seats, so that one too many can be told so.
const CONNECTIONS: usize = 16;
/// Packets from a guest, by the game's clock. It sends up to three in a step.
const RATION: Allowance = Allowance::new(1500.0, 400.0);

#[derive(Resource)]
pub(crate) struct Listener {
    pub(in crate::app) address: SocketAddr,
    socket: UdpSocket,
    netcode: NetcodeServer,
    peers: BTreeMap<ClientId, Peer>,
}

struct Peer {
    ration: Allowance,
    offence: Option<Offence>,
    is_muted: bool,
}

impl Listener {
    pub(super) fn open(address: SocketAddr, private_key: Key) -> Result<Self, Problem> {
        let bind = || {
            let socket = UdpSocket::bind(address)?;
            socket.set_nonblocking(true)?;
            Ok((socket.local_addr()?, socket))
        };
        let (address, socket) = bind()
            .map_err(|error: std::io::Error| Problem::new(format!("cannot host on {address}: {error}")))?;
        let netcode = NetcodeServer::new(ServerConfig {
            current_time: Duration::ZERO,
            max_clients: CONNECTIONS,
            protocol_id: PROTOCOL,
            public_addresses: vec![ANYWHERE],
            authentication: ServerAuthentication::Secure { private_key },
        });
        Ok(Self { address, socket, netcode, peers: BTreeMap::new() })
    }

    pub(in crate::app::net) fn greeting(&self, id: ClientId) -> Greeting {
        self.netcode.user_data(id).and_then(|data| postcard::from_bytes(&data).ok()).unwrap_or_default()
    }

    pub(in crate::app::net) fn silence(&self, id: ClientId) -> Duration {
        self.netcode.time_since_last_received_packet(id).unwrap_or(TIMEOUT)
    }

    pub(in crate::app::net) fn offence(&self, id: ClientId) -> Option<Offence> {
        self.peers.get(&id)?.offence
    }

    /// Nothing more that a guest sends is read.
    pub(in crate::app::net) fn mute(&mut self, id: ClientId) {
        self.peers.entry(id).and_modify(|peer| peer.is_muted = true);
    }

    pub(in crate::app::net) fn receive(&mut self, elapsed: Duration, speed: u8, server: &mut RenetServer) {
        self.netcode.update(elapsed.min(LONGEST_FRAME));
        self.peers.values_mut().for_each(|peer| peer.ration.pass(elapsed.as_secs_f32() * f32::from(speed)));
        let mut buffer = [0; NETCODE_MAX_PACKET_BYTES];
        for _ in 0..MOST_IN_A_FRAME {
            match self.socket.recv_from(&mut buffer) {
                Ok((length, from)) if vetting::is_whole(&buffer[..length]) => {
                    self.read(from, &mut buffer[..length], server)
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                // Windows reports here that an earlier datagram found nobody, or that this one was too long.
                _ => {}
            }
        }
        for id in self.netcode.clients_id() {
            // A token names its own timeout, and a guest writes its own token.
            let is_over = self.silence(id) > TIMEOUT || server.disconnect_reason(id).is_some();
            let result = if is_over { self.netcode.disconnect(id) } else { self.netcode.update_client(id) };
            act(result, &self.socket, &mut self.peers, server);
        }
    }

    fn read(&mut self, from: SocketAddr, datagram: &mut [u8], server: &mut RenetServer) {
        let is_stranger =
            || self.netcode.clients_id_iter().all(|id| self.netcode.client_addr(id) != Some(from));
        let refusal = handshake::request_nonce(datagram).filter(|_| is_stranger()).map(handshake::refusal);
        match (self.netcode.process_packet(from, datagram), refusal) {
            (ServerResult::None, Some(refusal)) => post(&self.socket, &refusal, from),
            (result, _) => act(result, &self.socket, &mut self.peers, server),
        }
    }

    pub(in crate::app::net) fn send(&mut self, server: &mut RenetServer) {
        for id in server.clients_id() {
            for packet in server.get_packets_to_send(id).unwrap_or_default() {
                if let Ok((to, datagram)) = self.netcode.generate_payload_packet(id, &packet) {
                    post(&self.socket, datagram, to);
                }
            }
        }
    }
}

fn act(
    result: ServerResult,
    socket: &UdpSocket,
    peers: &mut BTreeMap<ClientId, Peer>,
    server: &mut RenetServer,
) {
    match result {
        ServerResult::None => {}
        ServerResult::PacketToSend { addr, payload }
        | ServerResult::ClientConnected { addr, payload, .. } => post(socket, payload, addr),
        ServerResult::ClientDisconnected { client_id, addr, payload } => {
            peers.remove(&client_id);
            server.remove_connection(client_id);
            payload.iter().for_each(|goodbye| (0..GOODBYES).for_each(|_| post(socket, goodbye, addr)));
        }
        ServerResult::Payload { client_id, payload } => {
            // It is a guest from its first payload on. Until then netcode may have to repeat its welcome,
            // which it does only while nothing else is sent.
            let peer = peers.entry(client_id).or_insert_with(|| {
                server.add_connection(client_id);
                Peer { ration: RATION, offence: None, is_muted: false }
            });
            if peer.is_muted || peer.offence.is_some() {
                return;
            }
            peer.offence =
                if peer.ration.take() { vetting::from_guest(payload).err() } else { Some(Offence::Flooding) };
            if peer.offence.is_none() && !payload.is_empty() {
                let _ = server.process_packet_from(payload, client_id);
            }
        }
    }
}

/// A datagram that cannot be sent is one more that is lost.
fn post(socket: &UdpSocket, datagram: &[u8], to: SocketAddr) {
    let _ = socket.send_to(datagram, to);
}

impl Drop for Listener {
    fn drop(&mut self) {
        let mut nobody = RenetServer::new(default());
        for id in self.netcode.clients_id() {
            act(self.netcode.disconnect(id), &self.socket, &mut self.peers, &mut nobody);
        }
    }
}
