use bevy::{prelude::*, state::app::StatesPlugin};
use bevy_landmass::NavMesh3d;
use bevy_rapier3d::prelude::*;

use super::{Meshing, Preferences, Quality};
use crate::{
    Request,
    app::{
        Mode, bot, profile,
        simulation::{dungeon::Dungeon, expedition::Expedition, headless, player::Player},
    },
    order::{Order, Supply},
    testing::{built_in, content},
};

#[derive(Debug, PartialEq)]
struct Census {
    entities: usize,
    meshes: usize,
    materials: usize,
    navigation_meshes: usize,
    colliders: usize,
}

fn level(seed: u64) -> Dungeon {
    let order = Order { content: content().clone(), supply: Supply::Blueprint(built_in("default")) };
    Dungeon::generate(&order, &Request::new(seed)).unwrap()
}

/// Loads a level with everything but a renderer, and has the bot play a moment of it.
fn visit(app: &mut App, seed: u64) -> Census {
    headless::load(app, level(seed), Expedition::default());
    let world = app.world_mut();
    let player = world.query_filtered::<Entity, With<Player>>().single(world).unwrap();
    world.entity_mut(player).insert(bot::Careful::default());
    (0..4).for_each(|_| headless::advance(app, 15));
    while app.world_mut().query::<&Meshing>().iter(app.world()).next().is_some() {
        std::thread::yield_now();
        app.update();
    }
    (0..3).for_each(|_| app.update());
    let world = app.world_mut();
    Census {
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
        profile::open(app, false);
        app.add_plugins(StatesPlugin)
            .insert_state(Mode::Playing)
            .insert_resource(Preferences { quality: Some(Quality::Low), render_scale: None });
        app.init_asset::<Mesh>()
            .init_asset::<Image>()
            .init_asset::<StandardMaterial>()
            .world_mut()
            .spawn(Window::default());
    };
    let mut app =
        headless::app(level(0), Expedition::default(), (without_renderer, bot::plugin, super::plugin));
    let first = visit(&mut app, 0);
    assert!(first.meshes > 20 && first.materials > 5 && first.navigation_meshes == 1, "{first:?}");
    for seed in 1..100 {
        visit(&mut app, seed);
    }
    assert_eq!(visit(&mut app, 0), first);
    // Textures are kept, one for each pattern, and the canvas.
    assert!(app.world().resource::<Assets<Image>>().len() <= 16);
}
