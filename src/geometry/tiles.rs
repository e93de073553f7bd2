//! A lookup from each cell of a level to its floor, walls and ceiling, with line-of-sight tests.

use std::collections::BTreeMap;

#[cfg(any(feature = "game", test))]
use glam::Vec3;
use rustc_hash::FxHashMap;

#[cfg(any(feature = "game", test))]
use super::{
    CEILING_HEIGHT, CELL_SIZE, SLAB_THICKNESS, STOREY_HEIGHT, WALL_THICKNESS, cell_at, cell_centre,
    heading_vector,
};
use crate::{
    Level, Passage, Room,
    base::{
        grid::{Cell, Heading},
        ids::RoomId,
    },
    level::{RoomOrPassage, Stair},
};

/// What a cell has to stand on, or what fills it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FloorKind {
    Floor,
    /// The cell has no floor, because it is above another cell of the same room or passage.
    Air,
    /// The cell is solid rock from wall to wall.
    Rock,
    /// The cell holds a column with open space on all four sides.
    Pillar {
        on_floor: bool,
    },
    /// The cell has a floor, but a prop or a wreck stands on it.
    Occupied,
    /// The cell is the bottom of a pit. A player who falls in is moved back out.
    Pit,
    /// The cell has no floor, but a bridge crosses it along this heading.
    Bridge(Heading),
    /// The cell holds a ramp that rises along this heading to a sheer edge.
    Ledge(Heading),
    /// The cell holds the lower or upper half of a flight of stairs that climbs along `heading`.
    Stair {
        heading: Heading,
        upper: bool,
    },
}

/// The floor, walls and ceiling of one cell, and the room or passage that the cell belongs to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LevelTile {
    pub space: RoomOrPassage,
    pub footing: FloorKind,
    /// Whether each side has no wall, indexed by [`Heading`].
    open_sides: [bool; 4],
    pub has_ceiling: bool,
}

impl LevelTile {
    /// Creates a tile with a floor, a ceiling and four walls.
    pub(super) fn walled_floor(room: RoomId) -> Self {
        Self {
            space: RoomOrPassage::Room(room),
            footing: FloorKind::Floor,
            open_sides: [false; 4],
            has_ceiling: true,
        }
    }

    /// Whether the tile has no wall on this side.
    pub fn is_open(&self, heading: Heading) -> bool {
        self.open_sides[heading as usize]
    }

    /// Returns the sides that have a wall.
    pub fn walls(&self) -> impl Iterator<Item = Heading> + use<> {
        let open = self.open_sides;
        Heading::ALL.into_iter().filter(move |&heading| !open[heading as usize])
    }

    /// Whether a floor slab lies under the tile.
    pub fn has_slab(&self) -> bool {
        !matches!(
            self.footing,
            FloorKind::Air | FloorKind::Bridge(_) | FloorKind::Rock | FloorKind::Pillar { on_floor: false }
        )
    }

    pub fn is_rock(&self) -> bool {
        self.footing == FloorKind::Rock
    }

    /// Whether a player can stand anywhere in the tile. A bridge counts, although it may collapse.
    pub fn is_walkable(&self) -> bool {
        !matches!(
            self.footing,
            FloorKind::Air
                | FloorKind::Rock
                | FloorKind::Pillar { .. }
                | FloorKind::Occupied
                | FloorKind::Pit
        )
    }
}

/// The tile for every cell of a level. The level must already have passed the walkability check.
#[derive(Debug, Default)]
pub(crate) struct LevelTileMap {
    tiles: FxHashMap<Cell, LevelTile>,
    /// The cells of each room and passage, sorted.
    cells_by_space: BTreeMap<RoomOrPassage, Vec<Cell>>,
}

impl LevelTileMap {
    pub fn new(level: &Level) -> Self {
        let mut tiles = Self::default();
        for (id, room) in RoomId::all(level.rooms.len()).zip(&level.rooms) {
            tiles.add_room(RoomOrPassage::Room(id), room);
        }
        for (id, passage) in level.passages_and_windows_with_ids() {
            tiles.add_passage(RoomOrPassage::Passage(id), passage);
        }
        for cells in tiles.cells_by_space.values_mut() {
            cells.sort();
        }
        tiles
    }

    pub fn at(&self, cell: Cell) -> Option<&LevelTile> {
        self.tiles.get(&cell)
    }

