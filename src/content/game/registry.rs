//! A registry of named definitions, such as enemy types or weapons, with typed ids for them.

use std::{fmt, marker::PhantomData, ops::Index};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::base::{
    ids::{MarkerKind, normalise_name},
    parsing::{Diagnostic, OrderedEntries, SourceFile, SpannedText, suggestion_hint},
};

/// Definitions such as enemy types or weapons, by the name of the marker that spawns each. They keep the
/// order in which they were written, and a later one replaces an earlier one of the same name.
#[derive(Debug)]
pub(crate) struct DefinitionRegistry<T> {
    entries: IndexMap<MarkerKind, T>,
    /// Whether a file failed to parse. Unknown names are then not reported, as that file may define them.
    pub(super) incomplete: bool,
}

/// The index of an entry in a [`DefinitionRegistry`] of `T`.
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct DefinitionId<T>(usize, PhantomData<fn() -> T>);

impl<T> Clone for DefinitionId<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for DefinitionId<T> {}

impl<T> PartialEq for DefinitionId<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> fmt::Debug for DefinitionId<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T> Default for DefinitionRegistry<T> {
    fn default() -> Self {
        Self { entries: IndexMap::new(), incomplete: false }
    }
}

impl<T> Index<DefinitionId<T>> for DefinitionRegistry<T> {
    type Output = T;
    fn index(&self, id: DefinitionId<T>) -> &T {
        &self.entries[id.0]
    }
}

impl<T> DefinitionRegistry<T> {
    pub(super) fn extend(&mut self, entries: OrderedEntries<T>) {
        self.entries.extend(entries.0.into_iter().map(|(name, entry)| (name.to_name(), entry)));
    }

    /// Looks up the id of an entry by name, in any letter case.
    pub fn find(&self, name: &str) -> Option<DefinitionId<T>> {
        let key = MarkerKind::from(&*normalise_name(name));
        self.entries.get_index_of(&key).map(|index| DefinitionId(index, PhantomData))
    }

    /// Whether an id is valid for this registry. An id that arrived over the network may not be.
    #[cfg(feature = "game")]
    pub fn contains(&self, id: DefinitionId<T>) -> bool {
        id.0 < self.entries.len()
    }

    #[cfg(feature = "game")]
    pub fn name(&self, id: DefinitionId<T>) -> &str {
        self.names().nth(id.0).unwrap_or_default()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(MarkerKind::as_str)
    }

    /// Checks that a name in a file is in the registry, and otherwise returns an error at the name. `what` is
    /// the word for an entry in the error message, such as `enemy`.
    pub(super) fn check_name(
        &self,
        source: &SourceFile,
        name: &SpannedText,
        what: &str,
    ) -> Result<(), Diagnostic> {
        if self.incomplete || self.find(name.as_str()).is_some() {
            return Ok(());
        }
        let hint = suggestion_hint(name.as_str(), self.names());
        Err(source.diagnostic_for(name, format!("unknown {what} `{name}`")).with_hint(hint))
    }
}
