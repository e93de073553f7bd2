//! Turns placed rooms and dug passages into the level, with a marker for all that must be spawned.

use super::place::Placed;
use crate::{
    Level, Marker, Passage, Room, Seed,
    grid::Cell,
    input::Format,
    level::Stair,
    mission::{Mission, Node},
    names::MarkerKind,
};

pub(super) fn furnish(mission: &Mission, placed: &[Placed], passages: Vec<Passage>, seed: &Seed) -> Level {
    let rooms = mission.room_ids().zip(placed).map(|(id, &placed)| {
        let node = mission.room(id);
        let mut room = room(node, placed);
        // These three come from the graph: a template says only where they would go.
        let wanted = [(MarkerKind::PLAYER, id == mission.start), (MarkerKind::GOAL, id == mission.goal), (MarkerKind::KEY, !node.keys.is_empty())];
        for (kind, wanted) in wanted {
            let marker = wanted.then(|| Marker { kind: kind.into(), cell: room.place_for(kind) });
            room.markers.retain(|marker| marker.kind != *kind);
            room.markers.extend(marker);
        }
        room
    });
    Level { format: Format, seed: seed.clone(), start: mission.start, goal: mission.goal, rooms: rooms.collect(), passages }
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
        markers: shape.markers.iter().map(|marker| Marker { cell: marker.cell + placed.origin, ..marker.clone() }).collect(),
        pits: moved(&shape.pits),
        stairs: shape.stairs.iter().map(|stair| Stair { foot: stair.foot + placed.origin, ..*stair }).collect(),
    }
}
