//! Checks a room's floor plan, and turns it into cells, door sites and markers in each of its eight
//! orientations.

use std::collections::BTreeSet;

use super::plan::{FloorPlanTile, TemplateFloorPlan};
use crate::{
    base::grid::{Cell, CellBounds, Heading},
    level::{Marker, Stair, find_unreachable_floor},
};

/// The cells of a room in one orientation, with its ground floor at `y = 0` and its north-west corner at the
/// origin.
#[derive(Clone, Debug, Default)]
pub(crate) struct RoomShape {
    /// Every cell that the room takes up, including solid rock, pits and the upper half of a tall room.
    pub cells: Vec<Cell>,
    /// The cells that can be walked on.
    pub floor: Vec<Cell>,
    pub pits: Vec<Cell>,
    /// The cells that are set aside for furniture.
    pub furniture_cells: Vec<Cell>,
    pub stairs: Vec<Stair>,
    pub markers: Vec<Marker>,
    /// The door sites that any passage may use. The door site behind a mechanism is not among them.
    pub doors: Vec<DoorSite>,
    pub mechanism_exit: Option<RoomExitWithMechanism>,
    pub bounds: CellBounds,
}

/// A place where a room can have a door: a floor cell, and the direction that leads out of the room from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct DoorSite {
    pub cell: Cell,
    pub heading: Heading,
}

/// A bridge, ledge or well inside a room, with the door site that it leads to.
#[derive(Clone, Debug)]
pub(crate) struct RoomExitWithMechanism {
    pub mechanism: OneWayExitMechanism,
    /// The mechanism's cells, in the order that a player crosses them on the way out.
    pub cells: Vec<Cell>,
    pub door: DoorSite,
}

/// A structure in a room that makes one of its exits collapsing or one-way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OneWayExitMechanism {
    /// A bridge over a pit, for a passage that collapses.
    Bridge,
    /// A ramp up to a door that cannot be climbed from outside.
    Ledge,
    /// A hole down to a door on the storey below.
    Well,
}

/// The reason that a floor plan is not a valid room, and the cell to point at.
pub(super) struct FloorPlanError {
    pub cell: Cell,
    pub message: &'static str,
    pub hint: &'static str,
}

impl DoorSite {
    /// The cell just outside the room, in front of this door site.
    pub fn outside_cell(self) -> Cell {
        self.cell.step(self.heading)
    }

    pub fn moved(self, by: Cell) -> Self {
        Self { cell: self.cell + by, ..self }
    }
}

