//! Keys lie at their markers until a player walks into them. Then they are the whole party's.

use bevy::prelude::*;

use super::{
    Tick,
    dungeon::Dungeon,
    news::{Act, Happening, News},
    party::Seat,
    run::{Progress, Run},
    scene::{InLevel, Markers, SpawnMarker},
};
use crate::names::{Key, MarkerKind, RoomId, Tag};

const REACH: f32 = 1.5;
/// Between keys that lie in one room.
const SPACING: f32 = 0.5;

/// A key that has not been picked up, or a lever that has not been pulled.
#[derive(Component)]
#[require(InLevel)]
pub(in crate::app) struct LooseKey {
    pub key: Key,
    pub is_lever: bool,
    room: RoomId,
    /// Its marker. A room's keys are taken together, by coming near that.
    marker: Vec3,
}

/// A lever was pulled, giving this key.
#[derive(Event)]
pub(super) struct Switched(pub Key);

pub(super) fn plugin(app: &mut App) {
    app.add_observer(spawn).add_systems(
        FixedUpdate,
        (pick_up.in_set(Tick::React), follow.in_set(Tick::Settle).run_if(resource_changed::<Progress>)),
    );
}

fn spawn(
    added: On<Add, SpawnMarker>,
    mut commands: Commands,
    (dungeon, progress): (Res<Dungeon>, Res<Progress>),
    markers: Markers,
) -> Result {
    let (marker, at) = markers.get(added.entity)?;
    let room = dungeon.level().room(marker.room);
    let keys = if marker.kind == *MarkerKind::KEY && !progress.emptied.contains(&marker.room) {
        &room.keys[..]
    } else {
        &[]
    };
    for (nth, key) in keys.iter().enumerate() {
        let turn = Quat::from_rotation_y(nth as f32 / keys.len() as f32 * std::f32::consts::TAU);
        let aside = if keys.len() > 1 { turn * Vec3::X * SPACING } else { Vec3::ZERO };
        commands.spawn((
            LooseKey {
                key: key.clone(),
                is_lever: room.has_tag(Tag::SWITCH),
                room: marker.room,
                marker: at.translation,
            },
            Transform::from_translation(at.translation + aside),
        ));
    }
    Ok(())
}

fn pick_up(
    mut commands: Commands,
    mut progress: ResMut<Progress>,
    mut run: ResMut<Run>,
    keys: Query<&LooseKey>,
    players: Query<(&Seat, &Transform)>,
    mut news: News,
) {
    for LooseKey { key, is_lever, room, marker } in &keys {
        let Some((&seat, _)) =
            players.iter().find(|(_, player)| player.translation.distance(*marker) < REACH)
        else {
            continue;
        };
        progress.keys.push(key.clone());
        progress.emptied.insert(*room);
        run.looted.insert(*room);
        news.cue(Act::Chime, *marker);
        if *is_lever {
            news.tell(Happening::PulledLever);
            commands.trigger(Switched(key.clone()));
        } else {
            news.tell_of(seat, Happening::TookKey(key.clone()));
        }
    }
}

fn follow(mut commands: Commands, progress: Res<Progress>, keys: Query<(Entity, &LooseKey)>) {
    for (entity, key) in keys.iter().filter(|(_, key)| progress.emptied.contains(&key.room)) {
        if key.is_lever {
            commands.entity(entity).remove::<LooseKey>();
        } else {
            commands.entity(entity).despawn();
        }
    }
}
