//! Records the players' progress through a mission, and solves the rest of the mission from there.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Gate, Mission, MissionPassage, MissionRoom, PassageGates, solver};
use crate::base::ids::{Key, PassageId, RoomId};

/// What the players have changed in a level so far: the keys taken, the doors opened and the bridges
/// collapsed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct MissionProgress {
    /// The keys that the players hold.
    pub keys: Vec<Key>,
    /// The rooms whose keys have been taken.
    pub emptied: BTreeSet<RoomId>,
    /// The passages whose doors stand open.
    pub opened: BTreeSet<PassageId>,
    /// The passages whose bridges have fallen.
    pub collapsed: BTreeSet<PassageId>,
}

impl MissionProgress {
    /// The progress of a player who has just entered `room` for the first time. The player follows the
    /// `solution` if it passes that room, or else a route that the solver finds. `None` if there is no known
    /// route.
    pub fn on_reaching(mission: &Mission, solution: &[solver::SolverMove], room: RoomId) -> Option<Self> {
        let enters_room = |action: &solver::SolverMove| matches!(action, solver::SolverMove::Cross(edge) if edge.to == room);
        let moves = if room == mission.start {
            Vec::new()
        } else if let Some(arrival) = solution.iter().position(enters_room) {
            solution[..=arrival].to_vec()
        } else {
            solver::solve(&Mission { goal: room, ..mission.clone() })?
        };

        let mut progress = Self::default();
        for action in moves {
            match action {
                solver::SolverMove::TakeKeys(room) if progress.emptied.insert(room) => {
                    progress.keys.extend(mission.room(room).keys.iter().cloned());
                }
                solver::SolverMove::Cross(edge) if progress.opened.insert(edge.passage) => {
                    mission.gate(edge)?.spend_keys(&mut progress.keys);
                    if mission.passage(edge.passage).gates.collapses {
                        progress.collapsed.insert(edge.passage);
                    }
                }
                _ => {}
            }
        }
        Some(progress)
    }

    /// Returns this progress with every bridge standing again and every key that was found held again. If the
    /// level could be won at first, it can then be won from the start room, because open doors and extra keys
    /// never make it harder.
    pub fn with_keys_and_bridges_restored(&self, mission: &Mission) -> Self {
        let keys = self.emptied.iter().flat_map(|&room| mission.room(room).keys.iter().cloned()).collect();
        Self { keys, collapsed: BTreeSet::new(), ..self.clone() }
    }

    /// Whether every room and passage id exists in the mission, and no more keys are held than the mission
    /// has.
    pub fn is_valid_for(&self, mission: &Mission) -> bool {
        let mut passages = self.opened.iter().chain(&self.collapsed);
        let total_keys: usize = mission.rooms.iter().map(|room| room.keys.len()).sum();
        self.emptied.iter().all(|room| room.index() < mission.rooms.len())
            && passages.all(|passage| passage.index() < mission.passages.len())
            && self.keys.len() <= total_keys
    }

    /// Finds moves that lead from the room `here` to the goal, given this progress. Returns `None` if there
    /// are none, or if the solver runs out of budget.
    pub fn route_to_goal(&self, mission: &Mission, here: RoomId) -> Option<Vec<solver::SolverMove>> {
        let mut remaining = mission.clone();
        for room in &self.emptied {
            remaining.rooms[room.index()].keys.clear();
        }
        for passage in &self.opened {
            let PassageGates { forward, back, .. } = &mut remaining.passages[passage.index()].gates;
            for gate in [forward, back].into_iter().flatten() {
                *gate = Gate::default();
            }
        }
        for passage in &self.collapsed {
            remaining.passages[passage.index()].gates = PassageGates::WINDOW;
        }

        // The solver starts with no keys, so the held keys are put in an extra start room whose only exit
        // leads to `here`.
        let inventory_room = RoomId::new(remaining.rooms.len());
        remaining.rooms.push(MissionRoom { keys: self.keys.clone(), ..MissionRoom::default() });
        remaining.passages.push(MissionPassage::new(
            inventory_room,
            here,
            PassageGates { back: None, ..PassageGates::default() },
        ));
        remaining.start = inventory_room;

        let mut moves = solver::solve(&remaining)?;
        moves.retain(|&action| match action {
            solver::SolverMove::TakeKeys(room) => room != inventory_room,
            solver::SolverMove::Cross(edge) => edge.from != inventory_room,
        });
        Some(moves)
    }
}

#[cfg(test)]
mod tests {
    use super::{solver::SolverMove, *};
    use crate::testing::{built_in_blueprint, generate_level, mission_from_dot};

    fn describe_route(mission: &Mission, progress: &MissionProgress, here: usize) -> Option<String> {
        let word = |action: SolverMove| match action {
            SolverMove::TakeKeys(_) => "take",
            SolverMove::Cross(edge) => mission.room(edge.to).name.as_str(),
        };
        let moves = progress.route_to_goal(mission, RoomId::new(here))?;
        Some(moves.into_iter().map(word).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn restoring_keys_and_bridges_makes_a_generated_level_winnable_again() {
        let mut lost = 0;
        for seed in 0..60 {
            let mission =
                generate_level(&built_in_blueprint("default"), &crate::Request::new(seed)).level.mission();
            let passages = PassageId::all(mission.passages.len());
            let ruined = MissionProgress {
                emptied: mission.room_ids().step_by(1 + seed as usize % 3).collect(),
                collapsed: passages.filter(|&id| mission.passage(id).gates.collapses).collect(),
                ..MissionProgress::default()
            };
            lost += usize::from(ruined.route_to_goal(&mission, mission.start).is_none());
            let restored = ruined.with_keys_and_bridges_restored(&mission);
            assert!(
                restored.is_valid_for(&mission) && restored.route_to_goal(&mission, mission.start).is_some(),
                "seed {seed}"
            );
        }
        assert!(lost > 10, "{lost}");
    }

    #[test]
    fn the_route_to_the_goal_counts_keys_in_hand_open_doors_and_fallen_bridges() {
        let mission = mission_from_dot(
            "a [label=s]; b [label=k]; z [label=t]; a -- z [label=k]; a -- b; b -- c [label=collapses]",
        );
        let mut progress = MissionProgress::default();
        assert_eq!(describe_route(&mission, &progress, 0).unwrap(), "b take a z");
        assert_eq!(describe_route(&mission, &progress, 3).unwrap(), "b take a z");
        progress.emptied.insert(RoomId::new(1));
        assert_eq!(describe_route(&mission, &progress, 0), None);
        progress.keys.push("k".into());
        assert_eq!(describe_route(&mission, &progress, 1).unwrap(), "a z");
        progress.keys.clear();
        progress.opened.insert(PassageId::new(0));
        assert_eq!(describe_route(&mission, &progress, 0).unwrap(), "z");
        assert_eq!(describe_route(&mission, &progress, 2).unwrap(), "");
        progress.collapsed.insert(PassageId::new(2));
        assert_eq!(describe_route(&mission, &progress, 3), None);
    }
}
