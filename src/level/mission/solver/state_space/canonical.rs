//! Reduces equivalent game states to one canonical form, so that the search visits only one of them.

use super::{DirectedPassage, RegionIndex, SolverMove, SolverState, SolverStateReduction, SolverStateSpace};

impl SolverStateSpace<'_> {
    /// Puts a state into its canonical form, and returns the regions that the player can move between freely
    /// in it.
    pub fn canonicalise(&self, state: &mut SolverState) -> Vec<RegionIndex> {
        match self.regions.reduction {
            SolverStateReduction::None => vec![state.region],
            SolverStateReduction::WithinReach => self.canonicalise_within_reach(state),
            SolverStateReduction::Retraceable => self.make_safe_moves(state),
        }
    }

    /// Whether a move is allowed in a canonical state and can lead to a different canonical state.
    /// `free_regions` is what [`Self::canonicalise`] returned for the state.
    pub fn is_decision(&self, state: &SolverState, free_regions: &[RegionIndex], action: SolverMove) -> bool {
        if !self.allows(state, action) {
            return false;
        }
        match (self.regions.reduction, action) {
            (SolverStateReduction::Retraceable, _) => !self.is_safe_move(state, action),
            (SolverStateReduction::WithinReach, SolverMove::Cross(edge)) => {
                !self.stays_open(state, edge) || !free_regions.contains(&self.regions.region_of(edge.to))
            }
            _ => true,
        }
    }

    /// Whether the player can take this edge now and at any later time, without changing anything but their
    /// region.
    fn stays_open(&self, state: &SolverState, edge: DirectedPassage) -> bool {
        (self.crossed_flags[edge.passage.index()].is_none() || self.has_crossed(state, edge))
            && self.allows(state, SolverMove::Cross(edge))
    }

    /// Makes a state canonical within the regions that permanently open edges join in both directions. Such
    /// regions stay joined, so it does not matter in which of them the player stands, or which of their
    /// identical keys were taken.
    fn canonicalise_within_reach(&self, state: &mut SolverState) -> Vec<RegionIndex> {
        let components = self.strongly_connected_components(state);
        let free_regions: Vec<RegionIndex> = (0..self.regions.count)
            .filter(|&region| components[region] == components[state.region])
            .collect();
        state.region = free_regions[0];

        // Among interchangeable rooms in one component, only the number emptied matters, so the lowest flags
        // are the ones set.
        let mut flags = Vec::new();
        for rooms in &self.interchangeable_rooms {
            flags.clear();
            flags.extend(rooms.iter().filter_map(|&room| {
                Some((components[self.regions.region_of(room)], self.emptied_flags[room.index()]?))
            }));
            flags.sort_unstable();
            for same_component in flags.chunk_by(|one, other| one.0 == other.0) {
                let emptied = same_component.iter().filter(|&&(_, flag)| state.flags.contains(flag)).count();
                for (index, &(_, flag)) in same_component.iter().enumerate() {
                    state.flags.set(flag, index < emptied);
                }
            }
        }
        free_regions
    }

    /// For each region, a representative of its strongly connected component along permanently open edges.
    /// This is Kosaraju's algorithm run in place, because building a graph for every state would take longer
    /// than the search itself.
    fn strongly_connected_components(&self, state: &SolverState) -> Vec<Option<RegionIndex>> {
        let count = self.regions.count;

        // The first pass lists the regions in the order in which a depth-first search finishes them.
        let mut next_move: Vec<Option<usize>> = vec![None; count];
        let mut finished: Vec<RegionIndex> = Vec::with_capacity(count);
        let mut stack: Vec<RegionIndex> = Vec::new();
        for root in 0..count {
            if next_move[root].is_none() {
                stack.push(root);
            }
            while let Some(&region) = stack.last() {
                let tried = next_move[region].get_or_insert(0);
                *tried += 1;
                match self.moves[region].get(*tried - 1) {
                    Some(&SolverMove::Cross(edge))
                        if next_move[self.regions.region_of(edge.to)].is_none()
                            && self.stays_open(state, edge) =>
                    {
                        stack.push(self.regions.region_of(edge.to));
                    }
                    Some(_) => {}
                    None => {
                        stack.pop();
                        finished.push(region);
                    }
                }
            }
        }

        // The second pass follows the edges backward, starting from the regions that finished last.
        let mut components = vec![None; count];
        for root in finished.into_iter().rev() {
            stack.push(root);
            while let Some(region) = stack.pop() {
                if components[region].is_none() {
                    components[region] = Some(root);
                    let open_entrances =
                        self.entrances[region].iter().filter(|&&edge| self.stays_open(state, edge));
                    stack.extend(open_entrances.map(|edge| self.regions.region_of(edge.from)));
                }
            }
        }
        components
    }

    /// Whether a move can be made at once because it loses nothing. When the player can always retrace their
    /// steps, only the first crossing of a passage that involves a spendable key can lose anything.
    fn is_safe_move(&self, state: &SolverState, action: SolverMove) -> bool {
        match action {
            SolverMove::TakeKeys(_) => true,
            SolverMove::Cross(edge) => {
                self.has_crossed(state, edge) || !self.indexed.involves_spending(edge.passage)
            }
        }
    }

    /// Makes every move that loses nothing, puts the player back in the start region, and returns the regions
    /// reached.
    fn make_safe_moves(&self, state: &mut SolverState) -> Vec<RegionIndex> {
        let mut reached = vec![self.initial_state.region];
        let mut is_reached = vec![false; self.regions.count];
        is_reached[self.initial_state.region] = true;

        // A new key may open a door in a region that was already visited, so the pass repeats after any key.
        let mut took_keys = true;
        while took_keys {
            took_keys = false;
            let mut next = 0;
            while let Some(&region) = reached.get(next) {
                next += 1;
                for &action in &self.moves[region] {
                    if !self.is_safe_move(state, action) || !self.allows(state, action) {
                        continue;
                    }
                    self.apply_move(state, action);
                    if matches!(action, SolverMove::TakeKeys(_)) {
                        took_keys = true;
                    } else if !is_reached[state.region] {
                        is_reached[state.region] = true;
                        reached.push(state.region);
                    }
                }
            }
        }

        state.region = self.initial_state.region;
        reached
    }
}
