//! The questions that the sandbox asks: a path, a name, a code, and what to do about other versions of a file.

use std::path::Path;

use bevy_egui::egui::{self, RichText};

use super::{
    Files, Keeper, Packing,
    paths::{browse, typed_path},
};
use crate::{
    app::ui::{
        sandbox::{builder::Builder, level::Replay},
        style::{ACCENT, BAD, FAINT},
    },
    content::write_built_in,
    design::document::file_name,
    design::document::{Document, Unsaved},
    input::Problem,
    names::listed,
    order::{Inputs, Subject},
    share::{ShareCode, missing_file},
};

const WIDTH: f32 = 440.0;
const STARTER: &str = r#"(
    format: 1,
    rooms: (10, 12),
    start: (rooms: {"start": (kind: "start"), "goal": (kind: "goal")}, passages: [(path: "start > goal")]),
    steps: [
        (name: "main loop", rules: {"main-loop": 1}),
        (name: "fill", times: UntilPercent(100), rules: {"lengthen": 1}),
    ],
)
"#;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Open,
    Start,
    SaveInto,
    Export,
    Replay,
}

pub(super) enum Dialog {
    Path {
        purpose: Purpose,
        path: String,
    },
    NewRecipe {
        name: String,
        copies: bool,
    },
    Pack {
        study: String,
        path: String,
    },
    Code(String),
    Message(String),
    /// A dialog whose answer did not do, with the reason.
    Refused(Box<Dialog>, Problem),
}

/// Shows a dialog. Returns which of its buttons was pressed; Enter presses the first.
fn modal(
    context: &egui::Context,
    title: &str,
    buttons: &[&str],
    contents: impl FnOnce(&mut egui::Ui) -> bool,
) -> Option<usize> {
    let shown = egui::Modal::new(egui::Id::new(title)).show(context, |ui| {
        ui.set_width(WIDTH);
        ui.label(RichText::new(title).size(18.0).color(ACCENT));
        let entered = contents(ui);
        ui.add_space(6.0);
        let clicked = ui.horizontal(|ui| {
            buttons
                .iter()
                .enumerate()
                .filter(|(_, label)| ui.button(**label).clicked())
                .last()
                .map(|(nth, _)| nth)
        });
        clicked.inner.or(entered.then_some(0))
    });
    shown.inner
}

/// A line to type in. Returns whether Enter was pressed in it.
fn field(ui: &mut egui::Ui, label: &str, text: &mut String) -> bool {
    let label = ui.label(label);
    let mut output = egui::TextEdit::singleline(text).desired_width(WIDTH).show(ui);
    let field = output.response.response.clone().labelled_by(label.id);
    let entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
    if !entered && ui.memory(|memory| memory.focused().is_none()) {
        field.request_focus();
        output.state.cursor.set_char_range(Some(egui::text::CCursorRange::select_all(&output.galley)));
        output.state.store(ui.ctx(), field.id);
    }
    entered
}

impl Dialog {
    pub fn path(purpose: Purpose, path: &str) -> Self {
        Self::Path { purpose, path: path.to_owned() }
    }

    /// Returns whether it was accepted, once it is answered.
    fn show(
        &mut self,
        context: &egui::Context,
        document: &Document,
        refusal: Option<&Problem>,
    ) -> Option<bool> {
        let (title, accept) = match self {
            Self::Refused(dialog, problem) => return dialog.show(context, document, Some(problem)),
            Self::Message(message) => {
                return modal(context, "Undercroft", &["Close"], |ui| {
                    ui.label(&*message);
                    ui.input(|input| input.key_pressed(egui::Key::Escape))
                })
                .map(|_| false);
            }
            Self::Path { purpose: Purpose::Open, .. } => ("Open a content folder", "Open"),
            Self::Path { purpose: Purpose::Start, .. } => {
                ("Start a folder from the built-ins", "Write and open")
            }
            Self::Path { purpose: Purpose::SaveInto, .. } => ("Save to a content folder", "Save here"),
            Self::Path { purpose: Purpose::Replay, .. } => ("Replay a recorded run", "Open"),
            Self::Pack { .. } => ("Pack a playtest", "Pack"),
            Self::Path { path, .. } => {
                ("Export", if typed_path(path).exists() { "Replace the file" } else { "Write the file" })
            }
            Self::NewRecipe { .. } => ("New recipe", "Create"),
            Self::Code(_) => ("Open a share code", "Open"),
        };
        let answer = modal(context, title, &[accept, "Cancel"], |ui| {
            let entered = match self {
                Self::Path { purpose, path } => {
                    let entered = field(ui, "Path", path);
                    browse(ui, path, *purpose == Purpose::Replay);
                    if matches!(purpose, Purpose::Open | Purpose::Start) && document.edited().next().is_some()
                    {
                        ui.colored_label(
                            FAINT,
                            "Your unsaved edits are kept, and offered when you come back to this content.",
                        );
                    }
                    // Replacing a file takes a click on the button that says so.
                    entered && accept != "Replace the file"
                }
                Self::NewRecipe { name, copies } => {
                    let entered = field(ui, "Recipe name", name);
                    ui.add_enabled(
                        document.outline().recipe.is_some(),
                        egui::Checkbox::new(copies, "Start from the open recipe"),
                    );
                    entered
                }
                Self::Pack { study, path } => {
                    let entered = field(ui, "A new folder for it", path);
                    browse(ui, path, false);
                    entered
                        | field(
                            ui,
                            "A study's file, or cycles to compare the open recipe with a branching one",
                            study,
                        )
                }
                Self::Code(code) => field(ui, "Code", code),
                Self::Message(_) | Self::Refused(..) => false,
            };
            refusal.into_iter().for_each(|problem| {
                drop(ui.label(RichText::new(problem.to_string()).monospace().size(11.0).color(BAD)))
            });
            entered
        });
        answer
            .map(|button| button == 0)
            .or(context.input(|input| input.key_pressed(egui::Key::Escape)).then_some(false))
    }
}

