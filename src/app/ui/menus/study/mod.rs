//! The pages that a tester sees.

mod ends;
mod survey;

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts, EguiPrimaryContextPass,
    egui::{self, Align2, RichText, vec2},
};

use super::{Menu, choice, complain, goes_back};
use crate::{
    app::{
        Mode,
        playtest::{Page, Recording, Sitting, Step},
        screenshot,
        ui::{
            hud::{self, MARGIN},
            style::{self, ACCENT, BAD, FAINT},
        },
        view::canvas::Canvas,
    },
    limits,
    playtest::record::Line,
};

const WIDTH: f32 = 520.0;
/// Seconds for which a page that has come up in the middle of play takes no input, and between
/// saves of what is being typed.
const GUARD: f32 = 0.6;
const SAVING: f32 = 0.5;
const PICTURE_WIDTH: u32 = 640;

/// Times are by the real clock.
#[derive(Resource, Default)]
struct Pen {
    opened: f32,
    saved: f32,
    /// What has been typed since.
    unsaved: Option<Line>,
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Pen>()
        .add_systems(
            OnEnter(Mode::Asking),
            (|time: Res<Time<Real>>, mut pen: ResMut<Pen>| pen.opened = time.elapsed_secs(), photograph),
        )
        .add_systems(
            EguiPrimaryContextPass,
            (show.run_if(in_state(Mode::Asking)), reminder.run_if(hud::is_shown))
                .after(crate::app::ui::fill_window)
                .run_if(resource_exists::<Sitting>),
        );
}

/// The 3D view alone, which stands still while the tester writes.
fn photograph(mut commands: Commands, sitting: Res<Sitting>, canvas: Option<Res<Canvas>>) {
    use base64::{Engine, engine::general_purpose::STANDARD};
    use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
    let keep = |captured: On<ScreenshotCaptured>, mut recording: If<ResMut<Recording>>| {
        let png = screenshot::png(&captured.image, PICTURE_WIDTH);
        png.into_iter().for_each(|png| recording.journal.write(&Line::Picture { png: STANDARD.encode(png) }));
    };
    if let (Page::Problem(_), Some(canvas)) = (&sitting.page, canvas) {
        commands.spawn(Screenshot::image(canvas.image.clone())).observe(keep);
    }
}

fn show(
    mut menu: Menu,
    time: Res<Time<Real>>,
    (mut sitting, mut pen, mut recording): (ResMut<Sitting>, ResMut<Pen>, Option<ResMut<Recording>>),
    mut number: Local<String>,
) -> Result {
    let can_resume = sitting.can_resume();
    let (Sitting { plan, page, runs, earlier, courier, .. }, now) = (&mut *sitting, time.elapsed_secs());
    let (study, mut step, mut turns) = (&plan.study, None, false);
    let title = match page {
        Page::Consent => study.title.clone(),
        Page::Survey(survey) => survey::title(survey, *runs, study),
        Page::Problem(_) => "Report a problem".to_owned(),
        Page::Ready => format!("Run {} of {}", *runs + 1, study.runs),
        Page::Trouble(..) => "Something went wrong".to_owned(),
        Page::Thanks => "Thank you".to_owned(),
    };
    menu.card(RichText::new(title).color(ACCENT), WIDTH, |ui, commands| {
        if matches!(page, Page::Survey(_)) && now - pen.opened < GUARD {
            ui.disable();
        }
        step = match page {
            Page::Consent => {
                let step = ends::consent(ui, commands, study, can_resume, &mut number);
                earlier.iter().for_each(|earlier| {
                    ends::file_to_send(
                        ui,
                        "This study has been taken here before. Its file:",
                        &earlier.path,
                        courier.as_ref(),
                    )
                });
                step
            }
            Page::Survey(survey) => {
                let shown = survey.shown;
                let step = survey::show(ui, survey, study, &mut pen.unsaved);
                turns = survey.shown != shown;
                step
            }
            Page::Problem(note) => {
                ui.label("The level, your place in it and a picture of the game are noted. What is wrong?");
                let (edited, entered) =
                    writing_box(ui, note, "A gap in a wall, a place you are stuck in…", true);
                pen.unsaved = edited.then(|| Line::Note { text: note.clone() }).or(pen.unsaved.take());
                (choice(ui, "Back to the game") || entered || goes_back(ui)).then_some(Step::Done)
            }
            Page::Ready => {
                ui.label("You can close the game now, and go on from here later.");
                let starts = choice(ui, "Start");
                recording.iter().for_each(|recording| {
                    ends::file_to_send(
                        ui,
                        "If you stop for good, please still send this file:",
                        &recording.journal.path,
                        courier.as_ref(),
                    )
                });
                starts.then_some(Step::Play)
            }
            Page::Trouble(cause, again) => {
                complain(ui, "Please pass this on to whoever asked you to play:", Some(cause));
                choice(ui, "Try again").then_some(*again)
            }
            Page::Thanks => recording
                .as_ref()
                .and_then(|recording| ends::thanks(ui, commands, &recording.journal.path, courier.as_ref())),
        };
        complain(
            ui,
            "Results are not being saved:",
            recording.as_ref().and_then(|recording| recording.journal.problem.as_ref()),
        );
    })?;
    if let Some(recording) = &mut recording
        && (step.is_some() || turns || now - pen.saved > SAVING)
        && let Some(line) = pen.unsaved.take()
    {
        recording.journal.write(&line);
        pen.saved = now;
    }
    step.into_iter().for_each(|step| _ = menu.commands.write_message(step));
    Ok(())
}

/// Returns whether the text was changed, and whether Enter was pressed in it.
fn writing_box(ui: &mut egui::Ui, text: &mut String, hint: &str, takes_focus: bool) -> (bool, bool) {
    let new_line = egui::KeyboardShortcut::new(egui::Modifiers::SHIFT, egui::Key::Enter);
    let edit =
        egui::TextEdit::multiline(text).hint_text(hint).char_limit(limits::COMMENT).return_key(new_line);
    let edit = ui.add(edit.desired_rows(3).desired_width(WIDTH - 20.0));
    if takes_focus && ui.memory(|memory| memory.focused().is_none()) {
        edit.request_focus();
    }
    (
        edit.changed(),
        edit.has_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter) && !input.modifiers.shift),
    )
}

fn reminder(mut contexts: EguiContexts, sitting: Res<Sitting>, recording: Res<Recording>) -> Result {
    style::pinned(contexts.ctx_mut()?, "study", Align2::CENTER_BOTTOM, vec2(0.0, MARGIN), |ui| {
        ui.colored_label(
            FAINT,
            format!("Run {} of {}    F8: report a problem", sitting.runs, sitting.plan.study.runs),
        );
        if let Some(problem) = &recording.journal.problem {
            ui.colored_label(BAD, format!("Results are not being saved: {}", problem.message));
        }
    });
    Ok(())
}