impl RoomShape {
    /// Builds the shape that a floor plan draws, or returns the first error in the plan.
    pub(super) fn from_plan(plan: &TemplateFloorPlan) -> Result<Self, FloorPlanError> {
        let mut shape = Self::default();
        let tall = plan.tall || !plan.above.is_empty();
        for (cell, tile) in plan.tiles() {
            let error = |message, hint| Err(FloorPlanError { cell, message, hint });
            if cell.y == 0 {
                shape.cells.push(cell);
                if tall {
                    shape.cells.push(cell.above());
                }
            } else if !matches!(
                tile,
                FloorPlanTile::Floor | FloorPlanTile::DoorSites | FloorPlanTile::Marker(_)
            ) {
                return error("only floor can be drawn above", "a gallery is made of `.`, `+` and markers");
            } else if !matches!(
                plan.tile_at(cell.below()),
                FloorPlanTile::Floor
                    | FloorPlanTile::DoorSites
                    | FloorPlanTile::Marker(_)
                    | FloorPlanTile::Solid
                    | FloorPlanTile::Furniture
            ) {
                return error("this gallery is not over floor or a pillar", "line `above` up with `plan`");
            }
            if matches!(tile, FloorPlanTile::Pit | FloorPlanTile::Bridge | FloorPlanTile::Well) {
                shape.cells.push(cell.below());
            }

            match tile {
                FloorPlanTile::Outside | FloorPlanTile::Solid => continue,
                FloorPlanTile::Furniture => {
                    shape.furniture_cells.push(cell);
                    continue;
                }
                FloorPlanTile::Pit | FloorPlanTile::Bridge => shape.pits.push(cell.below()),
                FloorPlanTile::Marker(kind) => shape.markers.push(Marker::new(kind.clone(), cell)),
                FloorPlanTile::DoorSites if outward_headings(plan, cell).next().is_none() => {
                    return error("this door site is not on the outside", "put `+` on the room's edge");
                }
                FloorPlanTile::DoorSites => {
                    shape
                        .doors
                        .extend(outward_headings(plan, cell).map(|heading| DoorSite { cell, heading }));
                }
                FloorPlanTile::Stair(heading) => {
                    shape.stairs.extend(stair_starting_at(plan, cell, *heading)?);
                }
                FloorPlanTile::Floor | FloorPlanTile::Ledge | FloorPlanTile::Well => {}
            }
            if !matches!(tile, FloorPlanTile::Pit | FloorPlanTile::Well) {
                shape.floor.push(cell);
            }
        }

        shape.mechanism_exit = find_mechanism_exit(plan)?;
        shape.check_floor()?;
        // The bottom of a well is added after the check, because it is not joined to the rest of the floor.
        if let Some(exit) =
            shape.mechanism_exit.as_ref().filter(|exit| exit.mechanism == OneWayExitMechanism::Well)
        {
            shape.floor.push(exit.door.cell);
        }
        Ok(shape.transformed(|cell| cell))
    }

    /// Checks that the room has a door site, that its floor is connected even without its mechanism, which
    /// may be one-way or have collapsed, and that a bridge cannot be bypassed.
    fn check_floor(&self) -> Result<(), FloorPlanError> {
        let error = |cell, message, hint| Err(FloorPlanError { cell, message, hint });
        let mechanism_cells = self.mechanism_exit.as_ref().map_or(&[][..], |exit| &exit.cells);
        let floor: Vec<Cell> =
            self.floor.iter().copied().filter(|cell| !mechanism_cells.contains(cell)).collect();

        if self.doors.is_empty() {
            return error(Cell::default(), "it has no door site", "put `+` on its edge");
        }
        if let Some(cell) = find_unreachable_floor(&floor, &self.stairs) {
            return error(cell, "this floor is cut off from the rest", "join it with `.` or stairs");
        }

        let Some(RoomExitWithMechanism { cells, door, mechanism }) = &self.mechanism_exit else {
            return Ok(());
        };
        if !floor.contains(&cells[0].step(door.heading.opposite())) {
            return error(cells[0], "no floor leads onto this", "put `.` in line with it");
        }

        let can_jump_to_door = |cell: &&Cell| {
            cell.y > 0 || ((cell.x - door.cell.x).abs() < 2 && (cell.z - door.cell.z).abs() < 2)
        };
        if *mechanism == OneWayExitMechanism::Bridge
            && let Some(&cell) = floor.iter().find(can_jump_to_door)
        {
            let hint = "keep floor two cells from the bridge's door, and have no gallery";
            return error(cell, "a player could jump from here past the bridge", hint);
        }
        Ok(())
    }

