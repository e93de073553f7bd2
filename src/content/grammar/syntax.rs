//! Rules as they are written in RON. `docs/rules.md` describes each field.

use serde::Deserialize;

use super::{Context, PassageClass};
use crate::{
    input::{Entries, Problem, Source, Text},
    limits,
    mission::{Via, import::NodeList},
    names::Tag,
};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RuleSpec {
    pub name: Text,
    #[serde(default)]
    pub about: String,
    pub find: PatternSpec,
    #[serde(default)]
    pub unless: Vec<PatternSpec>,
    pub into: Vec<TargetSpec>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct PatternSpec {
    pub file: Option<Text>,
    pub rooms: Entries<RoomTestSpec>,
    pub passages: Vec<PassageTestSpec>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct RoomTestSpec {
    pub kind: Option<Text>,
    pub tags: Vec<Tag>,
    pub without: Vec<Tag>,
    pub min_degree: usize,
    pub max_degree: Option<usize>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PassageTestSpec {
    pub path: Text,
    #[serde(default)]
    pub is: PassageClass,
    #[serde(default)]
    pub tags: Vec<Tag>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct TargetSpec {
    pub weight: Option<u32>,
    pub file: Option<Text>,
    pub mint: Vec<Text>,
    pub rooms: Entries<RoomSpec>,
    pub delete: Vec<Text>,
    pub passages: Vec<PassageSpec>,
    pub near: Vec<[Text; 2]>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct RoomSpec {
    pub kind: Option<Text>,
    pub tags: Vec<Tag>,
    pub untag: Vec<Tag>,
    pub keys: Vec<Text>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct PassageSpec {
    pub path: Text,
    pub like: Option<Text>,
    pub needs: Vec<Text>,
    pub spends: Vec<Text>,
    pub one_way: bool,
    pub collapses: bool,
    pub latched: bool,
    pub window: bool,
    pub via: Option<Via>,
    pub tags: Vec<Tag>,
}

/// A node-list file in the words of a rule.
pub(super) struct FileGraph {
    /// Each room's name, with its kind.
    pub rooms: Entries<Text>,
    pub paths: Vec<Text>,
}

impl Context<'_> {
    /// Reads the node-list file that `file` names, relative to the file that names it.
    pub(super) fn file_graph(self, file: &Text) -> Result<FileGraph, Problem> {
        let path = self.source.path.with_file_name(file.as_str());
        let source = Source::read(&path, limits::TEXT_BYTES).map_err(|problem| {
            let named = self.source.problem_with(file, problem.message);
            named.hint(format!("it was looked for at {}", path.display()))
        })?;
        let nodes = NodeList::parse(&source)?.nodes;
        let rooms = nodes
            .iter()
            .map(|node| (file.standing_for(node.id.to_string()), file.standing_for(node.kind.name())));
        let paths = (nodes.iter()).flat_map(|node| {
            node.neighbors.iter().map(|next| file.standing_for(format!("{} > {next}", node.id)))
        });
        Ok(FileGraph { rooms: Entries(rooms.collect()), paths: paths.collect() })
    }

    /// Refuses a graph with more than `most` rooms, or a room listed twice.
    pub(super) fn check_rooms<T>(self, rooms: &Entries<T>, most: usize) -> Result<(), Problem> {
        if let Some((name, _)) = rooms.0.get(most) {
            let problem =
                self.source.problem_with(name, format!("this graph has more rooms than the limit of {most}"));
            return Err(problem.hint("split the rule into several steps"));
        }
        for (at, (name, _)) in rooms.0.iter().enumerate() {
            if rooms.0[..at].iter().any(|(earlier, _)| earlier.as_str() == name.as_str()) {
                let problem = self.source.problem_with(name, format!("the room `{name}` is listed twice"));
                return Err(problem.hint("give each room a name of its own"));
            }
        }
        Ok(())
    }

    /// Refuses a graph with more passages than go with a limit of `most_rooms`.
    pub(super) fn check_passages(self, passages: usize, most_rooms: usize) -> Result<(), Problem> {
        let most = most_rooms * limits::RULE_PASSAGES_PER_ROOM;
        if passages <= most {
            return Ok(());
        }
        let problem = self
            .source
            .problem_with(self.owner, format!("a graph here has more passages than the limit of {most}"));
        Err(problem.hint("split the rule into several steps"))
    }
}
