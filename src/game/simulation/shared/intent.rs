//! A player's input to the simulation. The keyboard, gamepads, bots and the network all produce a
//! [`PlayerIntent`].

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

/// What a player wants to do in the next step. That step resets the one-shot actions: `jump`, `reload`,
/// `heal` and `switch_weapon`.
#[derive(Component, Clone, Copy)]
pub(crate) struct PlayerIntent {
    /// The horizontal direction to move in, as world x and z, with a length of at most 1.
    pub movement: Vec2,
    /// Whether to sprint. It is ignored while the player fires or aims down the sights.
    pub sprint: bool,
    pub jump: bool,
    /// The direction to shoot in, from the player's chest.
    pub aim: Dir3,
    /// Whether to aim down the sights, which reduces both weapon spread and walking speed.
    pub aim_down_sights: bool,
    pub fire: bool,
    pub reload: bool,
    /// Whether to use a medkit.
    pub heal: bool,
    pub switch_weapon: Option<WeaponSwitch>,
}

impl Default for PlayerIntent {
    fn default() -> Self {
        Self {
            movement: Vec2::ZERO,
            sprint: false,
            jump: false,
            aim: Dir3::NEG_Z,
            aim_down_sights: false,
            fire: false,
            reload: false,
            heal: false,
            switch_weapon: None,
        }
    }
}

impl PlayerIntent {
    /// Returns an intent that keeps this aim direction and does nothing else.
    pub fn idle(self) -> Self {
        Self { aim: self.aim, ..default() }
    }

    pub fn is_sprinting(&self) -> bool {
        self.sprint && !self.fire && !self.aim_down_sights && self.movement != Vec2::ZERO
    }
}

/// The inputs that a player carries out in this step. A local player has exactly one. A remote player may
/// have none or several, because the network delivers inputs unevenly.
#[derive(Component, Default, Deref, DerefMut)]
pub(crate) struct QueuedIntents(Vec<PlayerIntent>);

/// The weapon that a player wants to switch to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum WeaponSwitch {
    Slot(usize),
    Next,
    Previous,
}
