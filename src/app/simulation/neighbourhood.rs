//! The part of the level that is near a player and not shut off from them. Only that part has a
//! navigation mesh and waking enemies, so a step costs the same in a level of any size.

use std::sync::Arc;

use bevy::prelude::*;
use bevy_landmass::{AnimationLink, AnimationLinkBundle, NavMeshHandle, PointSampleDistance3d, prelude::*};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{
    Tick,
    dungeon::Dungeon,
    expedition::Expedition,
    player::Whereabouts,
    run::Progress,
    scene::{Cleared, InLevel},
};
use crate::geometry::{Flow, SpotId};

/// Metres along the floor from where each player stood when it was made.
const RADIUS: f32 = 76.0;
/// It is made anew once a player has gone this far.
const SLACK: f32 = 20.0;

#[derive(Resource)]
pub(super) struct Neighbourhood {
    spots: IndexSet<SpotId, FxBuildHasher>,
    /// Where players may be without it being made anew.
    core: FxHashSet<SpotId>,
    pub archipelago: Entity,
}

impl Neighbourhood {
    pub fn contains(&self, spot: SpotId) -> bool {
        self.spots.contains(&spot)
    }
}

/// An enemy that is in the neighbourhood.
#[derive(Component)]
pub(in crate::app) struct Nearby;

/// The mesh, or one of its drops.
#[derive(Component)]
#[require(InLevel)]
struct Chart;

pub(super) fn plugin(app: &mut App) {
    let has_enemies = |expedition: Res<Expedition>| !expedition.peaceful;
    app.add_observer(reset).add_systems(
        FixedUpdate,
        (survey.after(Tick::React).before(Tick::Hunt))
            .run_if(has_enemies.and_then(super::party::has_authority).and_then(super::run::is_under_way)),
    );
}

fn reset(_: On<Cleared>, mut commands: Commands) {
    let options = ArchipelagoOptions {
        // Bodies stray a little off the mesh, which is drawn back from the walls.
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
    let archipelago = commands.spawn((InLevel, Archipelago3d::new(options))).id();
    commands.insert_resource(Neighbourhood { spots: default(), core: default(), archipelago });
}

fn survey(
    mut commands: Commands,
    (dungeon, progress): (Res<Dungeon>, Res<Progress>),
    mut neighbourhood: ResMut<Neighbourhood>,
    mut meshes: ResMut<Assets<NavMesh3d>>,
    players: Query<&Whereabouts>,
    old: Query<Entity, With<Chart>>,
) -> Result {
    if !progress.is_changed() && players.iter().all(|player| neighbourhood.core.contains(&player.spot)) {
        return Ok(());
    }
    let Neighbourhood { spots, core, archipelago } = &mut *neighbourhood;
    spots.clear();
    core.clear();
    for reached in players
        .iter()
        .flat_map(|player| dungeon.navigation.spread(player.spot, RADIUS, Flow::Either, &progress))
    {
        spots.insert(reached.spot);
        core.extend((reached.metres <= SLACK).then_some(reached.spot));
    }

    let polygons = dungeon.navigation.polygons(spots, &progress);
    let mesh = NavigationMesh3d {
        vertices: polygons.vertices,
        // landmass winds its polygons the other way round.
        polygons: polygons.quads.iter().map(|quad| quad.iter().rev().copied().collect()).collect(),
        polygon_type_indices: vec![0; polygons.quads.len()],
        height_mesh: None,
    };
    let nav_mesh = NavMeshHandle(meshes.add(NavMesh3d { nav_mesh: Arc::new(mesh.validate()?) }));
    let archipelago_ref = || ArchipelagoRef3d::new(*archipelago);
    old.iter().for_each(|chart| commands.entity(chart).despawn());
    commands.spawn((
        Chart,
        Transform::default(),
        Island3dBundle { island: Island, archipelago_ref: archipelago_ref(), nav_mesh },
    ));
    for fall in &polygons.falls {
        let edge = |middle: Vec3| (middle - fall.across, middle + fall.across);
        let link = AnimationLink {
            start_edge: edge(fall.from),
            end_edge: edge(fall.to),
            kind: 0,
            cost: fall.from.distance(fall.to),
            bidirectional: false,
        };
        commands.spawn((Chart, AnimationLinkBundle { link, archipelago_ref: archipelago_ref() }));
    }
    Ok(())
}
