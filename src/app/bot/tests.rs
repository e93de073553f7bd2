use std::sync::Arc;

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{
    Manner, Outcome, autoplay,
    autoplay::{begin, finish},
};
use crate::{
    Blueprint, Request,
    app::simulation::{
        doors::Door,
        dungeon::Dungeon,
        scene::{Structure, collider},
    },
    geometry::{Solid, Surface, cell_at, structure},
    level::Space,
    order::{Order, Supply},
    testing::{built_in, content, graph, request},
};

fn order(blueprint: Blueprint) -> Order {
    Order { content: Arc::clone(content()), supply: Supply::Blueprint(blueprint) }
}

fn assert_extracts(name: &str, request: &Request, manner: Manner) {
    let report = autoplay(&order(built_in(name)), request, manner, None).unwrap();
    assert_eq!(report.outcome, Outcome::Extracted, "{name}: {report:?}");
}

#[test]
fn in_peace_the_bot_extracts_from_every_recipe() {
    for name in content().recipe_names() {
        [Request::new(1), Request::new(2), request(3, 5)]
            .iter()
            .for_each(|request| assert_extracts(name, request, Manner::Peaceful));
    }
}

#[test]
fn the_careless_bot_finds_no_hole() {
    assert_extracts("default", &Request::new(6), Manner::Careless);
    assert_extracts("tower", &Request::new(1), Manner::Careless);
}

#[test]
fn against_enemies_the_bot_fights_and_is_never_stuck() {
    for seed in 1..=3 {
        let report =
            autoplay(&order(built_in("default")), &Request::new(seed), Manner::Fighting, None).unwrap();
        assert!(
            matches!(report.outcome, Outcome::Extracted | Outcome::Died) && report.kills >= 10,
            "{report:?}"
        );
    }
}

fn small(statements: &str) -> Dungeon {
    Dungeon::generate(&order(graph(statements)), &Request::new(1)).unwrap()
}

#[test]
fn the_careless_bot_falls_through_any_wall_that_is_missing() {
    let dungeon = small("a [label=s]; a -- z");
    assert_eq!(finish(&mut begin(dungeon.clone(), Manner::Careless)).outcome, Outcome::Extracted);
    let start = Space::Room(dungeon.level().start);
    let solids = structure(dungeon.level(), &dungeon.tiles, start);
    // Behind a prop, its fence would stand in for the wall.
    let is_by_floor = |wall: &Solid| {
        let inside = wall.hull().into_iter().map(|corner| corner.lerp(wall.base, 0.2)).chain([wall.base]);
        inside.into_iter().any(|point| dungeon.navigation.at(cell_at(point.with_y(1.0))).is_some())
    };
    let walls: Vec<usize> = (0..solids.len())
        .filter(|&at| {
            solids[at].surface == Surface::Wall
                && solids[at].base.y < 1.0
                && solids[at].size.xz().max_element() > 3.0
                && is_by_floor(&solids[at])
        })
        .collect();
    assert!(walls.len() >= 4);
    for wall in walls {
        let (mut app, mut rest) = (begin(dungeon.clone(), Manner::Careless), solids.clone());
        rest.remove(wall);
        let world = app.world_mut();
        for (_, at, mut whole) in world
            .query::<(&Structure, &Transform, &mut Collider)>()
            .iter_mut(world)
            .filter(|(own, ..)| own.0 == start)
        {
            *whole = collider(&rest, at.translation);
        }
        let report = finish(&mut app);
        assert_eq!(report.outcome, Outcome::Fell, "{:?}", solids[wall]);
    }
}

#[test]
fn a_locked_door_that_stops_nobody_is_reported() {
    let mut app =
        begin(small("a [label=s]; z [label=t]; a -- b [label=K]; a -- c -- d -- z"), Manner::Careless);
    let world = app.world_mut();
    for door in world.query_filtered::<Entity, With<Door>>().iter(world).collect::<Vec<_>>() {
        world.entity_mut(door).remove::<Collider>();
    }
    let report = finish(&mut app);
    assert!(
        report.outcome == Outcome::Fell && report.fault.as_ref().unwrap().contains("something shut"),
        "{report:?}"
    );
}

#[test]
fn a_blocked_way_and_an_unwinnable_level_leave_the_bot_stuck() {
    let dungeon = small("a [label=s]; a -- z");
    let mut app = begin(dungeon.clone(), Manner::Peaceful);
    let corridor = crate::geometry::centre(dungeon.level().passages[0].cells[1]);
    app.world_mut().spawn((Collider::cuboid(2.0, 4.0, 2.0), Transform::from_translation(corridor)));
    assert_eq!(finish(&mut app).outcome, Outcome::Stuck);
    let report = finish(&mut begin(small("a [label=s]; a -- z [label=K]"), Manner::Peaceful));
    assert!(report.outcome == Outcome::Stuck && report.seconds < 1.0, "{report:?}");
}

#[test]
fn the_bot_avoids_a_softlock_that_the_level_allows() {
    let trap = "a [label=\"s,k\"]; z [label=t]; a -- lure [label=k]; a -> pit; a -- b -- c; c -- z [label=k]";
    assert_eq!(finish(&mut begin(small(trap), Manner::Peaceful)).outcome, Outcome::Extracted);
}
