//! The editor's state, and the layout of its panels: the recipe on the left, the open tab in the middle, the
//! level's graph and map on the right, and the generation timeline along the bottom.

use std::collections::BTreeSet;

use bevy::prelude::*;
use bevy_egui::egui::{self, Key, RichText};

use super::{
    files::FileMenuState,
    level::{LevelTabState, OpenInTabRequest},
    map_parameters,
    pacing::PacingEditor,
    regenerator::{EditorLevel, LevelRegenerator},
    request,
    rooms::RoomEditor,
    rules::{RuleEditor, RuleEditorSelection},
    seeds::SeedsTabState,
    steps,
    style::{ACCENT, BAD, MUTED},
    widgets::shortcut_pressed,
    world::WorldEditor,
};
use crate::{
    Blueprint, Request,
    base::parsing::Diagnostic,
    editor::document::EditorDocument,
    game::{
        profile::UserDataFolder,
        render::overview::OverviewCamera,
        simulation::shared::{
            current_level::{CurrentLevel, RequestedLevel},
            run_state::MidLevelStart,
        },
    },
    generator::{
        BlueprintData,
        level_source::{BlueprintOrLevel, LevelSourcePaths},
    },
    level::RoomOrPassage,
};

/// What the Bevy app passes to the editor's panels for one frame, and what the panels ask for in return.
pub(super) struct EditorFrameContext<'a> {
    /// The texture that the 3D view is rendered to.
    pub texture: egui::TextureId,
    /// The 3D camera's view-projection matrix.
    pub clip_from_world: Mat4,
    /// The editor's camera, which the panels may move.
    pub overview: &'a mut OverviewCamera,
    /// Where the panels drew the 3D view in this frame, or `None` if the open tab has no 3D view.
    pub view_rect: Option<egui::Rect>,
    /// What the app should do once the panels are drawn.
    pub action: Option<EditorExitRequest>,
}

/// A request from the editor's panels to leave the editor.
pub(super) enum EditorExitRequest {
    /// Play the level, from the given room and progress or else from its start.
    Play(Option<MidLevelStart>),
    OpenMainMenu,
}

/// One of the editor's tabs. The `Debug` text of a variant is its label in the toolbar.
#[derive(Clone, Copy, Debug, PartialEq)]
enum EditorTab {
    Level,
    Rule,
    Room,
    Seeds,
    Pacing,
    World,
}

/// Each tab with its shortcut key and its tooltip, in toolbar order.
const TABS: [(EditorTab, Key, &str); 6] = [
    (EditorTab::Level, Key::Num1, "The level in 3D"),
    (EditorTab::Rule, Key::Num2, "Edit a rule"),
    (EditorTab::Room, Key::Num3, "Paint a room template"),
    (EditorTab::Seeds, Key::Num4, "Many seeds at once"),
    (EditorTab::Pacing, Key::Num5, "Draw threat, impetus and tempo"),
    (EditorTab::World, Key::Num6, "The town above the dungeons"),
];

/// The whole state of the designers' sandbox: the open document, its generated level, and every tab.
#[derive(Resource)]
pub(super) struct Editor {
    pub document: EditorDocument,
    pub regenerator: LevelRegenerator,
    file_menu: FileMenuState,
    tab: EditorTab,
    /// The text in the seed field, which is left as typed while the field has focus.
    seed_text: String,
    pub level: LevelTabState,
    rule_editor: RuleEditor,
    room_editor: RoomEditor,
    pub seeds: SeedsTabState,
    pub pacing: PacingEditor,
    pub world: WorldEditor,
}

impl Editor {
    /// Opens the editor on a level that is already generated. If the content files can no longer be read, the
    /// editor opens the built-in content and shows the reason in a dialog.
    pub fn open(
        inputs: LevelSourcePaths,
        requested: &RequestedLevel,
        dungeon: CurrentLevel,
        folder: UserDataFolder,
    ) -> Result<Self, Diagnostic> {
        let request = requested.request.clone();
        let opened = EditorDocument::open(inputs.clone(), request.clone());
        let problem = opened.as_ref().err().cloned();
        let document =
            opened.or_else(|_| EditorDocument::open(LevelSourcePaths::default(), request.clone()))?;

        Ok(Self {
            regenerator: LevelRegenerator::new(EditorLevel::without_trace(
                dungeon,
                inputs,
                requested.source.clone(),
                request,
            )),
            file_menu: FileMenuState::new(&document, folder.clone(), problem),
            document,
            tab: EditorTab::Level,
            seed_text: String::new(),
            level: LevelTabState::default(),
            rule_editor: RuleEditor::default(),
            room_editor: RoomEditor::default(),
            seeds: SeedsTabState::new(&folder),
            pacing: PacingEditor::default(),
            world: WorldEditor::default(),
        })
    }

