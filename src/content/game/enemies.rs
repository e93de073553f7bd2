//! `assets/enemies.ron`: the breeds of enemy.

use serde::{Deserialize, Serialize};

use super::{Roster, items::Items};
use crate::{
    colour::Colour,
    input::{Entries, Format, Problems, Source, Text, above_zero, up_to, whole},
};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct EnemiesFile {
    #[serde(default, rename = "format")]
    _format: Format,
    enemies: Entries<Breed>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Breed {
    pub body: Body,
    pub colour: Colour,
    /// Its height and width, as a share of a player's.
    #[serde(default = "player_sized", deserialize_with = "above_zero::<2, _>")]
    pub size: f32,
    #[serde(deserialize_with = "above_zero::<100_000, _>")]
    pub health: f32,
    #[serde(deserialize_with = "above_zero::<20, _>")]
    pub speed: f32,
    #[serde(deserialize_with = "up_to::<50, _>")]
    pub sight: f32,
    /// The farthest that it hears anything from, along the floor.
    #[serde(deserialize_with = "up_to::<50, _>")]
    pub hearing: f32,
    pub attack: Attack,
    /// Seconds for which a hit slows it.
    #[serde(default = "usual_flinch", deserialize_with = "up_to::<5, _>")]
    pub flinch: f32,
    #[serde(deserialize_with = "whole::<0, 100_000, _>")]
    pub points: u32,
    /// The item that it leaves.
    #[serde(default)]
    pub drops: Option<Text>,
    /// With a title, its health is shown while it hunts.
    #[serde(default)]
    pub title: Option<String>,
}

/// How a breed looks and sounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Body {
    Shambler,
    Runner,
    Spitter,
    Sentinel,
    Brute,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Attack {
    pub style: Style,
    #[serde(deserialize_with = "up_to::<100_000, _>")]
    pub damage: f32,
    /// It starts an attack from this near.
    #[serde(deserialize_with = "above_zero::<50, _>")]
    pub range: f32,
    /// Seconds of warning.
    #[serde(deserialize_with = "up_to::<10, _>")]
    pub wind_up: f32,
    #[serde(deserialize_with = "above_zero::<60, _>")]
    pub rest: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Style {
    Strike,
    /// Sends a glob that can be dodged.
    Spit {
        #[serde(deserialize_with = "above_zero::<60, _>")]
        speed: f32,
    },
    /// Hurts whoever is on the ground around it.
    Slam {
        #[serde(deserialize_with = "above_zero::<20, _>")]
        radius: f32,
    },
}

fn player_sized() -> f32 {
    1.0
}

fn usual_flinch() -> f32 {
    0.25
}

pub(super) fn parse<'a>(
    sources: impl Iterator<Item = &'a Source>,
    items: &Items,
    problems: &mut Problems,
) -> Roster<Breed> {
    let mut roster = Roster::default();
    for source in sources {
        let Some(EnemiesFile { enemies, .. }) = problems.keep(source.ron()) else {
            roster.incomplete = true;
            continue;
        };
        for item in enemies.0.iter().filter_map(|(_, breed)| breed.drops.as_ref()) {
            problems.keep(items.check(source, item));
        }
        roster.extend(enemies);
    }
    roster
}
