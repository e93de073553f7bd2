//! A room's cells, door sites and markers, in each way that it can be turned.

use std::collections::BTreeSet;

use super::plan::{Plan, Tile};
use crate::{
    grid::{Bounds, Cell, Heading},
    level::{Marker, Stair, cut_off_floor},
};

/// A room with its ground floor at `y = 0` and its north-west corner at the origin.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shape {
    pub cells: Vec<Cell>,
    pub floor: Vec<Cell>,
    pub pits: Vec<Cell>,
    /// The cells for furniture.
    pub stands: Vec<Cell>,
    pub stairs: Vec<Stair>,
    pub markers: Vec<Marker>,
    /// The sites that any passage may use.
    pub doors: Vec<Door>,
    pub guard: Option<Guard>,
    pub bounds: Bounds,
}

/// A place for a door: a floor cell, and the way out of the room from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Door {
    pub cell: Cell,
    pub heading: Heading,
}

/// A mechanism inside the room, with the door site behind it.
#[derive(Clone, Debug)]
pub(crate) struct Guard {
    pub mechanism: Mechanism,
    /// In the order that they are crossed on the way out.
    pub cells: Vec<Cell>,
    pub door: Door,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mechanism {
    Bridge,
    Ledge,
    Well,
}

/// Why a drawing is not a room.
pub(super) struct Flaw {
    pub cell: Cell,
    pub message: &'static str,
    pub hint: &'static str,
}

impl Door {
    /// The cell outside.
    pub fn front(self) -> Cell {
        self.cell.step(self.heading)
    }

    pub fn moved(self, by: Cell) -> Self {
        Self { cell: self.cell + by, ..self }
    }
}

impl Shape {
    pub(super) fn of(plan: &Plan) -> Result<Self, Flaw> {
        let mut shape = Self::default();
        let tall = plan.tall || !plan.above.is_empty();
        for (cell, tile) in plan.tiles() {
            let flaw = |message, hint| Err(Flaw { cell, message, hint });
            if cell.y == 0 {
                shape.cells.extend([Some(cell), tall.then(|| cell.above())].into_iter().flatten());
            } else if !matches!(tile, Tile::Floor | Tile::Doors | Tile::Marker(_)) {
                return flaw("only floor can be drawn above", "a gallery is made of `.`, `+` and markers");
            } else if !matches!(
                plan.at(cell.below()),
                Tile::Floor | Tile::Doors | Tile::Marker(_) | Tile::Solid | Tile::Stand
            ) {
                return flaw("this gallery is not over floor or a pillar", "line `above` up with `plan`");
            }
            if matches!(tile, Tile::Pit | Tile::Deck | Tile::Well) {
                shape.cells.push(cell.below());
            }
            match tile {
                Tile::Outside | Tile::Solid => continue,
                Tile::Stand => {
                    shape.stands.push(cell);
                    continue;
                }
                Tile::Pit | Tile::Deck => shape.pits.push(cell.below()),
                Tile::Marker(kind) => shape.markers.push(Marker::new(kind.clone(), cell)),
                Tile::Doors if outward(plan, cell).next().is_none() => {
                    return flaw("this door site is not on the outside", "put `+` on the room's edge");
                }
                Tile::Doors => shape.doors.extend(outward(plan, cell).map(|heading| Door { cell, heading })),
                Tile::Stair(heading) => shape.stairs.extend(stair(plan, cell, *heading)?),
                Tile::Floor | Tile::Ledge | Tile::Well => {}
            }
            shape.floor.extend((*tile != Tile::Pit && *tile != Tile::Well).then_some(cell));
        }
        shape.guard = guard(plan)?;
        shape.check_floor()?;
        shape.floor.extend(
            shape
                .guard
                .iter()
                .filter(|guard| guard.mechanism == Mechanism::Well)
                .map(|guard| guard.door.cell),
        );
        Ok(shape.mapped(|cell| cell))
    }

