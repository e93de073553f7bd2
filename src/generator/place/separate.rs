//! Pushes overlapping rooms apart before they are snapped to the grid.

use rustc_hash::FxHashMap;

use super::{
    PlacedRoom,
    spatial_hash::{PaddedBounds, RoomSpatialHash},
};
use crate::{
    base::ids::RoomId,
    generator::{GenerationObserver, LayoutStep, unplaced_rooms::UnplacedRoom, untangle::LayoutPoint},
};

/// The most times that every overlapping pair of rooms is pushed apart.
const MAX_PUSH_ROUNDS: usize = 8;
/// The share of the ground that rooms and their margins can cover before pushing stops working. A denser
/// layout is scaled up first.
const MAX_COVERAGE: f32 = 0.8;
/// The side of the squares in which coverage is measured, in mean room widths.
const COVERAGE_SQUARE_ROOM_WIDTHS: f32 = 4.0;

/// Moves the rooms' centres to remove most overlaps. Any that remain are resolved by snapping to the grid.
pub(super) fn separate_rooms(
    rooms: &[UnplacedRoom],
    points: &mut [LayoutPoint],
    observer: &mut dyn GenerationObserver,
) {
    let scale = (mean_coverage(rooms, points) / MAX_COVERAGE).sqrt().max(1.0);
    for point in points.iter_mut() {
        *point = *point * scale;
    }

    // Rooms move little, so the pairs that may touch are found once.
    let mut spatial_hash = RoomSpatialHash::new(rooms.len());
    let mut pairs: Vec<[usize; 2]> = Vec::new();
    for (room, unplaced) in RoomId::all(rooms.len()).zip(rooms) {
        let bounds = PaddedBounds {
            margin: unplaced.margin + 3,
            ..PlacedRoom::centred_at(unplaced, 0, points[room.index()]).padded_bounds()
        };
        pairs.extend(spatial_hash.rooms_too_close_to(bounds).map(|other| [room.index(), other.index()]));
        spatial_hash.insert(room, bounds);
    }
    pairs.sort_unstable();
    pairs.dedup();

    for _ in 0..MAX_PUSH_ROUNDS {
        observer.on_layout_step(LayoutStep::Separating(points));
        let mut pushed = false;
        for &[one, other] in &pairs {
            let min_distance = rooms[one].radius()
                + rooms[other].radius()
                + rooms[one].margin.max(rooms[other].margin) as f32;
            let offset = points[one] - points[other];
            let axis_distance = offset.x.abs().max(offset.z.abs());
            if axis_distance < min_distance - 0.25 {
                let push = offset * ((min_distance - axis_distance) / axis_distance.max(1e-3));
                // The smaller room moves further, so that a large hub is not pushed around by its small
                // neighbours.
                let share = rooms[other].radius() / (rooms[one].radius() + rooms[other].radius());
                points[one] += push * share;
                points[other] -= push * (1.0 - share);
                pushed = true;
            }
        }
        if !pushed {
            break;
        }
    }
}

/// The share of the ground that rooms cover in the square around a room, averaged over all rooms.
fn mean_coverage(rooms: &[UnplacedRoom], points: &[LayoutPoint]) -> f32 {
    let width = |unplaced: &UnplacedRoom| 2.0 * unplaced.radius() + unplaced.margin as f32;
    let side = COVERAGE_SQUARE_ROOM_WIDTHS * rooms.iter().map(width).sum::<f32>() / rooms.len() as f32;
    let square_of = |room: usize| {
        [(points[room].x / side).floor() as i32, (points[room].z / side).floor() as i32, rooms[room].storey]
    };

    let mut areas: FxHashMap<[i32; 3], f32> = FxHashMap::default();
    for (room, unplaced) in rooms.iter().enumerate() {
        let width = width(unplaced).min(side / 2.0);
        *areas.entry(square_of(room)).or_default() += width * width;
    }
    (0..rooms.len()).map(|room| areas[&square_of(room)]).sum::<f32>() / (rooms.len() as f32 * side * side)
}
