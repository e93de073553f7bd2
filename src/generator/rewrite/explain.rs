//! Explains a rewriting to the editor: which rule application made each room and passage, where a rule
//! matches, and why a rule matches nowhere.

use std::{collections::BTreeMap, ops::ControlFlow};

use super::{RewriteHistory, draft::DraftMissionGraph, matcher::RuleMatcher};
use crate::{
    Seed,
    base::{ids::RoomName, prose::format_list},
    content::grammar::{
        GraphPattern, PassageFilter, PassageMatchCondition, RewriteRule, RoomMatchCondition, RuleRoomIndex,
        RuleRoomPair,
    },
};

/// The most matches of a rule that are listed for the editor.
pub(crate) const MAX_LISTED_MATCHES: usize = 200;
/// The most candidate rooms and passages that one search for the editor may try.
const LISTING_MATCH_BUDGET: usize = 200_000;

/// The number of the rule application that made each room and passage, or 0 for those of the start graph.
#[derive(Default)]
pub(crate) struct RewriteProvenance {
    pub rooms: BTreeMap<RoomName, usize>,
    /// Passages are keyed by the names of the rooms that they lead from and to.
    pub passages: BTreeMap<[RoomName; 2], usize>,
}

/// One match of a rule, given by room names: a room for each room of the rule's condition, and the two ends
/// of each matched passage.
#[derive(Debug, PartialEq)]
pub(crate) struct NamedRuleMatch {
    pub rooms: Vec<RoomName>,
    pub passages: Vec<[RoomName; 2]>,
}

/// The part of a rule that keeps it from matching anywhere in a graph.
#[derive(Debug, PartialEq)]
pub(crate) enum NoMatchReason {
    /// No room passes the test for this slot. The text completes a sentence that begins "no room".
    Room(RuleRoomIndex, String),
    /// No passage anywhere passes the test for the passage with these ends. The text completes a sentence
    /// that begins "no passage".
    Passage(RuleRoomPair, String),
    /// The condition matches up to the passage with these ends, but not once that passage is included.
    Shape(RuleRoomPair),
    /// Too few rooms pass the tests for each room of the condition to match a different one.
    TooFewRooms,
    /// The condition matches, but an `unless` pattern forbids every match.
    ForbiddenByUnless,
}

impl RewriteHistory {
    fn draft_after(&self, count: usize) -> DraftMissionGraph {
        let mut draft = DraftMissionGraph::new(&self.recipe);
        for application in self.applications.iter().take(count) {
            application.apply(&self.recipe, &mut draft);
        }
        draft
    }

    /// Replays the whole history to find which application made each room and passage.
    pub fn provenance(&self) -> RewriteProvenance {
        let draft = self.draft_after(usize::MAX);
        let passages = draft
            .graph
            .edge_indices()
            .filter_map(|edge| Some((draft.endpoint_names(edge)?, draft.graph[edge].made_by)));
        RewriteProvenance {
            rooms: draft.graph.node_weights().map(|room| (room.name(), room.made_by)).collect(),
            passages: passages.collect(),
        }
    }

    /// Rebuilds the graph as it was after the first `count` applications.
    pub fn replay(&self, count: usize, kinds: &crate::content::RoomKinds) -> crate::level::mission::Mission {
        self.draft_after(count).to_mission(kinds)
    }

    /// Lists a rule's matches in the graph after the first `count` applications, or explains why there are
    /// none.
    pub fn find_matches(
        &self,
        rule: &RewriteRule,
        count: usize,
    ) -> Result<Vec<NamedRuleMatch>, NoMatchReason> {
        let draft = self.draft_after(count);
        let matches = draft.list_matches(rule, MAX_LISTED_MATCHES);
        if matches.is_empty() { Err(draft.explain_no_match(rule)) } else { Ok(matches) }
    }
}

impl DraftMissionGraph {
    fn endpoint_names(&self, edge: petgraph::stable_graph::EdgeIndex) -> Option<[RoomName; 2]> {
        self.graph.edge_endpoints(edge).map(|(from, to)| [from, to].map(|node| self.graph[node].name()))
    }

