//! Recipes and rules as they are written in RON. `docs/rules.md` describes each field.

use serde::{Deserialize, Serialize};

use super::{PassageFilter, RecipeStepRepetition, RoomCountRange, RuleCompiler};
use crate::{
    base::{
        ids::Tag,
        limits,
        parsing::{Diagnostic, FormatVersion, OrderedEntries, SpannedText, is_default},
    },
    level::mission::{CorridorRouteKind, import::NodeList},
};

/// A recipe as written in its file, before its names have been checked.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RecipeSpec {
    #[serde(default, rename = "format", skip_serializing)]
    _format: FormatVersion,
    #[serde(default, skip_serializing_if = "is_default")]
    pub about: String,
    #[serde(skip_serializing_if = "is_default")]
    pub rooms: Option<RoomCountRange>,
    #[serde(skip_serializing_if = "is_default")]
    pub storeys: Option<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub upward: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub themes: Vec<SpannedText>,
    #[serde(skip_serializing_if = "is_default")]
    pub pacing: Option<SpannedText>,
    pub start: ReplacementGraphSpec,
    pub steps: Vec<RecipeStepSpec>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rules: Vec<RewriteRuleSpec>,
}

/// One step of a recipe, as written in its file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RecipeStepSpec {
    pub name: SpannedText,
    #[serde(skip_serializing_if = "is_default")]
    pub enabled: Option<bool>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub times: RecipeStepRepetition,
    /// The name and weight of each rule that the step may apply.
    pub rules: OrderedEntries<u32>,
    /// The step's rules that are switched off. They stay in `rules`, so they keep their weights.
    #[serde(default, skip_serializing_if = "is_default")]
    pub off: Vec<SpannedText>,
}

/// The top level of a file in `rules/patterns/`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RuleLibraryFile {
    #[serde(default, rename = "format", skip_serializing)]
    _format: FormatVersion,
    pub rules: Vec<RewriteRuleSpec>,
}

/// A graph rewriting rule as written in a file: it turns a match of `find` into one of the `into` graphs,
/// except where an `unless` graph also matches.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RewriteRuleSpec {
    pub name: SpannedText,
    #[serde(default, skip_serializing_if = "is_default")]
    pub about: String,
    pub find: GraphPatternSpec,
    #[serde(default, skip_serializing_if = "is_default")]
    pub unless: Vec<GraphPatternSpec>,
    pub into: Vec<ReplacementGraphSpec>,
}

/// A rule's `find` or `unless` graph, as written in a file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct GraphPatternSpec {
    #[serde(skip_serializing_if = "is_default")]
    pub file: Option<SpannedText>,
    #[serde(skip_serializing_if = "is_default")]
    pub rooms: OrderedEntries<RoomConditionSpec>,
    #[serde(skip_serializing_if = "is_default")]
    pub passages: Vec<PassageMatchConditionSpec>,
}

/// What a room must be like to match a room of a rule's pattern, as written in a file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RoomConditionSpec {
    #[serde(skip_serializing_if = "is_default")]
    pub kind: Option<SpannedText>,
    #[serde(skip_serializing_if = "is_default")]
    pub tags: Vec<Tag>,
    #[serde(skip_serializing_if = "is_default")]
    pub without: Vec<Tag>,
    #[serde(skip_serializing_if = "is_default")]
    pub min_degree: usize,
    #[serde(skip_serializing_if = "is_default")]
    pub max_degree: Option<usize>,
}

/// What the passages along a path must be like to match a rule's pattern, as written in a file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PassageMatchConditionSpec {
    pub path: SpannedText,
    #[serde(default, skip_serializing_if = "is_default")]
    pub is: PassageFilter,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tags: Vec<Tag>,
}

/// One of a rule's `into` graphs, or a recipe's start graph, as written in a file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ReplacementGraphSpec {
    #[serde(skip_serializing_if = "is_default")]
    pub weight: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub file: Option<SpannedText>,
    /// The key names that stand for a new, unique key each time the rule is applied.
    #[serde(skip_serializing_if = "is_default")]
    pub mint: Vec<SpannedText>,
    #[serde(skip_serializing_if = "is_default")]
    pub rooms: OrderedEntries<RoomChangeSpec>,
    #[serde(skip_serializing_if = "is_default")]
    pub delete: Vec<SpannedText>,
    #[serde(skip_serializing_if = "is_default")]
    pub passages: Vec<RuleAddedPassageSpec>,
    /// Pairs of rooms that should be built close together.
    #[serde(skip_serializing_if = "is_default")]
    pub near: Vec<[SpannedText; 2]>,
}

