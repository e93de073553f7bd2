//! Kicks a guest whose messages are malformed, which replicon would silently skip.

use bevy::prelude::*;
use bevy_replicon::{prelude::*, shared::backend::connected_client::NetworkId};
use serde::de::DeserializeOwned;

use super::{
    admission,
    guests::{KickGuest, KickedAt},
    session::HostSystems,
};
use crate::game::net::{
    link::{HostTransport, ProtocolViolation},
    protocol::{ACK_CHANNEL, GUEST_MESSAGE_CHANNEL, GuestMessage, INPUT_CHANNEL, InputMessage},
};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PreUpdate,
        validate_guest_messages.after(admission::admit_guest).in_set(HostSystems::Validate),
    );
}

/// Whether the bytes are one valid `M` with nothing left over.
fn decodes_exactly<M: DeserializeOwned>(bytes: &[u8]) -> bool {
    postcard::take_from_bytes::<M>(bytes).is_ok_and(|(_, rest)| rest.is_empty())
}

/// Kicks each guest that the transport has flagged or that has sent a malformed message, and discards such
/// messages.
fn validate_guest_messages(
    mut commands: Commands,
    transport: Res<HostTransport>,
    mut messages: ResMut<ServerMessages>,
    connections: Query<(Entity, &NetworkId), Without<KickedAt>>,
) {
    for (entity, id) in &connections {
        if let Some(violation) = transport.violation(id.get()) {
            commands.trigger(KickGuest::for_violation(entity, violation));
        }
    }
    let validators: [(usize, fn(&[u8]) -> bool); 3] = [
        (ACK_CHANNEL, |bytes| bytes.len().is_multiple_of(2)),
        (INPUT_CHANNEL, decodes_exactly::<InputMessage>),
        (GUEST_MESSAGE_CHANNEL, decodes_exactly::<GuestMessage>),
    ];
    for (channel, is_well_formed) in validators {
        for (sender, bytes) in messages.drain_received(channel).collect::<Vec<_>>() {
            if is_well_formed(&bytes) {
                messages.insert_received(sender, channel, bytes);
            } else {
                commands.trigger(KickGuest::for_violation(sender, ProtocolViolation::Malformed));
            }
        }
    }
}
