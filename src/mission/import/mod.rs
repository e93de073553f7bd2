//! Reading a finished mission graph from DOT or node-list JSON.

mod dot;
mod dot_doubts;
mod dot_syntax;
mod dot_tokens;
mod node_list;
#[cfg(test)]
mod tests;

use std::path::Path;

pub(crate) use dot::{is_held_label, label};
pub(crate) use node_list::NodeList;

use super::Mission;
use crate::{
    input::{Problem, Source, extension},
    limits,
    names::RoomId,
};

/// A graph as it was drawn, with notes on what was left out.
#[derive(Clone, Debug)]
pub(crate) struct Imported {
    pub mission: Mission,
    pub warnings: Vec<String>,
    pub source: Source,
}

pub(crate) fn read(path: &Path) -> Result<Imported, Problem> {
    parse(&Source::read(path, limits::TEXT_BYTES)?)
}

/// Reads a graph that can be built.
pub(crate) fn parse(source: &Source) -> Result<Imported, Problem> {
    let imported = parse_any(source)?;
    imported.mission.check_buildable().map_err(|reason| source.problem(reason))?;
    Ok(imported)
}

/// Reads either format, telling them apart by the extension or else by the first character.
pub(crate) fn parse_any(source: &Source) -> Result<Imported, Problem> {
    if extension(&source.path) == "json" || source.text.trim_start().starts_with('{') {
        Ok(NodeList::parse(source)?.into_mission(source))
    } else {
        dot::parse(source)
    }
}

impl Mission {
    /// The goal of a graph that marks none: the room farthest from the start.
    fn farthest_from_start(&self) -> RoomId {
        let walk = self.ways().walk([self.start], |way| self.gate(way).is_some());
        walk.farthest().unwrap_or(self.start)
    }
}

fn self_loop_warning(room: impl std::fmt::Display) -> String {
    format!("the edge from {room} to itself was dropped")
}
