//! Tests of the whole generation pipeline, and the catalogue of seeds that detects any change in levels.

mod any_graph;
mod design;
mod overrides;

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::*;
use crate::{
    Cell, Room,
    level::mission::MissionProportions,
    testing::{
        built_in_blueprint, content, dot_blueprint, generate_level, mission_from_dot, proptest_config,
        recipe_blueprint, request,
    },
};

/// Builds a drawn graph, and checks that the level has exactly its rooms, passages and gates.
fn build_as_drawn(statements: &str, request: &Request) -> Level {
    let level = generate_level(&dot_blueprint(statements), request).level;
    let wanted = mission_from_dot(statements);
    let built = level.mission();

    assert_eq!(built.rooms, wanted.rooms);
    let passages_of = |mission: &Mission| {
        mission
            .passages
            .iter()
            .map(|passage| (passage.from, passage.to, passage.gates.clone()))
            .collect::<Vec<_>>()
    };
    assert_eq!(passages_of(&built), passages_of(&wanted));
    assert_eq!(level.check_walkable(), Ok(()));
    level
}

/// DOT statements for an undirected edge between each pair of numbered rooms.
fn dot_edges(pairs: impl IntoIterator<Item = (usize, usize)>) -> String {
    pairs.into_iter().map(|(a, b)| format!("{a} -- {b}; ")).collect()
}

/// DOT statements for a graph of `count` rooms in which every pair is joined.
fn complete_graph(count: usize) -> String {
    dot_edges((0..count).flat_map(|a| (0..a).map(move |b| (b, a))))
}

#[test]
fn graphs_that_are_not_planar_are_built_with_subways() {
    let near = |a: usize, b: usize| a < b && (a % 10).abs_diff(b % 10) <= 1 && (a / 10).abs_diff(b / 10) <= 1;
    let diagonal_grid =
        dot_edges((0..100).flat_map(|a| (0..100).filter(move |&b| near(a, b)).map(move |b| (a, b))));
    for statements in [complete_graph(5), "{a b c} -- {x y z}".to_owned(), diagonal_grid, complete_graph(20)]
    {
        for seed in 0..2 {
            assert!(
                build_as_drawn(&statements, &Request::new(seed))
                    .passages
                    .iter()
                    .any(|passage| passage.is_subway())
            );
        }
    }
}

#[test]
fn hubs_twins_chains_and_a_lone_room_are_built() {
    for (statements, rooms, passages) in [
        (dot_edges((1..=16).map(|spoke| (0, spoke))), 17, 16),
        (dot_edges((1..=80).map(|spoke| (0, spoke))), 81, 80),
        ("a -- b; a -- b [label=\"passage:2\"]".to_owned(), 2, 2),
        (dot_edges((1..200).map(|room| (room - 1, room))), 200, 199),
        ("alone".to_owned(), 1, 0),
    ] {
        let level = build_as_drawn(&statements, &Request::new(1));
        assert_eq!((level.rooms.len(), level.passages.len()), (rooms, passages));
    }
}

proptest! {
    #![proptest_config(proptest_config(150))]

    #[test]
    fn any_connected_graph_is_built_as_drawn(
        rooms in prop::collection::vec((0..99usize, 0..8usize, 0..6usize), 5..24),
        extra in prop::collection::vec((0..99usize, 0..99usize, 0..8usize), 0..20),
        storeys in 1..=5u32,
        seed: u64,
    ) {
        const EDGES: [(&str, &str); 8] = [
            ("--", ""), ("--", ""), ("->", ""), ("--", "K"), ("--", "collapses"), ("->", "k,collapses"), ("--", "subway"), ("->", "subway"),
        ];
        const KINDS: [&str; 6] = ["", "", "K", "kind:drop", "kind:bridge", "kind:lock"];
        let tree = rooms.iter().enumerate().skip(1).map(|(room, &(parent, edge, _))| (parent % room, room, edge));
        let all = tree.chain(extra.iter().map(|&(a, b, edge)| (a % rooms.len(), b % rooms.len(), edge)));
        let nodes = rooms.iter().enumerate().map(|(room, &(.., kind))| format!("{room} [label=\"{}\"];", KINDS[kind]));
        let links = all.map(|(a, b, edge)| format!("{a} {} {b} [label=\"{}\"];", EDGES[edge].0, EDGES[edge].1));
        build_as_drawn(&nodes.chain(links).collect::<String>(), &request(seed, storeys));
    }
}

