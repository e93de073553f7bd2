//! Writes a level's mission graph in Graphviz DOT, with the labels that `--graph` reads back.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    Gate, Level,
    base::ids::{Key, Kind, RoomId, Tag},
    level::mission::import::label,
};

/// Returns a level's graph as DOT text, with a node for each room and an edge for each direction in which a
/// passage can be taken.
pub(super) fn to_dot(level: &Level) -> String {
    let keys = DotKeyLabels::new(level);
    let names = node_names(level);
    let mut lines = vec!["digraph {".to_owned()];

    for id in RoomId::all(level.rooms.len()) {
        let labels = room_labels(level, id, &keys);
        lines.push(format!("{} [label={}]", names[id.index()], quote_dot_string(&labels.join(","))));
    }

    // Passages between the same two rooms are numbered, so that their edges can be paired up again.
    let mut passage_counts: BTreeMap<[RoomId; 2], usize> = BTreeMap::new();
    for passage in &level.passages {
        let number =
            passage_counts.entry([passage.from.min(passage.to), passage.from.max(passage.to)]).or_default();
        *number += 1;

        let directions =
            [(passage.from, passage.to, &passage.forward), (passage.to, passage.from, &passage.back)];
        for (from, to, gate) in directions {
            let Some(gate) = gate else { continue };
            let mut labels = keys.gate_labels(gate);
            if passage.collapses {
                labels.push(label::COLLAPSES.to_owned());
            }
            if passage.is_subway() {
                labels.push(label::SUBWAY.to_owned());
            }
            if *number > 1 {
                labels.push(format!("{}{number}", label::PASSAGE));
            }
            labels.extend(passage.tags.iter().map(tag_label));
            lines.push(format!(
                "{} -> {} [label={}]",
                names[from.index()],
                names[to.index()],
                quote_dot_string(&labels.join(","))
            ));
        }
    }
    lines.join("\n") + "\n}\n"
}

/// Returns a room's labels: start and goal, its keys, its kind unless the other labels imply it, and its tags.
fn room_labels(level: &Level, id: RoomId, keys: &DotKeyLabels) -> Vec<String> {
    let room = level.room(id);
    let mut labels = Vec::new();
    if id == level.start {
        labels.push(label::START.to_owned());
    }
    if id == level.goal {
        labels.push(label::GOAL.to_owned());
    }

    let default_kind = if room.keys.is_empty() { Kind::ROOM } else { Kind::KEY };
    let is_kind_implied = if labels.is_empty() {
        room.kind == *default_kind
    } else {
        room.kind == *Kind::START || room.kind == *Kind::GOAL
    };

    labels.extend(room.keys.iter().map(|key| keys.key_label(key, label::KEY)));
    if !is_kind_implied {
        labels.push(format!("{}{}", label::KIND, escape_label(room.kind.as_str())));
    }
    labels.extend(room.tags.iter().map(tag_label));
    labels
}

/// The short DOT label for each key that can have one. These are the labels of the Video Game Level Corpus,
/// so other tools read the same locks.
struct DotKeyLabels<'a>(BTreeMap<&'a Key, String>);

impl<'a> DotKeyLabels<'a> {
    fn new(level: &'a Level) -> Self {
        let gates = || level.passages.iter().flat_map(|passage| passage.forward.iter().chain(&passage.back));
        let spent: BTreeSet<&Key> = gates().flat_map(|gate| &gate.spends).collect();
        let needed: BTreeSet<&Key> = gates().flat_map(|gate| &gate.needs).collect();
        let all: BTreeSet<&Key> =
            level.rooms.iter().flat_map(|room| &room.keys).chain(gates().flat_map(Gate::keys)).collect();

        let named_small = all.iter().copied().find(|key| **key == *label::SMALL_KEY);
        let small = named_small.or(spent.first().copied()).filter(|key| !needed.contains(key));
        let mut unused_labels =
            (1..).map(|number| format!("S{number}")).filter(|label| !all.contains(&Key::from(&**label)));

        let labels = all.iter().filter_map(|&key| {
            if Some(key) == small {
                Some((key, label::SMALL_KEY.to_owned()))
            } else if spent.contains(key) {
                None
            } else if label::is_kept_key(key.as_str()) {
                Some((key, key.to_string()))
            } else {
                Some((key, unused_labels.next()?))
            }
        });
        Self(labels.collect())
    }

    /// Returns a key's short label, or its name after `prefix` if it has none.
    fn key_label(&self, key: &Key, prefix: &str) -> String {
        self.0.get(key).cloned().unwrap_or_else(|| format!("{prefix}{}", escape_label(key.as_str())))
    }

    /// Returns the labels for the keys that a gate needs and spends, and for its latch.
    fn gate_labels(&self, gate: &Gate) -> Vec<String> {
        let needs = gate.needs.iter().map(|key| self.key_label(key, label::NEEDS));
        let spends = gate.spends.iter().map(|key| self.key_label(key, label::SPENDS));
        needs.chain(spends).chain(gate.latched.then(|| label::LATCHED.to_owned())).collect()
    }
}

/// Returns the label for a tag, with a prefix if the tag would otherwise be read back as a key, a gate or the
/// start.
fn tag_label(tag: &Tag) -> String {
    let text = escape_label(tag.as_str());
    if label::has_meaning(&text) { format!("{}{text}", label::TAG) } else { text }
}

/// Replaces the commas, line breaks and ampersands in text, so that it is read back as a single label.
fn escape_label(text: &str) -> String {
    text.trim().replace(',', ";").replace('\n', " ").replace('&', "&amp;")
}

/// Returns the rooms' names as DOT ids. A repeated name gets a suffix, because DOT would merge the two rooms.
fn node_names(level: &Level) -> Vec<String> {
    const KEYWORDS: [&str; 6] = ["node", "edge", "graph", "digraph", "subgraph", "strict"];
    let mut taken = BTreeSet::new();
    let node_id = |(index, room): (usize, &crate::Room)| {
        let mut name = room.name.to_string();
        while !taken.insert(name.clone()) {
            name = format!("{name}_{index}");
        }

        let is_number = name.bytes().all(|byte| byte.is_ascii_digit());
        let is_word = !name.starts_with(|c: char| c.is_ascii_digit())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let is_valid_unquoted =
            !name.is_empty() && (is_number || is_word) && !KEYWORDS.contains(&&*name.to_lowercase());
        if is_valid_unquoted { name } else { quote_dot_string(&name) }
    };
    level.rooms.iter().enumerate().map(node_id).collect()
}

fn quote_dot_string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}
