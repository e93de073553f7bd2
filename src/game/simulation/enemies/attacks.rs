//! Enemy attacks: melee strikes, ground slams and spit. Each begins with a wind-up, so that a player can
//! dodge it.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{Enemy, EnemyAiState, senses::eye_position};
use crate::{
    content::game::enemies::AttackStyle,
    game::simulation::{
        player::{
            body::PLAYER_RADIUS,
            location::{CHEST_HEIGHT, PlayerLocation},
            movement::InterpolatedPlayerMovement,
        },
        shared::{
            current_level::CurrentLevel,
            enemy_components::{AwakeEnemy, Hitbox},
            expedition::Expedition,
            health::{ActivePlayer, DealDamage},
            notices::{EffectKind, NoticeAndEffectWriters},
            run_state::{RunState, TeamProgress},
            scene::DespawnWithLevel,
        },
        weapons::ballistics::has_line_of_sight,
    },
};

/// A melee strike hits if, after the wind-up, the player is still within this multiple of the attack's range.
const STRIKE_RANGE_FACTOR: f32 = 1.25;
/// The radius of a spit projectile, in metres.
const PROJECTILE_RADIUS: f32 = 0.3;
/// How far a spit projectile flies, as a multiple of the attack's range.
const PROJECTILE_RANGE_FACTOR: f32 = 1.6;

/// Where an enemy is in its attack cycle. Each `since` is when the phase began, in seconds since the run
/// began.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum AttackPhase {
    #[default]
    Ready,
    WindingUp {
        since: f32,
    },
    Recovering {
        since: f32,
    },
}

/// A ball of spit that an enemy has fired. It flies in a straight line and damages the first player that it
/// hits.
#[derive(Component, Default)]
#[require(DespawnWithLevel)]
pub(crate) struct SpitProjectile {
    velocity: Vec3,
    damage: f32,
    metres_left: f32,
    /// The projectile's displacement in the last step, for drawing it between steps.
    pub last_step: Vec3,
}

/// Advances each hunting enemy's [`AttackPhase`], and carries out the attack when its wind-up ends.
pub(super) fn update_attacks(
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    progress: Res<TeamProgress>,
    run: Res<RunState>,
    expedition: Res<Expedition>,
    physics: ReadRapierContext,
    players: Query<(Entity, &Transform, &InterpolatedPlayerMovement, &PlayerLocation), With<ActivePlayer>>,
    mut enemies: Query<(&Enemy, &Transform, &Hitbox, &mut AttackPhase), With<AwakeEnemy>>,
    mut damage_events: MessageWriter<DealDamage>,
    mut events: NoticeAndEffectWriters,
) -> Result {
    let physics = physics.single()?;
    let now = run.seconds();
    let game = dungeon.game();
    let chest = |player: &Transform| player.translation + Vec3::Y * CHEST_HEIGHT;

    for (enemy, transform, hitbox, mut phase) in &mut enemies {
        let attack = game.enemies[enemy.enemy_type].attack;
        let EnemyAiState::Hunting { target, .. } = enemy.state else {
            phase.set_if_neq(AttackPhase::Ready);
            continue;
        };
        let Ok((_, player, _, location)) = players.get(target) else { continue };
        let origin = eye_position(transform, hitbox);
        // A player can squeeze in beside a prop, where enemies cannot walk, so the distance is also measured
        // to the nearest walkable ground.
        let distance = || {
            let (_, ground) = dungeon.navigation.slide(location.nav_node, player.translation, &progress);
            let to_ground = ground.with_y(player.translation.y).distance(transform.translation);
            player.translation.distance(transform.translation).min(to_ground)
        };

        match *phase {
            AttackPhase::Ready if enemy.sees_target && distance() < attack.range => {
                *phase = AttackPhase::WindingUp { since: now };
            }
            AttackPhase::Recovering { since } if now - since > attack.rest => *phase = AttackPhase::Ready,
            AttackPhase::WindingUp { since } if now - since > attack.wind_up => {
                *phase = AttackPhase::Recovering { since: now };
                let amount = attack.damage * expedition.depth_multiplier(game.rules.descent.damage);
                let mut strike = |victim, player: &Transform| {
                    if has_line_of_sight(&physics, origin, chest(player)) {
                        damage_events.write(DealDamage { victim, amount, origin, attacker: None });
                    }
                };
                match attack.style {
                    AttackStyle::Strike => {
                        events.play_effect(EffectKind::Swing, origin);
                        if distance() < attack.range * STRIKE_RANGE_FACTOR {
                            strike(target, player);
                        }
                    }
                    AttackStyle::Slam { radius } => {
                        events.play_effect(EffectKind::Slam, transform.translation);
                        for (victim, player, motion, _) in &players {
                            if motion.grounded && player.translation.distance(transform.translation) < radius
                            {
                                strike(victim, player);
                            }
                        }
                    }
                    AttackStyle::Spit { speed } => {
                        events.play_effect(EffectKind::Spit, origin);
                        let velocity = (chest(player) - origin).normalize_or(Vec3::NEG_Y) * speed;
                        let projectile = SpitProjectile {
                            velocity,
                            damage: amount,
                            metres_left: attack.range * PROJECTILE_RANGE_FACTOR,
                            last_step: Vec3::ZERO,
                        };
                        commands.spawn((projectile, Transform::from_translation(origin)));
                    }
                }
            }
            _ => {}
        }
    }
    Ok(())
}

/// Moves each spit projectile, and despawns it when it hits a player or a wall, or runs out of range.
pub(super) fn move_projectiles(
    mut commands: Commands,
    time: Res<Time>,
    physics: ReadRapierContext,
    players: Query<(Entity, &Transform), With<ActivePlayer>>,
    mut projectiles: Query<(Entity, &mut SpitProjectile, &mut Transform), Without<ActivePlayer>>,
    mut damage_events: MessageWriter<DealDamage>,
    mut events: NoticeAndEffectWriters,
) -> Result {
    let physics = physics.single()?;
    for (entity, mut projectile, mut transform) in &mut projectiles {
        let from = transform.translation;
        let step = projectile.velocity * time.delta_secs();
        transform.translation += step;
        projectile.last_step = step;
        projectile.metres_left -= step.length();

        let is_stopped =
            !has_line_of_sight(&physics, from, transform.translation) || projectile.metres_left < 0.0;
        let hit_player = players.iter().filter(|_| !is_stopped).find(|(_, player)| {
            let feet = player.translation;
            let nearest_on_axis =
                feet.with_y(transform.translation.y.clamp(feet.y + PLAYER_RADIUS, feet.y + CHEST_HEIGHT));
            nearest_on_axis.distance(transform.translation) < PLAYER_RADIUS + PROJECTILE_RADIUS
        });
        if let Some((victim, _)) = hit_player {
            damage_events.write(DealDamage {
                victim,
                amount: projectile.damage,
                origin: from - projectile.velocity,
                attacker: None,
            });
        }
        if is_stopped || hit_player.is_some() {
            events.play_effect(EffectKind::Splash, from);
            commands.entity(entity).despawn();
        }
    }
    Ok(())
}
