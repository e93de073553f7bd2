//! The record of every rule application, from which the rewriting can be replayed.

use std::sync::Arc;

use super::draft::{Draft, Match};
use crate::content::grammar::{Recipe, Rule, Step, Target};

#[derive(Clone, Debug)]
pub(crate) struct History {
    pub recipe: Arc<Recipe>,
    pub applications: Vec<Application>,
    /// The steps that were to run once and matched, but would have overshot the proportions asked for.
    pub left_out: Vec<String>,
}

/// One use of a rule. The numbers are positions in the recipe.
#[derive(Clone, Debug)]
pub(crate) struct Application {
    pub step: usize,
    pub choice: usize,
    pub(super) target: usize,
    pub(super) found: Match,
}

impl Application {
    pub fn step<'a>(&self, recipe: &'a Recipe) -> &'a Step {
        &recipe.steps[self.step]
    }

    pub fn rule<'a>(&self, recipe: &'a Recipe) -> &'a Rule {
        &self.step(recipe).choices[self.choice].rule
    }

    fn target<'a>(&self, recipe: &'a Recipe) -> &'a Target {
        &self.rule(recipe).targets[self.target]
    }

    pub(super) fn apply(&self, recipe: &Recipe, draft: &mut Draft) {
        draft.apply(self.target(recipe), &self.found);
    }
}
