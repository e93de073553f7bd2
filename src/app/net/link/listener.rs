//! A host's socket.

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
    GOODBYES, LONGEST_FRAME, MOST_IN_A_FRAME, TIMEOUT,
    handshake::{self, ANYWHERE, Greeting, Key, PROTOCOL},
    nonces,
    socket::{HostSocket, RECEIVE_BUFFER_BYTES, Route},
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
    netcode: NetcodeServer,
    password_key: Key,
    connections: Connections,
    /// The id in each token that has opened a connection.
    used_tokens: BTreeSet<ClientId>,
}

/// The socket, and what is known of those at its other ends.
struct Connections {
    socket: HostSocket,
    /// For each connection that netcode has accepted.
    routes: BTreeMap<SocketAddr, Route>,
    /// For each of those that has sent a payload.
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
            let socket = HostSocket::bind(address)?;
            Ok((socket.address()?, socket))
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
        let connections = Connections { socket, routes: BTreeMap::new(), peers: BTreeMap::new() };
        Ok(Self { address, netcode, password_key: private_key, connections, used_tokens: BTreeSet::new() })
    }

    pub(in crate::app::net) fn greeting(&self, id: ClientId) -> Greeting {
        self.netcode.user_data(id).and_then(|data| postcard::from_bytes(&data).ok()).unwrap_or_default()
    }

    pub(in crate::app::net) fn silence(&self, id: ClientId) -> Duration {
        self.netcode.time_since_last_received_packet(id).unwrap_or(TIMEOUT)
    }

    pub(in crate::app::net) fn offence(&self, id: ClientId) -> Option<Offence> {
        self.connections.peers.get(&id)?.offence
    }

    /// Nothing more that a guest sends is read.
    pub(in crate::app::net) fn mute(&mut self, id: ClientId) {
        self.connections.peers.entry(id).and_modify(|peer| peer.is_muted = true);
    }

    pub(in crate::app::net) fn receive(&mut self, elapsed: Duration, speed: u8, server: &mut RenetServer) {
        self.netcode.update(elapsed.min(LONGEST_FRAME));
        for peer in self.connections.peers.values_mut() {
            peer.ration.pass(elapsed.as_secs_f32() * f32::from(speed));
        }

        let mut buffer = [0; RECEIVE_BUFFER_BYTES];
        let mut datagrams_read = 0;
        while datagrams_read < MOST_IN_A_FRAME {
            match self.connections.socket.receive(&mut buffer) {
                Ok((route, datagrams)) => {
                    datagrams_read += datagrams.len().max(1);
                    for datagram in
                        datagrams.filter(|it| it.len() <= NETCODE_MAX_PACKET_BYTES && vetting::is_whole(it))
                    {
                        self.read(route, datagram, server);
                    }
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                // Windows reports here that an earlier datagram found nobody.
                Err(_) => datagrams_read += 1,
            }
        }

        for id in self.netcode.clients_id() {
            // A token names its own timeout, and a guest writes its own token.
            let is_over = self.silence(id) > TIMEOUT || server.disconnect_reason(id).is_some();
            let result = if is_over { self.netcode.disconnect(id) } else { self.netcode.update_client(id) };
            self.connections.act_on(result, server);
        }
    }

    fn read(&mut self, route: Route, datagram: &mut [u8], server: &mut RenetServer) {
        let is_stranger = !self.connections.routes.contains_key(&route.remote);
        if let Some(nonce) = handshake::request_nonce(datagram).filter(|_| is_stranger) {
            let reply = match self.netcode.process_packet(route.remote, &mut datagram.to_vec()) {
                ServerResult::PacketToSend { payload, .. } => {
                    nonces::reseal(payload, datagram, &self.password_key)
                }
                _ => Some(handshake::refusal(nonce)),
            };
            if let Some(reply) = reply {
                self.connections.socket.send(&reply, route);
            }
            return;
        }

        let result = self.netcode.process_packet(route.remote, datagram);
        if let ServerResult::ClientConnected { client_id, .. } = result {
            // A recorded handshake that is played again would start its key's nonces again from 0.
            if !self.used_tokens.insert(client_id) {
                self.netcode.disconnect(client_id);
                return;
            }
            self.connections.routes.insert(route.remote, route);
        }
        self.connections.act_on(result, server);
    }

    pub(in crate::app::net) fn send(&mut self, server: &mut RenetServer) {
        for id in server.clients_id() {
            for packet in server.get_packets_to_send(id).unwrap_or_default() {
                if let Ok((to, datagram)) = self.netcode.generate_payload_packet(id, &packet) {
                    self.connections.send(datagram, to);
                }
            }
        }
    }
}

impl Connections {
    /// Sends only over an accepted connection, so no handshake reply leaves without being sealed again.
    fn send(&self, datagram: &[u8], to: SocketAddr) {
        if let Some(&route) = self.routes.get(&to) {
            self.socket.send(datagram, route);
        }
    }

    fn act_on(&mut self, result: ServerResult, server: &mut RenetServer) {
        match result {
            ServerResult::None => {}
            ServerResult::PacketToSend { addr, payload }
            | ServerResult::ClientConnected { addr, payload, .. } => {
                self.send(payload, addr);
            }
            ServerResult::ClientDisconnected { client_id, addr, payload } => {
                if let Some(goodbye) = payload {
                    for _ in 0..GOODBYES {
                        self.send(goodbye, addr);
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
        // It is a guest from its first payload on. Until then netcode may have to repeat its welcome,
        // which it does only while nothing else is sent.
        let peer = self.peers.entry(id).or_insert_with(|| {
            server.add_connection(id);
            Peer { ration: RATION, offence: None, is_muted: false }
        });
        if peer.is_muted || peer.offence.is_some() {
            return;
        }
        peer.offence =
            if peer.ration.take() { vetting::from_guest(payload).err() } else { Some(Offence::Flooding) };
        if peer.offence.is_none() && !payload.is_empty() {
            let _ = server.process_packet_from(payload, id);
        }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        let mut nobody = RenetServer::new(default());
        for id in self.netcode.clients_id() {
            self.connections.act_on(self.netcode.disconnect(id), &mut nobody);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::net::UdpSocket;

    use renetcode::{ClientAuthentication, NetcodeClient};

    use super::*;

    /// A host, and a bare socket that talks to it.
    struct Exchange {
        listener: Listener,
        server: RenetServer,
        socket: UdpSocket,
    }

    impl Exchange {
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
        let listener = Listener::open(([127, 0, 0, 1], 0).into(), key).unwrap();
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.connect(listener.address).unwrap();
        socket.set_nonblocking(true).unwrap();
        let mut exchange = Exchange { listener, server: RenetServer::new(default()), socket };
        let connect_token = handshake::token(&key, &Greeting::default()).unwrap();
        let mut guest =
            NetcodeClient::new(Duration::ZERO, ClientAuthentication::Secure { connect_token }).unwrap();

        let mut recorded = Vec::new();
        let mut answers = Vec::new();
        for _ in 0..2 {
            let datagram = guest.update(Duration::from_millis(300)).unwrap().0.to_vec();
            for answer in exchange.send(&datagram) {
                assert!(vetting::is_whole(&answer));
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
