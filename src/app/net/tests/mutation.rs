//! The messages of a real game, with bytes changed on their way.

use bevy::prelude::*;
use bevy_replicon::prelude::*;
use rand::RngExt;

use super::{
    super::{Parted, protocol::version},
    table::{Table, count, intend},
};
use crate::{
    Seed,
    app::simulation::{party::Own, player::Intent},
    seed::Random,
    testing::graph,
};

/// While a machine has it, one in so many of the messages that it sends is changed.
#[derive(Resource)]
struct Meddler {
    random: Random,
    one_in: u32,
    changed: u32,
}

impl Meddler {
    fn new(seed: u64) -> Self {
        Self { random: Seed::from(seed).streams().random(), one_in: [3, 12][seed as usize % 2], changed: 0 }
    }

    fn pass(&mut self, bytes: &[u8]) -> Vec<u8> {
        let (mut bytes, random) = (bytes.to_vec(), &mut self.random);
        if !bytes.is_empty() && random.random_ratio(1, self.one_in) {
            self.changed += 1;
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
    let as_host = |mut meddler: If<ResMut<Meddler>>, mut messages: ResMut<ServerMessages>| {
        for (guest, channel, bytes) in messages.drain_sent().collect::<Vec<_>>() {
            messages.send(guest, channel, meddler.pass(&bytes));
        }
    };
    let as_guest = |mut meddler: If<ResMut<Meddler>>, mut messages: ResMut<ClientMessages>| {
        for (channel, bytes) in messages.drain_sent().collect::<Vec<_>>() {
            messages.send(channel, meddler.pass(&bytes));
        }
    };
    app.add_systems(PostUpdate, as_host.after(ServerSystems::Send).before(ServerSystems::SendPackets))
        .add_systems(PostUpdate, as_guest.after(ClientSystems::Send).before(ClientSystems::SendPackets));
}

#[test]
fn changed_messages_end_a_visit_at_worst_and_the_next_guest_plays() {
    let mut table = Table::new(graph("a [label=\"e,k\"]; b [label=e]; a -- b -- c"), false);
    let (mut changed, mut reasons) = (0, String::new());
    let cases = std::env::var("PROPTEST_CASES").map_or(150, |cases| cases.parse().unwrap());
    for seed in 0..cases {
        // A third of the guests are meddled with from their first message, which holds the level.
        let guest = if seed % 3 == 0 { table.add("Guest", version()) } else { table.join("Guest") };
        let sender = if seed % 5 == 4 { &mut table.guests[guest] } else { &mut table.host.app };
        sender.insert_resource(Meddler::new(seed));
        for _ in 0..60 {
            if count::<Own>(&mut table.guests[guest]) == 1 {
                intend(&mut table.guests[guest], Intent { travel: Vec2::X, fire: true, ..default() });
            }
            table.run(1);
        }
        let mut guest = table.guests.remove(guest);
        for app in [&mut guest, &mut table.host.app] {
            changed += app.world_mut().remove_resource::<Meddler>().map_or(0, |meddler| meddler.changed);
        }
        reasons.extend(guest.world().get_resource::<Parted>().map(|parted| &*parted.0));
        guest.world_mut().write_message(super::Part::Willingly);
        guest.update();
        table.until(|table| table.names().len() == 1);
    }
    assert!(changed > 40 && reasons.contains("the host sent a malformed message"), "{changed}: {reasons}");
    table.join("Good");
    assert_eq!(table.names(), ["Host", "Good"]);
}
