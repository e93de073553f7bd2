//! The co-op page, where the player hosts or joins a game, and where a host sees who has joined.

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText};

use super::{MENU_WIDTH, MenuPage, MenuUi, escape_pressed, menu_button, show_error};
use crate::{
    base::{background_job::BackgroundJob, limits, parsing::Diagnostic},
    game::{
        AppMode,
        net::{
            ConnectionSettings, CoopTransport, DEFAULT_PORT, HostSession, NetworkRole, RemoveGuest,
            lobby::{LeaveGame, Lobby},
        },
        profile::{FileBackedResource, settings::UserSettings},
        ui::style::{self, ACCENT, MUTED},
    },
};

/// The state of the co-op page's form, apart from the fields that are saved in the player's settings.
#[derive(Resource)]
pub(super) struct CoopMenuForm {
    listen_address: String,
    password: String,
    /// The background job that is opening the socket, once the player has chosen to host or join.
    connecting: Option<BackgroundJob<Result<CoopTransport, Diagnostic>>>,
    /// Why the last attempt to host or join failed.
    error: Option<Diagnostic>,
}

impl Default for CoopMenuForm {
    fn default() -> Self {
        Self {
            listen_address: format!("0.0.0.0:{DEFAULT_PORT}"),
            password: String::new(),
            connecting: None,
            error: None,
        }
    }
}

/// Starts hosting or joining once the background job has opened the socket, or keeps the job's error to show.
pub(super) fn finish_connecting(mut commands: Commands, mut form: ResMut<CoopMenuForm>) {
    match form.connecting.take_if(|job| !job.is_running()).and_then(BackgroundJob::finish) {
        Some(Ok(transport)) => commands.queue(transport),
        Some(Err(error)) => form.error = Some(error),
        None => {}
    }
}

pub(super) fn show_coop_page(
    mut menu: MenuUi,
    mut form: ResMut<CoopMenuForm>,
    mut settings: ResMut<FileBackedResource<UserSettings>>,
    hosting: Option<ResMut<HostSession>>,
    team: Option<Res<Lobby>>,
    mode: Res<State<AppMode>>,
) -> Result {
    menu.show_panel(RichText::new("Co-op").color(ACCENT), MENU_WIDTH, |ui, commands| {
        if let Some((mut hosting, team)) = hosting.zip(team) {
            show_host_lobby(ui, commands, &mut hosting, &team);
            return;
        }

        // Typing does not mark the settings as changed. They are saved only when the player hosts or joins.
        let chosen_role = ui.add_enabled_ui(form.connecting.is_none(), |ui| {
            show_host_or_join_form(ui, &mut form, settings.bypass_change_detection(), *mode.get())
        });
        if let Some(role) = chosen_role.inner {
            let address =
                if matches!(role, NetworkRole::Guest) { &settings.last_host } else { &form.listen_address };
            let connection = ConnectionSettings {
                role,
                address: address.clone(),
                name: settings.name.clone(),
                password: form.password.clone(),
            };
            form.connecting = Some(BackgroundJob::start(move |_| connection.open()));
            form.error = None;
            settings.save();
        }

        show_error(ui, "That did not work:", form.error.as_ref());
        ui.add_space(8.0);
        if menu_button(ui, "Back") || escape_pressed(ui) {
            form.connecting = None;
            commands.insert_resource(MenuPage::TopLevel);
        }
    })
}

/// Adds a text field with a label to its left. Returns whether the player pressed Enter in the field.
fn labelled_field(ui: &mut egui::Ui, label: &str, edit: egui::TextEdit) -> bool {
    let layout = egui::Layout::right_to_left(egui::Align::Center);
    let lost_focus = ui.allocate_ui_with_layout(egui::vec2(MENU_WIDTH, 24.0), layout, |ui| {
        let response = ui.add(edit.desired_width(220.0));
        response.labelled_by(ui.label(label).id).lost_focus()
    });
    lost_focus.inner && ui.input(|input| input.key_pressed(egui::Key::Enter))
}

