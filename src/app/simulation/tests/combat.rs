//! Weapons, items, cover and the end of a run.

use bevy::prelude::*;

use super::{
    super::{
        arms::{Arsenal, Draw},
        cover::{Alarm, Crate},
        enemies::Enemy,
        expedition::{Expedition, Kit},
        extraction::Beacon,
        headless,
        items::Loose,
        news::{Act, Happening},
        party::Seat,
        player::Intent,
        run::Ending,
        vitals::{Health, Medkits},
    },
    harness::Game,
};
use crate::{Cell, Request, testing::graph};

/// The player in the middle of one large room.
pub fn hall() -> Game {
    let mut game = Game::hostile(
        graph("hub [label=s]; z [label=t]; hub -- {a b c d e f g h i j k l m n o p q r s t u v w z}"),
        Request::new(1),
    );
    game.place(game.middle("hub"));
    game
}

/// The cell that is some cells east of the hall's middle.
pub fn east(game: &Game, cells: i32) -> Cell {
    game.middle("hub") + Cell::new(cells, 0, 0)
}

fn shots(game: &Game) -> usize {
    game.acts(|act| matches!(act, Act::Shot(_)))
}

fn take(game: &mut Game, item: &str) {
    game.spawn(item, east(game, 0), ());
    game.wait(0.5);
}

fn rounds(game: &mut Game) -> (u32, Option<u32>) {
    let gun = game.player::<Arsenal>().gun();
    (gun.loaded, gun.spare)
}

#[test]
fn a_rifle_fires_at_its_rate_reloads_runs_dry_and_gives_way_to_the_pistol() {
    let (mut game, firing) = (hall(), Intent { fire: true, ..default() });
    take(&mut game, "rifle");
    assert_eq!(rounds(&mut game), (30, Some(45)));
    game.hold(firing, 1.95);
    assert_eq!((shots(&game), rounds(&mut game)), (20, (10, Some(45))));
    game.step(Intent { reload: true, ..default() });
    game.hold(firing, 1.7);
    assert_eq!(shots(&game), 20);
    game.wait(0.2);
    assert_eq!(rounds(&mut game), (30, Some(25)));
    game.hold(firing, 8.0);
    assert!(shots(&game) > 75 && game.player::<Arsenal>().guns[1].is_spent());
    assert_eq!(rounds(&mut game).1, None);
    take(&mut game, "ammo");
    game.step(Intent { draw: Some(Draw::Next), ..default() });
    game.wait(2.0);
    assert_eq!(rounds(&mut game), (30, Some(15)));
}

#[test]
fn a_shot_does_its_damage_twice_over_to_the_head_and_a_shotgun_fires_pellets() {
    for (weapon, height, damage) in [("pistol", 1.5, 20.0), ("pistol", 2.9, 40.0), ("shotgun", 1.5, 108.0)] {
        let mut game = hall();
        take(&mut game, weapon);
        let boss = game.spawn("boss", east(&game, 1), ());
        let firing = game.firing_at(boss, height);
        game.step(firing);
        let health = game.get::<Health>(boss).unwrap();
        assert_eq!(health.full - health.now, damage, "{weapon} at {height}");
    }
}

#[test]
fn a_wall_stops_a_shot() {
    let mut game = Game::hostile(graph("a [label=s]; a -- b [label=secret]; b -- z"), Request::new(1));
    let cells = game.cells(game.way("a", "b"));
    let zombie = game.spawn("zombie", cells[1], ());
    game.place(cells[0]);
    let firing = game.firing_at(zombie, 1.0);
    game.hold(firing, 1.0);
    assert!(game.acts(|act| act == Act::Ricochet) == 4 && game.get::<Health>(zombie).unwrap().share() == 1.0);
}

