//! The settings page, where the player changes the game's options and rebinds its controls.

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText};

use super::{MenuPage, MenuUi, escape_pressed, menu_button, show_error};
use crate::game::{
    input::InputDevices,
    profile::{
        FileBackedResource,
        bindings::{InputAction, InputBindings, InputButton},
        settings::UserSettings,
    },
    render::{GraphicsOverrides, GraphicsQuality},
    ui::style::{ACCENT, MUTED},
};

/// While this resource exists, the next button that the player presses is bound to `action`, and the menus
/// get no input.
#[derive(Resource, Clone, Copy, PartialEq)]
pub(crate) struct PendingRebind {
    action: InputAction,
    /// Whether the action's gamepad button is being changed, rather than its key or mouse button.
    is_gamepad: bool,
}

pub(super) fn show_settings_page(
    mut menu: MenuUi,
    mut stored: ResMut<FileBackedResource<UserSettings>>,
    mut preferences: ResMut<GraphicsOverrides>,
    devices: InputDevices,
    rebinding: Option<Res<PendingRebind>>,
    mut needs_saving: Local<bool>,
) -> Result {
    // The page edits a copy, so that the resource is marked as changed only when a setting really changes.
    let mut settings = UserSettings::clone(&stored);

    // Pressing a reserved button, such as Esc, cancels the rebinding.
    let rebinding = rebinding.as_deref().copied();
    if let Some(PendingRebind { action, is_gamepad }) = rebinding
        && let Some(button) = devices
            .just_pressed_buttons()
            .find(|button| button.is_gamepad() == is_gamepad || InputButton::RESERVED.contains(button))
    {
        if !InputButton::RESERVED.contains(&button) {
            settings.bindings.bind(action, button);
        }
        menu.commands.remove_resource::<PendingRebind>();
    }

    let mut is_dragging = false;
    menu.show_panel(RichText::new("Settings").color(ACCENT), 680.0, |ui, commands| {
        ui.columns(2, |columns| {
            show_general_settings(&mut columns[0], &mut settings);
            show_bindings_table(&mut columns[1], &mut settings.bindings, rebinding, commands);
        });
        show_error(ui, "Settings are not being saved:", stored.error.as_ref());
        if menu_button(ui, "Back") || escape_pressed(ui) {
            commands.insert_resource(MenuPage::TopLevel);
        }
        is_dragging = ui.input(|input| input.pointer.any_down());
    })?;

    if settings != **stored {
        // A quality chosen on this page replaces the quality that was given on the command line.
        preferences.quality = preferences.quality.filter(|_| settings.quality == stored.quality);
        **stored = settings;
        *needs_saving = true;
    }
    if *needs_saving && !is_dragging {
        *needs_saving = false;
        stored.save();
    }
    Ok(())
}

fn show_general_settings(ui: &mut egui::Ui, settings: &mut UserSettings) {
    egui::Grid::new("general").spacing([10.0, 8.0]).show(ui, |ui| {
        let mouse = egui::Slider::new(&mut settings.mouse_sensitivity, 0.1..=10.0);
        slider_row(ui, "Mouse sensitivity", mouse.logarithmic(true).max_decimals(2));
        let stick = egui::Slider::new(&mut settings.stick_sensitivity, 0.1..=10.0);
        slider_row(ui, "Stick sensitivity", stick.logarithmic(true).max_decimals(2));
        let field_of_view = egui::Slider::new(&mut settings.field_of_view, UserSettings::FIELD_OF_VIEW_RANGE);
        slider_row(ui, "Field of view", field_of_view.max_decimals(0).suffix("°"));
        slider_row(ui, "Volume", egui::Slider::new(&mut settings.volume, 0.0..=1.0).max_decimals(2));

        ui.label("Quality");
        ui.horizontal(|ui| {
            ui.selectable_value(&mut settings.quality, None, "Auto");
            ui.selectable_value(&mut settings.quality, Some(GraphicsQuality::Low), "Low");
            ui.selectable_value(&mut settings.quality, Some(GraphicsQuality::High), "High");
        });
    });

    ui.add_space(6.0);
    ui.checkbox(&mut settings.invert_y, "Invert Y");
    ui.checkbox(&mut settings.swap_sticks, "Swap the sticks");
    ui.checkbox(&mut settings.fullscreen, "Full screen");
    ui.checkbox(&mut settings.hint, "Show the way to the objective");
}

/// Adds a label and a slider as one row of a grid.
fn slider_row(ui: &mut egui::Ui, label: &str, slider: egui::Slider) {
    ui.label(label);
    ui.add(slider.clamping(egui::SliderClamping::Edits));
    ui.end_row();
}

/// Shows each action's keyboard and gamepad buttons in a table. Clicking one starts rebinding it.
fn show_bindings_table(
    ui: &mut egui::Ui,
    bindings: &mut InputBindings,
    rebinding: Option<PendingRebind>,
    commands: &mut Commands,
) {
    egui::Grid::new("bindings").spacing([6.0, 2.0]).striped(true).show(ui, |ui| {
        for heading in ["", "Keys, mouse", "Gamepad"] {
            ui.colored_label(MUTED, heading);
        }
        ui.end_row();

        for action in InputAction::all() {
            ui.label(action.to_string());
            let binding = bindings.get(action);
            for (button, is_gamepad) in [(binding.desk, false), (binding.pad, true)] {
                let is_waiting = rebinding == Some(PendingRebind { action, is_gamepad });
                let label = if is_waiting {
                    "Press, or Esc".to_owned()
                } else {
                    button.map_or("–".to_owned(), |button| button.to_string())
                };
                let cell =
                    ui.add_sized([96.0, 18.0], egui::Button::new(label).selected(is_waiting).truncate());
                if cell.gained_focus() {
                    cell.scroll_to_me(None);
                }
                if cell.clicked() {
                    commands.insert_resource(PendingRebind { action, is_gamepad });
                }
            }
            ui.end_row();
        }
    });

    if ui.button("Reset the controls").clicked() {
        *bindings = InputBindings::default();
    }
}