/// Shows the fields and buttons for hosting and joining. Returns the role that the player has just chosen.
fn show_host_or_join_form(
    ui: &mut egui::Ui,
    form: &mut CoopMenuForm,
    settings: &mut UserSettings,
    mode: AppMode,
) -> Option<NetworkRole> {
    let text_edit =
        |text, hint: &str| egui::TextEdit::singleline(text).hint_text(hint.to_owned()).char_limit(200);
    ui.label(RichText::new(format!("Up to {} players, one dungeon", limits::MAX_PLAYERS)).size(15.0));
    labelled_field(
        ui,
        "Your name",
        text_edit(&mut settings.name, "Player").char_limit(limits::MAX_PLAYER_NAME_CHARS),
    );
    labelled_field(ui, "Password", text_edit(&mut form.password, "None: anyone may join").password(true));

    ui.add_space(8.0);
    labelled_field(ui, "Listen on", text_edit(&mut form.listen_address, ""));
    let host_role = menu_button(ui, "Host a game").then_some(NetworkRole::Host { players: 1, speed: 1 });
    if mode != AppMode::Menu {
        ui.colored_label(MUTED, "Friends come into this run. To join theirs, go to the main menu.");
        return host_role;
    }

    ui.add_space(8.0);
    let enter_pressed =
        labelled_field(ui, "Host's address", text_edit(&mut settings.last_host, "192.168.1.20"));
    let has_address = !settings.last_host.trim().is_empty();
    let wants_to_join = ui.add_enabled_ui(has_address, |ui| {
        menu_button(ui, "Join a game") || (enter_pressed && ui.is_enabled())
    });
    host_role.or(wants_to_join.inner.then_some(NetworkRole::Guest))
}

/// Adds a row with text on the left and an optional button on the right. Returns whether the
/// button was clicked.
fn row_with_button(ui: &mut egui::Ui, text: RichText, button: Option<&str>) -> bool {
    let show_button = |ui: &mut egui::Ui| button.is_some_and(|label| ui.button(label).clicked());
    let (_, clicked) = egui::Sides::new().height(24.0).show(ui, |ui| ui.label(text), show_button);
    clicked
}

/// Shows a host the addresses that guests can join at, the players so far, and buttons to start or stop.
fn show_host_lobby(ui: &mut egui::Ui, commands: &mut Commands, hosting: &mut HostSession, team: &Lobby) {
    ui.label(RichText::new("Friends can join at any time, at").size(15.0));
    for address in &hosting.addresses {
        if row_with_button(ui, RichText::new(address.to_string()).size(18.0).color(ACCENT), Some("Copy")) {
            ui.ctx().copy_text(address.to_string());
        }
    }
    let advice = match hosting.addresses.first() {
        Some(address) if address.ip().is_loopback() => "Only this machine can reach that address.".to_owned(),
        first => format!(
            "From the internet they need your router's address, with UDP port {} forwarded.",
            first.map_or(DEFAULT_PORT, |address| address.port())
        ),
    };
    ui.colored_label(MUTED, advice);

    ui.add_space(6.0);
    for (&slot, name) in &team.names {
        let name = RichText::new(name).size(16.0).color(style::player_colour(slot));
        if row_with_button(ui, name, (slot != team.local_slot).then_some("Remove")) {
            commands.trigger(RemoveGuest(slot));
        }
    }

    ui.add_space(8.0);
    let starts_now = hosting.required_players > 1 && menu_button(ui, "Start without the rest");
    if starts_now {
        hosting.required_players = 1;
    }
    if menu_button(ui, "Back") || escape_pressed(ui) || starts_now {
        commands.insert_resource(MenuPage::TopLevel);
    }
    if menu_button(ui, "Stop hosting") {
        commands.write_message(LeaveGame::ByChoice);
    }
}
