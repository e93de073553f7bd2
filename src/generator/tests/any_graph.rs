//! Any connected graph is built, whatever the templates.

use rand::RngExt;

use super::{build_as_drawn, complete_graph, dot_edges};
use crate::{
    Blueprint, Content, Generated, Request, Seed,
    content::grammar::LevelStoreysAndThemes,
    generator::{
        furnish::{RoutedLayout, furnish_level},
        row_layout::SingleRowLevelLayout,
        storeys,
        unplaced_rooms::UnplacedRoom,
        zones,
    },
    testing::{content, content_with, dot_blueprint, mission_from_dot, recipe_text},
};

/// A random tree with further random edges, some of them one-way, collapsing or locked.
fn random_graph(seed: u64) -> String {
    const EDGES: [&str; 6] = ["--", "--", "->", "-- collapses", "-> collapses", "-- K"];
    let mut rng = Seed::from(seed).streams().rng();
    let rooms = rng.random_range(5..30);
    let mut statements = String::new();
    for nth in 1..rooms + rng.random_range(0..2 * rooms) {
        let from = if nth < rooms { nth } else { rng.random_range(1..rooms) };
        let to = rng.random_range(0..from);
        let (operator, label) = EDGES[rng.random_range(0..EDGES.len())].split_at(2);
        statements += &format!("{from} {operator} {to} [label=\"{label}\"];");
    }
    statements
}

#[test]
fn a_hub_is_built_on_every_seed_though_some_templates_door_sites_share_a_cell() {
    for spokes in 5..=10 {
        for seed in 0..12 {
            let level = build_as_drawn(&dot_edges((1..=spokes).map(|spoke| (0, spoke))), &Request::new(seed));
            assert!(
                level.rooms.iter().all(|room| room.template != *UnplacedRoom::PLAIN_HALL),
                "{spokes} {seed}"
            );
        }
    }
}

#[test]
fn the_row_layout_can_be_walked_for_any_graph_on_any_storeys() {
    let graphs =
        (0..60).map(random_graph).chain([complete_graph(25), dot_edges((1..=200).map(|spoke| (0, spoke)))]);
    for (nth, statements) in (0..).zip(graphs) {
        let mission = mission_from_dot(&statements);
        let adjacency = mission.adjacency();
        let style = LevelStoreysAndThemes {
            storeys: 1 + nth % 5,
            upward: nth % 2 == 0,
            ..LevelStoreysAndThemes::default()
        };
        let row = SingleRowLevelLayout::new(
            &mission,
            &adjacency,
            &storeys::assign_storeys(&mission, &adjacency, &style),
        );

        let seed = Seed::from(1);
        let layout = RoutedLayout {
            mission: &mission,
            zoning: zones::divide_into_zones(content(), &mission, &[], &mut seed.streams().rng()),
            placed: &row.placed_rooms(),
            passages: row.dig_corridors(&mission).unwrap(),
            is_paced: false,
        };
        let level = furnish_level(content(), layout, &seed, seed.streams());
        assert_eq!(level.check_walkable(), Ok(()), "{statements}");
        assert_eq!(level.passages.len(), mission.passages.len());
    }
}

/// Content whose only plain room is a cross. Its eight door sites open in pairs onto four cells.
fn content_with_only_a_cross() -> Content {
    let cross = r#"(templates: [(name: "cross", kinds: ["room"], plan: ["  .  ", "  +  ", ".+.+.", "  +  ", "  .  "])])"#;
    let none = "(templates: [])";
    content_with(&[("assets/rooms/halls.ron", cross), ("assets/rooms/interiors.ron", none)]).unwrap()
}

#[test]
fn a_room_that_no_template_of_the_designers_can_serve_is_a_plain_hall_with_a_warning() {
    let content = content_with_only_a_cross();
    let spokes = r#"hub -- {a b c d e f}; a [label=s]; b [label=t]"#;
    let recipe = recipe_text(
        r#"steps: [(name: "a", rules: {"hub": 1})], rules: [(name: "hub", find: (rooms: {"s": (kind: "start")}),
        into: [(rooms: {"h": (), "a": (), "b": (), "c": (), "d": (), "e": ()},
        passages: [(path: "s > h > a"), (path: "h > b"), (path: "h > c"), (path: "h > d"), (path: "h > e")])])]"#,
    );
    let recipe = content.parse_recipe(&crate::base::parsing::SourceFile::new("hub.ron", recipe)).unwrap();
    for blueprint in [dot_blueprint(spokes), Blueprint(crate::generator::BlueprintData::Recipe(recipe))] {
        let Generated { level, warnings, .. } =
            crate::generate(&content, &blueprint, &Request::new(1)).unwrap();
        assert_eq!(level.rooms.iter().filter(|room| room.template == *UnplacedRoom::PLAIN_HALL).count(), 1);
        assert!(
            warnings.iter().any(|warning| warning.contains("a plain hall stands in for room")),
            "{warnings:?}"
        );
    }
}
