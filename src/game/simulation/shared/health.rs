//! Health, medkits, and the message that deals damage.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

/// The hit points of a player, an enemy or a crate.
#[derive(Component, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Health {
    pub current: f32,
    pub max: f32,
}

impl Health {
    pub fn new(max: f32) -> Self {
        Self { current: max, max }
    }

    /// The remaining health as a fraction of the maximum, from 0 to 1.
    pub fn fraction(self) -> f32 {
        self.current / self.max
    }
}

/// The number of medkits that a player carries.
#[derive(Component, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Medkits(pub u32);

/// When a player last took damage, in seconds since the run began. Further damage is ignored for a moment.
#[derive(Component, Default)]
pub(crate) struct LastDamageTime(pub Option<f32>);

/// Sent by weapons, enemies, traps and pits to damage an entity. `apply_damage` subtracts the amount from the
/// victim's [`Health`] at the end of the step.
#[derive(Message, Clone, Copy)]
pub(crate) struct DealDamage {
    pub victim: Entity,
    pub amount: f32,
    /// The position that the damage came from.
    pub origin: Vec3,
    /// The player who dealt the damage, if a player did.
    pub attacker: Option<Entity>,
}

/// Triggered by `apply_damage` when an enemy or a crate reaches zero health. Observers despawn the entity and
/// drop its loot.
#[derive(EntityEvent)]
pub(crate) struct HealthDepleted(pub Entity);

/// Marks a player who can act and be attacked, because they are neither downed nor away in the editor.
#[derive(Component, Default)]
pub(crate) struct ActivePlayer;
