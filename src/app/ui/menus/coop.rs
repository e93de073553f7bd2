//! The page for hosting a game, joining one, and seeing who has come.

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText};

use super::{Menu, Page, WIDTH, choice, complain, goes_back};
use crate::{
    app::{
        Mode,
        net::{Company, DEFAULT_PORT, Hosting, Link, Part, RemoveGuest, Role, Venture},
        profile::{Stored, settings::Settings},
        ui::style::{self, ACCENT, FAINT},
    },
    design::job::Job,
    input::Problem,
    limits,
};

/// What has been typed and is not kept in the settings.
#[derive(Resource)]
pub(super) struct Form {
    listen_on: String,
    password: String,
    opening: Option<Job<Result<Link, Problem>>>,
    problem: Option<Problem>,
}

impl Default for Form {
    fn default() -> Self {
        Self {
            listen_on: format!("0.0.0.0:{DEFAULT_PORT}"),
            password: String::new(),
            opening: None,
            problem: None,
        }
    }
}

/// Starts the game once its socket is open.
pub(super) fn open(mut commands: Commands, mut form: ResMut<Form>) {
    match form.opening.take_if(|job| !job.is_running()).and_then(Job::finish) {
        Some(Ok(link)) => commands.queue(link),
        Some(Err(problem)) => form.problem = Some(problem),
        None => {}
    }
}

pub(super) fn show(
    mut menu: Menu,
    (mut form, mut settings): (ResMut<Form>, ResMut<Stored<Settings>>),
    (hosting, company, mode): (Option<ResMut<Hosting>>, Option<Res<Company>>, Res<State<Mode>>),
) -> Result {
    menu.card(RichText::new("Co-op").color(ACCENT), WIDTH, |ui, commands| {
        if let Some((mut hosting, company)) = hosting.zip(company) {
            lobby(ui, commands, &mut hosting, &company);
            return;
        }
        // The settings are written only when a game is begun.
        let role = ui.add_enabled_ui(form.opening.is_none(), |ui| {
            fill_in(ui, &mut form, settings.bypass_change_detection(), *mode.get())
        });
        if let Some(role) = role.inner {
            let address = if matches!(role, Role::Guest) { &settings.last_host } else { &form.listen_on };
            let venture = Venture {
                role,
                address: address.clone(),
                name: settings.name.clone(),
                password: form.password.clone(),
            };
            (form.opening, form.problem) = (Some(Job::start(move |_| venture.open())), None);
            settings.save();
        }
        complain(ui, "That did not work:", form.problem.as_ref());
        ui.add_space(8.0);
        if choice(ui, "Back") || goes_back(ui) {
            form.opening = None;
            commands.insert_resource(Page::Front);
        }
    })
}

/// Returns whether Enter was pressed in it.
fn field(ui: &mut egui::Ui, label: &str, edit: egui::TextEdit) -> bool {
    let row = ui.allocate_ui_with_layout(
        egui::vec2(WIDTH, 24.0),
        egui::Layout::right_to_left(egui::Align::Center),
        |ui| {
            let edit = ui.add(edit.desired_width(220.0));
            edit.labelled_by(ui.label(label).id).lost_focus()
        },
    );
    row.inner && ui.input(|input| input.key_pressed(egui::Key::Enter))
}

/// Returns what the user has asked to be, if anything.
fn fill_in(ui: &mut egui::Ui, form: &mut Form, settings: &mut Settings, mode: Mode) -> Option<Role> {
    let line = |text, hint: &str| egui::TextEdit::singleline(text).hint_text(hint.to_owned()).char_limit(200);
    ui.label(RichText::new(format!("Up to {} players, one dungeon", limits::PLAYERS)).size(15.0));
    field(ui, "Your name", line(&mut settings.name, "Player").char_limit(limits::NAME));
    field(ui, "Password", line(&mut form.password, "None: anyone may join").password(true));
    ui.add_space(8.0);
    field(ui, "Listen on", line(&mut form.listen_on, ""));
    let hosts = choice(ui, "Host a game").then_some(Role::Host { players: 1, speed: 1 });
    if mode != Mode::Menu {
        ui.colored_label(FAINT, "Friends come into this run. To join theirs, go to the main menu.");
        return hosts;
    }
    ui.add_space(8.0);
    let entered = field(ui, "Host's address", line(&mut settings.last_host, "192.168.1.20"));
    let joins = ui
        .add_enabled_ui(!settings.last_host.trim().is_empty(), |ui| {
            choice(ui, "Join a game") || entered && ui.is_enabled()
        })
        .inner;
    hosts.or(joins.then_some(Role::Guest))
}

/// Text on the left, and perhaps a button on the right. Returns whether the button was clicked.
fn row_with_button(ui: &mut egui::Ui, text: RichText, button: Option<&str>) -> bool {
    let show_button = |ui: &mut egui::Ui| button.is_some_and(|label| ui.button(label).clicked());
    egui::Sides::new().height(24.0).show(ui, |ui| ui.label(text), show_button).1
}

fn lobby(ui: &mut egui::Ui, commands: &mut Commands, hosting: &mut Hosting, company: &Company) {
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
    ui.colored_label(FAINT, advice);

    ui.add_space(6.0);
    for (&seat, name) in &company.names {
        let name = RichText::new(name).size(16.0).color(style::of_seat(seat));
        if row_with_button(ui, name, (seat != company.own).then_some("Remove")) {
            commands.trigger(RemoveGuest(seat));
        }
    }
    ui.add_space(8.0);
    let starts = hosting.wanted > 1 && choice(ui, "Start without the rest");
    if starts {
        hosting.wanted = 1;
    }
    if choice(ui, "Back") || goes_back(ui) || starts {
        commands.insert_resource(Page::Front);
    }
    if choice(ui, "Stop hosting") {
        commands.write_message(Part::Willingly);
    }
}
