//! Reading a finished mission graph from DOT or node-list JSON.

mod dot;
mod ends;
mod node_list;
#[cfg(test)]
mod tests;

use std::{collections::BTreeSet, path::Path};

pub(crate) use dot::label;
pub(crate) use node_list::NodeList;

use super::Mission;
use crate::{
    input::{Problem, Source, extension},
    limits,
};

/// A graph as it was drawn, with notes on what was left out.
#[derive(Clone, Debug)]
pub(crate) struct Imported {
    pub mission: Mission,
    pub warnings: Vec<String>,
    pub source: Source,
}

impl Imported {
    /// Keeps each warning once, and only counts those past the first few.
    fn new(mission: Mission, mut warnings: Vec<String>, source: &Source) -> Self {
        const SHOWN: usize = 20;
        let mut seen = BTreeSet::new();
        warnings.retain(|warning| seen.insert(warning.clone()));
        if warnings.len() > SHOWN + 1 {
            let hidden = warnings.split_off(SHOWN).len();
            warnings.push(format!("there are {hidden} more warnings about the graph"));
        }
        Self { mission, warnings, source: source.clone() }
    }
}

pub(crate) fn read(path: &Path) -> Result<Imported, Problem> {
    parse(&Source::read(path, limits::TEXT_BYTES)?)
}

/// Reads a graph that can be built.
pub(crate) fn parse(source: &Source) -> Result<Imported, Problem> {
    let imported = parse_any(source)?;
    match imported.mission.check_buildable() {
        Ok(()) => Ok(imported),
        Err(reason) if imported.warnings.is_empty() => Err(source.problem(reason)),
        // An edge that was left out may be why the graph is in parts.
        Err(reason) => Err(source.problem(reason).hint(imported.warnings.join("\n"))),
    }
}

/// Reads either format, telling them apart by the extension or else by the first character.
pub(crate) fn parse_any(source: &Source) -> Result<Imported, Problem> {
    if extension(&source.path) == "json" || source.text.trim_start().starts_with('{') {
        Ok(NodeList::parse(source)?.into_mission(source))
    } else {
        dot::parse(source)
    }
}

fn self_loop_warning(room: impl std::fmt::Display) -> String {
    format!("the edge from {room} to itself was dropped")
}
