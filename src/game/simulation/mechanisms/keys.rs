//! Keys and levers. A key lies at its marker until a player walks up to it, and then belongs to the whole
//! team.

use bevy::prelude::*;

use crate::{
    base::ids::{Key, MarkerKind, RoomId, Tag},
    game::simulation::shared::{
        current_level::CurrentLevel,
        multiplayer::PlayerSlot,
        notices::{EffectKind, NoticeAndEffectWriters, NoticeKind},
        run_state::{RunState, TeamProgress},
        scene::{DespawnWithLevel, ObjectSpawnRequest, SpawnMarkerQuery},
        schedule::SimulationSet,
    },
};

/// How near a player must come to a key's marker to take the key or pull the lever.
const PICKUP_RANGE_METRES: f32 = 1.5;
/// The radius in metres of the circle in which a room's keys are laid out, when it has several.
const KEY_RING_RADIUS: f32 = 0.5;

/// A key that has not been picked up, or a lever that has not been pulled.
#[derive(Component)]
#[require(DespawnWithLevel)]
pub(crate) struct KeyPickup {
    pub key: Key,
    pub is_lever: bool,
    room: RoomId,
    /// The position of the room's key marker. A player who comes near it takes all of the room's keys at
    /// once.
    marker_position: Vec3,
}

/// Triggered when a player pulls a lever, with the key that the lever grants. The doors that need that key
/// then open from a distance.
#[derive(Event)]
pub(crate) struct LeverPulled(pub Key);

pub(crate) fn plugin(app: &mut App) {
    app.add_observer(spawn_keys).add_systems(
        FixedUpdate,
        (
            pick_up_keys.in_set(SimulationSet::Interactions),
            remove_taken_keys.in_set(SimulationSet::SyncLevel).run_if(resource_changed::<TeamProgress>),
        ),
    );
}

fn spawn_keys(
    added: On<Add, ObjectSpawnRequest>,
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    progress: Res<TeamProgress>,
    markers: SpawnMarkerQuery,
) -> Result {
    let (marker, transform) = markers.get(added.entity)?;
    if marker.kind != *MarkerKind::KEY || progress.emptied.contains(&marker.room) {
        return Ok(());
    }

    let room = dungeon.level().room(marker.room);
    let keys = &room.keys;
    for (index, key) in keys.iter().enumerate() {
        let rotation = Quat::from_rotation_y(index as f32 / keys.len() as f32 * std::f32::consts::TAU);
        let offset = if keys.len() > 1 { rotation * Vec3::X * KEY_RING_RADIUS } else { Vec3::ZERO };
        commands.spawn((
            KeyPickup {
                key: key.clone(),
                is_lever: room.has_tag(Tag::SWITCH),
                room: marker.room,
                marker_position: transform.translation,
            },
            Transform::from_translation(transform.translation + offset),
        ));
    }
    Ok(())
}

fn pick_up_keys(
    mut commands: Commands,
    mut progress: ResMut<TeamProgress>,
    mut run: ResMut<RunState>,
    keys: Query<&KeyPickup>,
    players: Query<(&PlayerSlot, &Transform)>,
    mut events: NoticeAndEffectWriters,
) {
    for KeyPickup { key, is_lever, room, marker_position } in &keys {
        let Some((&slot, _)) = players
            .iter()
            .find(|(_, player)| player.translation.distance(*marker_position) < PICKUP_RANGE_METRES)
        else {
            continue;
        };

        progress.keys.push(key.clone());
        progress.emptied.insert(*room);
        run.looted.insert(*room);

        events.play_effect(EffectKind::Chime, *marker_position);
        if *is_lever {
            events.notify(NoticeKind::PulledLever);
            commands.trigger(LeverPulled(key.clone()));
        } else {
            events.notify_about(slot, NoticeKind::TookKey(key.clone()));
        }
    }
}

/// Despawns the keys of every room that has been emptied. A pulled lever stays, but can no longer be used.
fn remove_taken_keys(mut commands: Commands, progress: Res<TeamProgress>, keys: Query<(Entity, &KeyPickup)>) {
    for (entity, key) in keys.iter().filter(|(_, key)| progress.emptied.contains(&key.room)) {
        if key.is_lever {
            commands.entity(entity).remove::<KeyPickup>();
        } else {
            commands.entity(entity).despawn();
        }
    }
}
