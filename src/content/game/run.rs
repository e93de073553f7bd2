//! `assets/run.ron`: health, traps, crates, hordes, extraction, descent and teams.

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
    #[serde(default)]
    pub team: Teamwork,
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

/// What changes when there are several players.
#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Teamwork {
    /// Seconds that a friend must stand by someone who is down.
    #[serde(deserialize_with = "above_zero::<60, _>")]
    pub revive: f32,
    /// The share of their health that they get up with.
    #[serde(deserialize_with = "above_zero::<1, _>")]
    pub revived_health: f32,
    /// Seconds that someone who is down, or late for the extraction, is waited for.
    #[serde(deserialize_with = "up_to::<90, _>")]
    pub patience: f32,
    /// What each player after the first adds to a horde, as a share of it.
    #[serde(deserialize_with = "up_to::<10, _>")]
    pub numbers: f32,
}

impl Default for Teamwork {
    fn default() -> Self {
        Self { revive: 3.0, revived_health: 0.4, patience: 40.0, numbers: 0.5 }
    }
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
