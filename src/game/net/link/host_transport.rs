//! The host's transport: a UDP socket that accepts guests, and validates and rate-limits their packets.

use std::{
    collections::{BTreeMap, BTreeSet},
    io::ErrorKind,
    net::SocketAddr,
    time::Duration,
};

use bevy::prelude::*;
use bevy_replicon_renet::renet::{ClientId, RenetServer};
use renetcode::{NETCODE_MAX_PACKET_BYTES, NetcodeServer, ServerAuthentication, ServerConfig, ServerResult};

use super::{
    handshake::{self, GuestIdentity, PROTOCOL_ID, PasswordKey, TOKEN_ADDRESS},
    nonces,
    packet_checks::{self, ProtocolViolation},
    socket::{DatagramEndpoints, HostSocket, RECEIVE_BUFFER_BYTES},
    timing::{CONNECTION_TIMEOUT, DISCONNECT_PACKET_COPIES, MAX_DATAGRAMS_PER_FRAME, MAX_NETCODE_DELTA},
};
use crate::base::{parsing::Diagnostic, rate_limit::TokenBucket};

/// The host accepts more connections than there are player slots, so that an extra guest can be told that the
/// game is full.
const MAX_CONNECTIONS: usize = 16;
/// Limits the packets from one guest, per second of game time. A guest sends up to three in each simulation
/// step.
const PACKET_RATE_LIMIT: TokenBucket = TokenBucket::new(1500.0, 400.0);

/// The host's encrypted UDP connections to its guests. Dropping it tells every guest that the game is over.
#[derive(Resource)]
pub(crate) struct HostTransport {
    pub(crate) address: SocketAddr,
    netcode: NetcodeServer,
    password_key: PasswordKey,
    connections: GuestConnections,
    /// The client id of every token that has opened a connection, so that no token is accepted twice.
    used_tokens: BTreeSet<ClientId>,
}

/// The host's socket, and the state of each connection on it.
struct GuestConnections {
    socket: HostSocket,
    /// The addresses to send from and to, for each connection that netcode has accepted.
    routes: BTreeMap<SocketAddr, DatagramEndpoints>,
    /// The state of each accepted connection that has sent a payload.
    peers: BTreeMap<ClientId, PeerPacketFilter>,
}

/// Decides whether one guest's packets are passed on to renet.
struct PeerPacketFilter {
    rate_limit: TokenBucket,
    /// The guest's first protocol violation, after which its packets are ignored.
    violation: Option<ProtocolViolation>,
    is_muted: bool,
}

impl HostTransport {
    pub(super) fn open(address: SocketAddr, private_key: PasswordKey) -> Result<Self, Diagnostic> {
        let bind = || {
            let socket = HostSocket::bind(address)?;
            Ok((socket.address()?, socket))
        };
        let (address, socket) = bind()
            .map_err(|error: std::io::Error| Diagnostic::new(format!("cannot host on {address}: {error}")))?;

        let netcode = NetcodeServer::new(ServerConfig {
            current_time: Duration::ZERO,
            max_clients: MAX_CONNECTIONS,
            protocol_id: PROTOCOL_ID,
            public_addresses: vec![TOKEN_ADDRESS],
            authentication: ServerAuthentication::Secure { private_key },
        });
        let connections = GuestConnections { socket, routes: BTreeMap::new(), peers: BTreeMap::new() };
        Ok(Self { address, netcode, password_key: private_key, connections, used_tokens: BTreeSet::new() })
    }

    /// The version and name in a guest's token. Both are empty if the token's data cannot be read.
    pub(crate) fn identity(&self, id: ClientId) -> GuestIdentity {
        self.netcode.user_data(id).and_then(|data| postcard::from_bytes(&data).ok()).unwrap_or_default()
    }

    pub(crate) fn time_since_last_packet(&self, id: ClientId) -> Duration {
        self.netcode.time_since_last_received_packet(id).unwrap_or(CONNECTION_TIMEOUT)
    }

    /// The guest's first protocol violation, if it has committed one.
    pub(crate) fn violation(&self, id: ClientId) -> Option<ProtocolViolation> {
        self.connections.peers.get(&id)?.violation
    }

