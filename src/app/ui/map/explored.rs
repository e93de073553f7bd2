//! The ground that the player has seen.

use bevy::prelude::*;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{
    app::simulation::{dungeon::Dungeon, player::Whereabouts, run::Progress, scene::Cleared},
    level::{
        Space,
        geometry::{Flow, Reached, SpotId},
    },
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
    last_from: Option<SpotId>,
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Explored>()
        .add_observer(|_: On<Cleared>, mut explored: ResMut<Explored>| *explored = Explored::default())
        .add_systems(FixedPostUpdate, explore);
}

fn explore(
    dungeon: Res<Dungeon>,
    progress: Res<Progress>,
    player: Single<&Whereabouts>,
    mut explored: ResMut<Explored>,
) {
    if explored.last_from.replace(player.spot) == Some(player.spot) && !progress.is_changed() {
        return;
    }
    let navigation = &dungeon.navigation;
    let eye = |spot: SpotId| navigation[spot].middle() + Vec3::Y * 1.7;
    let mut entered = Vec::new();
    for Reached { spot, metres } in navigation.spread(player.spot, SIGHT, Flow::Either, &progress) {
        // A glimpse that joins nothing would only clutter the map.
        let joins = metres == 0.0 || navigation[spot].exits().any(|step| explored.contains(&step.to));
        if !joins || !dungeon.tiles.line_is_clear(eye(player.spot), eye(spot)) {
            continue;
        }
        match navigation[spot].space {
            Space::Room(id) if dungeon.level().room(id).floor.len() <= SMALL_ROOM => {
                if metres <= AT_ITS_DOOR && !entered.contains(&id) {
                    entered.push(id);
                    explored.spots.extend(
                        dungeon.level().room(id).floor.iter().filter_map(|&cell| navigation.at(cell)),
                    );
                }
            }
            _ => explored.spots.extend([spot]),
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
