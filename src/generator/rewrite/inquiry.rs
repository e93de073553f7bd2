//! Answers a designer's questions about a rewriting: what made this, and where does that rule fit?

use std::{collections::BTreeMap, ops::ControlFlow};

use super::{History, draft::Draft, matcher::Matcher};
use crate::{
    Seed,
    content::grammar::{Ends, PassageClass, PassageTest, Pattern, RoomTest, Rule, Slot},
    names::{RoomName, listed},
};

/// The matches that are listed, and the candidates that one search may try.
pub(crate) const MOST_MATCHES: usize = 200;
const BUDGET: usize = 200_000;

/// How many applications it took to make each thing; 0 for those of the start graph.
#[derive(Default)]
pub(crate) struct Origins {
    pub rooms: BTreeMap<RoomName, usize>,
    /// By the rooms that they lead from and to.
    pub passages: BTreeMap<[RoomName; 2], usize>,
}

/// One place where a rule fits: a room for each of its condition's, and the ends of each passage.
#[derive(Debug, PartialEq)]
pub(crate) struct Fit {
    pub rooms: Vec<RoomName>,
    pub passages: Vec<[RoomName; 2]>,
}

/// The part of a rule that keeps it from fitting anywhere.
#[derive(Debug, PartialEq)]
pub(crate) enum Misfit {
    /// No room passes this one's test. The words go after "no room".
    Room(Slot, String),
    /// No passage passes this one's test, between any rooms.
    Passage(Ends, String),
    /// The rest of the condition fits up to this passage, and not with it.
    Shape(Ends),
    /// There are too few rooms for each to be a different one.
    Crowd,
    /// The condition fits, and each fit is void under an `unless`.
    Unless,
}

impl History {
    fn draft_after(&self, count: usize) -> Draft {
        let mut draft = Draft::new(&self.recipe);
        self.applications
            .iter()
            .take(count)
            .for_each(|application| application.apply(&self.recipe, &mut draft));
        draft
    }

    pub fn origins(&self) -> Origins {
        let draft = self.draft_after(usize::MAX);
        let passages = draft
            .graph
            .edge_indices()
            .filter_map(|edge| Some((draft.ends(edge)?, draft.graph[edge].made_by)));
        Origins {
            rooms: draft.graph.node_weights().map(|room| (room.name(), room.made_by)).collect(),
            passages: passages.collect(),
        }
    }

    /// The graph after the first `count` applications.
    pub fn replay(&self, count: usize, kinds: &crate::content::Kinds) -> crate::mission::Mission {
        self.draft_after(count).snapshot(kinds)
    }

    /// Where a rule fits the graph after the first `count` applications.
    pub fn fits(&self, rule: &Rule, count: usize) -> Result<Vec<Fit>, Misfit> {
        let draft = self.draft_after(count);
        let fits = draft.fits(rule, MOST_MATCHES);
        if fits.is_empty() { Err(draft.misfit(rule)) } else { Ok(fits) }
    }
}

impl Draft {
    fn ends(&self, edge: petgraph::stable_graph::EdgeIndex) -> Option<[RoomName; 2]> {
        self.graph.edge_endpoints(edge).map(|(from, to)| [from, to].map(|node| self.graph[node].name()))
    }

