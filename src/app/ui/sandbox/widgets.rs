//! Small controls that several panels share.

use bevy_egui::egui::{self, DragValue};

use crate::input::Text;

pub(super) const MOST_WEIGHT: u32 = 1000;

/// Whether a plain key was pressed, and not into a text field or behind a dialog.
pub(super) fn shortcut(ui: &egui::Ui, key: egui::Key) -> bool {
    takes_keys(ui) && ui.input(|input| input.modifiers.is_none() && input.key_pressed(key))
}

pub(super) fn takes_keys(ui: &egui::Ui) -> bool {
    !ui.ctx().text_edit_focused() && ui.memory(|memory| memory.top_modal_layer().is_none())
}

/// A number that is kept in range only when it is edited, so that showing a file never changes it.
pub(super) fn number(value: &mut u32, most: u32) -> DragValue<'_> {
    DragValue::new(value).range(0..=most).clamp_existing_to_range(false).speed(0.1)
}

/// A weight that is 1 if it is left out.
pub(super) fn weight(ui: &mut egui::Ui, weight: &mut Option<u32>) -> egui::Response {
    let mut value = weight.unwrap_or(1);
    let response = ui.add(number(&mut value, MOST_WEIGHT).prefix("×"));
    if response.changed() {
        *weight = Some(value);
    }
    response
}

pub(super) fn on_the_right<R>(ui: &mut egui::Ui, contents: impl FnOnce(&mut egui::Ui) -> R) -> R {
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), contents).inner
}

/// Gives a widget whose face is a symbol a name, for its tooltip and for screen readers.
pub(super) fn named(response: egui::Response, name: &str) -> egui::Response {
    response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Button, response.enabled(), name));
    response.on_hover_text(name)
}

/// A menu that stays open while a field in it is used.
pub(super) fn form(ui: &mut egui::Ui, face: &str, name: &str, contents: impl FnOnce(&mut egui::Ui)) {
    let config = egui::containers::menu::MenuConfig::new()
        .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
    named(egui::containers::menu::MenuButton::new(face).config(config).ui(ui, contents).0, name);
}

/// A button in a [`form`], which closes it.
pub(super) fn item(ui: &mut egui::Ui, label: &str) -> bool {
    ui.button(label).clicked().then(|| ui.close()).is_some()
}

/// A field for a name. Returns the new name once the designer has finished typing it.
pub(super) fn name_field(ui: &mut egui::Ui, label: &str, name: &str, width: f32) -> Option<String> {
    let (id, label) = (ui.id().with((label, name)), ui.label(label));
    let mut typed = ui.data(|data| data.get_temp(id)).unwrap_or_else(|| name.to_owned());
    let field = ui
        .add(egui::TextEdit::singleline(&mut typed).id(id).desired_width(width).char_limit(80))
        .labelled_by(label.id);
    if field.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, typed.clone()));
    } else {
        ui.data_mut(|data| data.remove::<String>(id));
    }
    let is_entered = field.lost_focus() && !ui.input(|input| input.key_pressed(egui::Key::Escape));
    Some(typed.trim().to_owned()).filter(|typed| is_entered && !typed.is_empty() && typed != name)
}

/// A word that a list can hold.
pub(super) trait Word: for<'a> From<&'a str> + std::fmt::Display {}

impl Word for Text {}
impl Word for crate::Tag {}

/// A list of words, each removed by a click, with a menu that adds a known one or any other.
pub(super) fn words<W: Word>(ui: &mut egui::Ui, label: &str, words: &mut Vec<W>, known: &[String]) {
    ui.label(label);
    words.retain(|word| !ui.small_button(format!("{word} ×")).on_hover_text("Remove").clicked());
    form(ui, "+", &format!("Add to {label}"), |ui| {
        let has = |words: &[W], word: &str| words.iter().any(|own| own.to_string() == word);
        let mut added = ui.horizontal(|ui| name_field(ui, "New", "", 100.0)).inner;
        egui::ScrollArea::vertical().max_height(240.0).show(ui, |ui| {
            added = known
                .iter()
                .filter(|word| !has(words, word))
                .filter(|word| ui.button(*word).clicked())
                .last()
                .cloned()
                .or(added.take());
        });
        if let Some(word) = added.filter(|word| !has(words, word)) {
            words.push(word.as_str().into());
            ui.close();
        }
    });
}
