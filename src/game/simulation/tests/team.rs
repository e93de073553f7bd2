//! Tests of co-op rules: no player is stranded, downed players are revived, and the team extracts together.

use bevy::prelude::*;

use super::{harness::TestGame, obstacle_course};
use crate::{
    Cell, Request,
    base::ids::MarkerKind,
    game::simulation::{
        enemies::{AssignedPlayerToHunt, Enemy, EnemyAiState},
        mechanisms::{bridges::CollapsingBridge, items::ItemPickup},
        player::location::{PlayerLocation, TeleportPlayer},
        run::{extraction::ExtractionBeacon, revival::DownedPlayer, spawning::SpawnPlayer},
        shared::{
            health::{ActivePlayer, DealDamage, Health, Medkits},
            inventory::WeaponInventory,
            multiplayer::PlayerSlot,
            notices::NoticeKind,
            run_state::{RunEnding, TeamProgress},
        },
    },
    level::{RoomOrPassage, mission::solver::SolverMove},
    testing::{content, dot_blueprint},
};

impl TestGame {
    fn add_teammate(&mut self) -> Entity {
        let world = self.app.world_mut();
        let slot = PlayerSlot::all().last().unwrap();
        let entity = world.spawn_empty().id();
        world.trigger(SpawnPlayer { entity, slot, loadout: None, cell: None });
        world.flush();
        entity
    }

    fn teleport_entity(&mut self, entity: Entity, cell: Cell) {
        self.app.world_mut().trigger(TeleportPlayer { entity, cell });
        self.app.world_mut().flush();
        self.wait(0.05);
    }

    fn knock_down(&mut self, victim: Entity) {
        self.app.world_mut().write_message(DealDamage {
            victim,
            amount: 1e6,
            origin: Vec3::ZERO,
            attacker: None,
        });
        self.wait(0.05);
    }

    fn is_in_room(&self, player: Entity, room: &str) -> bool {
        self.get::<PlayerLocation>(player).unwrap().space == RoomOrPassage::Room(self.room(room))
    }

    fn progress(&self) -> &TeamProgress {
        self.app.world().resource()
    }

    fn has_notice(&self, notice: NoticeKind) -> bool {
        self.notices().contains(&notice)
    }
}

#[test]
fn a_friend_behind_a_fallen_bridge_is_brought_over_and_one_with_another_way_is_not() {
    for (detour, room) in [("", "far"), ("a -- b -- far", "a")] {
        let level = format!(
            "a [label=s]; z [label=t]; a -- c -- near; near -- far [label=collapses]; far -- z; {detour}"
        );
        let mut game = TestGame::new(dot_blueprint(&level), Request::new(1));
        let teammate = game.add_teammate();
        game.walk_through_rooms(&["a", "c", "near", "far"]);
        game.wait(4.0);
        assert!(game.has_notice(NoticeKind::BridgeCollapsed) && game.is_in_room(teammate, room), "{detour}");
        assert_eq!(game.has_notice(NoticeKind::CutOff), detour.is_empty());
    }
}

#[test]
fn a_bridge_bears_a_friend_who_is_close_behind() {
    let mut game = TestGame::new(obstacle_course(true), Request::new(1));
    let teammate = game.add_teammate();
    let passage =
        game.dungeon.level().passages[game.passage_between("span", "brink").passage.index()].clone();
    game.teleport_entity(
        teammate,
        passage.bridge[0].step(passage.heading_through(&passage.bridge).unwrap().opposite()),
    );
    game.walk_through_rooms(&["start", "span", "brink"]);
    assert!(!game.has_notice(NoticeKind::BridgeCollapsed));
    game.teleport_entity(teammate, game.room_centre("brink"));
    assert!(game.has_notice(NoticeKind::BridgeCollapsed));
}

/// A level with two drops and one small key. A solo player can take either drop, because the key is spent
/// below it on the way out.
const TWO_DROPS: &str = "a [label=\"s,k,K\"]; z [label=t]; a -- fork [label=K]; fork -> left; fork -> right;
    left -> x [label=k]; right -> y [label=k]; x -> z; y -> z";

/// Starts a game on [`TWO_DROPS`] with one player below each drop, and returns it with the teammate.
fn down_both_drops() -> (TestGame, Entity) {
    let mut game = TestGame::new(dot_blueprint(TWO_DROPS), Request::new(1));
    assert_eq!(game.dungeon.level().verdict(), crate::Verdict::Sound);
    let teammate = game.add_teammate();
    game.perform_move(SolverMove::TakeKeys(game.room("a")));
    game.teleport_entity(teammate, game.room_centre("right"));
    game.walk_through_rooms(&["a", "fork", "left"]);
    assert!(!game.has_notice(NoticeKind::CutOff));
    (game, teammate)
}

#[test]
fn a_friend_down_a_drop_whose_key_was_spent_elsewhere_is_brought_back() {
    let (mut game, teammate) = down_both_drops();
    game.walk_through_rooms(&["left", "x"]);
    game.wait(4.0);
    assert!(
        game.has_notice(NoticeKind::Regrouped)
            && !game.is_in_room(teammate, "right")
            && !game.has_notice(NoticeKind::ProgressRestored)
    );
}

