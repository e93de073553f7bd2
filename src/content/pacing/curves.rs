//! `rules/pacing/NAME.ron`: a curve for each aspect, and the search that meets them.

use std::{collections::BTreeMap, sync::Arc};

use serde::{Deserialize, Serialize};

use super::{Aspect, Aspects};
use crate::{
    input::{Format, Problem, Problems, Source, Text, is_default, suggest, whole},
    limits,
    names::folded,
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Preset {
    #[serde(default, rename = "format", skip_serializing)]
    _format: Format,
    #[serde(default, skip_serializing_if = "is_default")]
    pub about: String,
    threat: Curve,
    impetus: Curve,
    tempo: Curve,
    #[serde(default, skip_serializing_if = "is_default")]
    pub search: Method,
}

/// How a room's filling is searched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Method {
    #[default]
    Local,
    /// The algorithm of Harisa and Tai.
    Genetic {
        #[serde(deserialize_with = "whole::<2, { limits::POPULATION }, _>")]
        population: u32,
        #[serde(deserialize_with = "whole::<1, { limits::GENERATIONS }, _>")]
        generations: u32,
    },
}

/// Straight lines through points of progress and value, and level beyond the first and the last.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<[f32; 2]>", into = "Vec<[f32; 2]>")]
pub(crate) struct Curve(Vec<[f32; 2]>);

impl TryFrom<Vec<[f32; 2]>> for Curve {
    type Error = String;

    fn try_from(points: Vec<[f32; 2]>) -> Result<Self, String> {
        if !(1..=limits::CURVE_POINTS).contains(&points.len()) {
            Err(format!("a curve has 1 to {} points, not {}", limits::CURVE_POINTS, points.len()))
        } else if let Some(stray) = points.as_flattened().iter().find(|part| !(0.0..=1.0).contains(*part)) {
            Err(format!("{stray} is out of range: a point is (progress, value), each from 0 to 1"))
        } else if let Some(pair) = points.windows(2).find(|pair| pair[0][0] > pair[1][0]) {
            Err(format!("progress goes back from {} to {}: put the points in order", pair[0][0], pair[1][0]))
        } else {
            Ok(Self(points))
        }
    }
}

impl From<Curve> for Vec<[f32; 2]> {
    fn from(curve: Curve) -> Self {
        curve.0
    }
}

impl Curve {
    pub fn points(&self) -> &[[f32; 2]] {
        &self.0
    }

    pub fn at(&self, progress: f32) -> f32 {
        let next = self.0.partition_point(|point| point[0] <= progress);
        let [[from, low], [to, high]] =
            [next.saturating_sub(1), next.min(self.0.len() - 1)].map(|at| self.0[at]);
        if from == to { low } else { low + (high - low) * (progress - from) / (to - from) }
    }
}

impl Preset {
    pub fn curve(&self, aspect: Aspect) -> &Curve {
        [&self.threat, &self.impetus, &self.tempo][aspect as usize]
    }

    pub fn set_curve(&mut self, aspect: Aspect, curve: Curve) {
        *[&mut self.threat, &mut self.impetus, &mut self.tempo][aspect as usize] = curve;
    }

    pub fn at(&self, progress: f32) -> Aspects {
        Aspects::from_fn(|aspect| self.curve(aspect).at(progress))
    }
}

/// The presets, each named after its file. One whose file has a mistake is `None`.
#[derive(Debug, Default)]
pub(crate) struct Presets(BTreeMap<String, Option<Arc<Preset>>>);

impl Presets {
    /// The name that turns pacing off.
    pub const NONE: &str = "none";

    pub(in crate::content) fn add(&mut self, source: &Source) -> Result<(), Problem> {
        let (name, preset) = (source.name(), source.ron().map(Arc::new));
        if name == Self::NONE {
            return Err(source.problem("`none` means no pacing").hint("give the file another name"));
        }
        self.0.insert(name, preset.as_ref().ok().cloned());
        preset.map(drop)
    }

    pub(in crate::content) fn parse<'a>(
        sources: impl Iterator<Item = &'a Source>,
        problems: &mut Problems,
    ) -> Self {
        let mut presets = Self::default();
        for source in sources {
            problems.keep(presets.add(source));
        }
        presets
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// `None` for no pacing.
    pub fn get(&self, name: &str) -> Result<Option<&Arc<Preset>>, Problem> {
        self.find(name, Problem::new)
    }

    /// Refuses a name in a file that is neither a preset's nor `none`.
    pub fn check(&self, source: &Source, name: &Text) -> Result<(), Problem> {
        self.find(name.as_str(), |message| source.problem_with(name, message)).map(drop)
    }

    fn find(
        &self,
        name: &str,
        problem: impl FnOnce(String) -> Problem,
    ) -> Result<Option<&Arc<Preset>>, Problem> {
        match self.0.get(&folded(name)) {
            Some(preset) => Ok(preset.as_ref()),
            None if name.eq_ignore_ascii_case(Self::NONE) => Ok(None),
            None => Err(problem(format!("there is no pacing called `{name}`"))
                .hint(suggest(name, self.names().chain([Self::NONE])))),
        }
    }
}
