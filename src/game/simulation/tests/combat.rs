//! Tests of weapons, items, cover and the end of a run.

use bevy::prelude::*;

use super::harness::TestGame;
use crate::{
    Cell, Request,
    game::simulation::{
        enemies::Enemy,
        headless,
        mechanisms::{
            cover::{BreakableCrate, CarAlarm},
            items::ItemPickup,
        },
        player::location::PlayerLocation,
        run::extraction::ExtractionBeacon,
        shared::{
            expedition::{Expedition, Loadout},
            health::{Health, Medkits},
            intent::{PlayerIntent, WeaponSwitch},
            inventory::WeaponInventory,
            multiplayer::PlayerSlot,
            notices::{EffectKind, NoticeKind},
            run_state::RunEnding,
        },
    },
    testing::dot_blueprint,
};

/// Starts a hostile game with the player in the middle of one large room.
pub fn large_room_game() -> TestGame {
    let mut game = TestGame::hostile(
        dot_blueprint("hub [label=s]; z [label=t]; hub -- {a b c d e f g h i j k l m n o p q r s t u v w z}"),
        Request::new(1),
    );
    game.teleport(game.room_centre("hub"));
    game
}

/// The cell that lies `cells` cells east of the middle of the large room.
pub fn cell_to_the_east(game: &TestGame, cells: i32) -> Cell {
    game.room_centre("hub") + Cell::new(cells, 0, 0)
}

fn shots_fired(game: &TestGame) -> usize {
    game.count_effects(|effect| matches!(effect, EffectKind::Shot(_)))
}

fn pick_up_item(game: &mut TestGame, item: &str) {
    game.spawn(item, cell_to_the_east(game, 0), ());
    game.wait(0.5);
}

/// The loaded and spare rounds of the player's equipped weapon.
fn ammo(game: &mut TestGame) -> (u32, Option<u32>) {
    let gun = game.player::<WeaponInventory>().equipped_gun();
    (gun.loaded, gun.spare)
}

#[test]
fn a_rifle_fires_at_its_rate_reloads_runs_dry_and_gives_way_to_the_pistol() {
    let mut game = large_room_game();
    let firing = PlayerIntent { fire: true, ..default() };
    pick_up_item(&mut game, "rifle");
    assert_eq!(ammo(&mut game), (30, Some(45)));
    game.hold_intent(firing, 1.95);
    assert_eq!((shots_fired(&game), ammo(&mut game)), (20, (10, Some(45))));
    game.step(PlayerIntent { reload: true, ..default() });
    game.hold_intent(firing, 1.7);
    assert_eq!(shots_fired(&game), 20);
    game.wait(0.2);
    assert_eq!(ammo(&mut game), (30, Some(25)));
    game.hold_intent(firing, 8.0);
    assert!(shots_fired(&game) > 75 && game.player::<WeaponInventory>().guns[1].is_out_of_ammo());
    assert_eq!(ammo(&mut game).1, None);
    pick_up_item(&mut game, "ammo");
    game.step(PlayerIntent { switch_weapon: Some(WeaponSwitch::Next), ..default() });
    game.wait(2.0);
    assert_eq!(ammo(&mut game), (30, Some(15)));
}

#[test]
fn a_shot_does_its_damage_twice_over_to_the_head_and_a_shotgun_fires_pellets() {
    for (weapon, height, damage) in [("pistol", 1.5, 20.0), ("pistol", 2.9, 40.0), ("shotgun", 1.5, 108.0)] {
        let mut game = large_room_game();
        pick_up_item(&mut game, weapon);
        let boss = game.spawn("boss", cell_to_the_east(&game, 1), ());
        let firing = game.firing_at(boss, height);
        game.step(firing);
        let health = game.get::<Health>(boss).unwrap();
        assert_eq!(health.max - health.current, damage, "{weapon} at {height}");
    }
}

#[test]
fn a_wall_stops_a_shot() {
    let mut game =
        TestGame::hostile(dot_blueprint("a [label=s]; a -- b [label=secret]; b -- z"), Request::new(1));
    let cells = game.passage_cells(game.passage_between("a", "b"));
    let zombie = game.spawn("zombie", cells[1], ());
    game.teleport(cells[0]);
    let firing = game.firing_at(zombie, 1.0);
    game.hold_intent(firing, 1.0);
    assert!(
        game.count_effects(|effect| effect == EffectKind::Ricochet) == 4
            && game.get::<Health>(zombie).unwrap().fraction() == 1.0
    );
}

