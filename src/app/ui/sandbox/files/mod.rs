//! The File menu, undo and redo, and keeping the document in step with the disk.

mod dialogs;
mod keeper;
mod packing;
mod paths;

use bevy_egui::egui::{self, Key, KeyboardShortcut, Modifiers, RichText};
use dialogs::{Dialog, Purpose};
use keeper::Keeper;
use packing::Packing;

use super::{
    builder::Builder,
    level::Replay,
    studio::{Stage, Wish},
    style::{ACCENT, BAD, FAINT, GOOD},
};
use crate::{
    app::profile::DataFolder,
    design::document::{Document, Saving},
    input::Problem,
    names::counted,
    names::listed,
    playtest::study::BUILT_IN,
    share::ShareCode,
};

/// Seconds between looks at the disk, and for which good news is shown.
const POLL: f64 = 0.4;
const NEWS_SECONDS: f64 = 6.0;

const SAVE: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::S);
const OPEN: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::O);
const UNDO: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::Z);
const REDO: [KeyboardShortcut; 2] = [
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::Z),
    KeyboardShortcut::new(Modifiers::COMMAND, Key::Y),
];

pub(super) struct Files {
    folder: DataFolder,
    keeper: Keeper,
    dialog: Option<Dialog>,
    /// Why the disk could not be read.
    problem: Option<Problem>,
    /// What was last done, and when it was first shown.
    news: Option<(String, Option<f64>)>,
    polled: f64,
    /// A code that has been opened, to compare with its level once that is made.
    code: Option<ShareCode>,
    packing: Option<Packing>,
    /// One that has just been opened, for the studio to take.
    pub replay: Option<Replay>,
}

fn pressed(ui: &egui::Ui, shortcut: KeyboardShortcut) -> bool {
    ui.input_mut(|input| input.consume_shortcut(&shortcut))
}

impl Files {
    pub fn new(document: &Document, folder: DataFolder, problem: Option<Problem>) -> Self {
        let dialog = problem.map(|problem| Dialog::Message(problem.to_string()));
        Self {
            keeper: Keeper::open(document, &folder),
            folder,
            dialog,
            problem: None,
            news: None,
            polled: 0.0,
            code: None,
            packing: None,
            replay: None,
        }
    }

    pub fn problem(&self) -> Option<&Problem> {
        self.problem.as_ref()
    }

    fn tell(&mut self, news: impl Into<String>) {
        self.news = Some((news.into(), None));
    }

    pub fn toolbar(
        &mut self,
        ui: &mut egui::Ui,
        document: &mut Document,
        builder: &Builder,
        stage: &mut Stage,
    ) {
        let (mut saves, mut opens) = (pressed(ui, SAVE), pressed(ui, OPEN));
        ui.menu_button("File", |ui| {
            let with =
                |label, shortcut| egui::Button::new(label).shortcut_text(ui.ctx().format_shortcut(shortcut));
            let [save, open] = [with("Save", &SAVE), with("Open a content folder…", &OPEN)];
            if ui.button("New recipe…").clicked() {
                self.dialog = Some(Dialog::NewRecipe { name: String::new(), copies: false });
            }
            saves |= ui.add(save).clicked();
            ui.separator();
            opens |= ui.add(open).clicked();
            if ui.button("Start a folder from the built-ins…").clicked() {
                self.dialog = Some(Dialog::path(Purpose::Start, "my-content"));
            }
            ui.separator();
            ui.menu_button("Export", |ui| {
                for (extension, about) in [
                    ("json", "Level"),
                    ("ron", "Level"),
                    ("png", "Map"),
                    ("svg", "Map"),
                    ("dot", "Graph"),
                    ("glb", "Scene"),
                ] {
                    if ui.button(format!("{about} as .{extension}…")).clicked() {
                        self.dialog = Some(Dialog::path(Purpose::Export, &format!("level.{extension}")));
                    }
                }
            });
            if ui
                .button("Copy the share code")
                .on_hover_text("A line of text that gives this level again")
                .clicked()
            {
                let made = &builder.made;
                let code = ShareCode::new(
                    &made.inputs.subject,
                    &made.request,
                    &made.order.content,
                    made.dungeon.level(),
                )
                .to_string();
                self.tell(format!("Copied {code}"));
                ui.ctx().copy_text(code);
            }
            if ui.button("Open a share code…").clicked() {
                self.dialog = Some(Dialog::Code(String::new()));
            }
            ui.separator();
            if ui.add_enabled(self.packing.is_none(), egui::Button::new("Pack a playtest…")).clicked() {
                self.dialog = Some(Dialog::Pack { study: BUILT_IN.to_owned(), path: "playtest".to_owned() });
            }
            if ui.button("Replay a recorded run…").clicked() {
                self.dialog = Some(Dialog::path(Purpose::Replay, "."));
            }
            ui.separator();
            if ui.button("Main menu").clicked() {
                stage.wish = Some(Wish::Menu);
            }
        });
        // A text field has an undo of its own.
        let takes_keys = super::widgets::takes_keys(ui);
        let redoes = takes_keys && REDO.into_iter().any(|shortcut| pressed(ui, shortcut));
        if ui.add_enabled(document.can_undo(), egui::Button::new("Undo")).on_hover_text("Ctrl+Z").clicked()
            || takes_keys && pressed(ui, UNDO)
        {
            document.undo();
        }
        if ui
            .add_enabled(document.can_redo(), egui::Button::new("Redo"))
            .on_hover_text("Ctrl+Shift+Z")
            .clicked()
            || redoes
        {
            document.redo();
        }
        if opens {
            self.dialog = Some(Dialog::path(
                Purpose::Open,
                &document.folder().map_or(".".into(), |folder| folder.to_string_lossy()),
            ));
        }
        if saves && let Err(problem) = self.save(document) {
            self.dialog = Some(Dialog::Message(problem.to_string()));
        }
    }

