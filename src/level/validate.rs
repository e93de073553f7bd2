//! Validates a finished level: against the rules of the file format, and optionally for being walkable in 3D.

use rustc_hash::FxHashMap;

use super::{
    Level, Passage, Patrol, Room, find_unreachable_floor, floor::find_unconnected_cell, mission::check_size,
};
use crate::base::{
    grid::{Cell, Heading},
    ids::{PassageId, RoomId},
    limits,
};

/// The id of either a room or a passage, for example as the owner of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum RoomOrPassage {
    Room(RoomId),
    Passage(PassageId),
}

impl std::fmt::Display for RoomOrPassage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Room(id) => write!(f, "room {id}"),
            Self::Passage(id) => write!(f, "passage {id}"),
        }
    }
}

/// The result of validating one room or passage. The error finishes a sentence whose subject is that room or
/// passage, such as "has no floor".
type ValidationResult = Result<(), String>;

fn require(condition: bool, message: impl FnOnce() -> String) -> ValidationResult {
    if condition { Ok(()) } else { Err(message()) }
}

/// The room or passage that occupies each cell of a level.
struct CellOwners(FxHashMap<Cell, RoomOrPassage>);

impl CellOwners {
    /// Records `owner` as occupying these cells, and fails at the first cell that is already occupied.
    fn claim(&mut self, cells: impl IntoIterator<Item = Cell>, owner: RoomOrPassage) -> ValidationResult {
        for cell in cells {
            if let Some(previous) = self.0.insert(cell, owner) {
                return Err(format!("overlaps {previous} at {cell}"));
            }
        }
        Ok(())
    }

    /// Checks that `owner` occupies all of these cells. `what` names their contents in the error.
    fn check_owned_by(
        &self,
        cells: impl Iterator<Item = Cell>,
        owner: RoomOrPassage,
        what: &str,
    ) -> ValidationResult {
        for cell in cells {
            require(self.0.get(&cell) == Some(&owner), || {
                format!("has {what} at {cell}, outside its cells")
            })?;
        }
        Ok(())
    }
}

impl Level {
    /// Lists the ways in which the level breaks the file format, with at most one error for each room or
    /// passage.
    pub(crate) fn format_errors(&self) -> Vec<String> {
        self.validation_errors(false)
    }

    /// Checks that the level follows the file format and that a player can also walk all of it in 3D. The
    /// error describes the first defect found.
    pub(crate) fn check_walkable(&self) -> Result<(), String> {
        match self.validation_errors(true).first() {
            Some(error) => Err(format!("the level cannot be walked: {error}")),
            None => Ok(()),
        }
    }

    fn validation_errors(&self, must_be_walkable: bool) -> Vec<String> {
        if let Err(error) = check_size(self.rooms.len(), self.passages_and_windows().count()) {
            return vec![error];
        }

        let mut errors = Vec::new();
        for (field, id) in [("start", self.start), ("goal", self.goal)] {
            if let Err(error) = self.check_room_id(field, id) {
                errors.push(error);
            }
        }

        let room_cells: usize = self.rooms.iter().map(|room| room.cells.len()).sum();
        let estimated_cells = room_cells + 8 * self.passages.len();
        let mut owners = CellOwners(FxHashMap::with_capacity_and_hasher(estimated_cells, Default::default()));

        for (id, room) in RoomId::all(self.rooms.len()).zip(&self.rooms) {
            let owner = RoomOrPassage::Room(id);
            let result = self
                .check_room_fields(room)
                .and_then(|()| check_room(room, owner, &mut owners, must_be_walkable));
            if let Err(error) = result {
                errors.push(format!("{owner} {error}"));
            }
        }

        for (id, passage) in self.passages_and_windows_with_ids() {
            let owner = RoomOrPassage::Passage(id);
            let mut result = self.check_passage(passage, owner, &mut owners);
            if must_be_walkable && result.is_ok() {
                result = self.check_passage_walkable(passage, owner, &mut owners);
            }
            if let Err(error) = result {
                errors.push(format!("{owner} {error}"));
            }
        }

        if let Some(index) = self.windows.iter().position(|window| !window.is_window()) {
            errors.push(format!("window {index} has a gate that is not null"));
        }

        let is_invalid = |patrol: &Patrol| {
            patrol.cells.len() < 2 || patrol.cells.iter().any(|cell| !owners.0.contains_key(cell))
        };
        if let Some(index) = self.patrols.iter().position(is_invalid) {
            errors.push(format!("patrol {index} is too short, or leaves the level"));
        }
        errors
    }

