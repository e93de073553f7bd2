//! The heads-up display (HUD): the crosshair, status panels, notices and chat that are drawn during play.

mod chat;
mod crosshair;
mod notices;
mod status;
mod team;

use bevy::{input::common_conditions::input_toggle_active, prelude::*};
use bevy_egui::{
    EguiContexts, EguiPrimaryContextPass,
    egui::{self, Align2, vec2},
};

use super::style;
use crate::game::{AppMode, net::lobby::Lobby};

/// The gap between the window's edge and a HUD panel, in egui points.
pub(crate) const HUD_MARGIN: f32 = 14.0;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, show_frame_rate.run_if(input_toggle_active(false, KeyCode::F3)));
    app.add_systems(
        EguiPrimaryContextPass,
        (
            crosshair::show_crosshair,
            status::show_objective,
            status::show_health_and_ammo,
            status::show_extraction_and_boss_bars,
            notices::show_notices,
            notices::show_controls_help,
            (team::show_name_tags_and_pings, team::show_team_health, team::show_wait_or_revive_status)
                .run_if(resource_exists::<Lobby>),
        )
            .chain()
            .after(super::draw_3d_view)
            .run_if(is_visible),
    );
    app.add_systems(EguiPrimaryContextPass, chat::show_chat.run_if(resource_exists::<Lobby>));
}

/// A run condition that is true in the modes that show the HUD.
pub(crate) fn is_visible(mode: Res<State<AppMode>>) -> bool {
    matches!(**mode, AppMode::Playing | AppMode::Chatting)
}

/// Adds a horizontal bar that is filled from the left by `fraction`, from 0 to 1.
fn progress_bar(ui: &mut egui::Ui, width: f32, fraction: f32, colour: egui::Color32) {
    let (track, _) = ui.allocate_exact_size(vec2(width, 10.0), egui::Sense::hover());
    let filled = track.with_max_x(track.min.x + width * fraction.clamp(0.0, 1.0));
    ui.painter().rect_filled(track, 3, egui::Color32::from_white_alpha(28));
    ui.painter().rect_filled(filled, 3, colour);
}

/// Shows the frame rate, smoothed by an exponential moving average of the frame time.
fn show_frame_rate(
    mut contexts: EguiContexts,
    time: Res<Time<Real>>,
    mut mean_frame_seconds: Local<Option<f32>>,
) -> Result {
    let seconds = mean_frame_seconds.get_or_insert(time.delta_secs());
    *seconds = seconds.lerp(time.delta_secs(), 0.1);

    style::anchored_panel(
        contexts.ctx_mut()?,
        "frame rate",
        Align2::RIGHT_CENTER,
        vec2(HUD_MARGIN, 0.0),
        |ui| {
            ui.label(format!("{:.1} frames a second", 1.0 / *seconds));
        },
    );
    Ok(())
}
