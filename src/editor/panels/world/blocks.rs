//! The World tab's left panel: the list of the world's blocks, and the fields of the selected one.

use std::collections::BTreeSet;

use bevy_egui::egui::{self, DragValue, RichText};

use super::RenderedWorldMap;
use crate::{
    base::limits,
    editor::panels::widgets::{menu_item, number_field, popup_menu, right_aligned},
    game::ui::style::{ACCENT, MUTED},
    world::syntax::{BlockSpec, WorldSpec},
};

/// Draws the selected block's fields, then every block with its share of the rendered map.
pub(super) fn show(
    ui: &mut egui::Ui,
    spec: &mut WorldSpec,
    selected: &mut usize,
    map: Option<&RenderedWorldMap>,
) {
    // A map that was rendered before blocks were added or removed has counts that no longer line up with
    // them.
    let map = map.filter(|map| map.counts.len() == spec.blocks.len());
    let percent =
        |count: usize| map.map_or(0.0, |map| 100.0 * count as f64 / map.blocks.region().area() as f64);
    let names: BTreeSet<String> = spec
        .blocks
        .iter()
        .flat_map(|block| block.classes.iter().map(|class| class.to_string()).chain([block.id.to_string()]))
        .collect();

    if let Some(block) = spec.blocks.get_mut(*selected) {
        ui.add_space(4.0);
        ui.label(RichText::new(block.id.as_str()).size(16.0).color(ACCENT));
        block_fields(ui, block, &names);
        if let Some(map) = map
            && let Some(potential) = map.world.potential_share(*selected)
        {
            let found = percent(map.counts[*selected]);
            ui.colored_label(
                MUTED,
                format!("{found:.2}% of the view. By itself it could have up to {:.2}%.", 100.0 * potential),
            );
        }
        ui.separator();
    }

    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for (index, block) in spec.blocks.iter().enumerate() {
            ui.horizontal(|ui| {
                let (swatch, _) = ui.allocate_exact_size(egui::Vec2::splat(12.0), egui::Sense::hover());
                ui.painter().rect_filled(swatch, 2, spec.block_colour(index));
                ui.selectable_value(selected, index, block.id.as_str());
                right_aligned(ui, |ui| {
                    if let Some(map) = map {
                        ui.colored_label(MUTED, format!("{:.2}%", percent(map.counts[index])));
                    }
                });
            });
        }
        if let Some(map) = map {
            let void = map.blocks.region().area() as usize - map.counts.iter().sum::<usize>();
            ui.colored_label(MUTED, format!("Void: {:.2}%", percent(void)));
        }
    });
}

/// Shows a checkbox and, while it is ticked, a number field. Ticking the box sets the number to `initial`.
fn optional_number_field<T: egui::emath::Numeric>(
    ui: &mut egui::Ui,
    label: &str,
    value: &mut Option<T>,
    range: [T; 2],
    initial: T,
) {
    ui.horizontal(|ui| {
        let mut is_set = value.is_some();
        if ui.checkbox(&mut is_set, label).changed() {
            *value = is_set.then_some(initial);
        }
        if let Some(value) = value {
            let speed = if T::INTEGRAL { 0.1 } else { 0.01 };
            ui.add(
                DragValue::new(value).range(range[0]..=range[1]).clamp_existing_to_range(false).speed(speed),
            );
        }
    });
}

/// Shows a block's weight and constraints. `names` are the blocks and classes that it can be kept away from.
fn block_fields(ui: &mut egui::Ui, block: &mut BlockSpec, names: &BTreeSet<String>) {
    ui.horizontal(|ui| {
        let mut weight = block.weight.unwrap_or(1);
        ui.label("Weight");
        if ui.add(number_field(&mut weight, limits::MAX_BLOCK_WEIGHT)).changed() {
            block.weight = Some(weight);
        }
    });

    let constraints = &mut block.constraints;
    optional_number_field(ui, "Most percent", &mut constraints.max_share, [0.0, 100.0], 1.0);
    optional_number_field(ui, "Most in all", &mut constraints.max_count, [0, 1_000_000], 10);
    optional_number_field(ui, "Lifespan", &mut block.lifespan, [1, 1_000_000], 10);

    constraints.min_distance.retain(|name, steps| {
        let row = ui.horizontal(|ui| {
            ui.label(format!("No {name} within"));
            ui.add(number_field(steps, limits::MAX_BLOCK_DISTANCE));
            ui.small_button("×").on_hover_text("Remove").clicked()
        });
        !row.inner
    });
    popup_menu(ui, "Keep away from…", "Keep away from a block or a class", |ui| {
        egui::ScrollArea::vertical().max_height(240.0).show(ui, |ui| {
            for name in names {
                if menu_item(ui, name) {
                    constraints.min_distance.entry(name.as_str().into()).or_insert(3);
                }
            }
        });
    });
}
