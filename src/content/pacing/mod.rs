//! The settings for pacing, which fills rooms to match target curves of threat, impetus and tempo. The curves
//! are in `rules/pacing/`, and the measurement scales and placeable objects are in `assets/pacing.ron`.

mod curves;
mod settings;

use std::ops::{Index, IndexMut};

use serde::Deserialize;

#[cfg(any(feature = "game", test))]
pub(crate) use curves::PacingCurve;
pub(crate) use curves::{PacingPreset, PacingPresets, PacingSearchMethod};
pub(crate) use settings::{PacingFactor, PacingPaletteEntry, PacingSettings, RoomObjectLimits};

/// One of the three qualities of a room that a designer draws a pacing curve for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, Deserialize)]
pub(crate) enum PacingAspect {
    /// How dangerous a room is.
    Threat,
    /// How strongly a room urges the player to keep moving.
    Impetus,
    /// How busy a room is.
    Tempo,
}

impl PacingAspect {
    pub const ALL: [Self; 3] = [Self::Threat, Self::Impetus, Self::Tempo];
}

/// One number for each pacing aspect: threat, impetus and tempo.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PacingValues {
    pub threat: f32,
    pub impetus: f32,
    pub tempo: f32,
}

impl PacingValues {
    pub fn from_fn(value: impl FnMut(PacingAspect) -> f32) -> Self {
        PacingAspect::ALL.map(value).into()
    }

    pub fn sum(self) -> f32 {
        self.threat + self.impetus + self.tempo
    }
}

impl From<[f32; 3]> for PacingValues {
    fn from([threat, impetus, tempo]: [f32; 3]) -> Self {
        Self { threat, impetus, tempo }
    }
}

impl Index<PacingAspect> for PacingValues {
    type Output = f32;
    fn index(&self, aspect: PacingAspect) -> &f32 {
        match aspect {
            PacingAspect::Threat => &self.threat,
            PacingAspect::Impetus => &self.impetus,
            PacingAspect::Tempo => &self.tempo,
        }
    }
}

impl IndexMut<PacingAspect> for PacingValues {
    fn index_mut(&mut self, aspect: PacingAspect) -> &mut f32 {
        match aspect {
            PacingAspect::Threat => &mut self.threat,
            PacingAspect::Impetus => &mut self.impetus,
            PacingAspect::Tempo => &mut self.tempo,
        }
    }
}
