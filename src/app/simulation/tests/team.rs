//! Several players in one level: nobody is stranded, the fallen are got up, and all leave together.

use bevy::prelude::*;

use super::{
    super::{
        arms::Arsenal,
        bridges::Bridge,
        enemies::{Enemy, Mind, Sent},
        extraction::Beacon,
        items::Loose,
        news::Happening,
        party::{Enter, Seat},
        player::{Place, Whereabouts},
        revival::{Downed, Standing},
        run::{Ending, Progress},
        vitals::{Health, Hurt, Medkits},
    },
    gauntlet,
    harness::Game,
};
use crate::{
    Cell, Request,
    level::Space,
    mission::solver::Move,
    names::MarkerKind,
    testing::{content, graph},
};

impl Game {
    fn add_friend(&mut self) -> Entity {
        let (world, seat) = (self.app.world_mut(), Seat::all().last().unwrap());
        let entity = world.spawn_empty().id();
        world.trigger(Enter { entity, seat, kit: None, cell: None });
        world.flush();
        entity
    }

    fn put(&mut self, entity: Entity, cell: Cell) {
        self.app.world_mut().trigger(Place { entity, cell });
        self.app.world_mut().flush();
        self.wait(0.05);
    }

    fn fell(&mut self, victim: Entity) {
        self.app.world_mut().write_message(Hurt { victim, amount: 1e6, from: Vec3::ZERO, by: None });
        self.wait(0.05);
    }

    fn is_in(&self, player: Entity, room: &str) -> bool {
        self.get::<Whereabouts>(player).unwrap().space == Space::Room(self.room(room))
    }

    fn progress(&self) -> &Progress {
        self.app.world().resource()
    }

    fn has(&self, happening: Happening) -> bool {
        self.happenings().contains(&happening)
    }
}

#[test]
fn a_friend_behind_a_fallen_bridge_is_brought_over_and_one_with_another_way_is_not() {
    for (detour, room) in [("", "far"), ("a -- b -- far", "a")] {
        let level = format!(
            "a [label=s]; z [label=t]; a -- c -- near; near -- far [label=collapses]; far -- z; {detour}"
        );
        let mut game = Game::new(graph(&level), Request::new(1));
        let friend = game.add_friend();
        game.cross(&["a", "c", "near", "far"]);
        game.wait(4.0);
        assert!(game.has(Happening::BridgeCollapsed) && game.is_in(friend, room), "{detour}");
        assert_eq!(game.has(Happening::CutOff), detour.is_empty());
    }
}

#[test]
fn a_bridge_bears_a_friend_who_is_close_behind() {
    let mut game = Game::new(gauntlet(true), Request::new(1));
    let friend = game.add_friend();
    let passage = game.dungeon.level().passages[game.way("span", "brink").passage.index()].clone();
    game.put(friend, passage.bridge[0].step(passage.heading_through(&passage.bridge).unwrap().opposite()));
    game.cross(&["start", "span", "brink"]);
    assert!(!game.has(Happening::BridgeCollapsed));
    game.put(friend, game.middle("brink"));
    assert!(game.has(Happening::BridgeCollapsed));
}

/// Alone, either drop is safe: the key is spent below it, on the way out.
const TWO_DROPS: &str = "a [label=\"s,k,K\"]; z [label=t]; a -- fork [label=K]; fork -> left; fork -> right;
    left -> x [label=k]; right -> y [label=k]; x -> z; y -> z";

fn down_both_drops() -> (Game, Entity) {
    let mut game = Game::new(graph(TWO_DROPS), Request::new(1));
    assert_eq!(game.dungeon.level().verdict(), crate::Verdict::Sound);
    let friend = game.add_friend();
    game.make(Move::Take(game.room("a")));
    game.put(friend, game.middle("right"));
    game.cross(&["a", "fork", "left"]);
    assert!(!game.has(Happening::CutOff));
    (game, friend)
}

#[test]
fn a_friend_down_a_drop_whose_key_was_spent_elsewhere_is_brought_back() {
    let (mut game, friend) = down_both_drops();
    game.cross(&["left", "x"]);
    game.wait(4.0);
    assert!(game.has(Happening::Regrouped) && !game.is_in(friend, "right") && !game.has(Happening::Forgiven));
}

