//! Puts entities of your own at a level's markers: a camera where the player starts, and a ball for loot.
//!
//! `cargo run --example markers`

use std::sync::Arc;

use bevy::{camera::Exposure, core_pipeline::tonemapping::Tonemapping, prelude::*};
use undercroft::{
    Blueprint, Content, Request,
    plugin::{LevelMarker, LevelPlugin, LevelSource, SceneryPlugin},
};

/// A component of your own game.
#[derive(Component)]
struct Loot;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, LevelPlugin, SceneryPlugin))
        .add_systems(Startup, spawn_level)
        .add_observer(populate_marker)
        .run();
}

fn spawn_level(mut commands: Commands) -> Result {
    let content = Arc::new(Content::built_in());
    let blueprint = Blueprint::recipe(&content, "tutorial")?;
    commands.spawn(LevelSource::new(content, blueprint, Request::new(1)));
    Ok(())
}

/// Adds your own entities to each new marker. Anything on a marker or among its children is despawned with
/// the level.
fn populate_marker(
    added: On<Add, LevelMarker>,
    markers: Query<&LevelMarker>,
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) -> Result {
    let mut marker = commands.entity(added.entity);
    let above = |metres| Transform::from_xyz(0.0, metres, 0.0);

    match markers.get(added.entity)?.kind.as_str() {
        "player" => {
            marker.with_child((
                Camera3d::default(),
                Exposure::INDOOR,
                Tonemapping::ReinhardLuminance,
                above(1.7),
            ));
        }
        "key" | "treasure" | "ammo" | "medkit" => {
            let ball = meshes.add(Sphere::new(0.4));
            let gold = materials.add(Color::srgb(1.0, 0.8, 0.1));
            marker.insert(Loot).with_child((Mesh3d(ball), MeshMaterial3d(gold), above(1.0)));
        }
        _ => {}
    }
    Ok(())
}