    /// Ignores every later payload from this guest.
    pub(crate) fn mute(&mut self, id: ClientId) {
        if let Some(peer) = self.connections.peers.get_mut(&id) {
            peer.is_muted = true;
        }
    }

    /// Passes the guests' packets to renet, and disconnects guests that have timed out. `speed` is the game's
    /// speed as a multiple of real time, which scales the rate limit.
    pub(crate) fn receive(&mut self, elapsed: Duration, speed: u8, server: &mut RenetServer) {
        self.netcode.update(elapsed.min(MAX_NETCODE_DELTA));
        for peer in self.connections.peers.values_mut() {
            peer.rate_limit.refill(elapsed.as_secs_f32() * f32::from(speed));
        }

        let mut buffer = [0; RECEIVE_BUFFER_BYTES];
        let mut datagrams_read = 0;
        while datagrams_read < MAX_DATAGRAMS_PER_FRAME {
            match self.connections.socket.receive(&mut buffer) {
                Ok((route, datagrams)) => {
                    datagrams_read += datagrams.len().max(1);
                    for datagram in datagrams {
                        if datagram.len() <= NETCODE_MAX_PACKET_BYTES
                            && packet_checks::is_valid_datagram(datagram)
                        {
                            self.process_datagram(route, datagram, server);
                        }
                    }
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                // Windows returns an error here when a datagram that was sent earlier could not be delivered.
                Err(_) => datagrams_read += 1,
            }
        }

        for id in self.netcode.clients_id() {
            // The host applies its own timeout, because netcode's comes from the token that the guest wrote.
            let is_over = self.time_since_last_packet(id) > CONNECTION_TIMEOUT
                || server.disconnect_reason(id).is_some();
            let result = if is_over { self.netcode.disconnect(id) } else { self.netcode.update_client(id) };
            self.connections.handle_netcode_result(result, server);
        }
    }

    fn process_datagram(&mut self, route: DatagramEndpoints, datagram: &mut [u8], server: &mut RenetServer) {
        let is_new_address = !self.connections.routes.contains_key(&route.remote);
        if let Some(nonce) = handshake::request_nonce(datagram).filter(|_| is_new_address) {
            let reply = match self.netcode.process_packet(route.remote, &mut datagram.to_vec()) {
                ServerResult::PacketToSend { payload, .. } => {
                    nonces::reseal(payload, datagram, &self.password_key)
                }
                _ => Some(handshake::refusal_packet(nonce)),
            };
            if let Some(reply) = reply {
                self.connections.socket.send(&reply, route);
            }
            return;
        }

        let result = self.netcode.process_packet(route.remote, datagram);
        if let ServerResult::ClientConnected { client_id, .. } = result {
            // Refuse a replayed handshake, which would reuse its key with nonces that start from 0 again.
            if !self.used_tokens.insert(client_id) {
                self.netcode.disconnect(client_id);
                return;
            }
            self.connections.routes.insert(route.remote, route);
        }
        self.connections.handle_netcode_result(result, server);
    }

    pub(crate) fn send(&mut self, server: &mut RenetServer) {
        for id in server.clients_id() {
            for packet in server.get_packets_to_send(id).unwrap_or_default() {
                if let Ok((to, datagram)) = self.netcode.generate_payload_packet(id, &packet) {
                    self.connections.send(datagram, to);
                }
            }
        }
    }
}

impl GuestConnections {
    /// Sends a datagram only if `to` is an accepted connection, so that no handshake reply can leave without
    /// going through [`nonces::reseal`].
    fn send(&self, datagram: &[u8], to: SocketAddr) {
        if let Some(&route) = self.routes.get(&to) {
            self.socket.send(datagram, route);
        }
    }

    fn handle_netcode_result(&mut self, result: ServerResult, server: &mut RenetServer) {
        match result {
            ServerResult::None => {}
            ServerResult::PacketToSend { addr, payload }
            | ServerResult::ClientConnected { addr, payload, .. } => {
                self.send(payload, addr);
            }
            ServerResult::ClientDisconnected { client_id, addr, payload } => {
                if let Some(disconnect_packet) = payload {
                    for _ in 0..DISCONNECT_PACKET_COPIES {
                        self.send(disconnect_packet, addr);
                    }
                }
                self.routes.remove(&addr);
                self.peers.remove(&client_id);
                server.remove_connection(client_id);
            }
            ServerResult::Payload { client_id, payload } => self.accept_payload(client_id, payload, server),
        }
    }

