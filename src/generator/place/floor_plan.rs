//! The boxes of the rooms placed so far, indexed by where they are.

use rustc_hash::FxHashMap;

use crate::{grid::Bounds, names::RoomId};

/// A bucket is `1 << BUCKET_BITS` cells square.
const BUCKET_BITS: u32 = 4;

/// A room's box, and the cells to keep clear around it.
#[derive(Clone, Copy, Default)]
pub(super) struct Plot {
    pub bounds: Bounds,
    pub margin: i32,
}

impl Plot {
    /// Whether the two are closer than the wider of their margins.
    pub fn crowds(self, other: Self) -> bool {
        self.bounds.widened(self.margin.max(other.margin)).overlaps(other.bounds)
    }

    fn buckets(self) -> impl Iterator<Item = [i32; 2]> {
        let Bounds { min, max } = self.bounds.widened(self.margin);
        let columns = min.x >> BUCKET_BITS..=max.x >> BUCKET_BITS;
        columns.flat_map(move |x| (min.z >> BUCKET_BITS..=max.z >> BUCKET_BITS).map(move |z| [x, z]))
    }
}

pub(super) struct FloorPlan {
    plots: Vec<Plot>,
    buckets: FxHashMap<[i32; 2], Vec<RoomId>>,
}

impl FloorPlan {
    pub fn new(rooms: usize) -> Self {
        Self { plots: vec![Plot::default(); rooms], buckets: FxHashMap::default() }
    }

    pub fn insert(&mut self, room: RoomId, plot: Plot) {
        self.plots[room.index()] = plot;
        plot.buckets().for_each(|bucket| self.buckets.entry(bucket).or_default().push(room));
    }

    pub fn remove(&mut self, room: RoomId) {
        for bucket in self.plots[room.index()].buckets() {
            self.buckets.entry(bucket).or_default().retain(|&other| other != room);
        }
    }

    /// The rooms that crowd `plot`; one may come more than once.
    pub fn crowding(&self, plot: Plot) -> impl Iterator<Item = RoomId> {
        let nearby = plot.buckets().filter_map(|bucket| self.buckets.get(&bucket)).flatten().copied();
        nearby.filter(move |other| plot.crowds(self.plots[other.index()]))
    }

    pub fn is_free(&self, plot: Plot, for_room: RoomId) -> bool {
        self.crowding(plot).all(|other| other == for_room)
    }
}
