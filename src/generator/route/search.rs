//! A* for one corridor, from any free door of one room to any free door of another.

use std::ops::RangeInclusive;

use pathfinding::prelude::astar;
use rustc_hash::FxHashSet;

use super::{
    ground::{Ground, Occupant},
    launch::{Launch, Next},
};
use crate::{
    content::rooms::Door,
    grid::{Cell, Heading},
    names::PassageId,
};

const STEP: u32 = 10;
const TURN: u32 = 4;
/// A flight takes three cells, and is worth a small detour to avoid.
const FLIGHT: u32 = 3 * STEP + 8;
/// What a flight costs beyond the two cells that it advances.
const CLIMB: u32 = FLIGHT - 2 * STEP;
/// For passing the door site of a room that still waits for a corridor, by its spare sites.
const DOOR_TOLLS: [u32; 3] = [60, 16, 3];

/// Cells from a door within which a corridor may be ripped up.
const EVICTION_REACH: i32 = 4;

/// One search for one corridor.
pub(super) struct Search<'a> {
    pub ground: &'a Ground,
    pub passage: PassageId,
    pub launches: &'a [Launch],
    pub targets: &'a [Door],
    /// The storeys that it may use.
    pub layers: RangeInclusive<i32>,
    /// A storey that it must run level on, or below.
    pub tunnel: Option<i32>,
    /// The cost of a cell that another corridor would have to give up; `None` forbids it.
    pub eviction: Option<&'a dyn Fn(PassageId) -> u32>,
    /// Where earlier answers ran into themselves.
    pub bans: &'a [Ban],
    /// Tenths by which the estimate is trusted. Above 10, the search is faster and the corridor may be longer.
    pub greed: u32,
    pub hurried: bool,
    pub budget: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Start,
    Launched(u16),
    Digging(Head),
    Arrived(Cell),
}

/// The end of a corridor so far.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Head {
    cell: Cell,
    heading: Heading,
    next: Next,
    owes_tunnel: bool,
}

impl std::hash::Hash for Head {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.cell.hash(state);
        state.write_u8(self.heading as u8 | (self.next as u8) << 2 | u8::from(self.owes_tunnel) << 4);
    }
}

/// A cell that a corridor would have used twice.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ban {
    Stairs(Cell),
    Everything(Cell),
}

/// A corridor that was found.
pub(super) struct Found<'a> {
    pub launch: &'a Launch,
    /// From door cell to door cell.
    pub cells: Vec<Cell>,
}

/// The cells of a flight that starts from `cell`: the three that the corridor lists, and the headroom.
pub(super) fn flight(cell: Cell, heading: Heading, rising: bool) -> ([Cell; 3], Cell) {
    let (near, far) = (cell.step(heading), cell.step(heading).step(heading));
    if rising { ([near, far, far.above()], near.above()) } else { ([near, near.below(), far.below()], far) }
}

impl<'a> Search<'a> {
    pub fn run(&self) -> Option<Found<'a>> {
        let mut expansions = 0;
        let mut expanded = FxHashSet::default();
        let successors = |node: &Node| {
            // A hurried search settles for one heading a cell, at the price of a few more turns.
            if matches!(node, Node::Digging(head) if self.hurried && !expanded.insert((head.cell, head.next, head.owes_tunnel)))
            {
                return Vec::new();
            }
            expansions += 1;
            let mut moves = Vec::with_capacity(6);
            match *node {
                _ if expansions > self.budget => {}
                Node::Start => moves.extend((0..).zip(self.launches).filter_map(|(at, launch)| {
                    let cost = launch
                        .claims()
                        .filter(|_| !launch.reserved)
                        .map(|cell| self.toll(cell, false))
                        .sum::<Option<u32>>()?;
                    Some((Node::Launched(at), cost + STEP * (launch.cells.len() as u32 - 1)))
                })),
                Node::Launched(at) => self.moves(self.head_of(at), true, &mut moves),
                Node::Digging(head) => self.moves(head, false, &mut moves),
                Node::Arrived(_) => {}
            }
            moves
        };
        let estimate = |node: &Node| match *node {
            Node::Launched(at) => self.estimate(self.head_of(at)),
            Node::Digging(head) => self.estimate(head),
            Node::Start | Node::Arrived(_) => 0,
        };
        let (nodes, _) = astar(&Node::Start, successors, estimate, |node| matches!(node, Node::Arrived(_)))?;