    fn list_matches(&self, rule: &RewriteRule, max_matches: usize) -> Vec<NamedRuleMatch> {
        let mut budget = LISTING_MATCH_BUDGET;
        let rng = &mut Seed::default().streams().rng();
        let mut matcher = RuleMatcher { draft: self, rng, budget: &mut budget };

        let mut matches = Vec::new();
        matcher.visit_matches(rule, |found| {
            let rooms = found.rooms.iter().map(|&node| self.graph[node].name()).collect();
            let passages = found.passages.iter().filter_map(|&edge| self.endpoint_names(edge)).collect();
            matches.push(NamedRuleMatch { rooms, passages });
            if matches.len() < max_matches { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        matches
    }

    /// Finds why a rule has no match, by testing each room and passage alone, and then ever more of the
    /// condition.
    fn explain_no_match(&self, rule: &RewriteRule) -> NoMatchReason {
        let GraphPattern { rooms, passages } = &rule.condition;
        for (index, test) in rooms.iter().enumerate() {
            if let Some(description) = self.describe_unmet_room_test(test) {
                return NoMatchReason::Room(RuleRoomIndex(index), description);
            }
        }
        for test in passages {
            if let Some(description) = self.describe_unmet_passage_test(test) {
                return NoMatchReason::Passage(test.ends, description);
            }
        }

        let matches_with_passages = |count: usize| {
            let condition = GraphPattern { rooms: rooms.clone(), passages: passages[..count].to_vec() };
            !self.list_matches(&RewriteRule { condition, unless: Vec::new(), ..rule.clone() }, 1).is_empty()
        };
        match (0..=passages.len()).find(|&count| !matches_with_passages(count)) {
            Some(0) => NoMatchReason::TooFewRooms,
            Some(count) => NoMatchReason::Shape(passages[count - 1].ends),
            None => NoMatchReason::ForbiddenByUnless,
        }
    }

    /// If no room passes a test, describes the test's parts up to the first that rules out every room.
    fn describe_unmet_room_test(&self, test: &RoomMatchCondition) -> Option<String> {
        let kinds = RoomMatchCondition { kinds: test.kinds.clone(), ..RoomMatchCondition::default() };
        let tags = RoomMatchCondition { tags: test.tags.clone(), ..kinds.clone() };
        let without = RoomMatchCondition { forbidden_tags: test.forbidden_tags.clone(), ..tags.clone() };
        let degree = match test.max_degree {
            Some(max) => format!("has {} to {max} passages", test.min_degree),
            None => format!("has {} or more passages", test.min_degree),
        };
        let kind_names: Vec<&str> = test.kinds.iter().map(|kind| kind.as_str()).collect();

        // Each part has the test so far, whether the rule sets that part, and its description.
        let parts = [
            (&kinds, !test.kinds.is_empty(), format!("is of the kind {}", kind_names.join(" or "))),
            (&tags, !test.tags.is_empty(), format!("is tagged {}", format_list(&test.tags))),
            (
                &without,
                !test.forbidden_tags.is_empty(),
                format!("is without {}", format_list(&test.forbidden_tags)),
            ),
            (test, test.min_degree > 0 || test.max_degree.is_some(), degree),
        ];

        let failed = parts
            .iter()
            .position(|(test, ..)| !self.graph.node_indices().any(|node| self.room_matches(node, test)))?;
        let asked =
            format_list(parts[..=failed].iter().filter(|(_, is_set, _)| *is_set).map(|(.., words)| words));
        Some(if asked.is_empty() { "exists yet".to_owned() } else { asked })
    }

    /// If no passage passes a test, describes the test.
    fn describe_unmet_passage_test(&self, test: &PassageMatchCondition) -> Option<String> {
        let class = match test.class {
            PassageFilter::Plain => "is plain",
            PassageFilter::Locked => "is locked",
            PassageFilter::Latched => "is latched",
            PassageFilter::OneWay => "is one-way",
            PassageFilter::Collapsing => "collapses",
            PassageFilter::Any => "exists",
        };
        let tags = if test.tags.is_empty() {
            String::new()
        } else {
            format!(" and is tagged {}", format_list(&test.tags))
        };
        (!self.graph.edge_indices().any(|edge| self.passage_matches(edge, test)))
            .then(|| format!("{class}{tags}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Request,
        testing::{generate_level, recipe_blueprint},
    };

    /// Counts the matches of a rule with these fields in the graph `start > a > goal`, or says why it has
    /// none.
    fn count_matches(fields: &str) -> Result<usize, NoMatchReason> {
        let steps =
            "steps: [(name: \"one\", rules: {\"lengthen\": 1}), (name: \"two\", rules: {\"mine\": 0})]";
        let blueprint =
            recipe_blueprint(&format!("{steps}, rules: [(name: \"mine\", into: [()], {fields})]"));
        let history = generate_level(&blueprint, &Request::new(1)).history.unwrap();
        assert_eq!(history.provenance().rooms.into_values().collect::<Vec<_>>(), [0, 0, 1]);
        assert_eq!(history.provenance().passages.into_values().collect::<Vec<_>>(), [1, 1]);
        history.find_matches(&history.recipe.steps[1].choices[0].rule, 1).map(|fits| fits.len())
    }

    #[test]
    fn a_rule_that_fits_nowhere_is_told_which_part_failed() {
        let find = |a: &str, passages: &str| {
            format!("find: (rooms: {{\"a\": ({a}), \"b\": ()}}, passages: [{passages}])")
        };
        let along = "(path: \"a > b\")";
        let ends = |from, to| RuleRoomPair { from: RuleRoomIndex(from), to: RuleRoomIndex(to) };
        assert_eq!(count_matches(&find("", along)), Ok(2));
        assert_eq!(
            count_matches(&find("kind: \"key | lock\", tags: [\"x\"]", "")),
            Err(NoMatchReason::Room(RuleRoomIndex(0), "is of the kind key or lock".into()))
        );
        assert_eq!(
            count_matches(&find("kind: \"start\", min_degree: 2", "")),
            Err(NoMatchReason::Room(
                RuleRoomIndex(0),
                "is of the kind start and has 2 or more passages".into()
            ))
        );
        assert_eq!(
            count_matches(&find("", "(path: \"a > b\", is: Locked)")),
            Err(NoMatchReason::Passage(ends(0, 1), "is locked".into()))
        );
        assert_eq!(count_matches(&find("", "(path: \"a > b > a\")")), Err(NoMatchReason::Shape(ends(1, 0))));
        assert_eq!(
            count_matches("find: (rooms: {\"a\": (kind: \"goal\"), \"b\": (kind: \"goal\")})"),
            Err(NoMatchReason::TooFewRooms)
        );
        assert_eq!(
            count_matches(&format!("{}, unless: [(rooms: {{\"c\": ()}})]", find("", along))),
            Err(NoMatchReason::ForbiddenByUnless)
        );
    }
}
