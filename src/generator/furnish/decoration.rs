//! Places each zone's landmark in one of its rooms, and scatters the markers that rooms' tags call for.

use std::cmp::Reverse;

use crate::{
    Level, Marker, Room,
    base::{
        grid::{Cell, CellBounds, Heading},
        ids::{RoomId, Tag, ZoneId},
        seed::{SeededRng, shuffle},
    },
    content::RoomKinds,
    level::{Furniture, find_unreachable_floor, mission::Mission},
};

/// Where a room's doors, windows and mechanisms are, so that furnishing can keep them clear.
#[derive(Clone, Default)]
pub(super) struct RoomOpenings {
    /// The cells of the room's doors, windows, bridges and drops, and the cells beside a bridge or drop.
    pub cells_to_keep_clear: Vec<Cell>,
    pub has_window: bool,
}

/// Finds the openings of each room of a level.
pub(super) fn find_openings(level: &Level) -> Vec<RoomOpenings> {
    let mut openings = vec![RoomOpenings::default(); level.rooms.len()];
    for passage in level.passages_and_windows() {
        for (room, door) in passage.doors() {
            openings[room.index()].cells_to_keep_clear.push(door);
            openings[room.index()].has_window |= passage.is_window();
        }

        for &cell in passage.drop.iter().chain(&passage.bridge) {
            let keep_clear = &mut openings[passage.from.index()].cells_to_keep_clear;
            keep_clear.extend(Heading::ALL.map(|side| cell.step(side)));
            keep_clear.push(cell);
        }
    }
    openings
}

/// Places the zones' landmarks, and then scatters the markers for each room's tags.
pub(super) fn decorate_rooms(
    level: &mut Level,
    mission: &Mission,
    openings: &[RoomOpenings],
    kinds: &RoomKinds,
    rng: &mut SeededRng,
) {
    place_landmarks(level, openings);

    let has_dormant_room = level.rooms.iter().any(|room| room.has_tag(Tag::DORMANT));
    let adjacency = has_dormant_room.then(|| mission.adjacency());
    let is_alarm = |&room: &RoomId| mission.room(room).tags.iter().any(|tag| *tag == *Tag::ALARM);
    for ((id, room), openings) in RoomId::all(openings.len()).zip(&mut level.rooms).zip(openings) {
        // The markers of a dormant room are woken by the nearest alarm room.
        let woken_by = adjacency
            .as_ref()
            .filter(|_| room.has_tag(Tag::DORMANT))
            .and_then(|adjacency| adjacency.breadth_first([id], |_| true).order.into_iter().find(is_alarm));
        scatter_tag_markers(room, openings, kinds, woken_by, rng);
    }
}

/// Places each zone's landmark in the best of its rooms that has space. A zone with no such room loses its
/// landmark.
fn place_landmarks(level: &mut Level, openings: &[RoomOpenings]) {
    let openness = |room: &Room| {
        room.floor.len() * room.floor.len() / CellBounds::around(room.floor.iter().copied()).cells().count()
    };
    for (id, zone) in ZoneId::all(level.zones.len()).zip(&mut level.zones) {
        let mut rooms: Vec<_> =
            level.rooms.iter_mut().zip(openings).filter(|(room, _)| room.zone == Some(id)).collect();
        // A landmark is best seen in a large open room, but must not block a window's view.
        rooms.sort_by_cached_key(|(room, openings)| {
            (openings.has_window, !room.markers.is_empty(), Reverse(openness(room)))
        });

        let Some(landmark) = &zone.landmark else { continue };
        let is_placed = rooms.iter_mut().any(|(room, openings)| place_prop(room, openings, landmark));
        if !is_placed {
            zone.landmark = None;
        }
    }
}

/// The cells of a room's ground floor that have nothing on them, nearest the middle first.
pub(super) fn free_cells(room: &Room, openings: &RoomOpenings) -> Vec<Cell> {
    let is_taken = |cell: &Cell| {
        openings.cells_to_keep_clear.contains(cell)
            || room.markers.iter().any(|marker| marker.cell == *cell)
            || room.stairs.iter().any(|stair| [stair.bottom(), stair.foot, stair.shaft()].contains(cell))
    };
    let mut cells: Vec<Cell> =
        room.floor.iter().copied().filter(|cell| cell.y == room.storey() && !is_taken(cell)).collect();

    let CellBounds { min, max } = CellBounds::around(room.cells.iter().copied());
    cells.sort_by_key(|&cell| (cell + cell).horizontal_distance(min + max));
    cells
}

/// Whether a cell can be removed from a room's floor without cutting off any other part of the floor.
pub(super) fn can_block_cell(room: &Room, cell: Cell) -> bool {
    let rest: Vec<Cell> =
        room.floor.iter().copied().filter(|&other| other != cell && other.y >= room.storey()).collect();
    room.floor.len() > 1
        && !room.floor.contains(&cell.above())
        && find_unreachable_floor(&rest, &room.stairs).is_none()
}

/// Places a prop as near the middle of a room as it can go without cutting the floor in two, facing the
/// room's first door. Returns whether there was a place for it.
fn place_prop(room: &mut Room, openings: &RoomOpenings, prop: &crate::base::ids::PropName) -> bool {
    let Some(cell) = free_cells(room, openings).into_iter().find(|&cell| can_block_cell(room, cell)) else {
        return false;
    };
    let distance_to_door = |heading: &Heading| {
        openings.cells_to_keep_clear.first().map(|&door| cell.step(*heading).horizontal_distance(door))
    };
    let facing = Heading::ALL.into_iter().min_by_key(distance_to_door).unwrap_or(Heading::North);

    room.floor.retain(|&other| other != cell);
    room.props.push(Furniture { kind: prop.clone(), cell, facing });
    true
}

/// Adds the markers that a room's tags call for, such as traps, on random free cells.
fn scatter_tag_markers(
    room: &mut Room,
    openings: &RoomOpenings,
    kinds: &RoomKinds,
    woken_by: Option<RoomId>,
    rng: &mut SeededRng,
) {
    for scatter in room.tags.clone().iter().filter_map(|tag| kinds.markers_for_tag(tag)) {
        let mut cells = free_cells(room, openings);
        if cells.is_empty() {
            continue;
        }

        // The cell nearest the middle always gets a marker, since most paths through a room pass it.
        shuffle(rng, &mut cells[1..]);
        let count = (cells.len() * scatter.percent as usize).div_ceil(100).clamp(1, scatter.most.max(1));
        room.markers.extend(cells.into_iter().take(count).map(|cell| Marker {
            kind: scatter.marker.clone(),
            cell,
            woken_by,
        }));
    }
}