    /// Checks that a room's zone exists, that its pacing is in range, and that its markers refer to real
    /// rooms.
    fn check_room_fields(&self, room: &Room) -> ValidationResult {
        let zones = self.zones.len();
        require(room.zone.is_none_or(|zone| zone.index() < zones), || {
            format!("is in a zone that is not one of the {zones}")
        })?;

        let mut pacing_values =
            room.pacing.iter().flat_map(|pacing| [pacing.target, pacing.measured]).flatten();
        require(pacing_values.all(|value| (0.0..=1.0).contains(&value)), || {
            "has pacing that is not from 0 to 1".to_owned()
        })?;

        for trigger_room in room.markers.iter().filter_map(|marker| marker.woken_by) {
            self.check_room_id("woken_by", trigger_room).map_err(|error| format!("is wrong: {error}"))?;
        }
        Ok(())
    }

    fn check_room_id(&self, field: &str, id: RoomId) -> ValidationResult {
        require(id.index() < self.rooms.len(), || {
            format!("`{field}` is {id}, but there are {} rooms", self.rooms.len())
        })
    }

    /// Checks that a passage runs cell by cell between the floors of its rooms, and claims its corridor's
    /// cells.
    fn check_passage(
        &self,
        passage: &Passage,
        owner: RoomOrPassage,
        owners: &mut CellOwners,
    ) -> ValidationResult {
        let [first, .., last] = passage.cells[..] else { return Err("has fewer than two cells".to_owned()) };
        check_coordinates(passage.cells.iter().chain(&passage.drop).chain(&passage.bridge))?;

        for (field, id, door) in [("from", passage.from, first), ("to", passage.to, last)] {
            self.check_room_id(field, id).map_err(|error| format!("is wrong: {error}"))?;
            require(self.room(id).floor.contains(&door), || {
                format!("ends at {door}, which is not floor of room {id}")
            })?;
        }

        for pair in passage.cells.windows(2) {
            let distance = pair[0].horizontal_distance(pair[1]) + (pair[0].y - pair[1].y).abs();
            require(distance == 1, || format!("jumps from {} to {}", pair[0], pair[1]))?;
        }
        owners.claim(passage.corridor().iter().copied(), owner)
    }

    /// Checks that a passage has space for its stairs, and that its drop and bridge match its gates and its
    /// route.
    fn check_passage_walkable(
        &self,
        passage: &Passage,
        owner: RoomOrPassage,
        owners: &mut CellOwners,
    ) -> ValidationResult {
        for stair in passage.stairs() {
            let stair = stair
                .map_err(|cell| format!("changes storey at {cell} without a straight run for stairs"))?;
            owners.check_owned_by(
                [stair.foot, stair.shaft(), stair.shaft().above()].into_iter(),
                owner,
                "stairs",
            )?;
        }
        owners.claim(passage.clearance(), owner).map_err(|error| format!("needs more space: it {error}"))?;

        let is_one_way = passage.forward.is_some() != passage.back.is_some();
        require(is_one_way != passage.drop.is_empty(), || {
            "must have a `drop` if, and only if, it is one-way".to_owned()
        })?;
        require(passage.collapses != passage.bridge.is_empty(), || {
            "must have a `bridge` if, and only if, it collapses".to_owned()
        })?;

        let is_well = match passage.drop[..] {
            [first, second] if passage.back.is_none() => first.below() == second,
            [first, second] => first.above() == second,
            _ => false,
        };
        let is_ledge = passage.drop.len() == 1 && passage.heading_through(&passage.drop).is_some();
        require(!is_one_way || is_well || is_ledge, || {
            "has a `drop` that is neither a ledge nor a well on its way".to_owned()
        })?;

        let is_deck = passage.bridge.len() > 1 && passage.heading_through(&passage.bridge).is_some();
        require(!passage.collapses || is_deck, || {
            "has a `bridge` that is not a straight run on its way".to_owned()
        })?;

        let allowed_owners = [owner, RoomOrPassage::Room(passage.from)];
        for cell in passage.drop.iter().chain(&passage.bridge) {
            let is_inside = owners.0.get(cell).is_some_and(|actual| allowed_owners.contains(actual));
            require(is_inside, || format!("has a mechanism at {cell}, outside itself and its first room"))?;
        }
        Ok(())
    }
}

