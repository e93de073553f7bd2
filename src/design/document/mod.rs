//! All that a designer can change in the sandbox, with undo and redo. The files' texts are the truth;
//! the editors read typed outlines of them and hand back changed ones.

mod files;
mod outline;

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
    sync::Arc,
};

pub(crate) use files::{Saving, Unsaved};
pub(crate) use outline::{Outline, Sheet};
use serde::Serialize;
use unicode_normalization::char::is_combining_mark;

use super::{
    edit::rewritten,
    shelf::{Place, Shelf, Stamp, Texts},
};
use crate::{
    Blueprint, Content, Error, Request,
    content::{
        maps::Map,
        pacing::{Preset, Presets},
    },
    generator::Origin,
    input::{Problem, Source, extension, name_of},
    names::folded,
    order::{Inputs, Order, Subject, Supply},
};

const MOST_UNDOS: usize = 500;

/// One state of the document.
#[derive(Clone, PartialEq)]
pub(crate) struct Edition {
    texts: Texts,
    /// The files whose text here was made from an older one than is on disk.
    stale: BTreeSet<Place>,
    pub subject: Subject,
    pub request: Request,
    /// A whole map with the parameters that the panel has given it.
    pub map: Option<Map>,
}

pub(crate) struct Document {
    shelf: Shelf,
    /// A file of pacing curves outside the content.
    pacing: Option<PathBuf>,
    now: Edition,
    past: Vec<Edition>,
    future: Vec<Edition>,
    /// Whether the next change goes on with the last, as those of one drag do.
    in_gesture: bool,

    /// That of a graph or level file, which is read but not edited.
    subject_stamp: Stamp,
    outline: Outline,
    /// It goes up with each change.
    revision: u64,
    /// It goes up with each change to what levels are made from, as apart from the request.
    content_revision: u64,
}

/// The path of a recipe that is named by its file.
fn loose_recipe(subject: &Subject) -> Option<PathBuf> {
    let Subject::Recipe(path) = subject else { return None };
    (path.is_file() && (!extension(path).is_empty() || path.components().count() > 1)).then(|| path.clone())
}

/// A name that was typed for a new file, as it is stored.
pub(crate) fn file_name(typed: &str, reserved: &[&str]) -> Result<String, Problem> {
    let name = folded(typed.trim());
    let is_plain = name
        .chars()
        .all(|letter| letter.is_alphanumeric() || is_combining_mark(letter) || " -_".contains(letter));
    if reserved.contains(&name.as_str()) {
        Err(Problem::new(format!("`{name}` has a meaning of its own, so it cannot be a name")))
    } else if is_plain && (1..=60).contains(&name.chars().count()) {
        Ok(name)
    } else {
        Err(Problem::new("that cannot be a name").hint("use up to 60 letters, digits, spaces, - and _"))
    }
}

impl Document {
    pub fn open(Inputs { content, subject, pacing }: Inputs, request: Request) -> Result<Self, Problem> {
        let shelf = Shelf::open(content, loose_recipe(&subject).into_iter().chain(pacing.clone()).collect())?;
        let subject_stamp = Stamp::of(subject.path());
        let now = Edition { texts: shelf.texts(), stale: BTreeSet::new(), subject, request, map: None };
        let mut outline = Outline::default();
        outline.follow(&now, pacing.as_deref());
        let (past, future) = Default::default();
        Ok(Self {
            shelf,
            pacing,
            now,
            past,
            future,
            in_gesture: false,
            subject_stamp,
            outline,
            revision: 0,
            content_revision: 0,
        })
    }

    pub fn now(&self) -> &Edition {
        &self.now
    }

