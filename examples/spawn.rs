//! Spawns a level in an app of your own, and stands a camera in its first room. Space asks for another.
//!
//! `cargo run --example spawn`

use std::sync::Arc;

use bevy::{camera::Exposure, core_pipeline::tonemapping::Tonemapping, prelude::*};
use undercroft::{
    Blueprint, Content, Request, Seed,
    plugin::{LevelPlugin, LevelSource, LevelSpawned, SceneryPlugin, SpawnedLevel},
};

#[derive(Resource)]
struct Rules(Arc<Content>);

impl Rules {
    fn level(&self, seed: Seed) -> Result<LevelSource> {
        Ok(LevelSource::new(self.0.clone(), Blueprint::recipe(&self.0, "default")?, Request::new(seed)))
    }
}

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, LevelPlugin, SceneryPlugin))
        .insert_resource(Rules(Arc::new(Content::built_in())))
        .add_systems(Startup, begin)
        .add_systems(Update, (look_around, reroll))
        .add_observer(enter)
        .run();
}

fn begin(mut commands: Commands, rules: Res<Rules>) -> Result {
    commands.spawn((Camera3d::default(), Exposure::INDOOR, Tonemapping::ReinhardLuminance));
    commands.spawn(rules.level(42.into())?);
    Ok(())
}

fn enter(
    spawned: On<LevelSpawned>,
    levels: Query<&SpawnedLevel>,
    mut eye: Single<&mut Transform, With<Camera>>,
) -> Result {
    let level = levels.get(spawned.entity)?;
    let floor = &level.room(level.start).floor;
    eye.translation = Vec3::from(floor[floor.len() / 2].centre()) + 1.7 * Vec3::Y;
    Ok(())
}

fn look_around(time: Res<Time>, mut eye: Single<&mut Transform, With<Camera>>) {
    eye.rotate_y(0.3 * time.delta_secs());
}

fn reroll(
    keys: Res<ButtonInput<KeyCode>>,
    rules: Res<Rules>,
    mut source: Single<&mut LevelSource>,
) -> Result {
    if keys.just_pressed(KeyCode::Space) {
        **source = rules.level(Seed::random())?;
    }
    Ok(())
}
