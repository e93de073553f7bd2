//! Resets the run's state for each level, advances its clock, and records the rooms visited.

use bevy::prelude::*;

use crate::{
    game::simulation::{
        player::location::PlayerLocation,
        shared::{
            current_level::CurrentLevel,
            run_state::{GameRng, MidLevelStart, RunState, TeamProgress},
            scene::{LevelDespawned, LevelStarted},
            schedule::SimulationSet,
        },
    },
    level::RoomOrPassage,
};

pub(crate) fn plugin(app: &mut App) {
    app.add_observer(reset_run_state)
        .add_observer(|_: On<LevelStarted>, mut commands: Commands| {
            commands.remove_resource::<MidLevelStart>();
        })
        .add_systems(FixedUpdate, advance_run.in_set(SimulationSet::ResolveDamage));
}

fn reset_run_state(
    _: On<LevelDespawned>,
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    start_point: Option<Res<MidLevelStart>>,
) {
    let progress = start_point.map(|start_point| start_point.progress.clone()).unwrap_or_default();
    commands.insert_resource(RunState { looted: progress.emptied.clone(), ..default() });
    commands.insert_resource(TeamProgress(progress));
    commands.insert_resource(GameRng(dungeon.level().seed.streams().named("run").rng()));
}

/// Counts one step, and marks the rooms that players are in as visited.
fn advance_run(mut run: ResMut<RunState>, players: Query<&PlayerLocation>) {
    run.ticks += 1;
    for location in &players {
        if let RoomOrPassage::Room(room) = location.space {
            run.visited.insert(room);
        }
    }
}
