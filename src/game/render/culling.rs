//! Decides which rooms and passages are drawn. In play, only those that are near the player and could come
//! into view are drawn, so a frame costs the same in a level of any size.

use std::collections::BTreeSet;

use bevy::prelude::*;

use super::{ActiveGraphicsSettings, camera::is_overhead};
use crate::{
    base::grid::CellBounds,
    game::{
        AppMode,
        simulation::{
            player::location::PlayerLocation,
            shared::{current_level::CurrentLevel, multiplayer::LocalPlayer},
        },
    },
    geometry::cell_centre,
    level::RoomOrPassage,
};

/// How far beyond the fog a room or passage is meshed, so that it is ready when it comes into view.
const PRELOAD_METRES: f32 = 10.0;

/// A room or passage within this many steps of the player's is drawn even with no line of sight to it.
const ALWAYS_DRAWN_STEPS: usize = 3;

/// The rooms and passages that should be drawn.
#[derive(Resource, Default, PartialEq, Deref)]
pub(super) struct VisibleRoomsAndPassages(BTreeSet<RoomOrPassage>);

/// The rooms and passages that the designer has hidden from the overview.
#[derive(Resource, Default, PartialEq)]
pub(crate) struct HiddenInOverview(pub BTreeSet<RoomOrPassage>);

/// Makes an entity visible only while this room or passage is drawn.
#[derive(Component)]
#[require(Visibility)]
pub(super) struct VisibleWithRoom(pub RoomOrPassage);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<VisibleRoomsAndPassages>().init_resource::<HiddenInOverview>().add_systems(
        PostUpdate,
        (update_visible_rooms, apply_room_visibility).chain().before(TransformSystems::Propagate),
    );
}

/// Recomputes the rooms and passages to draw when the player enters another cell, or the level or the view
/// changes.
pub(super) fn update_visible_rooms(
    mode: Res<State<AppMode>>,
    graphics: Res<ActiveGraphicsSettings>,
    dungeon: Res<CurrentLevel>,
    hidden: Res<HiddenInOverview>,
    player: Single<Ref<PlayerLocation>, With<LocalPlayer>>,
    mut visible: ResMut<VisibleRoomsAndPassages>,
    mut last_cell: Local<Option<crate::Cell>>,
) {
    let moved = last_cell.replace(player.cell) != Some(player.cell) || player.is_added();
    let is_stale =
        moved || mode.is_changed() || dungeon.is_changed() || hidden.is_changed() || graphics.is_changed();
    if !is_stale {
        return;
    }
    let spaces = if is_overhead(mode) {
        dungeon.tiles.spaces().filter(|space| !hidden.0.contains(space)).collect()
    } else {
        potentially_visible(&dungeon, &player, graphics.view_distance() + PRELOAD_METRES)
    };
    visible.set_if_neq(VisibleRoomsAndPassages(spaces));
}

/// Finds the rooms and passages to draw by a breadth-first search from the player's, within `reach` metres.
/// After [`ALWAYS_DRAWN_STEPS`], the search continues only through those that the player has a line of sight
/// into.
fn potentially_visible(
    dungeon: &CurrentLevel,
    player: &PlayerLocation,
    reach: f32,
) -> BTreeSet<RoomOrPassage> {
    let eye = |cell| cell_centre(cell) + Vec3::Y * 2.0;
    // Until the next update, the camera and the player may be in any cell next to the player's.
    let viewpoints: Vec<Vec3> = CellBounds::around([player.cell]).widened(1).cells().map(eye).collect();
    let any_cell =
        |space, test: &dyn Fn(Vec3) -> bool| dungeon.tiles.in_space(space).any(|(cell, _)| test(eye(cell)));
    let is_near = |&space: &RoomOrPassage| any_cell(space, &|point| point.distance(eye(player.cell)) < reach);
    let is_seen = |&space: &RoomOrPassage| {
        any_cell(space, &|point| viewpoints.iter().any(|&from| dungeon.tiles.has_line_of_sight(from, point)))
    };

    let mut found = BTreeSet::from([player.space]);
    let mut frontier = vec![player.space];
    for steps in 0.. {
        let open = frontier.into_iter().filter(|space| steps < ALWAYS_DRAWN_STEPS || is_seen(space));
        frontier = open
            .flat_map(|space| dungeon.neighbours(space))
            .filter(|space| is_near(space) && found.insert(*space))
            .collect();
        if frontier.is_empty() {
            break;
        }
    }
    found
}

fn apply_room_visibility(
    visible: Res<VisibleRoomsAndPassages>,
    mut entities: Query<(Ref<VisibleWithRoom>, &mut Visibility)>,
    added: Query<(), Added<VisibleWithRoom>>,
) {
    if !visible.is_changed() && added.is_empty() {
        return;
    }
    for (room, mut visibility) in &mut entities {
        let is_visible = visible.contains(&room.0);
        visibility.set_if_neq(if is_visible { Visibility::Inherited } else { Visibility::Hidden });
    }
}
