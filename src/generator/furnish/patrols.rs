//! Works out the rounds of the patrollers, from the passages that are tagged for one.

use crate::{
    Level, Patrol,
    grid::Cell,
    names::{RoomId, Tag},
};

/// A patrol for each run of tagged passages: round and round if it is a loop, else to and fro.
pub(super) fn routes(level: &Level) -> Vec<Patrol> {
    let patrolled =
        level.passages.iter().filter(|passage| passage.has_tag(Tag::PATROL) && passage.gates().is_plain());
    let mut left: Vec<_> = patrolled.collect();
    let mut patrols = Vec::new();
    while let Some(first) = left.pop() {
        let (mut cells, mut room) = (first.cells.clone(), first.to);
        while let Some(at) =
            left.iter().position(|next| room != first.from && (next.from == room || next.to == room))
        {
            let next = left.remove(at);
            let mut onward = next.cells.clone();
            if next.to == room {
                onward.reverse();
            }
            cross(level, room, &mut cells, onward[0]);
            cells.extend(&onward[1..]);
            room = if next.to == room { next.from } else { next.to };
        }
        if room == first.from {
            cross(level, room, &mut cells, first.cells[0]);
        } else {
            cells.extend(cells.clone().into_iter().rev().skip(1));
        }
        cells.pop();
        patrols.push(Patrol { cells });
    }
    patrols
}

/// Extends `cells` over a room's floor to `door`.
fn cross(level: &Level, room: RoomId, cells: &mut Vec<Cell>, door: Cell) {
    let path = cells.last().and_then(|&from| level.room(room).path(from, door));
    cells.extend(path.into_iter().flatten().skip(1));
}
