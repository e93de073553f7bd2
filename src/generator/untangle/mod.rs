//! Finds a position for each room by stress minimisation with stochastic gradient descent (Zheng, Pawar and
//! Goodman 2018), starting from a pivot MDS layout. This is a kind of force-directed graph drawing.
//!
//! A spring pulls each pair of rooms to their distance in the graph. The springs are relaxed one at a time,
//! in a shuffled order, with a step that shrinks each round.
//!
//! Invariant: a spring's correction is never more than its own error, so no step overshoots and the layout
//! cannot blow up. Rooms may still overlap and passages may still cross; later stages deal with both.
//!
//! This method was chosen because it settles in a few rounds, where a simulation of forces needs many, and
//! because it needs only arithmetic that gives the same result on every machine. A small graph keeps the best
//! of several runs. A large graph ties each room only to its neighbourhood and to a few landmark rooms, which
//! keeps the time linear.

mod distances;
mod pivots;
mod point;

use distances::GraphDistances;
use pivots::LayoutLandmarkRoom;
use rand::RngExt;

use super::{GenerationObserver, LayoutStep, unplaced_rooms::UnplacedRoom};
use crate::{
    base::{
        ids::{PassageId, RoomId},
        seed::{SeededRng, random_index, shuffle},
    },
    level::mission::{Adjacency, Mission, MissionPassage},
};
pub(crate) use point::LayoutPoint;

/// In a graph of up to this many rooms, every pair on a storey has a spring and the best of several runs is
/// kept.
const MAX_SMALL_GRAPH_ROOMS: usize = 80;
/// In a large graph, each room has springs to this many of its nearest rooms.
const NEIGHBOURHOOD_ROOMS: usize = 24;
/// The number of pivot rooms that the first layout of a small graph is computed from.
const SMALL_GRAPH_PIVOTS: usize = 8;
/// The number of pivot rooms that the first layout of a large graph is computed from.
const LARGE_GRAPH_PIVOTS: usize = 16;
/// In a large graph, one room in this many is a landmark that anchors the rooms around it. One landmark in
/// this many is also a landmark at the next larger scale, and so on.
const LANDMARK_SPACING: usize = 8;
/// Roughly how many landmarks of each scale a room has springs to.
const LANDMARKS_PER_ROOM: usize = 12;
/// The most times that a small graph is untangled in search of a layout with no crossings.
const MAX_RUNS: usize = 4;
/// The rounds over which the step shrinks from the graph's size to a fraction of a passage. This must be a
/// power of two, because its root is taken by repeated square roots.
const COOLING_ROUNDS: usize = 16;
/// The most times that every spring is relaxed in one run.
const MAX_ROUNDS: usize = 24;
/// The layout has converged when no spring moves a room by more cells than this.
const CONVERGED_MOVE_CELLS: f32 = 0.25;
/// The share of a storey's offset from the origin that is removed each round, so that the storeys lie over
/// each other.
const STACKING_RATE: f32 = 0.8;
/// Storeys are pulled over each other only in this many first rounds, so that the passages between them can
/// settle afterwards.
const STACKING_ROUNDS: usize = 11;

/// A constraint that pulls or pushes two rooms toward an ideal distance.
struct LayoutSpring {
    room: u32,
    other: u32,
    /// The ideal distance between the rooms' centres, in cells.
    rest_length: f32,
    stiffness: f32,
    /// The share of the correction that moves `other`: a half, or none if `other` is a landmark or a pivot.
    other_share: f32,
}

