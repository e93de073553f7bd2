//! The editor's document: everything that a designer can change, with undo and redo.
//!
//! The document stores each file as text. A panel reads a parsed copy of a file and passes back a changed
//! value, and the document rewrites only the parts of the text that differ.

mod files;
mod parsed_files;

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
    sync::Arc,
};

use serde::Serialize;
use unicode_normalization::char::is_combining_mark;

use super::{
    ron_rewrite::rewrite_ron,
    saved_files::{EditorFileLocation, FileChangeStamp, SavedContentFiles, TextsByFile},
};
use crate::{
    Blueprint, Content, Error, Request,
    base::{
        ids::normalise_name,
        parsing::{Diagnostic, SourceFile, extension, name_from_path},
    },
    content::{
        maps::CarvedLevelDefinition,
        pacing::{PacingPreset, PacingPresets},
    },
    generator::{
        BlueprintData,
        level_source::{BlueprintOrLevel, LevelSourceInput, LevelSourcePaths, LoadedLevelSource},
    },
};

pub(crate) use files::{SaveOutcome, UnsavedEdits};
pub(crate) use parsed_files::{ParsedContentFiles, ParsedFile};

const MAX_UNDO_STEPS: usize = 500;

/// A snapshot of everything that can be changed in the editor. The undo history is a list of these.
#[derive(Clone, PartialEq)]
pub(crate) struct EditorUndoSnapshot {
    texts: TextsByFile,
    /// The files that were edited from an older text than the one that is now on disk.
    stale_files: BTreeSet<EditorFileLocation>,
    pub subject: LevelSourceInput,
    pub request: Request,
    /// The whole-level map with the parameters that the designer has set for it, if they have changed any.
    pub map: Option<CarvedLevelDefinition>,
}

/// The files and level request that are open in the editor, with their undo history and their saved versions.
pub(crate) struct EditorDocument {
    saved_files: SavedContentFiles,
    /// The path of a file of pacing curves that was opened from outside the content folder.
    external_pacing_file: Option<PathBuf>,
    current: EditorUndoSnapshot,
    undo_stack: Vec<EditorUndoSnapshot>,
    redo_stack: Vec<EditorUndoSnapshot>,
    /// Whether the next change joins the last in a single undo step, as all the changes of one drag do.
    in_gesture: bool,

    /// The size and modification time of the open graph or level file, which the editor reads but
    /// never edits.
    subject_stamp: FileChangeStamp,
    parsed_files: ParsedContentFiles,
    /// A counter that increases with every change to the document.
    revision: u64,
    /// A counter that increases when the files, subject or map change, but not when only the request does.
    content_revision: u64,
}

/// Returns a recipe's path if the recipe was given as a file, rather than by its name in the content folder.
fn external_recipe_path(subject: &LevelSourceInput) -> Option<PathBuf> {
    let LevelSourceInput::Recipe(path) = subject else { return None };
    let looks_like_path = !extension(path).is_empty() || path.components().count() > 1;
    (path.is_file() && looks_like_path).then(|| path.clone())
}

/// Checks the name that a designer typed for a new file, and returns it trimmed and in lower case.
pub(crate) fn validate_file_name(typed: &str, reserved: &[&str]) -> Result<String, Diagnostic> {
    let name = normalise_name(typed.trim());
    let has_only_allowed_characters = name
        .chars()
        .all(|letter| letter.is_alphanumeric() || is_combining_mark(letter) || " -_".contains(letter));

    if reserved.contains(&name.as_str()) {
        Err(Diagnostic::new(format!("`{name}` has a meaning of its own, so it cannot be a name")))
    } else if has_only_allowed_characters && (1..=60).contains(&name.chars().count()) {
        Ok(name)
    } else {
        Err(Diagnostic::new("that cannot be a name")
            .with_hint("use up to 60 letters, digits, spaces, - and _"))
    }
}

impl EditorDocument {
    pub fn open(paths: LevelSourcePaths, request: Request) -> Result<Self, Diagnostic> {
        let subject = paths.subject;
        let external_files = external_recipe_path(&subject).into_iter().chain(paths.pacing.clone()).collect();
        let saved_files = SavedContentFiles::open(paths.content, external_files)?;
        let subject_stamp = FileChangeStamp::of(subject.path());

        let current = EditorUndoSnapshot {
            texts: saved_files.texts(),
            stale_files: BTreeSet::new(),
            subject,
            request,
            map: None,
        };
        let mut parsed_files = ParsedContentFiles::default();
        parsed_files.update(&current, paths.pacing.as_deref());

        Ok(Self {
            saved_files,
            external_pacing_file: paths.pacing,
            current,
            undo_stack: Vec::new(),
            redo_stack: Vec::new(),
            in_gesture: false,
            subject_stamp,
            parsed_files,
            revision: 0,
            content_revision: 0,
        })
    }

    pub fn current(&self) -> &EditorUndoSnapshot {
        &self.current
    }

