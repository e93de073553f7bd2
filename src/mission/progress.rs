//! What players have done to a mission so far, and the mission that is left.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Gate, Gates, Link, Mission, Node, solver};
use crate::names::{Key, PassageId, RoomId};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Progress {
    /// The keys in hand.
    pub keys: Vec<Key>,
    /// The rooms whose keys have been taken.
    pub emptied: BTreeSet<RoomId>,
    /// The passages whose doors stand open.
    pub opened: BTreeSet<PassageId>,
    pub collapsed: BTreeSet<PassageId>,
}

impl Progress {
    /// What has been done on first getting to a room: by the `solution` if that passes it, and else by
    /// the fewest moves. `None` if no way there is known.
    pub fn on_reaching(mission: &Mission, solution: &[solver::Move], room: RoomId) -> Option<Self> {
        let arrival =
            solution.iter().position(|choice| matches!(choice, solver::Move::Cross(way) if way.to == room));
        let moves = match arrival {
            _ if room == mission.start => Vec::new(),
            Some(arrival) => solution[..=arrival].to_vec(),
            None => solver::solve(&Mission { goal: room, ..mission.clone() })?,
        };
        let mut progress = Self::default();
        for choice in moves {
            match choice {
                solver::Move::Take(room) if progress.emptied.insert(room) => {
                    progress.keys.extend(mission.room(room).keys.iter().cloned())
                }
                solver::Move::Cross(way) if progress.opened.insert(way.passage) => {
                    mission.gate(way)?.charge(&mut progress.keys);
                    progress
                        .collapsed
                        .extend(mission.passage(way.passage).gates.collapses.then_some(way.passage));
                }
                _ => {}
            }
        }
        Some(progress)
    }

    /// The same with every bridge standing and every key that was found in hand. From the start, the
    /// goal can then be reached if it ever could: doors that stand open and more keys do no harm.
    pub fn forgiven(&self, mission: &Mission) -> Self {
        let keys = self.emptied.iter().flat_map(|&room| mission.room(room).keys.iter().cloned()).collect();
        Self { keys, collapsed: BTreeSet::new(), ..self.clone() }
    }

    /// Whether it names only what the mission has.
    pub fn fits(&self, mission: &Mission) -> bool {
        self.emptied.iter().all(|room| room.index() < mission.rooms.len())
            && self
                .opened
                .iter()
                .chain(&self.collapsed)
                .all(|passage| passage.index() < mission.passages.len())
            && self.keys.len() <= mission.rooms.iter().map(|room| room.keys.len()).sum()
    }

    /// Moves that lead from `here` to the goal; `None` if there are none, or too many to try.
    pub fn way_on(&self, mission: &Mission, here: RoomId) -> Option<Vec<solver::Move>> {
        let mut left = mission.clone();
        self.emptied.iter().for_each(|room| left.rooms[room.index()].keys.clear());
        for passage in &self.opened {
            let Gates { forward, back, .. } = &mut left.passages[passage.index()].gates;
            [forward, back].into_iter().flatten().for_each(|gate| *gate = Gate::default());
        }
        self.collapsed.iter().for_each(|passage| left.passages[passage.index()].gates = Gates::WINDOW);

        // The keys in hand lie in a room of their own, from which the only way leads here.
        let pocket = RoomId::new(left.rooms.len());
        left.rooms.push(Node { keys: self.keys.clone(), ..Node::default() });
        left.passages.push(Link::new(pocket, here, Gates { back: None, ..Gates::default() }));
        left.start = pocket;
        let mut moves = solver::solve(&left)?;
        moves.retain(|&choice| match choice {
            solver::Move::Take(room) => room != pocket,
            solver::Move::Cross(way) => way.from != pocket,
        });
        Some(moves)
    }
}

#[cfg(test)]
mod tests {
    use super::{solver::Move, *};
    use crate::testing::{built_in, drawn, generated};

    fn told(mission: &Mission, progress: &Progress, here: usize) -> Option<String> {
        let word = |choice: Move| match choice {
            Move::Take(_) => "take",
            Move::Cross(way) => mission.room(way.to).name.as_str(),
        };
        Some(progress.way_on(mission, RoomId::new(here))?.into_iter().map(word).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn forgiven_the_worst_that_a_team_can_do_a_generated_level_can_be_won() {
        let mut lost = 0;
        for seed in 0..60 {
            let mission = generated(&built_in("default"), &crate::Request::new(seed)).level.mission();
            let passages = PassageId::all(mission.passages.len());
            let ruined = Progress {
                emptied: mission.room_ids().step_by(1 + seed as usize % 3).collect(),
                collapsed: passages.filter(|&id| mission.passage(id).gates.collapses).collect(),
                ..Progress::default()
            };
            lost += usize::from(ruined.way_on(&mission, mission.start).is_none());
            let forgiven = ruined.forgiven(&mission);
            assert!(
                forgiven.fits(&mission) && forgiven.way_on(&mission, mission.start).is_some(),
                "seed {seed}"
            );
        }
        assert!(lost > 10, "{lost}");
    }

    #[test]
    fn the_way_on_counts_keys_in_hand_open_doors_and_fallen_bridges() {
        let mission = drawn(
            "a [label=s]; b [label=k]; z [label=t]; a -- z [label=k]; a -- b; b -- c [label=collapses]",
        );
        let mut progress = Progress::default();
        assert_eq!(told(&mission, &progress, 0).unwrap(), "b take a z");
        assert_eq!(told(&mission, &progress, 3).unwrap(), "b take a z");
        progress.emptied.insert(RoomId::new(1));
        assert_eq!(told(&mission, &progress, 0), None);
        progress.keys.push("k".into());
        assert_eq!(told(&mission, &progress, 1).unwrap(), "a z");
        progress.keys.clear();
        progress.opened.insert(PassageId::new(0));
        assert_eq!(told(&mission, &progress, 0).unwrap(), "z");
        assert_eq!(told(&mission, &progress, 2).unwrap(), "");
        progress.collapsed.insert(PassageId::new(2));
        assert_eq!(told(&mission, &progress, 3), None);
    }
}
