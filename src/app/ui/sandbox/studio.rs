//! The sandbox's state, and the layout of its panels: the recipe on the left, a tab in the middle,
//! the level's graph and map on the right, and its timeline along the bottom.

use std::collections::BTreeSet;

use bevy::prelude::*;
use bevy_egui::egui::{self, Key, RichText};

use super::{
    builder::{Builder, Made},
    files::Files,
    interior,
    level::LevelView,
    pacing::PacingEditor,
    request,
    rooms::RoomEditor,
    rules::RuleEditor,
    seeds::Seeds,
    steps,
    style::{ACCENT, BAD, FAINT},
    widgets::shortcut,
    world::WorldEditor,
};
use crate::{
    Blueprint, Request,
    app::{
        profile::DataFolder,
        simulation::{dungeon::Dungeon, generation::Commission, run::Outset},
        view::overview::Overview,
    },
    design::document::Document,
    generator::Origin,
    input::Problem,
    level::Space,
    order::{Inputs, Supply},
};

/// What the app lends the studio for one frame, and what the studio asks of it.
pub(super) struct Stage<'a> {
    /// The 3D view.
    pub texture: egui::TextureId,
    pub clip_from_world: Mat4,
    pub overview: &'a mut Overview,
    /// Where the 3D view is shown, if it is.
    pub view: Option<egui::Rect>,
    pub wish: Option<Wish>,
}

pub(super) enum Wish {
    Play(Option<Outset>),
    Menu,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Tab {
    Level,
    Rule,
    Room,
    Seeds,
    Pacing,
    World,
}

const TABS: [(Tab, Key, &str); 6] = [
    (Tab::Level, Key::Num1, "The level in 3D"),
    (Tab::Rule, Key::Num2, "Edit a rule"),
    (Tab::Room, Key::Num3, "Paint a room template"),
    (Tab::Seeds, Key::Num4, "Many seeds at once"),
    (Tab::Pacing, Key::Num5, "Draw threat, impetus and tempo"),
    (Tab::World, Key::Num6, "The town above the dungeons"),
];

#[derive(Resource)]
pub(super) struct Studio {
    pub document: Document,
    pub builder: Builder,
    files: Files,
    tab: Tab,
    seed_text: String,
    pub level: LevelView,
    rule: RuleEditor,
    room: RoomEditor,
    pub seeds: Seeds,
    pub pacing: PacingEditor,
    pub world: WorldEditor,
}

impl Studio {
    /// If the files can no longer be read, it opens the built-in content and says why.
    pub fn open(
        inputs: Inputs,
        commission: &Commission,
        dungeon: Dungeon,
        folder: DataFolder,
    ) -> Result<Self, Problem> {
        let request = commission.request.clone();
        let opened = Document::open(inputs.clone(), request.clone());
        let problem = opened.as_ref().err().cloned();
        let document = opened.or_else(|_| Document::open(Inputs::default(), request.clone()))?;
        Ok(Self {
            builder: Builder::new(Made::unwatched(dungeon, inputs, commission.order.clone(), request)),
            files: Files::new(&document, folder.clone(), problem),
            document,
            tab: Tab::Level,
            seed_text: String::new(),
            level: LevelView::default(),
            rule: RuleEditor::default(),
            room: RoomEditor::default(),
            seeds: Seeds::new(&folder),
            pacing: PacingEditor::default(),
            world: WorldEditor::default(),
        })
    }

    /// Comes back from the game, which may have gone on to another seed.
    pub fn resume(&mut self, request: &Request, dungeon: &Dungeon) {
        let made = &self.builder.made;
        if made.dungeon != *dungeon {
            self.builder = Builder::new(Made::unwatched(
                dungeon.clone(),
                made.inputs.clone(),
                made.order.clone(),
                request.clone(),
            ));
            self.document.change(|edition| edition.request = request.clone());
        }
    }

    pub fn made(&self) -> &Made {
        &self.builder.made
    }

    pub fn shows_level(&self) -> bool {
        self.tab == Tab::Level
    }

    /// What the 3D view should show.
    pub fn scene(&self) -> &Dungeon {
        self.room.preview().filter(|_| self.tab == Tab::Room).unwrap_or(&self.made().dungeon)
    }

