//! Downed players and reviving. A player at zero health is down until a teammate revives them, and the run is
//! lost when no player is left standing.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::regrouping::SafeCellNearTeamFinder;
use crate::game::simulation::{
    player::{
        damage,
        location::{Player, TeleportPlayer},
    },
    shared::{
        health::{ActivePlayer, Health, Medkits},
        multiplayer::PlayerSlot,
        notices::{EffectKind, NoticeAndEffectWriters, NoticeKind},
        run_state::{RunEnding, RunState},
        schedule::{STEP_SECONDS, SimulationSet},
    },
};

/// How near a teammate must stand to revive a downed player.
pub(crate) const REVIVE_RANGE_METRES: f32 = 2.4;

/// Present on a player who has run out of health and is waiting to be revived.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct DownedPlayer {
    /// The time since the player went down.
    pub seconds_down: f32,
    /// How long a teammate has stood within reviving range without a break.
    pub revive_seconds: f32,
}

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(
        FixedUpdate,
        (down_players, revive_players)
            .chain()
            .after(damage::apply_damage)
            .in_set(SimulationSet::ResolveDamage),
    );
}

fn down_players(
    mut commands: Commands,
    players: Query<(Entity, &PlayerSlot, &Health), With<ActivePlayer>>,
    mut events: NoticeAndEffectWriters,
) {
    for (player, &slot, _) in players.iter().filter(|(.., health)| health.current <= 0.0) {
        commands.entity(player).remove::<ActivePlayer>().insert(DownedPlayer::default());
        if players.iter().len() > 1 {
            events.notify_about(slot, NoticeKind::PlayerDowned);
        }
    }
}

/// Revives downed players, or ends the run if no active player is left.
fn revive_players(
    mut commands: Commands,
    team: SafeCellNearTeamFinder,
    mut run: ResMut<RunState>,
    mut downed_players: Query<(
        Entity,
        &PlayerSlot,
        &Transform,
        &mut DownedPlayer,
        &mut Health,
        &mut Medkits,
    )>,
    active_players: Query<&Transform, (With<Player>, With<ActivePlayer>)>,
    mut events: NoticeAndEffectWriters,
) {
    if active_players.is_empty() && !downed_players.is_empty() {
        run.ending.get_or_insert(RunEnding::Died);
        return;
    }

    let rules = &team.planner.dungeon.game().rules.team;
    for (entity, &slot, transform, mut downed, mut health, mut medkits) in &mut downed_players {
        let is_being_revived = active_players
            .iter()
            .any(|teammate| teammate.translation.distance(transform.translation) < REVIVE_RANGE_METRES);
        downed.revive_seconds = if is_being_revived { downed.revive_seconds + STEP_SECONDS } else { 0.0 };
        downed.seconds_down += STEP_SECONDS;

        if downed.revive_seconds >= rules.revive {
            events.notify_about(slot, NoticeKind::Revived);
            events.play_effect(EffectKind::Heal, transform.translation);
        } else if !is_being_revived && downed.seconds_down >= rules.patience {
            // Teammates may have no route to a downed player, so after a timeout the player gets up beside
            // one of them, without medkits.
            if let Some(cell) = team.safe_cell_by_teammate(entity) {
                commands.trigger(TeleportPlayer { entity, cell });
            }
            medkits.0 = 0;
            events.notify_about(slot, NoticeKind::Respawned);
        } else {
            continue;
        }

        health.current = health.max * rules.revived_health;
        commands.entity(entity).remove::<DownedPlayer>().insert(ActivePlayer);
    }
}
