//! Keeps the editor's document in step with the disk: reloads files that other programs change, saves edits,
//! and exports and restores unsaved edits for crash recovery.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{EditorDocument, EditorUndoSnapshot};
use crate::{
    base::parsing::{Diagnostic, FormatVersion},
    editor::saved_files::{EditorFileLocation, FileChangeStamp, SavedContentFiles, TextsByFile},
    generator::level_source::LevelSourceInput,
};

/// The result of an attempt to save the editor's document.
#[derive(Debug, PartialEq)]
pub(crate) enum SaveOutcome {
    /// Every edited file was written. The number is how many there were.
    Saved(usize),
    /// Nothing was written, because the document has no content folder to save to.
    NeedsFolder,
    /// Nothing was written, because an edited file has also changed on disk.
    Conflict,
}

/// The editor's unsaved edits, in the form that is autosaved so that they can be recovered after a crash.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct UnsavedEdits {
    format: FormatVersion,
    /// The recipe that was open in the editor.
    recipe: Option<PathBuf>,
    pub files: Vec<UnsavedFile>,
}

/// The edited text of one file that has not been saved.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct UnsavedFile {
    pub place: EditorFileLocation,
    /// The hash of the saved text that the edits were made to. Empty if that text had already
    /// changed on disk.
    base: String,
    text: String,
}

impl EditorUndoSnapshot {
    /// Replaces this state's text of a file with the saved text, or drops the file if it no longer exists.
    fn revert_to_saved(&mut self, saved: &SavedContentFiles, location: &EditorFileLocation) {
        self.stale_files.remove(location);
        self.texts.remove(location);
        if let Some(text) = saved.text(location) {
            self.texts.insert(location.clone(), text.clone());
        }
    }
}

impl EditorDocument {
    /// Returns the document's content folder, if it has one, and any files that it has open
    /// outside that folder.
    pub fn root_paths(&self) -> impl Iterator<Item = &Path> {
        self.saved_files.folder.iter().chain(&self.saved_files.external_files).map(PathBuf::as_path)
    }

    pub fn folder(&self) -> Option<&Path> {
        self.saved_files.folder.as_deref()
    }

    /// Returns the files whose text in the editor differs from their saved text.
    pub fn edited_files(&self) -> impl Iterator<Item = &EditorFileLocation> {
        self.current
            .texts
            .iter()
            .filter(|&(location, text)| self.saved_files.text(location) != Some(text))
            .map(|(location, _)| location)
    }

    /// Returns the files that have unsaved edits and have also changed on disk.
    pub fn conflicts(&self) -> impl Iterator<Item = &EditorFileLocation> {
        self.edited_files().filter(|location| self.current.stale_files.contains(location))
    }

    /// Reloads the files that have changed on disk. A file with unsaved edits keeps them and
    /// becomes a conflict.
    pub fn reload_changed_files(&mut self) -> Result<(), Diagnostic> {
        self.sync_with_disk(false)
    }

    /// Applies changes on disk to the document. With `read_all`, every file is read, even if its size and
    /// modification time are unchanged.
    fn sync_with_disk(&mut self, read_all: bool) -> Result<(), Diagnostic> {
        // The document holds no text for a graph or level file, so a change to one only raises the revisions.
        let stamp = FileChangeStamp::of(self.current.subject.path());
        let subject_changed = std::mem::replace(&mut self.subject_stamp, stamp) != stamp;
        if subject_changed
            && matches!(self.current.subject, LevelSourceInput::Graph(_) | LevelSourceInput::Level(_))
        {
            self.revision += 1;
            self.content_revision += 1;
        }

        let old_texts = self.saved_files.texts();
        let changed = self.saved_files.reload(read_all)?;
        self.apply_external_changes(&old_texts, changed);
        Ok(())
    }

