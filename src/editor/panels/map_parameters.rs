//! The controls for the parameters of a whole map's algorithm: digger, cave or BSP.

use bevy_egui::egui;

use crate::content::interior::{CavePocketPolicy, InteriorAlgorithm, InteriorParameter, ProceduralInterior};

pub(super) fn show(ui: &mut egui::Ui, interior: &mut ProceduralInterior) {
    egui::Grid::new("interior").num_columns(2).show(ui, |ui| {
        for InteriorParameter { name, value, range } in interior.parameters() {
            ui.label(name.replace('_', " "));
            ui.add(egui::Slider::new(value, range));
            ui.end_row();
        }
    });

    match &mut interior.method {
        InteriorAlgorithm::Digger(digger) => {
            ui.checkbox(&mut digger.look_ahead, "Look ahead");
        }
        InteriorAlgorithm::Cave(cave) => {
            ui.horizontal(|ui| {
                ui.radio_value(&mut cave.pockets, CavePocketPolicy::Join, "Join pockets");
                ui.radio_value(&mut cave.pockets, CavePocketPolicy::Fill, "Fill pockets");
            });
        }
        InteriorAlgorithm::Bsp(_) => {}
    }
}
