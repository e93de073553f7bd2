//! Finds a straight line of sight for each window, before any corridor can get in its way.

use super::{CorridorRouter, occupancy::CellOccupant};
use crate::{
    Passage,
    base::{
        grid::{Cell, Heading},
        ids::PassageId,
    },
};

/// The most cells between two rooms that share a window. Through a longer one, little would be seen.
const MAX_WINDOW_CELLS: usize = 4;
/// The most cells by which the middle of the far room may lie to one side of a window's line of sight.
const MAX_SIDEWAYS_CELLS: i32 = 1;

impl CorridorRouter<'_> {
    /// Cuts the window that has the best view of the middle of the far room. Returns `None` if there is no
    /// clear line of sight.
    pub(super) fn cut_window(&mut self, id: PassageId) -> Option<()> {
        let mission_passage = self.mission.passage(id);
        let from = self.placed[mission_passage.from.index()];
        let to = self.placed[mission_passage.to.index()];
        let is_floor = |room: super::PlacedRoom, cell: Cell| {
            room.shape().is_plain_floor(cell - room.origin) && cell.y == room.origin.y
        };
        let middle = to.shape().bounds.translated(to.origin).middle();

        // Returns the cost and the cells of the window from `start` along `heading`, if it has a clear view.
        let sightline = |start: Cell, heading: Heading| {
            let ray =
                || std::iter::successors(Some(start.step(heading)), move |cell| Some(cell.step(heading)));
            let gap = ray()
                .take(MAX_WINDOW_CELLS + 1)
                .position(|cell| self.grid.at(cell).occupant != CellOccupant::Rock)?;
            let cells: Vec<Cell> = [start].into_iter().chain(ray().take(gap + 1)).collect();

            let ahead = heading.offset();
            let to_middle = middle - cells[gap + 1];
            let depth = to_middle.x * ahead.x + to_middle.z * ahead.z;
            let sideways = (to_middle.x * ahead.z - to_middle.z * ahead.x).abs();
            let is_clear = ray().skip(gap).take(1 + depth.max(0) as usize).all(|cell| is_floor(to, cell));

            let blocked_doors =
                cells.iter().filter(|&&cell| self.grid.at(cell).door_of_room.is_some()).count();
            let cost = gap + 3 * (sideways as usize) + blocked_doors;
            (gap > 0 && sideways <= MAX_SIDEWAYS_CELLS && is_clear).then_some((cost, cells))
        };
        let starts =
            from.shape().floor.iter().map(|&cell| cell + from.origin).filter(|&cell| is_floor(from, cell));
        let sightlines = starts
            .flat_map(|start| Heading::ALL.into_iter().filter_map(move |heading| sightline(start, heading)));
        let (_, cells) = sightlines.min()?;

        let window = Passage::new(mission_passage, cells, Vec::new(), Vec::new());
        self.grid.set_occupant(window.corridor().iter().copied(), CellOccupant::Fixed);
        for room in [mission_passage.from, mission_passage.to] {
            self.grid.unrouted_passages[room.index()] -= 1;
        }
        self.corridors[id.index()] = Some(window);
        Some(())
    }
}
