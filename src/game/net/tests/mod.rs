//! Tests of what guests see and can do. Whole games between separate processes are tested in `tests/it/coop`.

mod corruption;
mod harness;
mod refusals;

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_rapier3d::prelude::Collider;
use harness::{CoopHarness, count, feet, local_player, player_in_slot, set_intent};

use super::{
    ChatHistory, ChatSender, GuestSession,
    lobby::{LeaveGame, Lobby},
};
use crate::{
    Request,
    game::simulation::{
        enemies::Enemy,
        headless,
        mechanisms::{
            bridges::CollapsingBridge, cover::BreakableCrate, doors::OpenableDoor, items::ItemPickup,
            keys::KeyPickup,
        },
        player::{
            location::{CHEST_HEIGHT, TeleportPlayer},
            movement::InterpolatedPlayerMovement,
        },
        run::revival::DownedPlayer,
        shared::{
            current_level::CurrentLevel,
            expedition::Expedition,
            health::{DealDamage, Health},
            intent::PlayerIntent,
            inventory::WeaponInventory,
            multiplayer::{LocalPlayer, PlayerSlot},
            run_state::{RunState, TeamProgress},
        },
        tests::{harness::unstocked_source, obstacle_course},
    },
    level::mission::solver::SolverMove,
    testing::{built_in_blueprint, dot_blueprint},
};

/// Hosts a level with one hub room and 24 rooms around it.
fn hub_game(peaceful: bool) -> CoopHarness {
    CoopHarness::new(
        dot_blueprint("hub [label=s]; hub -- {a b c d e f g h i j k l m n o p q r s t u v w x}"),
        peaceful,
    )
}

fn corrections(coop: &CoopHarness) -> u32 {
    coop.guests[0].world().resource::<GuestSession>().stats.corrections
}

#[test]
fn a_guest_moves_at_once_ends_up_where_the_host_has_it_and_is_corrected_only_when_wrong() {
    let mut coop = hub_game(true);
    coop.join("Guest");
    let avatar = coop.player_on_host(0);
    let start = feet(&coop.host.app, avatar);
    // The guest's inputs reach the host in bursts, a fifth of a second apart.
    for burst in 0..30u8 {
        let movement = Vec2::from_angle(f32::from(burst) * 0.3);
        set_intent(
            &mut coop.guests[0],
            PlayerIntent { movement, sprint: burst % 2 == 0, jump: burst % 3 == 0, ..default() },
        );
        for _ in 0..12 {
            coop.guests[0].update();
        }
        assert!(
            burst > 0
                || local_player::<InterpolatedPlayerMovement>(&mut coop.guests[0]).feet.distance(start) > 0.5
        );
        for _ in 0..12 {
            coop.host.app.update();
        }
    }
    set_intent(&mut coop.guests[0], PlayerIntent::default());
    coop.run(90);
    assert!(
        local_player::<InterpolatedPlayerMovement>(&mut coop.guests[0])
            .feet
            .distance(feet(&coop.host.app, avatar))
            < 0.001
    );
    assert_eq!(corrections(&coop), 0);

    let cell = coop.host.room_centre("a");
    coop.host.app.world_mut().trigger(TeleportPlayer { entity: avatar, cell });
    coop.run(20);
    assert!(
        local_player::<InterpolatedPlayerMovement>(&mut coop.guests[0])
            .feet
            .distance(feet(&coop.host.app, avatar))
            < 0.001
    );
    assert_eq!(corrections(&coop), 1);
}

#[test]
fn other_players_move_smoothly_between_snapshots() {
    let mut coop = hub_game(true);
    coop.join("Guest");
    coop.run(120);
    set_intent(&mut coop.host.app, PlayerIntent { movement: Vec2::Y * 0.3, ..default() });
    coop.run(30);
    let host = player_in_slot(&mut coop.guests[0], PlayerSlot::HOST);
    let metres_per_step =
        local_player::<InterpolatedPlayerMovement>(&mut coop.host.app).velocity.length() / 60.0;
    for _ in 0..30 {
        let before = feet(&coop.guests[0], host);
        coop.run(1);
        let share = feet(&coop.guests[0], host).distance(before) / metres_per_step;
        assert!((0.75..1.25).contains(&share), "{share}");
    }
}

