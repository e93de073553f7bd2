//! Files of format 1 still open, and those of a later format are refused by name.

use crate::{Desk, files_in};

#[test]
fn a_content_folder_of_format_1_opens_and_each_of_its_files_is_refused_in_format_2() {
    let (desk, files) = (Desk::new(), files_in("tests/samples/content-1"));
    files.iter().for_each(|(place, text)| desk.write(&format!("old/{place}"), text));
    desk.run("check tutorial --content old --count 10").exits(0);
    let level = desk.run("generate --seed 1 --content old --pacing waves").exits(0).json();
    assert!(level["rooms"].as_array().unwrap().iter().any(|room| room["pacing"].is_object()));

    for (place, text) in &files {
        // What a later release adds may come before the version.
        let later = text.replacen("format: 1", "novelty: [1], format: 2", 1);
        desk.write(&format!("new/{place}"), &later);
        desk.run("generate --content new").exits(2).says("is in format 2").says(place);
        assert_eq!(desk.read(&format!("new/{place}")), later.as_bytes());
        desk.write(&format!("new/{place}"), text);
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
        let (desk, (before, after)) = (Desk::new(), text.split_once("format").unwrap());
        desk.write(name, format!("{before}format{}", after.replacen('1', "2", 1)));
        desk.run(command).exits(2).says("is in format 2");
        desk.write(name, text);
        desk.run(command).exits(0);
    }
}
