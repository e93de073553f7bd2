//! A list of things that markers name.

use std::{fmt, marker::PhantomData, ops::Index};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::{
    input::{Entries, Problem, Source, Text, suggest},
    names::{MarkerKind, folded},
};

/// Entries in the order written. A later one takes the place of its namesake.
#[derive(Debug)]
pub(crate) struct Roster<T> {
    entries: IndexMap<MarkerKind, T>,
    /// A file did not parse, so a name that is missing here may be in it.
    pub(super) incomplete: bool,
}

/// A position in a roster of `T`.
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Id<T>(usize, PhantomData<fn() -> T>);

impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> fmt::Debug for Id<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T> Default for Roster<T> {
    fn default() -> Self {
        Self { entries: IndexMap::new(), incomplete: false }
    }
}

impl<T> Index<Id<T>> for Roster<T> {
    type Output = T;
    fn index(&self, id: Id<T>) -> &T {
        &self.entries[id.0]
    }
}

impl<T> Roster<T> {
    pub(super) fn extend(&mut self, entries: Entries<T>) {
        self.entries.extend(entries.0.into_iter().map(|(name, entry)| (name.folded(), entry)));
    }

    /// The entry of this name, in any letter case.
    pub fn find(&self, name: &str) -> Option<Id<T>> {
        self.entries.get_index_of(&MarkerKind::from(&*folded(name))).map(|at| Id(at, PhantomData))
    }

    /// Whether an id that came from elsewhere is one of these.
    pub fn has(&self, id: Id<T>) -> bool {
        id.0 < self.entries.len()
    }

    pub fn name(&self, id: Id<T>) -> &str {
        self.names().nth(id.0).unwrap_or_default()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(MarkerKind::as_str)
    }

    /// Refuses a name that is not here. `what` says what the entries are.
    pub(super) fn check(&self, source: &Source, name: &Text, what: &str) -> Result<(), Problem> {
        if self.incomplete || self.find(name.as_str()).is_some() {
            return Ok(());
        }
        Err(source
            .problem_with(name, format!("unknown {what} `{name}`"))
            .hint(suggest(name.as_str(), self.names())))
    }
}
