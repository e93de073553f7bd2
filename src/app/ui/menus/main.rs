//! The main menu and the pause menu.

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText};

use super::{Menu, Page, WIDTH, choice, complain, goes_back, leave, seed_to_copy};
use crate::{
    app::{
        Mode,
        flow::Choice,
        input::Devices,
        net::{Company, Parted, Visit},
        playtest::{Sitting, Step},
        profile::{Stored, bindings::Button, scores::Scores, settings::Settings},
        simulation::{
            dungeon::Dungeon,
            expedition::Expedition,
            generation::{Commission, Generation},
            run::{Ending, Run},
            scene::RestartSoon,
            surface::Outing,
        },
        ui::style::{self, ACCENT, BAD, FAINT},
    },
    names::counted,
};

pub(super) fn front(
    mut menu: Menu,
    (commission, generation): (Res<Commission>, Res<Generation>),
    (settings, scores): (Res<Stored<Settings>>, Res<Stored<Scores>>),
    (company, parted): (Option<Res<Company>>, Option<Res<Parted>>),
    mut expedition: ResMut<Expedition>,
    mut seed: Local<String>,
) -> Result {
    menu.card(RichText::new("UNDERCROFT").color(ACCENT), WIDTH, |ui, commands| {
        ui.label(RichText::new("Find the keys. Take what you dare. Get out.").size(15.0));
        if let Some(best) = scores.best.first() {
            ui.label(RichText::new(format!("Best score {}", best.points)).color(FAINT));
        }
        if let Some(parted) = &parted {
            ui.label(RichText::new(format!("Co-op: {}.", parted.0)).size(15.0).color(BAD));
        }
        ui.add_space(8.0);
        let mut plays = choice(ui, "Play");
        if choice(ui, "Expedition") {
            commands.insert_resource(Outing::default());
            plays = true;
        }
        coop(ui, commands, company.as_deref());
        if choice(ui, "Sandbox") {
            commands.set_state(Mode::Designing);
        }
        if choice(ui, "Best scores") {
            commands.insert_resource(Page::Scores);
        }
        if choice(ui, "Settings") {
            commands.insert_resource(Page::Settings);
        }
        if choice(ui, "Quit") {
            commands.write_message(AppExit::Success);
        }
        ui.allocate_ui_with_layout(
            egui::vec2(WIDTH, 24.0),
            egui::Layout::left_to_right(egui::Align::Center),
            |ui| {
                ui.label("Seed");
                let field = ui.add(
                    egui::TextEdit::singleline(&mut *seed)
                        .hint_text(commission.request.seed.to_string())
                        .char_limit(200)
                        .desired_width(180.0),
                );
                plays |= field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
                let peaceful = ui.checkbox(&mut expedition.peaceful, "Peaceful");
                if peaceful
                    .on_hover_text("No enemies come, and nothing does harm. It sets no score.")
                    .changed()
                {
                    commands.write_message(RestartSoon);
                }
            },
        );
        if plays {
            commands.remove_resource::<Parted>();
            let typed = Some(std::mem::take(&mut *seed)).filter(|typed| !typed.trim().is_empty());
            commands.trigger(Choice::Begin(
                typed.map_or_else(|| commission.request.seed.clone(), |typed| typed.as_str().into()),
            ));
        }
        complain(ui, "The level could not be made:", generation.error.as_ref());
        complain(ui, "Settings are not being saved:", settings.problem.as_ref());
        complain(ui, "Scores are not being saved:", scores.problem.as_ref());
    })
}

fn coop(ui: &mut egui::Ui, commands: &mut Commands, company: Option<&Company>) {
    let hosting = company.map(|company| format!(": hosting, {}", counted(company.names.len(), "player")));
    if choice(ui, &format!("Co-op{}", hosting.unwrap_or_default())) {
        commands.insert_resource(Page::Coop);
    }
}

pub(super) fn paused(
    mut menu: Menu,
    (dungeon, mut run, expedition, outing): (Res<Dungeon>, ResMut<Run>, Res<Expedition>, Option<Res<Outing>>),
    (company, visit, sitting): (Option<Res<Company>>, Option<Res<Visit>>, Option<Res<Sitting>>),
    devices: Devices,
) -> Result {
    let (tally, seed) =
        (expedition.tally(&run), expedition.first_seed.as_ref().unwrap_or(&dungeon.level().seed));
    let is_alone = company.as_ref().is_none_or(|company| company.names.len() == 1);
    menu.card(
        RichText::new(if is_alone { "Paused" } else { "The game goes on" }).color(ACCENT),
        WIDTH,
        |ui, commands| {
            let (seen, rooms) = (run.visited.len(), dungeon.level().rooms.len());
            let place = match dungeon.surface {
                Some(_) => "Surface".to_owned(),
                None => format!("Depth {}    Rooms {seen} of {rooms}", expedition.depth + 1),
            };
            ui.label(format!("{}    {place}    Loot {}", style::clock(tally.seconds), tally.loot));
            ui.add_space(8.0);
            if choice(ui, "Resume") || goes_back(ui) || devices.is_fresh(Button::Pad(GamepadButton::Start)) {
                commands.set_state(Mode::Playing);
            }
            if choice(ui, "Settings") {
                commands.insert_resource(Page::Settings);
            }
            if sitting.is_some() {
                for (label, step) in
                    [("Report a problem", Step::ReportProblem), ("Give up this run", Step::GiveUp)]
                {
                    if choice(ui, label) {
                        commands.write_message(step);
                    }
                }
                if choice(ui, "Quit") {
                    commands.write_message(AppExit::Success);
                }
                return;
            }
            if visit.is_some() {
                leave(ui, commands);
                return seed_to_copy(ui, seed);
            }
            coop(ui, commands, company.as_deref());
            if choice(ui, "Start again") {
                commands.trigger(Choice::Begin(seed.clone()));
            }
            if choice(ui, "New level") {
                commands.trigger(Choice::BeginAfresh);
            }
            if outing.is_none() && choice(ui, "Sandbox") {
                commands.set_state(Mode::Designing);
            }
            match dungeon.surface {
                Some(_) if choice(ui, "End the expedition") => run.ending = Some(Ending::Extracted),
                None if choice(ui, "Give up") => commands.trigger(Choice::Leave),
                _ => {}
            }
            seed_to_copy(ui, seed);
        },
    )
}
