//! Validates packets before netcode and renet see them. Both libraries use numbers from a packet as indices
//! without checking them.

use std::fmt;

/// The way in which a guest broke the protocol. The host kicks the guest for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ProtocolViolation {
    Malformed,
    Oversized,
    Flooding,
}

impl fmt::Display for ProtocolViolation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Malformed => "a message was malformed",
            Self::Oversized => "a message was too large",
            Self::Flooding => "there were too many messages",
        })
    }
}

// The first byte of a renet packet, which gives the packet's kind.
const SMALL_RELIABLE: u8 = 0;
const RELIABLE_SLICE: u8 = 2;
const UNRELIABLE_SLICE: u8 = 3;

/// Whether a netcode datagram is long enough for its sequence number and authentication tag, and that number
/// is small enough that netcode will not overflow when adding to it.
pub(super) fn is_valid_datagram(datagram: &[u8]) -> bool {
    const AUTH_TAG_BYTES: usize = 16;
    let Some(sequence_bytes) = datagram.first().map(|prefix| usize::from(prefix >> 4)) else { return false };
    datagram.len() > sequence_bytes + AUTH_TAG_BYTES
        && (sequence_bytes < 8 || sequence_bytes == 8 && datagram[8] < u8::MAX)
}

/// A cursor over the bytes of a renet packet.
struct RenetPacketReader<'a>(&'a [u8]);

impl RenetPacketReader<'_> {
    fn read_bytes(&mut self, count: usize) -> Option<&[u8]> {
        self.0.split_off(..count)
    }

    /// Reads a variable-length integer in QUIC's encoding.
    fn read_varint(&mut self) -> Option<u64> {
        let length: usize = 1 << (self.0.first()? >> 6);
        let bytes = self.read_bytes(length)?;
        let high_bits = u64::from(bytes[0] & 0x3f);
        Some(bytes[1..].iter().fold(high_bits, |number, &byte| number << 8 | u64::from(byte)))
    }

    /// Returns a reader that starts after the packet's kind, sequence number and channel.
    fn after_header(packet: &[u8]) -> Option<RenetPacketReader<'_>> {
        let mut reader = RenetPacketReader(packet.get(1..)?);
        reader.read_varint()?;
        reader.read_bytes(1)?;
        Some(reader)
    }
}

/// Checks a renet packet from a guest. Slices are refused, because no valid message from a guest is large
/// enough to be sliced. Empty messages are refused, because they take memory that renet does not count.
pub(super) fn check_guest_packet(packet: &[u8]) -> Result<(), ProtocolViolation> {
    let has_full_messages = || {
        let mut reader = RenetPacketReader::after_header(packet)?;
        reader.read_bytes(2)?;
        while !reader.0.is_empty() {
            reader.read_varint()?;
            let length = reader.read_varint().filter(|&length| length > 0)?;
            reader.read_bytes(length.try_into().ok()?)?;
        }
        Some(())
    };
    match packet.first() {
        Some(&(RELIABLE_SLICE | UNRELIABLE_SLICE)) => Err(ProtocolViolation::Oversized),
        Some(&SMALL_RELIABLE) => has_full_messages().ok_or(ProtocolViolation::Malformed),
        _ => Ok(()),
    }
}

/// Whether a renet packet from the host is safe to process. A slice's index must be less than its message's
/// slice count.
pub(super) fn is_valid_host_packet(packet: &[u8]) -> bool {
    let is_within = || {
        let mut reader = RenetPacketReader::after_header(packet)?;
        let _message_id = reader.read_varint();
        let index = reader.read_varint();
        let count = reader.read_varint();
        Some(index? < count?)
    };
    !matches!(packet.first(), Some(&(RELIABLE_SLICE | UNRELIABLE_SLICE))) || is_within() == Some(true)
}

#[cfg(test)]
mod tests {
    use bevy_replicon_renet::renet::{ConnectionConfig, RenetServer};
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn what_would_be_indexed_out_of_range_is_stopped() {
        assert!(
            is_valid_datagram(&[0x15; 18])
                && !is_valid_datagram(&[0x75; 18])
                && !is_valid_datagram(&[0x95; 99])
                && !is_valid_datagram(&[])
        );
        assert!(
            is_valid_datagram(&[0x82; 99]) && !is_valid_datagram(&[[0x85].as_slice(), &[0xff; 98]].concat())
        );
        assert!(
            is_valid_host_packet(&[2, 0, 2, 0, 1, 2, 1, 9])
                && !is_valid_host_packet(&[2, 0, 2, 0, 2, 2, 1, 9])
        );
        assert_eq!(check_guest_packet(&[0, 0x40, 1, 2, 0, 1, 7, 1, 9]), Ok(()));
        assert_eq!(check_guest_packet(&[0, 0x40, 1, 2, 0, 1, 7, 0]), Err(ProtocolViolation::Malformed));
    }

    proptest! {
        #![proptest_config(crate::testing::proptest_config(2000))]
        #[test]
        fn renet_survives_every_packet_that_is_let_through(
            packets in prop::collection::vec(prop::collection::vec(prop_oneof![9 => 0u8..5, 1 => any::<u8>()], 0..14), 1..6)
        ) {
            let mut server = RenetServer::new(ConnectionConfig::default());
            server.add_connection(1);
            for packet in packets.iter().filter(|packet| check_guest_packet(packet).is_ok()) {
                prop_assert!(server.process_packet_from(packet, 1).is_ok() && server.get_packets_to_send(1).is_ok());
            }
        }
    }
}
