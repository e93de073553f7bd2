//! A player with no health is down until a friend gets them up. The run is lost when nobody stands.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    STEP, Tick,
    news::{Act, Happening, News},
    party::Seat,
    player::{Place, Player},
    regrouping::Team,
    run::{Ending, Run},
    vitals::{self, Health, Medkits},
};

/// How near a friend must stand.
pub(in crate::app) const TENDING_REACH: f32 = 2.4;

/// A player who can act and be attacked: not down, and not away in the sandbox.
#[derive(Component, Default)]
pub(in crate::app) struct Standing;

#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::app) struct Downed {
    /// Seconds since they fell, and for which a friend has now stood by.
    pub waited: f32,
    pub tended: f32,
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(FixedUpdate, (fall, tend).chain().after(vitals::deal).in_set(Tick::Resolve));
}

fn fall(mut commands: Commands, players: Query<(Entity, &Seat, &Health), With<Standing>>, mut news: News) {
    for (player, &seat, _) in players.iter().filter(|(.., health)| health.now <= 0.0) {
        commands.entity(player).remove::<Standing>().insert(Downed::default());
        if players.iter().len() > 1 {
            news.tell_of(seat, Happening::WentDown);
        }
    }
}

fn tend(
    mut commands: Commands,
    team: Team,
    mut run: ResMut<Run>,
    mut fallen: Query<(Entity, &Seat, &Transform, &mut Downed, &mut Health, &mut Medkits)>,
    friends: Query<&Transform, (With<Player>, With<Standing>)>,
    mut news: News,
) {
    if friends.is_empty() && !fallen.is_empty() {
        run.ending.get_or_insert(Ending::Died);
        return;
    }
    let rules = &team.terrain.dungeon.game().rules.team;
    for (entity, &seat, at, mut downed, mut health, mut medkits) in &mut fallen {
        let is_tended =
            friends.iter().any(|friend| friend.translation.distance(at.translation) < TENDING_REACH);
        downed.tended = if is_tended { downed.tended + STEP } else { 0.0 };
        downed.waited += STEP;
        if downed.tended >= rules.revive {
            news.tell_of(seat, Happening::Revived);
            news.cue(Act::Heal, at.translation);
        } else if !is_tended && downed.waited >= rules.patience {
            // A friend may have no way to them, so nobody stays down for good.
            team.refuge(entity).into_iter().for_each(|cell| commands.trigger(Place { entity, cell }));
            medkits.0 = 0;
            news.tell_of(seat, Happening::CameRound);
        } else {
            continue;
        }
        health.now = health.full * rules.revived_health;
        commands.entity(entity).remove::<Downed>().insert(Standing);
    }
}
