//! Tests that rendering a level leaks no entities or assets once the level is replaced.

use bevy::{prelude::*, state::app::StatesPlugin};
use bevy_landmass::NavMesh3d;
use bevy_rapier3d::prelude::*;

use super::{GraphicsOverrides, GraphicsQuality, MeshingTask};
use crate::{
    Request,
    game::{
        AppMode, bot, profile,
        simulation::{
            headless,
            player::location::Player,
            shared::{current_level::CurrentLevel, expedition::Expedition},
        },
    },
    generator::level_source::{BlueprintOrLevel, LoadedLevelSource},
    testing::{built_in_blueprint, content},
};

/// How many entities and assets of each kind exist.
#[derive(Debug, PartialEq)]
struct AssetCounts {
    entities: usize,
    meshes: usize,
    materials: usize,
    navigation_meshes: usize,
    colliders: usize,
}

fn level(seed: u64) -> CurrentLevel {
    let source = LoadedLevelSource {
        content: content().clone(),
        blueprint_or_level: BlueprintOrLevel::Blueprint(built_in_blueprint("default")),
    };
    CurrentLevel::generate(&source, &Request::new(seed)).unwrap()
}

/// Loads a level with everything but a renderer, has a bot play one second of it, and counts what then
/// exists.
fn play_and_count(app: &mut App, seed: u64) -> AssetCounts {
    headless::load_level(app, level(seed), Expedition::default());
    let world = app.world_mut();
    let player = world.query_filtered::<Entity, With<Player>>().single(world).unwrap();
    world.entity_mut(player).insert(bot::careful::CarefulBot::default());
    for _ in 0..4 {
        headless::advance(app, 15);
    }
    while app.world_mut().query::<&MeshingTask>().iter(app.world()).next().is_some() {
        std::thread::yield_now();
        app.update();
    }
    for _ in 0..3 {
        app.update();
    }
    let world = app.world_mut();
    AssetCounts {
        entities: world.query::<Entity>().iter(world).count(),
        meshes: world.resource::<Assets<Mesh>>().len(),
        materials: world.resource::<Assets<StandardMaterial>>().len(),
        navigation_meshes: world.resource::<Assets<NavMesh3d>>().len(),
        colliders: world.query::<&RapierContextColliders>().single(world).unwrap().colliders.len(),
    }
}

#[test]
fn a_hundred_levels_in_a_row_leak_nothing() {
    let without_renderer = |app: &mut App| {
        profile::insert_resources(app, false);
        app.add_plugins(StatesPlugin)
            .insert_state(AppMode::Playing)
            .insert_resource(GraphicsOverrides { quality: Some(GraphicsQuality::Low), render_scale: None });
        app.init_asset::<Mesh>()
            .init_asset::<Image>()
            .init_asset::<StandardMaterial>()
            .world_mut()
            .spawn(Window::default());
    };
    let mut app = headless::build_app(
        level(0),
        Expedition::default(),
        (without_renderer, bot::systems::plugin, super::plugin),
    );
    let first = play_and_count(&mut app, 0);
    assert!(first.meshes > 20 && first.materials > 5 && first.navigation_meshes == 1, "{first:?}");
    for seed in 1..100 {
        play_and_count(&mut app, seed);
    }
    assert_eq!(play_and_count(&mut app, 0), first);
    // The images that outlast a level are the render target and one texture for each pattern.
    assert!(app.world().resource::<Assets<Image>>().len() <= 16);
}
