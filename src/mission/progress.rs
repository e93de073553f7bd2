//! What players have done to a mission so far, and the mission that is left.

use std::collections::BTreeSet;

use super::{Gate, Gates, Link, Mission, Node, solver};
use crate::names::{Key, PassageId, RoomId};

#[derive(Clone, Debug, Default, PartialEq)]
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
    use crate::testing::drawn;

    fn told(mission: &Mission, progress: &Progress, here: usize) -> Option<String> {
        let word = |choice: Move| match choice {
            Move::Take(_) => "take",
            Move::Cross(way) => mission.room(way.to).name.as_str(),
        };
        Some(progress.way_on(mission, RoomId::new(here))?.into_iter().map(word).collect::<Vec<_>>().join(" "))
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
