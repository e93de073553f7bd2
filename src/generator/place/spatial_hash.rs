//! A spatial hash of the rooms placed so far, for finding overlaps quickly.

use rustc_hash::FxHashMap;

use crate::base::{grid::CellBounds, ids::RoomId};

/// A bucket of the spatial hash is `1 << BUCKET_BITS` cells square.
const BUCKET_BITS: u32 = 4;

/// A room's bounding box, and the margin of cells to keep clear around it.
#[derive(Clone, Copy, Default)]
pub(super) struct PaddedBounds {
    pub bounds: CellBounds,
    pub margin: i32,
}

impl PaddedBounds {
    /// Whether the two boxes are closer than the wider of their margins.
    pub fn is_too_close_to(self, other: Self) -> bool {
        self.bounds.widened(self.margin.max(other.margin)).overlaps(other.bounds)
    }

    fn buckets(self) -> impl Iterator<Item = [i32; 2]> {
        let CellBounds { min, max } = self.bounds.widened(self.margin);
        let columns = min.x >> BUCKET_BITS..=max.x >> BUCKET_BITS;
        columns.flat_map(move |x| (min.z >> BUCKET_BITS..=max.z >> BUCKET_BITS).map(move |z| [x, z]))
    }
}

/// The bounds of the placed rooms, bucketed by position on the ground plan.
pub(super) struct RoomSpatialHash {
    room_bounds: Vec<PaddedBounds>,
    buckets: FxHashMap<[i32; 2], Vec<RoomId>>,
}

impl RoomSpatialHash {
    pub fn new(room_count: usize) -> Self {
        Self { room_bounds: vec![PaddedBounds::default(); room_count], buckets: FxHashMap::default() }
    }

    pub fn insert(&mut self, room: RoomId, bounds: PaddedBounds) {
        self.room_bounds[room.index()] = bounds;
        for bucket in bounds.buckets() {
            self.buckets.entry(bucket).or_default().push(room);
        }
    }

    pub fn remove(&mut self, room: RoomId) {
        for bucket in self.room_bounds[room.index()].buckets() {
            self.buckets.entry(bucket).or_default().retain(|&other| other != room);
        }
    }

    /// The rooms that are too close to `bounds`. A room may be listed more than once.
    pub fn rooms_too_close_to(&self, bounds: PaddedBounds) -> impl Iterator<Item = RoomId> {
        let nearby = bounds.buckets().filter_map(|bucket| self.buckets.get(&bucket)).flatten().copied();
        nearby.filter(move |other| bounds.is_too_close_to(self.room_bounds[other.index()]))
    }

    /// Whether no room other than `for_room` is too close to `bounds`.
    pub fn is_free(&self, bounds: PaddedBounds, for_room: RoomId) -> bool {
        self.rooms_too_close_to(bounds).all(|other| other == for_room)
    }
}
