//! The details of the selected room or passage: what it is, which rule made it, and what can be done with it.

use bevy_egui::egui::{self, Key};

use super::{LevelTabState, OpenInTabRequest, SelectedRoomOrPassage};
use crate::{
    Passage, RoomId,
    base::prose::format_list,
    editor::{
        document::EditorDocument,
        panels::{
            regenerator::EditorLevel,
            rules::RuleEditorSelection,
            state::{EditorExitRequest, EditorFrameContext},
            widgets::{menu_item, popup_menu, shortcut_pressed},
        },
    },
    game::{
        simulation::shared::run_state::MidLevelStart,
        ui::style::{ACCENT, MUTED},
    },
    level::{
        RoomOrPassage,
        mission::{Gate, MissionProgress},
    },
};

/// Describes what the player needs to cross a passage in one direction. `None` means that it cannot be
/// crossed.
fn describe_gate(gate: Option<&Gate>) -> String {
    match gate {
        None => "no way".to_owned(),
        Some(gate) if gate.latched => "latched".to_owned(),
        Some(gate) if gate.is_open() => "open".to_owned(),
        Some(gate) => {
            let needs = gate.needs.iter().map(|key| format!("needs {key}"));
            let spends = gate.spends.iter().map(|key| format!("spends {key}"));
            format_list(needs.chain(spends))
        }
    }
}

/// Shows a passage's length, its features and tags, and its gate in each direction.
fn show_passage_details(ui: &mut egui::Ui, passage: &Passage) {
    let mut facts = vec![format!("{} cells", passage.corridor().len())];
    if passage.collapses {
        facts.push("collapses".to_owned());
    }
    if passage.is_subway() {
        facts.push("subway".to_owned());
    }
    facts.extend(passage.tags.iter().map(|tag| format!("#{tag}")));

    ui.label(format_list(facts));
    ui.label(format!(
        "There: {}\nBack: {}",
        describe_gate(passage.forward.as_ref()),
        describe_gate(passage.back.as_ref())
    ));
}

impl LevelTabState {
    /// Shows the details of the selected room or passage, with a link to the rule that made it.
    pub(super) fn show_inspector(
        &mut self,
        ui: &mut egui::Ui,
        selected: &SelectedRoomOrPassage,
        document: &mut EditorDocument,
        current: &EditorLevel,
        frame: &mut EditorFrameContext,
    ) {
        let level = current.dungeon.level();
        let (title, made_by) = match selected {
            SelectedRoomOrPassage::Room(name) => (format!("Room {name}"), current.origins.rooms.get(name)),
            SelectedRoomOrPassage::Passage(ends) => {
                (format!("Passage {} > {}", ends[0], ends[1]), current.origins.passages.get(ends))
            }
        };
        ui.add_space(4.0);
        ui.colored_label(ACCENT, title);
        let Some(space) = selected.find_in(level) else {
            ui.colored_label(MUTED, "It is not in the finished level.");
            return;
        };

        if let Some((&count, history)) = made_by.zip(current.dungeon.generated.history.as_ref()) {
            // A count of 0 applications means that the room or passage is part of the start graph.
            let application = count.checked_sub(1).map(|index| &history.applications[index]);
            let names = application.map(|application| {
                [&application.step(&history.recipe).name, &application.rule(&history.recipe).name]
            });
            ui.horizontal(|ui| {
                ui.label("Made by");
                let rule_link = ui
                    .link(names.map_or("the start graph", |[_, rule]| rule))
                    .on_hover_text("Open it in the rule editor");
                if rule_link.clicked() {
                    let opened = match names {
                        Some([step, rule]) => {
                            RuleEditorSelection::Rule { step: step.clone(), rule: rule.clone() }
                        }
                        None => RuleEditorSelection::StartGraph,
                    };
                    self.open_request = Some(OpenInTabRequest::Rule(opened));
                }

                let show_when =
                    ui.small_button("Show when").on_hover_text("Move the timeline to that application");
                if show_when.clicked() {
                    self.timeline.seek_to_application(count);
                }
            });
        }

        match space {
            RoomOrPassage::Room(id) => self.show_room_details(ui, id, document, current, frame),
            RoomOrPassage::Passage(id) => show_passage_details(ui, level.passage_or_window(id)),
        }
    }

    /// Shows a room's kind, keys, tags and template, with buttons to pin it, put it back and play from it.
    fn show_room_details(
        &mut self,
        ui: &mut egui::Ui,
        id: RoomId,
        document: &mut EditorDocument,
        current: &EditorLevel,
        frame: &mut EditorFrameContext,
    ) {
        let room = current.dungeon.level().room(id);
        let facts = [room.kind.to_string()]
            .into_iter()
            .chain(room.keys.iter().map(|key| format!("key {key}")))
            .chain(room.tags.iter().map(|tag| format!("#{tag}")));
        ui.add(egui::Label::new(facts.collect::<Vec<_>>().join(", ")).truncate());

        let old_overrides = document.current().request.overrides.clone();
        let mut overrides = old_overrides.clone();
        ui.horizontal(|ui| {
            if ui.link(room.template.as_str()).on_hover_text("Its template. Click to paint it.").clicked() {
                self.open_request = Some(OpenInTabRequest::Template(room.template.to_string()));
            }
            if !current.accepts_overrides() {
                return;
            }

            popup_menu(ui, "Pin ⏷", "Pin a template to this room", |ui| {
                let mut templates: Vec<_> = current.dungeon.content.templates.iter().collect();
                // The templates that suit this kind of room are listed first.
                templates.sort_by_key(|template| !template.kinds.contains(&room.kind));
                egui::ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
                    for template in templates {
                        if menu_item(ui, template.name.as_str()) {
                            overrides.pins.insert(room.name.clone(), template.name.clone());
                        }
                    }
                });
            });
            if overrides.pins.contains_key(&room.name) && ui.button("Unpin").clicked() {
                overrides.pins.remove(&room.name);
            }
            if overrides.shifts.contains_key(&room.name) && ui.button("Put back").clicked() {
                overrides.shifts.remove(&room.name);
            }
        });
        if overrides != old_overrides {
            document.change(|state| state.request.overrides = overrides);
        }

        let play = ui
            .button("▶ Play from here")
            .on_hover_text("With the keys and open doors that one would have on getting here (P)");
        if play.clicked() || shortcut_pressed(ui, Key::P) {
            let progress = MissionProgress::on_reaching(
                &current.dungeon.mission,
                current.dungeon.generated.proof.moves(),
                id,
            )
            .unwrap_or_default();
            frame.action = Some(EditorExitRequest::Play(Some(MidLevelStart { room: id, progress })));
        }
    }
}
