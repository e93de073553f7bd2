//! What guests see and can do. `tests/it/coop` has whole games between processes.

mod mutation;
mod refusals;
mod table;

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_rapier3d::prelude::Collider;
use table::{Table, count, feet, intend, own, player_in};

use super::{Company, Conversation, Part, Visit, Voice};
use crate::{
    Request,
    app::simulation::{
        arms::Arsenal,
        bridges::Bridge,
        cover::Crate,
        doors::Door,
        dungeon::Dungeon,
        enemies::Enemy,
        expedition::Expedition,
        gait::Motion,
        headless,
        items::Loose,
        keys::LooseKey,
        party::{Own, Seat},
        player::{CHEST, Intent, Place},
        revival::Downed,
        run::{Progress, Run},
        tests::{gauntlet, harness::unstocked},
        vitals::{Health, Hurt},
    },
    mission::solver::Move,
    testing::{built_in, graph},
};

fn hall(peaceful: bool) -> Table {
    Table::new(graph("hub [label=s]; hub -- {a b c d e f g h i j k l m n o p q r s t u v w x}"), peaceful)
}

fn corrections(table: &Table) -> u32 {
    table.guests[0].world().resource::<Visit>().traffic.corrections
}

#[test]
fn a_guest_moves_at_once_ends_up_where_the_host_has_it_and_is_corrected_only_when_wrong() {
    let mut table = hall(true);
    table.join("Guest");
    let avatar = table.avatar(0);
    let start = feet(&table.host.app, avatar);
    // The host hears nothing for a fifth of a second at a time.
    for burst in 0..30u8 {
        let travel = Vec2::from_angle(f32::from(burst) * 0.3);
        intend(
            &mut table.guests[0],
            Intent { travel, sprint: burst % 2 == 0, jump: burst % 3 == 0, ..default() },
        );
        (0..12).for_each(|_| table.guests[0].update());
        assert!(burst > 0 || own::<Motion>(&mut table.guests[0]).feet.distance(start) > 0.5);
        (0..12).for_each(|_| table.host.app.update());
    }
    intend(&mut table.guests[0], Intent::default());
    table.run(90);
    assert!(own::<Motion>(&mut table.guests[0]).feet.distance(feet(&table.host.app, avatar)) < 0.001);
    assert_eq!(corrections(&table), 0);

    let cell = table.host.middle("a");
    table.host.app.world_mut().trigger(Place { entity: avatar, cell });
    table.run(20);
    assert!(own::<Motion>(&mut table.guests[0]).feet.distance(feet(&table.host.app, avatar)) < 0.001);
    assert_eq!(corrections(&table), 1);
}

#[test]
fn others_glide_between_reports() {
    let mut table = hall(true);
    table.join("Guest");
    table.run(120);
    intend(&mut table.host.app, Intent { travel: Vec2::Y * 0.3, ..default() });
    table.run(30);
    let (host, pace) = (
        player_in(&mut table.guests[0], Seat::HOST),
        own::<Motion>(&mut table.host.app).velocity.length() / 60.0,
    );
    for _ in 0..30 {
        let before = feet(&table.guests[0], host);
        table.run(1);
        let share = feet(&table.guests[0], host).distance(before) / pace;
        assert!((0.75..1.25).contains(&share), "{share}");
    }
}

#[test]
fn a_guest_whose_clock_runs_fast_gains_no_ground() {
    let mut table = hall(true);
    table.join("Guest");
    let (avatar, mut metres) = (table.avatar(0), 0.0);
    for frame in 0..600u16 {
        intend(
            &mut table.guests[0],
            Intent { travel: Vec2::from_angle(f32::from(frame) * 0.1) * 9.0, ..default() },
        );
        let before = feet(&table.host.app, avatar);
        table.guests[0].update();
        table.run(1);
        metres += feet(&table.host.app, avatar).distance(before);
    }
    // Ten seconds' walk, and the second and a half that it may catch up on.
    assert!((40.0..=6.0 * 12.0).contains(&metres), "{metres}");
}

