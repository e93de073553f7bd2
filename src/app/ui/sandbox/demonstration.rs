//! The controls for watching the bot play the level.

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};

use super::{ViewArea, style};
use crate::app::{
    Mode,
    flow::Demonstration,
    net::Company,
    simulation::{
        expedition::Expedition,
        party::Own,
        run::{Ending, Run},
        scene::RestartSoon,
        vitals::Health,
    },
    view::overview::{Mount, Overview},
};

const SPEEDS: [f32; 3] = [1.0, 3.0, 8.0];
/// Metres from which the camera follows the bot.
const FOLLOWING: f32 = 34.0;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        EguiPrimaryContextPass,
        show.after(super::show).run_if(in_state(Mode::Designing).and_then(resource_exists::<ViewArea>)),
    );
}

fn show(
    mut commands: Commands,
    mut contexts: EguiContexts,
    (area, run, company): (Res<ViewArea>, Res<Run>, Option<Res<Company>>),
    (mut expedition, mut overview): (ResMut<Expedition>, ResMut<Overview>),
    mut demonstration: Option<ResMut<Demonstration>>,
    player: Single<(&Transform, &Health), With<Own>>,
    mut follows: Local<bool>,
) -> Result {
    let ((at, health), followed) = (*player, *follows);
    let corner = area.0.left_bottom() + egui::vec2(10.0, -8.0);
    egui::Area::new("bot".into()).pivot(egui::Align2::LEFT_BOTTOM).fixed_pos(corner).show(
        contexts.ctx_mut()?,
        |ui| {
            style::plate().inner_margin(4).show(ui, |ui| {
                ui.horizontal(|ui| {
                    if let Some(company) = &company {
                        ui.colored_label(style::GOOD, format!("Hosting {}", company.names.len() - 1))
                            .on_hover_text(
                                "Guests follow each level that is shown here, and play on while you edit",
                            );
                    }
                    let mut peaceful = expedition.peaceful;
                    if ui
                        .checkbox(&mut peaceful, "Peaceful")
                        .on_hover_text("No enemies come, and nothing does harm")
                        .changed()
                    {
                        *expedition = Expedition::new(peaceful);
                        commands.write_message(RestartSoon);
                    }
                    let toggles = ui.selectable_label(demonstration.is_some(), "Watch the bot").clicked();
                    let Some(demonstration) = &mut demonstration else {
                        if toggles {
                            commands.insert_resource(Demonstration { speed: SPEEDS[0] });
                            *follows = true;
                        }
                        return;
                    };
                    if toggles {
                        commands.remove_resource::<Demonstration>();
                        (*follows, *overview) = (false, Overview::default());
                    }
                    for speed in SPEEDS.into_iter().filter(|_| company.is_none()) {
                        ui.selectable_value(&mut demonstration.speed, speed, format!("{speed}×"));
                    }
                    ui.checkbox(&mut follows, "Follow");
                    let state = match run.ending {
                        Some(Ending::Extracted) => "extracted".to_owned(),
                        Some(Ending::Died) => "died".to_owned(),
                        None => format!("health {:.0}", health.now.ceil()),
                    };
                    ui.label(format!("{}   {state}   kills {}", style::clock(run.seconds()), run.kills));
                });
            });
        },
    );
    if *follows && !followed {
        *overview = Overview { distance: FOLLOWING, framing: false, ..default() };
    }
    *follows &= !overview.framing && overview.mount != Mount::Free;
    if *follows && demonstration.is_some() {
        overview.focus = at.translation;
    }
    Ok(())
}
