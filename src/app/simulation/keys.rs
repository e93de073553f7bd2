//! Keys lie at their markers until a player walks into them.

use bevy::prelude::*;

use super::{
    Tick,
    generation::Dungeon,
    player::Player,
    run::{Happening, Run},
    scene::{InLevel, Populate, SpawnMarker},
};
use crate::names::{Key, MarkerKind, RoomId, Tag};

const REACH: f32 = 1.5;
/// Between keys that lie in one room.
const SPACING: f32 = 0.5;

/// The keys in hand. They belong to the whole party.
#[derive(Resource, Default, Deref)]
pub(in crate::app) struct Keyring(pub(super) Vec<Key>);

/// A key that has not been picked up, or a lever that has not been pulled.
#[derive(Component)]
#[require(InLevel)]
pub(in crate::app) struct LooseKey {
    pub key: Key,
    pub is_lever: bool,
    room: RoomId,
}

/// A lever was pulled, giving this key.
#[derive(Event)]
pub(super) struct Switched(pub Key);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Keyring>().add_observer(spawn).add_systems(FixedUpdate, pick_up.in_set(Tick::React));
}

fn spawn(
    _: On<Populate>,
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    markers: Query<(&SpawnMarker, &Transform)>,
) {
    commands.insert_resource(Keyring::default());
    for (marker, at) in markers.iter().filter(|(marker, _)| marker.kind == *MarkerKind::KEY) {
        let room = dungeon.level().room(marker.room);
        let keys = &room.keys;
        for (nth, key) in keys.iter().enumerate() {
            let turn = Quat::from_rotation_y(nth as f32 / keys.len() as f32 * std::f32::consts::TAU);
            let aside = if keys.len() > 1 { turn * Vec3::X * SPACING } else { Vec3::ZERO };
            commands.spawn((
                LooseKey { key: key.clone(), is_lever: room.has_tag(Tag::SWITCH), room: marker.room },
                Transform::from_translation(at.translation + aside),
            ));
        }
    }
}

fn pick_up(
    mut commands: Commands,
    mut keyring: ResMut<Keyring>,
    mut run: ResMut<Run>,
    keys: Query<(Entity, &LooseKey, &Transform)>,
    players: Query<&Transform, With<Player>>,
    mut happenings: MessageWriter<Happening>,
) {
    for (entity, LooseKey { key, is_lever, room }, at) in &keys {
        if players.iter().any(|player| player.translation.distance(at.translation) < REACH) {
            keyring.0.push(key.clone());
            run.looted.insert(*room);
            if *is_lever {
                happenings.write(Happening::PulledLever);
                commands.entity(entity).remove::<LooseKey>();
                commands.trigger(Switched(key.clone()));
            } else {
                happenings.write(Happening::TookKey(key.clone()));
                commands.entity(entity).despawn();
            }
        }
    }
}