/// A room that a replacement graph adds or changes, as written in a file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RoomChangeSpec {
    #[serde(skip_serializing_if = "is_default")]
    pub kind: Option<SpannedText>,
    #[serde(skip_serializing_if = "is_default")]
    pub tags: Vec<Tag>,
    #[serde(skip_serializing_if = "is_default")]
    pub untag: Vec<Tag>,
    #[serde(skip_serializing_if = "is_default")]
    pub keys: Vec<SpannedText>,
}

/// The passages that a replacement graph makes along one path, as written in a file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RuleAddedPassageSpec {
    pub path: SpannedText,
    #[serde(skip_serializing_if = "is_default")]
    pub like: Option<SpannedText>,
    #[serde(skip_serializing_if = "is_default")]
    pub needs: Vec<SpannedText>,
    #[serde(skip_serializing_if = "is_default")]
    pub spends: Vec<SpannedText>,
    #[serde(skip_serializing_if = "is_default")]
    pub one_way: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub collapses: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub latched: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub window: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub via: Option<CorridorRouteKind>,
    #[serde(skip_serializing_if = "is_default")]
    pub tags: Vec<Tag>,
}

/// The graph in a node-list file, converted to the room names and paths that a rule is written with.
pub(super) struct NodeListGraph {
    /// Each room's name, with its kind.
    pub rooms: OrderedEntries<SpannedText>,
    /// One path of the form `a > b` for each passage.
    pub paths: Vec<SpannedText>,
}

impl RuleCompiler<'_> {
    /// Reads the node-list file at the path `file`, which is relative to the rule's own file.
    pub(super) fn read_node_list(self, file: &SpannedText) -> Result<NodeListGraph, Diagnostic> {
        let source = self.source.read_attachment(file.as_str()).map_err(|problem| Diagnostic {
            hint: problem.hint,
            ..self.source.diagnostic_for(file, problem.message)
        })?;
        let nodes = NodeList::parse(&source)?.nodes;

        // An error in any of these rooms or paths points at the file's name.
        let rooms = nodes
            .iter()
            .map(|node| (file.with_value(node.id.to_string()), file.with_value(node.kind.name())));
        let paths = nodes.iter().flat_map(|node| {
            node.neighbors.iter().map(|next| file.with_value(format!("{} > {next}", node.id)))
        });
        Ok(NodeListGraph { rooms: OrderedEntries(rooms.collect()), paths: paths.collect() })
    }

    /// Checks that a graph has at most `max_rooms` rooms, and lists none of them twice.
    pub(super) fn check_rooms<T>(
        self,
        rooms: &OrderedEntries<T>,
        max_rooms: usize,
    ) -> Result<(), Diagnostic> {
        if let Some((name, _)) = rooms.0.get(max_rooms) {
            let message = format!("this graph has more rooms than the limit of {max_rooms}");
            return Err(self
                .source
                .diagnostic_for(name, message)
                .with_hint("split the rule into several steps"));
        }

        for (index, (name, _)) in rooms.0.iter().enumerate() {
            if rooms.0[..index].iter().any(|(earlier, _)| earlier.as_str() == name.as_str()) {
                let problem = self.source.diagnostic_for(name, format!("the room `{name}` is listed twice"));
                return Err(problem.with_hint("give each room a name of its own"));
            }
        }
        Ok(())
    }

    /// Checks a graph's number of passages against its limit, which is a multiple of its limit on rooms.
    pub(super) fn check_passage_count(self, passages: usize, max_rooms: usize) -> Result<(), Diagnostic> {
        let max_passages = max_rooms * limits::MAX_RULE_PASSAGES_PER_ROOM;
        if passages > max_passages {
            let message = format!("a graph here has more passages than the limit of {max_passages}");
            return Err(self
                .source
                .diagnostic_for(self.rule_name, message)
                .with_hint("split the rule into several steps"));
        }
        Ok(())
    }
}