fn check_coordinates<'a>(cells: impl Iterator<Item = &'a Cell>) -> ValidationResult {
    let range = -limits::MAX_CELL_COORDINATE..=limits::MAX_CELL_COORDINATE;
    for cell in cells {
        let is_in_range = [cell.x, cell.y, cell.z].iter().all(|coordinate| range.contains(coordinate));
        require(is_in_range, || {
            format!("has the cell {cell}, past the limit of {} from the origin", range.end())
        })?;
    }
    Ok(())
}

/// Claims a room's cells, and checks that its contents lie inside them and that its floor is connected.
fn check_room(
    room: &Room,
    owner: RoomOrPassage,
    owners: &mut CellOwners,
    must_be_walkable: bool,
) -> ValidationResult {
    check_coordinates(room.cells.iter().chain(room.stairs.iter().map(|stair| &stair.foot)))?;
    owners.claim(room.cells.iter().copied(), owner)?;

    require(!room.floor.is_empty(), || "has no floor".to_owned())?;
    owners.check_owned_by(room.floor.iter().copied(), owner, "floor")?;
    owners.check_owned_by(room.props.iter().map(|prop| prop.cell), owner, "a prop")?;
    require(room.props.iter().all(|prop| !room.floor.contains(&prop.cell)), || {
        "has a prop on its floor".to_owned()
    })?;
    owners.check_owned_by(room.pits.iter().copied(), owner, "a pit")?;
    require(room.pits.iter().all(|pit| !room.floor.contains(pit)), || "has a pit on its floor".to_owned())?;
    owners.check_owned_by(room.markers.iter().map(|marker| marker.cell), owner, "a marker")?;
    owners.check_owned_by(
        room.stairs.iter().flat_map(|stair| [stair.foot, stair.foot.above(), stair.top()]),
        owner,
        "stairs",
    )?;

    match find_disconnected_floor(room, must_be_walkable) {
        Some(cell) => Err(format!("has floor at {cell} that is cut off from the rest")),
        None => Ok(()),
    }
}

/// Finds a floor cell that is cut off from the rest of the room's floor.
fn find_disconnected_floor(room: &Room, must_be_walkable: bool) -> Option<Cell> {
    let unwalkable = find_unreachable_floor(&room.floor, &room.stairs)?;

    // The file format is less strict than walking: it counts floor one storey up or down as adjacent.
    let loose_neighbours = |cell: Cell| {
        Heading::ALL
            .into_iter()
            .map(move |heading| cell.step(heading))
            .flat_map(|next| [next, next.above(), next.below()])
    };
    let disconnected = find_unconnected_cell(&room.floor, loose_neighbours);
    if disconnected.is_some() || !must_be_walkable {
        return disconnected;
    }

    // Floor at the bottom of a well inside the room does not have to be reachable on foot.
    let is_in_well = |cell: &Cell| cell.y < room.storey() && room.cells.contains(&cell.above());
    let upper_floor: Vec<Cell> = room.floor.iter().copied().filter(|cell| !is_in_well(cell)).collect();
    find_unreachable_floor(&upper_floor, &room.stairs).is_some().then_some(unwalkable)
}
