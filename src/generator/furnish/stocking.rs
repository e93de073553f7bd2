//! Adds the stock: the markers for enemies, items and wrecks that `assets/stock.ron` puts in every level.

use super::decoration::{RoomOpenings, can_block_cell, free_cells};
use crate::{
    Level, Marker, Room,
    base::{
        grid::Cell,
        seed::{SeedStreams, SeededRng, random_index, shuffle},
    },
    content::stock::{MarkerPlacementRule, MarkerRoomQuota},
    level::mission::Mission,
};

/// Adds the markers of each stock entry to randomly chosen rooms other than the start.
///
/// Each entry comes with its position in the file, which selects its random stream. Rooms with at most
/// `small_room_cells` free cells are chosen last.
pub(super) fn add_stock<'a>(
    level: &mut Level,
    mission: &Mission,
    openings: &[RoomOpenings],
    entries: impl Iterator<Item = (u64, &'a MarkerPlacementRule)>,
    small_room_cells: usize,
    streams: SeedStreams,
) {
    let mut order = mission.adjacency().breadth_first([mission.start], |_| true).order;
    order.retain(|&room| room != mission.start);
    let mut free: Vec<Vec<Cell>> =
        level.rooms.iter().zip(openings).map(|(room, openings)| free_cells(room, openings)).collect();

    for (position, entry) in entries {
        let rng = &mut streams.nth(position).rng();
        let [from, to] = entry.progress_percent.map(|percent| percent * order.len());
        let mut rooms = order[from / 100..to.div_ceil(100)].to_vec();
        rooms.retain(|&id| {
            let room = level.room(id);
            (entry.kinds.is_empty() || entry.kinds.contains(&room.kind))
                && room.floor.len() >= entry.cells_per_marker
                && !free[id.index()].is_empty()
                && room.markers.iter().all(|marker| marker.kind != entry.marker)
        });

        shuffle(rng, &mut rooms);
        rooms.sort_by_key(|room| free[room.index()].len() <= small_room_cells);
        rooms.truncate(match entry.rooms {
            MarkerRoomQuota::Percent(percent) => {
                (rooms.len() * percent as usize + random_index(rng, 100)) / 100
            }
            MarkerRoomQuota::Count(count) => count as usize,
        });
        for room in rooms {
            stock_room(&mut level.rooms[room.index()], &mut free[room.index()], entry, rng);
        }
    }

    for (room, openings) in level.rooms.iter_mut().zip(openings) {
        remove_floor_under_wrecks(room, openings);
    }
}

/// Puts a random number of an entry's markers on random free cells of one room.
fn stock_room(room: &mut Room, free: &mut Vec<Cell>, entry: &MarkerPlacementRule, rng: &mut SeededRng) {
    let [min, max] = entry.count_per_room;
    let wanted = min + random_index(rng, max - min + 1);
    let count = wanted.min(room.floor.len() / entry.cells_per_marker).min(free.len());
    for _ in 0..count {
        let cell = free.swap_remove(random_index(rng, free.len()));
        room.markers.push(Marker::new(entry.marker.clone(), cell));
    }
}

/// Removes each wreck's cell from the room's floor. A wreck that would block a path or a window is removed
/// instead.
fn remove_floor_under_wrecks(room: &mut Room, openings: &RoomOpenings) {
    let mut markers = std::mem::take(&mut room.markers);
    markers.retain(|marker| {
        if !marker.kind.is_wreck() {
            return true;
        }
        let fits = marker.cell.y == room.storey()
            && !openings.has_window
            && !openings.cells_to_keep_clear.contains(&marker.cell)
            && can_block_cell(room, marker.cell);
        if fits {
            room.floor.retain(|&cell| cell != marker.cell);
        }
        fits
    });
    room.markers = markers;
}
