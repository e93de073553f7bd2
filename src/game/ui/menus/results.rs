//! The results screen at the end of a run, and the table of high scores.

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText};

use super::{
    MENU_WIDTH, MenuPage, MenuUi, copy_seed_button, escape_pressed, leave_game_button, menu_button,
    show_error,
};
use crate::{
    Seed,
    game::{
        AppMode,
        flow::{ExpeditionMenuAction, PracticeMode},
        net::GuestSession,
        profile::{FileBackedResource, scores::HighScores},
        simulation::shared::{
            current_level::CurrentLevel,
            expedition::Expedition,
            run_state::{RunEnding, RunState},
            town_state::TownProgress,
        },
        ui::style::{self, ACCENT, BAD, GOOD, MUTED},
    },
};

/// Adds a row with a statistic's name on the left and its value on the right.
fn stat_row(ui: &mut egui::Ui, name: &str, value: impl Into<RichText>) {
    ui.allocate_ui(egui::vec2(MENU_WIDTH - 40.0, 18.0), |ui| {
        egui::Sides::new().show(
            ui,
            |ui| ui.label(RichText::new(name).size(15.0).color(MUTED)),
            |ui| ui.label(value.into().size(15.0)),
        );
    });
}

/// Shows how the run ended, its statistics and score, and the choices of what to do next.
pub(super) fn show_results(
    mut menu: MenuUi,
    dungeon: Res<CurrentLevel>,
    run: Res<RunState>,
    expedition: Res<Expedition>,
    town_progress: Option<Res<TownProgress>>,
    scores: Res<FileBackedResource<HighScores>>,
    practice: Option<Res<PracticeMode>>,
    guest_session: Option<Res<GuestSession>>,
) -> Result {
    let score = expedition.score(&run);
    let survived = run.ending == Some(RunEnding::Extracted);
    let seed = expedition.first_seed.as_ref().unwrap_or(&dungeon.level().seed);
    let defeat_title = if expedition.is_coop { "The team fell" } else { "You died" };
    let title = if survived {
        RichText::new("Extracted").color(GOOD)
    } else {
        RichText::new(defeat_title).color(BAD)
    };

    menu.show_panel(title, MENU_WIDTH, |ui, commands| {
        show_run_stats(ui, &dungeon, &run, &expedition, survived);

        let ranking = match scores.rank_of(score) {
            _ if expedition.is_coop => "A co-op score is not kept among your best".to_owned(),
            _ if expedition.peaceful || practice.is_some() => {
                "Peaceful runs and runs from the sandbox set no score".to_owned()
            }
            Some(0) => "Your best yet".to_owned(),
            Some(rank) => format!("Number {} of your best", rank + 1),
            None => String::new(),
        };
        ui.label(RichText::new(format!("Score {score}")).size(26.0).color(ACCENT));
        ui.label(RichText::new(ranking).color(MUTED));

        if guest_session.is_some() {
            ui.label(RichText::new("The host chooses what comes next").size(15.0));
            leave_game_button(ui, commands);
            copy_seed_button(ui, seed);
            return;
        }

        if practice.is_some() && menu_button(ui, "Back to the sandbox") {
            commands.set_state(AppMode::Editing);
        }
        if !survived {
            retry_buttons(ui, commands, seed);
        } else if town_progress.is_some() {
            return_to_town_buttons(ui, commands, &dungeon);
        } else {
            bank_or_descend_buttons(ui, commands, &dungeon, &expedition);
        }
        copy_seed_button(ui, seed);
    })
}

