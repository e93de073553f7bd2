//! Links each entity that the host replicates to its mirror, which is the entity that represents it in this
//! machine's simulation.

use bevy::prelude::*;

use crate::game::simulation::shared::scene::DespawnWithLevel;

/// Points from an entity that replicon has spawned to its mirror in the local simulation. The mirror is
/// despawned with it.
#[derive(Component)]
#[relationship_target(relationship = NetworkMirrorOf, linked_spawn)]
pub(super) struct NetworkMirroredBy(Entity);

impl NetworkMirroredBy {
    pub fn entity(&self) -> Entity {
        self.0
    }
}

/// Points from a player, enemy or object in a guest's simulation to the replicated entity that it mirrors.
#[derive(Component)]
#[relationship(relationship_target = NetworkMirroredBy)]
#[require(DespawnWithLevel)]
pub(super) struct NetworkMirrorOf(pub Entity);
