//! Finds one corridor by weighted A*, from any free door of one room to any free door of another.
//!
//! A node is the corridor's last cell together with its heading, so that turns can have a cost and stairs can
//! be kept straight. A move is one level cell or one whole flight of stairs.
//!
//! Invariant: every cell of the result, and the headroom over its stairs, is rock, is reserved for this
//! passage, or belongs to a corridor that may be ripped up. A node does not record its path, so the result
//! may still run into itself; the caller checks for that and bans the cell.
//!
//! Weighted A* was chosen because the grid is unbounded and a corridor need only be short, not the shortest.
//! Overweighting the heuristic expands far fewer nodes, and a budget of expansions ends a hopeless search.

use std::ops::RangeInclusive;

use pathfinding::prelude::astar;
use rustc_hash::FxHashSet;

use super::{
    corridor_start::{AllowedCorridorMove, CorridorStart},
    occupancy::{CellOccupant, OccupancyGrid},
};
use crate::{
    base::{
        grid::{Cell, Heading},
        ids::PassageId,
    },
    content::rooms::DoorSite,
};

/// The cost of one level cell of corridor.
const STEP_COST: u32 = 10;
/// The extra cost of a right-angle turn.
const TURN_COST: u32 = 4;
/// The cost of a flight of stairs: its three cells, and a little more so that a small detour is preferred.
const FLIGHT_COST: u32 = 3 * STEP_COST + 8;
/// What a flight of stairs costs beyond the two cells that it advances.
const FLIGHT_EXTRA_COST: u32 = FLIGHT_COST - 2 * STEP_COST;
/// The cost of passing in front of a door site of a room that still needs a corridor. The index is the room's
/// number of spare door sites.
const DOOR_BLOCKING_COSTS: [u32; 3] = [60, 16, 3];

/// A corridor may rip up another only within this many cells of its own possible ends.
const RIP_UP_RANGE_CELLS: i32 = 4;

/// The inputs of one A* search for a corridor.
pub(super) struct CorridorSearch<'a> {
    pub grid: &'a OccupancyGrid,
    pub passage: PassageId,
    /// The ways in which the corridor may begin.
    pub starts: &'a [CorridorStart],
    /// The doors at which the corridor may end.
    pub targets: &'a [DoorSite],
    /// The range of `y` that the corridor may use.
    pub layers: RangeInclusive<i32>,
    /// For a subway, the `y` at or below which the corridor must have at least one level cell.
    pub tunnel_layer: Option<i32>,
    /// The cost of taking a cell from another passage's corridor. `None` forbids taking any.
    pub rip_up_cost: Option<&'a dyn Fn(PassageId) -> u32>,
    /// The cells where earlier results for this corridor ran into themselves.
    pub bans: &'a [BannedCell],
    /// The weight of the heuristic, in tenths. Above 10, the search is faster but the corridor may be longer.
    pub heuristic_weight_tenths: u32,
    /// Whether each cell is expanded for only one heading, which is faster but may add turns.
    pub one_heading_per_cell: bool,
    pub max_expansions: usize,
}

/// A node of the A* search for a corridor.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum CorridorSearchNode {
    /// The search's single source, whose successors are the corridor's possible starts.
    Root,
    /// The corridor has begun with the start of this index.
    Started(u16),
    /// The corridor has reached this cell and heading.
    Digging(CorridorTip),
    /// The corridor has entered the far room at this door cell.
    Arrived(Cell),
}

/// The last cell of an unfinished corridor, with everything that limits its next move.
#[derive(Clone, Copy, PartialEq, Eq)]
struct CorridorTip {
    cell: Cell,
    heading: Heading,
    next_move: AllowedCorridorMove,
    /// Whether the corridor is a subway that has not yet run level at its tunnel layer.
    needs_tunnel: bool,
}

impl std::hash::Hash for CorridorTip {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.cell.hash(state);
        state.write_u8(self.heading as u8 | (self.next_move as u8) << 2 | u8::from(self.needs_tunnel) << 4);
    }
}

/// A cell that a corridor search must avoid, because an earlier result used it twice.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum BannedCell {
    /// No flight of stairs may use the cell, but a level stretch may.
    ForStairs(Cell),
    /// No part of the corridor may use the cell.
    ForEverything(Cell),
}

/// The result of a successful corridor search.
pub(super) struct FoundCorridor<'a> {
    pub start: &'a CorridorStart,
    /// The corridor's cells, from the first room's door cell to the target's.
    pub cells: Vec<Cell>,
}