impl Files {
    /// Shows whichever question is open.
    pub(super) fn ask(&mut self, context: &egui::Context, document: &mut Document, builder: &mut Builder) {
        let say = |ui: &mut egui::Ui, words: String| {
            ui.label(words);
            false
        };
        if let Some(Unsaved { files, .. }) = self.keeper.offer() {
            let words = format!(
                "Edits to {} were not saved last time.",
                listed(files.iter().map(|file| file.place.path().display()))
            );
            if let Some(button) = modal(context, "Unsaved work", &["Restore", "Discard"], |ui| say(ui, words))
            {
                Some(self.keeper.answer())
                    .filter(|_| button == 0)
                    .into_iter()
                    .for_each(|unsaved| document.restore(unsaved));
            }
        } else if document.conflicts().next().is_some() {
            let words = format!(
                "{} changed on disk, and has other edits here.",
                listed(document.conflicts().map(|place| place.path().display()))
            );
            if let Some(button) = modal(
                context,
                "Changed on disk",
                &["Use the file on disk", "Keep my edits, to save over it"],
                |ui| say(ui, words),
            ) {
                document.resolve(button == 1);
            }
        } else if let Some(accepted) =
            self.dialog.as_mut().and_then(|dialog| dialog.show(context, document, None))
        {
            let dialog = self
                .dialog
                .take()
                .map(|dialog| if let Dialog::Refused(inner, _) = dialog { *inner } else { dialog });
            if let Some(dialog) = dialog.filter(|_| accepted)
                && let Err(problem) = self.accept(&dialog, document, builder)
            {
                self.dialog = Some(Dialog::Refused(Box::new(dialog), problem));
            }
        }
    }

    fn accept(
        &mut self,
        dialog: &Dialog,
        document: &mut Document,
        builder: &mut Builder,
    ) -> Result<(), Problem> {
        match dialog {
            Dialog::Path { path, .. } | Dialog::Pack { path, .. } if path.trim().is_empty() => {
                return Err(Problem::new("there is no path"));
            }
            Dialog::Path { purpose, path } => {
                self.use_path(*purpose, &typed_path(path), document, builder)?
            }
            Dialog::Pack { study, path } => {
                let study = Packing::names_a_file(study).then(|| typed_path(study));
                self.packing = Some(Packing::start(study.as_deref(), typed_path(path), builder)?);
            }
            Dialog::NewRecipe { name, copies } => {
                let name = file_name(name, &[])?;
                let text = document
                    .outline()
                    .recipe
                    .as_ref()
                    .filter(|_| *copies)
                    .map_or(STARTER.into(), |recipe| recipe.text.clone());
                document.create(Path::new(&format!("rules/recipes/{name}.ron")), &text)?;
                document.change(|edition| edition.subject = Subject::Recipe(name.into()));
            }
            Dialog::Code(text) => {
                let code: ShareCode = text.parse().map_err(Problem::new)?;
                let is_from_file = matches!(document.now().subject, Subject::Graph(_) | Subject::Level(_))
                    || document.now().subject.path().is_file();
                let subject = code
                    .subject()
                    .or(is_from_file.then(|| document.now().subject.clone()))
                    .ok_or_else(missing_file)?;
                document.change(|edition| {
                    (edition.subject, edition.request.seed) = (subject, code.request().seed)
                });
                document.change(|edition| (edition.request, edition.map) = (code.request(), None));
                self.code = Some(code);
            }
            Dialog::Message(_) | Dialog::Refused(..) => {}
        }
        Ok(())
    }

    fn use_path(
        &mut self,
        purpose: Purpose,
        path: &Path,
        document: &mut Document,
        builder: &mut Builder,
    ) -> Result<(), Problem> {
        match purpose {
            Purpose::Export => {
                let (level, content) = (builder.made.dungeon.level(), &builder.made.order.content);
                level.write(path, content).map_err(Problem::from)?;
                self.tell(format!("Wrote {}", path.display()));
                return Ok(());
            }
            Purpose::Replay => {
                self.replay = Some(Replay::open(path, None, None)?);
                return Ok(());
            }
            Purpose::SaveInto => {
                document.move_into(path)?;
                let saved = self.save(document);
                self.keeper.keep(Unsaved::default());
                self.keeper = Keeper::open(document, &self.folder);
                return saved;
            }
            Purpose::Start => drop(write_built_in(path)?),
            Purpose::Open => {}
        }
        let inputs = Inputs { content: Some(path.to_owned()), ..Inputs::default() };
        *document = Document::open(inputs, crate::Request::new(document.now().request.seed.clone()))?;
        self.keeper = Keeper::open(document, &self.folder);
        builder.start_over();
        Ok(())
    }
}
