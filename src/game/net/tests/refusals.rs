//! Tests that a host refuses or kicks bad guests, and that a guest leaves a host that sends bad data.

use std::net::UdpSocket;

use bevy::prelude::*;
use bevy_replicon::prelude::*;
use rand::RngExt;

use super::harness::{CoopHarness, count, feet, set_intent};
use crate::{
    Request, Seed,
    game::{
        net::{
            HostSession, RemoveGuest,
            link::GuestTransport,
            lobby::Lobby,
            protocol::{
                ACK_CHANNEL, GUEST_MESSAGE_CHANNEL, GuestMessage, INPUT_CHANNEL, InputMessage, LevelHashes,
                MAX_UNACKED_INPUTS, version,
            },
            replicated::{QuantisedPosition, ReplicatedObject, RoundId},
        },
        simulation::{
            headless,
            shared::{
                current_level::CurrentLevel,
                expedition::Expedition,
                intent::PlayerIntent,
                multiplayer::{LocalPlayer, PlayerSlot},
            },
            tests::harness::unstocked_source,
        },
    },
    testing::dot_blueprint,
};

fn three_room_game() -> CoopHarness {
    CoopHarness::new(dot_blueprint("a -- b -- c"), true)
}

#[test]
fn another_version_a_fifth_player_and_a_different_level_are_told_why() {
    let mut coop = three_room_game();
    let old = coop.add_guest("Old", "0.0.9 (protocol 0)".to_owned());
    let reason = coop.wait_for_leave_reason(old);
    assert!(
        reason.contains(&format!("host has version {}", version())) && reason.contains("0.0.9"),
        "{reason}"
    );

    for name in ["B", "C", "D"] {
        coop.join(name);
    }
    let fifth = coop.add_guest("E", version());
    assert!(coop.wait_for_leave_reason(fifth).contains("the game is full"));
    coop.guests.truncate(1);

    // The host loads a level that its seed does not give, as if its generator were from another build.
    let source = unstocked_source(dot_blueprint("a -- b -- c"));
    let other = CurrentLevel::from_generated(
        &source,
        &Request::new(2),
        source.generate(&Request::new(3), &mut ()).unwrap(),
    )
    .unwrap();
    headless::load_level(&mut coop.host.app, other, Expedition::default());
    coop.run_until(|coop| count::<LocalPlayer>(&mut coop.guests[0]) == 0);
    assert!(coop.wait_for_leave_reason(0).contains("the level differs from the host's"));
}

#[test]
fn a_guest_that_the_host_removes_is_told_so_and_the_rest_play_on() {
    let mut coop = three_room_game();
    let unwanted = coop.join("Unwanted");
    coop.join("Good");
    let slot = coop.guests[unwanted].world().resource::<Lobby>().local_slot;
    coop.host.app.world_mut().trigger(RemoveGuest(slot));
    assert!(coop.wait_for_leave_reason(unwanted).contains("the host removed"));
    assert_eq!(coop.names(), ["Host", "Good"]);
    assert_eq!(count::<PlayerSlot>(&mut coop.host.app), 2);
}

fn send_raw(app: &mut App, channel: usize, bytes: Vec<u8>) {
    app.world_mut().resource_mut::<ClientMessages>().send(channel, bytes);
}

fn input_message(first_index: u32, count: usize) -> InputMessage {
    InputMessage {
        round: RoundId(0),
        first_index,
        viewed_step: 0,
        inputs: vec![PlayerIntent::default().into(); count],
    }
}