#[test]
fn a_guest_whose_clock_runs_fast_gains_no_ground() {
    let mut coop = hub_game(true);
    coop.join("Guest");
    let avatar = coop.player_on_host(0);
    let mut metres = 0.0;
    for frame in 0..600u16 {
        set_intent(
            &mut coop.guests[0],
            PlayerIntent { movement: Vec2::from_angle(f32::from(frame) * 0.1) * 9.0, ..default() },
        );
        let before = feet(&coop.host.app, avatar);
        coop.guests[0].update();
        coop.run(1);
        metres += feet(&coop.host.app, avatar).distance(before);
    }
    // The limit is ten seconds of walking, plus the second and a half that a guest may catch up on.
    assert!((40.0..=6.0 * 12.0).contains(&metres), "{metres}");
}

#[test]
fn a_guest_hits_a_moving_enemy_where_it_sees_it() {
    let mut coop = hub_game(false);
    coop.join("Guest");
    coop.run(120);
    let start = coop.host.room_centre("hub");
    let zombie = coop.host.spawn("zombie", start, ());
    coop.host.app.world_mut().entity_mut(zombie).insert(Health::new(1000.0));
    let middle = crate::geometry::cell_centre(start);
    let avatar = coop.player_on_host(0);
    let stand = feet(&coop.host.app, avatar);
    // The zombie crosses the guest's view at 9 m/s, so it is a body's width ahead of where the guest sees it.
    for frame in 0..44u8 {
        let at = middle
            + (stand - middle).reject_from(Vec3::X)
            + Vec3::new((f32::from(frame) - 40.0) * 0.15, 0.0, -3.5);
        let world = coop.host.app.world_mut();
        let node = coop.host.dungeon.navigation.node_under(at, &coop.host.dungeon.tiles).unwrap();
        world.get_mut::<Transform>(zombie).unwrap().translation = at;
        world.get_mut::<Enemy>(zombie).unwrap().nav_node = node;
        let world = coop.guests[0].world_mut();
        if let Ok(seen) =
            world.query_filtered::<&Transform, With<Enemy>>().single(world).map(|at| at.translation)
        {
            let aim = Dir3::new(seen + Vec3::Y - stand - Vec3::Y * CHEST_HEIGHT).unwrap();
            set_intent(
                &mut coop.guests[0],
                PlayerIntent { aim, fire: frame == 38, aim_down_sights: true, ..default() },
            );
            assert!(frame != 38 || seen.distance(at) > 1.0, "{seen} {at}");
        }
        coop.run(1);
    }
    assert!(coop.host.get::<Health>(zombie).unwrap().current < 1000.0);
    let loaded = local_player::<WeaponInventory>(&mut coop.guests[0]).equipped_gun().loaded;
    assert_eq!(coop.host.get::<WeaponInventory>(avatar).unwrap().equipped_gun().loaded, loaded);
}

/// This uses more bandwidth than any real fight, because in a real fight some enemies stand still.
#[test]
fn a_guest_receives_under_30_kilobytes_a_second_while_50_enemies_all_move_and_everyone_fires() {
    let mut coop = hub_game(false);
    for name in ["B", "C", "D"] {
        coop.join(name);
    }
    coop.host.set_health(1e6, 1e6);
    let start = coop.host.room_centre("hub");
    let zombies: Vec<Entity> = (0..50).map(|_| coop.host.spawn("zombie", start, ())).collect();
    let players = [0, 1, 2].map(|guest| coop.player_on_host(guest));
    for &body in zombies.iter().chain(&players) {
        coop.host.app.world_mut().entity_mut(body).insert(Health::new(1e6));
    }
    let received =
        |coop: &CoopHarness| coop.guests[0].world().resource::<GuestSession>().stats.bytes_received;
    let before = received(&coop);
    for frame in 0..600u16 {
        let turning = Vec2::from_angle(f32::from(frame) * 0.1);
        for (nth, &zombie) in (0u8..).zip(&zombies) {
            let out = turning.rotate(Vec2::from_angle(nth.into())) * 1.5;
            let at = crate::geometry::cell_centre(start) + Vec3::new(out.x, 0.0, out.y);
            coop.host.app.world_mut().get_mut::<Transform>(zombie).unwrap().translation = at;
        }
        for app in coop.guests.iter_mut().chain([&mut coop.host.app]) {
            set_intent(app, PlayerIntent { movement: turning, fire: true, ..default() });
        }
        coop.run(1);
    }
    let rate = (received(&coop) - before) / 10;
    println!("{rate} bytes a second");
    assert!((10_000..30_000).contains(&rate), "{rate}");
}

