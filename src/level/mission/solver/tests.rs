//! Tests the solver, mainly against a brute-force search that follows the definition of soundness literally.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;

use super::*;
use crate::{
    base::ids::{Key, PassageId},
    level::mission::{Gate, MissionPassage, MissionRoom, PassageGates},
    testing::{mission_from_dot, proptest_config},
};

/// A complete game state with no abstraction, for the brute-force search that the solver is compared with.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct BruteForceState {
    room: RoomId,
    emptied: BTreeSet<RoomId>,
    crossed: BTreeSet<PassageId>,
    held_keys: Vec<Key>,
}

impl BruteForceState {
    fn start(mission: &Mission) -> Self {
        Self {
            room: mission.start,
            emptied: BTreeSet::new(),
            crossed: BTreeSet::new(),
            held_keys: Vec::new(),
        }
    }

    /// The state after a move, or `None` if the move is illegal.
    fn after(&self, mission: &Mission, action: SolverMove) -> Option<Self> {
        let mut next = self.clone();
        match action {
            SolverMove::TakeKeys(room) => {
                let keys = &mission.room(room).keys;
                if room != self.room || keys.is_empty() || !next.emptied.insert(room) {
                    return None;
                }
                next.held_keys.extend(keys.iter().cloned());
                next.held_keys.sort();
            }
            SolverMove::Cross(edge) => {
                let gate = mission.gate(edge).filter(|_| edge.from == self.room)?;
                let gates = &mission.passage(edge.passage).gates;
                if self.crossed.contains(&edge.passage) {
                    if gates.collapses {
                        return None;
                    }
                } else {
                    if !gate.opens_for(&self.held_keys) {
                        return None;
                    }
                    gate.spend_keys(&mut next.held_keys);
                    if gates.has_door() || gates.collapses {
                        next.crossed.insert(edge.passage);
                    }
                }
                next.room = edge.to;
            }
        }
        Some(next)
    }

    fn play(mission: &Mission, moves: &[SolverMove]) -> Self {
        let mut state = Self::start(mission);
        for &action in moves {
            state = state.after(mission, action).expect("every move is legal");
        }
        state
    }
}

/// Searches every real state. Returns the verdict, and the fewest moves to each state from which the goal is
/// out of reach.
fn brute_force_verdict(mission: &Mission) -> (Verdict, BTreeMap<BruteForceState, usize>) {
    let adjacency = mission.adjacency();
    let mut depths = BTreeMap::from([(BruteForceState::start(mission), 0)]);
    let mut predecessors: BTreeMap<BruteForceState, Vec<BruteForceState>> = BTreeMap::new();
    let mut queue = std::collections::VecDeque::from([BruteForceState::start(mission)]);
    while let Some(state) = queue.pop_front() {
        let actions = adjacency
            .edges_from(state.room)
            .iter()
            .map(|&edge| SolverMove::Cross(edge))
            .chain([SolverMove::TakeKeys(state.room)]);
        for next in actions.filter_map(|action| state.after(mission, action)) {
            predecessors.entry(next.clone()).or_default().push(state.clone());
            if !depths.contains_key(&next) {
                depths.insert(next.clone(), depths[&state] + 1);
                queue.push_back(next);
            }
        }
    }

    // Removing every state that leads to the goal leaves only the lost states in `depths`.
    let visited: BTreeSet<RoomId> = depths.keys().map(|state| state.room).collect();
    let mut winning: Vec<BruteForceState> =
        depths.keys().filter(|state| state.room == mission.goal).cloned().collect();
    while let Some(state) = winning.pop() {
        if depths.remove(&state).is_some() {
            winning.extend(predecessors.remove(&state).unwrap_or_default());
        }
    }

    let verdict = if !visited.contains(&mission.goal) {
        Verdict::Unwinnable
    } else if !depths.is_empty() {
        Verdict::Softlock
    } else if visited.len() < mission.rooms.len() {
        Verdict::UnreachableRoom
    } else {
        Verdict::Sound
    };
    (verdict, depths)
}

fn keys(names: &[&str]) -> Vec<Key> {
    names.iter().map(|&name| name.into()).collect()
}

