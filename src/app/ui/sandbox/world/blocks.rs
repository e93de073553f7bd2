//! The list of a world's blocks, and the fields of the selected one.

use bevy_egui::egui::{self, DragValue, RichText};

use super::Drawing;
use crate::{
    app::ui::{
        sandbox::widgets::{form, item, number, on_the_right},
        style::{ACCENT, FAINT},
    },
    limits,
    world::syntax::{BlockSpec, WorldSpec},
};

pub(super) fn show(ui: &mut egui::Ui, spec: &mut WorldSpec, selected: &mut usize, drawing: Option<&Drawing>) {
    let drawing = drawing.filter(|drawing| drawing.counts.len() == spec.blocks.len());
    let share = |count: usize| {
        drawing.map(|it| 100.0 * count as f64 / it.blocks.region().area() as f64).unwrap_or(0.0)
    };
    let names = spec
        .blocks
        .iter()
        .flat_map(|block| block.classes.iter().map(|it| it.to_string()).chain([block.id.to_string()]));
    let names: std::collections::BTreeSet<String> = names.collect();
    if let Some(block) = spec.blocks.get_mut(*selected) {
        ui.add_space(4.0);
        ui.label(RichText::new(block.id.as_str()).size(16.0).color(ACCENT));
        fields(ui, block, &names);
        if let Some((potential, drawing)) = drawing.and_then(|it| Some((it.world.potential(*selected)?, it)))
        {
            let found = share(drawing.counts[*selected]);
            ui.colored_label(
                FAINT,
                format!("{found:.2}% of the view. By itself it could have up to {:.2}%.", 100.0 * potential),
            );
        }
        ui.separator();
    }
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for (at, block) in spec.blocks.iter().enumerate() {
            ui.horizontal(|ui| {
                let (swatch, _) = ui.allocate_exact_size(egui::Vec2::splat(12.0), egui::Sense::hover());
                ui.painter().rect_filled(swatch, 2, spec.colour(at));
                ui.selectable_value(selected, at, block.id.as_str());
                on_the_right(ui, |ui| {
                    drawing.map(|it| ui.colored_label(FAINT, format!("{:.2}%", share(it.counts[at]))))
                });
            });
        }
        if let Some(drawing) = drawing {
            let void = drawing.blocks.region().area() as usize - drawing.counts.iter().sum::<usize>();
            ui.colored_label(FAINT, format!("Void: {:.2}%", share(void)));
        }
    });
}

/// A number that may be left out, behind a box to tick.
fn optional<T: egui::emath::Numeric>(
    ui: &mut egui::Ui,
    label: &str,
    value: &mut Option<T>,
    range: [T; 2],
    first: T,
) {
    ui.horizontal(|ui| {
        let mut is_set = value.is_some();
        if ui.checkbox(&mut is_set, label).changed() {
            *value = is_set.then_some(first);
        }
        if let Some(value) = value {
            let speed = if T::INTEGRAL { 0.1 } else { 0.01 };
            ui.add(
                DragValue::new(value).range(range[0]..=range[1]).clamp_existing_to_range(false).speed(speed),
            );
        }
    });
}

fn fields(ui: &mut egui::Ui, block: &mut BlockSpec, names: &std::collections::BTreeSet<String>) {
    ui.horizontal(|ui| {
        let mut weight = block.weight.unwrap_or(1);
        ui.label("Weight");
        if ui.add(number(&mut weight, limits::BLOCK_WEIGHT)).changed() {
            block.weight = Some(weight);
        }
    });
    let constraints = &mut block.constraints;
    optional(ui, "Most percent", &mut constraints.max_share, [0.0, 100.0], 1.0);
    optional(ui, "Most in all", &mut constraints.max_count, [0, 1_000_000], 10);
    optional(ui, "Lifespan", &mut block.lifespan, [1, 1_000_000], 10);
    constraints.min_distance.retain(|name, steps| {
        let row = ui.horizontal(|ui| {
            ui.label(format!("No {name} within"));
            ui.add(number(steps, limits::BLOCK_DISTANCE));
            ui.small_button("×").on_hover_text("Remove").clicked()
        });
        !row.inner
    });
    form(ui, "Keep away from…", "Keep away from a block or a class", |ui| {
        egui::ScrollArea::vertical().max_height(240.0).show(ui, |ui| {
            for name in names.iter().filter(|name| item(ui, name)) {
                constraints.min_distance.entry(name.as_str().into()).or_insert(3);
            }
        });
    });
}