    /// A copy of the shape with `transform` applied to every cell, and then moved back to the origin.
    fn transformed(&self, transform: impl Fn(Cell) -> Cell) -> Self {
        let bounds = CellBounds::around(self.cells.iter().map(|&cell| transform(cell)));
        let shift = Cell::new(-bounds.min.x, 0, -bounds.min.z);
        let map_cell = |cell: &Cell| transform(*cell) + shift;
        let map_cells = |cells: &[Cell]| cells.iter().map(map_cell).collect();
        let map_heading =
            |heading: Heading| Cell::default().heading_to(transform(heading.offset())).unwrap_or(heading);
        let map_door =
            |door: &DoorSite| DoorSite { cell: map_cell(&door.cell), heading: map_heading(door.heading) };
        let map_stair =
            |stair: &Stair| Stair { foot: map_cell(&stair.foot), heading: map_heading(stair.heading) };
        let map_marker = |marker: &Marker| Marker { cell: map_cell(&marker.cell), ..marker.clone() };

        let mut doors: Vec<DoorSite> = self.doors.iter().map(map_door).collect();
        doors.sort();
        Self {
            cells: map_cells(&self.cells),
            floor: map_cells(&self.floor),
            pits: map_cells(&self.pits),
            furniture_cells: map_cells(&self.furniture_cells),
            stairs: self.stairs.iter().map(map_stair).collect(),
            markers: self.markers.iter().map(map_marker).collect(),
            doors,
            mechanism_exit: self.mechanism_exit.as_ref().map(|exit| RoomExitWithMechanism {
                mechanism: exit.mechanism,
                cells: map_cells(&exit.cells),
                door: map_door(&exit.door),
            }),
            bounds: bounds.translated(shift),
        }
    }

    /// How many door sites can all be used at once. Two sites in an inner corner may open onto the same cell,
    /// so this counts only sites whose straight paths out of the room's bounding box do not cross.
    pub fn independent_door_count(&self) -> usize {
        let way_out = |door: &DoorSite| -> Vec<Cell> {
            let cells =
                std::iter::successors(Some(door.outside_cell()), |cell| Some(cell.step(door.heading)));
            let from_above = cells.map(|cell| Cell { y: 0, ..cell });
            from_above.take_while(|&cell| self.bounds.widened(1).contains(cell)).collect()
        };
        let mut ways_out: Vec<Vec<Cell>> = self.doors.iter().map(way_out).collect();
        ways_out.sort_by_key(Vec::len);

        let mut taken: BTreeSet<Cell> =
            self.mechanism_exit.iter().flat_map(|exit| way_out(&exit.door)).collect();
        let mut count = 0;
        for cells in ways_out {
            if cells.iter().all(|cell| !taken.contains(cell)) {
                taken.extend(cells);
                count += 1;
            }
        }
        count
    }

    /// Whether the room has floor on the storey above its ground floor.
    pub fn has_gallery(&self) -> bool {
        !self.stairs.is_empty()
    }

    /// Whether a cell is level floor: not a stair, a bridge or a ledge.
    pub fn is_plain_floor(&self, cell: Cell) -> bool {
        self.floor.contains(&cell)
            && self.mechanism_exit.iter().all(|exit| !exit.cells.contains(&cell))
            && self.stairs.iter().all(|stair| stair.foot != cell && stair.shaft() != cell)
    }

    pub fn mechanism(&self) -> Option<OneWayExitMechanism> {
        self.mechanism_exit.as_ref().map(|exit| exit.mechanism)
    }
}

/// The directions in which no part of the room lies beyond this cell.
fn outward_headings(plan: &TemplateFloorPlan, cell: Cell) -> impl Iterator<Item = Heading> {
    let longest_side = plan.ground.len().max(plan.ground.first().map_or(0, Vec::len));
    Heading::ALL.into_iter().filter(move |&heading| {
        let ray = std::iter::successors(Some(Cell { y: 0, ..cell }), |cell| Some(cell.step(heading)));
        ray.skip(1).take(longest_side).all(|cell| *plan.tile_at(cell) == FloorPlanTile::Outside)
    })
}

/// Checks a stair tile, and returns its flight if `cell` is the lower of the flight's two tiles; `None` if it
/// is the upper.
fn stair_starting_at(
    plan: &TemplateFloorPlan,
    cell: Cell,
    heading: Heading,
) -> Result<Option<Stair>, FloorPlanError> {
    let is_half = |cell| *plan.tile_at(cell) == FloorPlanTile::Stair(heading);
    let foot = if is_half(cell.step(heading)) { cell } else { cell.step(heading.opposite()) };
    let stair = Stair { foot, heading };
    if !is_half(foot) || is_half(stair.bottom()) || *plan.tile_at(stair.top()) == FloorPlanTile::Outside {
        let hint = "draw two arrows in a row, pointing at floor in `above`";
        return Err(FloorPlanError { cell, message: "these stairs lead nowhere", hint });
    }
    Ok((foot == cell).then_some(stair))
}

