//! Handles the guests' reliable messages, and relays chat and pings to everyone, including the host's own.

use bevy::prelude::*;
use bevy_replicon::prelude::*;

use super::{
    guests::{ConnectedGuest, GuestLoadState, KickGuest},
    rounds::GuestPlayerSpawner,
    session::HostSystems,
};
use crate::{
    base::limits,
    game::{
        net::{
            link::ProtocolViolation,
            protocol::{ChatMessage, GuestMessage, to_all},
            untrusted_text::sanitise_text,
        },
        simulation::shared::multiplayer::PlayerSlot,
    },
};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(PreUpdate, handle_guest_messages.in_set(HostSystems::Read));
}

/// Converts the chat or ping of the player in `slot` into the message that everyone is sent.
fn to_chat_message(slot: PlayerSlot, message: &GuestMessage) -> Option<ChatMessage> {
    match *message {
        GuestMessage::Say(ref text) => {
            Some(ChatMessage::Said { slot, text: sanitise_text(text, limits::MAX_CHAT_CHARS) })
        }
        GuestMessage::Ping(at) => Some(ChatMessage::Pinged { slot, at }),
        GuestMessage::Ready { .. } | GuestMessage::SawEnding(_) => None,
    }
}

fn handle_guest_messages(
    mut spawner: GuestPlayerSpawner,
    time: Res<Time<Real>>,
    mut messages: MessageReader<FromClient<GuestMessage>>,
    mut guests: Query<&mut ConnectedGuest>,
    mut chat: MessageWriter<ToClients<ChatMessage>>,
) {
    for mut guest in &mut guests {
        guest.chat_rate_limit.refill(time.delta_secs());
    }

    let mut kicked = Vec::new();
    for FromClient { client_id, message } in messages.read() {
        // A message with no connection entity comes from the host's own player.
        let Some(entity) = client_id.entity() else {
            chat.write_batch(to_chat_message(PlayerSlot::HOST, message).map(to_all));
            continue;
        };
        if kicked.contains(&entity) {
            continue;
        }
        let Ok(mut guest) = guests.get_mut(entity) else { continue };

        let result = match *message {
            GuestMessage::Ready { round, hashes } => spawner.handle_ready(&mut guest, round, hashes),
            GuestMessage::SawEnding(round) => {
                if let GuestLoadState::Playing { has_seen_ending, .. } = &mut guest.load_state {
                    *has_seen_ending |= round == spawner.session.round;
                }
                Ok(())
            }
            GuestMessage::Say(ref text) if text.chars().count() > limits::MAX_CHAT_CHARS => {
                Err(ProtocolViolation::Oversized.to_string())
            }
            GuestMessage::Say(_) | GuestMessage::Ping(_) => {
                if guest.chat_rate_limit.try_take() {
                    Ok(())
                } else {
                    Err(ProtocolViolation::Flooding.to_string())
                }
            }
        };
        match result {
            Ok(()) => {
                chat.write_batch(to_chat_message(guest.slot, message).map(to_all));
            }
            Err(reason) => {
                kicked.push(entity);
                spawner.commands.trigger(KickGuest { entity, reason });
            }
        }
    }
}
