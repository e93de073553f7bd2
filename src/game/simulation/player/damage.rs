//! Applies damage to players, enemies and crates, and heals players who use a medkit.

use bevy::prelude::*;

use super::location::PlayerLocation;
use crate::{
    game::simulation::shared::{
        current_level::CurrentLevel,
        expedition::Expedition,
        health::{ActivePlayer, DealDamage, Health, HealthDepleted, LastDamageTime, Medkits},
        intent::QueuedIntents,
        multiplayer::PlayerSlot,
        notices::{EffectKind, NoticeAndEffectWriters},
        run_state::RunState,
        schedule::SimulationSet,
    },
    level::RoomOrPassage,
};

pub(crate) fn plugin(app: &mut App) {
    app.add_message::<DealDamage>().add_systems(
        FixedUpdate,
        (use_medkits.in_set(SimulationSet::Interactions), apply_damage.in_set(SimulationSet::ResolveDamage)),
    );
}

fn use_medkits(
    dungeon: Res<CurrentLevel>,
    mut players: Query<(&Transform, &QueuedIntents, &mut Health, &mut Medkits)>,
    mut events: NoticeAndEffectWriters,
) {
    for (transform, intents, mut health, mut medkits) in &mut players {
        let wants_to_heal = intents.iter().any(|intent| intent.heal);
        if wants_to_heal && medkits.0 > 0 && health.current < health.max {
            medkits.0 -= 1;
            health.current = (health.current + dungeon.game().rules.player.medkit_heals).min(health.max);
            events.play_effect(EffectKind::Heal, transform.translation);
        }
    }
}

/// Applies this step's [`DealDamage`] messages. A player takes no damage in a peaceful game, while inactive,
/// or just after another hit.
pub(crate) fn apply_damage(
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    expedition: Res<Expedition>,
    mut run: ResMut<RunState>,
    mut damage_events: MessageReader<DealDamage>,
    mut victims: Query<(
        &mut Health,
        Option<(&mut LastDamageTime, &PlayerSlot, &PlayerLocation, Has<ActivePlayer>)>,
    )>,
    mut events: NoticeAndEffectWriters,
) {
    for hit in damage_events.read() {
        let Ok((mut health, player)) = victims.get_mut(hit.victim) else { continue };
        let is_invulnerable = player.as_ref().is_some_and(|(last_damage, .., is_active)| {
            let grace_seconds = dungeon.game().rules.player.grace;
            let was_just_hit = last_damage.0.is_some_and(|time| run.seconds() - time < grace_seconds);
            expedition.peaceful || !is_active || was_just_hit
        });
        if health.current <= 0.0 || hit.amount <= 0.0 || is_invulnerable {
            continue;
        }

        health.current = (health.current - hit.amount).max(0.0);
        if let Some((mut last_damage, &slot, location, _)) = player {
            last_damage.0 = Some(run.seconds());
            run.damage += hit.amount;
            if let RoomOrPassage::Room(room) = location.space {
                *run.damage_by_room.entry(room).or_default() += hit.amount;
            }
            events.play_player_effect(slot, EffectKind::PlayerHurt, hit.origin);
        } else if health.current == 0.0 {
            commands.trigger(HealthDepleted(hit.victim));
        }
    }
}