        let Node::Launched(at) = nodes[1] else { return None };
        let launch = &self.launches[usize::from(at)];
        let mut cells = launch.cells.clone();
        for node in &nodes[2..] {
            let last = cells[cells.len() - 1];
            match *node {
                Node::Digging(Head { cell, heading, .. }) if cell.y != last.y => {
                    cells.extend(flight(last, heading, cell.y > last.y).0)
                }
                Node::Digging(Head { cell, .. }) | Node::Arrived(cell) => cells.push(cell),
                Node::Start | Node::Launched(_) => {}
            }
        }
        Some(Found { launch, cells })
    }

    fn head_of(&self, launch: u16) -> Head {
        let launch = &self.launches[usize::from(launch)];
        Head {
            cell: launch.end(),
            heading: launch.heading,
            next: launch.next,
            owes_tunnel: self.tunnel.is_some(),
        }
    }

    fn moves(&self, head: Head, leaving: bool, moves: &mut Vec<(Node, u32)>) {
        let headings = [head.heading, head.heading.left(), head.heading.right()];
        for &heading in &headings[..if head.next == Next::Anything { 3 } else { 1 }] {
            let turn = if heading == head.heading { 0 } else { TURN };
            let cell = head.cell.step(heading);
            if self.targets.contains(&Door { cell, heading: heading.opposite() }) {
                moves.extend((!head.owes_tunnel).then_some((Node::Arrived(cell), turn)));
                continue;
            }
            let Some(toll) = self.toll(cell, !leaving) else { continue };
            let owes_tunnel = head.owes_tunnel && self.tunnel.is_some_and(|tunnel| cell.y > tunnel);
            moves.push((
                Node::Digging(Head { cell, heading, next: Next::Anything, owes_tunnel }),
                STEP + turn + toll,
            ));

            for rising in [false, true].into_iter().filter(|_| head.next != Next::LevelAhead) {
                let ([_, second, end], headroom) = flight(head.cell, heading, rising);
                if !self.layers.contains(&end.y)
                    || [cell, second, end, headroom]
                        .iter()
                        .any(|&cell| self.bans.contains(&Ban::Stairs(cell)))
                {
                    continue;
                }
                if let Some(rest) =
                    [second, end, headroom].into_iter().map(|cell| self.toll(cell, true)).sum::<Option<u32>>()
                {
                    moves.push((
                        Node::Digging(Head { cell: end, heading, next: Next::Ahead, ..head }),
                        FLIGHT + turn + toll + rest,
                    ));
                }
            }
        }
    }

    /// The extra cost of taking a cell; `None` if it cannot be taken.
    fn toll(&self, cell: Cell, mind_doors: bool) -> Option<u32> {
        let slot = self.ground.at(cell);
        let eviction = match slot.occupant {
            Occupant::Rock => 0,
            Occupant::KeptFor(passage) if passage == self.passage => 0,
            Occupant::Corridor(other) if self.may_evict(cell) => self.eviction?(other),
            Occupant::Fixed | Occupant::KeptFor(_) | Occupant::Corridor(_) => return None,
        };
        let blocked = slot.door_of.filter(|room| mind_doors && self.ground.waiting[room.index()] > 0);
        let blocked = blocked.filter(|_| self.targets.iter().all(|door| door.front() != cell));
        let door = blocked
            .map_or(0, |room| DOOR_TOLLS[self.ground.spare_doors[room.index()].min(DOOR_TOLLS.len() - 1)]);
        (!self.bans.contains(&Ban::Everything(cell))).then_some(eviction + door)
    }

    /// Ripping up is for getting out of a walled-in door. Anywhere else the corridor can go deeper,
    /// and evicting there would set off a chain of evictions.
    fn may_evict(&self, cell: Cell) -> bool {
        let mut doors =
            self.launches.iter().map(Launch::end).chain(self.targets.iter().map(|door| door.cell));
        self.eviction.is_some() && doors.any(|door| door.plan_distance(cell) <= EVICTION_REACH)
    }

    fn estimate(&self, head: Head) -> u32 {
        let to_door = |door: &Door| {
            let (cell, front) = (head.cell, door.front());
            let lowest = self.tunnel.filter(|_| head.owes_tunnel).map_or(cell.y, |tunnel| tunnel.min(cell.y));
            let flights = cell.y.abs_diff(lowest) + front.y.abs_diff(lowest);
            let bend = if cell.x != front.x && cell.z != front.z { TURN } else { 0 };
            (cell.plan_distance(front) as u32).max(2 * flights) * STEP + flights * CLIMB + bend
        };
        self.targets.iter().map(to_door).min().unwrap_or(0) * self.greed / 10
    }
}
