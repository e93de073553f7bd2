//! The level as the sandbox shows it: in 3D, as a map and as a graph, with one selection for all three.

mod graph;
mod inspector;
mod lens;
mod overlays;
mod plan;
mod replay;
mod timeline;
mod viewport;

use std::collections::BTreeSet;

use bevy_egui::egui::{self, RichText};
pub(super) use graph::Lit;
pub(super) use lens::Lens;
pub(super) use overlays::Annotations;
use overlays::Overlays;
use replay::Cut;
pub(crate) use replay::Replay;
use timeline::Timeline;
pub(super) use viewport::{fly, show_3d};

use super::{
    builder::{Builder, Made},
    rules::Opened,
    studio::Stage,
    style::{BAD, FAINT, GOOD},
};
use crate::{
    Cell, Level, RoomId, RoomName, Verdict, design::document::Document, generator::Shift, geometry::cell_at,
    level::Space, names::counted,
};

/// By name, so that it holds in an earlier graph and after the level is made again.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Selected {
    Room(RoomName),
    Passage([RoomName; 2]),
}

impl Selected {
    fn of(level: &Level, space: Space) -> Self {
        match space {
            Space::Room(id) => Self::Room(level.room(id).name.clone()),
            Space::Passage(id) => Self::Passage(
                [level.opening(id).from, level.opening(id).to].map(|room| level.room(room).name.clone()),
            ),
        }
    }

    fn space(&self, level: &Level) -> Option<Space> {
        let spaces = RoomId::all(level.rooms.len())
            .map(Space::Room)
            .chain(level.numbered_openings().map(|(id, _)| Space::Passage(id)));
        spaces.into_iter().find(|&space| Self::of(level, space) == *self)
    }
}

/// Something that the designer wants opened in another tab.
pub(super) enum Wanted {
    Rule(Opened),
    Template(String),
}

/// A room that is being dragged.
#[derive(Clone, Copy)]
struct Drag {
    room: RoomId,
    from: Cell,
    /// Cells east and south.
    by: Cell,
}

#[derive(Default)]
pub(super) struct LevelView {
    pub timeline: Timeline,
    pub selected: Option<Selected>,
    pub wanted: Option<Wanted>,
    pub replay: Option<Replay>,
    overlays: Overlays,
    drag: Option<Drag>,
}

impl LevelView {
    pub fn follow(&mut self, made: &Made) {
        if self.timeline.follow(made) {
            self.drag = None;
        }
    }

    /// Opens the level of the run that the replay is at.
    pub fn show_replay(&self, document: &mut Document) {
        if let Some(replay) = &self.replay {
            document
                .change(|edition| (edition.subject, edition.request) = (replay.subject(), replay.request()));
        }
    }

    pub fn concealed(&self, made: &Made) -> BTreeSet<Space> {
        self.timeline.concealed(made)
    }

    pub fn verdict(&self, ui: &mut egui::Ui, builder: &mut Builder) {
        let made = builder.made.clone();
        let (dungeon, verdict) = (&made.dungeon, made.dungeon.generated.verdict());
        let summary = || dungeon.generated.proof.summary(&dungeon.mission);
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            let label = RichText::new(verdict.to_string()).size(15.0).color(if verdict == Verdict::Sound {
                GOOD
            } else {
                BAD
            });
            ui.label(label).on_hover_ui(|ui| drop(ui.label(summary())));
            let (rooms, cycles) = (dungeon.level().rooms.len(), dungeon.mission.cycles());
            ui.label(format!("{}, {}", counted(rooms, "room"), counted(cycles, "cycle")));
            if builder.is_busy() {
                ui.spinner();
            }
        });
        if builder.error.is_none() && (made.rejections > 0 || builder.wants_rejected) {
            let label = format!("Show an unsound try ({} thrown away)", made.rejections);
            ui.checkbox(&mut builder.wants_rejected, label).on_hover_text(
                "The recipe can make unsound graphs. Each is thrown away, and the seed is tried again.",
            );
        }
        let warnings = &dungeon.generated.warnings;
        let (shown, hidden) = warnings.split_at(warnings.len().min(2));
        for warning in shown {
            ui.add(egui::Label::new(RichText::new(warning).size(11.0).color(BAD)).wrap());
        }
        if !hidden.is_empty() {
            let more = RichText::new(format!("and {} more", hidden.len())).size(11.0).color(BAD);
            ui.label(more).on_hover_text(hidden.join("\n\n"));
        }
    }

    /// The right panel of the Level tab.
    pub fn side(&mut self, ui: &mut egui::Ui, document: &mut Document, made: &Made, stage: &mut Stage) {
        egui::Panel::bottom("selection").exact_size(150.0).frame(egui::Frame::NONE).show(ui, |ui| match self.selected.clone() {
            Some(selected) => self.inspect(ui, &selected, document, made, stage),
            None => drop(ui.colored_label(FAINT, "\nClick a room or a passage in the graph, the map or the 3D view. Drag the selected room to move it.")),
        });
        egui::Panel::bottom("map").exact_size(ui.available_height() / 2.0).frame(egui::Frame::NONE).show(
            ui,
            |ui| {
                let (response, painter) =
                    ui.allocate_painter(ui.available_size(), egui::Sense::click_and_drag());
                let lens = Lens::from_above(made.dungeon.bounds, response.rect.shrink(6.0));
                plan::draw(&painter, &lens, made, &self.concealed(made));
                self.point(&response, &lens, document, made);
                self.annotate(&painter, &lens, made, false);
                self.replay.iter().for_each(|replay| replay.draw(&painter, &lens, made, false));
            },
        );
        self.graph(ui, made, None, &Lit::default());
    }

    /// Selects what is clicked, and moves the selected room if it is dragged. Returns whether it is.
    fn point(&mut self, view: &egui::Response, lens: &Lens, document: &mut Document, made: &Made) -> bool {
        let (level, Some(pointer)) = (made.dungeon.level(), view.interact_pointer_pos()) else {
            return false;
        };
        if view.clicked() {
            self.selected = lens
                .pick(pointer, &made.dungeon, &self.concealed(made))
                .map(|(space, _)| Selected::of(level, space));
        }
        if view.drag_started_by(egui::PointerButton::Primary) && made.is_steerable() {
            let pressed = view.ctx.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
            self.drag = match lens.pick(pressed, &made.dungeon, &self.concealed(made)) {
                Some((space @ Space::Room(room), from))
                    if self.selected == Some(Selected::of(level, space)) =>
                {
                    Some(Drag { room, from, by: Cell::default() })
                }
                _ => None,
            };
        }
        let Some(drag) = &mut self.drag else { return false };
        drag.by = lens.on_storey(pointer, drag.from.y).map_or(drag.by, |point| cell_at(point) - drag.from);
        if let Some(Drag { room, by, .. }) =
            self.drag.take_if(|_| view.drag_stopped()).filter(|drag| drag.by != Cell::default())
        {
            /// Cells that a room can be from its place. A corridor to it must still be dug.
            const FARTHEST: i32 = 200;
            let further = |own: i16, by: i32| (i32::from(own) + by).clamp(-FARTHEST, FARTHEST) as i16;
            let name = &level.room(room).name;
            let Shift { x, z } = made.request.steering.shifts.get(name).copied().unwrap_or_default();
            document.change(|edition| {
                edition
                    .request
                    .steering
                    .shifts
                    .extend([(name.clone(), Shift { x: further(x, by.x), z: further(z, by.z) })])
            });
        }
        true
    }
}
