//! Tests that files of format 1 still open, and that a file of a later format is refused with a message that
//! names the format.

use crate::{TestDir, read_files_in};

#[test]
fn a_content_folder_of_format_1_opens_and_each_of_its_files_is_refused_in_format_2() {
    let dir = TestDir::new();
    let files = read_files_in("tests/samples/content-1");
    for (path, text) in &files {
        dir.write(&format!("old/{path}"), text);
    }
    dir.run("check tutorial --content old --count 10").assert_status(0);
    let level = dir.run("generate --seed 1 --content old --pacing waves").assert_status(0).json();
    assert!(level["rooms"].as_array().unwrap().iter().any(|room| room["pacing"].is_object()));

    for (path, text) in &files {
        // A later release may put a field that is unknown today before the format number.
        let later = text.replacen("format: 1", "novelty: [1], format: 2", 1);
        dir.write(&format!("new/{path}"), &later);
        dir.run("generate --content new")
            .assert_status(2)
            .assert_prints("is in format 2")
            .assert_prints(path);
        assert_eq!(dir.read(&format!("new/{path}")), later.as_bytes());
        dir.write(&format!("new/{path}"), text);
    }
}

#[test]
fn each_other_file_of_format_1_opens_and_is_refused_in_format_2() {
    for (name, text, command) in [
        ("a.json", include_str!("../samples/level-1.json"), "check a.json"),
        ("a.ron", include_str!("../samples/level-1.ron"), "check a.ron"),
        ("a.ron", include_str!("../samples/world-1.ron"), "world a.ron"),
        ("a.ron", include_str!("../samples/study-1.ron"), "playtest pack a.ron -o b --executable a.ron"),
        ("a.jsonl", include_str!("../samples/results-1.jsonl"), "playtest report a.jsonl"),
        ("a/assets/game.ron", include_str!("../samples/game-1.ron"), "generate --content a"),
    ] {
        let dir = TestDir::new();
        let (before, after) = text.split_once("format").unwrap();
        dir.write(name, format!("{before}format{}", after.replacen('1', "2", 1)));
        dir.run(command).assert_status(2).assert_prints("is in format 2");
        dir.write(name, text);
        dir.run(command).assert_status(0);
    }
}

#[test]
fn a_file_may_call_a_struct_by_its_released_name_but_by_no_other() {
    let dir = TestDir::new();
    let enemies = |attack_name: &str| {
        include_str!("../../assets/enemies.ron")
            .replace("\": (", "\": Breed(")
            .replace("attack: (", &format!("attack: {attack_name} ("))
    };
    dir.write("mine/assets/enemies.ron", enemies("Attack"));
    let with_names = dir.run("generate --seed 1 --content mine").assert_status(0);
    assert_eq!(with_names.stdout, dir.run("generate --seed 1").stdout);

    dir.write("mine/assets/enemies.ron", enemies("Breed"));
    dir.run("generate --seed 1 --content mine").assert_status(2).assert_prints("enemies.ron:7");
}
