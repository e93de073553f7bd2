//! A UDP relay that simulates a bad network between one guest and its host, both on this machine.

use std::{
    collections::BTreeMap,
    net::{SocketAddr, UdpSocket},
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, AtomicU64, Ordering},
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::{Duration, Instant},
};

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

/// The range of the delay in each direction. It varies enough to reorder datagrams too.
const DELAY_MILLIS: std::ops::RangeInclusive<u64> = 120..=180;
const LOSS_PROBABILITY: f64 = 0.05;
const IP_AND_UDP_HEADER_BYTES: u64 = 28;

/// A UDP relay between a guest and its host, which delays every datagram and drops some.
pub struct LossyRelay {
    /// The address that the guest joins instead of the host's.
    pub address: SocketAddr,
    shared: Arc<RelayState>,
}

/// The state that a relay shares with its receiving and sending threads.
struct RelayState {
    socket: UdpSocket,
    /// The guest's address, which is learnt from the first datagram.
    guest: OnceLock<SocketAddr>,
    bytes_to_guest: AtomicU64,
    is_closed: AtomicBool,
}

impl LossyRelay {
    pub fn start(host: SocketAddr, seed: u64) -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_read_timeout(Some(Duration::from_millis(200))).unwrap();
        let address = socket.local_addr().unwrap();
        let shared = Arc::new(RelayState {
            socket,
            guest: OnceLock::new(),
            bytes_to_guest: 0.into(),
            is_closed: false.into(),
        });

        let (sender, receiver) = mpsc::channel();
        let reader = shared.clone();
        let writer = shared.clone();
        thread::spawn(move || reader.receive_datagrams(host, seed, &sender));
        thread::spawn(move || writer.send_datagrams(&receiver));
        Self { address, shared }
    }

    /// Returns the bytes that the host has sent to the guest so far, including headers and dropped datagrams.
    pub fn bytes_to_guest(&self) -> u64 {
        self.shared.bytes_to_guest.load(Ordering::Relaxed)
    }
}

impl Drop for LossyRelay {
    fn drop(&mut self) {
        self.shared.is_closed.store(true, Ordering::Relaxed);
    }
}

/// A datagram that the relay is holding until the time `due`.
struct DelayedDatagram {
    due: Instant,
    to: SocketAddr,
    bytes: Vec<u8>,
}

impl RelayState {
    /// Receives datagrams until the relay is closed. Drops some, and queues the others with a random delay.
    fn receive_datagrams(&self, host: SocketAddr, seed: u64, sender: &mpsc::Sender<DelayedDatagram>) {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut buffer = [0; 2048];
        while !self.is_closed.load(Ordering::Relaxed) {
            let Ok((length, from)) = self.socket.recv_from(&mut buffer) else { continue };
            let guest = *self.guest.get_or_init(|| from);
            if from == host {
                self.bytes_to_guest.fetch_add(length as u64 + IP_AND_UDP_HEADER_BYTES, Ordering::Relaxed);
            }
            if !rng.random_bool(LOSS_PROBABILITY) {
                let due = Instant::now() + Duration::from_millis(rng.random_range(DELAY_MILLIS));
                let to = if from == host { guest } else { host };
                sender.send(DelayedDatagram { due, to, bytes: buffer[..length].to_vec() }).unwrap();
            }
        }
    }

    /// Sends each queued datagram when its delay is over.
    fn send_datagrams(&self, receiver: &mpsc::Receiver<DelayedDatagram>) {
        let mut waiting: BTreeMap<Instant, DelayedDatagram> = BTreeMap::new();
        loop {
            let next = waiting.keys().next().map(|due| due.saturating_duration_since(Instant::now()));
            match receiver.recv_timeout(next.unwrap_or(Duration::from_secs(1))) {
                Ok(datagram) => {
                    waiting.insert(datagram.due, datagram);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            while let Some(entry) = waiting.first_entry().filter(|entry| *entry.key() <= Instant::now()) {
                let DelayedDatagram { to, bytes, .. } = entry.remove();
                let _ = self.socket.send_to(&bytes, to);
            }
        }
    }
}
