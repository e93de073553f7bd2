//! Tests of loading and saving the player's settings and high scores, and of rebinding controls.

use std::{fs, path::PathBuf};

use bevy::prelude::*;

use super::{
    FileBackedResource,
    bindings::{InputAction, InputBindings, InputButton},
    scores::{HighScoreEntry, HighScores},
    settings::UserSettings,
};

/// A settings file in format 1, which every later release must still read.
const SAMPLE_SETTINGS: &str = include_str!("../../../tests/samples/settings-1.ron");
/// A high score file in format 1, which every later release must still read.
const SAMPLE_SCORES: &str = include_str!("../../../tests/samples/scores-1.ron");

fn write_test_file(folder: &tempfile::TempDir, bytes: impl AsRef<[u8]>) -> Option<PathBuf> {
    let path = folder.path().join("kept é.ron");
    fs::write(&path, bytes).unwrap();
    Some(path)
}

#[test]
fn files_in_format_1_load_and_survive_saving() {
    let folder = tempfile::tempdir().unwrap();
    let path = write_test_file(&folder, format!("\u{feff}{}", SAMPLE_SETTINGS.replace('\n', "\r\n")));
    let mut settings = FileBackedResource::<UserSettings>::open(path.clone());
    assert!(
        settings.invert_y
            && settings.field_of_view == 80.0
            && settings.quality == Some(crate::game::render::GraphicsQuality::Low)
    );
    assert_eq!(settings.bindings.get(InputAction::Jump).desk, Some(InputButton::Mouse(MouseButton::Middle)));
    assert_eq!(settings.bindings.get(InputAction::Heal).pad, None);
    assert_eq!(settings.bindings.get(InputAction::Map), InputBindings::default().get(InputAction::Map));
    settings.save();
    assert_eq!(*FileBackedResource::<UserSettings>::open(path), *settings);

    let path = write_test_file(&folder, SAMPLE_SCORES);
    let mut scores = FileBackedResource::<HighScores>::open(path.clone());
    assert_eq!((scores.best.len(), &*scores.best[0].seed), (2, "grotte é"));
    let entry = HighScoreEntry { points: 999, seed: "\"), (x".to_owned(), ..scores.best[1].clone() };
    scores.add_score(entry.clone());
    scores.save();
    assert_eq!(FileBackedResource::<HighScores>::open(path).best[1], entry);
}

#[test]
fn a_file_that_cannot_be_read_is_reported_and_never_overwritten() {
    for (text, expected) in [
        (SAMPLE_SETTINGS.replace("format: 1", "format: 2"), "format 2"),
        (SAMPLE_SETTINGS.replace("80.0", "5.0"), "use 45 to 100"),
        (SAMPLE_SETTINGS.replace("volume", "volum"), "did you mean `volume`"),
        (SAMPLE_SETTINGS[..60].to_owned(), "kept é.ron"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let path = write_test_file(&folder, &text);
        let mut settings = FileBackedResource::<UserSettings>::open(path.clone());
        assert_eq!(*settings, UserSettings::default());
        settings.volume = 0.1;
        settings.save();
        assert!(settings.error.unwrap().to_string().contains(expected), "{expected}");
        assert_eq!(fs::read_to_string(path.unwrap()).unwrap(), text);
    }
}

#[test]
fn a_failed_save_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    let mut scores = FileBackedResource::<HighScores>::open(
        write_test_file(&folder, "").map(|file| file.join("scores.ron")),
    );
    scores.save();
    assert!(scores.error.unwrap().to_string().contains("cannot write"));
}

#[test]
fn only_the_ten_best_scores_are_kept() {
    let mut scores = HighScores::default();
    let score = |points| HighScoreEntry {
        points,
        seed: default(),
        source: default(),
        levels: 1,
        seconds: 1,
        kills: 1,
        survived: true,
    };
    for points in [0, 5, 12, 3, 9, 1, 7, 11, 2, 8, 10, 4, 6] {
        scores.add_score(score(points));
    }

    assert_eq!(
        scores.best.iter().map(|score| score.points).collect::<Vec<_>>(),
        (3..=12).rev().collect::<Vec<_>>()
    );
    assert_eq!([13, 12, 3].map(|points| scores.rank_of(points)), [Some(0), Some(1), None]);
}

#[test]
fn binding_a_button_that_is_in_use_swaps_the_two() {
    let mut bindings = InputBindings::default();
    bindings.bind(InputAction::Jump, InputButton::Key(KeyCode::KeyR));
    let button_names = |action| {
        [bindings.get(action).desk, bindings.get(action).pad].map(|button| button.unwrap().to_string())
    };
    assert_eq!(
        [button_names(InputAction::Jump), button_names(InputAction::Reload)],
        [["R", "South"], ["Space", "West"]]
    );
    assert!(InputAction::all().enumerate().all(|(index, action)| action as usize == index));
}
