//! Hands the level's navigation polygons to landmass.

use std::sync::Arc;

use bevy::prelude::*;
use bevy_landmass::{AnimationLink, AnimationLinkBundle, NavMeshHandle, prelude::*};

use super::{
    generation::Dungeon,
    player::RADIUS,
    scene::{InLevel, Populate},
};

pub(super) fn plugin(app: &mut App) {
    app.add_plugins(Landmass3dPlugin::default()).add_observer(spawn);
}

fn spawn(
    _: On<Populate>,
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    mut meshes: ResMut<Assets<NavMesh3d>>,
) -> Result {
    let navigation = &dungeon.navigation;
    let mesh = NavigationMesh3d {
        vertices: navigation.vertices.clone(),
        // landmass winds its polygons the other way round.
        polygons: navigation.polygons.iter().map(|polygon| polygon.iter().rev().copied().collect()).collect(),
        polygon_type_indices: vec![0; navigation.polygons.len()],
        height_mesh: None,
    };
    let nav_mesh = NavMeshHandle(meshes.add(NavMesh3d { nav_mesh: Arc::new(mesh.validate()?) }));
    let archipelago =
        commands.spawn((InLevel, Archipelago3d::new(ArchipelagoOptions::from_agent_radius(RADIUS)))).id();
    let archipelago_ref = || ArchipelagoRef3d::new(archipelago);
    commands.spawn((
        InLevel,
        Transform::default(),
        Island3dBundle { island: Island, archipelago_ref: archipelago_ref(), nav_mesh },
    ));
    for fall in &navigation.falls {
        let edge = |middle: Vec3| (middle - fall.across, middle + fall.across);
        let link = AnimationLink {
            start_edge: edge(fall.from),
            end_edge: edge(fall.to),
            kind: 0,
            cost: fall.from.distance(fall.to),
            bidirectional: false,
        };
        commands.spawn((InLevel, AnimationLinkBundle { link, archipelago_ref: archipelago_ref() }));
    }
    Ok(())
}
