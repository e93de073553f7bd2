//! Describes the game's enemies, obstacles and items in the terms that pacing measures a room by.

use super::GameContent;
use crate::base::ids::MarkerKind;

/// The markers that pacing counts as obstacles.
const OBSTACLE_MARKERS: [&str; 3] = [MarkerKind::SPIKES, MarkerKind::FLAMES, MarkerKind::CRATE];

/// An enemy, obstacle or treasure, with the numbers that pacing measures. Damage is a share of the player's
/// health, and speed is a multiple of the player's walking speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PacingObjectStats {
    /// An enemy, whose `damage` is per second and whose `range` is in metres.
    Enemy {
        damage: f32,
        range: f32,
        speed: f32,
    },
    Obstacle {
        damage: f32,
    },
    Treasure,
}

impl PacingObjectStats {
    pub fn is_harmful(self) -> bool {
        matches!(self, Self::Enemy { damage, .. } | Self::Obstacle { damage } if damage > 0.0)
    }
}

impl GameContent {
    /// Describes what a marker spawns; `None` if that is not an enemy, obstacle or item.
    pub fn pacing_object(&self, marker: &MarkerKind) -> Option<PacingObjectStats> {
        let player_health = self.rules.player.health;

        if let Some(index) = OBSTACLE_MARKERS.iter().position(|name| marker == *name) {
            let traps = &self.rules.traps;
            let damage = [traps.spikes, traps.flames, 0.0][index];
            return Some(PacingObjectStats::Obstacle { damage: damage / player_health });
        }

        if let Some(id) = self.enemies.find(marker.as_str()) {
            let enemy = &self.enemies[id];
            let damage_per_second = enemy.attack.damage / (enemy.attack.wind_up + enemy.attack.rest);
            return Some(PacingObjectStats::Enemy {
                damage: damage_per_second / player_health,
                range: enemy.attack.range,
                speed: enemy.speed / self.movement.walk_speed,
            });
        }

        self.items.find(marker.as_str()).map(|_| PacingObjectStats::Treasure)
    }

    /// The name of every enemy, obstacle and item.
    pub fn pacing_object_names(&self) -> impl Iterator<Item = &str> {
        self.enemies.names().chain(OBSTACLE_MARKERS).chain(self.items.names())
    }

    /// Whether every file of enemies and items could be read.
    pub(crate) fn is_complete(&self) -> bool {
        !self.enemies.incomplete && !self.items.weapons.incomplete
    }
}
