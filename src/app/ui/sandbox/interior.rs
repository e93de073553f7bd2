//! The parameters of a whole map.

use bevy_egui::egui;

use crate::interior::{Interior, Method, Parameter, Pockets};

pub(super) fn show(ui: &mut egui::Ui, interior: &mut Interior) {
    egui::Grid::new("interior").num_columns(2).show(ui, |ui| {
        for Parameter { name, value, range } in interior.parameters() {
            ui.label(name.replace('_', " "));
            ui.add(egui::Slider::new(value, range));
            ui.end_row();
        }
    });
    match &mut interior.method {
        Method::Digger(digger) => drop(ui.checkbox(&mut digger.look_ahead, "Look ahead")),
        Method::Cave(cave) => drop(ui.horizontal(|ui| {
            ui.radio_value(&mut cave.pockets, Pockets::Join, "Join pockets");
            ui.radio_value(&mut cave.pockets, Pockets::Fill, "Fill pockets");
        })),
        Method::Bsp(_) => {}
    }
}
