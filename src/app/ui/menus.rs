//! The main menu, the pause menu and the results of a run.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts, EguiPrimaryContextPass,
    egui::{self, Align2, RichText, vec2},
};

use super::style::{self, ACCENT, FAINT};
use crate::{
    Seed,
    app::{
        Mode,
        simulation::{
            generation::{Commission, Dungeon},
            run::Run,
            scene::Restart,
        },
    },
    names::MarkerKind,
};

const WIDTH: f32 = 280.0;

#[derive(Clone, Copy)]
enum Choice {
    Play,
    Restart,
    NewLevel,
    CopySeed,
    Sandbox,
    Quit,
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, show.run_if(resource_exists::<Run>));
}

fn show(
    mut commands: Commands,
    mut contexts: EguiContexts,
    mode: Res<State<Mode>>,
    run: Res<Run>,
    dungeon: Res<Dungeon>,
    mut commission: ResMut<Commission>,
) -> Result {
    if matches!(mode.get(), Mode::Playing | Mode::Designing) {
        return Ok(());
    }
    let level = dungeon.level();
    let treasure = level
        .rooms
        .iter()
        .flat_map(|room| &room.markers)
        .filter(|marker| marker.kind == *MarkerKind::TREASURE)
        .count();
    let progress = format!(
        "{} of {} rooms in {}\nTreasure {} of {treasure}, times caught {}",
        run.visited.len(),
        level.rooms.len(),
        style::clock(run.seconds),
        run.treasure,
        run.times_caught
    );
    let (title, subtitle, choices): (_, &str, &[_]) = match mode.get() {
        Mode::Menu => ("UNDERCROFT", "Dungeons made of loops", &[("Play", Choice::Play)]),
        Mode::Paused => (
            "Paused",
            &progress,
            &[("Resume", Choice::Play), ("Start again", Choice::Restart), ("New level", Choice::NewLevel)],
        ),
        _ => (
            "You made it",
            &progress,
            &[("New level", Choice::NewLevel), ("Same level again", Choice::Restart)],
        ),
    };
    let always = [("Sandbox", Choice::Sandbox), ("Copy seed", Choice::CopySeed), ("Quit", Choice::Quit)];

    let context = contexts.ctx_mut()?;
    let mut chosen = context.input(|input| input.key_pressed(egui::Key::Enter)).then_some(choices[0].1);
    style::pinned(context, title, Align2::CENTER_CENTER, vec2(0.0, 0.0), |ui| {
        ui.set_width(WIDTH + 24.0);
        ui.vertical_centered(|ui| {
            ui.add_space(12.0);
            ui.label(RichText::new(title).size(38.0).color(ACCENT));
            ui.label(RichText::new(subtitle).size(16.0));
            ui.add_space(12.0);
            for &(label, choice) in choices.iter().chain(&always) {
                if ui.add_sized([WIDTH, 36.0], egui::Button::new(RichText::new(label).size(17.0))).clicked() {
                    chosen = Some(choice);
                }
            }
            ui.add(egui::Label::new(RichText::new(format!("Seed {}", level.seed)).color(FAINT)).truncate());
            ui.add_space(6.0);
        });
    });
    match chosen {
        Some(Choice::Restart) => commands.trigger(Restart),
        Some(Choice::NewLevel) => commission.request.seed = Seed::random(),
        Some(Choice::CopySeed) => context.copy_text(level.seed.to_string()),
        Some(Choice::Sandbox) => commands.set_state(Mode::Designing),
        Some(Choice::Quit) => drop(commands.write_message(AppExit::Success)),
        Some(Choice::Play) | None => {}
    }
    if matches!(chosen, Some(Choice::Play | Choice::Restart | Choice::NewLevel)) {
        commands.set_state(Mode::Playing);
    }
    Ok(())
}
