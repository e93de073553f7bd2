//! Spawns a level: a collider for each room and passage, and an entity for each marker.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{dungeon::Dungeon, party::Visiting};
use crate::{
    content::game::Game,
    geometry::{Form, Solid, centre},
    level::Space,
    names::{MarkerKind, RoomId},
};

/// Colliders that stop players, but neither shots, sight nor the camera.
pub(super) const FENCES: CollisionGroups = CollisionGroups::new(Group::GROUP_2, Group::ALL);

/// Clears the scene and spawns the current level afresh.
///
/// From `Update` on, the view has commands waiting for the entities that it despawns. There, write
/// [`RestartSoon`] instead.
#[derive(Event)]
pub(in crate::app) struct Restart;

/// Asks for a [`Restart`] at the start of the next frame.
#[derive(Message)]
pub(in crate::app) struct RestartSoon;

/// The old level is gone, and each plugin should reset what it keeps.
#[derive(Event)]
pub(in crate::app) struct Cleared;

/// Asks each plugin to spawn the parts of the level that have no marker.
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

/// Spawned with a transform, it becomes whatever its kind names. Loot and hordes come this way too.
#[derive(Component, Clone)]
#[require(InLevel)]
pub(in crate::app) struct SpawnMarker {
    pub kind: MarkerKind,
    pub room: RoomId,
    pub woken_by: Option<RoomId>,
}

impl SpawnMarker {
    pub fn new(kind: &str, room: RoomId) -> Self {
        Self { kind: kind.into(), room, woken_by: None }
    }

    /// Whether what it becomes can be taken, broken or set off.
    pub fn is_movable(&self, game: &Game) -> bool {
        [MarkerKind::CRATE, MarkerKind::DECOY].contains(&self.kind.as_str())
            || self.kind.is_wreck()
            || game.items.find(self.kind.as_str()).is_some()
    }

    /// Whether a guest leaves it for its host to spawn.
    fn is_for_the_host(&self, game: &Game) -> bool {
        self.kind == *MarkerKind::PLAYER
            || game.enemies.find(self.kind.as_str()).is_some()
            || self.is_movable(game)
    }
}

/// The markers, for an observer of one being added.
pub(super) type Markers<'w, 's> = Query<'w, 's, (&'static SpawnMarker, &'static Transform)>;

pub(super) fn plugin(app: &mut App) {
    let trigger = |mut commands: Commands| commands.trigger(Restart);
    app.add_message::<RestartSoon>()
        .add_observer(restart)
        .add_systems(PostStartup, trigger)
        .add_systems(PreUpdate, trigger.run_if(on_message::<RestartSoon>));
}

/// What stops a shot, a look or the camera.
pub(in crate::app) fn solid_things() -> QueryFilter<'static> {
    QueryFilter::default().groups(CollisionGroups::new(Group::ALL, Group::GROUP_1))
}

fn restart(
    _: On<Restart>,
    mut commands: Commands,
    (dungeon, visiting): (Res<Dungeon>, Option<Res<Visiting>>),
    old: Query<Entity, With<InLevel>>,
) {
    old.iter().for_each(|entity| commands.entity(entity).try_despawn());
    commands.trigger(Cleared);
    for (space, obstacles) in &dungeon.obstacles {
        // Shapes are kept near their own origin, where floats are most exact.
        let origin = obstacles.solids.first().map_or(Vec3::ZERO, |solid| solid.base);
        let at = Transform::from_translation(origin);
        commands.spawn((Structure(*space), at, collider(&obstacles.solids, origin)));
        if !obstacles.fences.is_empty() {
            commands.spawn((InLevel, at, FENCES, collider(&obstacles.fences, origin)));
        }
    }
    let level = dungeon.level();
    for (id, room) in RoomId::all(level.rooms.len()).zip(&level.rooms) {
        for marker in room.all_markers(id == level.start, id == level.goal) {
            let at = Transform::from_translation(centre(marker.cell));
            let marker = SpawnMarker { kind: marker.kind, room: id, woken_by: marker.woken_by };
            if visiting.is_none() || !marker.is_for_the_host(dungeon.game()) {
                commands.spawn((marker, at));
            }
        }
    }
    commands.trigger(Populate);
    commands.trigger(LevelReady);
}

/// One collider for several solids, for an entity at `origin`.
pub(in crate::app) fn collider(solids: &[Solid], origin: Vec3) -> Collider {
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
