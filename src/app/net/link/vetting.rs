//! Checks on packets before netcode and renet see them. Both index by numbers in a packet unchecked.

use std::fmt;

/// Why a guest is dropped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app::net) enum Offence {
    Malformed,
    Oversized,
    Flooding,
}

impl fmt::Display for Offence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Malformed => "a message was malformed",
            Self::Oversized => "a message was too large",
            Self::Flooding => "there were too many messages",
        })
    }
}

/// The kinds of renet packet.
const SMALL_RELIABLE: u8 = 0;
const RELIABLE_SLICE: u8 = 2;
const UNRELIABLE_SLICE: u8 = 3;

/// Whether a netcode datagram has room for its sequence number and its seal, and that number is not so
/// large that netcode would overflow in adding to it.
pub(super) fn is_whole(datagram: &[u8]) -> bool {
    const SEAL: usize = 16;
    let Some(sequence_bytes) = datagram.first().map(|prefix| usize::from(prefix >> 4)) else { return false };
    datagram.len() > sequence_bytes + SEAL
        && (sequence_bytes < 8 || sequence_bytes == 8 && datagram[8] < u8::MAX)
}

/// Reads the front of a renet packet.
struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn bytes(&mut self, count: usize) -> Option<&[u8]> {
        self.0.split_off(..count)
    }

    /// A QUIC variable-length integer.
    fn number(&mut self) -> Option<u64> {
        let bytes = self.bytes(1 << (self.0.first()? >> 6))?;
        Some(
            bytes[1..].iter().fold(u64::from(bytes[0] & 0x3f), |number, &byte| number << 8 | u64::from(byte)),
        )
    }

    /// Past the kind, the sequence number and the channel.
    fn body(packet: &[u8]) -> Option<Reader<'_>> {
        let mut reader = Reader(packet.get(1..)?);
        reader.number()?;
        reader.bytes(1)?;
        Some(reader)
    }
}

/// Nothing that a guest says needs slicing. An empty message would take memory that renet does not count.
pub(super) fn from_guest(packet: &[u8]) -> Result<(), Offence> {
    let has_full_messages = || {
        let mut reader = Reader::body(packet)?;
        reader.bytes(2)?;
        while !reader.0.is_empty() {
            reader.number()?;
            let length = reader.number().filter(|&length| length > 0)?;
            reader.bytes(length.try_into().ok()?)?;
        }
        Some(())
    };
    match packet.first() {
        Some(&(RELIABLE_SLICE | UNRELIABLE_SLICE)) => Err(Offence::Oversized),
        Some(&SMALL_RELIABLE) => has_full_messages().ok_or(Offence::Malformed),
        _ => Ok(()),
    }
}

/// Whether a slice lies within its message.
pub(super) fn is_sound_from_host(packet: &[u8]) -> bool {
    let is_within = || {
        let mut reader = Reader::body(packet)?;
        let [_message, index, count] = [(); 3].map(|()| reader.number());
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
        assert!(is_whole(&[0x15; 18]) && !is_whole(&[0x75; 18]) && !is_whole(&[0x95; 99]) && !is_whole(&[]));
        assert!(is_whole(&[0x82; 99]) && !is_whole(&[[0x85].as_slice(), &[0xff; 98]].concat()));
        assert!(
            is_sound_from_host(&[2, 0, 2, 0, 1, 2, 1, 9]) && !is_sound_from_host(&[2, 0, 2, 0, 2, 2, 1, 9])
        );
        assert_eq!(from_guest(&[0, 0x40, 1, 2, 0, 1, 7, 1, 9]), Ok(()));
        assert_eq!(from_guest(&[0, 0x40, 1, 2, 0, 1, 7, 0]), Err(Offence::Malformed));
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]
        #[test]
        fn renet_survives_every_packet_that_is_let_through(
            packets in prop::collection::vec(prop::collection::vec(prop_oneof![9 => 0u8..5, 1 => any::<u8>()], 0..14), 1..6)
        ) {
            let mut server = RenetServer::new(ConnectionConfig::default());
            server.add_connection(1);
            for packet in packets.iter().filter(|packet| from_guest(packet).is_ok()) {
                prop_assert!(server.process_packet_from(packet, 1).is_ok() && server.get_packets_to_send(1).is_ok());
            }
        }
    }
}
