//! Merges a mission's rooms into regions, which are sets of rooms that a player can always move between for
//! free.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use petgraph::{algo::kosaraju_scc, graph::DiGraph};

use super::indexed_mission::{IndexedGate, IndexedMission, KeyIndex};
use crate::{
    base::ids::{PassageId, RoomId},
    level::mission::DirectedPassage,
};

/// The index of a region in a [`RegionPartition`].
pub(super) type RegionIndex = usize;

/// A division of a mission's rooms into regions, within each of which a player can always move for free.
#[derive(Clone)]
pub(super) struct RegionPartition {
    region_of_room: Vec<RegionIndex>,
    pub count: usize,
    pub reduction: SolverStateReduction,
}

/// The rule by which the solver treats equivalent game states as one, to shrink its search.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum SolverStateReduction {
    /// No states are treated as equivalent, so every move is searched.
    None,
    /// States are equivalent if they differ only in where the player stands, or in which identical keys were
    /// taken, among regions that the player can currently move between in both directions.
    WithinReach,
    /// States are equivalent if keys were spent on the same doors. This applies when the player can always
    /// return to any region that they have visited.
    Retraceable,
}

impl RegionPartition {
    /// Makes each room a region of its own, so that a search on the regions is a search of the real game.
    pub fn single_rooms(puzzle: &IndexedMission) -> Self {
        let count = puzzle.mission.rooms.len();
        Self { region_of_room: (0..count).collect(), count, reduction: SolverStateReduction::None }
    }

    /// Merges as many rooms as possible into regions, and chooses the strongest state reduction that is
    /// valid.
    pub fn merged(puzzle: &IndexedMission) -> Self {
        let mut regions = Self::single_rooms(puzzle);
        let mut borders: Vec<DirectedPassage> =
            puzzle.adjacency.all().iter().copied().filter(|&edge| puzzle.gate(edge).is_some()).collect();

        // Merging across plain corridors first leaves the dataflow analysis a much smaller graph.
        regions.merge(&mut borders, |_, edge| is_free_to_cross(puzzle, edge, false, |_| false));
        let facts = UnavoidableKeysAndPassages::new(puzzle, regions.clone(), &borders);

        // Each merge brings more keys and gates into one region, which may allow another merge.
        while regions.merge(&mut borders, |regions, edge| facts.can_always_cross(regions, edge.from, edge)) {}

        let retraceable = borders.iter().all(|&edge| facts.can_retrace(&regions, &borders, edge));
        regions.reduction =
            if retraceable { SolverStateReduction::Retraceable } else { SolverStateReduction::WithinReach };
        regions
    }

    pub fn region_of(&self, room: RoomId) -> RegionIndex {
        self.region_of_room[room.index()]
    }

    /// Merges each strongly connected component of the edges that `is_always_open` accepts into one region,
    /// and removes from `borders` the edges that are now inside a region. Returns whether anything was
    /// merged.
    fn merge(
        &mut self,
        borders: &mut Vec<DirectedPassage>,
        is_always_open: impl Fn(&Self, DirectedPassage) -> bool,
    ) -> bool {
        let mut graph = DiGraph::<(), ()>::with_capacity(self.count, borders.len());
        let nodes: Vec<_> = (0..self.count).map(|_| graph.add_node(())).collect();
        for &edge in borders.iter().filter(|&&edge| is_always_open(self, edge)) {
            graph.add_edge(nodes[self.region_of(edge.from)], nodes[self.region_of(edge.to)], ());
        }

        let components = kosaraju_scc(&graph);
        let mut merged_into = vec![0; self.count];
        for (component, members) in components.iter().enumerate() {
            for member in members {
                merged_into[member.index()] = component;
            }
        }
        for region in &mut self.region_of_room {
            *region = merged_into[*region];
        }
        borders.retain(|edge| self.region_of(edge.from) != self.region_of(edge.to));

        let any_merged = components.len() < self.count;
        self.count = components.len();
        any_merged
    }
}

/// Whether a player can take this edge without spending a key or collapsing a bridge. `crossed` says whether
/// they have already opened the passage, and `held` whether they hold a given key that is never spent.
fn is_free_to_cross(
    puzzle: &IndexedMission,
    edge: DirectedPassage,
    crossed: bool,
    held: impl Fn(KeyIndex) -> bool,
) -> bool {
    let is_free = |gate: &IndexedGate| {
        !gate.latched
            && gate.spends.is_empty()
            && gate.needs.iter().all(|&key| !puzzle.keys[key].counted && held(key))
    };
    !puzzle.collapses(edge.passage) && puzzle.gate(edge).is_some_and(|gate| crossed || is_free(gate))
}

