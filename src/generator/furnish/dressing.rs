//! Stands each zone's landmark in one of its rooms, and scatters what rooms' tags call for.

use std::cmp::Reverse;

use crate::{
    Level, Marker, Room,
    content::Kinds,
    grid::{Bounds, Cell, Heading},
    level::{Furniture, cut_off_floor},
    mission::Mission,
    names::{RoomId, Tag, ZoneId},
    seed::{Random, shuffle},
};

/// A room's openings.
#[derive(Clone, Default)]
pub(super) struct Openings {
    /// The cells of its doors and mechanisms, and those that lead onto them.
    pub busy: Vec<Cell>,
    pub has_window: bool,
}

/// The openings of each room.
pub(super) fn openings(level: &Level) -> Vec<Openings> {
    let mut openings = vec![Openings::default(); level.rooms.len()];
    for passage in level.openings() {
        for (room, door) in passage.doors() {
            openings[room.index()].busy.push(door);
            openings[room.index()].has_window |= passage.is_window();
        }
        let spans = [&passage.drop, &passage.bridge].into_iter().flatten();
        openings[passage.from.index()].busy.extend(
            spans.flat_map(|&cell| Heading::ALL.map(|side| cell.step(side)).into_iter().chain([cell])),
        );
    }
    openings
}

pub(super) fn dress(
    level: &mut Level,
    mission: &Mission,
    openings: &[Openings],
    kinds: &Kinds,
    random: &mut Random,
) {
    for (id, zone) in ZoneId::all(level.zones.len()).zip(&mut level.zones) {
        let mut rooms: Vec<_> =
            level.rooms.iter_mut().zip(openings).filter(|(room, _)| room.zone == Some(id)).collect();
        // A landmark is best seen in a large open room, but must not block a window's view.
        let openness = |room: &Room| {
            room.floor.len() * room.floor.len() / Bounds::around(room.floor.iter().copied()).cells().count()
        };
        rooms.sort_by_cached_key(|(room, openings)| {
            (openings.has_window, !room.markers.is_empty(), Reverse(openness(room)))
        });
        zone.landmark = zone
            .landmark
            .take()
            .filter(|landmark| rooms.iter_mut().any(|(room, openings)| stand(room, openings, landmark)));
    }
    let ways = level.rooms.iter().any(|room| room.has_tag(Tag::DORMANT)).then(|| mission.ways());
    for ((id, room), openings) in RoomId::all(openings.len()).zip(&mut level.rooms).zip(openings) {
        let is_alarm = |&other: &RoomId| mission.room(other).tags.iter().any(|tag| *tag == *Tag::ALARM);
        let nearby =
            ways.as_ref().filter(|_| room.has_tag(Tag::DORMANT)).map(|ways| ways.walk([id], |_| true).order);
        scatter(room, openings, kinds, nearby.and_then(|nearby| nearby.into_iter().find(is_alarm)), random);
    }
}

/// The cells of level floor with nothing on them, nearest the middle first.
pub(super) fn free_cells(room: &Room, openings: &Openings) -> Vec<Cell> {
    let is_taken = |cell: &Cell| {
        openings.busy.contains(cell)
            || room.markers.iter().any(|marker| marker.cell == *cell)
            || room.stairs.iter().any(|stair| [stair.bottom(), stair.foot, stair.shaft()].contains(cell))
    };
    let mut cells: Vec<Cell> =
        room.floor.iter().copied().filter(|cell| cell.y == room.storey() && !is_taken(cell)).collect();
    let Bounds { min, max } = Bounds::around(room.cells.iter().copied());
    cells.sort_by_key(|&cell| (cell + cell).plan_distance(min + max));
    cells
}

/// Whether a cell can be taken out of the floor without cutting it.
pub(super) fn can_spare(room: &Room, cell: Cell) -> bool {
    let rest: Vec<Cell> =
        room.floor.iter().copied().filter(|&other| other != cell && other.y >= room.storey()).collect();
    room.floor.len() > 1
        && !room.floor.contains(&cell.above())
        && cut_off_floor(&rest, &room.stairs).is_none()
}

/// Puts a prop as near the middle as it can go without cutting the floor. Returns whether it could.
fn stand(room: &mut Room, openings: &Openings, prop: &crate::names::PropName) -> bool {
    let Some(cell) = free_cells(room, openings).into_iter().find(|&cell| can_spare(room, cell)) else {
        return false;
    };
    let to_door =
        |heading: &Heading| openings.busy.first().map(|&door| cell.step(*heading).plan_distance(door));
    room.floor.retain(|&other| other != cell);
    room.props.push(Furniture {
        kind: prop.clone(),
        cell,
        facing: Heading::ALL.into_iter().min_by_key(to_door).unwrap_or(Heading::North),
    });
    true
}

fn scatter(
    room: &mut Room,
    openings: &Openings,
    kinds: &Kinds,
    woken_by: Option<RoomId>,
    random: &mut Random,
) {
    for scatter in room.tags.clone().iter().filter_map(|tag| kinds.scatter(tag)) {
        let mut cells = free_cells(room, openings);
        if cells.is_empty() {
            continue;
        }
        // The cell nearest the middle always gets one, since most ways through a room pass it.
        shuffle(random, &mut cells[1..]);
        let count = (cells.len() * scatter.percent as usize).div_ceil(100).clamp(1, scatter.most.max(1));
        room.markers.extend(cells.into_iter().take(count).map(|cell| Marker {
            kind: scatter.marker.clone(),
            cell,
            woken_by,
        }));
    }
}