    fn accept_payload(&mut self, id: ClientId, payload: &[u8], server: &mut RenetServer) {
        // Renet learns of a connection only at its first payload. Until then netcode may have to repeat the
        // last packet of the handshake, which it does only while nothing else is being sent.
        let peer = self.peers.entry(id).or_insert_with(|| {
            server.add_connection(id);
            PeerPacketFilter { rate_limit: PACKET_RATE_LIMIT, violation: None, is_muted: false }
        });
        if peer.is_muted || peer.violation.is_some() {
            return;
        }

        peer.violation = if peer.rate_limit.try_take() {
            packet_checks::check_guest_packet(payload).err()
        } else {
            Some(ProtocolViolation::Flooding)
        };
        if peer.violation.is_none() && !payload.is_empty() {
            let _ = server.process_packet_from(payload, id);
        }
    }
}

impl Drop for HostTransport {
    fn drop(&mut self) {
        let mut unused_server = RenetServer::new(default());
        for id in self.netcode.clients_id() {
            self.connections.handle_netcode_result(self.netcode.disconnect(id), &mut unused_server);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::net::UdpSocket;

    use renetcode::{ClientAuthentication, NetcodeClient};

    use super::*;

    /// A host's transport, and a plain UDP socket that plays the part of a guest.
    struct HandshakeFixture {
        listener: HostTransport,
        server: RenetServer,
        socket: UdpSocket,
    }

    impl HandshakeFixture {
        /// Sends a datagram to the host, and returns the answers.
        fn send(&mut self, datagram: &[u8]) -> Vec<Vec<u8>> {
            self.socket.send(datagram).unwrap();
            let mut answers = Vec::new();
            let mut buffer = [0; NETCODE_MAX_PACKET_BYTES];
            for _ in 0..20 {
                std::thread::sleep(Duration::from_millis(1));
                self.listener.receive(Duration::from_millis(20), 1, &mut self.server);
                while let Ok(length) = self.socket.recv(&mut buffer) {
                    answers.push(buffer[..length].to_vec());
                }
            }
            answers
        }
    }

    fn sequence(datagram: &[u8]) -> Vec<u8> {
        datagram[1..=usize::from(datagram[0] >> 4)].to_vec()
    }

    #[test]
    fn no_nonce_is_used_twice_even_if_a_recorded_handshake_is_played_again() {
        let key = [7; 32];
        let listener = HostTransport::open(([127, 0, 0, 1], 0).into(), key).unwrap();
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.connect(listener.address).unwrap();
        socket.set_nonblocking(true).unwrap();
        let mut exchange = HandshakeFixture { listener, server: RenetServer::new(default()), socket };
        let connect_token = handshake::create_token(&key, &GuestIdentity::default()).unwrap();
        let mut guest =
            NetcodeClient::new(Duration::ZERO, ClientAuthentication::Secure { connect_token }).unwrap();

        let mut recorded = Vec::new();
        let mut answers = Vec::new();
        for _ in 0..2 {
            let datagram = guest.update(Duration::from_millis(300)).unwrap().0.to_vec();
            for answer in exchange.send(&datagram) {
                assert!(packet_checks::is_valid_datagram(&answer));
                guest.process_packet(&mut answer.clone());
                answers.push(answer);
            }
            recorded.push(datagram);
        }
        assert!(guest.is_connected());
        exchange.send(guest.disconnect().unwrap().1);
        for datagram in &recorded {
            answers.extend(exchange.send(datagram));
        }

        assert_eq!(exchange.listener.netcode.connected_clients(), 0);
        let sequences: BTreeSet<Vec<u8>> = answers.iter().map(|answer| sequence(answer)).collect();
        assert!(answers.len() >= 3 && sequences.len() == answers.len(), "{sequences:?}");
    }
}