    /// Applies changes on disk to the current state and to every state in the undo history, so
    /// that undoing an edit never undoes another program's. A state that has its own edits to a
    /// file marks it stale instead.
    fn apply_external_changes(&mut self, old_texts: &TextsByFile, changed: Vec<EditorFileLocation>) {
        if changed.is_empty() {
            return;
        }

        let mut current = self.current.clone();
        for location in changed {
            for state in self.undo_stack.iter_mut().chain(&mut self.redo_stack).chain([&mut current]) {
                let text = state.texts.get(&location);
                let is_unedited =
                    text == old_texts.get(&location) || text == self.saved_files.text(&location);
                if is_unedited {
                    state.revert_to_saved(&self.saved_files, &location);
                } else {
                    state.stale_files.insert(location.clone());
                }
            }
        }
        self.replace_current(current);
    }

    /// Resolves every conflict. With `keep_edits`, the next save overwrites the changes on disk. Without it,
    /// the changes on disk replace the edits, which can be undone.
    pub fn resolve_conflicts(&mut self, keep_edits: bool) {
        if keep_edits {
            self.current.stale_files.clear();
            return;
        }

        let mut reverted = self.current.clone();
        for location in self.conflicts() {
            reverted.revert_to_saved(&self.saved_files, location);
        }
        self.change(|state| *state = reverted);
    }

    /// Writes every edited file, unless one of them is in conflict or has no folder to go in.
    pub fn save(&mut self) -> Result<SaveOutcome, Diagnostic> {
        self.sync_with_disk(true)?;
        let edited: Vec<EditorFileLocation> = self.edited_files().cloned().collect();
        if self.conflicts().next().is_some() {
            return Ok(SaveOutcome::Conflict);
        }
        if edited.iter().any(|location| self.saved_files.disk_path(location).is_none()) {
            return Ok(SaveOutcome::NeedsFolder);
        }

        for location in &edited {
            self.saved_files.write(location, &self.current.texts[location])?;
        }
        Ok(SaveOutcome::Saved(edited.len()))
    }

    /// Gives a content folder to a document that has none, creating the folder if necessary. Files that are
    /// already in the folder are treated as changes on disk.
    pub fn set_folder(&mut self, folder: &Path) -> Result<(), Diagnostic> {
        std::fs::create_dir_all(folder).map_err(|error| {
            Diagnostic::new(format!("cannot make the folder: {error}")).in_file(folder.display())
        })?;

        let old_folder = self.saved_files.folder.replace(folder.to_owned());
        let result = self.sync_with_disk(true);
        if result.is_err() {
            self.saved_files.folder = old_folder;
        }
        result
    }

    fn saved_text_hash(&self, location: &EditorFileLocation) -> String {
        blake3::hash(self.saved_files.text(location).map_or("", |text| text).as_bytes()).to_string()
    }

    /// Returns the unsaved edits in the form that is autosaved.
    pub fn unsaved_edits(&self) -> UnsavedEdits {
        let unsaved_file = |location: &EditorFileLocation| {
            let base = if self.current.stale_files.contains(location) {
                String::new()
            } else {
                self.saved_text_hash(location)
            };
            UnsavedFile { place: location.clone(), base, text: self.current.texts[location].to_string() }
        };
        let files: Vec<_> = self.edited_files().map(unsaved_file).collect();

        let names_recipe = matches!(self.current.subject, LevelSourceInput::Recipe(_)) && !files.is_empty();
        UnsavedEdits {
            format: FormatVersion,
            recipe: names_recipe.then(|| self.current.subject.path().to_owned()),
            files,
        }
    }

    /// Restores autosaved edits. A file that has changed on disk since it was edited becomes a conflict.
    pub fn restore_edits(&mut self, edits: UnsavedEdits) {
        let changed_on_disk: Vec<EditorFileLocation> = edits
            .files
            .iter()
            .filter(|file| file.base != self.saved_text_hash(&file.place))
            .map(|file| file.place.clone())
            .collect();

        self.change(|state| {
            state.stale_files.extend(changed_on_disk);
            state.texts.extend(edits.files.into_iter().map(|file| (file.place, file.text.into())));
            if let Some(recipe) = edits.recipe {
                state.subject = LevelSourceInput::Recipe(recipe);
            }
        });
    }
}
