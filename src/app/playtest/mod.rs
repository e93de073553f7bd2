//! Playtests in the game: recording a run, and taking a tester through a study.

mod courier;
mod recorder;
pub(super) use courier::{Courier, Upload};
mod sitting;
#[cfg(test)]
mod tests;

use bevy::prelude::*;
pub(super) use recorder::{Recording, metres, plugin as recorder};
pub(crate) use sitting::Sitting;
pub(super) use sitting::{Page, Step, Survey, plugin as sitting};

/// The help in finding the way that a player may have. A study can take it away.
#[derive(Resource, Clone, Copy)]
pub(super) struct Aids {
    pub map: bool,
    pub hint: bool,
}

impl Default for Aids {
    fn default() -> Self {
        Self { map: true, hint: true }
    }
}
