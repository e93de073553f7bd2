//! What takes up each cell while corridors are being dug.

use rustc_hash::FxHashMap;

use crate::{
    generator::place::Placed,
    grid::Cell,
    mission::Ways,
    names::{PassageId, RoomId},
};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Occupant {
    #[default]
    Rock,
    /// A room, or a stairway that was set aside.
    Fixed,
    /// The cell outside a guarded door, which is kept for its passage.
    KeptFor(PassageId),
    Corridor(PassageId),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub occupant: Occupant,
    /// The room that has a door site opening onto this cell.
    pub door_of: Option<RoomId>,
}

pub(super) struct Ground {
    slots: FxHashMap<Cell, Slot>,
    /// For each room, its passages that have no corridor yet.
    pub waiting: Vec<usize>,
    /// For each room, how many more door sites it has than it needs.
    pub spare_doors: Vec<usize>,
}

impl Ground {
    pub fn new(placed: &[Placed], ways: &Ways) -> Self {
        let cells = placed.iter().map(|room| room.shape().cells.len() + 2 * room.shape().doors.len()).sum();
        let mut slots: FxHashMap<Cell, Slot> = FxHashMap::with_capacity_and_hasher(cells, Default::default());
        let (mut waiting, mut spare_doors) = (Vec::new(), Vec::new());
        for (id, room) in RoomId::all(placed.len()).zip(placed) {
            let shape = room.shape();
            slots.extend(
                shape
                    .cells
                    .iter()
                    .map(|&cell| (cell + room.origin, Slot { occupant: Occupant::Fixed, door_of: None })),
            );
            room.doors(None).for_each(|door| slots.entry(door.front()).or_default().door_of = Some(id));
            if let Some(passage) = room.site.guarded {
                for door in room.doors(Some(passage)) {
                    slots.entry(door.front()).or_default().occupant = Occupant::KeptFor(passage);
                }
            }
            waiting.push(ways.from(id).len());
            spare_doors.push(
                (shape.doors.len() + usize::from(shape.guard.is_some())).saturating_sub(ways.from(id).len()),
            );
        }
        Self { slots, waiting, spare_doors }
    }

    pub fn at(&self, cell: Cell) -> Slot {
        self.slots.get(&cell).copied().unwrap_or_default()
    }

    pub fn fill(&mut self, cells: impl Iterator<Item = Cell>, occupant: Occupant) {
        cells.for_each(|cell| self.slots.entry(cell).or_default().occupant = occupant);
    }
}