/// Lays out the mission graph, and returns the centre of each room.
pub(super) fn untangle(
    mission: &Mission,
    adjacency: &Adjacency,
    rooms: &[UnplacedRoom],
    rng: &mut SeededRng,
    observer: &mut dyn GenerationObserver,
) -> Vec<LayoutPoint> {
    let room_count = rooms.len();
    let mut distances = GraphDistances::new(mission, adjacency, rooms);
    let pivot_count = if room_count <= MAX_SMALL_GRAPH_ROOMS {
        SMALL_GRAPH_PIVOTS.min(room_count)
    } else {
        LARGE_GRAPH_PIVOTS
    };
    let first_pivot = RoomId::new(random_index(rng, room_count));
    let pivots = pivots::choose_pivots(&mut distances, room_count, first_pivot, pivot_count);
    let projected = pivots::project_rooms(&pivots, room_count);
    let mut springs = build_springs(mission, rooms, &mut distances, &pivots);

    let mut run = |jitter_cells: f32, observer: &mut dyn GenerationObserver| {
        let mut jitter = || jitter_cells * rng.random_range(-1.0..1.0f32);
        let mut points: Vec<LayoutPoint> =
            projected.iter().map(|&point| point + LayoutPoint { x: jitter(), z: jitter() }).collect();
        shuffle(rng, &mut springs);
        observer.on_layout_step(LayoutStep::UntangleStarted);
        relax_springs(&mut points, &springs, rooms, observer);
        points
    };

    // Rooms at equal distances from every pivot project to one point, so even the first run has some jitter.
    let mut best = run(1.0, observer);
    observer.on_layout_step(LayoutStep::UntangleKept);
    if room_count > MAX_SMALL_GRAPH_ROOMS || mission.passages.len() > 2 * MAX_SMALL_GRAPH_ROOMS {
        return best;
    }

    let mut fewest_crossings = count_crossings(mission, rooms, &best);
    for retry in 1..MAX_RUNS {
        if fewest_crossings == 0 {
            break;
        }
        let points = run(12.0 * retry as f32, observer);
        let crossing_count = count_crossings(mission, rooms, &points);
        if crossing_count < fewest_crossings {
            best = points;
            fewest_crossings = crossing_count;
            observer.on_layout_step(LayoutStep::UntangleKept);
        }
    }
    best
}

/// Makes the springs between nearby rooms, to landmarks and pivots, along passages, and between rooms that
/// should be near each other.
fn build_springs(
    mission: &Mission,
    rooms: &[UnplacedRoom],
    distances: &mut GraphDistances,
    pivots: &[LayoutLandmarkRoom],
) -> Vec<LayoutSpring> {
    let spring = |room: RoomId, other: RoomId, rest_length: f32, weight: f32| LayoutSpring {
        room: room.index() as u32,
        other: other.index() as u32,
        rest_length,
        stiffness: weight / (rest_length * rest_length),
        other_share: 0.5,
    };
    // A landmark represents the rooms around it: it pulls as hard as half of them, and is not moved itself.
    let anchored_spring =
        |room: RoomId, landmark: RoomId, rest_length: f32, rooms_represented: usize| LayoutSpring {
            other_share: 0.0,
            ..spring(room, landmark, rest_length, rooms_represented as f32 / 2.0)
        };
    // Rooms on different storeys may lie over each other, so their graph distance gives them no spring.
    let share_storey = |a: RoomId, b: RoomId| rooms[a.index()].storey == rooms[b.index()].storey;
    let room_count = rooms.len();
    let is_large = room_count > MAX_SMALL_GRAPH_ROOMS;

    let mut springs = Vec::new();
    let neighbourhood = if is_large { NEIGHBOURHOOD_ROOMS } else { room_count };
    for room in mission.room_ids() {
        distances.visit_nearest(room, neighbourhood, |other, rest_length| {
            if room < other && share_storey(room, other) {
                springs.push(spring(room, other, rest_length, 1.0));
            }
        });
    }

    if is_large {
        // Without springs at every scale, loops larger than a neighbourhood collapse into knots.
        let mut spacing = LANDMARK_SPACING;
        while spacing * LARGE_GRAPH_PIVOTS < room_count {
            for landmark in mission.room_ids().step_by(spacing) {
                distances.visit_nearest(landmark, spacing * LANDMARKS_PER_ROOM, |room, rest_length| {
                    if room != landmark && share_storey(room, landmark) {
                        springs.push(anchored_spring(room, landmark, rest_length, spacing));
                    }
                });
            }
            spacing *= LANDMARK_SPACING;
        }

        for pivot in pivots {
            for room in
                mission.room_ids().filter(|&room| room != pivot.room && share_storey(room, pivot.room))
            {
                let rest_length = pivot.distances[room.index()];
                springs.push(anchored_spring(room, pivot.room, rest_length, room_count / pivots.len()));
            }
        }
    }

    for (id, passage) in PassageId::all(mission.passages.len()).zip(&mission.passages) {
        springs.push(spring(passage.from, passage.to, distances.passage_length(id), 2.0));
    }

    for &[a, b] in mission.near.iter().filter(|[a, b]| a != b) {
        let side_by_side = rooms[a.index()].radius() + rooms[b.index()].radius() + 2.0;
        springs.push(spring(a, b, side_by_side, 6.0));
    }
    springs
}

