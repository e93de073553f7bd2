//! Tracks what occupies each grid cell while corridors are routed.

use rustc_hash::FxHashMap;

use crate::{
    base::{
        grid::Cell,
        ids::{PassageId, RoomId},
    },
    generator::place::PlacedRoom,
    level::mission::Adjacency,
};

/// What occupies a grid cell during corridor routing.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum CellOccupant {
    /// The cell is empty, so a corridor may be dug through it.
    #[default]
    Rock,
    /// The cell belongs to a room, a window or a reserved stairway, and can never be taken.
    Fixed,
    /// Only this passage may take the cell, which lies outside its mechanism's door or at the foot of its
    /// stairway.
    ReservedFor(PassageId),
    Corridor(PassageId),
}

/// What the router knows about one grid cell.
#[derive(Clone, Copy, Default)]
pub(super) struct RoutingCell {
    pub occupant: CellOccupant,
    /// The room that has a door site opening onto this cell.
    pub door_of_room: Option<RoomId>,
}

/// A sparse grid of what occupies each cell during routing. A cell with no entry is rock.
pub(super) struct OccupancyGrid {
    cells: FxHashMap<Cell, RoutingCell>,
    /// For each room, how many of its passages have no corridor yet.
    pub unrouted_passages: Vec<usize>,
    /// For each room, how many more door sites it has than it needs.
    pub spare_doors: Vec<usize>,
}

impl OccupancyGrid {
    pub fn new(placed: &[PlacedRoom], adjacency: &Adjacency) -> Self {
        let capacity =
            placed.iter().map(|room| room.shape().cells.len() + 2 * room.shape().doors.len()).sum();
        let mut cells: FxHashMap<Cell, RoutingCell> =
            FxHashMap::with_capacity_and_hasher(capacity, Default::default());
        let mut unrouted = Vec::new();
        let mut spare_doors = Vec::new();
        for (id, room) in RoomId::all(placed.len()).zip(placed) {
            let shape = room.shape();
            for &cell in &shape.cells {
                cells.insert(
                    cell + room.origin,
                    RoutingCell { occupant: CellOccupant::Fixed, door_of_room: None },
                );
            }
            for door in room.doors(None) {
                cells.entry(door.outside_cell()).or_default().door_of_room = Some(id);
            }
            if let Some(passage) = room.unplaced.guarded_passage {
                for door in room.doors(Some(passage)) {
                    cells.entry(door.outside_cell()).or_default().occupant =
                        CellOccupant::ReservedFor(passage);
                }
            }

            let passage_count = adjacency.edges_from(id).len();
            let door_sites = shape.doors.len() + usize::from(shape.mechanism_exit.is_some());
            unrouted.push(passage_count);
            spare_doors.push(door_sites.saturating_sub(passage_count));
        }
        Self { cells, unrouted_passages: unrouted, spare_doors }
    }

    pub fn at(&self, cell: Cell) -> RoutingCell {
        self.cells.get(&cell).copied().unwrap_or_default()
    }

    pub fn set_occupant(&mut self, cells: impl Iterator<Item = Cell>, occupant: CellOccupant) {
        for cell in cells {
            self.cells.entry(cell).or_default().occupant = occupant;
        }
    }
}
