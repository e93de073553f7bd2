//! Loads a value, such as the player's settings, from a RON file and saves it back.

use std::path::PathBuf;

use bevy::prelude::*;
use serde::{Serialize, de::DeserializeOwned};

use crate::base::{
    atomic_file::AtomicFile,
    limits,
    parsing::{Diagnostic, SourceFile},
};

/// A resource whose value is loaded from a RON file and can be saved back to it.
///
/// A file that cannot be read, such as one from a newer release, is never overwritten.
#[derive(Resource, Deref, DerefMut)]
pub(crate) struct FileBackedResource<T: Send + Sync + 'static> {
    #[deref]
    value: T,
    /// The file to save to. `None` if there is no file, or if it could not be read.
    path: Option<PathBuf>,
    /// The error from reading or writing the file, which explains why the value is not being saved.
    pub error: Option<Diagnostic>,
}

impl<T: Default + Serialize + DeserializeOwned + Send + Sync> FileBackedResource<T> {
    /// Loads the value from a file, or uses the default if the file does not exist. With no path, the value
    /// is kept only in memory.
    pub fn open(path: Option<PathBuf>) -> Self {
        let mut stored = Self { value: T::default(), path, error: None };
        stored.reload();
        stored
    }

    /// Reads the file again, to pick up what another running copy of the game may have saved.
    pub fn reload(&mut self) {
        let Some(path) = self.path.as_ref().filter(|path| path.exists()) else { return };
        match SourceFile::read(path, limits::MAX_TEXT_FILE_BYTES).and_then(|source| source.parse_ron()) {
            Ok(value) => self.value = value,
            Err(error) => {
                self.path = None;
                self.error = Some(error);
            }
        }
    }

    /// Writes the value to its file atomically. A failure is kept in the `error` field for the menus to show.
    pub fn save(&mut self) {
        let Some(path) = &self.path else { return };
        let layout = ron::ser::PrettyConfig::new()
            .depth_limit(2)
            .extensions(ron::extensions::Extensions::IMPLICIT_SOME);
        let text = ron::ser::to_string_pretty(&self.value, layout).map_err(std::io::Error::other);
        let saved = text.and_then(|text| AtomicFile::save(path, (text + "\n").as_bytes()));
        self.error = saved.err().map(|error| Diagnostic::cannot_write(path, &error));
    }
}
