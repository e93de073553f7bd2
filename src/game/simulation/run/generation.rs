//! Generates a level on a background thread whenever the [`RequestedLevel`] changes.

use bevy::{
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, futures::check_ready},
};

use super::remote_levels::RemoteLevelProvider;
use crate::{
    Error,
    game::simulation::shared::{
        current_level::{CurrentLevel, RequestedLevel},
        expedition::Expedition,
        multiplayer::has_authority,
        scene::RestartLevel,
        town_state::TownProgress,
    },
};

/// The background task that generates the requested level, and the error from the last attempt.
#[derive(Resource, Default)]
pub(crate) struct LevelGenerationTask {
    task: Option<Task<Result<CurrentLevel, Error>>>,
    /// Whether the request has changed since the last task was started.
    outdated: bool,
    /// Why the most recent request failed to produce a level.
    pub error: Option<Error>,
}

impl LevelGenerationTask {
    /// Whether a level is being generated or is waiting to be.
    pub fn is_busy(&self) -> bool {
        self.task.is_some() || self.outdated
    }
}

pub(crate) fn plugin(app: &mut App) {
    app.init_resource::<LevelGenerationTask>()
        .add_systems(PreUpdate, (finish_generation, start_generation).chain().run_if(has_authority));
}

/// Starts generating the requested level if the request has changed. Only one task runs at a time, so that
/// dragging a slider cannot queue up work.
fn start_generation(
    requested: Res<RequestedLevel>,
    supplier: Option<Res<RemoteLevelProvider>>,
    town_progress: Option<Res<TownProgress>>,
    mut generation: ResMut<LevelGenerationTask>,
) {
    // The first request is inserted together with its level, so it needs no generation.
    generation.outdated |= requested.is_changed() && !requested.is_added();
    if !generation.outdated || generation.task.is_some() {
        return;
    }

    let RequestedLevel { source, mut request } = requested.clone();
    let supplier = supplier.as_deref().cloned();
    let town_progress = town_progress.as_deref().cloned();
    generation.task = Some(AsyncComputeTaskPool::get().spawn(async move {
        if let Some(town_progress) = town_progress {
            let Some(dungeon_request) = town_progress.dungeon_request(&request) else {
                return CurrentLevel::town(&source, &request, town_progress);
            };
            request = dungeon_request;
        }
        match supplier {
            Some(supplier) => supplier.fetch_or_generate(&source, &request),
            None => CurrentLevel::generate(&source, &request),
        }
    }));
    generation.outdated = false;
}

/// Makes a finished task's level the current one and restarts, or records the task's error.
fn finish_generation(
    mut commands: Commands,
    mut generation: ResMut<LevelGenerationTask>,
    mut requested: ResMut<RequestedLevel>,
    town_progress: Option<ResMut<TownProgress>>,
) {
    let Some(result) = generation.task.as_mut().and_then(check_ready) else { return };
    generation.task = None;
    generation.error = result.as_ref().err().cloned();

    if let Ok(dungeon) = result {
        // A level service may have chosen a different seed, so copy the level's seed back into the request.
        if !generation.outdated && !requested.is_changed() && town_progress.is_none() {
            requested.bypass_change_detection().request.seed = dungeon.level().seed.clone();
        }
        commands.insert_resource(dungeon);
        commands.trigger(RestartLevel);
    } else if let Some(mut town_progress) = town_progress.filter(|town_progress| town_progress.is_underground)
    {
        // The dungeon beneath an entrance failed to generate, so close the entrance and return to the town.
        let depth = town_progress.return_to_surface(true);
        commands.queue(move |world: &mut World| world.resource_mut::<Expedition>().depth = depth);
        requested.set_changed();
    }
}
