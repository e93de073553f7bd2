//! Remembers where the lamps of each room and passage are.
//!
//! Baking a room needs the lamps of all its neighbours, and the only way to find a neighbour's lamps is to
//! build its whole architecture. The cache does that at most once for each room or passage of a level.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use bevy::prelude::*;

use crate::{
    game::simulation::shared::{current_level::BuiltLevel, scene::LevelDespawned},
    geometry::{self, Lamp},
    level::RoomOrPassage,
};

/// The lamps of each room and passage of the current level, filled in on first use. Clones share their
/// entries, so each background meshing task takes a clone.
#[derive(Resource, Clone, Default)]
pub(super) struct LampCache(Arc<Mutex<BTreeMap<RoomOrPassage, Arc<OnceLock<Vec<Lamp>>>>>>);

impl LampCache {
    /// Returns the lamps of a room or passage, and builds its architecture if they are not yet known.
    pub fn get_or_build(&self, built: &BuiltLevel, space: RoomOrPassage) -> Vec<Lamp> {
        let build = || geometry::visible_geometry(built.level(), &built.tiles, &built.content, space).lamps;
        let entry = self.entry(space);
        entry.get_or_init(build).clone()
    }

    /// Records the lamps of a room or passage whose architecture the caller has already built.
    pub fn store(&self, space: RoomOrPassage, lamps: Vec<Lamp>) {
        self.entry(space).get_or_init(|| lamps);
    }

    /// Returns the shared cell for a room or passage. The map is locked only for this lookup, so that tasks
    /// can build different rooms in parallel.
    fn entry(&self, space: RoomOrPassage) -> Arc<OnceLock<Vec<Lamp>>> {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(entries.entry(space).or_default())
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<LampCache>().add_observer(reset_lamp_cache);
}

/// Replaces the cache with a new one. Emptying it would let a task that is still running for the old level
/// write that level's lamps into it.
fn reset_lamp_cache(_: On<LevelDespawned>, mut cache: ResMut<LampCache>) {
    *cache = LampCache::default();
}
