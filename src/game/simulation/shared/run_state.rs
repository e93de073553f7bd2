//! The state of a run, which is one attempt at a level: its clock, what has been done, and how it ended.

use std::collections::{BTreeMap, BTreeSet};

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::schedule::TICK_RATE;
use crate::{
    base::{ids::RoomId, seed::SeededRng},
    level::mission,
};

/// The clock and the statistics of the current attempt at a level.
#[derive(Resource, Default)]
pub(crate) struct RunState {
    /// The number of simulation steps since the run began.
    pub ticks: u32,
    pub visited: BTreeSet<RoomId>,
    /// The rooms in which a key or a treasure has been taken, or a decoy has vanished.
    pub looted: BTreeSet<RoomId>,
    /// The damage that players have taken in each room.
    pub damage_by_room: BTreeMap<RoomId, f32>,
    /// The total damage that players have taken, in rooms and in passages.
    pub damage: f32,
    /// The value of the loot collected, in points.
    pub loot: u32,
    pub kills: u32,
    /// The points earned by killing enemies.
    pub kill_points: u32,
    /// How the run ended, or `None` while it is in progress.
    pub ending: Option<RunEnding>,
}

/// How a run ended: the team got out at the beacon, or every player was down.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum RunEnding {
    Extracted,
    Died,
}

impl RunState {
    /// The simulated time since the run began.
    pub fn seconds(&self) -> f32 {
        self.ticks as f32 / TICK_RATE as f32
    }
}

/// The keys held, doors opened and bridges collapsed in this run. The whole team shares them.
#[derive(Resource, Default, Deref, DerefMut)]
pub(crate) struct TeamProgress(pub mission::MissionProgress);

/// Inserted by the editor to start the next run part of the way through the level, in `room` and with
/// `progress` already made. It is removed once the level has spawned.
#[derive(Resource)]
pub(crate) struct MidLevelStart {
    pub room: RoomId,
    pub progress: mission::MissionProgress,
}

/// Random numbers for gameplay, seeded from the level's seed.
#[derive(Resource, Deref, DerefMut)]
pub(crate) struct GameRng(pub SeededRng);

/// While this resource exists, the simulation is paused because nobody is playing, as when a menu is open.
#[derive(Resource)]
pub(crate) struct SimulationPaused;

/// While this resource exists, the simulation is paused for another machine: a host is waiting for its
/// guests, or a guest's host has paused.
#[derive(Resource)]
pub(crate) struct PausedByNetwork;

/// A run condition that is true while a run has started, has not ended and is not paused.
pub(crate) fn is_run_active(
    run: Option<Res<RunState>>,
    paused: Option<Res<SimulationPaused>>,
    paused_by_network: Option<Res<PausedByNetwork>>,
) -> bool {
    run.is_some_and(|run| run.ending.is_none()) && paused.is_none() && paused_by_network.is_none()
}