    /// Returns to the editor from the game. If the game has moved on to another level, the editor adopts it.
    pub fn resume(&mut self, request: &Request, dungeon: &CurrentLevel) {
        let current = &self.regenerator.current;
        if current.dungeon != *dungeon {
            let adopted = EditorLevel::without_trace(
                dungeon.clone(),
                current.source_paths.clone(),
                current.source.clone(),
                request.clone(),
            );
            self.regenerator = LevelRegenerator::new(adopted);
            self.document.change(|state| state.request = request.clone());
        }
    }

    /// The most recent level that the editor generated.
    pub fn current_level(&self) -> &EditorLevel {
        &self.regenerator.current
    }

    pub fn is_level_tab_open(&self) -> bool {
        self.tab == EditorTab::Level
    }

    /// The level that the 3D view should show: the template's preview in the Room tab, otherwise the
    /// generated level.
    pub fn displayed_level(&self) -> &CurrentLevel {
        self.room_editor
            .preview_level()
            .filter(|_| self.tab == EditorTab::Room)
            .unwrap_or(&self.current_level().dungeon)
    }

    /// The rooms and passages to leave out of the 3D view.
    pub fn hidden_spaces(&self) -> BTreeSet<RoomOrPassage> {
        if *self.displayed_level() == self.current_level().dungeon {
            self.level.hidden_spaces(self.current_level())
        } else {
            self.room_editor.hidden_spaces()
        }
    }

    /// Draws every panel for one frame, and applies the designer's edits to the document.
    pub fn show(&mut self, ui: &mut egui::Ui, frame: &mut EditorFrameContext) {
        self.regenerator.update(&self.document);
        let current = self.regenerator.current.clone();
        let previous_tab = self.tab;
        self.level.sync_with_level(&current);

        egui::Panel::top("toolbar").show(ui, |ui| self.show_toolbar(ui, frame));
        self.show_side_panels(ui, &current, frame);
        if self.tab != EditorTab::Rule {
            self.show_error(ui);
        }
        self.show_open_tab(ui, &current, frame);

        match self.level.open_request.take() {
            Some(OpenInTabRequest::Rule(opened)) => self.open_rule(opened),
            Some(OpenInTabRequest::Template(name)) => {
                self.tab = EditorTab::Room;
                self.room_editor.template_name = Some(name);
            }
            None => {}
        }
        // The Room tab shows a different scene from the others, so entering or leaving it resets the camera.
        if (previous_tab == EditorTab::Room) != (self.tab == EditorTab::Room) {
            *frame.overview = OverviewCamera::default();
        }

        self.file_menu.update(ui, &mut self.document, &mut self.regenerator);
        if let Some(replay) = self.file_menu.opened_replay.take() {
            self.level.replay = Some(replay);
            self.tab = EditorTab::Level;
            *frame.overview = OverviewCamera::default();
            self.level.open_replay_level(&mut self.document);
        }

        // All the edits of one drag, or of one spell of typing, make a single undo step.
        if !ui.input(|input| input.pointer.any_down()) && !ui.ctx().text_edit_focused() {
            self.document.end_gesture();
        }
        self.regenerator.update(&self.document);
    }

    /// Draws the left, bottom and right panels that belong to the open tab.
    fn show_side_panels(&mut self, ui: &mut egui::Ui, current: &EditorLevel, frame: &mut EditorFrameContext) {
        egui::Panel::left("recipe").default_size(272.0).size_range(240.0..=480.0).show(ui, |ui| {
            match self.tab {
                EditorTab::Room => {
                    self.room_editor.show_side_panel(ui, &mut self.document, &self.regenerator.source);
                }
                EditorTab::World => self.world.show_side_panel(ui, &mut self.document),
                _ => self.show_recipe_panel(ui),
            }
        });

        if matches!(self.tab, EditorTab::Level | EditorTab::Rule) {
            egui::Panel::bottom("timeline").show(ui, |ui| self.level.timeline.show(ui, current));
            egui::Panel::right("graph").default_size(290.0).size_range(220.0..=640.0).show(ui, |ui| {
                self.level.show_verdict(ui, &mut self.regenerator);
                if self.tab == EditorTab::Rule {
                    self.show_error(ui);
                    self.rule_editor.show_matches(ui, &self.document, &self.regenerator, &mut self.level);
                } else {
                    self.level.show_side_panel(ui, &mut self.document, current, frame);
                }
            });
        }

        if self.tab == EditorTab::Pacing {
            egui::Panel::right("candidates")
                .default_size(270.0)
                .size_range(240.0..=480.0)
                .show(ui, |ui| self.pacing.show_side_panel(ui, &mut self.document, current, &self.level));
        }
    }