/// The cells of a flight of stairs that starts beyond `cell`: the three that the corridor lists, and the one
/// that it needs as headroom.
pub(super) fn stair_cells(cell: Cell, heading: Heading, rising: bool) -> ([Cell; 3], Cell) {
    let near = cell.step(heading);
    let far = near.step(heading);
    if rising { ([near, far, far.above()], near.above()) } else { ([near, near.below(), far.below()], far) }
}

impl<'a> CorridorSearch<'a> {
    /// Runs the search. Returns `None` if no corridor is found within the budget of expansions.
    pub fn run(&self) -> Option<FoundCorridor<'a>> {
        let mut expansions = 0;
        let mut expanded = FxHashSet::default();
        let successors = |node: &CorridorSearchNode| {
            if self.one_heading_per_cell
                && let CorridorSearchNode::Digging(tip) = node
                && !expanded.insert((tip.cell, tip.next_move, tip.needs_tunnel))
            {
                return Vec::new();
            }
            expansions += 1;
            if expansions > self.max_expansions {
                return Vec::new();
            }

            let mut moves = Vec::with_capacity(6);
            match *node {
                CorridorSearchNode::Root => self.push_starts(&mut moves),
                CorridorSearchNode::Started(index) => {
                    self.push_moves(self.tip_of_start(index), true, &mut moves);
                }
                CorridorSearchNode::Digging(tip) => self.push_moves(tip, false, &mut moves),
                CorridorSearchNode::Arrived(_) => {}
            }
            moves
        };
        let heuristic = |node: &CorridorSearchNode| match *node {
            CorridorSearchNode::Started(index) => self.heuristic(self.tip_of_start(index)),
            CorridorSearchNode::Digging(tip) => self.heuristic(tip),
            CorridorSearchNode::Root | CorridorSearchNode::Arrived(_) => 0,
        };

