//! Each pattern is something that happens to a player.

use bevy::prelude::*;

use super::{
    super::{
        doors::Door,
        news::Happening,
        player::Intent,
        traps::{Phase, Trap},
    },
    harness::Game,
};
use crate::{
    Request, RoomId,
    geometry::centre,
    mission::solver::Move,
    testing::{content, graph, showing},
};

fn tagged(game: &Game, tag: &str) -> RoomId {
    game.dungeon.mission.room_ids().find(|&room| game.dungeon.level().room(room).has_tag(tag)).unwrap()
}

fn phases(game: &mut Game) -> Vec<Phase> {
    let world = game.app.world_mut();
    world.query::<&Trap>().iter(world).map(|trap| trap.phase).collect()
}

#[test]
fn every_built_in_pattern_applies_to_a_loop_and_can_be_played_through() {
    for rule in content().rule_names().filter(|&rule| rule != "main-loop") {
        let mut game = Game::new(showing(rule), Request::new(1));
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
        let level = graph(&format!("a [label=s]; b [label={tag}]; a -- b -- z"));
        let mut game = Game::with(level, Request::new(1), peaceful, ());
        game.place(game.dungeon.level().room(game.room("b")).markers[0].cell);
        game.soon(4.0, |game| game.health() < 100.0);
        game.wait(0.5);
        assert_eq!(game.health(), 100.0 - amount, "{tag}");
    }
}

#[test]
fn a_sprint_clears_a_plate_of_spikes_and_a_walk_does_not() {
    let hub = "hub [label=\"s,spikes\"]; hub -- {a b c d e f g h i j k l m n o p}";
    for sprint in [true, false] {
        let mut game = Game::hostile(graph(hub), Request::new(1));
        let room = game.dungeon.level().rooms[0].clone();
        let is_bare = |cell: crate::Cell| {
            room.floor.contains(&cell) && room.markers.iter().all(|marker| marker.cell != cell)
        };
        let along = |cell: crate::Cell, by| crate::Cell { x: cell.x + by, ..cell };
        let plate = room
            .markers
            .iter()
            .find(|marker| {
                marker.kind == *"spikes" && [-1, 1].iter().all(|&by| is_bare(along(marker.cell, by)))
            })
            .unwrap();
        game.place(along(plate.cell, -1));
        while game.position().x < centre(along(plate.cell, 1)).x {
            game.step(Intent { travel: Vec2::X, sprint, ..default() });
        }
        assert_eq!(game.health() == 100.0, sprint);
    }
}

#[test]
fn taking_the_hoard_wakes_the_traps_on_the_way_back() {
    let level = "a [label=s]; b [label=\"flames,dormant\"]; c [label=\"treasure,alarm\"]; z [label=t]; a -- b -- c; a -- z";
    let mut game = Game::new(graph(level), Request::new(1));
    game.cross(&["a", "b", "c"]);
    assert!(game.happenings().is_empty() && phases(&mut game).iter().all(|&phase| phase == Phase::Dormant));
    game.visit_marker(tagged(&game, "alarm"), "treasure");
    game.wait(0.05);
    assert_eq!(game.happenings(), [Happening::TookLoot(250), Happening::TrapsWoke]);
    assert!(!phases(&mut game).contains(&Phase::Dormant));
}

#[test]
fn a_lever_opens_its_gate_from_afar() {
    let mut game = Game::new(showing("distant-switch"), Request::new(1));
    let is_open = |game: &mut Game| {
        let world = game.app.world_mut();
        world.query::<&Door>().iter(world).all(|door| door.open)
    };
    for &choice in game.dungeon.clone().generated.proof.moves() {
        assert!(!is_open(&mut game));
        game.make(choice);
        if matches!(choice, Move::Take(_)) {
            break;
        }
    }
    assert_eq!(game.happenings(), [Happening::PulledLever]);
    assert!(is_open(&mut game));
}

#[test]
fn a_false_wall_opens_only_when_walked_into() {
    let mut game = Game::new(graph("a [label=s]; a -- b [label=secret]; b -- z"), Request::new(1));
    let way = game.way("a", "b");
    game.walk_in_room(way.from, game.cells(way)[0]);
    assert!(game.happenings().is_empty());
    game.make(Move::Cross(way));
    assert_eq!(game.happenings(), [Happening::FoundSecret]);
}

#[test]
fn a_false_goal_vanishes_and_the_run_goes_on() {
    let mut game = Game::new(showing("false-goal"), Request::new(1));
    let decoy = tagged(&game, "decoy");
    for &choice in
        game.dungeon.clone().generated.proof.moves().iter().take_while(|&&choice| choice != Move::Take(decoy))
    {
        game.make(choice);
    }
    game.visit_marker(decoy, "decoy");
    assert!(game.happenings().contains(&Happening::DecoyVanished) && !game.is_finished());
}

#[test]
fn a_window_cannot_be_passed() {
    let mut game = Game::new(showing("foreshadow"), Request::new(1));
    let window = game.dungeon.level().windows[0].clone();
    let name = game.dungeon.level().room(window.from).name.to_string();
    game.cross(&["0", &name]);
    game.walk_in_room(window.from, window.cells[0]);
    assert!(!game.approach(centre(window.cells[1]), true));
    assert_eq!(game.happenings()[0], Happening::Refused(None));
}
