//! The connection handshake. A guest writes its own netcode token and encrypts it with a key that is derived
//! from the password, so a guest without the password cannot start a connection.
//!
//! Nothing here may change between versions, or a guest of another version could not be told why it is
//! refused.

use std::{
    net::{Ipv4Addr, SocketAddr, SocketAddrV4},
    ops::Range,
    time::Duration,
};

use argon2::{Algorithm, Argon2, Params, Version};
use renetcode::{ConnectToken, NETCODE_KEY_BYTES, NETCODE_USER_DATA_BYTES, generate_random_bytes};
use serde::{Deserialize, Serialize};

use super::timing::CONNECTION_TIMEOUT;
use crate::base::parsing::Diagnostic;

/// The number by which netcode tells this game's packets from those of other programs.
pub(super) const PROTOCOL_ID: u64 = u64::from_le_bytes(*b"UNDRCRFT");
/// The placeholder server address in every token. A host behind a router does not know the address at which
/// guests reach it.
pub(super) const TOKEN_ADDRESS: SocketAddr = SocketAddr::V4(SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, 0));
/// A token never expires in practice. Both machines' netcode clocks start at zero, so they need not agree on
/// the time.
const TOKEN_LIFETIME_SECONDS: u64 = u32::MAX as u64;

/// The length of netcode's connection request.
const REQUEST_BYTES: usize = 1078;
/// Where the protocol id lies in a connection request.
const REQUEST_PROTOCOL: Range<usize> = 14..22;
/// Where the token's nonce lies in a connection request.
pub(super) const REQUEST_NONCE: Range<usize> = 30..54;

/// The encryption key that is derived from a game's password.
pub(super) type PasswordKey = [u8; NETCODE_KEY_BYTES];

/// The game version and player name that a guest puts in its connection token.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct GuestIdentity {
    pub version: String,
    pub name: String,
}

/// Derives the key from a password with Argon2id, which slows down guessing. An empty password gives a key of
/// zeros.
pub(super) fn derive_key(password: &str) -> Result<PasswordKey, Diagnostic> {
    const ARGON2_MEMORY_KIB: u32 = 19 << 10;
    let mut key = PasswordKey::default();
    if !password.is_empty() {
        Params::new(ARGON2_MEMORY_KIB, 2, 1, None)
            .map(|params| Argon2::new(Algorithm::Argon2id, Version::V0x13, params))
            .and_then(|argon| argon.hash_password_into(password.as_bytes(), b"undercroft co-op", &mut key))
            .map_err(|error| Diagnostic::new(format!("the password cannot be used: {error}")))?;
    }
    Ok(key)
}

/// Creates a guest's connection token, with a random client id. Returns `None` if the identity does not fit
/// in it.
pub(super) fn create_token(key: &PasswordKey, identity: &GuestIdentity) -> Option<ConnectToken> {
    let id = u64::from_le_bytes(generate_random_bytes());
    let mut data = [0; NETCODE_USER_DATA_BYTES];
    postcard::to_slice(identity, &mut data).ok()?;
    let timeout = CONNECTION_TIMEOUT.as_secs() as i32;
    ConnectToken::generate(
        Duration::ZERO,
        PROTOCOL_ID,
        TOKEN_LIFETIME_SECONDS,
        id,
        timeout,
        vec![TOKEN_ADDRESS],
        Some(&data),
        key,
    )
    .ok()
}

/// Returns the datagram's nonce if the datagram is a connection request for this game.
pub(super) fn request_nonce(datagram: &[u8]) -> Option<&[u8]> {
    let is_request = datagram.len() == REQUEST_BYTES
        && datagram[0] == 0
        && datagram[REQUEST_PROTOCOL] == PROTOCOL_ID.to_le_bytes();
    is_request.then(|| &datagram[REQUEST_NONCE])
}

/// The host's reply to a connection request with the wrong key. The reply repeats the request's nonce, so
/// only someone who saw the request can forge it.
pub(super) fn refusal_packet(nonce: &[u8]) -> Vec<u8> {
    [b"\xffrefused", nonce].concat()
}
