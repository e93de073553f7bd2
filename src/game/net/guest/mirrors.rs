//! Spawns a mirror in the guest's level for each of the host's players, enemies, projectiles and objects, and
//! keeps it up to date.

use std::f32::consts::TAU;

use bevy::prelude::*;
use bevy_replicon::client::confirm_history::ConfirmHistory;

use super::{
    interpolation::{InterpolationClock, SnapshotBuffer},
    mirror_link::{NetworkMirrorOf, NetworkMirroredBy},
    prediction::UnacknowledgedInputs,
    session::GuestReceiveSet,
};
use crate::{
    game::{
        net::{
            lobby::Lobby,
            replicated::{
                EnemyActivity, ReplicatedEnemy, ReplicatedEnemyType, ReplicatedMovement, ReplicatedObject,
                ReplicatedPlayer, ReplicatedProjectile,
            },
        },
        simulation::{
            enemies::{AttackPhase, Enemy, EnemyAiState, SpitProjectile},
            player::movement::InterpolatedPlayerMovement,
            run::{revival::DownedPlayer, spawning::SpawnPlayer},
            shared::{
                current_level::CurrentLevel,
                enemy_components::AwakeEnemy,
                expedition::Loadout,
                health::{ActivePlayer, Health},
                intent::PlayerIntent,
                multiplayer::{LocalPlayer, RemotePlayer},
                run_state::RunState,
                scene::ObjectSpawnRequest,
                schedule::SimulationSet,
            },
        },
    },
    geometry::cell_at,
};

pub(super) fn plugin(app: &mut App) {
    let spawn_mirrors = (
        spawn_player_mirrors.run_if(resource_exists::<Lobby>),
        spawn_enemy_mirrors,
        spawn_projectile_mirrors,
        spawn_object_mirrors,
    );
    app.add_systems(
        PreUpdate,
        (spawn_mirrors, (copy_player_state, copy_alarms)).chain().in_set(GuestReceiveSet::Mirror),
    )
    .add_systems(
        FixedUpdate,
        (interpolate_players, interpolate_enemies, interpolate_projectiles)
            .in_set(SimulationSet::ApplySnapshots)
            .run_if(resource_exists::<InterpolationClock>),
    );
}

fn spawn_player_mirrors(
    mut commands: Commands,
    lobby: Res<Lobby>,
    replicated: Query<
        (Entity, &ReplicatedPlayer, &ReplicatedMovement, &ConfirmHistory),
        Without<NetworkMirroredBy>,
    >,
) {
    for (original, player, movement, history) in &replicated {
        let mut mirror = commands.spawn(NetworkMirrorOf(original));
        if player.slot == lobby.local_slot {
            mirror.insert((LocalPlayer, UnacknowledgedInputs::starting_from(movement)));
        } else {
            mirror.insert((RemotePlayer::default(), SnapshotBuffer::new(movement, history)));
        }
        let entity = mirror.id();

        let feet = movement.gait.feet;
        let loadout = Some(Loadout::from_components((&player.arsenal, &player.medkits, &player.health)));
        commands.trigger(SpawnPlayer { entity, slot: player.slot, loadout, cell: Some(cell_at(feet)) });
        commands
            .entity(entity)
            .insert((InterpolatedPlayerMovement::standing(feet), Transform::from_translation(feet)));
    }
}

fn spawn_enemy_mirrors(
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    replicated: Query<
        (Entity, &ReplicatedEnemyType, &ReplicatedEnemy, &ConfirmHistory),
        Without<NetworkMirroredBy>,
    >,
) {
    for (original, enemy_type, state, history) in &replicated {
        let Some(node) = dungeon.navigation.node_under(state.at.into(), &dungeon.tiles) else { continue };
        let (mut enemy, at, hitbox) = Enemy::idle_bundle(&dungeon, enemy_type.0, node, state.at.into());
        enemy.facing = unpack_facing(state);
        commands.spawn((
            NetworkMirrorOf(original),
            enemy,
            at,
            hitbox,
            Health::new(1.0),
            SnapshotBuffer::new(state, history),
        ));
    }
}

fn spawn_projectile_mirrors(
    mut commands: Commands,
    replicated: Query<(Entity, &ReplicatedProjectile, &ConfirmHistory), Without<NetworkMirroredBy>>,
) {
    for (original, projectile, history) in &replicated {
        let at = Transform::from_translation(projectile.0.into());
        commands.spawn((
            NetworkMirrorOf(original),
            SpitProjectile::default(),
            at,
            SnapshotBuffer::new(projectile, history),
        ));
    }
}

