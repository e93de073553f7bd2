//! Tests of pacing on whole levels: progress, targets, both searches, candidates and errors in pacing files.

mod formulas;

use std::collections::BTreeSet;

use super::{
    MAX_CANDIDATES,
    benchmark::{PacingAlgorithm, PacingBenchmark},
    gap_table::OccupiedTileSet,
    search_space::RoomContentsSearchSpace,
    task::ReachablePacingRange,
};
use crate::{
    Blueprint, Generated, Level, Request, Room, Verdict,
    base::seed::{Seed, random_index},
    content::{
        game::PacingObjectStats,
        pacing::{PacingAspect, PacingCurve},
    },
    generate,
    testing::{built_in_blueprint, content, content_with, dot_blueprint, generate_level, request},
};

fn generate_paced(blueprint: &Blueprint, pacing: &str, request: Request) -> Generated {
    generate_level(blueprint, &Request { pacing: Some(pacing.to_owned()), ..request })
}

fn room_index(level: &Level, name: &str) -> usize {
    level.rooms.iter().position(|room| room.name == *name).unwrap()
}

#[test]
fn a_curve_is_straight_between_its_points_and_level_beyond_them() {
    let curve = PacingCurve::try_from(vec![[0.25, 0.5], [0.75, 1.0], [0.75, 0.125]]).unwrap();
    assert_eq!(
        [0.0, 0.25, 0.5, 0.75, 1.0].map(|progress| curve.value_at(progress)),
        [0.5, 0.5, 0.75, 0.125, 0.125]
    );
}

#[test]
fn progress_follows_the_solver_to_the_key_and_covers_both_arcs_and_side_branches() {
    let drawn = r#"s [label=s]; z [label=t]; key [label=K]; s -- a -- lock -- key; lock -- z [label=K];
        s -- p -- q -- r -- lock; a -- nook -- end; r -- twig -- leaf"#;
    let Generated { level, pacing_tasks, .. } =
        generate_paced(&dot_blueprint(drawn), "rising", Request::new(1));
    let expected = [("s", 0.0), ("a", 0.25), ("lock", 0.5), ("key", 0.75), ("z", 1.0)];
    let off_route = [("p", 0.125), ("q", 0.25), ("r", 0.375), ("nook", 0.5), ("end", 0.75)];
    for (name, progress) in expected.into_iter().chain(off_route).chain([("twig", 0.625), ("leaf", 0.875)]) {
        assert_eq!(pacing_tasks[room_index(&level, name)].progress, progress, "{name}");
    }
    let entered = level
        .passages
        .iter()
        .find(|passage| level.room(passage.from).name == *"a" && level.room(passage.to).name == *"lock");
    let lock = &pacing_tasks[room_index(&level, "lock")].paths;
    assert_eq!(
        (Some(&lock.entrance), lock.exits.len(), lock.connections),
        (entered.unwrap().cells.last(), 3, 4)
    );
}

#[test]
fn tags_on_a_room_or_an_arc_move_its_targets() {
    let threats = |tag: &str| {
        let drawn = format!(
            r#"s [label=s]; z [label=t]; c [label="{tag}"]; s -- a; a -- b -- j [label="{tag}"]; j -- c -- z"#
        );
        let level = generate_paced(&dot_blueprint(&drawn), "storm", Request::new(1)).level;
        ["a", "b", "j", "c"].map(|name| level.rooms[room_index(&level, name)].pacing.unwrap().target[0])
    };
    for (tag, by) in [("dangerous", 15.0), ("calm", -10.0)] {
        let shifts = threats(tag)
            .into_iter()
            .zip(threats("plain"))
            .map(|(tagged, plain)| (100.0 * (tagged - plain)).round());
        assert_eq!(shifts.collect::<Vec<_>>(), [0.0, by, 0.0, by]);
    }
}

