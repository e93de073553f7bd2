//! Checks a level as built: first against the file format, then for being walkable in 3D.

use rustc_hash::FxHashMap;

use super::{Level, Passage, Room, cut_off_floor, floor::unreached};
use crate::{
    grid::{Cell, Heading},
    limits,
    mission::check_size,
    names::{PassageId, RoomId},
};

/// A room or a passage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Space {
    Room(RoomId),
    Passage(PassageId),
}

impl std::fmt::Display for Space {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Room(id) => write!(f, "room {id}"),
            Self::Passage(id) => write!(f, "passage {id}"),
        }
    }
}

/// The first fault of a room or passage, as the end of a sentence about it.
type Checked = Result<(), String>;

fn require(holds: bool, fault: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(fault()) }
}

/// Who takes up each cell.
struct Owners(FxHashMap<Cell, Space>);

impl Owners {
    fn claim(&mut self, cells: impl IntoIterator<Item = Cell>, space: Space) -> Checked {
        for cell in cells {
            if let Some(owner) = self.0.insert(cell, space) {
                return Err(format!("overlaps {owner} at {cell}"));
            }
        }
        Ok(())
    }

    fn all_in(&self, mut cells: impl Iterator<Item = Cell>, space: Space, what: &str) -> Checked {
        let outside = cells.find(|cell| self.0.get(cell) != Some(&space));
        outside.map_or(Ok(()), |cell| Err(format!("has {what} at {cell}, outside its cells")))
    }
}

impl Level {
    /// Every room and passage that breaks the rules of the file format, each with its first fault.
    pub(crate) fn format_faults(&self) -> Vec<String> {
        self.faults(false)
    }

    /// Names the first fault, counting also what the format allows but a player could not walk.
    pub(crate) fn check_walkable(&self) -> Result<(), String> {
        self.faults(true).first().map_or(Ok(()), |fault| Err(format!("the level cannot be walked: {fault}")))
    }

    fn faults(&self, walked: bool) -> Vec<String> {
        if let Err(fault) = check_size(self.rooms.len(), self.openings().count()) {
            return vec![fault];
        }
        let ends = [("start", self.start), ("goal", self.goal)].into_iter();
        let mut faults: Vec<String> =
            ends.filter_map(|(field, id)| self.check_index(field, id).err()).collect();
        let cells = self.rooms.iter().map(|room| room.cells.len()).sum::<usize>() + 8 * self.passages.len();
        let mut owners = Owners(FxHashMap::with_capacity_and_hasher(cells, Default::default()));
        for (id, room) in RoomId::all(self.rooms.len()).zip(&self.rooms) {
            let space = Space::Room(id);
            faults.extend(
                self.check_references(room)
                    .and_then(|()| check_room(room, space, &mut owners, walked))
                    .err()
                    .map(|fault| format!("{space} {fault}")),
            );
        }
        for (id, passage) in self.numbered_openings() {
            let space = Space::Passage(id);
            let checked = self.check_passage(passage, space, &mut owners);
            let checked = checked
                .and_then(|()| if walked { self.check_walk(passage, space, &mut owners) } else { Ok(()) });
            faults.extend(checked.err().map(|fault| format!("{space} {fault}")));
        }
        faults.extend(
            self.windows
                .iter()
                .position(|window| !window.is_window())
                .map(|at| format!("window {at} has a gate that is not null")),
        );
        let strays = |patrol: &super::Patrol| {
            patrol.cells.len() < 2 || patrol.cells.iter().any(|cell| !owners.0.contains_key(cell))
        };
        faults.extend(
            self.patrols
                .iter()
                .position(strays)
                .map(|at| format!("patrol {at} is too short, or leaves the level")),
        );
        faults
    }

    fn check_references(&self, room: &Room) -> Checked {
        let zones = self.zones.len();
        require(room.zone.is_none_or(|zone| zone.index() < zones), || {
            format!("is in a zone that is not one of the {zones}")
        })?;
        let mut paces = room.pacing.iter().flat_map(|pacing| [pacing.target, pacing.measured]).flatten();
        require(paces.all(|value| (0.0..=1.0).contains(&value)), || {
            "has pacing that is not from 0 to 1".to_owned()
        })?;
        let wakers = room.markers.iter().filter_map(|marker| marker.woken_by);
        wakers.into_iter().try_for_each(|waker| {
            self.check_index("woken_by", waker).map_err(|fault| format!("is wrong: {fault}"))
        })
    }

    fn check_index(&self, field: &str, id: RoomId) -> Checked {
        require(id.index() < self.rooms.len(), || {
            format!("`{field}` is {id}, but there are {} rooms", self.rooms.len())
        })
    }