    pub fn concealed(&self) -> BTreeSet<Space> {
        if *self.scene() == self.made().dungeon {
            self.level.concealed(self.made())
        } else {
            self.room.concealed()
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui, stage: &mut Stage) {
        self.builder.follow(&self.document);
        let (made, before) = (self.builder.made.clone(), self.tab);
        self.level.follow(&made);
        egui::Panel::top("toolbar").show(ui, |ui| self.toolbar(ui, stage));
        egui::Panel::left("recipe").default_size(272.0).size_range(240.0..=480.0).show(ui, |ui| {
            match self.tab {
                Tab::Room => self.room.panel(ui, &mut self.document, &self.builder.order),
                Tab::World => self.world.panel(ui, &mut self.document),
                _ => self.recipe_panel(ui),
            }
        });
        if matches!(self.tab, Tab::Level | Tab::Rule) {
            egui::Panel::bottom("timeline").show(ui, |ui| self.level.timeline.show(ui, &made));
            egui::Panel::right("graph").default_size(290.0).size_range(220.0..=640.0).show(ui, |ui| {
                self.level.verdict(ui, &mut self.builder);
                match self.tab {
                    Tab::Rule => {
                        self.show_error(ui);
                        self.rule.matches(ui, &self.document, &self.builder, &mut self.level)
                    }
                    _ => self.level.side(ui, &mut self.document, &made, stage),
                }
            });
        }
        if self.tab == Tab::Pacing {
            egui::Panel::right("candidates")
                .default_size(270.0)
                .size_range(240.0..=480.0)
                .show(ui, |ui| self.pacing.side(ui, &mut self.document, &made, &self.level));
        }
        if self.tab != Tab::Rule {
            self.show_error(ui);
        }
        match self.tab {
            Tab::Level => self.level.centre(ui, &mut self.document, &made, stage),
            Tab::Rule => self.rule.show(ui, &mut self.document, &self.builder.order),
            Tab::Room => self.room.show(ui, &mut self.document, &self.builder.order, stage),
            Tab::World => self.world.show(ui, &mut self.document, &self.builder.order),
            Tab::Seeds => self.seeds.show(ui, &mut self.document, &self.builder),
            Tab::Pacing => {
                self.pacing.show(ui, &mut self.document, &self.builder.order, &made, &mut self.level)
            }
        }
        match self.level.wanted.take() {
            Some(super::level::Wanted::Rule(opened)) => self.open_rule(opened),
            Some(super::level::Wanted::Template(name)) => {
                (self.tab, self.room.opened) = (Tab::Room, Some(name))
            }
            None => {}
        }
        if (before == Tab::Room) != (self.tab == Tab::Room) {
            *stage.overview = Overview::default();
        }
        self.files.follow(ui, &mut self.document, &mut self.builder);
        if let Some(replay) = self.files.replay.take() {
            (self.level.replay, self.tab, *stage.overview) = (Some(replay), Tab::Level, Overview::default());
            self.level.show_replay(&mut self.document);
        }
        if !ui.input(|input| input.pointer.any_down()) && !ui.ctx().text_edit_focused() {
            self.document.settle();
        }
        self.builder.follow(&self.document);
    }

    fn open_rule(&mut self, opened: super::rules::Opened) {
        self.rule.open(opened);
        self.tab = Tab::Rule;
    }

    fn toolbar(&mut self, ui: &mut egui::Ui, stage: &mut Stage) {
        ui.horizontal(|ui| {
            ui.label(RichText::new("UNDERCROFT").size(16.0).color(ACCENT));
            self.files.toolbar(ui, &mut self.document, &self.builder, stage);
            ui.separator();
            for (tab, key, about) in TABS {
                let label = ui
                    .selectable_label(self.tab == tab, format!("{tab:?}"))
                    .on_hover_text(format!("{about} ({})", key.name()));
                if label.clicked() || shortcut(ui, key) {
                    self.tab = tab;
                }
            }
            ui.separator();
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                if ui.button("▶ Play").on_hover_text("Play this level (Tab). Tab comes back here.").clicked()
                {
                    stage.wish = Some(Wish::Play(None));
                }
                self.files.status(ui, &self.document);
            });
        });
    }

    fn recipe_panel(&mut self, ui: &mut egui::Ui) {
        ui.add_space(4.0);
        request::show(ui, &mut self.document, &mut self.seed_text, &self.builder.order);
        ui.separator();
        if let Supply::Blueprint(Blueprint(Origin::Map(read))) = &self.builder.order.supply {
            let shown = self.document.now().map.clone().unwrap_or_else(|| read.clone());
            let mut map = shown.clone();
            interior::show(ui, &mut map.interior);
            if map != shown {
                self.document.change(|edition| edition.map = Some(map));
            }
        }
        let opened = self.rule.opened().filter(|_| self.tab == Tab::Rule).cloned();
        let list = egui::ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| steps::show(ui, &mut self.document, opened.as_ref()));
        if let Some(opened) = list.inner {
            self.open_rule(opened);
        }
    }

    /// A rule is often broken between two clicks, so there it goes to the side, where it moves no button.
    fn show_error(&self, ui: &mut egui::Ui) {
        let Some(error) = self.files.problem().map(ToString::to_string).or(self
            .builder
            .error
            .as_ref()
            .map(ToString::to_string))
        else {
            return;
        };
        egui::Panel::bottom("error").show(ui, |ui| {
            let lead = if self.made().is_rejected {
                "This is a level that was thrown away:"
            } else {
                "The last good level stays up until this is mended:"
            };
            ui.colored_label(FAINT, lead);
            egui::ScrollArea::vertical().max_height(120.0).min_scrolled_height(120.0).show(ui, |ui| {
                ui.add(egui::Label::new(RichText::new(error).monospace().size(11.0).color(BAD)).wrap());
            });
        });
    }
}
