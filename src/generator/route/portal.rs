//! Stairways set aside before any digging, so that a long corridor cannot be walled in at its doors.
//!
//! In a dense graph the ground around a room fills up. Each long passage then gets a straight
//! stairway down from a door at either end, and is dug between their feet, where there is space.

use super::{
    Router,
    ground::Occupant,
    launch::{Launch, Next},
    search::flight,
};
use crate::{
    content::rooms::Door,
    grid::Cell,
    names::{PassageId, RoomId},
};

/// Cells of a room's margin that it takes to allow one more flight.
const MARGIN_PER_FLIGHT: i32 = 2;
const MOST_FLIGHTS: i32 = 12;

/// Both stairways of one passage.
#[derive(Clone)]
pub(super) struct Portals {
    pub launch: Launch,
    /// The foot of the far stairway, as doors to dig to.
    pub targets: [Door; 3],
    /// The cells from there up to the door cell of the far room.
    pub ascent: Vec<Cell>,
}

/// A stairway, and the cells outside its room that it takes.
pub(in crate::generator) struct Stairway {
    pub launch: Launch,
    claims: Vec<Cell>,
}

impl Router<'_> {
    /// Sets stairways aside for a passage, if both of its rooms have space for one.
    pub(super) fn reserve_portals(&mut self, id: PassageId) -> Option<Portals> {
        let link = self.mission.passage(id);
        let from = self.placed[link.from.index()];
        let launches = self.doors(id, link.from, link.to, usize::MAX, false).into_iter();
        let near = self.stairway(
            id,
            link.from,
            launches.flat_map(|door| Launch::all(id, link, from, door, i32::MAX)),
            &[],
        )?;
        let launches = self.doors(id, link.to, link.from, usize::MAX, false).into_iter().map(Launch::at);
        let far =
            self.stairway(id, link.to, launches, &[&near.claims[..], &[mouth(&near.launch)]].concat())?;
        self.ground.fill(near.claims.into_iter().chain(far.claims), Occupant::Fixed);
        self.ground.fill([&near.launch, &far.launch].map(mouth).into_iter(), Occupant::KeptFor(id));
        let ahead = far.launch.heading;
        let targets =
            [ahead, ahead.left(), ahead.right()].map(|heading| Door { cell: far.launch.end(), heading });
        Some(Portals {
            launch: near.launch,
            targets,
            ascent: far.launch.cells.into_iter().rev().skip(1).collect(),
        })
    }

    /// The first of the launches that has space for a stairway.
    fn stairway(
        &self,
        id: PassageId,
        room: RoomId,
        mut launches: impl Iterator<Item = Launch>,
        taken: &[Cell],
    ) -> Option<Stairway> {
        // Stairways of different depths end apart from each other.
        let depths = (self.placed[room.index()].site.margin / MARGIN_PER_FLIGHT).clamp(1, MOST_FLIGHTS);
        let flights = 1 + id.index() as i32 % depths;
        let is_free = |cell: &Cell| {
            [Occupant::Rock, Occupant::KeptFor(id)].contains(&self.ground.at(*cell).occupant)
                && !taken.contains(cell)
        };
        launches.find_map(|launch| {
            let mut stairways = (1..=flights).rev().map(|flights| descend(launch.clone(), flights));
            stairways
                .find(|stairway| stairway.claims.iter().all(is_free) && is_free(&mouth(&stairway.launch)))
        })
    }
}

/// The cell beyond the foot of a stairway.
fn mouth(launch: &Launch) -> Cell {
    launch.end().step(launch.heading)
}

/// Continues a corridor straight ahead, down some flights of stairs and on to a landing.
pub(in crate::generator) fn descend(mut launch: Launch, flights: i32) -> Stairway {
    if launch.next == Next::LevelAhead {
        launch.advance();
    }
    let mut claims = Vec::new();
    for _ in 0..flights {
        let (cells, headroom) = flight(launch.end(), launch.heading, false);
        launch.cells.extend(cells);
        claims.push(headroom);
    }
    launch.advance();
    claims.extend(launch.claims());
    Stairway { launch: Launch { next: Next::Anything, reserved: true, ..launch }, claims }
}
