//! The end of a run, and the best scores.

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText};

use super::{Menu, Page, WIDTH, choice, complain, goes_back, leave, seed_to_copy};
use crate::app::{
    Mode,
    flow::{Choice, Practice},
    net::Visit,
    profile::{Stored, scores::Scores},
    simulation::{
        dungeon::Dungeon,
        expedition::Expedition,
        run::{Ending, Run},
        surface::Outing,
    },
    ui::style::{self, ACCENT, BAD, FAINT, GOOD},
};

fn line(ui: &mut egui::Ui, name: &str, value: impl Into<RichText>) {
    ui.allocate_ui(egui::vec2(WIDTH - 40.0, 18.0), |ui| {
        egui::Sides::new().show(
            ui,
            |ui| ui.label(RichText::new(name).size(15.0).color(FAINT)),
            |ui| ui.label(value.into().size(15.0)),
        );
    });
}

pub(super) fn show(
    mut menu: Menu,
    (dungeon, run, expedition, outing): (Res<Dungeon>, Res<Run>, Res<Expedition>, Option<Res<Outing>>),
    (scores, practice, visit): (Res<Stored<Scores>>, Option<Res<Practice>>, Option<Res<Visit>>),
) -> Result {
    let (tally, score, survived) =
        (expedition.tally(&run), expedition.score(&run), run.ending == Some(Ending::Extracted));
    let seed = expedition.first_seed.as_ref().unwrap_or(&dungeon.level().seed);
    let death = if expedition.is_shared { "The team fell" } else { "You died" };
    let title =
        if survived { RichText::new("Extracted").color(GOOD) } else { RichText::new(death).color(BAD) };
    menu.card(title, WIDTH, |ui, commands| {
        line(ui, "Time", style::clock(tally.seconds));
        line(ui, "Depth", (expedition.depth + 1).to_string());
        match &dungeon.surface {
            Some(surface) => line(ui, "Dungeons done", surface.outing.done.len().to_string()),
            None => line(
                ui,
                "Rooms seen here",
                format!("{} of {}", run.visited.len(), dungeon.level().rooms.len()),
            ),
        }
        line(ui, &format!("Kills ({})", tally.kills), tally.bounty.to_string());
        let loot = RichText::new(tally.loot.to_string());
        line(
            ui,
            if survived { "Loot" } else { "Loot (lost)" },
            if survived { loot } else { loot.strikethrough().color(BAD) },
        );
        ui.label(RichText::new(format!("Score {score}")).size(26.0).color(ACCENT));
        ui.label(
            RichText::new(match scores.place(score) {
                _ if expedition.is_shared => "A co-op score is not kept among your best".to_owned(),
                _ if expedition.peaceful || practice.is_some() => {
                    "Peaceful runs and runs from the sandbox set no score".to_owned()
                }
                Some(0) => "Your best yet".to_owned(),
                Some(place) => format!("Number {} of your best", place + 1),
                None => String::new(),
            })
            .color(FAINT),
        );
        if visit.is_some() {
            ui.label(RichText::new("The host chooses what comes next").size(15.0));
            leave(ui, commands);
            return seed_to_copy(ui, seed);
        }
        if practice.is_some() && choice(ui, "Back to the sandbox") {
            commands.set_state(Mode::Designing);
        }
        if survived && outing.is_some() {
            if dungeon.surface.is_none() && choice(ui, "Return to the surface") {
                commands.trigger(Choice::Descend);
            }
            if choice(ui, "Bank the loot and go home") {
                commands.trigger(Choice::Leave);
            }
        } else if survived {
            if choice(ui, "Bank the loot") {
                commands.trigger(Choice::Leave);
            }
            if choice(ui, &format!("Descend to depth {}", expedition.depth + 2)) {
                commands.trigger(Choice::Descend);
            }
            let worth = 1.0 + dungeon.game().rules.descent.loot * (expedition.depth + 1) as f32;
            ui.label(
                RichText::new(format!(
                    "Loot is worth {worth:.1} times as much down there. Die, and you lose all that you carry."
                ))
                .color(FAINT),
            );
        } else {
            if choice(ui, "New level") {
                commands.trigger(Choice::BeginAfresh);
            }
            if choice(ui, "Same level again") {
                commands.trigger(Choice::Begin(seed.clone()));
            }
            if choice(ui, "Main menu") {
                commands.trigger(Choice::Leave);
            }
        }
        seed_to_copy(ui, seed);
    })
}

pub(super) fn best(mut menu: Menu, scores: Res<Stored<Scores>>) -> Result {
    menu.card(RichText::new("Best scores").color(ACCENT), 540.0, |ui, commands| {
        if scores.best.is_empty() {
            ui.label("None yet.");
        } else {
            egui::Grid::new("scores").striped(true).min_col_width(64.0).max_col_width(130.0).show(ui, |ui| {
                ["Score", "End", "Depth", "Time", "Kills", "Recipe", "Seed"]
                    .into_iter()
                    .for_each(|heading| drop(ui.colored_label(FAINT, heading)));
                ui.end_row();
                for score in &scores.best {
                    ui.colored_label(ACCENT, score.points.to_string());
                    ui.label(if score.survived { "Banked" } else { "Died" });
                    ui.label(score.levels.to_string());
                    ui.label(style::clock(score.seconds as f32));
                    ui.label(score.kills.to_string());
                    ui.add(egui::Label::new(&score.source).truncate());
                    if ui
                        .add(egui::Button::new(&score.seed).truncate())
                        .on_hover_text("Copy this seed")
                        .clicked()
                    {
                        ui.ctx().copy_text(score.seed.clone());
                    }
                    ui.end_row();
                }
            });
        }
        complain(ui, "Scores are not being saved:", scores.problem.as_ref());
        ui.add_space(8.0);
        if choice(ui, "Back") || goes_back(ui) {
            commands.insert_resource(Page::Front);
        }
    })
}
