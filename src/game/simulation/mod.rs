//! The game's rules and physics. These plugins need no window.
//!
//! Each folder is one feature, and imports only from the folders before it in this list: `shared`, `player`,
//! `weapons`, `enemies`, `mechanisms`, `run`.

pub(crate) mod enemies;
pub(crate) mod headless;
pub(crate) mod mechanisms;
pub(crate) mod player;
pub(crate) mod run;
pub(crate) mod shared;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod weapons;

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;
use shared::schedule::{STEP_SECONDS, SimulationSet, TICK_RATE};

pub(crate) fn plugin(app: &mut App) {
    app.insert_resource(Time::<Fixed>::from_hz(TICK_RATE))
        .insert_resource(TimestepMode::Fixed { dt: STEP_SECONDS, substeps: 1 })
        .add_plugins(RapierPhysicsPlugin::<NoUserData>::default().in_fixed_schedule())
        .configure_sets(
            FixedUpdate,
            (
                (
                    SimulationSet::BotInput,
                    SimulationSet::QueueInput,
                    SimulationSet::RelayInput,
                    SimulationSet::MovePlayers,
                    SimulationSet::ApplySnapshots,
                    SimulationSet::LocatePlayers,
                    SimulationSet::Predicted,
                )
                    .chain(),
                (SimulationSet::Interactions, SimulationSet::Enemies, SimulationSet::ResolveDamage)
                    .chain()
                    .run_if(shared::multiplayer::has_authority),
            )
                .chain()
                // Running after the physics step gives a new level its colliders before its first step.
                .after(PhysicsSet::Writeback)
                .run_if(shared::run_state::is_run_active),
        )
        .configure_sets(FixedUpdate, SimulationSet::SyncLevel.after(SimulationSet::ResolveDamage));

    // The order in which the plugins are added decides the order of the systems within a set, and so the
    // results of seeded runs. Reordering this list changes how a seed plays out.
    app.add_plugins((
        run::spawning::plugin,
        player::movement::plugin,
        run::revival::plugin,
        run::regrouping::plugin,
        weapons::ballistics::plugin,
    ))
    .add_plugins((
        shared::scene::plugin,
        run::clock::plugin,
        shared::notices::plugin,
        shared::expedition::plugin,
        enemies::active_area::plugin,
    ))
    .add_plugins((
        player::location::plugin,
        player::damage::plugin,
        weapons::firing::plugin,
        run::guide::plugin,
        enemies::plugin,
    ))
    .add_plugins((
        mechanisms::keys::plugin,
        mechanisms::doors::plugin,
        mechanisms::bridges::plugin,
        mechanisms::traps::plugin,
    ))
    .add_plugins((
        mechanisms::items::plugin,
        mechanisms::cover::plugin,
        run::extraction::plugin,
        run::town::plugin,
    ));

    // The systems are so short that handing them to other threads would take longer than running them. A
    // single thread also keeps their order fixed, which makes runs reproducible.
    app.edit_schedule(FixedUpdate, |schedule| {
        schedule.set_executor(bevy::ecs::schedule::SingleThreadedExecutor::new());
    });
}
