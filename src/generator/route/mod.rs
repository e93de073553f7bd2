//! Digs a corridor for every passage, shortest first. One that is walled in rips up the corridors
//! in its way, which are then dug again.

mod ground;
mod launch;
mod portal;
mod search;
mod window;

use std::collections::VecDeque;

use ground::{Ground, Occupant};
pub(super) use launch::Launch;
use portal::Portals;
pub(super) use portal::descend;
use search::{Ban, Search};

use super::{
    Observer, Sketch,
    place::{Placed, span},
};
use crate::{
    Passage,
    content::rooms::Door,
    grid::{Bounds, Cell},
    mission::{Link, Mission, Via, Ways},
    names::{PassageId, RoomId},
};

/// Doors of one room that a search considers.
const DOOR_CHOICES: usize = 8;
/// How often one corridor may be ripped up before the layout is judged too tight.
const MOST_RIPS: u32 = 8;
/// The cost of taking a cell from a corridor, which grows each time that corridor is ripped up.
const EVICTION: u32 = 60;
/// Searches for one corridor that may end with the corridor running into itself.
const SELF_COLLISIONS: usize = 10;
/// Corridors that may fail before the rest are not worth digging.
const MOST_STUCK: usize = 8;
/// A layout is too tight all over after this many rips, and one more for every so many passages.
const RIPS_IN_ANY_LEVEL: usize = 40;
const PASSAGES_PER_RIP: usize = 25;
/// Cells, beyond its rooms' margin, from which a passage counts as long.
const LONG: i32 = 12;

/// How hard one search tries.
#[derive(Clone, Copy)]
struct Effort {
    evicts: bool,
    hurried: bool,
    /// Layers beneath the lower room that it may use.
    depth: i32,
    greed: u32,
    /// Nodes that it may expand, for each cell between the rooms.
    budget: usize,
}

const EFFORTS: [Effort; 4] = [
    Effort { evicts: false, hurried: false, depth: 1, greed: 11, budget: 12 },
    Effort { evicts: false, hurried: true, depth: 256, greed: 20, budget: 40 },
    Effort { evicts: true, hurried: true, depth: 256, greed: 20, budget: 80 },
    Effort { evicts: true, hurried: true, depth: 256, greed: 40, budget: 400 },
];

struct Router<'a> {
    mission: &'a Mission,
    placed: &'a [Placed<'a>],
    ground: Ground,
    dug: Vec<Option<Passage>>,
    rips: Vec<u32>,
    portals: Vec<Option<Portals>>,
}

/// Why a layout could not be routed.
pub(super) enum Congestion {
    /// These passages found no way through.
    Local(Vec<PassageId>),
    /// So many corridors are in each other's way that digging was stopped at this one.
    General(PassageId),
    /// A window has no straight line between its rooms.
    NoView,
    Cancelled,
}

/// The passages as dug. With `portals`, long ones get stairways set aside first.
pub(super) fn route(
    mission: &Mission,
    ways: &Ways,
    placed: &[Placed],
    portals: bool,
    observer: &mut dyn Observer,
) -> Result<Vec<Passage>, Congestion> {
    let count = mission.passages.len();
    let ground = Ground::new(placed, ways);
    let mut router = Router {
        mission,
        placed,
        ground,
        dug: vec![None; count],
        rips: vec![0; count],
        portals: vec![None; count],
    };
    let (windows, mut order): (Vec<_>, Vec<_>) =
        PassageId::all(count).partition(|&id| mission.passage(id).gates.is_window());
    windows.into_iter().try_for_each(|id| router.cut_window(id)).ok_or(Congestion::NoView)?;
    order.sort_by_cached_key(|&id| (mission.passage(id).via == Via::Subway, router.distance(id)));
    for &id in order.iter().filter(|_| portals) {
        let Link { from, to, .. } = mission.passage(id);
        if router.distance(id) > LONG + placed[from.index()].site.margin.max(placed[to.index()].site.margin) {
            router.portals[id.index()] = router.reserve_portals(id);
        }
    }
    let mut pending = VecDeque::from(order);
    let (mut stuck, mut rips) = (Vec::new(), 0);
    while let Some(id) = pending.pop_front() {
        if observer.is_cancelled() {
            return Err(Congestion::Cancelled);
        }
        let efforts = &EFFORTS[usize::from(router.portals[id.index()].is_some())..];
        let efforts = efforts.iter().filter(|_| router.rips[id.index()] < MOST_RIPS);
        match efforts.into_iter().find_map(|&effort| router.find(id, effort)) {
            Some(passage) => {
                let evicted = router.dig(id, passage);
                evicted.iter().for_each(|&evicted| observer.sketch(Sketch::RippedUp(evicted)));
                router.dug[id.index()].iter().for_each(|passage| observer.sketch(Sketch::Dug(id, passage)));
                rips += evicted.len();
                evicted.into_iter().for_each(|evicted| pending.push_front(evicted));
            }
            None => stuck.push(id),
        }
        if stuck.len() > MOST_STUCK || rips > RIPS_IN_ANY_LEVEL + count / PASSAGES_PER_RIP {
            return Err(Congestion::General(id));
        }
    }
    router.dug.into_iter().collect::<Option<_>>().ok_or(Congestion::Local(stuck))
}

