//! The Room tab, in which a template's cells are painted beside a 3D preview of its four rotations.

mod painter;

use std::{collections::BTreeSet, path::Path, sync::Arc};

use bevy_egui::egui::{self, Stroke};
use painter::TemplatePainter;

use super::{
    level::{control_camera, show_3d},
    state::EditorFrameContext,
    style::{ACCENT, MUTED},
    widgets::{name_field, weight_field, word_list},
};
use crate::{
    Content, Generated,
    base::background_job::BackgroundJob,
    content::rooms::{DoorSite, RoomTemplateSpec, RoomTemplatesFile},
    editor::{
        document::EditorDocument,
        preview::{PREVIEW_ROTATIONS, build_template_preview},
        rule_graphs::first_unused_name,
    },
    game::simulation::shared::current_level::CurrentLevel,
    generator::level_source::LoadedLevelSource,
    geometry::{CELL_SIZE, cell_centre, heading_vector},
    level::RoomOrPassage,
};

/// The file in the content folder that templates made in the editor are added to.
const NEW_TEMPLATES_FILE: &str = "assets/rooms/own.ron";
const EMPTY_TEMPLATES_FILE_TEXT: &str =
    "// Templates that were made in the sandbox.\n(\n    format: 1,\n    templates: [\n    ],\n)\n";
/// The plan that a new template starts with: three cells by three, with a door on each side.
const NEW_TEMPLATE_PLAN: [&str; 3] = [".+.", "+.+", ".+."];

/// A small level that shows a room template in its four rotations, with the door sites to draw over it.
struct TemplatePreviewScene {
    dungeon: CurrentLevel,
    door_sites: Vec<DoorSite>,
}

/// The state of the editor's Room tab, in which room templates are edited.
#[derive(Default)]
pub(super) struct RoomEditor {
    /// The name of the template that is being edited.
    pub template_name: Option<String>,
    painter: TemplatePainter,
    preview_scene: Option<TemplatePreviewScene>,
    /// The content and the template name that the latest preview job was started for.
    preview_started_for: Option<(Arc<Content>, String)>,
    preview_job: Option<BackgroundJob<Option<TemplatePreviewScene>>>,
}

impl RoomEditor {
    pub fn preview_level(&self) -> Option<&CurrentLevel> {
        self.preview_scene.as_ref().map(|scene| &scene.dungeon)
    }

    /// The placeholder rooms of the preview level, which the 3D view leaves out.
    pub fn hidden_spaces(&self) -> BTreeSet<RoomOrPassage> {
        let spaces = self.preview_level().into_iter().flat_map(|dungeon| dungeon.tiles.spaces());
        spaces
            .filter(|space| matches!(space, RoomOrPassage::Room(room) if room.index() >= PREVIEW_ROTATIONS))
            .collect()
    }

