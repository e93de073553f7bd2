//! Runs the simulation with no window, stepped manually and as fast as possible.

use std::time::Duration;

use bevy::{app::FixedMain, ecs::schedule::SingleThreadedExecutor, prelude::*};

use super::shared::{current_level::CurrentLevel, expedition::Expedition, schedule::TICK_RATE};

/// Builds an app that has the simulation and `plugins` and is at the start of a run. The app has no window,
/// and its clock moves only when [`advance`] is called.
pub(crate) fn build_app<M>(
    dungeon: CurrentLevel,
    expedition: Expedition,
    plugins: impl bevy::app::Plugins<M>,
) -> App {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, TransformPlugin, AssetPlugin::default(), super::plugin))
        .add_plugins(plugins)
        .insert_resource(dungeon)
        .insert_resource(expedition)
        .insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(Duration::ZERO));
    app.finish();

    for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
        schedule.set_executor(SingleThreadedExecutor::new());
    }
    app.update();
    app
}

/// Replaces the app's level and expedition, and starts a new run.
pub(crate) fn load_level(app: &mut App, dungeon: CurrentLevel, expedition: Expedition) {
    let world = app.insert_resource(dungeon).insert_resource(expedition).world_mut();
    world.trigger(super::shared::scene::RestartLevel);
    world.flush();
}

/// Runs `ticks` simulation steps and then one frame update, which drops old messages and unused assets.
pub(crate) fn advance(app: &mut App, ticks: u32) {
    let world = app.world_mut();
    for _ in 0..ticks {
        world.resource_mut::<Time>().advance_by(Duration::from_secs_f64(1.0 / TICK_RATE));
        world.run_schedule(FixedMain);
    }
    app.update();
}