/// The cells that a passage keeps from others.
fn claims(passage: &Passage) -> impl Iterator<Item = Cell> {
    passage.corridor().iter().copied().chain(passage.clearance())
}

impl Router<'_> {
    /// The doors of `room` that passage `id` could use, those nearest to `other` first.
    fn doors(&self, id: PassageId, room: RoomId, other: RoomId, most: usize, evicts: bool) -> Vec<Door> {
        let other = self.placed[other.index()];
        let Bounds { min, max } = other.shape().bounds.moved(other.origin);
        let is_free = |door: &Door| match self.ground.at(door.front()).occupant {
            Occupant::Corridor(_) => evicts,
            occupant => occupant != Occupant::Fixed,
        };
        let mut doors: Vec<Door> = self.placed[room.index()].doors(Some(id)).filter(is_free).collect();
        doors.sort_by_key(|door| (door.front() + door.front()).plan_distance(min + max));
        doors.truncate(most);
        doors
    }

    /// The estimated length of a passage's corridor.
    fn distance(&self, id: PassageId) -> i32 {
        let Link { from, to, .. } = *self.mission.passage(id);
        let targets = self.doors(id, to, from, DOOR_CHOICES, true);
        let spans = self.placed[from.index()]
            .doors(Some(id))
            .flat_map(|door| targets.iter().map(move |&other| span(door, other)));
        spans.min().unwrap_or(0)
    }

    fn find(&self, id: PassageId, effort: Effort) -> Option<Passage> {
        let link = self.mission.passage(id);
        let portals = self.portals[id.index()].as_ref();
        let (launches, targets) = match portals {
            Some(portals) => (vec![portals.launch.clone()], portals.targets.to_vec()),
            None => {
                let (from, to) = (self.placed[link.from.index()], self.placed[link.to.index()]);
                let starts = self.doors(id, link.from, link.to, DOOR_CHOICES, effort.evicts).into_iter();
                let launches = starts.flat_map(|door| Launch::all(id, link, from, door, to.origin.y));
                (launches.collect(), self.doors(id, link.to, link.from, DOOR_CHOICES, effort.evicts))
            }
        };
        let heights =
            launches.iter().map(|launch| launch.end().y).chain(targets.iter().map(|door| door.cell.y));
        let (lowest, highest) = (heights.clone().min()?, heights.max()?);
        let distance =
            launches.first()?.end().plan_distance(targets.first()?.cell) + 8 * (highest - lowest + 1);

        let eviction = |other: PassageId| EVICTION * (1 + self.rips[other.index()]);
        let mut bans = Vec::new();
        for _ in 0..SELF_COLLISIONS {
            let search = Search {
                ground: &self.ground,
                passage: id,
                launches: &launches,
                targets: &targets,
                layers: lowest - effort.depth..=highest,
                tunnel: (link.via == Via::Subway && portals.is_none()).then_some(lowest - 1),
                eviction: effort.evicts.then_some(&eviction),
                bans: &bans,
                greed: effort.greed,
                hurried: effort.hurried,
                budget: effort.budget * distance as usize,
            };
            let mut found = search.run()?;
            found.cells.extend(portals.iter().flat_map(|portals| &portals.ascent));
            let passage =
                Passage::new(link, found.cells, found.launch.drop.clone(), found.launch.bridge.clone());
            let mut cells: Vec<Cell> = claims(&passage).collect();
            cells.sort_unstable();
            let Some(&[twice, _]) = cells.windows(2).find(|pair| pair[0] == pair[1]) else {
                return Some(passage);
            };
            // Nearly always it is a flight that cuts through the corridor, which may keep the cell.
            bans.push(if bans.contains(&Ban::Stairs(twice)) {
                Ban::Everything(twice)
            } else {
                Ban::Stairs(twice)
            });
        }
        None
    }

    /// Puts a corridor in the ground, and returns those that it ripped up.
    fn dig(&mut self, id: PassageId, passage: Passage) -> Vec<PassageId> {
        let mut evicted = Vec::new();
        for cell in claims(&passage) {
            if let Occupant::Corridor(other) = self.ground.at(cell).occupant {
                self.rip_up(other);
                evicted.push(other);
            }
        }
        self.hand_over(&passage, Occupant::Rock, Occupant::Corridor(id));
        [passage.from, passage.to].iter().for_each(|room| self.ground.waiting[room.index()] -= 1);
        self.dug[id.index()] = Some(passage);
        evicted
    }

    /// Changes the occupant of a passage's cells, except of those that are set aside for it.
    fn hand_over(&mut self, passage: &Passage, from: Occupant, to: Occupant) {
        let cells: Vec<Cell> =
            claims(passage).filter(|&cell| self.ground.at(cell).occupant == from).collect();
        self.ground.fill(cells.into_iter(), to);
    }

    fn rip_up(&mut self, id: PassageId) {
        let Some(passage) = self.dug[id.index()].take() else { return };
        self.hand_over(&passage, Occupant::Corridor(id), Occupant::Rock);
        [passage.from, passage.to].iter().for_each(|room| self.ground.waiting[room.index()] += 1);
        self.rips[id.index()] += 1;
    }
}
