//! Breadth-first search of the game states in a [`SolverStateSpace`].

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{
    SolverMove,
    regions::RegionIndex,
    state_space::{SolverState, SolverStateSpace},
};

/// The index of a state in a [`SolverStateSearch`]. States are numbered in order of the moves needed to reach them.
type StateIndex = usize;

/// The game states that a breadth-first search has found, and the moves between them.
pub(super) struct SolverStateSearch {
    states: IndexSet<SolverState, FxBuildHasher>,
    /// For each state, the move by which it was first reached. `None` for the start state.
    arrivals: Vec<Option<SolverStateTransition>>,
    /// For each state, the indices of the states from which one move leads to it.
    predecessors: Vec<Vec<u32>>,
    /// The states in which the player is in the goal's region, or can walk there freely.
    winning_states: Vec<StateIndex>,
    /// For each region, whether the player can be in it in any state found.
    reached: Vec<bool>,
}

/// A move, and the state that it was made from.
#[derive(Clone, Copy)]
struct SolverStateTransition {
    from: StateIndex,
    action: SolverMove,
}

/// The way in which a search of game states ended.
pub(super) enum SolverSearchOutcome {
    /// The search found a target state, and these are the fewest moves that lead to it.
    Found(Vec<SolverMove>),
    /// The search visited every state without finding a target.
    Exhausted(SolverStateSearch),
    OutOfBudget,
}

impl SolverStateSearch {
    /// Visits every state, stopping early at one that `is_target` accepts. `is_target` is called only after a
    /// move that changes something or cannot be walked back, because no other move can cause a softlock.
    pub fn run(
        space: &SolverStateSpace,
        budget: usize,
        is_target: impl Fn(&SolverState) -> bool,
    ) -> SolverSearchOutcome {
        Self::run_until(space, budget, is_target, false)
    }

    /// Finds the fewest moves to a state from which the player can walk freely to the goal.
    pub fn shortest_win(space: &SolverStateSpace, budget: usize) -> Option<Vec<SolverMove>> {
        match Self::run_until(space, budget, |_| false, true) {
            SolverSearchOutcome::Found(moves) => Some(moves),
            _ => None,
        }
    }

    fn run_until(
        space: &SolverStateSpace,
        mut budget: usize,
        is_target: impl Fn(&SolverState) -> bool,
        stop_at_win: bool,
    ) -> SolverSearchOutcome {
        let mut search = Self {
            states: IndexSet::from_iter([space.start_state()]),
            arrivals: vec![None],
            predecessors: vec![Vec::new()],
            winning_states: Vec::new(),
            reached: vec![false; space.regions.count],
        };
        let goal = space.regions.region_of(space.indexed.mission.goal);

        // States are stored in the order in which they are found, so the set is also the queue.
        let mut from = 0;
        while let Some(mut state) = search.states.get_index(from).cloned() {
            let regions = space.canonicalise(&mut state);
            for &region in &regions {
                search.reached[region] = true;
            }
            if regions.contains(&goal) {
                search.winning_states.push(from);
                if stop_at_win {
                    return SolverSearchOutcome::Found(search.moves_to(from));
                }
            }

            for &action in regions.iter().flat_map(|&region| space.moves_in(region)) {
                if !space.is_decision(&state, &regions, action) {
                    continue;
                }

                let mut after = state.clone();
                space.apply_move(&mut after, action);
                space.canonicalise(&mut after);
                let Some(remaining) = budget.checked_sub(space.state_cost()) else {
                    return SolverSearchOutcome::OutOfBudget;
                };
                budget = remaining;

                let is_one_way = matches!(action, SolverMove::Cross(edge) if space.indexed.gate(edge.reversed()).is_none());
                let is_irreversible = is_one_way || after.has_progressed_from(&state);
                let (to, is_new) = search.states.insert_full(after);
                if is_new {
                    search.arrivals.push(Some(SolverStateTransition { from, action }));
                    search.predecessors.push(Vec::new());
                    if is_irreversible && is_target(&search.states[to]) {
                        return SolverSearchOutcome::Found(search.moves_to(to));
                    }
                }
                search.predecessors[to].push(from as u32);
            }
            from += 1;
        }
        SolverSearchOutcome::Exhausted(search)
    }

    pub fn reached(&self, region: RegionIndex) -> bool {
        self.reached[region]
    }

    pub fn first_win(&self) -> Option<StateIndex> {
        self.winning_states.first().copied()
    }

    pub fn find(&self, state: &SolverState) -> Option<StateIndex> {
        self.states.get_index_of(state)
    }

    /// For each state, whether the goal can still be reached from it. This searches backward from the winning
    /// states.
    pub fn winnable(&self) -> Vec<bool> {
        let mut winnable = vec![false; self.states.len()];
        let mut pending = self.winning_states.clone();
        while let Some(state) = pending.pop() {
            if !winnable[state] {
                winnable[state] = true;
                pending.extend(self.predecessors[state].iter().map(|&predecessor| predecessor as StateIndex));
            }
        }
        winnable
    }

    /// The fewest moves that lead from the start state to this state.
    pub fn moves_to(&self, state: StateIndex) -> Vec<SolverMove> {
        let backwards = std::iter::successors(self.arrivals[state], |arrival| self.arrivals[arrival.from]);
        let mut moves: Vec<SolverMove> = backwards.map(|arrival| arrival.action).collect();
        moves.reverse();
        moves
    }
}
