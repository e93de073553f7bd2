//! Finds a straight line of sight for a window, before any corridor can get in its way.

use super::{Router, ground::Occupant};
use crate::{
    Passage,
    grid::{Cell, Heading},
    names::PassageId,
};

/// The most cells between the two rooms. Beyond that little would be seen.
const LONGEST: usize = 4;
/// The most cells by which the middle of the far room may lie beside the line of sight.
const MOST_ASIDE: i32 = 1;

impl Router<'_> {
    /// Cuts the window with the best view of the middle of the far room, if there is one.
    pub(super) fn cut_window(&mut self, id: PassageId) -> Option<()> {
        let link = self.mission.passage(id);
        let [from, to] = [link.from, link.to].map(|room| self.placed[room.index()]);
        let is_floor = |room: super::Placed, cell: Cell| {
            room.shape().is_plain_floor(cell - room.origin) && cell.y == room.origin.y
        };
        let middle = to.shape().bounds.moved(to.origin).middle();
        let sightline = |start: Cell, heading: Heading| {
            let ray =
                || std::iter::successors(Some(start.step(heading)), move |cell| Some(cell.step(heading)));
            let gap =
                ray().take(LONGEST + 1).position(|cell| self.ground.at(cell).occupant != Occupant::Rock)?;
            let cells: Vec<Cell> = [start].into_iter().chain(ray().take(gap + 1)).collect();
            let (ahead, toward) = (heading.offset(), middle - cells[gap + 1]);
            let (depth, aside) =
                (toward.x * ahead.x + toward.z * ahead.z, (toward.x * ahead.z - toward.z * ahead.x).abs());
            let open_view = ray().skip(gap).take(1 + depth.max(0) as usize).all(|cell| is_floor(to, cell));
            let blocked_doors = cells.iter().filter(|&&cell| self.ground.at(cell).door_of.is_some()).count();
            (gap > 0 && aside <= MOST_ASIDE && open_view)
                .then(|| (gap + 3 * aside as usize + blocked_doors, cells))
        };
        let starts =
            from.shape().floor.iter().map(|&cell| cell + from.origin).filter(|&cell| is_floor(from, cell));
        let lines = starts
            .flat_map(|start| Heading::ALL.into_iter().filter_map(move |heading| sightline(start, heading)));
        let window = Passage::new(link, lines.min()?.1, Vec::new(), Vec::new());
        self.ground.fill(window.corridor().iter().copied(), Occupant::Fixed);
        [link.from, link.to].iter().for_each(|room| self.ground.waiting[room.index()] -= 1);
        self.dug[id.index()] = Some(window);
        Some(())
    }
}
