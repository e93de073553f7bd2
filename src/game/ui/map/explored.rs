//! The maps' fog of war: tracks which parts of the dungeon's floor the team has seen.

use std::collections::BTreeMap;

use bevy::prelude::*;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{
    RoomId,
    game::simulation::{
        player::location::PlayerLocation,
        shared::{
            current_level::CurrentLevel,
            multiplayer::PlayerSlot,
            run_state::{RunState, TeamProgress},
            scene::LevelDespawned,
        },
    },
    geometry::{FloodDirection, NavNodeId},
    level::RoomOrPassage,
};

/// Floor in a player's line of sight is revealed on the map if it is within this walking distance.
const REVEAL_RANGE_METRES: f32 = 32.0;
/// A small room is revealed whole once a player sees any of its floor within this walking distance.
const SMALL_ROOM_REVEAL_METRES: f32 = 12.0;
/// A room with up to this many floor cells counts as small, and is revealed all at once.
const MAX_SMALL_ROOM_CELLS: usize = 150;

/// The navigation nodes that any player has seen in this level, which are the floor that the maps show.
#[derive(Resource, Default, Deref)]
pub(super) struct ExploredMapArea {
    #[deref]
    nodes: IndexSet<NavNodeId, FxBuildHasher>,
    /// The navigation node that each player was on when the map was last revealed around them.
    last_player_nodes: BTreeMap<PlayerSlot, NavNodeId>,
    /// How many rooms the team had visited at the last update.
    visited_room_count: usize,
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<ExploredMapArea>()
        .add_observer(|_: On<LevelDespawned>, mut explored: ResMut<ExploredMapArea>| {
            *explored = ExploredMapArea::default();
        })
        .add_systems(FixedPostUpdate, reveal_map);
}

fn reveal_map(
    dungeon: Res<CurrentLevel>,
    progress: Res<TeamProgress>,
    run: Res<RunState>,
    players: Query<(&PlayerSlot, &PlayerLocation)>,
    mut explored: ResMut<ExploredMapArea>,
) {
    // A player who joins late learns of many visited rooms at once, and is shown the small ones among them.
    let previous_count = std::mem::replace(&mut explored.visited_room_count, run.visited.len());
    if previous_count + 1 < run.visited.len() {
        for &room in &run.visited {
            if is_small_room(&dungeon, room) {
                explored.reveal_room(&dungeon, room);
            }
        }
    }

    for (&slot, location) in &players {
        let has_moved = explored.last_player_nodes.insert(slot, location.nav_node) != Some(location.nav_node);
        if has_moved || progress.is_changed() {
            explored.reveal_around(&dungeon, &progress, location.nav_node);
        }
    }
}

fn is_small_room(dungeon: &CurrentLevel, room: RoomId) -> bool {
    dungeon.level().room(room).floor.len() <= MAX_SMALL_ROOM_CELLS
}

impl ExploredMapArea {
    fn reveal_room(&mut self, dungeon: &CurrentLevel, room: RoomId) {
        let floor = &dungeon.level().room(room).floor;
        self.nodes.extend(floor.iter().filter_map(|&cell| dungeon.navigation.node_at(cell)));
    }

    /// Reveals the floor that a player who stands on the node `from` can see.
    fn reveal_around(&mut self, dungeon: &CurrentLevel, progress: &TeamProgress, from: NavNodeId) {
        let navigation = &dungeon.navigation;
        let eye_position = |id: NavNodeId| navigation[id].ground_centre() + Vec3::Y * 1.7;
        let mut revealed_rooms = Vec::new();
        for reached in navigation.flood_fill(from, REVEAL_RANGE_METRES, FloodDirection::BothWays, progress) {
            // A node is revealed only if it adjoins revealed floor, since isolated cells would
            // clutter the map.
            let node = &navigation[reached.node];
            let is_connected = reached.metres == 0.0 || node.exits().any(|exit| self.contains(&exit.to));
            if !is_connected
                || !dungeon.tiles.has_line_of_sight(eye_position(from), eye_position(reached.node))
            {
                continue;
            }

            match node.space {
                RoomOrPassage::Room(room) if is_small_room(dungeon, room) => {
                    if reached.metres <= SMALL_ROOM_REVEAL_METRES && !revealed_rooms.contains(&room) {
                        revealed_rooms.push(room);
                        self.reveal_room(dungeon, room);
                    }
                }
                _ => {
                    self.nodes.insert(reached.node);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Request, game::simulation::tests::harness::TestGame, testing::dot_blueprint};

    #[test]
    fn the_map_fills_in_with_walking_and_shows_nothing_behind_a_false_wall() {
        let level =
            dot_blueprint("a [label=s]; z [label=t]; a -- b -- c -- d -- z; a -- hidden [label=secret]");
        let mut game = TestGame::with_plugins(level, Request::new(1), true, plugin);
        let is_mapped = |game: &TestGame, space: RoomOrPassage| {
            let explored = game.app.world().resource::<ExploredMapArea>();
            explored.iter().any(|&id| game.dungeon.navigation[id].space == space)
        };
        let secret = game.passage_between("a", "hidden");
        let last = game.passage_between("d", "z");
        assert!(
            is_mapped(&game, RoomOrPassage::Room(secret.from))
                && !is_mapped(&game, RoomOrPassage::Room(last.to))
        );

        game.walk_in_room(secret.from, game.passage_cells(secret)[0]);
        game.solve();
        assert!(
            is_mapped(&game, RoomOrPassage::Room(last.to))
                && !is_mapped(&game, RoomOrPassage::Passage(secret.passage))
        );
    }
}