#[test]
fn when_the_only_one_with_a_way_leaves_the_rest_get_their_key_back() {
    let (mut game, teammate) = down_both_drops();
    let spent_on = game.passage_between("right", "y").passage;
    let mut progress = game.app.world_mut().resource_mut::<TeamProgress>();
    progress.keys.retain(|key| key != "k");
    progress.opened.insert(spent_on);
    game.app.world_mut().despawn(teammate);
    game.wait(4.0);
    let player = game.player_entity();
    assert!(
        game.has_notice(NoticeKind::ProgressRestored)
            && game.is_in_room(player, "a")
            && game.progress().keys.len() == 2
    );
    game.walk_through_rooms(&["a", "fork", "left", "x", "z"]);
}

#[test]
fn a_bridge_that_a_leaver_brought_down_stands_again_if_it_was_the_only_way() {
    let mut game = TestGame::new(obstacle_course(false), Request::new(2));
    let teammate = game.add_teammate();
    let bridge = game.passage_between("span", "brink").passage;
    game.app.world_mut().resource_mut::<TeamProgress>().collapsed.insert(bridge);
    game.app.world_mut().despawn(teammate);
    game.wait(4.0);
    assert_eq!(game.count::<CollapsingBridge>(), 1);
    game.solve();
    assert!(game.has_notice(NoticeKind::ProgressRestored) && game.is_finished());
}

#[test]
fn in_a_solo_game_a_softlock_is_left_as_the_designer_made_it() {
    let mut game =
        TestGame::new(dot_blueprint("a [label=s]; z [label=t]; a -- z; a -> pit"), Request::new(1));
    game.walk_through_rooms(&["a", "pit"]);
    game.wait(5.0);
    assert_eq!(game.notices(), []);
}

fn two_player_game() -> (TestGame, Entity) {
    let mut game =
        TestGame::hostile(dot_blueprint("a [label=s]; z [label=t]; a -- b -- c -- z"), Request::new(1));
    let teammate = game.add_teammate();
    (game, teammate)
}

#[test]
fn a_downed_player_is_ignored_by_enemies_and_revived_by_a_teammate() {
    let (mut game, teammate) = two_player_game();
    let rules = &content().game.rules.team;
    game.teleport_entity(teammate, game.room_centre("b"));
    let zombie = game.spawn("zombie", game.room_centre("z"), AssignedPlayerToHunt(teammate));
    let player = game.player_entity();
    game.knock_down(teammate);
    game.wait(rules.revive + 1.0);
    assert!(game.get::<DownedPlayer>(teammate).is_some() && game.run().ending.is_none());
    assert!(
        !matches!(game.get::<Enemy>(zombie).unwrap().state, EnemyAiState::Hunting { target, .. } if target != player)
    );
    game.app.world_mut().despawn(zombie);
    game.teleport(game.room_centre("b"));
    game.wait(rules.revive - 0.2);
    assert!(game.get::<ActivePlayer>(teammate).is_none());
    game.wait(0.3);
    assert!(
        game.get::<ActivePlayer>(teammate).is_some() && game.get::<Health>(teammate).unwrap().current == 40.0
    );

    game.knock_down(player);
    assert_eq!(game.run().ending, None);
    game.knock_down(teammate);
    assert_eq!(game.run().ending, Some(RunEnding::Died));
}

#[test]
fn a_downed_player_whom_nobody_reaches_respawns_beside_the_team() {
    let (mut game, teammate) = two_player_game();
    game.teleport_entity(teammate, game.room_centre("c"));
    game.knock_down(teammate);
    game.wait(content().game.rules.team.patience + 0.1);
    assert!(game.is_in_room(teammate, "a") && game.get::<ActivePlayer>(teammate).is_some());
    assert_eq!(game.get::<Medkits>(teammate).unwrap().0, 0);
}

#[test]
fn the_extraction_waits_for_the_whole_team_but_not_for_ever() {
    let mut game = TestGame::new(dot_blueprint("a [label=s]; z [label=t]; a -- z"), Request::new(1));
    let teammate = game.add_teammate();
    let rules = &content().game.rules;
    game.walk_through_rooms(&["a", "z"]);
    game.visit_marker(game.room("z"), MarkerKind::GOAL);
    game.wait(rules.extraction.seconds + 5.0);
    let world = game.app.world_mut();
    assert!(
        world.query::<&ExtractionBeacon>().single(world).unwrap().seconds_waited.is_some()
            && !game.is_finished()
    );
    game.wait(rules.team.patience);
    assert!(game.is_finished() && game.is_in_room(teammate, "z"));
}

#[test]
fn a_weapon_lies_until_everyone_has_one() {
    let (mut game, teammate) = two_player_game();
    let before = game.count::<ItemPickup>();
    let cell = game.room_centre("b");
    game.spawn("rifle", cell, ());
    game.teleport(cell);
    assert_eq!((game.player::<WeaponInventory>().guns.len(), game.count::<ItemPickup>()), (2, before + 1));
    game.teleport_entity(teammate, cell);
    assert_eq!(
        (game.get::<WeaponInventory>(teammate).unwrap().guns.len(), game.count::<ItemPickup>()),
        (2, before)
    );
}
