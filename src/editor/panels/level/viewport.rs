//! The 3D view of the level, with the bar that chooses its camera, its storeys and its overlays.

use bevy::math::{Vec2, Vec3};
use bevy_egui::egui::{self, Key, PointerButton};

use super::{LevelTabState, PlaytestReplay, PlaytestReplayAction, ScreenProjection};
use crate::{
    editor::{
        document::EditorDocument,
        panels::{
            regenerator::EditorLevel,
            state::EditorFrameContext,
            widgets::{accepts_shortcuts, right_aligned, shortcut_pressed},
        },
    },
    game::render::overview::{OverviewCamera, OverviewCameraMode},
};

/// How far the camera turns for each egui point that the pointer is dragged.
const RADIANS_PER_POINT: f32 = 0.006;
/// The speed at which the keys move the camera, in metres a second. A camera that is zoomed far out moves
/// faster.
const MIN_CAMERA_SPEED: f32 = 25.0;
/// How many times faster the camera moves while Shift is held.
const SHIFT_SPEED_FACTOR: f32 = 4.0;
/// The closest that scrolling can bring the camera to its focus.
const MIN_ZOOM_DISTANCE_METRES: f32 = 5.0;

/// Each camera mode with its shortcut key, its label and its tooltip.
const CAMERA_MODES: [(OverviewCameraMode, Key, &str, &str); 3] = [
    (
        OverviewCameraMode::Orbit,
        Key::O,
        "Orbit",
        "Drag to orbit, right-drag or WASD to pan, scroll to zoom (O)",
    ),
    (OverviewCameraMode::TopDown, Key::T, "Top", "From straight above. Drag to pan, scroll to zoom (T)"),
    (OverviewCameraMode::Free, Key::F, "Free", "Drag to look, WASD and Q E to fly (F)"),
];

/// Fills the rest of `ui` with the 3D view. Returns its response, and a painter and a projection for drawing
/// over it.
pub(crate) fn show_3d(
    ui: &mut egui::Ui,
    frame: &mut EditorFrameContext,
) -> (egui::Response, egui::Painter, ScreenProjection) {
    let (response, painter) =
        ui.allocate_painter(ui.available_size(), egui::Sense::CLICK | egui::Sense::DRAG);
    let whole_texture = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::Vec2::splat(1.0));
    painter.image(frame.texture, response.rect, whole_texture, egui::Color32::WHITE);
    frame.view_rect = Some(response.rect);
    let projection = ScreenProjection { clip_from_world: frame.clip_from_world, area: response.rect };
    (response, painter, projection)
}

/// Moves the editor's camera in response to dragging, scrolling and the movement keys.
pub(crate) fn control_camera(ui: &egui::Ui, view: &egui::Response, overview: &mut OverviewCamera) {
    let old_focus = overview.focus;
    let old_distance = overview.distance;

    let drag = Vec2::new(view.drag_delta().x, view.drag_delta().y);
    match overview.mode {
        OverviewCameraMode::Free => overview.angles.turn(drag * RADIANS_PER_POINT),
        OverviewCameraMode::Orbit if view.dragged_by(PointerButton::Primary) => {
            overview.angles.turn(drag * RADIANS_PER_POINT);
        }
        _ => {
            let pan = overview.angles.yaw_rotation() * Vec3::new(drag.x, 0.0, drag.y);
            overview.focus -= pan * overview.distance / view.rect.height();
        }
    }

    let scroll = if view.hovered() { ui.input(|input| input.smooth_scroll_delta.y) } else { 0.0 };
    if overview.mode == OverviewCameraMode::Free {
        overview.focus -= overview.angles.rotation() * Vec3::Z * scroll * 0.1;
    } else if scroll != 0.0 {
        overview.distance = (overview.distance * (-0.003 * scroll).exp()).max(MIN_ZOOM_DISTANCE_METRES);
    }

    if accepts_shortcuts(ui) {
        ui.input(|input| move_camera_by_keys(input, overview));
    }

    // Once the designer pans or zooms, the camera stops keeping the whole level in view.
    overview.auto_frame &= overview.focus == old_focus && overview.distance == old_distance;
}

/// Moves the camera's focus with WASD, Q and E. The keys are ignored while Ctrl or Cmd is held.
fn move_camera_by_keys(input: &egui::InputState, overview: &mut OverviewCamera) {
    let axis = |negative, positive| {
        if input.modifiers.command {
            0.0
        } else {
            f32::from(input.key_down(positive)) - f32::from(input.key_down(negative))
        }
    };
    let orientation = if overview.mode == OverviewCameraMode::Free {
        overview.angles.rotation()
    } else {
        overview.angles.yaw_rotation()
    };
    let speed = MIN_CAMERA_SPEED.max(overview.distance / 2.0)
        * if input.modifiers.shift { SHIFT_SPEED_FACTOR } else { 1.0 };
    let movement = orientation * Vec3::new(axis(Key::A, Key::D), 0.0, axis(Key::W, Key::S))
        + Vec3::Y * axis(Key::Q, Key::E);
    overview.focus += movement * speed * input.stable_dt.min(0.25);
}

impl LevelTabState {
    /// Draws the middle of the Level tab: the bar of cameras and overlays, any replay's controls, and the 3D
    /// view.
    pub fn show(
        &mut self,
        ui: &mut egui::Ui,
        document: &mut EditorDocument,
        current: &EditorLevel,
        frame: &mut EditorFrameContext,
    ) {
        egui::Panel::top("views").show(ui, |ui| {
            ui.horizontal(|ui| {
                for (mode, key, name, tooltip) in CAMERA_MODES {
                    let label = ui.selectable_label(frame.overview.mode == mode, name).on_hover_text(tooltip);
                    if label.clicked() || shortcut_pressed(ui, key) {
                        frame.overview.set_mode(mode);
                    }
                }
                ui.separator();
                self.overlays.show_buttons(ui);
                right_aligned(ui, |ui| self.show_storey_slider(ui, current));
            });
        });

        let controls = |replay: &mut PlaytestReplay| {
            egui::Panel::top("replay").show(ui, |ui| replay.show_controls(ui, current, frame.overview)).inner
        };
        match self.replay.as_mut().and_then(controls) {
            Some(PlaytestReplayAction::OpenLevel) => self.open_replay_level(document),
            Some(PlaytestReplayAction::Close) => {
                // Closing a replay deletes its temporary level file, so the document must stop referring to
                // that file.
                let closed = self.replay.take();
                if closed.is_some_and(|replay| replay.subject() == document.current().subject) {
                    document.change(|state| state.subject = Default::default());
                }
            }
            None => {}
        }

        let (view, painter, projection) = show_3d(ui, frame);
        if !self.handle_pointer(&view, &projection, document, current) {
            control_camera(ui, &view, frame.overview);
        }
        self.draw_overlays(&painter, &projection, current, true);
        if let Some(replay) = &self.replay {
            replay.draw(&painter, &projection, current, true);
        }
    }

    /// Shows the slider that hides the upper storeys, if the level has more than one storey.
    fn show_storey_slider(&mut self, ui: &mut egui::Ui, current: &EditorLevel) {
        let lowest = current.dungeon.bounds.min.y.max(-64);
        let highest = current.dungeon.level().rooms.iter().map(|room| room.storey()).max().unwrap_or(0);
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