fn any_gates() -> impl Strategy<Value = PassageGates> {
    let gate = |needs, spends| Just(Some(Gate { needs: keys(needs), spends: keys(spends), latched: false }));
    let any_gate = prop_oneof![
        16 => gate(&[], &[]),
        4 => gate(&["a"], &[]),
        3 => gate(&["b"], &[]),
        1 => gate(&["a", "b"], &[]),
        5 => gate(&[], &["k"]),
        1 => gate(&["a"], &["k", "k"]),
        1 => gate(&["k"], &[]),
        2 => gate(&["a", "a"], &[]),
        1 => gate(&["k", "b", "k"], &["k"]),
        2 => Just(Some(Gate { latched: true, ..Gate::default() })),
        3 => Just(None),
    ];
    (any_gate.clone(), any_gate, prop::bool::weighted(0.5), prop::bool::weighted(0.08)).prop_map(
        |(forward, back, is_symmetric, collapses)| PassageGates {
            back: if is_symmetric { forward.clone() } else { back },
            forward,
            collapses,
        },
    )
}

fn any_mission() -> impl Strategy<Value = Mission> {
    let room_keys =
        prop::sample::select(vec![&[][..], &[], &["a"], &["b"], &["k"], &["k"], &["k", "a"], &["k", "k"]]);
    let rooms = prop::collection::vec((room_keys, 0..64usize, any_gates()), 1..9);
    let extra = prop::collection::vec((0..64usize, 0..64usize, any_gates()), 0..5);
    (rooms, extra, 0..64usize).prop_map(|(rooms, extra, goal)| {
        let id = |number: usize| RoomId::new(number % rooms.len());
        let tree = rooms
            .iter()
            .enumerate()
            .skip(1)
            .map(|(index, (_, parent, gates))| (parent % index, index, gates.clone()));
        let passages =
            tree.chain(extra).map(|(from, to, gates)| MissionPassage::new(id(from), id(to), gates));
        Mission {
            rooms: rooms
                .iter()
                .map(|(room_keys, ..)| MissionRoom { keys: keys(room_keys), ..MissionRoom::default() })
                .collect(),
            passages: passages.filter(|passage| passage.from != passage.to).collect(),
            start: id(0),
            goal: id(goal),
            near: Vec::new(),
            windows: Vec::new(),
        }
    })
}

proptest! {
    #![proptest_config(proptest_config(6000))]

    #[test]
    fn agrees_with_the_naive_search(mission in any_mission()) {
        let (verdict, lost) = brute_force_verdict(&mission);
        let proof = prove(&mission);
        prop_assert_eq!(proof.verdict(), verdict);
        let end = BruteForceState::play(&mission, proof.moves());
        match proof {
            SoundnessProof::Sound { .. } => prop_assert_eq!(end.room, mission.goal),
            SoundnessProof::Softlock { moves, shortest } => {
                prop_assert!(shortest && lost.contains_key(&end));
                prop_assert_eq!(Some(&moves.len()), lost.values().min());
            }
            _ => {}
        }
    }

    #[test]
    fn a_small_budget_never_gives_a_wrong_verdict(mission in any_mission(), budget in 0..300usize) {
        if let Some(proof) = prove_within(&mission, budget) {
            let (verdict, lost) = brute_force_verdict(&mission);
            prop_assert_eq!(proof.verdict(), verdict);
            if verdict == Verdict::Softlock {
                prop_assert!(lost.contains_key(&BruteForceState::play(&mission, proof.moves())));
            }
        }
    }
}

/// Solves the mission in these DOT statements, and returns the verdict's summary followed by its details.
fn explain_dot(dot: &str) -> Vec<String> {
    let mission = mission_from_dot(dot);
    let proof = prove(&mission);
    [vec![format!("{}: {}", proof.verdict(), proof.summary(&mission))], proof.details(&mission)].concat()
}

#[test]
fn a_key_spent_on_the_wrong_door_is_told_move_by_move() {
    assert_eq!(
        explain_dot("a [label=\"s,k\"]; z [label=t]; a -- z [label=k]; a -- closet [label=k]"),
        [
            "softlock: after 2 moves the goal can no longer be reached",
            "take key k in room a (start)",
            "go from room a (start) to room closet, spending key k",
        ]
    );
}

