//! The passages at each room, and walks along them.

use super::{Direction, Mission};
use crate::names::{PassageId, RoomId};

/// A passage as seen from one of its ends, whether or not it can be walked from there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Way {
    pub passage: PassageId,
    pub direction: Direction,
    pub from: RoomId,
    pub to: RoomId,
}

impl Way {
    /// The same passage as seen from its other end.
    pub fn reversed(self) -> Self {
        let direction = match self.direction {
            Direction::Forward => Direction::Back,
            Direction::Back => Direction::Forward,
        };
        Self { direction, from: self.to, to: self.from, ..self }
    }
}

/// Every way of a mission, grouped by the room that it leaves.
#[derive(Debug)]
pub(crate) struct Ways {
    ways: Vec<Way>,
    /// Where each room's ways start, and one entry more for the end.
    starts: Vec<usize>,
}

impl Mission {
    pub fn ways(&self) -> Ways {
        let mut ways = Vec::with_capacity(self.passages.len() * 2);
        for (passage, link) in PassageId::all(self.passages.len()).zip(&self.passages) {
            let way = Way { passage, direction: Direction::Forward, from: link.from, to: link.to };
            ways.extend([way, way.reversed()]);
        }
        ways.sort_by_key(|way| way.from);
        let starts =
            RoomId::all(self.rooms.len() + 1).map(|room| ways.partition_point(|way| way.from < room));
        Ways { starts: starts.collect(), ways }
    }
}

/// The result of a breadth-first walk.
pub(crate) struct Walk {
    /// The rooms reached, nearest first.
    pub order: Vec<RoomId>,
    hops: Vec<Option<u32>>,
    arrivals: Vec<Option<Way>>,
}

impl Walk {
    /// The fewest passages to a room, if it was reached.
    pub fn hops(&self, room: RoomId) -> Option<u32> {
        self.hops[room.index()]
    }

    /// The way by which a room was first reached; `None` for an origin.
    pub fn arrival(&self, room: RoomId) -> Option<Way> {
        self.arrivals[room.index()]
    }

    /// A shortest way to a room that was reached.
    pub fn ways_to(&self, room: RoomId) -> Vec<Way> {
        let back = std::iter::successors(self.arrivals[room.index()], |way| self.arrivals[way.from.index()]);
        let mut ways: Vec<Way> = back.collect();
        ways.reverse();
        ways
    }

    /// The room that took the most passages to reach; the first such in the list of rooms.
    pub fn farthest(&self) -> Option<RoomId> {
        self.order.iter().copied().min_by_key(|&room| (std::cmp::Reverse(self.hops(room)), room))
    }
}

impl Ways {
    pub fn all(&self) -> &[Way] {
        &self.ways
    }

    pub fn from(&self, room: RoomId) -> &[Way] {
        &self.ways[self.starts[room.index()]..self.starts[room.index() + 1]]
    }

    /// Walks outward from `origins` along the ways that `usable` accepts.
    pub fn walk(&self, origins: impl IntoIterator<Item = RoomId>, usable: impl Fn(Way) -> bool) -> Walk {
        let mut hops = vec![None; self.starts.len() - 1];
        let mut arrivals = vec![None; hops.len()];
        let mut order: Vec<RoomId> = origins.into_iter().collect();
        order.iter().for_each(|origin| hops[origin.index()] = Some(0));
        let mut next = 0;
        while let Some(&here) = order.get(next) {
            next += 1;
            for &way in self.from(here) {
                if hops[way.to.index()].is_none() && usable(way) {
                    hops[way.to.index()] = hops[here.index()].map(|hops| hops + 1);
                    arrivals[way.to.index()] = Some(way);
                    order.push(way.to);
                }
            }
        }
        Walk { order, hops, arrivals }
    }

    /// The connected parts, whatever the gates say.
    pub fn parts(&self) -> Vec<Vec<RoomId>> {
        let rooms = self.starts.len() - 1;
        let mut joined = petgraph::unionfind::UnionFind::new(rooms);
        for way in &self.ways {
            joined.union(way.from.index(), way.to.index());
        }
        let mut part_of_root = vec![None; rooms];
        let mut parts: Vec<Vec<RoomId>> = Vec::new();
        for room in RoomId::all(rooms) {
            let part = *part_of_root[joined.find_mut(room.index())].get_or_insert(parts.len());
            parts.resize_with(parts.len().max(part + 1), Vec::new);
            parts[part].push(room);
        }
        parts
    }
}
