//! Tests of zones, landmarks, templates and stock, and of the levels that the built-in recipes generate.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    Blueprint, Content, Level, Request, Room,
    base::ids::{Kind, RoomId},
    generate,
    testing::{built_in_blueprint, content, generate_level},
};

/// The levels of a built-in recipe for the seeds `0..count`.
fn levels(recipe: &str, count: u64) -> impl Iterator<Item = Level> {
    let blueprint = built_in_blueprint(recipe);
    (0..count).map(move |seed| generate_level(&blueprint, &Request::new(seed)).level)
}

/// Sixty levels from each built-in recipe.
fn all_levels() -> impl Iterator<Item = Level> {
    content().recipe_names().flat_map(|name| levels(name, 60))
}

#[test]
fn each_cycle_is_a_zone_with_its_own_name_look_and_landmark() {
    for level in all_levels() {
        let zones = &level.zones;
        assert!(zones.len() >= level.mission().cycles().max(1), "seed {}", level.seed);
        assert_eq!(zones.iter().map(|zone| &zone.name).collect::<BTreeSet<_>>().len(), zones.len());
        assert_eq!(
            zones.iter().map(|zone| (&zone.theme, zone.shade)).collect::<BTreeSet<_>>().len(),
            zones.len()
        );
        for (index, zone) in zones.iter().enumerate() {
            let has_landmark =
                |room: &&Room| room.props.iter().any(|prop| Some(&prop.kind) == zone.landmark.as_ref());
            let zones_with_landmark: Vec<_> =
                level.rooms.iter().filter(has_landmark).map(|room| room.zone.unwrap().index()).collect();
            assert_eq!(zones_with_landmark, [index], "seed {}", level.seed);
        }
    }
}

#[test]
fn neighbours_never_share_a_template_and_dead_ends_hold_something() {
    for level in all_levels() {
        assert!(
            level
                .passages
                .iter()
                .all(|passage| level.room(passage.from).template != level.room(passage.to).template)
        );
        let adjacency = level.mission().adjacency();
        for id in RoomId::all(level.rooms.len()).filter(|&id| adjacency.edges_from(id).len() == 1) {
            let holds = |kind: &str| level.room(id).markers.iter().any(|marker| marker.kind == *kind);
            assert!(
                ["player", "goal", "key", "treasure"].into_iter().any(holds),
                "seed {}, room {id}",
                level.seed
            );
        }
    }
}

#[test]
fn every_template_is_used_and_every_kind_has_several() {
    let used: BTreeSet<_> = all_levels().flat_map(|level| level.rooms).map(|room| room.template).collect();
    let mut per_kind: BTreeMap<&Kind, usize> = BTreeMap::new();
    for template in &content().templates {
        assert!(used.contains(&template.name), "{}", template.name);
        for kind in &template.kinds {
            *per_kind.entry(kind).or_default() += 1;
        }
    }
    assert!(used.len() >= 30 && per_kind.values().all(|&count| count >= 2), "{per_kind:?}");
}

#[test]
fn the_default_recipe_is_varied_and_the_other_recipes_have_their_intended_shapes() {
    let missions: Vec<_> = levels("default", 200)
        .map(|level| (level.passages.iter().any(|passage| passage.is_subway()), level.mission()))
        .collect();
    assert!((40..=140).contains(&missions.iter().filter(|(subway, _)| *subway).count()));
    assert!(missions.iter().all(|(_, mission)| mission.goal_needs_key() && mission.cycles() >= 4));
    assert!(levels("branching", 50).all(|level| level.mission().cycles() == 0 && level.windows.is_empty()));
    assert!(levels("tutorial", 50).all(|level| level.rooms.len() == 10));
    assert!(levels("tower", 20).all(|level| level.room(level.goal).storey() >= 3));
}

#[test]
fn templates_keep_to_their_constraints() {
    let template = |name: &str, rest: &str| {
        format!(
            "(name: \"{name}\", kinds: [\"room\"], weight: 1000, plan: [\"+.+\", \"...\", \"+.+\"], {rest}),"
        )
    };
    let templates = [
        template("counted", "constraints: (max_count: 2)"),
        template("shared", "constraints: (max_share: 10)"),
        template("wet", "classes: [\"water\"]"),
        template("dry", "constraints: (deny: [\"water\"])"),
        template("picky", "constraints: (allow: [\"dry\", \"hall\"])"),
        template("distant", "constraints: (min_distance: {\"counted\": 3})"),
    ];

    let folder = tempfile::tempdir().unwrap();
    crate::base::atomic_file::AtomicFile::save(
        &folder.path().join("assets/rooms/mine.ron"),
        format!("(templates: [{}])", templates.concat()).as_bytes(),
    )
    .unwrap();
    let content = Content::from_folder(folder.path()).unwrap();

    let mut seen = BTreeSet::new();
    for seed in 0..40 {
        let level = generate(&content, &Blueprint::recipe(&content, "default").unwrap(), &Request::new(seed))
            .unwrap()
            .level;
        let adjacency = level.mission().adjacency();
        let name = |id: RoomId| level.room(id).template.as_str();
        let rooms_using =
            |wanted: &'static str| RoomId::all(level.rooms.len()).filter(move |&id| name(id) == wanted);
        assert!(
            rooms_using("counted").count() <= 2 && rooms_using("shared").count() * 10 <= level.rooms.len()
        );
        assert!(
            rooms_using("dry").flat_map(|id| adjacency.edges_from(id)).all(|edge| name(edge.to) != "wet")
        );
        assert!(
            rooms_using("picky")
                .flat_map(|id| adjacency.edges_from(id))
                .all(|edge| ["dry", "hall"].contains(&name(edge.to)))
        );
        let from_counted = adjacency.breadth_first(rooms_using("counted"), |_| true);
        assert!(rooms_using("distant").all(|id| from_counted.hops(id).is_none_or(|hops| hops > 3)));
        seen.extend(level.rooms.iter().map(|room| room.template.to_string()));
    }
    assert!(["counted", "shared", "wet", "dry", "picky", "distant"].iter().all(|name| seen.contains(*name)));
}

#[test]
fn stock_puts_no_enemy_at_the_start_shares_no_cell_and_removes_the_floor_under_wrecks() {
    for level in all_levels() {
        assert!(
            level.room(level.start).markers.iter().all(|marker| content()
                .game
                .enemies
                .find(marker.kind.as_str())
                .is_none())
        );
        for room in &level.rooms {
            let cells: std::collections::BTreeSet<_> =
                room.markers.iter().map(|marker| marker.cell).collect();
            assert_eq!(cells.len(), room.markers.len(), "seed {}", level.seed);
            assert!(
                room.markers.iter().all(|marker| room.floor.contains(&marker.cell) != marker.kind.is_wreck())
            );
        }
    }
    for level in levels("default", 30) {
        let count = |kind: &str| {
            level.rooms.iter().flat_map(|room| &room.markers).filter(|marker| marker.kind == *kind).count()
        };
        assert_eq!(["boss", "shotgun", "rifle"].map(count), [1; 3], "seed {}", level.seed);
        assert!(
            ["zombie", "runner", "spitter", "ammo", "medkit", "crate"]
                .map(count)
                .iter()
                .all(|&count| count > 0)
        );
    }
}