#[test]
fn a_key_left_above_a_drop_is_a_softlock() {
    assert_eq!(
        explain_dot("a [label=\"s,K\"]; z [label=t]; a -> b; b -- z [label=K]")[1..],
        ["drop from room a (start) to room b, leaving key K behind"]
    );
}

#[test]
fn what_bars_the_way_is_named() {
    assert_eq!(
        explain_dot("a [label=s]; z [label=t]; a -- z [label=K]"),
        [
            "unwinnable: no order of play reaches room z (goal)",
            "the way from room a (start) to room z (goal) asks for key K, which no room holds",
        ]
    );
    assert_eq!(
        explain_dot("a [label=s]; z [label=t]; a -- z; attic -> a"),
        [
            "unreachable room: no order of play enters room attic",
            "the way from room a (start) to room attic is a drop seen from below",
        ]
    );
}

#[test]
fn a_hundred_keys_with_drops_and_bridges_need_no_search() {
    let wing = |n| {
        format!(
            "key{n} [label=S{n}]; hub{n} -- key{n} [label=collapses]; hub{n} -- side{n} -- key{n}; \
             key{n} -> hub0; hub{n} -- hub{} [label=S{n}];",
            n + 1
        )
    };
    let mission = mission_from_dot(&format!(
        "hub0 [label=s]; hub100 [label=t]; {}",
        (0..100).map(wing).collect::<String>()
    ));
    let proof = prove_within(&mission, 0).expect("the level merges into one region");
    assert_eq!(proof.verdict(), Verdict::Sound);
    assert_eq!(BruteForceState::play(&mission, proof.moves()).room, mission.goal);
}

#[test]
fn past_its_budget_the_solver_gives_no_verdict() {
    let vault = |n| format!("key{n} [label=k]; a -- key{n}; a -- vault{n} [label=k];");
    let mission = mission_from_dot(&format!(
        "a [label=s]; vault0 [label=t]; {}",
        (0..8).map(vault).collect::<String>()
    ));
    assert_eq!(prove_within(&mission, 100), None);
    assert_eq!(prove(&mission).verdict(), Verdict::Sound);
}

#[test]
fn a_dozen_small_keys_above_a_drop_are_decided() {
    let wing = |n| format!("key{n} [label=k]; hall{n} -- key{n}; hall{n} -- hall{} [label=k];", n + 1);
    let spare = (0..12).map(|n| format!("spare{n} [label=k]; hall{n} -- spare{n};")).collect::<String>();
    let halls = (0..12).map(wing).collect::<String>();
    let mission = mission_from_dot(&format!("hall0 [label=s]; z [label=t]; {halls} {spare} hall12 -> z"));
    assert_eq!(prove(&mission).verdict(), Verdict::Sound);
}

#[test]
fn a_missing_key_is_found_out_whatever_the_budget() {
    let mission = mission_from_dot(
        "a [label=\"s,k\"]; z [label=t]; a -- b [label=k]; a -- c [label=k]; b -- z [label=K]",
    );
    assert_eq!(prove_within(&mission, 0).map(|proof| proof.verdict()), Some(Verdict::Unwinnable));
}

#[test]
fn a_door_needs_as_many_of_a_key_as_it_lists() {
    let with_gems = |gems: usize, wanted: usize| {
        let rooms: String = (0..gems).map(|n| format!("{n} [label=\"key:gem\"]; a -- {n};")).collect();
        explain_dot(&format!(
            "a [label=s]; z [label=t]; {rooms} a -- z [label=\"{}\"]",
            "needs:gem,".repeat(wanted)
        ))
    };
    assert_eq!(
        with_gems(2, 3),
        [
            "unwinnable: no order of play reaches room z (goal)",
            "the way from room a (start) to room z (goal) asks for 3 of key gem, which a player never has there",
        ]
    );
    assert!(with_gems(3, 3)[0].starts_with("sound") && with_gems(120, 70)[0].starts_with("sound"));
}
