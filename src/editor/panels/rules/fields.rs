//! The fields for editing the room or passage that is selected on the rule canvas.

use bevy_egui::egui::{self, Key};

use super::{RuleCanvas, RuleGraphElement};
use crate::{
    Content,
    base::{ids::Tag, parsing::SpannedText},
    content::grammar::{
        PassageFilter,
        syntax::{
            PassageMatchConditionSpec, ReplacementGraphSpec, RewriteRuleSpec, RoomChangeSpec,
            RoomConditionSpec, RuleAddedPassageSpec,
        },
    },
    editor::{
        panels::widgets::{
            menu_item, name_field, number_field, popup_menu, shortcut_pressed, with_accessible_name,
            word_list,
        },
        rule_graphs::{RuleGraphId, first_unused_name, room_entry_or_default},
    },
    game::ui::style::MUTED,
    level::mission::CorridorRouteKind,
};

const CANVAS_HELP: &str = "Click a room, or the dot on a passage, to change it. Double-click to add a room. To link two rooms, \
    drag from one to the other with the right button, or Shift-click the second. Scroll to pan, and Ctrl-scroll to zoom.";

/// The room kinds and the tags that the rule editor's menus suggest.
struct RuleFieldSuggestions {
    kinds: Vec<String>,
    room_tags: Vec<String>,
    passage_tags: Vec<String>,
}

/// Draws the fields of the selected room or passage, or the help text if nothing is selected.
pub(super) fn show(
    ui: &mut egui::Ui,
    rule: &mut RewriteRuleSpec,
    canvas: &mut RuleCanvas,
    content: &Content,
) {
    let suggestions = RuleFieldSuggestions {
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
        Some(RuleGraphElement::Room(pane, name)) if rule.room_names(pane).contains(&name) => {
            room_fields(ui, rule, canvas, pane, &name, &suggestions);
        }
        Some(RuleGraphElement::Passage(pane, edge)) if edge < rule.edges(pane).len() => {
            passage_fields(ui, rule, canvas, pane, edge, &suggestions);
        }
        _ => {
            ui.colored_label(MUTED, CANVAS_HELP);
            if ui.button("Tidy the canvas").clicked() {
                canvas.reset_layout();
            }
        }
    }
}

/// Shows the Delete button. Returns whether it was clicked or the Delete key was pressed.
fn delete_button(ui: &mut egui::Ui) -> bool {
    ui.button("Delete").on_hover_text("Delete").clicked() || shortcut_pressed(ui, Key::Delete)
}

/// Lets `edit` change a copy of a room's entry, and stores the copy only if it changed. Merely selecting a
/// room that the graph does not list therefore adds no entry for it.
fn edit_entry<T: Default + Clone + PartialEq>(
    rooms: &mut crate::base::parsing::OrderedEntries<T>,
    name: &str,
    edit: impl FnOnce(&mut T),
) {
    let before = room_entry_or_default(&mut rooms.clone(), name).clone();
    let mut after = before.clone();
    edit(&mut after);
    if after != before {
        *room_entry_or_default(rooms, name) = after;
    }
}

/// Shows the selected room's name and buttons, then its test in a condition or its changes in a target.
fn room_fields(
    ui: &mut egui::Ui,
    rule: &mut RewriteRuleSpec,
    canvas: &mut RuleCanvas,
    pane: RuleGraphId,
    name: &str,
    suggestions: &RuleFieldSuggestions,
) {
    let all_rooms = rule.room_names(pane);
    let is_matched = rule.is_matched(name);
    if let Some(target) =
        rule.target_mut(pane).filter(|target| target.delete.iter().any(|other| other.as_str() == name))
    {
        ui.label(format!("This target deletes {name} with all its passages."));
        if ui.button("Keep it").clicked() {
            target.delete.retain(|other| other.as_str() != name);
        }
        return;
    }

    let mut renamed = None;
    let mut wants_delete = false;
    ui.horizontal(|ui| {
        renamed = name_field(ui, "Room name", name, 70.0);
        let link = ui
            .selectable_label(canvas.is_linking, "Link to…")
            .on_hover_text("Then click the room that the passage leads to");
        if link.clicked() {
            canvas.is_linking = !canvas.is_linking;
        }
        wants_delete = delete_button(ui);
    });

    ui.horizontal_wrapped(|ui| {
        if let Some(pattern) = rule.pattern_mut(pane) {
            edit_entry(&mut pattern.rooms, name, |test| room_test_fields(ui, test, suggestions));
        }
        if let Some(target) = rule.target_mut(pane) {
            let mut keys = ReplacementGraphKeyNames::from_target(target);
            edit_entry(&mut target.rooms, name, |room| {
                room_change_fields(ui, room, is_matched, &mut keys, suggestions);
            });
            target.mint = keys.minted;
            built_near_field(ui, target, name, all_rooms);
        }
    });

    if wants_delete {
        rule.remove_room(pane, name);
    } else if let Some(new) = renamed.filter(|new| rule.rename_room(name, new)) {
        canvas.rename_room(name, &new);
        canvas.selected = Some(RuleGraphElement::Room(pane, new));
    }
}