/// Moves the points to satisfy each spring in turn, round after round, until they stop moving.
fn relax_springs(
    points: &mut [LayoutPoint],
    springs: &[LayoutSpring],
    rooms: &[UnplacedRoom],
    observer: &mut dyn GenerationObserver,
) {
    let softest = springs.iter().map(|spring| spring.stiffness).fold(f32::MAX, f32::min);
    let stiffest = springs.iter().map(|spring| spring.stiffness).fold(0.0, f32::max);
    let mut step = 0.5 / softest;
    // The step shrinks by this factor each round. Square roots are used because `powf` differs between
    // machines.
    let cooling = (0..COOLING_ROUNDS.ilog2()).fold(0.4 * softest / stiffest, |ratio, _| ratio.sqrt());
    let has_storeys = rooms.iter().any(|site| site.storey != 0);

    for round in 0..MAX_ROUNDS {
        observer.on_layout_step(LayoutStep::Untangling(points));
        if has_storeys && round < STACKING_ROUNDS {
            stack_storeys(points, rooms);
        }

        let mut longest_move: f32 = 0.0;
        for spring in springs {
            let room = spring.room as usize;
            let other = spring.other as usize;
            let offset = points[room] - points[other];
            let distance = offset.length().max(1e-3);
            let stretch = (distance - spring.rest_length) * (spring.stiffness * step).min(1.0);
            let correction = offset * (stretch / distance);
            points[room] -= correction * 0.5;
            points[other] += correction * spring.other_share;
            longest_move = longest_move.max(stretch.abs() / 2.0);
        }

        if longest_move < CONVERGED_MOVE_CELLS {
            break;
        }
        step *= cooling;
    }
}

/// Slides each storey's centre toward the origin, so that the storeys lie over each other.
fn stack_storeys(points: &mut [LayoutPoint], rooms: &[UnplacedRoom]) {
    let storeys = rooms.iter().map(|site| site.storey);
    for storey in storeys.clone().min().unwrap_or(0)..=storeys.max().unwrap_or(0) {
        let members = || (0..rooms.len()).filter(move |&room| rooms[room].storey == storey);
        let centre = members().fold(LayoutPoint::default(), |sum, room| sum + points[room])
            * (1.0 / members().count().max(1) as f32);
        for room in members() {
            points[room] -= centre * STACKING_RATE;
        }
    }
}

/// Counts the pairs of passages that share a storey and cross when drawn as straight lines.
fn count_crossings(mission: &Mission, rooms: &[UnplacedRoom], points: &[LayoutPoint]) -> usize {
    let ends = |passage: &MissionPassage| [passage.from, passage.to].map(|room| points[room.index()]);
    let storeys =
        |passage: &MissionPassage| [passage.from, passage.to].map(|room| rooms[room.index()].storey);
    // Two segments cross if the ends of each lie on opposite sides of the other.
    let straddles = |[a, b]: [LayoutPoint; 2], [c, d]: [LayoutPoint; 2]| {
        (b - a).cross(c - a) * (b - a).cross(d - a) < 0.0
    };
    let cross = |one: &MissionPassage, other: &MissionPassage| {
        straddles(ends(one), ends(other))
            && straddles(ends(other), ends(one))
            && storeys(one).iter().any(|storey| storeys(other).contains(storey))
    };

    let passages = &mission.passages;
    (0..passages.len())
        .map(|index| passages[..index].iter().filter(|other| cross(&passages[index], other)).count())
        .sum()
}
