//! Enemies: their components, spawning and death, and the order in which their AI systems run.

pub(crate) mod active_area;
mod attacks;
mod horde;
mod movement;
mod senses;
mod steering;

pub(crate) use attacks::{AttackPhase, SpitProjectile};
use bevy::prelude::*;
pub(crate) use horde::HordeSpawner;
use rand::RngExt;

use super::shared::{
    current_level::CurrentLevel,
    enemy_components::{AudibleNoise, Hitbox},
    expedition::Expedition,
    health::{Health, HealthDepleted},
    multiplayer::has_authority,
    notices::{EffectKind, NoticeAndEffectWriters},
    run_state::{GameRng, RunState},
    scene::{ObjectSpawnRequest, PopulateLevel, SpawnMarkerQuery},
    schedule::SimulationSet,
};
use crate::{
    base::ids::MarkerKind,
    content::game::{DefinitionId, enemies::EnemyType},
    geometry::NavNodeId,
};

/// The hitbox of an enemy type whose `size` is 1. It is slightly larger than the model, in the shooter's
/// favour.
const BASE_HITBOX: Hitbox = Hitbox { radius: 0.46, height: 1.85 };

/// An enemy's type, AI state and motion. Its `Transform` is at its feet.
#[derive(Component)]
#[require(AttackPhase)]
pub(crate) struct Enemy {
    pub enemy_type: DefinitionId<EnemyType>,
    /// The navigation node that the enemy is standing on.
    pub nav_node: NavNodeId,
    pub state: EnemyAiState,
    /// Whether the enemy could see a player the last time that it looked.
    sees_target: bool,
    /// The direction that the enemy faces, as world x and z.
    pub facing: Vec2,
    /// The horizontal velocity as world x and z, in metres per second.
    pub velocity: Vec2,
    /// The enemy's position one step ago, for drawing it between steps.
    pub previous_position: Vec3,
    /// The time until which a hit slows the enemy, in seconds since the run began.
    flinching_until: f32,
}

/// What an enemy is currently doing. Each `until` is the time at which the enemy gives up, in seconds since
/// the run began.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum EnemyAiState {
    /// The enemy follows its patrol route if it has one. Otherwise it wanders to `toward`, an offset in
    /// metres from the middle of its cell.
    Idle { toward: Vec2 },
    /// The enemy walks to a navigation node, to investigate a noise or to rejoin its patrol route.
    Investigating { nav_node: NavNodeId, until: f32 },
    /// The enemy chases and attacks a player.
    Hunting { target: Entity, until: f32 },
}

/// The loop of navigation nodes that a patrolling enemy walks while it is idle.
#[derive(Component)]
struct PatrolRoute {
    nodes: Vec<NavNodeId>,
    /// The index of the node that the enemy is walking towards.
    next: usize,
}

/// Add this to an enemy's [`ObjectSpawnRequest`] to make the enemy hunt the given player from the start and never
/// give up.
#[derive(Component)]
pub(crate) struct AssignedPlayerToHunt(pub Entity);

impl EnemyAiState {
    pub const IDLE: Self = Self::Idle { toward: Vec2::ZERO };
}

impl Enemy {
    /// The components of an idle enemy that stands at `feet`.
    pub fn idle_bundle(
        dungeon: &CurrentLevel,
        enemy_type: DefinitionId<EnemyType>,
        node: NavNodeId,
        feet: Vec3,
    ) -> (Self, Transform, Hitbox) {
        let size = dungeon.game().enemies[enemy_type].size;
        let enemy = Self {
            enemy_type,
            nav_node: node,
            state: EnemyAiState::IDLE,
            sees_target: false,
            facing: Vec2::X,
            velocity: Vec2::ZERO,
            previous_position: feet,
            flinching_until: 0.0,
        };
        let hitbox = Hitbox { radius: BASE_HITBOX.radius * size, height: BASE_HITBOX.height * size };
        (enemy, Transform::from_translation(feet), hitbox)
    }

