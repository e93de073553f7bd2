//! The main menu, the pause menu, the results of a run, co-op, the settings and the best scores.

mod coop;
mod main;
mod options;
mod results;
mod study;

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::{
    EguiContexts, EguiPrimaryContextPass,
    egui::{self, Align2, RichText, vec2},
};

pub(super) use options::Rebinding;

use super::style::{self, BAD, FAINT};
use crate::{
    Seed,
    app::{
        Mode,
        net::{Company, Part, Visit},
    },
};

const WIDTH: f32 = 320.0;

/// What is open over the menu of the current mode.
#[derive(Resource, Clone, Copy, Default, PartialEq)]
enum Page {
    #[default]
    Front,
    Settings,
    Scores,
    Coop,
}

pub(super) fn plugin(app: &mut App) {
    let front = resource_equals(Page::Front);
    app.add_plugins(study::plugin)
        .init_resource::<Page>()
        .init_resource::<coop::Form>()
        .add_systems(PreUpdate, coop::open)
        .add_systems(Update, close_pages.run_if(state_changed::<Mode>))
        .add_systems(
            EguiPrimaryContextPass,
            // A page waits a frame after opening, so that one press of a key is not taken twice.
            (
                (
                    main::front.run_if(in_state(Mode::Menu)),
                    main::paused.run_if(in_state(Mode::Paused)),
                    results::show.run_if(in_state(Mode::Results)),
                )
                    .run_if(front),
                options::show.run_if(resource_equals(Page::Settings).and_then(not(resource_changed::<Page>))),
                results::best.run_if(resource_equals(Page::Scores).and_then(not(resource_changed::<Page>))),
                coop::show.run_if(resource_equals(Page::Coop).and_then(not(resource_changed::<Page>))),
                loading.run_if(in_state(Mode::Loading)),
            )
                .chain()
                .after(super::fill_window),
        );
}

/// In co-op the mode can change under an open page.
fn close_pages(mut commands: Commands, mut page: ResMut<Page>) {
    *page = Page::Front;
    commands.remove_resource::<Rebinding>();
}

/// What every menu needs.
#[derive(SystemParam)]
struct Menu<'w, 's> {
    commands: Commands<'w, 's>,
    contexts: EguiContexts<'w, 's>,
}

impl Menu<'_, '_> {
    /// Shows a card in the middle of the dimmed window. It scrolls if the window is too low for it.
    fn card(
        &mut self,
        title: RichText,
        width: f32,
        contents: impl FnOnce(&mut egui::Ui, &mut Commands),
    ) -> Result {
        let context = self.contexts.ctx_mut()?;
        let window = context.viewport_rect();
        let shade = context.layer_painter(egui::LayerId::background());
        shade.rect_filled(window, 0, egui::Color32::from_black_alpha(110));
        let name = title.text().to_owned();
        style::pinned(context, &name, Align2::CENTER_CENTER, vec2(0.0, 0.0), |ui| {
            ui.set_width(width + 16.0);
            ui.style_mut().wrap_mode = None;
            let height = window.height() - 30.0;
            egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
                ui.vertical_centered(|ui| {
                    ui.add_space(6.0);
                    ui.label(title.size(36.0));
                    contents(ui, &mut self.commands);
                    ui.add_space(6.0);
                });
            });
        });
        Ok(())
    }
}

/// A wide button. The first one takes the focus, so that the keys and a gamepad can work the menu.
fn choice(ui: &mut egui::Ui, label: &str) -> bool {
    wide_button(ui, label, true)
}

fn wide_button(ui: &mut egui::Ui, label: &str, takes_focus: bool) -> bool {
    let button = ui.add_sized([WIDTH, 32.0], egui::Button::new(RichText::new(label).size(16.0)));
    if takes_focus && ui.memory(|memory| memory.focused().is_none()) {
        button.request_focus();
    }
    if button.gained_focus() {
        button.scroll_to_me(None);
    }
    button.clicked()
}

fn goes_back(ui: &egui::Ui) -> bool {
    ui.input(|input| input.key_pressed(egui::Key::Escape))
}

fn seed_to_copy(ui: &mut egui::Ui, seed: &Seed) {
    let (seed, id) = (seed.to_string(), egui::Id::new("copied seed"));
    let copied = ui.data(|data| data.get_temp::<String>(id)).is_some_and(|copied| copied == seed);
    let label = RichText::new(format!("{} seed {seed}", if copied { "Copied" } else { "Copy" })).color(FAINT);
    if ui.add_sized([WIDTH, 24.0], egui::Button::new(label).truncate()).clicked() {
        ui.ctx().copy_text(seed.clone());
        ui.data_mut(|data| data.insert_temp(id, seed));
    }
}

/// Says why something could not be done or kept.
fn complain(ui: &mut egui::Ui, lead: &str, problem: Option<&impl std::fmt::Display>) {
    if let Some(problem) = problem {
        ui.with_layout(egui::Layout::top_down(egui::Align::Min), |ui| {
            ui.colored_label(BAD, lead);
            ui.label(RichText::new(problem.to_string()).monospace().size(10.0).color(FAINT));
        });
    }
}

fn loading(mut menu: Menu, visit: Option<Res<Visit>>, company: Option<Res<Company>>) -> Result {
    let is_joining = visit.is_some() && company.is_none();
    menu.card(RichText::new(if is_joining { "Joining…" } else { "Digging…" }), WIDTH, |ui, commands| {
        let Some(visit) = visit else { return };
        ui.colored_label(
            FAINT,
            if is_joining { visit.host.to_string() } else { "Waiting for the host's next level".to_owned() },
        );
        leave(ui, commands);
    })
}

/// A guest's way out. It can appear in the middle of play, so a jump must not press it.
fn leave(ui: &mut egui::Ui, commands: &mut Commands) {
    let is_sought = ui.input(|input| input.key_pressed(egui::Key::ArrowDown));
    if wide_button(ui, "Leave the game", is_sought) {
        commands.write_message(Part::Willingly);
    }
}
