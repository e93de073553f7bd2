//! A bad network between one guest and its host, both on this machine.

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

/// Each way. Jitter of this much also reorders datagrams.
const DELAY_MILLIS: std::ops::RangeInclusive<u64> = 120..=180;
const LOSS: f64 = 0.05;
const IP_AND_UDP_HEADERS: u64 = 28;

pub struct Relay {
    pub address: SocketAddr,
    shared: Arc<Shared>,
}

struct Shared {
    socket: UdpSocket,
    guest: OnceLock<SocketAddr>,
    to_guest: AtomicU64,
    is_closed: AtomicBool,
}

impl Relay {
    pub fn to(host: SocketAddr, seed: u64) -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_read_timeout(Some(Duration::from_millis(200))).unwrap();
        let address = socket.local_addr().unwrap();
        let shared =
            Arc::new(Shared { socket, guest: OnceLock::new(), to_guest: 0.into(), is_closed: false.into() });
        let (post, posted) = mpsc::channel();
        let [reader, writer] = [shared.clone(), shared.clone()];
        thread::spawn(move || reader.read(host, seed, &post));
        thread::spawn(move || writer.write(&posted));
        Self { address, shared }
    }

    /// What the host has sent to the guest so far, whether or not it was then lost.
    pub fn bytes_to_guest(&self) -> u64 {
        self.shared.to_guest.load(Ordering::Relaxed)
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.shared.is_closed.store(true, Ordering::Relaxed);
    }
}

struct Datagram {
    due: Instant,
    to: SocketAddr,
    bytes: Vec<u8>,
}

impl Shared {
    fn read(&self, host: SocketAddr, seed: u64, post: &mpsc::Sender<Datagram>) {
        let (mut random, mut buffer) = (Xoshiro256PlusPlus::seed_from_u64(seed), [0; 2048]);
        while !self.is_closed.load(Ordering::Relaxed) {
            let Ok((length, from)) = self.socket.recv_from(&mut buffer) else { continue };
            let guest = *self.guest.get_or_init(|| from);
            if from == host {
                self.to_guest.fetch_add(length as u64 + IP_AND_UDP_HEADERS, Ordering::Relaxed);
            }
            if !random.random_bool(LOSS) {
                let due = Instant::now() + Duration::from_millis(random.random_range(DELAY_MILLIS));
                let to = if from == host { guest } else { host };
                post.send(Datagram { due, to, bytes: buffer[..length].to_vec() }).unwrap();
            }
        }
    }

    fn write(&self, posted: &mpsc::Receiver<Datagram>) {
        let mut waiting: BTreeMap<Instant, Datagram> = BTreeMap::new();
        loop {
            let next = waiting.keys().next().map(|due| due.saturating_duration_since(Instant::now()));
            match posted.recv_timeout(next.unwrap_or(Duration::from_secs(1))) {
                Ok(datagram) => drop(waiting.insert(datagram.due, datagram)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            while let Some(entry) = waiting.first_entry().filter(|entry| *entry.key() <= Instant::now()) {
                let Datagram { to, bytes, .. } = entry.remove();
                let _ = self.socket.send_to(&bytes, to);
            }
        }
    }
}
