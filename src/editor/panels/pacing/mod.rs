//! The Pacing tab: the draggable pacing curves, each room plotted against them, and other ways to fill the
//! selected room.

mod analysis;
mod candidates;
mod chart;

use std::{path::Path, sync::Arc};

use analysis::{CachedLevelAnalysisJob, RoomPacingAnalysis, UnreachablePacingTarget};
use bevy_egui::egui::{self, DragValue};

use super::{
    level::{LevelTabState, SelectedRoomOrPassage},
    regenerator::EditorLevel,
    style::{BAD, MUTED},
    widgets::{menu_item, name_field, popup_menu, right_aligned},
};
use crate::{
    RoomId,
    base::limits,
    content::pacing::{PacingAspect, PacingPreset, PacingPresets, PacingSearchMethod},
    editor::{
        document::{EditorDocument, ParsedFile, validate_file_name},
        saved_files::EditorFileLocation,
    },
    generator::{
        level_source::{LevelSourceInput, LoadedLevelSource},
        pacing::level_error,
    },
};

/// The search settings that the curves get when the Genetic box is ticked.
const DEFAULT_GENETIC_METHOD: PacingSearchMethod =
    PacingSearchMethod::Genetic { population: 20, generations: 50 };

/// The state of the editor's Pacing tab.
#[derive(Default)]
pub(super) struct PacingEditor {
    /// The background search for targets that their rooms cannot meet.
    unreachable_targets: CachedLevelAnalysisJob<(), Vec<UnreachablePacingTarget>>,
    /// The background analysis of the selected room.
    room_analysis: CachedLevelAnalysisJob<RoomId, RoomPacingAnalysis>,
    /// The index of the candidate that the designer clicked to preview. With `None`, the one in the level is
    /// shown.
    previewed: Option<usize>,
    /// Why the last attempt to copy the curves under a new name failed.
    copy_error: Option<String>,
}

/// Returns the selected room, if a room is selected and the generator paced it.
fn selected_room(level_tab: &LevelTabState, current: &EditorLevel) -> Option<RoomId> {
    let rooms = &current.dungeon.level().rooms;
    let index = rooms
        .iter()
        .position(|room| level_tab.selected == Some(SelectedRoomOrPassage::Room(room.name.clone())))?;
    (index < current.dungeon.generated.pacing_tasks.len()).then(|| RoomId::new(index))
}

