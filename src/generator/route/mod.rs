//! Digs a corridor for every passage, shortest first. One that is walled in rips up the corridors
//! in its way, which are then dug again.

mod ground;
mod launch;
mod search;

use std::collections::VecDeque;

use ground::{Ground, Occupant};
use launch::Launch;
use search::Search;

use super::place::{Placed, span};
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
const EVICTION: u32 = 40;
/// Searches for one corridor that may end with the corridor running into itself.
const SELF_COLLISIONS: usize = 6;
/// Corridors that may fail before the rest are not worth digging.
const MOST_STUCK: usize = 16;

/// How hard one search tries.
#[derive(Clone, Copy)]
struct Effort {
    evicts: bool,
    /// Layers beneath the lower room that it may use.
    depth: i32,
    greed: u32,
    /// Nodes that it may expand, for each cell between the rooms.
    budget: usize,
}

const EFFORTS: [Effort; 4] = [
    Effort { evicts: false, depth: 1, greed: 11, budget: 12 },
    Effort { evicts: false, depth: 3, greed: 18, budget: 40 },
    Effort { evicts: true, depth: 3, greed: 18, budget: 120 },
    Effort { evicts: true, depth: 64, greed: 30, budget: 600 },
];

struct Router<'a> {
    mission: &'a Mission,
    placed: &'a [Placed<'a>],
    ground: Ground,
    dug: Vec<Option<Passage>>,
    rips: Vec<u32>,
    /// How many tighter layouts of this graph have failed.
    failures: u32,
}

/// The passages as dug, or those that found no way through.
pub(super) fn route(mission: &Mission, ways: &Ways, placed: &[Placed], failures: u32) -> Result<Vec<Passage>, Vec<PassageId>> {
    let count = mission.passages.len();
    let mut router = Router { mission, placed, ground: Ground::new(placed, ways), dug: vec![None; count], rips: vec![0; count], failures };
    let mut order: Vec<PassageId> = PassageId::all(count).collect();
    order.sort_by_cached_key(|&id| (mission.passage(id).via == Via::Subway, router.distance(id)));
    let mut pending = VecDeque::from(order);
    let mut stuck = Vec::new();
    while let Some(id) = pending.pop_front().filter(|_| stuck.len() < MOST_STUCK) {
        let efforts = if router.rips[id.index()] < MOST_RIPS { &EFFORTS[..] } else { &[] };
        match efforts.iter().find_map(|&effort| router.find(id, effort)) {
            Some(passage) => router.dig(id, passage).into_iter().for_each(|evicted| pending.push_front(evicted)),
            None => stuck.push(id),
        }
    }
    router.dug.into_iter().collect::<Option<_>>().ok_or(stuck)
}

/// The cells that a passage keeps from others.
fn claims(passage: &Passage) -> impl Iterator<Item = Cell> {
    passage.corridor().iter().copied().chain(passage.clearance())
}

impl Router<'_> {
    /// The doors of `room` that passage `id` could use, those nearest to `other` first.
    fn doors(&self, id: PassageId, room: RoomId, other: RoomId, evicts: bool) -> Vec<Door> {
        let other = self.placed[other.index()];
        let Bounds { min, max } = other.shape().bounds.moved(other.origin);
        let is_free = |door: &Door| evicts || !matches!(self.ground.at(door.front()).occupant, Occupant::Corridor(_));
        let mut doors: Vec<Door> = self.placed[room.index()].doors(Some(id)).filter(is_free).collect();
        doors.sort_by_key(|door| (door.front() + door.front()).plan_distance(min + max));
        doors.truncate(DOOR_CHOICES);
        doors
    }

    /// The estimated length of a passage's corridor.
    fn distance(&self, id: PassageId) -> i32 {
        let Link { from, to, .. } = *self.mission.passage(id);
        let targets = self.doors(id, to, from, true);
        let spans = self.placed[from.index()].doors(Some(id)).flat_map(|door| targets.iter().map(move |&other| span(door, other)));
        spans.min().unwrap_or(0)
    }

    fn find(&self, id: PassageId, effort: Effort) -> Option<Passage> {
        let link = self.mission.passage(id);
        let (from, to) = (self.placed[link.from.index()], self.placed[link.to.index()]);
        let targets = self.doors(id, link.to, link.from, effort.evicts);
        let starts = self.doors(id, link.from, link.to, effort.evicts);
        let launches: Vec<Launch> = starts.iter().flat_map(|&door| Launch::all(id, link, from, door, to.origin.y)).collect();
        let heights = starts.iter().chain(&targets).map(|door| door.cell.y);
        let (lowest, highest) = (heights.clone().min()?, heights.max()?);
        let distance = starts.first()?.cell.plan_distance(targets.first()?.cell) + 8 * (highest - lowest + 1);
        // Going over other corridors is a last resort: crossings are meant to be subways.
        let headroom = if self.failures > 1 { effort.depth - 1 } else { 0 };

        let eviction = |other: PassageId| EVICTION * (1 + self.rips[other.index()]);
        let mut banned = Vec::new();
        for _ in 0..SELF_COLLISIONS {
            let search = Search {
                ground: &self.ground,
                passage: id,
                launches: &launches,
                targets: &targets,
                layers: lowest - effort.depth..=highest + headroom,
                tunnel: (link.via == Via::Subway).then_some(lowest - 1),
                eviction: effort.evicts.then_some(&eviction),
                banned: &banned,
                greed: effort.greed,
                budget: effort.budget * distance as usize,
            };
            let found = search.run()?;
            let passage = Passage::new(link, found.cells, found.launch.drop.clone(), found.launch.bridge.clone());
            let mut cells: Vec<Cell> = claims(&passage).collect();
            cells.sort_unstable();
            match cells.windows(2).find(|pair| pair[0] == pair[1]) {
                Some(twice) => banned.push(twice[0]),
                None => return Some(passage),
            }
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
        let guarded = self.placed[passage.from.index()].site.guarded == Some(id);
        // The cell outside a guarded door stays kept, since its passage has no other way out.
        self.ground.fill(claims(&passage).skip(guarded.into()), Occupant::Corridor(id));
        [passage.from, passage.to].iter().for_each(|room| self.ground.waiting[room.index()] -= 1);
        self.dug[id.index()] = Some(passage);
        evicted
    }

    fn rip_up(&mut self, id: PassageId) {
        let Some(passage) = self.dug[id.index()].take() else { return };
        let held: Vec<Cell> = claims(&passage).filter(|&cell| self.ground.at(cell).occupant == Occupant::Corridor(id)).collect();
        self.ground.fill(held.into_iter(), Occupant::Rock);
        [passage.from, passage.to].iter().for_each(|room| self.ground.waiting[room.index()] += 1);
        self.rips[id.index()] += 1;
    }
}
