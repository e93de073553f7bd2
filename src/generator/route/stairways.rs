//! Reserves stairways before any corridor is dug, so that a long corridor cannot be walled in at its doors.
//!
//! In a dense graph the ground around a room fills up. Each long passage then gets a straight stairway down
//! from a door at either end, and its corridor is dug between their feet, where there is space.

use super::{
    CorridorRouter,
    corridor_start::{AllowedCorridorMove, CorridorStart},
    occupancy::CellOccupant,
    search::stair_cells,
};
use crate::{
    base::{
        grid::Cell,
        ids::{PassageId, RoomId},
    },
    content::rooms::DoorSite,
};

/// A reserved stairway may have one flight for every this many cells of its room's margin.
const MARGIN_CELLS_PER_FLIGHT: i32 = 2;
/// The most flights of stairs in a reserved stairway.
const MAX_FLIGHTS: i32 = 12;

/// The two stairways reserved for one long passage, one at each of its rooms.
#[derive(Clone)]
pub(super) struct ReservedStairways {
    /// The corridor's start, from the first room's door to the foot of its stairway.
    pub start: CorridorStart,
    /// The foot of the far stairway, as a door on each of the three sides that it can be entered from.
    pub targets: [DoorSite; 3],
    /// The cells after the foot of the far stairway, up to the far room's door cell.
    pub ascent: Vec<Cell>,
}

/// A straight stairway that leads down from a room's door.
pub(crate) struct DescendingStairway {
    /// The corridor from the door to the landing at the foot of the stairs.
    pub corridor: CorridorStart,
    /// The cells outside the room that the stairway occupies, including its headroom.
    claimed_cells: Vec<Cell>,
}

impl CorridorRouter<'_> {
    /// Reserves a stairway at each end of a passage, if both of its rooms have space for one.
    pub(super) fn reserve_stairways(&mut self, id: PassageId) -> Option<ReservedStairways> {
        let passage = self.mission.passage(id);
        let from_room = self.placed[passage.from.index()];
        let near_doors = self.usable_doors(id, passage.from, passage.to, usize::MAX, false);
        let near_starts = near_doors
            .into_iter()
            .flat_map(|door| CorridorStart::all_from_door(id, passage, from_room, door, i32::MAX));
        let near = self.find_stairway(id, passage.from, near_starts, &[])?;

        let far_doors = self.usable_doors(id, passage.to, passage.from, usize::MAX, false);
        let mut taken = near.claimed_cells.clone();
        taken.push(cell_beyond_foot(&near.corridor));
        let far =
            self.find_stairway(id, passage.to, far_doors.into_iter().map(CorridorStart::at_door), &taken)?;

        self.grid.set_occupant(near.claimed_cells.into_iter().chain(far.claimed_cells), CellOccupant::Fixed);
        self.grid.set_occupant(
            [&near.corridor, &far.corridor].map(cell_beyond_foot).into_iter(),
            CellOccupant::ReservedFor(id),
        );

        let ahead = far.corridor.heading;
        let targets = [ahead, ahead.left(), ahead.right()]
            .map(|heading| DoorSite { cell: far.corridor.last_cell(), heading });
        let ascent = far.corridor.cells.into_iter().rev().skip(1).collect();
        Some(ReservedStairways { start: near.corridor, targets, ascent })
    }

    /// Makes a stairway from the first of `starts` that has space for one outside the cells in `taken`.
    fn find_stairway(
        &self,
        id: PassageId,
        room: RoomId,
        mut starts: impl Iterator<Item = CorridorStart>,
        taken: &[Cell],
    ) -> Option<DescendingStairway> {
        // The depth varies with the passage's id, so that a room's stairways do not all end side by side.
        let max_flights =
            (self.placed[room.index()].unplaced.margin / MARGIN_CELLS_PER_FLIGHT).clamp(1, MAX_FLIGHTS);
        let flights = 1 + id.index() as i32 % max_flights;
        let is_free = |cell: &Cell| {
            [CellOccupant::Rock, CellOccupant::ReservedFor(id)].contains(&self.grid.at(*cell).occupant)
                && !taken.contains(cell)
        };

        starts.find_map(|start| {
            let mut stairways = (1..=flights).rev().map(|flights| add_stairs_down(start.clone(), flights));
            stairways.find(|stairway| {
                stairway.claimed_cells.iter().all(is_free) && is_free(&cell_beyond_foot(&stairway.corridor))
            })
        })
    }
}

/// The cell just beyond the foot of a stairway.
fn cell_beyond_foot(corridor: &CorridorStart) -> Cell {
    corridor.last_cell().step(corridor.heading)
}

/// Continues a corridor straight ahead, down some flights of stairs and on to a landing.
pub(crate) fn add_stairs_down(mut corridor: CorridorStart, flights: i32) -> DescendingStairway {
    if corridor.next_move == AllowedCorridorMove::StraightAndLevel {
        corridor.advance();
    }

    let mut claimed_cells = Vec::new();
    for _ in 0..flights {
        let (cells, headroom) = stair_cells(corridor.last_cell(), corridor.heading, false);
        corridor.cells.extend(cells);
        claimed_cells.push(headroom);
    }

    corridor.advance();
    claimed_cells.extend(corridor.claimed_cells());
    DescendingStairway {
        corridor: CorridorStart { next_move: AllowedCorridorMove::Any, is_reserved: true, ..corridor },
        claimed_cells,
    }
}
