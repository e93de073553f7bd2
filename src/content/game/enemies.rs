//! Reads `assets/enemies.ron`, which defines the types of enemy.

use serde::{Deserialize, Serialize};

use super::{DefinitionRegistry, items::ItemCatalogue};
use crate::base::{
    colour::Colour,
    parsing::{FormatVersion, OrderedEntries, Problems, SourceFile, SpannedText, above_zero, up_to, whole},
};

/// The top level of `assets/enemies.ron`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct EnemiesFile {
    #[serde(default, rename = "format")]
    _format: FormatVersion,
    enemies: OrderedEntries<EnemyType>,
}

/// The looks, senses and combat statistics of one type of enemy.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct EnemyType {
    pub body: EnemyAppearance,
    pub colour: Colour,
    /// The enemy's height and width, as a multiple of a player's.
    #[serde(default = "default_size", deserialize_with = "above_zero::<2, _>")]
    pub size: f32,
    #[serde(deserialize_with = "above_zero::<100_000, _>")]
    pub health: f32,
    /// How fast the enemy moves, in metres a second.
    #[serde(deserialize_with = "above_zero::<20, _>")]
    pub speed: f32,
    /// How far the enemy sees, in metres.
    #[serde(deserialize_with = "up_to::<50, _>")]
    pub sight: f32,
    /// The farthest that the enemy hears any noise from, in metres along the floor.
    #[serde(deserialize_with = "up_to::<50, _>")]
    pub hearing: f32,
    pub attack: EnemyAttack,
    /// The seconds for which a hit slows the enemy.
    #[serde(default = "default_flinch_seconds", deserialize_with = "up_to::<5, _>")]
    pub flinch: f32,
    /// The score for killing the enemy.
    #[serde(deserialize_with = "whole::<0, 100_000, _>")]
    pub points: u32,
    /// The name of the item that the enemy drops when it dies.
    #[serde(default)]
    pub drops: Option<SpannedText>,
    /// If the enemy has a title, the title and the enemy's health are shown while it hunts.
    #[serde(default)]
    pub title: Option<String>,
}

/// Which model and sounds a type of enemy has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum EnemyAppearance {
    Shambler,
    Runner,
    Spitter,
    Sentinel,
    Brute,
}

/// How a type of enemy attacks.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct EnemyAttack {
    pub style: AttackStyle,
    #[serde(deserialize_with = "up_to::<100_000, _>")]
    pub damage: f32,
    /// The distance to a player, in metres, within which the enemy starts an attack.
    #[serde(deserialize_with = "above_zero::<50, _>")]
    pub range: f32,
    /// The seconds of warning between the start of an attack and the blow.
    #[serde(deserialize_with = "up_to::<10, _>")]
    pub wind_up: f32,
    /// The seconds that the enemy waits after an attack.
    #[serde(deserialize_with = "above_zero::<60, _>")]
    pub rest: f32,
}

/// The way that an enemy's attack reaches a player.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum AttackStyle {
    /// A melee blow.
    Strike,
    /// A projectile that can be dodged, with its speed in metres a second.
    Spit {
        #[serde(deserialize_with = "above_zero::<60, _>")]
        speed: f32,
    },
    /// A blow that hurts every player on the ground within `radius` metres of the enemy.
    Slam {
        #[serde(deserialize_with = "above_zero::<20, _>")]
        radius: f32,
    },
}

fn default_size() -> f32 {
    1.0
}

fn default_flinch_seconds() -> f32 {
    0.25
}

/// Reads the enemy types of every file, and checks that the items that they drop exist.
pub(super) fn parse<'a>(
    sources: impl Iterator<Item = &'a SourceFile>,
    items: &ItemCatalogue,
    problems: &mut Problems,
) -> DefinitionRegistry<EnemyType> {
    let mut enemy_types = DefinitionRegistry::default();
    for source in sources {
        let Some(EnemiesFile { enemies, .. }) = problems.ok_or_record(source.parse_ron()) else {
            enemy_types.incomplete = true;
            continue;
        };
        for item in enemies.0.iter().filter_map(|(_, enemy)| enemy.drops.as_ref()) {
            problems.ok_or_record(items.check_name(source, item));
        }
        enemy_types.extend(enemies);
    }
    enemy_types
}
