//! The game's things as pacing sees them.

use super::Game;
use crate::names::MarkerKind;

const OBSTACLES: [&str; 3] = [MarkerKind::SPIKES, MarkerKind::FLAMES, MarkerKind::CRATE];

/// Damage and speed are shares of the player's health and speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Object {
    /// Its damage is for each second, and its range in metres.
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

impl Object {
    pub fn does_harm(self) -> bool {
        matches!(self, Self::Enemy { damage, .. } | Self::Obstacle { damage } if damage > 0.0)
    }
}

impl Game {
    /// What a marker spawns, unless that is nothing that pacing counts.
    pub fn object(&self, marker: &MarkerKind) -> Option<Object> {
        let (health, traps) = (self.rules.player.health, &self.rules.traps);
        if let Some(at) = OBSTACLES.iter().position(|name| marker == *name) {
            return Some(Object::Obstacle { damage: [traps.spikes, traps.flames, 0.0][at] / health });
        }
        let enemy =
            self.enemies.find(marker.as_str()).map(|id| &self.enemies[id]).map(|breed| Object::Enemy {
                damage: breed.attack.damage / (breed.attack.wind_up + breed.attack.rest) / health,
                range: breed.attack.range,
                speed: breed.speed / self.tuning.walk_speed,
            });
        enemy.or_else(|| self.items.find(marker.as_str()).map(|_| Object::Treasure))
    }

    pub fn object_names(&self) -> impl Iterator<Item = &str> {
        self.enemies.names().chain(OBSTACLES).chain(self.items.names())
    }

    /// Whether every file of enemies and items could be read.
    pub(in crate::content) fn is_complete(&self) -> bool {
        !self.enemies.incomplete && !self.items.weapons.incomplete
    }
}