    /// Lists every room and passage that has at least one cell.
    #[cfg(any(feature = "game", test))]
    pub fn spaces(&self) -> impl Iterator<Item = RoomOrPassage> {
        self.cells_by_space.keys().copied()
    }

    /// Lists the cells and tiles of one room or passage, sorted by cell.
    pub fn in_space(&self, space: RoomOrPassage) -> impl Iterator<Item = (Cell, &LevelTile)> + Clone {
        self.cells_by_space.get(&space).into_iter().flatten().map(|&cell| (cell, &self.tiles[&cell]))
    }

    /// Whether a point is inside the level, and not in a wall, floor, ceiling or rock.
    #[cfg(any(feature = "game", test))]
    pub fn is_open_air(&self, point: Vec3) -> bool {
        let cell = cell_at(point);
        let offset = point - cell_centre(cell);
        self.at(cell).is_some_and(|tile| {
            !tile.is_rock()
                && (offset.y > 0.0 || !tile.has_slab())
                && (offset.y < CEILING_HEIGHT || !tile.has_ceiling)
                && tile
                    .walls()
                    .all(|side| offset.dot(heading_vector(side)) < CELL_SIZE / 2.0 - WALL_THICKNESS)
        })
    }

    /// Whether no wall, floor or rock stands between two points. Doors are ignored.
    #[cfg(any(feature = "game", test))]
    pub fn has_line_of_sight(&self, from: Vec3, to: Vec3) -> bool {
        let mut cell = cell_at(from);
        let end = cell_at(to);
        let along = to - from;
        while cell != end {
            let Some(tile) = self.at(cell) else { return false };

            // `exit` holds, for each axis, the fraction of the line at which the line leaves this cell.
            let middle = cell_centre(cell) + Vec3::Y * (STOREY_HEIGHT / 2.0 - SLAB_THICKNESS);
            let exit = (middle + along.signum() * Vec3::new(CELL_SIZE, STOREY_HEIGHT, CELL_SIZE) / 2.0
                - from)
                / along;
            let axes = [
                (exit.x, Cell::new(1, 0, 0), end.x - cell.x),
                (exit.y, Cell::new(0, 1, 0), end.y - cell.y),
                (exit.z, Cell::new(0, 0, 1), end.z - cell.z),
            ];
            let first_exit = axes
                .into_iter()
                .filter(|&(_, _, remaining)| remaining != 0)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, axis, remaining)) = first_exit else { break };

