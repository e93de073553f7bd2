//! One attempt at a level: its clock, what happens in it, and its end at the goal.

use std::collections::BTreeSet;

use bevy::prelude::*;

use super::{
    Tick,
    hazards::Threat,
    player::{Player, Whereabouts},
    scene::{Populate, SpawnMarker},
};
use crate::{
    Gate,
    level::Space,
    names::{Key, MarkerKind, RoomId},
};

/// How close to the goal's beacon a player must come.
const GOAL_REACH: f32 = 1.8;

#[derive(Resource, Default)]
pub(in crate::app) struct Run {
    pub seconds: f32,
    pub visited: BTreeSet<RoomId>,
    /// The rooms that something has been taken from.
    pub looted: BTreeSet<RoomId>,
    pub treasure: usize,
    pub times_caught: usize,
    pub finished: bool,
}

/// While this exists, the run stands still.
#[derive(Resource)]
pub(in crate::app) struct Suspended;

/// Something that a player should be told of.
#[derive(Message, Clone, Debug, PartialEq)]
pub(in crate::app) enum Happening {
    TookKey(Key),
    PulledLever,
    TookTreasure,
    DecoyVanished,
    TrapsWoke,
    Caught(Threat),
    FoundSecret,
    DoorOpened,
    /// A door did not open, having this gate or none.
    Refused(Option<Gate>),
    BridgeCollapsed,
    FellInPit,
    ReachedGoal,
}

/// The beacon that ends the run.
#[derive(Component)]
pub(in crate::app) struct Goal;

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Happening>().add_observer(begin).add_systems(FixedUpdate, advance.in_set(Tick::React));
}

pub(super) fn is_under_way(run: Option<Res<Run>>, suspended: Option<Res<Suspended>>) -> bool {
    run.is_some_and(|run| !run.finished) && suspended.is_none()
}

fn begin(_: On<Populate>, mut commands: Commands, markers: Query<(Entity, &SpawnMarker)>) {
    commands.insert_resource(Run::default());
    for (entity, _) in markers.iter().filter(|(_, marker)| marker.kind == *MarkerKind::GOAL) {
        commands.entity(entity).insert(Goal);
    }
}

fn advance(
    time: Res<Time>,
    mut run: ResMut<Run>,
    players: Query<(&Transform, &Whereabouts), With<Player>>,
    goal: Single<&Transform, With<Goal>>,
    mut happenings: MessageWriter<Happening>,
) {
    run.seconds += time.delta_secs();
    for (player, whereabouts) in &players {
        if let Space::Room(room) = whereabouts.space {
            run.visited.insert(room);
        }
        if player.translation.distance(goal.translation) < GOAL_REACH {
            run.finished = true;
            happenings.write(Happening::ReachedGoal);
        }
    }
}
