//! The game's rules and physics. These plugins need no window.

pub(super) mod bridges;
pub(super) mod doors;
pub(super) mod generation;
pub(super) mod hazards;
pub(super) mod keys;
mod navigation;
pub(super) mod player;
pub(super) mod prizes;
pub(super) mod run;
pub(super) mod scene;
#[cfg(test)]
mod tests;

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

/// Simulation steps in a second.
const TICK_RATE: f64 = 60.0;

/// The parts of one simulation step, in order.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Tick {
    /// Intent becomes a move for the character controller.
    Move,
    /// The controller's result is read back.
    Locate,
    /// Keys, doors, bridges and the goal answer to where players now are.
    React,
}

pub(super) fn plugin(app: &mut App) {
    app.insert_resource(Time::<Fixed>::from_hz(TICK_RATE))
        .insert_resource(TimestepMode::Fixed { dt: 1.0 / TICK_RATE as f32, substeps: 1 })
        .add_plugins(RapierPhysicsPlugin::<NoUserData>::default().in_fixed_schedule())
        .configure_sets(
            FixedUpdate,
            (
                Tick::Move.before(PhysicsSet::SyncBackend),
                (Tick::Locate, Tick::React).chain().after(PhysicsSet::Writeback),
            )
                .run_if(run::is_under_way),
        )
        .add_plugins((generation::plugin, scene::plugin, navigation::plugin, run::plugin))
        .add_plugins((
            player::plugin,
            keys::plugin,
            doors::plugin,
            bridges::plugin,
            hazards::plugin,
            prizes::plugin,
        ));
}
