//! Gives each new connection a player slot, and cleans up after guests that leave or are kicked.

use std::time::Duration;

use bevy::prelude::*;
use bevy_replicon::{prelude::*, shared::backend::connected_client::NetworkId};
use bevy_replicon_renet::RenetServer;

use super::{
    guests::{CHAT_RATE_LIMIT, ConnectedGuest, DisconnectedPlayer, DisconnectedPlayers, KickGuest, KickedAt},
    session::HostSystems,
};
use crate::{
    base::limits,
    game::{
        net::{
            link::{GuestIdentity, HostTransport},
            lobby::Lobby,
            protocol::{ChatMessage, HostMessage, to_all, to_guest, version},
            untrusted_text,
        },
        simulation::shared::{
            expedition::Loadout,
            health::{Health, Medkits},
            inventory::WeaponInventory,
            multiplayer::PlayerSlot,
            scene::LevelDespawned,
        },
    },
};

/// Once a guest has been silent for this long, a new connection with the same name replaces it.
const REJOIN_SILENCE: Duration = Duration::from_secs(3);
/// How long a kicked guest stays connected, so that the message with the reason can arrive.
const KICK_GRACE_PERIOD: Duration = Duration::from_secs(1);

/// Triggered by the co-op menu when the host removes the guest in this slot. The guest is kicked and told
/// why.
#[derive(Event)]
pub(crate) struct RemoveGuest(pub PlayerSlot);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<DisconnectedPlayers>()
        .add_observer(|_: On<LevelDespawned>, mut disconnected: ResMut<DisconnectedPlayers>| {
            disconnected.0.clear();
        })
        .add_observer(remove_guest)
        .add_observer(kick_guest)
        .add_observer(release_slot)
        .add_systems(PreUpdate, (admit_guest, disconnect_kicked_guests).in_set(HostSystems::Validate));
}

/// Gives a new connection a player slot, or refuses it. Only one connection is handled in a frame, so that
/// each sees the slots as the previous one left them.
pub(super) fn admit_guest(
    mut commands: Commands,
    transport: Res<HostTransport>,
    mut lobby: ResMut<Lobby>,
    newcomers: Query<(Entity, &NetworkId), (Without<ConnectedGuest>, Without<KickedAt>)>,
    guests: Query<(Entity, &NetworkId, &ConnectedGuest)>,
    mut chat: MessageWriter<ToClients<ChatMessage>>,
) {
    let Some((entity, id)) = newcomers.iter().next() else { return };
    let GuestIdentity { version: guest_version, name } = transport.identity(id.get());
    let requested_name = untrusted_text::sanitise_name(&name);

    if guest_version != version() {
        let reason = format!(
            "the host has version {}, and the guest has {}",
            version(),
            untrusted_text::sanitise_text(&guest_version, 40)
        );
        commands.trigger(KickGuest { entity, reason });
        return;
    }

    // A player who rejoins replaces their old connection. The new one is admitted in a later frame.
    let old_connection = guests.iter().find(|(_, id, guest)| {
        guest.requested_name == requested_name && transport.time_since_last_packet(id.get()) > REJOIN_SILENCE
    });
    if let Some((entity, ..)) = old_connection {
        commands.trigger(KickGuest { entity, reason: "the same player has joined again".to_owned() });
        return;
    }

    let Some(slot) = PlayerSlot::all().find(|slot| !lobby.names.contains_key(slot)) else {
        let reason = format!("the game is full, with {} players", limits::MAX_PLAYERS);
        commands.trigger(KickGuest { entity, reason });
        return;
    };

    let name = unique_name(&requested_name, &lobby);
    chat.write(to_all(ChatMessage::Notice(format!("{name} joined"))));
    lobby.names.insert(slot, name.clone());
    let guest = ConnectedGuest {
        slot,
        name,
        requested_name,
        load_state: default(),
        chat_rate_limit: CHAT_RATE_LIMIT,
        is_kicked: false,
    };
    commands.entity(entity).insert((guest, AuthorizedClient));
}

