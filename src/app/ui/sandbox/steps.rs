//! The recipe's steps and rules: on or off, how often, and with what weight.

use bevy_egui::egui::{self, DragValue, RichText};

use crate::{
    content::grammar::{Choice, Recipe, Times},
    limits,
};

const MOST_TIMES: u32 = 200;
const MOST_WEIGHT: u32 = 1000;

/// Returns whether the recipe was changed.
pub(super) fn show(ui: &mut egui::Ui, recipe: &mut Recipe) -> bool {
    let sized = recipe.size.is_some();
    let mut changed = false;
    for step in &mut recipe.steps {
        ui.push_id(step.name.clone(), |ui| {
            row(ui, |ui| {
                changed |= ui.checkbox(&mut step.enabled, RichText::new(&step.name).strong()).changed();
                on_the_right(ui, |ui| changed |= times(ui, &mut step.times, sized));
            });
            ui.add_enabled_ui(step.enabled, |ui| {
                ui.indent("rules", |ui| {
                    step.choices.iter_mut().for_each(|choice| changed |= rule(ui, choice))
                });
            });
        });
        ui.add_space(4.0);
    }
    changed
}

fn row(ui: &mut egui::Ui, contents: impl FnOnce(&mut egui::Ui)) {
    ui.horizontal(contents);
}

fn on_the_right(ui: &mut egui::Ui, contents: impl FnOnce(&mut egui::Ui)) {
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), contents);
}

/// A number that is kept in range only when it is edited, so that showing a recipe never changes it.
fn number(value: &mut u32, most: u32) -> DragValue<'_> {
    DragValue::new(value).range(0..=most).clamp_existing_to_range(false).speed(0.1)
}

fn times(ui: &mut egui::Ui, times: &mut Times, sized: bool) -> bool {
    let before = *times;
    match times {
        Times::Between(least, most) => {
            if ui.add(number(most, MOST_TIMES)).changed() {
                *least = (*least).min(*most);
            }
            if ui.add(number(least, MOST_TIMES)).changed() {
                *most = (*most).max(*least);
            }
        }
        Times::UntilRooms(rooms) => drop(ui.add(number(rooms, limits::ROOMS as u32))),
        Times::UntilPercent(percent) => drop(ui.add(number(percent, 100).suffix("%"))),
        Times::Once | Times::UntilNoMatch => {}
    }
    let name = |times: Times| match times {
        Times::Once => "once",
        Times::Between(..) => "times",
        Times::UntilNoMatch => "all matches",
        Times::UntilRooms(_) => "to rooms",
        Times::UntilPercent(_) => "to size",
    };
    let kinds = [Times::Once, Times::Between(1, 3), Times::UntilNoMatch, Times::UntilRooms(30)];
    egui::ComboBox::from_id_salt("times").width(0.0).selected_text(name(*times)).show_ui(ui, |ui| {
        for kind in kinds.into_iter().chain(sized.then_some(Times::UntilPercent(100))) {
            let current = name(kind) == name(*times);
            if ui.selectable_label(current, name(kind)).clicked() && !current {
                *times = kind;
            }
        }
    });
    *times != before
}

fn rule(ui: &mut egui::Ui, choice: &mut Choice) -> bool {
    let mut changed = false;
    row(ui, |ui| {
        let switch = ui.checkbox(&mut choice.enabled, &choice.rule.name);
        changed |= switch.changed();
        if !choice.rule.about.is_empty() {
            switch.on_hover_text(&choice.rule.about);
        }
        on_the_right(ui, |ui| {
            let weight = ui.add(number(&mut choice.weight, MOST_WEIGHT).prefix("×"));
            changed |= weight.on_hover_text("Its weight among the step's rules").changed();
            let targets = &mut choice.rule.targets;
            if targets.len() > 1 {
                let menu = ui.menu_button("…", |ui| {
                    for (nth, target) in (1..).zip(targets) {
                        row(ui, |ui| {
                            ui.label(format!("Target {nth}: {:+} rooms", target.growth()));
                            changed |= ui.add(number(&mut target.weight, MOST_WEIGHT).prefix("×")).changed();
                        });
                    }
                });
                menu.response.on_hover_text("The weights of its targets");
            }
        });
    });
    changed
}
