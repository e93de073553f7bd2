//! The beacon at the goal. Stepping on it starts a countdown and a horde, and holding it ends the run.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    STEP, Tick,
    dungeon::Dungeon,
    enemies::Horde,
    expedition::Expedition,
    news::{Act, Happening, News},
    party::Seat,
    player::{Place, Whereabouts},
    revival::Standing,
    run::{Ending, Run},
    scene::{Markers, SpawnMarker},
};
use crate::{geometry::cell_at, level::Space, names::MarkerKind};

/// How close to the beacon a player must come to call the extraction.
const CALLING_REACH: f32 = 1.8;
/// The last seconds, each of which is sounded.
const COUNTED_ALOUD: f32 = 10.0;
/// The last seconds, which pass only with the whole team in the zone.
const LAST_CALL: f32 = 3.0;

#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::app) struct Beacon {
    /// Seconds still to hold, once it has been called.
    pub left: Option<f32>,
    /// Whether a player is in its zone.
    pub held: bool,
    /// Seconds for which it has waited for the rest of the team, while it does.
    pub waiting: Option<f32>,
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
    (dungeon, expedition): (Res<Dungeon>, Res<Expedition>),
    mut run: ResMut<Run>,
    players: Query<(Entity, &Seat, &Transform, &Whereabouts), With<Standing>>,
    beacon: Single<(&Transform, &mut Beacon)>,
    mut news: News,
) {
    let ((at, mut beacon), rules) = (beacon.into_inner(), &dungeon.game().rules);
    let outside = |reach: f32| {
        let goal = Space::Room(dungeon.level().goal);
        players.iter().filter(move |(.., player, whereabouts)| {
            whereabouts.space != goal || player.translation.distance(at.translation) >= reach
        })
    };
    let (within, radius) =
        (|reach| outside(reach).count() < players.iter().len(), rules.extraction.radius.max(CALLING_REACH));
    if beacon.left.is_none() && within(CALLING_REACH) {
        beacon.left = Some(rules.extraction.seconds);
        commands.spawn(Horde::new(rules.extraction.horde.clone()));
        news.tell(Happening::ExtractionCalled);
        news.cue(Act::Siren, at.translation);
    }
    beacon.held = within(radius);
    let Some(before) = beacon.left.filter(|_| beacon.held) else { return };
    let waits = before <= LAST_CALL && outside(radius).next().is_some();
    beacon.waiting = waits.then(|| beacon.waiting.unwrap_or(0.0) + STEP);
    if let Some(waited) = beacon.waiting {
        for (entity, &seat, ..) in outside(radius).filter(|_| waited > rules.team.patience) {
            commands.trigger(Place { entity, cell: cell_at(at.translation) });
            news.tell_of(seat, Happening::Regrouped);
        }
        return;
    }
    let left = (before - STEP).max(0.0);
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
