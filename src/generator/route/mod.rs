//! Routes a corridor for every passage by maze routing with rip-up and reroute, as on a circuit board.
//!
//! Windows are cut first. Corridors are then dug one at a time with A*, shortest first and subways last. A
//! corridor whose door is walled in rips up the corridors near that door, and those are routed again. A
//! corridor costs more to rip up each time, so that two cannot keep displacing each other.
//!
//! Invariant: no cell belongs to two things. A corridor, with the headroom over its stairs and the pit under
//! its bridge, shares no cell with a room, another corridor or itself.
//!
//! This method was chosen because a corridor can pass under another by stairs, so the graph need not be
//! planar, and nearly every corridor is found by one short search. When routing does fail, it names the
//! blocked passages, so that the caller can give their rooms more space.

mod corridor_start;
mod occupancy;
mod search;
mod stairways;
mod window;

use std::collections::VecDeque;

use occupancy::{CellOccupant, OccupancyGrid};
use search::{BannedCell, CorridorSearch};
use stairways::ReservedStairways;

use super::{
    GenerationObserver, LayoutStep,
    place::{PlacedRoom, estimate_corridor_length},
};
use crate::{
    Passage,
    base::{
        grid::{Cell, CellBounds},
        ids::{PassageId, RoomId},
    },
    content::rooms::DoorSite,
    level::mission::{Adjacency, CorridorRouteKind, Mission, MissionPassage},
};

pub(super) use corridor_start::CorridorStart;
pub(super) use stairways::add_stairs_down;

/// The most doors of one room that a corridor search considers.
const MAX_DOORS_PER_SEARCH: usize = 8;
/// How often one corridor may be ripped up before its passage counts as blocked.
const MAX_RIP_UPS_PER_CORRIDOR: u32 = 8;
/// The base cost of taking a cell from another corridor. It is added again for each time that corridor has
/// already been ripped up.
const RIP_UP_COST: u32 = 60;
/// How many times a search is repeated because the corridor that it found runs into itself.
const MAX_SELF_COLLISIONS: usize = 10;
/// Routing stops when more passages than this are blocked, since the rest are not worth digging.
const MAX_BLOCKED_PASSAGES: usize = 8;
/// The rip-ups allowed in a layout of any size. Past its limit, a layout counts as too tight everywhere.
const BASE_RIP_UP_LIMIT: usize = 40;
/// A layout is allowed one more rip-up for every this many passages.
const PASSAGES_PER_EXTRA_RIP_UP: usize = 25;
/// A passage counts as long, and may get stairways reserved, if it exceeds its rooms' margin by more cells
/// than this.
const LONG_PASSAGE_CELLS: i32 = 12;

/// The limits and shortcuts of one try at finding a corridor.
#[derive(Clone, Copy)]
struct CorridorSearchSettings {
    /// Whether the corridor may take cells from other corridors near its doors.
    may_rip_up: bool,
    /// Whether the search expands each cell for only one heading, which is faster but may add turns.
    one_heading_per_cell: bool,
    /// How many layers beneath its lower end the corridor may go.
    max_depth: i32,
    /// The weight of the A* heuristic, in tenths.
    heuristic_weight_tenths: u32,
    /// How many nodes the search may expand for each cell of distance between the rooms.
    expansions_per_cell: usize,
}

/// The settings that are tried in turn for each corridor, from cheap and tidy to expensive and forceful.
const ESCALATING_SETTINGS: [CorridorSearchSettings; 4] = [
    CorridorSearchSettings {
        may_rip_up: false,
        one_heading_per_cell: false,
        max_depth: 1,
        heuristic_weight_tenths: 11,
        expansions_per_cell: 12,
    },
    CorridorSearchSettings {
        may_rip_up: false,
        one_heading_per_cell: true,
        max_depth: 256,
        heuristic_weight_tenths: 20,
        expansions_per_cell: 40,
    },
    CorridorSearchSettings {
        may_rip_up: true,
        one_heading_per_cell: true,
        max_depth: 256,
        heuristic_weight_tenths: 20,
        expansions_per_cell: 80,
    },
    CorridorSearchSettings {
        may_rip_up: true,
        one_heading_per_cell: true,
        max_depth: 256,
        heuristic_weight_tenths: 40,
        expansions_per_cell: 400,
    },
];

/// The state of routing the corridors of one layout.
struct CorridorRouter<'a> {
    mission: &'a Mission,
    placed: &'a [PlacedRoom<'a>],
    grid: OccupancyGrid,
    /// The corridor of each passage, or `None` while it has none.
    corridors: Vec<Option<Passage>>,
    /// How often each passage's corridor has been ripped up.
    rip_up_counts: Vec<u32>,
    /// The stairways reserved for each passage, if it has any.
    stairways: Vec<Option<ReservedStairways>>,
}

/// Why the corridors of a layout could not be routed.
pub(super) enum RoutingFailure {
    /// No corridor could be found for these passages, though the rest were routed.
    Local(Vec<PassageId>),
    /// So many corridors are in each other's way that routing was stopped, at this passage.
    Global(PassageId),
    /// A window has no straight line between its rooms.
    NoLineOfSight,
    Cancelled,
}

