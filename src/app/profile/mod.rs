//! What is kept in the user's own folders: their settings and their best scores.

pub(super) mod bindings;
pub(super) mod scores;
pub(super) mod settings;
mod stored;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use bevy::prelude::*;
use directories::ProjectDirs;
use scores::Scores;
use settings::Settings;
pub(super) use stored::Stored;

/// Where the user's own data is kept, if anywhere.
#[derive(Resource, Clone)]
pub(super) struct DataFolder(pub Option<PathBuf>);

impl DataFolder {
    pub fn file(&self, name: &str) -> Option<PathBuf> {
        self.0.as_ref().map(|folder| folder.join(name))
    }
}

fn folders(personal: bool) -> Option<ProjectDirs> {
    ProjectDirs::from("", "", "Undercroft").filter(|_| personal)
}

pub(super) fn settings(personal: bool) -> Stored<Settings> {
    Stored::open(folders(personal).map(|folders| folders.config_dir().join("settings.ron")))
}

/// Reads the files, or with `personal` false keeps to the defaults and saves nothing.
pub(super) fn open(app: &mut App, personal: bool) {
    let data = DataFolder(folders(personal).map(|folders| folders.data_dir().to_owned()));
    let scores = Stored::<Scores>::open(data.file("scores.ron"));
    app.insert_resource(settings(personal)).insert_resource(scores).insert_resource(data);
}
