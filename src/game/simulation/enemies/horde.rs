//! Hordes: waves of enemies that spawn out of sight and hunt the players.

use bevy::prelude::*;

use super::AssignedPlayerToHunt;
use crate::{
    base::seed::random_index,
    content::game::run_rules::HordeSettings,
    game::simulation::{
        player::location::{CHEST_HEIGHT, PlayerLocation},
        shared::{
            current_level::CurrentLevel,
            expedition::Expedition,
            health::ActivePlayer,
            run_state::{GameRng, TeamProgress},
            scene::{DespawnWithLevel, ObjectSpawnRequest},
        },
    },
    geometry::{FloodDirection, FloorKind, NavNodeId, ReachedNavNode},
};

/// The shortest walking distance from a player at which a horde's enemy spawns, if the open floor reaches
/// that far.
const MIN_SPAWN_METRES: f32 = 20.0;
/// The longest walking distance from a player at which a horde's enemy spawns.
const MAX_SPAWN_METRES: f32 = 40.0;

/// Spawns the enemies of one wave at even intervals, and despawns itself after the last one.
#[derive(Component)]
#[require(DespawnWithLevel)]
pub(crate) struct HordeSpawner {
    wave: HordeSettings,
    elapsed_seconds: f32,
    spawned_count: u32,
}

impl HordeSpawner {
    pub fn new(wave: HordeSettings) -> Self {
        Self { wave, elapsed_seconds: 0.0, spawned_count: 0 }
    }
}

/// Spawns each horde's next enemy when it is due. The enemies are assigned to the active players in rotation.
pub(super) fn spawn_horde_enemies(
    mut commands: Commands,
    time: Res<Time>,
    dungeon: Res<CurrentLevel>,
    progress: Res<TeamProgress>,
    expedition: Res<Expedition>,
    mut rng: ResMut<GameRng>,
    mut hordes: Query<(Entity, &mut HordeSpawner)>,
    players: Query<(Entity, &Transform, &PlayerLocation), With<ActivePlayer>>,
) {
    let rules = &dungeon.game().rules;
    let team_multiplier = 1.0 + rules.team.numbers * players.iter().len().saturating_sub(1) as f32;
    for (entity, mut horde) in &mut hordes {
        let count =
            (horde.wave.count as f32 * expedition.depth_multiplier(rules.descent.numbers) * team_multiplier)
                .round();
        horde.elapsed_seconds += time.delta_secs();
        if horde.spawned_count >= count as u32 {
            commands.entity(entity).despawn();
            continue;
        }
        let is_ahead_of_schedule =
            horde.elapsed_seconds * count < horde.spawned_count as f32 * horde.wave.seconds;
        if is_ahead_of_schedule {
            continue;
        }

        horde.spawned_count += 1;
        let Some((target, player, location)) = players.iter().cycle().nth(horde.spawned_count as usize)
        else {
            continue;
        };
        let candidates = spawn_candidates(&dungeon, &progress, location.nav_node, player.translation);
        if let Some(kind) = horde.wave.mix.draw(&mut rng)
            && !candidates.is_empty()
        {
            let node = &dungeon.navigation[candidates[random_index(&mut rng, candidates.len())].node];
            let marker = ObjectSpawnRequest::new(kind, dungeon.room_of(node.space));
            commands.spawn((
                marker,
                AssignedPlayerToHunt(target),
                Transform::from_translation(node.ground_centre()),
            ));
        }
    }
}

/// The floor nodes at which an enemy may spawn to hunt a player. They are a suitable walk away from the
/// player, and out of the player's sight if any such node is.
fn spawn_candidates(
    dungeon: &CurrentLevel,
    progress: &TeamProgress,
    player_node: NavNodeId,
    player_feet: Vec3,
) -> Vec<ReachedNavNode> {
    let navigation = &dungeon.navigation;
    let mut candidates: Vec<ReachedNavNode> = navigation
        .flood_fill(player_node, MAX_SPAWN_METRES, FloodDirection::TowardStart, progress)
        .filter(|candidate| navigation[candidate.node].footing == FloorKind::Floor)
        .collect();
    let min_metres = candidates.last().map_or(0.0, |farthest| MIN_SPAWN_METRES.min(farthest.metres * 0.7));
    candidates.retain(|candidate| candidate.metres >= min_metres);

    let is_hidden = |candidate: &ReachedNavNode| {
        let from = player_feet + Vec3::Y * CHEST_HEIGHT;
        let to = navigation[candidate.node].ground_centre() + Vec3::Y * CHEST_HEIGHT;
        !dungeon.tiles.has_line_of_sight(from, to)
    };
    if candidates.iter().any(is_hidden) {
        candidates.retain(is_hidden);
    }
    candidates
}
