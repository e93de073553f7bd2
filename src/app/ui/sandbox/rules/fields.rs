//! The fields of the room or passage that is selected on the canvas.

use bevy_egui::egui::{self, Key};

use super::{Canvas, Part};
use crate::{
    Content,
    app::ui::{
        sandbox::widgets::{form, item, name_field, named, number, shortcut, words},
        style::FAINT,
    },
    content::grammar::{
        PassageClass,
        syntax::{PassageSpec, PassageTestSpec, RoomSpec, RoomTestSpec, RuleSpec, TargetSpec},
    },
    design::graphs::{Pane, entry, unused},
    input::Text,
    mission::Via,
    names::Tag,
};

const HELP: &str = "Click a room, or the dot on a passage, to change it. Double-click to add a room. To link two rooms, \
    drag from one to the other with the right button, or Shift-click the second. Scroll to pan, and Ctrl-scroll to zoom.";

/// The words that the menus offer.
struct Known {
    kinds: Vec<String>,
    room_tags: Vec<String>,
    passage_tags: Vec<String>,
}

pub(super) fn show(ui: &mut egui::Ui, rule: &mut RuleSpec, canvas: &mut Canvas, content: &Content) {
    let known = Known {
        kinds: content.kinds.names().map(ToString::to_string).collect(),
        room_tags: content
            .kinds
            .tags()
            .map(Tag::as_str)
            .chain([Tag::SWITCH, Tag::DORMANT, Tag::ALARM])
            .map(str::to_owned)
            .collect(),
        passage_tags: [Tag::SECRET[0], Tag::PATROL].map(str::to_owned).to_vec(),
    };
    ui.add_space(4.0);
    match canvas.selected.clone() {
        Some(Part::Room(pane, name)) if rule.rooms(pane).contains(&name) => {
            room(ui, rule, canvas, (pane, &name), &known)
        }
        Some(Part::Passage(pane, edge)) if edge < rule.edges(pane).len() => {
            passage(ui, rule, canvas, (pane, edge), &known)
        }
        _ => {
            ui.colored_label(FAINT, HELP);
            if ui.button("Tidy the canvas").clicked() {
                canvas.tidy();
            }
        }
    }
}

fn deletes(ui: &mut egui::Ui) -> bool {
    ui.button("Delete").on_hover_text("Delete").clicked() || shortcut(ui, Key::Delete)
}

/// Shows a copy of a room's entry, so that looking at a room that the graph does not list adds nothing to it.
fn edit_entry<T: Default + Clone + PartialEq>(
    rooms: &mut crate::input::Entries<T>,
    name: &str,
    edit: impl FnOnce(&mut T),
) {
    let before = entry(&mut rooms.clone(), name).clone();
    let mut after = before.clone();
    edit(&mut after);
    if after != before {
        *entry(rooms, name) = after;
    }
}

fn room(
    ui: &mut egui::Ui,
    rule: &mut RuleSpec,
    canvas: &mut Canvas,
    (pane, name): (Pane, &str),
    known: &Known,
) {
    let (others, is_matched) = (rule.rooms(pane), rule.is_matched(name));
    if let Some(target) =
        rule.target_mut(pane).filter(|target| target.delete.iter().any(|own| own.as_str() == name))
    {
        ui.label(format!("This target deletes {name} with all its passages."));
        if ui.button("Keep it").clicked() {
            target.delete.retain(|own| own.as_str() != name);
        }
        return;
    }
    let mut renamed = None;
    let is_removed = ui.horizontal(|ui| {
        renamed = name_field(ui, "Room name", name, 70.0);
        canvas.linking ^= ui
            .selectable_label(canvas.linking, "Link to…")
            .on_hover_text("Then click the room that the passage leads to")
            .clicked();
        deletes(ui)
    });
    ui.horizontal_wrapped(|ui| {
        if let Some(pattern) = rule.pattern_mut(pane) {
            edit_entry(&mut pattern.rooms, name, |test| room_test(ui, test, known));
        }
        if let Some(target) = rule.target_mut(pane) {
            let mut keys = Keys::of(target);
            edit_entry(&mut target.rooms, name, |room| room_change(ui, room, is_matched, &mut keys, known));
            target.mint = keys.minted;
            nearness(ui, target, name, others);
        }
    });
    if is_removed.inner {
        rule.remove_room(pane, name);
    } else if let Some(new) = renamed.filter(|new| rule.rename_room(name, new)) {
        canvas.rename(name, &new);
        canvas.selected = Some(Part::Room(pane, new));
    }
}

