//! Makes levels off the main thread, and spawns their parts.

use bevy::{
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, futures::check_ready},
};

use super::{components::*, scenery::Looks};
use crate::{
    Error, Level, MarkerKind, geometry,
    level::Space,
    scenery::{self, Body, Bridge, Door, Part},
};

/// Spawns the rooms, passages, markers, gates and colliders of each [`LevelSource`]. It needs no renderer.
#[derive(Default)]
pub struct LevelPlugin;

impl Plugin for LevelPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(PreUpdate, (start, finish).chain());
    }
}

#[derive(Component)]
struct Making(Task<Result<Made, Error>>);

struct Made {
    level: Level,
    parts: Vec<Part>,
}

fn start(mut commands: Commands, sources: Query<(Entity, &LevelSource), Changed<LevelSource>>) {
    for (entity, source) in &sources {
        let LevelSource { order, request } = source.clone();
        let task = AsyncComputeTaskPool::get().spawn(async move {
            let level = match &order.supply {
                // A game may have deserialised it by itself.
                crate::order::Supply::Stored(level) => {
                    Level::clone(level).checked().map_err(|faults| Error::CannotBuild(faults.join("; ")))?
                }
                _ => order.fill(&request, &mut ())?.level,
            };
            let parts = scenery::parts(&level, &order.content)?.collect();
            Ok(Made { level, parts })
        });
        commands.entity(entity).try_insert(Making(task));
    }
}

fn finish(
    mut commands: Commands,
    mut making: Query<(Entity, &mut Making)>,
    old_parts: Query<(Entity, &ChildOf), Or<(With<LevelRoom>, With<LevelPassage>)>>,
) {
    for (entity, mut task) in &mut making {
        let Some(result) = check_ready(&mut task.0) else { continue };
        commands.entity(entity).remove::<Making>();
        match result {
            Ok(Made { level, parts }) => {
                let own = old_parts.iter().filter(|(_, child)| child.parent() == entity);
                own.for_each(|(part, _)| commands.entity(part).despawn());
                commands.entity(entity).insert(SpawnedLevel(level.clone()));
                parts.into_iter().for_each(|part| spawn(&mut commands, entity, &level, part));
                commands.trigger(LevelSpawned { entity });
            }
            Err(error) => {
                error!("no level was spawned: {error}");
                commands.trigger(LevelFailed { entity, error });
            }
        }
    }
}

fn spawn(commands: &mut Commands, root: Entity, level: &Level, part: Part) {
    let Part { space, body, lamps, light, markers, doors, bridge, .. } = part;
    let (at, collider, looks) = standing(body, Transform::IDENTITY);
    let common = (Name::new(space.to_string()), ChildOf(root), at, collider, Looks { lamps, light, ..looks });
    match space {
        Space::Room(room) => {
            let parent = commands.spawn((LevelRoom(room), common)).id();
            for crate::Marker { kind, cell, woken_by } in markers {
                let keys = if kind == *MarkerKind::KEY { level.room(room).keys.clone() } else { Vec::new() };
                let (name, at) =
                    (Name::new(kind.to_string()), Transform::from_translation(cell.centre().into()));
                commands.spawn((LevelMarker { kind, room, keys, woken_by }, name, at, ChildOf(parent)));
            }
        }
        Space::Passage(passage) => {
            let parent = commands.spawn((LevelPassage(passage), common)).id();
            for Door { doorway, body } in doors {
                let geometry::Doorway { room, at, heading, gate, opens_from_behind } = doorway;
                let at = Transform::from_translation(at).with_rotation(geometry::turn(heading));
                let gate = LevelGate { passage, room, gate, opens_from_behind };
                commands.spawn((gate, Name::new("gate"), standing(body, at), ChildOf(parent)));
            }
            if let Some(Bridge { origin, body }) = bridge {
                let body = standing(body, Transform::from_translation(origin));
                commands.spawn((LevelBridge(passage), Name::new("bridge"), body, ChildOf(parent)));
            }
        }
    }
}

/// A body in the space of an entity that stands here.
fn standing(Body { mut patches, obstacles }: Body, at: Transform) -> (Transform, LevelCollider, Looks) {
    let inward = at.compute_affine().inverse();
    let hull =
        |solid: &geometry::Solid| solid.hull().into_iter().map(|it| inward.transform_point3(it)).collect();
    for patch in &mut patches {
        patch.triangles = std::mem::take(&mut patch.triangles).transformed(inward);
    }
    (at, LevelCollider { hulls: obstacles.iter().map(hull).collect() }, Looks { patches, ..default() })
}