impl PacingEditor {
    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.room_analysis.is_running() || self.unreachable_targets.is_running()
    }

    /// Draws the middle of the Pacing tab: the bar that chooses the curves, and a chart for each aspect.
    pub fn show(
        &mut self,
        ui: &mut egui::Ui,
        document: &mut EditorDocument,
        source: &LoadedLevelSource,
        current: &EditorLevel,
        level_tab: &mut LevelTabState,
    ) {
        let preset_file = document.pacing_preset().cloned();
        egui::Panel::top("presets").show(ui, |ui| {
            ui.horizontal(|ui| self.show_preset_bar(ui, document, source, preset_file.as_ref()));
            if let Some(error) = &self.copy_error {
                ui.colored_label(BAD, error);
            }
        });

        egui::CentralPanel::default().show(ui, |ui| {
            let Some(preset_file) = preset_file else {
                let hint = match document.current().subject {
                    LevelSourceInput::Map(_) | LevelSourceInput::Level(_) => {
                        "A whole map or a level file cannot be paced."
                    }
                    _ => "This level is not paced, so its rooms hold the usual stock. Choose curves above.",
                };
                ui.colored_label(MUTED, hint);
                return;
            };

            let unreachable = self
                .unreachable_targets
                .poll(&current.dungeon, (), analysis::find_unreachable_targets)
                .map_or(&[][..], Vec::as_slice);
            show_summary(ui, current, unreachable);

            let mut preset = preset_file.value.clone();
            let selected = selected_room(level_tab, current);
            let height = ui.available_height() / 3.0 - ui.spacing().item_spacing.y;
            for aspect in PacingAspect::ALL {
                let rooms = chart::PacingChartRooms { dungeon: &current.dungeon, unreachable, selected };
                if let Some(room) = chart::show(ui, height, aspect, &mut preset, &rooms) {
                    level_tab.selected =
                        Some(SelectedRoomOrPassage::Room(current.dungeon.level().room(room).name.clone()));
                }
            }
            write_preset(document, &preset_file, &preset);
        });
    }

    /// Draws the bar that chooses or copies the pacing curves, keeps them in the recipe, and sets the search
    /// method.
    fn show_preset_bar(
        &mut self,
        ui: &mut egui::Ui,
        document: &mut EditorDocument,
        source: &LoadedLevelSource,
        preset_file: Option<&Arc<ParsedFile<PacingPreset>>>,
    ) {
        let preset_name = document.pacing_name();
        let mut chosen = None;
        let can_be_paced =
            matches!(document.current().subject, LevelSourceInput::Recipe(_) | LevelSourceInput::Graph(_));
        ui.add_enabled_ui(can_be_paced, |ui| {
            popup_menu(ui, &format!("{preset_name} ⏷"), "Choose the curves", |ui| {
                for name in source.content.pacing_names().chain([PacingPresets::NONE]) {
                    if menu_item(ui, name) {
                        chosen = Some(name.to_owned());
                    }
                }
            });
        });

        if let Some(preset_file) = preset_file {
            popup_menu(ui, "Copy…", "Copy these curves under a new name", |ui| {
                let Some(typed) = ui.horizontal(|ui| name_field(ui, "Name of the copy", "", 120.0)).inner
                else {
                    return;
                };
                let copied = validate_file_name(&typed, &[PacingPresets::NONE]).and_then(|name| {
                    document
                        .create_file(Path::new(&format!("rules/pacing/{name}.ron")), &preset_file.text)
                        .map(|()| name)
                });
                self.copy_error = copied.as_ref().err().map(ToString::to_string);
                chosen = copied.ok();
                ui.close();
            });
        }

        if let Some(name) = chosen {
            self.copy_error = None;
            document.change(|state| {
                state.request.pacing = Some(name);
                state.request.overrides.picks.clear();
            });
        }

        // A recipe can name only curves that are in the content folder, so curves from elsewhere must be
        // copied first.
        let is_outside = document
            .pacing_preset()
            .is_some_and(|preset_file| matches!(preset_file.location, EditorFileLocation::Outside(_)));
        if let Some(recipe) = document.parsed_files().recipe.clone().filter(|_| !is_outside)
            && let Some(name) = document.current().request.pacing.clone()
            && ui
                .button("Keep in the recipe")
                .on_hover_text("Without this, the choice is not saved")
                .clicked()
        {
            let mut value = recipe.value.clone();
            value.pacing = (name != PacingPresets::NONE).then(|| name.as_str().into());
            document.set_file_value(&recipe, &value);
            document.change(|state| state.request.pacing = None);
        }

        if let Some(preset_file) = preset_file {
            let mut preset = preset_file.value.clone();
            right_aligned(ui, |ui| search_method_fields(ui, &mut preset.search));
            write_preset(document, preset_file, &preset);
        }
    }
}

/// Writes edited curves to their file. The rooms' applied candidates are dropped, because different curves
/// give different candidates.
fn write_preset(
    document: &mut EditorDocument,
    preset_file: &ParsedFile<PacingPreset>,
    preset: &PacingPreset,
) {
    if *preset != preset_file.value {
        document.set_file_value(preset_file, preset);
        document.change(|state| state.request.overrides.picks.clear());
    }
}

/// Shows the choice of search algorithm and its settings, in a right-to-left layout.
fn search_method_fields(ui: &mut egui::Ui, method: &mut PacingSearchMethod) {
    if let PacingSearchMethod::Genetic { population, generations } = method {
        ui.add(DragValue::new(generations).range(1..=limits::MAX_GENERATIONS)).on_hover_text("Generations");
        ui.add(DragValue::new(population).range(2..=limits::MAX_POPULATION)).on_hover_text("Population");
    }
    let mut is_genetic = *method != PacingSearchMethod::Local;
    let checkbox = ui
        .checkbox(&mut is_genetic, "Genetic")
        .on_hover_text("Search with the paper's algorithm, to compare");
    if checkbox.changed() {
        *method = if is_genetic { DEFAULT_GENETIC_METHOD } else { PacingSearchMethod::Local };
    }
}

/// Shows the level's mean pacing error, how many targets are out of reach, and how to edit a curve.
fn show_summary(ui: &mut egui::Ui, current: &EditorLevel, unreachable: &[UnreachablePacingTarget]) {
    ui.horizontal(|ui| {
        ui.label(format!("Mean error {:.1}%", 100.0 * level_error(current.dungeon.level()).unwrap_or(0.0)));
        if !unreachable.is_empty() {
            ui.colored_label(BAD, format!("× {} out of reach", unreachable.len()))
                .on_hover_text("No filling of that room comes near that target, whatever its other two are");
        }
        right_aligned(ui, |ui| {
            let hint = "Drag a point. Double-click adds one, right-click removes it.";
            ui.add(egui::Label::new(egui::RichText::new(hint).color(MUTED)).truncate());
        });
    });
}
