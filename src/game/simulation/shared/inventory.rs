//! The weapons that a player carries: their ammunition, and the timing of switching, reloading and firing.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    intent::{PlayerIntent, WeaponSwitch},
    schedule::STEP_SECONDS,
};
use crate::content::game::{DefinitionId, DefinitionRegistry, items::WeaponType};

/// The delay between switching to a weapon and being able to fire it.
const WEAPON_SWITCH_SECONDS: f32 = 0.3;

/// The weapons that a player carries. There is always at least one.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct WeaponInventory {
    pub guns: Vec<CarriedGun>,
    /// The index in `guns` of the weapon in the player's hands.
    equipped: usize,
    /// The time until the equipped weapon can fire again.
    cooldown_seconds: f32,
    /// The time until the reload finishes, or `None` if the player is not reloading.
    pub reload_seconds_left: Option<f32>,
}

/// A weapon in a player's inventory, with its ammunition.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CarriedGun {
    pub weapon: DefinitionId<WeaponType>,
    /// The number of rounds in the magazine.
    pub loaded: u32,
    /// The number of rounds in reserve, or `None` if the weapon has unlimited ammunition.
    pub spare: Option<u32>,
}

/// What the equipped weapon did in response to one input: it began to reload, or it fired.
pub(crate) enum WeaponAction {
    Reload,
    Shot,
}

impl WeaponInventory {
    pub fn new(weapon: DefinitionId<WeaponType>, weapons: &DefinitionRegistry<WeaponType>) -> Self {
        Self {
            guns: vec![CarriedGun::new(weapon, weapons)],
            equipped: 0,
            cooldown_seconds: 0.0,
            reload_seconds_left: None,
        }
    }

    pub fn equipped_gun(&self) -> CarriedGun {
        self.guns[self.equipped]
    }

    pub fn has(&self, weapon: DefinitionId<WeaponType>) -> bool {
        self.guns.iter().any(|gun| gun.weapon == weapon)
    }

    /// Adds a weapon to the inventory and switches to it.
    pub(crate) fn add_weapon(
        &mut self,
        weapon: DefinitionId<WeaponType>,
        weapons: &DefinitionRegistry<WeaponType>,
    ) {
        self.guns.push(CarriedGun::new(weapon, weapons));
        self.switch_to(self.guns.len() - 1);
    }

    /// Whether a box of ammunition would add to the reserve of any weapon.
    pub fn has_room_for_ammo(&self, weapons: &DefinitionRegistry<WeaponType>) -> bool {
        self.guns.iter().any(|gun| gun.spare_after_ammo_box(weapons) > gun.spare)
    }

    /// Adds one box of ammunition to the reserve of every weapon.
    pub(crate) fn add_ammo_box(&mut self, weapons: &DefinitionRegistry<WeaponType>) {
        for gun in &mut self.guns {
            gun.spare = gun.spare_after_ammo_box(weapons);
        }
    }

    /// Whether this inventory is possible with the given weapon types. Use it to check one that was received
    /// over the network.
    pub fn is_valid(&self, weapons: &DefinitionRegistry<WeaponType>) -> bool {
        let is_valid_gun = |gun: &CarriedGun| {
            weapons.contains(gun.weapon)
                && gun.loaded <= weapons[gun.weapon].magazine
                && gun.spare <= weapons[gun.weapon].reserve.map(|reserve| reserve.most)
        };
        self.equipped < self.guns.len()
            && self.guns.iter().all(is_valid_gun)
            && [self.cooldown_seconds, self.reload_seconds_left.unwrap_or(0.0)]
                .iter()
                .all(|seconds| seconds.is_finite())
    }

    fn switch_to(&mut self, slot: usize) {
        if slot != self.equipped && slot < self.guns.len() {
            self.equipped = slot;
            self.cooldown_seconds = self.cooldown_seconds.max(WEAPON_SWITCH_SECONDS);
            self.reload_seconds_left = None;
        }
    }

    /// Advances the weapons by one step of input: switches, reloads and fires as `intent` asks. Firing a
    /// weapon that has no ammunition left switches to the last one that has some.
    pub fn apply_intent(
        &mut self,
        intent: &PlayerIntent,
        weapons: &DefinitionRegistry<WeaponType>,
    ) -> Option<WeaponAction> {
        let held = self.equipped;
        let count = self.guns.len();
        let wanted_slot = match intent.switch_weapon {
            Some(WeaponSwitch::Slot(slot)) => slot,
            Some(WeaponSwitch::Next) => (held + 1) % count,
            Some(WeaponSwitch::Previous) => (held + count - 1) % count,
            None if intent.fire && self.equipped_gun().is_out_of_ammo() => {
                self.guns.iter().rposition(|gun| !gun.is_out_of_ammo()).unwrap_or(held)
            }
            None => held,
        };
        self.switch_to(wanted_slot);

        let gun = &mut self.guns[self.equipped];
        let weapon = &weapons[gun.weapon];
        let rounds_to_load = (weapon.magazine - gun.loaded).min(gun.spare.unwrap_or(u32::MAX));
        // The cooldown may overshoot zero by up to one step. The overshoot counts towards the next shot, so
        // that the rate of fire is not rounded to whole steps.
        self.cooldown_seconds = self.cooldown_seconds.max(0.0) - STEP_SECONDS;
        match self.reload_seconds_left {
            Some(seconds_left) if seconds_left > STEP_SECONDS => {
                self.reload_seconds_left = Some(seconds_left - STEP_SECONDS);
            }
            Some(_) => {
                gun.loaded += rounds_to_load;
                gun.spare = gun.spare.map(|spare| spare - rounds_to_load);
                self.reload_seconds_left = None;
            }
            None if (intent.reload || gun.loaded == 0) && rounds_to_load > 0 => {
                self.reload_seconds_left = Some(weapon.reload);
                return Some(WeaponAction::Reload);
            }
            None => {}
        }

        let is_ready = self.cooldown_seconds <= 0.0 && self.reload_seconds_left.is_none() && gun.loaded > 0;
        if !intent.fire || !is_ready {
            return None;
        }
        gun.loaded -= 1;
        self.cooldown_seconds += weapon.interval;
        Some(WeaponAction::Shot)
    }
}

impl CarriedGun {
    fn new(weapon: DefinitionId<WeaponType>, weapons: &DefinitionRegistry<WeaponType>) -> Self {
        let WeaponType { magazine, reserve, .. } = weapons[weapon];
        Self { weapon, loaded: magazine, spare: reserve.map(|reserve| reserve.per_box.min(reserve.most)) }
    }

    pub fn is_out_of_ammo(self) -> bool {
        self.loaded == 0 && self.spare == Some(0)
    }

    /// The number of spare rounds that this gun would have after picking up a box of ammunition.
    fn spare_after_ammo_box(self, weapons: &DefinitionRegistry<WeaponType>) -> Option<u32> {
        self.spare
            .zip(weapons[self.weapon].reserve)
            .map(|(spare, reserve)| (spare + reserve.per_box).min(reserve.most))
    }
}
