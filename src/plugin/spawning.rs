//! Generates levels off the main thread, and spawns their parts as entities.

use bevy::{
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, futures::check_ready},
};

use super::{components::*, scenery::PendingScenery};
use crate::{
    Error, Level, MarkerKind,
    geometry::{
        self,
        scenery::{self, BridgeModel, CollidableModel, DoorModel, SceneryPart},
    },
    level::RoomOrPassage,
};

/// Spawns the rooms, passages, markers, gates and colliders of each [`LevelSource`]. This plugin works
/// without a renderer.
#[derive(Default)]
pub struct LevelPlugin;

impl Plugin for LevelPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(PreUpdate, (start_level_tasks, spawn_finished_levels).chain());
    }
}

/// The background task that is preparing the level for this entity's [`LevelSource`].
#[derive(Component)]
struct LevelSpawnTask(Task<Result<LevelWithScenery, Error>>);

/// A level and the scenery of its rooms and passages, ready to be spawned.
struct LevelWithScenery {
    level: Level,
    parts: Vec<SceneryPart>,
}

/// Starts a background task for each new or changed [`LevelSource`], which replaces any task already running
/// for it.
fn start_level_tasks(mut commands: Commands, sources: Query<(Entity, &LevelSource), Changed<LevelSource>>) {
    for (entity, source) in &sources {
        let LevelSource { source: order, request } = source.clone();
        let task = AsyncComputeTaskPool::get().spawn(async move {
            let level = match &order.blueprint_or_level {
                // A stored level is validated here, because the game may have deserialised it without any
                // checks.
                crate::generator::level_source::BlueprintOrLevel::Stored(level) => {
                    Level::clone(level).validated().map_err(|errors| Error::CannotBuild(errors.join("; ")))?
                }
                _ => order.generate(&request, &mut ())?.level,
            };
            let parts = scenery::build_parts(&level, &order.content)?.collect();
            Ok(LevelWithScenery { level, parts })
        });
        commands.entity(entity).try_insert(LevelSpawnTask(task));
    }
}

/// Spawns the level of each finished task in place of the previous level, and triggers [`LevelSpawned`] or
/// [`LevelFailed`].
fn spawn_finished_levels(
    mut commands: Commands,
    mut tasks: Query<(Entity, &mut LevelSpawnTask)>,
    old_parts: Query<(Entity, &ChildOf), Or<(With<LevelRoom>, With<LevelPassage>)>>,
) {
    for (entity, mut task) in &mut tasks {
        let Some(result) = check_ready(&mut task.0) else { continue };
        commands.entity(entity).remove::<LevelSpawnTask>();
        match result {
            Ok(LevelWithScenery { level, parts }) => {
                for (part, child_of) in &old_parts {
                    if child_of.parent() == entity {
                        commands.entity(part).despawn();
                    }
                }
                commands.entity(entity).insert(SpawnedLevel(level.clone()));
                for part in parts {
                    spawn_part(&mut commands, entity, &level, part);
                }
                commands.trigger(LevelSpawned { entity });
            }
            Err(error) => {
                error!("no level was spawned: {error}");
                commands.trigger(LevelFailed { entity, error });
            }
        }
    }
}

/// Spawns a room with its markers, or a passage with its gates and bridge, as a child of `root`.
fn spawn_part(commands: &mut Commands, root: Entity, level: &Level, part: SceneryPart) {
    let SceneryPart { space, body, lamps, lamp_colour, markers, doors, bridge, .. } = part;
    let (transform, collider, meshes) = model_components(body, Transform::IDENTITY);
    let common = (
        Name::new(space.to_string()),
        ChildOf(root),
        transform,
        collider,
        PendingScenery { lamps, lamp_colour, ..meshes },
    );

    match space {
        RoomOrPassage::Room(room) => {
            let parent = commands.spawn((LevelRoom(room), common)).id();
            for crate::Marker { kind, cell, woken_by } in markers {
                let keys = if kind == *MarkerKind::KEY { level.room(room).keys.clone() } else { Vec::new() };
                let name = Name::new(kind.to_string());
                let transform = Transform::from_translation(cell.centre().into());
                commands.spawn((
                    LevelMarker { kind, room, keys, woken_by },
                    name,
                    transform,
                    ChildOf(parent),
                ));
            }
        }
        RoomOrPassage::Passage(passage) => {
            let parent = commands.spawn((LevelPassage(passage), common)).id();
            for DoorModel { doorway, body } in doors {
                let geometry::PassageDoor { room, position, heading, gate, opens_from_behind } = doorway;
                let transform =
                    Transform::from_translation(position).with_rotation(geometry::heading_rotation(heading));
                let gate = LevelGate { passage, room, gate, opens_from_behind };
                commands.spawn((gate, Name::new("gate"), model_components(body, transform), ChildOf(parent)));
            }
            if let Some(BridgeModel { origin, body }) = bridge {
                let body = model_components(body, Transform::from_translation(origin));
                commands.spawn((LevelBridge(passage), Name::new("bridge"), body, ChildOf(parent)));
            }
        }
    }
}

/// Returns the components for a model on an entity at `transform`. The meshes and colliders are converted to
/// that entity's local space.
fn model_components(
    CollidableModel { mut mesh_parts, colliders }: CollidableModel,
    transform: Transform,
) -> (Transform, LevelCollider, PendingScenery) {
    let level_to_local = transform.compute_affine().inverse();
    let hull = |solid: &geometry::ConvexSolid| {
        solid.hull().into_iter().map(|corner| level_to_local.transform_point3(corner)).collect()
    };
    for patch in &mut mesh_parts {
        patch.triangles = std::mem::take(&mut patch.triangles).transformed(level_to_local);
    }
    (
        transform,
        LevelCollider { hulls: colliders.iter().map(hull).collect() },
        PendingScenery { mesh_parts, ..default() },
    )
}