fn spawn_object_mirrors(
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    replicated: Query<(Entity, &ReplicatedObject), Without<NetworkMirroredBy>>,
) {
    for (original, object) in &replicated {
        // The start room is a placeholder, because only the host reads an object's room.
        let marker = ObjectSpawnRequest::new(object.kind.as_str(), dungeon.level().start);
        commands.spawn((NetworkMirrorOf(original), marker, Transform::from_translation(object.at.into())));
    }
}

/// Copies each player's health and equipment to its mirror. The local player's weapons are left to
/// prediction.
fn copy_player_state(
    mut commands: Commands,
    replicated: Query<(&ReplicatedPlayer, &NetworkMirroredBy), Changed<ReplicatedPlayer>>,
    local_player: Query<(), With<LocalPlayer>>,
) {
    for (state, mirror) in &replicated {
        let mut player = commands.entity(mirror.entity());
        player
            .insert((state.health, state.medkits))
            .insert_if(state.arsenal.clone(), || !local_player.contains(mirror.entity()))
            .remove::<(ActivePlayer, DownedPlayer)>()
            .insert_if(ActivePlayer, || state.is_standing);
        if let Some(downed) = state.downed {
            player.insert(downed);
        }
    }
}

fn copy_alarms(
    mut commands: Commands,
    replicated: Query<(&ReplicatedObject, &NetworkMirroredBy), Changed<ReplicatedObject>>,
) {
    for (object, mirror) in &replicated {
        if let Some(alarm) = object.alarm {
            commands.entity(mirror.entity()).insert(alarm);
        }
    }
}

fn unpack_facing(enemy: &ReplicatedEnemy) -> Vec2 {
    Vec2::from_angle(f32::from(enemy.facing) / 256.0 * TAU)
}

fn interpolate_players(
    clock: Res<InterpolationClock>,
    mut players: Query<(
        &mut SnapshotBuffer<ReplicatedMovement>,
        &mut InterpolatedPlayerMovement,
        &mut PlayerIntent,
    )>,
) {
    for (mut snapshots, mut motion, mut intent) in &mut players {
        let (feet, movement) = snapshots.sample(clock.now);
        motion.state = movement.gait;
        motion.feet = feet;
        *intent = movement.input.into();
    }
}

fn interpolate_enemies(
    mut commands: Commands,
    clock: Res<InterpolationClock>,
    dungeon: Res<CurrentLevel>,
    run: Res<RunState>,
    mut enemies: Query<(
        Entity,
        &mut SnapshotBuffer<ReplicatedEnemy>,
        &mut Enemy,
        &mut Transform,
        &mut AttackPhase,
        &mut Health,
        Has<AwakeEnemy>,
    )>,
) {
    for (entity, mut snapshots, mut enemy, mut at, mut stance, mut health, was_awake) in &mut enemies {
        let (feet, state) = snapshots.sample(clock.now);
        enemy.previous_position = at.translation;
        enemy.facing = unpack_facing(state);
        health.current = f32::from(state.health) / 255.0;
        if feet != at.translation {
            at.translation = feet;
            enemy.nav_node = dungeon.navigation.node_under(feet, &dungeon.tiles).unwrap_or(enemy.nav_node);
        }

        enemy.state = match state.activity {
            EnemyActivity::Asleep | EnemyActivity::Idle => EnemyAiState::IDLE,
            _ => EnemyAiState::Hunting { target: Entity::PLACEHOLDER, until: f32::MAX },
        };
        stance.set_if_neq(match (state.activity, *stance) {
            (EnemyActivity::WindingUp, unchanged @ AttackPhase::WindingUp { .. })
            | (EnemyActivity::Resting, unchanged @ AttackPhase::Recovering { .. }) => unchanged,
            (EnemyActivity::WindingUp, _) => AttackPhase::WindingUp { since: run.seconds() },
            (EnemyActivity::Resting, _) => AttackPhase::Recovering { since: run.seconds() },
            _ => AttackPhase::Ready,
        });

        let is_awake = state.activity != EnemyActivity::Asleep;
        if is_awake && !was_awake {
            commands.entity(entity).insert(AwakeEnemy);
        } else if was_awake && !is_awake {
            commands.entity(entity).remove::<AwakeEnemy>();
        }
    }
}

fn interpolate_projectiles(
    clock: Res<InterpolationClock>,
    mut projectiles: Query<(&mut SnapshotBuffer<ReplicatedProjectile>, &mut Transform, &mut SpitProjectile)>,
) {
    for (mut snapshots, mut at, mut projectile) in &mut projectiles {
        let (position, _) = snapshots.sample(clock.now);
        projectile.last_step = position - at.translation;
        at.translation = position;
    }
}
