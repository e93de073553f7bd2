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
        .add_systems(Startup, begin)
        .add_observer(replace)
        .run();
}

fn begin(mut commands: Commands) -> Result {
    let content = Arc::new(Content::built_in());
    let blueprint = Blueprint::recipe(&content, "tutorial")?;
    commands.spawn(LevelSource::new(content, blueprint, Request::new(1)));
    Ok(())
}

/// What is put on or beneath a marker goes when its level does.
fn replace(
    added: On<Add, LevelMarker>,
    markers: Query<&LevelMarker>,
    mut commands: Commands,
    (mut meshes, mut materials): (ResMut<Assets<Mesh>>, ResMut<Assets<StandardMaterial>>),
) -> Result {
    let (mut marker, above) = (commands.entity(added.entity), |metres| Transform::from_xyz(0.0, metres, 0.0));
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
            let (ball, gold) = (meshes.add(Sphere::new(0.4)), materials.add(Color::srgb(1.0, 0.8, 0.1)));
            marker.insert(Loot).with_child((Mesh3d(ball), MeshMaterial3d(gold), above(1.0)));
        }
        _ => {}
    }
    Ok(())
}
