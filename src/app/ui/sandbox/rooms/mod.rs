//! The room editor: a template's cells are painted, beside a 3D view of its four rotations.

mod easel;

use std::{collections::BTreeSet, path::Path, sync::Arc};

use bevy_egui::egui::{self, Stroke};
use easel::Easel;

use super::{
    level::{fly, show_3d},
    studio::Stage,
    style::{ACCENT, FAINT},
    widgets::{name_field, weight, words},
};
use crate::{
    Content, Generated,
    app::Dungeon,
    content::rooms::{Door, RoomsFile, TemplateSpec},
    design::{
        document::Document,
        graphs::unused,
        job::Job,
        preview::{ROTATIONS, preview},
    },
    geometry::{CELL, centre, direction},
    level::Space,
    order::Order,
};

/// Where templates that are made here go.
const OWN_FILE: &str = "assets/rooms/own.ron";
const OWN_FILE_TEXT: &str =
    "// Templates that were made in the sandbox.\n(\n    format: 1,\n    templates: [\n    ],\n)\n";
const FIRST_PLAN: [&str; 3] = [".+.", "+.+", ".+."];

struct Shown {
    dungeon: Dungeon,
    door_sites: Vec<Door>,
}

#[derive(Default)]
pub(super) struct RoomEditor {
    /// The name of the template.
    pub opened: Option<String>,
    easel: Easel,
    shown: Option<Shown>,
    /// What the latest preview was started for.
    asked: Option<(Arc<Content>, String)>,
    job: Option<Job<Option<Shown>>>,
}

impl RoomEditor {
    pub fn preview(&self) -> Option<&Dungeon> {
        self.shown.as_ref().map(|shown| &shown.dungeon)
    }

    pub fn concealed(&self) -> BTreeSet<Space> {
        let spaces = self.preview().into_iter().flat_map(|dungeon| dungeon.tiles.spaces());
        spaces.filter(|space| matches!(space, Space::Room(room) if room.index() >= ROTATIONS)).collect()
    }

    /// The left panel: the template's fields, and all the others.
    pub fn panel(&mut self, ui: &mut egui::Ui, document: &mut Document, order: &Order) {
        let outline = document.outline().clone();
        let names: BTreeSet<&str> = outline.templates().map(|template| template.name.as_str()).collect();
        self.opened = self
            .opened
            .take()
            .filter(|name| names.contains(&**name))
            .or(names.first().map(|&name| name.to_owned()));
        let Some((sheet, at)) = self.opened.as_ref().and_then(|name| outline.template(name)) else { return };
        let mut file = sheet.value.clone();
        ui.add_space(6.0);
        let [makes, copies, deletes] = ui
            .horizontal(|ui| ["New template", "Duplicate", "Delete"].map(|label| ui.button(label).clicked()))
            .inner;
        ui.separator();
        let template = &mut file.templates[at];
        let renamed =
            ui.horizontal(|ui| name_field(ui, "Template name", template.name.as_str(), 130.0)).inner;
        if let Some(name) = renamed.filter(|name| !names.contains(&**name)) {
            (template.name, self.opened) = (name.as_str().into(), Some(name));
        }
        let kinds: Vec<String> = order.content.kinds.names().map(ToString::to_string).collect();
        let themes: Vec<String> = order.content.themes.names().map(ToString::to_string).collect();
        ui.horizontal_wrapped(|ui| words(ui, "Kinds", &mut template.kinds, &kinds));
        ui.horizontal_wrapped(|ui| words(ui, "Only in themes", &mut template.themes, &themes));
        ui.horizontal(|ui| {
            weight(ui, &mut template.weight).on_hover_text("Its weight among the templates that fit a room");
            ui.checkbox(&mut template.tall, "Tall").on_hover_text("Two storeys high");
            ui.checkbox(&mut template.stretch, "Stretches").on_hover_text("It may grow to fit more doors");
        });
        ui.colored_label(FAINT, sheet.place.path().to_string_lossy());
        ui.separator();
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                names.iter().for_each(|&name| {
                    drop(ui.selectable_value(&mut self.opened, Some(name.to_owned()), name))
                })
            });
        });

        let blank = || TemplateSpec {
            name: "new-room".into(),
            kinds: vec!["room".into()],
            plan: FIRST_PLAN.map(Into::into).to_vec(),
            ..TemplateSpec::default()
        };
        let added = makes.then(blank).or_else(|| copies.then(|| file.templates[at].clone()));
        if deletes {
            file.templates.remove(at);
        }
        document.write(sheet, &file);
        if let Some(template) = added {
            let name = unused(template.name.as_str(), |name| names.contains(name));
            add(document, TemplateSpec { name: name.as_str().into(), ..template }, &file);
            self.opened = Some(name);
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui, document: &mut Document, order: &Order, stage: &mut Stage) {
        let outline = document.outline().clone();
        let Some((name, (sheet, at))) =
            self.opened.clone().and_then(|name| Some((name.clone(), outline.template(&name)?)))
        else {
            return;
        };
        self.follow(&order.content, &name);
        egui::Panel::left("easel").exact_size(ui.available_width() * 0.42).show(ui, |ui| {
            let mut file = sheet.value.clone();
            self.easel.show(ui, &mut file, at, &order.content);
            document.write(sheet, &file);
        });
        let (view, painter, lens) = show_3d(ui, stage);
        fly(ui, &view, stage.overview);
        for door in self.shown.iter().flat_map(|shown| &shown.door_sites) {
            let (edge, out, across) = (
                centre(door.cell) + direction(door.heading) * CELL / 2.0,
                direction(door.heading),
                direction(door.heading.right()),
            );
            lens.line(
                &painter,
                [edge + across * 1.2, edge + out * 1.8, edge - across * 1.2],
                Stroke::new(2.0, ACCENT),
            );
        }
    }

    fn follow(&mut self, content: &Arc<Content>, name: &str) {
        if let Some(job) = self.job.take_if(|job| !job.is_running()) {
            self.shown = job.finish().flatten().or(self.shown.take());
        }
        if self.job.is_none()
            && !self.asked.as_ref().is_some_and(|(asked, own)| Arc::ptr_eq(asked, content) && own == name)
        {
            let (content, name) = self.asked.insert((content.clone(), name.to_owned())).clone();
            self.job = Some(Job::start(move |_| {
                let built =
                    preview(&content, content.templates.iter().find(|template| template.name == *name)?)?;
                Some(Shown {
                    dungeon: Dungeon::new(content, Generated::judged(built.level)).ok()?,
                    door_sites: built.door_sites,
                })
            }));
        }
    }
}

/// Adds a template to the designer's own file. Its markers are as the file that it came `from` names them.
fn add(document: &mut Document, mut template: TemplateSpec, from: &RoomsFile) {
    // The file may be there already.
    let _ = document.create(Path::new(OWN_FILE), OWN_FILE_TEXT);
    let Some(sheet) = document.outline().rooms.iter().find(|sheet| sheet.place.path() == OWN_FILE).cloned()
    else {
        return;
    };
    let mut file = sheet.value.clone();
    for row in template.plan.iter_mut().chain(&mut template.above) {
        let marks = row
            .verbatim()
            .chars()
            .map(|mark| from.marker(mark).and_then(|kind| file.mark_for(kind)).unwrap_or(mark));
        *row = marks.collect::<String>().as_str().into();
    }
    if template.interior.take().is_some() {
        template.plan = FIRST_PLAN.map(Into::into).to_vec();
    }
    file.templates.push(template);
    document.write(&sheet, &file);
}