/// Shows what a condition asks of a room: its kinds, its tags and its number of passages.
fn room_test_fields(ui: &mut egui::Ui, test: &mut RoomConditionSpec, suggestions: &RuleFieldSuggestions) {
    let before: Vec<SpannedText> =
        test.kind.iter().flat_map(|kinds| kinds.split("|")).filter(|kind| kind.as_str() != "*").collect();
    let mut kinds = before.clone();
    word_list(ui, "Kinds", &mut kinds, &suggestions.kinds);
    if kinds != before {
        let alternatives = kinds.iter().map(SpannedText::as_str).collect::<Vec<_>>().join(" | ");
        test.kind = (!kinds.is_empty()).then(|| alternatives.as_str().into());
    }
    ui.separator();
    word_list(ui, "Tags", &mut test.tags, &suggestions.room_tags);
    ui.separator();
    word_list(ui, "Without", &mut test.without, &suggestions.room_tags);
    ui.end_row();

    let mut min = test.min_degree as u32;
    let mut max = test.max_degree.unwrap_or(test.min_degree.max(2)) as u32;
    let mut is_capped = test.max_degree.is_some();
    ui.label("Passages: at least");
    ui.add(number_field(&mut min, 20));
    ui.checkbox(&mut is_capped, "at most");
    ui.add_enabled(is_capped, number_field(&mut max, 20));
    test.min_degree = min as usize;
    test.max_degree = is_capped.then_some(max as usize);
}

/// The names of the keys that one of a rule's targets uses.
struct ReplacementGraphKeyNames {
    /// The keys that are created afresh each time that the rule is applied.
    minted: Vec<SpannedText>,
    /// Every key that the target creates, places, needs or spends, in alphabetical order.
    all: Vec<String>,
}

impl ReplacementGraphKeyNames {
    fn from_target(target: &ReplacementGraphSpec) -> Self {
        let placed = target.rooms.0.iter().flat_map(|(_, room)| &room.keys);
        let required = target.passages.iter().flat_map(|passage| passage.needs.iter().chain(&passage.spends));
        let all: std::collections::BTreeSet<String> =
            target.mint.iter().chain(placed).chain(required).map(ToString::to_string).collect();
        Self { minted: target.mint.clone(), all: all.into_iter().collect() }
    }

    /// Shows an editable list of keys, with a button that adds a fresh key under an unused name.
    fn show_list(&mut self, ui: &mut egui::Ui, label: &str, keys: &mut Vec<SpannedText>) {
        word_list(ui, label, keys, &self.all);
        let fresh = with_accessible_name(ui.small_button("fresh key"), &format!("{label} a fresh key"));
        if fresh.on_hover_text("A key of its own each time that the rule is applied").clicked() {
            let key = SpannedText::from(&*first_unused_name("key", |name| {
                self.all.iter().any(|taken| taken == name)
            }));
            keys.push(key.clone());
            self.minted.push(key);
        }
    }
}

/// Shows what a target does to a room: its kind, the tags that it gains or loses, and the keys that it holds.
fn room_change_fields(
    ui: &mut egui::Ui,
    room: &mut RoomChangeSpec,
    is_matched: bool,
    keys: &mut ReplacementGraphKeyNames,
    suggestions: &RuleFieldSuggestions,
) {
    let unset = if is_matched { "as it was" } else { "room" };
    ui.label("Kind");
    popup_menu(
        ui,
        &format!("{} ⏷", room.kind.as_ref().map_or(unset, SpannedText::as_str)),
        "Choose the kind",
        |ui| {
            if is_matched && menu_item(ui, unset) {
                room.kind = None;
            }
            for kind in &suggestions.kinds {
                if menu_item(ui, kind) {
                    room.kind = Some(kind.as_str().into());
                }
            }
        },
    );
    ui.separator();
    word_list(ui, "Tags", &mut room.tags, &suggestions.room_tags);
    if is_matched {
        ui.separator();
        word_list(ui, "Loses", &mut room.untag, &suggestions.room_tags);
    }
    ui.end_row();
    keys.show_list(ui, "Holds", &mut room.keys);
}

