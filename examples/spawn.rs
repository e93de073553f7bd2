//! Spawns a level in an app of your own, and puts a camera in its first room. Press Space for another level.
//!
//! `cargo run --example spawn`

use std::sync::Arc;

use bevy::{camera::Exposure, core_pipeline::tonemapping::Tonemapping, prelude::*};
use undercroft::{
    Blueprint, Content, Request, Seed,
    plugin::{LevelPlugin, LevelSource, LevelSpawned, SceneryPlugin, SpawnedLevel},
};

/// The recipes, room templates and themes that levels are generated from.
#[derive(Resource)]
struct LevelContent(Arc<Content>);

impl LevelContent {
    fn level_source(&self, seed: Seed) -> Result<LevelSource> {
        Ok(LevelSource::new(self.0.clone(), Blueprint::recipe(&self.0, "default")?, Request::new(seed)))
    }
}

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, LevelPlugin, SceneryPlugin))
        .insert_resource(LevelContent(Arc::new(Content::built_in())))
        .add_systems(Startup, setup)
        .add_systems(Update, (rotate_camera, regenerate_on_space))
        .add_observer(move_camera_to_start)
        .run();
}

fn setup(mut commands: Commands, content: Res<LevelContent>) -> Result {
    commands.spawn((Camera3d::default(), Exposure::INDOOR, Tonemapping::ReinhardLuminance));
    commands.spawn(content.level_source(42.into())?);
    Ok(())
}

fn move_camera_to_start(
    spawned: On<LevelSpawned>,
    levels: Query<&SpawnedLevel>,
    mut camera: Single<&mut Transform, With<Camera>>,
) -> Result {
    let level = levels.get(spawned.entity)?;
    let floor = &level.room(level.start).floor;
    camera.translation = Vec3::from(floor[floor.len() / 2].centre()) + 1.7 * Vec3::Y;
    Ok(())
}

fn rotate_camera(time: Res<Time>, mut camera: Single<&mut Transform, With<Camera>>) {
    camera.rotate_y(0.3 * time.delta_secs());
}

fn regenerate_on_space(
    keys: Res<ButtonInput<KeyCode>>,
    content: Res<LevelContent>,
    mut source: Single<&mut LevelSource>,
) -> Result {
    if keys.just_pressed(KeyCode::Space) {
        **source = content.level_source(Seed::random())?;
    }
    Ok(())
}