#[test]
fn default_levels_are_sound_and_have_loops_and_short_corridors() {
    let levels: Vec<Generated> =
        (0..200).map(|seed| generate_level(&built_in_blueprint("default"), &Request::new(seed))).collect();
    for generated in &levels {
        let mission = generated.level.mission();
        assert_eq!(generated.verdict(), Verdict::Sound);
        assert!((20..=35).contains(&mission.rooms.len()) && mission.cycles() >= 2);
        assert!(mission.proportions().unwrap().main_path >= 4);
    }
    let passages = || levels.iter().flat_map(|generated| &generated.level.passages);
    let mut lengths: Vec<usize> = passages().map(|passage| passage.corridor().len()).collect();
    lengths.sort_unstable();
    let [median, p95, longest] = [50, 95, 100].map(|percent| lengths[(lengths.len() - 1) * percent / 100]);
    assert!(median <= 3 && p95 <= 10 && longest <= 30, "{median} {p95} {longest}");
    assert!(passages().any(|passage| passage.is_subway()));
}

#[test]
fn every_recipe_is_proven_sound_at_250_rooms() {
    for name in content().recipe_names() {
        let request = Request { rooms: Some(250), ..Request::new(1) };
        assert_eq!(generate_level(&built_in_blueprint(name), &request).verdict(), Verdict::Sound, "{name}");
    }
}

#[test]
fn the_size_is_met_to_within_a_tenth() {
    for rooms in (2..40).chain([100, 400]) {
        let level = generate_level(
            &built_in_blueprint("default"),
            &Request { rooms: Some(rooms), ..Request::new(u64::from(rooms)) },
        )
        .level;
        assert!(
            level.rooms.len().abs_diff(rooms as usize) * 10 <= rooms as usize,
            "{rooms}: {}",
            level.rooms.len()
        );
    }
}

#[test]
fn main_path_and_branch_depth_are_met_exactly() {
    for (main, depth) in (2..=20).flat_map(|main| (0..=5).map(move |depth| (main, depth))) {
        let request = Request { main_path: Some(main), branch_depth: Some(depth), ..Request::new(7) };
        let MissionProportions { main_path, branch_depth, .. } =
            generate_level(&built_in_blueprint("default"), &request).level.mission().proportions().unwrap();
        assert_eq!((main_path, branch_depth), (main, depth));
    }
}

#[test]
fn a_step_skipped_to_meet_the_proportions_is_named_in_a_warning() {
    let shaped = |main_path| {
        generate_level(
            &built_in_blueprint("default"),
            &Request { main_path: Some(main_path), branch_depth: Some(3), ..Request::new(1) },
        )
    };
    assert_eq!(
        shaped(2).warnings,
        ["the step `main loop` was left out to meet the main path and branch depth"]
    );
    assert!(shaped(8).warnings.is_empty());
}

#[test]
fn proportions_follow_locks_but_not_latches_or_drops() {
    let mission = mission_from_dot(
        "s [label=s]; t [label=t]; s -- a; a -- b [label=K]; b -- t; s -> t [label=latched]; t -> s; b -> s;
         s -- twin -- b; twin -- x -- y",
    );
    let MissionProportions { main_path, branch_depth, .. } = mission.proportions().unwrap();
    assert_eq!((main_path, branch_depth), (3, 2));
}

#[test]
fn what_cannot_be_met_is_refused_with_the_reason() {
    let refusal =
        |blueprint: &Blueprint, request| generate(content(), blueprint, &request).unwrap_err().to_string();
    let default = built_in_blueprint("default");
    let fixed = recipe_blueprint("steps: []");
    for (error, reason) in [
        (refusal(&default, Request { rooms: Some(10_001), ..Request::new(1) }), "the limits are 1 to 10000"),
        (
            refusal(&default, Request { rooms: Some(8), main_path: Some(12), ..Request::new(1) }),
            "at least 13 rooms",
        ),
        (refusal(&default, request(1, 6)), "the limits are 1 to 5"),
        (
            refusal(&fixed, Request { main_path: Some(5), ..Request::new(1) }),
            "no closer than a main path of 1",
        ),
        (refusal(&fixed, Request { rooms: Some(30), ..Request::new(1) }), "not within 10% of 30"),
        (refusal(&dot_blueprint("a -- b"), Request { rooms: Some(5), ..Request::new(1) }), "built as drawn"),
    ] {
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn a_recipe_never_hands_out_an_unsound_level() {
    let trap = |weight| {
        recipe_blueprint(&format!(
            r#"steps: [(name: "a", rules: {{"trap": 1}})], rules: [(name: "trap", find: (rooms: {{"s": (kind: "start")}}),
            into: [(weight: 4, rooms: {{"x": ()}}, passages: [(path: "s > x", one_way: true)]), (weight: {weight})])]"#
        ))
    };
    assert!((0..20).all(|seed| generate_level(&trap(1), &Request::new(seed)).level.rooms.len() == 2));
    let error = generate(content(), &trap(0), &Request::new(1)).unwrap_err();
    assert!(matches!(&error, Error::CannotBuild(reason) if reason.contains("softlock")), "{error}");
}

