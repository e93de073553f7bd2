//! Draws the town's blocks that are near the camera, under a sky.

mod daylight;

use bevy::{
    prelude::*,
    tasks::{AsyncComputeTaskPool, futures::check_ready},
};

use super::{Graphics, Meshing, architecture::Baked, canvas::Eye, workshop::Workshop};
use crate::{
    app::simulation::{
        dungeon::Dungeon,
        party::Own,
        scene::{InLevel, LevelReady},
        surface::{Plot, is_above_ground},
    },
    level::Space,
    town::BLOCK,
};

/// A block that has its meshes, or is being given them.
#[derive(Component)]
struct Drawn;

#[derive(Component)]
struct Sky;

pub(super) fn plugin(app: &mut App) {
    app.add_observer(raise_sky).add_systems(
        PostUpdate,
        (order, attach, follow).chain().run_if(is_above_ground).before(TransformSystems::Propagate),
    );
}

fn raise_sky(
    _: On<LevelReady>,
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    (mut meshes, mut materials): (ResMut<Assets<Mesh>>, ResMut<Assets<StandardMaterial>>),
) {
    if dungeon.surface.is_some() {
        let dome = meshes.add(daylight::sky(&dungeon.theme(Space::Room(dungeon.level().start))));
        let paint = StandardMaterial { unlit: true, fog_enabled: false, cull_mode: None, ..default() };
        commands.spawn((InLevel, Sky, Mesh3d(dome), MeshMaterial3d(materials.add(paint))));
    }
}

fn follow(eye: Single<&Transform, With<Eye>>, mut sky: Single<&mut Transform, (With<Sky>, Without<Eye>)>) {
    sky.translation = eye.translation;
}

fn order(
    mut commands: Commands,
    (dungeon, graphics): (Res<Dungeon>, Res<Graphics>),
    player: Single<&Transform, With<Own>>,
    plots: Query<(Entity, &Plot, &Transform, Has<Drawn>)>,
) {
    let beyond_the_fog =
        |at: &Transform| at.translation.distance(player.translation) - graphics.view_distance();
    let mut wanted = Vec::new();
    for (entity, plot, at, is_drawn) in &plots {
        match beyond_the_fog(at) {
            metres if !is_drawn && metres < 1.25 * BLOCK => wanted.push((metres as i32, entity, plot)),
            metres if is_drawn && metres > 2.0 * BLOCK => {
                _ = commands.entity(entity).remove::<(Drawn, Meshing)>().despawn_children()
            }
            _ => {}
        }
    }
    wanted.sort_by_key(|&(metres, ..)| metres);
    for (_, entity, Plot { site, lot }) in wanted {
        let (dungeon, site, lot) = (dungeon.clone(), *site, lot.clone());
        let task = AsyncComputeTaskPool::get().spawn(async move {
            Baked { surfaces: daylight::meshes(&dungeon, site, &lot), scene: Vec::new() }
        });
        commands.entity(entity).insert((Drawn, Meshing(task), Visibility::Inherited));
    }
}

fn attach(mut workshop: Workshop, mut waiting: Query<(Entity, &Plot, &Transform, &mut Meshing)>) {
    for (entity, plot, at, mut meshing) in &mut waiting {
        let Some(made) = check_ready(&mut meshing.0) else { continue };
        workshop.commands.entity(entity).remove::<Meshing>();
        for (surface, mesh) in made.surfaces {
            workshop.baked(entity, &plot.lot.theme, surface, mesh.translated_by(-at.translation));
        }
    }
}
