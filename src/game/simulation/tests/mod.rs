//! Tests of the simulation, run with no window. This file covers movement, gates and level loading.

mod combat;
mod enemies;
pub mod harness;
mod patterns;
mod team;
mod walker;

use bevy::prelude::*;
use harness::TestGame;

use super::{
    headless,
    mechanisms::keys::KeyPickup,
    player::location::PlayerLocation,
    run::generation::{self, LevelGenerationTask},
    shared::{
        current_level::{CurrentLevel, RequestedLevel},
        expedition::Expedition,
        intent::PlayerIntent,
        notices::NoticeKind,
        run_state::{MidLevelStart, TeamProgress},
        scene::DespawnWithLevel,
    },
};
use crate::{
    Gate, Request,
    geometry::heading_vector,
    level::{RoomOrPassage, mission::solver::SolverMove},
    testing::{built_in_blueprint, content, dot_blueprint, request},
};

/// A level whose only route to the goal takes a bridge, a drop, a key, a lock and a subway. With `in_rooms`,
/// the bridge, the drop and the lock are inside their rooms, and otherwise they are in the corridors.
pub fn obstacle_course(in_rooms: bool) -> crate::Blueprint {
    let kinds = if in_rooms {
        "span [label=\"kind:bridge\"]; brink [label=\"kind:drop\"]; gate [label=\"kind:lock\"];"
    } else {
        ""
    };
    dot_blueprint(&format!(
        "start [label=s]; goal [label=t]; vault [label=K]; {kinds} start -- span; span -- brink [label=collapses];
         brink -> gate; gate -- vault; gate -- hall [label=K]; hall -- goal [label=subway]"
    ))
}

#[test]
fn the_controller_takes_a_bridge_a_drop_a_key_a_lock_and_a_subway_to_the_goal() {
    for (seed, in_rooms, storeys) in [(1, true, 1), (2, false, 1), (3, true, 3), (4, false, 5)] {
        let mut game = TestGame::new(obstacle_course(in_rooms), request(seed, storeys));
        assert!(
            game.dungeon.level().passages[game.passage_between("hall", "goal").passage.index()].is_subway()
        );
        game.solve();
        let expected = [
            NoticeKind::BridgeCollapsed,
            NoticeKind::TookKey("K".into()),
            NoticeKind::DoorOpened,
            NoticeKind::ExtractionCalled,
        ];
        let notices = game.notices().iter().filter(|notice| !matches!(notice, NoticeKind::DoorRefused(_)));
        assert_eq!(notices.cloned().collect::<Vec<_>>(), expected, "seed {seed}");
        assert!(game.is_finished());
    }
}

#[test]
fn every_whole_map_can_be_walked_from_start_to_goal() {
    for name in content().maps.keys() {
        let mut game = TestGame::new(crate::Blueprint::map(content(), name).unwrap(), Request::new(1));
        game.solve();
        assert!(game.is_finished() && game.run().seconds() > 55.0, "{name}");
    }
}

#[test]
fn a_drop_cannot_be_climbed_and_a_fallen_bridge_cannot_be_jumped() {
    for (seed, in_rooms, storeys) in [(1, true, 1), (2, false, 1), (3, true, 4), (4, false, 4)] {
        let mut game = TestGame::new(obstacle_course(in_rooms), request(seed, storeys));
        game.walk_through_rooms(&["start", "span", "brink"]);
        assert!(!game.can_force(game.passage_between("brink", "span")), "seed {seed}");
        assert!(game.notices().contains(&NoticeKind::FellInPit));

        let mut game = TestGame::new(obstacle_course(in_rooms), request(seed, storeys));
        game.walk_through_rooms(&["start", "span", "brink", "gate"]);
        assert!(!game.can_force(game.passage_between("gate", "brink")), "seed {seed}");
    }
}

#[test]
fn a_fall_from_a_bridge_puts_the_player_back_and_leaves_it_standing() {
    let mut game = TestGame::new(obstacle_course(true), Request::new(1));
    game.walk_through_rooms(&["start", "span"]);
    let way = game.passage_between("span", "brink");
    let passage = game.dungeon.level().passages[way.passage.index()].clone();
    let heading = passage.heading_through(&passage.bridge).unwrap();
    game.walk_in_room(way.from, passage.cells[0]);
    while game.notices().is_empty() {
        game.step(PlayerIntent { movement: heading_vector(heading.right()).xz(), ..default() });
    }
    assert_eq!(game.notices(), [NoticeKind::FellInPit]);
    assert_eq!(game.player::<PlayerLocation>().cell, passage.bridge[0].step(heading.opposite()));
    game.perform_move(SolverMove::Cross(way));
    assert_eq!(game.notices().last(), Some(&NoticeKind::BridgeCollapsed));
}

#[test]
fn a_door_stays_shut_without_its_key_and_a_small_key_opens_only_one() {
    let level = "a [label=s]; z [label=t]; b [label=k]; a -- b; a -- c [label=k]; a -- z [label=k]";
    let mut game = TestGame::new(dot_blueprint(level), Request::new(1));
    assert!(!game.can_force(game.passage_between("a", "z")));
    assert_eq!(
        game.notices()[0],
        NoticeKind::DoorRefused(Some(Gate { spends: vec!["k".into()], ..default() }))
    );
    game.walk_through_rooms(&["a", "b"]);
    game.perform_move(SolverMove::TakeKeys(game.passage_between("a", "b").to));
    game.walk_through_rooms(&["b", "a", "c", "a"]);
    assert!(game.app.world().resource::<TeamProgress>().keys.is_empty());
    assert!(!game.can_force(game.passage_between("a", "z")));
}

