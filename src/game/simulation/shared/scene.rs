//! Spawns and despawns a level: a collider for each room and passage, and an entity for each marker.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{current_level::CurrentLevel, multiplayer::RunningAsGuest};
use crate::{
    base::ids::{MarkerKind, RoomId},
    content::game::GameContent,
    geometry::{ConvexSolid, SolidShape, cell_centre},
    level::RoomOrPassage,
};

/// The collision groups of fences: invisible colliders that block players, but not shots, sight or the
/// camera.
pub(crate) const FENCE_GROUPS: CollisionGroups = CollisionGroups::new(Group::GROUP_2, Group::ALL);

/// Trigger this event to despawn the level and spawn the [`CurrentLevel`] again. [`LevelDespawned`],
/// [`PopulateLevel`] and [`LevelStarted`] follow, in that order.
///
/// In `Update` and later schedules, write [`QueueLevelRestart`] instead: by then the renderer has queued commands
/// for the entities that a restart despawns.
#[derive(Event)]
pub(crate) struct RestartLevel;

/// Written by the menus, the editor and the network code to trigger [`RestartLevel`] at the start of the next
/// frame.
#[derive(Message)]
pub(crate) struct QueueLevelRestart;

/// Triggered during a restart, once the old level has been despawned. Plugins observe it to reset their
/// state.
#[derive(Event)]
pub(crate) struct LevelDespawned;

/// Triggered during a restart, after the markers have been spawned. Plugins observe it to spawn the parts of
/// the level that have no marker, such as doors, bridges and patrols.
#[derive(Event)]
pub(crate) struct PopulateLevel;

/// Triggered at the end of a restart, when the whole level has been spawned.
#[derive(Event)]
pub(crate) struct LevelStarted;

/// Marks an entity that is despawned when the level is restarted or replaced.
#[derive(Component, Default)]
pub(crate) struct DespawnWithLevel;

/// Marks the entity that holds the floor, walls and ceiling of one room or passage.
#[derive(Component)]
#[require(DespawnWithLevel, Transform)]
pub(crate) struct RoomOrPassageGeometry(pub RoomOrPassage);

/// Spawn this component with a `Transform` to create an enemy, item, trap or other object. Each feature's
/// plugin observes new markers and handles the kinds that it knows. Dropped loot and hordes are spawned this
/// way too.
#[derive(Component, Clone)]
#[require(DespawnWithLevel)]
pub(crate) struct ObjectSpawnRequest {
    pub kind: MarkerKind,
    pub room: RoomId,
    /// The room that must be looted before this trap becomes active.
    pub woken_by: Option<RoomId>,
}

impl ObjectSpawnRequest {
    pub fn new(kind: &str, room: RoomId) -> Self {
        Self { kind: kind.into(), room, woken_by: None }
    }

    /// Whether the spawned object can be picked up, broken or set off.
    pub fn is_dynamic(&self, game: &GameContent) -> bool {
        [MarkerKind::CRATE, MarkerKind::DECOY].contains(&self.kind.as_str())
            || self.kind.is_wreck()
            || game.items.find(self.kind.as_str()).is_some()
    }

    /// Whether only the host spawns this marker. Guests receive the object over the network.
    fn is_spawned_by_host(&self, game: &GameContent) -> bool {
        self.kind == *MarkerKind::PLAYER
            || game.enemies.find(self.kind.as_str()).is_some()
            || self.is_dynamic(game)
    }
}

/// The query with which an observer of `Add<ObjectSpawnRequest>` looks up the new marker and its position.
pub(crate) type SpawnMarkerQuery<'w, 's> = Query<'w, 's, (&'static ObjectSpawnRequest, &'static Transform)>;

pub(crate) fn plugin(app: &mut App) {
    let trigger_restart = |mut commands: Commands| commands.trigger(RestartLevel);
    app.add_message::<QueueLevelRestart>()
        .add_observer(restart_level)
        .add_systems(PostStartup, trigger_restart)
        .add_systems(PreUpdate, trigger_restart.run_if(on_message::<QueueLevelRestart>));
}

/// A physics query filter for the colliders that block shots, sight and the camera. It leaves out fences.
pub(crate) fn solid_filter() -> QueryFilter<'static> {
    QueryFilter::default().groups(CollisionGroups::new(Group::ALL, Group::GROUP_1))
}

fn restart_level(
    _: On<RestartLevel>,
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    as_guest: Option<Res<RunningAsGuest>>,
    old_entities: Query<Entity, With<DespawnWithLevel>>,
) {
    for entity in &old_entities {
        commands.entity(entity).try_despawn();
    }
    commands.trigger(LevelDespawned);

    for (space, obstacles) in &dungeon.obstacles {
        // Each shape is kept near its entity's origin, where floating-point numbers are most precise.
        let origin = obstacles.solids.first().map_or(Vec3::ZERO, |solid| solid.base);
        let transform = Transform::from_translation(origin);
        commands.spawn((
            RoomOrPassageGeometry(*space),
            transform,
            compound_collider(&obstacles.solids, origin),
        ));
        if !obstacles.player_blockers.is_empty() {
            commands.spawn((
                DespawnWithLevel,
                transform,
                FENCE_GROUPS,
                compound_collider(&obstacles.player_blockers, origin),
            ));
        }
    }

    let level = dungeon.level();
    for (id, room) in RoomId::all(level.rooms.len()).zip(&level.rooms) {
        for marker in room.all_markers(id == level.start, id == level.goal) {
            let transform = Transform::from_translation(cell_centre(marker.cell));
            let marker = ObjectSpawnRequest { kind: marker.kind, room: id, woken_by: marker.woken_by };
            if as_guest.is_none() || !marker.is_spawned_by_host(dungeon.game()) {
                commands.spawn((marker, transform));
            }
        }
    }

    commands.trigger(PopulateLevel);
    commands.trigger(LevelStarted);
}

/// Combines several solids into one collider, for an entity positioned at `origin`.
pub(crate) fn compound_collider(solids: &[ConvexSolid], origin: Vec3) -> Collider {
    let to_shape = |solid: &ConvexSolid| {
        let hull: Vec<Vec3> = solid.hull().iter().map(|&corner| corner - origin).collect();
        let (min, max) = hull
            .iter()
            .fold((Vec3::MAX, Vec3::MIN), |(min, max), &corner| (min.min(corner), max.max(corner)));
        let half_size = (max - min) / 2.0;
        let convex_shape = if solid.form == SolidShape::Block { None } else { Collider::convex_hull(&hull) };
        match convex_shape {
            Some(shape) => (Vec3::ZERO, Quat::IDENTITY, shape),
            None => {
                (min + half_size, Quat::IDENTITY, Collider::cuboid(half_size.x, half_size.y, half_size.z))
            }
        }
    };
    Collider::compound(solids.iter().map(to_shape).collect())
}
