//! The player's profile: the settings and high scores that are saved in their configuration and data folders.

pub(crate) mod bindings;
mod persistent;
pub(crate) mod scores;
pub(crate) mod settings;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use bevy::prelude::*;
use directories::ProjectDirs;
use scores::HighScores;
use settings::UserSettings;

pub(crate) use persistent::FileBackedResource;

/// The folder for the user's high scores, playtest results and autosaves. `None` if nothing is to be saved,
/// or if the system has no such folder.
#[derive(Resource, Clone)]
pub(crate) struct UserDataFolder(pub Option<PathBuf>);

impl UserDataFolder {
    /// Returns the path of a file or subfolder in the user's data folder, if there is a data folder.
    pub fn path_of(&self, name: &str) -> Option<PathBuf> {
        self.0.as_ref().map(|folder| folder.join(name))
    }
}

fn user_folders(use_user_files: bool) -> Option<ProjectDirs> {
    ProjectDirs::from("", "", "Undercroft").filter(|_| use_user_files)
}

/// Reads the player's `settings.ron`. Without `use_user_files`, returns defaults that are never saved.
pub(crate) fn load_settings(use_user_files: bool) -> FileBackedResource<UserSettings> {
    FileBackedResource::open(
        user_folders(use_user_files).map(|folders| folders.config_dir().join("settings.ron")),
    )
}

/// Inserts the player's settings, high scores and data folder into the app as resources. Without
/// `use_user_files`, as in tests and screenshots, the resources hold defaults and nothing is saved.
pub(crate) fn insert_resources(app: &mut App, use_user_files: bool) {
    let data_folder =
        UserDataFolder(user_folders(use_user_files).map(|folders| folders.data_dir().to_owned()));
    let scores = FileBackedResource::<HighScores>::open(data_folder.path_of("scores.ron"));
    app.insert_resource(load_settings(use_user_files)).insert_resource(scores).insert_resource(data_folder);
}
