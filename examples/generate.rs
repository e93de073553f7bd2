//! Generates a level without a game engine, queries it, and writes it as a glTF scene.
//!
//! `cargo run --no-default-features --example generate`

use undercroft::{Blueprint, Content, Error, Request, RouteStep, generate};

fn main() -> Result<(), Error> {
    let content = Content::built_in();
    let mut request = Request::new("example");
    request.storeys = Some(2);
    let level = generate(&content, &Blueprint::recipe(&content, "default")?, &request)?.level;

    for neighbour in level.neighbours(level.start) {
        let state = neighbour.gate.map_or("one-way", |gate| if gate.is_open() { "open" } else { "shut" });
        println!("room {} is beside the start ({state})", neighbour.room);
    }
    for found in level.key_order().unwrap_or_default() {
        println!("the {} key is in room {}", found.key, found.room);
    }
    for step in level.solution().unwrap_or_default() {
        if let RouteStep::Cross { passage, into } = step {
            println!("take passage {passage} into the {} room {into}", level.room(into).kind);
        }
    }
    let point = level.room(level.goal).floor[0].centre();
    println!("at {point:?} is {:?}", level.room_at(point));

    level.write("level.glb", &content)
}
