//! Tests of what enemies notice, how they attack, and where they can and cannot go.

use std::collections::BTreeSet;

use bevy::prelude::*;

use super::{
    combat::{cell_to_the_east, large_room_game},
    harness::TestGame,
};
use crate::{
    Request,
    game::simulation::{
        enemies::{AssignedPlayerToHunt, AttackPhase, Enemy, EnemyAiState},
        shared::{intent::PlayerIntent, notices::EffectKind},
    },
    geometry::cell_centre,
    level::RoomOrPassage,
    testing::{dot_blueprint, request},
};

/// Starts a hostile game on the given graph, with a player who has too much health to die.
fn game_with_huge_health(statements: &str, request: Request) -> TestGame {
    let mut game = TestGame::hostile(dot_blueprint(statements), request);
    game.set_health(1e6, 1e6);
    game
}

/// Spawns an enemy that hunts the player, in the middle of the named room.
fn spawn_hunter(game: &mut TestGame, kind: &str, room: &str) -> Entity {
    let player = game.player_entity();
    game.spawn(kind, game.room_centre(room), AssignedPlayerToHunt(player))
}

fn is_hurt_soon(game: &mut TestGame, seconds: f32) -> bool {
    let before = game.health();
    game.wait_until(seconds, |game| game.health() < before)
}

#[test]
fn every_enemy_type_comes_for_a_player_that_it_sees_and_does_its_damage() {
    for (kind, damage) in
        [("zombie", 12.0), ("runner", 8.0), ("spitter", 14.0), ("patroller", 22.0), ("boss", 34.0)]
    {
        let mut game = large_room_game();
        let enemy = game.spawn(kind, cell_to_the_east(&game, 2), ());
        game.app.world_mut().get_mut::<Enemy>(enemy).unwrap().facing = Vec2::NEG_X;
        game.wait(0.02);
        game.step(PlayerIntent { fire: true, ..default() });
        assert!(is_hurt_soon(&mut game, 8.0), "{kind}");
        assert_eq!(game.health(), 100.0 - damage, "{kind}");
        let distance = game.get::<Transform>(enemy).unwrap().translation.distance(game.position());
        assert_eq!(distance > 5.0, kind == "spitter", "{kind} at {distance}");
    }
}

#[test]
fn spit_can_be_sidestepped_and_a_slam_jumped() {
    for (kind, wind_up, dodge, effect) in [
        ("spitter", 0.75, PlayerIntent { movement: Vec2::Y, ..default() }, EffectKind::Splash),
        ("boss", 0.7, PlayerIntent { jump: true, ..default() }, EffectKind::Slam),
    ] {
        let mut game = large_room_game();
        let player = game.player_entity();
        let enemy = game.spawn(kind, cell_to_the_east(&game, 2), AssignedPlayerToHunt(player));
        while game.get::<AttackPhase>(enemy) == Some(&AttackPhase::Ready) {
            game.step(default());
        }
        game.wait(wind_up);
        game.hold_intent(dodge, 0.4);
        assert!(
            game.wait_until(3.0, |game| game.count_effects(|act| act == effect) > 0)
                && game.health() == 100.0,
            "{kind}"
        );
    }
}

#[test]
fn an_enemy_out_of_sight_hears_a_shot_unless_a_door_is_shut() {
    for (gate, hears) in [("", true), ("[label=K]", false)] {
        let mut game = game_with_huge_health(
            &format!("a [label=s]; k [label=K]; a -- k; a -- b {gate}"),
            Request::new(1),
        );
        let cells = game.passage_cells(game.passage_between("a", "b"));
        game.teleport(cells[0]);
        let runner = game.spawn("runner", cells[cells.len() - 1], ());
        let away = (game.get::<Transform>(runner).unwrap().translation - game.position()).xz().normalize();
        game.app.world_mut().get_mut::<Enemy>(runner).unwrap().facing = away;
        game.wait(0.2);
        assert!(matches!(game.get::<Enemy>(runner).unwrap().state, EnemyAiState::Idle { .. }));
        game.step(PlayerIntent { fire: true, aim: Dir3::Y, ..default() });
        assert_eq!(
            matches!(game.get::<Enemy>(runner).unwrap().state, EnemyAiState::Investigating { .. }),
            hears
        );
        assert_eq!(is_hurt_soon(&mut game, 10.0), hears);
    }
}

#[test]
fn a_hunter_follows_across_stairs_subways_and_bridges() {
    for (label, storeys) in [("subway", 1), ("collapses", 1), ("stairs", 2)] {
        for seed in 1..=3 {
            let mut game = game_with_huge_health(
                &format!("a [label=s]; a -- b [label={label}]"),
                request(seed, storeys),
            );
            let climbs = game.dungeon.level().passages[0].stairs().count() > 0;
            assert_eq!(climbs, label != "collapses", "{label}, seed {seed}");
            spawn_hunter(&mut game, ["zombie", "runner", "boss"][seed as usize - 1], "b");
            assert!(is_hurt_soon(&mut game, 30.0), "{label}, seed {seed}");
        }
    }
}

#[test]
fn a_locked_door_stops_a_hunter_until_it_is_opened() {
    let mut game = game_with_huge_health("a [label=\"s,K\"]; a -- b [label=K]", Request::new(1));
    let runner = spawn_hunter(&mut game, "runner", "b");
    let way = game.passage_between("a", "b");
    assert!(!is_hurt_soon(&mut game, 10.0));
    assert_eq!(game.space_of(runner), RoomOrPassage::Room(way.to));
    game.visit_marker(way.from, "key");
    game.walk_in_room(way.from, game.passage_cells(way)[0]);
    game.step(PlayerIntent { fire: true, ..default() });
    assert!(is_hurt_soon(&mut game, 10.0));
}

