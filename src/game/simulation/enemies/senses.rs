//! How enemies notice players: by sight, by sound, and by being hit.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;
use rustc_hash::FxHashMap;

use super::{AttackPhase, Enemy, EnemyAiState, PatrolRoute, active_area::EnemyWakeArea};
use crate::{
    game::simulation::{
        player::location::{CHEST_HEIGHT, PlayerLocation},
        shared::{
            current_level::CurrentLevel,
            enemy_components::{AudibleNoise, AwakeEnemy, Hitbox},
            health::{ActivePlayer, DealDamage},
            notices::{EffectKind, NoticeAndEffectWriters},
            run_state::{RunState, TeamProgress},
        },
        weapons::ballistics::has_line_of_sight,
    },
    geometry::{FloodDirection, NavNodeId},
    level::RoomOrPassage,
};

/// The number of steps between an enemy's sight checks. The checks of different enemies are staggered.
const SIGHT_INTERVAL_STEPS: u32 = 12;
/// The cosine of half of an enemy's field of view.
const HALF_FOV_COSINE: f32 = -0.1;
/// An enemy notices a player within this distance even when it is facing away.
const PROXIMITY_SENSE_METRES: f32 = 3.5;
/// How long an enemy keeps chasing a player that it cannot see, or keeps investigating a noise.
const GIVE_UP_SECONDS: f32 = 10.0;
/// When an enemy spots a player, it alerts the other enemies within this walking distance of the player.
const ALERT_NOISE_METRES: f32 = 12.0;

/// The world position of an enemy's eyes.
pub(super) fn eye_position(transform: &Transform, hitbox: &Hitbox) -> Vec3 {
    transform.translation + Vec3::Y * hitbox.height * 0.85
}

impl Enemy {
    /// Makes the enemy hunt `target` for at least [`GIVE_UP_SECONDS`] from `now`.
    fn start_hunting(&mut self, target: Entity, now: f32) {
        let until = if let EnemyAiState::Hunting { until, .. } = self.state { until } else { 0.0 };
        self.state = EnemyAiState::Hunting { target, until: until.max(now + GIVE_UP_SECONDS) };
    }
}

/// Wakes the enemies inside the [`EnemyWakeArea`], and resets the others to idle and puts them to sleep.
pub(super) fn update_awake_enemies(
    mut commands: Commands,
    run: Res<RunState>,
    active_area: Res<EnemyWakeArea>,
    mut enemies: Query<(Entity, &mut Enemy, &Transform, Has<AwakeEnemy>)>,
) {
    if !active_area.is_changed() && !run.ticks.is_multiple_of(SIGHT_INTERVAL_STEPS) {
        return;
    }

    for (entity, mut enemy, transform, is_awake) in &mut enemies {
        let is_in_area = active_area.contains(enemy.nav_node);
        if is_in_area && !is_awake {
            commands.entity(entity).insert(AwakeEnemy);
        } else if !is_in_area && is_awake {
            commands.entity(entity).remove::<AwakeEnemy>().insert(AttackPhase::Ready);
            enemy.state = EnemyAiState::IDLE;
            enemy.sees_target = false;
            enemy.velocity = Vec2::ZERO;
            enemy.previous_position = transform.translation;
        }
    }
}

/// Sends each enemy whose target is downed or has left after the nearest active player.
pub(super) fn retarget_enemies(
    players: Query<(Entity, &Transform), With<ActivePlayer>>,
    mut enemies: Query<(&mut Enemy, &Transform), With<AwakeEnemy>>,
) {
    for (mut enemy, transform) in &mut enemies {
        if let EnemyAiState::Hunting { target, until } = enemy.state
            && !players.contains(target)
        {
            let distance = |player: &Transform| player.translation.distance(transform.translation);
            let nearest = players.iter().min_by(|(_, a), (_, b)| distance(a).total_cmp(&distance(b)));
            enemy.state =
                nearest.map_or(EnemyAiState::IDLE, |(target, _)| EnemyAiState::Hunting { target, until });
            enemy.sees_target = false;
        }
    }
}

/// Makes each enemy that was hit flinch, and hunt the player who shot it.
pub(super) fn react_to_damage(
    dungeon: Res<CurrentLevel>,
    run: Res<RunState>,
    mut damage_events: MessageReader<DealDamage>,
    mut enemies: Query<&mut Enemy, With<AwakeEnemy>>,
) {
    for hit in damage_events.read() {
        let Ok(mut enemy) = enemies.get_mut(hit.victim) else { continue };
        enemy.flinching_until = run.seconds() + dungeon.game().enemies[enemy.enemy_type].flinch;
        if let Some(shooter) = hit.attacker {
            enemy.start_hunting(shooter, run.seconds());
        }
    }
}

