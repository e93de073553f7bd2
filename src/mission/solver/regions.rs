//! Merges rooms into regions: sets of rooms that a player can move between whatever they did before.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use petgraph::{algo::kosaraju_scc, graph::DiGraph};

use super::puzzle::{KeyIndex, Puzzle};
use crate::{
    mission::Way,
    names::{PassageId, RoomId},
};

/// A position among the regions.
pub(super) type Region = usize;

#[derive(Clone)]
pub(super) struct Regions {
    of_room: Vec<Region>,
    pub count: usize,
    pub reduction: Reduction,
}

/// Which states of a game on these regions count as one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reduction {
    /// None: every move counts.
    None,
    /// Those that differ only within the regions that the player can now go to and fro between.
    WithinReach,
    /// Those with the same spending, because the player can always get back to wherever they have been.
    Retraceable,
}

impl Regions {
    /// Every room on its own: the real game.
    pub fn single_rooms(puzzle: &Puzzle) -> Self {
        let count = puzzle.mission.rooms.len();
        Self { of_room: (0..count).collect(), count, reduction: Reduction::None }
    }

    pub fn merged(puzzle: &Puzzle) -> Self {
        let mut regions = Self::single_rooms(puzzle);
        let mut borders: Vec<Way> =
            puzzle.ways.all().iter().copied().filter(|&way| puzzle.toll(way).is_some()).collect();
        regions.merge(&mut borders, |_, way| is_certain(puzzle, way, false, |_| false));
        let facts = Facts::new(puzzle, regions.clone(), &borders);
        // Each merge brings keys and gates into one region, which may allow the next.
        while regions.merge(&mut borders, |regions, way| facts.allow(regions, way.from, way)) {}
        let retraceable = borders.iter().all(|&way| facts.can_retrace(&regions, &borders, way));
        regions.reduction = if retraceable { Reduction::Retraceable } else { Reduction::WithinReach };
        regions
    }

    pub fn of(&self, room: RoomId) -> Region {
        self.of_room[room.index()]
    }

    /// Merges the regions that `certain` ways join in both directions, and drops the ways that no
    /// longer cross a border. Returns whether anything merged.
    fn merge(&mut self, borders: &mut Vec<Way>, certain: impl Fn(&Self, Way) -> bool) -> bool {
        let mut graph = DiGraph::<(), ()>::with_capacity(self.count, borders.len());
        let nodes: Vec<_> = (0..self.count).map(|_| graph.add_node(())).collect();
        for &way in borders.iter().filter(|&&way| certain(self, way)) {
            graph.add_edge(nodes[self.of(way.from)], nodes[self.of(way.to)], ());
        }
        let groups = kosaraju_scc(&graph);
        let mut merged_into = vec![0; self.count];
        for (group, members) in groups.iter().enumerate() {
            members.iter().for_each(|member| merged_into[member.index()] = group);
        }
        self.of_room.iter_mut().for_each(|region| *region = merged_into[*region]);
        borders.retain(|way| self.of(way.from) != self.of(way.to));
        std::mem::replace(&mut self.count, groups.len()) > groups.len()
    }
}

/// Whether a way can be taken at no cost by a player who has the kept keys that `held` accepts.
fn is_certain(puzzle: &Puzzle, way: Way, crossed: bool, held: impl Fn(KeyIndex) -> bool) -> bool {
    let affordable = |toll: &super::puzzle::Toll| {
        !toll.latched
            && toll.spends.is_empty()
            && toll.needs.iter().all(|&key| !puzzle.keys[key].counted && held(key))
    };
    !puzzle.collapses(way.passage) && puzzle.toll(way).is_some_and(|toll| crossed || affordable(toll))
}

/// What is true of every player in a place: the keys and passages that all routes there go through.
struct Facts<'a> {
    puzzle: &'a Puzzle<'a>,
    places: Regions,
    /// One bit for each key, then one for each passage. `None` where no route leads.
    known: Vec<Option<FixedBitSet>>,
}

impl<'a> Facts<'a> {
    fn new(puzzle: &'a Puzzle<'a>, places: Regions, borders: &[Way]) -> Self {
        let mut exits = vec![Vec::new(); places.count];
        borders.iter().for_each(|&way| exits[places.of(way.from)].push(way));
        let start = places.of(puzzle.mission.start);
        let mut facts = Self { puzzle, known: vec![None; places.count], places };
        facts.known[start] =
            Some(FixedBitSet::with_capacity(puzzle.keys.len() + puzzle.mission.passages.len()));
        let mut changed = VecDeque::from([start]);
        while let Some(place) = changed.pop_front() {
            for &way in &exits[place] {
                // A latched gate is only ever passed on the way back, which teaches nothing new.
                let Some(toll) = puzzle.toll(way).filter(|toll| !toll.latched) else { continue };
                let mut after = facts.known[place].clone().unwrap_or_default();
                after.extend(toll.needs.iter().copied().chain([facts.bit(way.passage)]));
                let beyond = facts.places.of(way.to);
                match &mut facts.known[beyond] {
                    Some(known) if known.is_subset(&after) => continue,
                    Some(known) => known.intersect_with(&after),
                    unknown => *unknown = Some(after),
                }
                changed.push_back(beyond);
            }
        }
        facts
    }

    fn bit(&self, passage: PassageId) -> usize {
        self.puzzle.keys.len() + passage.index()
    }

    fn hold(&self, room: RoomId, bit: usize) -> bool {
        self.known[self.places.of(room)].as_ref().is_some_and(|known| known.contains(bit))
    }

    /// Whether anyone who has been in `visited` can take `way`, fetching keys from its region.
    fn allow(&self, regions: &Regions, visited: RoomId, way: Way) -> bool {
        let known = |bit| self.hold(visited, bit) || self.hold(way.from, bit);
        let nearby = |key: KeyIndex| {
            self.puzzle.keys[key].holders.iter().any(|&at| regions.of(at) == regions.of(way.from))
        };
        is_certain(self.puzzle, way, known(self.bit(way.passage)), |key| known(key) || nearby(key))
    }

    /// Whether anyone who takes `taken` can come back and take it again.
    fn can_retrace(&self, regions: &Regions, borders: &[Way], taken: Way) -> bool {
        /// The walk below is cubic at worst, and a level with this many borders gains little from it.
        const MOST_BORDERS: usize = 512;
        if self.puzzle.collapses(taken.passage) {
            return false;
        }
        if self.puzzle.toll(taken.reversed()).is_some() {
            return true;
        }
        let mut reached = vec![false; regions.count];
        reached[regions.of(taken.to)] = true;
        let mut growing = borders.len() <= MOST_BORDERS;
        while std::mem::take(&mut growing) {
            for &way in borders {
                if reached[regions.of(way.from)]
                    && !reached[regions.of(way.to)]
                    && self.allow(regions, taken.from, way)
                {
                    reached[regions.of(way.to)] = true;
                    growing = true;
                }
            }
        }
        reached[regions.of(taken.from)]
    }
}
