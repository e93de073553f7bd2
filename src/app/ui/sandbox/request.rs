//! The seed, the recipe and the dimensions of the level.

use std::ops::RangeInclusive;

use bevy_egui::egui;

use crate::{
    Request, Seed,
    design::document::Document,
    generator::Roll,
    limits,
    order::{Order, Subject},
};

pub(super) fn show(ui: &mut egui::Ui, document: &mut Document, seed_text: &mut String, order: &Order) {
    let (mut request, mut subject) = (document.now().request.clone(), document.now().subject.clone());
    fields(ui, &mut request, seed_text, &mut subject, order);
    if !matches!(subject, Subject::Level(_) | Subject::Map(_)) {
        ui.horizontal(|ui| rerolls(ui, &mut request));
    }
    if (&request, &subject) != (&document.now().request, &document.now().subject) {
        document.change(|edition| (edition.request, edition.subject) = (request, subject));
    }
}

fn rerolls(ui: &mut egui::Ui, request: &mut Request) {
    ui.spacing_mut().button_padding.x = 4.0;
    ui.spacing_mut().item_spacing.x = 4.0;
    ui.label("Reroll");
    for (roll, name, about) in [
        (Roll::Templates, "rooms", "Other templates and themes for the same graph"),
        (Roll::Layout, "layout", "The same rooms in other places"),
        (Roll::Furnishing, "contents", "Other furniture, enemies and items in the same level"),
    ] {
        if ui.button(name).on_hover_text(about).clicked() {
            request.steering.reroll(roll);
        }
    }
    if !request.steering.is_idle()
        && ui.button("Reset").on_hover_text("Give up every reroll, move and pin").clicked()
    {
        request.steering = Default::default();
    }
}

fn fields(
    ui: &mut egui::Ui,
    request: &mut Request,
    seed_text: &mut String,
    subject: &mut Subject,
    order: &Order,
) {
    egui::Grid::new("request").num_columns(2).show(ui, |ui| {
        ui.label("Seed");
        ui.horizontal(|ui| seed(ui, &mut request.seed, seed_text));
        ui.end_row();

        ui.label("Recipe");
        let name = subject.path().file_name().unwrap_or_default().to_string_lossy().into_owned();
        let recipes = egui::ComboBox::from_id_salt("recipe")
            .width(150.0)
            .height(400.0)
            .truncate()
            .selected_text(name)
            .show_ui(ui, |ui| {
                for name in order.content.recipe_names() {
                    ui.selectable_value(subject, Subject::Recipe(name.into()), name);
                }
                ui.separator();
                for name in order.content.maps.keys() {
                    if ui
                        .selectable_value(subject, Subject::Map(name.into()), format!("whole map: {name}"))
                        .changed()
                    {
                        *request = Request::new(request.seed.clone());
                    }
                }
            });
        if let Some(recipe) = order.recipe().filter(|recipe| !recipe.about.is_empty()) {
            recipes.response.on_hover_text(&recipe.about);
        }
        ui.end_row();

        if !matches!(subject, Subject::Level(_) | Subject::Map(_)) {
            dimension(ui, "Storeys", &mut request.storeys, 2, 1..=limits::STOREYS);
        }
        if order.recipe().is_some() {
            dimension(ui, "Rooms", &mut request.rooms, 30, 2..=limits::ROOMS as u32);
            dimension(ui, "Main path", &mut request.main_path, 8, limits::MAIN_PATH);
            dimension(ui, "Branch depth", &mut request.branch_depth, 3, limits::BRANCH_DEPTH);
        }
    });
}

fn seed(ui: &mut egui::Ui, seed: &mut Seed, text: &mut String) {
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

/// A number that is left to the recipe until its box is ticked.
fn dimension(ui: &mut egui::Ui, name: &str, value: &mut Option<u32>, first: u32, range: RangeInclusive<u32>) {
    let mut set = value.is_some();
    if ui.checkbox(&mut set, name).changed() {
        *value = set.then_some(first);
    }
    match value {
        Some(value) => {
            let wide = *range.end() > 100;
            ui.add(egui::Slider::new(value, range).logarithmic(wide))
        }
        None => ui.weak("left to the recipe"),
    };
    ui.end_row();
}
