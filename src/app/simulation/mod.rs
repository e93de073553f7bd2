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
pub(super) mod gait;
pub(super) mod generation;
pub(super) mod guide;
pub(super) mod headless;
pub(super) mod items;
pub(super) mod keys;
pub(super) mod neighbourhood;
pub(super) mod news;
pub(super) mod party;
pub(super) mod player;
mod regrouping;
pub(super) mod revival;
pub(super) mod run;
pub(super) mod scene;
pub(super) mod supplier;
pub(super) mod surface;
#[cfg(test)]
pub(super) mod tests;
pub(super) mod traps;
pub(super) mod vitals;

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

/// Simulation steps in a second.
pub(super) const TICK_RATE: f64 = 60.0;

/// The seconds that a step lasts.
pub(super) const STEP: f32 = 1.0 / TICK_RATE as f32;

/// The parts of one simulation step, in order. A guest leaves `React`, `Hunt` and `Resolve` to its host.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Tick {
    /// Bots write their intent.
    Decide,
    /// The intent of each player on this machine becomes their turn.
    Declare,
    /// Turns pass from guests to their host.
    Relay,
    /// Players take their turns with the character controller.
    Move,
    /// A guest puts everyone else where its host last had them.
    Mirror,
    /// Players' new whereabouts are worked out.
    Locate,
    /// What a guest should see without waiting for its host: weapons and traps.
    Foresee,
    /// Keys, items, doors, bridges and the beacon answer to where players now are.
    React,
    /// Enemies notice, move and attack.
    Hunt,
    /// Damage is dealt, and the run may end.
    Resolve,
    /// The level and the guide catch up with what has been done, even while the run stands still.
    Settle,
}

pub(super) fn plugin(app: &mut App) {
    app.insert_resource(Time::<Fixed>::from_hz(TICK_RATE))
        .insert_resource(TimestepMode::Fixed { dt: STEP, substeps: 1 })
        .add_plugins(RapierPhysicsPlugin::<NoUserData>::default().in_fixed_schedule())
        .configure_sets(
            FixedUpdate,
            (
                (
                    Tick::Decide,
                    Tick::Declare,
                    Tick::Relay,
                    Tick::Move,
                    Tick::Mirror,
                    Tick::Locate,
                    Tick::Foresee,
                )
                    .chain(),
                (Tick::React, Tick::Hunt, Tick::Resolve).chain().run_if(party::has_authority),
            )
                .chain()
                // So that a new level's colliders are there for its first step.
                .after(PhysicsSet::Writeback)
                .run_if(run::is_under_way),
        )
        .configure_sets(FixedUpdate, Tick::Settle.after(Tick::Resolve))
        .add_plugins((party::plugin, gait::plugin, revival::plugin, regrouping::plugin, ballistics::plugin))
        .add_plugins((scene::plugin, run::plugin, news::plugin, expedition::plugin, neighbourhood::plugin))
        .add_plugins((player::plugin, vitals::plugin, arms::plugin, guide::plugin, enemies::plugin))
        .add_plugins((keys::plugin, doors::plugin, bridges::plugin, traps::plugin))
        .add_plugins((items::plugin, cover::plugin, extraction::plugin, surface::plugin));
    // The steps are small, so handing them to other threads takes longer than they do. It also
    // keeps their order, and so each run, the same.
    app.edit_schedule(FixedUpdate, |schedule| {
        schedule.set_executor(bevy::ecs::schedule::SingleThreadedExecutor::new());
    });
}