    fn save(&mut self, document: &mut Document) -> Result<(), Problem> {
        match document.save()? {
            Saving::Done(0) => self.tell("Nothing to save"),
            Saving::Done(count) => self.tell(format!("Saved {}", counted(count, "file"))),
            Saving::NeedsFolder => self.dialog = Some(Dialog::path(Purpose::SaveInto, "my-content")),
            Saving::Conflict => self.tell("Not saved yet"),
        }
        Ok(())
    }

    /// The right end of the toolbar, from right to left.
    pub fn status(&mut self, ui: &mut egui::Ui, document: &Document) {
        let (edited, now) =
            (listed(document.edited().map(|place| place.path().display())), ui.input(|input| input.time));
        if !edited.is_empty() {
            ui.colored_label(ACCENT, "Unsaved").on_hover_text(format!("{edited}\nCtrl+S saves."));
        }
        if self.packing.is_some() {
            ui.spinner();
            ui.label("Packing");
        }
        if let Some(problem) = self.keeper.problem() {
            ui.colored_label(BAD, "No backup")
                .on_hover_text(format!("Unsaved work would not survive a crash:\n{problem}"));
        }
        self.news.take_if(|(_, since)| now - *since.get_or_insert(now) > NEWS_SECONDS);
        let place = || {
            RichText::new(
                document.folder().map_or("Built-in content".into(), |folder| folder.to_string_lossy()),
            )
            .color(FAINT)
        };
        ui.add(
            egui::Label::new(
                self.news.as_ref().map_or_else(place, |(news, _)| RichText::new(news).color(GOOD)),
            )
            .truncate(),
        );
    }

    /// Call it each frame, after the panels.
    pub fn follow(&mut self, ui: &egui::Ui, document: &mut Document, builder: &mut Builder) {
        let now = ui.input(|input| input.time);
        let polls = now - self.polled > POLL;
        if polls {
            self.polled = now;
            self.problem = document.follow_disk().err();
        }
        if let Some(code) = self.code.take_if(|_| !builder.is_busy()).filter(|_| builder.error.is_none()) {
            match code.difference(&builder.made.order.content, builder.made.dungeon.level()) {
                Some(difference) => self.dialog = Some(Dialog::Message(format!("Note: {difference}."))),
                None => self.tell("This is the code's level"),
            }
        }
        if let Some(packing) = self.packing.take_if(|packing| self.dialog.is_none() && packing.is_done()) {
            self.dialog = Some(Dialog::Message(packing.outcome()));
        }
        self.ask(ui.ctx(), document, builder);
        // In the middle of a drag it waits for the next look at the disk.
        if polls || !ui.input(|input| input.pointer.any_down()) {
            self.keeper.follow(document);
        }
    }
}