/// Shows the list of rooms that the room `name` is to be built near, and updates the target's `near` pairs.
fn built_near_field(
    ui: &mut egui::Ui,
    target: &mut ReplacementGraphSpec,
    name: &str,
    mut others: Vec<String>,
) {
    let partner = |[first, second]: &[SpannedText; 2]| {
        if first.as_str() == name {
            Some(second.clone())
        } else {
            (second.as_str() == name).then(|| first.clone())
        }
    };
    let before: Vec<SpannedText> = target.near.iter().filter_map(partner).collect();
    let mut after = before.clone();
    others.retain(|other| other != name);

    ui.separator();
    word_list(ui, "Built near", &mut after, &others);

    target.near.retain(|pair| partner(pair).is_none_or(|other| after.contains(&other)));
    for other in after {
        if !before.contains(&other) {
            target.near.push([name.into(), other]);
        }
    }
}

/// Shows the selected passage's buttons, then its test in a condition or its gates in a target.
fn passage_fields(
    ui: &mut egui::Ui,
    rule: &mut RewriteRuleSpec,
    canvas: &mut RuleCanvas,
    pane: RuleGraphId,
    index: usize,
    suggestions: &RuleFieldSuggestions,
) {
    let edge = rule.edges(pane).swap_remove(index);
    let matched_paths: Vec<String> = rule
        .edges(RuleGraphId::Condition)
        .iter()
        .map(|edge| format!("{} > {}", edge.from, edge.to))
        .collect();

    let mut wants_split = false;
    let mut wants_reverse = false;
    let mut wants_delete = false;
    ui.horizontal(|ui| {
        ui.label(format!("Passage {} > {}", edge.from, edge.to));
        wants_split = ui.button("Insert a room").clicked();
        wants_reverse = ui.button("Reverse").clicked();
        wants_delete = delete_button(ui);
    });

    // Several passages may be written as one path. The fields edit a copy of the rule in which this passage
    // has a path of its own, and the copy is kept only if a field was changed.
    let mut isolated = rule.clone();
    let Some(path) = isolated.isolate_edge(pane, index) else { return };
    let unedited = isolated.clone();
    ui.horizontal_wrapped(|ui| {
        if let Some(pattern) = isolated.pattern_mut(pane) {
            passage_class_buttons(ui, &mut pattern.passages[path]);
            word_list(ui, "Tags", &mut pattern.passages[path].tags, &suggestions.passage_tags);
        }
        if let Some(target) = isolated.target_mut(pane) {
            let mut keys = ReplacementGraphKeyNames::from_target(target);
            gate_fields(ui, &mut target.passages[path], &mut keys, &matched_paths);
            word_list(ui, "Tags", &mut target.passages[path].tags, &suggestions.passage_tags);
            target.mint = keys.minted;
        }
    });
    if isolated != unedited {
        *rule = isolated;
    }

    if wants_split && let Some(room) = rule.split_edge(pane, index) {
        canvas.place_between(pane, &room, [&edge.from, &edge.to]);
        canvas.selected = Some(RuleGraphElement::Room(pane, room));
    } else if wants_reverse {
        rule.reverse_edge(pane, index);
    } else if wants_delete {
        rule.remove_edge(pane, index);
        canvas.selected = None;
    }
}

/// Shows the choice of which class of passage a condition matches.
fn passage_class_buttons(ui: &mut egui::Ui, test: &mut PassageMatchConditionSpec) {
    use PassageFilter::*;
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

/// Shows how a target's passage can be crossed and built, and which keys it needs or spends. `matched_paths`
/// are the condition's passages, which it can start as a copy of.
fn gate_fields(
    ui: &mut egui::Ui,
    passage: &mut RuleAddedPassageSpec,
    keys: &mut ReplacementGraphKeyNames,
    matched_paths: &[String],
) {
    if ui.checkbox(&mut passage.one_way, "One-way").on_hover_text("A drop").changed() {
        passage.latched = false;
    }
    if ui.checkbox(&mut passage.latched, "Latched").on_hover_text("Opens only from the far side").changed() {
        passage.one_way = false;
    }
    ui.checkbox(&mut passage.collapses, "Collapses").on_hover_text("A bridge that bears one crossing");
    ui.checkbox(&mut passage.window, "Window").on_hover_text("Seen through, and never passed");

    ui.separator();
    for (via, name) in [(CorridorRouteKind::Subway, "Subway"), (CorridorRouteKind::Stairs, "Stairs")] {
        if ui.selectable_label(passage.via == Some(via), name).clicked() {
            passage.via = (passage.via != Some(via)).then_some(via);
        }
    }

    ui.separator();
    let like = format!("Like {} ⏷", passage.like.as_ref().map_or("none", SpannedText::as_str));
    popup_menu(ui, &like, "Start as a copy of a passage that was found", |ui| {
        if passage.like.is_some() && menu_item(ui, "none") {
            passage.like = None;
        }
        for path in matched_paths {
            if menu_item(ui, path) {
                passage.like = Some(path.as_str().into());
            }
        }
    });

    ui.end_row();
    keys.show_list(ui, "Needs", &mut passage.needs);
    ui.separator();
    keys.show_list(ui, "Spends", &mut passage.spends);
    ui.separator();
}
