//! Which rooms and passages are drawn. In play those are only the ones that are near the player
//! and joined to where they stand, so a frame costs the same in a level of any size.

use std::collections::BTreeSet;

use bevy::prelude::*;

use super::{Graphics, camera::is_overhead};
use crate::{
    app::{
        Mode,
        simulation::{generation::Dungeon, player::Whereabouts},
    },
    level::{Space, geometry::centre},
    names::RoomId,
};

/// Metres beyond the fog at which a space is made ready.
const LEAD: f32 = 10.0;

/// The spaces to draw.
#[derive(Resource, Default, PartialEq, Deref)]
pub(super) struct InSight(BTreeSet<Space>);

/// The rooms that the designer has taken out of the overview.
#[derive(Resource, Default, PartialEq)]
pub(in crate::app) struct Concealed(pub BTreeSet<RoomId>);

/// Shown only while its space is.
#[derive(Component)]
#[require(Visibility)]
pub(super) struct SeenWith(pub Space);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<InSight>().init_resource::<Concealed>().add_systems(
        PostUpdate,
        (survey, show).chain().run_if(resource_exists::<Dungeon>).before(TransformSystems::Propagate),
    );
}

pub(super) fn survey(
    mode: Res<State<Mode>>,
    graphics: Res<Graphics>,
    dungeon: Res<Dungeon>,
    concealed: Res<Concealed>,
    player: Single<&Whereabouts>,
    mut in_sight: ResMut<InSight>,
    mut surveyed_from: Local<Option<crate::Cell>>,
) {
    let moved = surveyed_from.replace(player.cell) != Some(player.cell);
    if !(moved || mode.is_changed() || dungeon.is_changed() || concealed.is_changed()) {
        return;
    }
    let spaces = if is_overhead(mode) {
        let shown = |space: &Space| match space {
            Space::Room(room) => !concealed.0.contains(room),
            Space::Passage(_) => dungeon
                .beside(*space)
                .all(|end| !matches!(end, Space::Room(room) if concealed.0.contains(&room))),
        };
        dungeon.tiles.spaces().filter(shown).collect()
    } else {
        let reach = graphics.view_distance() + LEAD;
        let is_near = |space: &Space| {
            dungeon.tiles.of(*space).any(|(cell, _)| centre(cell).distance(centre(player.cell)) < reach)
        };
        pathfinding::prelude::bfs_reach(player.space, |&space| dungeon.beside(space).filter(is_near))
            .collect()
    };
    in_sight.set_if_neq(InSight(spaces));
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
