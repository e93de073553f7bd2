//! Tests that the bots finish sound levels, and that they report broken ones.

use std::sync::Arc;

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{
    BotOutcome,
    autoplay::{BotPlayStyle, autoplay, build_bot_app, play_to_end},
};
use crate::{
    Blueprint, Request,
    game::simulation::{
        mechanisms::doors::OpenableDoor,
        shared::{
            current_level::CurrentLevel,
            scene::{RoomOrPassageGeometry, compound_collider},
        },
    },
    generator::level_source::{BlueprintOrLevel, LoadedLevelSource},
    geometry::{ConvexSolid, ThemeMaterialSlot, cell_at, structural_solids},
    level::RoomOrPassage,
    testing::{built_in_blueprint, content, dot_blueprint, request},
};

fn level_source(blueprint: Blueprint) -> LoadedLevelSource {
    LoadedLevelSource {
        content: Arc::clone(content()),
        blueprint_or_level: BlueprintOrLevel::Blueprint(blueprint),
    }
}

fn assert_extracts(name: &str, request: &Request, manner: BotPlayStyle) {
    let report = autoplay(&level_source(built_in_blueprint(name)), request, manner, None).unwrap();
    assert_eq!(report.outcome, BotOutcome::Extracted, "{name}: {report:?}");
}

#[test]
fn in_peace_the_bot_extracts_from_every_recipe() {
    for name in content().recipe_names() {
        for request in [Request::new(1), Request::new(2), request(3, 5)] {
            assert_extracts(name, &request, BotPlayStyle::Peaceful);
        }
    }
}

#[test]
fn the_careless_bot_finds_no_hole() {
    assert_extracts("default", &Request::new(6), BotPlayStyle::Careless);
    assert_extracts("tower", &Request::new(1), BotPlayStyle::Careless);
}

#[test]
fn against_enemies_the_bot_fights_and_is_never_stuck() {
    for seed in 1..=3 {
        let report = autoplay(
            &level_source(built_in_blueprint("default")),
            &Request::new(seed),
            BotPlayStyle::Fighting,
            None,
        )
        .unwrap();
        assert!(
            matches!(report.outcome, BotOutcome::Extracted | BotOutcome::Died) && report.kills >= 10,
            "{report:?}"
        );
    }
}

fn level_from_graph(statements: &str) -> CurrentLevel {
    CurrentLevel::generate(&level_source(dot_blueprint(statements)), &Request::new(1)).unwrap()
}

#[test]
fn the_careless_bot_falls_through_any_wall_that_is_missing() {
    let dungeon = level_from_graph("a [label=s]; a -- z");
    assert_eq!(
        play_to_end(&mut build_bot_app(dungeon.clone(), BotPlayStyle::Careless)).outcome,
        BotOutcome::Extracted
    );

    let start = RoomOrPassage::Room(dungeon.level().start);
    let solids = structural_solids(dungeon.level(), &dungeon.tiles, start);
    // A wall behind a prop is left out, because the prop's fence would stop the bot even with the wall
    // removed.
    let is_by_floor = |wall: &ConvexSolid| {
        let inside = wall.hull().into_iter().map(|corner| corner.lerp(wall.base, 0.2)).chain([wall.base]);
        inside.into_iter().any(|point| dungeon.navigation.node_at(cell_at(point.with_y(1.0))).is_some())
    };
    let walls: Vec<usize> = (0..solids.len())
        .filter(|&index| {
            solids[index].surface == ThemeMaterialSlot::Wall
                && solids[index].base.y < 1.0
                && solids[index].size.xz().max_element() > 3.0
                && is_by_floor(&solids[index])
        })
        .collect();
    assert!(walls.len() >= 4);

    for wall in walls {
        let mut app = build_bot_app(dungeon.clone(), BotPlayStyle::Careless);
        let mut remaining_solids = solids.clone();
        remaining_solids.remove(wall);
        let world = app.world_mut();
        for (_, transform, mut room_collider) in world
            .query::<(&RoomOrPassageGeometry, &Transform, &mut Collider)>()
            .iter_mut(world)
            .filter(|(level_structure, ..)| level_structure.0 == start)
        {
            *room_collider = compound_collider(&remaining_solids, transform.translation);
        }
        let report = play_to_end(&mut app);
        assert_eq!(report.outcome, BotOutcome::Fell, "{:?}", solids[wall]);
    }
}

#[test]
fn a_locked_door_that_stops_nobody_is_reported() {
    let mut app = build_bot_app(
        level_from_graph("a [label=s]; z [label=t]; a -- b [label=K]; a -- c -- d -- z"),
        BotPlayStyle::Careless,
    );
    let world = app.world_mut();
    for door in world.query_filtered::<Entity, With<OpenableDoor>>().iter(world).collect::<Vec<_>>() {
        world.entity_mut(door).remove::<Collider>();
    }
    let report = play_to_end(&mut app);
    assert!(
        report.outcome == BotOutcome::Fell && report.fault.as_ref().unwrap().contains("something shut"),
        "{report:?}"
    );
}

#[test]
fn a_blocked_way_and_an_unwinnable_level_leave_the_bot_stuck() {
    let dungeon = level_from_graph("a [label=s]; a -- z");
    let mut app = build_bot_app(dungeon.clone(), BotPlayStyle::Peaceful);
    let corridor = crate::geometry::cell_centre(dungeon.level().passages[0].cells[1]);
    app.world_mut().spawn((Collider::cuboid(2.0, 4.0, 2.0), Transform::from_translation(corridor)));
    assert_eq!(play_to_end(&mut app).outcome, BotOutcome::Stuck);
    let report = play_to_end(&mut build_bot_app(
        level_from_graph("a [label=s]; a -- z [label=K]"),
        BotPlayStyle::Peaceful,
    ));
    assert!(report.outcome == BotOutcome::Stuck && report.seconds < 1.0, "{report:?}");
}

#[test]
fn the_bot_avoids_a_softlock_that_the_level_allows() {
    let trap = "a [label=\"s,k\"]; z [label=t]; a -- lure [label=k]; a -> pit; a -- b -- c; c -- z [label=k]";
    assert_eq!(
        play_to_end(&mut build_bot_app(level_from_graph(trap), BotPlayStyle::Peaceful)).outcome,
        BotOutcome::Extracted
    );
}
