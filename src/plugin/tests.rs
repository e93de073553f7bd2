use std::sync::Arc;

use bevy::prelude::*;

use super::*;
use crate::{
    Level, Request,
    testing::{built_in, content, generated, graph},
};

/// What each level came to, in order: the number of markers there were by then, or the error.
#[derive(Resource, Default)]
struct Outcomes(Vec<Result<usize, String>>);

fn app(is_seen: bool) -> App {
    let mut app = App::new();
    app.add_plugins((TaskPoolPlugin::default(), TransformPlugin, LevelPlugin)).init_resource::<Outcomes>();
    app.add_observer(|_: On<LevelSpawned>, markers: Query<&LevelMarker>, mut outcomes: ResMut<Outcomes>| {
        outcomes.0.push(Ok(markers.count()));
    });
    app.add_observer(|failed: On<LevelFailed>, mut outcomes: ResMut<Outcomes>| {
        outcomes.0.push(Err(failed.error.to_string()));
    });
    if is_seen {
        app.add_plugins((AssetPlugin::default(), SceneryPlugin));
        app.init_asset::<Mesh>().init_asset::<Image>().init_asset::<StandardMaterial>();
    }
    app
}

fn load(app: &mut App, root: Entity, source: LevelSource) -> Result<usize, String> {
    app.world_mut().entity_mut(root).insert(source);
    let outcome = (0..60_000).find_map(|_| {
        app.update();
        std::thread::sleep(std::time::Duration::from_millis(1));
        app.world_mut().resource_mut::<Outcomes>().0.pop()
    });
    (0..3).for_each(|_| app.update());
    outcome.unwrap()
}

fn all<C: Component + Clone>(app: &mut App) -> Vec<(C, GlobalTransform)> {
    let mut query = app.world_mut().query::<(&C, &GlobalTransform)>();
    query.iter(app.world()).map(|(component, at)| (component.clone(), *at)).collect()
}

#[test]
fn a_level_is_spawned_beneath_its_entity_with_no_renderer() {
    let drawn = graph(
        r#"s [label="s"]; t [label="t"]; a [label="key:red"]; s -- a; s -- t [label="needs:red"];
        a -- b [label="collapses"]; b -- s"#,
    );
    let (mut app, offset) = (app(false), Vec3::new(100.0, 7.0, -50.0));
    let root = app.world_mut().spawn(Transform::from_translation(offset)).id();
    let markers = load(&mut app, root, LevelSource::new(content().clone(), drawn.clone(), Request::new(1)));
    let level = Level::clone(app.world().get::<SpawnedLevel>(root).unwrap());
    assert_eq!(level, generated(&drawn, &Request::new(1)).level);
    assert_eq!(markers, Ok(level.rooms.iter().map(|room| room.markers.len()).sum()));

    let counts = [
        all::<LevelRoom>(&mut app).len(),
        all::<LevelPassage>(&mut app).len(),
        all::<LevelBridge>(&mut app).len(),
    ];
    assert_eq!(counts, [4, 4, 1]);
    for (marker, at) in all::<LevelMarker>(&mut app) {
        assert_eq!(level.room_at(at.translation() - offset), Some(marker.room));
        assert_eq!(marker.keys == [crate::Key::from("red")], marker.kind == *"key");
    }
    let gates = all::<LevelGate>(&mut app);
    assert_eq!(gates.len(), 2);
    for (gate, at) in gates {
        assert_eq!(gate.gate.unwrap().needs, [crate::Key::from("red")]);
        assert_eq!(level.room_at(at.translation() + *at.back() - offset), Some(gate.room));
    }
    let mut leaves = app.world_mut().query_filtered::<&LevelCollider, With<LevelGate>>();
    for corner in leaves.iter(app.world()).flat_map(|collider| collider.hulls.concat()) {
        assert!((corner.x.abs() - 2.0).abs() < 1e-3 && corner.z.abs() < 0.2, "{corner}");
    }
}

#[test]
fn a_new_source_replaces_the_level_and_one_that_fails_leaves_it() {
    let mut app = app(true);
    let root = app.world_mut().spawn_empty().id();
    let own = app.world_mut().spawn(ChildOf(root)).id();
    let source = |request| LevelSource::new(Arc::clone(content()), built_in("tutorial"), request);
    let census = |app: &mut App| {
        let assets =
            [app.world().resource::<Assets<Mesh>>().len(), app.world().resource::<Assets<Image>>().len()];
        [
            all::<Mesh3d>(app).len(),
            all::<PointLight>(app).len(),
            all::<Ceiling>(app).len(),
            assets[0],
            assets[1],
        ]
    };
    load(&mut app, root, source(Request::new(1))).unwrap();
    let (first, level) = (census(&mut app), Level::clone(app.world().get::<SpawnedLevel>(root).unwrap()));
    assert!(first.iter().all(|&count| count > 0), "{first:?}");

    load(&mut app, root, source(Request::new(2))).unwrap();
    assert_ne!(census(&mut app), first);
    load(&mut app, root, LevelSource::of_level(content().clone(), level.clone())).unwrap();
    assert_eq!(census(&mut app), first);

    let too_tall = source(Request { storeys: Some(9), ..Request::new(1) });
    assert!(load(&mut app, root, too_tall).unwrap_err().contains("storeys"));
    let broken = LevelSource::of_level(content().clone(), Level { goal: crate::RoomId::new(99), ..level });
    assert!(load(&mut app, root, broken).unwrap_err().contains("`goal` is 99"));
    assert_eq!(census(&mut app), first);
    assert!(app.world().get_entity(own).is_ok());
}
