//! Parses and checks a recipe: a start graph, and the steps that rewrite it into a mission.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{
    GraphPattern, ReplacementGraph, RewriteRule, RuleCompiler, RuleDoorKeyRef, RuleLibrary, RuleRoomNames,
    syntax::{RecipeSpec, RecipeStepSpec},
};
use crate::{
    base::{
        ids::{Key, ThemeName},
        limits,
        parsing::{Diagnostic, Problems, SourceFile, SpannedText, suggestion_hint},
    },
    content::{RoomKinds, pacing::PacingPresets, themes::ThemeLibrary},
};

/// A checked recipe for mission graphs: a start graph, and the steps that rewrite it.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct Recipe {
    /// The name of the recipe's file, in lower case.
    pub name: String,
    pub source: SourceFile,
    pub about: String,
    /// The range that a level's number of rooms is drawn from. Without one, the steps alone decide.
    pub size: Option<RoomCountRange>,
    pub style: LevelStoreysAndThemes,
    /// The name of the pacing preset that the level's rooms are filled to match.
    pub pacing: Option<String>,
    pub start: ReplacementGraph,
    pub steps: Vec<RecipeStep>,
    /// Warnings about entries that are listed twice, for a recipe file outside the content. For a recipe
    /// inside the content, `Content::warnings` has them.
    pub warnings: Vec<String>,
}

/// The choices for building a mission graph as a level: its storeys and its themes.
#[derive(Clone, Debug)]
pub(crate) struct LevelStoreysAndThemes {
    pub storeys: u32,
    /// Whether the storeys climb from the start instead of descending.
    pub upward: bool,
    /// The themes that the level's zones may have; empty for all.
    pub themes: Vec<ThemeName>,
}

impl Default for LevelStoreysAndThemes {
    fn default() -> Self {
        Self { storeys: 1, upward: false, themes: Vec::new() }
    }
}

/// The minimum and maximum number of rooms in a level.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RoomCountRange(pub u32, pub u32);

/// One step of a recipe, which applies rules drawn by weight until its `times` is met.
#[derive(Clone, Debug)]
pub(crate) struct RecipeStep {
    pub name: String,
    pub enabled: bool,
    pub times: RecipeStepRepetition,
    pub choices: Vec<WeightedRule>,
}

/// One of the rules that a recipe step draws from, with its weight in that step.
#[derive(Clone, Debug)]
pub(crate) struct WeightedRule {
    pub rule: RewriteRule,
    pub enabled: bool,
    pub weight: u32,
}

/// How many times a recipe step applies a rule. A step also ends as soon as none of its rules matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum RecipeStepRepetition {
    #[default]
    Once,
    /// A random number of times between a minimum and a maximum.
    Between(u32, u32),
    UntilNoMatch,
    /// The step repeats until the graph has this many rooms.
    UntilRooms(u32),
    /// The step repeats until the graph has this percentage of the number of rooms drawn for the level.
    UntilPercent(u32),
}

impl Recipe {
    /// Parses and checks a recipe file. A rule that the file defines hides one of the same name in
    /// `shared_rules`.
    pub(crate) fn parse(
        source: &SourceFile,
        shared_rules: &RuleLibrary,
        kinds: &RoomKinds,
        themes: &ThemeLibrary,
        presets: &PacingPresets,
    ) -> Result<Self, Problems> {
        let spec: RecipeSpec = source.parse_ron()?;
        let mut problems = Problems::default();
        let mut own_rules = RuleLibrary::default();
        own_rules.add_rules(spec.rules, source, kinds, &mut problems);

        if spec
            .rooms
            .is_some_and(|RoomCountRange(min, max)| min < 1 || min > max || max as usize > limits::MAX_ROOMS)
        {
            let hint = format!("write (least, most), from 1 up to the limit of {}", limits::MAX_ROOMS);
            problems
                .push(source.diagnostic_for_field("rooms", "`rooms` is not a usable range").with_hint(hint));
        }

        let storeys = spec.storeys.unwrap_or(1);
        if !(1..=limits::MAX_STOREYS).contains(&storeys) {
            let problem =
                source.diagnostic_for_field("storeys", format!("a level cannot have {storeys} storeys"));
            problems.push(problem.with_hint(format!("use 1 to {}", limits::MAX_STOREYS)));
        }
        let themes = spec
            .themes
            .iter()
            .filter_map(|name| problems.ok_or_record(themes.resolve(source, name)))
            .collect();
        let style = LevelStoreysAndThemes { storeys, upward: spec.upward, themes };

        // The start graph is compiled as the replacement of a rule that matches nothing.
        let compiler = RuleCompiler { source, kinds, rule_name: &SpannedText::default() };
        let start = problems.ok_or_record(compiler.compile_replacement(
            spec.start,
            &GraphPattern::default(),
            &RuleRoomNames::default(),
        ));

        let mut steps: Vec<RecipeStep> = Vec::new();
        for step in spec.steps {
            if steps.iter().any(|earlier| earlier.name == step.name.as_str()) {
                let problem =
                    source.diagnostic_for(&step.name, format!("two steps are called `{}`", step.name));
                problems
                    .push(problem.with_hint("a step's name picks its random stream, so each needs its own"));
            }
            problems.ok_or_record(step.check_times(source, spec.rooms));
            steps.push(step.compile(source, [&own_rules, shared_rules], &mut problems));
        }

        if let Some(name) = &spec.pacing {
            problems.ok_or_record(presets.check_name(source, name));
        }
        problems.into_result(Self {
            name: source.name(),
            source: source.clone(),
            pacing: spec.pacing.map(|name| name.to_string()),
            about: spec.about,
            size: spec.rooms,
            style,
            start: start.unwrap_or_default(),
            steps,
            warnings: Vec::new(),
        })
    }