/// The parts of a level's state that must be equal on the host and on its guests.
#[derive(Debug, PartialEq)]
struct LevelStateSummary {
    progress: crate::level::mission::MissionProgress,
    solid_doors: usize,
    solid_bridges: usize,
    crates: Vec<IVec3>,
    /// The numbers of keys, items, enemies and players, in that order.
    counts: [usize; 4],
    kills: u32,
}

fn summarise_level(app: &mut App) -> LevelStateSummary {
    let counts =
        [count::<KeyPickup>(app), count::<ItemPickup>(app), count::<Enemy>(app), count::<PlayerSlot>(app)];
    let world = app.world_mut();
    let mut crates: Vec<IVec3> = world
        .query_filtered::<&Transform, With<BreakableCrate>>()
        .iter(world)
        .map(|at| (at.translation * 100.0).as_ivec3())
        .collect();
    crates.sort_by_key(IVec3::to_array);
    LevelStateSummary {
        progress: world.resource::<TeamProgress>().0.clone(),
        solid_doors: world.query::<(&OpenableDoor, &Collider)>().iter(world).count(),
        solid_bridges: world.query::<(&CollapsingBridge, &Collider)>().iter(world).count(),
        kills: world.resource::<RunState>().kills,
        crates,
        counts,
    }
}

#[test]
fn joining_late_and_joining_again_give_the_level_as_it_stands() {
    let mut coop = CoopHarness::new(obstacle_course(true), false);
    let host = &mut coop.host;
    host.set_health(1e6, 1e6);
    let fresh = summarise_level(&mut host.app);
    host.walk_through_rooms(&["start", "span", "brink", "gate", "vault"]);
    host.perform_move(SolverMove::TakeKeys(host.room("vault")));
    host.walk_through_rooms(&["vault", "gate", "hall"]);
    let things = ["crate", "crate", "zombie", "zombie", "rifle"]
        .map(|kind| host.spawn(kind, host.room_centre("start"), ()));

    coop.join("Late");
    let now = summarise_level(&mut coop.host.app);
    assert!(
        now.solid_doors < fresh.solid_doors
            && (now.solid_bridges, now.counts[0], fresh.solid_bridges) == (0, 0, 1)
    );
    assert_eq!(summarise_level(&mut coop.guests[0]), now);
    assert!(
        local_player::<InterpolatedPlayerMovement>(&mut coop.guests[0]).feet.distance(coop.host.position())
            < 4.0
    );

    let avatar = coop.player_on_host(0);
    let cell = coop.host.room_centre("hall");
    coop.host.spawn("shotgun", cell, ());
    coop.host.app.world_mut().trigger(TeleportPlayer { entity: avatar, cell });
    for (victim, amount) in [(things[0], 1e6), (things[2], 1e6), (avatar, 30.0)] {
        coop.host.app.world_mut().write_message(DealDamage {
            victim,
            amount,
            origin: Vec3::ZERO,
            attacker: None,
        });
    }
    coop.run(20);
    assert_eq!(summarise_level(&mut coop.guests[0]), summarise_level(&mut coop.host.app));

    // The guest goes silent without disconnecting, and rejoins before the host has timed it out.
    let vanished = coop.guests.remove(0);
    coop.run(200);
    coop.join("Late");
    drop(vanished);
    assert_eq!(summarise_level(&mut coop.guests[0]).kills, 1);
    assert_eq!(coop.names(), ["Host", "Late"]);
    assert_eq!(summarise_level(&mut coop.guests[0]), summarise_level(&mut coop.host.app));
    assert_eq!(local_player::<WeaponInventory>(&mut coop.guests[0]).guns.len(), 2);
    assert_eq!(local_player::<Health>(&mut coop.guests[0]).current, 70.0);
}

