//! The graph grammar: recipes, and the rules with which they rewrite a mission graph. This module parses and
//! checks them, and the generator applies them.

mod condition;
mod library;
mod recipe;
mod replacement;
mod rule;
pub(crate) mod syntax;

pub(super) use library::RuleLibrary;
pub(crate) use recipe::{
    LevelStoreysAndThemes, Recipe, RecipeStep, RecipeStepRepetition, RoomCountRange, WeightedRule,
};
pub(crate) use rule::*;

use super::RoomKinds;
use crate::base::parsing::{Diagnostic, SourceFile, SpannedText, suggestion_hint};

/// Compiles the parts of one rewriting rule, checking them against the known kinds of room.
#[derive(Clone, Copy)]
struct RuleCompiler<'a> {
    source: &'a SourceFile,
    kinds: &'a RoomKinds,
    /// The rule's name in the source. An error points here when it has no text of its own to point at.
    rule_name: &'a SpannedText,
}

/// The names of a rule's rooms. A name's index in the list is the room's slot.
#[derive(Clone, Default)]
struct RuleRoomNames(Vec<String>);

impl RuleRoomNames {
    fn find(&self, name: &SpannedText) -> Option<RuleRoomIndex> {
        self.0.iter().position(|known| known == name.as_str()).map(RuleRoomIndex)
    }

    fn find_or_add(&mut self, name: &SpannedText) -> RuleRoomIndex {
        self.find(name).unwrap_or_else(|| {
            self.0.push(name.as_str().to_owned());
            RuleRoomIndex(self.0.len() - 1)
        })
    }

    /// The slot of the room called `name`, or an error at the name if the rule has no such room.
    fn resolve(&self, compiler: RuleCompiler, name: &SpannedText) -> Result<RuleRoomIndex, Diagnostic> {
        self.find(name).ok_or_else(|| {
            let hint = suggestion_hint(name.as_str(), self.0.iter().map(String::as_str));
            let problem =
                compiler.source.diagnostic_for(name, format!("there is no room called `{name}` here"));
            problem.with_hint(format!("{hint} (a room must be listed under `rooms`)"))
        })
    }

    /// Parses a path such as `a > b > c` into the two ends of each of its passages.
    fn parse_path(
        &self,
        compiler: RuleCompiler,
        path: &SpannedText,
    ) -> Result<Vec<RuleRoomPair>, Diagnostic> {
        let names: Vec<SpannedText> =
            path.split(">").map(|name| name.substring(name.as_str().trim_end_matches('-').trim())).collect();
        if names.len() < 2 {
            let problem = compiler.source.diagnostic_for(path, "a path needs at least two rooms");
            return Err(problem.with_hint("join them with `>`, as in \"a > b > c\""));
        }

        let slots = names.iter().map(|name| self.resolve(compiler, name)).collect::<Result<Vec<_>, _>>()?;
        let passages: Vec<RuleRoomPair> =
            slots.windows(2).map(|pair| RuleRoomPair { from: pair[0], to: pair[1] }).collect();
        if passages.iter().any(|ends| ends.from == ends.to) {
            let problem = compiler.source.diagnostic_for(path, "a passage cannot lead from a room to itself");
            return Err(problem.with_hint("put another room between the two"));
        }
        Ok(passages)
    }
}
