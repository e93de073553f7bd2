//! Force-directed untangling: springs pull pairs of rooms to their distance in the graph.
//!
//! The springs are relaxed one at a time with a shrinking step (Zheng, Pawar and Goodman 2018).
//! A large graph ties each room only to its neighbourhood and to a few landmarks, so time is linear.

mod distances;
mod pivots;
mod point;

use distances::Distances;
use pivots::Pivot;
pub(crate) use point::Point;
use rand::RngExt;

use super::{Observer, Sketch, sites::Site};
use crate::{
    mission::{Link, Mission, Ways},
    names::{PassageId, RoomId},
    seed::{Random, pick, shuffle},
};

/// Up to this many rooms, every pair has a spring and the best of several layouts is kept.
const SMALL: usize = 80;
/// The rooms that each room of a larger graph is tied to.
const NEIGHBOURHOOD: usize = 24;
const PIVOTS_OF_SMALL: usize = 8;
const PIVOTS_OF_LARGE: usize = 16;
/// One room in this many is a landmark, one landmark in this many a wider one, and so on.
const LANDMARK_SPACING: usize = 8;
const LANDMARKS_PER_ROOM: usize = 12;
const STARTS: usize = 4;
/// Rounds over which the step shrinks from the graph's size to a fraction of a passage.
const COOLING_ROUNDS: usize = 16;
const MOST_ROUNDS: usize = 24;
/// The layout has converged when no spring moves a room by more cells than this.
const SETTLED: f32 = 0.25;
/// The share of a storey's offset from the centre that is taken away each round, to stack the storeys.
const STACKING: f32 = 0.8;
/// The rounds after these are left for the passages between storeys to settle.
const STACKING_ROUNDS: usize = 11;

struct Spring {
    room: u32,
    other: u32,
    length: f32,
    stiffness: f32,
    /// The share of the correction that `other` takes: half, or none for a pivot.
    give: f32,
}

/// The centre of each room.
pub(super) fn untangle(
    mission: &Mission,
    ways: &Ways,
    sites: &[Site],
    random: &mut Random,
    observer: &mut dyn Observer,
) -> Vec<Point> {
    let rooms = sites.len();
    let mut distances = Distances::new(mission, ways, sites);
    let count = if rooms <= SMALL { PIVOTS_OF_SMALL.min(rooms) } else { PIVOTS_OF_LARGE };
    let pivots = pivots::spread(&mut distances, rooms, RoomId::new(pick(random, rooms)), count);
    let projected = pivots::project(&pivots, rooms);
    let mut springs = springs(mission, sites, &mut distances, &pivots);

    let mut relaxed = |scatter: f32, observer: &mut dyn Observer| {
        let mut nudge = || scatter * random.random_range(-1.0..1.0f32);
        let mut points: Vec<Point> =
            projected.iter().map(|&point| point + Point { x: nudge(), z: nudge() }).collect();
        shuffle(random, &mut springs);
        observer.sketch(Sketch::Scattered);
        relax(&mut points, &springs, sites, observer);
        points
    };
    // Twin rooms project to one point, so even the first start is scattered a little.
    let mut best = relaxed(1.0, observer);
    observer.sketch(Sketch::Kept);
    if rooms <= SMALL && mission.passages.len() <= 2 * SMALL {
        let mut fewest = crossings(mission, sites, &best);
        for start in 1..STARTS {
            if fewest > 0 {
                let points = relaxed(12.0 * start as f32, observer);
                let count = crossings(mission, sites, &points);
                if count < fewest {
                    (best, fewest) = (points, count);
                    observer.sketch(Sketch::Kept);
                }
            }
        }
    }
    best
}

