//! Drops a guest whose messages cannot be read. Replicon would pass over them in silence.

use bevy::prelude::*;
use bevy_replicon::{prelude::*, shared::backend::connected_client::NetworkId};
use serde::de::DeserializeOwned;

use super::{
    Duty,
    seating::{self, Dismiss, Dismissed},
};
use crate::app::net::{
    link::{Listener, Offence},
    protocol::{MOVES, Moves, RECEIPTS, REMARKS, Remark},
};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(PreUpdate, screen.after(seating::admit).in_set(Duty::Screen));
}

impl Dismiss {
    pub fn for_offence(entity: Entity, offence: Offence) -> Self {
        Self { entity, reason: offence.to_string() }
    }
}

fn is_exactly<M: DeserializeOwned>(bytes: &[u8]) -> bool {
    postcard::take_from_bytes::<M>(bytes).is_ok_and(|(_, rest)| rest.is_empty())
}

fn screen(
    mut commands: Commands,
    listener: Res<Listener>,
    mut messages: ResMut<ServerMessages>,
    connections: Query<(Entity, &NetworkId), Without<Dismissed>>,
) {
    for (entity, id) in &connections {
        listener
            .offence(id.get())
            .into_iter()
            .for_each(|offence| commands.trigger(Dismiss::for_offence(entity, offence)));
    }
    let forms: [(usize, fn(&[u8]) -> bool); 3] = [
        (RECEIPTS, |bytes| bytes.len().is_multiple_of(2)),
        (MOVES, is_exactly::<Moves>),
        (REMARKS, is_exactly::<Remark>),
    ];
    for (channel, is_well_formed) in forms {
        for (sender, bytes) in messages.drain_received(channel).collect::<Vec<_>>() {
            if is_well_formed(&bytes) {
                messages.insert_received(sender, channel, bytes);
            } else {
                commands.trigger(Dismiss::for_offence(sender, Offence::Malformed));
            }
        }
    }
}
