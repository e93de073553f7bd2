//! What enemies notice, and where they can and cannot go.

use std::collections::BTreeSet;

use bevy::prelude::*;

use super::{
    super::{
        enemies::{Enemy, Mind, Sent, Stance},
        news::Act,
        player::Intent,
    },
    combat::{east, hall},
    harness::Game,
};
use crate::{
    Request,
    geometry::centre,
    level::Space,
    testing::{graph, request},
};

fn level(statements: &str, request: Request) -> Game {
    let mut game = Game::hostile(graph(statements), request);
    game.set_health(1e6, 1e6);
    game
}

fn send(game: &mut Game, kind: &str, room: &str) -> Entity {
    let player = game.player_entity();
    game.spawn(kind, game.middle(room), Sent(player))
}

fn is_hurt_soon(game: &mut Game, seconds: f32) -> bool {
    let before = game.health();
    game.soon(seconds, |game| game.health() < before)
}

#[test]
fn every_breed_comes_for_a_player_that_it_sees_and_does_its_damage() {
    for (kind, damage) in
        [("zombie", 12.0), ("runner", 8.0), ("spitter", 14.0), ("patroller", 22.0), ("boss", 34.0)]
    {
        let mut game = hall();
        let enemy = game.spawn(kind, east(&game, 2), ());
        game.app.world_mut().get_mut::<Enemy>(enemy).unwrap().facing = Vec2::NEG_X;
        game.wait(0.02);
        game.step(Intent { fire: true, ..default() });
        assert!(is_hurt_soon(&mut game, 8.0), "{kind}");
        assert_eq!(game.health(), 100.0 - damage, "{kind}");
        let distance = game.get::<Transform>(enemy).unwrap().translation.distance(game.position());
        assert_eq!(distance > 5.0, kind == "spitter", "{kind} at {distance}");
    }
}

#[test]
fn spit_can_be_sidestepped_and_a_slam_jumped() {
    for (kind, wind_up, dodge, sign) in [
        ("spitter", 0.75, Intent { travel: Vec2::Y, ..default() }, Act::Splash),
        ("boss", 0.7, Intent { jump: true, ..default() }, Act::Slam),
    ] {
        let mut game = hall();
        let player = game.player_entity();
        let enemy = game.spawn(kind, east(&game, 2), Sent(player));
        while game.get::<Stance>(enemy) == Some(&Stance::Ready) {
            game.step(default());
        }
        game.wait(wind_up);
        game.hold(dodge, 0.4);
        assert!(game.soon(3.0, |game| game.acts(|act| act == sign) > 0) && game.health() == 100.0, "{kind}");
    }
}

#[test]
fn an_enemy_out_of_sight_hears_a_shot_unless_a_door_is_shut() {
    for (gate, hears) in [("", true), ("[label=K]", false)] {
        let mut game = level(&format!("a [label=s]; k [label=K]; a -- k; a -- b {gate}"), Request::new(1));
        let cells = game.cells(game.way("a", "b"));
        game.place(cells[0]);
        let runner = game.spawn("runner", cells[cells.len() - 1], ());
        let away = (game.get::<Transform>(runner).unwrap().translation - game.position()).xz().normalize();
        game.app.world_mut().get_mut::<Enemy>(runner).unwrap().facing = away;
        game.wait(0.2);
        assert!(matches!(game.get::<Enemy>(runner).unwrap().mind, Mind::Idle { .. }));
        game.step(Intent { fire: true, aim: Dir3::Y, ..default() });
        assert_eq!(matches!(game.get::<Enemy>(runner).unwrap().mind, Mind::Investigating { .. }), hears);
        assert_eq!(is_hurt_soon(&mut game, 10.0), hears);
    }
}

#[test]
fn a_hunter_follows_across_stairs_subways_and_bridges() {
    for (label, storeys) in [("subway", 1), ("collapses", 1), ("stairs", 2)] {
        for seed in 1..=3 {
            let mut game = level(&format!("a [label=s]; a -- b [label={label}]"), request(seed, storeys));
            let climbs = game.dungeon.level().passages[0].stairs().count() > 0;
            assert_eq!(climbs, label != "collapses", "{label}, seed {seed}");
            send(&mut game, ["zombie", "runner", "boss"][seed as usize - 1], "b");
            assert!(is_hurt_soon(&mut game, 30.0), "{label}, seed {seed}");
        }
    }
}

#[test]
fn a_locked_door_stops_a_hunter_until_it_is_opened() {
    let mut game = level("a [label=\"s,K\"]; a -- b [label=K]", Request::new(1));
    let (runner, way) = (send(&mut game, "runner", "b"), game.way("a", "b"));
    assert!(!is_hurt_soon(&mut game, 10.0));
    assert_eq!(game.space_of(runner), Space::Room(way.to));
    game.visit_marker(way.from, "key");
    game.walk_in_room(way.from, game.cells(way)[0]);
    game.step(Intent { fire: true, ..default() });
    assert!(is_hurt_soon(&mut game, 10.0));
}

