//! Records every rule application, so that the rewriting of a graph can be replayed.

use std::sync::Arc;

use super::draft::{DraftMissionGraph, PatternMatch};
use crate::content::grammar::{Recipe, RecipeStep, ReplacementGraph, RewriteRule};

/// The rule applications that grew a level's graph, in order.
#[derive(Clone, Debug)]
#[cfg_attr(
    not(any(feature = "game", test)),
    expect(dead_code, reason = "the `game` feature reads these fields")
)]
pub(crate) struct RewriteHistory {
    pub recipe: Arc<Recipe>,
    pub applications: Vec<RuleApplication>,
    /// The names of the run-once steps that matched, but were skipped because they would have overshot the
    /// requested main path or branch depth.
    pub skipped_steps: Vec<String>,
}

/// One application of a rule to the graph.
#[derive(Clone, Debug)]
pub(crate) struct RuleApplication {
    /// The index of the step in the recipe.
    pub step: usize,
    /// The index of the rule among the step's choices.
    pub choice: usize,
    /// The index of the target that was applied, among the rule's targets.
    pub(super) target: usize,
    /// The rooms and passages that the rule's condition matched.
    pub(super) found: PatternMatch,
}

impl RuleApplication {
    pub fn step<'a>(&self, recipe: &'a Recipe) -> &'a RecipeStep {
        &recipe.steps[self.step]
    }

    pub fn rule<'a>(&self, recipe: &'a Recipe) -> &'a RewriteRule {
        &self.step(recipe).choices[self.choice].rule
    }

    fn target<'a>(&self, recipe: &'a Recipe) -> &'a ReplacementGraph {
        &self.rule(recipe).replacements[self.target]
    }

    pub(super) fn apply(&self, recipe: &Recipe, draft: &mut DraftMissionGraph) {
        draft.apply_target(self.target(recipe), &self.found);
    }
}
