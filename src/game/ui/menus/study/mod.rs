//! The pages that a tester sees during a playtest study: consent, surveys, problem reports and thanks.

mod consent_and_thanks;
mod survey;

use base64::{Engine, engine::general_purpose::STANDARD};
use bevy::{
    prelude::*,
    render::view::screenshot::{Screenshot, ScreenshotCaptured},
};
use bevy_egui::{
    EguiContexts, EguiPrimaryContextPass,
    egui::{self, Align2, RichText, vec2},
};

use super::{MenuUi, escape_pressed, menu_button, show_error};
use crate::{
    base::limits,
    game::{
        AppMode,
        playtest::{PlaytestRecording, PlaytestStudyPage, TesterAction, TesterSession},
        render::canvas::SceneRenderTarget,
        screenshot,
        ui::{
            hud::{self, HUD_MARGIN},
            style::{self, ACCENT, BAD, MUTED},
        },
    },
    playtest::record::PlaytestResultsLine,
};

/// The width of a study's pages, in egui points.
const STUDY_PAGE_WIDTH: f32 = 520.0;
/// How long a survey ignores input after it appears, so that keys pressed during play do not answer it.
const SURVEY_INPUT_DELAY_SECONDS: f32 = 0.6;
/// The shortest time between two saves of an answer or a note that the tester is still typing.
const DRAFT_SAVE_INTERVAL_SECONDS: f32 = 0.5;
/// The greatest width, in pixels, of the screenshot that goes with a problem report.
const MAX_SCREENSHOT_WIDTH: u32 = 640;

/// The tester's unsaved input on a study page, and the times that decide when input is accepted and saved.
#[derive(Resource, Default)]
struct StudyPageInput {
    /// When the study's pages last replaced the game on screen, in seconds on the real-time clock.
    opened_at: f32,
    /// When an answer or a note was last written to the results file, in seconds on the real-time clock.
    saved_at: f32,
    /// The answer or note that the tester has changed since the last save.
    unsaved: Option<PlaytestResultsLine>,
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<StudyPageInput>()
        .add_systems(OnEnter(AppMode::StudyPage), (record_opening_time, capture_problem_screenshot))
        .add_systems(
            EguiPrimaryContextPass,
            (show_study_page.run_if(in_state(AppMode::StudyPage)), show_study_status.run_if(hud::is_visible))
                .after(crate::game::ui::draw_3d_view)
                .run_if(resource_exists::<TesterSession>),
        );
}

fn record_opening_time(time: Res<Time<Real>>, mut page_input: ResMut<StudyPageInput>) {
    page_input.opened_at = time.elapsed_secs();
}

/// Adds a screenshot to the results file when the tester starts a problem report. The screenshot is of the 3D
/// view without the interface, and that view stands still while the tester writes.
fn capture_problem_screenshot(
    mut commands: Commands,
    session: Res<TesterSession>,
    canvas: Option<Res<SceneRenderTarget>>,
) {
    if matches!(session.page, PlaytestStudyPage::ProblemReport(_))
        && let Some(canvas) = canvas
    {
        commands.spawn(Screenshot::image(canvas.image.clone())).observe(write_screenshot);
    }
}

fn write_screenshot(captured: On<ScreenshotCaptured>, mut recording: If<ResMut<PlaytestRecording>>) {
    if let Ok(bytes) = screenshot::encode_png(&captured.image, MAX_SCREENSHOT_WIDTH) {
        recording.writer.write(&PlaytestResultsLine::Picture { png: STANDARD.encode(bytes) });
    }
}

fn page_title(session: &TesterSession) -> String {
    let study = &session.plan.study;
    match &session.page {
        PlaytestStudyPage::Consent => study.title.clone(),
        PlaytestStudyPage::Survey(form) => survey::title(form, session.runs_started, study),
        PlaytestStudyPage::ProblemReport(_) => "Report a problem".to_owned(),
        PlaytestStudyPage::BetweenRuns => format!("Run {} of {}", session.runs_started + 1, study.runs),
        PlaytestStudyPage::Failed(..) => "Something went wrong".to_owned(),
        PlaytestStudyPage::Thanks => "Thank you".to_owned(),
    }
}