    fn fits(&self, rule: &Rule, most: usize) -> Vec<Fit> {
        let (mut fits, mut budget) = (Vec::new(), BUDGET);
        let random = &mut Seed::default().streams().random();
        Matcher { draft: self, random, budget: &mut budget }.each_match(rule, |found| {
            let rooms = found.rooms.iter().map(|&node| self.graph[node].name()).collect();
            fits.push(Fit {
                rooms,
                passages: found.passages.iter().filter_map(|&edge| self.ends(edge)).collect(),
            });
            if fits.len() < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        fits
    }

    fn misfit(&self, rule: &Rule) -> Misfit {
        let Pattern { rooms, passages } = &rule.condition;
        let fits_with = |count: usize| {
            let condition = Pattern { rooms: rooms.clone(), passages: passages[..count].to_vec() };
            !self.fits(&Rule { condition, unless: Vec::new(), ..rule.clone() }, 1).is_empty()
        };
        let room = || {
            rooms
                .iter()
                .enumerate()
                .find_map(|(at, test)| Some(Misfit::Room(Slot(at), self.room_lack(test)?)))
        };
        let passage =
            || passages.iter().find_map(|test| Some(Misfit::Passage(test.ends, self.passage_lack(test)?)));
        room().or_else(passage).unwrap_or_else(|| {
            match (0..=passages.len()).find(|&count| !fits_with(count)) {
                Some(0) => Misfit::Crowd,
                Some(count) => Misfit::Shape(passages[count - 1].ends),
                None => Misfit::Unless,
            }
        })
    }

    /// The parts of a test up to the first that leaves no room, in words.
    fn room_lack(&self, test: &RoomTest) -> Option<String> {
        let kinds = RoomTest { kinds: test.kinds.clone(), ..RoomTest::default() };
        let tags = RoomTest { tags: test.tags.clone(), ..kinds.clone() };
        let without = RoomTest { without: test.without.clone(), ..tags.clone() };
        let degree = match test.max_degree {
            Some(most) => format!("has {} to {most} passages", test.min_degree),
            None => format!("has {} or more passages", test.min_degree),
        };
        let kind_names: Vec<&str> = test.kinds.iter().map(|kind| kind.as_str()).collect();
        let parts = [
            (&kinds, !test.kinds.is_empty(), format!("is of the kind {}", kind_names.join(" or "))),
            (&tags, !test.tags.is_empty(), format!("is tagged {}", listed(&test.tags))),
            (&without, !test.without.is_empty(), format!("is without {}", listed(&test.without))),
            (test, test.min_degree > 0 || test.max_degree.is_some(), degree),
        ];
        let failed = parts
            .iter()
            .position(|(test, ..)| !self.graph.node_indices().any(|node| self.room_passes(node, test)))?;
        let asked = listed(parts[..=failed].iter().filter(|(_, is_set, _)| *is_set).map(|(.., words)| words));
        Some(if asked.is_empty() { "exists yet".to_owned() } else { asked })
    }

    fn passage_lack(&self, test: &PassageTest) -> Option<String> {
        let class = match test.class {
            PassageClass::Plain => "is plain",
            PassageClass::Locked => "is locked",
            PassageClass::Latched => "is latched",
            PassageClass::OneWay => "is one-way",
            PassageClass::Collapsing => "collapses",
            PassageClass::Any => "exists",
        };
        let tags = if test.tags.is_empty() {
            String::new()
        } else {
            format!(" and is tagged {}", listed(&test.tags))
        };
        (!self.graph.edge_indices().any(|edge| self.passage_passes(edge, test)))
            .then(|| format!("{class}{tags}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Request,
        testing::{generated, recipe},
    };

    /// What becomes of a rule with these fields in `start > a > goal`.
    fn tried(fields: &str) -> Result<usize, Misfit> {
        let steps =
            "steps: [(name: \"one\", rules: {\"lengthen\": 1}), (name: \"two\", rules: {\"mine\": 0})]";
        let blueprint = recipe(&format!("{steps}, rules: [(name: \"mine\", into: [()], {fields})]"));
        let history = generated(&blueprint, &Request::new(1)).history.unwrap();
        assert_eq!(history.origins().rooms.into_values().collect::<Vec<_>>(), [0, 0, 1]);
        assert_eq!(history.origins().passages.into_values().collect::<Vec<_>>(), [1, 1]);
        history.fits(&history.recipe.steps[1].choices[0].rule, 1).map(|fits| fits.len())
    }

    #[test]
    fn a_rule_that_fits_nowhere_is_told_which_part_failed() {
        let find = |a: &str, passages: &str| {
            format!("find: (rooms: {{\"a\": ({a}), \"b\": ()}}, passages: [{passages}])")
        };
        let (along, ends) = ("(path: \"a > b\")", |from, to| Ends { from: Slot(from), to: Slot(to) });
        assert_eq!(tried(&find("", along)), Ok(2));
        assert_eq!(
            tried(&find("kind: \"key | lock\", tags: [\"x\"]", "")),
            Err(Misfit::Room(Slot(0), "is of the kind key or lock".into()))
        );
        assert_eq!(
            tried(&find("kind: \"start\", min_degree: 2", "")),
            Err(Misfit::Room(Slot(0), "is of the kind start and has 2 or more passages".into()))
        );
        assert_eq!(
            tried(&find("", "(path: \"a > b\", is: Locked)")),
            Err(Misfit::Passage(ends(0, 1), "is locked".into()))
        );
        assert_eq!(tried(&find("", "(path: \"a > b > a\")")), Err(Misfit::Shape(ends(1, 0))));
        assert_eq!(
            tried("find: (rooms: {\"a\": (kind: \"goal\"), \"b\": (kind: \"goal\")})"),
            Err(Misfit::Crowd)
        );
        assert_eq!(
            tried(&format!("{}, unless: [(rooms: {{\"c\": ()}})]", find("", along))),
            Err(Misfit::Unless)
        );
    }
}
