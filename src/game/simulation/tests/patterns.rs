//! Tests that each level design pattern, such as a trap, a lever or a false goal, has its intended effect in
//! play.

use bevy::prelude::*;

use super::harness::TestGame;
use crate::{
    Request, RoomId,
    game::simulation::{
        mechanisms::{
            doors::OpenableDoor,
            traps::{Trap, TrapPhase},
        },
        shared::{intent::PlayerIntent, notices::NoticeKind},
    },
    geometry::cell_centre,
    level::mission::solver::SolverMove,
    testing::{blueprint_with_rule, content, dot_blueprint},
};

fn room_with_tag(game: &TestGame, tag: &str) -> RoomId {
    game.dungeon.mission.room_ids().find(|&room| game.dungeon.level().room(room).has_tag(tag)).unwrap()
}

fn trap_phases(game: &mut TestGame) -> Vec<TrapPhase> {
    let world = game.app.world_mut();
    world.query::<&Trap>().iter(world).map(|trap| trap.phase).collect()
}

#[test]
fn every_built_in_pattern_applies_to_a_loop_and_can_be_played_through() {
    for rule in content().rule_names().filter(|&rule| rule != "main-loop") {
        let mut game = TestGame::new(blueprint_with_rule(rule), Request::new(1));
        let history = game.dungeon.generated.history.clone().unwrap();
        assert_eq!(history.applications.last().unwrap().rule(&history.recipe).name, rule);
        game.solve();
        assert!(game.is_finished(), "{rule}");
    }
}

#[test]
fn a_trap_hurts_whoever_stands_on_it_except_in_peace() {
    let damage = &content().game.rules.traps;
    for (tag, amount, peaceful) in
        [("spikes", damage.spikes, false), ("flames", damage.flames, false), ("spikes", 0.0, true)]
    {
        let level = dot_blueprint(&format!("a [label=s]; b [label={tag}]; a -- b -- z"));
        let mut game = TestGame::with_plugins(level, Request::new(1), peaceful, ());
        game.teleport(game.dungeon.level().room(game.room("b")).markers[0].cell);
        game.wait_until(4.0, |game| game.health() < 100.0);
        game.wait(0.5);
        assert_eq!(game.health(), 100.0 - amount, "{tag}");
    }
}

#[test]
fn a_sprint_clears_a_plate_of_spikes_and_a_walk_does_not() {
    let hub = "hub [label=\"s,spikes\"]; hub -- {a b c d e f g h i j k l m n o p}";
    for sprint in [true, false] {
        let mut game = TestGame::hostile(dot_blueprint(hub), Request::new(1));
        let room = game.dungeon.level().rooms[0].clone();
        let is_bare = |cell: crate::Cell| {
            room.floor.contains(&cell) && room.markers.iter().all(|marker| marker.cell != cell)
        };
        let along = |cell: crate::Cell, offset| crate::Cell { x: cell.x + offset, ..cell };
        let plate = room
            .markers
            .iter()
            .find(|marker| {
                marker.kind == *"spikes" && [-1, 1].iter().all(|&offset| is_bare(along(marker.cell, offset)))
            })
            .unwrap();
        game.teleport(along(plate.cell, -1));
        while game.position().x < cell_centre(along(plate.cell, 1)).x {
            game.step(PlayerIntent { movement: Vec2::X, sprint, ..default() });
        }
        assert_eq!(game.health() == 100.0, sprint);
    }
}

#[test]
fn taking_the_hoard_wakes_the_traps_on_the_way_back() {
    let level = "a [label=s]; b [label=\"flames,dormant\"]; c [label=\"treasure,alarm\"]; z [label=t]; a -- b -- c; a -- z";
    let mut game = TestGame::new(dot_blueprint(level), Request::new(1));
    game.walk_through_rooms(&["a", "b", "c"]);
    assert!(
        game.notices().is_empty() && trap_phases(&mut game).iter().all(|&phase| phase == TrapPhase::Dormant)
    );
    game.visit_marker(room_with_tag(&game, "alarm"), "treasure");
    game.wait(0.05);
    assert_eq!(game.notices(), [NoticeKind::TookLoot(250), NoticeKind::TrapsActivated]);
    assert!(!trap_phases(&mut game).contains(&TrapPhase::Dormant));
}

#[test]
fn a_lever_opens_its_gate_from_afar() {
    let mut game = TestGame::new(blueprint_with_rule("distant-switch"), Request::new(1));
    let is_open = |game: &mut TestGame| {
        let world = game.app.world_mut();
        world.query::<&OpenableDoor>().iter(world).all(|door| door.open)
    };
    for &solver_move in game.dungeon.clone().generated.proof.moves() {
        assert!(!is_open(&mut game));
        game.perform_move(solver_move);
        if matches!(solver_move, SolverMove::TakeKeys(_)) {
            break;
        }
    }
    assert_eq!(game.notices(), [NoticeKind::PulledLever]);
    assert!(is_open(&mut game));
}

#[test]
fn a_false_wall_opens_only_when_walked_into() {
    let mut game =
        TestGame::new(dot_blueprint("a [label=s]; a -- b [label=secret]; b -- z"), Request::new(1));
    let way = game.passage_between("a", "b");
    game.walk_in_room(way.from, game.passage_cells(way)[0]);
    assert!(game.notices().is_empty());
    game.perform_move(SolverMove::Cross(way));
    assert_eq!(game.notices(), [NoticeKind::FoundSecret]);
}

#[test]
fn a_false_goal_vanishes_and_the_run_goes_on() {
    let mut game = TestGame::new(blueprint_with_rule("false-goal"), Request::new(1));
    let decoy = room_with_tag(&game, "decoy");
    for &solver_move in game
        .dungeon
        .clone()
        .generated
        .proof
        .moves()
        .iter()
        .take_while(|&&solver_move| solver_move != SolverMove::TakeKeys(decoy))
    {
        game.perform_move(solver_move);
    }
    game.visit_marker(decoy, "decoy");
    assert!(game.notices().contains(&NoticeKind::DecoyVanished) && !game.is_finished());
}

#[test]
fn a_window_cannot_be_passed() {
    let mut game = TestGame::new(blueprint_with_rule("foreshadow"), Request::new(1));
    let window = game.dungeon.level().windows[0].clone();
    let name = game.dungeon.level().room(window.from).name.to_string();
    game.walk_through_rooms(&["0", &name]);
    game.walk_in_room(window.from, window.cells[0]);
    assert!(!game.approach(cell_centre(window.cells[1]), true));
    assert_eq!(game.notices()[0], NoticeKind::DoorRefused(None));
}