fn show_run_stats(
    ui: &mut egui::Ui,
    dungeon: &CurrentLevel,
    run: &RunState,
    expedition: &Expedition,
    survived: bool,
) {
    let totals = expedition.totals(run);
    stat_row(ui, "Time", style::format_duration(totals.seconds));
    stat_row(ui, "Depth", (expedition.depth + 1).to_string());
    if let Some(surface) = &dungeon.surface {
        stat_row(ui, "Dungeons done", surface.progress.completed_depths.len().to_string());
    } else {
        stat_row(ui, "Rooms seen here", format!("{} of {}", run.visited.len(), dungeon.level().rooms.len()));
    }
    stat_row(ui, &format!("Kills ({})", totals.kills), totals.kill_points.to_string());

    let loot = RichText::new(totals.loot.to_string());
    if survived {
        stat_row(ui, "Loot", loot);
    } else {
        stat_row(ui, "Loot (lost)", loot.strikethrough().color(BAD));
    }
}

/// Adds the results screen's buttons for a player who has died.
fn retry_buttons(ui: &mut egui::Ui, commands: &mut Commands, seed: &Seed) {
    if menu_button(ui, "New level") {
        commands.trigger(ExpeditionMenuAction::StartRandom);
    }
    if menu_button(ui, "Same level again") {
        commands.trigger(ExpeditionMenuAction::Start(seed.clone()));
    }
    if menu_button(ui, "Main menu") {
        commands.trigger(ExpeditionMenuAction::EndExpedition);
    }
}

/// Adds the results screen's buttons for a player who has survived a run in an expedition from the town.
fn return_to_town_buttons(ui: &mut egui::Ui, commands: &mut Commands, dungeon: &CurrentLevel) {
    if dungeon.surface.is_none() && menu_button(ui, "Return to the surface") {
        commands.trigger(ExpeditionMenuAction::Descend);
    }
    if menu_button(ui, "Bank the loot and go home") {
        commands.trigger(ExpeditionMenuAction::EndExpedition);
    }
}

/// Adds the results screen's buttons for a survivor, who can keep their loot or risk it on a deeper level.
fn bank_or_descend_buttons(
    ui: &mut egui::Ui,
    commands: &mut Commands,
    dungeon: &CurrentLevel,
    expedition: &Expedition,
) {
    if menu_button(ui, "Bank the loot") {
        commands.trigger(ExpeditionMenuAction::EndExpedition);
    }
    if menu_button(ui, &format!("Descend to depth {}", expedition.depth + 2)) {
        commands.trigger(ExpeditionMenuAction::Descend);
    }

    let worth = 1.0 + dungeon.game().rules.descent.loot * (expedition.depth + 1) as f32;
    let advice =
        format!("Loot is worth {worth:.1} times as much down there. Die, and you lose all that you carry.");
    ui.label(RichText::new(advice).color(MUTED));
}

pub(super) fn show_high_scores(mut menu: MenuUi, scores: Res<FileBackedResource<HighScores>>) -> Result {
    menu.show_panel(RichText::new("Best scores").color(ACCENT), 540.0, |ui, commands| {
        if scores.best.is_empty() {
            ui.label("None yet.");
        } else {
            show_score_table(ui, &scores);
        }

        show_error(ui, "Scores are not being saved:", scores.error.as_ref());
        ui.add_space(8.0);
        if menu_button(ui, "Back") || escape_pressed(ui) {
            commands.insert_resource(MenuPage::TopLevel);
        }
    })
}

fn show_score_table(ui: &mut egui::Ui, scores: &HighScores) {
    egui::Grid::new("scores").striped(true).min_col_width(64.0).max_col_width(130.0).show(ui, |ui| {
        for heading in ["Score", "End", "Depth", "Time", "Kills", "Recipe", "Seed"] {
            ui.colored_label(MUTED, heading);
        }
        ui.end_row();

        for score in &scores.best {
            ui.colored_label(ACCENT, score.points.to_string());
            ui.label(if score.survived { "Banked" } else { "Died" });
            ui.label(score.levels.to_string());
            ui.label(style::format_duration(score.seconds as f32));
            ui.label(score.kills.to_string());
            ui.add(egui::Label::new(&score.source).truncate());
            let seed_button = ui.add(egui::Button::new(&score.seed).truncate());
            if seed_button.on_hover_text("Copy this seed").clicked() {
                ui.ctx().copy_text(score.seed.clone());
            }
            ui.end_row();
        }
    });
}
