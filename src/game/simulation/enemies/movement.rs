//! Moves enemies along the ground and down drops.

use bevy::prelude::*;
use bevy_landmass::prelude::*;
use rand::RngExt;

use super::{AttackPhase, Enemy, EnemyAiState, PatrolRoute};
use crate::{
    content::game::enemies::AttackStyle,
    game::simulation::{
        player::{body::PLAYER_RADIUS, location::Player},
        shared::{
            current_level::CurrentLevel,
            enemy_components::{AwakeEnemy, Hitbox},
            health::DealDamage,
            run_state::{GameRng, RunState, TeamProgress},
        },
    },
    geometry::{NavGraph, NavNodeId},
};

/// An enemy's acceleration, in metres per second squared.
const ACCELERATION: f32 = 30.0;
/// How fast an enemy turns, in radians per second.
const TURN_SPEED: f32 = 8.0;
/// The fraction of its full speed at which an idle enemy wanders.
const IDLE_SPEED_FACTOR: f32 = 0.15;
/// The fraction of its full speed at which an enemy patrols.
const PATROL_SPEED_FACTOR: f32 = 0.7;
/// The fraction of its speed that an enemy keeps just after being hit.
const FLINCH_SPEED_FACTOR: f32 = 0.35;
/// The fraction of its speed that an enemy keeps while it winds up a melee strike.
const WIND_UP_SPEED_FACTOR: f32 = 0.55;
/// The probability in each step that an idle enemy picks a new point in its cell to wander to.
const WANDER_PROBABILITY: f64 = 0.004;
/// How long an enemy takes to leap down a drop.
const LEAP_SECONDS: f32 = 0.6;
/// Steering velocities are rounded to this many increments per metre per second. The results of
/// `bevy_landmass` differ in their last bits between processes, and rounding them keeps seeded runs
/// reproducible.
const VELOCITY_QUANTISATION: f32 = 4.0;

/// Present on an enemy while it leaps down a drop.
#[derive(Component)]
pub(super) struct LeapingDown {
    from: Vec3,
    to: NavNodeId,
    /// When the leap began, in seconds since the run began.
    start_time: f32,
}

impl PatrolRoute {
    /// The position that a patroller on `node` should walk to, moving on to the next node once it arrives.
    /// Returns `None` if `node` is not on the route.
    fn next_waypoint(&mut self, node: NavNodeId, position: Vec3, navigation: &NavGraph) -> Option<Vec3> {
        let previous = (self.next + self.nodes.len() - 1) % self.nodes.len();
        if node != self.nodes[self.next] && node != self.nodes[previous] {
            self.next = self.nodes.iter().position(|&other| other == node)?;
        }
        if navigation[self.nodes[self.next]].offset_to(position).length() < 0.8 {
            self.next = (self.next + 1) % self.nodes.len();
        }
        Some(navigation[self.nodes[self.next]].ground_centre())
    }
}

