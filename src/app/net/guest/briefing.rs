//! Makes the level that the host names, and spawns it if it is the same as the host's.

use bevy::prelude::*;

use super::{Chore, Visit};
use crate::{
    Error,
    app::{
        net::{
            Part, SPEEDS,
            protocol::{Briefing, Dispatch, Hashes, Remark, Round},
            words,
        },
        simulation::{dungeon::Dungeon, expedition::Expedition, scene::Restart, surface::Outing},
    },
    design::{job::Job, trace::Recorder},
    parcel::Parcel,
};

/// Characters that are shown of a reason that the host gives, or of what is wrong with its files.
const REASON: usize = 400;
/// No expedition gets this deep.
const DEEPEST: u32 = 100_000;

#[derive(Resource)]
pub(super) struct Making {
    round: Round,
    hosts: Hashes,
    expedition: Expedition,
    job: Option<Job<Result<(Dungeon, Hashes), Error>>>,
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(PreUpdate, (read, spawn.run_if(resource_exists::<Making>)).chain().in_set(Chore::Read));
}

fn read(mut commands: Commands, mut dispatches: MessageReader<Dispatch>, mut parts: MessageWriter<Part>) {
    for dispatch in dispatches.read().cloned() {
        match dispatch {
            Dispatch::Farewell(reason) => {
                parts.write(Part::Because(format!(
                    "the host closed the connection: {}",
                    words::plain(&reason, REASON)
                )));
            }
            Dispatch::Company(mut company) => {
                company.names.values_mut().for_each(|name| *name = words::name(name));
                company.speed = company.speed.clamp(*SPEEDS.start(), *SPEEDS.end());
                commands.insert_resource(company);
            }
            Dispatch::Briefing(briefing) => {
                let Briefing { round, parcel, hashes, peaceful, depth, earlier, first_seed, outing } =
                    *briefing;
                let (depth, first_seed) = (depth.min(DEEPEST), first_seed.map(|seed| seed.as_str().into()));
                let expedition =
                    Expedition { peaceful, depth, earlier, first_seed, is_shared: true, ..default() };
                commands.insert_resource(Making {
                    round,
                    hosts: hashes,
                    expedition,
                    job: Some(make(parcel, outing)),
                });
            }
        }
    }
}

fn make(parcel: Parcel, outing: Option<Outing>) -> Job<Result<(Dungeon, Hashes), Error>> {
    Job::start(|cancelled| {
        let (order, request) = parcel.unpack()?;
        let dungeon = match outing {
            Some(outing) => Dungeon::town(&order, &request, outing)?,
            None => {
                Dungeon::new(order.content.clone(), order.fill(&request, &mut Recorder::new(cancelled))?)?
            }
        };
        let hashes = Hashes::of(&dungeon);
        Ok((dungeon, hashes))
    })
}

fn spawn(
    mut commands: Commands,
    (mut making, mut visit): (ResMut<Making>, ResMut<Visit>),
    (mut remarks, mut parts): (MessageWriter<Remark>, MessageWriter<Part>),
) {
    let Some(job) = making.job.take_if(|job| !job.is_running()) else { return };
    match job.finish().unwrap_or(Err(Error::CannotBuild("generation crashed".to_owned()))) {
        Ok((dungeon, hashes)) => {
            // If they differ the host says so, to everyone.
            remarks.write(Remark::Ready { round: making.round, hashes });
            if hashes == making.hosts {
                visit.round = Some(making.round);
                commands.insert_resource(dungeon);
                commands.insert_resource(making.expedition.clone());
                commands.trigger(Restart);
            }
        }
        Err(error) => {
            let error = words::plain(error.to_string().trim_start_matches("error: "), REASON);
            parts.write(Part::Because(format!("the host's level cannot be made here: {error}")));
        }
    }
}
