//! The rules of play over regions, remembering only what can still matter there.

mod settle;

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use super::{
    Move,
    puzzle::{KeyIndex, Puzzle},
    regions::{Reduction, Region, Regions},
};
use crate::{mission::Way, names::RoomId};

/// All that the future of a run depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub region: Region,
    /// Kept keys held, rooms emptied of their counted keys, and passages crossed.
    marks: FixedBitSet,
    /// How many of each counted key are held.
    purse: Vec<u32>,
}

/// Where a state records a key.
#[derive(Clone, Copy)]
enum Pocket {
    Mark(usize),
    Purse(usize),
}

pub(super) struct Board<'a> {
    pub puzzle: &'a Puzzle<'a>,
    pub regions: Regions,
    /// For each region, the moves that may be possible in it.
    moves: Vec<Vec<Move>>,
    /// For each region, the ways into it.
    entrances: Vec<Vec<Way>>,
    /// Groups of rooms that hold the same counted keys and nothing else.
    twins: Vec<Vec<RoomId>>,
    pockets: Vec<Option<Pocket>>,
    emptied_marks: Vec<Option<usize>>,
    crossed_marks: Vec<Option<usize>>,
    blank: State,
}

impl<'a> Board<'a> {
    pub fn new(puzzle: &'a Puzzle<'a>, regions: Regions) -> Self {
        let mission = puzzle.mission;
        let mut moves = vec![Vec::new(); regions.count];
        let mut entrances = vec![Vec::new(); regions.count];
        let mut twins: BTreeMap<&[KeyIndex], Vec<RoomId>> = BTreeMap::new();
        let mut pockets = vec![None; puzzle.keys.len()];
        let mut emptied_marks = vec![None; mission.rooms.len()];
        let mut crossed_marks = vec![None; mission.passages.len()];
        let (mut marks, mut purses) = (0, 0);
        let next = |counter: &mut usize| std::mem::replace(counter, *counter + 1);

        for &way in puzzle.ways.all() {
            // Inside a region a passage matters only as a place to waste a key.
            let matters = regions.of(way.from) != regions.of(way.to) || puzzle.involves_spending(way.passage);
            let Some(toll) = puzzle.toll(way).filter(|_| matters) else { continue };
            moves[regions.of(way.from)].push(Move::Cross(way));
            entrances[regions.of(way.to)].push(way);
            if puzzle.remembers(way.passage) {
                crossed_marks[way.passage.index()].get_or_insert_with(|| next(&mut marks));
            }
            for &key in toll.needs.iter().chain(&toll.spends) {
                pockets[key].get_or_insert_with(|| match puzzle.keys[key].counted {
                    true => Pocket::Purse(next(&mut purses)),
                    false => Pocket::Mark(next(&mut marks)),
                });
            }
        }
        for room in
            mission.room_ids().filter(|&room| puzzle.loot(room).iter().any(|&key| pockets[key].is_some()))
        {
            moves[regions.of(room)].push(Move::Take(room));
            if puzzle.loot(room).iter().any(|&key| puzzle.keys[key].counted) {
                emptied_marks[room.index()] = Some(next(&mut marks));
            }
            if puzzle.loot(room).iter().all(|&key| puzzle.keys[key].counted) {
                twins.entry(puzzle.loot(room)).or_default().push(room);
            }
        }
        let blank = State {
            region: regions.of(mission.start),
            marks: FixedBitSet::with_capacity(marks),
            purse: vec![0; purses],
        };
        Self {
            puzzle,
            regions,
            moves,
            entrances,
            twins: twins.into_values().collect(),
            pockets,
            emptied_marks,
            crossed_marks,
            blank,
        }
    }

    pub fn start(&self) -> State {
        let mut state = self.blank.clone();
        self.settle(&mut state);
        state
    }

    /// The steps of budget that copying and settling a state costs.
    pub fn state_cost(&self) -> usize {
        let settling = if self.regions.reduction == Reduction::None { 0 } else { self.regions.count };
        4 + settling + self.blank.marks.len() / 256 + self.blank.purse.len() / 8
    }

    pub fn moves_in(&self, region: Region) -> &[Move] {
        &self.moves[region]
    }

    pub fn has_crossed(&self, state: &State, way: Way) -> bool {
        self.crossed_marks[way.passage.index()].is_some_and(|mark| state.marks.contains(mark))
    }

    fn count(&self, state: &State, key: KeyIndex) -> usize {
        match self.pockets[key] {
            Some(Pocket::Mark(mark)) => state.marks.contains(mark).into(),
            Some(Pocket::Purse(slot)) => state.purse[slot] as usize,
            None => 0,
        }
    }

    /// Whether the move can be made and gains something, wherever the player stands.
    pub fn allows(&self, state: &State, choice: Move) -> bool {
        match choice {
            Move::Take(room) => match self.emptied_marks[room.index()] {
                Some(mark) => !state.marks.contains(mark),
                None => (self.puzzle.loot(room).iter())
                    .any(|&key| self.pockets[key].is_some() && self.count(state, key) == 0),
            },
            Move::Cross(way) => self.puzzle.toll(way).is_some_and(|toll| {
                if self.has_crossed(state, way) {
                    return !self.puzzle.collapses(way.passage);
                }
                toll.opens_for(|key| self.count(state, key))
            }),
        }
    }

    /// Makes a move that [`Self::allows`].
    pub fn make(&self, state: &mut State, choice: Move) {
        match choice {
            Move::Take(room) => {
                state.marks.extend(self.emptied_marks[room.index()]);
                for pocket in self.puzzle.loot(room).iter().filter_map(|&key| self.pockets[key]) {
                    match pocket {
                        Pocket::Mark(mark) => state.marks.insert(mark),
                        Pocket::Purse(slot) => state.purse[slot] += 1,
                    }
                }
            }
            Move::Cross(way) => {
                if let Some(toll) = self.puzzle.toll(way).filter(|_| !self.has_crossed(state, way)) {
                    for &key in &toll.spends {
                        if let Some(Pocket::Purse(slot)) = self.pockets[key] {
                            state.purse[slot] -= 1;
                        }
                    }
                }
                state.marks.extend(self.crossed_marks[way.passage.index()]);
                state.region = self.regions.of(way.to);
            }
        }
    }

    /// This board's view of a state of `real`, whose regions are single rooms.
    pub fn translate(&self, real: &Board, state: &State) -> State {
        let mut own = State { region: self.regions.of(RoomId::new(state.region)), ..self.blank.clone() };
        for (key, pocket) in self.pockets.iter().enumerate() {
            match *pocket {
                Some(Pocket::Mark(mark)) => own.marks.set(mark, real.count(state, key) > 0),
                Some(Pocket::Purse(slot)) => own.purse[slot] = real.count(state, key) as u32,
                None => {}
            }
        }
        let pairs = [(&self.emptied_marks, &real.emptied_marks), (&self.crossed_marks, &real.crossed_marks)];
        for (mine, theirs) in pairs.into_iter().flat_map(|(mine, theirs)| mine.iter().zip(theirs)) {
            if let (Some(mine), Some(theirs)) = (mine, theirs) {
                own.marks.set(*mine, state.marks.contains(*theirs));
            }
        }
        self.settle(&mut own);
        own
    }
}

impl State {
    /// Whether the two differ in more than where the player stands.
    pub fn has_progressed_from(&self, earlier: &Self) -> bool {
        self.marks != earlier.marks
    }
}