    /// Draws the open tab in the space that the side panels leave.
    fn show_open_tab(&mut self, ui: &mut egui::Ui, current: &EditorLevel, frame: &mut EditorFrameContext) {
        match self.tab {
            EditorTab::Level => self.level.show(ui, &mut self.document, current, frame),
            EditorTab::Rule => self.rule_editor.show(ui, &mut self.document, &self.regenerator.source),
            EditorTab::Room => self.room_editor.show(ui, &mut self.document, &self.regenerator.source, frame),
            EditorTab::World => self.world.show(ui, &mut self.document, &self.regenerator.source),
            EditorTab::Seeds => self.seeds.show(ui, &mut self.document, &self.regenerator),
            EditorTab::Pacing => {
                self.pacing.show(ui, &mut self.document, &self.regenerator.source, current, &mut self.level);
            }
        }
    }

    fn open_rule(&mut self, opened: RuleEditorSelection) {
        self.rule_editor.open(opened);
        self.tab = EditorTab::Rule;
    }

    fn show_toolbar(&mut self, ui: &mut egui::Ui, frame: &mut EditorFrameContext) {
        ui.horizontal(|ui| {
            ui.label(RichText::new("UNDERCROFT").size(16.0).color(ACCENT));
            self.file_menu.show_toolbar_buttons(ui, &mut self.document, &self.regenerator, frame);
            ui.separator();

            for (tab, key, tooltip) in TABS {
                let label = ui
                    .selectable_label(self.tab == tab, format!("{tab:?}"))
                    .on_hover_text(format!("{tooltip} ({})", key.name()));
                if label.clicked() || shortcut_pressed(ui, key) {
                    self.tab = tab;
                }
            }
            ui.separator();

            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                let play = ui.button("▶ Play").on_hover_text("Play this level (Tab). Tab comes back here.");
                if play.clicked() {
                    frame.action = Some(EditorExitRequest::Play(None));
                }
                self.file_menu.show_status(ui, &self.document);
            });
        });
    }

    /// Draws the left panel: the seed and dimensions, then a whole map's parameters or the recipe's steps.
    fn show_recipe_panel(&mut self, ui: &mut egui::Ui) {
        ui.add_space(4.0);
        request::show(ui, &mut self.document, &mut self.seed_text, &self.regenerator.source);
        ui.separator();

        if let BlueprintOrLevel::Blueprint(Blueprint(BlueprintData::Map(loaded))) =
            &self.regenerator.source.blueprint_or_level
        {
            let before = self.document.current().map.clone().unwrap_or_else(|| loaded.clone());
            let mut map = before.clone();
            map_parameters::show(ui, &mut map.interior);
            if map != before {
                self.document.change(|state| state.map = Some(map));
            }
        }

        let opened = self.rule_editor.opened().filter(|_| self.tab == EditorTab::Rule).cloned();
        let list = egui::ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| steps::show(ui, &mut self.document, opened.as_ref()));
        if let Some(opened) = list.inner {
            self.open_rule(opened);
        }
    }

    /// Shows why the files cannot be read or give no level, if that is so. The Rule tab puts this in its side
    /// panel: a rule is often broken between two clicks, and an error there moves none of the buttons.
    fn show_error(&self, ui: &mut egui::Ui) {
        let file_error = self.file_menu.read_error().map(ToString::to_string);
        let generation_error = self.regenerator.error.as_ref().map(ToString::to_string);
        let Some(error) = file_error.or(generation_error) else { return };

        egui::Panel::bottom("error").show(ui, |ui| {
            let heading = if self.current_level().is_rejected {
                "This is a level that was thrown away:"
            } else {
                "The last good level stays up until this is mended:"
            };
            ui.colored_label(MUTED, heading);
            egui::ScrollArea::vertical().max_height(120.0).min_scrolled_height(120.0).show(ui, |ui| {
                ui.add(egui::Label::new(RichText::new(error).monospace().size(11.0).color(BAD)).wrap());
            });
        });
    }
}
