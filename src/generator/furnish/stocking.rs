//! Adds the markers for enemies, items and wrecks that every level gets.

use super::dressing::{Openings, can_spare, free_cells};
use crate::{
    Level, Marker, Room,
    content::stock::{Share, Stock},
    grid::Cell,
    mission::Mission,
    seed::{Random, Streams, pick, shuffle},
};

/// Each line comes with its number in the file.
/// Rooms with no more than `kept` free cells are its last choice.
pub(super) fn stock<'a>(
    level: &mut Level,
    mission: &Mission,
    openings: &[Openings],
    lines: impl Iterator<Item = (u64, &'a Stock)>,
    kept: usize,
    streams: Streams,
) {
    let mut order = mission.ways().walk([mission.start], |_| true).order;
    order.retain(|&room| room != mission.start);
    let mut free: Vec<Vec<Cell>> =
        level.rooms.iter().zip(openings).map(|(room, openings)| free_cells(room, openings)).collect();
    for (nth, line) in lines {
        let random = &mut streams.nth(nth).random();
        let [from, to] = line.along.map(|percent| percent * order.len());
        let mut rooms = order[from / 100..to.div_ceil(100)].to_vec();
        rooms.retain(|&id| {
            let room = level.room(id);
            (line.kinds.is_empty() || line.kinds.contains(&room.kind))
                && room.floor.len() >= line.cells_each
                && !free[id.index()].is_empty()
                && room.markers.iter().all(|marker| marker.kind != line.marker)
        });
        shuffle(random, &mut rooms);
        rooms.sort_by_key(|room| free[room.index()].len() <= kept);
        rooms.truncate(match line.rooms {
            Share::Percent(percent) => (rooms.len() * percent as usize + pick(random, 100)) / 100,
            Share::Count(count) => count as usize,
        });
        for room in rooms {
            fill(&mut level.rooms[room.index()], &mut free[room.index()], line, random);
        }
    }
    level.rooms.iter_mut().zip(openings).for_each(|(room, openings)| park_wrecks(room, openings));
}

fn fill(room: &mut Room, free: &mut Vec<Cell>, line: &Stock, random: &mut Random) {
    let [least, most] = line.count;
    let count =
        (least + pick(random, most - least + 1)).min(room.floor.len() / line.cells_each).min(free.len());
    for _ in 0..count {
        room.markers.push(Marker::new(line.marker.clone(), free.swap_remove(pick(random, free.len()))));
    }
}

/// A wreck takes its cell out of the floor. One that would block a way is left out.
fn park_wrecks(room: &mut Room, openings: &Openings) {
    let mut markers = std::mem::take(&mut room.markers);
    markers.retain(|marker| {
        if !marker.kind.is_wreck() {
            return true;
        }
        let parks = marker.cell.y == room.storey()
            && !openings.has_window
            && !openings.busy.contains(&marker.cell)
            && can_spare(room, marker.cell);
        room.floor.retain(|&cell| !parks || cell != marker.cell);
        parks
    });
    room.markers = markers;
}
