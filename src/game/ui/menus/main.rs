//! The main menu and the pause menu.

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText};

use super::{
    MENU_WIDTH, MenuPage, MenuUi, copy_seed_button, escape_pressed, leave_game_button, menu_button,
    show_error,
};
use crate::{
    Seed,
    base::prose::format_count,
    game::{
        AppMode,
        flow::ExpeditionMenuAction,
        input::InputDevices,
        net::{
            GuestSession,
            lobby::{CoopDisconnectReason, Lobby},
        },
        playtest::{TesterAction, TesterSession},
        profile::{FileBackedResource, bindings::InputButton, scores::HighScores, settings::UserSettings},
        simulation::{
            run::generation::LevelGenerationTask,
            shared::{
                current_level::{CurrentLevel, RequestedLevel},
                expedition::Expedition,
                run_state::{RunEnding, RunState},
                scene::QueueLevelRestart,
                town_state::TownProgress,
            },
        },
        ui::style::{self, ACCENT, BAD, MUTED},
    },
};

pub(super) fn show_main_menu(
    mut menu: MenuUi,
    requested: Res<RequestedLevel>,
    generation: Res<LevelGenerationTask>,
    settings: Res<FileBackedResource<UserSettings>>,
    scores: Res<FileBackedResource<HighScores>>,
    lobby: Option<Res<Lobby>>,
    leave_reason: Option<Res<CoopDisconnectReason>>,
    mut expedition: ResMut<Expedition>,
    mut typed_seed: Local<String>,
) -> Result {
    menu.show_panel(RichText::new("UNDERCROFT").color(ACCENT), MENU_WIDTH, |ui, commands| {
        ui.label(RichText::new("Find the keys. Take what you dare. Get out.").size(15.0));
        if let Some(best) = scores.best.first() {
            ui.label(RichText::new(format!("Best score {}", best.points)).color(MUTED));
        }
        if let Some(reason) = &leave_reason {
            ui.label(RichText::new(format!("Co-op: {}.", reason.0)).size(15.0).color(BAD));
        }
        ui.add_space(8.0);

        let mut should_start = menu_button(ui, "Play");
        if menu_button(ui, "Expedition") {
            commands.insert_resource(TownProgress::default());
            should_start = true;
        }
        coop_button(ui, commands, lobby.as_deref());
        if menu_button(ui, "Sandbox") {
            commands.set_state(AppMode::Editing);
        }
        if menu_button(ui, "Best scores") {
            commands.insert_resource(MenuPage::Scores);
        }
        if menu_button(ui, "Settings") {
            commands.insert_resource(MenuPage::Settings);
        }
        if menu_button(ui, "Quit") {
            commands.write_message(AppExit::Success);
        }

        let row_layout = egui::Layout::left_to_right(egui::Align::Center);
        ui.allocate_ui_with_layout(egui::vec2(MENU_WIDTH, 24.0), row_layout, |ui| {
            ui.label("Seed");
            let field = ui.add(
                egui::TextEdit::singleline(&mut *typed_seed)
                    .hint_text(requested.request.seed.to_string())
                    .char_limit(200)
                    .desired_width(180.0),
            );
            should_start |= field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));

            let checkbox = ui
                .checkbox(&mut expedition.peaceful, "Peaceful")
                .on_hover_text("No enemies come, and nothing does harm. It sets no score.");
            if checkbox.changed() {
                commands.write_message(QueueLevelRestart);
            }
        });

        if should_start {
            commands.remove_resource::<CoopDisconnectReason>();
            let typed = std::mem::take(&mut *typed_seed);
            let seed: Seed =
                if typed.trim().is_empty() { requested.request.seed.clone() } else { typed.as_str().into() };
            commands.trigger(ExpeditionMenuAction::Start(seed));
        }

        show_error(ui, "The level could not be made:", generation.error.as_ref());
        show_error(ui, "Settings are not being saved:", settings.error.as_ref());
        show_error(ui, "Scores are not being saved:", scores.error.as_ref());
    })
}

/// Adds the button that opens the co-op page. While this machine hosts, its label gives the
/// number of players.
fn coop_button(ui: &mut egui::Ui, commands: &mut Commands, lobby: Option<&Lobby>) {
    let suffix = lobby.map(|lobby| format!(": hosting, {}", format_count(lobby.names.len(), "player")));
    if menu_button(ui, &format!("Co-op{}", suffix.unwrap_or_default())) {
        commands.insert_resource(MenuPage::Coop);
    }
}

/// Shows the pause menu. A playtester and a co-op guest each get fewer choices than a solo player or a host.
pub(super) fn show_pause_menu(
    mut menu: MenuUi,
    dungeon: Res<CurrentLevel>,
    mut run: ResMut<RunState>,
    expedition: Res<Expedition>,
    town_progress: Option<Res<TownProgress>>,
    lobby: Option<Res<Lobby>>,
    guest_session: Option<Res<GuestSession>>,
    tester_session: Option<Res<TesterSession>>,
    devices: InputDevices,
) -> Result {
    let totals = expedition.totals(&run);
    let seed = expedition.first_seed.as_ref().unwrap_or(&dungeon.level().seed);
    let is_alone = lobby.as_ref().is_none_or(|lobby| lobby.names.len() == 1);
    let is_in_town = dungeon.surface.is_some();

    let title = RichText::new(if is_alone { "Paused" } else { "The game goes on" }).color(ACCENT);
    menu.show_panel(title, MENU_WIDTH, |ui, commands| {
        let place = if is_in_town {
            "Surface".to_owned()
        } else {
            let seen = run.visited.len();
            let rooms = dungeon.level().rooms.len();
            format!("Depth {}    Rooms {seen} of {rooms}", expedition.depth + 1)
        };
        ui.label(format!("{}    {place}    Loot {}", style::format_duration(totals.seconds), totals.loot));
        ui.add_space(8.0);

        if menu_button(ui, "Resume")
            || escape_pressed(ui)
            || devices.just_pressed(InputButton::Pad(GamepadButton::Start))
        {
            commands.set_state(AppMode::Playing);
        }
        if menu_button(ui, "Settings") {
            commands.insert_resource(MenuPage::Settings);
        }

        if tester_session.is_some() {
            tester_buttons(ui, commands);
            return;
        }
        if guest_session.is_some() {
            leave_game_button(ui, commands);
            copy_seed_button(ui, seed);
            return;
        }

        coop_button(ui, commands, lobby.as_deref());
        if menu_button(ui, "Start again") {
            commands.trigger(ExpeditionMenuAction::Start(seed.clone()));
        }
        if menu_button(ui, "New level") {
            commands.trigger(ExpeditionMenuAction::StartRandom);
        }
        if town_progress.is_none() && menu_button(ui, "Sandbox") {
            commands.set_state(AppMode::Editing);
        }
        if is_in_town {
            if menu_button(ui, "End the expedition") {
                run.ending = Some(RunEnding::Extracted);
            }
        } else if menu_button(ui, "Give up") {
            commands.trigger(ExpeditionMenuAction::EndExpedition);
        }
        copy_seed_button(ui, seed);
    })
}

/// Adds the pause menu's buttons for a tester who is taking part in a playtest study.
fn tester_buttons(ui: &mut egui::Ui, commands: &mut Commands) {
    if menu_button(ui, "Report a problem") {
        commands.write_message(TesterAction::ReportProblem);
    }
    if menu_button(ui, "Give up this run") {
        commands.write_message(TesterAction::GiveUp);
    }
    if menu_button(ui, "Quit") {
        commands.write_message(AppExit::Success);
    }
}
