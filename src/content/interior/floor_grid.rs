//! The grid of rock and open ground that procedural interiors are carved in.

use crate::base::grid::{Cell, CellBounds, Heading};

/// A rectangle of cells, each of which is either rock or open ground.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct InteriorGrid {
    pub bounds: CellBounds,
    /// Whether each cell is open, row by row.
    open: Vec<bool>,
}

impl InteriorGrid {
    pub(super) fn solid_rock([width, depth]: [i32; 2]) -> Self {
        let bounds = CellBounds { min: Cell::default(), max: Cell::new(width - 1, 0, depth - 1) };
        Self { bounds, open: vec![false; (width * depth) as usize] }
    }

    fn index(&self, cell: Cell) -> Option<usize> {
        self.bounds.contains(cell).then(|| (cell.z * self.bounds.size().x + cell.x) as usize)
    }

    pub fn middle(&self) -> Cell {
        self.bounds.middle()
    }

    /// Whether a cell is open ground. Every cell beyond the grid's edge counts as rock.
    pub fn is_open(&self, cell: Cell) -> bool {
        self.index(cell).is_some_and(|index| self.open[index])
    }

    /// Whether a cell is open, or is rock that touches open ground. Other rock is never seen and need not be
    /// built.
    pub fn is_exposed(&self, cell: Cell) -> bool {
        CellBounds::around([cell]).widened(1).cells().any(|near| self.is_open(near))
    }

    pub(super) fn set_open(&mut self, cell: Cell, open: bool) {
        if let Some(index) = self.index(cell) {
            self.open[index] = open;
        }
    }

    pub fn open_cells(&self) -> impl Iterator<Item = Cell> {
        self.bounds.cells().filter(|&cell| self.is_open(cell))
    }

    pub(super) fn dig_box(&mut self, bounds: CellBounds) {
        for cell in bounds.cells() {
            self.set_open(cell, true);
        }
    }

    /// Digs from one cell to another, along x and then along z.
    pub(super) fn dig_tunnel(&mut self, from: Cell, to: Cell) {
        let bend = Cell { x: to.x, ..from };
        self.dig_box(CellBounds::around([from, bend]));
        self.dig_box(CellBounds::around([bend, to]));
    }

    /// Opens a cell, and joins it to the nearest open ground.
    pub fn connect(&mut self, cell: Cell) {
        let nearest = self.open_cells().min_by_key(|open| open.horizontal_distance(cell));
        self.dig_tunnel(cell, nearest.unwrap_or(cell));
    }

    /// The open cells that can be walked to from `from`, nearest first.
    pub fn flood_fill(&self, from: Cell) -> Vec<Cell> {
        let mut unvisited = self.clone();
        unvisited.set_open(from, false);

        // `found` is also the queue of the breadth-first search, whose head is at `next`.
        let mut found = vec![from];
        let mut next = 0;
        while let Some(&cell) = found.get(next) {
            next += 1;
            for neighbour in Heading::ALL.map(|heading| cell.step(heading)) {
                if unvisited.is_open(neighbour) {
                    unvisited.set_open(neighbour, false);
                    found.push(neighbour);
                }
            }
        }
        found
    }

    /// The separate connected areas of open ground, largest first.
    pub(super) fn connected_areas(&self) -> Vec<Vec<Cell>> {
        let mut unvisited = self.clone();
        let mut areas = Vec::new();
        for cell in self.bounds.cells() {
            if unvisited.is_open(cell) {
                let area = self.flood_fill(cell);
                for &member in &area {
                    unvisited.set_open(member, false);
                }
                areas.push(area);
            }
        }
        areas.sort_by_key(|area| std::cmp::Reverse(area.len()));
        areas
    }
}
