//! Recipes and rules as they are written in RON. `docs/rules.md` describes each field.

use serde::{Deserialize, Serialize};

use super::{Context, PassageClass, Size, Times};
use crate::{
    input::{Entries, Format, Problem, Text, is_default},
    limits,
    mission::{Via, import::NodeList},
    names::Tag,
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RecipeSpec {
    #[serde(default, rename = "format", skip_serializing)]
    _format: Format,
    #[serde(default, skip_serializing_if = "is_default")]
    pub about: String,
    #[serde(skip_serializing_if = "is_default")]
    pub rooms: Option<Size>,
    #[serde(skip_serializing_if = "is_default")]
    pub storeys: Option<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub upward: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub themes: Vec<Text>,
    #[serde(skip_serializing_if = "is_default")]
    pub pacing: Option<Text>,
    pub start: TargetSpec,
    pub steps: Vec<StepSpec>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rules: Vec<RuleSpec>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StepSpec {
    pub name: Text,
    #[serde(skip_serializing_if = "is_default")]
    pub enabled: Option<bool>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub times: Times,
    pub rules: Entries<u32>,
    /// Those of its rules that are switched off, which keep their weights.
    #[serde(default, skip_serializing_if = "is_default")]
    pub off: Vec<Text>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PatternsFile {
    #[serde(default, rename = "format", skip_serializing)]
    _format: Format,
    pub rules: Vec<RuleSpec>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RuleSpec {
    pub name: Text,
    #[serde(default, skip_serializing_if = "is_default")]
    pub about: String,
    pub find: PatternSpec,
    #[serde(default, skip_serializing_if = "is_default")]
    pub unless: Vec<PatternSpec>,
    pub into: Vec<TargetSpec>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PatternSpec {
    #[serde(skip_serializing_if = "is_default")]
    pub file: Option<Text>,
    #[serde(skip_serializing_if = "is_default")]
    pub rooms: Entries<RoomTestSpec>,
    #[serde(skip_serializing_if = "is_default")]
    pub passages: Vec<PassageTestSpec>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RoomTestSpec {
    #[serde(skip_serializing_if = "is_default")]
    pub kind: Option<Text>,
    #[serde(skip_serializing_if = "is_default")]
    pub tags: Vec<Tag>,
    #[serde(skip_serializing_if = "is_default")]
    pub without: Vec<Tag>,
    #[serde(skip_serializing_if = "is_default")]
    pub min_degree: usize,
    #[serde(skip_serializing_if = "is_default")]
    pub max_degree: Option<usize>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PassageTestSpec {
    pub path: Text,
    #[serde(default, skip_serializing_if = "is_default")]
    pub is: PassageClass,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tags: Vec<Tag>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct TargetSpec {
    #[serde(skip_serializing_if = "is_default")]
    pub weight: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub file: Option<Text>,
    #[serde(skip_serializing_if = "is_default")]
    pub mint: Vec<Text>,
    #[serde(skip_serializing_if = "is_default")]
    pub rooms: Entries<RoomSpec>,
    #[serde(skip_serializing_if = "is_default")]
    pub delete: Vec<Text>,
    #[serde(skip_serializing_if = "is_default")]
    pub passages: Vec<PassageSpec>,
    #[serde(skip_serializing_if = "is_default")]
    pub near: Vec<[Text; 2]>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RoomSpec {
    #[serde(skip_serializing_if = "is_default")]
    pub kind: Option<Text>,
    #[serde(skip_serializing_if = "is_default")]
    pub tags: Vec<Tag>,
    #[serde(skip_serializing_if = "is_default")]
    pub untag: Vec<Tag>,
    #[serde(skip_serializing_if = "is_default")]
    pub keys: Vec<Text>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PassageSpec {
    pub path: Text,
    #[serde(skip_serializing_if = "is_default")]
    pub like: Option<Text>,
    #[serde(skip_serializing_if = "is_default")]
    pub needs: Vec<Text>,
    #[serde(skip_serializing_if = "is_default")]
    pub spends: Vec<Text>,
    #[serde(skip_serializing_if = "is_default")]
    pub one_way: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub collapses: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub latched: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub window: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub via: Option<Via>,
    #[serde(skip_serializing_if = "is_default")]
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
        let source = (self.source.attachment(file.as_str())).map_err(|problem| Problem {
            hint: problem.hint,
            ..self.source.problem_with(file, problem.message)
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
