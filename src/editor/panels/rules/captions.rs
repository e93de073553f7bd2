//! The captions and colours of the rooms and passages on the rule canvas.

use bevy_egui::egui::Color32;

use crate::{
    base::{ids::Kind, parsing::OrderedEntries},
    content::{
        RoomKinds,
        grammar::{PassageFilter, syntax::RewriteRuleSpec},
    },
    editor::rule_graphs::{RuleGraphEdge, RuleGraphId},
};

/// The colour of a room that can be of more than one kind.
const ANY_KIND_COLOUR: Color32 = Color32::from_rgb(0x4a, 0x4f, 0x5e);

/// How one room of a rule is drawn on the rule canvas.
pub(super) struct RuleRoomAppearance {
    pub colour: Color32,
    pub caption: String,
    /// Whether the room is one that the rule's condition matches, rather than one that this graph adds.
    pub is_matched: bool,
}

fn find_entry<'a, T>(rooms: &'a OrderedEntries<T>, name: &str) -> Option<&'a T> {
    rooms.0.iter().find(|(other, _)| other.as_str() == name).map(|(_, room)| room)
}

fn with_prefix<'a>(
    prefix: &'a str,
    words: &'a [impl std::fmt::Display],
) -> impl Iterator<Item = String> + 'a {
    words.iter().map(move |word| format!("{prefix}{word}"))
}

/// Works out a room's colour, and the caption that lists its tests or its changes in this graph.
pub(super) fn room_appearance(
    rule: &RewriteRuleSpec,
    pane: RuleGraphId,
    name: &str,
    kinds: &RoomKinds,
) -> RuleRoomAppearance {
    let in_condition = find_entry(&rule.find.rooms, name);
    let test = rule.pattern(pane).and_then(|pattern| find_entry(&pattern.rooms, name));
    let change = rule.target(pane).and_then(|target| find_entry(&target.rooms, name));
    let stated_kind =
        test.and_then(|test| test.kind.as_ref()).or(change.and_then(|change| change.kind.as_ref()));
    let is_deleted =
        rule.target(pane).is_some_and(|target| target.delete.iter().any(|other| other.as_str() == name));

    let mut lines: Vec<String> = stated_kind.map(ToString::to_string).into_iter().collect();
    if let Some(test) = test {
        lines.extend(with_prefix("#", &test.tags));
        lines.extend(with_prefix("no #", &test.without));
        if test.min_degree > 0 {
            lines.push(format!("{}+ ways", test.min_degree));
        }
        if let Some(max) = test.max_degree {
            lines.push(format!("up to {max} ways"));
        }
    }
    if let Some(change) = change {
        lines.extend(with_prefix("#", &change.tags));
        lines.extend(with_prefix("loses #", &change.untag));
        lines.extend(with_prefix("holds ", &change.keys));
    }
    if is_deleted {
        lines.push("deleted".to_owned());
    }

    let is_new = in_condition.is_none() && change.is_some();
    let kind = stated_kind
        .or(in_condition.and_then(|test| test.kind.as_ref()))
        .map(|kind| kind.as_str())
        .or(is_new.then_some(Kind::ROOM));
    let colour = kind
        .filter(|kind| !kind.contains(['|', '*']))
        .map_or(ANY_KIND_COLOUR, |kind| kinds.colour(&kind.to_lowercase().as_str().into()).into());
    RuleRoomAppearance {
        colour: if is_deleted { colour.gamma_multiply(0.25) } else { colour },
        caption: lines.join("\n"),
        is_matched: in_condition.is_some(),
    }
}

/// Returns the caption that lists a passage's tests or its properties, one to a line.
pub(super) fn passage_caption(rule: &RewriteRuleSpec, pane: RuleGraphId, edge: &RuleGraphEdge) -> String {
    let mut lines: Vec<String> = Vec::new();
    if let Some(test) = rule.pattern(pane).and_then(|pattern| pattern.passages.get(edge.path_index)) {
        if test.is != PassageFilter::Plain {
            lines.push(format!("{:?}", test.is).to_lowercase());
        }
        lines.extend(with_prefix("#", &test.tags));
    }

    if let Some(spec) = rule.target(pane).and_then(|target| target.passages.get(edge.path_index)) {
        let flags = [
            (spec.one_way, "one-way"),
            (spec.collapses, "collapses"),
            (spec.latched, "latched"),
            (spec.window, "window"),
        ];
        lines.extend(flags.into_iter().filter(|&(is_set, _)| is_set).map(|(_, word)| word.to_owned()));
        lines.extend(with_prefix("like ", spec.like.as_slice()));
        lines.extend(with_prefix("needs ", &spec.needs));
        lines.extend(with_prefix("spends ", &spec.spends));
        if let Some(via) = spec.via {
            lines.push(format!("{via:?}").to_lowercase());
        }
        lines.extend(with_prefix("#", &spec.tags));
    }
    lines.join("\n")
}
