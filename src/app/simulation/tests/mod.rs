mod combat;
mod enemies;
pub mod harness;
mod patterns;
mod team;
mod walker;

use bevy::prelude::*;
use harness::Game;

use super::{
    dungeon::Dungeon,
    generation::{self, Commission, Generation},
    news::Happening,
    player::{Intent, Whereabouts},
    run::Progress,
};
use crate::{
    Gate, Request,
    geometry::direction,
    level::Space,
    mission::solver::Move,
    testing::{built_in, content, graph, request},
};

/// The only way to the goal takes a bridge, a drop, a key, a lock and a subway. `kind:` puts the
/// bridge and the drop inside their rooms, and without it they are in the corridors.
pub fn gauntlet(in_rooms: bool) -> crate::Blueprint {
    let kinds = if in_rooms {
        "span [label=\"kind:bridge\"]; brink [label=\"kind:drop\"]; gate [label=\"kind:lock\"];"
    } else {
        ""
    };
    graph(&format!(
        "start [label=s]; goal [label=t]; vault [label=K]; {kinds} start -- span; span -- brink [label=collapses];
         brink -> gate; gate -- vault; gate -- hall [label=K]; hall -- goal [label=subway]"
    ))
}

#[test]
fn the_controller_takes_a_bridge_a_drop_a_key_a_lock_and_a_subway_to_the_goal() {
    for (seed, in_rooms, storeys) in [(1, true, 1), (2, false, 1), (3, true, 3), (4, false, 5)] {
        let mut game = Game::new(gauntlet(in_rooms), request(seed, storeys));
        assert!(game.dungeon.level().passages[game.way("hall", "goal").passage.index()].is_subway());
        game.solve();
        let expected = [
            Happening::BridgeCollapsed,
            Happening::TookKey("K".into()),
            Happening::DoorOpened,
            Happening::ExtractionCalled,
        ];
        let deeds = game.happenings().iter().filter(|happening| !matches!(happening, Happening::Refused(_)));
        assert_eq!(deeds.cloned().collect::<Vec<_>>(), expected, "seed {seed}");
        assert!(game.is_finished());
    }
}

#[test]
fn every_whole_map_can_be_walked_from_start_to_goal() {
    for name in content().maps.keys() {
        let mut game = Game::new(crate::Blueprint::map(content(), name).unwrap(), Request::new(1));
        game.solve();
        assert!(game.is_finished() && game.run().seconds() > 55.0, "{name}");
    }
}

#[test]
fn a_drop_cannot_be_climbed_and_a_fallen_bridge_cannot_be_jumped() {
    for (seed, in_rooms, storeys) in [(1, true, 1), (2, false, 1), (3, true, 4), (4, false, 4)] {
        let mut game = Game::new(gauntlet(in_rooms), request(seed, storeys));
        game.cross(&["start", "span", "brink"]);
        assert!(!game.can_force(game.way("brink", "span")), "seed {seed}");
        assert!(game.happenings().contains(&Happening::FellInPit));

        let mut game = Game::new(gauntlet(in_rooms), request(seed, storeys));
        game.cross(&["start", "span", "brink", "gate"]);
        assert!(!game.can_force(game.way("gate", "brink")), "seed {seed}");
    }
}

#[test]
fn a_fall_from_a_bridge_puts_the_player_back_and_leaves_it_standing() {
    let mut game = Game::new(gauntlet(true), Request::new(1));
    game.cross(&["start", "span"]);
    let way = game.way("span", "brink");
    let passage = game.dungeon.level().passages[way.passage.index()].clone();
    let heading = passage.heading_through(&passage.bridge).unwrap();
    game.walk_in_room(way.from, passage.cells[0]);
    while game.happenings().is_empty() {
        game.step(Intent { travel: direction(heading.right()).xz(), ..default() });
    }
    assert_eq!(game.happenings(), [Happening::FellInPit]);
    assert_eq!(game.player::<Whereabouts>().cell, passage.bridge[0].step(heading.opposite()));
    game.make(Move::Cross(way));
    assert_eq!(game.happenings().last(), Some(&Happening::BridgeCollapsed));
}

#[test]
fn a_door_stays_shut_without_its_key_and_a_small_key_opens_only_one() {
    let level = "a [label=s]; z [label=t]; b [label=k]; a -- b; a -- c [label=k]; a -- z [label=k]";
    let mut game = Game::new(graph(level), Request::new(1));
    assert!(!game.can_force(game.way("a", "z")));
    assert_eq!(
        game.happenings()[0],
        Happening::Refused(Some(Gate { spends: vec!["k".into()], ..default() }))
    );
    game.cross(&["a", "b"]);
    game.make(Move::Take(game.way("a", "b").to));
    game.cross(&["b", "a", "c", "a"]);
    assert!(game.app.world().resource::<Progress>().keys.is_empty());
    assert!(!game.can_force(game.way("a", "z")));
}

