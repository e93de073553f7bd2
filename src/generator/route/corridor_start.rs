//! The fixed first cells of a corridor: its door, and its bridge or drop if it has one.

use crate::{
    base::{
        grid::{Cell, Heading},
        ids::PassageId,
    },
    content::rooms::{DoorSite, OneWayExitMechanism},
    generator::place::PlacedRoom,
    level::mission::MissionPassage,
};

/// The moves that a corridor may make from its last cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum AllowedCorridorMove {
    /// The corridor may go straight or turn, either level or by stairs.
    Any,
    /// The corridor may not turn, because its last cell is a door or the end of a flight of stairs.
    Straight,
    /// The corridor may neither turn nor take stairs, because its last cell ends a bridge or a ledge. Stairs
    /// there would give a player the height to jump back.
    StraightAndLevel,
}

/// One possible beginning of a corridor, from which the search for the rest of it sets out.
#[derive(Clone)]
pub(crate) struct CorridorStart {
    /// The door cell, followed by any cells that a bridge, a drop or reserved stairs take.
    pub cells: Vec<Cell>,
    pub heading: Heading,
    pub next_move: AllowedCorridorMove,
    /// The cells of the passage's one-way drop, if it has one.
    pub drop: Vec<Cell>,
    /// The cells of the passage's collapsing bridge, if it has one.
    pub bridge: Vec<Cell>,
    /// Whether these cells are already reserved for the passage in the occupancy grid.
    pub is_reserved: bool,
}

impl CorridorStart {
    pub fn at_door(door: DoorSite) -> Self {
        Self {
            cells: vec![door.cell],
            heading: door.heading,
            next_move: AllowedCorridorMove::Straight,
            drop: Vec::new(),
            bridge: Vec::new(),
            is_reserved: false,
        }
    }

    /// The possible starts for a passage that leaves `room` by `door` for a room on the storey
    /// `target_storey`. A drop to a lower storey has two: a well, or a ledge that stairs will follow.
    pub fn all_from_door(
        id: PassageId,
        passage: &MissionPassage,
        room: PlacedRoom,
        door: DoorSite,
        target_storey: i32,
    ) -> impl Iterator<Item = Self> {
        let mut start = Self::at_door(door);
        let mut well = None;
        if let Some(guard) =
            room.shape().mechanism_exit.as_ref().filter(|_| room.unplaced.guarded_passage == Some(id))
        {
            let mechanism_cells = if guard.mechanism == OneWayExitMechanism::Bridge {
                &mut start.bridge
            } else {
                &mut start.drop
            };
            mechanism_cells.extend(guard.cells.iter().map(|&cell| cell + room.origin));
            start.next_move = if guard.mechanism == OneWayExitMechanism::Well {
                AllowedCorridorMove::Straight
            } else {
                AllowedCorridorMove::StraightAndLevel
            };
        } else {
            if passage.gates.collapses {
                start.bridge = vec![start.advance(), start.advance()];
            }
            if passage.gates.is_one_way() {
                let edge = start.advance();
                start.drop.push(edge);
                well = (target_storey < edge.y && !passage.gates.collapses).then(|| {
                    let mut well = Self { next_move: AllowedCorridorMove::Any, ..start.clone() };
                    well.cells.push(edge.below());
                    well.drop.push(edge.below());
                    well
                });
                // One more cell to land in keeps the ledge too far to reach by jumping from anything in the
                // next room.
                start.advance();
            }
        }
        well.into_iter().chain([start])
    }

    /// Extends the corridor by one level cell straight ahead, and returns that cell.
    pub fn advance(&mut self) -> Cell {
        let cell = self.last_cell().step(self.heading);
        self.cells.push(cell);
        self.next_move = AllowedCorridorMove::StraightAndLevel;
        cell
    }

    pub fn last_cell(&self) -> Cell {
        self.cells[self.cells.len() - 1]
    }

    /// The cells outside the room that this start occupies, including the pit under a bridge.
    pub fn claimed_cells(&self) -> impl Iterator<Item = Cell> {
        let outside = &self.cells[1..];
        outside
            .iter()
            .copied()
            .chain(self.bridge.iter().filter(|deck| outside.contains(deck)).map(|deck| deck.below()))
    }
}