#[test]
fn hunters_go_down_a_drop_and_never_up_it() {
    for (seed, kind, storeys) in [(1, "", 1), (2, "kind:drop", 1), (3, "", 2), (4, "kind:drop", 2)] {
        for (player, hunter, arrives) in [("low", "high", true), ("high", "low", false)] {
            let mut game = game_with_huge_health(
                &format!("a [label=s]; high [label=\"{kind}\"]; a -- high; high -> low"),
                request(seed, storeys),
            );
            game.teleport(game.room_centre(player));
            for _ in 0..3 {
                spawn_hunter(&mut game, "runner", hunter);
            }
            assert_eq!(is_hurt_soon(&mut game, 15.0), arrives, "seed {seed}, from {hunter}");
        }
    }
}

#[test]
fn a_collapsing_bridge_kills_enemies_on_it_and_stops_those_behind() {
    let mut game = game_with_huge_health("a [label=s]; a -- b [label=collapses]", Request::new(1));
    let way = game.passage_between("a", "b");
    let cells = game.passage_cells(way);
    let deck = game.dungeon.level().passages[0].bridge.clone();
    let last = cells.iter().position(|cell| Some(cell) == deck.last()).unwrap();
    game.walk_in_room(way.from, cells[0]);
    game.walk(cells[..=last].iter().copied());

    let on_bridge = game.spawn("zombie", deck[0], ());
    let left_behind = spawn_hunter(&mut game, "zombie", "a");
    game.walk(cells[last..].iter().copied());
    assert!(game.get::<Enemy>(on_bridge).is_none() && !is_hurt_soon(&mut game, 15.0));
    assert_eq!(game.dungeon.navigation[game.get::<Enemy>(left_behind).unwrap().nav_node].bridge, None);
}

#[test]
fn a_crowd_keeps_apart() {
    let mut game = large_room_game();
    game.set_health(1e6, 1e6);
    let player = game.player_entity();
    let crowd: Vec<Entity> = (0..16)
        .map(|_| game.spawn("zombie", cell_to_the_east(&game, 3), AssignedPlayerToHunt(player)))
        .collect();
    game.wait(12.0);
    let places: Vec<Vec3> =
        crowd.iter().map(|&zombie| game.get::<Transform>(zombie).unwrap().translation).collect();
    let player = game.position();
    for (index, one) in places.iter().enumerate() {
        assert!(one.distance(player) < 6.0, "{one}");
        assert!(places[..index].iter().all(|other| one.distance(*other) > 0.6), "{places:?}");
    }
}

#[test]
fn a_patroller_goes_round_its_loop_and_back_to_it_after_a_chase() {
    let mut game = game_with_huge_health(
        "a [label=s]; a -- b [label=subway]; b -- c -- d -- b [label=patrol]",
        Request::new(1),
    );
    let patroller =
        game.app.world_mut().query_filtered::<Entity, With<Enemy>>().single(game.app.world()).unwrap();
    let spaces_patrolled = |game: &mut TestGame| {
        let seconds = game.dungeon.level().patrols[0].cells.len() * 3 / 2;
        let spaces = (0..2 * seconds).map(|_| {
            game.wait(0.5);
            game.space_of(patroller)
        });
        spaces.collect::<BTreeSet<_>>()
    };
    let walked = spaces_patrolled(&mut game);
    assert_eq!(walked.len(), 6);

    let player = game.player_entity();
    let tunnel = game.passage_cells(game.passage_between("b", "a"));
    game.teleport(
        *tunnel.iter().find(|cell| cell.y < 0 && game.dungeon.navigation.node_at(**cell).is_some()).unwrap(),
    );
    assert!(game.wait_until(60.0, |game| game.space_of(patroller) == RoomOrPassage::Room(game.room("b"))));
    game.app.world_mut().get_mut::<Enemy>(patroller).unwrap().state =
        EnemyAiState::Hunting { target: player, until: game.run().seconds() + 20.0 };
    assert!(is_hurt_soon(&mut game, 20.0));

    game.teleport(game.room_centre("a"));
    game.app.world_mut().get_mut::<Enemy>(patroller).unwrap().state =
        EnemyAiState::Hunting { target: player, until: 0.0 };
    game.wait(15.0);
    assert_eq!(spaces_patrolled(&mut game), walked);
}

#[test]
fn blows_that_land_together_count_as_one() {
    let mut game = large_room_game();
    let player = game.player_entity();
    for _ in 0..5 {
        game.spawn("zombie", cell_to_the_east(&game, 0), AssignedPlayerToHunt(player));
    }
    assert!(is_hurt_soon(&mut game, 2.0));
    game.wait(0.25);
    assert_eq!(game.health(), 88.0);
}

#[test]
fn a_player_is_not_seen_from_outside_the_start_room_until_they_have_left_it() {
    let mut game = game_with_huge_health("a -- z", Request::new(1));
    let cells = game.dungeon.level().passages[0].cells.clone();
    game.teleport(cells[0]);
    let enemy = game.spawn("zombie", cells[1], ());
    game.app.world_mut().get_mut::<Enemy>(enemy).unwrap().facing =
        (cell_centre(cells[0]) - cell_centre(cells[1])).xz().normalize();
    assert!(!is_hurt_soon(&mut game, 1.5) && !game.get::<Enemy>(enemy).unwrap().is_hunting());
    game.teleport(game.room_centre("z"));
    game.teleport(cells[0]);
    assert!(is_hurt_soon(&mut game, 20.0));
}