/// Accelerates, turns and moves each awake or patrolling enemy, and starts a leap when one reaches a drop.
pub(super) fn move_enemies(
    mut commands: Commands,
    time: Res<Time>,
    dungeon: Res<CurrentLevel>,
    progress: Res<TeamProgress>,
    run: Res<RunState>,
    mut rng: ResMut<GameRng>,
    players: Query<&Transform, (With<Player>, Without<Enemy>)>,
    mut enemies: Query<
        (
            Entity,
            &mut Enemy,
            &mut Transform,
            &Hitbox,
            &AttackPhase,
            Option<&mut PatrolRoute>,
            Option<(&AgentDesiredVelocity3d, &AgentState)>,
        ),
        (Or<(With<AwakeEnemy>, With<PatrolRoute>)>, Without<LeapingDown>),
    >,
) {
    let navigation = &dungeon.navigation;
    let delta_seconds = time.delta_secs();
    for (entity, mut enemy, mut transform, hitbox, phase, patrol, agent) in &mut enemies {
        let enemy_type = &dungeon.game().enemies[enemy.enemy_type];
        let node = &navigation[enemy.nav_node];

        let waypoint = patrol
            .and_then(|mut patrol| patrol.next_waypoint(enemy.nav_node, transform.translation, navigation));
        let mut wanted_velocity = match (&mut enemy.state, waypoint) {
            (EnemyAiState::Idle { .. }, Some(waypoint)) => {
                (waypoint - transform.translation).xz().normalize_or_zero()
                    * enemy_type.speed
                    * PATROL_SPEED_FACTOR
            }
            (EnemyAiState::Idle { toward }, None) => {
                if rng.random_bool(WANDER_PROBABILITY) {
                    *toward = Vec2::new(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0));
                }
                ((*toward - node.offset_to(transform.translation)) * 4.0)
                    .clamp_length_max(enemy_type.speed * IDLE_SPEED_FACTOR)
            }
            _ => agent.map_or(Vec2::ZERO, |(desired, _)| {
                (desired.velocity().xz() * VELOCITY_QUANTISATION).round() / VELOCITY_QUANTISATION
            }),
        };
        if run.seconds() < enemy.flinching_until {
            wanted_velocity *= FLINCH_SPEED_FACTOR;
        }
        if let AttackPhase::WindingUp { .. } = phase {
            wanted_velocity *=
                if enemy_type.attack.style == AttackStyle::Strike { WIND_UP_SPEED_FACTOR } else { 0.0 };
        }
        enemy.velocity = enemy.velocity.move_towards(wanted_velocity, ACCELERATION * delta_seconds);

        let mut look_direction = enemy.velocity;
        if let EnemyAiState::Hunting { target, .. } = enemy.state
            && let Ok(player) = players.get(target)
        {
            let offset = player.translation - transform.translation;
            let toward = offset.xz().normalize_or_zero();
            if offset.length() < hitbox.radius + PLAYER_RADIUS {
                let closing_speed = enemy.velocity.dot(toward).max(0.0);
                enemy.velocity -= toward * closing_speed;
            }
            if enemy.sees_target && offset.length() < enemy_type.attack.range * 1.5 {
                look_direction = toward;
            }
        }
        if look_direction.length_squared() > 0.01 {
            enemy.facing =
                enemy.facing.rotate_towards(look_direction, TURN_SPEED * delta_seconds).normalize();
        }

        enemy.previous_position = transform.translation;
        let moved =
            transform.translation + Vec3::new(enemy.velocity.x, 0.0, enemy.velocity.y) * delta_seconds;
        (enemy.nav_node, transform.translation) = navigation.slide(enemy.nav_node, moved, &progress);

        let is_at_drop = agent.is_some_and(|(_, state)| *state == AgentState::ReachedAnimationLink);
        if is_at_drop
            && let Some(step) =
                node.exits().find(|step| step.fall.is_some() && navigation.is_open(step, &progress))
        {
            commands.entity(entity).insert(LeapingDown {
                from: transform.translation,
                to: step.to,
                start_time: run.seconds(),
            });
        }
    }
}

/// Moves leaping enemies towards their landing point, and kills any enemy that is on a collapsed bridge.
pub(super) fn update_falls(
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    progress: Res<TeamProgress>,
    run: Res<RunState>,
    mut enemies: ParamSet<(
        Query<(Entity, &mut Enemy, &mut Transform, &LeapingDown)>,
        Query<(Entity, &Enemy)>,
    )>,
    mut damage_events: MessageWriter<DealDamage>,
) {
    for (entity, mut enemy, mut transform, leap) in &mut enemies.p0() {
        let fraction = ((run.seconds() - leap.start_time) / LEAP_SECONDS).min(1.0);
        let to = dungeon.navigation[leap.to].ground_centre();
        enemy.previous_position = transform.translation;
        // The height changes slowly at first, so that the enemy clears the edge before it has dropped far.
        transform.translation = leap.from.lerp(to, fraction).with_y(leap.from.y.lerp(to.y, fraction.powi(4)));
        if fraction == 1.0 {
            enemy.nav_node = leap.to;
            commands.entity(entity).remove::<LeapingDown>();
        }
    }

    if progress.is_changed() {
        for (victim, enemy) in &enemies.p1() {
            let bridge = dungeon.navigation[enemy.nav_node].bridge;
            if bridge.is_some_and(|bridge| progress.collapsed.contains(&bridge)) {
                damage_events.write(DealDamage {
                    victim,
                    amount: f32::MAX,
                    origin: enemy.previous_position,
                    attacker: None,
                });
            }
        }
    }
}
