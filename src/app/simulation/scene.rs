//! Spawns a level: a collider for each room and passage, and an entity for each marker.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::generation::Dungeon;
use crate::{
    level::{
        Space,
        geometry::{Form, Solid, centre},
    },
    names::{MarkerKind, RoomId},
};

/// Clears the scene and spawns the current level afresh.
#[derive(Event)]
pub(in crate::app) struct Restart;

/// Asks each plugin to spawn its part of the level. The markers exist by now.
#[derive(Event)]
pub(super) struct Populate;

/// Announces that the whole level has been spawned.
#[derive(Event)]
pub(in crate::app) struct LevelReady;

/// Everything with this is despawned when the level is.
#[derive(Component, Default)]
pub(in crate::app) struct InLevel;

/// The architecture of one room or passage.
#[derive(Component)]
#[require(InLevel, Transform)]
pub(in crate::app) struct Structure(pub Space);

/// A place where a template wants something spawned.
#[derive(Component)]
#[require(InLevel)]
pub(in crate::app) struct SpawnMarker {
    pub kind: MarkerKind,
    pub room: RoomId,
    pub woken_by: Option<RoomId>,
}

pub(super) fn plugin(app: &mut App) {
    app.add_observer(restart);
}

fn restart(_: On<Restart>, mut commands: Commands, dungeon: Res<Dungeon>, old: Query<Entity, With<InLevel>>) {
    old.iter().for_each(|entity| commands.entity(entity).despawn());
    for (space, solids) in &dungeon.structures {
        // Shapes are kept near their own origin, where floats are most exact.
        let origin = solids.first().map_or(Vec3::ZERO, |solid| solid.base);
        commands.spawn((Structure(*space), Transform::from_translation(origin), collider(solids, origin)));
    }
    let level = dungeon.level();
    for (id, room) in RoomId::all(level.rooms.len()).zip(&level.rooms) {
        for marker in room.all_markers(id == level.start, id == level.goal) {
            commands.spawn((
                SpawnMarker { kind: marker.kind, room: id, woken_by: marker.woken_by },
                Transform::from_translation(centre(marker.cell)),
            ));
        }
    }
    commands.trigger(Populate);
    commands.trigger(LevelReady);
}

/// One collider for several solids, for an entity at `origin`.
pub(super) fn collider(solids: &[Solid], origin: Vec3) -> Collider {
    let part = |solid: &Solid| {
        let hull: Vec<Vec3> = solid.hull().iter().map(|&corner| corner - origin).collect();
        let (min, max) = hull
            .iter()
            .fold((Vec3::MAX, Vec3::MIN), |(min, max), &corner| (min.min(corner), max.max(corner)));
        let half = (max - min) / 2.0;
        match (solid.form != Form::Block).then(|| Collider::convex_hull(&hull)).flatten() {
            Some(shape) => (Vec3::ZERO, Quat::IDENTITY, shape),
            None => (min + half, Quat::IDENTITY, Collider::cuboid(half.x, half.y, half.z)),
        }
    };
    Collider::compound(solids.iter().map(part).collect())
}