    fn check_passage(&self, passage: &Passage, space: Space, owners: &mut Owners) -> Checked {
        let [first, .., last] = passage.cells[..] else { return Err("has fewer than two cells".to_owned()) };
        check_range(passage.cells.iter().chain(&passage.drop).chain(&passage.bridge))?;
        for (field, id, door) in [("from", passage.from, first), ("to", passage.to, last)] {
            self.check_index(field, id).map_err(|fault| format!("is wrong: {fault}"))?;
            require(self.room(id).floor.contains(&door), || {
                format!("ends at {door}, which is not floor of room {id}")
            })?;
        }
        for pair in passage.cells.windows(2) {
            let distance = pair[0].plan_distance(pair[1]) + (pair[0].y - pair[1].y).abs();
            require(distance == 1, || format!("jumps from {} to {}", pair[0], pair[1]))?;
        }
        owners.claim(passage.corridor().iter().copied(), space)
    }

    fn check_walk(&self, passage: &Passage, space: Space, owners: &mut Owners) -> Checked {
        for stair in passage.stairs() {
            let stair = stair
                .map_err(|cell| format!("changes storey at {cell} without a straight run for stairs"))?;
            owners.all_in([stair.foot, stair.shaft(), stair.shaft().above()].into_iter(), space, "stairs")?;
        }
        owners.claim(passage.clearance(), space).map_err(|fault| format!("needs more space: it {fault}"))?;

        let one_way = passage.forward.is_some() != passage.back.is_some();
        require(one_way != passage.drop.is_empty(), || {
            "must have a `drop` if, and only if, it is one-way".to_owned()
        })?;
        require(passage.collapses != passage.bridge.is_empty(), || {
            "must have a `bridge` if, and only if, it collapses".to_owned()
        })?;
        let is_well = matches!(passage.drop[..], [a, b] if if passage.back.is_none() { a.below() == b } else { a.above() == b });
        let is_ledge = passage.drop.len() == 1 && passage.heading_through(&passage.drop).is_some();
        require(!one_way || is_well || is_ledge, || {
            "has a `drop` that is neither a ledge nor a well on its way".to_owned()
        })?;
        let is_deck = passage.bridge.len() > 1 && passage.heading_through(&passage.bridge).is_some();
        require(!passage.collapses || is_deck, || {
            "has a `bridge` that is not a straight run on its way".to_owned()
        })?;
        let astray = passage.drop.iter().chain(&passage.bridge).find(|cell| {
            !owners.0.get(cell).is_some_and(|&owner| owner == space || owner == Space::Room(passage.from))
        });
        astray.map_or(Ok(()), |cell| {
            Err(format!("has a mechanism at {cell}, outside itself and its first room"))
        })
    }
}

fn check_range<'a>(mut cells: impl Iterator<Item = &'a Cell>) -> Checked {
    let range = -limits::COORDINATE..=limits::COORDINATE;
    let far =
        cells.find(|cell| ![cell.x, cell.y, cell.z].iter().all(|coordinate| range.contains(coordinate)));
    far.map_or(Ok(()), |cell| {
        Err(format!("has the cell {cell}, past the limit of {} from the origin", range.end()))
    })
}

fn check_room(room: &Room, space: Space, owners: &mut Owners, walked: bool) -> Checked {
    check_range(room.cells.iter().chain(room.stairs.iter().map(|stair| &stair.foot)))?;
    owners.claim(room.cells.iter().copied(), space)?;
    require(!room.floor.is_empty(), || "has no floor".to_owned())?;
    owners.all_in(room.floor.iter().copied(), space, "floor")?;
    owners.all_in(room.props.iter().map(|prop| prop.cell), space, "a prop")?;
    require(room.props.iter().all(|prop| !room.floor.contains(&prop.cell)), || {
        "has a prop on its floor".to_owned()
    })?;
    owners.all_in(room.pits.iter().copied(), space, "a pit")?;
    require(room.pits.iter().all(|pit| !room.floor.contains(pit)), || "has a pit on its floor".to_owned())?;
    owners.all_in(room.markers.iter().map(|marker| marker.cell), space, "a marker")?;
    owners.all_in(
        room.stairs.iter().flat_map(|stair| [stair.foot, stair.foot.above(), stair.top()]),
        space,
        "stairs",
    )?;

    let Some(cut_off) = cut_off_floor(&room.floor, &room.stairs) else { return Ok(()) };
    // The format asks for less than walking does: floor may lie one storey up or down.
    let steps = |cell: Cell| {
        Heading::ALL
            .into_iter()
            .map(move |heading| cell.step(heading))
            .flat_map(|next| [next, next.above(), next.below()])
    };
    let in_well = |cell: &Cell| cell.y < room.storey() && room.cells.contains(&cell.above());
    let cut_off = unreached(&room.floor, steps).or_else(|| {
        let upper: Vec<Cell> = room.floor.iter().copied().filter(|cell| !in_well(cell)).collect();
        cut_off_floor(&upper, &room.stairs).filter(|_| walked).map(|_| cut_off)
    });
    cut_off.map_or(Ok(()), |cell| Err(format!("has floor at {cell} that is cut off from the rest")))
}
