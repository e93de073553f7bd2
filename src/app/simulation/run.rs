//! One attempt at a level: its clock, what has been done in it, and how it ended.

use std::collections::{BTreeMap, BTreeSet};

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    Tick,
    dungeon::Dungeon,
    player::Whereabouts,
    scene::{Cleared, LevelReady},
};
use crate::{level::Space, mission, names::RoomId, seed::Random};

#[derive(Resource, Default)]
pub(in crate::app) struct Run {
    pub ticks: u32,
    pub visited: BTreeSet<RoomId>,
    /// The rooms that a key or treasure has been taken from.
    pub looted: BTreeSet<RoomId>,
    /// The damage that players have taken while standing in each room.
    pub wounds: BTreeMap<RoomId, f32>,
    /// All that they have taken, in passages too.
    pub damage: f32,
    pub loot: u32,
    pub kills: u32,
    /// The points for those kills.
    pub bounty: u32,
    pub ending: Option<Ending>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::app) enum Ending {
    Extracted,
    Died,
}

impl Run {
    pub fn seconds(&self) -> f32 {
        self.ticks as f32 / super::TICK_RATE as f32
    }
}

/// Keys, doors and bridges. They are the whole party's.
#[derive(Resource, Default, Deref, DerefMut)]
pub(in crate::app) struct Progress(pub mission::Progress);

/// While this exists, the next run starts in this room with this much done.
#[derive(Resource)]
pub(in crate::app) struct Outset {
    pub room: RoomId,
    pub progress: mission::Progress,
}

/// The run's chance, which its seed decides.
#[derive(Resource, Deref, DerefMut)]
pub(in crate::app) struct Dice(Random);

/// While this exists, the run stands still.
#[derive(Resource)]
pub(in crate::app) struct Suspended;

/// While this exists, the run stands still for the sake of someone on another machine.
#[derive(Resource)]
pub(in crate::app) struct Held;

pub(super) fn plugin(app: &mut App) {
    app.add_observer(begin)
        .add_observer(|_: On<LevelReady>, mut commands: Commands| commands.remove_resource::<Outset>())
        .add_systems(FixedUpdate, advance.in_set(Tick::Resolve));
}

pub(in crate::app) fn is_under_way(
    run: Option<Res<Run>>,
    suspended: Option<Res<Suspended>>,
    held: Option<Res<Held>>,
) -> bool {
    run.is_some_and(|run| run.ending.is_none()) && suspended.is_none() && held.is_none()
}

fn begin(_: On<Cleared>, mut commands: Commands, dungeon: Res<Dungeon>, outset: Option<Res<Outset>>) {
    let progress = outset.map(|outset| outset.progress.clone()).unwrap_or_default();
    commands.insert_resource(Run { looted: progress.emptied.clone(), ..default() });
    commands.insert_resource(Progress(progress));
    commands.insert_resource(Dice(dungeon.level().seed.streams().named("run").random()));
}

fn advance(mut run: ResMut<Run>, players: Query<&Whereabouts>) {
    run.ticks += 1;
    for whereabouts in &players {
        if let Space::Room(room) = whereabouts.space {
            run.visited.insert(room);
        }
    }
}
