//! Chat and pings, as each machine sends and keeps them.

use std::collections::{BTreeMap, VecDeque};

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{
    Company,
    protocol::{Remark, Talk},
    words::plain,
};
use crate::{
    allowance::Allowance,
    app::simulation::{
        news::{Act, Cue},
        party::Seat,
        scene::Cleared,
    },
    limits,
};

const LINES_KEPT: usize = 50;
const PING_SECONDS: f32 = 8.0;
/// Well within what a host puts up with.
const MANNERS: Allowance = Allowance::new(6.0, 1.0);

/// A line of chat, or a notice. Times are by the real clock.
#[derive(Message, Clone, Debug)]
pub(in crate::app) struct Utterance {
    pub speaker: Option<Seat>,
    /// With the speaker's name.
    pub text: String,
    pub since: f32,
}

pub(in crate::app) struct Ping {
    pub at: Vec3,
    since: f32,
}

#[derive(Resource)]
pub(in crate::app) struct Conversation {
    pub lines: VecDeque<Utterance>,
    pub pings: BTreeMap<Seat, Ping>,
    allowance: Allowance,
}

impl Default for Conversation {
    fn default() -> Self {
        Self { lines: default(), pings: default(), allowance: MANNERS }
    }
}

/// Says things to the team. Each method returns `false` if the user has said too much just now.
#[derive(SystemParam)]
pub(in crate::app) struct Voice<'w> {
    pub conversation: ResMut<'w, Conversation>,
    remarks: MessageWriter<'w, Remark>,
}

impl Voice<'_> {
    pub fn say(&mut self, text: &str) -> bool {
        let text = plain(text, limits::CHAT);
        text.is_empty() || self.remark(Remark::Say(text))
    }

    pub fn ping(&mut self, at: Vec3) -> bool {
        self.remark(Remark::Ping(at.into()))
    }

    fn remark(&mut self, remark: Remark) -> bool {
        self.conversation.allowance.take().then(|| self.remarks.write(remark)).is_some()
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Conversation>()
        .add_message::<Utterance>()
        .add_observer(|_: On<Cleared>, mut conversation: ResMut<Conversation>| conversation.pings.clear())
        .add_systems(Update, hear.run_if(resource_exists::<Company>));
}

fn hear(
    (time, company): (Res<Time<Real>>, Res<Company>),
    mut talk: MessageReader<Talk>,
    mut conversation: ResMut<Conversation>,
    (mut utterances, mut cues): (MessageWriter<Utterance>, MessageWriter<Cue>),
) {
    let (Conversation { lines, pings, allowance }, since) = (&mut *conversation, time.elapsed_secs());
    allowance.pass(time.delta_secs());
    for talk in talk.read() {
        let (speaker, text) = match *talk {
            Talk::Said { seat, ref text } => {
                (Some(seat), format!("{}: {}", company.name(seat), plain(text, limits::CHAT)))
            }
            Talk::Notice(ref text) => (None, plain(text, limits::CHAT)),
            Talk::Pinged { seat, at } => {
                pings.insert(seat, Ping { at: at.into(), since });
                cues.write(Cue { act: Act::Ping, at: at.into(), who: Some(seat) });
                continue;
            }
        };
        let utterance = Utterance { speaker, text, since };
        utterances.write(utterance.clone());
        lines.push_back(utterance);
    }
    lines.drain(..lines.len().saturating_sub(LINES_KEPT));
    pings.retain(|_, ping| since - ping.since < PING_SECONDS);
}