#[test]
fn a_guest_that_misbehaves_is_dropped_and_the_game_goes_on() {
    let violations: [(&str, fn(&mut App)); 11] = [
        ("malformed", |app| send_raw(app, GUEST_MESSAGE_CHANNEL, vec![99, 1, 2])),
        ("malformed", |app| send_raw(app, INPUT_CHANNEL, vec![0, 0, 0, 0xff, 0xff, 0xff, 0xff, 0x0f])),
        ("malformed", |app| send_raw(app, ACK_CHANNEL, vec![1])),
        ("malformed", |app| send_raw(app, GUEST_MESSAGE_CHANNEL, Vec::new())),
        ("malformed", |app| {
            app.world_mut().write_message(input_message(1 << 30, 1));
        }),
        ("too large", |app| {
            app.world_mut().write_message(input_message(0, MAX_UNACKED_INPUTS + 1));
        }),
        ("too large", |app| {
            app.world_mut().write_message(GuestMessage::Say("a".repeat(201)));
        }),
        ("too large", |app| {
            app.world_mut().write_message(GuestMessage::Say("a".repeat(100_000)));
        }),
        // This packet is a slice whose index lies outside its message.
        ("too large", |app| {
            app.world_mut().resource_mut::<GuestTransport>().send_packet(&[2, 63, 2, 9, 5, 2, 1, 9]);
        }),
        ("too many", |app| {
            for _ in 0..30 {
                app.world_mut().write_message(GuestMessage::Say("a".to_owned()));
            }
        }),
        ("too many", |app| {
            for _ in 0..100 {
                app.world_mut().resource_mut::<GuestTransport>().send_packet(&[]);
            }
        }),
    ];
    let mut coop = three_room_game();
    coop.join("Good");
    for (nth, (expected, misbehave)) in violations.into_iter().enumerate() {
        let rogue = coop.join("Rogue");
        for _ in 0..60 {
            if coop.names().len() == 3 {
                misbehave(&mut coop.guests[rogue]);
                coop.run(1);
            }
        }
        let reason = coop.wait_for_leave_reason(rogue);
        assert!(reason.contains(expected), "{nth}: {reason}");
        assert_eq!(coop.names(), ["Host", "Good"]);
    }
    let avatar = coop.player_on_host(0);
    let before = feet(&coop.host.app, avatar);
    set_intent(&mut coop.guests[0], PlayerIntent { movement: Vec2::NEG_X, ..default() });
    coop.run(20);
    assert!(feet(&coop.host.app, avatar).distance(before) > 0.5);
}

#[test]
fn noise_on_the_port_and_in_a_guests_messages_harms_nobody_else() {
    let mut coop = three_room_game();
    let mut random = Seed::from(1).streams().rng();
    coop.join("Good");
    let stranger = UdpSocket::bind("127.0.0.1:0").unwrap();
    stranger.connect(coop.host.app.world().resource::<HostSession>().addresses[0]).unwrap();
    let mut noise = |max_length: usize, max_byte: u8| -> Vec<u8> {
        (0..random.random_range(0..max_length)).map(|_| random.random_range(0..=max_byte)).collect()
    };
    for _ in 0..12 {
        let rogue = coop.join("Rogue");
        for frame in 0..20 {
            for _ in 0..10 {
                stranger.send(&noise(2000, u8::MAX)).unwrap();
            }
            if let Some(mut transport) = coop.guests[rogue].world_mut().get_resource_mut::<GuestTransport>() {
                transport.send_packet(&noise(12, 4));
                send_raw(&mut coop.guests[rogue], frame % 3, noise(12, 3));
            }
            coop.run(1);
        }
        coop.guests.pop();
        coop.run(70);
    }
    assert_eq!(count::<PlayerSlot>(&mut coop.guests[0]), 2);
    assert_eq!(coop.names(), ["Host", "Good"]);
}

#[test]
fn a_guest_that_is_slow_or_is_dropped_as_it_gets_ready_holds_nobody_up_and_leaves_no_player() {
    let mut coop = three_room_game();
    coop.join("Slow");
    let dungeon = coop.host.dungeon.clone();
    headless::load_level(&mut coop.host.app, dungeon.clone(), Expedition::default());
    for (seconds, has_begun) in [(4, false), (7, true)] {
        // The guest sends empty packets to stay connected, but never loads the level.
        for _ in 0..seconds * 60 {
            coop.guests[0].world_mut().resource_mut::<GuestTransport>().send_packet(&[]);
            coop.host.app.update();
        }
        assert_eq!(coop.host.run().ticks > 0, has_begun);
    }
    let ready = GuestMessage::Ready { round: RoundId(1), hashes: LevelHashes::of(&dungeon) };
    coop.guests[0].world_mut().write_message_batch([GuestMessage::Say("a".repeat(201)), ready]);
    assert!(coop.wait_for_leave_reason(0).contains("too large"));
    assert_eq!(count::<PlayerSlot>(&mut coop.host.app), 1);
}

#[test]
fn a_guest_leaves_a_host_that_sends_what_the_level_cannot_hold() {
    let mut coop = three_room_game();
    coop.join("Guest");
    coop.host.app.world_mut().spawn((
        Replicated,
        ReplicatedObject { kind: "goal".into(), at: QuantisedPosition::from(Vec3::ZERO), alarm: None },
    ));
    assert!(coop.wait_for_leave_reason(0).contains("does not fit the level"));
}
