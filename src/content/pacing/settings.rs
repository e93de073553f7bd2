//! Reads `assets/pacing.ron`, which says how a room's measurements are scaled and weighted, and what pacing
//! may place in a room.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use super::{PacingAspect, PacingValues};
use crate::{
    base::{
        ids::{MarkerKind, Tag},
        limits,
        parsing::{FormatVersion, OrderedEntries, Problems, SourceFile, suggestion_hint, up_to, whole},
    },
    content::game::{GameContent, PacingObjectStats},
};

/// One measurement of a room that counts toward its threat, impetus or tempo. The variants are grouped by
/// aspect, in that order. `docs/pacing.md` has the formulas.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub(crate) enum PacingFactor {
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

impl PacingFactor {
    pub const COUNT: usize = Self::Closeness as usize + 1;

    /// The aspect that this factor counts toward.
    fn aspect(self) -> PacingAspect {
        if self < Self::Pace {
            PacingAspect::Threat
        } else if self < Self::Density {
            PacingAspect::Impetus
        } else {
            PacingAspect::Tempo
        }
    }
}

/// The top level of `assets/pacing.ron`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PacingSettingsFile {
    #[serde(default, rename = "format")]
    _format: FormatVersion,
    factors: BTreeMap<PacingFactor, PacingFactorRangeSpec>,
    weights: PacingValues,
    limits: RoomObjectLimits,
    palette: OrderedEntries<PacingPaletteEntrySpec>,
    #[serde(default)]
    tags: BTreeMap<Tag, PacingValues>,
}

/// A factor's scale as written in the file. The factor counts as 0 at `least` and as 1 at `most`, and has
/// `weight` within its aspect.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PacingFactorRangeSpec {
    #[serde(default, deserialize_with = "up_to::<100_000, _>")]
    least: f32,
    #[serde(deserialize_with = "up_to::<100_000, _>")]
    most: f32,
    #[serde(deserialize_with = "up_to::<1000, _>")]
    weight: f32,
}

/// A [`PacingPaletteEntry`] as written in the file, before its marker has been looked up.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PacingPaletteEntrySpec {
    #[serde(deserialize_with = "whole::<0, 100, _>")]
    most: u32,
    #[serde(deserialize_with = "whole::<1, 100, _>")]
    weight: u32,
    #[serde(default, deserialize_with = "up_to::<1, _>")]
    from: f32,
}

/// The most enemies, obstacles and treasures that pacing allows in one room.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RoomObjectLimits {
    pub enemies: u8,
    pub obstacles: u8,
    pub treasures: u8,
}

/// An enemy, obstacle or item that pacing may place in a room.
#[derive(Clone, Debug)]
pub(crate) struct PacingPaletteEntry {
    pub marker: MarkerKind,
    pub object: PacingObjectStats,
    /// The most of this object that one room may hold.
    pub max_per_room: u32,
    /// How often the search tries this object, relative to the others in the palette.
    pub weight: u32,
    /// The progress through the level, from 0 to 1, before which this object is not placed.
    pub min_progress: f32,
}

/// Maps a pacing factor's raw measurement to the range 0 to 1, and weights it within its aspect.
#[derive(Clone, Copy, Debug, Default)]
struct PacingFactorScale {
    /// The measurement that scales to 0.
    min: f32,
    /// How much the scaled value rises for each unit of the measurement.
    per_unit: f32,
    /// The factor's weight, as a share of all the weights in its aspect.
    share: f32,
}

/// How pacing measures a room, and what it may place there.
#[derive(Debug)]
pub(crate) struct PacingSettings {
    factors: [PacingFactorScale; PacingFactor::COUNT],
    /// Each aspect's share of a room's fitness in the search. The shares add up to 1.
    pub weights: PacingValues,
    pub limits: RoomObjectLimits,
    pub palette: Vec<PacingPaletteEntry>,
    /// What each tag adds to the pacing targets of a room that has it.
    pub tags: BTreeMap<Tag, PacingValues>,
}

/// The smallest gap allowed between a scale's `least` and `most`. A smaller one could make a factor overflow.
const MIN_SCALE_RANGE: f32 = 1e-4;

impl PacingSettings {
    /// What a factor with this raw measurement adds to its aspect.
    #[inline(always)]
    pub fn contribution(&self, factor: PacingFactor, measurement: f32) -> f32 {
        let PacingFactorScale { min, per_unit, share } = self.factors[factor as usize];
        let scaled = (measurement - min) * per_unit;
        // `f32::clamp` is avoided because it also validates its bounds, which slows the search's inner loop.
        let scaled = if scaled > 0.0 { scaled } else { 0.0 };
        share * if scaled < 1.0 { scaled } else { 1.0 }
    }

