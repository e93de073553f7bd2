//! The layout of last resort, which works for any graph without windows: two-layer channel routing, as on
//! a circuit board, with tracks shared by the left-edge algorithm.
//!
//! The rooms stand in a row from west to east, and each door is in a south wall at an `x` of its own.
//! From each door a corridor runs south and takes stairs down to the layer beneath every room. There a
//! track running east and west joins the two ends of a passage.
//!
//! Nothing can collide. Corridors from doors differ in `x`. Tracks differ in `z`, or do not overlap in `x`.
//! A corridor reaches the bottom layer only in the cells just north of its own track, where no other track
//! runs.

use std::{cmp::Reverse, collections::BinaryHeap, sync::Arc};

use super::{
    place::PlacedRoom,
    route::{CorridorStart, add_stairs_down},
    unplaced_rooms::UnplacedRoom,
};
use crate::{
    Passage,
    base::{
        grid::{Cell, Heading},
        ids::{PassageId, RoomId},
        limits,
    },
    content::rooms::{DoorSite, RoomOrientations},
    level::mission::{Adjacency, Mission, PassageDirection},
};

/// The cells of a room from north to south, and the fewest from west to east.
const ROOM_SIDE_CELLS: i32 = 3;
/// The most cells that a bridge and a drop take outside a door, with a level cell after them.
const MECHANISM_CELLS: i32 = 5;
/// The cells that a flight of stairs advances by.
const FLIGHT_CELLS: i32 = 2;
/// The cells from one track to the next. The last flight down to a track lies in the cells between.
const TRACK_SPACING: i32 = FLIGHT_CELLS + 1;

/// The fallback layout, in which every room is a plain hall and all of them stand in one row.
pub(super) struct SingleRowLevelLayout {
    unplaced_rooms: Vec<UnplacedRoom>,
    origins: Vec<Cell>,
    /// For each passage, its door in the room that it starts in and its door in the room that it ends in.
    doors: Vec<[DoorSite; 2]>,
}

impl SingleRowLevelLayout {
    /// Puts a plain hall for each room in the row, on the room's storey.
    pub fn new(mission: &Mission, adjacency: &Adjacency, storeys: &[i32]) -> Self {
        let width = |room: RoomId| ROOM_SIDE_CELLS.max(adjacency.edges_from(room).len() as i32);
        let hall = |room: RoomId| {
            let shapes = RoomOrientations::plain_hall(width(room) as usize, ROOM_SIDE_CELLS as usize);
            UnplacedRoom::plain_hall(Arc::new(shapes), storeys[room.index()])
        };
        let mut layout = Self {
            unplaced_rooms: mission.room_ids().map(hall).collect(),
            origins: vec![Cell::default(); mission.rooms.len()],
            doors: vec![
                [DoorSite { cell: Cell::default(), heading: Heading::South }; 2];
                mission.passages.len()
            ],
        };

        // Breadth-first order keeps most neighbours near each other.
        let mut x = 0;
        for room in adjacency.breadth_first([mission.start], |_| true).order {
            let origin = Cell::new(x, storeys[room.index()], 0);
            layout.origins[room.index()] = origin;
            for (nth, edge) in (0..).zip(adjacency.edges_from(room)) {
                let end = usize::from(edge.direction == PassageDirection::Back);
                layout.doors[edge.passage.index()][end].cell =
                    origin + Cell::new(nth, 0, ROOM_SIDE_CELLS - 1);
            }
            x += width(room) + 1;
        }
        layout
    }

    pub fn placed_rooms(&self) -> Vec<PlacedRoom<'_>> {
        self.unplaced_rooms
            .iter()
            .zip(&self.origins)
            .map(|(unplaced, &origin)| PlacedRoom { unplaced, quarter_turns: 0, origin })
            .collect()
    }

    /// Digs every corridor. Returns `None` if their total length would be over the limit.
    pub fn dig_corridors(&self, mission: &Mission) -> Option<Vec<Passage>> {
        let storeys = || self.origins.iter().map(|origin| origin.y);
        let bottom = storeys().min()? - 1;
        let first_track = ROOM_SIDE_CELLS + MECHANISM_CELLS + FLIGHT_CELLS * (storeys().max()? - bottom);

        let rooms = self.placed_rooms();
        let mut passages = Vec::new();
        let mut total_cells = 0;
        for (id, track) in PassageId::all(self.doors.len()).zip(self.assign_tracks()) {
            let mission_passage = mission.passage(id);
            let [first_door, last_door] = self.doors[id.index()];
            let track_z = first_track + track * TRACK_SPACING;
            let start = CorridorStart::all_from_door(
                id,
                mission_passage,
                rooms[mission_passage.from.index()],
                first_door,
                i32::MAX,
            )
            .last()?;
            let down = descend_to(start, bottom, track_z);
            let up = descend_to(CorridorStart::at_door(last_door), bottom, track_z);

            let heading = if first_door.cell.x < last_door.cell.x { Heading::East } else { Heading::West };
            let along = std::iter::successors(Some(down.last_cell()), |cell| Some(cell.step(heading)));
            let mut cells = down.cells.clone();
            cells.extend(along.skip(1).take_while(|&cell| cell != up.last_cell()));
            cells.extend(up.cells.iter().rev());

            total_cells += cells.len();
            if total_cells > limits::MAX_ROW_LAYOUT_CELLS {
                return None;
            }
            passages.push(Passage::new(mission_passage, cells, down.drop, down.bridge));
        }
        Some(passages)
    }

    /// Assigns a track to each passage. From west to east, each reuses the track that ended first, if any
    /// has.
    fn assign_tracks(&self) -> Vec<i32> {
        let west_and_east = |passage: usize| {
            let [one, other] = self.doors[passage].map(|door| door.cell.x);
            [one.min(other), one.max(other)]
        };
        let mut order: Vec<usize> = (0..self.doors.len()).collect();
        order.sort_by_key(|&passage| west_and_east(passage));

        let mut tracks = vec![0; self.doors.len()];
        let mut track_ends: BinaryHeap<Reverse<[i32; 2]>> = BinaryHeap::new();
        for passage in order {
            let [west, east] = west_and_east(passage);
            let track = match track_ends.peek() {
                Some(&Reverse([end, track])) if end < west => {
                    track_ends.pop();
                    track
                }
                _ => track_ends.len() as i32,
            };
            track_ends.push(Reverse([east, track]));
            tracks[passage] = track;
        }
        tracks
    }
}

/// Runs a corridor south, and then down stairs that land on the layer `bottom` at `track_z`.
fn descend_to(mut corridor: CorridorStart, bottom: i32, track_z: i32) -> CorridorStart {
    let flights = corridor.last_cell().y - bottom;
    // `add_stairs_down` adds a level cell before the stairs and another after them.
    while corridor.last_cell().z < track_z - FLIGHT_CELLS * flights - 2 {
        corridor.advance();
    }
    add_stairs_down(corridor, flights).corridor
}
