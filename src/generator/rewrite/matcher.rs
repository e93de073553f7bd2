//! Finds a rule's condition in the graph.
//!
//! A match is a monomorphism: other passages among the matched rooms are allowed. petgraph's
//! subgraph isomorphism is node-induced and would forbid them.

use std::ops::ControlFlow::{self, Break, Continue};

use petgraph::{
    Direction::{Incoming, Outgoing},
    stable_graph::{EdgeIndex, NodeIndex},
    visit::{EdgeRef, NodeIndexable},
};

use super::draft::{Draft, Match};
use crate::{
    content::grammar::{PassageClass, PassageTest, Pattern, RoomTest, Rule},
    mission::{Exits, Via},
    seed::{Random, pick},
};

/// Goes through matches in a random order, so that the first is a random pick. Stopping there
/// keeps the cost of a rule that fits in many places from growing with the graph.
pub(super) struct Matcher<'a> {
    pub draft: &'a Draft,
    pub random: &'a mut Random,
    /// Candidates that may still be tried. At zero, nothing more is found.
    pub budget: &'a mut usize,
}

/// A match in the making.
struct Partial<'a> {
    pattern: &'a Pattern,
    rooms: Vec<Option<NodeIndex>>,
    passages: Vec<Option<EdgeIndex>>,
    /// Passages that belong to the match being extended.
    taken: &'a [EdgeIndex],
}

type Visit<'v, M> = &'v mut dyn FnMut(&mut M, Match) -> ControlFlow<()>;

impl Matcher<'_> {
    pub fn random_match(&mut self, rule: &Rule) -> Option<Match> {
        let mut first = None;
        self.each_match(rule, |found| {
            first = Some(found);
            Break(())
        });
        first
    }

    /// Shows each match to `visit` once, until it breaks.
    pub fn each_match(&mut self, rule: &Rule, mut visit: impl FnMut(Match) -> ControlFlow<()>) {
        self.extensions(&rule.condition, &Match::default(), &mut |matcher, found| {
            let forbidden = |unless| matcher.extensions(unless, &found, &mut |_, _| Break(()));
            if rule.unless.iter().any(forbidden) { Continue(()) } else { visit(found) }
        });
    }

    /// Visits the matches of `pattern` whose first rooms are those of `base`. Returns whether it was stopped.
    fn extensions(&mut self, pattern: &Pattern, base: &Match, visit: Visit<Self>) -> bool {
        let mut rooms: Vec<_> = base.rooms.iter().copied().map(Some).collect();
        rooms.resize(pattern.rooms.len(), None);
        let mut partial =
            Partial { pattern, rooms, passages: vec![None; pattern.passages.len()], taken: &base.passages };
        base.rooms.iter().zip(&pattern.rooms).all(|(&room, test)| self.draft.room_passes(room, test))
            && self.extend(&mut partial, visit).is_break()
    }

    fn extend(&mut self, partial: &mut Partial, visit: Visit<Self>) -> ControlFlow<()> {
        let pattern = partial.pattern;
        let reachable =
            pattern.passages.iter().enumerate().filter(|&(at, _)| partial.passages[at].is_none()).find_map(
                |(at, test)| {
                    let from = partial.rooms[test.ends.from.0].map(|room| (at, room, Outgoing));
                    from.or(partial.rooms[test.ends.to.0].map(|room| (at, room, Incoming)))
                },
            );
        let graph = &self.draft.graph;
        if let Some((at, room, direction)) = reachable {
            let test = &pattern.passages[at];
            let edges: Vec<_> = graph.edges_directed(room, direction).collect();
            for edge in shuffled(self.random, edges.len()).map(|at| edges[at]) {
                self.spend()?;
                let free =
                    !partial.passages.contains(&Some(edge.id())) && !partial.taken.contains(&edge.id());
                if free && self.draft.passage_passes(edge.id(), test) {
                    partial.passages[at] = Some(edge.id());
                    match direction {
                        Outgoing => self.bind(partial, test.ends.to.0, edge.target(), visit)?,
                        Incoming => self.bind(partial, test.ends.from.0, edge.source(), visit)?,
                    }
                    partial.passages[at] = None;
                }
            }
        } else if let Some(slot) = partial.rooms.iter().position(Option::is_none) {
            for room in shuffled(self.random, graph.node_bound()).map(NodeIndex::new) {
                self.spend()?;
                if graph.contains_node(room) {
                    self.bind(partial, slot, room, visit)?;
                }
            }
        } else {
            let rooms = partial.rooms.iter().flatten().copied().collect();
            visit(self, Match { rooms, passages: partial.passages.iter().flatten().copied().collect() })?;
        }
        Continue(())
    }

    /// Goes on with `room` in `slot`, if it is there already or may be put there.
    fn bind(
        &mut self,
        partial: &mut Partial,
        slot: usize,
        room: NodeIndex,
        visit: Visit<Self>,
    ) -> ControlFlow<()> {
        match partial.rooms[slot] {
            Some(bound) if bound == room => self.extend(partial, visit)?,
            None if !partial.rooms.contains(&Some(room))
                && self.draft.room_passes(room, &partial.pattern.rooms[slot]) =>
            {
                partial.rooms[slot] = Some(room);
                self.extend(partial, visit)?;
                partial.rooms[slot] = None;
            }
            _ => {}
        }
        Continue(())
    }

    fn spend(&mut self) -> ControlFlow<()> {
        *self.budget = self.budget.saturating_sub(1);
        if *self.budget == 0 { Break(()) } else { Continue(()) }
    }
}

