//! Validates the host's replication messages before replicon reads them, and leaves the game if one is
//! malformed. Replicon trusts the lengths and ticks in a message, and would panic on bad ones.

use bevy::prelude::*;
use bevy_replicon::{
    postcard_utils::{entity_from_buf, from_buf},
    prelude::*,
    shared::{
        backend::channels::ServerChannel,
        replication::{registry::FnsId, rules::ReplicationRules},
    },
};

use super::{session::GuestSession, tick_history::ReceivedReplicationTicks};
use crate::game::net::{lobby::LeaveGame, replicated::ComponentParsers};

// The bits in the first byte of an update message that say which sections it has, in the sections' order.
const DESPAWNS_FLAG: u8 = 0b100;
const REMOVALS_FLAG: u8 = 0b1000;
const CHANGES_FLAG: u8 = 0b1_0000;
/// The only bit that may be set in the first byte of a mutation message.
const MUTATIONS_FLAG: u8 = 0b100;

pub(super) fn plugin(app: &mut App) {
    let system = validate_replication.after(ClientSystems::ReceivePackets).before(ClientSystems::Receive);
    app.add_systems(PreUpdate, system.run_if(resource_exists::<GuestSession>));
}

fn validate_replication(
    mut messages: ResMut<ClientMessages>,
    mut session: ResMut<GuestSession>,
    rules: Res<ReplicationRules>,
    parsers: Res<ComponentParsers>,
    mut leave: MessageWriter<LeaveGame>,
) {
    let validator = ReplicationValidator { rules: &rules, parsers: &parsers };
    let ticks = &mut session.tick_history;
    let are_valid = messages
        .iter_received(ServerChannel::Updates)
        .all(|bytes| validator.check_update(bytes, ticks).is_some())
        && messages
            .iter_received(ServerChannel::Mutations)
            .all(|bytes| validator.check_mutation(bytes, ticks).is_some());

    if !are_valid {
        // Dropping the iterator discards the channel's messages, so that replicon never reads them.
        drop(messages.drain_received(ServerChannel::Updates));
        drop(messages.drain_received(ServerChannel::Mutations));
        leave.write(LeaveGame::WithReason("the host sent a malformed message".to_owned()));
    }
}

/// Parses a replication message as replicon would, without applying it. Each method returns `None` if the
/// message is malformed.
struct ReplicationValidator<'a> {
    rules: &'a ReplicationRules,
    parsers: &'a ComponentParsers,
}

impl ReplicationValidator<'_> {
    fn check_update(&self, mut bytes: &[u8], ticks: &mut ReceivedReplicationTicks) -> Option<()> {
        let (sections, tick): (u8, RepliconTick) = from_buf(&mut bytes).ok()?;
        ticks
            .record_update(tick.get())
            .filter(|()| sections & !(DESPAWNS_FLAG | REMOVALS_FLAG | CHANGES_FLAG) == 0)?;

        for section in
            [DESPAWNS_FLAG, REMOVALS_FLAG, CHANGES_FLAG].into_iter().filter(|section| sections & section != 0)
        {
            // Each section starts with its number of entities, except the last, which runs to the end.
            let mut remaining =
                if sections >= section * 2 { Some(from_buf::<usize, _>(&mut bytes).ok()?) } else { None };
            while remaining.map_or(!bytes.is_empty(), |remaining| remaining > 0) {
                remaining = remaining.map(|remaining| remaining - 1);
                entity_from_buf(&mut bytes).ok()?;
                if section != DESPAWNS_FLAG {
                    self.check_components(&mut bytes, section == CHANGES_FLAG)?;
                }
            }
        }
        Some(())
    }

    fn check_mutation(&self, mut bytes: &[u8], ticks: &mut ReceivedReplicationTicks) -> Option<()> {
        let (sections, _index, update, tick): (u8, [u8; 2], RepliconTick, RepliconTick) =
            from_buf(&mut bytes).ok()?;
        ticks.record_mutation(update.get(), tick.get()).filter(|()| sections & !MUTATIONS_FLAG == 0)?;
        while !bytes.is_empty() {
            entity_from_buf(&mut bytes).ok()?;
            self.check_components(&mut bytes, true)?;
        }
        Some(())
    }

    /// Reads past the components of one entity. A component that is unknown or is listed twice is an error.
    fn check_components(&self, bytes: &mut &[u8], with_values: bool) -> Option<()> {
        let length = from_buf::<usize, _>(bytes).ok()?;
        let mut bytes = bytes.split_off(..length)?;
        let mut seen = Vec::new();
        while !bytes.is_empty() {
            let id = from_buf::<FnsId, _>(&mut bytes).ok().filter(|id| !seen.contains(id))?;
            seen.push(id);
            let rule = self.rules.iter().flat_map(|rule| &rule.components).find(|rule| rule.fns_id == id)?;
            let skip_value = self.parsers.0.get(&rule.id)?;
            if with_values {
                bytes = skip_value(bytes)?;
            }
        }
        Some(())
    }
}
