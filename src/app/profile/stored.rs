//! A value that lives in a RON file.

use std::path::PathBuf;

use bevy::prelude::*;
use serde::{Serialize, de::DeserializeOwned};

use crate::{
    input::{Problem, Source},
    limits,
    output::PendingFile,
};

/// A file that cannot be read, such as a newer release's, is never written over.
#[derive(Resource, Deref, DerefMut)]
pub(in crate::app) struct Stored<T: Send + Sync + 'static> {
    #[deref]
    value: T,
    path: Option<PathBuf>,
    /// Why the value is not being kept.
    pub problem: Option<Problem>,
}

impl<T: Default + Serialize + DeserializeOwned + Send + Sync> Stored<T> {
    /// With no path, the value is kept only while the program runs.
    pub fn open(path: Option<PathBuf>) -> Self {
        let mut stored = Self { value: T::default(), path, problem: None };
        stored.reread();
        stored
    }

    /// Takes up what another window may have saved.
    pub fn reread(&mut self) {
        let Some(path) = self.path.as_ref().filter(|path| path.exists()) else { return };
        match Source::read(path, limits::TEXT_BYTES).and_then(|source| source.ron()) {
            Ok(value) => self.value = value,
            Err(problem) => (self.path, self.problem) = (None, Some(problem)),
        }
    }

    pub fn save(&mut self) {
        let Some(path) = &self.path else { return };
        let layout = ron::ser::PrettyConfig::new()
            .depth_limit(2)
            .extensions(ron::extensions::Extensions::IMPLICIT_SOME);
        let text = ron::ser::to_string_pretty(&self.value, layout).map_err(std::io::Error::other);
        let saved = text.and_then(|text| PendingFile::save(path, (text + "\n").as_bytes()));
        self.problem = saved.err().map(|error| Problem::unwritable(path, &error));
    }
}
