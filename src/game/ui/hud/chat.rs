//! The co-op chat box, which shows the team's recent messages and the message that the player is typing.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Align2, RichText, vec2},
};

use super::HUD_MARGIN;
use crate::{
    base::limits,
    game::{
        AppMode,
        net::ChatSender,
        ui::style::{self, MUTED},
    },
};

/// How long a chat message stays on screen. Older messages are shown again while the player types.
const MESSAGE_SECONDS: f32 = 12.0;
const MAX_VISIBLE_MESSAGES: usize = 6;
const CHAT_BOX_WIDTH: f32 = 300.0;
/// How far the chat box is raised, in egui points, to clear the ammunition panel and the editor's timeline.
const BOTTOM_OFFSET: f32 = 90.0;

pub(super) fn show_chat(
    mut commands: Commands,
    mut contexts: EguiContexts,
    time: Res<Time<Real>>,
    mode: Res<State<AppMode>>,
    mut chat: ChatSender,
    mut draft: Local<String>,
) -> Result {
    let is_typing = *mode.get() == AppMode::Chatting;
    let latest = chat.history.lines.iter().rev().take(MAX_VISIBLE_MESSAGES).rev();
    let lines: Vec<RichText> = latest
        .filter(|line| is_typing || time.elapsed_secs() - line.received_at < MESSAGE_SECONDS)
        .map(|line| {
            RichText::new(&line.text).size(14.0).color(line.speaker.map_or(MUTED, style::player_colour))
        })
        .collect();
    if lines.is_empty() && !is_typing {
        return Ok(());
    }

    let anchor = if *mode.get() == AppMode::Editing { Align2::CENTER_BOTTOM } else { Align2::RIGHT_BOTTOM };
    style::anchored_panel(
        contexts.ctx_mut()?,
        "chat",
        anchor,
        vec2(HUD_MARGIN, HUD_MARGIN + BOTTOM_OFFSET),
        |ui| {
            ui.set_width(CHAT_BOX_WIDTH);
            for line in lines {
                ui.add(egui::Label::new(line).wrap().selectable(false));
            }
            if !is_typing {
                return;
            }

            let field = egui::TextEdit::singleline(&mut *draft)
                .id_salt("draft")
                .char_limit(limits::MAX_CHAT_CHARS)
                .desired_width(CHAT_BOX_WIDTH);
            ui.add(field.hint_text("Enter sends, Esc cancels")).request_focus();

            let pressed = |key| ui.input(|input| input.key_pressed(key));
            if pressed(egui::Key::Escape) || (pressed(egui::Key::Enter) && chat.say(&draft)) {
                draft.clear();
                commands.set_state(AppMode::Playing);
            }
        },
    );
    Ok(())
}