    pub fn outline(&self) -> &Outline {
        &self.outline
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn content_revision(&self) -> u64 {
        self.content_revision
    }

    pub fn inputs(&self) -> Inputs {
        Inputs {
            content: self.shelf.folder.clone(),
            subject: self.now.subject.clone(),
            pacing: self.pacing.clone(),
        }
    }

    /// The name of the curves that the level is paced by, or `none`.
    pub fn pacing_name(&self) -> String {
        let of_recipe = self.outline.recipe.as_ref().and_then(|recipe| recipe.value.pacing.as_ref());
        folded(
            self.now
                .request
                .pacing
                .as_deref()
                .or(of_recipe.map(|name| name.as_str()))
                .unwrap_or(Presets::NONE),
        )
    }

    /// The file of those curves.
    pub fn preset(&self) -> Option<&Arc<Sheet<Preset>>> {
        let name = self.pacing_name();
        self.outline.presets.iter().rfind(|sheet| name_of(sheet.place.path()) == name)
    }

    /// Makes a change that can be undone. Steering belongs to one level, so another seed or subject ends it.
    pub fn change(&mut self, edit: impl FnOnce(&mut Edition)) {
        let mut next = self.now.clone();
        edit(&mut next);
        let is_another_level =
            (&next.subject, &next.request.seed) != (&self.now.subject, &self.now.request.seed);
        if is_another_level && next.request.steering == self.now.request.steering {
            next.request.steering = Default::default();
        }
        if next.subject != self.now.subject {
            next.map = None;
        }
        if next == self.now {
            return;
        }
        let last = self.enter(next);
        if !std::mem::replace(&mut self.in_gesture, true) {
            self.past.push(last);
            self.past.drain(..self.past.len().saturating_sub(MOST_UNDOS));
        }
        self.future.clear();
    }

    /// Ends a gesture, so that the next change is undone by itself.
    pub fn settle(&mut self) {
        self.in_gesture = false;
    }

    /// Changes a file to hold another value.
    pub fn write<T: Serialize + PartialEq>(&mut self, sheet: &Sheet<T>, value: &T) {
        if let Some(text) =
            (*value != sheet.value).then(|| rewritten(&sheet.text, &sheet.value, value)).flatten()
        {
            self.change(|edition| drop(edition.texts.insert(sheet.place.clone(), text.into())));
        }
    }

    /// Adds a file to the content, unless there is one at that place.
    pub fn create(&mut self, place: &Path, text: &str) -> Result<(), Problem> {
        let place = Place::Content(place.to_owned());
        if self.now.texts.contains_key(&place) {
            return Err(Problem::new("there is a file of that name").in_file(place.path().display()));
        }
        self.change(|edition| drop(edition.texts.insert(place, text.into())));
        Ok(())
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    pub fn undo(&mut self) {
        if let Some(earlier) = self.past.pop() {
            let undone = self.enter(earlier);
            self.future.push(undone);
            self.settle();
        }
    }

    pub fn redo(&mut self) {
        if let Some(later) = self.future.pop() {
            let last = self.enter(later);
            self.past.push(last);
            self.settle();
        }
    }

    /// Returns the edition that it replaces.
    fn enter(&mut self, next: Edition) -> Edition {
        let last = std::mem::replace(&mut self.now, next);
        self.revision += 1;
        if (&last.texts, &last.subject, &last.map) != (&self.now.texts, &self.now.subject, &self.now.map) {
            self.content_revision += 1;
            self.outline.follow(&self.now, self.pacing.as_deref());
        }
        last
    }

    /// Returns the work of reading the document as it stands, to be done on any thread.
    pub fn order(&self) -> impl FnOnce() -> Result<Order, Error> + Send + use<> {
        let own = self.now.texts.iter().filter(|(place, text)| self.shelf.overrides(place, text));
        let own: Vec<_> =
            own.map(|(place, text)| (place.clone(), self.shelf.path(place), text.clone())).collect();
        let (subject, map, pacing) = (self.now.subject.clone(), self.now.map.clone(), self.pacing.clone());
        move || {
            let (mut overrides, mut loose, mut curves) = (Vec::new(), None, None);
            for (place, path, text) in own {
                let source = Source::new(path.unwrap_or_else(|| place.path().to_owned()), text.to_string());
                match place {
                    Place::Content(place) => overrides.push((place, source)),
                    Place::Outside(path) if Some(&path) == pacing.as_ref() => curves = Some(source),
                    Place::Outside(path) => loose = Some(source).filter(|_| path == subject.path()),
                }
            }
            let mut content = Content::with_overrides(overrides)?;
            curves.iter().try_for_each(|curves| content.add_pacing(curves))?;
            let origin = match (loose, map) {
                (Some(recipe), _) => Origin::Recipe(content.parse_recipe(&recipe)?),
                (_, Some(map)) => Origin::Map(map),
                _ => return subject.read(content),
            };
            Ok(Order { content: Arc::new(content), supply: Supply::Blueprint(Blueprint(origin)) })
        }
    }
}
