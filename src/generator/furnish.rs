//! Turns placed rooms and dug passages into the level, with a marker for all that must be spawned.

use super::place::Placed;
use crate::{
    Level, Marker, Passage, Room, Seed,
    grid::Cell,
    input::Format,
    level::Stair,
    mission::{Mission, Node},
};

pub(super) fn furnish(mission: &Mission, placed: &[Placed], passages: Vec<Passage>, seed: &Seed) -> Level {
    let rooms = mission.room_ids().zip(placed).map(|(id, &placed)| {
        let room = room(mission.room(id), placed);
        Room { markers: room.all_markers(id == mission.start, id == mission.goal), ..room }
    });
    Level {
        format: Format,
        seed: seed.clone(),
        start: mission.start,
        goal: mission.goal,
        rooms: rooms.collect(),
        passages,
    }
}

fn room(node: &Node, placed: Placed) -> Room {
    let shape = placed.shape();
    let moved = |cells: &[Cell]| cells.iter().map(|&cell| cell + placed.origin).collect();
    Room {
        name: node.name.clone(),
        kind: node.kind.clone(),
        template: placed.site.template.clone(),
        cells: moved(&shape.cells),
        floor: moved(&shape.floor),
        keys: node.keys.clone(),
        tags: node.tags.clone(),
        markers: shape
            .markers
            .iter()
            .map(|marker| Marker { cell: marker.cell + placed.origin, ..marker.clone() })
            .collect(),
        pits: moved(&shape.pits),
        stairs: shape
            .stairs
            .iter()
            .map(|stair| Stair { foot: stair.foot + placed.origin, ..*stair })
            .collect(),
    }
}
