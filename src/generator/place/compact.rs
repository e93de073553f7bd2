//! Compaction: slides and turns rooms, one at a time, wherever that shortens their corridors.

use super::{Placed, floor_plan::FloorPlan};
use crate::{
    content::rooms::Door,
    generator::sites::{Site, least_gap},
    grid::{Bounds, Cell},
    mission::{Mission, Ways},
    names::{PassageId, RoomId},
};

/// Visits per room, on average, after which compaction stops even if rooms still move.
const VISITS: usize = 12;
/// A room with more passages than this stays put, and its neighbours come to it.
const MOST_PASSAGES: usize = 8;
/// The cells that a corridor spends on turning round when a door faces the wrong way.
const U_TURN: i32 = 5;
const SLIDES: [[i32; 2]; 12] =
    [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1], [1, -1], [-1, 1], [2, 0], [-2, 0], [0, 2], [0, -2]];

/// The estimated cells of a corridor between two doors, leaving out stairs.
pub(in crate::generator) fn span(one: Door, other: Door) -> i32 {
    let apart = other.front() - one.front();
    let behind = |door: Door, toward: Cell| {
        let facing = door.heading.offset();
        i32::from(toward.x * facing.x + toward.z * facing.z < 0)
    };
    1 + apart.x.abs() + apart.z.abs() + U_TURN * (behind(one, apart) + behind(other, Cell::default() - apart))
}

/// How far two rooms are from standing face to face. A window cannot bend, so this outweighs corridors.
fn view_cost(one: Bounds, other: Bounds) -> i32 {
    let (apart, reach) = (one.min + one.max - other.min - other.max, one.size() + other.size());
    let facing = |along: i32, reach: i32, aside: i32| {
        let (gap, aside) = (((along.abs() - reach) / 2 - 1).abs().min(1000), (aside.abs() / 2).min(1000));
        3 * gap * gap + 8 * aside * aside
    };
    facing(apart.x, reach.x, apart.z).min(facing(apart.z, reach.z, apart.x))
}

/// Something that pulls on the room being moved.
struct Pull {
    /// `None` for a wish to be near another room.
    passage: Option<PassageId>,
    /// The other room's doors that could be used, as a range of [`Compactor::doors`].
    doors: std::ops::Range<usize>,
    least_gap: i32,
}

pub(super) struct Compactor<'a> {
    mission: &'a Mission,
    ways: &'a Ways,
    sites: &'a [Site],
    near: Vec<Vec<RoomId>>,
    pulls: Vec<Pull>,
    doors: Vec<Door>,
    /// The rooms that it shares a window with.
    views: Vec<Bounds>,
}

impl<'a> Compactor<'a> {
    pub fn new(mission: &'a Mission, ways: &'a Ways, sites: &'a [Site]) -> Self {
        Self {
            mission,
            ways,
            sites,
            near: mission.near_lists(),
            pulls: Vec::new(),
            doors: Vec::new(),
            views: Vec::new(),
        }
    }

    pub fn compact(&mut self, placed: &mut [Placed], plan: &mut FloorPlan) {
        let mut pending: std::collections::VecDeque<RoomId> = self.mission.room_ids().collect();
        let mut is_pending = vec![true; placed.len()];
        for _ in 0..VISITS * placed.len() {
            let Some(room) = pending.pop_front() else { break };
            is_pending[room.index()] = false;
            if self.ways.from(room).len() > MOST_PASSAGES {
                continue;
            }
            self.gather(room, placed);
            let now = placed[room.index()];
            let slides = SLIDES.map(|[x, z]| Placed { origin: now.origin + Cell::new(x, 0, z), ..now });
            let turns = (0..4).map(|turns| now.turned_to(turns)).filter(|turned| turned.differs_from(now));
            let (mut best, mut least) = (None, self.cost(now, i32::MAX));
            for candidate in slides.into_iter().chain(turns) {
                let cost = self.cost(candidate, least);
                if cost < least && plan.is_free(candidate.plot(), room) {
                    (best, least) = (Some(candidate), cost);
                }
            }
            let Some(best) = best else { continue };
            placed[room.index()] = best;
            plan.remove(room);
            plan.insert(room, best.plot());
            for next in self.ways.from(room).iter().map(|way| way.to).chain([room]) {
                if !std::mem::replace(&mut is_pending[next.index()], true) {
                    pending.push_back(next);
                }
            }
        }
    }

    /// Notes what pulls on `room`: of each neighbour, the few doors that are nearest to it.
    fn gather(&mut self, room: RoomId, placed: &[Placed]) {
        /// Doors of a neighbour that are worth comparing.
        const DOORS: usize = 3;
        self.pulls.clear();
        self.doors.clear();
        self.views.clear();
        let bounds = placed[room.index()].plot().bounds;
        let passages = self.ways.from(room).iter().map(|way| (Some(way.passage), way.to));
        for (passage, other) in passages.chain(self.near[room.index()].iter().map(|&other| (None, other))) {
            if passage.is_some_and(|id| self.mission.passage(id).gates.is_window()) {
                self.views.push(placed[other.index()].plot().bounds);
                continue;
            }
            let first = self.doors.len();
            self.doors.extend(placed[other.index()].doors(passage));
            self.doors[first..]
                .sort_by_key(|door| (door.front() + door.front()).plan_distance(bounds.min + bounds.max));
            self.doors.truncate(first + DOORS);
            let least_gap = passage.map_or(1, |id| least_gap(id, self.mission.passage(id), self.sites));
            self.pulls.push(Pull { passage, doors: first..self.doors.len(), least_gap });
        }
    }

    /// The sum of the squared corridor lengths, which shares slack out evenly. Counting stops at `enough`.
    fn cost(&self, room: Placed, enough: i32) -> i32 {
        let mut total =
            self.views.iter().map(|&other| view_cost(room.plot().bounds, other)).fold(0, i32::saturating_add);
        for pull in &self.pulls {
            let mut shortest = i32::MAX;
            for door in room.doors(pull.passage) {
                shortest = self.doors[pull.doors.clone()]
                    .iter()
                    .fold(shortest, |shortest, &other| shortest.min(span(door, other)));
            }
            let surplus = shortest - pull.least_gap;
            // A corridor that is too short for its stairs has to wander off and come back.
            let waste = if surplus < 0 { -3 * surplus } else { surplus };
            total = total.saturating_add(waste.saturating_mul(waste + 1));
            if total >= enough {
                break;
            }
        }
        total
    }
}
