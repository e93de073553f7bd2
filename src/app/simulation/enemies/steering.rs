//! Has landmass find each roused enemy's way and keep it clear of the others.

use bevy::{
    ecs::schedule::{ScheduleLabel, SingleThreadedExecutor},
    prelude::*,
};
use bevy_landmass::{Agent3d, AnimationLinkReachedDistance, TargetReachedCondition, prelude::*};

use super::{Enemy, Mind, movement::Leap};
use crate::{
    app::simulation::{
        ballistics::Bulk,
        dungeon::Dungeon,
        neighbourhood::{Nearby, Neighbourhood},
        player::Whereabouts,
        run::{Progress, Run},
    },
    content::game::enemies::Style,
};

/// Steps between one steering and the next. Enemies keep their course meanwhile.
const EVERY: u32 = 5;
/// Wider bodies would jam in a corridor.
const WIDEST: f32 = 0.55;
/// The share of its range from which it is content to attack.
const CLOSE_ENOUGH: f32 = 0.75;
/// How near to a brink it must be to go over.
const BRINK: f32 = 1.0;

#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct Steering;

type AsAgent = (Agent3d, AgentSettings, ArchipelagoRef3d, AgentDesiredVelocity3d, AgentState);

pub(super) fn plugin(app: &mut App) {
    app.add_plugins(Landmass3dPlugin::default().in_schedule(Steering))
        .add_systems(Steering, (enlist, direct).chain().before(LandmassSystems::SyncExistence))
        .edit_schedule(Steering, |schedule| {
            schedule.set_executor(SingleThreadedExecutor::new());
        });
}

pub(super) fn steer(world: &mut World) {
    if world.resource::<Run>().ticks.is_multiple_of(EVERY) {
        world.run_schedule(Steering);
    }
}

/// Only those with somewhere to go are agents.
fn enlist(
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    neighbourhood: Res<Neighbourhood>,
    enemies: Query<(Entity, &Enemy, &Bulk, Has<Agent3d>, Has<Leap>), Or<(With<Nearby>, With<Agent3d>)>>,
) {
    for (entity, enemy, bulk, is_agent, is_leaping) in &enemies {
        let is_roused = !matches!(enemy.mind, Mind::Idle { .. }) && !is_leaping;
        if is_agent && !is_roused {
            commands.entity(entity).remove::<AsAgent>();
        } else if is_roused && !is_agent {
            let speed = dungeon.game().enemies[enemy.breed].speed;
            commands.entity(entity).insert((
                Agent3dBundle {
                    agent: default(),
                    settings: AgentSettings {
                        radius: bulk.radius.min(WIDEST),
                        desired_speed: speed,
                        max_speed: speed,
                    },
                    archipelago_ref: ArchipelagoRef3d::new(neighbourhood.archipelago),
                },
                TargetReachedCondition::Distance(None),
                AnimationLinkReachedDistance(BRINK),
            ));
        }
    }
}

fn direct(
    dungeon: Res<Dungeon>,
    progress: Res<Progress>,
    players: Query<(&Transform, &Whereabouts)>,
    mut agents: Query<
        (&Enemy, &mut AgentTarget3d, &mut Velocity3d, &mut TargetReachedCondition),
        With<Agent3d>,
    >,
) {
    let navigation = &dungeon.navigation;
    for (enemy, mut target, mut velocity, mut reached) in &mut agents {
        let attack = dungeon.game().enemies[enemy.breed].attack;
        let point = match enemy.mind {
            Mind::Idle { .. } => None,
            Mind::Investigating { spot, .. } => Some(navigation[spot].middle()),
            Mind::Hunting { quarry, .. } => (players.get(quarry).ok()).map(|(player, whereabouts)| {
                navigation.slide(whereabouts.spot, player.translation, &progress).1
            }),
        };
        *target = point.map_or(AgentTarget3d::None, AgentTarget3d::Point);
        velocity.velocity = Vec3::new(enemy.velocity.x, 0.0, enemy.velocity.y);
        let can_attack = enemy.is_hunting() && (enemy.sees || attack.style == Style::Strike);
        *reached = TargetReachedCondition::Distance(can_attack.then_some(attack.range * CLOSE_ENOUGH));
    }
}
