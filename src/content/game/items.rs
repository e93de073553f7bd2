//! `assets/items.ron`: weapons and pickups.

use serde::{Deserialize, Serialize};

use super::{Id, Roster};
use crate::input::{Entries, Format, Problem, Problems, Source, Text, above_zero, suggest, up_to, whole};

#[derive(Debug, Default)]
pub(crate) struct Items {
    pub weapons: Roster<Weapon>,
    pickups: Roster<Pickup>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ItemsFile {
    #[serde(default, rename = "format")]
    _format: Format,
    #[serde(default)]
    weapons: Entries<Weapon>,
    #[serde(default)]
    pickups: Entries<Pickup>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Weapon {
    pub form: Firearm,
    /// For each pellet.
    #[serde(deserialize_with = "above_zero::<100_000, _>")]
    pub damage: f32,
    #[serde(default = "one_bullet", deserialize_with = "whole::<1, 32, _>")]
    pub pellets: u32,
    /// The most degrees that a pellet strays by.
    #[serde(deserialize_with = "up_to::<45, _>")]
    pub spread: f32,
    /// Seconds between shots.
    #[serde(deserialize_with = "above_zero::<10, _>")]
    pub interval: f32,
    #[serde(deserialize_with = "whole::<1, 1000, _>")]
    pub magazine: u32,
    #[serde(deserialize_with = "up_to::<30, _>")]
    pub reload: f32,
    #[serde(deserialize_with = "above_zero::<200, _>")]
    pub range: f32,
    /// How far a shot is heard, along the floor.
    #[serde(deserialize_with = "up_to::<50, _>")]
    pub noise: f32,
    /// `None` if it never runs out.
    #[serde(default)]
    pub reserve: Option<Reserve>,
}

/// How a weapon looks and sounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Firearm {
    Pistol,
    Rifle,
    Shotgun,
}

/// The rounds that are carried besides a magazine's.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reserve {
    #[serde(deserialize_with = "whole::<0, 100_000, _>")]
    pub most: u32,
    #[serde(deserialize_with = "whole::<0, 100_000, _>")]
    pub per_box: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub(crate) enum Pickup {
    /// A box of rounds for each weapon in hand.
    Ammo,
    Medkit,
    Coins(#[serde(deserialize_with = "whole::<0, 100_000, _>")] u32),
    Treasure(#[serde(deserialize_with = "whole::<0, 100_000, _>")] u32),
}

/// Anything that can be picked up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Item {
    Weapon(Id<Weapon>),
    Pickup(Pickup),
}

fn one_bullet() -> u32 {
    1
}

impl Items {
    pub(super) fn parse<'a>(sources: impl Iterator<Item = &'a Source>, problems: &mut Problems) -> Self {
        let mut items = Self::default();
        for source in sources {
            match problems.keep(source.ron::<ItemsFile>()) {
                Some(file) => {
                    items.weapons.extend(file.weapons);
                    items.pickups.extend(file.pickups);
                }
                None => items.weapons.incomplete = true,
            }
        }
        items
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.weapons.names().chain(self.pickups.names())
    }

    pub fn find(&self, name: &str) -> Option<Item> {
        let pickup = || self.pickups.find(name).map(|id| Item::Pickup(self.pickups[id]));
        self.weapons.find(name).map(Item::Weapon).or_else(pickup)
    }

    /// Refuses a name that is neither a weapon's nor a pickup's.
    pub(super) fn check(&self, source: &Source, name: &Text) -> Result<(), Problem> {
        if self.weapons.incomplete || self.find(name.as_str()).is_some() {
            return Ok(());
        }
        let hint = suggest(name.as_str(), self.names());
        Err(source.problem_with(name, format!("unknown item `{name}`")).hint(hint))
    }
}
