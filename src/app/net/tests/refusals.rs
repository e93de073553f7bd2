//! Guests that must not get in or must not stay, and a host that must not be believed.

use std::net::UdpSocket;

use bevy::prelude::*;
use bevy_replicon::prelude::*;
use rand::RngExt;

use super::{
    super::{
        Company, Hosting, RemoveGuest,
        link::Line,
        protocol::{Hashes, MOVES, Moves, RECEIPTS, REMARKS, Remark, Round, WINDOW, version},
        wire::{Point, Thing},
    },
    table::{Table, count, feet, intend},
};
use crate::{
    Request, Seed,
    app::simulation::{
        dungeon::Dungeon,
        expedition::Expedition,
        headless,
        party::{Own, Seat},
        player::Intent,
        tests::harness::unstocked,
    },
    testing::graph,
};

fn table() -> Table {
    Table::new(graph("a -- b -- c"), true)
}

#[test]
fn another_version_a_fifth_player_and_a_different_level_are_told_why() {
    let mut table = table();
    let old = table.add("Old", "0.0.9 (protocol 0)".to_owned());
    let reason = table.parting(old);
    assert!(
        reason.contains(&format!("host has version {}", version())) && reason.contains("0.0.9"),
        "{reason}"
    );

    ["B", "C", "D"].into_iter().for_each(|name| _ = table.join(name));
    let fifth = table.add("E", version());
    assert!(table.parting(fifth).contains("the game is full"));
    table.guests.truncate(1);

    // As if the host's generator were of another build.
    let order = unstocked(graph("a -- b -- c"));
    let other =
        Dungeon::ordered(&order, &Request::new(2), order.fill(&Request::new(3), &mut ()).unwrap()).unwrap();
    headless::load(&mut table.host.app, other, Expedition::default());
    table.until(|table| count::<Own>(&mut table.guests[0]) == 0);
    assert!(table.parting(0).contains("the level differs from the host's"));
}

#[test]
fn a_guest_that_the_host_removes_is_told_so_and_the_rest_play_on() {
    let mut table = table();
    let unwanted = table.join("Unwanted");
    table.join("Good");
    let seat = table.guests[unwanted].world().resource::<Company>().own;
    table.host.app.world_mut().trigger(RemoveGuest(seat));
    assert!(table.parting(unwanted).contains("the host removed"));
    assert_eq!(table.names(), ["Host", "Good"]);
    assert_eq!(count::<Seat>(&mut table.host.app), 2);
}

fn raw(app: &mut App, channel: usize, bytes: Vec<u8>) {
    app.world_mut().resource_mut::<ClientMessages>().send(channel, bytes);
}

fn moves(first: u32, turns: usize) -> Moves {
    Moves { round: Round(0), first, seen: 0, turns: vec![Intent::default().into(); turns] }
}

#[test]
fn a_guest_that_misbehaves_is_dropped_and_the_game_goes_on() {
    let offences: [(&str, fn(&mut App)); 11] = [
        ("malformed", |app| raw(app, REMARKS, vec![99, 1, 2])),
        ("malformed", |app| raw(app, MOVES, vec![0, 0, 0, 0xff, 0xff, 0xff, 0xff, 0x0f])),
        ("malformed", |app| raw(app, RECEIPTS, vec![1])),
        ("malformed", |app| raw(app, REMARKS, Vec::new())),
        ("malformed", |app| _ = app.world_mut().write_message(moves(1 << 30, 1))),
        ("too large", |app| _ = app.world_mut().write_message(moves(0, WINDOW + 1))),
        ("too large", |app| _ = app.world_mut().write_message(Remark::Say("a".repeat(201)))),
        ("too large", |app| _ = app.world_mut().write_message(Remark::Say("a".repeat(100_000)))),
        // A slice that lies outside its message.
        ("too large", |app| app.world_mut().resource_mut::<Line>().post(&[2, 63, 2, 9, 5, 2, 1, 9])),
        ("too many", |app| {
            (0..30).for_each(|_| _ = app.world_mut().write_message(Remark::Say("a".to_owned())))
        }),
        ("too many", |app| (0..100).for_each(|_| app.world_mut().resource_mut::<Line>().post(&[]))),
    ];
    let mut table = table();
    table.join("Good");
    for (nth, (expected, offend)) in offences.into_iter().enumerate() {
        let rogue = table.join("Rogue");
        for _ in 0..60 {
            if table.names().len() == 3 {
                offend(&mut table.guests[rogue]);
                table.run(1);
            }
        }
        let reason = table.parting(rogue);
        assert!(reason.contains(expected), "{nth}: {reason}");
        assert_eq!(table.names(), ["Host", "Good"]);
    }
    let avatar = table.avatar(0);
    let before = feet(&table.host.app, avatar);
    intend(&mut table.guests[0], Intent { travel: Vec2::NEG_X, ..default() });
    table.run(20);
    assert!(feet(&table.host.app, avatar).distance(before) > 0.5);
}

#[test]
fn noise_on_the_port_and_in_a_guests_messages_harms_nobody_else() {
    let (mut table, mut random) = (table(), Seed::from(1).streams().random());
    table.join("Good");
    let stranger = UdpSocket::bind("127.0.0.1:0").unwrap();
    stranger.connect(table.host.app.world().resource::<Hosting>().addresses[0]).unwrap();
    let mut noise = |most: usize, top: u8| -> Vec<u8> {
        (0..random.random_range(0..most)).map(|_| random.random_range(0..=top)).collect()
    };
    for _ in 0..12 {
        let rogue = table.join("Rogue");
        for frame in 0..20 {
            (0..10).for_each(|_| _ = stranger.send(&noise(2000, u8::MAX)).unwrap());
            if let Some(mut line) = table.guests[rogue].world_mut().get_resource_mut::<Line>() {
                line.post(&noise(12, 4));
                raw(&mut table.guests[rogue], frame % 3, noise(12, 3));
            }
            table.run(1);
        }
        table.guests.pop();
        table.run(70);
    }
    assert_eq!(count::<Seat>(&mut table.guests[0]), 2);
    assert_eq!(table.names(), ["Host", "Good"]);
}

#[test]
fn a_guest_that_is_slow_or_is_dropped_as_it_gets_ready_holds_nobody_up_and_leaves_no_player() {
    let mut table = table();
    table.join("Slow");
    let dungeon = table.host.dungeon.clone();
    headless::load(&mut table.host.app, dungeon.clone(), Expedition::default());
    for (seconds, has_begun) in [(4, false), (7, true)] {
        // It keeps the line open and no more.
        for _ in 0..seconds * 60 {
            table.guests[0].world_mut().resource_mut::<Line>().post(&[]);
            table.host.app.update();
        }
        assert_eq!(table.host.run().ticks > 0, has_begun);
    }
    let ready = Remark::Ready { round: Round(1), hashes: Hashes::of(&dungeon) };
    table.guests[0].world_mut().write_message_batch([Remark::Say("a".repeat(201)), ready]);
    assert!(table.parting(0).contains("too large"));
    assert_eq!(count::<Seat>(&mut table.host.app), 1);
}

#[test]
fn a_guest_leaves_a_host_that_sends_what_the_level_cannot_hold() {
    let mut table = table();
    table.join("Guest");
    table
        .host
        .app
        .world_mut()
        .spawn((Replicated, Thing { kind: "goal".into(), at: Point::from(Vec3::ZERO), alarm: None }));
    assert!(table.parting(0).contains("does not fit the level"));
}
