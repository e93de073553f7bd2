//! Answers what guests say on their reliable channel, and passes on chat and pings, the host's own too.

use bevy::prelude::*;
use bevy_replicon::prelude::*;

use super::{
    Duty, Guest,
    rounds::{Stage, Usher},
    seating::Dismiss,
};
use crate::{
    allowance::Allowance,
    app::{
        net::{
            link::Offence,
            protocol::{Remark, Talk, to_all},
            words::plain,
        },
        simulation::party::Seat,
    },
    limits,
};

/// Lines and pings from one guest. Twice what the game lets a person send, and more in a burst.
pub(super) const CHATTER: Allowance = Allowance::new(20.0, 2.0);

pub(super) fn plugin(app: &mut App) {
    app.add_systems(PreUpdate, answer.in_set(Duty::Read));
}

fn talk_of(seat: Seat, remark: &Remark) -> Option<Talk> {
    match *remark {
        Remark::Say(ref text) => Some(Talk::Said { seat, text: plain(text, limits::CHAT) }),
        Remark::Ping(at) => Some(Talk::Pinged { seat, at }),
        Remark::Ready { .. } | Remark::Concluded(_) => None,
    }
}

fn answer(
    mut usher: Usher,
    time: Res<Time<Real>>,
    mut remarks: MessageReader<FromClient<Remark>>,
    mut guests: Query<&mut Guest>,
    mut talk: MessageWriter<ToClients<Talk>>,
) {
    guests.iter_mut().for_each(|mut guest| guest.chatter.pass(time.delta_secs()));
    let mut dismissed = Vec::new();
    for FromClient { client_id, message } in remarks.read() {
        let Some(entity) = client_id.entity() else {
            talk.write_batch(talk_of(Seat::HOST, message).map(to_all));
            continue;
        };
        let Some(mut guest) = guests.get_mut(entity).ok().filter(|_| !dismissed.contains(&entity)) else {
            continue;
        };
        let verdict = match *message {
            Remark::Ready { round, hashes } => usher.receive(&mut guest, round, hashes),
            Remark::Concluded(round) => {
                if let Stage::Playing { has_concluded, .. } = &mut guest.stage {
                    *has_concluded |= round == usher.hosting.round;
                }
                Ok(())
            }
            Remark::Say(ref text) if text.chars().count() > limits::CHAT => {
                Err(Offence::Oversized.to_string())
            }
            Remark::Say(_) | Remark::Ping(_) => {
                guest.chatter.take().then_some(()).ok_or(Offence::Flooding.to_string())
            }
        };
        match verdict {
            Ok(()) => drop(talk.write_batch(talk_of(guest.seat, message).map(to_all))),
            Err(reason) => {
                dismissed.push(entity);
                usher.commands.trigger(Dismiss { entity, reason });
            }
        }
    }
}