#[test]
fn storeys_stack_rooms_and_loops_run_through_them() {
    for storeys in 2..=5 {
        let levels: Vec<Level> = (0..25)
            .map(|seed| generate_level(&built_in_blueprint("default"), &request(seed, storeys)).level)
            .collect();
        for level in &levels {
            assert_eq!(level.rooms.iter().map(Room::storey).collect::<BTreeSet<_>>().len(), storeys as usize);
            assert_eq!(level.room(level.start).storey(), 0);
        }
        let is_stacked = |level: &&Level| {
            let plan =
                |room: &Room| room.floor.iter().map(|&cell| Cell { y: 0, ..cell }).collect::<BTreeSet<_>>();
            let plans: Vec<_> = level.rooms.iter().map(plan).collect();
            (0..plans.len()).any(|a| (0..a).any(|b| !plans[a].is_disjoint(&plans[b])))
        };
        let loops_through = |level: &&Level| {
            let changes = level
                .passages
                .iter()
                .filter(|passage| level.room(passage.from).storey() != level.room(passage.to).storey());
            let mut within = level.mission();
            within
                .passages
                .retain(|passage| level.room(passage.from).storey() == level.room(passage.to).storey());
            changes.count() >= within.adjacency().connected_components().len()
        };
        assert!(levels.iter().filter(is_stacked).count() >= 23);
        assert!(levels.iter().filter(loops_through).count() >= 23);
        assert!(levels.iter().flat_map(|level| &level.passages).any(|passage| passage.drop.len() == 2));
        assert!(levels.iter().flat_map(|level| &level.rooms).any(|room| !room.stairs.is_empty()));
    }
}

#[test]
fn a_rule_can_ask_for_a_subway_a_change_of_storey_and_nearness() {
    let with = |passage: &str, near: &str| {
        recipe_blueprint(&format!(
            r#"steps: [(name: "a", rules: {{"wish": 1}}), (name: "b", times: UntilRooms(12), rules: {{"lengthen": 1}})],
            rules: [(name: "wish", find: (rooms: {{"s": (), "g": ()}}, passages: [(path: "s > g")]),
            into: [(rooms: {{"x": ()}}, passages: [(path: "s > x", {passage}), (path: "x > g")], near: [{near}])])]"#
        ))
    };
    let gap = |level: &Level| {
        level
            .room(level.start)
            .central_floor_cell()
            .horizontal_distance(level.room(level.goal).central_floor_cell())
    };
    for seed in 0..10 {
        let first = |level: &Level| {
            level.passages.iter().find(|passage| passage.from == level.start).unwrap().clone()
        };
        assert!(first(&generate_level(&with("via: Subway", ""), &request(seed, 1)).level).is_subway());
        let level = generate_level(&with("via: Stairs", ""), &request(seed, 2)).level;
        assert_ne!(level.room(first(&level).to).storey(), 0);

        let near = gap(&generate_level(&with("", "(\"s\", \"g\")"), &request(seed, 1)).level);
        let apart = gap(&generate_level(&with("", ""), &request(seed, 1)).level);
        assert!(near <= 20 && apart > 2 * near, "{near} {apart}");
    }
}

/// Snapshots a few seeds of every recipe. If the snapshot changes, seeds give different levels than before.
#[test]
fn seed_catalogue() {
    let mut lines = Vec::new();
    for (name, (seed, storeys)) in content()
        .recipe_names()
        .flat_map(|name| [("1", None), ("-7", Some(3)), ("crypt é", None)].map(|case| (name, case)))
    {
        let Generated { level, history, .. } =
            generate_level(&built_in_blueprint(name), &Request { storeys, ..Request::new(seed) });
        let history = history.unwrap();
        lines.push(format!(
            "== {name}, seed {seed}{}",
            storeys.map_or(String::new(), |storeys| format!(", {storeys} storeys"))
        ));
        lines.push(
            history
                .applications
                .iter()
                .map(|used| &*used.rule(&history.recipe).name)
                .collect::<Vec<_>>()
                .join(" "),
        );

        for (id, room) in crate::RoomId::all(level.rooms.len()).zip(&level.rooms) {
            let exits = level.passages.iter().filter(|passage| passage.from == id);
            let exits: String = exits
                .map(|passage| format!(" >{} ({})", level.room(passage.to).name, passage.corridor().len()))
                .collect();
            let keys: String = room.keys.iter().map(|key| format!(" +{key}")).collect();
            lines.push(format!(
                "{:>3} {:<9}{:<14}{}{keys}{exits}",
                room.name, room.kind, room.template, room.cells[0]
            ));
        }
    }
    insta::assert_snapshot!(lines.join("\n"));
}
