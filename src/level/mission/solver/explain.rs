//! Explains the solver's verdict in sentences for the level's designer.

use std::collections::BTreeSet;

use super::{SolverMove, SoundnessProof};
use crate::{
    base::{
        ids::{Key, Kind, RoomId},
        prose::{count_occurrences, format_count, format_list},
    },
    level::mission::{DirectedPassage, Gate, Mission},
};

impl SoundnessProof {
    /// One sentence that gives the reason for the verdict.
    pub fn summary(&self, mission: &Mission) -> String {
        match self {
            Self::Sound { .. } => "every room can be reached, and the goal in every order of play".to_owned(),
            Self::Unwinnable { .. } => {
                format!("no order of play reaches {}", describe_room(mission, mission.goal))
            }
            Self::Softlock { moves, shortest } => {
                let caveat = if *shortest { "" } else { " (there may be a shorter way)" };
                format!(
                    "after {} the goal can no longer be reached{caveat}",
                    format_count(moves.len(), "move")
                )
            }
            Self::UnreachableRoom { rooms, .. } => {
                format!(
                    "no order of play enters {}",
                    format_list(rooms.iter().map(|&id| describe_room(mission, id)))
                )
            }
            Self::Undecided => "there are too many orders of play to try them all".to_owned(),
        }
    }

    /// The evidence for the verdict, one sentence for each line: the moves in order, or each passage that is
    /// blocked.
    pub fn details(&self, mission: &Mission) -> Vec<String> {
        match self {
            Self::Unwinnable { blocked } | Self::UnreachableRoom { blocked, .. } => {
                blocked.iter().map(|&edge| describe_blocked_edge(mission, edge)).collect()
            }
            _ => describe_moves(mission, self.moves()),
        }
    }
}

/// Names a room for a sentence, with its kind unless it is a plain room, as in "room a (start)".
fn describe_room(mission: &Mission, id: RoomId) -> String {
    let room = mission.room(id);
    if room.kind == *Kind::ROOM {
        format!("room {}", room.name)
    } else {
        format!("room {} ({})", room.name, room.kind)
    }
}

/// Lists keys for a sentence, as in "key red and 3 of key gem".
fn describe_keys<'a>(keys: impl IntoIterator<Item = &'a Key>) -> String {
    format_list(count_occurrences(keys).into_iter().map(|(key, count)| match count {
        1 => format!("key {key}"),
        _ => format!("{count} of key {key}"),
    }))
}

/// Describes each move in one sentence.
fn describe_moves(mission: &Mission, moves: &[SolverMove]) -> Vec<String> {
    let mut crossed = BTreeSet::new();
    let mut emptied = BTreeSet::new();
    let mut sentences = Vec::new();
    for &action in moves {
        match action {
            SolverMove::TakeKeys(id) => {
                emptied.insert(id);
                sentences.push(format!(
                    "take {} in {}",
                    describe_keys(&mission.room(id).keys),
                    describe_room(mission, id)
                ));
            }
            SolverMove::Cross(edge) => {
                let verb = if mission.passage(edge.passage).gates.is_one_way() { "drop" } else { "go" };
                let mut sentence = format!(
                    "{verb} from {} to {}",
                    describe_room(mission, edge.from),
                    describe_room(mission, edge.to)
                );
                if let Some(gate) = mission.gate(edge)
                    && crossed.insert(edge.passage)
                {
                    let took_keys = emptied.contains(&edge.from);
                    sentence.push_str(&describe_first_crossing(mission, edge, gate, took_keys));
                }
                sentences.push(sentence);
            }
        }
    }
    sentences
}

/// Describes the effects of crossing a passage for the first time, as clauses to append to a sentence.
/// `took_keys` says whether the player has taken the keys in the room that they are leaving.
fn describe_first_crossing(mission: &Mission, edge: DirectedPassage, gate: &Gate, took_keys: bool) -> String {
    let gates = &mission.passage(edge.passage).gates;
    let keys_in_room = &mission.room(edge.from).keys;

    let mut clauses = Vec::new();
    if !gate.needs.is_empty() {
        clauses.push(format!(", unlocking the door with {}", describe_keys(&gate.needs)));
    }
    if !gate.spends.is_empty() {
        clauses.push(format!(", spending {}", describe_keys(&gate.spends)));
    }
    if mission.gate(edge.reversed()).is_some_and(|opposite| opposite.latched) {
        clauses.push(", lifting the latch".to_owned());
    }
    if (gates.is_one_way() || gates.collapses) && !took_keys && !keys_in_room.is_empty() {
        clauses.push(format!(", leaving {} behind", describe_keys(keys_in_room)));
    }
    if gates.collapses {
        clauses.push("; the bridge collapses".to_owned());
    }
    clauses.concat()
}

/// Explains in one sentence why the player can never take this edge.
fn describe_blocked_edge(mission: &Mission, edge: DirectedPassage) -> String {
    let reason = match mission.gate(edge) {
        None => "is a drop seen from below".to_owned(),
        Some(gate) if gate.latched => "is latched from the other side".to_owned(),
        Some(gate) => {
            let is_in_no_room = |key: &&Key| mission.rooms.iter().all(|room| !room.keys.contains(key));
            match gate.keys().find(is_in_no_room) {
                Some(key) => format!("asks for key {key}, which no room holds"),
                None => format!("asks for {}, which a player never has there", describe_keys(gate.keys())),
            }
        }
    };
    format!(
        "the way from {} to {} {reason}",
        describe_room(mission, edge.from),
        describe_room(mission, edge.to)
    )
}
