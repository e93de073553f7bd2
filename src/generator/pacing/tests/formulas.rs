//! Checks each pacing formula against values worked out independently for small rooms and the built-in
//! enemies.

use crate::{
    Cell, Content, Marker, Room,
    content::pacing::{PacingAspect, PacingValues},
    generator::pacing::{
        RoomEntranceToExitPaths,
        measure::{fitness, relative_errors},
        search_space::RoomContentsSearchSpace,
    },
    testing::content_with,
};

/// Measures a room that is drawn as text. `I` is the entrance, `1` and `2` are exits, `#` is wall, `.` is
/// empty floor, and the other characters are objects.
fn measure_drawn_room(content: &Content, rows: &[&str]) -> PacingValues {
    let tiles = || {
        (0..)
            .zip(rows)
            .flat_map(|(z, row)| (0..).zip(row.chars()).map(move |(x, letter)| (Cell::new(x, 0, z), letter)))
    };
    let find = |wanted| tiles().find(|&(_, letter)| letter == wanted).map(|(cell, _)| cell);
    let room = Room {
        floor: tiles().filter(|&(_, letter)| letter != '#').map(|(cell, _)| cell).collect(),
        ..Room::default()
    };
    let exits: Vec<Cell> = ['1', '2'].into_iter().filter_map(find).collect();
    let connections = exits.len() + 1;
    let floor = RoomEntranceToExitPaths::new(&room, find('I').unwrap(), exits, connections);

    let kinds =
        [('z', "zombie"), ('s', "spitter"), ('^', "spikes"), ('c', "crate"), ('$', "coins"), ('+', "medkit")];
    let markers: Vec<_> = kinds
        .into_iter()
        .filter_map(|(letter, kind)| Some(Marker::new(kind.into(), find(letter)?)))
        .collect();
    RoomContentsSearchSpace::new(content, &floor, &markers, &[], |_| true).measure(&[])
}

/// Content whose `assets/pacing.ron` has only these factors, with any further files from `extra_files`.
fn content_with_factors(factors: &str, extra_files: &[(&str, &str)]) -> Content {
    let file = format!(
        "(factors: {{{factors}}}, weights: (threat: 1), limits: (enemies: 1, obstacles: 1, treasures: 1), palette: {{}})"
    );
    content_with(&[&[("assets/pacing.ron", file.as_str())], extra_files].concat()).unwrap()
}

/// The unscaled values of three named factors, one for each aspect, in a room that is drawn as text.
fn raw_factors(names: [&str; 3], rows: &[&str], extra_files: &[(&str, &str)]) -> PacingValues {
    let content = content_with_factors(
        &names.map(|name| format!("{name}: (most: 100, weight: 1),")).concat(),
        extra_files,
    );
    let measured = measure_drawn_room(&content, rows);
    PacingValues::from_fn(|aspect| 100.0 * measured[aspect])
}

#[track_caller]
pub(super) fn assert_near(got: PacingValues, expected: [f32; 3]) {
    let expected = PacingValues::from(expected);
    assert!(
        PacingAspect::ALL.iter().all(|&aspect| (got[aspect] - expected[aspect]).abs() < 1e-4),
        "{got:?} is not {expected:?}"
    );
}

/// A room with one of every object. Its paths are the second row and the rest of the first column, so it has
/// 7 tiles on paths, 3 connections and 19 walkable tiles. The distance to a path is 0 for the zombie and the
/// crate, 2 for the spitter, and 1 for the rest.
const HALL: [&str; 4] = [
    ".^..$", //
    "I.z.1", "c....", "2+.s#",
];

#[test]
fn each_factor_of_a_room_with_everything() {
    // A zombie does 12 damage every 1.2 s from 1.7 m at 3.3 m/s; a spitter 14 every 2.4 s from 18 m at 2.8
    // m/s.
    let reach = 0.425 / 0.5 + 4.5 / 2.5;
    // The gaps run through `I ^ z s $ 1` on the first path, and through `I c + 2` on the second.
    let gaps = [2.0, 2.0, 5.0, 10.0, 1.0, 1.0, 2.0, 1.0].map(f32::sqrt).iter().sum::<f32>();
    for (names, expected) in [
        (["EnemyDamage", "Pace", "Density"], [(12.0 / 1.2 + 14.0 / 2.4) / 100.0, 6.0 / 11.0, 6.0 / 7.0]),
        (["ObstacleDamage", "Directness", "MeanEnemyReach"], [20.0 / 100.0, 1.0 / 3.0, reach / 2.0]),
        (["EnemyReach", "Openness", "MeanObstacleNearness"], [reach, 8.0 / 19.0, 1.5]),
        (["ObstacleNearness", "Detours", "MeanDetour"], [1.0 + 1.0 / 0.5, 2.0, 1.0]),
        (["EnemySpeed", "Pace", "Closeness"], [(3.3 + 2.8) / 6.0, 6.0 / 11.0, (2.0 + 6.0) / gaps]),
    ] {
        assert_near(raw_factors(names, &HALL, &[]), expected);
    }
}

#[test]
fn distance_goes_round_walls() {
    let room = [
        "I...1", //
        "####.", "$....",
    ];
    assert_near(
        raw_factors(["EnemyDamage", "Detours", "Closeness"], &room, &[]),
        [0.0, 6.0, 2.0 / (2.0 + 20.0_f32.sqrt())],
    );
}

#[test]
fn nothing_is_divided_by_zero() {
    for mean in ["MeanEnemyReach", "MeanObstacleNearness", "MeanDetour"] {
        assert_near(raw_factors(["EnemyReach", "Openness", mean], &["I..1"], &[]), [0.0; 3]);
    }
    assert_near(raw_factors(["EnemyReach", "Pace", "Closeness"], &["I..1"], &[]), [0.0, 1.5, 1.0 / 3.0]);
    // With a range of 4 m, the spitter stands at exactly its range.
    let enemies = include_str!("../../../../assets/enemies.ron").replace("range: 18", "range: 4");
    let at_range = raw_factors(
        ["EnemyReach", "Pace", "MeanEnemyReach"],
        &["I.1", "#s#"],
        &[("assets/enemies.ron", &enemies)],
    );
    assert_near(at_range, [2.0, 1.5, 2.0]);
}

#[test]
fn an_aspect_is_the_weighted_mean_of_its_factors_each_kept_to_its_scale() {
    let content = content_with_factors(
        "ObstacleDamage: (least: 0.1, most: 0.5, weight: 3), ObstacleNearness: (most: 2, weight: 1),
         Detours: (least: 3, most: 9, weight: 1), Directness: (most: 1, weight: 1), MeanDetour: (most: 4, weight: 7)",
        &[],
    );
    assert_near(
        measure_drawn_room(&content, &HALL),
        [(3.0 * 0.25 + 1.0) / 4.0, (0.0 + 1.0 / 3.0) / 2.0, 0.25],
    );
}

#[test]
fn error_is_relative_unless_the_target_is_zero_and_fitness_pays_for_broken_constraints() {
    let measured: PacingValues = [0.1, 0.5, 0.3].into();
    let target: PacingValues = [0.0, 0.4, 0.6].into();
    assert_near(relative_errors(measured, target), [0.1, 0.25, 0.5]);
    let fit = fitness(measured, target, [0.5, 0.25, 0.25].into(), 2);
    assert!((fit - (0.5 * 0.9 + 0.25 * 0.9 + 0.25 * 0.7 - 0.2)).abs() < 1e-6, "{fit}");
}