/// Returns the requested name, with a number added if another player already has that name.
fn unique_name(requested: &str, lobby: &Lobby) -> String {
    let stem: String = requested.chars().take(limits::MAX_PLAYER_NAME_CHARS - 2).collect();
    let numbered = (2..=limits::MAX_PLAYERS).map(|nth| format!("{stem} {nth}"));
    let mut candidates = std::iter::once(requested.to_owned()).chain(numbered);
    candidates.find(|name| lobby.names.values().all(|taken| taken != name)).unwrap_or_default()
}

fn remove_guest(removal: On<RemoveGuest>, mut commands: Commands, guests: Query<(Entity, &ConnectedGuest)>) {
    if let Some((entity, _)) = guests.iter().find(|(_, guest)| guest.slot == removal.0) {
        commands.trigger(KickGuest { entity, reason: "the host removed this player".to_owned() });
    }
}

fn kick_guest(
    kick: On<KickGuest>,
    mut commands: Commands,
    time: Res<Time<Real>>,
    mut transport: ResMut<HostTransport>,
    mut connections: Query<(&NetworkId, Option<&mut ConnectedGuest>), Without<KickedAt>>,
    mut messages: MessageWriter<ToClients<HostMessage>>,
    mut chat: MessageWriter<ToClients<ChatMessage>>,
) {
    let KickGuest { entity, ref reason } = *kick.event();
    let Ok((id, guest)) = connections.get_mut(entity) else { return };
    let notice = match guest {
        Some(mut guest) => {
            guest.is_kicked = true;
            format!("{} was dropped: {reason}", guest.name)
        }
        None => format!(
            "{} could not join: {reason}",
            untrusted_text::sanitise_name(&transport.identity(id.get()).name)
        ),
    };

    transport.mute(id.get());
    messages.write(to_guest(entity, HostMessage::Kicked(reason.clone())));
    chat.write(ToClients {
        targets: SendTargets::AllExcept(entity.into()),
        message: ChatMessage::Notice(notice),
    });
    commands.entity(entity).remove::<ConnectedGuest>().insert(KickedAt(time.elapsed()));
}

fn disconnect_kicked_guests(
    time: Res<Time<Real>>,
    mut server: ResMut<RenetServer>,
    kicked: Query<(&NetworkId, &KickedAt)>,
) {
    for (id, kicked_at) in &kicked {
        if time.elapsed() - kicked_at.0 > KICK_GRACE_PERIOD {
            server.disconnect(id.get());
        }
    }
}

/// Frees the slot of a guest that has left, despawns its player, and saves its loadout. Keys belong to the
/// team, so none leaves with the guest.
fn release_slot(
    removed: On<Remove, ConnectedGuest>,
    mut commands: Commands,
    lobby: Option<ResMut<Lobby>>,
    mut disconnected: ResMut<DisconnectedPlayers>,
    guests: Query<&ConnectedGuest>,
    players: Query<(&WeaponInventory, &Medkits, &Health)>,
    mut chat: MessageWriter<ToClients<ChatMessage>>,
) -> Result {
    /// The most loadouts that are kept, which is more than the players who would ever leave in one run.
    const MAX_DISCONNECTED_PLAYERS: usize = 64;

    let guest = guests.get(removed.entity)?;
    if let Some(player) = guest.load_state.player() {
        if disconnected.0.len() < MAX_DISCONNECTED_PLAYERS
            && let Ok(equipment) = players.get(player)
        {
            disconnected.0.push(DisconnectedPlayer {
                name: guest.requested_name.clone(),
                loadout: Loadout::from_components(equipment),
            });
        }
        commands.entity(player).try_despawn();
    }

    if let Some(mut lobby) = lobby {
        lobby.names.remove(&guest.slot);
        if !guest.is_kicked {
            chat.write(to_all(ChatMessage::Notice(format!("{} left", guest.name))));
        }
    }
    Ok(())
}
