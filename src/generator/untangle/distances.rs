//! How far apart rooms would be if every passage had its ideal length.

use std::{cmp::Reverse, collections::BinaryHeap};

use crate::{
    generator::sites::{Site, least_gap},
    mission::{Mission, Ways},
    names::{PassageId, RoomId},
};

/// Lengths are counted in this many parts of a cell, so that they can be ordered exactly.
const PARTS: f32 = 4.0;
/// Cells added to each passage, because rooms are boxes and not discs.
const SLACK: f32 = 0.25;

pub(super) struct Distances<'a> {
    ways: &'a Ways,
    lengths: Vec<u32>,
    /// Kept between searches, which would otherwise each cost as much as the whole graph.
    best: Vec<u32>,
    touched: Vec<RoomId>,
    frontier: BinaryHeap<Reverse<(u32, RoomId)>>,
}

impl<'a> Distances<'a> {
    pub fn new(mission: &Mission, ways: &'a Ways, sites: &[Site]) -> Self {
        let lengths = PassageId::all(mission.passages.len()).zip(&mission.passages).map(|(id, link)| {
            let (from, to) = (&sites[link.from.index()], &sites[link.to.index()]);
            let gap = least_gap(id, link, sites).max(from.margin).max(to.margin);
            ((from.radius() + to.radius() + gap as f32 + SLACK) * PARTS) as u32
        });
        Self {
            ways,
            lengths: lengths.collect(),
            best: vec![u32::MAX; sites.len()],
            touched: Vec::new(),
            frontier: BinaryHeap::new(),
        }
    }

    /// The ideal distance between the centres of a passage's rooms.
    pub fn length(&self, passage: PassageId) -> f32 {
        self.lengths[passage.index()] as f32 / PARTS
    }

    /// Shows `visit` the `count` rooms nearest to `origin`, itself first, each with its distance.
    pub fn nearest(&mut self, origin: RoomId, count: usize, mut visit: impl FnMut(RoomId, f32)) {
        self.offer(origin, 0);
        let mut left = count;
        while let Some(Reverse((distance, room))) = self.frontier.pop().filter(|_| left > 0) {
            if distance == self.best[room.index()] {
                left -= 1;
                visit(room, distance as f32 / PARTS);
                for way in self.ways.from(room) {
                    self.offer(way.to, distance + self.lengths[way.passage.index()]);
                }
            }
        }
        self.frontier.clear();
        self.touched.drain(..).for_each(|room| self.best[room.index()] = u32::MAX);
    }

    fn offer(&mut self, room: RoomId, distance: u32) {
        if distance < self.best[room.index()] {
            self.best[room.index()] = distance;
            self.touched.push(room);
            self.frontier.push(Reverse((distance, room)));
        }
    }
}
