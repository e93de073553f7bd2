//! Runs the players' weapons each step, and turns their shots into damage, noise and effects.

use bevy::prelude::*;
use rand::RngExt;

use super::ballistics::{HitTarget, ShotCaster};
use crate::{
    content::game::items::WeaponType,
    game::simulation::{
        player::location::{CHEST_HEIGHT, PlayerLocation},
        shared::{
            current_level::CurrentLevel,
            enemy_components::AudibleNoise,
            health::DealDamage,
            intent::{PlayerIntent, QueuedIntents},
            inventory::{WeaponAction, WeaponInventory},
            multiplayer::{PlayerSlot, RemotePlayer, RunningAsGuest},
            notices::{EffectKind, NoticeAndEffectWriters},
            run_state::GameRng,
            schedule::SimulationSet,
        },
    },
};

/// The fraction of its spread that a weapon keeps while the player aims down the sights.
pub(crate) const AIMING_SPREAD_FACTOR: f32 = 0.55;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(FixedUpdate, fire_weapons.in_set(SimulationSet::Predicted));
}

fn fire_weapons(
    dungeon: Res<CurrentLevel>,
    as_guest: Option<Res<RunningAsGuest>>,
    mut rng: ResMut<GameRng>,
    caster: ShotCaster,
    mut players: Query<(
        Entity,
        &PlayerSlot,
        &Transform,
        &PlayerLocation,
        &QueuedIntents,
        &mut WeaponInventory,
        Option<&RemotePlayer>,
    )>,
    mut damage_events: MessageWriter<DealDamage>,
    mut noises: MessageWriter<AudibleNoise>,
    mut events: NoticeAndEffectWriters,
) {
    let game = dungeon.game();
    for (shooter, &slot, transform, location, intents, mut arsenal, remote) in &mut players {
        let origin = transform.translation + Vec3::Y * CHEST_HEIGHT;
        let lag_steps = remote.map_or(0, |remote| remote.lag_steps);
        for intent in intents.iter() {
            let Some(action) = arsenal.apply_intent(intent, &game.items.weapons) else { continue };
            if let WeaponAction::Reload = action {
                events.play_player_effect(slot, EffectKind::Reload, transform.translation);
                continue;
            }

            let weapon = &game.items.weapons[arsenal.equipped_gun().weapon];
            events.play_player_effect(slot, EffectKind::Shot(weapon.form), origin);
            noises.write(AudibleNoise { nav_node: location.nav_node, range_metres: weapon.noise });

            for _ in 0..weapon.pellets {
                let ray = Ray3d::new(origin, random_pellet_direction(intent, weapon, &mut rng));
                let impact = caster.cast_rewound(ray, weapon.range, lag_steps);
                events.play_player_effect(slot, EffectKind::Tracer, impact.point);

                let (victim, effect, damage_factor) = match impact.target {
                    HitTarget::Nothing => continue,
                    HitTarget::Solid(solid) => (solid, EffectKind::Ricochet, 1.0),
                    // Only the host decides whether a shot hit an enemy.
                    HitTarget::Enemy { .. } if as_guest.is_some() => continue,
                    HitTarget::Enemy { victim, headshot } => {
                        let damage_factor = if headshot { game.rules.player.headshot } else { 1.0 };
                        (victim, EffectKind::EnemyHit { victim, headshot }, damage_factor)
                    }
                };
                events.play_player_effect(slot, effect, impact.point);
                damage_events.write(DealDamage {
                    victim,
                    amount: weapon.damage * damage_factor,
                    origin,
                    attacker: Some(shooter),
                });
            }
        }
    }
}

/// Picks the direction of one pellet, uniformly within the weapon's cone of spread.
fn random_pellet_direction(intent: &PlayerIntent, weapon: &WeaponType, rng: &mut GameRng) -> Dir3 {
    let spread = weapon.spread.to_radians() * if intent.aim_down_sights { AIMING_SPREAD_FACTOR } else { 1.0 };
    let (across, up) = intent.aim.any_orthonormal_pair();
    let angle = rng.random_range(0.0..std::f32::consts::TAU);
    let offset = Vec2::from_angle(angle) * spread.tan() * rng.random::<f32>().sqrt();
    Dir3::new(*intent.aim + across * offset.x + up * offset.y).unwrap_or(intent.aim)
}
