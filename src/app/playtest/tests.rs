//! A study taken with no window.

use bevy::prelude::*;

use super::{Aids, Page, Sitting, Step};
use crate::{
    Request,
    app::{
        Mode,
        simulation::{dungeon::Dungeon, player::Intent, tests::harness::Game, vitals::Hurt},
    },
    playtest::{
        record::{Deed, Outcome},
        results::Harvest,
        study::Moment,
        tests::plan,
    },
    testing::graph,
};

const STUDY: &str = r#"(title: "T", runs: 2, rooms_asked: 1, seeds: Fixed(["5", "6"]),
    conditions: [(name: "mapped", recipe: "tutorial", peaceful: true), (name: "blind", recipe: "tutorial", map: false)],
    questions: [(id: "fun", ask: "?", answer: YesNo), (id: "danger", ask: "?", answer: YesNo, after: Room)])"#;

fn sit(folders: Vec<std::path::PathBuf>) -> Game {
    let sitting = move |app: &mut App| {
        app.add_plugins((bevy::state::app::StatesPlugin, super::recorder, super::sitting))
            .insert_state(Mode::Asking);
        app.insert_resource(Sitting::new(plan(STUDY).unwrap(), folders.clone()));
    };
    Game::with(graph("a -- z"), Request::new(1), true, sitting)
}

fn take(game: &mut Game, step: Step) -> &Page {
    game.app.world_mut().write_message(step);
    (0..3).for_each(|_| game.app.update());
    game.dungeon = game.app.world().resource::<Dungeon>().clone();
    &game.app.world().resource::<Sitting>().page
}

#[test]
fn a_tester_plays_each_condition_is_asked_and_goes_on_after_a_crash() {
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join(".file"), "").unwrap();
    // The first folder cannot be made.
    let folders = vec![home.path().join(".file/results"), home.path().join("results")];
    let mut game = sit(folders.clone());
    assert!(!folders[1].exists(), "nothing is written before consent");

    take(&mut game, Step::Agree(Some(1)));
    game.hold(Intent { fire: true, jump: true, ..default() }, 0.1);
    game.wait(1.0);
    game.solve();
    assert!(
        matches!(&game.app.world().resource::<Sitting>().page, Page::Survey(survey) if survey.after == Moment::Room)
    );
    let (seconds, rooms) = (game.run().seconds(), game.run().visited.len());
    assert!(matches!(take(&mut game, Step::Conclude), Page::Survey(survey) if survey.after == Moment::Run));
    assert!(matches!(take(&mut game, Step::Done), Page::Ready));

    take(&mut game, Step::Play);
    assert!(!game.app.world().resource::<Aids>().map);
    let victim = game.player_entity();
    game.app.world_mut().write_message(Hurt { victim, amount: 30.0, from: Vec3::ZERO, by: None });
    game.wait(1.0);
    drop(game);

    let mut game = sit(folders.clone());
    assert!(matches!(take(&mut game, Step::Resume), Page::Survey(_)));
    assert!(matches!(take(&mut game, Step::Done), Page::Thanks));
    assert!(!sit(folders).app.world().resource::<Sitting>().can_resume());

    let Harvest { played, remarks } = Harvest::gather(home.path(), |_| false).unwrap();
    let [first, second] = [&played[0].run, &played[1].run];
    assert_eq!((remarks, &*first.condition, &*second.condition), (vec![], "mapped", "blind"));
    assert_eq!(
        (first.outcome, first.rooms_seen(), first.level.seed.clone()),
        (Some(Outcome::Extracted), rooms, 5.into())
    );
    assert_eq!([Deed::Shot, Deed::Jump, Deed::Beacon].map(|deed| first.count(deed)), [1, 1, 1]);
    assert!((first.seconds - seconds).abs() < 0.01 && (first.route.len() as f32 - 4.0 * seconds).abs() < 3.0);
    assert!(second.outcome.is_none() && second.is_surveyed && second.damage == 30.0 && second.seconds > 0.7);
}