    /// The floor must hold together without its mechanism, which may be gone or one-way.
    fn check_floor(&self) -> Result<(), Flaw> {
        let guarded = self.guard.as_ref().map_or(&[][..], |guard| &guard.cells);
        let floor: Vec<Cell> = self.floor.iter().copied().filter(|cell| !guarded.contains(cell)).collect();
        if self.doors.is_empty() {
            return Err(Flaw {
                cell: Cell::default(),
                message: "it has no door site",
                hint: "put `+` on its edge",
            });
        }
        if let Some(cell) = cut_off_floor(&floor, &self.stairs) {
            return Err(Flaw {
                cell,
                message: "this floor is cut off from the rest",
                hint: "join it with `.` or stairs",
            });
        }
        let Some(Guard { cells, door, mechanism }) = &self.guard else { return Ok(()) };
        if !floor.contains(&cells[0].step(door.heading.opposite())) {
            return Err(Flaw {
                cell: cells[0],
                message: "no floor leads onto this",
                hint: "put `.` in line with it",
            });
        }
        let beside = |cell: &&Cell| {
            cell.y > 0 || ((cell.x - door.cell.x).abs() < 2 && (cell.z - door.cell.z).abs() < 2)
        };
        match floor.iter().find(beside).filter(|_| *mechanism == Mechanism::Bridge) {
            Some(&cell) => Err(Flaw {
                cell,
                message: "a player could jump from here past the bridge",
                hint: "keep floor two cells from the bridge's door, and have no gallery",
            }),
            None => Ok(()),
        }
    }

    /// The shape with `map` applied to every cell, moved back to the origin.
    fn mapped(&self, map: impl Fn(Cell) -> Cell) -> Self {
        let bounds = Bounds::around(self.cells.iter().map(|&cell| map(cell)));
        let shift = Cell::new(-bounds.min.x, 0, -bounds.min.z);
        let cell = |cell: &Cell| map(*cell) + shift;
        let cells = |cells: &[Cell]| cells.iter().map(cell).collect();
        let heading = |heading: Heading| Cell::default().heading_to(map(heading.offset())).unwrap_or(heading);
        let door = |door: &Door| Door { cell: cell(&door.cell), heading: heading(door.heading) };
        let mut doors: Vec<Door> = self.doors.iter().map(door).collect();
        doors.sort();
        Self {
            cells: cells(&self.cells),
            floor: cells(&self.floor),
            pits: cells(&self.pits),
            stands: cells(&self.stands),
            stairs: self
                .stairs
                .iter()
                .map(|stair| Stair { foot: cell(&stair.foot), heading: heading(stair.heading) })
                .collect(),
            markers: self
                .markers
                .iter()
                .map(|marker| Marker { cell: cell(&marker.cell), ..marker.clone() })
                .collect(),
            doors,
            guard: (self.guard.as_ref()).map(|guard| Guard {
                mechanism: guard.mechanism,
                cells: cells(&guard.cells),
                door: door(&guard.door),
            }),
            bounds: bounds.moved(shift),
        }
    }

    /// How many door sites can all be used at once. Two sites in an inner corner may open onto the same
    /// cell, so this counts only sites whose straight ways out of the room's box cross no other's.
    pub fn independent_doors(&self) -> usize {
        let way_out = |door: &Door| -> Vec<Cell> {
            let cells = std::iter::successors(Some(door.front()), |cell| Some(cell.step(door.heading)));
            let from_above = cells.map(|cell| Cell { y: 0, ..cell });
            from_above.take_while(|&cell| self.bounds.widened(1).contains(cell)).collect()
        };
        let mut ways_out: Vec<Vec<Cell>> = self.doors.iter().map(way_out).collect();
        ways_out.sort_by_key(Vec::len);

        let mut taken: BTreeSet<Cell> = self.guard.iter().flat_map(|guard| way_out(&guard.door)).collect();
        let mut count = 0;
        for cells in ways_out {
            if cells.iter().all(|cell| !taken.contains(cell)) {
                taken.extend(cells);
                count += 1;
            }
        }
        count
    }

    /// Whether it has floor on the storey above its ground floor.
    pub fn has_gallery(&self) -> bool {
        !self.stairs.is_empty()
    }

    /// Whether a cell is level floor: not a stair, a bridge or a ledge.
    pub fn is_plain_floor(&self, cell: Cell) -> bool {
        self.floor.contains(&cell)
            && self.guard.iter().all(|guard| !guard.cells.contains(&cell))
            && self.stairs.iter().all(|stair| stair.foot != cell && stair.shaft() != cell)
    }