/// Finds and checks the bridge, ledge or well that a floor plan draws, if it has one.
fn find_mechanism_exit(plan: &TemplateFloorPlan) -> Result<Option<RoomExitWithMechanism>, FloorPlanError> {
    let tiles: Vec<_> = plan
        .tiles()
        .filter(|(_, tile)| {
            matches!(tile, FloorPlanTile::Bridge | FloorPlanTile::Ledge | FloorPlanTile::Well)
        })
        .collect();
    let Some(&(first, tile)) = tiles.first() else { return Ok(None) };
    let (mechanism, valid_lengths) = match tile {
        FloorPlanTile::Bridge => (OneWayExitMechanism::Bridge, 2..usize::MAX),
        FloorPlanTile::Ledge => (OneWayExitMechanism::Ledge, 1..2),
        _ => (OneWayExitMechanism::Well, 1..2),
    };

    // All of the mechanism's tiles must lie in one straight line that runs inward from a door site.
    let exit_through = |door: DoorSite| {
        let inward = std::iter::successors(Some(door.cell), |cell| Some(cell.step(door.heading.opposite())));
        let mut cells: Vec<Cell> = inward.take_while(|&cell| plan.tile_at(cell) == tile).collect();
        cells.reverse();
        let is_valid = cells.len() == tiles.len() && valid_lengths.contains(&cells.len());
        is_valid.then_some(RoomExitWithMechanism { mechanism, cells, door })
    };
    let mut doors = tiles
        .iter()
        .flat_map(|&(cell, _)| outward_headings(plan, cell).map(move |heading| DoorSite { cell, heading }));
    let mut exit = doors.find_map(exit_through).ok_or(FloorPlanError {
        cell: first,
        message: "this mechanism does not lead out of the room",
        hint: "a room has one `/`, one `o`, or one straight run of two or more `=`, reaching its edge",
    })?;

    if mechanism == OneWayExitMechanism::Well {
        exit.door.cell = exit.door.cell.below();
        exit.cells.push(exit.door.cell);
    }
    Ok(Some(exit))
}

/// A room's shape in its four rotations, and in the four rotations of its mirror image.
#[derive(Debug)]
pub(crate) struct RoomOrientations([[RoomShape; 4]; 2]);

impl RoomOrientations {
    pub(super) fn new(shape: RoomShape) -> Self {
        let mirrored = shape.transformed(|cell| Cell { x: -cell.x, ..cell });
        Self([shape, mirrored].map(|shape| {
            std::array::from_fn(|turns| {
                shape.transformed(|cell| (0..turns).fold(cell, |cell, _| cell.rotated_clockwise()))
            })
        }))
    }

    /// An empty rectangular room with a door site in every cell of its walls.
    pub fn plain_hall(width: usize, depth: usize) -> Self {
        let rows = (0..depth as i32).map(|z| (0..width as i32).map(move |x| Cell::new(x, 0, z)));
        let cells: Vec<Cell> = rows.flatten().collect();
        let bounds = CellBounds::around(cells.iter().copied());
        let sides = cells.iter().flat_map(|&cell| Heading::ALL.map(|heading| DoorSite { cell, heading }));
        let doors = sides.filter(|door| !bounds.contains(door.outside_cell())).collect();
        Self::new(RoomShape { floor: cells.clone(), cells, doors, bounds, ..RoomShape::default() })
    }

    /// The shape as it was drawn, neither turned nor mirrored.
    pub fn as_drawn(&self) -> &RoomShape {
        &self.0[0][0]
    }

    /// The shape, or its mirror image, after 0 to 3 quarter turns.
    pub fn rotations(&self, mirrored: bool) -> &[RoomShape; 4] {
        &self.0[usize::from(mirrored)]
    }
}
