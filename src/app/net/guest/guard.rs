//! Leaves a host whose replication cannot be read. Replicon would trust its lengths and ticks, and panic.

use std::collections::BTreeMap;

use bevy::prelude::*;
use bevy_replicon::{
    postcard_utils::{entity_from_buf, from_buf},
    prelude::*,
    shared::{
        backend::channels::ServerChannel,
        replication::{registry::FnsId, rules::ReplicationRules},
    },
};

use super::Visit;
use crate::app::net::{Part, wire::Forms};

/// The sections that an update may have, as bits of its first byte, in their order.
const DESPAWNS: u8 = 0b100;
const REMOVALS: u8 = 0b1000;
const CHANGES: u8 = 0b1_0000;
/// The one section of a mutation.
const MUTATIONS: u8 = 0b100;
/// Replicon's ticks wrap round, and compare the wrong way when far apart. A host reaches this after half a year.
const LAST_TICK: u32 = 1 << 30;

/// The ticks that the host has named. No entity's may go back.
#[derive(Default)]
pub(super) struct Timeline {
    updated: u32,
    /// For that update and each yet to arrive, the latest mutation that follows it.
    mutated: BTreeMap<u32, u32>,
}

impl Timeline {
    fn update(&mut self, tick: u32) -> Option<()> {
        let later = self.mutated.split_off(&tick);
        let is_next = self.mutated.values().chain([&self.updated]).all(|&before| before <= tick);
        (self.updated, self.mutated) = (tick, later);
        (is_next && tick < LAST_TICK).then_some(())
    }

    fn mutation(&mut self, update: u32, tick: u32) -> Option<()> {
        if update < self.updated {
            return (tick <= self.updated).then_some(());
        }
        let latest = self.mutated.entry(update).or_default();
        *latest = tick.max(*latest);
        (update <= tick && tick < LAST_TICK).then_some(())
    }
}

pub(super) fn plugin(app: &mut App) {
    let place = screen.after(ClientSystems::ReceivePackets).before(ClientSystems::Receive);
    app.add_systems(PreUpdate, place.run_if(resource_exists::<Visit>));
}

fn screen(
    (mut messages, mut visit): (ResMut<ClientMessages>, ResMut<Visit>),
    (rules, forms): (Res<ReplicationRules>, Res<Forms>),
    mut parts: MessageWriter<Part>,
) {
    let (reader, timeline) = (Reader { rules: &rules, forms: &forms }, &mut visit.timeline);
    let is_sound =
        messages.iter_received(ServerChannel::Updates).all(|bytes| reader.update(bytes, timeline).is_some())
            && messages
                .iter_received(ServerChannel::Mutations)
                .all(|bytes| reader.mutation(bytes, timeline).is_some());
    if !is_sound {
        messages.drain_received(ServerChannel::Updates).for_each(drop);
        messages.drain_received(ServerChannel::Mutations).for_each(drop);
        parts.write(Part::Because("the host sent a malformed message".to_owned()));
    }
}

/// Goes through a message as replicon would. Each step gives `None` if the message is malformed.
struct Reader<'a> {
    rules: &'a ReplicationRules,
    forms: &'a Forms,
}

impl Reader<'_> {
    fn update(&self, mut bytes: &[u8], timeline: &mut Timeline) -> Option<()> {
        let (sections, tick): (u8, RepliconTick) = from_buf(&mut bytes).ok()?;
        timeline.update(tick.get()).filter(|()| sections & !(DESPAWNS | REMOVALS | CHANGES) == 0)?;
        for section in [DESPAWNS, REMOVALS, CHANGES].into_iter().filter(|section| sections & section != 0) {
            // The last section has no count, and runs to the end.
            let mut left =
                if sections >= section * 2 { Some(from_buf::<usize, _>(&mut bytes).ok()?) } else { None };
            while left.map_or(!bytes.is_empty(), |left| left > 0) {
                left = left.map(|left| left - 1);
                entity_from_buf(&mut bytes).ok()?;
                if section != DESPAWNS {
                    self.components(&mut bytes, section == CHANGES)?;
                }
            }
        }
        Some(())
    }

    fn mutation(&self, mut bytes: &[u8], timeline: &mut Timeline) -> Option<()> {
        let (sections, _index, update, tick): (u8, [u8; 2], RepliconTick, RepliconTick) =
            from_buf(&mut bytes).ok()?;
        timeline.mutation(update.get(), tick.get()).filter(|()| sections & !MUTATIONS == 0)?;
        while !bytes.is_empty() {
            entity_from_buf(&mut bytes).ok()?;
            self.components(&mut bytes, true)?;
        }
        Some(())
    }

    /// Those of one entity. None may come twice.
    fn components(&self, bytes: &mut &[u8], with_values: bool) -> Option<()> {
        let length = from_buf::<usize, _>(bytes).ok()?;
        let (mut bytes, mut seen) = (bytes.split_off(..length)?, Vec::new());
        while !bytes.is_empty() {
            let id = from_buf::<FnsId, _>(&mut bytes).ok().filter(|id| !seen.contains(id))?;
            seen.push(id);
            let rule = self.rules.iter().flat_map(|rule| &rule.components).find(|rule| rule.fns_id == id)?;
            let skip = self.forms.0.get(&rule.id)?;
            if with_values {
                bytes = skip(bytes)?;
            }
        }
        Some(())
    }
}