#[test]
fn when_the_only_one_with_a_way_leaves_the_rest_get_their_key_back() {
    let (mut game, friend) = down_both_drops();
    let spent_on = game.way("right", "y").passage;
    let mut progress = game.app.world_mut().resource_mut::<Progress>();
    progress.keys.retain(|key| key != "k");
    progress.opened.insert(spent_on);
    game.app.world_mut().despawn(friend);
    game.wait(4.0);
    let player = game.player_entity();
    assert!(game.has(Happening::Forgiven) && game.is_in(player, "a") && game.progress().keys.len() == 2);
    game.cross(&["a", "fork", "left", "x", "z"]);
}

#[test]
fn a_bridge_that_a_leaver_brought_down_stands_again_if_it_was_the_only_way() {
    let mut game = Game::new(gauntlet(false), Request::new(2));
    let (friend, bridge) = (game.add_friend(), game.way("span", "brink").passage);
    game.app.world_mut().resource_mut::<Progress>().collapsed.insert(bridge);
    game.app.world_mut().despawn(friend);
    game.wait(4.0);
    assert_eq!(game.count::<Bridge>(), 1);
    game.solve();
    assert!(game.has(Happening::Forgiven) && game.is_finished());
}

#[test]
fn alone_a_softlock_is_left_as_the_designer_made_it() {
    let mut game = Game::new(graph("a [label=s]; z [label=t]; a -- z; a -> pit"), Request::new(1));
    game.cross(&["a", "pit"]);
    game.wait(5.0);
    assert_eq!(game.happenings(), []);
}

fn pair() -> (Game, Entity) {
    let mut game = Game::hostile(graph("a [label=s]; z [label=t]; a -- b -- c -- z"), Request::new(1));
    let friend = game.add_friend();
    (game, friend)
}

#[test]
fn a_player_who_is_down_is_left_by_enemies_and_got_up_by_a_friend() {
    let ((mut game, friend), rules) = (pair(), &content().game.rules.team);
    game.put(friend, game.middle("b"));
    let (zombie, player) = (game.spawn("zombie", game.middle("z"), Sent(friend)), game.player_entity());
    game.fell(friend);
    game.wait(rules.revive + 1.0);
    assert!(game.get::<Downed>(friend).is_some() && game.run().ending.is_none());
    assert!(
        !matches!(game.get::<Enemy>(zombie).unwrap().mind, Mind::Hunting { quarry, .. } if quarry != player)
    );
    game.app.world_mut().despawn(zombie);
    game.place(game.middle("b"));
    game.wait(rules.revive - 0.2);
    assert!(game.get::<Standing>(friend).is_none());
    game.wait(0.3);
    assert!(game.get::<Standing>(friend).is_some() && game.get::<Health>(friend).unwrap().now == 40.0);

    game.fell(player);
    assert_eq!(game.run().ending, None);
    game.fell(friend);
    assert_eq!(game.run().ending, Some(Ending::Died));
}

#[test]
fn a_player_whom_nobody_reaches_comes_round_beside_the_team() {
    let (mut game, friend) = pair();
    game.put(friend, game.middle("c"));
    game.fell(friend);
    game.wait(content().game.rules.team.patience + 0.1);
    assert!(game.is_in(friend, "a") && game.get::<Standing>(friend).is_some());
    assert_eq!(game.get::<Medkits>(friend).unwrap().0, 0);
}

#[test]
fn the_extraction_waits_for_the_whole_team_but_not_for_ever() {
    let mut game = Game::new(graph("a [label=s]; z [label=t]; a -- z"), Request::new(1));
    let (friend, rules) = (game.add_friend(), &content().game.rules);
    game.cross(&["a", "z"]);
    game.visit_marker(game.room("z"), MarkerKind::GOAL);
    game.wait(rules.extraction.seconds + 5.0);
    let world = game.app.world_mut();
    assert!(world.query::<&Beacon>().single(world).unwrap().waiting.is_some() && !game.is_finished());
    game.wait(rules.team.patience);
    assert!(game.is_finished() && game.is_in(friend, "z"));
}

#[test]
fn a_weapon_lies_until_everyone_has_one() {
    let (mut game, friend) = pair();
    let (before, cell) = (game.count::<Loose>(), game.middle("b"));
    game.spawn("rifle", cell, ());
    game.place(cell);
    assert_eq!((game.player::<Arsenal>().guns.len(), game.count::<Loose>()), (2, before + 1));
    game.put(friend, cell);
    assert_eq!((game.get::<Arsenal>(friend).unwrap().guns.len(), game.count::<Loose>()), (2, before));
}