#[test]
fn hunters_go_down_a_drop_and_never_up_it() {
    for (seed, kind, storeys) in [(1, "", 1), (2, "kind:drop", 1), (3, "", 2), (4, "kind:drop", 2)] {
        for (player, hunter, arrives) in [("low", "high", true), ("high", "low", false)] {
            let mut game = level(
                &format!("a [label=s]; high [label=\"{kind}\"]; a -- high; high -> low"),
                request(seed, storeys),
            );
            game.place(game.middle(player));
            for _ in 0..3 {
                send(&mut game, "runner", hunter);
            }
            assert_eq!(is_hurt_soon(&mut game, 15.0), arrives, "seed {seed}, from {hunter}");
        }
    }
}

#[test]
fn a_collapsed_bridge_takes_those_on_it_and_stops_those_behind() {
    let mut game = level("a [label=s]; a -- b [label=collapses]", Request::new(1));
    let way = game.way("a", "b");
    let (cells, deck) = (game.cells(way), game.dungeon.level().passages[0].bridge.clone());
    let last = cells.iter().position(|cell| Some(cell) == deck.last()).unwrap();
    game.walk_in_room(way.from, cells[0]);
    game.walk(cells[..=last].iter().copied());
    let (doomed, left) = (game.spawn("zombie", deck[0], ()), send(&mut game, "zombie", "a"));
    game.walk(cells[last..].iter().copied());
    assert!(game.get::<Enemy>(doomed).is_none() && !is_hurt_soon(&mut game, 15.0));
    assert_eq!(game.dungeon.navigation[game.get::<Enemy>(left).unwrap().spot].bridge, None);
}

#[test]
fn a_crowd_keeps_apart() {
    let mut game = hall();
    game.set_health(1e6, 1e6);
    let player = game.player_entity();
    let crowd: Vec<Entity> = (0..16).map(|_| game.spawn("zombie", east(&game, 3), Sent(player))).collect();
    game.wait(12.0);
    let places: Vec<Vec3> =
        crowd.iter().map(|&zombie| game.get::<Transform>(zombie).unwrap().translation).collect();
    let player = game.position();
    for (nth, one) in places.iter().enumerate() {
        assert!(one.distance(player) < 6.0, "{one}");
        assert!(places[..nth].iter().all(|other| one.distance(*other) > 0.6), "{places:?}");
    }
}

#[test]
fn a_patroller_goes_round_its_loop_and_back_to_it_after_a_chase() {
    let mut game =
        level("a [label=s]; a -- b [label=subway]; b -- c -- d -- b [label=patrol]", Request::new(1));
    let patroller =
        game.app.world_mut().query_filtered::<Entity, With<Enemy>>().single(game.app.world()).unwrap();
    let round = |game: &mut Game| {
        let seconds = game.dungeon.level().patrols[0].cells.len() * 3 / 2;
        let spaces = (0..2 * seconds).map(|_| {
            game.wait(0.5);
            game.space_of(patroller)
        });
        spaces.collect::<BTreeSet<_>>()
    };
    let walked = round(&mut game);
    assert_eq!(walked.len(), 6);
    let player = game.player_entity();
    let tunnel = game.cells(game.way("b", "a"));
    game.place(
        *tunnel.iter().find(|cell| cell.y < 0 && game.dungeon.navigation.at(**cell).is_some()).unwrap(),
    );
    assert!(game.soon(60.0, |game| game.space_of(patroller) == Space::Room(game.room("b"))));
    game.app.world_mut().get_mut::<Enemy>(patroller).unwrap().mind =
        Mind::Hunting { quarry: player, until: game.run().seconds() + 20.0 };
    assert!(is_hurt_soon(&mut game, 20.0));
    game.place(game.middle("a"));
    game.app.world_mut().get_mut::<Enemy>(patroller).unwrap().mind =
        Mind::Hunting { quarry: player, until: 0.0 };
    game.wait(15.0);
    assert_eq!(round(&mut game), walked);
}

#[test]
fn blows_that_land_together_count_as_one() {
    let mut game = hall();
    let player = game.player_entity();
    for _ in 0..5 {
        game.spawn("zombie", east(&game, 0), Sent(player));
    }
    assert!(is_hurt_soon(&mut game, 2.0));
    game.wait(0.25);
    assert_eq!(game.health(), 88.0);
}

#[test]
fn a_player_is_not_seen_from_outside_the_start_room_until_they_have_left_it() {
    let mut game = level("a -- z", Request::new(1));
    let cells = game.dungeon.level().passages[0].cells.clone();
    game.place(cells[0]);
    let enemy = game.spawn("zombie", cells[1], ());
    game.app.world_mut().get_mut::<Enemy>(enemy).unwrap().facing =
        (centre(cells[0]) - centre(cells[1])).xz().normalize();
    assert!(!is_hurt_soon(&mut game, 1.5) && !game.get::<Enemy>(enemy).unwrap().is_hunting());
    game.place(game.middle("z"));
    game.place(cells[0]);
    assert!(is_hurt_soon(&mut game, 20.0));
}