#[test]
fn a_latched_door_opens_from_behind_and_then_stays_open() {
    let mut game = Game::new(
        graph("a [label=s]; z [label=t]; a -- b -- c; a -> c [label=latched]; c -> a; b -- z"),
        Request::new(1),
    );
    assert!(!game.can_force(game.way("a", "c")));
    game.cross(&["a", "b", "c", "a", "c"]);
    assert_eq!(game.space(), Space::Room(game.way("a", "c").to));
}

#[test]
fn walking_sprinting_and_jumping_match_the_tuning() {
    let tuning = &content().game.tuning;
    let mut game = Game::new(
        graph("hub [label=s]; hub -- {a b c d e f g h i j k l m n o p q r s t u v w x}"),
        Request::new(1),
    );
    for (sprint, speed, toward) in
        [(false, tuning.walk_speed, Vec2::X), (true, tuning.sprint_speed, Vec2::NEG_X)]
    {
        let mut run = |steps| {
            (0..steps).for_each(|_| game.step(Intent { travel: toward, sprint, ..default() }));
            game.position()
        };
        let (from, to) = (run(30), run(60));
        assert!((from.distance(to) - speed).abs() < 0.1, "{from} to {to}");
    }
    let ground = game.position().y;
    let heights = (0..60).map(|step| {
        game.step(Intent { jump: step == 0, ..default() });
        game.position().y - ground
    });
    let highest = heights.fold(0.0, f32::max);
    assert!((highest - tuning.jump_height).abs() < 0.05, "{highest}");
}

#[test]
fn a_new_commission_replaces_the_level_and_a_failed_one_leaves_it() {
    let mut game = Game::new(built_in("default"), Request::new(1));
    game.app.insert_resource(Commission {
        order: harness::unstocked(built_in("default")),
        request: Request::new(1),
    });
    generation::plugin(&mut game.app);
    game.app.update();
    let mut commission = |request: Request| {
        game.app.world_mut().resource_mut::<Commission>().request = request;
        game.app.update();
        while game.app.world().resource::<Generation>().is_busy() {
            std::thread::yield_now();
            game.app.update();
        }
        let world = game.app.world_mut();
        let entities = world.query::<&super::scene::InLevel>().iter(world).count();
        (
            world.resource::<Dungeon>().level().seed.to_string(),
            world.resource::<Generation>().error.is_some(),
            entities,
        )
    };
    let first = commission(Request::new(2));
    assert_eq!((&*first.0, first.1), ("2", false));
    assert_eq!(commission(request(3, 99)), ("2".to_owned(), true, first.2));
    assert_eq!(commission(Request::new(2)), first);
}

#[test]
fn a_run_from_a_later_room_has_what_one_would_have_there() {
    let mut game = Game::new(gauntlet(true), Request::new(1));
    let (dungeon, room) = (game.dungeon.clone(), game.room("hall"));
    let progress = crate::mission::Progress::on_reaching(&dungeon.mission, &[], room).unwrap();
    assert_eq!((&progress.keys[..], progress.collapsed.len()), (&["K".into()][..], 1));
    game.app.insert_resource(super::run::Outset { room, progress });
    super::headless::load(&mut game.app, dungeon, super::expedition::Expedition::new(true));
    game.wait(0.1);
    assert_eq!((game.space(), game.count::<super::keys::LooseKey>()), (Space::Room(room), 0));
    game.cross(&["hall", "gate"]);
    assert!(game.happenings().is_empty() && !game.app.world().contains_resource::<super::run::Outset>());
}

#[test]
fn a_player_who_jumps_into_a_tight_gap_lands_and_gets_out() {
    let mut game = combat::hall();
    let middle = game.position();
    for (centimetres, skew) in (78..=92).flat_map(|gap| [-0.3, 0.0, 0.2].map(|skew| (gap, skew))) {
        let walls = [(-1.0, 3.0), (1.0, 2.6)].map(|(side, ahead)| {
            let at = middle + Vec3::new(ahead, 2.0, side * (centimetres as f32 / 200.0 + 0.5));
            game.app
                .world_mut()
                .spawn((
                    bevy_rapier3d::prelude::Collider::cuboid(1.0, 2.0, 0.5),
                    Transform::from_translation(at),
                ))
                .id()
        });
        game.place(game.middle("hub"));
        game.hold(Intent { travel: Vec2::new(1.0, skew), sprint: true, jump: true, ..default() }, 0.5);
        game.hold(Intent { travel: Vec2::new(1.0, -skew), ..default() }, 0.7);
        assert!(game.position().y < 0.05, "hanging at {} in {centimetres} cm", game.position());
        game.hold(Intent { travel: Vec2::NEG_X, ..default() }, 1.6);
        // It may have come out at the far end, behind a wall.
        let is_out = !(1.0..4.2).contains(&(game.position().x - middle.x));
        assert!(is_out, "wedged at {} in {centimetres} cm", game.position());
        walls.into_iter().for_each(|wall| assert!(game.app.world_mut().despawn(wall)));
    }
}