/// Digs a corridor or cuts a window for every passage, and returns them in the mission's order. With
/// `reserve_stairways`, long passages get stairways reserved before any corridor is dug.
pub(super) fn route_corridors(
    mission: &Mission,
    adjacency: &Adjacency,
    placed: &[PlacedRoom],
    reserve_stairways: bool,
    observer: &mut dyn GenerationObserver,
) -> Result<Vec<Passage>, RoutingFailure> {
    let passage_count = mission.passages.len();
    let mut router = CorridorRouter {
        mission,
        placed,
        grid: OccupancyGrid::new(placed, adjacency),
        corridors: vec![None; passage_count],
        rip_up_counts: vec![0; passage_count],
        stairways: vec![None; passage_count],
    };

    let (windows, mut order): (Vec<_>, Vec<_>) =
        PassageId::all(passage_count).partition(|&id| mission.passage(id).gates.is_window());
    for id in windows {
        router.cut_window(id).ok_or(RoutingFailure::NoLineOfSight)?;
    }

    order.sort_by_cached_key(|&id| {
        (mission.passage(id).via == CorridorRouteKind::Subway, router.estimate_length(id))
    });
    if reserve_stairways {
        for &id in &order {
            let MissionPassage { from, to, .. } = mission.passage(id);
            let margin = placed[from.index()].unplaced.margin.max(placed[to.index()].unplaced.margin);
            if router.estimate_length(id) > LONG_PASSAGE_CELLS + margin {
                router.stairways[id.index()] = router.reserve_stairways(id);
            }
        }
    }

    let max_rip_ups = BASE_RIP_UP_LIMIT + passage_count / PASSAGES_PER_EXTRA_RIP_UP;
    let mut pending = VecDeque::from(order);
    let mut blocked = Vec::new();
    let mut rip_ups = 0;
    while let Some(id) = pending.pop_front() {
        if observer.is_cancelled() {
            return Err(RoutingFailure::Cancelled);
        }

        if let Some(passage) = router.find_with_escalation(id) {
            for ripped_up in router.dig_corridor(id, passage) {
                observer.on_layout_step(LayoutStep::CorridorRippedUp(ripped_up));
                pending.push_front(ripped_up);
                rip_ups += 1;
            }
            if let Some(passage) = &router.corridors[id.index()] {
                observer.on_layout_step(LayoutStep::CorridorDug(id, passage));
            }
        } else {
            blocked.push(id);
        }

        if blocked.len() > MAX_BLOCKED_PASSAGES || rip_ups > max_rip_ups {
            return Err(RoutingFailure::Global(id));
        }
    }
    router.corridors.into_iter().collect::<Option<_>>().ok_or(RoutingFailure::Local(blocked))
}

/// The cells that a passage occupies: its corridor, the headroom over its stairs and the pit under its
/// bridge.
fn claimed_cells(passage: &Passage) -> impl Iterator<Item = Cell> {
    passage.corridor().iter().copied().chain(passage.clearance())
}

