//! Reads `assets/items.ron`, which defines the weapons and pickups.

use serde::{Deserialize, Serialize};

use super::{DefinitionId, DefinitionRegistry};
use crate::base::parsing::{
    Diagnostic, FormatVersion, OrderedEntries, Problems, SourceFile, SpannedText, above_zero,
    suggestion_hint, up_to, whole,
};

/// Every type of weapon and pickup that the content defines.
#[derive(Debug, Default)]
pub(crate) struct ItemCatalogue {
    pub weapons: DefinitionRegistry<WeaponType>,
    pickups: DefinitionRegistry<PickupEffect>,
}

/// The top level of `assets/items.ron`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ItemsFile {
    #[serde(default, rename = "format")]
    _format: FormatVersion,
    #[serde(default)]
    weapons: OrderedEntries<WeaponType>,
    #[serde(default)]
    pickups: OrderedEntries<PickupEffect>,
}

/// The statistics of one type of weapon.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct WeaponType {
    pub form: WeaponAppearance,
    /// The damage that each pellet does.
    #[serde(deserialize_with = "above_zero::<100_000, _>")]
    pub damage: f32,
    #[serde(default = "default_pellets", deserialize_with = "whole::<1, 32, _>")]
    pub pellets: u32,
    /// The greatest angle, in degrees, by which a pellet strays from the aim.
    #[serde(deserialize_with = "up_to::<45, _>")]
    pub spread: f32,
    /// The seconds between shots.
    #[serde(deserialize_with = "above_zero::<10, _>")]
    pub interval: f32,
    /// The number of rounds in a full magazine.
    #[serde(deserialize_with = "whole::<1, 1000, _>")]
    pub magazine: u32,
    /// The seconds that reloading takes.
    #[serde(deserialize_with = "up_to::<30, _>")]
    pub reload: f32,
    /// How far a shot travels, in metres.
    #[serde(deserialize_with = "above_zero::<200, _>")]
    pub range: f32,
    /// How far away a shot can be heard, in metres along the floor.
    #[serde(deserialize_with = "up_to::<50, _>")]
    pub noise: f32,
    /// The limits on spare ammunition; `None` if the weapon never runs out.
    #[serde(default)]
    pub reserve: Option<SpareAmmoLimits>,
}

/// Which model and sounds a type of weapon has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum WeaponAppearance {
    Pistol,
    Rifle,
    Shotgun,
}

/// The limits on the spare rounds that a player carries for a weapon, besides those in its magazine.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct SpareAmmoLimits {
    /// The most spare rounds that a player can carry.
    #[serde(deserialize_with = "whole::<0, 100_000, _>")]
    pub most: u32,
    /// The number of rounds that one ammunition pickup gives.
    #[serde(deserialize_with = "whole::<0, 100_000, _>")]
    pub per_box: u32,
}

/// What a pickup other than a weapon gives the player.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub(crate) enum PickupEffect {
    /// A box of rounds for each weapon that the player carries.
    Ammo,
    Medkit,
    Coins(#[serde(deserialize_with = "whole::<0, 100_000, _>")] u32),
    Treasure(#[serde(deserialize_with = "whole::<0, 100_000, _>")] u32),
}

/// Anything that a player can pick up: a weapon, or a pickup such as ammunition or coins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ItemKind {
    Weapon(DefinitionId<WeaponType>),
    Pickup(PickupEffect),
}

fn default_pellets() -> u32 {
    1
}

impl ItemCatalogue {
    pub(super) fn parse<'a>(sources: impl Iterator<Item = &'a SourceFile>, problems: &mut Problems) -> Self {
        let mut items = Self::default();
        for source in sources {
            let Some(file) = problems.ok_or_record(source.parse_ron::<ItemsFile>()) else {
                // The weapons' flag stands for the pickups too, since both come from the same files.
                items.weapons.incomplete = true;
                continue;
            };
            items.weapons.extend(file.weapons);
            items.pickups.extend(file.pickups);
        }
        items
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.weapons.names().chain(self.pickups.names())
    }

    /// Looks up a weapon or pickup by name, in any letter case.
    pub fn find(&self, name: &str) -> Option<ItemKind> {
        let pickup = || self.pickups.find(name).map(|id| ItemKind::Pickup(self.pickups[id]));
        self.weapons.find(name).map(ItemKind::Weapon).or_else(pickup)
    }

    /// Checks that a name in a file is a weapon's or a pickup's, and otherwise returns an error at the name.
    pub(super) fn check_name(&self, source: &SourceFile, name: &SpannedText) -> Result<(), Diagnostic> {
        if self.weapons.incomplete || self.find(name.as_str()).is_some() {
            return Ok(());
        }
        let hint = suggestion_hint(name.as_str(), self.names());
        Err(source.diagnostic_for(name, format!("unknown item `{name}`")).with_hint(hint))
    }
}
