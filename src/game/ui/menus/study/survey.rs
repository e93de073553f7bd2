//! Shows a playtest survey, one question on each page. The tester may leave any question unanswered.

use bevy_egui::egui::{self, Key, RichText};

use super::comment_box;
use crate::{
    base::limits,
    game::{
        playtest::{SurveyInProgress, TesterAction},
        ui::{
            menus::{MENU_WIDTH, menu_button},
            style::MUTED,
        },
    },
    playtest::{
        record::PlaytestResultsLine,
        study::{AnswerFormat, PlaytestStudy, QuestionTiming},
    },
};

/// The number keys that choose a question's options, in order.
const OPTION_KEYS: [Key; limits::MAX_QUESTION_OPTIONS] =
    [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8, Key::Num9];

pub(super) fn title(survey: &SurveyInProgress, run: u32, study: &PlaytestStudy) -> String {
    match survey.timing {
        QuestionTiming::Run => format!("About run {run} of {}", study.runs),
        QuestionTiming::Room => "About that room".to_owned(),
    }
}

/// Shows the survey's current question, and returns an action once the tester has finished the last one.
/// If the tester changes their answer, the new answer is put in `unsaved` for the caller to write.
pub(super) fn show_question(
    ui: &mut egui::Ui,
    survey: &mut SurveyInProgress,
    study: &PlaytestStudy,
    unsaved: &mut Option<PlaytestResultsLine>,
) -> Option<TesterAction> {
    let count = survey.answers.len();
    let question = study.questions_after(survey.timing).nth(survey.current_question)?;
    let is_last = survey.current_question + 1 == count;
    let answer = &mut survey.answers[survey.current_question];
    let answer_before = answer.clone();

    ui.colored_label(MUTED, format!("Question {} of {count}", survey.current_question + 1));
    ui.label(RichText::new(&question.ask).size(17.0));
    ui.add_space(4.0);

    // Each question's widgets get their own egui ids, so that the focus does not carry over to the next.
    let page = ui.push_id(survey.current_question, |ui| {
        let accepts_number_keys = ui.is_enabled() && !ui.ctx().text_edit_focused();
        for ((value, label), key) in (1..).zip(question.answer.options()).zip(OPTION_KEYS) {
            let is_selected = answer.value == Some(value);
            let button = egui::Button::new(RichText::new(label).size(15.0)).selected(is_selected);
            if ui.add_sized([MENU_WIDTH, 26.0], button).on_hover_text(format!("Key {value}")).clicked() {
                answer.value = if is_selected { None } else { Some(value) };
            } else if accepts_number_keys && ui.input(|input| input.key_pressed(key)) {
                answer.value = Some(value);
            }
        }

        ui.add_space(4.0);
        let is_text = question.answer == AnswerFormat::Text;
        let hint = if is_text { "Your answer" } else { "A comment, if you like" };
        let (_, enter_pressed) = comment_box(ui, &mut answer.comment, hint, is_text);

        let is_blank = answer.value.is_none() && answer.comment.trim().is_empty();
        let label = if is_blank {
            "Skip"
        } else if is_last {
            "Finish"
        } else {
            "Next"
        };
        menu_button(ui, label) || enter_pressed
    });
    let goes_on = page.inner;

    if *answer != answer_before {
        *unsaved = Some(PlaytestResultsLine::Answer(answer.clone()));
    }

    if survey.current_question > 0 && ui.button("Back").clicked() {
        survey.current_question -= 1;
    } else if goes_on && is_last {
        return Some(TesterAction::ClosePage);
    } else if goes_on {
        survey.current_question += 1;
    }
    None
}