#[test]
fn a_latched_door_opens_from_behind_and_then_stays_open() {
    let mut game = TestGame::new(
        dot_blueprint("a [label=s]; z [label=t]; a -- b -- c; a -> c [label=latched]; c -> a; b -- z"),
        Request::new(1),
    );
    assert!(!game.can_force(game.passage_between("a", "c")));
    game.walk_through_rooms(&["a", "b", "c", "a", "c"]);
    assert_eq!(game.space(), RoomOrPassage::Room(game.passage_between("a", "c").to));
}

#[test]
fn walking_sprinting_and_jumping_match_the_tuning() {
    let tuning = &content().game.movement;
    let mut game = TestGame::new(
        dot_blueprint("hub [label=s]; hub -- {a b c d e f g h i j k l m n o p q r s t u v w x}"),
        Request::new(1),
    );
    for (sprint, speed, toward) in
        [(false, tuning.walk_speed, Vec2::X), (true, tuning.sprint_speed, Vec2::NEG_X)]
    {
        let mut run = |steps| {
            for _ in 0..steps {
                game.step(PlayerIntent { movement: toward, sprint, ..default() });
            }
            game.position()
        };
        let from = run(30);
        let to = run(60);
        assert!((from.distance(to) - speed).abs() < 0.1, "{from} to {to}");
    }

    let ground = game.position().y;
    let heights = (0..60).map(|step| {
        game.step(PlayerIntent { jump: step == 0, ..default() });
        game.position().y - ground
    });
    let highest = heights.fold(0.0, f32::max);
    assert!((highest - tuning.jump_height).abs() < 0.05, "{highest}");
}

#[test]
fn a_new_request_replaces_the_level_and_a_failed_one_leaves_it() {
    let mut game = TestGame::new(built_in_blueprint("default"), Request::new(1));
    game.app.insert_resource(RequestedLevel {
        source: harness::unstocked_source(built_in_blueprint("default")),
        request: Request::new(1),
    });
    generation::plugin(&mut game.app);
    game.app.update();

    let mut request_level = |request: Request| {
        game.app.world_mut().resource_mut::<RequestedLevel>().request = request;
        game.app.update();
        while game.app.world().resource::<LevelGenerationTask>().is_busy() {
            std::thread::yield_now();
            game.app.update();
        }
        let world = game.app.world_mut();
        let entities = world.query::<&DespawnWithLevel>().iter(world).count();
        (
            world.resource::<CurrentLevel>().level().seed.to_string(),
            world.resource::<LevelGenerationTask>().error.is_some(),
            entities,
        )
    };

    let first = request_level(Request::new(2));
    assert_eq!((&*first.0, first.1), ("2", false));
    assert_eq!(request_level(request(3, 99)), ("2".to_owned(), true, first.2));
    assert_eq!(request_level(Request::new(2)), first);
}

#[test]
fn a_run_started_in_a_later_room_has_the_progress_needed_to_reach_it() {
    let mut game = TestGame::new(obstacle_course(true), Request::new(1));
    let dungeon = game.dungeon.clone();
    let room = game.room("hall");
    let progress = crate::level::mission::MissionProgress::on_reaching(&dungeon.mission, &[], room).unwrap();
    assert_eq!((&progress.keys[..], progress.collapsed.len()), (&["K".into()][..], 1));

    game.app.insert_resource(MidLevelStart { room, progress });
    headless::load_level(&mut game.app, dungeon, Expedition::new(true));
    game.wait(0.1);
    assert_eq!((game.space(), game.count::<KeyPickup>()), (RoomOrPassage::Room(room), 0));
    game.walk_through_rooms(&["hall", "gate"]);
    assert!(game.notices().is_empty() && !game.app.world().contains_resource::<MidLevelStart>());
}

#[test]
fn a_player_who_jumps_into_a_tight_gap_lands_and_gets_out() {
    let mut game = combat::large_room_game();
    let middle = game.position();
    for (centimetres, skew) in (78..=92).flat_map(|gap| [-0.3, 0.0, 0.2].map(|skew| (gap, skew))) {
        let walls = [(-1.0, 3.0), (1.0, 2.6)].map(|(side, ahead)| {
            let position = middle + Vec3::new(ahead, 2.0, side * (centimetres as f32 / 200.0 + 0.5));
            game.app
                .world_mut()
                .spawn((
                    bevy_rapier3d::prelude::Collider::cuboid(1.0, 2.0, 0.5),
                    Transform::from_translation(position),
                ))
                .id()
        });

        game.teleport(game.room_centre("hub"));
        game.hold_intent(
            PlayerIntent { movement: Vec2::new(1.0, skew), sprint: true, jump: true, ..default() },
            0.5,
        );
        game.hold_intent(PlayerIntent { movement: Vec2::new(1.0, -skew), ..default() }, 0.7);
        assert!(game.position().y < 0.05, "hanging at {} in {centimetres} cm", game.position());
        game.hold_intent(PlayerIntent { movement: Vec2::NEG_X, ..default() }, 1.6);
        // The player may have come out at the far end of the gap, behind a wall.
        let is_out = !(1.0..4.2).contains(&(game.position().x - middle.x));
        assert!(is_out, "wedged at {} in {centimetres} cm", game.position());
        for wall in walls {
            assert!(game.app.world_mut().despawn(wall));
        }
    }
}
