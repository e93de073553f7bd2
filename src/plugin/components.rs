//! What a game gives the plugins, and what it gets from them.

use std::sync::Arc;

use bevy::prelude::*;

use crate::{
    Blueprint, Content, Error, Gate, Key, Level, MarkerKind, PassageId, Request, RoomId,
    order::{Order, Supply},
};

/// Asks for a level beneath this entity. Inserting another replaces the level, once the new one is ready.
#[derive(Component, Clone, Debug)]
#[require(Transform, Visibility)]
pub struct LevelSource {
    pub(super) order: Order,
    pub(super) request: Request,
}

impl LevelSource {
    /// A level to generate.
    pub fn new(content: Arc<Content>, blueprint: Blueprint, request: Request) -> Self {
        Self { order: Order { content, supply: Supply::Blueprint(blueprint) }, request }
    }

    /// A level that exists already, such as one from a file or a service. The content gives it its looks.
    pub fn of_level(content: Arc<Content>, level: Level) -> Self {
        Self {
            order: Order { content, supply: Supply::Stored(Arc::new(level)) },
            request: Request::default(),
        }
    }
}

/// The level that is beneath this entity. It is inserted before any of the level's parts are spawned.
#[derive(Component, Clone, Debug, Deref)]
pub struct SpawnedLevel(pub(super) Level);

/// Triggered once all of a level's parts and markers are there.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct LevelSpawned {
    /// The entity with the [`LevelSource`].
    pub entity: Entity,
}

/// Triggered if there is no level for a [`LevelSource`]. Any earlier level stays.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct LevelFailed {
    /// The entity with the [`LevelSource`].
    pub entity: Entity,
    /// Why.
    pub error: Error,
}

/// A room.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq)]
#[require(Transform, Visibility)]
pub struct LevelRoom(pub RoomId);

/// A passage or a window.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq)]
#[require(Transform, Visibility)]
pub struct LevelPassage(pub PassageId);

/// A place on the floor for something of your own. Observe `On<Add, LevelMarker>` to put it there.
#[derive(Component, Clone, Debug, PartialEq)]
#[require(Transform, Visibility)]
#[non_exhaustive]
pub struct LevelMarker {
    /// `player`, `goal`, `key`, an enemy, an item, or any name that a template uses.
    pub kind: MarkerKind,
    /// The room that it is in.
    pub room: RoomId,
    /// For a `key` marker, the keys that lie here.
    pub keys: Vec<Key>,
    /// If set, it should lie dormant until something is taken from that room.
    pub woken_by: Option<RoomId>,
}

/// A shut door at one end of a passage, facing into the passage. To open a passage, despawn its gates.
#[derive(Component, Clone, Debug, PartialEq)]
#[require(Transform, Visibility)]
#[non_exhaustive]
pub struct LevelGate {
    /// The passage that it shuts.
    pub passage: PassageId,
    /// The room that it faces away from.
    pub room: RoomId,
    /// What opens it from that room. With `None` nothing does, and with an open gate it is a false wall.
    pub gate: Option<Gate>,
    /// Whether it can be come at from behind, which should open it.
    pub opens_from_behind: bool,
}

/// The deck of a bridge. Despawn it once its passage has been crossed.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq)]
#[require(Transform, Visibility)]
pub struct LevelBridge(pub PassageId);

/// What is solid about an entity, for any physics engine. Stairs are ramps.
#[derive(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LevelCollider {
    /// The corners of each convex shape, in the entity's own space.
    pub hulls: Vec<Vec<Vec3>>,
}

/// On the meshes that hide a level from above.
#[derive(Component, Clone, Copy, Debug, Default)]
pub struct Ceiling;
