//! The Level tab's controls for watching the bot play the level.

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};

use super::{LevelViewportRect, style};
use crate::game::{
    AppMode,
    flow::BotDemo,
    net::lobby::Lobby,
    render::overview::{OverviewCamera, OverviewCameraMode},
    simulation::shared::{
        expedition::Expedition,
        health::Health,
        multiplayer::LocalPlayer,
        run_state::{RunEnding, RunState},
        scene::QueueLevelRestart,
    },
};

/// The speeds at which the bot can be watched, as multiples of real time.
const SPEEDS: [f32; 3] = [1.0, 3.0, 8.0];
/// The camera's distance from the bot when it starts to follow it.
const FOLLOW_DISTANCE_METRES: f32 = 34.0;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        EguiPrimaryContextPass,
        show_bot_controls
            .after(super::show_editor)
            .run_if(in_state(AppMode::Editing).and_then(resource_exists::<LevelViewportRect>)),
    );
}

/// Draws the bot's controls in the bottom-left corner of the 3D view, and makes the camera follow the bot.
fn show_bot_controls(
    mut commands: Commands,
    mut contexts: EguiContexts,
    viewport: Res<LevelViewportRect>,
    run: Res<RunState>,
    lobby: Option<Res<Lobby>>,
    mut expedition: ResMut<Expedition>,
    mut overview: ResMut<OverviewCamera>,
    mut demonstration: Option<ResMut<BotDemo>>,
    player: Single<(&Transform, &Health), With<LocalPlayer>>,
    mut is_following: Local<bool>,
) -> Result {
    let (transform, health) = *player;
    let was_following = *is_following;

    let controls = |ui: &mut egui::Ui| {
        if let Some(lobby) = &lobby {
            ui.colored_label(style::GOOD, format!("Hosting {}", lobby.names.len() - 1))
                .on_hover_text("Guests follow each level that is shown here, and play on while you edit");
        }

        let mut peaceful = expedition.peaceful;
        let checkbox =
            ui.checkbox(&mut peaceful, "Peaceful").on_hover_text("No enemies come, and nothing does harm");
        if checkbox.changed() {
            *expedition = Expedition::new(peaceful);
            commands.write_message(QueueLevelRestart);
        }

        let is_toggled = ui.selectable_label(demonstration.is_some(), "Watch the bot").clicked();
        let Some(demonstration) = &mut demonstration else {
            if is_toggled {
                commands.insert_resource(BotDemo { speed: SPEEDS[0] });
                *is_following = true;
            }
            return;
        };
        if is_toggled {
            commands.remove_resource::<BotDemo>();
            *is_following = false;
            *overview = OverviewCamera::default();
        }

        if lobby.is_none() {
            for speed in SPEEDS {
                ui.selectable_value(&mut demonstration.speed, speed, format!("{speed}×"));
            }
        }
        ui.checkbox(&mut is_following, "Follow");
        let state = match run.ending {
            Some(RunEnding::Extracted) => "extracted".to_owned(),
            Some(RunEnding::Died) => "died".to_owned(),
            None => format!("health {:.0}", health.current.ceil()),
        };
        ui.label(format!("{}   {state}   kills {}", style::format_duration(run.seconds()), run.kills));
    };
    let corner = viewport.0.left_bottom() + egui::vec2(10.0, -8.0);
    let area = egui::Area::new("bot".into()).pivot(egui::Align2::LEFT_BOTTOM).fixed_pos(corner);
    area.show(contexts.ctx_mut()?, |ui| {
        style::panel_frame().inner_margin(4).show(ui, |ui| {
            ui.horizontal(controls);
        });
    });

    if *is_following && !was_following {
        *overview = OverviewCamera { distance: FOLLOW_DISTANCE_METRES, auto_frame: false, ..default() };
    }
    // Choosing a camera from the Level tab's bar stops the camera from following the bot.
    *is_following &= !overview.auto_frame && overview.mode != OverviewCameraMode::Free;
    if *is_following && demonstration.is_some() {
        overview.focus = transform.translation;
    }
    Ok(())
}
