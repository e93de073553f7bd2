//! Keeps the host from using one key and nonce for two packets.
//!
//! renetcode 2.0.0 numbers the host's handshake replies from 0, and each guest's later packets from 0 too.
//! It seals both with that guest's key, and the number is the nonce. Using a ChaCha20-Poly1305 nonce twice
//! lets an eavesdropper forge packets. So each handshake reply is opened here, and sealed again with a
//! random number that no session reaches. Reference netcode does the like by counting replies from 2^63.

use std::ops::Range;

use chacha20poly1305::{
    ChaCha20Poly1305, KeyInit, Nonce, XChaCha20Poly1305, XNonce,
    aead::{Aead, Payload},
};
use renetcode::generate_random_bytes;

use super::handshake::{PasswordKey, REQUEST_NONCE};

/// In a connection request: the version and the protocol id, which every seal also covers.
const VERSION_AND_PROTOCOL: Range<usize> = 1..22;
/// In an opened token with one IPv4 address, as every guest writes it: the key that the host seals with.
const HOST_TO_GUEST_KEY: Range<usize> = 55..87;
/// Seven bytes and not eight, because guests of release 0.1.0 drop a packet with a longer number.
const SEQUENCE_BYTES: usize = 7;

/// The host's `reply` to a connection `request`, sealed with a fresh nonce. `None` if either cannot be opened.
pub(super) fn reseal(reply: &[u8], request: &[u8], password_key: &PasswordKey) -> Option<Vec<u8>> {
    let sealed_token =
        Payload { msg: request.get(REQUEST_NONCE.end..)?, aad: &request[1..REQUEST_NONCE.start] };
    let token_nonce = XNonce::from_slice(&request[REQUEST_NONCE]);
    let token = XChaCha20Poly1305::new(password_key.into()).decrypt(token_nonce, sealed_token).ok()?;
    let cipher = ChaCha20Poly1305::new_from_slice(token.get(HOST_TO_GUEST_KEY)?).ok()?;
    let covered = |prefix: u8| [&request[VERSION_AND_PROTOCOL], &[prefix]].concat();

    // A packet starts with a byte that holds its kind and the length of its number.
    let (&prefix, rest) = reply.split_first()?;
    let (sequence, sealed) = rest.split_at_checked(usize::from(prefix >> 4))?;
    let body = cipher
        .decrypt(&nonce_from_sequence(sequence), Payload { msg: sealed, aad: &covered(prefix) })
        .ok()?;

    let mut sequence: [u8; SEQUENCE_BYTES] = generate_random_bytes();
    sequence[SEQUENCE_BYTES - 1] |= 0x80;
    let prefix = prefix & 0x0f | (SEQUENCE_BYTES as u8) << 4;
    let sealed = cipher
        .encrypt(&nonce_from_sequence(&sequence), Payload { msg: &body, aad: &covered(prefix) })
        .ok()?;
    Some([&[prefix][..], &sequence, &sealed].concat())
}

/// The nonce for a packet's number, which is little-endian.
fn nonce_from_sequence(sequence: &[u8]) -> Nonce {
    let mut nonce = Nonce::default();
    for (target, &byte) in nonce[4..].iter_mut().zip(sequence) {
        *target = byte;
    }
    nonce
}
