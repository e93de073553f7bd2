//! The navigation graph, which has a node for each walkable cell and a directed edge for each move between
//! neighbouring nodes.

mod mesh;
mod search;

use std::ops::Index;

use glam::{Vec2, Vec3, Vec3Swizzles};
use rustc_hash::FxHashMap;

use super::{
    CELL_SIZE, FloorKind, LEDGE_HEIGHT, LevelTileMap, STOREY_HEIGHT, cell_at, cell_centre, heading_vector,
    passage_doors, structure::LEDGE_TOP_DEPTH,
};
use crate::{
    Level, Passage,
    base::{
        grid::{Cell, Heading},
        ids::PassageId,
    },
    level::{RoomOrPassage, mission::MissionProgress, step_neighbours},
};

pub(crate) use search::{FloodDirection, ReachedNavNode};

/// The closest that [`NavGraph::slide`] lets a character's centre come to a wall or an edge.
const WALL_MARGIN_METRES: f32 = 0.7;

/// The graph of a level's walkable cells, which is used for pathfinding.
#[derive(Debug, Default)]
pub(crate) struct NavGraph {
    nodes: Vec<NavNode>,
    ids_by_cell: FxHashMap<Cell, NavNodeId>,
}

/// The index of a node in a [`NavGraph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NavNodeId(u32);

/// A walkable cell in the navigation graph.
#[derive(Debug)]
pub(crate) struct NavNode {
    pub cell: Cell,
    pub space: RoomOrPassage,
    pub footing: FloorKind,
    /// The passage whose bridge crosses this cell, if there is one.
    pub bridge: Option<PassageId>,
    /// The edges that leave this node, indexed by [`Heading`].
    exits: [Option<NavEdge>; 4],
    /// The edges that lead to this node.
    entrances: Vec<NavEdge>,
}

/// A directed edge of the navigation graph, which is a move from one node to a neighbouring node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NavEdge {
    pub from: NavNodeId,
    pub to: NavNodeId,
    pub heading: Heading,
    /// The passage whose door blocks this edge until it is opened.
    pub door: Option<PassageId>,
    /// The passage whose ledge or well this edge drops down.
    pub fall: Option<PassageId>,
}

impl NavNode {
    pub fn exit(&self, side: Heading) -> Option<&NavEdge> {
        self.exits[side as usize].as_ref()
    }

    pub fn exits(&self) -> impl Iterator<Item = &NavEdge> {
        self.exits.iter().flatten()
    }

    /// Returns the point on the node's ground that is `offset` metres from its centre in x and z. The height
    /// follows stairs and ramps.
    pub fn ground_point(&self, offset: Vec2) -> Vec3 {
        let along = |heading| offset.dot(heading_vector(heading).xz()) + CELL_SIZE / 2.0;
        let rise = match self.footing {
            FloorKind::Stair { heading, upper } => {
                (f32::from(upper) + along(heading) / CELL_SIZE) * STOREY_HEIGHT / 2.0
            }
            FloorKind::Ledge(heading) => {
                (along(heading) / (CELL_SIZE - LEDGE_TOP_DEPTH)).min(1.0) * LEDGE_HEIGHT
            }
            _ => 0.0,
        };
        cell_centre(self.cell) + Vec3::new(offset.x, rise, offset.y)
    }

    /// Returns the point on the ground at the centre of the node.
    pub fn ground_centre(&self) -> Vec3 {
        self.ground_point(Vec2::ZERO)
    }

    /// Returns the x and z offset from the node's centre to a point.
    pub fn offset_to(&self, point: Vec3) -> Vec2 {
        (point - cell_centre(self.cell)).xz()
    }

    /// Whether a character can walk out through this side. A ledge is left only down its ramp, and a bridge
    /// only along its length.
    fn can_leave(&self, side: Heading) -> bool {
        match self.footing {
            FloorKind::Ledge(heading) => side == heading.opposite(),
            FloorKind::Bridge(heading) => side == heading || side == heading.opposite(),
            _ => true,
        }
    }
}

