//! What the team has said lately, and the line that the user is typing.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Align2, RichText, vec2},
};

use super::MARGIN;
use crate::{
    app::{
        Mode,
        net::Voice,
        ui::style::{self, FAINT},
    },
    limits,
};

const SECONDS: f32 = 12.0;
const MOST_LINES: usize = 6;
const WIDTH: f32 = 300.0;
/// Points from the bottom of the window, which clear the health plate and the sandbox's timeline.
const RAISED: f32 = 90.0;

pub(super) fn show(
    mut commands: Commands,
    mut contexts: EguiContexts,
    (time, mode): (Res<Time<Real>>, Res<State<Mode>>),
    mut voice: Voice,
    mut draft: Local<String>,
) -> Result {
    let is_typing = *mode.get() == Mode::Chatting;
    let lines = voice.conversation.lines.iter().rev().take(MOST_LINES).rev();
    let lines: Vec<RichText> = lines
        .filter(|line| is_typing || time.elapsed_secs() - line.since < SECONDS)
        .map(|line| RichText::new(&line.text).size(14.0).color(line.speaker.map_or(FAINT, style::of_seat)))
        .collect();
    if lines.is_empty() && !is_typing {
        return Ok(());
    }
    let anchor = if *mode.get() == Mode::Designing { Align2::CENTER_BOTTOM } else { Align2::RIGHT_BOTTOM };
    style::pinned(contexts.ctx_mut()?, "chat", anchor, vec2(MARGIN, MARGIN + RAISED), |ui| {
        ui.set_width(WIDTH);
        lines.into_iter().for_each(|line| drop(ui.add(egui::Label::new(line).wrap().selectable(false))));
        if !is_typing {
            return;
        }
        let field = egui::TextEdit::singleline(&mut *draft)
            .id_salt("draft")
            .char_limit(limits::CHAT)
            .desired_width(WIDTH);
        ui.add(field.hint_text("Enter sends, Esc cancels")).request_focus();
        let pressed = |key| ui.input(|input| input.key_pressed(key));
        if pressed(egui::Key::Escape) || pressed(egui::Key::Enter) && voice.say(&draft) {
            draft.clear();
            commands.set_state(Mode::Playing);
        }
    });
    Ok(())
}