/// For each region, the keys and passages that every route from the start to it goes through. Any player in
/// that region must hold those keys and have opened those passages.
struct UnavoidableKeysAndPassages<'a> {
    puzzle: &'a IndexedMission<'a>,
    /// The regions that the analysis ran on, in which only rooms joined by plain corridors are merged.
    regions: RegionPartition,
    /// For each region, a set with one bit for each key and then one for each passage. `None` if no route
    /// leads to the region.
    known: Vec<Option<FixedBitSet>>,
}

impl<'a> UnavoidableKeysAndPassages<'a> {
    /// Runs a forward dataflow analysis, intersecting the sets of all routes into a region until none
    /// changes.
    fn new(puzzle: &'a IndexedMission<'a>, regions: RegionPartition, borders: &[DirectedPassage]) -> Self {
        let mut exits = vec![Vec::new(); regions.count];
        for &edge in borders {
            exits[regions.region_of(edge.from)].push(edge);
        }

        let start = regions.region_of(puzzle.mission.start);
        let mut facts = Self { puzzle, known: vec![None; regions.count], regions };
        facts.known[start] =
            Some(FixedBitSet::with_capacity(puzzle.keys.len() + puzzle.mission.passages.len()));

        let mut worklist = VecDeque::from([start]);
        while let Some(region) = worklist.pop_front() {
            for &edge in &exits[region] {
                // A latched gate can be passed only by a player who came from its far side, so it adds no
                // route.
                let Some(gate) = puzzle.gate(edge).filter(|gate| !gate.latched) else { continue };
                let mut after = facts.known[region].clone().unwrap_or_default();
                after.extend(gate.needs.iter().copied().chain([facts.passage_bit(edge.passage)]));

                let next_region = facts.regions.region_of(edge.to);
                match &mut facts.known[next_region] {
                    Some(known) if known.is_subset(&after) => continue,
                    Some(known) => known.intersect_with(&after),
                    unknown => *unknown = Some(after),
                }
                worklist.push_back(next_region);
            }
        }
        facts
    }

    fn passage_bit(&self, passage: PassageId) -> usize {
        self.puzzle.keys.len() + passage.index()
    }

    /// Whether the key or passage with this bit is on every route to the room.
    fn is_guaranteed(&self, room: RoomId, bit: usize) -> bool {
        self.known[self.regions.region_of(room)].as_ref().is_some_and(|known| known.contains(bit))
    }

    /// Whether every player who has been in the room `visited` can take `edge` for free, after fetching any
    /// keys that lie in the edge's own region.
    fn can_always_cross(&self, regions: &RegionPartition, visited: RoomId, edge: DirectedPassage) -> bool {
        let known = |bit| self.is_guaranteed(visited, bit) || self.is_guaranteed(edge.from, bit);
        let is_in_region = |key: KeyIndex| {
            self.puzzle.keys[key]
                .rooms
                .iter()
                .any(|&room| regions.region_of(room) == regions.region_of(edge.from))
        };
        is_free_to_cross(self.puzzle, edge, known(self.passage_bit(edge.passage)), |key| {
            known(key) || is_in_region(key)
        })
    }

    /// Whether every player who takes the edge `taken` can get back to its start and take it again.
    fn can_retrace(
        &self,
        regions: &RegionPartition,
        borders: &[DirectedPassage],
        taken: DirectedPassage,
    ) -> bool {
        /// The most edges between regions for which a way back is looked for. The search is cubic at worst,
        /// and a level with more gains little from it.
        const MAX_BORDERS: usize = 512;
        if self.puzzle.collapses(taken.passage) {
            return false;
        }
        if self.puzzle.gate(taken.reversed()).is_some() {
            return true;
        }

        let mut reached = vec![false; regions.count];
        reached[regions.region_of(taken.to)] = true;
        let mut growing = borders.len() <= MAX_BORDERS;
        while growing {
            growing = false;
            for &edge in borders {
                if reached[regions.region_of(edge.from)]
                    && !reached[regions.region_of(edge.to)]
                    && self.can_always_cross(regions, taken.from, edge)
                {
                    reached[regions.region_of(edge.to)] = true;
                    growing = true;
                }
            }
        }
        reached[regions.region_of(taken.from)]
    }
}
