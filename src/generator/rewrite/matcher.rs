//! Finds a rule's condition in the graph: subgraph monomorphism, by randomised backtracking search.
//!
//! A partial match is extended along a pattern passage from a room that is already matched, whenever there is
//! such a passage. Only otherwise is every room of the graph tried for the next slot.
//!
//! Invariant: in a partial match, the rooms are distinct, the passages are distinct, and each passes its
//! test. Every full match is visited exactly once, unless the visitor stops the search or the budget runs
//! out.
//!
//! Candidates are tried in a random order, so the first match found is a random pick and the search can stop
//! there. A rule that fits in many places therefore costs the same in a graph of any size. petgraph's
//! subgraph isomorphism is not used because it is node-induced: it would forbid other passages among the
//! matched rooms, which a monomorphism allows.

use std::ops::ControlFlow::{self, Break, Continue};

use petgraph::{
    Direction::{self, Incoming, Outgoing},
    stable_graph::{EdgeIndex, NodeIndex},
    visit::{EdgeRef, NodeIndexable},
};

use super::draft::{DraftMissionGraph, PatternMatch};
use crate::{
    base::seed::{SeededRng, random_index},
    content::grammar::{GraphPattern, PassageFilter, PassageMatchCondition, RewriteRule, RoomMatchCondition},
    level::mission::{CorridorRouteKind, RoomExitRule},
};

/// Finds the matches of a rule's condition in a draft graph, in a random order.
pub(super) struct RuleMatcher<'a> {
    pub draft: &'a DraftMissionGraph,
    pub rng: &'a mut SeededRng,
    /// How many more candidate rooms and passages may be tried. At zero, no more matches are found.
    pub budget: &'a mut usize,
}

/// A match under construction, with `None` for each room and passage of the pattern that is still unmatched.
struct PartialPatternMatch<'a> {
    pattern: &'a GraphPattern,
    rooms: Vec<Option<NodeIndex>>,
    passages: Vec<Option<EdgeIndex>>,
    /// The passages of the match that this one extends, which may not be matched again.
    base_passages: &'a [EdgeIndex],
}

/// A callback for each full match. It is given the matcher `M`, so that it can run a nested search.
type MatchVisitor<'v, M> = &'v mut dyn FnMut(&mut M, PatternMatch) -> ControlFlow<()>;

impl RuleMatcher<'_> {
    /// Finds one random match of a rule, if there is any.
    pub fn random_match(&mut self, rule: &RewriteRule) -> Option<PatternMatch> {
        let mut first = None;
        self.visit_matches(rule, |found| {
            first = Some(found);
            Break(())
        });
        first
    }

    /// Calls `visit` once with each match that none of the rule's `unless` patterns forbids, until it returns
    /// `Break`.
    pub fn visit_matches(
        &mut self,
        rule: &RewriteRule,
        mut visit: impl FnMut(PatternMatch) -> ControlFlow<()>,
    ) {
        self.visit_extensions(&rule.condition, &PatternMatch::default(), &mut |matcher, found| {
            let forbids = |unless| matcher.visit_extensions(unless, &found, &mut |_, _| Break(()));
            if rule.unless.iter().any(forbids) { Continue(()) } else { visit(found) }
        });
    }

    /// Visits the matches of `pattern` whose first rooms are those of `base`. Returns whether the search was
    /// stopped early, by the visitor or by the budget.
    fn visit_extensions(
        &mut self,
        pattern: &GraphPattern,
        base: &PatternMatch,
        visit: MatchVisitor<Self>,
    ) -> bool {
        let mut rooms: Vec<_> = base.rooms.iter().copied().map(Some).collect();
        rooms.resize(pattern.rooms.len(), None);
        let mut partial = PartialPatternMatch {
            pattern,
            rooms,
            passages: vec![None; pattern.passages.len()],
            base_passages: &base.passages,
        };

        let base_passes =
            base.rooms.iter().zip(&pattern.rooms).all(|(&room, test)| self.draft.room_matches(room, test));
        base_passes && self.extend_match(&mut partial, visit).is_break()
    }

    /// Tries each candidate for one more passage or room of the pattern, and recurses. A full match is passed
    /// to `visit`.
    fn extend_match(
        &mut self,
        partial: &mut PartialPatternMatch,
        visit: MatchVisitor<Self>,
    ) -> ControlFlow<()> {
        let pattern = partial.pattern;
        let graph = &self.draft.graph;
        if let Some((index, room, direction)) = partial.next_passage() {
            let test = &pattern.passages[index];
            let edges: Vec<_> = graph.edges_directed(room, direction).collect();
            for edge in random_order(self.rng, edges.len()).map(|position| edges[position]) {
                self.spend_budget()?;
                let is_unused = !partial.passages.contains(&Some(edge.id()))
                    && !partial.base_passages.contains(&edge.id());
                if is_unused && self.draft.passage_matches(edge.id(), test) {
                    partial.passages[index] = Some(edge.id());
                    match direction {
                        Outgoing => self.bind_room(partial, test.ends.to.0, edge.target(), visit)?,
                        Incoming => self.bind_room(partial, test.ends.from.0, edge.source(), visit)?,
                    }
                    partial.passages[index] = None;
                }
            }
        } else if let Some(slot) = partial.rooms.iter().position(Option::is_none) {
            for room in random_order(self.rng, graph.node_bound()).map(NodeIndex::new) {
                self.spend_budget()?;
                if graph.contains_node(room) {
                    self.bind_room(partial, slot, room, visit)?;
                }
            }
        } else {
            let rooms = partial.rooms.iter().flatten().copied().collect();
            visit(
                self,
                PatternMatch { rooms, passages: partial.passages.iter().flatten().copied().collect() },
            )?;
        }
        Continue(())
    }

    /// Continues the search with `room` in `slot`, if the room is there already or may be put there.
    fn bind_room(
        &mut self,
        partial: &mut PartialPatternMatch,
        slot: usize,
        room: NodeIndex,
        visit: MatchVisitor<Self>,
    ) -> ControlFlow<()> {
        match partial.rooms[slot] {
            Some(bound) if bound == room => self.extend_match(partial, visit)?,
            None if !partial.rooms.contains(&Some(room))
                && self.draft.room_matches(room, &partial.pattern.rooms[slot]) =>
            {
                partial.rooms[slot] = Some(room);
                self.extend_match(partial, visit)?;
                partial.rooms[slot] = None;
            }
            _ => {}
        }
        Continue(())
    }

    /// Counts one candidate against the budget, and stops the search when the budget runs out.
    fn spend_budget(&mut self) -> ControlFlow<()> {
        *self.budget = self.budget.saturating_sub(1);
        if *self.budget == 0 { Break(()) } else { Continue(()) }
    }
}

