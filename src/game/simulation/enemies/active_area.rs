//! Tracks the active area: the part of the level that is near a player and not shut off from them.
//!
//! Only the active area has a navigation mesh and awake enemies, so a step costs the same in a level of any
//! size.

use std::sync::Arc;

use bevy::prelude::*;
use bevy_landmass::{AnimationLink, AnimationLinkBundle, NavMeshHandle, PointSampleDistance3d, prelude::*};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::{
    game::simulation::{
        player::location::PlayerLocation,
        shared::{
            current_level::CurrentLevel,
            expedition::Expedition,
            multiplayer::has_authority,
            run_state::{TeamProgress, is_run_active},
            scene::{DespawnWithLevel, LevelDespawned},
            schedule::SimulationSet,
        },
    },
    geometry::{FloodDirection, NavNodeId},
};

/// How far the active area extends along the floor from where each player stood when it was built.
const ACTIVE_RADIUS_METRES: f32 = 76.0;
/// The active area is rebuilt once a player has walked further than this from where it was built.
const REBUILD_DISTANCE_METRES: f32 = 20.0;

/// The navigation nodes near the players, within which enemies are awake and can find paths.
#[derive(Resource)]
pub(crate) struct EnemyWakeArea {
    nodes: IndexSet<NavNodeId, FxBuildHasher>,
    /// The nodes that players can stand on without the area being rebuilt.
    core: FxHashSet<NavNodeId>,
    /// The `bevy_landmass` entity that the area's navigation mesh and agents belong to.
    pub archipelago: Entity,
}

impl EnemyWakeArea {
    pub fn contains(&self, node: NavNodeId) -> bool {
        self.nodes.contains(&node)
    }
}

/// Marks the active area's navigation mesh and its links down drops, so that a rebuild can despawn them.
#[derive(Component)]
#[require(DespawnWithLevel)]
struct NavMeshPart;

pub(crate) fn plugin(app: &mut App) {
    let has_enemies = |expedition: Res<Expedition>| !expedition.peaceful;
    app.add_observer(reset_active_area).add_systems(
        FixedUpdate,
        rebuild_active_area
            .after(SimulationSet::Interactions)
            .before(SimulationSet::Enemies)
            .run_if(has_enemies.and_then(has_authority).and_then(is_run_active)),
    );
}

fn reset_active_area(_: On<LevelDespawned>, mut commands: Commands) {
    let options = ArchipelagoOptions {
        // The mesh is inset from the walls, so players and enemies can be slightly outside it.
        point_sample_distance: PointSampleDistance3d {
            horizontal_distance: 1.2,
            distance_above: 1.2,
            distance_below: 1.2,
            vertical_preference_ratio: 2.0,
            animation_link_max_vertical_distance: 1.0,
        },
        neighbourhood: 1.0,
        avoidance_time_horizon: 0.3,
        obstacle_avoidance_time_horizon: 0.05,
        reached_destination_avoidance_responsibility: 0.1,
    };
    let archipelago = commands.spawn((DespawnWithLevel, Archipelago3d::new(options))).id();
    commands.insert_resource(EnemyWakeArea { nodes: default(), core: default(), archipelago });
}

/// Rebuilds the active area and its navigation mesh when the team's progress has changed, or a player has
/// left the area's core.
fn rebuild_active_area(
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    progress: Res<TeamProgress>,
    mut active_area: ResMut<EnemyWakeArea>,
    mut meshes: ResMut<Assets<NavMesh3d>>,
    players: Query<&PlayerLocation>,
    old_parts: Query<Entity, With<NavMeshPart>>,
) -> Result {
    if !progress.is_changed() && players.iter().all(|player| active_area.core.contains(&player.nav_node)) {
        return Ok(());
    }

    let EnemyWakeArea { nodes, core, archipelago } = &mut *active_area;
    nodes.clear();
    core.clear();
    for reached in players.iter().flat_map(|player| {
        dungeon.navigation.flood_fill(
            player.nav_node,
            ACTIVE_RADIUS_METRES,
            FloodDirection::BothWays,
            &progress,
        )
    }) {
        nodes.insert(reached.node);
        if reached.metres <= REBUILD_DISTANCE_METRES {
            core.insert(reached.node);
        }
    }

    let polygons = dungeon.navigation.build_nav_mesh(nodes, &progress);
    let mesh = NavigationMesh3d {
        vertices: polygons.vertices,
        // `bevy_landmass` expects the opposite winding order.
        polygons: polygons.quads.iter().map(|quad| quad.iter().rev().copied().collect()).collect(),
        polygon_type_indices: vec![0; polygons.quads.len()],
        height_mesh: None,
    };
    let nav_mesh = NavMeshHandle(meshes.add(NavMesh3d { nav_mesh: Arc::new(mesh.validate()?) }));
    let archipelago_ref = || ArchipelagoRef3d::new(*archipelago);

    for entity in &old_parts {
        commands.entity(entity).despawn();
    }
    commands.spawn((
        NavMeshPart,
        Transform::default(),
        Island3dBundle { island: Island, archipelago_ref: archipelago_ref(), nav_mesh },
    ));

    for fall in &polygons.drop_links {
        let edge = |middle: Vec3| (middle - fall.edge_direction, middle + fall.edge_direction);
        let link = AnimationLink {
            start_edge: edge(fall.from),
            end_edge: edge(fall.to),
            kind: 0,
            cost: fall.from.distance(fall.to),
            bidirectional: false,
        };
        commands.spawn((NavMeshPart, AnimationLinkBundle { link, archipelago_ref: archipelago_ref() }));
    }
    Ok(())
}
