//! Settles which nodes of an imported graph are rooms, and which of them are the start and the goal.

use crate::{
    base::{ids::RoomId, prose::format_list},
    level::mission::{Mission, MissionPassage, MissionRoom},
};

/// One of the two special rooms that every mission must have.
#[derive(Clone, Copy)]
pub(super) enum StartOrGoal {
    Start,
    Goal,
}

impl StartOrGoal {
    /// The node names that stand for this end when no node is marked as it, best first.
    fn node_names(self) -> [&'static str; 2] {
        match self {
            Self::Start => ["start", "s"],
            Self::Goal => ["goal", "t"],
        }
    }

    fn noun(self) -> &'static str {
        self.node_names()[0]
    }
}

/// A function that says how a file format marks the start or the goal. Its text finishes the phrase "give it
/// …" in a warning.
pub(super) type MarkingHintFn = fn(StartOrGoal) -> &'static str;

/// An imported graph before its start and goal are chosen. The file may mark any number of each.
pub(super) struct GraphWithoutStartAndGoal {
    pub rooms: Vec<MissionRoom>,
    pub passages: Vec<MissionPassage>,
    /// The two rooms of every edge that is drawn, whether or not it can be passed.
    pub edges: Vec<[RoomId; 2]>,
    pub starts: Vec<RoomId>,
    pub goals: Vec<RoomId>,
}

impl GraphWithoutStartAndGoal {
    pub fn into_mission(mut self, how_to_mark: MarkingHintFn, warnings: &mut Vec<String>) -> Mission {
        // These warnings are put before the others, because only the first few warnings are shown.
        let mut own = Vec::new();
        self.remove_isolated_nodes(&mut own);
        let start = self.find_end(StartOrGoal::Start, how_to_mark, &mut own);
        let goal = self.find_end(StartOrGoal::Goal, how_to_mark, &mut own);

        let mut mission = Mission::new(self.rooms, self.passages, start.unwrap_or(RoomId::new(0)));
        mission.goal = goal.unwrap_or_else(|| farthest_from_start(&mission));
        let guesses = [
            (StartOrGoal::Start, start, mission.start, "the first node"),
            (StartOrGoal::Goal, goal, mission.goal, "the node farthest from the start"),
        ];
        for (end, found, guessed, reason) in guesses {
            if found.is_none() {
                own.push(format!(
                    "no node is marked as the {}, so it is {}, {reason}; to choose one, give it {}",
                    end.noun(),
                    mission.room(guessed).name,
                    how_to_mark(end)
                ));
            }
        }
        warnings.splice(0..0, own);
        mission
    }

    /// Removes the nodes that no edge joins to another, such as a legend. The only start or goal is kept,
    /// because without it the graph would be a different level.
    fn remove_isolated_nodes(&mut self, warnings: &mut Vec<String>) {
        let mut is_kept = vec![false; self.rooms.len()];
        for end in self.edges.iter().filter(|[from, to]| from != to).flatten() {
            is_kept[end.index()] = true;
        }
        if !is_kept.contains(&true) {
            return;
        }
        for marked in [&self.starts, &self.goals] {
            if let Some(first) = marked.first().filter(|_| marked.iter().all(|room| !is_kept[room.index()])) {
                is_kept[first.index()] = true;
            }
        }

        let mut new_ids = Vec::new();
        let mut removed = Vec::new();
        for (room, is_kept) in std::mem::take(&mut self.rooms).into_iter().zip(is_kept) {
            new_ids.push(is_kept.then(|| RoomId::new(self.rooms.len())));
            if is_kept {
                self.rooms.push(room);
            } else {
                removed.push(room.name);
            }
        }
        for marked in [&mut self.starts, &mut self.goals] {
            *marked = marked.iter().filter_map(|room| new_ids[room.index()]).collect();
        }
        for end in self.passages.iter_mut().flat_map(|link| [&mut link.from, &mut link.to]) {
            *end = new_ids[end.index()].unwrap_or(*end);
        }

        match &removed[..] {
            [] => {}
            [name] => warnings.push(format!(
                "the node {name} has no edges, so it is left out; to make it a room, draw an edge to it"
            )),
            names => warnings.push(format!(
                "the nodes {} have no edges, so they are left out; to make one a room, draw an edge to it",
                format_list(names)
            )),
        }
    }

    /// Finds the first node that is marked as the start or goal, or else a node with a name such as `start`.
    fn find_end(
        &self,
        end: StartOrGoal,
        how_to_mark: MarkingHintFn,
        warnings: &mut Vec<String>,
    ) -> Option<RoomId> {
        let noun = end.noun();
        let name = |room: &RoomId| &self.rooms[room.index()].name;
        let marked = match end {
            StartOrGoal::Start => &self.starts,
            StartOrGoal::Goal => &self.goals,
        };
        if let [first, others @ ..] = &marked[..] {
            if !others.is_empty() {
                warnings.push(format!(
                    "{} are each marked as the {noun}, but a level has one, so only {} is; give only one node {}",
                    format_list(marked.iter().map(name)),
                    name(first),
                    how_to_mark(end)
                ));
            }
            return Some(*first);
        }

        let named = end.node_names().into_iter().find_map(|wanted| {
            RoomId::all(self.rooms.len()).find(|room| name(room).as_str().eq_ignore_ascii_case(wanted))
        })?;
        warnings.push(format!(
            "no node is marked as the {noun}, so the node named `{}` is used; to choose one, give it {}",
            name(&named),
            how_to_mark(end)
        ));
        Some(named)
    }
}

fn farthest_from_start(mission: &Mission) -> RoomId {
    let walk = mission.adjacency().breadth_first([mission.start], |way| mission.gate(way).is_some());
    walk.farthest().unwrap_or(mission.start)
}
