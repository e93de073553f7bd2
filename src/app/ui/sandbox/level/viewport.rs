//! The 3D view of the level, with the bar that chooses its camera, its storeys and its overlays.

use bevy::math::{Vec2, Vec3};
use bevy_egui::egui::{self, Key, PointerButton};

use super::{Cut, Lens, LevelView, Replay};
use crate::{
    app::{
        ui::sandbox::{
            builder::Made,
            studio::Stage,
            widgets::{on_the_right, shortcut, takes_keys},
        },
        view::overview::{Mount, Overview},
    },
    design::document::Document,
};

const RADIANS_PER_POINT: f32 = 0.006;
/// Metres a second for the free camera, and the factor that Shift adds.
const FLYING_SPEED: f32 = 25.0;
const HURRY: f32 = 4.0;
const NEAREST: f32 = 5.0;

const MOUNTS: [(Mount, Key, &str, &str); 3] = [
    (Mount::Orbit, Key::O, "Orbit", "Drag to orbit, right-drag or WASD to pan, scroll to zoom (O)"),
    (Mount::TopDown, Key::T, "Top", "From straight above. Drag to pan, scroll to zoom (T)"),
    (Mount::Free, Key::F, "Free", "Drag to look, WASD and Q E to fly (F)"),
];

/// Fills what is left of `ui` with the 3D view.
pub(in crate::app::ui::sandbox) fn show_3d(
    ui: &mut egui::Ui,
    stage: &mut Stage,
) -> (egui::Response, egui::Painter, Lens) {
    let (response, painter) =
        ui.allocate_painter(ui.available_size(), egui::Sense::CLICK | egui::Sense::DRAG);
    painter.image(
        stage.texture,
        response.rect,
        egui::Rect::from_min_size(egui::Pos2::ZERO, egui::Vec2::splat(1.0)),
        egui::Color32::WHITE,
    );
    stage.view = Some(response.rect);
    let lens = Lens { clip_from_world: stage.clip_from_world, area: response.rect };
    (response, painter, lens)
}

/// Moves the camera by the pointer and the keys.
pub(in crate::app::ui::sandbox) fn fly(ui: &egui::Ui, view: &egui::Response, overview: &mut Overview) {
    let (drag, before) =
        (Vec2::new(view.drag_delta().x, view.drag_delta().y), (overview.focus, overview.distance));
    match overview.mount {
        Mount::Free => overview.angles.turn(drag * RADIANS_PER_POINT),
        Mount::Orbit if view.dragged_by(PointerButton::Primary) => {
            overview.angles.turn(drag * RADIANS_PER_POINT)
        }
        _ => {
            overview.focus -= overview.angles.heading() * Vec3::new(drag.x, 0.0, drag.y) * overview.distance
                / view.rect.height()
        }
    }
    let scroll = if view.hovered() { ui.input(|input| input.smooth_scroll_delta.y) } else { 0.0 };
    if overview.mount == Mount::Free {
        overview.focus -= overview.angles.rotation() * Vec3::Z * scroll * 0.1;
    } else if scroll != 0.0 {
        overview.distance = (overview.distance * (-0.003 * scroll).exp()).max(NEAREST);
    }
    if takes_keys(ui) {
        ui.input(|input| {
            let axis = |less, more| {
                if input.modifiers.command {
                    0.0
                } else {
                    f32::from(input.key_down(more)) - f32::from(input.key_down(less))
                }
            };
            let frame = if overview.mount == Mount::Free {
                overview.angles.rotation()
            } else {
                overview.angles.heading()
            };
            let speed =
                FLYING_SPEED.max(overview.distance / 2.0) * if input.modifiers.shift { HURRY } else { 1.0 };
            let along = frame * Vec3::new(axis(Key::A, Key::D), 0.0, axis(Key::W, Key::S))
                + Vec3::Y * axis(Key::Q, Key::E);
            overview.focus += along * speed * input.stable_dt.min(0.25);
        });
    }
    overview.framing &= before == (overview.focus, overview.distance);
}

impl LevelView {
    /// The middle of the Level tab.
    pub fn centre(&mut self, ui: &mut egui::Ui, document: &mut Document, made: &Made, stage: &mut Stage) {
        egui::Panel::top("views").show(ui, |ui| {
            ui.horizontal(|ui| {
                for (mount, key, name, about) in MOUNTS {
                    if ui.selectable_label(stage.overview.mount == mount, name).on_hover_text(about).clicked()
                        || shortcut(ui, key)
                    {
                        stage.overview.mount_on(mount);
                    }
                }
                ui.separator();
                self.overlays.toggles(ui);
                on_the_right(ui, |ui| self.slicer(ui, made));
            });
        });
        let controls = |replay: &mut Replay| {
            egui::Panel::top("replay").show(ui, |ui| replay.controls(ui, made, stage.overview)).inner
        };
        match self.replay.as_mut().and_then(controls) {
            Some(Cut::ShowItsLevel) => self.show_replay(document),
            // Its level's file goes with it.
            Some(Cut::Close)
                if self.replay.take().is_some_and(|replay| replay.subject() == document.now().subject) =>
            {
                document.change(|edition| edition.subject = Default::default())
            }
            _ => {}
        }
        let (view, painter, lens) = show_3d(ui, stage);
        if !self.point(&view, &lens, document, made) {
            fly(ui, &view, stage.overview);
        }
        self.annotate(&painter, &lens, made, true);
        self.replay.iter().for_each(|replay| replay.draw(&painter, &lens, made, true));
    }

    fn slicer(&mut self, ui: &mut egui::Ui, made: &Made) {
        let lowest = made.dungeon.bounds.min.y.max(-64);
        let highest = made.dungeon.level().rooms.iter().map(|room| room.storey()).max().unwrap_or(0);
        if lowest < highest {
            let mut top = self.timeline.top_storey.unwrap_or(highest);
            ui.spacing_mut().slider_width = 70.0;
            ui.add(egui::Slider::new(&mut top, lowest..=highest))
                .on_hover_text("What is above this storey is hidden");
            ui.add(egui::Label::new("Top storey").truncate());
            self.timeline.top_storey = (top < highest).then_some(top);
        }
    }
}