#[test]
fn an_item_is_left_lying_until_it_is_of_use() {
    let mut game = hall();
    ["ammo", "medkit", "medkit", "medkit"].into_iter().for_each(|item| take(&mut game, item));
    assert_eq!((game.player::<Medkits>().0, game.count::<Loose>()), (3, 2));
    game.step(Intent { heal: true, ..default() });
    assert_eq!(game.player::<Medkits>().0, 3);
    game.set_health(30.0, 100.0);
    game.step(Intent { heal: true, ..default() });
    take(&mut game, "shotgun");
    assert_eq!((game.health(), game.player::<Medkits>().0, game.count::<Loose>()), (80.0, 3, 0));
    assert_eq!(rounds(&mut game), (6, Some(18)));
}

#[test]
fn crates_break_and_most_leave_something() {
    let mut game = hall();
    for _ in 0..12 {
        let target = game.spawn("crate", east(&game, 2), ());
        game.wait(0.05);
        let firing = game.firing_at(target, 0.5);
        game.step(firing);
        game.wait(0.3);
        assert_eq!(game.count::<Crate>(), 0);
    }
    assert!((6..12).contains(&game.count::<Loose>()), "{}", game.count::<Loose>());
}

#[test]
fn an_alarm_draws_one_horde_and_a_plain_wreck_none() {
    for (kind, horde) in [("alarmed-wreck", 12), ("wreck", 0)] {
        let mut game = hall();
        game.set_health(1e6, 1e6);
        let wreck = game.spawn(kind, east(&game, 2), ());
        game.wait(1.0);
        assert!(game.happenings().is_empty());
        game.place(east(&game, 2));
        game.wait(20.0);
        assert_eq!(game.count::<Enemy>(), horde);
        assert_eq!(game.get::<Alarm>(wreck), (horde > 0).then_some(&Alarm::Spent));
        assert_eq!(game.health() < 1e6, horde > 0);
    }
}

#[test]
fn the_countdown_runs_only_in_the_zone_and_brings_a_horde() {
    let mut game = Game::hostile(graph("a [label=s]; z [label=t]; a -- z"), Request::new(1));
    game.set_health(1e6, 1e6);
    let left =
        |game: &mut Game| game.app.world_mut().query::<&Beacon>().single(game.app.world()).unwrap().left;
    game.cross(&["a", "z"]);
    assert_eq!(left(&mut game), None);
    game.visit_marker(game.room("z"), "goal");
    let (beacon, called) = (game.player::<super::Whereabouts>().cell, left(&mut game).unwrap());
    game.place(game.middle("a"));
    game.wait(5.0);
    assert_eq!((left(&mut game), game.happenings()), (Some(called), &[Happening::ExtractionCalled][..]));
    game.place(beacon);
    game.wait(called - 1.0);
    assert_eq!((game.run().ending, game.count::<Enemy>()), (None, 22));
    game.wait(1.0);
    assert_eq!((game.run().ending, game.run().loot), (Some(Ending::Extracted), 500));
}

#[test]
fn descending_keeps_the_kit_and_the_loot_makes_enemies_tougher_and_risks_it_all() {
    let mut game = hall();
    ["rifle", "treasure"].into_iter().for_each(|item| take(&mut game, item));
    let kit = Kit { arsenal: game.player::<Arsenal>().clone(), medkits: Medkits(2), wounds: 30.0 };
    let mut expedition = Expedition::default();
    assert_eq!(expedition.descend(game.run(), &7.into(), [(Seat::HOST, kit)]).to_string(), "7/2");
    headless::load(&mut game.app, game.dungeon.clone(), expedition.clone());
    game.place(east(&game, 0));
    take(&mut game, "treasure");
    assert_eq!((game.player::<Arsenal>().guns.len(), game.player::<Medkits>().0), (2, 2));
    assert_eq!(expedition.tally(game.run()).loot, 250 + 375);

    let zombie = game.spawn("zombie", east(&game, 1), ());
    assert_eq!(game.get::<Health>(zombie).unwrap().full, 72.0);
    while game.get::<Enemy>(zombie).is_some() {
        let firing = game.firing_at(zombie, 1.0);
        game.step(firing);
    }
    game.spawn("boss", east(&game, 1), ());
    game.step(Intent { fire: true, ..default() });
    assert!(game.soon(20.0, |game| game.run().ending == Some(Ending::Died)));
    assert_eq!(expedition.score(game.run()), 10);
}
