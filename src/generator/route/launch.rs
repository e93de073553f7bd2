//! The fixed first cells of a corridor: its door, and its bridge or drop.

use crate::{
    content::rooms::{Door, Mechanism},
    generator::place::Placed,
    grid::{Cell, Heading},
    mission::Link,
    names::PassageId,
};

/// What may follow a cell of a corridor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::generator) enum Next {
    Anything,
    /// It is a door or the end of a flight of stairs, so the corridor cannot turn.
    Ahead,
    /// It ends a bridge or a ledge. Stairs straight after would give the height to jump back from.
    LevelAhead,
}

/// One way for a corridor to begin.
#[derive(Clone)]
pub(in crate::generator) struct Launch {
    /// The door cell, then any that the mechanisms take.
    pub cells: Vec<Cell>,
    pub heading: Heading,
    pub next: Next,
    pub drop: Vec<Cell>,
    pub bridge: Vec<Cell>,
    /// Whether its cells have been set aside for it.
    pub reserved: bool,
}

impl Launch {
    pub fn at(door: Door) -> Self {
        Self {
            cells: vec![door.cell],
            heading: door.heading,
            next: Next::Ahead,
            drop: Vec::new(),
            bridge: Vec::new(),
            reserved: false,
        }
    }

    /// The ways to leave `room` by `door`. A drop to a lower storey has two: a well, or a ledge and stairs.
    pub fn all(
        id: PassageId,
        link: &Link,
        room: Placed,
        door: Door,
        lowest: i32,
    ) -> impl Iterator<Item = Self> {
        let mut launch = Self::at(door);
        let mut well = None;
        if let Some(guard) = room.shape().guard.as_ref().filter(|_| room.site.guarded == Some(id)) {
            let span =
                if guard.mechanism == Mechanism::Bridge { &mut launch.bridge } else { &mut launch.drop };
            span.extend(guard.cells.iter().map(|&cell| cell + room.origin));
            launch.next = if guard.mechanism == Mechanism::Well { Next::Ahead } else { Next::LevelAhead };
        } else {
            if link.gates.collapses {
                launch.bridge = vec![launch.advance(), launch.advance()];
            }
            if link.gates.is_one_way() {
                let edge = launch.advance();
                launch.drop.push(edge);
                well = (lowest < edge.y && !link.gates.collapses).then(|| {
                    let mut well = Self { next: Next::Anything, ..launch.clone() };
                    well.cells.push(edge.below());
                    well.drop.push(edge.below());
                    well
                });
                // A cell to land in keeps the ledge out of reach of anything to jump from in the next room.
                launch.advance();
            }
        }
        well.into_iter().chain([launch])
    }

    /// Goes one level cell farther.
    pub fn advance(&mut self) -> Cell {
        let cell = self.end().step(self.heading);
        self.cells.push(cell);
        self.next = Next::LevelAhead;
        cell
    }

    pub fn end(&self) -> Cell {
        self.cells[self.cells.len() - 1]
    }

    /// The cells outside the room that it takes, with the pit under a bridge.
    pub fn claims(&self) -> impl Iterator<Item = Cell> {
        let outside = &self.cells[1..];
        outside
            .iter()
            .copied()
            .chain(self.bridge.iter().filter(|deck| outside.contains(deck)).map(|deck| deck.below()))
    }
}