            let next = if remaining > 0 { cell + axis } else { cell - axis };
            let Some(next_tile) = self.at(next).filter(|tile| !tile.is_rock()) else { return false };
            let is_passable = match cell.heading_to(next) {
                Some(heading) => tile.is_open(heading),
                None if remaining > 0 => !tile.has_ceiling && !next_tile.has_slab(),
                None => !tile.has_slab(),
            };
            if !is_passable {
                return false;
            }
            cell = next;
        }
        true
    }

    /// Adds a tile with four walls and a ceiling.
    fn add_tile(&mut self, cell: Cell, space: RoomOrPassage, footing: FloorKind) {
        self.tiles.insert(cell, LevelTile { space, footing, open_sides: [false; 4], has_ceiling: true });
        self.cells_by_space.entry(space).or_default().push(cell);
    }

    /// Changes the tile in a cell, if the cell has one.
    fn edit_tile(&mut self, cell: Cell, change: impl FnOnce(&mut LevelTile)) {
        if let Some(tile) = self.tiles.get_mut(&cell) {
            change(tile);
        }
    }

    /// Removes the wall or the ceiling between two neighbouring cells.
    fn open_between(&mut self, one: Cell, other: Cell) {
        match one.heading_to(other) {
            Some(heading) => {
                self.edit_tile(one, |tile| tile.open_sides[heading as usize] = true);
                self.edit_tile(other, |tile| tile.open_sides[heading.opposite() as usize] = true);
            }
            None => {
                self.edit_tile(if one.y < other.y { one } else { other }, |tile| tile.has_ceiling = false);
            }
        }
    }

    fn add_stair(&mut self, stair: Stair) {
        for (cell, upper) in [(stair.foot, false), (stair.shaft(), true)] {
            self.edit_tile(cell, |tile| tile.footing = FloorKind::Stair { heading: stair.heading, upper });
            self.edit_tile(cell.above(), |tile| tile.footing = FloorKind::Air);
            self.open_between(cell, cell.above());
        }
        self.open_between(stair.foot.above(), stair.shaft().above());
    }

    fn add_room(&mut self, space: RoomOrPassage, room: &Room) {
        for &cell in &room.cells {
            self.add_tile(cell, space, FloorKind::Rock);
        }
        for &cell in &room.floor {
            self.edit_tile(cell, |tile| tile.footing = FloorKind::Floor);
        }
        for prop in &room.props {
            self.edit_tile(prop.cell, |tile| tile.footing = FloorKind::Occupied);
        }
        for marker in &room.markers {
            if marker.kind.is_wreck() && !room.floor.contains(&marker.cell) {
                self.edit_tile(marker.cell, |tile| tile.footing = FloorKind::Occupied);
            }
        }
        for &cell in &room.pits {
            self.edit_tile(cell, |tile| tile.footing = FloorKind::Pit);
        }

        self.hollow_out_room(space, room);
        for &stair in &room.stairs {
            self.add_stair(stair);
        }
        self.add_pillars(space, room);
    }

    /// Turns the rock above a room's open cells into air, and removes the walls and ceilings between its cells.
    fn hollow_out_room(&mut self, space: RoomOrPassage, room: &Room) {
        let mut lowest_first = room.cells.clone();
        lowest_first.sort_by_key(|cell| cell.y);
        for cell in lowest_first {
            let footing = |tiles: &Self, cell| {
                tiles.at(cell).filter(|tile| tile.space == space).map(|tile| tile.footing)
            };
            if footing(self, cell) == Some(FloorKind::Rock)
                && footing(self, cell.below()).is_some_and(|below| below != FloorKind::Rock)
            {
                self.edit_tile(cell, |tile| tile.footing = FloorKind::Air);
            }
            for next in [cell.step(Heading::East), cell.step(Heading::South), cell.above()] {
                if footing(self, next).is_some() {
                    self.open_between(cell, next);
                }
            }
        }
    }

    /// Turns each of a room's rock cells that has open cells on all four sides into a pillar.
    fn add_pillars(&mut self, space: RoomOrPassage, room: &Room) {
        let is_open = |cell: Cell| self.at(cell).is_some_and(|tile| tile.space == space && !tile.is_rock());
        let stands_free =
            |cell: &&Cell| !is_open(**cell) && Heading::ALL.iter().all(|&side| is_open(cell.step(side)));
        let pillar_cells: Vec<Cell> = room.cells.iter().filter(stands_free).copied().collect();
        for cell in pillar_cells {
            let on_floor = self.at(cell.below()).is_none_or(|below| below.space != space);
            self.edit_tile(cell, |tile| tile.footing = FloorKind::Pillar { on_floor });
        }
    }

    fn add_passage(&mut self, space: RoomOrPassage, passage: &Passage) {
        for &cell in passage.corridor() {
            self.add_tile(cell, space, FloorKind::Floor);
        }
        for cell in passage.clearance() {
            self.add_tile(cell, space, FloorKind::Pit);
        }
        for pair in passage.cells.windows(2) {
            self.open_between(pair[0], pair[1]);
        }
        for stair in passage.stairs().flatten() {
            self.add_stair(stair);
        }

        if let Some(heading) = passage.heading_through(&passage.bridge) {
            for &deck in &passage.bridge {
                self.edit_tile(deck, |tile| tile.footing = FloorKind::Bridge(heading));
                self.open_between(deck.below(), deck);
            }
            for pair in passage.bridge.windows(2) {
                self.open_between(pair[0].below(), pair[1].below());
            }
        }

        // A drop of one cell is a ledge, and a drop of two cells is a well down to the storey below.
        match (&passage.drop[..], passage.heading_through(&passage.drop)) {
            (&[ledge], Some(heading)) => {
                let heading = if passage.forward.is_some() { heading } else { heading.opposite() };
                self.edit_tile(ledge, |tile| tile.footing = FloorKind::Ledge(heading));
            }
            (&[one, other], _) => {
                let top = if one.y > other.y { one } else { other };
                self.edit_tile(top, |tile| tile.footing = FloorKind::Air);
            }
            _ => {}
        }
    }
}
