//! The toolbar's File menu, its undo and redo buttons, and the polling that keeps the document in step with
//! the disk.

mod autosave;
mod dialogs;
mod packing;
mod paths;

use autosave::Autosave;
use bevy_egui::egui::{self, Key, KeyboardShortcut, Modifiers, RichText};
use dialogs::{FileMenuDialog, PathDialogPurpose};
use packing::PlaytestPackJob;

use super::{
    level::PlaytestReplay,
    regenerator::LevelRegenerator,
    state::{EditorExitRequest, EditorFrameContext},
    style::{ACCENT, BAD, GOOD, MUTED},
};
use crate::{
    base::{
        parsing::Diagnostic,
        prose::{format_count, format_list},
    },
    editor::document::{EditorDocument, SaveOutcome},
    game::profile::UserDataFolder,
    generator::share::ShareCode,
    playtest::study::BUILT_IN_STUDY,
};

/// How often the files on disk are checked for changes.
const POLL_SECONDS: f64 = 0.4;
/// How long a status message, such as "Saved 1 file", stays in the toolbar.
const STATUS_MESSAGE_SECONDS: f64 = 6.0;

const SAVE: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::S);
const OPEN: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::O);
const UNDO: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::Z);
const REDO: [KeyboardShortcut; 2] = [
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::Z),
    KeyboardShortcut::new(Modifiers::COMMAND, Key::Y),
];

/// The state behind the editor's File menu: its open dialog, its status message, the autosave and any
/// playtest that is being packed.
pub(super) struct FileMenuState {
    data_folder: UserDataFolder,
    autosave: Autosave,
    dialog: Option<FileMenuDialog>,
    /// Why the files could not be read the last time that the disk was polled.
    read_error: Option<Diagnostic>,
    /// A message about the last action, with the egui time at which it was first shown.
    status_message: Option<(String, Option<f64>)>,
    /// The egui time, in seconds, at which the disk was last polled.
    last_poll_time: f64,
    /// A share code that has just been opened. It is compared with the level once that has been generated.
    pending_share_code: Option<ShareCode>,
    pack_job: Option<PlaytestPackJob>,
    /// A replay that has just been opened, which the editor moves into the Level tab.
    pub opened_replay: Option<PlaytestReplay>,
}

/// Returns whether a keyboard shortcut was pressed, and consumes it so that nothing else reacts to it.
fn consume_shortcut(ui: &egui::Ui, shortcut: KeyboardShortcut) -> bool {
    ui.input_mut(|input| input.consume_shortcut(&shortcut))
}

fn show_undo_and_redo(ui: &mut egui::Ui, document: &mut EditorDocument) {
    // A focused text field has an undo history of its own, so the shortcuts are left to it.
    let accepts_keys = super::widgets::accepts_shortcuts(ui);
    // Redo's shortcuts are consumed first, because egui also takes Ctrl+Shift+Z as a match for Ctrl+Z.
    let is_redo_pressed = accepts_keys && REDO.into_iter().any(|shortcut| consume_shortcut(ui, shortcut));

    let undo = ui.add_enabled(document.can_undo(), egui::Button::new("Undo")).on_hover_text("Ctrl+Z");
    if undo.clicked() || (accepts_keys && consume_shortcut(ui, UNDO)) {
        document.undo();
    }
    let redo = ui.add_enabled(document.can_redo(), egui::Button::new("Redo")).on_hover_text("Ctrl+Shift+Z");
    if redo.clicked() || is_redo_pressed {
        document.redo();
    }
}

impl FileMenuState {
    /// Creates the menu's state. If there is a `problem`, it is shown in a dialog at once.
    pub fn new(document: &EditorDocument, data_folder: UserDataFolder, problem: Option<Diagnostic>) -> Self {
        let dialog = problem.map(|problem| FileMenuDialog::Message(problem.to_string()));
        Self {
            autosave: Autosave::open(document, &data_folder),
            data_folder,
            dialog,
            read_error: None,
            status_message: None,
            last_poll_time: 0.0,
            pending_share_code: None,
            pack_job: None,
            opened_replay: None,
        }
    }

    pub fn read_error(&self) -> Option<&Diagnostic> {
        self.read_error.as_ref()
    }

    fn set_status_message(&mut self, message: impl Into<String>) {
        self.status_message = Some((message.into(), None));
    }

    /// Draws the File menu and the Undo and Redo buttons, and handles their shortcuts.
    pub fn show_toolbar_buttons(
        &mut self,
        ui: &mut egui::Ui,
        document: &mut EditorDocument,
        regenerator: &LevelRegenerator,
        frame: &mut EditorFrameContext,
    ) {
        let mut wants_save = consume_shortcut(ui, SAVE);
        let mut wants_open = consume_shortcut(ui, OPEN);
        ui.menu_button("File", |ui| {
            let save = egui::Button::new("Save").shortcut_text(ui.ctx().format_shortcut(&SAVE));
            let open =
                egui::Button::new("Open a content folder…").shortcut_text(ui.ctx().format_shortcut(&OPEN));
            if ui.button("New recipe…").clicked() {
                self.dialog =
                    Some(FileMenuDialog::NewRecipe { name: String::new(), copies_open_recipe: false });
            }
            wants_save |= ui.add(save).clicked();

            ui.separator();
            wants_open |= ui.add(open).clicked();
            if ui.button("Start a folder from the built-ins…").clicked() {
                self.dialog = Some(FileMenuDialog::path(PathDialogPurpose::CreateFolder, "my-content"));
            }

            ui.separator();
            ui.menu_button("Export", |ui| self.show_export_menu(ui));
            self.show_share_code_items(ui, regenerator);

            ui.separator();
            if ui.add_enabled(self.pack_job.is_none(), egui::Button::new("Pack a playtest…")).clicked() {
                self.dialog = Some(FileMenuDialog::PackPlaytest {
                    study: BUILT_IN_STUDY.to_owned(),
                    path: "playtest".to_owned(),
                });
            }
            if ui.button("Replay a recorded run…").clicked() {
                self.dialog = Some(FileMenuDialog::path(PathDialogPurpose::Replay, "."));
            }

            ui.separator();
            if ui.button("Main menu").clicked() {
                frame.action = Some(EditorExitRequest::OpenMainMenu);
            }
        });
        show_undo_and_redo(ui, document);

        if wants_open {
            let folder = document.folder().map_or(".".into(), |folder| folder.to_string_lossy());
            self.dialog = Some(FileMenuDialog::path(PathDialogPurpose::OpenFolder, &folder));
        }
        if wants_save && let Err(problem) = self.save(document) {
            self.dialog = Some(FileMenuDialog::Message(problem.to_string()));
        }
    }