    pub fn parsed_files(&self) -> &ParsedContentFiles {
        &self.parsed_files
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn content_revision(&self) -> u64 {
        self.content_revision
    }

    pub fn source_paths(&self) -> LevelSourcePaths {
        LevelSourcePaths {
            content: self.saved_files.folder.clone(),
            subject: self.current.subject.clone(),
            pacing: self.external_pacing_file.clone(),
        }
    }

    /// Returns the name of the pacing preset in use: the request's, or else the recipe's, or else `none`.
    pub fn pacing_name(&self) -> String {
        let from_request = self.current.request.pacing.as_deref();
        let from_recipe = self.parsed_files.recipe.as_ref().and_then(|recipe| recipe.value.pacing.as_ref());
        normalise_name(from_request.or(from_recipe.map(|name| name.as_str())).unwrap_or(PacingPresets::NONE))
    }

    /// Returns the file of the pacing preset that is in use.
    pub fn pacing_preset(&self) -> Option<&Arc<ParsedFile<PacingPreset>>> {
        let name = self.pacing_name();
        self.parsed_files.presets.iter().rfind(|file| name_from_path(file.location.path()) == name)
    }

    /// Makes a change that can be undone.
    ///
    /// Manual overrides apply to one level only, so changing the seed or the subject clears them, unless
    /// `edit` also sets new ones.
    pub fn change(&mut self, edit: impl FnOnce(&mut EditorUndoSnapshot)) {
        let mut next = self.current.clone();
        edit(&mut next);

        let subject_changed = next.subject != self.current.subject;
        let is_another_level = subject_changed || next.request.seed != self.current.request.seed;
        if is_another_level && next.request.overrides == self.current.request.overrides {
            next.request.overrides = Default::default();
        }
        if subject_changed {
            next.map = None;
        }
        if next == self.current {
            return;
        }

        let previous = self.replace_current(next);
        if !self.in_gesture {
            self.in_gesture = true;
            self.undo_stack.push(previous);
            self.undo_stack.drain(..self.undo_stack.len().saturating_sub(MAX_UNDO_STEPS));
        }
        self.redo_stack.clear();
    }

    /// Ends a gesture such as a drag, so that the next change starts a new undo step.
    pub fn end_gesture(&mut self) {
        self.in_gesture = false;
    }

    /// Rewrites a file's text in the document so that it parses as `value`. Nothing is written to disk.
    pub fn set_file_value<T: Serialize + PartialEq>(&mut self, file: &ParsedFile<T>, value: &T) {
        if *value == file.value {
            return;
        }
        if let Some(text) = rewrite_ron(&file.text, &file.value, value) {
            self.change(|state| {
                state.texts.insert(file.location.clone(), text.into());
            });
        }
    }

    /// Adds an unsaved file at a path inside the content folder. Fails if the document already has that file.
    pub fn create_file(&mut self, path: &Path, text: &str) -> Result<(), Diagnostic> {
        let location = EditorFileLocation::Content(path.to_owned());
        if self.current.texts.contains_key(&location) {
            return Err(Diagnostic::new("there is a file of that name").in_file(path.display()));
        }

        self.change(|state| {
            state.texts.insert(location, text.into());
        });
        Ok(())
    }

    pub fn can_undo(&self) -> bool {
        !self.undo_stack.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo_stack.is_empty()
    }

    pub fn undo(&mut self) {
        if let Some(earlier) = self.undo_stack.pop() {
            let undone = self.replace_current(earlier);
            self.redo_stack.push(undone);
            self.end_gesture();
        }
    }

    pub fn redo(&mut self) {
        if let Some(later) = self.redo_stack.pop() {
            let previous = self.replace_current(later);
            self.undo_stack.push(previous);
            self.end_gesture();
        }
    }

    /// Makes a snapshot the current one, parses the files that it changes, and returns the
    /// snapshot it replaces.
    fn replace_current(&mut self, next: EditorUndoSnapshot) -> EditorUndoSnapshot {
        let previous = std::mem::replace(&mut self.current, next);
        self.revision += 1;

        let content_changed = previous.texts != self.current.texts
            || previous.subject != self.current.subject
            || previous.map != self.current.map;
        if content_changed {
            self.content_revision += 1;
            self.parsed_files.update(&self.current, self.external_pacing_file.as_deref());
        }
        previous
    }

    /// Returns a closure that compiles the document, with its unsaved edits, into a [`LevelSource`]. The
    /// closure owns copies of the texts, so it can run on a background thread.
    pub fn level_source_loader(&self) -> impl FnOnce() -> Result<LoadedLevelSource, Error> + Send + use<> {
        let custom_files: Vec<_> = self
            .current
            .texts
            .iter()
            .filter(|(location, text)| self.saved_files.overrides_built_in(location, text))
            .map(|(location, text)| (location.clone(), self.saved_files.disk_path(location), text.clone()))
            .collect();
        let subject = self.current.subject.clone();
        let map = self.current.map.clone();
        let pacing_path = self.external_pacing_file.clone();

        move || {
            let mut overrides = Vec::new();
            let mut external_recipe = None;
            let mut external_pacing = None;
            for (location, path, text) in custom_files {
                let source =
                    SourceFile::new(path.unwrap_or_else(|| location.path().to_owned()), text.to_string());
                match location {
                    EditorFileLocation::Content(path) => overrides.push((path, source)),
                    EditorFileLocation::Outside(path) if Some(&path) == pacing_path.as_ref() => {
                        external_pacing = Some(source);
                    }
                    EditorFileLocation::Outside(path) => {
                        external_recipe = (path == subject.path()).then_some(source);
                    }
                }
            }

            let mut content = Content::with_overrides(overrides)?;
            if let Some(curves) = &external_pacing {
                content.add_pacing(curves)?;
            }

            let kind = match (external_recipe, map) {
                (Some(recipe), _) => BlueprintData::Recipe(content.parse_recipe(&recipe)?),
                (None, Some(map)) => BlueprintData::Map(map),
                (None, None) => return subject.load(content),
            };
            Ok(LoadedLevelSource {
                content: Arc::new(content),
                blueprint_or_level: BlueprintOrLevel::Blueprint(Blueprint(kind)),
            })
        }
    }
}
