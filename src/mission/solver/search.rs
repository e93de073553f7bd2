//! Breadth-first search of the states of a board.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{
    Move,
    board::{Board, State},
    regions::Region,
};

/// A position among the states found, which are in order of the moves it takes to reach them.
type StateIndex = usize;

pub(super) struct Search {
    states: IndexSet<State, FxBuildHasher>,
    /// How each state was first reached.
    arrivals: Vec<Option<Arrival>>,
    /// For each state, those that a move leads to it from.
    sources: Vec<Vec<u32>>,
    wins: Vec<StateIndex>,
    reached: Vec<bool>,
}

#[derive(Clone, Copy)]
struct Arrival {
    from: StateIndex,
    by: Move,
}

pub(super) enum Outcome {
    /// The fewest moves to a wanted state.
    Found(Vec<Move>),
    Exhausted(Search),
    OutOfBudget,
}

impl Search {
    /// Visits every state of the board, unless it meets a `wanted` one. That is asked only after a
    /// move that changes something or cannot be walked back, since no other can lose a run.
    pub fn run(board: &Board, budget: usize, wanted: impl Fn(&State) -> bool) -> Outcome {
        Self::run_until(board, budget, wanted, false)
    }

    /// The fewest moves to a state that has the goal in reach.
    pub fn first_way_out(board: &Board, budget: usize) -> Option<Vec<Move>> {
        match Self::run_until(board, budget, |_| false, true) {
            Outcome::Found(moves) => Some(moves),
            _ => None,
        }
    }

    fn run_until(
        board: &Board,
        mut budget: usize,
        wanted: impl Fn(&State) -> bool,
        stop_at_win: bool,
    ) -> Outcome {
        let mut search = Self {
            states: IndexSet::from_iter([board.start()]),
            arrivals: vec![None],
            sources: vec![Vec::new()],
            wins: Vec::new(),
            reached: vec![false; board.regions.count],
        };
        let goal = board.regions.of(board.puzzle.mission.goal);
        let mut from = 0;
        while let Some(mut state) = search.states.get_index(from).cloned() {
            let regions = board.settle(&mut state);
            regions.iter().for_each(|&region| search.reached[region] = true);
            search.wins.extend(regions.contains(&goal).then_some(from));
            if stop_at_win && !search.wins.is_empty() {
                return Outcome::Found(search.moves_to(from));
            }
            for &by in regions.iter().flat_map(|&region| board.moves_in(region)) {
                if !board.is_decision(&state, &regions, by) {
                    continue;
                }
                let mut after = state.clone();
                board.make(&mut after, by);
                board.settle(&mut after);
                let Some(left) = budget.checked_sub(board.state_cost()) else { return Outcome::OutOfBudget };
                budget = left;
                let one_way = matches!(by, Move::Cross(way) if board.puzzle.toll(way.reversed()).is_none());
                let decisive = one_way || after.has_progressed_from(&state);
                let (to, new) = search.states.insert_full(after);
                if new {
                    search.arrivals.push(Some(Arrival { from, by }));
                    search.sources.push(Vec::new());
                    if decisive && wanted(&search.states[to]) {
                        return Outcome::Found(search.moves_to(to));
                    }
                }
                search.sources[to].push(from as u32);
            }
            from += 1;
        }
        Outcome::Exhausted(search)
    }

    pub fn reached(&self, region: Region) -> bool {
        self.reached[region]
    }

    pub fn first_win(&self) -> Option<StateIndex> {
        self.wins.first().copied()
    }

    pub fn find(&self, state: &State) -> Option<StateIndex> {
        self.states.get_index_of(state)
    }

    /// For each state, whether the goal can still be reached from it.
    pub fn winnable(&self) -> Vec<bool> {
        let mut winnable = vec![false; self.states.len()];
        let mut pending = self.wins.clone();
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut winnable[state], true) {
                pending.extend(self.sources[state].iter().map(|&source| source as StateIndex));
            }
        }
        winnable
    }

    pub fn moves_to(&self, state: StateIndex) -> Vec<Move> {
        let back = std::iter::successors(self.arrivals[state], |arrival| self.arrivals[arrival.from]);
        let mut moves: Vec<Move> = back.map(|arrival| arrival.by).collect();
        moves.reverse();
        moves
    }
}