    fn show_export_menu(&mut self, ui: &mut egui::Ui) {
        for (extension, contents) in [
            ("json", "Level"),
            ("ron", "Level"),
            ("png", "Map"),
            ("svg", "Map"),
            ("dot", "Graph"),
            ("glb", "Scene"),
        ] {
            if ui.button(format!("{contents} as .{extension}…")).clicked() {
                self.dialog =
                    Some(FileMenuDialog::path(PathDialogPurpose::Export, &format!("level.{extension}")));
            }
        }
    }

    fn show_share_code_items(&mut self, ui: &mut egui::Ui, regenerator: &LevelRegenerator) {
        let copy =
            ui.button("Copy the share code").on_hover_text("A line of text that gives this level again");
        if copy.clicked() {
            let current = &regenerator.current;
            let level = current.dungeon.level();
            let code = ShareCode::new(
                &current.source_paths.subject,
                &current.request,
                &current.source.content,
                level,
            )
            .to_string();
            self.set_status_message(format!("Copied {code}"));
            ui.ctx().copy_text(code);
        }
        if ui.button("Open a share code…").clicked() {
            self.dialog = Some(FileMenuDialog::ShareCode(String::new()));
        }
    }

    fn save(&mut self, document: &mut EditorDocument) -> Result<(), Diagnostic> {
        match document.save()? {
            SaveOutcome::Saved(0) => self.set_status_message("Nothing to save"),
            SaveOutcome::Saved(count) => {
                self.set_status_message(format!("Saved {}", format_count(count, "file")));
            }
            SaveOutcome::NeedsFolder => {
                self.dialog = Some(FileMenuDialog::path(PathDialogPurpose::SaveInto, "my-content"));
            }
            SaveOutcome::Conflict => self.set_status_message("Not saved yet"),
        }
        Ok(())
    }

    /// Draws the right end of the toolbar, from right to left: any warnings, then the status message or the
    /// content folder's path.
    pub fn show_status(&mut self, ui: &mut egui::Ui, document: &EditorDocument) {
        let edited = format_list(document.edited_files().map(|place| place.path().display()));
        if !edited.is_empty() {
            ui.colored_label(ACCENT, "Unsaved").on_hover_text(format!("{edited}\nCtrl+S saves."));
        }
        if self.pack_job.is_some() {
            ui.spinner();
            ui.label("Packing");
        }
        if let Some(problem) = self.autosave.error() {
            ui.colored_label(BAD, "No backup")
                .on_hover_text(format!("Unsaved work would not survive a crash:\n{problem}"));
        }

        let now = ui.input(|input| input.time);
        self.status_message.take_if(|(_, since)| now - *since.get_or_insert(now) > STATUS_MESSAGE_SECONDS);
        let text = match &self.status_message {
            Some((message, _)) => RichText::new(message).color(GOOD),
            None => {
                let folder =
                    document.folder().map_or("Built-in content".into(), |folder| folder.to_string_lossy());
                RichText::new(folder).color(MUTED)
            }
        };
        ui.add(egui::Label::new(text).truncate());
    }

    /// Polls the disk, reports on finished background work, shows any open dialog, and autosaves. Call this
    /// each frame, after the panels are drawn.
    pub fn update(
        &mut self,
        ui: &egui::Ui,
        document: &mut EditorDocument,
        regenerator: &mut LevelRegenerator,
    ) {
        let now = ui.input(|input| input.time);
        let is_poll_due = now - self.last_poll_time > POLL_SECONDS;
        if is_poll_due {
            self.last_poll_time = now;
            self.read_error = document.reload_changed_files().err();
        }

        if !regenerator.is_busy()
            && let Some(code) = self.pending_share_code.take()
            && regenerator.error.is_none()
        {
            match code
                .mismatch_warning(&regenerator.current.source.content, regenerator.current.dungeon.level())
            {
                Some(difference) => {
                    self.dialog = Some(FileMenuDialog::Message(format!("Note: {difference}.")));
                }
                None => self.set_status_message("This is the code's level"),
            }
        }
        if let Some(packing) = self.pack_job.take_if(|packing| self.dialog.is_none() && packing.is_done()) {
            self.dialog = Some(FileMenuDialog::Message(packing.into_message()));
        }
        self.show_dialogs(ui.ctx(), document, regenerator);

        // During a drag the document changes every frame, so it is autosaved only when the disk is polled.
        if is_poll_due || !ui.input(|input| input.pointer.any_down()) {
            self.autosave.update(document);
        }
    }
}
