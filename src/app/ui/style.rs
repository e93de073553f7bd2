//! The colours and sizes of the interface.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Color32},
};

use crate::{app::simulation::party::Seat, colour::Colour};

pub(super) const PAPER: Color32 = Color32::from_rgb(0x17, 0x19, 0x20);
pub(super) const INK: Color32 = Color32::from_rgb(0xe8, 0xe6, 0xdf);
pub(super) const FAINT: Color32 = Color32::from_rgb(0xa0, 0xa5, 0xb2);
pub(super) const ACCENT: Color32 = Color32::from_rgb(0xff, 0xc8, 0x4a);
pub(super) const GOOD: Color32 = Color32::from_rgb(0x5f, 0xd3, 0x8d);
pub(super) const BAD: Color32 = Color32::from_rgb(0xff, 0x7b, 0x72);

impl From<Colour> for Color32 {
    fn from(Colour([red, green, blue]): Colour) -> Self {
        Self::from_rgb(red, green, blue)
    }
}

/// A player's colour, light enough to write in.
pub(super) fn of_seat(seat: Seat) -> Color32 {
    Color32::from(seat.colour()).lerp_to_gamma(Color32::WHITE, 0.4)
}

pub(super) fn apply(mut contexts: EguiContexts) -> Result {
    let context = contexts.ctx_mut()?;
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        // A screenshot must not catch a panel half faded in.
        style.animation_time = 0.0;
        style.spacing.item_spacing = egui::vec2(6.0, 5.0);
        style.spacing.button_padding = egui::vec2(7.0, 3.0);
        style.visuals.text_options.subpixel_binning = false;
        style.visuals.panel_fill = PAPER;
        style.visuals.window_fill = PAPER;
        style.visuals.widgets.noninteractive.fg_stroke.color = INK;
        style.visuals.widgets.inactive.fg_stroke.color = INK;
        style.visuals.widgets.active.bg_stroke = egui::Stroke::new(1.5, ACCENT);
        style.visuals.selection.bg_fill = Color32::from_rgb(0x8a, 0x66, 0x1c);
    });
    Ok(())
}

/// A dark backing that keeps text readable over the 3D view.
pub(super) fn plate() -> egui::Frame {
    egui::Frame::new()
        .fill(PAPER.gamma_multiply(0.92))
        .corner_radius(6)
        .inner_margin(egui::Margin::symmetric(12, 7))
}

/// Shows `contents` on a plate, pinned to a side or corner of the window. Returns its area.
pub(super) fn pinned(
    context: &egui::Context,
    name: &str,
    anchor: egui::Align2,
    inset: egui::Vec2,
    contents: impl FnOnce(&mut egui::Ui),
) -> egui::Rect {
    egui::Area::new(egui::Id::new(name))
        .anchor(anchor, -anchor.to_sign() * inset)
        .fade_in(false)
        .show(context, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            plate().show(ui, contents);
        })
        .response
        .rect
}

/// Minutes and seconds.
pub(super) fn clock(seconds: f32) -> String {
    format!("{}:{:02}", seconds as u32 / 60, seconds as u32 % 60)
}
