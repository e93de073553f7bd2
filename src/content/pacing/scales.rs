//! `assets/pacing.ron`: how factors are scaled and weighed, and what pacing may put in a room.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use super::{Aspect, Aspects};
use crate::{
    content::game::{Game, Object},
    input::{Entries, Format, Problems, Source, suggest, up_to, whole},
    limits,
    names::{MarkerKind, Tag},
};

/// One term of an aspect. `docs/pacing.md` has the formulas.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub(crate) enum Factor {
    EnemyDamage,
    ObstacleDamage,
    EnemyReach,
    ObstacleNearness,
    EnemySpeed,
    Pace,
    Directness,
    Openness,
    Detours,
    Density,
    MeanEnemyReach,
    MeanObstacleNearness,
    MeanDetour,
    Closeness,
}

impl Factor {
    pub const COUNT: usize = Self::Closeness as usize + 1;

    fn aspect(self) -> Aspect {
        match self {
            _ if self < Self::Pace => Aspect::Threat,
            _ if self < Self::Density => Aspect::Impetus,
            _ => Aspect::Tempo,
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ScalesFile {
    #[serde(default, rename = "format")]
    _format: Format,
    factors: BTreeMap<Factor, WrittenScale>,
    weights: Aspects,
    limits: Limits,
    palette: Entries<WrittenOffer>,
    #[serde(default)]
    tags: BTreeMap<Tag, Aspects>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenScale {
    #[serde(default, deserialize_with = "up_to::<100_000, _>")]
    least: f32,
    #[serde(deserialize_with = "up_to::<100_000, _>")]
    most: f32,
    #[serde(deserialize_with = "up_to::<1000, _>")]
    weight: f32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenOffer {
    #[serde(deserialize_with = "whole::<0, 100, _>")]
    most: u32,
    #[serde(deserialize_with = "whole::<1, 100, _>")]
    weight: u32,
    #[serde(default, deserialize_with = "up_to::<1, _>")]
    from: f32,
}

/// The most of each class of object in one room.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Limits {
    pub enemies: u8,
    pub obstacles: u8,
    pub treasures: u8,
}

/// Something that pacing may place.
#[derive(Clone, Debug)]
pub(crate) struct Offer {
    pub marker: MarkerKind,
    pub object: Object,
    /// In one room.
    pub most: u32,
    /// How often the search tries it.
    pub weight: u32,
    /// The progress before which it is not placed.
    pub from: f32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Scale {
    least: f32,
    per_unit: f32,
    /// Its share of its aspect.
    share: f32,
}

#[derive(Debug)]
pub(crate) struct Scales {
    factors: [Scale; Factor::COUNT],
    /// Each aspect's share of the fitness.
    pub weights: Aspects,
    pub limits: Limits,
    pub palette: Vec<Offer>,
    /// What a tag adds to a room's targets.
    pub tags: BTreeMap<Tag, Aspects>,
}

/// A narrower scale than this would make a factor overflow.
const NARROWEST: f32 = 1e-4;

impl Scales {
    /// What a factor of this size adds to its aspect.
    #[inline(always)]
    pub fn weighed(&self, factor: Factor, size: f32) -> f32 {
        let Scale { least, per_unit, share } = self.factors[factor as usize];
        let scaled = (size - least) * per_unit;
        // `clamp` also checks its bounds, which is slow in the search's inner loop.
        let scaled = if scaled > 0.0 { scaled } else { 0.0 };
        share * if scaled < 1.0 { scaled } else { 1.0 }
    }

    pub fn places(&self, marker: &MarkerKind) -> bool {
        self.palette.iter().any(|offer| offer.marker == *marker)
    }

    pub(in crate::content) fn parse(source: &Source, game: &Game) -> Result<Self, Problems> {
        let file: ScalesFile = source.ron()?;
        let mut problems = Problems::default();
        let mut refuse =
            |field: &str, message: String| problems.push(source.problem_with_field(field, message));

        let (mut totals, mut factors) = (Aspects::default(), [Scale::default(); Factor::COUNT]);
        file.factors.iter().for_each(|(factor, scale)| totals[factor.aspect()] += scale.weight);
        for (&factor, &WrittenScale { least, most, weight }) in &file.factors {
            if most - least < NARROWEST {
                refuse(&format!("{factor:?}"), format!("`most` must be above `least`, which is {least}"));
            }
            factors[factor as usize] =
                Scale { least, per_unit: 1.0 / (most - least), share: weight / totals[factor.aspect()] };
        }
        for aspect in Aspect::ALL.into_iter().filter(|&aspect| totals[aspect] == 0.0) {
            refuse("factors", format!("no factor of {aspect:?} has any weight"));
        }
        let is_within = |values: Aspects, range: std::ops::RangeInclusive<f32>| {
            Aspect::ALL.iter().all(|&aspect| range.contains(&values[aspect]))
        };
        if !is_within(file.weights, 0.0..=1000.0) || file.weights.sum() == 0.0 {
            refuse("weights", "the weights must be from 0 to 1000, and not all 0".to_owned());
        }
        for (tag, _) in file.tags.iter().filter(|&(_, &shift)| !is_within(shift, -1.0..=1.0)) {
            refuse("tags", format!("the tag `{tag}` must add from -1 to 1"));
        }
        if file.palette.0.len() > limits::PALETTE {
            refuse("palette", format!("the palette has more than the limit of {} things", limits::PALETTE));
        }
        let mut named = BTreeSet::new();
        for (name, _) in file.palette.0.iter().filter(|(name, _)| !named.insert(name.folded::<String>())) {
            problems.push(source.problem_with(name, format!("`{name}` is in the palette twice")));
        }
        let palette = file.palette.0.iter().filter_map(|(name, WrittenOffer { most, weight, from })| {
            let marker: MarkerKind = name.folded();
            let object = game.object(&marker);
            if object.is_none() && game.is_complete() {
                let problem = source.problem_with(name, format!("`{name}` is no enemy, obstacle or item"));
                problems.push(problem.hint(suggest(name.as_str(), game.object_names())));
            }
            Some(Offer { marker, object: object?, most: *most, weight: *weight, from: *from })
        });
        let (palette, weights) =
            (palette.collect(), Aspects::from_fn(|aspect| file.weights[aspect] / file.weights.sum()));
        problems.or(Self { factors, weights, limits: file.limits, palette, tags: file.tags })
    }
}
