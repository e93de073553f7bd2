//! Small egui controls that several of the editor's panels share.

use bevy_egui::egui::{self, DragValue};

use crate::base::parsing::SpannedText;

/// The largest weight that the editor lets a rule, a target or a template be given.
pub(super) const MAX_WEIGHT: u32 = 1000;

/// Returns whether `key` was pressed with no modifiers, while no text field or dialog has the keyboard.
pub(super) fn shortcut_pressed(ui: &egui::Ui, key: egui::Key) -> bool {
    accepts_shortcuts(ui) && ui.input(|input| input.modifiers.is_none() && input.key_pressed(key))
}

/// Returns whether keyboard shortcuts apply, which is when no text field has focus and no dialog is open.
pub(super) fn accepts_shortcuts(ui: &egui::Ui) -> bool {
    !ui.ctx().text_edit_focused() && ui.memory(|memory| memory.top_modal_layer().is_none())
}

/// Makes a field for a number from 0 to `max`. The value is clamped only when it is edited, so that merely
/// showing a file never changes it.
pub(super) fn number_field(value: &mut u32, max: u32) -> DragValue<'_> {
    DragValue::new(value).range(0..=max).clamp_existing_to_range(false).speed(0.1)
}

/// Shows a field for an optional weight. A weight of `None` is shown as 1.
pub(super) fn weight_field(ui: &mut egui::Ui, weight: &mut Option<u32>) -> egui::Response {
    let mut value = weight.unwrap_or(1);
    let response = ui.add(number_field(&mut value, MAX_WEIGHT).prefix("×"));
    if response.changed() {
        *weight = Some(value);
    }
    response
}

/// Lays out `contents` from right to left, starting at the right edge.
pub(super) fn right_aligned<R>(ui: &mut egui::Ui, contents: impl FnOnce(&mut egui::Ui) -> R) -> R {
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), contents).inner
}

/// Gives a name to a widget that shows only a symbol. The name is used as its tooltip and by screen readers.
pub(super) fn with_accessible_name(response: egui::Response, name: &str) -> egui::Response {
    response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Button, response.enabled(), name));
    response.on_hover_text(name)
}

/// Shows a menu button whose popup stays open while the fields in it are used. `text` is written on the
/// button, and `name` is its tooltip and accessible name.
pub(super) fn popup_menu(ui: &mut egui::Ui, text: &str, name: &str, contents: impl FnOnce(&mut egui::Ui)) {
    let config = egui::containers::menu::MenuConfig::new()
        .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
    let (button, _) = egui::containers::menu::MenuButton::new(text).config(config).ui(ui, contents);
    with_accessible_name(button, name);
}

/// Shows a button in a [`popup_menu`] that closes the menu when clicked. Returns whether it was clicked.
pub(super) fn menu_item(ui: &mut egui::Ui, label: &str) -> bool {
    let is_clicked = ui.button(label).clicked();
    if is_clicked {
        ui.close();
    }
    is_clicked
}

/// Shows a text field for a name. Returns the new name once the designer has finished typing it, unless it is
/// empty or unchanged, or Escape was pressed.
pub(super) fn name_field(ui: &mut egui::Ui, label: &str, name: &str, width: f32) -> Option<String> {
    let id = ui.id().with((label, name));
    let label = ui.label(label);
    let mut typed = ui.data(|data| data.get_temp(id)).unwrap_or_else(|| name.to_owned());
    let field = ui
        .add(egui::TextEdit::singleline(&mut typed).id(id).desired_width(width).char_limit(80))
        .labelled_by(label.id);

    // The half-typed name is kept in egui's memory for as long as the field has focus.
    if field.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, typed.clone()));
    } else {
        ui.data_mut(|data| data.remove::<String>(id));
    }

    let is_entered = field.lost_focus() && !ui.input(|input| input.key_pressed(egui::Key::Escape));
    Some(typed.trim().to_owned()).filter(|typed| is_entered && !typed.is_empty() && typed != name)
}

/// A string-like value, such as a tag or a key's name, that [`word_list`] can show and add.
pub(super) trait WordListItem: for<'a> From<&'a str> + std::fmt::Display {}

impl WordListItem for SpannedText {}
impl WordListItem for crate::Tag {}

/// Shows an editable list of words. A click removes a word, and a menu adds one of `suggestions` or a typed
/// one.
pub(super) fn word_list<W: WordListItem>(
    ui: &mut egui::Ui,
    label: &str,
    list: &mut Vec<W>,
    suggestions: &[String],
) {
    ui.label(label);
    list.retain(|word| !ui.small_button(format!("{word} ×")).on_hover_text("Remove").clicked());

    popup_menu(ui, "+", &format!("Add to {label}"), |ui| {
        let contains = |list: &[W], word: &str| list.iter().any(|other| other.to_string() == word);
        let mut added = ui.horizontal(|ui| name_field(ui, "New", "", 100.0)).inner;
        egui::ScrollArea::vertical().max_height(240.0).show(ui, |ui| {
            for word in suggestions {
                if !contains(list, word) && ui.button(word).clicked() {
                    added = Some(word.clone());
                }
            }
        });
        if let Some(word) = added.filter(|word| !contains(list, word)) {
            list.push(word.as_str().into());
            ui.close();
        }
    });
}
