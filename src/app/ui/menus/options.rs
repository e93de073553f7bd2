//! The settings page.

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText};

use super::{Menu, Page, choice, complain, goes_back};
use crate::app::{
    Quality,
    input::Devices,
    profile::{
        Stored,
        bindings::{Action, Bindings, Button},
        settings::Settings,
    },
    ui::style::{ACCENT, FAINT},
    view::Preferences,
};

/// While this exists, the next button pressed is bound, and the menus get no input.
#[derive(Resource, Clone, Copy, PartialEq)]
pub(in crate::app::ui) struct Rebinding {
    action: Action,
    on_pad: bool,
}

pub(super) fn show(
    mut menu: Menu,
    mut stored: ResMut<Stored<Settings>>,
    mut preferences: ResMut<Preferences>,
    (devices, rebinding): (Devices, Option<Res<Rebinding>>),
    mut unsaved: Local<bool>,
) -> Result {
    let (mut settings, rebinding) = (Settings::clone(&stored), rebinding.as_deref().copied());
    if let Some(Rebinding { action, on_pad }) = rebinding
        && let Some(button) =
            devices.fresh().find(|button| button.is_on_pad() == on_pad || Button::FIXED.contains(button))
    {
        if !Button::FIXED.contains(&button) {
            settings.bindings.bind(action, button);
        }
        menu.commands.remove_resource::<Rebinding>();
    }
    let mut is_dragging = false;
    menu.card(RichText::new("Settings").color(ACCENT), 680.0, |ui, commands| {
        ui.columns(2, |columns| {
            general(&mut columns[0], &mut settings);
            controls(&mut columns[1], &mut settings.bindings, rebinding, commands);
        });
        complain(ui, "Settings are not being saved:", stored.problem.as_ref());
        if choice(ui, "Back") || goes_back(ui) {
            commands.insert_resource(Page::Front);
        }
        is_dragging = ui.input(|input| input.pointer.any_down());
    })?;
    if settings != **stored {
        preferences.quality = preferences.quality.filter(|_| settings.quality == stored.quality);
        (**stored, *unsaved) = (settings, true);
    }
    if !is_dragging && std::mem::take(&mut *unsaved) {
        stored.save();
    }
    Ok(())
}

fn general(ui: &mut egui::Ui, settings: &mut Settings) {
    egui::Grid::new("general").spacing([10.0, 8.0]).show(ui, |ui| {
        for (name, slider) in [
            (
                "Mouse sensitivity",
                egui::Slider::new(&mut settings.mouse_sensitivity, 0.1..=10.0)
                    .logarithmic(true)
                    .max_decimals(2),
            ),
            (
                "Stick sensitivity",
                egui::Slider::new(&mut settings.stick_sensitivity, 0.1..=10.0)
                    .logarithmic(true)
                    .max_decimals(2),
            ),
            (
                "Field of view",
                egui::Slider::new(&mut settings.field_of_view, Settings::FIELD_OF_VIEW)
                    .max_decimals(0)
                    .suffix("°"),
            ),
            ("Volume", egui::Slider::new(&mut settings.volume, 0.0..=1.0).max_decimals(2)),
        ] {
            ui.label(name);
            ui.add(slider.clamping(egui::SliderClamping::Edits));
            ui.end_row();
        }
        ui.label("Quality");
        ui.horizontal(|ui| {
            for (quality, name) in
                [(None, "Auto"), (Some(Quality::Low), "Low"), (Some(Quality::High), "High")]
            {
                ui.selectable_value(&mut settings.quality, quality, name);
            }
        });
    });
    ui.add_space(6.0);
    ui.checkbox(&mut settings.invert_y, "Invert Y");
    ui.checkbox(&mut settings.swap_sticks, "Swap the sticks");
    ui.checkbox(&mut settings.fullscreen, "Full screen");
    ui.checkbox(&mut settings.hint, "Show the way to the objective");
}

fn controls(
    ui: &mut egui::Ui,
    bindings: &mut Bindings,
    rebinding: Option<Rebinding>,
    commands: &mut Commands,
) {
    egui::Grid::new("bindings").spacing([6.0, 2.0]).striped(true).show(ui, |ui| {
        ["", "Keys, mouse", "Gamepad"].into_iter().for_each(|heading| drop(ui.colored_label(FAINT, heading)));
        ui.end_row();
        for action in Action::all() {
            ui.label(action.to_string());
            for (button, on_pad) in [(bindings.of(action).desk, false), (bindings.of(action).pad, true)] {
                let waits = rebinding == Some(Rebinding { action, on_pad });
                let label = if waits {
                    "Press, or Esc".to_owned()
                } else {
                    button.map_or("–".to_owned(), |button| button.to_string())
                };
                let slot = ui.add_sized([96.0, 18.0], egui::Button::new(label).selected(waits).truncate());
                if slot.gained_focus() {
                    slot.scroll_to_me(None);
                }
                if slot.clicked() {
                    commands.insert_resource(Rebinding { action, on_pad });
                }
            }
            ui.end_row();
        }
    });
    if ui.button("Reset the controls").clicked() {
        *bindings = Bindings::default();
    }
}
