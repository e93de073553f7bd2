//! `assets/run.ron`: health, traps, crates, hordes, extraction and descent.

use serde::Deserialize;

use super::{Roster, enemies::Breed, items::Items};
use crate::{
    input::{Entries, Format, Problems, Source, Text, above_zero, up_to, whole},
    seed::{Random, pick_weighted},
};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rules {
    #[serde(default, rename = "format")]
    _format: Format,
    pub player: Outfit,
    pub traps: TrapDamage,
    pub crates: Crates,
    pub alarm: Alarm,
    pub extraction: Countdown,
    pub descent: Descent,
}

/// What a player starts with.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Outfit {
    #[serde(deserialize_with = "above_zero::<100_000, _>")]
    pub health: f32,
    /// Seconds after a blow in which no other lands.
    #[serde(deserialize_with = "up_to::<10, _>")]
    pub grace: f32,
    pub weapon: Text,
    #[serde(deserialize_with = "whole::<0, 99, _>")]
    pub medkits: u32,
    #[serde(deserialize_with = "whole::<0, 99, _>")]
    pub most_medkits: u32,
    #[serde(deserialize_with = "above_zero::<100_000, _>")]
    pub medkit_heals: f32,
    /// What a hit to the head multiplies damage by.
    #[serde(deserialize_with = "above_zero::<100, _>")]
    pub headshot: f32,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TrapDamage {
    #[serde(deserialize_with = "up_to::<100_000, _>")]
    pub spikes: f32,
    #[serde(deserialize_with = "up_to::<100_000, _>")]
    pub flames: f32,
    #[serde(deserialize_with = "up_to::<100_000, _>")]
    pub pit: f32,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Crates {
    #[serde(deserialize_with = "above_zero::<100_000, _>")]
    pub health: f32,
    pub holds: Mix,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Alarm {
    #[serde(deserialize_with = "up_to::<20, _>")]
    pub reach: f32,
    #[serde(deserialize_with = "up_to::<50, _>")]
    pub noise: f32,
    pub horde: Wave,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Countdown {
    #[serde(deserialize_with = "above_zero::<30, _>")]
    pub radius: f32,
    #[serde(deserialize_with = "up_to::<600, _>")]
    pub seconds: f32,
    /// The loot that getting out is worth.
    #[serde(deserialize_with = "whole::<0, 100_000, _>")]
    pub bonus: u32,
    pub horde: Wave,
}

/// Enemies that arrive one by one, evenly over some seconds.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Wave {
    #[serde(deserialize_with = "whole::<0, 1000, _>")]
    pub count: u32,
    #[serde(deserialize_with = "up_to::<600, _>")]
    pub seconds: f32,
    pub mix: Mix,
}

/// What each level below the first adds, as a share of the first's.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Descent {
    #[serde(deserialize_with = "up_to::<10, _>")]
    pub health: f32,
    #[serde(deserialize_with = "up_to::<10, _>")]
    pub damage: f32,
    #[serde(deserialize_with = "up_to::<10, _>")]
    pub numbers: f32,
    #[serde(deserialize_with = "up_to::<10, _>")]
    pub loot: f32,
}

/// Names to draw from, by weight.
#[derive(Clone, Debug, Deserialize)]
#[serde(transparent)]
pub(crate) struct Mix(Entries<u32>);

impl Mix {
    pub fn draw(&self, random: &mut Random) -> Option<&str> {
        let at = pick_weighted(random, self.0.0.iter().map(|&(_, weight)| weight))?;
        Some(self.0.0[at].0.as_str())
    }

    fn names(&self) -> impl Iterator<Item = &Text> {
        self.0.0.iter().map(|(name, _)| name).filter(|name| !name.as_str().is_empty())
    }
}

impl Rules {
    pub(super) fn parse(source: &Source, enemies: &Roster<Breed>, items: &Items) -> Result<Self, Problems> {
        let rules: Self = source.ron()?;
        let mut problems = Problems::default();
        problems.keep(items.weapons.check(source, &rules.player.weapon, "weapon"));
        for name in rules.crates.holds.names() {
            problems.keep(items.check(source, name));
        }
        for name in rules.alarm.horde.mix.names().chain(rules.extraction.horde.mix.names()) {
            problems.keep(enemies.check(source, name, "enemy"));
        }
        problems.or(rules)
    }
}
