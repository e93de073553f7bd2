//! Finds names that a RON file defines twice. The parser keeps one of the two without a word.

use std::collections::BTreeSet;

use super::{
    Problem, Source,
    ron_tree::{Item, Node},
};
use crate::names::folded;

/// The fields that hold maps whose keys are read in any letter case.
const CASELESS_MAPS: [&str; 6] = ["kinds", "themes", "enemies", "weapons", "pickups", "maps"];

/// An entry of a map, or an element of a list that has a `name`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Definition {
    /// The field that holds the map or the list.
    pub field: String,
    pub name: String,
}

impl Source {
    /// A warning for each name that is listed twice in one map or list. The file must be valid RON.
    pub fn repeated_entries(&self) -> Vec<Problem> {
        let text = self.parsed_text();
        let Some(root) = Node::parse(&text) else { return Vec::new() };

        let mut warnings = Vec::new();
        let mut pending: Vec<&Item> = root.items().iter().rev().collect();
        while let Some(parent) = pending.pop() {
            let mut seen = BTreeSet::new();
            for item in parent.value.items() {
                if let Some(Definition { field, name }) = definition(parent, item)
                    && !seen.insert(name.clone())
                    && warnings.len() < super::Problems::SHOWN
                {
                    let message = format!("`{name}` is listed twice in `{field}`");
                    let problem = self.problem_at(item.start..item.start + 1, message);
                    warnings.push(problem.hint("remove or rename one of the two"));
                }
            }
            pending.extend(parent.value.items().iter().rev());
        }
        warnings
    }

    /// What the file's top-level fields define. The file must be valid RON.
    pub fn definitions(&self) -> BTreeSet<Definition> {
        let text = self.parsed_text();
        let Some(root) = Node::parse(&text) else { return BTreeSet::new() };
        let in_field = |field: &Item| -> Vec<Definition> {
            field.value.items().iter().filter_map(|item| definition(field, item)).collect()
        };
        root.items().iter().flat_map(in_field).collect()
    }
}

fn definition(parent: &Item, item: &Item) -> Option<Definition> {
    let field = parent.key?.trim_matches('"');
    let written = match parent.value.opening() {
        "{" => item.key?,
        "[" => item.value.items().iter().find(|inner| inner.key == Some("name"))?.value.text(),
        _ => return None,
    };
    let name = ron::from_str::<String>(written).unwrap_or_else(|_| written.to_owned());
    let name = if CASELESS_MAPS.contains(&field) { folded(name.trim()) } else { name.trim().to_owned() };
    Some(Definition { field: field.to_owned(), name })
}
