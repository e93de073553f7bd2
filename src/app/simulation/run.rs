//! One attempt at a level: its clock, what has been done in it, and how it ended.

use std::collections::BTreeSet;

use bevy::prelude::*;

use super::{Tick, dungeon::Dungeon, player::Whereabouts, scene::Cleared};
use crate::{level::Space, mission, names::RoomId, seed::Random};

#[derive(Resource, Default)]
pub(in crate::app) struct Run {
    pub ticks: u32,
    pub visited: BTreeSet<RoomId>,
    /// The rooms that a key or treasure has been taken from.
    pub looted: BTreeSet<RoomId>,
    pub loot: u32,
    pub kills: u32,
    /// The points for those kills.
    pub bounty: u32,
    pub ending: Option<Ending>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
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
pub(in crate::app) struct Progress(mission::Progress);

/// The run's chance, which its seed decides.
#[derive(Resource, Deref, DerefMut)]
pub(in crate::app) struct Dice(Random);

/// While this exists, the run stands still.
#[derive(Resource)]
pub(in crate::app) struct Suspended;

pub(super) fn plugin(app: &mut App) {
    app.add_observer(begin).add_systems(FixedUpdate, advance.in_set(Tick::Resolve));
}

pub(super) fn is_under_way(run: Option<Res<Run>>, suspended: Option<Res<Suspended>>) -> bool {
    run.is_some_and(|run| run.ending.is_none()) && suspended.is_none()
}

fn begin(_: On<Cleared>, mut commands: Commands, dungeon: Res<Dungeon>) {
    commands.insert_resource(Run::default());
    commands.insert_resource(Progress::default());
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
