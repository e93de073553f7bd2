//! The main menu, the pause menu, the results screen and the pages that open from them, with the widgets that
//! they share.

mod coop;
mod main;
mod results;
mod settings_page;
mod study;

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::{
    EguiContexts, EguiPrimaryContextPass,
    egui::{self, Align2, RichText, vec2},
};

use super::style::{self, BAD, MUTED};
use crate::{
    Seed,
    game::{
        AppMode,
        net::{
            GuestSession,
            lobby::{LeaveGame, Lobby},
        },
    },
};

pub(super) use settings_page::PendingRebind;

/// The width of a menu's buttons and of an ordinary menu, in egui points.
const MENU_WIDTH: f32 = 320.0;

/// Which page of the menus is open.
#[derive(Resource, Clone, Copy, Default, PartialEq)]
enum MenuPage {
    /// The current mode's own menu: the main menu, the pause menu or the results screen.
    #[default]
    TopLevel,
    Settings,
    Scores,
    Coop,
}

pub(crate) fn plugin(app: &mut App) {
    // A page is not drawn in the frame in which it opens, so that it does not also receive the key press that
    // opened it.
    let is_open = |page: MenuPage| resource_equals(page).and_then(not(resource_changed::<MenuPage>));

    app.add_plugins(study::plugin)
        .init_resource::<MenuPage>()
        .init_resource::<coop::CoopMenuForm>()
        .add_systems(PreUpdate, coop::finish_connecting)
        .add_systems(Update, close_pages.run_if(state_changed::<AppMode>))
        .add_systems(
            EguiPrimaryContextPass,
            (
                (
                    main::show_main_menu.run_if(in_state(AppMode::Menu)),
                    main::show_pause_menu.run_if(in_state(AppMode::Paused)),
                    results::show_results.run_if(in_state(AppMode::Results)),
                )
                    .run_if(resource_equals(MenuPage::TopLevel)),
                settings_page::show_settings_page.run_if(is_open(MenuPage::Settings)),
                results::show_high_scores.run_if(is_open(MenuPage::Scores)),
                coop::show_coop_page.run_if(is_open(MenuPage::Coop)),
                show_loading_screen.run_if(in_state(AppMode::Loading)),
            )
                .chain()
                .after(super::draw_3d_view),
        );
}

/// Returns to the top-level menu. In co-op, the mode can change while another page is open.
fn close_pages(mut commands: Commands, mut page: ResMut<MenuPage>) {
    *page = MenuPage::TopLevel;
    commands.remove_resource::<PendingRebind>();
}

/// A system parameter for drawing a menu and acting on the player's choices in it.
#[derive(SystemParam)]
struct MenuUi<'w, 's> {
    commands: Commands<'w, 's>,
    contexts: EguiContexts<'w, 's>,
}

impl MenuUi<'_, '_> {
    /// Dims the window and shows a titled panel at its centre. The panel scrolls if it is taller
    /// than the window.
    fn show_panel(
        &mut self,
        title: RichText,
        width: f32,
        contents: impl FnOnce(&mut egui::Ui, &mut Commands),
    ) -> Result {
        let context = self.contexts.ctx_mut()?;
        let window = context.viewport_rect();
        let painter = context.layer_painter(egui::LayerId::background());
        painter.rect_filled(window, 0, egui::Color32::from_black_alpha(110));

        let name = title.text().to_owned();
        style::anchored_panel(context, &name, Align2::CENTER_CENTER, vec2(0.0, 0.0), |ui| {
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

/// Adds a full-width button, and returns whether it was clicked. A menu's first such button takes the focus,
/// so that the keyboard and a gamepad can work the menu.
fn menu_button(ui: &mut egui::Ui, label: &str) -> bool {
    wide_button(ui, label, true)
}

/// Adds a full-width button, and returns whether it was clicked. With `takes_focus`, the button takes the
/// keyboard focus if no other widget has it.
fn wide_button(ui: &mut egui::Ui, label: &str, takes_focus: bool) -> bool {
    let button = ui.add_sized([MENU_WIDTH, 32.0], egui::Button::new(RichText::new(label).size(16.0)));
    if takes_focus && ui.memory(|memory| memory.focused().is_none()) {
        button.request_focus();
    }
    if button.gained_focus() {
        button.scroll_to_me(None);
    }
    button.clicked()
}

fn escape_pressed(ui: &egui::Ui) -> bool {
    ui.input(|input| input.key_pressed(egui::Key::Escape))
}

/// Adds a button that shows a seed and copies it to the clipboard.
fn copy_seed_button(ui: &mut egui::Ui, seed: &Seed) {
    let seed = seed.to_string();
    let id = egui::Id::new("copied seed");
    let is_copied = ui.data(|data| data.get_temp::<String>(id)).is_some_and(|copied| copied == seed);

    let verb = if is_copied { "Copied" } else { "Copy" };
    let label = RichText::new(format!("{verb} seed {seed}")).color(MUTED);
    if ui.add_sized([MENU_WIDTH, 24.0], egui::Button::new(label).truncate()).clicked() {
        ui.ctx().copy_text(seed.clone());
        ui.data_mut(|data| data.insert_temp(id, seed));
    }
}

/// Shows an error under a red heading. Shows nothing if `error` is `None`.
fn show_error(ui: &mut egui::Ui, heading: &str, error: Option<&impl std::fmt::Display>) {
    if let Some(error) = error {
        ui.with_layout(egui::Layout::top_down(egui::Align::Min), |ui| {
            ui.colored_label(BAD, heading);
            ui.label(RichText::new(error.to_string()).monospace().size(10.0).color(MUTED));
        });
    }
}

fn show_loading_screen(
    mut menu: MenuUi,
    guest_session: Option<Res<GuestSession>>,
    lobby: Option<Res<Lobby>>,
) -> Result {
    let is_joining = guest_session.is_some() && lobby.is_none();
    let title = RichText::new(if is_joining { "Joining…" } else { "Digging…" });
    menu.show_panel(title, MENU_WIDTH, |ui, commands| {
        let Some(session) = guest_session else { return };
        let detail = if is_joining {
            session.host.to_string()
        } else {
            "Waiting for the host's next level".to_owned()
        };
        ui.colored_label(MUTED, detail);
        leave_game_button(ui, commands);
    })
}

/// Adds the button with which a guest leaves a co-op game.
///
/// The button can appear in the middle of play, when the jump key would press it if it had the focus. So it
/// takes the focus only when the player presses the down arrow.
fn leave_game_button(ui: &mut egui::Ui, commands: &mut Commands) {
    let takes_focus = ui.input(|input| input.key_pressed(egui::Key::ArrowDown));
    if wide_button(ui, "Leave the game", takes_focus) {
        commands.write_message(LeaveGame::ByChoice);
    }
}
