//! The egui theme, colours and small widgets that the game's interface and the editor share.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Color32},
};

use crate::{base::colour::Colour, game::simulation::shared::multiplayer::PlayerSlot};

/// The near-black fill of panels and maps.
pub(crate) const BACKGROUND: Color32 = Color32::from_rgb(0x17, 0x19, 0x20);
/// The off-white of ordinary text and lines.
pub(crate) const FOREGROUND: Color32 = Color32::from_rgb(0xe8, 0xe6, 0xdf);
/// The grey of secondary text.
pub(crate) const MUTED: Color32 = Color32::from_rgb(0xa0, 0xa5, 0xb2);
/// The gold of titles, objectives and selected items.
pub(crate) const ACCENT: Color32 = Color32::from_rgb(0xff, 0xc8, 0x4a);
/// The green that shows success and health.
pub(crate) const GOOD: Color32 = Color32::from_rgb(0x5f, 0xd3, 0x8d);
/// The red that shows errors and danger.
pub(crate) const BAD: Color32 = Color32::from_rgb(0xff, 0x7b, 0x72);

impl From<Colour> for Color32 {
    fn from(Colour([red, green, blue]): Colour) -> Self {
        Self::from_rgb(red, green, blue)
    }
}

/// Returns a co-op player's colour, lightened so that text in it is readable on a dark background.
pub(crate) fn player_colour(slot: PlayerSlot) -> Color32 {
    Color32::from(slot.colour()).lerp_to_gamma(Color32::WHITE, 0.4)
}

/// Sets egui's colours and spacing.
pub(crate) fn apply_theme(mut contexts: EguiContexts) -> Result {
    let context = contexts.ctx_mut()?;
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        // Animations are off so that a screenshot never catches a panel half faded in.
        style.animation_time = 0.0;
        style.spacing.item_spacing = egui::vec2(6.0, 5.0);
        style.spacing.button_padding = egui::vec2(7.0, 3.0);
        style.visuals.text_options.subpixel_binning = false;
        style.visuals.panel_fill = BACKGROUND;
        style.visuals.window_fill = BACKGROUND;
        style.visuals.widgets.noninteractive.fg_stroke.color = FOREGROUND;
        style.visuals.widgets.inactive.fg_stroke.color = FOREGROUND;
        style.visuals.widgets.active.bg_stroke = egui::Stroke::new(1.5, ACCENT);
        style.visuals.selection.bg_fill = Color32::from_rgb(0x8a, 0x66, 0x1c);
    });
    Ok(())
}

/// Returns an egui frame with a dark, rounded background that keeps text readable over the 3D view.
pub(crate) fn panel_frame() -> egui::Frame {
    egui::Frame::new()
        .fill(BACKGROUND.gamma_multiply(0.92))
        .corner_radius(6)
        .inner_margin(egui::Margin::symmetric(12, 7))
}

/// Shows `contents` in a dark panel, `inset` points in from the window's `anchor`, such as a side or a
/// corner. Returns the rectangle that the panel covers.
pub(crate) fn anchored_panel(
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
            panel_frame().show(ui, contents);
        })
        .response
        .rect
}

/// Formats a duration as minutes and seconds, such as `3:07`.
pub(crate) fn format_duration(seconds: f32) -> String {
    format!("{}:{:02}", seconds as u32 / 60, seconds as u32 % 60)
}
