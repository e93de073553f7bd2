//! Shortest distances between rooms when every passage has its ideal length, by Dijkstra's algorithm.

use std::{cmp::Reverse, collections::BinaryHeap};

use crate::{
    base::ids::{PassageId, RoomId},
    generator::unplaced_rooms::{UnplacedRoom, min_door_gap},
    level::mission::{Adjacency, Mission},
};

/// Lengths are stored as whole numbers of these fractions of a cell, so that they can be ordered exactly.
const UNITS_PER_CELL: f32 = 4.0;
/// The cells added to each passage's ideal length, because rooms are boxes and not discs.
const EXTRA_PASSAGE_CELLS: f32 = 0.25;

/// Finds the ideal distances between rooms along the mission graph, which the layout tries to reproduce.
pub(super) struct GraphDistances<'a> {
    adjacency: &'a Adjacency,
    /// The ideal length of each passage from centre to centre, scaled by `UNITS_PER_CELL`.
    passage_lengths: Vec<u32>,
    /// The shortest distance found to each room in the current search. The buffer is reused, because
    /// allocating it would make every small search cost as much as the whole graph.
    best_distances: Vec<u32>,
    /// The rooms whose best distance must be reset after the current search.
    touched: Vec<RoomId>,
    frontier: BinaryHeap<Reverse<(u32, RoomId)>>,
}

impl<'a> GraphDistances<'a> {
    pub fn new(mission: &Mission, adjacency: &'a Adjacency, rooms: &[UnplacedRoom]) -> Self {
        let lengths = PassageId::all(mission.passages.len()).zip(&mission.passages).map(|(id, passage)| {
            let from = &rooms[passage.from.index()];
            let to = &rooms[passage.to.index()];
            let gap = min_door_gap(id, passage, rooms).max(from.margin).max(to.margin);
            ((from.radius() + to.radius() + gap as f32 + EXTRA_PASSAGE_CELLS) * UNITS_PER_CELL) as u32
        });
        Self {
            adjacency,
            passage_lengths: lengths.collect(),
            best_distances: vec![u32::MAX; rooms.len()],
            touched: Vec::new(),
            frontier: BinaryHeap::new(),
        }
    }

    /// The ideal distance, in cells, between the centres of a passage's two rooms.
    pub fn passage_length(&self, passage: PassageId) -> f32 {
        self.passage_lengths[passage.index()] as f32 / UNITS_PER_CELL
    }

    /// Calls `visit` with each of the `count` rooms nearest to `origin` and its distance in cells, starting
    /// with `origin` itself.
    pub fn visit_nearest(&mut self, origin: RoomId, count: usize, mut visit: impl FnMut(RoomId, f32)) {
        self.enqueue_if_shorter(origin, 0);
        let mut remaining = count;
        while let Some(Reverse((distance, room))) = self.frontier.pop().filter(|_| remaining > 0) {
            if distance == self.best_distances[room.index()] {
                remaining -= 1;
                visit(room, distance as f32 / UNITS_PER_CELL);
                for edge in self.adjacency.edges_from(room) {
                    self.enqueue_if_shorter(edge.to, distance + self.passage_lengths[edge.passage.index()]);
                }
            }
        }

        self.frontier.clear();
        for room in self.touched.drain(..) {
            self.best_distances[room.index()] = u32::MAX;
        }
    }

    fn enqueue_if_shorter(&mut self, room: RoomId, distance: u32) {
        if distance < self.best_distances[room.index()] {
            self.best_distances[room.index()] = distance;
            self.touched.push(room);
            self.frontier.push(Reverse((distance, room)));
        }
    }
}
