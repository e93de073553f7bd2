//! Keys lie at their markers until a player walks into them.

use bevy::prelude::*;

use super::{
    Tick,
    generation::Dungeon,
    player::Player,
    run::Happening,
    scene::{InLevel, Populate, SpawnMarker},
};
use crate::names::{Key, MarkerKind};

const REACH: f32 = 1.5;
/// Between keys that lie in one room.
const SPACING: f32 = 0.5;

/// The keys in hand. They belong to the whole party.
#[derive(Resource, Default, Deref)]
pub(in crate::app) struct Keyring(pub(super) Vec<Key>);

/// A key that has not been picked up.
#[derive(Component)]
#[require(InLevel)]
pub(in crate::app) struct LooseKey(pub Key);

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
        let keys = &dungeon.level().room(marker.room).keys;
        for (nth, key) in keys.iter().enumerate() {
            let turn = Quat::from_rotation_y(nth as f32 / keys.len() as f32 * std::f32::consts::TAU);
            let aside = if keys.len() > 1 { turn * Vec3::X * SPACING } else { Vec3::ZERO };
            commands.spawn((LooseKey(key.clone()), Transform::from_translation(at.translation + aside)));
        }
    }
}

fn pick_up(
    mut commands: Commands,
    mut keyring: ResMut<Keyring>,
    keys: Query<(Entity, &LooseKey, &Transform)>,
    players: Query<&Transform, With<Player>>,
    mut happenings: MessageWriter<Happening>,
) {
    for (entity, LooseKey(key), at) in &keys {
        if players.iter().any(|player| player.translation.distance(at.translation) < REACH) {
            keyring.0.push(key.clone());
            happenings.write(Happening::TookKey(key.clone()));
            commands.entity(entity).despawn();
        }
    }
}
