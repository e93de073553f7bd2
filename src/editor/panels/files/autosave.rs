//! Autosaves unsaved edits to the user's data folder, so that they survive a crash or a quit.

use crate::{
    base::parsing::Diagnostic,
    editor::document::{EditorDocument, UnsavedEdits},
    game::profile::{FileBackedResource, UserDataFolder},
};

/// The backup of the editor's unsaved edits, which is offered back when the same content is next opened.
pub(super) struct Autosave {
    backup: FileBackedResource<UnsavedEdits>,
    /// Whether `backup` is from an earlier session, and the designer has yet to restore or discard it.
    is_offered: bool,
    /// The document's content revision at the last autosave, and how many of its files were unsaved then.
    last_saved_state: Option<(u64, usize)>,
}

impl Autosave {
    /// Opens the backup for this document. Each content folder has its own backup file, named by a hash of
    /// its path.
    pub fn open(document: &EditorDocument, folder: &UserDataFolder) -> Self {
        let roots: Vec<_> =
            document.root_paths().map(|path| path.canonicalize().unwrap_or(path.to_owned())).collect();
        let name = blake3::hash(format!("{roots:?}").as_bytes()).to_hex();
        let backup =
            FileBackedResource::<UnsavedEdits>::open(folder.path_of(&format!("unsaved/{}.ron", &name[..16])));
        Self { is_offered: !backup.files.is_empty(), backup, last_saved_state: None }
    }

    /// Why the backup file cannot be read or written, if it cannot.
    pub fn error(&self) -> Option<&Diagnostic> {
        self.backup.error.as_ref()
    }

    /// The edits left by an earlier session, until the designer has restored or discarded them.
    pub fn offered_edits(&self) -> Option<&UnsavedEdits> {
        self.is_offered.then_some(&self.backup)
    }

    /// Stops offering the edits left by an earlier session, and returns them.
    pub fn take_offered_edits(&mut self) -> UnsavedEdits {
        self.is_offered = false;
        self.backup.clone()
    }

    /// Backs up the document's unsaved edits if they have changed. A backup that is still on offer is not
    /// overwritten.
    pub fn update(&mut self, document: &EditorDocument) {
        let state = Some((document.content_revision(), document.edited_files().count()));
        if !self.is_offered && self.last_saved_state != state {
            self.last_saved_state = state;
            self.store(document.unsaved_edits());
        }
    }

    /// Replaces the backup with `unsaved`, and writes it to disk if that changed it.
    pub fn store(&mut self, unsaved: UnsavedEdits) {
        let previous = std::mem::replace(&mut *self.backup, unsaved);
        if previous != *self.backup {
            self.backup.save();
        }
    }
}
