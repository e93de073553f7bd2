//! Tests that exported levels read back unchanged, and that maps are drawn safely.

use super::*;
use crate::{
    Request,
    base::parsing::SourceFile,
    level::mission::{Mission, import, solver::prove},
    testing::{built_in_blueprint, content, dot_blueprint, generate_level, request},
};

/// Exports a level in the format that the extension of `name` names, as a file in memory.
fn encoded(level: &Level, name: &str) -> SourceFile {
    SourceFile::decode(
        name,
        &ExportFormat::from_path(Path::new(name)).unwrap().encode(level, content()).unwrap(),
    )
}

#[test]
fn a_level_reads_back_from_json_and_ron_unchanged() {
    for seed in 0..6 {
        let level = generate_level(&built_in_blueprint("default"), &request(seed, 1 + seed as u32 % 3)).level;
        for name in ["a.json", "a.JSONL", "a.ron"] {
            assert_eq!(Level::parse(&encoded(&level, name)).unwrap(), level, "{name}");
        }
    }
}

#[test]
fn a_graph_reads_back_from_dot_with_its_shape_and_verdict() {
    let odd = r#""a \"b\"" [label="s,key:small,key:coin"]; node [label="tag:K"]; "node" [label=t];
        "a \"b\"" -- "node" [label="spends:small"]; "a \"b\"" -- "node" [label="passage:x,spends:coin,collapses"];
        "node" -> é [label=latched]; é -> "node""#;
    let recipes = content().recipe_names().map(built_in_blueprint);
    for blueprint in recipes.chain([dot_blueprint(odd)]) {
        let level = generate_level(&blueprint, &Request::new(2)).level;
        let after = import::parse(&encoded(&level, "a.dot")).unwrap().mission;
        let before = level.mission();
        let shape = |mission: &Mission| {
            let rooms: Vec<_> = mission
                .rooms
                .iter()
                .map(|room| (room.name.clone(), room.keys.len(), room.tags.clone()))
                .collect();
            let gate = |gate: &Option<crate::Gate>| {
                gate.as_ref().map(|gate| (gate.needs.len(), gate.spends.len(), gate.latched))
            };
            let links = mission.passages.iter().map(|link| {
                (link.from, link.to, gate(&link.gates.forward), gate(&link.gates.back), link.gates.collapses)
            });
            (rooms, links.collect::<Vec<_>>(), mission.start, mission.goal, prove(mission).verdict())
        };
        assert_eq!(shape(&after), shape(&before));
    }
}

#[test]
fn names_stay_text_in_a_map() {
    let level = generate_level(&dot_blueprint("\"<script>&\u{1}\" -- b"), &Request::new("</text><a>")).level;
    let svg = encoded(&level, "a.svg").text;
    let document = resvg::usvg::roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().any(|node| node.text() == Some("<script>& start")));
    assert!(!document.descendants().any(|node| node.has_tag_name("script") || node.has_tag_name("a")));
}

#[test]
fn a_png_map_shows_the_start_and_the_goal_in_their_colours() {
    let level = generate_level(&built_in_blueprint("default"), &Request::new(1)).level;
    let picture =
        resvg::tiny_skia::Pixmap::decode_png(&ExportFormat::Png.encode(&level, content()).unwrap()).unwrap();
    let count = |wanted: fn(i32, i32, i32) -> bool| {
        picture
            .pixels()
            .iter()
            .filter(|pixel| wanted(pixel.red().into(), pixel.green().into(), pixel.blue().into()))
            .count()
    };
    assert!(count(|red, green, blue| green > red + 50 && green > blue + 30) > 1000);
    assert!(count(|red, green, blue| red > blue + 80 && green > blue + 60) > 1000);
}