impl Index<NavNodeId> for NavGraph {
    type Output = NavNode;
    fn index(&self, id: NavNodeId) -> &NavNode {
        &self.nodes[id.0 as usize]
    }
}

impl NavGraph {
    pub fn new(level: &Level, tiles: &LevelTileMap) -> Self {
        let walkable =
            tiles.spaces().flat_map(|space| tiles.in_space(space)).filter(|(_, tile)| tile.is_walkable());
        let nodes: Vec<NavNode> = walkable
            .map(|(cell, tile)| NavNode {
                cell,
                space: tile.space,
                footing: tile.footing,
                bridge: None,
                exits: [None; 4],
                entrances: Vec::new(),
            })
            .collect();
        let ids_by_cell = (0..).zip(&nodes).map(|(id, node)| (node.cell, NavNodeId(id))).collect();
        let mut navigation = Self { nodes, ids_by_cell };

        for [one, other] in adjacent_cell_pairs(level, tiles) {
            let can_leave = |from: Cell, to: Cell| {
                let side = from.heading_to(Cell { y: from.y, ..to });
                navigation.node_at(from).zip(side).is_some_and(|(id, side)| navigation[id].can_leave(side))
            };
            if can_leave(one, other) && can_leave(other, one) {
                navigation.add_edge(one, other, None);
                navigation.add_edge(other, one, None);
            }
        }

        for (id, passage) in PassageId::all(level.passages.len()).zip(&level.passages) {
            navigation.add_mechanisms(id, passage, tiles);
        }

        let edges: Vec<NavEdge> = navigation.nodes.iter().flat_map(NavNode::exits).copied().collect();
        for edge in edges {
            navigation.nodes[edge.to.0 as usize].entrances.push(edge);
        }
        navigation
    }

    /// Returns the node in a cell, if the cell is walkable.
    pub fn node_at(&self, cell: Cell) -> Option<NavNodeId> {
        self.ids_by_cell.get(&cell).copied()
    }

    /// Returns the node below a character's feet. If a prop or a pillar takes up that cell, returns the
    /// nearest floor node beside it.
    pub fn node_under(&self, feet: Vec3, tiles: &LevelTileMap) -> Option<NavNodeId> {
        let mut cell = cell_at(feet);
        while tiles.at(cell)?.footing == FloorKind::Air {
            cell = cell.below();
        }
        self.node_at(cell).or_else(|| {
            let tile = tiles.at(cell).filter(|tile| tile.footing != FloorKind::Pit)?;
            let sides = Heading::ALL.into_iter().filter(|&side| tile.is_open(side));
            let beside = sides.filter_map(|side| self.node_at(cell.step(side)));
            let distance = |id: NavNodeId| self[id].ground_centre().distance(feet);
            beside
                .filter(|&id| self[id].footing == FloorKind::Floor)
                .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
        })
    }

    /// Whether an edge can be followed now, which needs any door on it to be open and any bridge to be
    /// standing.
    pub fn is_open(&self, edge: &NavEdge, progress: &MissionProgress) -> bool {
        edge.door.is_none_or(|door| progress.opened.contains(&door))
            && self[edge.to].bridge.is_none_or(|bridge| !progress.collapsed.contains(&bridge))
    }

    /// Returns the passage that an edge commits a player to, because the edge goes down the passage's drop or
    /// onto its collapsing bridge.
    pub fn one_way_passage(&self, edge: &NavEdge) -> Option<PassageId> {
        let entered_bridge = self[edge.to].bridge.filter(|_| self[edge.from].bridge != self[edge.to].bridge);
        edge.fall.or(entered_bridge)
    }

