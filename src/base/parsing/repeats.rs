//! Finds names that a RON file defines twice. The parser would silently keep only one of the two.

use std::collections::BTreeSet;

use super::{
    Diagnostic, SourceFile,
    ron_tree::{RonItem, RonNode},
};
use crate::base::ids::normalise_name;

/// The fields that hold maps whose keys are read in any letter case.
const CASELESS_MAPS: [&str; 6] = ["kinds", "themes", "enemies", "weapons", "pickups", "maps"];

/// Something that a RON file defines by name: an entry of a map, or a list element that has a `name` field.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct NamedDefinition {
    /// The field that holds the map or the list.
    pub field: String,
    pub name: String,
}

impl SourceFile {
    /// A warning for each name that is listed twice in one map or list. The file must be valid RON.
    pub fn repeated_entries(&self) -> Vec<Diagnostic> {
        let text = self.parsed_text();
        let Some(root) = RonNode::parse(&text) else { return Vec::new() };

        let mut warnings = Vec::new();
        let mut pending: Vec<&RonItem> = root.items().iter().rev().collect();
        while let Some(parent) = pending.pop() {
            let mut seen = BTreeSet::new();
            for item in parent.value.items() {
                if let Some(NamedDefinition { field, name }) = definition(parent, item)
                    && !seen.insert(name.clone())
                    && warnings.len() < super::Problems::MAX_SHOWN
                {
                    let message = format!("`{name}` is listed twice in `{field}`");
                    let problem = self.diagnostic_at(item.start..item.start + 1, message);
                    warnings.push(problem.with_hint("remove or rename one of the two"));
                }
            }
            pending.extend(parent.value.items().iter().rev());
        }
        warnings
    }

    /// The names that the file defines in its top-level maps and lists. The file must be valid RON.
    pub fn definitions(&self) -> BTreeSet<NamedDefinition> {
        let text = self.parsed_text();
        let Some(root) = RonNode::parse(&text) else { return BTreeSet::new() };
        let in_field = |field: &RonItem| -> Vec<NamedDefinition> {
            field.value.items().iter().filter_map(|item| definition(field, item)).collect()
        };
        root.items().iter().flat_map(in_field).collect()
    }
}

fn definition(parent: &RonItem, item: &RonItem) -> Option<NamedDefinition> {
    let field = parent.key?.trim_matches('"');
    let written = match parent.value.opening() {
        "{" => item.key?,
        "[" => item.value.items().iter().find(|inner| inner.key == Some("name"))?.value.text(),
        _ => return None,
    };
    let name = ron::from_str::<String>(written).unwrap_or_else(|_| written.to_owned());
    let name =
        if CASELESS_MAPS.contains(&field) { normalise_name(name.trim()) } else { name.trim().to_owned() };
    Some(NamedDefinition { field: field.to_owned(), name })
}