#[test]
fn an_item_is_left_lying_until_it_is_of_use() {
    let mut game = large_room_game();
    for item in ["ammo", "medkit", "medkit", "medkit"] {
        pick_up_item(&mut game, item);
    }
    assert_eq!((game.player::<Medkits>().0, game.count::<ItemPickup>()), (3, 2));
    game.step(PlayerIntent { heal: true, ..default() });
    assert_eq!(game.player::<Medkits>().0, 3);
    game.set_health(30.0, 100.0);
    game.step(PlayerIntent { heal: true, ..default() });
    pick_up_item(&mut game, "shotgun");
    assert_eq!((game.health(), game.player::<Medkits>().0, game.count::<ItemPickup>()), (80.0, 3, 0));
    assert_eq!(ammo(&mut game), (6, Some(18)));
}

#[test]
fn crates_break_and_most_leave_something() {
    let mut game = large_room_game();
    for _ in 0..12 {
        let target = game.spawn("crate", cell_to_the_east(&game, 2), ());
        game.wait(0.05);
        let firing = game.firing_at(target, 0.5);
        game.step(firing);
        game.wait(0.3);
        assert_eq!(game.count::<BreakableCrate>(), 0);
    }
    assert!((6..12).contains(&game.count::<ItemPickup>()), "{}", game.count::<ItemPickup>());
}

#[test]
fn an_alarm_draws_one_horde_and_a_plain_wreck_none() {
    for (kind, horde) in [("alarmed-wreck", 12), ("wreck", 0)] {
        let mut game = large_room_game();
        game.set_health(1e6, 1e6);
        let wreck = game.spawn(kind, cell_to_the_east(&game, 2), ());
        game.wait(1.0);
        assert!(game.notices().is_empty());
        game.teleport(cell_to_the_east(&game, 2));
        game.wait(20.0);
        assert_eq!(game.count::<Enemy>(), horde);
        assert_eq!(game.get::<CarAlarm>(wreck), (horde > 0).then_some(&CarAlarm::Spent));
        assert_eq!(game.health() < 1e6, horde > 0);
    }
}

#[test]
fn the_countdown_runs_only_in_the_zone_and_brings_a_horde() {
    let mut game = TestGame::hostile(dot_blueprint("a [label=s]; z [label=t]; a -- z"), Request::new(1));
    game.set_health(1e6, 1e6);
    let seconds_left = |game: &mut TestGame| {
        game.app.world_mut().query::<&ExtractionBeacon>().single(game.app.world()).unwrap().seconds_left
    };
    game.walk_through_rooms(&["a", "z"]);
    assert_eq!(seconds_left(&mut game), None);
    game.visit_marker(game.room("z"), "goal");
    let beacon = game.player::<PlayerLocation>().cell;
    let seconds_at_start = seconds_left(&mut game).unwrap();

    game.teleport(game.room_centre("a"));
    game.wait(5.0);
    assert_eq!(
        (seconds_left(&mut game), game.notices()),
        (Some(seconds_at_start), &[NoticeKind::ExtractionCalled][..])
    );
    game.teleport(beacon);
    game.wait(seconds_at_start - 1.0);
    assert_eq!((game.run().ending, game.count::<Enemy>()), (None, 22));
    game.wait(1.0);
    assert_eq!((game.run().ending, game.run().loot), (Some(RunEnding::Extracted), 500));
}

#[test]
fn descending_keeps_the_loadout_and_loot_toughens_enemies_and_dying_loses_the_loot() {
    let mut game = large_room_game();
    pick_up_item(&mut game, "rifle");
    pick_up_item(&mut game, "treasure");
    let loadout = Loadout {
        arsenal: game.player::<WeaponInventory>().clone(),
        medkits: Medkits(2),
        missing_health: 30.0,
    };
    let mut expedition = Expedition::default();
    assert_eq!(expedition.descend(game.run(), &7.into(), [(PlayerSlot::HOST, loadout)]).to_string(), "7/2");
    headless::load_level(&mut game.app, game.dungeon.clone(), expedition.clone());
    game.teleport(cell_to_the_east(&game, 0));
    pick_up_item(&mut game, "treasure");
    assert_eq!((game.player::<WeaponInventory>().guns.len(), game.player::<Medkits>().0), (2, 2));
    assert_eq!(expedition.totals(game.run()).loot, 250 + 375);

    let zombie = game.spawn("zombie", cell_to_the_east(&game, 1), ());
    assert_eq!(game.get::<Health>(zombie).unwrap().max, 72.0);
    while game.get::<Enemy>(zombie).is_some() {
        let firing = game.firing_at(zombie, 1.0);
        game.step(firing);
    }
    game.spawn("boss", cell_to_the_east(&game, 1), ());
    game.step(PlayerIntent { fire: true, ..default() });
    assert!(game.wait_until(20.0, |game| game.run().ending == Some(RunEnding::Died)));
    assert_eq!(expedition.score(game.run()), 10);
}
