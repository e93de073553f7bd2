//! A rectangle of rock and open ground.

use crate::grid::{Bounds, Cell, Heading};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Field {
    pub bounds: Bounds,
    open: Vec<bool>,
}

impl Field {
    pub(super) fn rock([width, depth]: [i32; 2]) -> Self {
        let bounds = Bounds { min: Cell::default(), max: Cell::new(width - 1, 0, depth - 1) };
        Self { bounds, open: vec![false; (width * depth) as usize] }
    }

    fn index(&self, cell: Cell) -> Option<usize> {
        self.bounds.contains(cell).then(|| (cell.z * self.bounds.size().x + cell.x) as usize)
    }

    pub fn middle(&self) -> Cell {
        self.bounds.middle()
    }

    /// Beyond the edge is rock.
    pub fn is_open(&self, cell: Cell) -> bool {
        self.index(cell).is_some_and(|index| self.open[index])
    }

    /// Whether a cell is open, or is rock that touches open ground. The rest need not be built.
    pub fn is_exposed(&self, cell: Cell) -> bool {
        Bounds::around([cell]).widened(1).cells().any(|near| self.is_open(near))
    }

    pub(super) fn set(&mut self, cell: Cell, open: bool) {
        if let Some(index) = self.index(cell) {
            self.open[index] = open;
        }
    }

    pub fn open_cells(&self) -> impl Iterator<Item = Cell> {
        self.bounds.cells().filter(|&cell| self.is_open(cell))
    }

    pub(super) fn dig_box(&mut self, bounds: Bounds) {
        bounds.cells().for_each(|cell| self.set(cell, true));
    }

    /// Digs from one cell to another, along x and then along z.
    pub(super) fn dig_tunnel(&mut self, from: Cell, to: Cell) {
        let bend = Cell { x: to.x, ..from };
        self.dig_box(Bounds::around([from, bend]));
        self.dig_box(Bounds::around([bend, to]));
    }

    /// Opens a cell, and joins it to the nearest open ground.
    pub fn connect(&mut self, cell: Cell) {
        let nearest = self.open_cells().min_by_key(|open| open.plan_distance(cell));
        self.dig_tunnel(cell, nearest.unwrap_or(cell));
    }

    /// The open cells that can be walked to from `from`, nearest first.
    pub fn flood(&self, from: Cell) -> Vec<Cell> {
        let mut left = self.clone();
        left.set(from, false);
        let mut found = vec![from];
        let mut next = 0;
        while let Some(&cell) = found.get(next) {
            next += 1;
            for beside in Heading::ALL.map(|heading| cell.step(heading)) {
                if left.is_open(beside) {
                    left.set(beside, false);
                    found.push(beside);
                }
            }
        }
        found
    }

    /// The separate pieces of open ground, largest first.
    pub(super) fn pockets(&self) -> Vec<Vec<Cell>> {
        let mut left = self.clone();
        let mut pockets = Vec::new();
        for cell in self.bounds.cells() {
            if left.is_open(cell) {
                pockets.push(self.flood(cell));
                pockets.last().into_iter().flatten().for_each(|&cell| left.set(cell, false));
            }
        }
        pockets.sort_by_key(|pocket| std::cmp::Reverse(pocket.len()));
        pockets
    }
}
