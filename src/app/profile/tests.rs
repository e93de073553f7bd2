use std::{fs, path::PathBuf};

use bevy::prelude::*;

use super::{
    Stored,
    bindings::{Action, Bindings, Button},
    scores::{Score, Scores},
    settings::Settings,
};

const SETTINGS: &str = include_str!("../../../tests/samples/settings-1.ron");
const SCORES: &str = include_str!("../../../tests/samples/scores-1.ron");

fn file(folder: &tempfile::TempDir, bytes: impl AsRef<[u8]>) -> Option<PathBuf> {
    let path = folder.path().join("kept é.ron");
    fs::write(&path, bytes).unwrap();
    Some(path)
}

#[test]
fn format_1_opens_whole_and_survives_saving() {
    let folder = tempfile::tempdir().unwrap();
    let path = file(&folder, format!("\u{feff}{}", SETTINGS.replace('\n', "\r\n")));
    let mut settings = Stored::<Settings>::open(path.clone());
    assert!(
        settings.invert_y
            && settings.field_of_view == 80.0
            && settings.quality == Some(crate::app::Quality::Low)
    );
    assert_eq!(settings.bindings.of(Action::Jump).desk, Some(Button::Mouse(MouseButton::Middle)));
    assert_eq!(settings.bindings.of(Action::Heal).pad, None);
    assert_eq!(settings.bindings.of(Action::Map), Bindings::default().of(Action::Map));
    settings.save();
    assert_eq!(*Stored::<Settings>::open(path), *settings);

    let path = file(&folder, SCORES);
    let mut scores = Stored::<Scores>::open(path.clone());
    assert_eq!((scores.best.len(), &*scores.best[0].seed), (2, "grotte é"));
    let entry = Score { points: 999, seed: "\"), (x".to_owned(), ..scores.best[1].clone() };
    scores.enter(entry.clone());
    scores.save();
    assert_eq!(Stored::<Scores>::open(path).best[1], entry);
}

#[test]
fn a_file_that_cannot_be_read_is_named_and_left_alone() {
    for (text, expected) in [
        (SETTINGS.replace("format: 1", "format: 2"), "format 2"),
        (SETTINGS.replace("80.0", "5.0"), "use 45 to 100"),
        (SETTINGS.replace("volume", "volum"), "did you mean `volume`"),
        (SETTINGS[..60].to_owned(), "kept é.ron"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let path = file(&folder, &text);
        let mut settings = Stored::<Settings>::open(path.clone());
        assert_eq!(*settings, Settings::default());
        settings.volume = 0.1;
        settings.save();
        assert!(settings.problem.unwrap().to_string().contains(expected), "{expected}");
        assert_eq!(fs::read_to_string(path.unwrap()).unwrap(), text);
    }
}

#[test]
fn a_failed_save_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    let mut scores = Stored::<Scores>::open(file(&folder, "").map(|file| file.join("scores.ron")));
    scores.save();
    assert!(scores.problem.unwrap().to_string().contains("cannot write"));
}

#[test]
fn only_the_ten_best_scores_are_kept() {
    let mut scores = Scores::default();
    let score = |points| Score {
        points,
        seed: default(),
        source: default(),
        levels: 1,
        seconds: 1,
        kills: 1,
        survived: true,
    };
    [0, 5, 12, 3, 9, 1, 7, 11, 2, 8, 10, 4, 6].into_iter().for_each(|points| scores.enter(score(points)));
    assert_eq!(
        scores.best.iter().map(|score| score.points).collect::<Vec<_>>(),
        (3..=12).rev().collect::<Vec<_>>()
    );
    assert_eq!([13, 12, 3].map(|points| scores.place(points)), [Some(0), Some(1), None]);
}

#[test]
fn binding_a_button_that_is_in_use_swaps_the_two() {
    let mut bindings = Bindings::default();
    bindings.bind(Action::Jump, Button::Key(KeyCode::KeyR));
    let named = |action| {
        [bindings.of(action).desk, bindings.of(action).pad].map(|button| button.unwrap().to_string())
    };
    assert_eq!([named(Action::Jump), named(Action::Reload)], [["R", "South"], ["Space", "West"]]);
    assert!(Action::all().enumerate().all(|(nth, action)| action as usize == nth));
}
