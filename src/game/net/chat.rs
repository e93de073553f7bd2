//! Sends this machine's chat and pings, and keeps those that it receives.

use std::collections::{BTreeMap, VecDeque};

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{
    lobby::Lobby,
    protocol::{ChatMessage, GuestMessage},
    untrusted_text::sanitise_text,
};
use crate::{
    base::{limits, rate_limit::TokenBucket},
    game::simulation::shared::{
        multiplayer::PlayerSlot,
        notices::{EffectCue, EffectKind},
        scene::LevelDespawned,
    },
};

const MAX_CHAT_LINES: usize = 50;
/// How long a ping stays on the screen.
const PING_SECONDS: f32 = 8.0;
/// Limits the chat lines and pings that this machine sends, to well below the rate at which a host kicks a
/// guest.
const SEND_RATE_LIMIT: TokenBucket = TokenBucket::new(6.0, 1.0);

/// A line of chat, or a notice about a player. `receive_chat` also sends each new line as a message, which a
/// headless bot prints.
#[derive(Message, Clone, Debug)]
pub(crate) struct ChatLine {
    /// The player who wrote the line, or `None` for a notice.
    pub speaker: Option<PlayerSlot>,
    /// The text to show, which starts with the speaker's name if there is a speaker.
    pub text: String,
    /// When the line arrived, in seconds on the real-time clock.
    pub received_at: f32,
}

/// A point in the level that a player has marked for the team.
pub(crate) struct PingMarker {
    pub at: Vec3,
    /// When the ping arrived, in seconds on the real-time clock.
    received_at: f32,
}

/// The recent chat lines, and each player's latest ping.
#[derive(Resource)]
pub(crate) struct ChatHistory {
    pub lines: VecDeque<ChatLine>,
    pub pings: BTreeMap<PlayerSlot, PingMarker>,
    /// Limits how fast the local player may send chat and pings.
    rate_limit: TokenBucket,
}

impl Default for ChatHistory {
    fn default() -> Self {
        Self { lines: default(), pings: default(), rate_limit: SEND_RATE_LIMIT }
    }
}

/// Sends chat and pings to the team. Each method returns `false`, and sends nothing, if the player is over
/// the rate limit.
#[derive(SystemParam)]
pub(crate) struct ChatSender<'w> {
    pub history: ResMut<'w, ChatHistory>,
    messages: MessageWriter<'w, GuestMessage>,
}

impl ChatSender<'_> {
    pub fn say(&mut self, text: &str) -> bool {
        let text = sanitise_text(text, limits::MAX_CHAT_CHARS);
        text.is_empty() || self.send(GuestMessage::Say(text))
    }

    pub fn ping(&mut self, at: Vec3) -> bool {
        self.send(GuestMessage::Ping(at.into()))
    }

    fn send(&mut self, message: GuestMessage) -> bool {
        let is_allowed = self.history.rate_limit.try_take();
        if is_allowed {
            self.messages.write(message);
        }
        is_allowed
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<ChatHistory>()
        .add_message::<ChatLine>()
        .add_observer(|_: On<LevelDespawned>, mut history: ResMut<ChatHistory>| history.pings.clear())
        .add_systems(Update, receive_chat.run_if(resource_exists::<Lobby>));
}

/// Adds incoming chat and pings to the history, and drops old ones.
fn receive_chat(
    time: Res<Time<Real>>,
    lobby: Res<Lobby>,
    mut messages: MessageReader<ChatMessage>,
    mut history: ResMut<ChatHistory>,
    mut new_lines: MessageWriter<ChatLine>,
    mut cues: MessageWriter<EffectCue>,
) {
    let now = time.elapsed_secs();
    history.rate_limit.refill(time.delta_secs());

    for message in messages.read() {
        let (speaker, text) = match *message {
            ChatMessage::Said { slot, ref text } => {
                (Some(slot), format!("{}: {}", lobby.name(slot), sanitise_text(text, limits::MAX_CHAT_CHARS)))
            }
            ChatMessage::Notice(ref text) => (None, sanitise_text(text, limits::MAX_CHAT_CHARS)),
            ChatMessage::Pinged { slot, at } => {
                history.pings.insert(slot, PingMarker { at: at.into(), received_at: now });
                cues.write(EffectCue { kind: EffectKind::Ping, position: at.into(), player: Some(slot) });
                continue;
            }
        };
        let line = ChatLine { speaker, text, received_at: now };
        new_lines.write(line.clone());
        history.lines.push_back(line);
    }

    let excess = history.lines.len().saturating_sub(MAX_CHAT_LINES);
    history.lines.drain(..excess);
    history.pings.retain(|_, ping| now - ping.received_at < PING_SECONDS);
}
