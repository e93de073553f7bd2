//! What is in each cell, and which of its sides are open.

use std::collections::BTreeMap;

use glam::Vec3;
use rustc_hash::FxHashMap;

use super::{CELL, HEADROOM, SLAB, STOREY, WALL, cell_at, centre, direction};
use crate::{
    Level, Passage, Room,
    grid::{Cell, Heading},
    level::{Space, Stair},
    names::RoomId,
};

/// What there is to stand on in a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Footing {
    Floor,
    /// No floor: the cell is over another of the same space.
    Air,
    /// Filled from wall to wall.
    Rock,
    /// A column with open space all round.
    Pillar {
        on_floor: bool,
    },
    /// Floor that a prop or a wreck stands on.
    Stand,
    /// The bottom of a pit, from which a player is put back.
    Pit,
    /// Air, with a bridge across it.
    Deck(Heading),
    /// A ramp up to a sheer edge.
    Ledge(Heading),
    /// The lower or upper half of a flight that climbs this way.
    Stair {
        heading: Heading,
        upper: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tile {
    pub space: Space,
    pub footing: Footing,
    /// For each heading, whether there is no wall.
    open: [bool; 4],
    pub has_ceiling: bool,
}

impl Tile {
    /// A cell of floor under a ceiling.
    pub(super) fn plain(room: RoomId) -> Self {
        Self { space: Space::Room(room), footing: Footing::Floor, open: [false; 4], has_ceiling: true }
    }

    pub fn is_open(&self, heading: Heading) -> bool {
        self.open[heading as usize]
    }

    pub fn walls(&self) -> impl Iterator<Item = Heading> + use<> {
        let open = self.open;
        Heading::ALL.into_iter().filter(move |&heading| !open[heading as usize])
    }

    pub fn has_slab(&self) -> bool {
        !matches!(
            self.footing,
            Footing::Air | Footing::Deck(_) | Footing::Rock | Footing::Pillar { on_floor: false }
        )
    }

    pub fn is_rock(&self) -> bool {
        self.footing == Footing::Rock
    }

    /// Whether a player can stand anywhere in it for good, or until a bridge falls.
    pub fn is_walkable(&self) -> bool {
        !matches!(
            self.footing,
            Footing::Air | Footing::Rock | Footing::Pillar { .. } | Footing::Stand | Footing::Pit
        )
    }
}

/// Every cell of a level that has no walking faults.
#[derive(Debug, Default)]
pub(crate) struct Tiles {
    tiles: FxHashMap<Cell, Tile>,
    /// Each space's cells, in order.
    cells: BTreeMap<Space, Vec<Cell>>,
}

impl Tiles {
    pub fn new(level: &Level) -> Self {
        let mut tiles = Self::default();
        RoomId::all(level.rooms.len())
            .zip(&level.rooms)
            .for_each(|(id, room)| tiles.add_room(Space::Room(id), room));
        level.numbered_openings().for_each(|(id, passage)| tiles.add_passage(Space::Passage(id), passage));
        tiles.cells.values_mut().for_each(|cells| cells.sort());
        tiles
    }

    pub fn at(&self, cell: Cell) -> Option<&Tile> {
        self.tiles.get(&cell)
    }

    pub fn spaces(&self) -> impl Iterator<Item = Space> {
        self.cells.keys().copied()
    }

    pub fn of(&self, space: Space) -> impl Iterator<Item = (Cell, &Tile)> + Clone {
        self.cells.get(&space).into_iter().flatten().map(|&cell| (cell, &self.tiles[&cell]))
    }

    /// Whether a point is inside the level, and not in a wall, floor, ceiling or rock.
    pub fn is_open_air(&self, point: Vec3) -> bool {
        let cell = cell_at(point);
        let offset = point - centre(cell);
        self.at(cell).is_some_and(|tile| {
            !tile.is_rock()
                && (offset.y > 0.0 || !tile.has_slab())
                && (offset.y < HEADROOM || !tile.has_ceiling)
                && tile.walls().all(|side| offset.dot(direction(side)) < CELL / 2.0 - WALL)
        })
    }

    /// Whether no wall, floor or rock stands between two points. Doors do not count.
    pub fn line_is_clear(&self, from: Vec3, to: Vec3) -> bool {
        let (mut cell, end, along) = (cell_at(from), cell_at(to), to - from);
        while cell != end {
            let Some(tile) = self.at(cell) else { return false };
            // The share of the line at which it leaves the cell along each axis.
            let middle = centre(cell) + Vec3::Y * (STOREY / 2.0 - SLAB);
            let exit = (middle + along.signum() * Vec3::new(CELL, STOREY, CELL) / 2.0 - from) / along;
            let axes = [
                (exit.x, Cell::new(1, 0, 0), end.x - cell.x),
                (exit.y, Cell::new(0, 1, 0), end.y - cell.y),
                (exit.z, Cell::new(0, 0, 1), end.z - cell.z),
            ];
            let first = axes.into_iter().filter(|&(_, _, left)| left != 0).min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, axis, left)) = first else { break };
            let next = if left > 0 { cell + axis } else { cell - axis };
            let Some(beyond) = self.at(next).filter(|beyond| !beyond.is_rock()) else { return false };
            let passable = match cell.heading_to(next) {
                Some(heading) => tile.is_open(heading),
                None if left > 0 => !tile.has_ceiling && !beyond.has_slab(),
                None => !tile.has_slab(),
            };
            if !passable {
                return false;
            }
            cell = next;
        }
        true
    }

    fn put(&mut self, cell: Cell, space: Space, footing: Footing) {
        self.tiles.insert(cell, Tile { space, footing, open: [false; 4], has_ceiling: true });
        self.cells.entry(space).or_default().push(cell);
    }

    fn edit(&mut self, cell: Cell, change: impl FnOnce(&mut Tile)) {
        self.tiles.get_mut(&cell).map(change);
    }

    /// Takes away the wall or the ceiling between two neighbouring cells.
    fn join(&mut self, one: Cell, other: Cell) {
        match one.heading_to(other) {
            Some(heading) => {
                self.edit(one, |tile| tile.open[heading as usize] = true);
                self.edit(other, |tile| tile.open[heading.opposite() as usize] = true);
            }
            None => self.edit(if one.y < other.y { one } else { other }, |tile| tile.has_ceiling = false),
        }
    }

    fn add_stair(&mut self, stair: Stair) {
        for (cell, upper) in [(stair.foot, false), (stair.shaft(), true)] {
            self.edit(cell, |tile| tile.footing = Footing::Stair { heading: stair.heading, upper });
            self.edit(cell.above(), |tile| tile.footing = Footing::Air);
            self.join(cell, cell.above());
        }
        self.join(stair.foot.above(), stair.shaft().above());
    }

    fn add_room(&mut self, space: Space, room: &Room) {
        room.cells.iter().for_each(|&cell| self.put(cell, space, Footing::Rock));
        room.floor.iter().for_each(|&cell| self.edit(cell, |tile| tile.footing = Footing::Floor));
        room.props.iter().for_each(|prop| self.edit(prop.cell, |tile| tile.footing = Footing::Stand));
        for wreck in
            room.markers.iter().filter(|marker| marker.kind.is_wreck() && !room.floor.contains(&marker.cell))
        {
            self.edit(wreck.cell, |tile| tile.footing = Footing::Stand);
        }
        room.pits.iter().for_each(|&cell| self.edit(cell, |tile| tile.footing = Footing::Pit));
        let mut upward = room.cells.clone();
        upward.sort_by_key(|cell| cell.y);
        for cell in upward {
            let footing = |tiles: &Self, cell| {
                tiles.at(cell).filter(|tile| tile.space == space).map(|tile| tile.footing)
            };
            if footing(self, cell) == Some(Footing::Rock)
                && footing(self, cell.below()).is_some_and(|below| below != Footing::Rock)
            {
                self.edit(cell, |tile| tile.footing = Footing::Air);
            }
            for next in [cell.step(Heading::East), cell.step(Heading::South), cell.above()] {
                if footing(self, next).is_some() {
                    self.join(cell, next);
                }
            }
        }
        room.stairs.iter().for_each(|&stair| self.add_stair(stair));
        let is_open = |cell: Cell| self.at(cell).is_some_and(|tile| tile.space == space && !tile.is_rock());
        let stands_free =
            |cell: &&Cell| !is_open(**cell) && Heading::ALL.iter().all(|&side| is_open(cell.step(side)));
        for cell in room.cells.iter().filter(stands_free).copied().collect::<Vec<_>>() {
            let on_floor = self.at(cell.below()).is_none_or(|below| below.space != space);
            self.edit(cell, |tile| tile.footing = Footing::Pillar { on_floor });
        }
    }

    fn add_passage(&mut self, space: Space, passage: &Passage) {
        passage.corridor().iter().for_each(|&cell| self.put(cell, space, Footing::Floor));
        passage.clearance().for_each(|cell| self.put(cell, space, Footing::Pit));
        passage.cells.windows(2).for_each(|pair| self.join(pair[0], pair[1]));
        passage.stairs().flatten().for_each(|stair| self.add_stair(stair));
        if let Some(heading) = passage.heading_through(&passage.bridge) {
            for &deck in &passage.bridge {
                self.edit(deck, |tile| tile.footing = Footing::Deck(heading));
                self.join(deck.below(), deck);
            }
            passage.bridge.windows(2).for_each(|pair| self.join(pair[0].below(), pair[1].below()));
        }
        match (&passage.drop[..], passage.heading_through(&passage.drop)) {
            (&[ledge], Some(heading)) => {
                let heading = if passage.forward.is_some() { heading } else { heading.opposite() };
                self.edit(ledge, |tile| tile.footing = Footing::Ledge(heading));
            }
            (&[one, other], _) => {
                self.edit(if one.y > other.y { one } else { other }, |tile| tile.footing = Footing::Air)
            }
            _ => {}
        }
    }
}
