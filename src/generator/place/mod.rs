//! Places rooms on the grid by greedy legalisation, as in the placement of cells on a chip, and then compacts
//! them by hill climbing.
//!
//! Overlapping rooms are first pushed apart in continuous space. Then, from the middle of the layout outward,
//! each room snaps to the nearest grid position that the rooms before it have left free. Last, rooms are slid
//! and rotated to shorten their corridors.
//!
//! Invariant: once two rooms are snapped, they are at least the wider of their margins apart, which leaves a
//! lane for corridors. Compaction makes only moves that keep this true.
//!
//! This method was chosen because it always ends with a valid layout: the grid is unbounded, so a free
//! position always exists. Pushing rooms apart alone may never remove every overlap.

mod compact;
mod separate;
mod spatial_hash;

use compact::LayoutCompactor;
use spatial_hash::{PaddedBounds, RoomSpatialHash};

use super::{
    GenerationObserver, LayoutStep, ManualLevelOverrides, PlacementPhase, unplaced_rooms::UnplacedRoom,
    untangle::LayoutPoint,
};
use crate::{
    base::{
        grid::Cell,
        ids::{PassageId, RoomId},
    },
    content::rooms::{DoorSite, RoomShape},
    level::mission::{Adjacency, Mission},
};
pub(super) use compact::estimate_corridor_length;

/// A room with a position and a rotation on the grid.
#[derive(Clone, Copy)]
pub(super) struct PlacedRoom<'a> {
    /// The room's template, storey and margin.
    pub unplaced: &'a UnplacedRoom,
    pub quarter_turns: usize,
    /// The grid cell that the origin of the room's shape is at.
    pub origin: Cell,
}

impl<'a> PlacedRoom<'a> {
    fn centred_at(unplaced: &'a UnplacedRoom, quarter_turns: usize, centre: LayoutPoint) -> Self {
        let size = unplaced.shapes.rotations(unplaced.mirrored)[quarter_turns].bounds.size();
        let corner = |centre: f32, size: i32| (centre - size as f32 / 2.0).round() as i32;
        Self {
            unplaced,
            quarter_turns,
            origin: Cell::new(corner(centre.x, size.x), unplaced.storey, corner(centre.z, size.z)),
        }
    }

    pub fn shape(self) -> &'a RoomShape {
        &self.unplaced.shapes.rotations(self.unplaced.mirrored)[self.quarter_turns]
    }

    fn padded_bounds(self) -> PaddedBounds {
        PaddedBounds { bounds: self.shape().bounds.translated(self.origin), margin: self.unplaced.margin }
    }

    /// The doors that a passage may use. The passage that leaves by the room's own mechanism must use the
    /// door behind it. Any other passage, or `None`, gets the ordinary doors.
    pub fn doors(self, passage: Option<PassageId>) -> impl Iterator<Item = DoorSite> + use<'a> {
        let doors = match &self.shape().mechanism_exit {
            Some(guard) if passage.is_some() && passage == self.unplaced.guarded_passage => {
                std::slice::from_ref(&guard.door)
            }
            _ => &self.shape().doors,
        };
        doors.iter().map(move |door| door.moved(self.origin))
    }

    /// Returns this room in another rotation, about the same centre.
    fn with_rotation(self, quarter_turns: usize) -> Self {
        let rotated = Self { quarter_turns, ..self };
        let growth = rotated.shape().bounds.size() - self.shape().bounds.size();
        Self { origin: self.origin - Cell::new(growth.x / 2, 0, growth.z / 2), ..rotated }
    }

    /// Whether `other` is another rotation of this room that offers different doors to its corridors.
    fn has_different_doors_from(self, other: Self) -> bool {
        self.quarter_turns != other.quarter_turns
            && (self.shape().mechanism_exit.is_some() || self.shape().doors != other.shape().doors)
    }
}

/// Places every room on the grid near its untangled point, with no two closer than their margins allow.
pub(super) fn place_rooms<'a>(
    mission: &Mission,
    adjacency: &Adjacency,
    rooms: &'a [UnplacedRoom],
    mut points: Vec<LayoutPoint>,
    observer: &mut dyn GenerationObserver,
) -> Vec<PlacedRoom<'a>> {
    separate::separate_rooms(rooms, &mut points, observer);
    let mut placed: Vec<PlacedRoom> =
        mission.room_ids().map(|room| place_facing_neighbours(room, adjacency, rooms, &points)).collect();

    // Rooms snap from the middle outward, so that a room that has to give way moves toward open ground.
    let middle =
        points.iter().fold(LayoutPoint::default(), |sum, &point| sum + point) * (1.0 / points.len() as f32);
    let mut order: Vec<RoomId> = mission.room_ids().collect();
    order.sort_by_cached_key(|room| {
        let distance_to_edge = (points[room.index()] - middle).length() - rooms[room.index()].radius();
        (distance_to_edge * 16.0) as i64
    });
    let mut spatial_hash = snap_to_free_cells(&mut placed, order);
    report_placement(observer, PlacementPhase::Snapped, &placed);

    LayoutCompactor::new(mission, adjacency, rooms).compact(&mut placed, &mut spatial_hash);
    report_placement(observer, PlacementPhase::Compacted, &placed);
    placed
}