/// Shows the study's current page, saves what the tester has entered, and sends the action that they choose.
fn show_study_page(
    mut menu: MenuUi,
    time: Res<Time<Real>>,
    mut session: ResMut<TesterSession>,
    mut page_input: ResMut<StudyPageInput>,
    mut recording: Option<ResMut<PlaytestRecording>>,
    mut tester_number: Local<String>,
) -> Result {
    let now = time.elapsed_secs();
    let can_resume = session.can_resume();
    let title = page_title(&session);
    let session = &mut *session;
    let study = &session.plan.study;
    let uploader = session.uploader.as_ref();
    let previous_run = session.previous_run.as_ref();
    let page = &mut session.page;

    let mut action = None;
    let mut question_changed = false;
    menu.show_panel(RichText::new(title).color(ACCENT), STUDY_PAGE_WIDTH, |ui, commands| {
        if matches!(page, PlaytestStudyPage::Survey(_))
            && now - page_input.opened_at < SURVEY_INPUT_DELAY_SECONDS
        {
            ui.disable();
        }
        let results = recording.as_ref().map(|recording| &recording.writer);

        action = match page {
            PlaytestStudyPage::Consent => {
                let chosen = consent_and_thanks::show_consent_page(
                    ui,
                    commands,
                    study,
                    can_resume,
                    &mut tester_number,
                );
                if let Some(previous_run) = previous_run {
                    let prompt = "This study has been taken here before. Its file:";
                    consent_and_thanks::show_results_file(ui, prompt, &previous_run.path, uploader);
                }
                chosen
            }
            PlaytestStudyPage::Survey(form) => {
                let question_before = form.current_question;
                let chosen = survey::show_question(ui, form, study, &mut page_input.unsaved);
                question_changed = form.current_question != question_before;
                chosen
            }
            PlaytestStudyPage::ProblemReport(note) => {
                ui.label("The level, your place in it and a picture of the game are noted. What is wrong?");
                let (edited, enter_pressed) =
                    comment_box(ui, note, "A gap in a wall, a place you are stuck in…", true);
                if edited {
                    page_input.unsaved = Some(PlaytestResultsLine::Note { text: note.clone() });
                }
                (menu_button(ui, "Back to the game") || enter_pressed || escape_pressed(ui))
                    .then_some(TesterAction::ClosePage)
            }
            PlaytestStudyPage::BetweenRuns => {
                ui.label("You can close the game now, and go on from here later.");
                let starts = menu_button(ui, "Start");
                if let Some(results) = results {
                    let prompt = "If you stop for good, please still send this file:";
                    consent_and_thanks::show_results_file(ui, prompt, &results.path, uploader);
                }
                starts.then_some(TesterAction::StartRun)
            }
            PlaytestStudyPage::Failed(cause, failed_action) => {
                show_error(ui, "Please pass this on to whoever asked you to play:", Some(cause));
                menu_button(ui, "Try again").then_some(*failed_action)
            }
            PlaytestStudyPage::Thanks => results.and_then(|results| {
                consent_and_thanks::show_thanks_page(ui, commands, &results.path, uploader)
            }),
        };
        show_error(
            ui,
            "Results are not being saved:",
            results.and_then(|results| results.last_error.as_ref()),
        );
    })?;

    let is_save_due =
        action.is_some() || question_changed || now - page_input.saved_at > DRAFT_SAVE_INTERVAL_SECONDS;
    if is_save_due
        && let Some(recording) = &mut recording
        && let Some(line) = page_input.unsaved.take()
    {
        recording.writer.write(&line);
        page_input.saved_at = now;
    }

    if let Some(action) = action {
        menu.commands.write_message(action);
    }
    Ok(())
}

/// Adds a text box in which Shift+Enter starts a new line. Returns whether the text was changed, and whether
/// Enter was pressed in the box without Shift.
fn comment_box(ui: &mut egui::Ui, text: &mut String, hint: &str, takes_focus: bool) -> (bool, bool) {
    let new_line = egui::KeyboardShortcut::new(egui::Modifiers::SHIFT, egui::Key::Enter);
    let edit = egui::TextEdit::multiline(text)
        .hint_text(hint)
        .char_limit(limits::MAX_COMMENT_CHARS)
        .return_key(new_line);
    let response = ui.add(edit.desired_rows(3).desired_width(STUDY_PAGE_WIDTH - 20.0));
    if takes_focus && ui.memory(|memory| memory.focused().is_none()) {
        response.request_focus();
    }

    let enter_pressed = response.has_focus()
        && ui.input(|input| input.key_pressed(egui::Key::Enter) && !input.modifiers.shift);
    (response.changed(), enter_pressed)
}

/// Shows a tester, during play, which run of the study they are on and how to report a problem.
fn show_study_status(
    mut contexts: EguiContexts,
    session: Res<TesterSession>,
    recording: Res<PlaytestRecording>,
) -> Result {
    style::anchored_panel(contexts.ctx_mut()?, "study", Align2::CENTER_BOTTOM, vec2(0.0, HUD_MARGIN), |ui| {
        let status =
            format!("Run {} of {}    F8: report a problem", session.runs_started, session.plan.study.runs);
        ui.colored_label(MUTED, status);
        if let Some(error) = &recording.writer.last_error {
            ui.colored_label(BAD, format!("Results are not being saved: {}", error.message));
        }
    });
    Ok(())
}