fn springs(mission: &Mission, sites: &[Site], distances: &mut Distances, pivots: &[Pivot]) -> Vec<Spring> {
    let spring = |room: RoomId, other: RoomId, length: f32, weight: f32| Spring {
        room: room.index() as u32,
        other: other.index() as u32,
        length,
        stiffness: weight / (length * length),
        give: 0.5,
    };
    // A landmark stands in for the rooms around it: it pulls as hard as half of them, and stays put.
    let tie = |room, landmark, length, stands_for: usize| Spring {
        give: 0.0,
        ..spring(room, landmark, length, stands_for as f32 / 2.0)
    };
    // Rooms on different storeys may lie over each other, so only their passages hold them.
    let level = |a: RoomId, b: RoomId| sites[a.index()].storey == sites[b.index()].storey;
    let rooms = sites.len();
    let mut springs = Vec::new();
    for room in mission.room_ids() {
        distances.nearest(room, if rooms <= SMALL { rooms } else { NEIGHBOURHOOD }, |other, length| {
            springs.extend((room < other && level(room, other)).then(|| spring(room, other, length, 1.0)));
        });
    }
    // Without ties at every scale, loops larger than a neighbourhood collapse into knots.
    let scales = std::iter::successors(Some(LANDMARK_SPACING), |spacing| Some(spacing * LANDMARK_SPACING));
    for spacing in scales.take_while(|spacing| rooms > SMALL && spacing * PIVOTS_OF_LARGE < rooms) {
        for landmark in mission.room_ids().step_by(spacing) {
            distances.nearest(landmark, spacing * LANDMARKS_PER_ROOM, |room, length| {
                springs.extend(
                    (room != landmark && level(room, landmark)).then(|| tie(room, landmark, length, spacing)),
                );
            });
        }
    }
    for pivot in pivots.iter().filter(|_| rooms > SMALL) {
        let others = mission.room_ids().filter(|&room| room != pivot.room && level(room, pivot.room));
        springs.extend(
            others.map(|room| tie(room, pivot.room, pivot.distances[room.index()], rooms / pivots.len())),
        );
    }
    let passages = PassageId::all(mission.passages.len()).zip(&mission.passages);
    springs.extend(passages.map(|(id, link)| spring(link.from, link.to, distances.length(id), 2.0)));
    let side_by_side = |a: RoomId, b: RoomId| sites[a.index()].radius() + sites[b.index()].radius() + 2.0;
    springs.extend(
        mission.near.iter().filter(|[a, b]| a != b).map(|&[a, b]| spring(a, b, side_by_side(a, b), 6.0)),
    );
    springs
}

fn relax(points: &mut [Point], springs: &[Spring], sites: &[Site], observer: &mut dyn Observer) {
    let softest = springs.iter().map(|spring| spring.stiffness).fold(f32::MAX, f32::min);
    let stiffest = springs.iter().map(|spring| spring.stiffness).fold(0.0, f32::max);
    let mut step = 0.5 / softest;
    let cooling = (0..COOLING_ROUNDS.ilog2()).fold(0.4 * softest / stiffest, |ratio, _| ratio.sqrt());
    let stacked = sites.iter().any(|site| site.storey != 0);
    for round in 0..MOST_ROUNDS {
        observer.sketch(Sketch::Untangling(points));
        if stacked && round < STACKING_ROUNDS {
            stack(points, sites);
        }
        let mut longest_move: f32 = 0.0;
        for spring in springs {
            let (room, other) = (spring.room as usize, spring.other as usize);
            let apart = points[room] - points[other];
            let distance = apart.length().max(1e-3);
            let stretch = (distance - spring.length) * (spring.stiffness * step).min(1.0);
            let correction = apart * (stretch / distance);
            points[room] -= correction * 0.5;
            points[other] += correction * spring.give;
            longest_move = longest_move.max(stretch.abs() / 2.0);
        }
        if longest_move < SETTLED {
            break;
        }
        step *= cooling;
    }
}

/// Slides each storey toward a shared centre.
fn stack(points: &mut [Point], sites: &[Site]) {
    let storeys = sites.iter().map(|site| site.storey);
    for storey in storeys.clone().min().unwrap_or(0)..=storeys.max().unwrap_or(0) {
        let members = || (0..sites.len()).filter(move |&room| sites[room].storey == storey);
        let centre = members().fold(Point::default(), |sum, room| sum + points[room])
            * (1.0 / members().count().max(1) as f32);
        members().for_each(|room| points[room] -= centre * STACKING);
    }
}

/// Pairs of passages that share a storey and cross when drawn straight.
fn crossings(mission: &Mission, sites: &[Site], points: &[Point]) -> usize {
    let ends = |link: &Link| [link.from, link.to].map(|room| points[room.index()]);
    let storeys = |link: &Link| [link.from, link.to].map(|room| sites[room.index()].storey);
    let straddles =
        |[a, b]: [Point; 2], [c, d]: [Point; 2]| (b - a).cross(c - a) * (b - a).cross(d - a) < 0.0;
    let cross = |one: &Link, other: &Link| {
        straddles(ends(one), ends(other))
            && straddles(ends(other), ends(one))
            && storeys(one).iter().any(|storey| storeys(other).contains(storey))
    };
    let passages = &mission.passages;
    (0..passages.len())
        .map(|at| passages[..at].iter().filter(|other| cross(&passages[at], other)).count())
        .sum()
}