        let (path, _) = astar(&CorridorSearchNode::Root, successors, heuristic, |node| {
            matches!(node, CorridorSearchNode::Arrived(_))
        })?;
        self.corridor_from_path(&path)
    }

    /// Expands the nodes of a finished search into the corridor's cells.
    fn corridor_from_path(&self, path: &[CorridorSearchNode]) -> Option<FoundCorridor<'a>> {
        let CorridorSearchNode::Started(index) = path[1] else { return None };
        let start = &self.starts[usize::from(index)];

        let mut cells = start.cells.clone();
        for node in &path[2..] {
            let last = cells[cells.len() - 1];
            match *node {
                CorridorSearchNode::Digging(CorridorTip { cell, heading, .. }) if cell.y != last.y => {
                    let (stairs, _headroom) = stair_cells(last, heading, cell.y > last.y);
                    cells.extend(stairs);
                }
                CorridorSearchNode::Digging(CorridorTip { cell, .. }) | CorridorSearchNode::Arrived(cell) => {
                    cells.push(cell);
                }
                CorridorSearchNode::Root | CorridorSearchNode::Started(_) => {}
            }
        }
        Some(FoundCorridor { start, cells })
    }

    /// Adds a move, with its cost, for each start whose cells can all be taken.
    fn push_starts(&self, moves: &mut Vec<(CorridorSearchNode, u32)>) {
        for (index, start) in (0..).zip(self.starts) {
            let extra_cost: Option<u32> = if start.is_reserved {
                Some(0)
            } else {
                start.claimed_cells().map(|cell| self.extra_cell_cost(cell, false)).sum()
            };
            if let Some(extra_cost) = extra_cost {
                moves.push((
                    CorridorSearchNode::Started(index),
                    extra_cost + STEP_COST * (start.cells.len() as u32 - 1),
                ));
            }
        }
    }

    fn tip_of_start(&self, index: u16) -> CorridorTip {
        let start = &self.starts[usize::from(index)];
        CorridorTip {
            cell: start.last_cell(),
            heading: start.heading,
            next_move: start.next_move,
            needs_tunnel: self.tunnel_layer.is_some(),
        }
    }

    /// Adds each move from `tip` with its cost: a level step, a flight of stairs, or arrival at a target
    /// door.
    fn push_moves(&self, tip: CorridorTip, is_first_move: bool, moves: &mut Vec<(CorridorSearchNode, u32)>) {
        let headings = [tip.heading, tip.heading.left(), tip.heading.right()];
        let heading_count = if tip.next_move == AllowedCorridorMove::Any { 3 } else { 1 };
        for &heading in &headings[..heading_count] {
            let turn_cost = if heading == tip.heading { 0 } else { TURN_COST };
            let cell = tip.cell.step(heading);
            if self.targets.contains(&DoorSite { cell, heading: heading.opposite() }) {
                if !tip.needs_tunnel {
                    moves.push((CorridorSearchNode::Arrived(cell), turn_cost));
                }
                continue;
            }

            let Some(cell_cost) = self.extra_cell_cost(cell, !is_first_move) else { continue };
            let needs_tunnel = tip.needs_tunnel && self.tunnel_layer.is_some_and(|layer| cell.y > layer);
            let after_step = CorridorTip { cell, heading, next_move: AllowedCorridorMove::Any, needs_tunnel };
            moves.push((CorridorSearchNode::Digging(after_step), STEP_COST + turn_cost + cell_cost));

            if tip.next_move == AllowedCorridorMove::StraightAndLevel {
                continue;
            }
            for rising in [false, true] {
                let ([_, second, end], headroom) = stair_cells(tip.cell, heading, rising);
                let is_banned = |cell: Cell| self.bans.contains(&BannedCell::ForStairs(cell));
                if !self.layers.contains(&end.y) || [cell, second, end, headroom].into_iter().any(is_banned) {
                    continue;
                }

                let other_cells_cost: Option<u32> =
                    [second, end, headroom].into_iter().map(|cell| self.extra_cell_cost(cell, true)).sum();
                if let Some(other_cells_cost) = other_cells_cost {
                    let after_flight =
                        CorridorTip { cell: end, heading, next_move: AllowedCorridorMove::Straight, ..tip };
                    moves.push((
                        CorridorSearchNode::Digging(after_flight),
                        FLIGHT_COST + turn_cost + cell_cost + other_cells_cost,
                    ));
                }
            }
        }
    }

    /// The extra cost of taking a cell, for ripping up its corridor or blocking another room's door. Returns
    /// `None` if the cell cannot be taken.
    fn extra_cell_cost(&self, cell: Cell, charge_for_doors: bool) -> Option<u32> {
        let state = self.grid.at(cell);
        let rip_up_cost = match state.occupant {
            CellOccupant::Rock => 0,
            CellOccupant::ReservedFor(passage) if passage == self.passage => 0,
            CellOccupant::Corridor(other) if self.may_rip_up_at(cell) => self.rip_up_cost?(other),
            CellOccupant::Fixed | CellOccupant::ReservedFor(_) | CellOccupant::Corridor(_) => return None,
        };

        let blocked_room = state
            .door_of_room
            .filter(|room| charge_for_doors && self.grid.unrouted_passages[room.index()] > 0);
        let blocked_room =
            blocked_room.filter(|_| self.targets.iter().all(|door| door.outside_cell() != cell));
        let door_cost = blocked_room.map_or(0, |room| {
            DOOR_BLOCKING_COSTS[self.grid.spare_doors[room.index()].min(DOOR_BLOCKING_COSTS.len() - 1)]
        });
        (!self.bans.contains(&BannedCell::ForEverything(cell))).then_some(rip_up_cost + door_cost)
    }

    /// Whether this search may rip up a corridor at `cell`. Ripping up is only for getting out of a walled-in
    /// door. Anywhere else the corridor can go deeper, and ripping up would set off a chain of further
    /// rip-ups.
    fn may_rip_up_at(&self, cell: Cell) -> bool {
        let mut doors =
            self.starts.iter().map(CorridorStart::last_cell).chain(self.targets.iter().map(|door| door.cell));
        self.rip_up_cost.is_some() && doors.any(|door| door.horizontal_distance(cell) <= RIP_UP_RANGE_CELLS)
    }

    /// The weighted estimate of the cost from `tip` to the nearest target door.
    fn heuristic(&self, tip: CorridorTip) -> u32 {
        let cost_to_door = |door: &DoorSite| {
            let cell = tip.cell;
            let front = door.outside_cell();
            let lowest =
                self.tunnel_layer.filter(|_| tip.needs_tunnel).map_or(cell.y, |tunnel| tunnel.min(cell.y));
            let flights = cell.y.abs_diff(lowest) + front.y.abs_diff(lowest);
            let turn_cost = if cell.x != front.x && cell.z != front.z { TURN_COST } else { 0 };
            (cell.horizontal_distance(front) as u32).max(2 * flights) * STEP_COST
                + flights * FLIGHT_EXTRA_COST
                + turn_cost
        };
        self.targets.iter().map(cost_to_door).min().unwrap_or(0) * self.heuristic_weight_tenths / 10
    }
}
