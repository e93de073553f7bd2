//! Treasure to pick up, and the decoy that only looks like the goal.

use bevy::prelude::*;

use super::{
    Tick,
    player::Player,
    run::{Happening, Run},
    scene::{Populate, SpawnMarker},
};
use crate::names::MarkerKind;

const TREASURE_REACH: f32 = 1.5;
/// A decoy vanishes for a player this near.
const DECOY_REACH: f32 = 3.5;

#[derive(Component, Clone, Copy, PartialEq)]
pub(in crate::app) enum Prize {
    Treasure,
    Decoy,
}

pub(super) fn plugin(app: &mut App) {
    app.add_observer(spawn).add_systems(FixedUpdate, claim.in_set(Tick::React));
}

fn spawn(_: On<Populate>, mut commands: Commands, markers: Query<(Entity, &SpawnMarker)>) {
    for (entity, marker) in &markers {
        let prize = match marker.kind.as_str() {
            MarkerKind::TREASURE => Prize::Treasure,
            MarkerKind::DECOY => Prize::Decoy,
            _ => continue,
        };
        commands.entity(entity).insert(prize);
    }
}

fn claim(
    mut commands: Commands,
    mut run: ResMut<Run>,
    prizes: Query<(Entity, &Prize, &SpawnMarker, &Transform)>,
    players: Query<&Transform, With<Player>>,
    mut happenings: MessageWriter<Happening>,
) {
    for (entity, &prize, marker, at) in &prizes {
        let (reach, happening) = match prize {
            Prize::Treasure => (TREASURE_REACH, Happening::TookTreasure),
            Prize::Decoy => (DECOY_REACH, Happening::DecoyVanished),
        };
        if players.iter().any(|player| player.translation.distance(at.translation) < reach) {
            run.treasure += usize::from(prize == Prize::Treasure);
            run.looted.insert(marker.room);
            happenings.write(happening);
            commands.entity(entity).despawn();
        }
    }
}
