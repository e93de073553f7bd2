//! The left panel's fields for the level's seed, recipe and dimensions.

use std::ops::RangeInclusive;

use bevy_egui::egui;

use crate::{
    Request, Seed,
    base::limits,
    editor::document::EditorDocument,
    generator::{
        RerollStage,
        level_source::{LevelSourceInput, LoadedLevelSource},
    },
};

/// Draws the fields and the reroll buttons, and writes any change to the document.
pub(super) fn show(
    ui: &mut egui::Ui,
    document: &mut EditorDocument,
    seed_text: &mut String,
    source: &LoadedLevelSource,
) {
    let mut request = document.current().request.clone();
    let mut subject = document.current().subject.clone();
    request_fields(ui, &mut request, seed_text, &mut subject, source);
    if !matches!(subject, LevelSourceInput::Level(_) | LevelSourceInput::Map(_)) {
        ui.horizontal(|ui| reroll_buttons(ui, &mut request));
    }

    if request != document.current().request || subject != document.current().subject {
        document.change(|state| {
            state.request = request;
            state.subject = subject;
        });
    }
}

/// Shows a button to reroll each stage of generation, and one that drops all manual overrides.
fn reroll_buttons(ui: &mut egui::Ui, request: &mut Request) {
    ui.spacing_mut().button_padding.x = 4.0;
    ui.spacing_mut().item_spacing.x = 4.0;
    ui.label("Reroll");
    for (roll, name, tooltip) in [
        (RerollStage::Templates, "rooms", "Other templates and themes for the same graph"),
        (RerollStage::Layout, "layout", "The same rooms in other places"),
        (RerollStage::Furnishing, "contents", "Other furniture, enemies and items in the same level"),
    ] {
        if ui.button(name).on_hover_text(tooltip).clicked() {
            request.overrides.reroll(roll);
        }
    }
    if !request.overrides.is_empty()
        && ui.button("Reset").on_hover_text("Give up every reroll, move and pin").clicked()
    {
        request.overrides = Default::default();
    }
}

fn request_fields(
    ui: &mut egui::Ui,
    request: &mut Request,
    seed_text: &mut String,
    subject: &mut LevelSourceInput,
    source: &LoadedLevelSource,
) {
    egui::Grid::new("request").num_columns(2).show(ui, |ui| {
        ui.label("Seed");
        ui.horizontal(|ui| seed_field(ui, &mut request.seed, seed_text));
        ui.end_row();

        ui.label("Recipe");
        let name = subject.path().file_name().unwrap_or_default().to_string_lossy().into_owned();
        let recipes = egui::ComboBox::from_id_salt("recipe")
            .width(150.0)
            .height(400.0)
            .truncate()
            .selected_text(name)
            .show_ui(ui, |ui| {
                for name in source.content.recipe_names() {
                    ui.selectable_value(subject, LevelSourceInput::Recipe(name.into()), name);
                }
                ui.separator();
                for name in source.content.maps.keys() {
                    let entry = ui.selectable_value(
                        subject,
                        LevelSourceInput::Map(name.into()),
                        format!("whole map: {name}"),
                    );
                    if entry.changed() {
                        *request = Request::new(request.seed.clone());
                    }
                }
            });
        if let Some(recipe) = source.recipe().filter(|recipe| !recipe.about.is_empty()) {
            recipes.response.on_hover_text(&recipe.about);
        }
        ui.end_row();

        if !matches!(subject, LevelSourceInput::Level(_) | LevelSourceInput::Map(_)) {
            dimension_row(ui, "Storeys", &mut request.storeys, 2, 1..=limits::MAX_STOREYS);
        }
        if source.recipe().is_some() {
            dimension_row(ui, "Rooms", &mut request.rooms, 30, 2..=limits::MAX_ROOMS as u32);
            dimension_row(ui, "Main path", &mut request.main_path, 8, limits::MAIN_PATH_RANGE);
            dimension_row(ui, "Branch depth", &mut request.branch_depth, 3, limits::BRANCH_DEPTH_RANGE);
        }
    });
}

fn seed_field(ui: &mut egui::Ui, seed: &mut Seed, text: &mut String) {
    let field =
        ui.add_sized([92.0, 20.0], egui::TextEdit::singleline(text)).on_hover_text("Any number or text");
    if field.changed() {
        *seed = text.as_str().into();
    } else if !field.has_focus() {
        *text = seed.to_string();
    }
    if ui.button("Roll").on_hover_text("Draw a new seed").clicked() {
        *seed = Seed::random();
    }
    if ui.button("Copy").on_hover_text("Copy the seed").clicked() {
        ui.ctx().copy_text(seed.to_string());
    }
}

/// Shows a slider for a dimension that the recipe decides until its box is ticked. Ticking the box sets the
/// dimension to `initial`.
fn dimension_row(
    ui: &mut egui::Ui,
    name: &str,
    value: &mut Option<u32>,
    initial: u32,
    range: RangeInclusive<u32>,
) {
    let mut is_set = value.is_some();
    if ui.checkbox(&mut is_set, name).changed() {
        *value = is_set.then_some(initial);
    }
    match value {
        Some(value) => {
            let is_wide = *range.end() > 100;
            ui.add(egui::Slider::new(value, range).logarithmic(is_wide))
        }
        None => ui.weak("left to the recipe"),
    };
    ui.end_row();
}
