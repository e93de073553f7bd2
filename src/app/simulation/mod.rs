//! The game's rules and physics. These plugins need no window.

pub(super) mod arms;
pub(super) mod ballistics;
mod body;
pub(super) mod bridges;
pub(super) mod cover;
pub(super) mod doors;
pub(super) mod dungeon;
pub(super) mod enemies;
pub(super) mod expedition;
pub(super) mod extraction;
pub(super) mod generation;
pub(super) mod guide;
pub(super) mod headless;
pub(super) mod items;
pub(super) mod keys;
pub(super) mod neighbourhood;
pub(super) mod news;
pub(super) mod player;
pub(super) mod run;
pub(super) mod scene;
#[cfg(test)]
pub(super) mod tests;
pub(super) mod traps;
pub(super) mod vitals;

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

/// Simulation steps in a second.
pub(super) const TICK_RATE: f64 = 60.0;

/// The parts of one simulation step, in order.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Tick {
    /// Bots write their intent.
    Decide,
    /// Intent becomes a move for the character controller.
    Move,
    /// The controller's result is read back.
    Locate,
    /// Weapons, keys, doors, traps and the beacon answer to where players now are.
    React,
    /// Enemies notice, move and attack.
    Hunt,
    /// Damage is dealt, and the run may end.
    Resolve,
}

pub(super) fn plugin(app: &mut App) {
    app.insert_resource(Time::<Fixed>::from_hz(TICK_RATE))
        .insert_resource(TimestepMode::Fixed { dt: 1.0 / TICK_RATE as f32, substeps: 1 })
        .add_plugins(RapierPhysicsPlugin::<NoUserData>::default().in_fixed_schedule())
        .configure_sets(
            FixedUpdate,
            (
                (Tick::Decide, Tick::Move).chain().before(PhysicsSet::SyncBackend),
                (Tick::Locate, Tick::React, Tick::Hunt, Tick::Resolve).chain().after(PhysicsSet::Writeback),
            )
                .run_if(run::is_under_way),
        )
        .add_plugins((scene::plugin, run::plugin, news::plugin, expedition::plugin, neighbourhood::plugin))
        .add_plugins((player::plugin, vitals::plugin, arms::plugin, guide::plugin, enemies::plugin))
        .add_plugins((keys::plugin, doors::plugin, bridges::plugin, traps::plugin))
        .add_plugins((items::plugin, cover::plugin, extraction::plugin));
    // The steps are small, so handing them to other threads takes longer than they do. It also
    // keeps their order, and so each run, the same.
    app.edit_schedule(FixedUpdate, |schedule| {
        schedule.set_executor(bevy::ecs::schedule::SingleThreadedExecutor::new());
    });
}
