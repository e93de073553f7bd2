//! The questions, one on a page. Any can be left unanswered.

use bevy_egui::egui::{self, Key, RichText};

use super::writing_box;
use crate::{
    app::{
        playtest::{Step, Survey},
        ui::{
            menus::{WIDTH, choice},
            style::FAINT,
        },
    },
    limits,
    playtest::{
        record::Line,
        study::{Form, Moment, Study},
    },
};

const DIGITS: [Key; limits::OPTIONS] =
    [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8, Key::Num9];

pub(super) fn title(survey: &Survey, run: u32, study: &Study) -> String {
    match survey.after {
        Moment::Run => format!("About run {run} of {}", study.runs),
        Moment::Room => "About that room".to_owned(),
    }
}

/// A changed answer is left in `unsaved`.
pub(super) fn show(
    ui: &mut egui::Ui,
    survey: &mut Survey,
    study: &Study,
    unsaved: &mut Option<Line>,
) -> Option<Step> {
    let (count, question) = (survey.answers.len(), study.questions(survey.after).nth(survey.shown)?);
    let (answer, is_last) = (&mut survey.answers[survey.shown], survey.shown + 1 == count);
    let before = answer.clone();
    ui.colored_label(FAINT, format!("Question {} of {count}", survey.shown + 1));
    ui.label(RichText::new(&question.ask).size(17.0));
    ui.add_space(4.0);
    // Each page has widgets of its own, so that the focus starts afresh.
    let page = ui.push_id(survey.shown, |ui| {
        let takes_keys = ui.is_enabled() && !ui.ctx().text_edit_focused();
        for ((value, label), digit) in (1..).zip(question.answer.options()).zip(DIGITS) {
            let button =
                egui::Button::new(RichText::new(label).size(15.0)).selected(answer.value == Some(value));
            if ui.add_sized([WIDTH, 26.0], button).on_hover_text(format!("Key {value}")).clicked() {
                answer.value = Some(value).filter(|&value| answer.value != Some(value));
            } else if takes_keys && ui.input(|input| input.key_pressed(digit)) {
                answer.value = Some(value);
            }
        }
        ui.add_space(4.0);
        let is_text = question.answer == Form::Text;
        let (_, entered) = writing_box(
            ui,
            &mut answer.comment,
            if is_text { "Your answer" } else { "A comment, if you like" },
            is_text,
        );
        let is_blank = answer.value.is_none() && answer.comment.trim().is_empty();
        let label = if is_blank {
            "Skip"
        } else if is_last {
            "Finish"
        } else {
            "Next"
        };
        choice(ui, label) || entered
    });
    if *answer != before {
        *unsaved = Some(Line::Answer(answer.clone()));
    }
    if survey.shown > 0 && ui.button("Back").clicked() {
        survey.shown -= 1;
    } else if page.inner && is_last {
        return Some(Step::Done);
    } else if page.inner {
        survey.shown += 1;
    }
    None
}