#[test]
fn pacing_keeps_the_level_its_doors_its_limits_and_a_safe_start() {
    let layout_of = |room: &Room| (room.cells.clone(), room.keys.clone(), room.template.clone());
    for (seed, recipe) in (0..36).zip(["default", "tower", "metro", "keep"].into_iter().cycle()) {
        let preset = ["rising", "waves", "storm"][seed as usize % 3];
        let storeys = 1 + seed as u32 % 5;
        let [with, again, without] = [preset, preset, "none"]
            .map(|name| generate_paced(&built_in_blueprint(recipe), name, request(seed, storeys)));
        let level = &with.level;
        assert!(*level == again.level && level.verdict() == Verdict::Sound);
        assert!(
            level.passages == without.level.passages
                && level.rooms.iter().map(layout_of).eq(without.level.rooms.iter().map(layout_of))
        );
        assert!(without.level.rooms.iter().all(|room| room.pacing.is_none()));

        let doors: BTreeSet<_> =
            level.passages_and_windows().flat_map(|passage| passage.doors()).map(|(_, cell)| cell).collect();
        for (room, task) in level.rooms.iter().zip(with.pacing_tasks.iter()) {
            let added = &room.markers[task.fixed_markers.len()..];
            for marker in added {
                let sharing = room.markers.iter().filter(|other| other.cell == marker.cell).count();
                assert!(room.floor.contains(&marker.cell) && !doors.contains(&marker.cell) && sharing == 1);
                let offer = content()
                    .pacing_settings
                    .palette
                    .iter()
                    .find(|offer| offer.marker == marker.kind)
                    .unwrap();
                let alike = room.markers.iter().filter(|other| other.kind == marker.kind).count();
                assert!(alike <= offer.max_per_room as usize && task.progress >= offer.min_progress);
                assert!(room.name != level.room(level.start).name || !offer.object.is_harmful());
            }
            let is_enemy = |marker: &&crate::Marker| {
                matches!(content().game.pacing_object(&marker.kind), Some(PacingObjectStats::Enemy { .. }))
            };
            assert!(
                room.markers.iter().filter(is_enemy).count()
                    <= content().pacing_settings.limits.enemies.into()
            );
            // The measurements stored in the level must equal a fresh measurement of the room's markers.
            let measured = RoomContentsSearchSpace::new(content(), &task.paths, &room.markers, &[], |_| true)
                .measure(&[]);
            formulas::assert_near(measured, room.pacing.unwrap().measured);
        }
    }
}

#[test]
fn gaps_that_are_updated_tile_by_tile_equal_those_summed_afresh() {
    let rng = &mut Seed::from(1).streams().rng();
    for task in generate_paced(&built_in_blueprint("default"), "waves", request(3, 2))
        .pacing_tasks
        .iter()
        .filter(|task| !task.free_cells.is_empty())
    {
        let space = task.search_space(content());
        let mut filled = OccupiedTileSet::default();
        let mut gaps = space.gap_table.total_gaps(filled);
        for _ in 0..50 {
            gaps += space.gap_table.set_filled(
                &mut filled,
                random_index(rng, space.slots.len()),
                random_index(rng, 2) == 0,
            );
            assert!((gaps - space.gap_table.total_gaps(filled)).abs() < 1e-3);
        }
    }
}

#[test]
fn the_local_search_meets_its_targets_and_the_genetic_one_improves_with_generations() {
    let mean = |preset, is_reachable, search| {
        let error = |seed| {
            let mut trial = PacingBenchmark::from(generate_paced(
                &built_in_blueprint("default"),
                preset,
                Request::new(seed),
            ));
            if is_reachable {
                trial.aim_at_reachable_targets(content());
            }
            trial.mean_error(content(), search)
        };
        (1..=20).map(error).sum::<f64>() / 20.0
    };
    assert!(mean("rising", true, PacingAlgorithm::Local) < 0.005);
    assert!(["rising", "waves", "storm"].into_iter().all(|preset| mean(
        preset,
        false,
        PacingAlgorithm::Local
    ) < 0.05));
    let [short, long] = [1, 40]
        .map(|generations| mean("rising", true, PacingAlgorithm::Genetic { population: 20, generations }));
    assert!(2.0 * long < short && short < mean("rising", true, PacingAlgorithm::Random), "{long} {short}");
}

#[test]
fn a_room_offers_distinct_candidates_and_a_pick_changes_only_that_room() {
    let first = generate_level(&built_in_blueprint("default"), &Request::new(4));
    let (index, task) =
        first.pacing_tasks.iter().enumerate().max_by_key(|(_, task)| task.free_cells.len()).unwrap();
    let candidates: Vec<_> = task.candidates(content()).take(MAX_CANDIDATES).collect();
    let kinds = candidates.iter().map(|filling| {
        let mut kinds: Vec<_> = filling.markers.iter().map(|marker| &marker.kind).collect();
        kinds.sort();
        kinds
    });
    assert_eq!(kinds.collect::<BTreeSet<_>>().len(), MAX_CANDIDATES);

    let mut request = Request::new(4);
    request.overrides.pick_candidate(&first.level.rooms[index].name, 2);
    let mut picked = generate_level(&built_in_blueprint("default"), &request).level;
    assert_eq!(picked.rooms[index].markers, [&task.fixed_markers[..], &candidates[2].markers].concat());
    picked.rooms[index] = first.level.rooms[index].clone();
    assert!(picked == first.level);
}

