//! Moves the designer's camera from the pointer and keys over the 3D view.

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::egui::{self, PointerButton, RichText};

use super::super::style::{self, FAINT};
use crate::app::{input::Controls, view::overview::Overview};

const RADIANS_PER_POINT: f32 = 0.006;
/// Metres a second for the free camera, and the factor that Shift adds.
const FLYING_SPEED: f32 = 25.0;
const HURRY: f32 = 4.0;
const NEAREST: f32 = 5.0;

#[derive(SystemParam)]
pub(super) struct Viewport<'w, 's> {
    overview: ResMut<'w, Overview>,
    controls: Controls<'w, 's>,
    time: Res<'w, Time<Real>>,
}

impl Viewport<'_, '_> {
    pub fn show(&mut self, ui: &egui::Ui, view: &egui::Response) {
        let overview = &mut *self.overview;
        let drag = Vec2::new(view.drag_delta().x, view.drag_delta().y);
        let before = (overview.focus, overview.distance);
        if view.dragged_by(PointerButton::Primary) || overview.free {
            overview.angles.turn(drag * RADIANS_PER_POINT);
        } else {
            overview.focus -= overview.angles.heading() * Vec3::new(drag.x, 0.0, drag.y) * overview.distance
                / view.rect.height();
        }
        let scroll = if view.hovered() { ui.input(|input| input.smooth_scroll_delta.y) } else { 0.0 };
        if overview.free {
            overview.focus -= overview.angles.rotation() * Vec3::Z * scroll * 0.1;
        } else if scroll != 0.0 {
            overview.distance = (overview.distance * (-0.003 * scroll).exp()).max(NEAREST);
        }

        let mut toggles = false;
        if !ui.ctx().egui_wants_keyboard_input() {
            let stick = self.controls.travel();
            let lift = f32::from(self.controls.devices.keys.pressed(KeyCode::KeyE))
                - f32::from(self.controls.devices.keys.pressed(KeyCode::KeyQ));
            let frame = if overview.free { overview.angles.rotation() } else { overview.angles.heading() };
            let speed = FLYING_SPEED.max(overview.distance / 2.0)
                * if self.controls.devices.keys.pressed(KeyCode::ShiftLeft) { HURRY } else { 1.0 };
            overview.focus +=
                (frame * Vec3::new(stick.x, 0.0, stick.y) + Vec3::Y * lift) * speed * self.time.delta_secs();
            toggles = self.controls.devices.keys.just_pressed(KeyCode::KeyF);
        }
        overview.framing &= before == (overview.focus, overview.distance);

        egui::Area::new("camera".into()).fixed_pos(view.rect.min + egui::vec2(10.0, 8.0)).show(
            ui.ctx(),
            |ui| {
                style::plate().inner_margin(4).show(ui, |ui| {
                    ui.horizontal(|ui| {
                        toggles |= ui.selectable_label(overview.free, "Free camera (F)").clicked();
                        if ui.button("Show all").clicked() {
                            *overview = Overview::default();
                        }
                        let help = if overview.free {
                            "Drag to look, WASD and Q E to fly"
                        } else {
                            "Drag to orbit, right-drag to pan, scroll to zoom"
                        };
                        ui.label(RichText::new(help).color(FAINT));
                    });
                });
            },
        );
        if toggles {
            overview.toggle_free();
        }
    }
}
