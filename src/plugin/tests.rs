//! Tests that run the plugins in a headless Bevy app.

use std::sync::Arc;

use bevy::prelude::*;

use super::*;
use crate::{
    Level, Request,
    testing::{built_in_blueprint, content, dot_blueprint, generate_level},
};

/// The result of each level request, in order: the number of markers when the level was spawned, or the error
/// message.
#[derive(Resource, Default)]
struct LevelSpawnResults(Vec<Result<usize, String>>);

fn test_app(has_scenery: bool) -> App {
    let mut app = App::new();
    app.add_plugins((TaskPoolPlugin::default(), TransformPlugin, LevelPlugin))
        .init_resource::<LevelSpawnResults>();
    app.add_observer(
        |_: On<LevelSpawned>, markers: Query<&LevelMarker>, mut outcomes: ResMut<LevelSpawnResults>| {
            outcomes.0.push(Ok(markers.count()));
        },
    );
    app.add_observer(|failed: On<LevelFailed>, mut outcomes: ResMut<LevelSpawnResults>| {
        outcomes.0.push(Err(failed.error.to_string()));
    });
    if has_scenery {
        app.add_plugins((AssetPlugin::default(), SceneryPlugin));
        app.init_asset::<Mesh>().init_asset::<Image>().init_asset::<StandardMaterial>();
    }
    app
}

/// Inserts a level source on `root`, and updates the app until the level has spawned or failed.
fn load_level(app: &mut App, root: Entity, source: LevelSource) -> Result<usize, String> {
    app.world_mut().entity_mut(root).insert(source);
    let outcome = (0..60_000).find_map(|_| {
        app.update();
        std::thread::sleep(std::time::Duration::from_millis(1));
        app.world_mut().resource_mut::<LevelSpawnResults>().0.pop()
    });
    for _ in 0..3 {
        app.update();
    }
    outcome.unwrap()
}

/// Returns every component of one type, each with its entity's global transform.
fn components_with_transforms<C: Component + Clone>(app: &mut App) -> Vec<(C, GlobalTransform)> {
    let mut query = app.world_mut().query::<(&C, &GlobalTransform)>();
    query.iter(app.world()).map(|(component, transform)| (component.clone(), *transform)).collect()
}

#[test]
fn a_level_is_spawned_beneath_its_entity_with_no_renderer() {
    let blueprint = dot_blueprint(
        r#"s [label="s"]; t [label="t"]; a [label="key:red"]; s -- a; s -- t [label="needs:red"];
        a -- b [label="collapses"]; b -- s"#,
    );
    let mut app = test_app(false);
    let offset = Vec3::new(100.0, 7.0, -50.0);
    let root = app.world_mut().spawn(Transform::from_translation(offset)).id();
    let markers =
        load_level(&mut app, root, LevelSource::new(content().clone(), blueprint.clone(), Request::new(1)));
    let level = Level::clone(app.world().get::<SpawnedLevel>(root).unwrap());
    assert_eq!(level, generate_level(&blueprint, &Request::new(1)).level);
    assert_eq!(markers, Ok(level.rooms.iter().map(|room| room.markers.len()).sum()));

    let counts = [
        components_with_transforms::<LevelRoom>(&mut app).len(),
        components_with_transforms::<LevelPassage>(&mut app).len(),
        components_with_transforms::<LevelBridge>(&mut app).len(),
    ];
    assert_eq!(counts, [4, 4, 1]);
    for (marker, transform) in components_with_transforms::<LevelMarker>(&mut app) {
        assert_eq!(level.room_at(transform.translation() - offset), Some(marker.room));
        assert_eq!(marker.keys == [crate::Key::from("red")], marker.kind == *"key");
    }
    let gates = components_with_transforms::<LevelGate>(&mut app);
    assert_eq!(gates.len(), 2);
    for (gate, transform) in gates {
        assert_eq!(gate.gate.unwrap().needs, [crate::Key::from("red")]);
        assert_eq!(level.room_at(transform.translation() + *transform.back() - offset), Some(gate.room));
    }
    let mut gate_colliders = app.world_mut().query_filtered::<&LevelCollider, With<LevelGate>>();
    for corner in gate_colliders.iter(app.world()).flat_map(|collider| collider.hulls.concat()) {
        assert!((corner.x.abs() - 2.0).abs() < 1e-3 && corner.z.abs() < 0.2, "{corner}");
    }
}

#[test]
fn a_new_source_replaces_the_level_and_one_that_fails_leaves_it() {
    let mut app = test_app(true);
    let root = app.world_mut().spawn_empty().id();
    let unrelated_child = app.world_mut().spawn(ChildOf(root)).id();
    let source = |request| LevelSource::new(Arc::clone(content()), built_in_blueprint("tutorial"), request);
    let count_scenery = |app: &mut App| {
        let assets =
            [app.world().resource::<Assets<Mesh>>().len(), app.world().resource::<Assets<Image>>().len()];
        [
            components_with_transforms::<Mesh3d>(app).len(),
            components_with_transforms::<PointLight>(app).len(),
            components_with_transforms::<Ceiling>(app).len(),
            assets[0],
            assets[1],
        ]
    };
    load_level(&mut app, root, source(Request::new(1))).unwrap();
    let first = count_scenery(&mut app);
    let level = Level::clone(app.world().get::<SpawnedLevel>(root).unwrap());
    assert!(first.iter().all(|&count| count > 0), "{first:?}");

    load_level(&mut app, root, source(Request::new(2))).unwrap();
    assert_ne!(count_scenery(&mut app), first);
    load_level(&mut app, root, LevelSource::of_level(content().clone(), level.clone())).unwrap();
    assert_eq!(count_scenery(&mut app), first);

    let too_tall = source(Request { storeys: Some(9), ..Request::new(1) });
    assert!(load_level(&mut app, root, too_tall).unwrap_err().contains("storeys"));
    let broken = LevelSource::of_level(content().clone(), Level { goal: crate::RoomId::new(99), ..level });
    assert!(load_level(&mut app, root, broken).unwrap_err().contains("`goal` is 99"));
    assert_eq!(count_scenery(&mut app), first);
    assert!(app.world().get_entity(unrelated_child).is_ok());
}
