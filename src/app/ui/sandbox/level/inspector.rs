//! What the selected room or passage is, which rule made it, and what can be done with it.

use bevy_egui::egui::{self, Key};

use super::{LevelView, Selected, Wanted};
use crate::{
    RoomId,
    app::{
        simulation::run::Outset,
        ui::{
            sandbox::{
                builder::Made,
                rules::Opened,
                studio::{Stage, Wish},
                widgets::{form, item, shortcut},
            },
            style::{ACCENT, FAINT},
        },
    },
    design::document::Document,
    level::Space,
    mission::{Gate, Progress},
    names::listed,
};

fn gate(gate: Option<&Gate>) -> String {
    match gate {
        None => "no way".to_owned(),
        Some(gate) if gate.latched => "latched".to_owned(),
        Some(gate) if gate.is_open() => "open".to_owned(),
        Some(gate) => listed(
            gate.needs
                .iter()
                .map(|key| format!("needs {key}"))
                .chain(gate.spends.iter().map(|key| format!("spends {key}"))),
        ),
    }
}

impl LevelView {
    pub(super) fn inspect(
        &mut self,
        ui: &mut egui::Ui,
        selected: &Selected,
        document: &mut Document,
        made: &Made,
        stage: &mut Stage,
    ) {
        let level = made.dungeon.level();
        let (title, made_by) = match selected {
            Selected::Room(name) => (format!("Room {name}"), made.origins.rooms.get(name)),
            Selected::Passage(ends) => {
                (format!("Passage {} > {}", ends[0], ends[1]), made.origins.passages.get(ends))
            }
        };
        ui.add_space(4.0);
        ui.colored_label(ACCENT, title);
        let Some(space) = selected.space(level) else {
            ui.colored_label(FAINT, "It is not in the finished level.");
            return;
        };
        if let Some((&count, history)) = made_by.zip(made.dungeon.generated.history.as_ref()) {
            let application = count.checked_sub(1).map(|at| &history.applications[at]);
            let names = application.map(|application| {
                [&application.step(&history.recipe).name, &application.rule(&history.recipe).name]
            });
            ui.horizontal(|ui| {
                ui.label("Made by");
                if ui
                    .link(names.map_or("the start graph", |[_, rule]| rule))
                    .on_hover_text("Open it in the rule editor")
                    .clicked()
                {
                    self.wanted = Some(Wanted::Rule(names.map_or(Opened::Start, |[step, rule]| {
                        Opened::Rule { step: step.clone(), rule: rule.clone() }
                    })));
                }
                if ui
                    .small_button("Show when")
                    .on_hover_text("Move the timeline to that application")
                    .clicked()
                {
                    self.timeline.go_to(count);
                }
            });
        }
        match space {
            Space::Room(id) => self.room(ui, id, document, made, stage),
            Space::Passage(id) => {
                let passage = level.opening(id);
                let marks = [(passage.collapses, "collapses"), (passage.is_subway(), "subway")]
                    .into_iter()
                    .filter(|&(is, _)| is)
                    .map(|(_, word)| word.to_owned());
                ui.label(listed(
                    [format!("{} cells", passage.corridor().len())]
                        .into_iter()
                        .chain(marks)
                        .chain(passage.tags.iter().map(|tag| format!("#{tag}"))),
                ));
                ui.label(format!(
                    "There: {}\nBack: {}",
                    gate(passage.forward.as_ref()),
                    gate(passage.back.as_ref())
                ));
            }
        }
    }

    fn room(
        &mut self,
        ui: &mut egui::Ui,
        id: RoomId,
        document: &mut Document,
        made: &Made,
        stage: &mut Stage,
    ) {
        let (room, steering) = (made.dungeon.level().room(id), document.now().request.steering.clone());
        let facts = [room.kind.to_string()]
            .into_iter()
            .chain(room.keys.iter().map(|key| format!("key {key}")))
            .chain(room.tags.iter().map(|tag| format!("#{tag}")));
        ui.add(egui::Label::new(facts.collect::<Vec<_>>().join(", ")).truncate());
        let mut steered = steering.clone();
        ui.horizontal(|ui| {
            if ui.link(room.template.as_str()).on_hover_text("Its template. Click to paint it.").clicked() {
                self.wanted = Some(Wanted::Template(room.template.to_string()));
            }
            if !made.is_steerable() {
                return;
            }
            form(ui, "Pin ⏷", "Pin a template to this room", |ui| {
                let mut templates: Vec<_> = made.dungeon.content.templates.iter().collect();
                templates.sort_by_key(|template| !template.kinds.contains(&room.kind));
                egui::ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
                    let chosen =
                        templates.into_iter().filter(|template| item(ui, template.name.as_str())).last();
                    steered.pins.extend(chosen.map(|template| (room.name.clone(), template.name.clone())));
                });
            });
            if steered.pins.contains_key(&room.name) && ui.button("Unpin").clicked() {
                steered.pins.remove(&room.name);
            }
            if steered.shifts.contains_key(&room.name) && ui.button("Put back").clicked() {
                steered.shifts.remove(&room.name);
            }
        });
        if steered != steering {
            document.change(|edition| edition.request.steering = steered);
        }
        if ui
            .button("▶ Play from here")
            .on_hover_text("With the keys and open doors that one would have on getting here (P)")
            .clicked()
            || shortcut(ui, Key::P)
        {
            let progress =
                Progress::on_reaching(&made.dungeon.mission, made.dungeon.generated.proof.moves(), id)
                    .unwrap_or_default();
            stage.wish = Some(Wish::Play(Some(Outset { room: id, progress })));
        }
    }
}