fn room_test(ui: &mut egui::Ui, test: &mut RoomTestSpec, known: &Known) {
    let before: Vec<Text> =
        test.kind.iter().flat_map(|kinds| kinds.split("|")).filter(|kind| kind.as_str() != "*").collect();
    let mut kinds = before.clone();
    words(ui, "Kinds", &mut kinds, &known.kinds);
    if kinds != before {
        test.kind = (!kinds.is_empty())
            .then(|| kinds.iter().map(Text::as_str).collect::<Vec<_>>().join(" | ").as_str().into());
    }
    ui.separator();
    words(ui, "Tags", &mut test.tags, &known.room_tags);
    ui.separator();
    words(ui, "Without", &mut test.without, &known.room_tags);
    ui.end_row();
    let (mut least, mut most, mut is_capped) = (
        test.min_degree as u32,
        test.max_degree.unwrap_or(test.min_degree.max(2)) as u32,
        test.max_degree.is_some(),
    );
    ui.label("Passages: at least");
    ui.add(number(&mut least, 20));
    ui.checkbox(&mut is_capped, "at most");
    ui.add_enabled(is_capped, number(&mut most, 20));
    (test.min_degree, test.max_degree) = (least as usize, is_capped.then_some(most as usize));
}

/// The names of a target's keys.
struct Keys {
    minted: Vec<Text>,
    all: Vec<String>,
}

impl Keys {
    fn of(target: &TargetSpec) -> Self {
        let placed = target.rooms.0.iter().flat_map(|(_, room)| &room.keys);
        let wanted = target.passages.iter().flat_map(|passage| passage.needs.iter().chain(&passage.spends));
        let all: std::collections::BTreeSet<String> =
            target.mint.iter().chain(placed).chain(wanted).map(ToString::to_string).collect();
        Self { minted: target.mint.clone(), all: all.into_iter().collect() }
    }

    fn list(&mut self, ui: &mut egui::Ui, label: &str, keys: &mut Vec<Text>) {
        words(ui, label, keys, &self.all);
        let fresh = named(ui.small_button("fresh key"), &format!("{label} a fresh key"));
        if fresh.on_hover_text("A key of its own each time that the rule is applied").clicked() {
            let key = Text::from(&*unused("key", |name| self.all.iter().any(|taken| taken == name)));
            keys.push(key.clone());
            self.minted.push(key);
        }
    }
}

fn room_change(ui: &mut egui::Ui, room: &mut RoomSpec, is_matched: bool, keys: &mut Keys, known: &Known) {
    let unset = if is_matched { "as it was" } else { "room" };
    ui.label("Kind");
    form(ui, &format!("{} ⏷", room.kind.as_ref().map_or(unset, Text::as_str)), "Choose the kind", |ui| {
        if is_matched && item(ui, unset) {
            room.kind = None;
        }
        room.kind = known
            .kinds
            .iter()
            .filter(|kind| item(ui, kind))
            .last()
            .map(|kind| kind.as_str().into())
            .or(room.kind.take());
    });
    ui.separator();
    words(ui, "Tags", &mut room.tags, &known.room_tags);
    if is_matched {
        ui.separator();
        words(ui, "Loses", &mut room.untag, &known.room_tags);
    }
    ui.end_row();
    keys.list(ui, "Holds", &mut room.keys);
}

fn nearness(ui: &mut egui::Ui, target: &mut TargetSpec, name: &str, mut others: Vec<String>) {
    let partner = |[one, other]: &[Text; 2]| {
        [(one, other), (other, one)]
            .into_iter()
            .find(|(own, _)| own.as_str() == name)
            .map(|(_, partner)| partner.clone())
    };
    let before: Vec<Text> = target.near.iter().filter_map(partner).collect();
    let mut after = before.clone();
    others.retain(|other| other != name);
    ui.separator();
    words(ui, "Built near", &mut after, &others);
    target.near.retain(|pair| partner(pair).is_none_or(|other| after.contains(&other)));
    target
        .near
        .extend(after.into_iter().filter(|other| !before.contains(other)).map(|other| [name.into(), other]));
}