    /// Moves a character from a node toward a point at most one cell away, stopping at walls and edges.
    /// Returns the node and the position that the character reaches.
    pub fn slide(&self, from: NavNodeId, toward: Vec3, progress: &MissionProgress) -> (NavNodeId, Vec3) {
        let walkable = |id: NavNodeId, side| {
            self[id].exit(side).filter(|edge| edge.fall.is_none() && self.is_open(edge, progress))
        };
        let offset = self[from].offset_to(toward);
        let crossed_sides =
            Heading::ALL.into_iter().filter(|&side| offset.dot(heading_vector(side).xz()) > CELL_SIZE / 2.0);
        let id = crossed_sides.filter_map(|side| walkable(from, side)).next().map_or(from, |edge| edge.to);

        let [north, east, south, west] = Heading::ALL.map(|side| {
            CELL_SIZE / 2.0 - if walkable(id, side).is_some() { 0.0 } else { WALL_MARGIN_METRES }
        });
        let clamped = self[id].offset_to(toward).clamp(-Vec2::new(west, north), Vec2::new(east, south));
        (id, self[id].ground_point(clamped))
    }

    /// Adds an edge from one cell to a neighbouring cell, if both are walkable.
    fn add_edge(&mut self, from: Cell, to: Cell, fall: Option<PassageId>) {
        let Some(heading) = from.heading_to(Cell { y: from.y, ..to }) else { return };
        let Some(from) = self.node_at(from) else { return };
        let Some(to) = self.node_at(to) else { return };
        self.nodes[from.0 as usize].exits[heading as usize] =
            Some(NavEdge { from, to, heading, door: None, fall });
    }

    /// Records a passage's bridge, drop and doors in the graph.
    fn add_mechanisms(&mut self, id: PassageId, passage: &Passage, tiles: &LevelTileMap) {
        for deck in passage.bridge.iter().filter_map(|cell| self.ids_by_cell.get(cell)) {
            self.nodes[deck.0 as usize].bridge = Some(id);
        }

        if let Some(&top) = passage.drop.iter().max_by_key(|cell| cell.y)
            && let Some(tile) = tiles.at(top)
        {
            if let FloorKind::Ledge(heading) = tile.footing {
                self.add_edge(top, top.step(heading), Some(id));
            } else {
                for side in Heading::ALL.into_iter().filter(|&side| tile.is_open(side)) {
                    self.add_edge(top.step(side), top.below(), Some(id));
                }
            }
        }

        for doorway in passage_doors(passage) {
            let inside = cell_at(doorway.position - heading_vector(doorway.heading));
            let outside = inside.step(doorway.heading);
            for (cell, side) in [(inside, doorway.heading), (outside, doorway.heading.opposite())] {
                if let Some(node) = self.node_at(cell)
                    && let Some(edge) = &mut self.nodes[node.0 as usize].exits[side as usize]
                {
                    edge.door = Some(id);
                }
            }
        }
    }
}

/// Lists the pairs of cells in rooms and passages that may be joined by an edge.
fn adjacent_cell_pairs<'a>(level: &'a Level, tiles: &'a LevelTileMap) -> impl Iterator<Item = [Cell; 2]> {
    let in_rooms = level.rooms.iter().flat_map(move |room| {
        let links = room
            .floor
            .iter()
            .flat_map(|&cell| step_neighbours(cell, &room.stairs).map(move |next| [cell, next]));
        links.filter(|&[cell, next]| {
            tiles.at(cell).map(|tile| tile.space) == tiles.at(next).map(|tile| tile.space)
        })
    });
    // A passage lists the cell of air above a flight's upper half, but the node is on the stairs below it.
    let underfoot = |cell: Cell| match tiles.at(cell.below()).map(|tile| tile.footing) {
        Some(FloorKind::Stair { upper: true, .. }) => cell.below(),
        _ => cell,
    };
    let in_passages = level.passages.iter().flat_map(|passage| passage.cells.windows(2));
    in_rooms.chain(in_passages.map(move |pair| [underfoot(pair[0]), underfoot(pair[1])]))
}
