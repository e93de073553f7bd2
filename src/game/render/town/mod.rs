//! Draws the sky, and the town blocks that are near the player.

mod daylight;

use std::{collections::BTreeMap, sync::Arc};

use bevy::{
    prelude::*,
    tasks::{AsyncComputeTaskPool, futures::check_ready},
};

use super::{
    ActiveGraphicsSettings, MeshingTask, architecture::BakedMeshes, canvas::SceneCamera,
    mesh_spawner::MeshSpawner,
};
use crate::{
    game::simulation::{
        run::town::{TownBlock, is_above_ground},
        shared::{
            current_level::CurrentLevel,
            multiplayer::LocalPlayer,
            scene::{DespawnWithLevel, LevelStarted},
        },
    },
    geometry::town::{BuiltTownBlock, TOWN_BLOCK_SIZE},
    level::RoomOrPassage,
    world::Site,
};

/// Marks a town block whose meshes exist or are being built.
#[derive(Component)]
struct MeshedTownBlock;

#[derive(Component)]
struct SkyDome;

pub(super) fn plugin(app: &mut App) {
    app.add_observer(spawn_sky).add_systems(
        PostUpdate,
        (start_block_meshing, attach_block_meshes, centre_sky_on_camera)
            .chain()
            .run_if(is_above_ground)
            .before(TransformSystems::Propagate),
    );
}

fn spawn_sky(
    _: On<LevelStarted>,
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    if dungeon.surface.is_some() {
        let dome = meshes.add(daylight::sky_dome(&dungeon.theme(RoomOrPassage::Room(dungeon.level().start))));
        let material = StandardMaterial { unlit: true, fog_enabled: false, cull_mode: None, ..default() };
        commands.spawn((DespawnWithLevel, SkyDome, Mesh3d(dome), MeshMaterial3d(materials.add(material))));
    }
}

fn centre_sky_on_camera(
    camera: Single<&Transform, With<SceneCamera>>,
    mut sky: Single<&mut Transform, (With<SkyDome>, Without<SceneCamera>)>,
) {
    sky.translation = camera.translation;
}

/// Starts a meshing task for each block that is about to come into view, nearest first, and drops the meshes
/// of distant blocks.
fn start_block_meshing(
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    graphics: Res<ActiveGraphicsSettings>,
    player: Single<&Transform, With<LocalPlayer>>,
    plots: Query<(Entity, &TownBlock, &Transform, Has<MeshedTownBlock>)>,
) {
    let mut wanted = Vec::new();
    for (entity, plot, at, is_drawn) in &plots {
        let metres_beyond_fog = at.translation.distance(player.translation) - graphics.view_distance();
        if !is_drawn && metres_beyond_fog < 1.25 * TOWN_BLOCK_SIZE {
            wanted.push((metres_beyond_fog as i32, entity, plot));
        } else if is_drawn && metres_beyond_fog > 2.0 * TOWN_BLOCK_SIZE {
            commands.entity(entity).remove::<(MeshedTownBlock, MeshingTask)>().despawn_children();
        }
    }
    if wanted.is_empty() {
        return;
    }

    let spawned_lots: BTreeMap<Site, Arc<BuiltTownBlock>> =
        plots.iter().map(|(_, plot, ..)| (plot.site, Arc::clone(&plot.lot))).collect();
    let spawned_lots = Arc::new(spawned_lots);

    wanted.sort_by_key(|&(metres, ..)| metres);
    for (_, entity, plot) in wanted {
        let dungeon = dungeon.clone();
        let site = plot.site;
        let lot = Arc::clone(&plot.lot);
        let spawned_lots = Arc::clone(&spawned_lots);
        let task = AsyncComputeTaskPool::get().spawn(async move {
            BakedMeshes {
                surfaces: daylight::block_meshes(&dungeon, site, &lot, &spawned_lots),
                scene: Vec::new(),
            }
        });
        commands.entity(entity).insert((MeshedTownBlock, MeshingTask(task), Visibility::Inherited));
    }
}

fn attach_block_meshes(
    mut spawner: MeshSpawner,
    mut waiting: Query<(Entity, &TownBlock, &Transform, &mut MeshingTask)>,
) {
    for (entity, plot, at, mut meshing) in &mut waiting {
        let Some(baked) = check_ready(&mut meshing.0) else { continue };
        spawner.commands.entity(entity).remove::<MeshingTask>();
        for (surface, mesh) in baked.surfaces {
            spawner.spawn_baked_mesh(entity, &plot.lot.theme, surface, mesh.translated_by(-at.translation));
        }
    }
}
