//! Cells, compass headings and bounding boxes on a level's 3D grid.

use std::{fmt, ops};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The width and depth of a grid cell, in metres.
pub(crate) const CELL_METRES: f32 = 4.0;
/// The height of a grid cell, from one floor to the next, in metres.
pub(crate) const STOREY_METRES: f32 = 5.0;

/// A cell: 4 m square and one storey high. `y` counts storeys upward.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(from = "[i32; 3]", into = "[i32; 3]")]
pub struct Cell {
    /// Cells to the east.
    pub x: i32,
    /// Storeys above the start room.
    pub y: i32,
    /// Cells to the south.
    pub z: i32,
}

impl Cell {
    /// The cell at these coordinates.
    pub const fn new(x: i32, y: i32, z: i32) -> Self {
        Self { x, y, z }
    }

    /// The adjacent cell in the direction of `heading`.
    pub(crate) fn step(self, heading: Heading) -> Self {
        self + heading.offset()
    }

    pub(crate) fn above(self) -> Self {
        Self { y: self.y + 1, ..self }
    }

    pub(crate) fn below(self) -> Self {
        Self { y: self.y - 1, ..self }
    }

    /// The Manhattan distance between two cells, ignoring their storeys.
    pub(crate) fn horizontal_distance(self, other: Self) -> i32 {
        (self.x - other.x).abs() + (self.z - other.z).abs()
    }

    /// The heading that leads to `other`, if that is the next cell on the same storey.
    pub(crate) fn heading_to(self, other: Self) -> Option<Heading> {
        Heading::ALL.into_iter().find(|&heading| self.step(heading) == other)
    }

    /// The cell after a clockwise quarter turn about the origin.
    pub(crate) fn rotated_clockwise(self) -> Self {
        Self::new(-self.z, self.y, self.x)
    }
}

impl std::hash::Hash for Cell {
    // Cells are the key of every hot map in the generator, and one word hashes faster than three.
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_i64((i64::from(self.x) << 36) ^ (i64::from(self.z) << 12) ^ i64::from(self.y));
    }
}

impl ops::Add for Cell {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl ops::Sub for Cell {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y, self.z - other.z)
    }
}

impl From<[i32; 3]> for Cell {
    fn from([x, y, z]: [i32; 3]) -> Self {
        Self { x, y, z }
    }
}

impl From<Cell> for [i32; 3] {
    fn from(cell: Cell) -> Self {
        [cell.x, cell.y, cell.z]
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}, {}, {}]", self.x, self.y, self.z)
    }
}

/// A direction along the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Heading {
    /// Toward negative z.
    North,
    /// Toward positive x.
    East,
    /// Toward positive z.
    South,
    /// Toward negative x.
    West,
}

impl Heading {
    pub(crate) const ALL: [Self; 4] = [Self::North, Self::East, Self::South, Self::West];

    /// The change in coordinates for one step in this direction.
    pub(crate) fn offset(self) -> Cell {
        [Cell::new(0, 0, -1), Cell::new(1, 0, 0), Cell::new(0, 0, 1), Cell::new(-1, 0, 0)][self as usize]
    }

    pub(crate) fn right(self) -> Self {
        Self::ALL[(self as usize + 1) % 4]
    }

    pub(crate) fn opposite(self) -> Self {
        Self::ALL[(self as usize + 2) % 4]
    }

    pub(crate) fn left(self) -> Self {
        Self::ALL[(self as usize + 3) % 4]
    }
}

/// An axis-aligned box of grid cells. Both corners are inside the box.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct CellBounds {
    pub min: Cell,
    pub max: Cell,
}

impl CellBounds {
    /// The smallest box that contains all the cells. With no cells, the box holds only the origin.
    pub fn around(cells: impl IntoIterator<Item = Cell>) -> Self {
        cells.into_iter().map(|cell| Self { min: cell, max: cell }).reduce(Self::union).unwrap_or_default()
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            min: Cell::new(
                self.min.x.min(other.min.x),
                self.min.y.min(other.min.y),
                self.min.z.min(other.min.z),
            ),
            max: Cell::new(
                self.max.x.max(other.max.x),
                self.max.y.max(other.max.y),
                self.max.z.max(other.max.z),
            ),
        }
    }

    pub fn translated(self, offset: Cell) -> Self {
        Self { min: self.min + offset, max: self.max + offset }
    }

    /// The box with `margin` more cells on each of its four sides.
    pub fn widened(self, margin: i32) -> Self {
        let offset = Cell::new(margin, 0, margin);
        Self { min: self.min - offset, max: self.max + offset }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.min.x <= other.max.x
            && other.min.x <= self.max.x
            && self.min.z <= other.max.z
            && other.min.z <= self.max.z
            && self.min.y <= other.max.y
            && other.min.y <= self.max.y
    }

    pub fn contains(self, cell: Cell) -> bool {
        self.overlaps(Self { min: cell, max: cell })
    }

    /// The cell at the centre of the box's lowest storey, rounded toward the north-west.
    pub fn middle(self) -> Cell {
        self.min + Cell::new((self.max.x - self.min.x) / 2, 0, (self.max.z - self.min.z) / 2)
    }

    /// The cells of the box's lowest storey, row by row.
    pub fn cells(self) -> impl Iterator<Item = Cell> {
        (self.min.z..=self.max.z)
            .flat_map(move |z| (self.min.x..=self.max.x).map(move |x| Cell { x, z, ..self.min }))
    }

    /// The number of cells that the box spans along each axis.
    pub fn size(self) -> Cell {
        self.max - self.min + Cell::new(1, 1, 1)
    }
}
