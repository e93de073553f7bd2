//! What release 0.1.0 made is still made: its levels, its share codes, its favourites and its content folder.
//!
//! People keep seeds, so a released recipe must give the same rooms, passages, keys and gates for ever.
//! Nothing here is to be updated to make a test pass. New behaviour is something that a recipe opts into.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::{TestDir, read_files_in, schema::SchemaValidator};

/// A heading has the flags for `generate`. Each line under it is the [`summary`] of one level.
const RELEASED_LEVELS: &str = include_str!("../samples/released-levels.txt");

/// Returns the summaries of the released levels, by the `generate` flags that make them.
fn released_summaries() -> BTreeMap<&'static str, Vec<&'static str>> {
    let sections = RELEASED_LEVELS.split("== ").skip(1).map(|section| section.split_once('\n').unwrap());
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

fn generate_summaries(dir: &TestDir, flags: &str) -> Vec<String> {
    let levels = dir.run(&format!("generate -o - {flags}")).assert_status(0).stdout;
    serde_json::Deserializer::from_str(&levels).into_iter().map(|level| summary(&level.unwrap())).collect()
}

/// Makes a test folder whose subfolder `mine` holds what `undercroft init` wrote in release 0.1.0.
fn dir_with_released_content() -> TestDir {
    let dir = TestDir::new();
    for (path, text) in read_files_in("tests/samples/init-1") {
        dir.write(&format!("mine/{path}"), text);
    }
    dir
}

#[test]
fn each_released_recipe_and_share_code_gives_its_released_levels() {
    let dir = TestDir::new();
    assert!(released_summaries().len() > 50);
    for (flags, expected) in released_summaries() {
        assert_eq!(generate_summaries(&dir, flags), expected, "{flags}");
    }
}

#[test]
fn a_released_share_code_is_not_said_to_give_another_level() {
    let codes: Vec<&str> =
        released_summaries().into_keys().filter(|flags| flags.starts_with("--code")).collect();
    assert!(codes.len() >= 3);
    for flags in codes {
        let output = TestDir::new().run(&format!("generate {flags}")).assert_status(0);
        assert!(!output.stderr.contains("not the same level"), "{flags}: {}", output.stderr);
    }
}

#[test]
fn the_folder_that_init_wrote_opens_whole_and_gives_the_released_levels() {
    let dir = dir_with_released_content();
    assert_eq!(dir.run("generate --seed 1 --content mine").assert_status(0).stderr, "");
    for (flags, expected) in
        released_summaries().into_iter().filter(|(flags, _)| flags.starts_with("--recipe"))
    {
        assert_eq!(generate_summaries(&dir, &format!("{flags} --content mine")), expected, "{flags}");
    }
}

#[test]
fn a_released_favourite_gives_its_level() {
    #[derive(Deserialize)]
    struct Favourites {
        /// The favourite seeds, by content folder and recipe.
        seeds: BTreeMap<String, Vec<String>>,
    }
    let favourites: Favourites = ron::from_str(include_str!("../samples/favourites-1.ron")).unwrap();
    let dir = dir_with_released_content();
    let seeds = &favourites.seeds["mine/default"];
    assert_eq!(seeds.len(), 2);
    for seed in seeds {
        let flags = format!("--recipe default --seed {seed}");
        assert_eq!(
            generate_summaries(&dir, &format!("{flags} --content mine")),
            released_summaries()[&*flags]
        );
    }
}

#[test]
fn todays_levels_meet_the_released_schema() {
    let schema = SchemaValidator::new(
        serde_json::from_str(include_str!("../samples/level-schema-1.json")).unwrap(),
        "",
    );
    for flags in ["", "--storeys 3", "--recipe keep", "--recipe metro", "--recipe tower", "--map cave"] {
        let levels =
            TestDir::new().run(&format!("generate --seed 1 --count 5 {flags}")).assert_status(0).stdout;
        assert_eq!(levels.lines().count(), 5);
        for level in levels.lines() {
            assert_eq!(schema.validate(&serde_json::from_str(level).unwrap()), Ok(()), "{flags}");
        }
    }
}
