//! Brings states that are as good as each other to one form, so that the search visits only that.

use super::{Board, Move, Reduction, Region, State, Way};

impl Board<'_> {
    /// Settles a state, and returns the regions that its player is as good as in.
    pub fn settle(&self, state: &mut State) -> Vec<Region> {
        match self.regions.reduction {
            Reduction::None => vec![state.region],
            Reduction::WithinReach => self.settle_within_reach(state),
            Reduction::Retraceable => self.make_forced_moves(state),
        }
    }

    /// Whether a move from a settled state can lead to another, `home` being what settling returned.
    pub fn is_decision(&self, state: &State, home: &[Region], choice: Move) -> bool {
        self.allows(state, choice)
            && match (self.regions.reduction, choice) {
                (Reduction::Retraceable, _) => !self.is_forced(state, choice),
                (Reduction::WithinReach, Move::Cross(way)) => {
                    !self.stays_open(state, way) || !home.contains(&self.regions.of(way.to))
                }
                _ => true,
            }
    }

    /// Whether a way can be taken now and ever after, changing nothing.
    fn stays_open(&self, state: &State, way: Way) -> bool {
        (self.crossed_marks[way.passage.index()].is_none() || self.has_crossed(state, way))
            && self.allows(state, Move::Cross(way))
    }

    /// Regions joined both ways by such passages stay joined. So it cannot matter where among them
    /// the player stands, or which of several like keys there have been taken.
    fn settle_within_reach(&self, state: &mut State) -> Vec<Region> {
        let clusters = self.clusters(state);
        let home: Vec<Region> =
            (0..self.regions.count).filter(|&region| clusters[region] == clusters[state.region]).collect();
        state.region = home[0];
        let mut marks = Vec::new();
        for twins in &self.twins {
            marks.clear();
            marks.extend(twins.iter().filter_map(|&room| {
                Some((clusters[self.regions.of(room)], self.emptied_marks[room.index()]?))
            }));
            marks.sort_unstable();
            for together in marks.chunk_by(|one, other| one.0 == other.0) {
                let emptied = together.iter().filter(|&&(_, mark)| state.marks.contains(mark)).count();
                together
                    .iter()
                    .enumerate()
                    .for_each(|(nth, &(_, mark))| state.marks.set(mark, nth < emptied));
            }
        }
        home
    }

    /// For each region, one that stands for all that are so joined to it. This is Kosaraju's
    /// algorithm in place, since building a graph for every state would take longer than the search.
    fn clusters(&self, state: &State) -> Vec<Option<Region>> {
        let count = self.regions.count;
        let (mut next_move, mut finished, mut trail) =
            (vec![None; count], Vec::with_capacity(count), Vec::new());
        for root in 0..count {
            trail.extend(next_move[root].is_none().then_some(root));
            while let Some(&region) = trail.last() {
                let tried = next_move[region].get_or_insert(0);
                *tried += 1;
                match self.moves[region].get(*tried - 1) {
                    Some(&Move::Cross(way))
                        if next_move[self.regions.of(way.to)].is_none() && self.stays_open(state, way) =>
                    {
                        trail.push(self.regions.of(way.to));
                    }
                    Some(_) => {}
                    None => finished.extend(trail.pop()),
                }
            }
        }
        let mut clusters = vec![None; count];
        for root in finished.into_iter().rev() {
            trail.push(root);
            while let Some(region) = trail.pop() {
                if clusters[region].is_none() {
                    clusters[region] = Some(root);
                    let ways_in = self.entrances[region].iter().filter(|&&way| self.stays_open(state, way));
                    trail.extend(ways_in.map(|way| self.regions.of(way.from)));
                }
            }
        }
        clusters
    }

    /// On a retraceable board only the first use of a passage that involves spending can lose
    /// anything. Every other move is forced.
    fn is_forced(&self, state: &State, choice: Move) -> bool {
        match choice {
            Move::Take(_) => true,
            Move::Cross(way) => self.has_crossed(state, way) || !self.puzzle.involves_spending(way.passage),
        }
    }

    fn make_forced_moves(&self, state: &mut State) -> Vec<Region> {
        let mut reached = vec![self.blank.region];
        let mut is_reached = vec![false; self.regions.count];
        is_reached[self.blank.region] = true;
        let mut gained = true;
        while std::mem::take(&mut gained) {
            let mut next = 0;
            while let Some(&region) = reached.get(next) {
                next += 1;
                for &choice in &self.moves[region] {
                    if self.is_forced(state, choice) && self.allows(state, choice) {
                        self.make(state, choice);
                        match choice {
                            Move::Take(_) => gained = true,
                            Move::Cross(_) if std::mem::replace(&mut is_reached[state.region], true) => {}
                            Move::Cross(_) => reached.push(state.region),
                        }
                    }
                }
            }
        }
        state.region = self.blank.region;
        reached
    }
}
