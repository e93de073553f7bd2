//! The first page, which asks for consent, and the last, which shows the file to send back.

use std::{path::Path, process::Command as Program};

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText};

use crate::{
    app::{
        playtest::{Courier, Step, Upload},
        ui::{
            menus::{choice, complain, wide_button},
            style::{ACCENT, FAINT},
        },
    },
    playtest::study::Study,
};

const TERMS: [(&str, &str); 2] = [
    (
        "What is recorded",
        "The levels that you get, your route through them, your time in each room, the damage that you take, your actions and use \
         of the map, how each run ends, and your answers. If you report a problem: your note, and a picture of the game alone.",
    ),
    (
        "What is not",
        "Your name, the date, or anything about you or your computer. Please leave names out of what you write.",
    ),
];

fn destination(study: &Study) -> String {
    let sent = match &study.upload {
        Some(url) => format!(
            "As you play it is also sent to {url}, which sees your network address as any website does."
        ),
        None => "Nothing is sent unless you send that file.".to_owned(),
    };
    format!("Into one file on this computer, under a random number. {sent} You can stop at any time.")
}

pub(super) fn consent(
    ui: &mut egui::Ui,
    commands: &mut Commands,
    study: &Study,
    can_resume: bool,
    number: &mut String,
) -> Option<Step> {
    ui.with_layout(egui::Layout::top_down(egui::Align::Min), |ui| {
        ui.label(RichText::new(&study.intro).size(15.0));
        for (heading, text) in TERMS.into_iter().chain([("Where it goes", &*destination(study))]) {
            ui.add_space(4.0);
            ui.colored_label(ACCENT, heading);
            ui.label(RichText::new(text).size(14.0));
        }
        if study.numbered {
            ui.add_space(4.0);
            ui.horizontal(|ui| {
                ui.label("The number that you were given, which is recorded too");
                ui.add(egui::TextEdit::singleline(number).char_limit(6).desired_width(60.0));
                number.retain(|letter| letter.is_ascii_digit());
            });
        }
    });
    ui.add_space(8.0);
    let resumes = can_resume && choice(ui, "I agree: go on where I left off");
    let label = if can_resume { "I agree, and I am a new tester" } else { "I agree: start" };
    let has_number = !study.numbered || number.parse().is_ok_and(|number: u32| number > 0);
    let agrees = ui.add_enabled_ui(has_number, |ui| choice(ui, label)).inner;
    if wide_button(ui, "I decline: quit", false) {
        commands.write_message(AppExit::Success);
    }
    resumes.then_some(Step::Resume).or(agrees.then(|| Step::Agree(std::mem::take(number).parse().ok())))
}

/// Offers the file to send by hand, unless it has been uploaded.
pub(super) fn file_to_send(ui: &mut egui::Ui, lead: &str, file: &Path, courier: Option<&Courier>) {
    ui.add_space(8.0);
    match courier.map(|courier| courier.upload(file)) {
        Some(Upload::Done) => {
            return drop(ui.label(RichText::new("The results so far have been sent.").size(15.0)));
        }
        Some(Upload::UnderWay) => drop(ui.label("Sending the results…")),
        Some(Upload::Failed(failed)) => {
            complain(ui, "The results have not been sent:", Some(&format!("the service {failed}")))
        }
        None => {}
    }
    let (file, failure) =
        (std::path::absolute(file).unwrap_or(file.to_owned()), egui::Id::new("file not shown"));
    ui.label(RichText::new(lead).size(15.0));
    ui.label(RichText::new(file.display().to_string()).monospace().color(FAINT));
    if choice(ui, "Show the file") {
        let error = reveal(&file).err().map(|error| error.to_string());
        ui.data_mut(|data| data.insert_temp(failure, error));
    }
    complain(
        ui,
        "No file manager could be opened:",
        ui.data(|data| data.get_temp::<Option<String>>(failure)).flatten().as_ref(),
    );
    if choice(ui, "Copy its path") {
        ui.ctx().copy_text(file.display().to_string());
    }
}

pub(super) fn thanks(
    ui: &mut egui::Ui,
    commands: &mut Commands,
    file: &Path,
    courier: Option<&Courier>,
) -> Option<Step> {
    ui.label(RichText::new("That is all.").size(15.0));
    file_to_send(ui, "Please send this one file to whoever asked you to play.", file, courier);
    let hands_over = choice(ui, "Let another tester play");
    if choice(ui, "Quit") {
        commands.write_message(AppExit::Success);
    }
    hands_over.then_some(Step::HandOver)
}

/// Opens the system's file manager at a file. No shell reads the path.
fn reveal(file: &Path) -> std::io::Result<()> {
    let mut manager = match std::env::consts::OS {
        "windows" => Program::new("explorer").arg("/select,").arg(file).spawn(),
        "macos" => Program::new("open").arg("-R").arg(file).spawn(),
        _ => Program::new("xdg-open").arg(file.parent().unwrap_or(file)).spawn(),
    }?;
    std::thread::spawn(move || manager.wait());
    Ok(())
}