    pub fn is_hunting(&self) -> bool {
        matches!(self.state, EnemyAiState::Hunting { .. })
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_observer(spawn_enemy)
        .add_observer(spawn_patrollers.run_if(has_authority))
        .add_observer(kill_enemy)
        .add_message::<AudibleNoise>();

    app.add_plugins(steering::plugin).add_systems(
        FixedUpdate,
        (
            horde::spawn_horde_enemies,
            senses::update_awake_enemies,
            senses::retarget_enemies,
            senses::react_to_damage,
            senses::react_to_noises,
            senses::look_for_players,
            steering::run_steering_schedule,
            movement::move_enemies,
            movement::update_falls,
            attacks::update_attacks,
            attacks::move_projectiles,
        )
            .chain()
            .in_set(SimulationSet::Enemies)
            .run_if(|expedition: Res<Expedition>| !expedition.peaceful),
    );
}

/// Turns a new marker into an enemy, if the marker's kind names an enemy type.
fn spawn_enemy(
    added: On<Add, ObjectSpawnRequest>,
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    expedition: Res<Expedition>,
    mut rng: ResMut<GameRng>,
    markers: SpawnMarkerQuery,
    assigned_targets: Query<&AssignedPlayerToHunt>,
) -> Result {
    let (marker, transform) = markers.get(added.entity)?;
    let game = dungeon.game();
    if expedition.peaceful {
        return Ok(());
    }
    let Some(enemy_type) = game.enemies.find(marker.kind.as_str()) else { return Ok(()) };
    let Some(node) = dungeon.navigation.node_under(transform.translation, &dungeon.tiles) else {
        return Ok(());
    };

    let facing = Vec2::from_angle(rng.random_range(0.0..std::f32::consts::TAU));
    let feet = dungeon.navigation[node].ground_point(facing * rng.random::<f32>());
    let state = assigned_targets
        .get(added.entity)
        .map_or(EnemyAiState::IDLE, |assigned| EnemyAiState::Hunting { target: assigned.0, until: f32::MAX });

    let (enemy, transform, hitbox) = Enemy::idle_bundle(&dungeon, enemy_type, node, feet);
    let health =
        Health::new(game.enemies[enemy_type].health * expedition.depth_multiplier(game.rules.descent.health));
    commands.entity(added.entity).insert((Enemy { state, facing, ..enemy }, transform, hitbox, health));
    Ok(())
}

fn spawn_patrollers(_: On<PopulateLevel>, mut commands: Commands, dungeon: Res<CurrentLevel>) {
    for patrol in &dungeon.level().patrols {
        let nodes: Vec<NavNodeId> =
            patrol.cells.iter().filter_map(|&cell| dungeon.navigation.node_at(cell)).collect();
        if let Some(first) = nodes.first().map(|&node| &dungeon.navigation[node]) {
            commands.spawn((
                ObjectSpawnRequest::new(MarkerKind::PATROLLER, dungeon.room_of(first.space)),
                Transform::from_translation(first.ground_centre()),
                PatrolRoute { nodes, next: 0 },
            ));
        }
    }
}

/// Despawns an enemy that has run out of health, counts the kill, and drops its item unless it was on a
/// bridge.
fn kill_enemy(
    destroyed: On<HealthDepleted>,
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    mut run: ResMut<RunState>,
    enemies: Query<(&Enemy, &Transform)>,
    mut events: NoticeAndEffectWriters,
) {
    let Ok((enemy, transform)) = enemies.get(destroyed.0) else { return };
    let enemy_type = &dungeon.game().enemies[enemy.enemy_type];
    let node = &dungeon.navigation[enemy.nav_node];

    run.kills += 1;
    run.kill_points = run.kill_points.saturating_add(enemy_type.points);
    events.play_effect(EffectKind::Death(enemy_type.body), transform.translation);

    if let Some(item) = &enemy_type.drops
        && node.bridge.is_none()
    {
        let marker = ObjectSpawnRequest::new(item.as_str(), dungeon.room_of(node.space));
        let position = node.ground_point(node.offset_to(transform.translation).clamp_length_max(1.2));
        commands.spawn((marker, Transform::from_translation(position)));
    }
    commands.entity(destroyed.0).despawn();
}
