//! The editor's modal dialogs. They ask for a path, a name or a share code, and what to do about autosaved
//! edits or a file that changed on disk.

use std::path::Path;

use bevy_egui::egui::{self, RichText};

use super::{
    Autosave, FileMenuState, PlaytestPackJob,
    paths::{parse_typed_path, show_folder_browser},
};
use crate::{
    base::{parsing::Diagnostic, prose::format_list},
    content::write_built_in,
    editor::{
        document::{EditorDocument, UnsavedEdits, validate_file_name},
        panels::{level::PlaytestReplay, regenerator::LevelRegenerator},
    },
    game::ui::style::{ACCENT, BAD, MUTED},
    generator::{
        level_source::{LevelSourceInput, LevelSourcePaths},
        share::{ShareCode, missing_file_error},
    },
};

/// The width of every dialog, in egui points.
const DIALOG_WIDTH: f32 = 440.0;
/// The text of a new recipe that does not start as a copy of the open one.
const STARTER_RECIPE: &str = r#"(
    format: 1,
    rooms: (10, 12),
    start: (rooms: {"start": (kind: "start"), "goal": (kind: "goal")}, passages: [(path: "start > goal")]),
    steps: [
        (name: "main loop", rules: {"main-loop": 1}),
        (name: "fill", times: UntilPercent(100), rules: {"lengthen": 1}),
    ],
)
"#;

/// What the editor will do with the path that a dialog asks for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PathDialogPurpose {
    /// Open a content folder.
    OpenFolder,
    /// Write the built-in content to a folder, and open that folder.
    CreateFolder,
    /// Save the edits to a content folder, because the document does not have one yet.
    SaveInto,
    /// Write the level to a file, in the format that the file's extension names.
    Export,
    /// Open a playtest's results file as a replay.
    Replay,
}

/// A modal dialog that the editor's File menu has opened, with what has been typed into it so far.
pub(super) enum FileMenuDialog {
    Path {
        purpose: PathDialogPurpose,
        path: String,
    },
    NewRecipe {
        name: String,
        copies_open_recipe: bool,
    },
    PackPlaytest {
        /// The path of a study's file, or the name of the built-in study.
        study: String,
        path: String,
    },
    ShareCode(String),
    Message(String),
    /// A dialog whose action failed, which is shown again with the error.
    Failed(Box<FileMenuDialog>, Diagnostic),
}

/// Shows a modal dialog, and returns the index of the button that was clicked. If `contents` returns true, as
/// it does for Enter, that counts as a click on the first button.
fn show_modal(
    context: &egui::Context,
    title: &str,
    buttons: &[&str],
    contents: impl FnOnce(&mut egui::Ui) -> bool,
) -> Option<usize> {
    let shown = egui::Modal::new(egui::Id::new(title)).show(context, |ui| {
        ui.set_width(DIALOG_WIDTH);
        ui.label(RichText::new(title).size(18.0).color(ACCENT));
        let entered = contents(ui);
        ui.add_space(6.0);

        let mut clicked = None;
        ui.horizontal(|ui| {
            for (index, &label) in buttons.iter().enumerate() {
                if ui.button(label).clicked() {
                    clicked = Some(index);
                }
            }
        });
        clicked.or(entered.then_some(0))
    });
    shown.inner
}

/// Shows a labelled text field, which takes the focus and selects its text if nothing else has the focus.
/// Returns whether Enter was pressed in it.
fn text_field(ui: &mut egui::Ui, label: &str, text: &mut String) -> bool {
    let label = ui.label(label);
    let mut output = egui::TextEdit::singleline(text).desired_width(DIALOG_WIDTH).show(ui);
    let field = output.response.response.clone().labelled_by(label.id);
    let entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
    if !entered && ui.memory(|memory| memory.focused().is_none()) {
        field.request_focus();
        output.state.cursor.set_char_range(Some(egui::text::CCursorRange::select_all(&output.galley)));
        output.state.store(ui.ctx(), field.id);
    }
    entered
}

impl FileMenuDialog {
    pub fn path(purpose: PathDialogPurpose, path: &str) -> Self {
        Self::Path { purpose, path: path.to_owned() }
    }