    /// Draws the left panel: the open template's fields, and the list of all templates.
    pub fn show_side_panel(
        &mut self,
        ui: &mut egui::Ui,
        document: &mut EditorDocument,
        source: &LoadedLevelSource,
    ) {
        let outline = document.parsed_files().clone();
        let names: BTreeSet<&str> = outline.templates().map(|template| template.name.as_str()).collect();

        // If the open template no longer exists, the first one is opened instead.
        self.template_name = self
            .template_name
            .take()
            .filter(|name| names.contains(&**name))
            .or(names.first().map(|&name| name.to_owned()));
        let Some((rooms_file, index)) =
            self.template_name.as_ref().and_then(|name| outline.find_template(name))
        else {
            return;
        };
        let mut file = rooms_file.value.clone();

        ui.add_space(6.0);
        let mut wants_new = false;
        let mut wants_copy = false;
        let mut wants_delete = false;
        ui.horizontal(|ui| {
            wants_new = ui.button("New template").clicked();
            wants_copy = ui.button("Duplicate").clicked();
            wants_delete = ui.button("Delete").clicked();
        });

        ui.separator();
        let template = &mut file.templates[index];
        let renamed =
            ui.horizontal(|ui| name_field(ui, "Template name", template.name.as_str(), 130.0)).inner;
        if let Some(name) = renamed.filter(|name| !names.contains(&**name)) {
            template.name = name.as_str().into();
            self.template_name = Some(name);
        }
        template_fields(ui, template, &source.content);
        ui.colored_label(MUTED, rooms_file.location.path().to_string_lossy());

        ui.separator();
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                for &name in &names {
                    ui.selectable_value(&mut self.template_name, Some(name.to_owned()), name);
                }
            });
        });

        let added = if wants_new {
            Some(RoomTemplateSpec {
                name: "new-room".into(),
                kinds: vec!["room".into()],
                plan: NEW_TEMPLATE_PLAN.map(Into::into).to_vec(),
                ..RoomTemplateSpec::default()
            })
        } else {
            wants_copy.then(|| file.templates[index].clone())
        };
        if wants_delete {
            file.templates.remove(index);
        }
        document.set_file_value(rooms_file, &file);
        if let Some(template) = added {
            let name = first_unused_name(template.name.as_str(), |name| names.contains(name));
            add_template(document, RoomTemplateSpec { name: name.as_str().into(), ..template }, &file);
            self.template_name = Some(name);
        }
    }

    /// Draws the middle of the Room tab: the painting grid, and the 3D preview with an arrow at each door
    /// site.
    pub fn show(
        &mut self,
        ui: &mut egui::Ui,
        document: &mut EditorDocument,
        source: &LoadedLevelSource,
        frame: &mut EditorFrameContext,
    ) {
        let outline = document.parsed_files().clone();
        let Some(name) = self.template_name.clone() else { return };
        let Some((rooms_file, index)) = outline.find_template(&name) else { return };
        self.update_preview(&source.content, &name);

        egui::Panel::left("easel").exact_size(ui.available_width() * 0.42).show(ui, |ui| {
            let mut file = rooms_file.value.clone();
            self.painter.show(ui, &mut file, index, &source.content);
            document.set_file_value(rooms_file, &file);
        });

        let (view, painter, projection) = show_3d(ui, frame);
        control_camera(ui, &view, frame.overview);
        for door in self.preview_scene.iter().flat_map(|scene| &scene.door_sites) {
            let out = heading_vector(door.heading);
            let across = heading_vector(door.heading.right());
            let edge = cell_centre(door.cell) + out * CELL_SIZE / 2.0;
            let arrowhead = [edge + across * 1.2, edge + out * 1.8, edge - across * 1.2];
            projection.draw_line(&painter, arrowhead, Stroke::new(2.0, ACCENT));
        }
    }

    /// Collects a finished preview, and starts building another in the background if the content or the
    /// template has changed. A preview that fails leaves the previous one on show.
    fn update_preview(&mut self, content: &Arc<Content>, name: &str) {
        if let Some(job) = self.preview_job.take_if(|job| !job.is_running())
            && let Some(scene) = job.finish().flatten()
        {
            self.preview_scene = Some(scene);
        }

        let is_current = self
            .preview_started_for
            .as_ref()
            .is_some_and(|(old_content, old_name)| Arc::ptr_eq(old_content, content) && old_name == name);
        if self.preview_job.is_some() || is_current {
            return;
        }

        let content = content.clone();
        let name = name.to_owned();
        self.preview_started_for = Some((content.clone(), name.clone()));
        self.preview_job = Some(BackgroundJob::start(move |_| {
            let template = content.templates.iter().find(|template| template.name == *name)?;
            let built = build_template_preview(&content, template)?;
            let dungeon = CurrentLevel::new(content, Generated::from_level(built.level)).ok()?;
            Some(TemplatePreviewScene { dungeon, door_sites: built.door_sites })
        }));
    }
}

/// Shows which kinds of room and which themes a template is for, its weight, and its flags.
fn template_fields(ui: &mut egui::Ui, template: &mut RoomTemplateSpec, content: &Content) {
    let kinds: Vec<String> = content.kinds.names().map(ToString::to_string).collect();
    let themes: Vec<String> = content.themes.names().map(ToString::to_string).collect();
    ui.horizontal_wrapped(|ui| word_list(ui, "Kinds", &mut template.kinds, &kinds));
    ui.horizontal_wrapped(|ui| word_list(ui, "Only in themes", &mut template.themes, &themes));
    ui.horizontal(|ui| {
        weight_field(ui, &mut template.weight)
            .on_hover_text("Its weight among the templates that fit a room");
        ui.checkbox(&mut template.tall, "Tall").on_hover_text("Two storeys high");
        ui.checkbox(&mut template.stretch, "Stretches").on_hover_text("It may grow to fit more doors");
    });
}

/// Adds a template to [`NEW_TEMPLATES_FILE`]. Each file has its own characters for markers, so the template's
/// are translated from those of `original_file`.
fn add_template(
    document: &mut EditorDocument,
    mut template: RoomTemplateSpec,
    original_file: &RoomTemplatesFile,
) {
    // Creating the file fails only if it already exists, which is fine.
    let _ = document.create_file(Path::new(NEW_TEMPLATES_FILE), EMPTY_TEMPLATES_FILE_TEXT);
    let Some(rooms_file) = document
        .parsed_files()
        .rooms
        .iter()
        .find(|other| other.location.path() == NEW_TEMPLATES_FILE)
        .cloned()
    else {
        return;
    };
    let mut file = rooms_file.value.clone();

    for row in template.plan.iter_mut().chain(&mut template.above) {
        let marks = row.verbatim().chars().map(|mark| {
            original_file.marker_kind(mark).and_then(|kind| file.find_or_add_mark(kind)).unwrap_or(mark)
        });
        *row = marks.collect::<String>().as_str().into();
    }
    // A procedural template has no plan to paint, so its copy starts from the default plan.
    if template.interior.take().is_some() {
        template.plan = NEW_TEMPLATE_PLAN.map(Into::into).to_vec();
    }

    file.templates.push(template);
    document.set_file_value(&rooms_file, &file);
}
