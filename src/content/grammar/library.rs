//! Reads `rules/patterns/`, which holds the rewriting rules that any recipe may use.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    RewriteRule, RuleCompiler, RuleRoomNames,
    syntax::{RewriteRuleSpec, RuleLibraryFile},
};
use crate::{
    base::parsing::{Diagnostic, Problems, SourceFile},
    content::RoomKinds,
};

/// A set of graph rewriting rules, by name.
#[derive(Debug, Default)]
pub(crate) struct RuleLibrary {
    /// The rules by name. A rule that has an error, which has already been reported, is `None`.
    pub rules: BTreeMap<String, Option<RewriteRule>>,
    /// Whether a file failed to parse. Unknown rules are then not reported, as that file may define them.
    pub(super) incomplete: bool,
}

impl RuleLibrary {
    pub fn parse<'a>(
        sources: impl Iterator<Item = &'a SourceFile>,
        kinds: &RoomKinds,
        problems: &mut Problems,
    ) -> Self {
        let mut library = Self::default();
        for source in sources {
            match problems.ok_or_record(source.parse_ron::<RuleLibraryFile>()) {
                Some(file) => library.add_rules(file.rules, source, kinds, problems),
                None => library.incomplete = true,
            }
        }
        library
    }

    /// Compiles and adds the rules of one file. Each replaces any earlier rule of the same name.
    pub(super) fn add_rules(
        &mut self,
        specs: Vec<RewriteRuleSpec>,
        source: &SourceFile,
        kinds: &RoomKinds,
        problems: &mut Problems,
    ) {
        let mut seen = BTreeSet::new();
        for spec in specs {
            let name = spec.name.clone();
            if !seen.insert(name.to_string()) {
                let problem =
                    source.diagnostic_for(&name, format!("two rules in this file are called `{name}`"));
                problems.push(problem.with_hint("give each rule a name of its own"));
            }

            let compiler = RuleCompiler { source, kinds, rule_name: &name };
            self.rules.insert(name.to_string(), problems.ok_or_record(compiler.compile_rule(spec)));
        }
    }
}

impl RuleCompiler<'_> {
    fn compile_rule(self, spec: RewriteRuleSpec) -> Result<RewriteRule, Diagnostic> {
        let mut slots = RuleRoomNames::default();
        let condition = self.compile_pattern(spec.find, &mut slots)?;
        if condition.rooms.is_empty() {
            let problem = self.source.diagnostic_for(self.rule_name, "the rule's `find` has no rooms");
            return Err(problem.with_hint("to match any one room, write find: (rooms: {\"a\": ()})"));
        }
        if spec.into.is_empty() {
            let problem = self.source.diagnostic_for(self.rule_name, "the rule's `into` is empty");
            return Err(problem.with_hint("list at least one graph for a match to become"));
        }

        let unless = spec.unless.into_iter().map(|spec| self.compile_pattern(spec, &mut slots.clone()));
        let targets = spec.into.into_iter().map(|spec| self.compile_replacement(spec, &condition, &slots));
        Ok(RewriteRule {
            name: spec.name.to_string(),
            unless: unless.collect::<Result<_, _>>()?,
            replacements: targets.collect::<Result<_, _>>()?,
            condition,
        })
    }
}