#[test]
fn a_guest_hits_a_moving_enemy_where_it_sees_it() {
    let mut table = hall(false);
    table.join("Guest");
    table.run(120);
    let start = table.host.middle("hub");
    let zombie = table.host.spawn("zombie", start, ());
    table.host.app.world_mut().entity_mut(zombie).insert(Health::new(1000.0));
    let middle = crate::geometry::centre(start);
    let avatar = table.avatar(0);
    let stand = feet(&table.host.app, avatar);
    // It crosses the guest's view at 9 m/s, so it is its own width ahead of where the guest has it.
    for frame in 0..44u8 {
        let at = middle
            + (stand - middle).reject_from(Vec3::X)
            + Vec3::new((f32::from(frame) - 40.0) * 0.15, 0.0, -3.5);
        let world = table.host.app.world_mut();
        let spot = table.host.dungeon.navigation.under(at, &table.host.dungeon.tiles).unwrap();
        world.get_mut::<Transform>(zombie).unwrap().translation = at;
        world.get_mut::<Enemy>(zombie).unwrap().spot = spot;
        let world = table.guests[0].world_mut();
        if let Ok(seen) =
            world.query_filtered::<&Transform, With<Enemy>>().single(world).map(|at| at.translation)
        {
            let aim = Dir3::new(seen + Vec3::Y - stand - Vec3::Y * CHEST).unwrap();
            intend(&mut table.guests[0], Intent { aim, fire: frame == 38, steady: true, ..default() });
            assert!(frame != 38 || seen.distance(at) > 1.0, "{seen} {at}");
        }
        table.run(1);
    }
    assert!(table.host.get::<Health>(zombie).unwrap().now < 1000.0);
    let loaded = own::<Arsenal>(&mut table.guests[0]).gun().loaded;
    assert_eq!(table.host.get::<Arsenal>(avatar).unwrap().gun().loaded, loaded);
}

/// Worse than any real fight, in which some enemies stand still.
#[test]
fn a_guest_receives_under_30_kilobytes_a_second_while_50_enemies_all_move_and_everyone_fires() {
    let mut table = hall(false);
    ["B", "C", "D"].into_iter().for_each(|name| _ = table.join(name));
    table.host.set_health(1e6, 1e6);
    let start = table.host.middle("hub");
    let zombies: Vec<Entity> = (0..50).map(|_| table.host.spawn("zombie", start, ())).collect();
    let players = [0, 1, 2].map(|guest| table.avatar(guest));
    for &body in zombies.iter().chain(&players) {
        table.host.app.world_mut().entity_mut(body).insert(Health::new(1e6));
    }
    let received = |table: &Table| table.guests[0].world().resource::<Visit>().traffic.bytes_received;
    let before = received(&table);
    for frame in 0..600u16 {
        let turning = Vec2::from_angle(f32::from(frame) * 0.1);
        for (nth, &zombie) in (0u8..).zip(&zombies) {
            let out = turning.rotate(Vec2::from_angle(nth.into())) * 1.5;
            let at = crate::geometry::centre(start) + Vec3::new(out.x, 0.0, out.y);
            table.host.app.world_mut().get_mut::<Transform>(zombie).unwrap().translation = at;
        }
        for app in table.guests.iter_mut().chain([&mut table.host.app]) {
            intend(app, Intent { travel: turning, fire: true, ..default() });
        }
        table.run(1);
    }
    let rate = (received(&table) - before) / 10;
    println!("{rate} bytes a second");
    assert!((10_000..30_000).contains(&rate), "{rate}");
}

#[derive(Debug, PartialEq)]
struct Census {
    progress: crate::mission::Progress,
    solid_doors: usize,
    solid_bridges: usize,
    crates: Vec<IVec3>,
    /// Keys, items, enemies and players.
    counts: [usize; 4],
    kills: u32,
}

fn census(app: &mut App) -> Census {
    let counts = [count::<LooseKey>(app), count::<Loose>(app), count::<Enemy>(app), count::<Seat>(app)];
    let world = app.world_mut();
    let mut crates: Vec<IVec3> = world
        .query_filtered::<&Transform, With<Crate>>()
        .iter(world)
        .map(|at| (at.translation * 100.0).as_ivec3())
        .collect();
    crates.sort_by_key(IVec3::to_array);
    Census {
        progress: world.resource::<Progress>().0.clone(),
        solid_doors: world.query::<(&Door, &Collider)>().iter(world).count(),
        solid_bridges: world.query::<(&Bridge, &Collider)>().iter(world).count(),
        kills: world.resource::<Run>().kills,
        crates,
        counts,
    }
}

#[test]
fn joining_late_and_joining_again_give_the_level_as_it_stands() {
    let mut table = Table::new(gauntlet(true), false);
    let host = &mut table.host;
    host.set_health(1e6, 1e6);
    let fresh = census(&mut host.app);
    host.cross(&["start", "span", "brink", "gate", "vault"]);
    host.make(Move::Take(host.room("vault")));
    host.cross(&["vault", "gate", "hall"]);
    let things = ["crate", "crate", "zombie", "zombie", "rifle"]
        .map(|kind| host.spawn(kind, host.middle("start"), ()));

    table.join("Late");
    let now = census(&mut table.host.app);
    assert!(
        now.solid_doors < fresh.solid_doors
            && (now.solid_bridges, now.counts[0], fresh.solid_bridges) == (0, 0, 1)
    );
    assert_eq!(census(&mut table.guests[0]), now);
    assert!(own::<Motion>(&mut table.guests[0]).feet.distance(table.host.position()) < 4.0);

    let (avatar, cell) = (table.avatar(0), table.host.middle("hall"));
    table.host.spawn("shotgun", cell, ());
    table.host.app.world_mut().trigger(Place { entity: avatar, cell });
    for (victim, amount) in [(things[0], 1e6), (things[2], 1e6), (avatar, 30.0)] {
        table.host.app.world_mut().write_message(Hurt { victim, amount, from: Vec3::ZERO, by: None });
    }
    table.run(20);
    assert_eq!(census(&mut table.guests[0]), census(&mut table.host.app));

    // It vanishes without a word, and comes back before the host has given it up.
    let vanished = table.guests.remove(0);
    table.run(200);
    table.join("Late");
    drop(vanished);
    assert_eq!(census(&mut table.guests[0]).kills, 1);
    assert_eq!(table.names(), ["Host", "Late"]);
    assert_eq!(census(&mut table.guests[0]), census(&mut table.host.app));
    assert_eq!(own::<Arsenal>(&mut table.guests[0]).guns.len(), 2);
    assert_eq!(own::<Health>(&mut table.guests[0]).now, 70.0);
}