    /// Shows the dialog. Returns `None` while it stays open, and then whether it was accepted rather than
    /// cancelled.
    fn show(
        &mut self,
        context: &egui::Context,
        document: &EditorDocument,
        error: Option<&Diagnostic>,
    ) -> Option<bool> {
        let (title, accept_label) = match self {
            Self::Failed(dialog, problem) => return dialog.show(context, document, Some(problem)),
            Self::Message(message) => {
                let closed = show_modal(context, "Undercroft", &["Close"], |ui| {
                    ui.label(&*message);
                    ui.input(|input| input.key_pressed(egui::Key::Escape))
                });
                return closed.map(|_| false);
            }
            Self::Path { purpose: PathDialogPurpose::OpenFolder, .. } => ("Open a content folder", "Open"),
            Self::Path { purpose: PathDialogPurpose::CreateFolder, .. } => {
                ("Start a folder from the built-ins", "Write and open")
            }
            Self::Path { purpose: PathDialogPurpose::SaveInto, .. } => {
                ("Save to a content folder", "Save here")
            }
            Self::Path { purpose: PathDialogPurpose::Replay, .. } => ("Replay a recorded run", "Open"),
            Self::PackPlaytest { .. } => ("Pack a playtest", "Pack"),
            Self::Path { path, .. } => (
                "Export",
                if parse_typed_path(path).exists() { "Replace the file" } else { "Write the file" },
            ),
            Self::NewRecipe { .. } => ("New recipe", "Create"),
            Self::ShareCode(_) => ("Open a share code", "Open"),
        };

        let answer = show_modal(context, title, &[accept_label, "Cancel"], |ui| {
            let entered = match self {
                Self::Path { purpose, path } => {
                    let entered = text_field(ui, "Path", path);
                    show_folder_browser(ui, path, *purpose == PathDialogPurpose::Replay);
                    if matches!(purpose, PathDialogPurpose::OpenFolder | PathDialogPurpose::CreateFolder)
                        && document.edited_files().next().is_some()
                    {
                        ui.colored_label(
                            MUTED,
                            "Your unsaved edits are kept, and offered when you come back to this content.",
                        );
                    }
                    // Enter does not overwrite an existing file; the designer must click the button that says
                    // so.
                    entered && accept_label != "Replace the file"
                }
                Self::NewRecipe { name, copies_open_recipe } => {
                    let entered = text_field(ui, "Recipe name", name);
                    ui.add_enabled(
                        document.parsed_files().recipe.is_some(),
                        egui::Checkbox::new(copies_open_recipe, "Start from the open recipe"),
                    );
                    entered
                }
                Self::PackPlaytest { study, path } => {
                    let entered = text_field(ui, "A new folder for it", path);
                    show_folder_browser(ui, path, false);
                    let label = "A study's file, or cycles to compare the open recipe with a branching one";
                    let entered_study = text_field(ui, label, study);
                    entered || entered_study
                }
                Self::ShareCode(code) => text_field(ui, "Code", code),
                Self::Message(_) | Self::Failed(..) => false,
            };
            if let Some(problem) = error {
                ui.label(RichText::new(problem.to_string()).monospace().size(11.0).color(BAD));
            }
            entered
        });

        let is_escaped = context.input(|input| input.key_pressed(egui::Key::Escape));
        answer.map(|button| button == 0).or(is_escaped.then_some(false))
    }
}

impl FileMenuState {
    /// Shows at most one dialog and acts on its answer. The offer to restore autosaved edits comes first,
    /// then a conflict with the disk, then the File menu's dialog.
    pub(super) fn show_dialogs(
        &mut self,
        context: &egui::Context,
        document: &mut EditorDocument,
        regenerator: &mut LevelRegenerator,
    ) {
        let ask_question = |title: &str, question: String, buttons: &[&str]| {
            show_modal(context, title, buttons, |ui| {
                ui.label(question);
                false
            })
        };

        if let Some(UnsavedEdits { files, .. }) = self.autosave.offered_edits() {
            let paths = format_list(files.iter().map(|file| file.place.path().display()));
            let question = format!("Edits to {paths} were not saved last time.");
            if let Some(button) = ask_question("Unsaved work", question, &["Restore", "Discard"]) {
                let unsaved = self.autosave.take_offered_edits();
                if button == 0 {
                    document.restore_edits(unsaved);
                }
            }
        } else if document.conflicts().next().is_some() {
            let paths = format_list(document.conflicts().map(|place| place.path().display()));
            let question = format!("{paths} changed on disk, and has other edits here.");
            let buttons = ["Use the file on disk", "Keep my edits, to save over it"];
            if let Some(button) = ask_question("Changed on disk", question, &buttons) {
                document.resolve_conflicts(button == 1);
            }
        } else if let Some(is_accepted) =
            self.dialog.as_mut().and_then(|dialog| dialog.show(context, document, None))
        {
            let dialog = match self.dialog.take() {
                Some(FileMenuDialog::Failed(inner, _)) => *inner,
                Some(dialog) => dialog,
                None => return,
            };
            if is_accepted && let Err(problem) = self.accept_dialog(&dialog, document, regenerator) {
                self.dialog = Some(FileMenuDialog::Failed(Box::new(dialog), problem));
            }
        }
    }

