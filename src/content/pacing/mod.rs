//! What pacing is set by: curves in `rules/pacing/`, and scales and a palette in `assets/pacing.ron`.

mod curves;
mod scales;

use std::ops::{Index, IndexMut};

pub(crate) use curves::{Curve, Method, Preset, Presets};
pub(crate) use scales::{Factor, Limits, Offer, Scales};
use serde::Deserialize;

/// One of the three things that a designer draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, Deserialize)]
pub(crate) enum Aspect {
    Threat,
    Impetus,
    Tempo,
}

impl Aspect {
    pub const ALL: [Self; 3] = [Self::Threat, Self::Impetus, Self::Tempo];
}

/// A number for each aspect.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Aspects {
    pub threat: f32,
    pub impetus: f32,
    pub tempo: f32,
}

impl Aspects {
    pub fn from_fn(value: impl FnMut(Aspect) -> f32) -> Self {
        Aspect::ALL.map(value).into()
    }

    pub fn sum(self) -> f32 {
        self.threat + self.impetus + self.tempo
    }
}

impl From<[f32; 3]> for Aspects {
    fn from([threat, impetus, tempo]: [f32; 3]) -> Self {
        Self { threat, impetus, tempo }
    }
}

impl Index<Aspect> for Aspects {
    type Output = f32;
    fn index(&self, aspect: Aspect) -> &f32 {
        match aspect {
            Aspect::Threat => &self.threat,
            Aspect::Impetus => &self.impetus,
            Aspect::Tempo => &self.tempo,
        }
    }
}

impl IndexMut<Aspect> for Aspects {
    fn index_mut(&mut self, aspect: Aspect) -> &mut f32 {
        match aspect {
            Aspect::Threat => &mut self.threat,
            Aspect::Impetus => &mut self.impetus,
            Aspect::Tempo => &mut self.tempo,
        }
    }
}