    pub fn mechanism(&self) -> Option<Mechanism> {
        self.guard.as_ref().map(|guard| guard.mechanism)
    }
}

/// The headings in which nothing of the room lies beyond this cell.
fn outward(plan: &Plan, cell: Cell) -> impl Iterator<Item = Heading> {
    let reach = plan.ground.len().max(plan.ground.first().map_or(0, Vec::len));
    Heading::ALL.into_iter().filter(move |&heading| {
        let ray = std::iter::successors(Some(Cell { y: 0, ..cell }), |cell| Some(cell.step(heading)));
        ray.skip(1).take(reach).all(|cell| *plan.at(cell) == Tile::Outside)
    })
}

/// The flight whose lower half is `cell`; `None` for an upper half.
fn stair(plan: &Plan, cell: Cell, heading: Heading) -> Result<Option<Stair>, Flaw> {
    let is_half = |cell| *plan.at(cell) == Tile::Stair(heading);
    let foot = if is_half(cell.step(heading)) { cell } else { cell.step(heading.opposite()) };
    let stair = Stair { foot, heading };
    if !is_half(foot) || is_half(stair.bottom()) || *plan.at(stair.top()) == Tile::Outside {
        let hint = "draw two arrows in a row, pointing at floor in `above`";
        return Err(Flaw { cell, message: "these stairs lead nowhere", hint });
    }
    Ok((foot == cell).then_some(stair))
}

fn guard(plan: &Plan) -> Result<Option<Guard>, Flaw> {
    let tiles: Vec<_> =
        plan.tiles().filter(|(_, tile)| matches!(tile, Tile::Deck | Tile::Ledge | Tile::Well)).collect();
    let Some(&(first, tile)) = tiles.first() else { return Ok(None) };
    let (mechanism, lengths) = match tile {
        Tile::Deck => (Mechanism::Bridge, 2..usize::MAX),
        Tile::Ledge => (Mechanism::Ledge, 1..2),
        _ => (Mechanism::Well, 1..2),
    };
    let mut doors =
        tiles.iter().flat_map(|&(cell, _)| outward(plan, cell).map(move |heading| Door { cell, heading }));
    let run = |door: Door| {
        let inward = std::iter::successors(Some(door.cell), |cell| Some(cell.step(door.heading.opposite())));
        let mut cells: Vec<Cell> = inward.take_while(|&cell| plan.at(cell) == tile).collect();
        cells.reverse();
        (cells.len() == tiles.len() && lengths.contains(&cells.len())).then_some(Guard {
            mechanism,
            cells,
            door,
        })
    };
    let mut guard = doors.find_map(run).ok_or(Flaw {
        cell: first,
        message: "this mechanism does not lead out of the room",
        hint: "a room has one `/`, one `o`, or one straight run of two or more `=`, reaching its edge",
    })?;
    if mechanism == Mechanism::Well {
        guard.door.cell = guard.door.cell.below();
        guard.cells.push(guard.door.cell);
    }
    Ok(Some(guard))
}

/// A shape in its four rotations, and in the four of its mirror image.
#[derive(Debug)]
pub(crate) struct Shapes([[Shape; 4]; 2]);

impl Shapes {
    pub(super) fn new(shape: Shape) -> Self {
        let mirrored = shape.mapped(|cell| Cell { x: -cell.x, ..cell });
        Self([shape, mirrored].map(|shape| {
            std::array::from_fn(|turns| shape.mapped(|cell| (0..turns).fold(cell, |cell, _| cell.turned())))
        }))
    }

    /// An empty rectangle with a door site in every cell of its walls.
    pub fn plain_hall(width: usize, depth: usize) -> Self {
        let rows = (0..depth as i32).map(|z| (0..width as i32).map(move |x| Cell::new(x, 0, z)));
        let cells: Vec<Cell> = rows.flatten().collect();
        let bounds = Bounds::around(cells.iter().copied());
        let sides = cells.iter().flat_map(|&cell| Heading::ALL.map(|heading| Door { cell, heading }));
        let doors = sides.filter(|door| !bounds.contains(door.front())).collect();
        Self::new(Shape { floor: cells.clone(), cells, doors, bounds, ..Shape::default() })
    }

    /// The shape as it was drawn.
    pub fn drawn(&self) -> &Shape {
        &self.0[0][0]
    }

    pub fn rotations(&self, mirrored: bool) -> &[Shape; 4] {
        &self.0[usize::from(mirrored)]
    }
}