    /// Carries out the action of a dialog that the designer has accepted.
    fn accept_dialog(
        &mut self,
        dialog: &FileMenuDialog,
        document: &mut EditorDocument,
        regenerator: &mut LevelRegenerator,
    ) -> Result<(), Diagnostic> {
        match dialog {
            FileMenuDialog::Path { path, .. } | FileMenuDialog::PackPlaytest { path, .. }
                if path.trim().is_empty() =>
            {
                return Err(Diagnostic::new("there is no path"));
            }
            FileMenuDialog::Path { purpose, path } => {
                self.accept_path(*purpose, &parse_typed_path(path), document, regenerator)?;
            }
            FileMenuDialog::PackPlaytest { study, path } => {
                let study = PlaytestPackJob::is_study_file(study).then(|| parse_typed_path(study));
                self.pack_job =
                    Some(PlaytestPackJob::start(study.as_deref(), parse_typed_path(path), regenerator)?);
            }
            FileMenuDialog::NewRecipe { name, copies_open_recipe } => {
                let name = validate_file_name(name, &[])?;
                let text = document
                    .parsed_files()
                    .recipe
                    .as_ref()
                    .filter(|_| *copies_open_recipe)
                    .map_or(STARTER_RECIPE.into(), |recipe| recipe.text.clone());
                document.create_file(Path::new(&format!("rules/recipes/{name}.ron")), &text)?;
                document.change(|state| state.subject = LevelSourceInput::Recipe(name.into()));
            }
            FileMenuDialog::ShareCode(text) => {
                let code: ShareCode = text.parse().map_err(Diagnostic::new)?;
                let is_from_file = matches!(
                    document.current().subject,
                    LevelSourceInput::Graph(_) | LevelSourceInput::Level(_)
                ) || document.current().subject.path().is_file();
                let subject = code
                    .subject()
                    .or(is_from_file.then(|| document.current().subject.clone()))
                    .ok_or_else(missing_file_error)?;

                // Changing the recipe or the seed drops the designer's manual overrides, so the share code's
                // request, which may have overrides of its own, is set afterwards.
                document.change(|state| {
                    state.subject = subject;
                    state.request.seed = code.request().seed;
                });
                document.change(|state| {
                    state.request = code.request();
                    state.map = None;
                });
                self.pending_share_code = Some(code);
            }
            FileMenuDialog::Message(_) | FileMenuDialog::Failed(..) => {}
        }
        Ok(())
    }

    /// Carries out the action of a path dialog.
    fn accept_path(
        &mut self,
        purpose: PathDialogPurpose,
        path: &Path,
        document: &mut EditorDocument,
        regenerator: &mut LevelRegenerator,
    ) -> Result<(), Diagnostic> {
        match purpose {
            PathDialogPurpose::Export => {
                let level = regenerator.current.dungeon.level();
                level.write(path, &regenerator.current.source.content).map_err(Diagnostic::from)?;
                self.set_status_message(format!("Wrote {}", path.display()));
                return Ok(());
            }
            PathDialogPurpose::Replay => {
                self.opened_replay = Some(PlaytestReplay::open(path, None, None)?);
                return Ok(());
            }
            PathDialogPurpose::SaveInto => {
                document.set_folder(path)?;
                let saved = self.save(document);
                // The backup file is named after the content folder, so the old one is emptied and a new one
                // is opened.
                self.autosave.store(UnsavedEdits::default());
                self.autosave = Autosave::open(document, &self.data_folder);
                return saved;
            }
            PathDialogPurpose::CreateFolder => {
                write_built_in(path)?;
            }
            PathDialogPurpose::OpenFolder => {}
        }

        let inputs = LevelSourcePaths { content: Some(path.to_owned()), ..LevelSourcePaths::default() };
        *document =
            EditorDocument::open(inputs, crate::Request::new(document.current().request.seed.clone()))?;
        self.autosave = Autosave::open(document, &self.data_folder);
        regenerator.reset();
        Ok(())
    }
}
