//! Builds the routes of patrolling enemies from the passages that are tagged for a patrol.

use crate::{
    Level, Patrol,
    base::{
        grid::Cell,
        ids::{RoomId, Tag},
    },
};

/// Makes a patrol for each chain of tagged passages. A patrol goes round a closed chain, and back and forth
/// along an open one.
pub(super) fn build_patrols(level: &Level) -> Vec<Patrol> {
    let patrolled =
        level.passages.iter().filter(|passage| passage.has_tag(Tag::PATROL) && passage.gates().is_plain());
    let mut remaining: Vec<_> = patrolled.collect();
    let mut patrols = Vec::new();
    while let Some(first) = remaining.pop() {
        let mut cells = first.cells.clone();
        let mut room = first.to;
        while let Some(index) =
            remaining.iter().position(|next| room != first.from && (next.from == room || next.to == room))
        {
            let next = remaining.remove(index);
            let mut onward = next.cells.clone();
            if next.to == room {
                onward.reverse();
            }
            extend_across_room(level, room, &mut cells, onward[0]);
            cells.extend(&onward[1..]);
            room = if next.to == room { next.from } else { next.to };
        }

        if room == first.from {
            extend_across_room(level, room, &mut cells, first.cells[0]);
        } else {
            cells.extend(cells.clone().into_iter().rev().skip(1));
        }
        cells.pop();
        patrols.push(Patrol { cells });
    }
    patrols
}

/// Extends the path in `cells` across a room's floor to `door`.
fn extend_across_room(level: &Level, room: RoomId, cells: &mut Vec<Cell>, door: Cell) {
    let path = cells.last().and_then(|&from| level.room(room).shortest_path(from, door));
    cells.extend(path.into_iter().flatten().skip(1));
}