    /// The start graph, and every replacement graph of every rule in the recipe's steps.
    pub fn replacement_graphs(&self) -> impl Iterator<Item = &ReplacementGraph> {
        let choices = self.steps.iter().flat_map(|step| &step.choices);
        std::iter::once(&self.start).chain(choices.flat_map(|choice| &choice.rule.replacements))
    }

    /// The keys that the recipe refers to by a fixed name, as opposed to those that its rules mint afresh.
    pub fn named_keys(&self) -> BTreeSet<Key> {
        let keys =
            self.replacement_graphs().flat_map(|graph| graph.placed_keys().chain(graph.required_keys()));
        keys.filter_map(|key| if let RuleDoorKeyRef::Named(key) = key { Some(key.clone()) } else { None })
            .collect()
    }
}

impl RecipeStepSpec {
    /// Looks up the step's rules in `libraries`, of which the first takes precedence.
    fn compile(
        &self,
        source: &SourceFile,
        libraries: [&RuleLibrary; 2],
        problems: &mut Problems,
    ) -> RecipeStep {
        let rule_names = || self.rules.0.iter().map(|(name, _)| name.as_str());
        for off in &self.off {
            if rule_names().all(|name| name != off.as_str()) {
                let problem = source.diagnostic_for(off, format!("`{off}` is not a rule of this step"));
                problems.push(problem.with_hint(suggestion_hint(off.as_str(), rule_names())));
            }
        }

        let mut choices = Vec::new();
        for (name, weight) in &self.rules.0 {
            if let Some(rule) = problems.ok_or_record(find_rule(source, name, libraries)).flatten() {
                let enabled = self.off.iter().all(|off| off.as_str() != name.as_str());
                choices.push(WeightedRule { rule: rule.clone(), enabled, weight: *weight });
            }
        }
        RecipeStep {
            name: self.name.to_string(),
            enabled: self.enabled.unwrap_or(true),
            times: self.times,
            choices,
        }
    }

    /// Checks that the step's number of repetitions is within the limits. `size` is the recipe's.
    fn check_times(&self, source: &SourceFile, size: Option<RoomCountRange>) -> Result<(), Diagnostic> {
        let hint = match self.times {
            RecipeStepRepetition::Between(min, max) if min > max => "write Between(least, most)".to_owned(),
            RecipeStepRepetition::Between(_, max) if max as usize > limits::MAX_RULE_APPLICATIONS => {
                format!("the limit is {} applications", limits::MAX_RULE_APPLICATIONS)
            }
            RecipeStepRepetition::UntilRooms(rooms) if rooms as usize > limits::MAX_ROOMS => {
                format!("the limit is {} rooms", limits::MAX_ROOMS)
            }
            RecipeStepRepetition::UntilPercent(percent) if percent > 100 => {
                "a percentage is at most 100".to_owned()
            }
            RecipeStepRepetition::UntilPercent(_) if size.is_none() => {
                "give the recipe a size, such as `rooms: (20, 30)`".to_owned()
            }
            _ => return Ok(()),
        };
        Err(source
            .diagnostic_for(&self.name, format!("this step cannot run {:?}", self.times))
            .with_hint(hint))
    }
}

/// Looks up a rule by name in each library in turn. The result is `Ok(None)` if the rule, or a file that may
/// define it, has an error that has already been reported.
fn find_rule<'a>(
    source: &SourceFile,
    name: &SpannedText,
    libraries: [&'a RuleLibrary; 2],
) -> Result<Option<&'a RewriteRule>, Diagnostic> {
    match libraries.iter().find_map(|library| library.rules.get(name.as_str())) {
        Some(rule) => Ok(rule.as_ref()),
        None if libraries.iter().any(|library| library.incomplete) => Ok(None),
        None => {
            let known = libraries.iter().flat_map(|library| library.rules.keys()).map(String::as_str);
            Err(source
                .diagnostic_for(name, format!("there is no rule called `{name}`"))
                .with_hint(suggestion_hint(name.as_str(), known)))
        }
    }
}
