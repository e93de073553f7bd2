//! A playtest study's first page, which asks for consent, and its last, which shows the results file to send.

use std::{path::Path, process};

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText};

use crate::{
    game::{
        playtest::{ResultsUploader, TesterAction, UploadStatus},
        ui::{
            menus::{menu_button, show_error, wide_button},
            style::{ACCENT, MUTED},
        },
    },
    playtest::study::PlaytestStudy,
};

/// The sections of the consent page that are the same for every study, each a heading and its text.
const CONSENT_TERMS: [(&str, &str); 2] = [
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

/// Returns the consent page's explanation of where the results are stored and whether they are uploaded.
fn data_destination_text(study: &PlaytestStudy) -> String {
    let sent = match &study.upload {
        Some(url) => format!(
            "As you play it is also sent to {url}, which sees your network address as any website does."
        ),
        None => "Nothing is sent unless you send that file.".to_owned(),
    };
    format!("Into one file on this computer, under a random number. {sent} You can stop at any time.")
}

/// Shows what the study records and asks the tester to agree. Returns the action that they have just chosen.
pub(super) fn show_consent_page(
    ui: &mut egui::Ui,
    commands: &mut Commands,
    study: &PlaytestStudy,
    can_resume: bool,
    tester_number: &mut String,
) -> Option<TesterAction> {
    ui.with_layout(egui::Layout::top_down(egui::Align::Min), |ui| {
        ui.label(RichText::new(&study.intro).size(15.0));
        let where_it_goes = data_destination_text(study);
        for (heading, text) in CONSENT_TERMS.into_iter().chain([("Where it goes", where_it_goes.as_str())]) {
            ui.add_space(4.0);
            ui.colored_label(ACCENT, heading);
            ui.label(RichText::new(text).size(14.0));
        }

        if study.numbered {
            ui.add_space(4.0);
            ui.horizontal(|ui| {
                ui.label("The number that you were given, which is recorded too");
                ui.add(egui::TextEdit::singleline(tester_number).char_limit(6).desired_width(60.0));
                tester_number.retain(|letter| letter.is_ascii_digit());
            });
        }
    });
    ui.add_space(8.0);

    let resumes = can_resume && menu_button(ui, "I agree: go on where I left off");
    let label = if can_resume { "I agree, and I am a new tester" } else { "I agree: start" };
    let has_number = !study.numbered || tester_number.parse().is_ok_and(|number: u32| number > 0);
    let agrees = ui.add_enabled_ui(has_number, |ui| menu_button(ui, label)).inner;
    if wide_button(ui, "I decline: quit", false) {
        commands.write_message(AppExit::Success);
    }

    let agreement = agrees.then(|| TesterAction::Agree(std::mem::take(tester_number).parse().ok()));
    if resumes { Some(TesterAction::Resume) } else { agreement }
}

/// Shows how a results file's upload is going. Until the upload is complete, or if there is none, it also
/// shows `prompt` and the file's path, so that the tester can send the file themselves.
pub(super) fn show_results_file(
    ui: &mut egui::Ui,
    prompt: &str,
    file: &Path,
    uploader: Option<&ResultsUploader>,
) {
    ui.add_space(8.0);
    match uploader.map(|uploader| uploader.status(file)) {
        Some(UploadStatus::Done) => {
            ui.label(RichText::new("The results so far have been sent.").size(15.0));
            return;
        }
        Some(UploadStatus::InProgress) => {
            ui.label("Sending the results…");
        }
        Some(UploadStatus::Failed(error)) => {
            show_error(ui, "The results have not been sent:", Some(&format!("the service {error}")));
        }
        None => {}
    }

    let file = std::path::absolute(file).unwrap_or(file.to_owned());
    ui.label(RichText::new(prompt).size(15.0));
    ui.label(RichText::new(file.display().to_string()).monospace().color(MUTED));

    let error_id = egui::Id::new("file not shown");
    if menu_button(ui, "Show the file") {
        let error = reveal_in_file_manager(&file).err().map(|error| error.to_string());
        ui.data_mut(|data| data.insert_temp(error_id, error));
    }
    let last_error = ui.data(|data| data.get_temp::<Option<String>>(error_id)).flatten();
    show_error(ui, "No file manager could be opened:", last_error.as_ref());

    if menu_button(ui, "Copy its path") {
        ui.ctx().copy_text(file.display().to_string());
    }
}

/// Shows the page that ends a study. Returns an action if the tester chooses to let another tester play.
pub(super) fn show_thanks_page(
    ui: &mut egui::Ui,
    commands: &mut Commands,
    file: &Path,
    uploader: Option<&ResultsUploader>,
) -> Option<TesterAction> {
    ui.label(RichText::new("That is all.").size(15.0));
    show_results_file(ui, "Please send this one file to whoever asked you to play.", file, uploader);

    let hands_over = menu_button(ui, "Let another tester play");
    if menu_button(ui, "Quit") {
        commands.write_message(AppExit::Success);
    }
    hands_over.then_some(TesterAction::NextTester)
}

/// Opens the system's file manager at a file. The path is passed as an argument, so no shell interprets it.
fn reveal_in_file_manager(file: &Path) -> std::io::Result<()> {
    let mut manager = match std::env::consts::OS {
        "windows" => process::Command::new("explorer").arg("/select,").arg(file).spawn(),
        "macos" => process::Command::new("open").arg("-R").arg(file).spawn(),
        _ => process::Command::new("xdg-open").arg(file.parent().unwrap_or(file)).spawn(),
    }?;
    // A thread waits for the file manager to exit, so that it does not remain as a zombie process.
    std::thread::spawn(move || manager.wait());
    Ok(())
}
