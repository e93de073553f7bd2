//! What a player sees over the view while playing.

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
use crate::app::{Mode, net::Company};

/// Points between the window's edge and what is pinned to it.
pub(super) const MARGIN: f32 = 14.0;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, frame_rate.run_if(input_toggle_active(false, KeyCode::F3)));
    app.add_systems(
        EguiPrimaryContextPass,
        (
            crosshair::show,
            status::objective,
            status::vitals,
            status::contest,
            notices::show,
            notices::controls,
            (team::tags, team::roster, team::plight).run_if(resource_exists::<Company>),
        )
            .chain()
            .after(super::fill_window)
            .run_if(is_shown),
    );
    app.add_systems(EguiPrimaryContextPass, chat::show.run_if(resource_exists::<Company>));
}

pub(super) fn is_shown(mode: Res<State<Mode>>) -> bool {
    matches!(**mode, Mode::Playing | Mode::Chatting)
}

/// A bar that is this share full.
fn bar(ui: &mut egui::Ui, width: f32, share: f32, colour: egui::Color32) {
    let (whole, _) = ui.allocate_exact_size(vec2(width, 10.0), egui::Sense::hover());
    ui.painter().rect_filled(whole, 3, egui::Color32::from_white_alpha(28));
    ui.painter().rect_filled(whole.with_max_x(whole.min.x + width * share.clamp(0.0, 1.0)), 3, colour);
}

fn frame_rate(mut contexts: EguiContexts, time: Res<Time<Real>>, mut mean: Local<Option<f32>>) -> Result {
    let seconds = mean.get_or_insert(time.delta_secs());
    *seconds = seconds.lerp(time.delta_secs(), 0.1);
    style::pinned(contexts.ctx_mut()?, "frame rate", Align2::RIGHT_CENTER, vec2(MARGIN, 0.0), |ui| {
        ui.label(format!("{:.1} frames a second", 1.0 / *seconds));
    });
    Ok(())
}