impl PartialPatternMatch<'_> {
    /// The first unmatched passage of the pattern that has a matched room at one end. Returns its index, that
    /// room, and the passage's direction from the room.
    fn next_passage(&self) -> Option<(usize, NodeIndex, Direction)> {
        for (index, test) in self.pattern.passages.iter().enumerate() {
            if self.passages[index].is_some() {
                continue;
            }
            if let Some(room) = self.rooms[test.ends.from.0] {
                return Some((index, room, Outgoing));
            }
            if let Some(room) = self.rooms[test.ends.to.0] {
                return Some((index, room, Incoming));
            }
        }
        None
    }
}

/// Yields each number in `0..count` once, from a random start with a random stride. Unlike a shuffle, this
/// needs no list of the numbers.
fn random_order(rng: &mut SeededRng, count: usize) -> impl Iterator<Item = usize> + use<> {
    fn coprime(a: usize, b: usize) -> bool {
        if b == 0 { a == 1 } else { coprime(b, a % b) }
    }

    let start = if count > 1 { random_index(rng, count) } else { 0 };
    let min_stride = if count > 1 { random_index(rng, count) } else { 0 };
    // A stride that is coprime with `count` reaches every number before it repeats one.
    let stride = (min_stride..count).find(|&stride| coprime(stride, count)).unwrap_or(1);
    (0..count).map(move |step| (start + step * stride) % count)
}

impl DraftMissionGraph {
    /// Whether a room has the kind, the tags and the number of passages that a pattern asks for.
    pub(super) fn room_matches(&self, node: NodeIndex, test: &RoomMatchCondition) -> bool {
        let room = &self.graph[node];
        let degree_fits = || {
            let degree = self.graph.neighbors_undirected(node).count();
            degree >= test.min_degree && test.max_degree.is_none_or(|max| degree <= max)
        };
        (test.kinds.is_empty() || test.kinds.contains(&room.kind))
            && test.tags.iter().all(|tag| room.tags.contains(tag))
            && !test.forbidden_tags.iter().any(|tag| room.tags.contains(tag))
            && ((test.min_degree == 0 && test.max_degree.is_none()) || degree_fits())
    }

    /// Whether a passage has the class and the tags that a pattern asks for.
    pub(super) fn passage_matches(&self, edge: EdgeIndex, test: &PassageMatchCondition) -> bool {
        let passage = &self.graph[edge];
        let gates = &passage.gates;
        let exits =
            self.graph.edge_endpoints(edge).map_or(RoomExitRule::Open, |(from, _)| self.graph[from].exits);
        let one_way = gates.is_one_way() || exits == RoomExitRule::OneWay;
        let collapses = gates.collapses || exits == RoomExitRule::Collapsing;

        let in_class = match test.class {
            PassageFilter::Plain => {
                let has_unlisted_tag = passage.tags.iter().any(|tag| !test.tags.contains(tag));
                gates.is_plain()
                    && !one_way
                    && !collapses
                    && passage.via == CorridorRouteKind::Any
                    && !has_unlisted_tag
            }
            PassageFilter::Locked => gates.iter().any(|gate| gate.is_locked()),
            PassageFilter::Latched => gates.iter().any(|gate| gate.latched),
            PassageFilter::OneWay => one_way,
            PassageFilter::Collapsing => collapses,
            PassageFilter::Any => true,
        };
        in_class && test.tags.iter().all(|tag| passage.tags.contains(tag))
    }
}
