//! Generates a level off the main thread whenever the commission changes.

use bevy::{
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, futures::check_ready},
};

use super::{
    dungeon::Dungeon, expedition::Expedition, party::has_authority, scene::Restart, supplier::Supplier,
    surface::Outing,
};
use crate::{Error, Request, Seed, order::Order};

/// The level that is wanted. Changing it starts generation.
#[derive(Resource, Clone)]
pub(in crate::app) struct Commission {
    pub order: Order,
    pub request: Request,
}

impl Commission {
    /// Steering by hand belongs to one level, so another seed ends it.
    pub fn reseed(&mut self, seed: Seed) {
        if std::mem::replace(&mut self.request.seed, seed) != self.request.seed {
            self.request.steering = default();
        }
    }
}

#[derive(Resource, Default)]
pub(in crate::app) struct Generation {
    task: Option<Task<Result<Dungeon, Error>>>,
    /// The commission changed while the task was running.
    outdated: bool,
    /// Why the latest commission gave no level.
    pub error: Option<Error>,
}

impl Generation {
    pub fn is_busy(&self) -> bool {
        self.task.is_some() || self.outdated
    }
}

pub(in crate::app) fn plugin(app: &mut App) {
    app.init_resource::<Generation>().add_systems(PreUpdate, (collect, start).chain().run_if(has_authority));
}

/// One task runs at a time, so that dragging a slider cannot queue up work.
fn start(
    commission: Res<Commission>,
    (supplier, outing): (Option<Res<Supplier>>, Option<Res<Outing>>),
    mut generation: ResMut<Generation>,
) {
    // The first commission comes with its level.
    generation.outdated |= commission.is_changed() && !commission.is_added();
    if generation.outdated && generation.task.is_none() {
        let (Commission { order, request }, supplier) = (commission.clone(), supplier.as_deref().cloned());
        let outing = outing.as_deref().cloned();
        generation.task = Some(AsyncComputeTaskPool::get().spawn(async move {
            let request = match outing.map(|outing| outing.below(&request).ok_or(outing)) {
                Some(Err(above_ground)) => return Dungeon::town(&order, &request, above_ground),
                Some(Ok(below)) => below,
                None => request,
            };
            match supplier {
                Some(supplier) => supplier.dungeon(&order, &request),
                None => Dungeon::generate(&order, &request),
            }
        }));
        generation.outdated = false;
    }
}

fn collect(
    mut commands: Commands,
    mut generation: ResMut<Generation>,
    (mut commission, outing): (ResMut<Commission>, Option<ResMut<Outing>>),
) {
    let Some(result) = generation.task.as_mut().and_then(check_ready) else { return };
    generation.task = None;
    generation.error = result.as_ref().err().cloned();
    if let Ok(dungeon) = result {
        // A service may have chosen the seed.
        if !generation.outdated && !commission.is_changed() && outing.is_none() {
            commission.bypass_change_detection().request.seed = dungeon.level().seed.clone();
        }
        commands.insert_resource(dungeon);
        commands.trigger(Restart);
    } else if let Some(mut outing) = outing.filter(|outing| outing.is_below) {
        // An entrance whose dungeon cannot be made is closed.
        let depth = outing.come_up(true);
        commands.queue(move |world: &mut World| world.resource_mut::<Expedition>().depth = depth);
        commission.set_changed();
    }
}