    /// Whether pacing may place this kind of marker.
    pub fn is_in_palette(&self, marker: &MarkerKind) -> bool {
        self.palette.iter().any(|entry| entry.marker == *marker)
    }

    pub(crate) fn parse(source: &SourceFile, game: &GameContent) -> Result<Self, Problems> {
        let file: PacingSettingsFile = source.parse_ron()?;
        let mut problems = Problems::default();

        let factors = file.factor_scales(source, &mut problems);
        file.check_weights_and_tags(source, &mut problems);
        let palette = file.resolve_palette(source, game, &mut problems);
        let weights = PacingValues::from_fn(|aspect| file.weights[aspect] / file.weights.sum());
        problems.into_result(Self { factors, weights, limits: file.limits, palette, tags: file.tags })
    }
}

impl PacingSettingsFile {
    /// Checks and compiles the scale of each factor. A factor that the file leaves out counts for nothing.
    fn factor_scales(
        &self,
        source: &SourceFile,
        problems: &mut Problems,
    ) -> [PacingFactorScale; PacingFactor::COUNT] {
        let mut total_weights = PacingValues::default();
        for (factor, scale) in &self.factors {
            total_weights[factor.aspect()] += scale.weight;
        }

        let mut scales = [PacingFactorScale::default(); PacingFactor::COUNT];
        for (&factor, &PacingFactorRangeSpec { least: min, most, weight }) in &self.factors {
            if most - min < MIN_SCALE_RANGE {
                let message = format!("`most` must be above `least`, which is {min}");
                problems.push(source.diagnostic_for_field(&format!("{factor:?}"), message));
            }
            scales[factor as usize] = PacingFactorScale {
                min,
                per_unit: 1.0 / (most - min),
                share: weight / total_weights[factor.aspect()],
            };
        }

        for aspect in PacingAspect::ALL {
            if total_weights[aspect] == 0.0 {
                let message = format!("no factor of {aspect:?} has any weight");
                problems.push(source.diagnostic_for_field("factors", message));
            }
        }
        scales
    }

    fn check_weights_and_tags(&self, source: &SourceFile, problems: &mut Problems) {
        let is_within = |values: PacingValues, range: std::ops::RangeInclusive<f32>| {
            PacingAspect::ALL.iter().all(|&aspect| range.contains(&values[aspect]))
        };
        if !is_within(self.weights, 0.0..=1000.0) || self.weights.sum() == 0.0 {
            let message = "the weights must be from 0 to 1000, and not all 0";
            problems.push(source.diagnostic_for_field("weights", message));
        }
        for (tag, &shift) in &self.tags {
            if !is_within(shift, -1.0..=1.0) {
                problems.push(
                    source.diagnostic_for_field("tags", format!("the tag `{tag}` must add from -1 to 1")),
                );
            }
        }
    }

    /// Checks the palette, and looks up the enemy, obstacle or item that each entry names.
    fn resolve_palette(
        &self,
        source: &SourceFile,
        game: &GameContent,
        problems: &mut Problems,
    ) -> Vec<PacingPaletteEntry> {
        if self.palette.0.len() > limits::MAX_PALETTE_ENTRIES {
            let message =
                format!("the palette has more than the limit of {} things", limits::MAX_PALETTE_ENTRIES);
            problems.push(source.diagnostic_for_field("palette", message));
        }
        let mut seen = BTreeSet::new();
        for (name, _) in &self.palette.0 {
            if !seen.insert(name.to_name::<String>()) {
                problems.push(source.diagnostic_for(name, format!("`{name}` is in the palette twice")));
            }
        }

        let mut palette = Vec::new();
        for (name, spec) in &self.palette.0 {
            let marker: MarkerKind = name.to_name();
            if let Some(object) = game.pacing_object(&marker) {
                palette.push(PacingPaletteEntry {
                    marker,
                    object,
                    max_per_room: spec.most,
                    weight: spec.weight,
                    min_progress: spec.from,
                });
            } else if game.is_complete() {
                let problem = source.diagnostic_for(name, format!("`{name}` is no enemy, obstacle or item"));
                problems.push(problem.with_hint(suggestion_hint(name.as_str(), game.pacing_object_names())));
            }
        }
        palette
    }
}
