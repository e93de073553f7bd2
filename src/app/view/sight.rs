//! Which rooms and passages are drawn. In play those are only the ones that are near the player
//! and could come into view, so a frame costs the same in a level of any size.

use std::collections::BTreeSet;

use bevy::prelude::*;

use super::{Graphics, camera::is_overhead};
use crate::{
    app::{
        Mode,
        simulation::{dungeon::Dungeon, party::Own, player::Whereabouts},
    },
    geometry::centre,
    grid::Bounds,
    level::Space,
};

/// Metres beyond the fog at which a space is made ready.
const LEAD: f32 = 10.0;

/// Steps from the player's room or passage within which a space is drawn, seen or not.
const ALWAYS_DRAWN: usize = 3;

/// The spaces to draw.
#[derive(Resource, Default, PartialEq, Deref)]
pub(super) struct InSight(BTreeSet<Space>);

/// What the designer has taken out of the overview.
#[derive(Resource, Default, PartialEq)]
pub(in crate::app) struct Concealed(pub BTreeSet<Space>);

/// Shown only while its space is.
#[derive(Component)]
#[require(Visibility)]
pub(super) struct SeenWith(pub Space);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<InSight>()
        .init_resource::<Concealed>()
        .add_systems(PostUpdate, (survey, show).chain().before(TransformSystems::Propagate));
}

pub(super) fn survey(
    mode: Res<State<Mode>>,
    graphics: Res<Graphics>,
    dungeon: Res<Dungeon>,
    concealed: Res<Concealed>,
    player: Single<Ref<Whereabouts>, With<Own>>,
    mut in_sight: ResMut<InSight>,
    mut surveyed_from: Local<Option<crate::Cell>>,
) {
    let moved = surveyed_from.replace(player.cell) != Some(player.cell) || player.is_added();
    if !(moved
        || mode.is_changed()
        || dungeon.is_changed()
        || concealed.is_changed()
        || graphics.is_changed())
    {
        return;
    }
    let spaces = if is_overhead(mode) {
        dungeon.tiles.spaces().filter(|space| !concealed.0.contains(space)).collect()
    } else {
        around(&dungeon, &player, graphics.view_distance() + LEAD)
    };
    in_sight.set_if_neq(InSight(spaces));
}

/// The spaces a few doors from the player, and those next to any other that they can see into.
fn around(dungeon: &Dungeon, player: &Whereabouts, reach: f32) -> BTreeSet<Space> {
    let eye = |cell| centre(cell) + Vec3::Y * 2.0;
    // The camera, and the player before the next survey, may be in any of these cells.
    let standpoints: Vec<Vec3> = Bounds::around([player.cell]).widened(1).cells().map(eye).collect();
    let any_cell =
        |space, test: &dyn Fn(Vec3) -> bool| dungeon.tiles.of(space).any(|(cell, _)| test(eye(cell)));
    let is_near = |&space: &Space| any_cell(space, &|point| point.distance(eye(player.cell)) < reach);
    let is_seen = |&space: &Space| {
        any_cell(space, &|point| standpoints.iter().any(|&from| dungeon.tiles.line_is_clear(from, point)))
    };
    let (mut found, mut ring) = (BTreeSet::from([player.space]), vec![player.space]);
    for steps in 0.. {
        let open = ring.into_iter().filter(|space| steps < ALWAYS_DRAWN || is_seen(space));
        ring = open
            .flat_map(|space| dungeon.beside(space))
            .filter(|space| is_near(space) && found.insert(*space))
            .collect();
        if ring.is_empty() {
            break;
        }
    }
    found
}

fn show(
    in_sight: Res<InSight>,
    mut things: Query<(Ref<SeenWith>, &mut Visibility)>,
    added: Query<(), Added<SeenWith>>,
) {
    if in_sight.is_changed() || !added.is_empty() {
        for (seen_with, mut visibility) in &mut things {
            visibility.set_if_neq(if in_sight.contains(&seen_with.0) {
                Visibility::Inherited
            } else {
                Visibility::Hidden
            });
        }
    }
}
