//! Reads `assets/run.ron`, which holds the rules of a run: health, traps, crates, alarms, extraction,
//! difficulty by depth, and co-op play.

use serde::Deserialize;

use super::{DefinitionRegistry, enemies::EnemyType, items::ItemCatalogue};
use crate::base::parsing::{
    FormatVersion, OrderedEntries, Problems, SourceFile, SpannedText, above_zero, up_to, whole,
};
#[cfg(feature = "game")]
use crate::base::seed::{SeededRng, weighted_index};

/// The gameplay rules of a run, as written in `assets/run.ron`.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct RunRules {
    #[serde(default, rename = "format")]
    _format: FormatVersion,
    pub player: PlayerHealthAndCombatRules,
    pub traps: TrapDamage,
    pub crates: CrateSettings,
    pub alarm: CarAlarmSettings,
    pub extraction: BeaconCountdownSettings,
    pub descent: DifficultyScalingByDepth,
    #[serde(default)]
    pub team: CoopGameRules,
}

/// A player's health, starting equipment and combat settings.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct PlayerHealthAndCombatRules {
    #[serde(deserialize_with = "above_zero::<100_000, _>")]
    pub health: f32,
    /// The seconds after being hit during which a player cannot be hit again.
    #[serde(deserialize_with = "up_to::<10, _>")]
    pub grace: f32,
    /// The name of the weapon that a player starts with.
    pub weapon: SpannedText,
    /// The number of medkits that a player starts with.
    #[serde(deserialize_with = "whole::<0, 99, _>")]
    pub medkits: u32,
    /// The most medkits that a player can carry.
    #[serde(deserialize_with = "whole::<0, 99, _>")]
    pub most_medkits: u32,
    /// The health that one medkit restores.
    #[serde(deserialize_with = "above_zero::<100_000, _>")]
    pub medkit_heals: f32,
    /// The factor by which a hit to an enemy's head multiplies the damage.
    #[serde(deserialize_with = "above_zero::<100, _>")]
    pub headshot: f32,
}

/// The damage that each kind of trap does to a player.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct TrapDamage {
    #[serde(deserialize_with = "up_to::<100_000, _>")]
    pub spikes: f32,
    #[serde(deserialize_with = "up_to::<100_000, _>")]
    pub flames: f32,
    #[serde(deserialize_with = "up_to::<100_000, _>")]
    pub pit: f32,
}

/// The health of breakable crates, and what they drop.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct CrateSettings {
    #[serde(deserialize_with = "above_zero::<100_000, _>")]
    pub health: f32,
    /// The items that a broken crate may drop, by weight. An empty name drops nothing.
    pub holds: WeightedNames,
}

/// The settings for a wreck's alarm, which calls a horde when it goes off.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct CarAlarmSettings {
    /// The distance from the middle of a wreck, in metres, within which a player sets off its alarm.
    #[serde(deserialize_with = "up_to::<20, _>")]
    pub reach: f32,
    /// How far away the alarm can be heard, in metres.
    #[serde(deserialize_with = "up_to::<50, _>")]
    pub noise: f32,
    pub horde: HordeSettings,
}

/// The settings for the countdown at the beacon that ends a level, and for the horde that comes meanwhile.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct BeaconCountdownSettings {
    /// The countdown runs while a player is within this many metres of the beacon.
    #[serde(deserialize_with = "above_zero::<30, _>")]
    pub radius: f32,
    #[serde(deserialize_with = "up_to::<600, _>")]
    pub seconds: f32,
    /// The loot that a successful extraction is worth.
    #[serde(deserialize_with = "whole::<0, 100_000, _>")]
    pub bonus: u32,
    pub horde: HordeSettings,
}

/// A horde of enemies, which arrive one by one at even intervals over `seconds`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct HordeSettings {
    #[serde(deserialize_with = "whole::<0, 1000, _>")]
    pub count: u32,
    #[serde(deserialize_with = "up_to::<600, _>")]
    pub seconds: f32,
    /// The types of enemy in the horde, by weight.
    pub mix: WeightedNames,
}

/// How much each level below the first adds to enemies' health, damage and numbers, and to loot. Each is a
/// share of the value on the first level.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct DifficultyScalingByDepth {
    #[serde(deserialize_with = "up_to::<10, _>")]
    pub health: f32,
    #[serde(deserialize_with = "up_to::<10, _>")]
    pub damage: f32,
    #[serde(deserialize_with = "up_to::<10, _>")]
    pub numbers: f32,
    #[serde(deserialize_with = "up_to::<10, _>")]
    pub loot: f32,
}

/// The rules that apply only when there are several players.
#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct CoopGameRules {
    /// The seconds that a teammate must stand by a downed player to revive them.
    #[serde(deserialize_with = "above_zero::<60, _>")]
    pub revive: f32,
    /// The share of full health that a revived player gets up with.
    #[serde(deserialize_with = "above_zero::<1, _>")]
    pub revived_health: f32,
    /// The seconds after which a player who is down, or late for the extraction, is brought to the team.
    #[serde(deserialize_with = "up_to::<90, _>")]
    pub patience: f32,
    /// How much each player after the first adds to a horde, as a share of its size.
    #[serde(deserialize_with = "up_to::<10, _>")]
    pub numbers: f32,
}

impl Default for CoopGameRules {
    fn default() -> Self {
        Self { revive: 3.0, revived_health: 0.4, patience: 40.0, numbers: 0.5 }
    }
}

/// Names of enemies or items to draw from at random, each with its weight.
#[derive(Clone, Debug, Deserialize)]
#[serde(transparent)]
pub(crate) struct WeightedNames(OrderedEntries<u32>);

impl WeightedNames {
    /// Draws a name by weight; `None` if no name has any weight.
    #[cfg(feature = "game")]
    pub fn draw(&self, random: &mut SeededRng) -> Option<&str> {
        let index = weighted_index(random, self.0.0.iter().map(|&(_, weight)| weight))?;
        Some(self.0.0[index].0.as_str())
    }

    /// The names that can be drawn, without the empty name that stands for nothing.
    fn names(&self) -> impl Iterator<Item = &SpannedText> {
        self.0.0.iter().map(|(name, _)| name).filter(|name| !name.as_str().is_empty())
    }
}

impl RunRules {
    /// Parses the rules, and checks that every weapon, item and enemy that they name exists.
    pub(super) fn parse(
        source: &SourceFile,
        enemies: &DefinitionRegistry<EnemyType>,
        items: &ItemCatalogue,
    ) -> Result<Self, Problems> {
        let rules: Self = source.parse_ron()?;
        let mut problems = Problems::default();
        problems.ok_or_record(items.weapons.check_name(source, &rules.player.weapon, "weapon"));
        for name in rules.crates.holds.names() {
            problems.ok_or_record(items.check_name(source, name));
        }
        for name in rules.alarm.horde.mix.names().chain(rules.extraction.horde.mix.names()) {
            problems.ok_or_record(enemies.check_name(source, name, "enemy"));
        }
        problems.into_result(rules)
    }
}
