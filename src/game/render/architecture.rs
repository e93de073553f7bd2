//! Builds meshes for the rooms and passages that may be visible, and drops the meshes of the rest.

use bevy::{
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, futures::check_ready},
};

use super::{
    bake::{self, MeshDetail},
    camera::is_overhead,
    culling::{self, VisibleRoomsAndPassages},
    lamp_cache::LampCache,
    mesh_spawner::MeshSpawner,
};
use crate::{
    content::model::MeshPart,
    game::{
        AppMode,
        simulation::shared::{current_level::CurrentLevel, scene::RoomOrPassageGeometry},
    },
    geometry::ThemeMaterialSlot,
    level::RoomOrPassage,
};

/// The overview of a level with more rooms than this is drawn at [`MeshDetail::Plain`].
const MAX_DETAILED_OVERVIEW_ROOMS: usize = 120;

/// A background task that is building the meshes of this room, passage or town block.
#[derive(Component)]
pub(crate) struct MeshingTask(pub(super) Task<BakedMeshes>);

/// The meshes of one room, passage or town block, with light baked into their vertices.
pub(super) struct BakedMeshes {
    pub surfaces: Vec<(ThemeMaterialSlot, Mesh)>,
    /// The parts of the designer's glTF scene, if the room has one.
    pub scene: Vec<MeshPart>,
}

impl BakedMeshes {
    fn new(dungeon: &CurrentLevel, lamps: &LampCache, space: RoomOrPassage, detail: MeshDetail) -> Self {
        // The architecture comes first, because building it also puts this room's lamps in the cache.
        let surfaces = bake::architecture_meshes(dungeon, lamps, space, detail);
        let scene =
            if detail == MeshDetail::Full { bake::scene_parts(dungeon, lamps, space) } else { Vec::new() };
        Self { surfaces, scene }
    }
}

/// The level of detail at which a room or passage has been meshed, or is being meshed.
#[derive(Component, PartialEq)]
struct MeshedAtDetail(MeshDetail);

/// Marks a mesh that would hide the level from above, and so is hidden in the designer's overview.
#[derive(Component)]
struct RoofMesh;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        (start_meshing, attach_meshes, hide_roofs_in_overview)
            .chain()
            .after(culling::update_visible_rooms)
            .before(TransformSystems::Propagate),
    );
}

/// Whether the designer is viewing a level so large that only its bare structure is drawn.
pub(super) fn is_plain_overview(dungeon: &CurrentLevel, mode: AppMode) -> bool {
    mode == AppMode::Editing && dungeon.level().rooms.len() > MAX_DETAILED_OVERVIEW_ROOMS
}

/// Starts a meshing task for each visible room or passage that lacks meshes of the right detail, and drops
/// the meshes of those that are not visible.
fn start_meshing(
    mut commands: Commands,
    mode: Res<State<AppMode>>,
    dungeon: Res<CurrentLevel>,
    lamps: Res<LampCache>,
    visible: Res<VisibleRoomsAndPassages>,
    structures: Query<(Entity, &RoomOrPassageGeometry, Option<&MeshedAtDetail>)>,
    respawned: Query<(), Added<RoomOrPassageGeometry>>,
) {
    if respawned.is_empty() && !visible.is_changed() {
        return;
    }

    let detail = if is_plain_overview(&dungeon, *mode.get()) { MeshDetail::Plain } else { MeshDetail::Full };
    for (entity, &RoomOrPassageGeometry(space), drawn) in &structures {
        let wanted = visible.contains(&space).then_some(MeshedAtDetail(detail));
        if wanted.as_ref() == drawn {
            continue;
        }
        if wanted.is_some() {
            let dungeon = dungeon.clone();
            let lamps = LampCache::clone(&lamps);
            let task = AsyncComputeTaskPool::get()
                .spawn(async move { BakedMeshes::new(&dungeon, &lamps, space, detail) });
            commands.entity(entity).insert((
                MeshedAtDetail(detail),
                MeshingTask(task),
                Visibility::Inherited,
            ));
        } else {
            commands.entity(entity).remove::<(MeshedAtDetail, MeshingTask)>().despawn_children();
        }
    }
}

/// Spawns the meshes of each finished task as children of their room or passage.
fn attach_meshes(
    mut spawner: MeshSpawner,
    dungeon: Res<CurrentLevel>,
    lamps: Res<LampCache>,
    mut waiting: Query<(Entity, &RoomOrPassageGeometry, &Transform, &mut MeshingTask, Has<Children>)>,
) {
    for (entity, &RoomOrPassageGeometry(space), at, mut task, has_meshes) in &mut waiting {
        let baked = match check_ready(&mut task.0) {
            Some(baked) => {
                spawner.commands.entity(entity).remove::<MeshingTask>().despawn_children();
                baked
            }
            // The bare structure is quick to build, and is a placeholder so that a new level shows at once.
            None if !has_meshes && dungeon.level().rooms.len() <= MAX_DETAILED_OVERVIEW_ROOMS => {
                BakedMeshes::new(&dungeon, &lamps, space, MeshDetail::Plain)
            }
            None => continue,
        };

        let theme = dungeon.theme(space);
        let mut children = Vec::new();
        for (surface, mesh) in baked.surfaces {
            children.push((surface.is_roof(), spawner.spawn_baked_mesh(entity, &theme, surface, mesh)));
        }
        for part in baked.scene {
            children.push((part.is_roof, spawner.spawn_scene_part(entity, part)));
        }
        for (is_roof, child) in children {
            let mut child = spawner.commands.entity(child);
            child.insert(Transform::from_translation(-at.translation)).insert_if(RoofMesh, || is_roof);
        }
    }
}

fn hide_roofs_in_overview(mode: Res<State<AppMode>>, mut roofs: Query<&mut Visibility, With<RoofMesh>>) {
    let wanted = if is_overhead(mode) { Visibility::Hidden } else { Visibility::Inherited };
    for mut visibility in &mut roofs {
        visibility.set_if_neq(wanted);
    }
}
