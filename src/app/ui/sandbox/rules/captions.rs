//! What is written and painted on a rule's rooms and passages.

use bevy_egui::egui::Color32;

use crate::{
    content::{
        Kinds,
        grammar::{PassageClass, syntax::RuleSpec},
    },
    design::graphs::{Edge, Pane},
    input::Entries,
    names::Kind,
};

const ANY_KIND: Color32 = Color32::from_rgb(0x4a, 0x4f, 0x5e);

pub(super) struct RoomLook {
    pub colour: Color32,
    pub caption: String,
    /// Whether it is one of the condition's rooms.
    pub is_matched: bool,
}

fn listed<'a, T>(rooms: &'a Entries<T>, name: &str) -> Option<&'a T> {
    rooms.0.iter().find(|(own, _)| own.as_str() == name).map(|(_, room)| room)
}

fn marked<'a>(mark: &'a str, words: &'a [impl std::fmt::Display]) -> impl Iterator<Item = String> + 'a {
    words.iter().map(move |word| format!("{mark}{word}"))
}

pub(super) fn room(rule: &RuleSpec, pane: Pane, name: &str, kinds: &Kinds) -> RoomLook {
    let (found, test) =
        (listed(&rule.find.rooms, name), rule.pattern(pane).and_then(|pattern| listed(&pattern.rooms, name)));
    let change = rule.target(pane).and_then(|target| listed(&target.rooms, name));
    let own_kind =
        test.and_then(|test| test.kind.as_ref()).or(change.and_then(|change| change.kind.as_ref()));
    let mut words: Vec<String> = own_kind.map(ToString::to_string).into_iter().collect();
    if let Some(test) = test {
        words.extend(marked("#", &test.tags).chain(marked("no #", &test.without)));
        words.extend((test.min_degree > 0).then(|| format!("{}+ ways", test.min_degree)));
        words.extend(test.max_degree.map(|most| format!("up to {most} ways")));
    }
    if let Some(change) = change {
        words.extend(
            marked("#", &change.tags)
                .chain(marked("loses #", &change.untag))
                .chain(marked("holds ", &change.keys)),
        );
    }
    let is_deleted =
        rule.target(pane).is_some_and(|target| target.delete.iter().any(|own| own.as_str() == name));
    words.extend(is_deleted.then(|| "deleted".to_owned()));
    let is_new = found.is_none() && change.is_some();
    let kind = own_kind
        .or(found.and_then(|test| test.kind.as_ref()))
        .map(|kind| kind.as_str())
        .or(is_new.then_some(Kind::ROOM));
    let colour = kind
        .filter(|kind| !kind.contains(['|', '*']))
        .map_or(ANY_KIND, |kind| kinds.colour(&kind.to_lowercase().as_str().into()).into());
    RoomLook {
        colour: if is_deleted { colour.gamma_multiply(0.25) } else { colour },
        caption: words.join("\n"),
        is_matched: found.is_some(),
    }
}

pub(super) fn passage(rule: &RuleSpec, pane: Pane, edge: &Edge) -> String {
    let mut words: Vec<String> = Vec::new();
    if let Some(test) = rule.pattern(pane).and_then(|pattern| pattern.passages.get(edge.path)) {
        words.extend((test.is != PassageClass::Plain).then(|| format!("{:?}", test.is).to_lowercase()));
        words.extend(marked("#", &test.tags));
    }
    if let Some(new) = rule.target(pane).and_then(|target| target.passages.get(edge.path)) {
        let flags = [
            (new.one_way, "one-way"),
            (new.collapses, "collapses"),
            (new.latched, "latched"),
            (new.window, "window"),
        ];
        words.extend(flags.into_iter().filter(|&(is_set, _)| is_set).map(|(_, word)| word.to_owned()));
        words.extend(
            marked("like ", new.like.as_slice())
                .chain(marked("needs ", &new.needs))
                .chain(marked("spends ", &new.spends)),
        );
        words.extend(
            new.via.map(|via| format!("{via:?}").to_lowercase()).into_iter().chain(marked("#", &new.tags)),
        );
    }
    words.join("\n")
}
