//! Reads the pacing presets in `rules/pacing/`. Each has a target curve for every aspect, and names the
//! search that fills rooms to match.

use std::{collections::BTreeMap, sync::Arc};

use serde::{Deserialize, Serialize};

use super::{PacingAspect, PacingValues};
use crate::base::{
    ids::normalise_name,
    limits,
    parsing::{
        Diagnostic, FormatVersion, Problems, SourceFile, SpannedText, is_default, suggestion_hint, whole,
    },
};

/// Target curves for threat, impetus and tempo from a level's start to its goal, and the search that meets
/// them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PacingPreset {
    #[serde(default, rename = "format", skip_serializing)]
    _format: FormatVersion,
    #[serde(default, skip_serializing_if = "is_default")]
    pub about: String,
    threat: PacingCurve,
    impetus: PacingCurve,
    tempo: PacingCurve,
    #[serde(default, skip_serializing_if = "is_default")]
    pub search: PacingSearchMethod,
}

/// The search that chooses a room's enemies, obstacles and loot to meet its pacing targets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum PacingSearchMethod {
    /// A local search that changes one or two tiles at each step.
    #[default]
    Local,
    /// The genetic algorithm of Harisa and Tai, "Pacing-based Procedural Dungeon Level Generation" (2022).
    Genetic {
        #[serde(deserialize_with = "whole::<2, { limits::MAX_POPULATION }, _>")]
        population: u32,
        #[serde(deserialize_with = "whole::<1, { limits::MAX_GENERATIONS }, _>")]
        generations: u32,
    },
}

/// A piecewise linear curve through `[progress, value]` points, each number from 0 to 1. The curve is flat
/// before its first point and after its last.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<[f32; 2]>", into = "Vec<[f32; 2]>")]
pub(crate) struct PacingCurve(Vec<[f32; 2]>);

impl TryFrom<Vec<[f32; 2]>> for PacingCurve {
    type Error = String;

    fn try_from(points: Vec<[f32; 2]>) -> Result<Self, String> {
        if !(1..=limits::MAX_CURVE_POINTS).contains(&points.len()) {
            Err(format!("a curve has 1 to {} points, not {}", limits::MAX_CURVE_POINTS, points.len()))
        } else if let Some(invalid) =
            points.as_flattened().iter().find(|number| !(0.0..=1.0).contains(*number))
        {
            Err(format!("{invalid} is out of range: a point is (progress, value), each from 0 to 1"))
        } else if let Some(pair) = points.windows(2).find(|pair| pair[0][0] > pair[1][0]) {
            Err(format!("progress goes back from {} to {}: put the points in order", pair[0][0], pair[1][0]))
        } else {
            Ok(Self(points))
        }
    }
}

impl From<PacingCurve> for Vec<[f32; 2]> {
    fn from(curve: PacingCurve) -> Self {
        curve.0
    }
}

impl PacingCurve {
    #[cfg(feature = "game")]
    pub fn points(&self) -> &[[f32; 2]] {
        &self.0
    }

    /// The curve's value at a progress from 0, the level's start, to 1, its goal.
    pub fn value_at(&self, progress: f32) -> f32 {
        let next = self.0.partition_point(|point| point[0] <= progress);
        let [start, start_value] = self.0[next.saturating_sub(1)];
        let [end, end_value] = self.0[next.min(self.0.len() - 1)];
        if start == end {
            return start_value;
        }
        start_value + (end_value - start_value) * (progress - start) / (end - start)
    }
}

impl PacingPreset {
    pub fn curve(&self, aspect: PacingAspect) -> &PacingCurve {
        match aspect {
            PacingAspect::Threat => &self.threat,
            PacingAspect::Impetus => &self.impetus,
            PacingAspect::Tempo => &self.tempo,
        }
    }

    #[cfg(feature = "game")]
    pub fn set_curve(&mut self, aspect: PacingAspect, curve: PacingCurve) {
        match aspect {
            PacingAspect::Threat => self.threat = curve,
            PacingAspect::Impetus => self.impetus = curve,
            PacingAspect::Tempo => self.tempo = curve,
        }
    }

    /// The target for each aspect at a progress from 0, the level's start, to 1, its goal.
    pub fn targets_at(&self, progress: f32) -> PacingValues {
        PacingValues::from_fn(|aspect| self.curve(aspect).value_at(progress))
    }
}

/// Every pacing preset, by the name of its file. A preset whose file has an error is `None`.
#[derive(Debug, Default)]
pub(crate) struct PacingPresets(BTreeMap<String, Option<Arc<PacingPreset>>>);

impl PacingPresets {
    /// The name that turns pacing off.
    pub const NONE: &str = "none";

    /// Parses a preset and adds it under the name of its file.
    pub(crate) fn add(&mut self, source: &SourceFile) -> Result<(), Diagnostic> {
        let name = source.name();
        let preset = source.parse_ron().map(Arc::new);
        if name == Self::NONE {
            return Err(source.diagnostic("`none` means no pacing").with_hint("give the file another name"));
        }
        self.0.insert(name, preset.as_ref().ok().cloned());
        preset.map(drop)
    }

    pub(crate) fn parse<'a>(sources: impl Iterator<Item = &'a SourceFile>, problems: &mut Problems) -> Self {
        let mut presets = Self::default();
        for source in sources {
            problems.ok_or_record(presets.add(source));
        }
        presets
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// Looks up a preset by name, in any letter case. The name `none` gives `Ok(None)`, which means no
    /// pacing.
    pub fn get(&self, name: &str) -> Result<Option<&Arc<PacingPreset>>, Diagnostic> {
        self.find(name, Diagnostic::new)
    }

    /// Checks that a name in a file is a preset's or `none`, and otherwise returns an error at the name.
    pub fn check_name(&self, source: &SourceFile, name: &SpannedText) -> Result<(), Diagnostic> {
        self.find(name.as_str(), |message| source.diagnostic_for(name, message)).map(drop)
    }

    /// Looks up a preset by name. For an unknown name, `make_error` turns the message into the error to
    /// return.
    fn find(
        &self,
        name: &str,
        make_error: impl FnOnce(String) -> Diagnostic,
    ) -> Result<Option<&Arc<PacingPreset>>, Diagnostic> {
        match self.0.get(&normalise_name(name)) {
            Some(preset) => Ok(preset.as_ref()),
            None if name.eq_ignore_ascii_case(Self::NONE) => Ok(None),
            None => Err(make_error(format!("there is no pacing called `{name}`"))
                .with_hint(suggestion_hint(name, self.names().chain([Self::NONE])))),
        }
    }
}
