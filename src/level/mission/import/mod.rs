//! Imports a finished mission graph from a DOT file or from node-list JSON.

mod dot;
mod ends;
mod node_list;
#[cfg(test)]
mod tests;

use std::{collections::BTreeSet, path::Path};

use super::Mission;
use crate::base::{
    limits,
    parsing::{Diagnostic, SourceFile, extension},
};

pub(crate) use dot::label;
pub(crate) use node_list::NodeList;

/// A mission that was imported from a graph file, with warnings about anything that was left out or guessed.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct ImportedGraph {
    pub mission: Mission,
    pub warnings: Vec<String>,
    pub source: SourceFile,
}

impl ImportedGraph {
    /// Creates the result of an import. Duplicate warnings are removed, and a long list is cut short with a
    /// count.
    fn new(mission: Mission, mut warnings: Vec<String>, source: &SourceFile) -> Self {
        const MAX_WARNINGS: usize = 20;

        let mut seen = BTreeSet::new();
        warnings.retain(|warning| seen.insert(warning.clone()));
        if warnings.len() > MAX_WARNINGS + 1 {
            let hidden = warnings.split_off(MAX_WARNINGS).len();
            warnings.push(format!("there are {hidden} more warnings about the graph"));
        }
        Self { mission, warnings, source: source.clone() }
    }
}

/// Reads a graph file, and checks that the graph can be built as one level.
pub(crate) fn read(path: &Path) -> Result<ImportedGraph, Diagnostic> {
    parse(&SourceFile::read(path, limits::MAX_TEXT_FILE_BYTES)?)
}

/// Parses a graph, and checks that it can be built as one level.
pub(crate) fn parse(source: &SourceFile) -> Result<ImportedGraph, Diagnostic> {
    let imported = parse_unchecked(source)?;
    match imported.mission.check_buildable() {
        Ok(()) => Ok(imported),
        Err(reason) if imported.warnings.is_empty() => Err(source.diagnostic(reason)),
        // The warnings are shown as a hint, because an edge that was left out may be why the graph is not
        // connected.
        Err(reason) => Err(source.diagnostic(reason).with_hint(imported.warnings.join("\n"))),
    }
}

/// Parses a graph without checking that it can be built. A file is read as node-list JSON if it has the
/// extension `.json` or starts with `{`, and otherwise as DOT.
pub(crate) fn parse_unchecked(source: &SourceFile) -> Result<ImportedGraph, Diagnostic> {
    if extension(&source.path) == "json" || source.text.trim_start().starts_with('{') {
        Ok(NodeList::parse(source)?.into_mission(source))
    } else {
        dot::parse(source)
    }
}

fn self_loop_warning(room: impl std::fmt::Display) -> String {
    format!("the edge from {room} to itself was dropped")
}
