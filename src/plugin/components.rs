//! The components and events through which a game asks for a level and finds its parts.

use std::sync::Arc;

use bevy::prelude::*;

use crate::{
    Blueprint, Content, Error, Gate, Key, Level, MarkerKind, PassageId, Request, RoomId,
    generator::level_source::{BlueprintOrLevel, LoadedLevelSource},
};

/// Requests a level, which is spawned as this entity's children. Inserting another `LevelSource` replaces the
/// level once the new one is ready.
#[derive(Component, Clone, Debug)]
#[require(Transform, Visibility)]
pub struct LevelSource {
    pub(super) source: LoadedLevelSource,
    pub(super) request: Request,
}

impl LevelSource {
    /// Requests a level that is generated from a blueprint.
    pub fn new(content: Arc<Content>, blueprint: Blueprint, request: Request) -> Self {
        Self {
            source: LoadedLevelSource { content, blueprint_or_level: BlueprintOrLevel::Blueprint(blueprint) },
            request,
        }
    }

    /// Requests a level that already exists, such as one from a file or a service. `content` supplies its
    /// themes and props.
    pub fn of_level(content: Arc<Content>, level: Level) -> Self {
        Self {
            source: LoadedLevelSource {
                content,
                blueprint_or_level: BlueprintOrLevel::Stored(Arc::new(level)),
            },
            request: Request::default(),
        }
    }
}

/// The level that has been spawned as this entity's children. [`LevelPlugin`](super::LevelPlugin) inserts
/// this component before it spawns any of the level's parts.
#[derive(Component, Clone, Debug, Deref)]
pub struct SpawnedLevel(pub(super) Level);

/// Triggered by [`LevelPlugin`](super::LevelPlugin) once it has spawned all of a level's parts and markers.
/// Observe it to start play.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct LevelSpawned {
    /// The entity with the [`LevelSource`].
    pub entity: Entity,
}

/// Triggered by [`LevelPlugin`](super::LevelPlugin) if it cannot generate or build the level for a
/// [`LevelSource`]. Any level that was spawned earlier stays in place.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct LevelFailed {
    /// The entity with the [`LevelSource`].
    pub entity: Entity,
    /// The reason that no level was spawned.
    pub error: Error,
}

/// Marks the entity of one room of a spawned level.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq)]
#[require(Transform, Visibility)]
pub struct LevelRoom(pub RoomId);

/// Marks the entity of one passage or window of a spawned level.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq)]
#[require(Transform, Visibility)]
pub struct LevelPassage(pub PassageId);

/// A spawn point on a room's floor, for an entity of your own game. Observe `On<Add, LevelMarker>` to put the
/// entity there.
#[derive(Component, Clone, Debug, PartialEq)]
#[require(Transform, Visibility)]
#[non_exhaustive]
pub struct LevelMarker {
    /// What to spawn here: `player`, `goal`, `key`, an enemy, an item, or any name that a room template uses.
    pub kind: MarkerKind,
    /// The room that the marker is in.
    pub room: RoomId,
    /// For a `key` marker, the keys that lie here.
    pub keys: Vec<Key>,
    /// If this is set, what is spawned here should stay dormant until the player takes something from that
    /// room.
    pub woken_by: Option<RoomId>,
}

/// A shut door at one end of a passage, facing into the passage. To open a passage, despawn its gates.
#[derive(Component, Clone, Debug, PartialEq)]
#[require(Transform, Visibility)]
#[non_exhaustive]
pub struct LevelGate {
    /// The passage that the door blocks.
    pub passage: PassageId,
    /// The room at this end of the passage. The door faces away from it.
    pub room: RoomId,
    /// What opens the door from its room. `None` means that nothing does, and an open gate means that the
    /// door is a false wall.
    pub gate: Option<Gate>,
    /// Whether a player can reach the door from inside the passage, which should open it.
    pub opens_from_behind: bool,
}

/// Marks the deck of a collapsing bridge. Despawn it once the player has crossed its passage.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq)]
#[require(Transform, Visibility)]
pub struct LevelBridge(pub PassageId);

/// An entity's collision shapes, as convex hulls that any physics engine can use. Stairs are given as ramps.
#[derive(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LevelCollider {
    /// The corners of each convex shape, in the entity's own space.
    pub hulls: Vec<Vec<Vec3>>,
}

/// Marks the meshes that hide a level from above, so that a top-down game can hide them.
#[derive(Component, Clone, Copy, Debug, Default)]
pub struct Ceiling;
