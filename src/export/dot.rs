//! The level's graph as DOT, in the labels that `--graph` reads.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    Gate, Level,
    mission::import::label,
    names::{Key, Kind, RoomId, Tag},
};

pub(super) fn graph(level: &Level) -> String {
    let keys = KeyLabels::new(level);
    let names = node_names(level);
    let mut lines = vec!["digraph {".to_owned()];
    for (id, room) in RoomId::all(level.rooms.len()).zip(&level.rooms) {
        let ends = [(id == level.start, label::START), (id == level.goal, label::GOAL)];
        let mut labels: Vec<String> =
            ends.iter().filter(|(is, _)| *is).map(|(_, label)| (*label).to_owned()).collect();
        let implied = if room.keys.is_empty() { Kind::ROOM } else { Kind::KEY };
        let is_implied = match labels.is_empty() {
            true => room.kind == *implied,
            false => room.kind == *Kind::START || room.kind == *Kind::GOAL,
        };
        let kind = (!is_implied).then(|| format!("{}{}", label::KIND, word(room.kind.as_str())));
        labels.extend(
            room.keys
                .iter()
                .map(|key| keys.label(key, label::KEY))
                .chain(kind)
                .chain(room.tags.iter().map(tag)),
        );
        lines.push(format!("{} [label={}]", names[id.index()], quoted(&labels.join(","))));
    }
    let mut between: BTreeMap<[RoomId; 2], usize> = BTreeMap::new();
    for passage in &level.passages {
        let nth = between.entry([passage.from.min(passage.to), passage.from.max(passage.to)]).or_default();
        *nth += 1;
        let directions =
            [(passage.from, passage.to, &passage.forward), (passage.to, passage.from, &passage.back)];
        for (from, to, gate) in directions {
            let Some(gate) = gate else { continue };
            let mut labels = keys.of_gate(gate);
            labels.extend(passage.collapses.then(|| label::COLLAPSES.to_owned()));
            labels.extend(passage.is_subway().then(|| label::SUBWAY.to_owned()));
            labels.extend((*nth > 1).then(|| format!("{}{nth}", label::PASSAGE)));
            labels.extend(passage.tags.iter().map(tag));
            lines.push(format!(
                "{} -> {} [label={}]",
                names[from.index()],
                names[to.index()],
                quoted(&labels.join(","))
            ));
        }
    }
    lines.join("\n") + "\n}\n"
}

/// Corpus labels for the level's keys wherever one fits, so that other tools read the same locks.
struct KeyLabels<'a>(BTreeMap<&'a Key, String>);

impl<'a> KeyLabels<'a> {
    fn new(level: &'a Level) -> Self {
        let gates = || level.passages.iter().flat_map(|passage| passage.forward.iter().chain(&passage.back));
        let spent: BTreeSet<&Key> = gates().flat_map(|gate| &gate.spends).collect();
        let needed: BTreeSet<&Key> = gates().flat_map(|gate| &gate.needs).collect();
        let all: BTreeSet<&Key> =
            level.rooms.iter().flat_map(|room| &room.keys).chain(gates().flat_map(Gate::keys)).collect();
        let named_small = all.iter().copied().find(|key| **key == *label::SMALL_KEY);
        let small = named_small.or(spent.first().copied()).filter(|key| !needed.contains(key));
        let mut fresh =
            (1..).map(|number| format!("S{number}")).filter(|label| !all.contains(&Key::from(&**label)));
        let labels = all.iter().filter_map(|&key| match () {
            () if Some(key) == small => Some((key, label::SMALL_KEY.to_owned())),
            () if spent.contains(key) => None,
            () if label::is_kept_key(key.as_str()) => Some((key, key.to_string())),
            () => Some((key, fresh.next()?)),
        });
        Self(labels.collect())
    }

    fn label(&self, key: &Key, prefix: &str) -> String {
        self.0.get(key).cloned().unwrap_or_else(|| format!("{prefix}{}", word(key.as_str())))
    }

    fn of_gate(&self, gate: &Gate) -> Vec<String> {
        let needs = gate.needs.iter().map(|key| self.label(key, label::NEEDS));
        let spends = gate.spends.iter().map(|key| self.label(key, label::SPENDS));
        needs.chain(spends).chain(gate.latched.then(|| label::LATCHED.to_owned())).collect()
    }
}

/// A tag must not be read back as a key, a gate or the start.
fn tag(tag: &Tag) -> String {
    let text = word(tag.as_str());
    if label::has_meaning(&text) { format!("{}{text}", label::TAG) } else { text }
}

/// Text that stays one label.
fn word(text: &str) -> String {
    text.trim().replace(',', ";").replace('\n', " ").replace('&', "&amp;")
}

/// The rooms' names as DOT ids. A repeated name would join two rooms, so it gets a suffix.
fn node_names(level: &Level) -> Vec<String> {
    const KEYWORDS: [&str; 6] = ["node", "edge", "graph", "digraph", "subgraph", "strict"];
    let mut taken = BTreeSet::new();
    let id = |(index, room): (usize, &crate::Room)| {
        let mut name = room.name.to_string();
        while !taken.insert(name.clone()) {
            name = format!("{name}_{index}");
        }
        let is_number = name.bytes().all(|byte| byte.is_ascii_digit());
        let is_word = !name.starts_with(|c: char| c.is_ascii_digit())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let bare = !name.is_empty() && (is_number || is_word) && !KEYWORDS.contains(&&*name.to_lowercase());
        if bare { name } else { quoted(&name) }
    };
    level.rooms.iter().enumerate().map(id).collect()
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}
