//! Fuzzes the protocol by corrupting the messages of a real game as they are sent.

use bevy::prelude::*;
use bevy_replicon::prelude::*;
use rand::RngExt;

use super::harness::{CoopHarness, count, set_intent};
use crate::{
    Seed,
    base::seed::SeededRng,
    game::{
        net::{lobby::CoopDisconnectReason, protocol::version},
        simulation::shared::{intent::PlayerIntent, multiplayer::LocalPlayer},
    },
    testing::dot_blueprint,
};

/// While an app has this resource, one in `one_in` of the messages that it sends is corrupted.
#[derive(Resource)]
struct MessageCorrupter {
    random: SeededRng,
    one_in: u32,
    /// How many messages have been corrupted so far.
    corrupted: u32,
}

impl MessageCorrupter {
    fn new(seed: u64) -> Self {
        Self { random: Seed::from(seed).streams().rng(), one_in: [3, 12][seed as usize % 2], corrupted: 0 }
    }

    fn maybe_corrupt(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut bytes = bytes.to_vec();
        let random = &mut self.random;
        if !bytes.is_empty() && random.random_ratio(1, self.one_in) {
            self.corrupted += 1;
            let at = random.random_range(0..bytes.len());
            match random.random_range(0..8) {
                0 => bytes.truncate(at),
                1 => drop(bytes.splice(at..=at, [0xff, 0xff, 0xff, 0xff, 0x07])),
                2 | 3 => bytes[at] = random.random(),
                _ => bytes[at] ^= 1 << random.random_range(0..8),
            }
        }
        bytes
    }
}

pub(super) fn plugin(app: &mut App) {
    let as_host = |mut corrupter: If<ResMut<MessageCorrupter>>, mut messages: ResMut<ServerMessages>| {
        for (guest, channel, bytes) in messages.drain_sent().collect::<Vec<_>>() {
            messages.send(guest, channel, corrupter.maybe_corrupt(&bytes));
        }
    };
    let as_guest = |mut corrupter: If<ResMut<MessageCorrupter>>, mut messages: ResMut<ClientMessages>| {
        for (channel, bytes) in messages.drain_sent().collect::<Vec<_>>() {
            messages.send(channel, corrupter.maybe_corrupt(&bytes));
        }
    };
    app.add_systems(PostUpdate, as_host.after(ServerSystems::Send).before(ServerSystems::SendPackets))
        .add_systems(PostUpdate, as_guest.after(ClientSystems::Send).before(ClientSystems::SendPackets));
}

#[test]
fn corrupted_messages_at_worst_disconnect_a_guest_and_the_next_guest_plays() {
    let mut coop = CoopHarness::new(dot_blueprint("a [label=\"e,k\"]; b [label=e]; a -- b -- c"), false);
    let mut changed = 0;
    let mut reasons = String::new();
    let cases = std::env::var("PROPTEST_CASES").map_or(150, |cases| cases.parse().unwrap());
    for seed in 0..cases {
        // For a third of the guests, corruption starts with the first message, which describes the level.
        let guest = if seed % 3 == 0 { coop.add_guest("Guest", version()) } else { coop.join("Guest") };
        let sender = if seed % 5 == 4 { &mut coop.guests[guest] } else { &mut coop.host.app };
        sender.insert_resource(MessageCorrupter::new(seed));
        for _ in 0..60 {
            if count::<LocalPlayer>(&mut coop.guests[guest]) == 1 {
                set_intent(
                    &mut coop.guests[guest],
                    PlayerIntent { movement: Vec2::X, fire: true, ..default() },
                );
            }
            coop.run(1);
        }
        let mut guest = coop.guests.remove(guest);
        for app in [&mut guest, &mut coop.host.app] {
            changed += app
                .world_mut()
                .remove_resource::<MessageCorrupter>()
                .map_or(0, |corrupter| corrupter.corrupted);
        }
        reasons.extend(guest.world().get_resource::<CoopDisconnectReason>().map(|reason| &*reason.0));
        guest.world_mut().write_message(super::LeaveGame::ByChoice);
        guest.update();
        coop.run_until(|coop| coop.names().len() == 1);
    }
    assert!(changed > 40 && reasons.contains("the host sent a malformed message"), "{changed}: {reasons}");
    coop.join("Good");
    assert_eq!(coop.names(), ["Host", "Good"]);
}