#[test]
fn a_small_rooms_reachable_range_contains_its_measured_value_but_not_the_maximum() {
    let Generated { level, pacing_tasks, .. } =
        generate_level(&built_in_blueprint("default"), &Request::new(2));
    let (room, task) = level
        .rooms
        .iter()
        .zip(pacing_tasks.iter())
        .filter(|(_, task)| !task.free_cells.is_empty())
        .min_by_key(|(room, _)| room.floor.len())
        .unwrap();
    for aspect in PacingAspect::ALL {
        let ReachablePacingRange { range, nearest_to_target } = task.reachable_range(content(), aspect);
        let pacing = room.pacing.unwrap();
        let target = pacing.target[aspect as usize];
        let measured = pacing.measured[aspect as usize];
        assert!(
            *range.start() - 1e-3 < measured && measured < *range.end() + 1e-3 && *range.end() < 0.95,
            "{range:?}"
        );
        assert!((nearest_to_target - target).abs() < (measured - target).abs() + 1e-3);
    }
}

#[test]
fn the_genetic_search_is_chosen_in_the_file_and_stats_come_from_the_game() {
    let curves =
        |search: &str| format!("(threat: [(0, 0.3)], impetus: [(0, 0.4)], tempo: [(0, 0.5)], {search})");
    let enemies = |files: &[(&str, &str)]| {
        let content = content_with(files).unwrap();
        let level = generate(&content, &Blueprint::recipe(&content, "default").unwrap(), &Request::new(1))
            .unwrap()
            .level;
        let markers = level.rooms.into_iter().flat_map(|room| room.markers);
        markers
            .filter(|marker| {
                matches!(content.game.pacing_object(&marker.kind), Some(PacingObjectStats::Enemy { .. }))
            })
            .collect::<Vec<_>>()
    };

    let place = "rules/pacing/rising.ron";
    let frail = include_str!("../../../../assets/run.ron").replace("health: 100", "health: 30");
    let local = enemies(&[(place, &curves(""))]);
    assert_ne!(enemies(&[(place, &curves("search: Genetic(population: 10, generations: 20)"))]), local);
    assert!(enemies(&[(place, &curves("")), ("assets/run.ron", &frail)]).len() * 3 < local.len() * 2);
}

#[test]
fn mistakes_in_pacing_files_are_named() {
    let scales = |from: &str, to: &str| {
        ("assets/pacing.ron", include_str!("../../../../assets/pacing.ron").replacen(from, to, 1))
    };
    let curves = |threat: &str| {
        ("rules/pacing/mine.ron", format!("(impetus: [(0, 1)], tempo: [(0, 1)],\nthreat: {threat})"))
    };
    for ((place, text), words) in [
        (curves("[]"), "1 to 64 points"),
        (curves("[(0, 1.5)]"), "1.5 is out of range"),
        (curves("[(NaN, 1)]"), "NaN is out of range"),
        (curves("[(0.5, 0), (0.2, 0)]"), "in order"),
        (curves("[(0, 0)], search: Genetic(population: 1, generations: 5)"), "from 2 to 200"),
        (("rules/pacing/none.ron", curves("[(0, 0)]").1), "another name"),
        (
            ("rules/recipes/mine.ron", crate::testing::recipe_text("steps: [], pacing: \"wavs\"")),
            "did you mean `waves`?",
        ),
        (scales("\"zombie\"", "\"zombei\""), "did you mean `zombie`?"),
        (scales("\"runner\"", "\"Zombie\""), "twice"),
        (scales("Closeness", "Closenes"), "did you mean `Closeness`?"),
        (scales("Pace: (", "Pace: (least: 50, "), "must be above"),
        (scales("weights: (threat: 1", "weights: (threat: -1"), "from 0 to 1000"),
        (scales("\"calm\": (threat: -0.1", "\"calm\": (threat: inf"), "from -1 to 1"),
    ] {
        let error = content_with(&[(place, &text)]).unwrap_err();
        assert!(error.contains(words), "no `{words}` in {error}");
    }
}

#[test]
fn a_paced_level_of_small_rooms_still_has_its_weapons() {
    for seed in 1..=30 {
        let level = generate_paced(&built_in_blueprint("tutorial"), "rising", Request::new(seed)).level;
        let has =
            |kind: &str| level.rooms.iter().flat_map(|room| &room.markers).any(|marker| marker.kind == *kind);
        assert!(has("shotgun") && has("rifle") && has("ammo"), "{seed}");
    }
}