#[test]
fn a_guest_who_is_down_cannot_move_until_the_host_gets_it_up() {
    let mut table = hall(false);
    table.join("Guest");
    let victim = table.avatar(0);
    table.host.app.world_mut().write_message(Hurt { victim, amount: 1e6, from: Vec3::ZERO, by: None });
    table.run(10);
    let fell_at = own::<Motion>(&mut table.guests[0]).feet;
    intend(&mut table.guests[0], Intent { travel: Vec2::X, ..default() });
    table.run(120);
    assert!(own::<Downed>(&mut table.guests[0]).tended > 1.0);
    assert!(own::<Motion>(&mut table.guests[0]).feet.distance(fell_at) < 0.01);
    table.run(90);
    assert!(
        count::<Downed>(&mut table.guests[0]) == 0 && feet(&table.host.app, victim).distance(fell_at) > 1.0
    );
}

#[test]
fn guests_follow_the_last_of_many_levels_and_the_run_waits_for_them() {
    let mut table = hall(true);
    table.join("Guest");
    let level = |seed| Dungeon::generate(&unstocked(built_in("tutorial")), &Request::new(seed)).unwrap();
    let preview = Dungeon::new(level(0).content.clone(), level(0).generated.clone()).unwrap();
    headless::load(&mut table.host.app, preview, Expedition::default());
    table.run(30);
    assert_eq!(count::<Own>(&mut table.guests[0]), 0);
    for seed in 1..=5 {
        headless::load(&mut table.host.app, level(seed), Expedition { depth: 2, ..default() });
        table.run(2);
    }
    (0..200).for_each(|_| table.host.app.update());
    assert_eq!(table.host.run().ticks, 0);
    table.until(|table| count::<Own>(&mut table.guests[0]) == 1);
    table.run(10);
    let guest = table.guests[0].world();
    assert_eq!(
        (guest.resource::<Dungeon>().level(), guest.resource::<Expedition>().depth),
        (level(5).level(), 2)
    );
    assert!(guest.resource::<Run>().ticks > 0);
    assert_eq!(census(&mut table.guests[0]), census(&mut table.host.app));
}

#[test]
fn chat_and_pings_reach_everyone_as_plain_text() {
    let mut table = hall(true);
    table.join("Same\u{1b}");
    table.join("Same");
    assert_eq!(table.names(), ["Host", "Same", "Same 2"]);
    table.guests[0]
        .world_mut()
        .run_system_once(|mut voice: Voice| voice.say("<b>go</b>\nHost: {0}"))
        .unwrap();
    table.run(10);
    let chatter = |mut voice: Voice| (0..50).filter(|_| voice.ping(Vec3::X)).count();
    assert_eq!(table.host.app.world_mut().run_system_once(chatter).unwrap(), 6);
    table.run(10);
    for app in table.guests.iter().chain([&table.host.app]) {
        let conversation = app.world().resource::<Conversation>();
        assert_eq!(conversation.lines.back().unwrap().text, "Same: <b>go</b> Host: {0}");
        assert_eq!(conversation.pings[&Seat::HOST].at, Vec3::X);
    }
}

#[test]
fn either_side_can_leave_and_then_plays_alone() {
    let mut table = hall(true);
    table.join("First");
    table.join("Second");
    table.guests[0].world_mut().write_message(Part::Willingly);
    table.run(20);
    assert_eq!(table.names(), ["Host", "Second"]);
    assert_eq!([0, 1].map(|guest| count::<Seat>(&mut table.guests[guest])), [1, 2]);
    assert!(!table.guests[0].world().contains_resource::<Company>());

    let address = table.host.app.world().resource::<super::Hosting>().addresses[0];
    table.host.app.world_mut().write_message(Part::Willingly);
    assert_eq!(table.parting(1), "the host ended the game");
    table.run(5);
    assert_eq!(count::<Seat>(&mut table.host.app), 1);
    assert!(std::net::UdpSocket::bind(address).is_ok(), "the port is free again");
}
