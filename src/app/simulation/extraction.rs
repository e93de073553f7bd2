//! The beacon at the goal. Stepping on it starts a countdown and a horde, and holding it ends the run.

use bevy::prelude::*;

use super::{
    Tick,
    dungeon::Dungeon,
    enemies::Horde,
    expedition::Expedition,
    news::{Act, Happening, News},
    player::Whereabouts,
    run::{Ending, Run},
    scene::{Markers, SpawnMarker},
};
use crate::{level::Space, names::MarkerKind};

/// How close to the beacon a player must come to call the extraction.
const CALLING_REACH: f32 = 1.8;
/// The last seconds, each of which is sounded.
const COUNTED_ALOUD: f32 = 10.0;

#[derive(Component, Default)]
pub(in crate::app) struct Beacon {
    /// Seconds still to hold, once it has been called.
    pub left: Option<f32>,
    /// Whether a player is in its zone.
    pub held: bool,
}

pub(super) fn plugin(app: &mut App) {
    app.add_observer(spawn).add_systems(FixedUpdate, count_down.in_set(Tick::React));
}

fn spawn(added: On<Add, SpawnMarker>, mut commands: Commands, markers: Markers) -> Result {
    if markers.get(added.entity)?.0.kind == *MarkerKind::GOAL {
        commands.entity(added.entity).insert(Beacon::default());
    }
    Ok(())
}

fn count_down(
    mut commands: Commands,
    (time, dungeon, expedition): (Res<Time>, Res<Dungeon>, Res<Expedition>),
    mut run: ResMut<Run>,
    players: Query<(&Transform, &Whereabouts)>,
    beacon: Single<(&Transform, &mut Beacon)>,
    mut news: News,
) {
    let ((at, mut beacon), rules) = (beacon.into_inner(), &dungeon.game().rules);
    let within = |reach: f32| {
        players.iter().any(|(player, whereabouts)| {
            whereabouts.space == Space::Room(dungeon.level().goal)
                && player.translation.distance(at.translation) < reach
        })
    };
    if beacon.left.is_none() && within(CALLING_REACH) {
        beacon.left = Some(rules.extraction.seconds);
        commands.spawn(Horde::new(rules.extraction.horde.clone()));
        news.tell(Happening::ExtractionCalled);
        news.cue(Act::Siren, at.translation);
    }
    beacon.held = within(rules.extraction.radius.max(CALLING_REACH));
    let Some(before) = beacon.left.filter(|_| beacon.held) else { return };
    let left = (before - time.delta_secs()).max(0.0);
    beacon.left = Some(left);
    if left == 0.0 {
        let bonus = rules.extraction.bonus as f32 * expedition.scale(rules.descent.loot);
        run.loot = run.loot.saturating_add(bonus.round() as u32);
        run.ending = Some(Ending::Extracted);
        news.cue(Act::Chime, at.translation);
    } else if left < COUNTED_ALOUD && left.ceil() < before.ceil() {
        news.cue(Act::Countdown, at.translation);
    }
}