/// Sends enemies that are not hunting to investigate the noises that they can hear.
pub(super) fn react_to_noises(
    dungeon: Res<CurrentLevel>,
    progress: Res<TeamProgress>,
    run: Res<RunState>,
    mut noises: MessageReader<AudibleNoise>,
    mut enemies: Query<&mut Enemy, With<AwakeEnemy>>,
) {
    // Only the loudest noise at each node matters.
    let mut loudest: Vec<AudibleNoise> = noises.read().copied().collect();
    loudest.sort_by(|a, b| a.nav_node.cmp(&b.nav_node).then(b.range_metres.total_cmp(&a.range_metres)));
    loudest.dedup_by_key(|noise| noise.nav_node);

    for noise in loudest {
        let in_range = dungeon.navigation.flood_fill(
            noise.nav_node,
            noise.range_metres,
            FloodDirection::TowardStart,
            &progress,
        );
        let distances: FxHashMap<NavNodeId, f32> =
            in_range.map(|reached| (reached.node, reached.metres)).collect();
        for mut enemy in enemies.iter_mut().filter(|enemy| !enemy.is_hunting()) {
            let Some(&metres) = distances.get(&enemy.nav_node) else { continue };
            if metres <= dungeon.game().enemies[enemy.enemy_type].hearing {
                enemy.state = EnemyAiState::Investigating {
                    nav_node: noise.nav_node,
                    until: run.seconds() + GIVE_UP_SECONDS,
                };
            }
        }
    }
}

/// Makes each enemy hunt the nearest player that it can see. An enemy that sees nobody eventually returns to
/// idling.
pub(super) fn look_for_players(
    dungeon: Res<CurrentLevel>,
    run: Res<RunState>,
    physics: ReadRapierContext,
    players: Query<(Entity, &Transform, &PlayerLocation), With<ActivePlayer>>,
    mut enemies: Query<(&mut Enemy, &Transform, &Hitbox, Option<&PatrolRoute>), With<AwakeEnemy>>,
    mut noises: MessageWriter<AudibleNoise>,
    mut events: NoticeAndEffectWriters,
) -> Result {
    let physics = physics.single()?;
    let now = run.seconds();
    for (staggered_tick, (mut enemy, transform, hitbox, patrol)) in (run.ticks..).zip(&mut enemies) {
        if !staggered_tick.is_multiple_of(SIGHT_INTERVAL_STEPS) {
            continue;
        }

        let enemy_type = &dungeon.game().enemies[enemy.enemy_type];
        let distance = |player: &Transform| player.translation.distance(transform.translation);
        let in_view = |player: &Transform| {
            let is_ahead =
                (player.translation - transform.translation).xz().normalize_or_zero().dot(enemy.facing)
                    > HALF_FOV_COSINE;
            distance(player) < enemy_type.sight
                && (is_ahead || enemy.is_hunting() || distance(player) < PROXIMITY_SENSE_METRES)
                && has_line_of_sight(
                    &physics,
                    eye_position(transform, hitbox),
                    player.translation + Vec3::Y * CHEST_HEIGHT,
                )
        };

        // Until a player first enters another room, enemies outside the start room ignore the players in it,
        // which gives the players time to get their bearings.
        let start = RoomOrPassage::Room(dungeon.level().start);
        let ignores_start_room = run.visited.len() <= 1
            && !enemy.is_hunting()
            && dungeon.navigation[enemy.nav_node].space != start;
        let seen = players
            .iter()
            .filter(|(_, player, location)| {
                !(ignores_start_room && location.space == start) && in_view(player)
            })
            .min_by(|(_, a, _), (_, b, _)| distance(a).total_cmp(&distance(b)));

        enemy.sees_target = seen.is_some();
        if let Some((target, _, location)) = seen {
            if !enemy.is_hunting() {
                events.play_effect(EffectKind::Growl(enemy_type.body), eye_position(transform, hitbox));
                noises.write(AudibleNoise { nav_node: location.nav_node, range_metres: ALERT_NOISE_METRES });
            }
            enemy.start_hunting(target, now);
            continue;
        }

        let gives_up = match enemy.state {
            EnemyAiState::Idle { .. } => false,
            EnemyAiState::Investigating { nav_node: node, until } => node == enemy.nav_node || now > until,
            EnemyAiState::Hunting { until, .. } => now > until,
        };
        if gives_up {
            enemy.state = EnemyAiState::IDLE;
        }

        // An idle patroller that has left its route walks back to the nearest node of the route.
        if matches!(enemy.state, EnemyAiState::Idle { .. })
            && let Some(route) = patrol
            && !route.nodes.contains(&enemy.nav_node)
        {
            let nearest = route.nodes.iter().min_by_key(|&&node| {
                dungeon.navigation[node].ground_centre().distance(transform.translation) as u32
            });
            if let Some(&node) = nearest {
                enemy.state = EnemyAiState::Investigating { nav_node: node, until: now + GIVE_UP_SECONDS };
            }
        }
    }
    Ok(())
}
