//! The Pacing tab: the curves to drag, each room against them, and the selected room's candidates.

mod candidates;
mod chart;
mod study;

use std::{path::Path, sync::Arc};

use bevy_egui::egui::{self, DragValue};
use study::{Errand, OutOfReach, RoomStudy};

use super::{
    builder::Made,
    level::{LevelView, Selected},
    style::{BAD, FAINT},
    widgets::{form, name_field, on_the_right},
};
use crate::{
    RoomId,
    content::pacing::{Aspect, Method, Preset, Presets},
    design::{
        document::{Document, Sheet, file_name},
        shelf::Place,
    },
    limits,
    order::{Order, Subject},
    pacing::level_error,
};

const BASELINE: Method = Method::Genetic { population: 20, generations: 50 };

#[derive(Default)]
pub(super) struct PacingEditor {
    out_of_reach: Errand<(), Vec<OutOfReach>>,
    room: Errand<RoomId, RoomStudy>,
    /// The candidate that is looked at, if it is not the one in the level.
    previewed: Option<usize>,
    /// Why the last copy was not made.
    refusal: Option<String>,
}

fn selected_room(level: &LevelView, made: &Made) -> Option<RoomId> {
    let rooms = &made.dungeon.level().rooms;
    let at = rooms.iter().position(|room| level.selected == Some(Selected::Room(room.name.clone())))?;
    (at < made.dungeon.generated.briefs.len()).then(|| RoomId::new(at))
}

impl PacingEditor {
    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.room.is_running() || self.out_of_reach.is_running()
    }

    /// The middle of the tab.
    pub fn show(
        &mut self,
        ui: &mut egui::Ui,
        document: &mut Document,
        order: &Order,
        made: &Made,
        level: &mut LevelView,
    ) {
        let sheet = document.preset().cloned();
        egui::Panel::top("presets").show(ui, |ui| {
            ui.horizontal(|ui| self.choose(ui, document, order, sheet.as_ref()));
            self.refusal.iter().for_each(|refusal| drop(ui.colored_label(BAD, refusal)));
        });
        egui::CentralPanel::default().show(ui, |ui| {
            let Some(sheet) = sheet else {
                let words = match document.now().subject {
                    Subject::Map(_) | Subject::Level(_) => "A whole map or a level file cannot be paced.",
                    _ => "This level is not paced, so its rooms hold the usual stock. Choose curves above.",
                };
                return drop(ui.colored_label(FAINT, words));
            };
            let misses = self
                .out_of_reach
                .result(&made.dungeon, (), study::out_of_reach)
                .map_or(&[][..], Vec::as_slice);
            summary(ui, made, misses);
            let (mut preset, selected) = (sheet.value.clone(), selected_room(level, made));
            let height = ui.available_height() / 3.0 - ui.spacing().item_spacing.y;
            for aspect in Aspect::ALL {
                let rooms = chart::Rooms { dungeon: &made.dungeon, misses, selected };
                if let Some(room) = chart::show(ui, height, aspect, &mut preset, &rooms) {
                    level.selected = Some(Selected::Room(made.dungeon.level().room(room).name.clone()));
                }
            }
            rewrite(document, &sheet, &preset);
        });
    }

    fn choose(
        &mut self,
        ui: &mut egui::Ui,
        document: &mut Document,
        order: &Order,
        sheet: Option<&Arc<Sheet<Preset>>>,
    ) {
        let (shown, mut chosen) = (document.pacing_name(), None);
        let can_be_paced = matches!(document.now().subject, Subject::Recipe(_) | Subject::Graph(_));
        ui.add_enabled_ui(can_be_paced, |ui| {
            form(ui, &format!("{shown} ⏷"), "Choose the curves", |ui| {
                let names = order.content.pacing_names().chain([Presets::NONE]);
                chosen = names.filter(|name| super::widgets::item(ui, name)).last().map(str::to_owned);
            });
        });
        if let Some(sheet) = sheet {
            form(ui, "Copy…", "Copy these curves under a new name", |ui| {
                let Some(typed) = ui.horizontal(|ui| name_field(ui, "Name of the copy", "", 120.0)).inner
                else {
                    return;
                };
                let copied = file_name(&typed, &[Presets::NONE]).and_then(|name| {
                    document
                        .create(Path::new(&format!("rules/pacing/{name}.ron")), &sheet.text)
                        .map(|()| name)
                });
                (self.refusal, chosen) = (copied.as_ref().err().map(ToString::to_string), copied.ok());
                ui.close();
            });
        }
        if let Some(name) = chosen {
            self.refusal = None;
            document.change(|edition| {
                edition.request.pacing = Some(name);
                edition.request.steering.picks.clear();
            });
        }
        // A recipe cannot name a file outside the content. A copy of it is inside.
        let is_outside = document.preset().is_some_and(|sheet| matches!(sheet.place, Place::Outside(_)));
        if let Some(recipe) = document.outline().recipe.clone().filter(|_| !is_outside)
            && let Some(name) = document.now().request.pacing.clone()
            && ui
                .button("Keep in the recipe")
                .on_hover_text("Without this, the choice is not saved")
                .clicked()
        {
            let mut value = recipe.value.clone();
            value.pacing = (name != Presets::NONE).then(|| name.as_str().into());
            document.write(&recipe, &value);
            document.change(|edition| edition.request.pacing = None);
        }
        if let Some(sheet) = sheet {
            let mut preset = sheet.value.clone();
            on_the_right(ui, |ui| method(ui, &mut preset.search));
            rewrite(document, sheet, &preset);
        }
    }
}

/// Other curves have other candidates, so those that were applied are given up.
fn rewrite(document: &mut Document, sheet: &Sheet<Preset>, preset: &Preset) {
    if *preset != sheet.value {
        document.write(sheet, preset);
        document.change(|edition| edition.request.steering.picks.clear());
    }
}

/// From right to left.
fn method(ui: &mut egui::Ui, method: &mut Method) {
    if let Method::Genetic { population, generations } = method {
        ui.add(DragValue::new(generations).range(1..=limits::GENERATIONS)).on_hover_text("Generations");
        ui.add(DragValue::new(population).range(2..=limits::POPULATION)).on_hover_text("Population");
    }
    let mut is_genetic = *method != Method::Local;
    if ui
        .checkbox(&mut is_genetic, "Genetic")
        .on_hover_text("Search with the paper's algorithm, to compare")
        .changed()
    {
        *method = if is_genetic { BASELINE } else { Method::Local };
    }
}

fn summary(ui: &mut egui::Ui, made: &Made, misses: &[OutOfReach]) {
    ui.horizontal(|ui| {
        ui.label(format!("Mean error {:.1}%", 100.0 * level_error(made.dungeon.level()).unwrap_or(0.0)));
        if !misses.is_empty() {
            ui.colored_label(BAD, format!("× {} out of reach", misses.len()))
                .on_hover_text("No filling of that room comes near that target, whatever its other two are");
        }
        on_the_right(ui, |ui| {
            let words = "Drag a point. Double-click adds one, right-click removes it.";
            ui.add(egui::Label::new(egui::RichText::new(words).color(FAINT)).truncate());
        });
    });
}