/// `0..count` from a random start, with a random stride that visits each number once.
fn shuffled(random: &mut Random, count: usize) -> impl Iterator<Item = usize> + use<> {
    fn coprime(a: usize, b: usize) -> bool {
        if b == 0 { a == 1 } else { coprime(b, a % b) }
    }
    let [start, least] = [(); 2].map(|()| if count > 1 { pick(random, count) } else { 0 });
    let stride = (least..count).find(|&stride| coprime(stride, count)).unwrap_or(1);
    (0..count).map(move |step| (start + step * stride) % count)
}

impl Draft {
    pub(super) fn room_passes(&self, node: NodeIndex, test: &RoomTest) -> bool {
        let room = &self.graph[node];
        let degree_fits = || {
            let degree = self.graph.neighbors_undirected(node).count();
            degree >= test.min_degree && test.max_degree.is_none_or(|most| degree <= most)
        };
        (test.kinds.is_empty() || test.kinds.contains(&room.kind))
            && test.tags.iter().all(|tag| room.tags.contains(tag))
            && !test.without.iter().any(|tag| room.tags.contains(tag))
            && ((test.min_degree == 0 && test.max_degree.is_none()) || degree_fits())
    }

    pub(super) fn passage_passes(&self, edge: EdgeIndex, test: &PassageTest) -> bool {
        let passage = &self.graph[edge];
        let gates = &passage.gates;
        let exits = self.graph.edge_endpoints(edge).map_or(Exits::Open, |(from, _)| self.graph[from].exits);
        let one_way = gates.is_one_way() || exits == Exits::OneWay;
        let collapses = gates.collapses || exits == Exits::Collapsing;
        let in_class = match test.class {
            PassageClass::Plain => {
                let unnamed_tag = passage.tags.iter().any(|tag| !test.tags.contains(tag));
                gates.is_plain() && !one_way && !collapses && passage.via == Via::Any && !unnamed_tag
            }
            PassageClass::Locked => gates.iter().any(|gate| gate.is_locked()),
            PassageClass::Latched => gates.iter().any(|gate| gate.latched),
            PassageClass::OneWay => one_way,
            PassageClass::Collapsing => collapses,
            PassageClass::Any => true,
        };
        in_class && test.tags.iter().all(|tag| passage.tags.contains(tag))
    }
}
