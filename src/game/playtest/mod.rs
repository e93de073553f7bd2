//! The game's side of playtesting: records runs, takes a tester through a study, and uploads the results.

mod recorder;
mod tester_session;
#[cfg(test)]
mod tests;
mod uploader;

use bevy::prelude::*;

pub(crate) use recorder::{PlaytestRecording, recorded_position_in_metres, recorder_plugin};
pub(crate) use tester_session::TesterSession;
pub(crate) use tester_session::{PlaytestStudyPage, SurveyInProgress, TesterAction, study_plugin};
pub(crate) use uploader::{ResultsUploader, UploadStatus};

/// Whether the player may use the maps, and the hint that shows the way to the objective. A playtest study
/// can switch either off.
#[derive(Resource, Clone, Copy)]
pub(crate) struct NavigationAids {
    pub map: bool,
    pub hint: bool,
}

impl Default for NavigationAids {
    fn default() -> Self {
        Self { map: true, hint: true }
    }
}
