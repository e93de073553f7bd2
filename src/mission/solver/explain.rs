//! A proof in a designer's words.

use std::collections::BTreeSet;

use super::{Move, Proof};
use crate::{
    mission::{Mission, Way},
    names::{Key, Kind, RoomId, counted, listed, tally},
};

impl Proof {
    /// One sentence that gives the reason for the verdict.
    pub fn summary(&self, mission: &Mission) -> String {
        match self {
            Self::Sound { .. } => "every room can be reached, and the goal in every order of play".to_owned(),
            Self::Unwinnable { .. } => format!("no order of play reaches {}", room(mission, mission.goal)),
            Self::Softlock { moves, shortest } => {
                let caveat = if *shortest { "" } else { " (there may be a shorter way)" };
                format!("after {} the goal can no longer be reached{caveat}", counted(moves.len(), "move"))
            }
            Self::UnreachableRoom { rooms, .. } => {
                format!("no order of play enters {}", listed(rooms.iter().map(|&id| room(mission, id))))
            }
            Self::Undecided => "there are too many orders of play to try them all".to_owned(),
        }
    }

    /// The evidence, a sentence a line: moves in order, or what bars the way.
    pub fn details(&self, mission: &Mission) -> Vec<String> {
        match self {
            Self::Unwinnable { barred } | Self::UnreachableRoom { barred, .. } => {
                barred.iter().map(|&way| barrier(mission, way)).collect()
            }
            _ => narrate(mission, self.moves()),
        }
    }
}

fn room(mission: &Mission, id: RoomId) -> String {
    let room = mission.room(id);
    if room.kind == *Kind::ROOM {
        format!("room {}", room.name)
    } else {
        format!("room {} ({})", room.name, room.kind)
    }
}

/// Keys in words, such as "key red and 3 of key gem".
fn keys<'a>(keys: impl IntoIterator<Item = &'a Key>) -> String {
    listed(tally(keys).into_iter().map(|(key, count)| match count {
        1 => format!("key {key}"),
        _ => format!("{count} of key {key}"),
    }))
}

fn narrate(mission: &Mission, moves: &[Move]) -> Vec<String> {
    let mut crossed = BTreeSet::new();
    let mut emptied = BTreeSet::new();
    let sentence = |&choice: &Move| match choice {
        Move::Take(id) => {
            emptied.insert(id);
            format!("take {} in {}", keys(&mission.room(id).keys), room(mission, id))
        }
        Move::Cross(way) => {
            let gates = &mission.passage(way.passage).gates;
            let verb = if gates.is_one_way() { "drop" } else { "go" };
            let mut sentence =
                format!("{verb} from {} to {}", room(mission, way.from), room(mission, way.to));
            let lying = &mission.room(way.from).keys;
            if let Some(gate) = mission.gate(way).filter(|_| crossed.insert(way.passage)) {
                let unlatches = mission.gate(way.reversed()).is_some_and(|gate| gate.latched);
                let leaves = (gates.is_one_way() || gates.collapses) && !emptied.contains(&way.from);
                let clauses = [
                    (!gate.needs.is_empty())
                        .then(|| format!(", unlocking the door with {}", keys(&gate.needs))),
                    (!gate.spends.is_empty()).then(|| format!(", spending {}", keys(&gate.spends))),
                    unlatches.then(|| ", lifting the latch".to_owned()),
                    (leaves && !lying.is_empty()).then(|| format!(", leaving {} behind", keys(lying))),
                    gates.collapses.then(|| "; the bridge collapses".to_owned()),
                ];
                sentence.extend(clauses.into_iter().flatten());
            }
            sentence
        }
    };
    moves.iter().map(sentence).collect()
}

fn barrier(mission: &Mission, way: Way) -> String {
    let reason = match mission.gate(way) {
        None => "is a drop seen from below".to_owned(),
        Some(gate) if gate.latched => "is latched from the other side".to_owned(),
        Some(gate) => {
            let nowhere = |key: &&Key| mission.rooms.iter().all(|room| !room.keys.contains(key));
            match gate.keys().find(nowhere) {
                Some(key) => format!("asks for key {key}, which no room holds"),
                None => format!("asks for {}, which a player never has there", keys(gate.keys())),
            }
        }
    };
    format!("the way from {} to {} {reason}", room(mission, way.from), room(mission, way.to))
}