fn passage(
    ui: &mut egui::Ui,
    rule: &mut RuleSpec,
    canvas: &mut Canvas,
    (pane, nth): (Pane, usize),
    known: &Known,
) {
    let edge = rule.edges(pane).swap_remove(nth);
    let found: Vec<String> =
        rule.edges(Pane::Condition).iter().map(|edge| format!("{} > {}", edge.from, edge.to)).collect();
    let (splits, reverses, is_removed) = ui
        .horizontal(|ui| {
            ui.label(format!("Passage {} > {}", edge.from, edge.to));
            (ui.button("Insert a room").clicked(), ui.button("Reverse").clicked(), deletes(ui))
        })
        .inner;
    // The passage gets a path of its own only if something about it is changed.
    let mut alone = rule.clone();
    let Some(path) = alone.isolate(pane, nth) else { return };
    let untouched = alone.clone();
    ui.horizontal_wrapped(|ui| {
        if let Some(pattern) = alone.pattern_mut(pane) {
            passage_test(ui, &mut pattern.passages[path]);
            words(ui, "Tags", &mut pattern.passages[path].tags, &known.passage_tags);
        }
        if let Some(target) = alone.target_mut(pane) {
            let mut keys = Keys::of(target);
            gates(ui, &mut target.passages[path], &mut keys, &found);
            words(ui, "Tags", &mut target.passages[path].tags, &known.passage_tags);
            target.mint = keys.minted;
        }
    });
    if alone != untouched {
        *rule = alone;
    }
    if let Some(room) = splits.then(|| rule.split(pane, nth)).flatten() {
        canvas.place_between(pane, &room, [&edge.from, &edge.to]);
        canvas.selected = Some(Part::Room(pane, room));
    } else if reverses {
        rule.reverse(pane, nth);
    } else if is_removed {
        rule.unlink(pane, nth);
        canvas.selected = None;
    }
}

fn passage_test(ui: &mut egui::Ui, test: &mut PassageTestSpec) {
    use PassageClass::*;
    for (class, name) in [
        (Plain, "Plain"),
        (Locked, "Locked"),
        (Latched, "Latched"),
        (OneWay, "One-way"),
        (Collapsing, "Collapsing"),
        (Any, "Any"),
    ] {
        ui.selectable_value(&mut test.is, class, name);
    }
    ui.separator();
}

fn gates(ui: &mut egui::Ui, passage: &mut PassageSpec, keys: &mut Keys, found: &[String]) {
    if ui.checkbox(&mut passage.one_way, "One-way").on_hover_text("A drop").changed() {
        passage.latched = false;
    }
    if ui.checkbox(&mut passage.latched, "Latched").on_hover_text("Opens only from the far side").changed() {
        passage.one_way = false;
    }
    ui.checkbox(&mut passage.collapses, "Collapses").on_hover_text("A bridge that bears one crossing");
    ui.checkbox(&mut passage.window, "Window").on_hover_text("Seen through, and never passed");
    ui.separator();
    for (via, name) in [(Via::Subway, "Subway"), (Via::Stairs, "Stairs")] {
        if ui.selectable_label(passage.via == Some(via), name).clicked() {
            passage.via = (passage.via != Some(via)).then_some(via);
        }
    }
    ui.separator();
    let like = format!("Like {} ⏷", passage.like.as_ref().map_or("none", Text::as_str));
    form(ui, &like, "Start as a copy of a passage that was found", |ui| {
        passage.like.take_if(|_| item(ui, "none"));
        passage.like = found
            .iter()
            .filter(|path| item(ui, path))
            .last()
            .map(|path| path.as_str().into())
            .or(passage.like.take());
    });
    ui.end_row();
    keys.list(ui, "Needs", &mut passage.needs);
    ui.separator();
    keys.list(ui, "Spends", &mut passage.spends);
    ui.separator();
}
