//! The simulation alone, stepped by hand and as fast as it will go.

use std::time::Duration;

use bevy::{app::FixedMain, ecs::schedule::SingleThreadedExecutor, prelude::*};

use super::{TICK_RATE, dungeon::Dungeon, expedition::Expedition};

/// An app with the simulation and `plugins`, and no window or clock, at the start of a run.
pub(in crate::app) fn app<M>(
    dungeon: Dungeon,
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

/// Replaces the level and starts a run.
pub(in crate::app) fn load(app: &mut App, dungeon: Dungeon, expedition: Expedition) {
    let world = app.insert_resource(dungeon).insert_resource(expedition).world_mut();
    world.trigger(super::scene::Restart);
    world.flush();
}

/// Runs some steps, then the rest of a frame, which lets go of old messages and assets.
pub(in crate::app) fn advance(app: &mut App, ticks: u32) {
    let world = app.world_mut();
    for _ in 0..ticks {
        world.resource_mut::<Time>().advance_by(Duration::from_secs_f64(1.0 / TICK_RATE));
        world.run_schedule(FixedMain);
    }
    app.update();
}