#[test]
fn a_guest_who_is_down_cannot_move_until_the_host_gets_it_up() {
    let mut coop = hub_game(false);
    coop.join("Guest");
    let victim = coop.player_on_host(0);
    coop.host.app.world_mut().write_message(DealDamage {
        victim,
        amount: 1e6,
        origin: Vec3::ZERO,
        attacker: None,
    });
    coop.run(10);
    let fell_at = local_player::<InterpolatedPlayerMovement>(&mut coop.guests[0]).feet;
    set_intent(&mut coop.guests[0], PlayerIntent { movement: Vec2::X, ..default() });
    coop.run(120);
    assert!(local_player::<DownedPlayer>(&mut coop.guests[0]).revive_seconds > 1.0);
    assert!(local_player::<InterpolatedPlayerMovement>(&mut coop.guests[0]).feet.distance(fell_at) < 0.01);
    coop.run(90);
    assert!(
        count::<DownedPlayer>(&mut coop.guests[0]) == 0
            && feet(&coop.host.app, victim).distance(fell_at) > 1.0
    );
}

#[test]
fn guests_follow_the_last_of_many_levels_and_the_run_waits_for_them() {
    let mut coop = hub_game(true);
    coop.join("Guest");
    let level = |seed| {
        CurrentLevel::generate(&unstocked_source(built_in_blueprint("tutorial")), &Request::new(seed))
            .unwrap()
    };
    let preview = CurrentLevel::new(level(0).content.clone(), level(0).generated.clone()).unwrap();
    headless::load_level(&mut coop.host.app, preview, Expedition::default());
    coop.run(30);
    assert_eq!(count::<LocalPlayer>(&mut coop.guests[0]), 0);
    for seed in 1..=5 {
        headless::load_level(&mut coop.host.app, level(seed), Expedition { depth: 2, ..default() });
        coop.run(2);
    }
    for _ in 0..200 {
        coop.host.app.update();
    }
    assert_eq!(coop.host.run().ticks, 0);
    coop.run_until(|coop| count::<LocalPlayer>(&mut coop.guests[0]) == 1);
    coop.run(10);
    let guest = coop.guests[0].world();
    assert_eq!(
        (guest.resource::<CurrentLevel>().level(), guest.resource::<Expedition>().depth),
        (level(5).level(), 2)
    );
    assert!(guest.resource::<RunState>().ticks > 0);
    assert_eq!(summarise_level(&mut coop.guests[0]), summarise_level(&mut coop.host.app));
}

#[test]
fn chat_and_pings_reach_everyone_as_plain_text() {
    let mut coop = hub_game(true);
    coop.join("Same\u{1b}");
    coop.join("Same");
    assert_eq!(coop.names(), ["Host", "Same", "Same 2"]);
    coop.guests[0]
        .world_mut()
        .run_system_once(|mut sender: ChatSender| sender.say("<b>go</b>\nHost: {0}"))
        .unwrap();
    coop.run(10);
    let chatter = |mut sender: ChatSender| (0..50).filter(|_| sender.ping(Vec3::X)).count();
    assert_eq!(coop.host.app.world_mut().run_system_once(chatter).unwrap(), 6);
    coop.run(10);
    for app in coop.guests.iter().chain([&coop.host.app]) {
        let history = app.world().resource::<ChatHistory>();
        assert_eq!(history.lines.back().unwrap().text, "Same: <b>go</b> Host: {0}");
        assert_eq!(history.pings[&PlayerSlot::HOST].at, Vec3::X);
    }
}

#[test]
fn either_side_can_leave_and_then_plays_alone() {
    let mut coop = hub_game(true);
    coop.join("First");
    coop.join("Second");
    coop.guests[0].world_mut().write_message(LeaveGame::ByChoice);
    coop.run(20);
    assert_eq!(coop.names(), ["Host", "Second"]);
    assert_eq!([0, 1].map(|guest| count::<PlayerSlot>(&mut coop.guests[guest])), [1, 2]);
    assert!(!coop.guests[0].world().contains_resource::<Lobby>());

    let address = coop.host.app.world().resource::<super::HostSession>().addresses[0];
    coop.host.app.world_mut().write_message(LeaveGame::ByChoice);
    assert_eq!(coop.wait_for_leave_reason(1), "the host ended the game");
    coop.run(5);
    assert_eq!(count::<PlayerSlot>(&mut coop.host.app), 1);
    assert!(std::net::UdpSocket::bind(address).is_ok(), "the port is free again");
}
