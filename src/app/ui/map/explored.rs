//! The ground that the party has seen.

use std::collections::BTreeMap;

use bevy::prelude::*;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{
    RoomId,
    app::simulation::{
        dungeon::Dungeon,
        party::Seat,
        player::Whereabouts,
        run::{Progress, Run},
        scene::Cleared,
    },
    geometry::{Flow, Reached, SpotId},
    level::Space,
};

/// Metres along the floor within which what is in view is mapped.
const SIGHT: f32 = 32.0;
/// A room of up to this many cells is mapped whole, once it is seen from this many metres.
const AT_ITS_DOOR: f32 = 12.0;
const SMALL_ROOM: usize = 150;

#[derive(Resource, Default, Deref)]
pub(super) struct Explored {
    #[deref]
    spots: IndexSet<SpotId, FxBuildHasher>,
    last_from: BTreeMap<Seat, SpotId>,
    /// How many of the rooms that the party has been in are accounted for.
    visited: usize,
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Explored>()
        .add_observer(|_: On<Cleared>, mut explored: ResMut<Explored>| *explored = Explored::default())
        .add_systems(FixedPostUpdate, explore);
}

fn explore(
    (dungeon, progress, run): (Res<Dungeon>, Res<Progress>, Res<Run>),
    players: Query<(&Seat, &Whereabouts)>,
    mut explored: ResMut<Explored>,
) {
    // Someone who joins late is shown where the others have been.
    if std::mem::replace(&mut explored.visited, run.visited.len()) + 1 < run.visited.len() {
        run.visited
            .iter()
            .filter(|&&room| is_small(&dungeon, room))
            .for_each(|&room| explored.add_room(&dungeon, room));
    }
    for (&seat, player) in &players {
        if explored.last_from.insert(seat, player.spot) != Some(player.spot) || progress.is_changed() {
            explored.look_around(&dungeon, &progress, player.spot);
        }
    }
}

fn is_small(dungeon: &Dungeon, room: RoomId) -> bool {
    dungeon.level().room(room).floor.len() <= SMALL_ROOM
}

impl Explored {
    fn add_room(&mut self, dungeon: &Dungeon, room: RoomId) {
        self.spots
            .extend(dungeon.level().room(room).floor.iter().filter_map(|&cell| dungeon.navigation.at(cell)));
    }

    fn look_around(&mut self, dungeon: &Dungeon, progress: &Progress, from: SpotId) {
        let navigation = &dungeon.navigation;
        let eye = |spot: SpotId| navigation[spot].middle() + Vec3::Y * 1.7;
        let mut entered = Vec::new();
        for Reached { spot, metres } in navigation.spread(from, SIGHT, Flow::Either, progress) {
            // A glimpse that joins nothing would only clutter the map.
            let joins = metres == 0.0 || navigation[spot].exits().any(|step| self.contains(&step.to));
            if !joins || !dungeon.tiles.line_is_clear(eye(from), eye(spot)) {
                continue;
            }
            match navigation[spot].space {
                Space::Room(id) if is_small(dungeon, id) => {
                    if metres <= AT_ITS_DOOR && !entered.contains(&id) {
                        entered.push(id);
                        self.add_room(dungeon, id);
                    }
                }
                _ => self.spots.extend([spot]),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Request, app::simulation::tests::harness::Game, testing::graph};

    #[test]
    fn the_map_fills_in_with_walking_and_shows_nothing_behind_a_false_wall() {
        let level = graph("a [label=s]; z [label=t]; a -- b -- c -- d -- z; a -- hidden [label=secret]");
        let mut game = Game::with(level, Request::new(1), true, plugin);
        let is_mapped = |game: &Game, space: Space| {
            game.app
                .world()
                .resource::<Explored>()
                .iter()
                .any(|&spot| game.dungeon.navigation[spot].space == space)
        };
        let (secret, last) = (game.way("a", "hidden"), game.way("d", "z"));
        assert!(is_mapped(&game, Space::Room(secret.from)) && !is_mapped(&game, Space::Room(last.to)));
        game.walk_in_room(secret.from, game.cells(secret)[0]);
        game.solve();
        assert!(is_mapped(&game, Space::Room(last.to)) && !is_mapped(&game, Space::Passage(secret.passage)));
    }
}
