//! `rules/patterns/`: the rules that any recipe may name.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    Context, Rule, Slots,
    syntax::{PatternsFile, RuleSpec},
};
use crate::{
    content::Kinds,
    input::{Problem, Problems, Source},
};

#[derive(Debug, Default)]
pub(in crate::content) struct Library {
    /// `None` for a rule with a mistake, which has been reported.
    pub rules: BTreeMap<String, Option<Rule>>,
    /// A file did not parse, so a name that is missing here may be in it.
    pub(super) incomplete: bool,
}

impl Library {
    pub fn parse<'a>(
        sources: impl Iterator<Item = &'a Source>,
        kinds: &Kinds,
        problems: &mut Problems,
    ) -> Self {
        let mut library = Self::default();
        for source in sources {
            match problems.keep(source.ron::<PatternsFile>()) {
                Some(file) => library.add(file.rules, source, kinds, problems),
                None => library.incomplete = true,
            }
        }
        library
    }

    /// Adds one file's rules, in place of any earlier ones with their names.
    pub(super) fn add(
        &mut self,
        specs: Vec<RuleSpec>,
        source: &Source,
        kinds: &Kinds,
        problems: &mut Problems,
    ) {
        let mut seen = BTreeSet::new();
        for spec in specs {
            let name = spec.name.clone();
            if !seen.insert(name.to_string()) {
                let problem =
                    source.problem_with(&name, format!("two rules in this file are called `{name}`"));
                problems.push(problem.hint("give each rule a name of its own"));
            }
            self.rules
                .insert(name.to_string(), problems.keep(Context { source, kinds, owner: &name }.rule(spec)));
        }
    }
}

impl Context<'_> {
    fn rule(self, spec: RuleSpec) -> Result<Rule, Problem> {
        let mut slots = Slots::default();
        let condition = self.pattern(spec.find, &mut slots)?;
        if condition.rooms.is_empty() {
            let problem = self.source.problem_with(self.owner, "the rule's `find` has no rooms");
            return Err(problem.hint("to match any one room, write find: (rooms: {\"a\": ()})"));
        }
        if spec.into.is_empty() {
            let problem = self.source.problem_with(self.owner, "the rule's `into` is empty");
            return Err(problem.hint("list at least one graph for a match to become"));
        }
        let unless = spec.unless.into_iter().map(|spec| self.pattern(spec, &mut slots.clone()));
        let targets = spec.into.into_iter().map(|spec| self.target(spec, &condition, &slots));
        Ok(Rule {
            name: spec.name.to_string(),

            unless: unless.collect::<Result<_, _>>()?,
            targets: targets.collect::<Result<_, _>>()?,
            condition,
        })
    }
}
