//! Takes a simulated tester through a playtest study, with no window, and checks what is recorded.

use bevy::prelude::*;

use super::{NavigationAids, PlaytestStudyPage, TesterAction, TesterSession};
use crate::{
    Request,
    game::{
        AppMode,
        simulation::{
            shared::{current_level::CurrentLevel, health::DealDamage, intent::PlayerIntent},
            tests::harness::TestGame,
        },
    },
    playtest::{
        record::{RecordedAction, RecordedOutcome},
        results::CollectedPlaytestResults,
        study::QuestionTiming,
        tests::study_from_text,
    },
    testing::dot_blueprint,
};

/// A study of two runs, one with the map and one without, with a question about each run and about one room.
const STUDY: &str = r#"(title: "T", runs: 2, rooms_asked: 1, seeds: Fixed(["5", "6"]),
    conditions: [(name: "mapped", recipe: "tutorial", peaceful: true), (name: "blind", recipe: "tutorial", map: false)],
    questions: [(id: "fun", ask: "?", answer: YesNo), (id: "danger", ask: "?", answer: YesNo, after: Room)])"#;

/// Starts a game that runs the study and keeps its results in the first usable of `folders`.
fn start_study(folders: Vec<std::path::PathBuf>) -> TestGame {
    let plugins = move |app: &mut App| {
        app.add_plugins((bevy::state::app::StatesPlugin, super::recorder_plugin, super::study_plugin))
            .insert_state(AppMode::StudyPage);
        app.insert_resource(TesterSession::new(study_from_text(STUDY).unwrap(), folders.clone()));
    };
    TestGame::with_plugins(dot_blueprint("a -- z"), Request::new(1), true, plugins)
}

/// Sends a tester's action, runs enough frames for it to take effect, and returns the study's page.
fn perform_action(game: &mut TestGame, action: TesterAction) -> &PlaytestStudyPage {
    game.app.world_mut().write_message(action);
    for _ in 0..3 {
        game.app.update();
    }
    game.dungeon = game.app.world().resource::<CurrentLevel>().clone();
    &game.app.world().resource::<TesterSession>().page
}

#[test]
fn a_tester_plays_each_condition_is_surveyed_and_resumes_after_a_crash() {
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join(".file"), "").unwrap();
    // The first folder cannot be created, because its parent is a file.
    let folders = vec![home.path().join(".file/results"), home.path().join("results")];
    let mut game = start_study(folders.clone());
    assert!(!folders[1].exists(), "nothing is written before consent");

    perform_action(&mut game, TesterAction::Agree(Some(1)));
    game.hold_intent(PlayerIntent { fire: true, jump: true, ..default() }, 0.1);
    game.wait(1.0);
    game.solve();
    assert!(
        matches!(&game.app.world().resource::<TesterSession>().page, PlaytestStudyPage::Survey(survey) if survey.timing == QuestionTiming::Room)
    );
    let seconds = game.run().seconds();
    let rooms = game.run().visited.len();
    assert!(
        matches!(perform_action(&mut game, TesterAction::FinishRun), PlaytestStudyPage::Survey(survey) if survey.timing == QuestionTiming::Run)
    );
    assert!(matches!(perform_action(&mut game, TesterAction::ClosePage), PlaytestStudyPage::BetweenRuns));

    perform_action(&mut game, TesterAction::StartRun);
    assert!(!game.app.world().resource::<NavigationAids>().map);
    let victim = game.player_entity();
    game.app.world_mut().write_message(DealDamage {
        victim,
        amount: 30.0,
        origin: Vec3::ZERO,
        attacker: None,
    });
    game.wait(1.0);
    drop(game);

    let mut game = start_study(folders.clone());
    assert!(matches!(perform_action(&mut game, TesterAction::Resume), PlaytestStudyPage::Survey(_)));
    assert!(matches!(perform_action(&mut game, TesterAction::ClosePage), PlaytestStudyPage::Thanks));
    assert!(!start_study(folders).app.world().resource::<TesterSession>().can_resume());

    let CollectedPlaytestResults { runs, warnings } =
        CollectedPlaytestResults::read_all(home.path(), |_| false).unwrap();
    let first = &runs[0].run;
    let second = &runs[1].run;
    assert_eq!((warnings, &*first.condition, &*second.condition), (vec![], "mapped", "blind"));
    assert_eq!(
        (first.outcome, first.rooms_seen(), first.level.seed.clone()),
        (Some(RecordedOutcome::Extracted), rooms, 5.into())
    );
    assert_eq!(
        [RecordedAction::Shot, RecordedAction::Jump, RecordedAction::Beacon]
            .map(|action| first.count_action(action)),
        [1, 1, 1]
    );
    assert!((first.seconds - seconds).abs() < 0.01 && (first.route.len() as f32 - 4.0 * seconds).abs() < 3.0);
    assert!(second.outcome.is_none() && second.is_surveyed && second.damage == 30.0 && second.seconds > 0.7);
}