impl CorridorRouter<'_> {
    /// Up to `max_doors` doors of `room` that passage `id` could use, nearest to the room `other` first.
    fn usable_doors(
        &self,
        id: PassageId,
        room: RoomId,
        other: RoomId,
        max_doors: usize,
        may_rip_up: bool,
    ) -> Vec<DoorSite> {
        let other = self.placed[other.index()];
        let CellBounds { min, max } = other.shape().bounds.translated(other.origin);
        let is_free = |door: &DoorSite| match self.grid.at(door.outside_cell()).occupant {
            CellOccupant::Corridor(_) => may_rip_up,
            occupant => occupant != CellOccupant::Fixed,
        };

        let mut doors: Vec<DoorSite> = self.placed[room.index()].doors(Some(id)).filter(is_free).collect();
        doors.sort_by_key(|door| (door.outside_cell() + door.outside_cell()).horizontal_distance(min + max));
        doors.truncate(max_doors);
        doors
    }

    /// Estimates the length of a passage's corridor, in cells.
    fn estimate_length(&self, id: PassageId) -> i32 {
        let MissionPassage { from, to, .. } = *self.mission.passage(id);
        let targets = self.usable_doors(id, to, from, MAX_DOORS_PER_SEARCH, true);
        let lengths = self.placed[from.index()]
            .doors(Some(id))
            .flat_map(|door| targets.iter().map(move |&other| estimate_corridor_length(door, other)));
        lengths.min().unwrap_or(0)
    }

    /// Searches for a passage's corridor with each of `ESCALATING_SETTINGS` in turn, until one succeeds.
    fn find_with_escalation(&self, id: PassageId) -> Option<Passage> {
        if self.rip_up_counts[id.index()] >= MAX_RIP_UPS_PER_CORRIDOR {
            return None;
        }
        // A passage with reserved stairways skips the first, shallow search.
        let skipped = usize::from(self.stairways[id.index()].is_some());
        ESCALATING_SETTINGS[skipped..].iter().find_map(|&settings| self.find_corridor(id, settings))
    }

    /// Searches for a passage's corridor. If the result runs into itself, the cell is banned and the search
    /// is repeated.
    fn find_corridor(&self, id: PassageId, settings: CorridorSearchSettings) -> Option<Passage> {
        let mission_passage = self.mission.passage(id);
        let MissionPassage { from, to, .. } = *mission_passage;
        let stairways = self.stairways[id.index()].as_ref();
        let (starts, targets) = match stairways {
            Some(stairways) => (vec![stairways.start.clone()], stairways.targets.to_vec()),
            None => {
                let from_room = self.placed[from.index()];
                let to_storey = self.placed[to.index()].origin.y;
                let starts: Vec<CorridorStart> = self
                    .usable_doors(id, from, to, MAX_DOORS_PER_SEARCH, settings.may_rip_up)
                    .into_iter()
                    .flat_map(|door| {
                        CorridorStart::all_from_door(id, mission_passage, from_room, door, to_storey)
                    })
                    .collect();
                (starts, self.usable_doors(id, to, from, MAX_DOORS_PER_SEARCH, settings.may_rip_up))
            }
        };

        let heights =
            starts.iter().map(|start| start.last_cell().y).chain(targets.iter().map(|door| door.cell.y));
        let lowest = heights.clone().min()?;
        let highest = heights.max()?;
        let distance = starts.first()?.last_cell().horizontal_distance(targets.first()?.cell)
            + 8 * (highest - lowest + 1);

        let rip_up_cost = |other: PassageId| RIP_UP_COST * (1 + self.rip_up_counts[other.index()]);
        let mut bans = Vec::new();
        for _ in 0..MAX_SELF_COLLISIONS {
            let search = CorridorSearch {
                grid: &self.grid,
                passage: id,
                starts: &starts,
                targets: &targets,
                layers: lowest - settings.max_depth..=highest,
                tunnel_layer: (mission_passage.via == CorridorRouteKind::Subway && stairways.is_none())
                    .then_some(lowest - 1),
                rip_up_cost: settings.may_rip_up.then_some(&rip_up_cost),
                bans: &bans,
                heuristic_weight_tenths: settings.heuristic_weight_tenths,
                one_heading_per_cell: settings.one_heading_per_cell,
                max_expansions: settings.expansions_per_cell * distance as usize,
            };
            let mut found = search.run()?;
            if let Some(stairways) = stairways {
                found.cells.extend(&stairways.ascent);
            }
            let passage = Passage::new(
                mission_passage,
                found.cells,
                found.start.drop.clone(),
                found.start.bridge.clone(),
            );

            let mut cells: Vec<Cell> = claimed_cells(&passage).collect();
            cells.sort_unstable();
            let Some(&[used_twice, _]) = cells.windows(2).find(|pair| pair[0] == pair[1]) else {
                return Some(passage);
            };
            // The cause is nearly always a flight of stairs that cuts through the level part of the corridor,
            // so at first only stairs are banned from the cell.
            let stairs_ban = BannedCell::ForStairs(used_twice);
            let ban =
                if bans.contains(&stairs_ban) { BannedCell::ForEverything(used_twice) } else { stairs_ban };
            bans.push(ban);
        }
        None
    }

    /// Marks a corridor's cells as occupied, ripping up any corridors in the way. Returns the passages ripped
    /// up.
    fn dig_corridor(&mut self, id: PassageId, passage: Passage) -> Vec<PassageId> {
        let mut ripped_up = Vec::new();
        for cell in claimed_cells(&passage) {
            if let CellOccupant::Corridor(other) = self.grid.at(cell).occupant {
                self.rip_up(other);
                ripped_up.push(other);
            }
        }

        self.replace_occupant(&passage, CellOccupant::Rock, CellOccupant::Corridor(id));
        for room in [passage.from, passage.to] {
            self.grid.unrouted_passages[room.index()] -= 1;
        }
        self.corridors[id.index()] = Some(passage);
        ripped_up
    }

    /// Gives the occupant `to` to each of a passage's cells that has the occupant `from`. Reserved cells are
    /// therefore left as they are.
    fn replace_occupant(&mut self, passage: &Passage, from: CellOccupant, to: CellOccupant) {
        let cells: Vec<Cell> =
            claimed_cells(passage).filter(|&cell| self.grid.at(cell).occupant == from).collect();
        self.grid.set_occupant(cells.into_iter(), to);
    }

    /// Removes a passage's corridor, and frees its cells.
    fn rip_up(&mut self, id: PassageId) {
        let Some(passage) = self.corridors[id.index()].take() else { return };
        self.replace_occupant(&passage, CellOccupant::Corridor(id), CellOccupant::Rock);
        for room in [passage.from, passage.to] {
            self.grid.unrouted_passages[room.index()] += 1;
        }
        self.rip_up_counts[id.index()] += 1;
    }
}
