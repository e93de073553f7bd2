//! Getting in. A guest writes its own netcode token, sealed with a key that comes from the password, so
//! that without the password it cannot even begin. None of this may change from one version to the next.

use std::{
    net::{Ipv4Addr, SocketAddr, SocketAddrV4},
    ops::Range,
    time::Duration,
};

use argon2::{Algorithm, Argon2, Params, Version};
use renetcode::{ConnectToken, NETCODE_KEY_BYTES, NETCODE_USER_DATA_BYTES, generate_random_bytes};
use serde::{Deserialize, Serialize};

use super::TIMEOUT;
use crate::input::Problem;

pub(super) const PROTOCOL: u64 = u64::from_le_bytes(*b"UNDRCRFT");
/// The address in every token. A host does not know the one that it is reached at from behind a router.
pub(super) const ANYWHERE: SocketAddr = SocketAddr::V4(SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, 0));
/// Both clocks start at zero, so that two machines need not agree on the time.
const TOKEN_SECONDS: u64 = u32::MAX as u64;

/// The parts of netcode's connection request.
const REQUEST_BYTES: usize = 1078;
const REQUEST_PROTOCOL: Range<usize> = 14..22;
pub(super) const REQUEST_NONCE: Range<usize> = 30..54;

pub(super) type Key = [u8; NETCODE_KEY_BYTES];

/// What a guest says of itself.
#[derive(Default, Serialize, Deserialize)]
pub(in crate::app::net) struct Greeting {
    pub version: String,
    pub name: String,
}

/// Stretched, to slow down guessing.
pub(super) fn key(password: &str) -> Result<Key, Problem> {
    const KIB: u32 = 19 << 10;
    let mut key = Key::default();
    if !password.is_empty() {
        Params::new(KIB, 2, 1, None)
            .map(|params| Argon2::new(Algorithm::Argon2id, Version::V0x13, params))
            .and_then(|argon| argon.hash_password_into(password.as_bytes(), b"undercroft co-op", &mut key))
            .map_err(|error| Problem::new(format!("the password cannot be used: {error}")))?;
    }
    Ok(key)
}

pub(super) fn token(key: &Key, greeting: &Greeting) -> Option<ConnectToken> {
    let (id, mut data) = (u64::from_le_bytes(generate_random_bytes()), [0; NETCODE_USER_DATA_BYTES]);
    postcard::to_slice(greeting, &mut data).ok()?;
    let timeout = TIMEOUT.as_secs() as i32;
    ConnectToken::generate(
        Duration::ZERO,
        PROTOCOL,
        TOKEN_SECONDS,
        id,
        timeout,
        vec![ANYWHERE],
        Some(&data),
        key,
    )
    .ok()
}

/// The nonce of a datagram that asks to join this game.
pub(super) fn request_nonce(datagram: &[u8]) -> Option<&[u8]> {
    let is_request = datagram.len() == REQUEST_BYTES
        && datagram[0] == 0
        && datagram[REQUEST_PROTOCOL] == PROTOCOL.to_le_bytes();
    is_request.then(|| &datagram[REQUEST_NONCE])
}

/// The answer to a request with the wrong key. Only someone who saw the request can make it.
pub(super) fn refusal(nonce: &[u8]) -> Vec<u8> {
    [b"\xffrefused", nonce].concat()
}