/// Places the rooms of an existing layout again, with the designer's offsets and pinned templates. Moved and
/// pinned rooms are snapped first, so any room in their way is the one that moves aside.
pub(super) fn place_with_overrides<'a>(
    mission: &Mission,
    original: &[PlacedRoom],
    rooms: &'a [UnplacedRoom],
    overrides: &ManualLevelOverrides,
    observer: &mut dyn GenerationObserver,
) -> Vec<PlacedRoom<'a>> {
    let apply_overrides = |room: RoomId| {
        let old = original[room.index()];
        let offset = overrides.shifts.get(&mission.room(room).name).copied().unwrap_or_default();
        let new = PlacedRoom {
            unplaced: &rooms[room.index()],
            quarter_turns: old.quarter_turns,
            origin: old.origin,
        };

        // A pinned template of another size keeps the old room's centre.
        let growth = new.shape().bounds.size() - old.shape().bounds.size();
        let movement = Cell::new(i32::from(offset.x) - growth.x / 2, 0, i32::from(offset.z) - growth.z / 2);
        PlacedRoom { origin: old.origin + movement, ..new }
    };
    let mut placed: Vec<PlacedRoom> = mission.room_ids().map(apply_overrides).collect();

    let mut order: Vec<RoomId> = mission.room_ids().collect();
    order.sort_by_key(|&room| {
        let name = &mission.room(room).name;
        (!overrides.shifts.contains_key(name), !overrides.pins.contains_key(name))
    });
    snap_to_free_cells(&mut placed, order);
    report_placement(observer, PlacementPhase::Overridden, &placed);
    placed
}

/// Moves each room, in the given order, to the nearest position that the rooms before it have left free.
fn snap_to_free_cells(placed: &mut [PlacedRoom], order: Vec<RoomId>) -> RoomSpatialHash {
    let mut spatial_hash = RoomSpatialHash::new(placed.len());
    for room in order {
        let wanted = placed[room.index()];
        let mut candidates =
            offsets_by_distance().map(|offset| PlacedRoom { origin: wanted.origin + offset, ..wanted });
        placed[room.index()] = candidates
            .find(|candidate| spatial_hash.is_free(candidate.padded_bounds(), room))
            .unwrap_or(wanted);
        spatial_hash.insert(room, placed[room.index()].padded_bounds());
    }
    spatial_hash
}

fn report_placement(observer: &mut dyn GenerationObserver, phase: PlacementPhase, placed: &[PlacedRoom]) {
    observer.on_layout_step(LayoutStep::OnGrid(
        phase,
        &mut placed.iter().map(|room| room.padded_bounds().bounds),
    ));
}

/// Centres a room on its point, in the rotation that brings its doors closest to its neighbours.
fn place_facing_neighbours<'a>(
    room: RoomId,
    adjacency: &Adjacency,
    rooms: &'a [UnplacedRoom],
    points: &[LayoutPoint],
) -> PlacedRoom<'a> {
    let unrotated = PlacedRoom::centred_at(&rooms[room.index()], 0, points[room.index()]);
    let total_distance = |placed: &PlacedRoom| -> i32 {
        let door_distance = |edge: &crate::level::mission::DirectedPassage| {
            let target = Cell::new(points[edge.to.index()].x as i32, 0, points[edge.to.index()].z as i32);
            placed
                .doors(Some(edge.passage))
                .map(|door| door.outside_cell().horizontal_distance(target))
                .min()
                .unwrap_or(0)
        };
        adjacency.edges_from(room).iter().map(door_distance).sum()
    };

    let others = (1..4)
        .map(|turns| unrotated.with_rotation(turns))
        .filter(|rotated| rotated.has_different_doors_from(unrotated));
    std::iter::once(unrotated).chain(others).min_by_key(total_distance).unwrap_or(unrotated)
}

/// An endless series of offsets in ever wider diamonds around the origin. Far from the origin it skips cells,
/// so that a search along it reaches free ground quickly.
fn offsets_by_distance() -> impl Iterator<Item = Cell> {
    let stride = |radius: i32| 1 + radius / 12;
    let radii = std::iter::successors(Some(1), move |radius| Some(radius + stride(*radius)));
    let diamonds = radii.flat_map(move |radius| {
        let side = (0..radius)
            .step_by(stride(radius) as usize)
            .map(move |along| Cell::new(radius - along, 0, along));
        side.flat_map(|offset| {
            std::iter::successors(Some(offset), |offset| Some(offset.rotated_clockwise())).take(4)
        })
    });
    std::iter::once(Cell::default()).chain(diamonds)
}
