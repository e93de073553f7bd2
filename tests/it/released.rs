//! What release 0.1.0 made is still made: its levels, its share codes, its favourites and its content folder.
//!
//! People keep seeds, so a released recipe must give the same rooms, passages, keys and gates for ever.
//! Nothing here is to be updated to make a test pass. New behaviour is something that a recipe opts into.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::{Desk, files_in, schema::Schema};

/// A heading has the flags for `generate`. Each line under it is the [`summary`] of one level.
const LEVELS: &str = include_str!("../samples/released-levels.txt");

/// The summaries under each heading.
fn pinned() -> BTreeMap<&'static str, Vec<&'static str>> {
    let sections = LEVELS.split("== ").skip(1).map(|section| section.split_once('\n').unwrap());
    sections.map(|(flags, lines)| (flags, lines.lines().collect())).collect()
}

/// A level's seed, its counts, and short hashes of its graph and of its layout. Looks and loot are left out.
fn summary(level: &Value) -> String {
    let fields = |list: &str, names: &[&str]| -> Value {
        let items = level[list].as_array().into_iter().flatten();
        items.map(|item| names.iter().map(|&name| item[name].clone()).collect::<Value>()).collect()
    };
    let hash = |value: Value| blake3::hash(value.to_string().as_bytes()).to_hex()[..12].to_owned();
    let graph = json!([
        level["start"],
        level["goal"],
        fields("rooms", &["name", "kind", "keys"]),
        fields("passages", &["from", "to", "forward", "back", "collapses"]),
    ]);
    let layout = json!([fields("rooms", &["template", "cells"]), fields("passages", &["cells"])]);
    let [rooms, passages] = ["rooms", "passages"].map(|list| level[list].as_array().unwrap().len());
    let seed = level["seed"].as_str().unwrap();
    format!("seed {seed}: {rooms} rooms, {passages} passages, graph {}, layout {}", hash(graph), hash(layout))
}

fn summaries(desk: &Desk, flags: &str) -> Vec<String> {
    let levels = desk.run(&format!("generate -o - {flags}")).exits(0).out;
    serde_json::Deserializer::from_str(&levels).into_iter().map(|level| summary(&level.unwrap())).collect()
}

/// A desk whose folder `mine` is what `init` wrote in the release.
fn desk_with_released_content() -> Desk {
    let desk = Desk::new();
    for (place, text) in files_in("tests/samples/init-1") {
        desk.write(&format!("mine/{place}"), text);
    }
    desk
}

#[test]
fn each_released_recipe_and_share_code_gives_its_released_levels() {
    let desk = Desk::new();
    assert!(pinned().len() > 50);
    for (flags, expected) in pinned() {
        assert_eq!(summaries(&desk, flags), expected, "{flags}");
    }
}

#[test]
fn a_released_share_code_is_not_said_to_give_another_level() {
    let codes: Vec<&str> = pinned().into_keys().filter(|flags| flags.starts_with("--code")).collect();
    assert!(codes.len() >= 3);
    for flags in codes {
        let ran = Desk::new().run(&format!("generate {flags}")).exits(0);
        assert!(!ran.err.contains("not the same level"), "{flags}: {}", ran.err);
    }
}

#[test]
fn the_folder_that_init_wrote_opens_whole_and_gives_the_released_levels() {
    let desk = desk_with_released_content();
    assert_eq!(desk.run("generate --seed 1 --content mine").exits(0).err, "");
    for (flags, expected) in pinned().into_iter().filter(|(flags, _)| flags.starts_with("--recipe")) {
        assert_eq!(summaries(&desk, &format!("{flags} --content mine")), expected, "{flags}");
    }
}

#[test]
fn a_released_favourite_gives_its_level() {
    #[derive(Deserialize)]
    struct Favourites {
        /// By content folder and recipe.
        seeds: BTreeMap<String, Vec<String>>,
    }
    let favourites: Favourites = ron::from_str(include_str!("../samples/favourites-1.ron")).unwrap();
    let desk = desk_with_released_content();
    let seeds = &favourites.seeds["mine/default"];
    assert_eq!(seeds.len(), 2);
    for seed in seeds {
        let flags = format!("--recipe default --seed {seed}");
        assert_eq!(summaries(&desk, &format!("{flags} --content mine")), pinned()[&*flags]);
    }
}

#[test]
fn todays_levels_meet_the_released_schema() {
    let schema =
        Schema::new(serde_json::from_str(include_str!("../samples/level-schema-1.json")).unwrap(), "");
    for flags in ["", "--storeys 3", "--recipe keep", "--recipe metro", "--recipe tower", "--map cave"] {
        let levels = Desk::new().run(&format!("generate --seed 1 --count 5 {flags}")).exits(0).out;
        assert_eq!(levels.lines().count(), 5);
        for level in levels.lines() {
            assert_eq!(schema.check(&serde_json::from_str(level).unwrap()), Ok(()), "{flags}");
        }
    }
}
