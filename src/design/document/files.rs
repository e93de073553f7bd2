//! A document and the disk: following outside changes, saving, and keeping unsaved work.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Document, Edition};
use crate::{
    design::shelf::{Place, Shelf, Stamp, Texts},
    input::{Format, Problem},
    order::Subject,
};

#[derive(Debug, PartialEq)]
pub(crate) enum Saving {
    /// This many files were written.
    Done(usize),
    NeedsFolder,
    /// Nothing was written, because a file has also changed on disk.
    Conflict,
}

/// Edits that have not been saved, as they are kept against a crash.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Unsaved {
    format: Format,
    /// The recipe that was open.
    recipe: Option<PathBuf>,
    pub files: Vec<UnsavedFile>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct UnsavedFile {
    pub place: Place,
    /// The hash of the text that the edits were made to.
    base: String,
    text: String,
}

impl Edition {
    /// Has a file as it is on disk.
    fn take_from(&mut self, shelf: &Shelf, place: &Place) {
        self.stale.remove(place);
        self.texts.remove(place);
        self.texts.extend(shelf.text(place).map(|text| (place.clone(), text.clone())));
    }
}

impl Document {
    /// The content folder and the files outside it, for those that it has.
    pub fn roots(&self) -> impl Iterator<Item = &Path> {
        self.shelf.folder.iter().chain(&self.shelf.loose).map(PathBuf::as_path)
    }

    pub fn folder(&self) -> Option<&Path> {
        self.shelf.folder.as_deref()
    }

    /// The files that differ from what is on disk.
    pub fn edited(&self) -> impl Iterator<Item = &Place> {
        self.now
            .texts
            .iter()
            .filter(|&(place, text)| self.shelf.text(place) != Some(text))
            .map(|(place, _)| place)
    }

    pub fn conflicts(&self) -> impl Iterator<Item = &Place> {
        self.edited().filter(|place| self.now.stale.contains(place))
    }

    /// Takes up outside changes, except to files with unsaved edits, which become conflicts.
    pub fn follow_disk(&mut self) -> Result<(), Problem> {
        self.catch_up(false)
    }

    fn catch_up(&mut self, all: bool) -> Result<(), Problem> {
        let stamp = Stamp::of(self.now.subject.path());
        if std::mem::replace(&mut self.subject_stamp, stamp) != stamp
            && matches!(self.now.subject, Subject::Graph(_) | Subject::Level(_))
        {
            self.revision += 1;
            self.content_revision += 1;
        }
        let before = self.shelf.texts();
        let changed = self.shelf.reread(all)?;
        self.adopt(&before, changed);
        Ok(())
    }

    /// Each edition that had a file as it was on disk gets it as it is now, so that undoing an edit
    /// never undoes someone else's.
    fn adopt(&mut self, before: &Texts, changed: Vec<Place>) {
        if changed.is_empty() {
            return;
        }
        let mut now = self.now.clone();
        for place in changed {
            for edition in self.past.iter_mut().chain(&mut self.future).chain([&mut now]) {
                let is_clean =
                    [before.get(&place), self.shelf.text(&place)].contains(&edition.texts.get(&place));
                if is_clean {
                    edition.take_from(&self.shelf, &place);
                } else {
                    edition.stale.insert(place.clone());
                }
            }
        }
        self.enter(now);
    }

    /// Settles the conflicts: the next save overwrites the outside changes, or they replace the edits.
    pub fn resolve(&mut self, keep_edits: bool) {
        let conflicts: Vec<Place> = self.conflicts().cloned().collect();
        if keep_edits {
            self.now.stale.clear();
        } else {
            let mut next = self.now.clone();
            conflicts.iter().for_each(|place| next.take_from(&self.shelf, place));
            self.change(|edition| *edition = next);
        }
    }

    pub fn save(&mut self) -> Result<Saving, Problem> {
        self.catch_up(true)?;
        let edited: Vec<Place> = self.edited().cloned().collect();
        if self.conflicts().next().is_some() {
            return Ok(Saving::Conflict);
        }
        if edited.iter().any(|place| self.shelf.path(place).is_none()) {
            return Ok(Saving::NeedsFolder);
        }
        for place in &edited {
            self.shelf.write(place, &self.now.texts[place])?;
        }
        Ok(Saving::Done(edited.len()))
    }

    /// Gives a document that has no folder one. Files that are there already count as outside changes.
    pub fn move_into(&mut self, folder: &Path) -> Result<(), Problem> {
        std::fs::create_dir_all(folder).map_err(|error| {
            Problem::new(format!("cannot make the folder: {error}")).in_file(folder.display())
        })?;
        let earlier = self.shelf.folder.replace(folder.to_owned());
        self.catch_up(true).inspect_err(|_| self.shelf.folder = earlier)
    }

    fn base_of(&self, place: &Place) -> String {
        blake3::hash(self.shelf.text(place).map_or("", |text| text).as_bytes()).to_string()
    }

    pub fn unsaved(&self) -> Unsaved {
        let file = |place: &Place| {
            let base = if self.now.stale.contains(place) { String::new() } else { self.base_of(place) };
            UnsavedFile { place: place.clone(), base, text: self.now.texts[place].to_string() }
        };
        let files: Vec<_> = self.edited().map(file).collect();
        let is_recipe = matches!(self.now.subject, Subject::Recipe(_)) && !files.is_empty();
        Unsaved { format: Format, recipe: is_recipe.then(|| self.now.subject.path().to_owned()), files }
    }

    /// Takes up kept edits. One to a file that has since changed on disk is a conflict.
    pub fn restore(&mut self, unsaved: Unsaved) {
        let stale: Vec<Place> = unsaved
            .files
            .iter()
            .filter(|file| file.base != self.base_of(&file.place))
            .map(|file| file.place.clone())
            .collect();
        self.change(|edition| {
            edition.stale.extend(stale);
            edition.texts.extend(unsaved.files.into_iter().map(|file| (file.place, file.text.into())));
            edition.subject = unsaved.recipe.map_or(edition.subject.clone(), Subject::Recipe);
        });
    }
}
