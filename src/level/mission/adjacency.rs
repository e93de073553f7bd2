//! Adjacency lists for a mission graph, and breadth-first search over them.

use super::{Mission, PassageDirection};
use crate::base::ids::{PassageId, RoomId};

/// A passage taken in one direction, which is a directed edge of the mission graph. The edge exists even if
/// the passage cannot be walked in that direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DirectedPassage {
    pub passage: PassageId,
    pub direction: PassageDirection,
    pub from: RoomId,
    pub to: RoomId,
}

impl DirectedPassage {
    /// The edge for the same passage in the opposite direction.
    pub fn reversed(self) -> Self {
        let direction = match self.direction {
            PassageDirection::Forward => PassageDirection::Back,
            PassageDirection::Back => PassageDirection::Forward,
        };
        Self { direction, from: self.to, to: self.from, ..self }
    }
}

/// The adjacency lists of a mission: both directions of every passage, grouped by the room that they leave.
#[derive(Debug)]
pub(crate) struct Adjacency {
    edges: Vec<DirectedPassage>,
    /// The index in `edges` at which each room's edges start, followed by the total number of edges.
    starts: Vec<usize>,
}

impl Mission {
    /// Builds the mission's adjacency lists.
    pub fn adjacency(&self) -> Adjacency {
        let mut edges = Vec::with_capacity(self.passages.len() * 2);
        for (id, passage) in PassageId::all(self.passages.len()).zip(&self.passages) {
            let edge = DirectedPassage {
                passage: id,
                direction: PassageDirection::Forward,
                from: passage.from,
                to: passage.to,
            };
            edges.extend([edge, edge.reversed()]);
        }
        edges.sort_by_key(|edge| edge.from);

        let starts =
            RoomId::all(self.rooms.len() + 1).map(|room| edges.partition_point(|edge| edge.from < room));
        Adjacency { starts: starts.collect(), edges }
    }
}

/// The result of a breadth-first search of a mission: the rooms reached, with the distance and a shortest
/// path to each.
pub(crate) struct RoomDistances {
    /// The rooms that the search reached, nearest first.
    pub order: Vec<RoomId>,
    hops: Vec<Option<u32>>,
    arrivals: Vec<Option<DirectedPassage>>,
}

impl RoomDistances {
    /// The fewest passages from an origin to this room, or `None` if the search did not reach it.
    pub fn hops(&self, room: RoomId) -> Option<u32> {
        self.hops[room.index()]
    }

    /// The edge by which the search first entered this room. `None` for an origin or a room that was not
    /// reached.
    pub fn arrival(&self, room: RoomId) -> Option<DirectedPassage> {
        self.arrivals[room.index()]
    }

    /// The edges of a shortest path from an origin to a room that the search reached.
    pub fn path_to(&self, room: RoomId) -> Vec<DirectedPassage> {
        let backwards =
            std::iter::successors(self.arrivals[room.index()], |edge| self.arrivals[edge.from.index()]);
        let mut path: Vec<DirectedPassage> = backwards.collect();
        path.reverse();
        path
    }

    /// The room that takes the most passages to reach. Ties go to the room with the lowest id.
    pub fn farthest(&self) -> Option<RoomId> {
        self.order.iter().copied().min_by_key(|&room| (std::cmp::Reverse(self.hops(room)), room))
    }
}

impl Adjacency {
    pub fn all(&self) -> &[DirectedPassage] {
        &self.edges
    }

    /// The edges that leave this room.
    pub fn edges_from(&self, room: RoomId) -> &[DirectedPassage] {
        &self.edges[self.starts[room.index()]..self.starts[room.index() + 1]]
    }

    /// Searches breadth-first from the `origins`, along the edges that `is_usable` accepts.
    pub fn breadth_first(
        &self,
        origins: impl IntoIterator<Item = RoomId>,
        is_usable: impl Fn(DirectedPassage) -> bool,
    ) -> RoomDistances {
        let mut hops = vec![None; self.starts.len() - 1];
        let mut arrivals = vec![None; hops.len()];
        let mut order: Vec<RoomId> = origins.into_iter().collect();
        for origin in &order {
            hops[origin.index()] = Some(0);
        }

        let mut next = 0;
        while let Some(&here) = order.get(next) {
            next += 1;
            for &edge in self.edges_from(here) {
                if hops[edge.to.index()].is_none() && is_usable(edge) {
                    hops[edge.to.index()] = hops[here.index()].map(|hops| hops + 1);
                    arrivals[edge.to.index()] = Some(edge);
                    order.push(edge.to);
                }
            }
        }
        RoomDistances { order, hops, arrivals }
    }

    /// Groups the rooms into connected components, ignoring gates.
    pub fn connected_components(&self) -> Vec<Vec<RoomId>> {
        let room_count = self.starts.len() - 1;
        let mut joined = petgraph::unionfind::UnionFind::new(room_count);
        for edge in &self.edges {
            joined.union(edge.from.index(), edge.to.index());
        }

        let mut component_of_root = vec![None; room_count];
        let mut components: Vec<Vec<RoomId>> = Vec::new();
        for room in RoomId::all(room_count) {
            let root = joined.find_mut(room.index());
            let component = *component_of_root[root].get_or_insert(components.len());
            if component == components.len() {
                components.push(Vec::new());
            }
            components[component].push(room);
        }
        components
    }
}
