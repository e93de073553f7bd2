//! Pathfinding and collision avoidance for alerted enemies, using the `bevy_landmass` crate.

use bevy::{
    ecs::schedule::{ScheduleLabel, SingleThreadedExecutor},
    prelude::*,
};
use bevy_landmass::{Agent3d, AnimationLinkReachedDistance, TargetReachedCondition, prelude::*};

use super::{Enemy, EnemyAiState, active_area::EnemyWakeArea, movement::LeapingDown};
use crate::{
    content::game::enemies::AttackStyle,
    game::simulation::{
        player::location::PlayerLocation,
        shared::{
            current_level::CurrentLevel,
            enemy_components::{AwakeEnemy, Hitbox},
            run_state::{RunState, TeamProgress},
        },
    },
};

/// The number of steps between steering updates. Enemies hold their course in between.
const STEERING_INTERVAL_STEPS: u32 = 5;
/// The largest radius used for collision avoidance, in metres. Wider agents would jam in a corridor.
const MAX_AGENT_RADIUS: f32 = 0.55;
/// An enemy stops approaching a player once it is within this fraction of its attack range.
const STOP_RANGE_FRACTION: f32 = 0.75;
/// How near an enemy must be to the edge of a drop before it leaps down.
const LEAP_START_METRES: f32 = 1.0;

/// The schedule that holds the `bevy_landmass` systems, so that they can run less often than every step.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct SteeringSchedule;

/// The components to remove from an enemy when it no longer needs pathfinding.
type AgentComponents = (Agent3d, AgentSettings, ArchipelagoRef3d, AgentDesiredVelocity3d, AgentState);

pub(super) fn plugin(app: &mut App) {
    app.add_plugins(Landmass3dPlugin::default().in_schedule(SteeringSchedule))
        .add_systems(
            SteeringSchedule,
            (add_and_remove_agents, update_agent_targets).chain().before(LandmassSystems::SyncExistence),
        )
        .edit_schedule(SteeringSchedule, |schedule| {
            schedule.set_executor(SingleThreadedExecutor::new());
        });
}

pub(super) fn run_steering_schedule(world: &mut World) {
    if world.resource::<RunState>().ticks.is_multiple_of(STEERING_INTERVAL_STEPS) {
        world.run_schedule(SteeringSchedule);
    }
}

/// Makes each hunting or investigating enemy a `bevy_landmass` agent, and removes the agent from one that is
/// idle or leaping.
fn add_and_remove_agents(
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    active_area: Res<EnemyWakeArea>,
    enemies: Query<
        (Entity, &Enemy, &Hitbox, Has<Agent3d>, Has<LeapingDown>),
        Or<(With<AwakeEnemy>, With<Agent3d>)>,
    >,
) {
    for (entity, enemy, hitbox, is_agent, is_leaping) in &enemies {
        let needs_path = !matches!(enemy.state, EnemyAiState::Idle { .. }) && !is_leaping;
        if is_agent && !needs_path {
            commands.entity(entity).remove::<AgentComponents>();
        } else if needs_path && !is_agent {
            let speed = dungeon.game().enemies[enemy.enemy_type].speed;
            commands.entity(entity).insert((
                Agent3dBundle {
                    agent: default(),
                    settings: AgentSettings {
                        radius: hitbox.radius.min(MAX_AGENT_RADIUS),
                        desired_speed: speed,
                        max_speed: speed,
                    },
                    archipelago_ref: ArchipelagoRef3d::new(active_area.archipelago),
                },
                TargetReachedCondition::Distance(None),
                AnimationLinkReachedDistance(LEAP_START_METRES),
            ));
        }
    }
}

/// Gives each agent its destination, its current velocity, and the distance at which to stop.
fn update_agent_targets(
    dungeon: Res<CurrentLevel>,
    progress: Res<TeamProgress>,
    players: Query<(&Transform, &PlayerLocation)>,
    mut agents: Query<
        (&Enemy, &mut AgentTarget3d, &mut Velocity3d, &mut TargetReachedCondition),
        With<Agent3d>,
    >,
) {
    let navigation = &dungeon.navigation;
    for (enemy, mut agent_target, mut velocity, mut reached) in &mut agents {
        let attack = dungeon.game().enemies[enemy.enemy_type].attack;
        let destination = match enemy.state {
            EnemyAiState::Idle { .. } => None,
            EnemyAiState::Investigating { nav_node: node, .. } => Some(navigation[node].ground_centre()),
            EnemyAiState::Hunting { target, .. } => players.get(target).ok().map(|(player, location)| {
                let (_, nearest_ground) = navigation.slide(location.nav_node, player.translation, &progress);
                nearest_ground
            }),
        };
        *agent_target = destination.map_or(AgentTarget3d::None, AgentTarget3d::Point);
        velocity.velocity = Vec3::new(enemy.velocity.x, 0.0, enemy.velocity.y);

        let can_attack = enemy.is_hunting() && (enemy.sees_target || attack.style == AttackStyle::Strike);
        *reached = TargetReachedCondition::Distance(can_attack.then_some(attack.range * STOP_RANGE_FRACTION));
    }
}
